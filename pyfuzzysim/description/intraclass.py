"""Intraclass correlations of a table with gaps, by Henderson's third method.

Answers have the shape (coordinates, things, raters), with 0 for a gap. Each figure comes as a
vector for the jackknife: first from all things, and then without each thing in turn.
"""

from typing import NamedTuple

import numpy as np

from pyfuzzysim._utils.aliases import BoolArray, FloatArray
from pyfuzzysim._utils.batching import batches
from pyfuzzysim._utils.progress import tracked

# Added to a matrix whose eigenvalues lie in [0, 1], so that it can be inverted.
_RIDGE = 1e-10
# A sum of squares this far below the one that it is a part of is rounding.
_ROUNDING = 1e-13


class _TwoWayFit(NamedTuple):
    """The least squares fit of things and raters."""

    error: FloatArray  # the residual sum of squares
    rater_df: FloatArray  # one fewer than the raters, if shared things link them all


def without_each(values: FloatArray) -> FloatArray:
    """Return the sum along the last axis, and then that sum without each of its terms."""
    return values.sum(axis=-1, keepdims=True) - np.insert(values, 0, 0, axis=-1)


def intraclass_correlations(answers: FloatArray, answered: FloatArray) -> FloatArray:
    """Return Shrout and Fleiss's ICC(1,1), ICC(2,1) and ICC(3,1), a row each."""
    counts = answered.sum(axis=1)
    n_answers = without_each(counts)
    n_things = without_each(np.sign(counts))
    n_raters = np.count_nonzero(without_each(answered.T), axis=0)

    sums = answers.sum(axis=2)
    deviations = answers - (sums / counts.clip(1))[..., np.newaxis] * answered
    within_things = without_each((deviations**2).sum(axis=(0, 2)))
    between_things = without_each((sums**2).sum(axis=0) / counts.clip(1))
    between_things -= (without_each(sums) ** 2).sum(axis=0) / n_answers

    # The one-way table, in which raters are part of the error.
    between = between_things / (n_things - 1)
    within = within_things / (n_answers - n_things)
    answers_each = (n_answers - without_each(counts**2) / n_answers) / (n_things - 1)
    one_way = (between - within) / (between + (answers_each - 1) * within)

    # Each variance is found from what its factor adds to the other one.
    fit = _fit_things_and_raters(deviations, answered)
    error = fit.error / (n_answers - n_things - fit.rater_df)
    things_after_raters = _within_raters(answers, answered) - fit.error
    raters_after_things = within_things - fit.error
    thing_df = n_things - n_raters + fit.rater_df
    things = (things_after_raters - thing_df * error) / (n_answers - n_raters)
    raters = (raters_after_things - fit.rater_df * error) / (n_answers - n_things)
    return np.array([one_way, things / (things + raters + error), things / (things + error)])


def _within_raters(answers: FloatArray, answered: FloatArray) -> FloatArray:
    counts = answered.sum(axis=0)
    deviations = answers - answers.sum(axis=1, keepdims=True) / counts * answered
    squares = (deviations**2).sum(axis=0)
    # Leaving an answer out also moves its rater's mean.
    lost = squares @ (counts / (counts - 1).clip(1))
    return squares.sum() - np.append(0, lost)


def _fit_things_and_raters(deviations: FloatArray, answered: FloatArray) -> _TwoWayFit:
    """Fit the raters to each answer's deviation from its thing's mean."""
    counts = answered.sum(axis=1)
    shares = answered / counts.clip(1)[:, np.newaxis]
    information = np.diag(answered.sum(axis=0)) - shares.T @ answered
    values, vectors = np.linalg.eigh(information)
    is_kept = values > 1e-11 * values[-1]
    inverse = (vectors[:, is_kept] / values[is_kept]) @ vectors[:, is_kept].T
    effects = deviations.sum(axis=1) @ inverse
    fitted = effects[:, np.newaxis] - (effects @ shares.T)[..., np.newaxis]
    residuals = deviations - fitted * answered

    lost_squares = np.zeros(len(counts) + 1)
    lost_df = np.zeros(len(counts) + 1)
    for size in tracked(np.unique(counts[counts > 1]).astype(int).tolist()):
        things = np.flatnonzero(counts == size)
        for part in batches(len(things), size * max(size, len(residuals)), 2**21):
            own = things[part]
            lost = _lost_without(residuals[:, own], answered[own] > 0, inverse)
            lost_squares[own + 1], lost_df[own + 1] = lost
    error = (residuals**2).sum() - lost_squares
    error[error < _ROUNDING * (deviations**2).sum()] = 0
    return _TwoWayFit(error, np.count_nonzero(is_kept) - lost_df)


def _lost_without(
    residuals: FloatArray, answered: BoolArray, inverse: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return how far the error and the raters' degrees of freedom fall without each thing.

    The things have equally many answers. For residuals ``e`` whose block of the hat matrix is
    ``H``, the error falls by ``e' (I - H)^-1 e``, which spares fitting again.
    """
    raters = np.nonzero(answered)[1].reshape(len(answered), -1)
    patterns, pattern_of = np.unique(raters, axis=0, return_inverse=True)
    hat = inverse[patterns[:, :, np.newaxis], patterns[:, np.newaxis, :]]
    hat -= hat.mean(axis=1, keepdims=True)
    hat -= hat.mean(axis=2, keepdims=True)
    weights = np.linalg.inv((1 + _RIDGE) * np.eye(raters.shape[1]) - hat)[pattern_of.ravel()]
    own = np.take_along_axis(residuals, raters[np.newaxis], axis=2).transpose(1, 2, 0)
    squares = (own * (weights @ own)).sum(axis=(1, 2))
    # A contrast of raters that only this thing shows has an eigenvalue of 0, and so 1 / ridge.
    return squares, np.rint(_RIDGE * np.trace(weights, axis1=1, axis2=2))
