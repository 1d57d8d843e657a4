import itertools
import os
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import (
    METHODS,
    MODEL,
    X_ENDS,
    Y_ENDS,
    crisp,
    grouped,
    moved,
    rate_tolerance,
    run_python,
)

X, Y = fs.from_trapezoids(X_ENDS), fs.from_trapezoids(Y_ENDS)


def test_statistics_agree_with_fuzzyresampling():
    # In its namespace: ValueA(x, c(1, 2, 3, 4), 1/3) / ValueB(x, 1/3)
    assert fs.one_sample_test(X, (1, 2, 3, 4)).statistic == pytest.approx(0.032921070384529, 1e-11)
    # ValueA(x, y, 1/3) / (ValueB(x, 1/3) / 5 + ValueB(y, 1/3) / 4)
    assert fs.two_sample_test(X, Y).statistic == pytest.approx(1.303607012516, 1e-11)


def test_on_crisp_data_the_statistics_are_the_classical_ones():
    a, b, c = np.random.default_rng(1).normal(size=(3, 8))
    welch = stats.ttest_ind(a, b[:5], equal_var=False).statistic
    assert fs.two_sample_test(crisp(a), crisp(b[:5])).statistic == pytest.approx(welch**2)
    # For k groups of n, the statistic is F times n (k - 1) / (k (n - 1)).
    result = fs.k_sample_test(grouped(*map(crisp, (a, b, c))), "group")
    assert result.statistic == pytest.approx(stats.f_oneway(a, b, c).statistic * 16 / 21)


def test_the_pvalue_tends_to_that_of_all_resamples_with_ties_counted():
    values, count = [0, 1, 1, 4], 50_000
    resamples = np.array(list(itertools.product(values, repeat=4)))
    # In whole numbers, so that ties are exact: T = 3 (sum - 4 mu)^2 / (4 (4 sum(x^2) - sum^2)).
    total, scatter = (
        resamples.sum(axis=1),
        4 * (resamples**2).sum(axis=1) - resamples.sum(axis=1) ** 2,
    )
    extreme = (total - 6) ** 2 * 36 >= (6 - 4 * 2.25) ** 2 * scatter
    published, same_side = extreme.mean(), np.mean(extreme & (total < 6))
    assert 2 * same_side > published
    for offset in (0, 1e9):
        x, mu0 = crisp(np.multiply(values, 0.1) + offset), [0.225 + offset] * 3
        result = fs.one_sample_test(x, mu0, n_resamples=count, rng=2)
        assert result.pvalue / 2 == pytest.approx(same_side, abs=rate_tolerance(same_side, count))
        old = fs.one_sample_test(x, mu0, n_resamples=count, as_published=True, rng=2)
        assert old.pvalue == pytest.approx(published, abs=rate_tolerance(published, count))
        assert not np.isnan(result.null_distribution).any()
        assert result.null_distribution.shape == (count,)


@pytest.mark.parametrize("method", METHODS)
def test_resamples_with_no_variance_give_no_nan(method):
    x = fs.from_trapezoids([[0, 1, 2], [1, 2, 3], [2, 3, 4]])
    for result in (
        fs.one_sample_test(x, (1, 2, 3), method=method, rng=3),
        fs.two_sample_test(x, x, method=method, rng=3),
        fs.k_sample_test(grouped(x, x, x), "group", method=method, rng=3),
    ):
        assert not np.isnan(result.null_distribution).any()
        assert result.pvalue == 1


@pytest.mark.parametrize("method", METHODS)
def test_data_near_1e9_give_the_same_pvalues(method):
    samples = [MODEL.sample_piecewise(15, 0, rng=seed) for seed in (4, 5, 6)]

    def pvalues(offset):
        x, y, z = (moved(sample, offset) for sample in samples)
        options = {"method": method, "n_resamples": 999, "rng": 7}
        return [
            fs.one_sample_test(x, np.add((-1.5, -0.5, 0.5, 1.5), offset), **options).pvalue,
            fs.two_sample_test(x, y, **options).pvalue,
            fs.k_sample_test(grouped(x, y, z), "group", **options).pvalue,
        ]

    assert pvalues(1e9) == pvalues(0)


