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
    clusters: bool = False  # a row is the mean of a person's two or more answers

    def __str__(self) -> str:
        kind = "answers" if self.subscales else "groups" if self.samples > 1 else "sample"
        hard = [name for name in self._fields[1:] if getattr(self, name) > (name == "subscales")]
        return ", ".join([f"{self.samples} {kind}", *hard])

    def draw(self, population: Population, n: int, count: int, rng: Generator) -> Samples:
        """Draw `count` replications."""
        sizes = [4 * n if self.sizes and place == 1 else n for place in range(self.samples)]
        traits = rng.normal(size=(self.subscales, count, n))
        parts = []
        for place, size in enumerate(sizes):
            scores = rng.normal(size=(count, size))
            if self.subscales:
                scores = mixed(traits[place % self.subscales], scores, SUBSCALE_CORRELATION)
            drawn = (
                _person_means(population, scores, rng) if self.clusters else population.at(scores)
            )
            parts.append(population.shrunk(drawn) if self.scatter and place else drawn)
        mu0 = population.mean if self.samples == 1 else None
        return Samples(population.members.alpha, np.hstack(parts), tuple(sizes), mu0=mu0)


def mixed(shared: FloatArray, own: FloatArray, correlation: float) -> FloatArray:
    """Return normal scores with this correlation wherever they have the `shared` part in common."""
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def _person_means(population: Population, people: FloatArray, rng: Generator) -> FloatArray:
    own = rng.normal(size=(MOST_ANSWERS, *people.shape))
    answers = population.at(mixed(people, own, INTRACLASS_CORRELATION))
    given = rng.integers(2, MOST_ANSWERS + 1, (*people.shape, 1))
    return np.take_along_axis(answers.cumsum(axis=0), given[np.newaxis] - 1, axis=0)[0] / given
