import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
import r_bridge
from r_bridge import call
from r_bridge.runtime.environment import PACKAGES
from tests.helpers import MODEL, X_ENDS, Y_ENDS, ends, grouped

pytestmark = pytest.mark.r(*PACKAGES)

X, Y = fs.from_trapezoids(X_ENDS), fs.from_trapezoids(Y_ENDS)
ONE, CURVED = fs.from_trapezoids([1, 2, 3, 5]), MODEL.sample(5, 6, rng=1)


def assert_same_numbers(frame, expected):
    assert fs.distance(frame, expected).max() < 1e-12


def test_fuzzynumbers_runs_on_each_number():
    named = CURVED.assign(sample_id=np.repeat(list("abcde"), 6), rater="Żak")
    values = call("FuzzyNumbers::expectedValue", named)
    assert values.index.tolist() == list("abcde")
    assert_allclose(values, fs.characteristics(named)["expected_value"])
    assert_allclose(call("FuzzyNumbers::core", X).loc[[0, 4]], X_ENDS[[0, 4], 1:3])
    assert call("FuzzyNumbers::width", ONE) == 2.5
    assert_allclose(call("FuzzyNumbers::alphacut", ONE, [0, 0.5]), [[1, 5], [1.5, 4]])
    fitted = call("FuzzyNumbers::trapezoidalApproximation", named, method="NearestEuclidean")
    assert_allclose(ends(fitted), ends(named, "nearest"), atol=1e-7)
    assert set(fitted["rater"]) == {"Żak"}
    assert_same_numbers(call("FuzzyNumbers::+", X, CURVED), fs.add(X, CURVED))
    assert_allclose(ends(call("FuzzyNumbers::*", ONE, ONE)), [[1, 4, 9, 25]])
    polygon = call("FuzzyNumbers::as.PiecewiseLinearFuzzyNumber", ONE, knot_n=1)
    assert polygon["alpha"].tolist() == [0, 0.5, 1]


def test_a_curved_result_stays_in_r_until_it_has_levels():
    number = call("FuzzyNumbers::PowerFuzzyNumber", 0, 1, 2, 3, p_left=2, p_right=1)
    assert number.rclass[0] == "PowerFuzzyNumber"
    assert call("FuzzyNumbers::evaluate", number, 0.5) == 0.25
    cut = call("FuzzyNumbers::as.FuzzyNumber", number, alphas=[0, 0.25, 1])
    assert cut["lower"].tolist() == [0, 0.5, 1]


def test_fuzzyresampling(r):
    assert_allclose(call("FuzzyResampling::CalculateValue", X), fs.characteristics(X)["value"])
    for increases in (False, True):
        drawn = call("FuzzyResampling::VAMethod", X, b=3, increases=increases, seed=1)
        assert_allclose(ends(drawn), ends(r_bridge.resample(X, "va", size=3, seed=1)))
    expected = r_bridge.one_sample_test(X, ONE, n_resamples=40, seed=2).pvalue
    assert call("FuzzyResampling::OneSampleCTest", X, ONE, 40, seed=2) == expected
    drawn = call("FuzzyResampling::GeneratorNU", 3, 0, 1, 0.2, 0.6, seed=3)
    assert_allclose(
        ends(drawn), np.array(r("set.seed(3); FuzzyResampling::GeneratorNU(3, 0, 1, .2, .6)"))
    )
    with pytest.raises(ValueError, match="Choose an approximation"):
        call("FuzzyResampling::CalculateValue", CURVED)
    values = call("FuzzyResampling::CalculateExpValue", CURVED, approximation="expected_interval")
    assert_allclose(values, fs.characteristics(CURVED)["expected_value"])