def test_an_outlier_does_not_swamp_the_resamples_without_it():
    x = crisp([*range(9), 1e10])
    null = fs.one_sample_test(x, (0, 0, 0), n_resamples=999, rng=8).null_distribution
    assert np.isfinite(null).all()


@pytest.mark.parametrize("knots", [0, None])
@pytest.mark.parametrize("samples", [1, 2, 3])
@pytest.mark.filterwarnings("ignore:.*skewed")  # of so many samples, a few look it
def test_each_test_holds_its_size_and_has_power(samples, knots):
    rng, mean = np.random.default_rng(9), MODEL.expectation(knots=knots)

    def rejects(shift):
        x, *others = (
            MODEL.sample(30, rng=rng) if knots is None else MODEL.sample_piecewise(30, 0, rng=rng)
            for _ in range(samples)
        )
        x, options = moved(x, shift), {"n_resamples": 199, "rng": rng}
        if samples == 3:
            return fs.k_sample_test(grouped(x, *others), "group", **options).pvalue <= 0.05
        test = fs.one_sample_test if samples == 1 else fs.two_sample_test
        return test(x, *(others or [mean]), **options).pvalue <= 0.05

    size = np.mean([rejects(0) for _ in range(500)])
    assert size == pytest.approx(0.05, abs=rate_tolerance(0.05, 500))
    # A shift of 2 is about 7 standard errors, which a test at 0.05 all but never misses.
    assert all(rejects(2) for _ in range(20))


def test_memory_does_not_grow_with_resamples_beyond_the_result():
    x = MODEL.sample_piecewise(50, 0, rng=10)

    def peak(count):
        tracemalloc.start()
        fs.two_sample_test(x, x, method="va", n_resamples=count, rng=1)
        _, largest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return largest

    assert peak(50_000) - peak(5_000) < 2 * 8 * 45_000


def test_blas_threads_do_not_change_a_result():
    script = """
import hashlib, pyfuzzysim as fs
model = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
digest = hashlib.sha256()
for n, levels, method in [(100, 21, "classical"), (3000, 41, "classical"), (70_000, 2, "classical"),
                          (501, 2, "va"), (900, 21, "permutation"), (70_000, 2, "w")]:
    x = model.sample(n, levels, rng=1)
    result = fs.two_sample_test(x, x, method=method, n_resamples=10**6 // n, rng=2)
    digest.update(result.null_distribution.tobytes())
print(digest.hexdigest())
"""
    runs = [run_python("-c", script, env=os.environ | {"OPENBLAS_NUM_THREADS": n}) for n in "12"]
    assert runs[0].returncode == 0, runs[0].stderr
    assert runs[0].stdout == runs[1].stdout


@pytest.mark.filterwarnings("ignore:.*skewed")
@pytest.mark.parametrize("sizes", [(4, 9), (4, 9, 6)])
def test_the_permuted_statistic_is_the_scatter_of_the_means_weighted_by_their_precision(sizes):
    groups = [MODEL.sample_piecewise(n, 2, rng=n) for n in sizes]
    points = [fs.embed(group).to_numpy() for group in groups]
    means = np.array([each.mean(axis=0) for each in points])
    weights = np.array([len(each) / each.var(axis=0, ddof=1).sum() for each in points])
    expected = weights @ ((means - weights @ means / weights.sum()) ** 2).sum(axis=1)
    result = fs.k_sample_test(*groups, method="permutation", n_resamples=99, rng=1)
    assert result.statistic == pytest.approx(expected)


def test_skewed_changes_are_doubted_only_where_the_test_rejects():
    changes = np.exp(1.5 * stats.norm.ppf((np.arange(30) + 0.5) / 30))
    before = fs.to_fuzzy(np.zeros(30)) + fs.FuzzyNumber(0, 1, 2)
    assert not fs.paired_test(before + (changes - changes.mean() - 0.1), before, rng=1).doubts
