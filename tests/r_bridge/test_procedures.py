"""Each procedure, with a seed, gives what the same call typed in R gives."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, TIED, X_ENDS, Y_ENDS, ends, warns_if

X, Y = fs.from_trapezoids(X_ENDS), fs.from_trapezoids(Y_ENDS)
TYPED = """
x <- rbind(c(0,1,2,8), c(1,2.5,3,4), c(-2,0,0,1), c(3,3,5,5.5), c(0.5,2,4,7))
y <- rbind(c(2,3,4,5), c(1,4,4,9), c(0,0.5,3,3), c(4,6,7,7.5))
number <- function(a) FuzzyNumbers::TrapezoidalFuzzyNumber(a[1], a[2], a[3], a[4])
numbers <- function(m) apply(m, 1, number)
set.seed(5)
"""
R_METHODS = {
    "classical": "ClassicalBootstrap",
    "va": "VAMethod",
    "ew": "EWMethod",
    "vaf": "VAFMethod",
    "vaa": "VAAMethod",
    "d": "DMethod",
    "w": "WMethod",
}


@pytest.mark.r("FuzzyResampling")
def test_the_published_pvalue(r):
    # Romaniuk and Grzegorzewski, R Journal 15(1), 2023
    sample = r_bridge.from_r(r("set.seed(1234); FuzzyResampling::GeneratorNU(10, 0, 1, 0.2, 0.6)"))
    result = r_bridge.one_sample_test(sample, (-0.4, -0.1, 0.1, 0.4), n_resamples=100, seed=1234)
    assert result.pvalue == pytest.approx(0.31)
    assert isinstance(result, fs.TestResult)
    assert result.null_distribution is None


@pytest.mark.r("FuzzyResampling")
@pytest.mark.parametrize(("method", "name"), R_METHODS.items())
def test_fuzzyresampling(method, name, r):
    options = {"method": method, "theta": 1, "n_resamples": 60, "seed": 5}
    one = r(f'{TYPED} FuzzyResampling::OneSampleCTest(x, c(0, 1, 1, 3), 60, 1, "{name}")')
    moves_the_mean = method in ("va", "ew", "vaf", "vaa")
    with warns_if(moves_the_mean):
        assert r_bridge.one_sample_test(X, (0, 1, 3), **options).pvalue == one[0]
    two = r(f'{TYPED} FuzzyResampling::TwoSampleCTest(x, y, 60, 1, "{name}")')
    with warns_if(moves_the_mean):
        assert r_bridge.two_sample_test(X, Y, **options).pvalue == two[0]
    for size in (1, 7):
        drawn = r(f"{TYPED} c(t(FuzzyResampling::{name}(x, {size})))")
        with warns_if(method == "vaa"):
            ours = r_bridge.resample(X, method, size=size, seed=5.0)
        assert_allclose(ends(ours).ravel(), drawn, 1e-14)


@pytest.mark.r("SAFD")
def test_safd_keeps_curves_and_is_quiet(r, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    x, y, z = (MODEL.sample(6, 4, rng=seed) for seed in range(3))
    objects = {name: r_bridge.to_safd(frame) for name, frame in zip("xyz", (x, y, z), strict=True)}
    groups = pd.concat([x.assign(g=1), y.assign(g=2), z.assign(g=3)])
    options = {"package": "SAFD", "n_resamples": 12, "seed": 5}
    ours = [
        r_bridge.one_sample_test(x, z.query("sample_id == 0"), **options).pvalue,
        r_bridge.two_sample_test(x, y, **options).pvalue,
        r_bridge.k_sample_test(groups, "g", **options).pvalue,
    ]
    calls = ["btest1.mean(x, z[[1]]", "btest2.mean(x, y", "btestk.mean(list(x, y, z), 1:3"]
    assert ours == [
        r(f"set.seed(5); SAFD::{call}, B = 12, pic = 0)", **objects)[0] for call in calls
    ]
    assert not list(tmp_path.iterdir())
    assert list(r("names(dev.cur())")) == ["null device"]
    assert capfd.readouterr() == ("", "")


@pytest.mark.r("FuzzySimRes")
@pytest.mark.parametrize(
    ("other", "options", "typed"),
    [
        (Y, {"algorithm": "avs"}, 'numbers(y), "avs"'),
        (Y, {"combine": "bonferroni"}, 'numbers(y), "ms", combineMethod = "tippet"'),
        (Y, {"antithetic": True}, 'numbers(y), "ms", bootstrapMethod = "anti"'),
        (
            Y,
            {"algorithm": "res", "combine": "mean"},
            'numbers(y), "res", K = 9, combineMethod = "mean"',
        ),
        (Y.head(2), {}, 'numbers(y)[[1]], "ms"'),
        ("N(1, 2)", {}, 'NULL, "ms", y = function(q) pnorm(q, 1, 2)'),
        ("Exp(0.5)", {"algorithm": "avs"}, 'NULL, "avs", y = function(q) pexp(q, 0.5)'),
    ],
)
def test_fuzzysimres(other, options, typed, r):
    expected = r(f"{TYPED} FuzzySimRes::EpistemicTest(numbers(x), {typed}, cutsNumber = 9)")[0]
    with warns_if(not isinstance(other, str), "against itself"):
        result = r_bridge.epistemic_test(X, other, n_resamples=9, seed=5, **options)
    assert result.pvalue == pytest.approx(expected, rel=1e-12)


@pytest.mark.r("FuzzyResampling")
def test_a_study_can_run_rs_test_on_workers():
    options = {"n": 5, "shift": [0, 9], "knots": 0, "replications": 60, "n_resamples": 5}
    options |= {"test": r_bridge.one_sample_test, "progress": False, "rng": 1}
    alone, shared = (fs.power_study(MODEL, n_jobs=jobs, **options) for jobs in (1, 2))
    assert alone.equals(shared)
    assert alone["rejection_rate"][0] < alone["rejection_rate"][1]


@pytest.mark.r("FuzzyResampling", "FuzzySimRes")
def test_rs_results_warn_of_ties_and_of_blur():
    with pytest.warns(fs.ReliabilityWarning, match="pyfuzzysim's own test with method='perm"):
        assert r_bridge.two_sample_test(*TIED, n_resamples=200, seed=1).pvalue > 0.05
    with pytest.warns(fs.ReliabilityWarning, match="algorithm='conservative'"):
        r_bridge.epistemic_test(MODEL.sample(400, 2, rng=1), "N(0, 1)", n_resamples=20, seed=1)
