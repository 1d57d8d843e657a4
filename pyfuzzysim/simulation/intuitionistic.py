"""Give each number a wider twin, which is one minus its non-membership."""

from dataclasses import replace

import numpy as np

from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.levels import even_levels
from pyfuzzysim.simulation.kernel import Laws, Recipe, clipped, generate
from pyfuzzysim.simulation.laws import Constant, Law
from pyfuzzysim.simulation.streams import Streams


def with_hesitation(
    inner: Cuts, left: Law, right: Law, bounds: tuple[float, float] | None, rng: np.random.Generator
) -> Cuts:
    """Return each number, and after it its sum with a random triangle around 0."""
    recipe = Recipe(Laws(Constant(0), Constant(0), Constant(0), left, right), None, None)
    triangles = generate(recipe, len(inner), even_levels(2), True, Streams.from_generator(rng))
    triangles, both = triangles.at(inner.alpha), inner.take(np.arange(len(inner)).repeat(2))
    both.lower[1::2] += triangles.lower
    both.upper[1::2] += triangles.upper
    parts = np.tile(np.array(["membership", "possibility"], dtype=object), len(inner))
    both = replace(both, roster=replace(both.roster, labels={"part": parts}))
    return both if bounds is None else clipped(both, *bounds)
