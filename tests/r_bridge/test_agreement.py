"""Our own results beside those of the R packages, on random samples."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from tests.helpers import METHODS, MODEL, X_ENDS, Z, ends, grid, moved, rate_tolerance, warns_if

LEVEL = 2 * stats.norm.sf(Z)
TRAPEZOIDS = [MODEL.sample_piecewise(n, 0, rng=n) for n in (12, 17)]


def assert_same_distribution(ours, theirs):
    for first, second in zip(ours.T, theirs.T, strict=True):
        pvalue = stats.ks_2samp(first.round(9), second.round(9), method="asymp").pvalue
        assert pvalue > LEVEL / ours.shape[1]


@pytest.mark.r("FuzzySimRes")
def test_knots_have_the_distribution_of_the_authors_generator(r):
    code = """set.seed(1)
    FuzzySimRes::SimulateSample(1500, "rnorm", list(0, 1), "runif", list(0, 1),
      "runif", list(0, 2), "rexp", list(1), knotNumbers = 3, type = "PLFN")"""

    def shapes(frame):
        arms = [np.abs(grid(frame, c) - grid(frame, c)[:, -1:]) for c in ("lower", "upper")]
        shares = [arm[:, 1:-1] / arm[:, :1] for arm in arms]
        return np.hstack([*(arm[:, :-1] for arm in arms), *shares, grid(frame, "lower")])

    assert_same_distribution(
        shapes(MODEL.sample_piecewise(20_000, 3, rng=1)), shapes(r_bridge.from_r(r(code)))
    )


@pytest.mark.r("FuzzyNumbers")
def test_characteristics_agree_with_fuzzynumbers(r):
    sample = MODEL.sample(20, [0, 0.05, 0.4, 0.9, 1], rng=2)
    code = """with(asNamespace("FuzzyNumbers"), function(x) c(sapply(x, function(a)
      c(expectedInterval(a), expectedValue(a), width(a), value(a), ambiguity(a)))))(x)"""
    columns = ["expected_lower", "expected_upper", "expected_value", "width", "value", "ambiguity"]
    theirs = r(code, x=r_bridge.to_fuzzy_numbers(sample))
    assert_allclose(fs.characteristics(sample)[columns].to_numpy().ravel(), theirs, 0, 1e-9)


@pytest.mark.r("FuzzyNumbers")
@pytest.mark.parametrize("core", [0, "U(0, 0.3)"])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("support_core", "Naive"),
        ("nearest", "NearestEuclidean"),
        ("expected_interval", "ExpectedIntervalPreserving"),
    ],
)
def test_approximations_agree_with_fuzzynumbers(ours, theirs, core, r):
    model = fs.RandomLRFI("N(0,1)", core, 0, "Gamma(0.4,1)", "Exp(1)")
    sample = model.sample_piecewise(60, 3, rng=3)
    numbers = r_bridge.to_fuzzy_numbers(sample)
    fitted = r("lapply(x, FuzzyNumbers::trapezoidalApproximation, m)", x=numbers, m=theirs)
    assert_allclose(ends(sample, ours), ends(r_bridge.from_r(fitted)), 0, 1e-7)


@pytest.mark.r("SAFD")
def test_summaries_agree_with_safd(r):
    sample = MODEL.sample_piecewise(9, 4, rng=4)
    x = r_bridge.to_safd(sample)
    one, other = (sample[sample["sample_id"] == place] for place in (0, 1))
    for code, frame in {
        "SAFD::Mmean(x)": fs.mean(sample),
        "SAFD::Fmedian(x, nl = 6, pic = 0)": fs.median(sample, alphas=6),
        "SAFD::Msum(x[1:2])": fs.add(one, other),
        "SAFD::sc_mult(x[[1]], -2)": fs.scale(one, -2),
    }.items():
        assert_allclose(fs.to_knots(frame)["x"], r(f"{code}$x", x=x), 0, 1e-9)
    assert fs.var(sample, theta=0.7, ddof=0) == pytest.approx(r("SAFD::Bvar(x, 0.7)", x=x)[0], 1e-9)
    assert_allclose(
        fs.distance(sample, one), r("sapply(x, SAFD::bertoluzza, x[[1]])", x=x), 0, 1e-9
    )


@pytest.mark.r("FuzzyResampling")
def test_statistics_agree_with_fuzzyresampling(r):
    x, y = TRAPEZOIDS
    code = """a <- FuzzyResampling:::ValueA; b <- FuzzyResampling:::ValueB
      c(a(x, c(-1, 0, 1, 2), 0.5) / b(x, 0.5), a(x, y, 0.5) / (b(x, 0.5) / 12 + b(y, 0.5) / 17))"""
    ours = [fs.one_sample_test(x, (-1, 0, 1, 2), theta=0.5), fs.two_sample_test(x, y, theta=0.5)]
    theirs = r(code, x=r_bridge.to_matrix(x), y=r_bridge.to_matrix(y))
    assert_allclose([result.statistic for result in ours], theirs, 1e-9)


@pytest.mark.r("FuzzyResampling")
@pytest.mark.parametrize("method", [method for method in METHODS if method != "vaa"])
def test_resamples_have_the_distribution_of_fuzzyresamplings(method):
    sample = fs.from_trapezoids(X_ENDS)
    ours = ends(fs.resample(sample, method, size=20_000, rng=5))
    theirs = ends(r_bridge.resample(sample, method, size=3000, seed=5))
    assert_same_distribution(np.hstack([ours, np.diff(ours)]), np.hstack([theirs, np.diff(theirs)]))


@pytest.mark.r("FuzzyResampling")
def test_vaa_has_rs_shapes_but_keeps_the_value():
    sample = fs.from_trapezoids([0, 1, 2, 8])
    ours = fs.resample(sample, "vaa", size=20_000, rng=6)
    with pytest.warns(fs.ReliabilityWarning, match="does not keep the value"):
        theirs = r_bridge.resample(sample, "vaa", size=3000, seed=6)
    assert_same_distribution(np.diff(ends(ours)), np.diff(ends(theirs)))
    assert_allclose(fs.characteristics(ours)["value"], 7 / 3)


@pytest.mark.r("FuzzyResampling")
@pytest.mark.parametrize("method", ["classical", "va", "w"])
def test_pvalues_agree_with_fuzzyresampling(method):
    x, y = TRAPEZOIDS
    ours = fs.two_sample_test(
        x, y, method=method, n_resamples=50_000, as_published=True, rng=7
    ).pvalue
    with warns_if(method == "va"):
        theirs = r_bridge.two_sample_test(x, y, method=method, n_resamples=1000, seed=7).pvalue
    assert theirs == pytest.approx(ours, abs=rate_tolerance(ours, 1000, 50_000))


@pytest.mark.r("SAFD")
def test_the_k_sample_pvalue_agrees_with_safd():
    groups = pd.concat(moved(MODEL.sample(3 + g, 3, rng=g), g / 2).assign(g=g) for g in range(3))
    ours = fs.k_sample_test(groups, "g", n_resamples=50_000, as_published=True, rng=8).pvalue
    theirs = r_bridge.k_sample_test(groups, "g", n_resamples=60, seed=8).pvalue
    assert theirs == pytest.approx(ours, abs=rate_tolerance(ours, 60, 50_000))


@pytest.mark.r("FuzzySimRes")
@pytest.mark.parametrize(
    ("antithetic", "name"), [(False, "EpistemicBootstrap"), (True, "AntitheticBootstrap")]
)
def test_epistemic_replicates_have_the_distribution_of_fuzzysimres(antithetic, name, r):
    sample = MODEL.sample_piecewise(4, 2, rng=9)
    ours = fs.epistemic_bootstrap(sample, 20_000, antithetic=antithetic, rng=9)["value"]
    numbers = r_bridge.to_fuzzy_numbers(sample)
    theirs = r(f"set.seed(9); c(t(FuzzySimRes::{name}(x, 5000)))", x=numbers)
    assert_same_distribution(ours.to_numpy().reshape(-1, 4), np.reshape(theirs, (-1, 4)))
