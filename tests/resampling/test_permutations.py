import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.resampling.permutations import Relabelling
from tests.helpers import MODEL, Z, crisp, grouped, moved, rate_tolerance

VALUES = np.random.default_rng(1).normal(size=30)


def welch_scatter(*groups):
    weights = [len(group) / np.var(group, ddof=1) for group in groups]
    means = [np.mean(group) for group in groups]
    return np.dot(weights, (means - np.average(means, weights=weights)) ** 2)


@pytest.mark.parametrize("sizes", [(5, 7), (6, 6), (2, 3, 4)])
def test_few_permutations_are_listed_and_give_scipys_exact_pvalue(sizes):
    groups = np.split(VALUES[: sum(sizes)], np.cumsum(sizes)[:-1])
    expected = stats.permutation_test(groups, welch_scatter, alternative="greater")
    result = fs.k_sample_test(grouped(*map(crisp, groups)), "group", method="permutation")
    assert (result.statistic, result.pvalue) == pytest.approx((expected.statistic, expected.pvalue))
    assert_allclose(np.sort(result.null_distribution), np.sort(expected.null_distribution))
    assert (result.exact, result.sizes) == (True, sizes)
    assert f"exact over all {len(expected.null_distribution)}:" in repr(result)


def test_on_two_curved_samples_the_statistic_is_the_bootstraps():
    x, y = MODEL.sample(12, rng=2), MODEL.sample(20, [0, 0.3, 1], rng=3)
    result = fs.two_sample_test(x, y, method="permutation", n_resamples=99, rng=1)
    assert result.statistic == pytest.approx(fs.two_sample_test(x, y).statistic)
    assert not result.exact


def test_many_groups_give_the_same_statistic():
    groups = np.split(VALUES, 10)
    frame = grouped(*map(crisp, groups))
    result = fs.k_sample_test(frame, "group", method="permutation", n_resamples=4000, rng=4)
    expected = stats.permutation_test(
        groups, welch_scatter, alternative="greater", n_resamples=1000, random_state=4
    )
    assert result.statistic == pytest.approx(expected.statistic)
    tolerance = rate_tolerance(expected.pvalue, 4000, 1000)
    assert result.pvalue == pytest.approx(expected.pvalue, abs=tolerance)


@pytest.mark.parametrize("sizes", [(2, 3), (2, 1, 2)])
def test_random_labels_are_uniform_over_all_that_are_listed(sizes):
    way = Relabelling(sizes)
    every = sorted(set(itertools.permutations(way.observed()[0])))
    assert list(map(tuple, way.numbered(np.arange(way.total)))) == every
    drawn, counts = np.unique(
        way.random(6000, np.random.default_rng(5)), axis=0, return_counts=True
    )
    assert list(map(tuple, drawn)) == every
    assert stats.chisquare(counts).pvalue > 2 * stats.norm.sf(Z)


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.filterwarnings("ignore:.*skewed")
def test_two_answers_give_fishers_exact_test(offset):
    x, y = (moved(crisp(np.repeat([0.1, 0.3], counts)), offset) for counts in ([6, 1], [2, 5]))
    expected = stats.fisher_exact([[6, 1], [2, 5]]).pvalue
    assert fs.two_sample_test(x, y, method="permutation").pvalue == pytest.approx(expected)


def test_the_error_for_constant_groups_gives_true_advice():
    x, y = crisp([1] * 5), crisp([2] * 5)
    with pytest.raises(ValueError, match=r"no variance.*method='permutation'"):
        fs.two_sample_test(x, y, method="classical")
    assert fs.two_sample_test(x, y).pvalue == pytest.approx(2 / 252)


def test_samples_too_small_ever_to_reject_warn():
    with pytest.warns(fs.ReliabilityWarning, match="no p-value below 0.1"):
        result = fs.two_sample_test(crisp([1, 2, 3]), crisp([91, 92, 94]), method="permutation")
    assert result.pvalue == pytest.approx(0.1)
