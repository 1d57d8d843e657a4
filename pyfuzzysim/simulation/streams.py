"""Uniform numbers addressed by position, so that batches draw the same in any order."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pyfuzzysim.aliases import FloatArray

# Far enough apart that no sample reaches from one lane into the next.
_LANE_LENGTH = 2**64
# A uniform of exactly 0 would send a normal quantile to minus infinity.
_SMALLEST = 2.0**-54


@dataclass(frozen=True, eq=False)
class Streams:
    """Independent lanes of uniforms on (0, 1)."""

    seed: np.random.SeedSequence

    @classmethod
    def from_generator(cls, rng: np.random.Generator) -> Self:
        """Seed the lanes from `rng`, which moves on by the same amount whatever is drawn."""
        return cls(np.random.SeedSequence(rng.bit_generator.random_raw(4).tolist()))

    def fill(self, out: FloatArray, lane: int, numbers: slice) -> FloatArray:
        """Fill `out`, which has a column for each of the `numbers`, with their uniforms."""
        bits = np.random.PCG64(self.seed)
        bits.advance(lane * _LANE_LENGTH + numbers.start * len(out))
        np.random.Generator(bits).random(out=out)
        return out if out.min() > 0 else np.maximum(out, _SMALLEST, out=out)
