"""What makes a study fast changes none of its answers."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.frames.validation import to_cuts
from pyfuzzysim.inference.registry import TESTS, Options
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from tests.helpers import MODEL, Z, moved, run_python

QUICK = {"n": 20, "shift": 0.7, "replications": 120, "n_resamples": 99, "progress": False, "rng": 1}


def replications(test, count=60):
    numbers = [
        to_cuts(moved(MODEL.sample(25 * count, rng=at), 0.6 * (at == 0)))
        for at in range(test.samples)
    ]
    return Samples.of(
        numbers, 1 / 3, to_cuts(MODEL.expectation()) if test.samples == 1 else None, count
    )


@pytest.mark.parametrize(
    ("name", "method"),
    [
        (name, m)
        for name, test in TESTS.items()
        for m in test.methods
        if name != "epistemic" and m in ("classical", "permutation", "va")
    ],
)
def test_stopping_early_changes_no_decision(name, method):
    samples = replications(TESTS[name])
    early, full = (
        TESTS[name]
        .run(samples, Options(method, Draws(999, np.random.default_rng(1), level)))
        .pvalue
        for level in (0.05, None)
    )
    assert np.array_equal(early <= 0.05, full <= 0.05)
    assert np.array_equal(early[full <= 0.05], full[full <= 0.05])
    assert (early != full).any()


@pytest.mark.parametrize("name", ["one_sample", "two_sample", "paired", "energy"])
@pytest.mark.parametrize("negligible", [1e-13, 1e-7])
def test_dropping_empty_axes_keeps_the_statistics(name, negligible):
    samples, method = replications(TESTS[name], 3), TESTS[name].methods[0]
    reduced, whole = (replace(samples, negligible=each) for each in (negligible, 0))
    assert reduced.points.shape[-1] <= whole.points.shape[-1] / 2
    one, other = (
        TESTS[name].run(each, Options(method, Draws(9, np.random.default_rng(1))))
        for each in (reduced, whole)
    )
    assert_allclose(one.statistic, other.statistic, rtol=max(1e3 * negligible, 1e-9))


def test_a_mean_off_the_datas_axes_keeps_its_distance():
    x, mu0 = (
        MODEL.sample(30, rng=1),
        fs.FuzzyNumber.from_cuts([0, 0.45, 0.5, 1], [-9, -8, -1, 0], [1] * 4),
    )
    assert fs.one_sample_test(x, mu0, rng=1).statistic == pytest.approx(
        fs.distance(fs.mean(x), mu0).item() ** 2 / fs.var(x), rel=1e-11
    )


def test_a_backend_with_no_generator_gives_the_same_table():
    # In a process of its own, as forking one that has threads can hang.
    code = f"""if 1:
    import joblib, pyfuzzysim as fs
    model = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    with joblib.parallel_config(backend="multiprocessing"):
        table = fs.power_study(model, test="one_sample", n_jobs=2, **{QUICK})
    assert table.equals(fs.power_study(model, test="one_sample", **{QUICK}))"""
    assert run_python("-c", code).returncode == 0


def test_too_many_groups_are_refused_at_once():
    with pytest.raises(ValueError, match="100,000,000 groups, over the limit"):
        fs.power_study(MODEL, n=5, test="k_sample", groups=10**8)
    with pytest.raises(ValueError, match="2,001 groups, over the limit of 2,000"):
        fs.pairwise_tests(MODEL.sample(4002, 2, layout="numbers").eval("g = sample_id // 2"), "g")


@pytest.mark.filterwarnings("ignore:No adjusted p-value")
def test_as_many_groups_as_an_earlier_release_compared_are_not_refused():
    table = MODEL.sample(202, 2, layout="numbers", rng=1).eval("g = sample_id // 2")
    assert len(fs.pairwise_tests(table, "g", n_resamples=1)) == 101 * 100 / 2


def test_numbers_on_their_own_levels_are_summed_in_little_memory():
    rng = np.random.default_rng(1)
    column = fs.maximum(*(fs.to_fuzzy(np.sort(rng.normal(size=(3000, 4)))) for _ in range(2)))
    tracemalloc.start()
    mean, by_group = column.mean(), column.groupby(np.arange(3000) % 7).mean()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert_allclose(mean.cut(0.37), column.fs.cut(0.37).mean())
    assert_allclose(by_group.fs.cut(0.81), column.fs.cut(0.81).groupby(np.arange(3000) % 7).mean())


@pytest.mark.parametrize("name", ["one_sample", "two_sample", "paired", "energy"])
def test_shifting_the_points_equals_shifting_the_numbers(name):
    test, shifts = TESTS[name], [0, 0.4, -3]
    samples = replications(test, 4)
    is_first = (np.arange(sum(samples.sizes)) < samples.sizes[0])[:, np.newaxis]

    def statistics(each):
        options = Options(test.methods[0], Draws(9, np.random.default_rng(1)))
        return test.run(each, options).statistic

    apart = [statistics(replace(samples, outlines=samples.outlines + s * is_first)) for s in shifts]
    assert_allclose(statistics(samples.shifted(shifts)), np.concatenate(apart), rtol=1e-8)


def test_one_number_with_many_levels_makes_no_other_costly():
    parts = [MODEL.sample(n, m, layout="numbers", rng=1)["number"] for n, m in [(500, 2), (1, 801)]]
    column = pd.concat([parts[0][:200], parts[1], parts[0][200:]], ignore_index=True)
    tracemalloc.start()
    mean, widths = column.mean(), column.fs.width
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.25 * column.nbytes
    assert_allclose(mean.cut(0.37), column.fs.cut(0.37).mean())
    assert_allclose(widths.drop(200), parts[0].fs.width)
    assert_allclose(widths[200], parts[1].fs.width)


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"test": "two_sample", "method": "permutation", "n": 5, "n_resamples": 39, "shift": 1.6},
        {"test": "one_sample", "method": "w", "n": 10, "n_resamples": 19, "shift": 0.7},
    ],
)
def test_replications_on_few_resamples_vary_as_independent_ones_do(options):
    # On shared resamples, the variance of these rates is over twice the binomial one.
    seeds, count = 60, 50
    study = partial(fs.power_study, MODEL, knots=0, replications=count, progress=False, **options)
    rates = np.array([study(rng=seed)["rejection_rate"].item() for seed in range(seeds)])
    ratio = rates.var(ddof=1) / (rates.mean() * (1 - rates.mean()) / count)
    assert ratio < stats.chi2.isf(stats.norm.sf(Z), seeds - 1) / (seeds - 1)


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
@pytest.mark.parametrize(
    ("options", "shares"),
    [
        ({"n": 20, "n_resamples": 199}, True),
        ({"n": 20, "n_resamples": 198}, False),
        ({"n": 19, "n_resamples": 498}, False),
        ({"n": 10, "n_resamples": 499}, True),
        ({"n": 9, "n_resamples": 999}, False),
        ({"n": 19, "n_resamples": 2999, "significance": 0.04}, False),
        ({"n": 30, "n_other": 9, "n_resamples": 999}, False),
        ({"n": 30, "n_resamples": 999, "method": "va"}, False),
        ({"n": 20, "test": "pairwise", "n_resamples": 599}, True),
        ({"n": 20, "test": "pairwise", "n_resamples": 598}, False),
    ],
)
def test_resamples_are_shared_only_where_the_manual_says(options, shares, monkeypatch):
    options = {"test": "two_sample"} | options
    test, seen = TESTS[options["test"]], []

    def run(samples, own):
        seen.append(own.draws.keys is None)
        return test.run(samples, own)

    monkeypatch.setitem(TESTS, test.name, replace(test, run=run))
    fs.power_study(MODEL, knots=0, replications=9, progress=False, rng=1, **options)
    assert seen == [shares]


@pytest.mark.parametrize("name", sorted(TESTS.keys() - {"epistemic"}))
def test_only_replications_with_one_key_get_the_same_resamples(name):
    one = replications(TESTS[name], 1)
    copies = replace(one, outlines=one.outlines.repeat(12, axis=0))
    draws = Draws(999, np.random.default_rng(1), keys=np.arange(12) % 6)
    pvalues = TESTS[name].run(copies, Options(TESTS[name].methods[0], draws)).pvalue[:, 0]
    assert np.array_equal(pvalues[:6], pvalues[6:])
    assert len(set(pvalues)) > 1


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
@pytest.mark.parametrize("method", ["classical", "permutation", "w"])
def test_on_their_own_resamples_a_row_still_does_not_depend_on_the_others(method):
    options = QUICK | {"n": 8, "test": "two_sample", "method": method, "n_resamples": 499}
    alone = fs.power_study(MODEL, knots=0, **options | {"shift": 1})
    among = fs.power_study(MODEL, knots=0, **options | {"shift": [0, 1, 2]})
    assert alone["rejections"].item() == among["rejections"][1]
