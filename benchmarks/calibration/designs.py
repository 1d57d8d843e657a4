"""Ways to draw samples with equal means. They cross scatter, sizes, correlation and clusters."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from calibration.populations import Population
from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim.inference.samples import Samples

SUBSCALE_CORRELATION, INTRACLASS_CORRELATION, MOST_ANSWERS = 0.7, 0.3, 6


class Design(NamedTuple):
    """How samples are drawn from a population."""

    samples: int
    scatter: bool = False  # the first sample is three times as scattered as the others
    sizes: bool = False  # the second sample is four times as large
    subscales: int = 0  # the samples are items that the same people answer
    clusters: bool = False  # each person gives two to six answers
    items: int = 1  # each row answers so many, in two subscales

    def __str__(self) -> str:
        kind = "answers" if self.subscales else "groups" if self.samples > 1 else "sample"
        hard = [n for n in self._fields[1:] if getattr(self, n) > (n in ("subscales", "items"))]
        return ", ".join([f"{self.samples} {kind}", *hard])

    def draw(self, population: Population, n: int, count: int, rng: Generator) -> Samples:
        """Draw `count` replications, which share the sizes of their clusters."""
        people = [4 * n if self.sizes and place == 1 else n for place in range(self.samples)]
        answers = rng.integers(2, MOST_ANSWERS + 1, sum(people)) if self.clusters else 1
        person = np.arange(sum(people)).repeat(answers)
        sample = np.arange(self.samples).repeat(people)[person]
        scores = rng.normal(size=(count, len(person), self.items))
        if self.items > 1:
            traits = rng.normal(size=(count, len(person), 2))[..., np.arange(self.items) % 2]
            scores = mixed(traits, scores, SUBSCALE_CORRELATION)
        if self.subscales:
            traits = rng.normal(size=(count, n * self.subscales, 1))
            scores = mixed(traits[:, person % (n * self.subscales)], scores, SUBSCALE_CORRELATION)
        if self.clusters:
            traits = rng.normal(size=(count, sum(people), 1))[:, person]
            scores = mixed(traits, scores, INTRACLASS_CORRELATION)
        drawn = population.at(scores)
        if self.scatter:
            drawn[:, sample > 0] = population.shrunk(drawn[:, sample > 0])
        return Samples(
            population.members.alpha,
            drawn.reshape(count, len(person), -1),
            tuple(np.bincount(sample).tolist()),
            mu0=np.tile(population.mean, self.items) if self.samples == 1 else None,
            clusters=person if self.clusters else None,
        )


def mixed(shared: FloatArray, own: FloatArray, correlation: float) -> FloatArray:
    """Return normal scores with this correlation wherever they have the `shared` part in common."""
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
