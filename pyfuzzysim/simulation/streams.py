"""Uniform numbers addressed by position, so that batches draw the same in any order."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray

# Far enough apart that no sample reaches from one lane into the next.
_LANE_LENGTH = 2**64
_PERIOD = 2**128
_SHARED_LANE = 3
_WORD = np.dtype("<u4")
_LONG_WORD = np.dtype("<u8")
# A uniform of exactly 0 would send a normal quantile to minus infinity.
_SMALLEST = 2.0**-54
BELOW_ONE = 1 - 2.0**-53


def as_uniforms(normals: FloatArray) -> FloatArray:
    """Turn standard normals into uniforms on (0, 1), in place."""
    return np.clip(scipy.special.ndtr(normals, out=normals), _SMALLEST, BELOW_ONE, out=normals)


@dataclass(frozen=True, eq=False)
class Streams:
    """Independent lanes of uniforms on (0, 1). Lane 0 decides where and how wide a number is."""

    seed: np.random.SeedSequence
    # Generators that no thread is using, each with its place. Seeding one is slower than moving it.
    _idle: list[tuple[Any, int]] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def from_generator(cls, rng: np.random.Generator) -> "Streams":
        """Seed the lanes from `rng`, which moves on by the same amount whatever is drawn."""
        raw = rng.bit_generator.random_raw(4)
        # NumPy is slow to split integers into these words, and leaves out a high word of 0.
        words = raw.astype(_LONG_WORD, copy=False).view(_WORD)
        return Streams(np.random.SeedSequence(words if all(words.tolist()) else raw.tolist()))

    def child(self, place: int) -> Self:
        """Return lanes that are independent of these, and of every other child's."""
        key = (*self.seed.spawn_key, place)
        return replace(self, seed=np.random.SeedSequence(self.seed.entropy, spawn_key=key))

    def fill(self, out: FloatArray, lane: int, numbers: slice) -> FloatArray:
        """Fill `out`, which has a column for each of the `numbers`, with their uniforms."""
        try:
            rng, place = self._idle.pop()
        except IndexError:
            rng = np.random.Generator(np.random.PCG64(self.seed))
            place = 0
        start = lane * _LANE_LENGTH + numbers.start * len(out)
        if start != place:
            rng.bit_generator.advance((start - place) % _PERIOD)
        rng.random(out=out)
        self._idle.append((rng, start + out.size))
        return above_zero(out)


def above_zero(uniforms: FloatArray) -> FloatArray:
    """Lift any uniform that is exactly 0, in place."""
    # There is almost never one, and looking takes a fraction of the time of writing.
    if uniforms.size and uniforms.item(uniforms.argmin()) == 0:
        np.maximum(uniforms, _SMALLEST, out=uniforms)
    return uniforms


@dataclass(frozen=True, eq=False)
class CorrelatedStreams(Streams):
    """Lanes for a second answer: on the normal scale, lane 0 correlates with the first answer's."""

    first: Streams
    correlation: float

    def child(self, place: int) -> Self:
        """Return lanes that correlate with the first answer's child."""
        return replace(super().child(place), first=self.first.child(place))

    def fill(self, out: FloatArray, lane: int, numbers: slice) -> FloatArray:
        """Fill `out`; see `Streams`."""
        super().fill(out, lane, numbers)
        if lane == 0:
            shared = scipy.special.ndtri(self.first.fill(np.empty_like(out), 0, numbers))
            own = np.sqrt(1 - self.correlation**2) * scipy.special.ndtri(out)
            out[:] = as_uniforms(self.correlation * shared + own)
        return out


@dataclass(frozen=True, eq=False)
class ClusteredStreams(Streams):
    """Lanes in which, on the normal scale, lane 0 has a part that a cluster's numbers share."""

    clusters: IntArray
    correlation: float
    # The clusters' normal scores, by their count of rows, so that no block draws them again.
    _shared: dict[int, FloatArray] = field(default_factory=dict, init=False, repr=False)

    def _scores_of_clusters(self, rows: int) -> FloatArray:
        if rows not in self._shared:
            count = self.clusters.max() + 1
            uniforms = super().fill(np.empty((rows, count)), _SHARED_LANE, slice(0, count))
            self._shared[rows] = scipy.special.ndtri(uniforms)
        return self._shared[rows]

    def fill(self, out: FloatArray, lane: int, numbers: slice) -> FloatArray:
        """Fill `out`; see `Streams`."""
        super().fill(out, lane, numbers)
        if lane == 0:
            own = np.sqrt(1 - self.correlation) * scipy.special.ndtri(out)
            common = self._scores_of_clusters(len(out))[:, self.clusters[numbers]]
            out[:] = as_uniforms(np.sqrt(self.correlation) * common + own)
        return out


@dataclass(frozen=True, eq=False)
class GivenStreams(Streams):
    """Lanes in which lane 0 holds the given `points`, a column for each number."""

    points: FloatArray

    def fill(self, out: FloatArray, lane: int, numbers: slice) -> FloatArray:
        """Fill `out`; see `Streams`."""
        if lane:
            return super().fill(out, lane, numbers)
        out[:] = self.points[:, numbers]
        return out


def even_streams(log2_count: int, dimensions: int = 5) -> GivenStreams:
    """Return lanes for an integral: always the same of Sobol's points, which spread evenly."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, seed=np.random.default_rng(0)).random_base2(log2_count)
    return GivenStreams(np.random.SeedSequence(0), np.maximum(points.T, _SMALLEST))
