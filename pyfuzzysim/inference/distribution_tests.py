"""Permutation tests of more than the mean: of whole distributions, and of scatter."""

import math
from typing import Any

import numpy as np

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, NanPolicy, Sample, Seed
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.core.coordinates import Theta, squared_norm
from pyfuzzysim.core.metrics import check_pairs
from pyfuzzysim.description.robust import spatial_medians
from pyfuzzysim.inference.arguments import Groups, groups_of
from pyfuzzysim.inference.registry import Options, RegisteredTest, as_result, register
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.permutations import Relabelling, permutation_test
from pyfuzzysim.resampling.pvalues import Outcome, Tolerance
from pyfuzzysim.resampling.sums import Rows, Summands, squared_length


def _result(test: RegisteredTest, groups: Groups, theta: Theta, draws: Draws) -> TestResult:
    samples = groups.samples(theta)
    outcome = test.run(samples, Options("permutation", draws))
    return as_result(
        outcome,
        test.name,
        "permutation",
        samples.sizes,
        groups.clusters,
        kind="distribution" if test is ENERGY else "dispersion",
        groups=groups.names,
        items=groups.items,
        theta=samples.theta,
    )


@with_bar
def energy_test(
    x: Sample,
    y: Sample | None = None,
    *,
    by: By = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether independent samples have the same distribution, in place, scatter and shape.

    The statistic is the sum of `distance` over all ordered pairs, over their count N, less each
    sample's own sum over its size.

    Parameters
    ----------
    $independent_samples
    $items_tested
    $nan_policy
    $no_cluster
    $theta_tested
    $n_permutations
    $progress
    $rng

    Returns
    -------
    TestResult
        The result.

    See Also
    --------
    two_sample_test, dispersion_test

    Notes
    -----
    This is the energy test of Székely and Rizzo, with the distance between fuzzy numbers. The
    manual's part *Error rates* has its measured error rates.

    References
    ----------
    $szekely2004

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    >>> x, y = model.sample(60, rng=1), model.replace(original="N(0, 4)").sample(60, rng=2)
    >>> fs.energy_test(x, y, rng=3).pvalue < 0.01
    True
    """
    groups = groups_of(
        {"x": x, "y": y}, by, items, nan_policy, fewest=ENERGY.fewest, cluster=cluster
    )
    groups.check_independent(cluster, "energy_test")
    return _result(ENERGY, groups, theta, Draws.checked(n_resamples, rng))


def _compare_distributions(samples: Samples, options: Options) -> Outcome:
    from scipy.spatial.distance import cdist

    sizes = samples.sizes
    count = sum(samples.sizes)
    check_pairs(count, count, "energy_test")
    distances = np.empty((len(samples), count, count))
    for points, own in zip(samples.points, distances, strict=True):
        cdist(points, points, out=own)
    # On a grid this coarse a matrix product is never rounded, whatever its threads do.
    largest = distances.max(axis=(1, 2))[:, np.newaxis]
    step = np.ldexp(1.0, np.frexp(largest)[1] + count.bit_length() - 53)
    np.rint(np.divide(distances, step[..., np.newaxis], out=distances), out=distances)
    totals = distances.sum(axis=2, keepdims=True)

    def statistic(labels: IntArray, rows: Rows) -> FloatArray:
        between = totals[rows].mean(axis=1)
        rest = totals[rows]
        own = distances[rows]
        for group, size in reversed(list(enumerate(sizes))):
            members = np.equal(labels.T, group).astype(float, order="C")
            to_members = rest
            if group:
                to_members = (own.reshape(-1, count) @ members).reshape(len(own), count, -1)
                rest = rest - to_members
            between = between - np.einsum("nb,rnb->rb", members, to_members) / size
        return step[rows] * np.maximum(between, 0)

    mean = step[:, 0] * totals.mean(axis=(1, 2)) / count
    tolerance = Tolerance.of(count * samples.rounding, mean, count + 100, np.sqrt(mean))
    values = len(samples) * count
    return permutation_test(statistic, Relabelling(sizes), values, tolerance, options.draws)


@with_bar
def dispersion_test(
    x: Sample,
    y: Sample | None = None,
    *,
    by: By = None,
    items: Any = None,
    nan_policy: NanPolicy = "raise",
    cluster: Any = None,
    theta: Theta = 1 / 3,
    n_resamples: int = 9999,
    progress: bool = True,
    rng: Seed = None,
) -> TestResult:
    """Test whether independent samples scatter alike, whatever their places.

    The statistic is the one-way F of each number's `distance` to its sample's spatial median,
    and those distances are permuted. On crisp numbers it is Brown and Forsythe's. So it compares
    mean distances, not `var`, and on data with two peaks it rejects far less often than it may.

    Parameters
    ----------
    $independent_samples
        Each sample needs three numbers.
    $items_tested
    $nan_policy
    $no_cluster
    $theta_tested
    $n_permutations
    $progress
    $rng

    Returns
    -------
    TestResult
        The result.

    See Also
    --------
    dispersion, energy_test

    Notes
    -----
    The form of this test for fuzzy numbers is this package's own. The manual's part *Error rates*
    has its measured error rates.

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    >>> x, y = model.sample(40, rng=1), model.replace(original="N(0, 4)").sample(40, rng=2)
    >>> fs.dispersion_test(x, y, rng=3).pvalue < 0.01
    True
    """
    groups = groups_of(
        {"x": x, "y": y}, by, items, nan_policy, fewest=DISPERSION.fewest, cluster=cluster
    )
    groups.check_independent(cluster, "dispersion_test")
    return _result(DISPERSION, groups, theta, Draws.checked(n_resamples, rng))


def _compare_scatter(samples: Samples, options: Options) -> Outcome:
    sizes = samples.sizes
    count = sum(samples.sizes)
    offsets = (g - spatial_medians(g)[:, np.newaxis] for g in samples.split(samples.points))
    distances = np.hstack([np.sqrt(squared_norm(each)) for each in offsets])
    mean = distances.mean(axis=1, keepdims=True)
    distances -= mean
    # The medians are found to about this, so distances that differ by less are equal.
    distances *= np.abs(distances).max(axis=1, keepdims=True) > 1e-6 * mean
    summands = Summands(distances[..., np.newaxis])

    def statistic(labels: IntArray, rows: Rows) -> FloatArray:
        groups = summands.of_groups(labels, sizes, rows)
        between: Any = sum(g.size * squared_length(g.mean) for g in groups) / (len(sizes) - 1)
        within: Any = sum(g.squares for g in groups) / (count - len(sizes))
        return np.divide(between, within, out=np.where(between > 0, np.inf, 0), where=within > 0)

    rounded = Tolerance.of(samples.rounding, mean[:, 0] / math.sqrt(count), count)
    tolerance = Tolerance(rounded.share + 1e-6)
    values = len(sizes) * summands.values_each
    return permutation_test(statistic, Relabelling(sizes), values, tolerance, options.draws)


ENERGY = register("energy", energy_test, _compare_distributions, fewest=1, is_quadratic=True)
DISPERSION = register("dispersion", dispersion_test, _compare_scatter, fewest=3)