def test_fuzzysimres(r):
    distributions = ["rnorm", {"mean": 9, "sd": 1}] + ["runif", {"min": 0, "max": 1}] * 3
    drawn = call(
        "FuzzySimRes::SimulateSample", 4, *distributions, knotNumbers=2, type="PLFN", seed=1
    )
    assert drawn.shape == (16, 5)
    code = """set.seed(1); FuzzySimRes::SimulateSample(4, "rnorm", list(9, 1), "runif", list(0, 1),
      "runif", list(0, 1), "runif", list(0, 1), knotNumbers = 2, type = "PLFN")"""
    assert drawn.equals(r_bridge.from_r(r(code)))
    replicates = np.asarray(call("FuzzySimRes::EpistemicBootstrap", X, cutsNumber=7, seed=1))
    assert ((replicates >= X_ENDS[:, 0]) & (replicates <= X_ENDS[:, 3])).all()
    typed = r("set.seed(1); FuzzySimRes::EpistemicMean(x, 9)$value", x=r_bridge.to_fuzzy_numbers(X))
    assert call("FuzzySimRes::EpistemicMean", X, 9, seed=1)["value"] == typed[0]


def test_safd(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_same_numbers(call("SAFD::Mmean", CURVED), fs.mean(CURVED))
    assert call("SAFD::Bvar", CURVED, theta=1) == pytest.approx(fs.var(CURVED, theta=1, ddof=0))
    assert_allclose(call("SAFD::bertoluzza", CURVED, ONE), fs.distance(CURVED, ONE))
    assert_same_numbers(call("SAFD::sc_mult", CURVED, -2), fs.scale(CURVED, -2))
    expected = r_bridge.k_sample_test(grouped(X, Y), "group", n_resamples=9, seed=1).pvalue
    assert call("SAFD::btestk.mean", [X, Y], [1, 2], B=9, seed=1) == expected
    assert call("SAFD::btestk.mean", grouped(X, Y), [1, 2], B=9, by="group", seed=1) == expected
    assert not list(tmp_path.iterdir())
    with pytest.raises(r_bridge.RError, match=r"^Hukuhara difference Y-X does not exist$"):
        call("SAFD::hukuhara", fs.scale(ONE, 2), ONE)


def test_fuzzystattra(r):
    median = call("FuzzyStatTra::Median1norm", X)
    assert_same_numbers(median, fs.median(X, alphas=101))
    assert call("FuzzyStatTra::Var", X) == pytest.approx(fs.var(X, ddof=0))
    distances = call("FuzzyStatTra::DthetaphiTra", X, Y)
    assert distances.shape == (5, 4)
    assert_allclose(distances[:, 3], fs.distance(X, Y_ENDS[3]))
    fine = fs.alpha_cuts(CURVED, 101)
    assert_allclose(call("FuzzyStatTra::Dthetaphi", fine, ONE)[:, 0], fs.distance(fine, ONE), 1e-3)
    typed = r(
        "with(asNamespace('FuzzyStatTra'), function(x) MDD(x, Median1norm(x), 2))(x)",
        x=r_bridge.to_matrix(X),
    )
    assert call("FuzzyStatTra::MDD", X, median, type=2) == pytest.approx(typed[0])
    kept, count = call("FuzzyStatTra::filterNA", np.vstack([X_ENDS, [np.nan] * 4]))
    assert (ends(kept).tolist(), count) == (X_ENDS.tolist(), 5)


def test_an_array_is_what_fuzzystattra_makes(r):
    ours, matrix = r_bridge.to_array(fs.alpha_cuts(X, 5)), r_bridge.to_matrix(X)
    code = "c(all.equal(unname(a), FuzzyStatTra::TransfTra(m, 5)), FuzzyStatTra::checking(a) == 1)"
    assert list(r(code, a=ours, m=matrix)) == [True, True]
    back = r_bridge.from_r(r_bridge.to_array(CURVED))
    pd.testing.assert_frame_equal(back, CURVED.drop(columns="original"), check_exact=True)


def test_what_is_known_to_be_wrong_warns():
    with pytest.warns(fs.ReliabilityWarning, match="pyfuzzysim.standard_error"):
        result = call("FuzzyResampling::SEResamplingMean", X, repetitions=5, seed=1)
    assert ends(result["mean"]).shape == (1, 4)
    with pytest.warns(fs.ReliabilityWarning, match="from a mean that they do not have"):
        call("FuzzyResampling::TwoSampleCTest", X, Y, 5, resamplingMethod="EWMethod", seed=1)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("base::system", ["true"], "function must read 'package::name'"),
        ("SAFD:::Mmean", [X], "function must read"),
        ("SAFD::stop('run')", [], r"must be one that SAFD exports \(.*Mmean"),
        ("FuzzyResampling::resamplingMethods", [], "must be one that FuzzyResampling exports"),
        ("FuzzyNumbers::fapply", [X, np.exp], "fun must be .*pass one of R's own"),
        ("FuzzyNumbers::distance", [X, Y], "cannot be paired"),
        ("FuzzyResampling::OneSampleCTest", [X, Y], "mu_0 must hold exactly one"),
        ("SAFD::Mmean", [[X, Y]], "XX must be one sample"),
    ],
)
def test_bad_calls_are_refused(name, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(name, *arguments)


def test_fuzzystattras_rho1_warns_as_it_cancels():
    x, y = (fs.from_trapezoids([e]) for e in ([0, 0.025, 0.025, 0.025], [9.925, 9.95, 10, 10]))
    with pytest.warns(fs.ReliabilityWarning, match="cancellation"):
        theirs = call("FuzzyStatTra::Rho1Tra", x, y)
    # One lies wholly above the other, so the distance is that of their expected values.
    assert fs.distance(x, y, metric="rho1").item() == pytest.approx(9.95)
    assert np.ravel(theirs) != pytest.approx(9.95)
    with pytest.warns(fs.ReliabilityWarning, match="cancellation"):
        call("FuzzyStatTra::Qn", X, 1)


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzyStatTra", "SAFD")
@pytest.mark.parametrize(
    "function",
    [
        "FuzzyResampling::CalculateExpValue",
        "FuzzyNumbers::expectedValue",
        "FuzzyStatTra::Wablphi",
        "SAFD::defuzzify",
    ],
)
@pytest.mark.parametrize("index", [[4, 2, 0, 3, 1], list("ecadb"), [7, 7, 1, 1, 0]])
def test_a_value_for_each_number_follows_the_rows(function, index):
    column = fs.to_fuzzy(X_ENDS).set_axis(index)
    values = r_bridge.call(function, column)
    assert values.index.tolist() == index
    assert values.to_numpy() == pytest.approx(X_ENDS.mean(axis=1))


@pytest.mark.r("FuzzyResampling", "FuzzyStatTra")
def test_two_samples_keep_their_rows_and_pair_by_index():
    column = fs.to_fuzzy(X_ENDS).iloc[[3, 0, 4, 1, 2]]
    assert not r_bridge.call(
        "FuzzyResampling::BertoluzzaDistance", column, column.sort_index()
    ).any()
    matrix = r_bridge.call("FuzzyStatTra::DthetaphiTra", column, column[::-1], theta=1 / 3)
    assert matrix == pytest.approx(fs.distance_matrix(column, column[::-1]).to_numpy())


@pytest.mark.r("FuzzyResampling")
@pytest.mark.parametrize("options", [{"increases": np.True_}, {"incr": True}])
def test_increases_counts_however_r_would_take_it(options):
    values = r_bridge.call(
        "FuzzyResampling::CalculateExpValue", fs.from_trapezoids(X_ENDS), **options
    )
    assert values == pytest.approx(X_ENDS.mean(axis=1))


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzyStatTra", "SAFD")
@pytest.mark.parametrize("number", [(0, 1, 5), "(0, 1, 5)"])
def test_ends_or_text_stand_for_one_number(number):
    assert r_bridge.call("FuzzyNumbers::expectedValue", number) == 1.75
    assert r_bridge.call("FuzzyResampling::CalculateExpValue", number) == 1.75
    assert r_bridge.call("SAFD::bertoluzza", number, (2, 3, 7)) == pytest.approx(2)
    assert np.ravel(
        r_bridge.call("FuzzyStatTra::DthetaphiTra", number, (2, 3, 7))
    ) == pytest.approx(2)


@pytest.mark.r("FuzzyResampling")
def test_a_trailing_underscore_gives_a_name_that_python_keeps():
    options = {"n": 3, "mu": 0, "sigma": 1, "b": 1, "c": 1, "seed": 1}
    drawn = r_bridge.call("FuzzyResampling::GeneratorNExpUU", lambda_=2, **options)
    assert drawn.equals(
        r_bridge.call("FuzzyResampling::GeneratorNExpUU", **{"lambda": 2}, **options)
    )
