"""Permutation tests of more than the mean: of whole laws, and of scatter."""

from collections.abc import Sequence

import numpy as np

from pyfuzzysim.aliases import By, FloatArray, IntArray, Sample, Seed
from pyfuzzysim.arguments import as_positive, shown
from pyfuzzysim.description.metric import Metric, squared_norm
from pyfuzzysim.description.robust import spatial_median
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.polygons import concatenated
from pyfuzzysim.inference.draws import Draws
from pyfuzzysim.inference.permutations import Relabelling, Statistic, group_sums, permutation_test
from pyfuzzysim.inference.points import exactly_summable, moments_from_sums, pooled_points
from pyfuzzysim.inference.problems import groups_of, two_samples
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.progress import with_bar


def _samples(x: Sample, y: Sample | None, by: By, fewest: int) -> list[Cuts]:
    if (y is None) == (by is None):
        raise ValueError(
            "Give either a second sample y, or by to name the groups of x; "
            f"got y={shown(y)} and by={shown(by)}."
        )
    return list(
        (groups_of(x, by, "x", fewest) if y is None else two_samples(x, y, fewest)).values()
    )


@with_bar
def energy_test(
    x: Sample,
    y: Sample | None = None,
    *,
    by: By = None,
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether independent samples have the same law, in place, scatter and shape.

    The statistic is the sum of `distance` over all ordered pairs, over their count N, less each
    sample's own sum over its size.

    Parameters
    ----------
    x : sample
        The first sample, or with `by` all of them.
    y : sample, optional
        The second sample.
    by : label or list of labels, optional
        The columns that name the groups of `x`.
    theta, n_resamples, progress, rng
        As for `paired_test`.

    Returns
    -------
    TestResult
        The result.

    See Also
    --------
    two_sample_test, dispersion_test

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    >>> x, y = model.sample(60, rng=1), model.replace(original="N(0, 4)").sample(60, rng=2)
    >>> fs.energy_test(x, y, rng=3).pvalue < 0.01
    True
    """
    theta, draws = as_positive(theta, "theta"), Draws.checked(n_resamples, rng)
    return run_energy_test(_samples(x, y, by, 1), theta, draws)


def run_energy_test(samples: Sequence[Cuts], theta: float, draws: Draws) -> TestResult:
    """Test samples that are on common levels."""
    pooled, sizes = concatenated(samples), tuple(map(len, samples))
    distances = Metric(theta=theta).matrix(pooled, pooled, "energy_test")
    # On a grid this coarse a matrix product is never rounded, whatever its threads do.
    step = np.ldexp(1.0, np.frexp(distances.max())[1] + len(pooled).bit_length() - 53)
    np.rint(np.divide(distances, step, out=distances), out=distances)
    totals = distances.sum(axis=0)

    def statistic(labels: IntArray) -> FloatArray:
        within, rest = np.zeros(len(labels)), np.broadcast_to(totals, labels.shape)
        for group, size in reversed(list(enumerate(sizes))):
            members = (labels == group).astype(float)
            to_members = members @ distances if group else rest
            rest = rest - to_members
            within += np.einsum("bi,bi->b", members, to_members) / size
        return step * np.maximum(totals.sum() / len(pooled) - within, 0)

    unit = step * totals.mean() / len(pooled) or 1.0
    tolerance = 1e-9 + len(pooled) * float(np.spacing(np.abs(pooled.ends).max())) / unit
    found = Statistic(statistic, len(pooled), min(tolerance, 0.5), unit)
    return permutation_test("energy", found, Relabelling(sizes), draws)


@with_bar
def dispersion_test(
    x: Sample,
    y: Sample | None = None,
    *,
    by: By = None,
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether independent samples scatter alike, whatever their places.

    The statistic is the one-way F of each number's `distance` to its sample's spatial median,
    and those distances are permuted. On crisp numbers it is Brown and Forsythe's.

    Parameters
    ----------
    x, y, by, theta, n_resamples, progress, rng
        As for `energy_test`. Each sample needs three numbers.

    Returns
    -------
    TestResult
        The result.

    See Also
    --------
    dispersion, energy_test

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    >>> x, y = model.sample(40, rng=1), model.replace(original="N(0, 4)").sample(40, rng=2)
    >>> fs.dispersion_test(x, y, rng=3).pvalue < 0.01
    True
    """
    theta, draws = as_positive(theta, "theta"), Draws.checked(n_resamples, rng)
    return run_dispersion_test(_samples(x, y, by, 3), theta, draws)


def run_dispersion_test(samples: Sequence[Cuts], theta: float, draws: Draws) -> TestResult:
    """Test samples that are on common levels."""
    groups, sizes = [pooled_points([each], theta) for each in samples], tuple(map(len, samples))
    distances = np.concatenate(
        [np.sqrt(squared_norm(g.points - spatial_median(g.points))) for g in groups]
    )
    size, distances = distances.mean(), distances - distances.mean()
    # The medians are found to about this, so distances that differ by less are equal.
    distances *= np.abs(distances).max() > 1e-6 * size
    terms = exactly_summable(np.column_stack([distances, distances**2]))
    counts = np.array(sizes, dtype=float)[:, np.newaxis]

    def statistic(labels: IntArray) -> FloatArray:
        means, squares = moments_from_sums(group_sums(labels, terms, len(sizes)), counts)
        between = (counts * squared_norm(means)).sum(axis=0) / (len(sizes) - 1)
        within = squares.sum(axis=0) / (len(distances) - len(sizes))
        return np.divide(between, within, out=np.where(between > 0, np.inf, 0), where=within > 0)

    found = Statistic(statistic, len(distances), max(1e-6, *(each.tolerance for each in groups)))
    return permutation_test("dispersion", found, Relabelling(sizes), draws)
