"""The crisp values behind fuzzy numbers, and numbers that stand out."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, Z, assert_mean_near, crisp, ends

TEXTS = "N(3,2) Exp(2) Gamma(3,2) Beta(2,4) Chisq(3) Weibull(2,3) LogNormal(1,0.5) HalfNormal(2)"
BLURRED = fs.RandomLRFI("N(0, 1)", *["Exp(1)"] * 4)


@pytest.mark.parametrize("text", TEXTS.split())
def test_the_fit_on_cores_is_scipys_censored_fit(text):
    x = fs.RandomLRFI(text, "U(0, 0.1)", "U(0, 0.1)", 1, 1).sample_piecewise(80, 0, rng=1)
    fit, (_, a2, a3, _) = fs.fit_originals(x, text.partition("(")[0], assume="core"), ends(x).T
    family = fit.distribution.dist
    fixed = {} if text[0] == "N" else {"floc": 0} | ({"fscale": 1} if text[0] in "BC" else {})
    data = stats.CensoredData.interval_censored(a2, a3)
    theirs = family(*family.fit(data, *fit.distribution.args, **fixed))
    assert_allclose(fit.distribution.ppf([0.2, 0.9]), theirs.ppf([0.2, 0.9]), rtol=1e-3)
    assert fit.loglik == pytest.approx(np.log(theirs.cdf(a3) - theirs.cdf(a2)).sum(), abs=1e-4)


@pytest.mark.parametrize("assume", ["core", "membership", fs.RandomLRFI(0, 0, 0, 0, 0), BLURRED])
def test_a_point_counts_by_its_density(assume):
    values = np.random.default_rng(1).normal(1e6, 2, 50)
    table = fs.fit_originals(crisp(values), assume=assume).parameters
    assert_allclose(table["estimate"] - [values.mean(), values.std()], 0, atol=1e-5)
    assert_allclose(table["se"], values.std() / np.sqrt([50, 100]), rtol=1e-4)


def test_the_other_likelihoods_are_their_integrals():
    from scipy import integrate

    x = BLURRED.replace(original="N(0, 3)", core_right="Exp(2)").sample_piecewise(
        12, 0, layout="numbers", rng=1
    )["number"]
    model = BLURRED.replace(core_right="Exp(2)")
    for assume, weight in (
        ("membership", lambda number, at: number.membership(at)),
        (
            model,
            lambda n, at: (
                stats.expon.pdf(at - n.ends[1]) * stats.expon.pdf(n.ends[2] - at, scale=0.5)
            ),
        ),
    ):
        fit = fs.fit_originals(x, assume=assume)
        parts = (
            integrate.quad(
                lambda at, n=n, w=weight, f=fit.distribution.pdf: w(n, at) * f(at),
                n.ends[0],
                n.ends[3],
                points=n.ends[1:3],
            )[0]
            for n in x
        )
        assert fit.loglik == pytest.approx(np.log(list(parts)).sum(), abs=0.01)


def test_a_uniform_has_its_ends_and_no_errors():
    with pytest.warns(fs.ReliabilityWarning, match="no standard errors"):
        assert_allclose(
            fs.fit_originals(crisp([1, 2, 5]), "U", assume="core").distribution.support(),
            [1, 5],
            atol=1e-4,
        )


def test_what_cannot_be_fitted_is_said():
    overlapping = fs.to_fuzzy([(at - 9, at - 5, at + 5, at + 9) for at in range(5)])
    with pytest.raises(ValueError, match="a maximum"):
        fs.fit_originals(overlapping, assume="core")
    with pytest.warns(fs.ReliabilityWarning, match="toward 0"):
        fs.fit_originals(overlapping, assume="membership")
    with pytest.raises(ValueError, match=r"support of Gamma.*sample_id 1"):
        fs.fit_originals(crisp([1, -2, 3]), "Gamma", assume="core")
    with pytest.raises(ValueError, match="cores that the model can draw"):
        fs.fit_originals(overlapping, assume=MODEL)


def test_the_cores_covariance_is_unbiased_and_the_centres_variance_is_not():
    x = BLURRED.sample_piecewise(40_000, 0, layout="numbers", rng=1).eval("g = sample_id % 200")
    assert_mean_near(fs.epistemic_variance(x, method="core", by="g").to_numpy(), 1)
    assert_mean_near(
        fs.epistemic_variance(x, method="centres", by="g").to_numpy(), 1 + 2 / 4 + 2 / 12
    )
    with pytest.warns(fs.ReliabilityWarning, match="negative"):
        assert fs.epistemic_variance(fs.to_fuzzy([(0, 4), (1, 3)]), method="core") == -0.5


def test_a_fit_is_an_estimator():
    estimators = {"ml": partial(fs.fit_originals, assume="core")}
    table = fs.estimator_study(
        fs.RandomLRFI("N(2, 1)", 0, 0, 1, 1),
        estimators,
        n=10,
        target=2,
        replications=60,
        knots=0,
        progress=False,
        rng=1,
    )
    assert abs(table["mse"][0] - 0.1) <= Z * 0.1 * np.sqrt(2 / 60)


def test_outliers_in_place_width_and_asymmetry_are_found_and_ties_are_none():
    x = fs.RandomLRFI("N(0, 2)", 0, 0, "U(0.8, 1.2)", "U(0.8, 1.2)").sample_piecewise(
        300, 0, layout="numbers", rng=1
    )["number"]
    x[:4] = [(29, 30, 31), (-4, 0, 4), (0, 0, 2), None]
    table = fs.outliers(x)
    assert table["is_outlier"][:4].tolist() == [True, True, True, False]
    assert table[["distance", "width", "asymmetry"]][:3].abs().to_numpy().argmax(
        axis=1
    ).tolist() == [0, 1, 2]
    assert table["is_outlier"][4:].mean() <= 0.024
    likert = fs.to_fuzzy([(3, 4, 5)] * 18 + [(4, 5, 5), (2, 3, 4)])
    assert not fs.outliers(likert)["is_outlier"].any()


def test_a_common_answer_is_no_outlier_where_the_envelope_closes_at_a_ceiling():
    answers = [(1, 2, 3), (2, 3, 4), (3, 4, 5), (4, 5, 5)]
    x = fs.to_fuzzy(list(map(tuple, np.repeat(answers, [9, 14, 26, 27], axis=0))))
    # Tukey's fences for the modes are 0 and 8.
    assert not fs.outliers(x)["is_outlier"].any()


@pytest.mark.parametrize("confidence", [0.95, 0.6])
@pytest.mark.parametrize("family", ["N", "LogNormal"])
def test_on_crisp_values_the_errors_are_the_closed_forms(family, confidence):
    values = 3 + 0.4 * stats.norm.ppf(np.arange(0.5, 50) / 50)
    given = np.exp(values) if family == "LogNormal" else values
    found = fs.fit_originals(fs.to_fuzzy(given), family, assume="core", confidence=confidence)
    sd, quantile = values.std(), stats.t.ppf((1 + confidence) / 2, 48)
    # The interval of a scale is symmetric in its logarithm.
    expected = [
        [3, sd / 50**0.5, *(3 + quantile * sd / 50**0.5 * np.array([-1, 1]))],
        [sd, sd / 100**0.5, *(sd * np.exp(quantile / 100**0.5 * np.array([-1, 1])))],
    ]
    np.testing.assert_allclose(found.parameters, expected, rtol=1e-4)


@pytest.mark.parametrize("offset", [0, -4.5, 1e6])
def test_the_ends_of_a_uniform_are_found_at_any_offset(offset):
    x = fs.to_fuzzy(offset + np.linspace(0, 3.5, 30))
    with pytest.warns(fs.ReliabilityWarning, match="no standard errors"):
        found = fs.fit_originals(x, "U", assume="core")
    assert np.allclose(found.parameters["estimate"] - offset, [0, 3.5], atol=1e-3)


def test_a_fixed_part_of_the_core_gives_the_true_values_away():
    model = fs.RandomLRFI("N(0, 1)", 1, "U(0, 9)", "Exp(1)", "Exp(1)")
    x = model.sample_piecewise(20, 0, rng=1)
    estimates = fs.fit_originals(x, assume=model).distribution
    originals = x["original"][::2]
    expected = [originals.mean(), originals.std(ddof=0)]
    assert [estimates.mean(), estimates.std()] == pytest.approx(expected, abs=1e-4)
