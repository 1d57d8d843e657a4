"""What holds for every family that text can name, so that a new one is tested by its entry."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim.simulation.distributions.families import FAMILIES
from tests.helpers import Z

PARAMETERS = {1: [3], 2: [2, 3]}
CHANCES = np.array([0, 1e-12, 0.01, 0.3, 0.5, 0.8, 1 - 1e-9, 1])

each_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)


def member_of(family):
    values = PARAMETERS[len(family.parameters)]
    return values, f"{family.name}({', '.join(map(str, values))})"


@pytest.mark.parametrize(
    ("text", "frozen"),
    [
        ("t(3)", stats.t(3)),
        ("Logistic(-1, 2)", stats.logistic(-1, 2)),
        ("Cauchy(-1, 2)", stats.cauchy(-1, 2)),
    ],
)
def test_heavy_tailed_text_agrees_with_scipy(text, frozen):
    original = fs.RandomLRFI(text, 0, 0, 1, 1).original
    assert str(original) == text
    assert_allclose(original.quantile(CHANCES), frozen.ppf(CHANCES), rtol=1e-3, atol=1e-12)
    assert_allclose(original.cdf(original.quantile(CHANCES)), CHANCES, rtol=1e-7)
    assert_allclose(original.mean(), frozen.mean())


# No two samples of a heavy tail have like variances.
@pytest.mark.filterwarnings("ignore:The fitted model is unlike x")
@each_family
def test_both_fits_find_the_parameters(family):
    values, text = member_of(family)
    model = fs.RandomLRFI(text, 0, 0, 1, 1)
    assert pickle.loads(pickle.dumps(model)) == model
    x = model.sample_piecewise(2000, 0, rng=1)
    if family.has_free_ends:
        with pytest.warns(fs.ReliabilityWarning, match="no standard errors"):
            found = fs.fit_originals(x, family.name, assume="core").parameters
    else:
        found = fs.fit_originals(x, family.name, assume="core").parameters
    errors = found["se"].fillna(1 / 2000)  # that of a uniform's end is its length over n
    assert (abs(found["estimate"] - values) <= Z * errors).all()

    # SciPy maximises the same likelihood.
    fitted = fs.fit(x, laws=[family.name, *["empirical"] * 4], dependent=False).original
    assert (abs(list(family.unplace(fitted.placed)) - found["estimate"]) <= errors).all()
    assert str(fitted).startswith(family.name)


@pytest.mark.r("FuzzySimRes")
@each_family
def test_r_has_the_same_distribution_function(family):
    _, text = member_of(family)
    x = fs.RandomLRFI(text, 0, 0, 0, 0).sample_piecewise(30, 0, rng=1)
    cdf = fs.RandomLRFI(text, 0, 0, 0, 0).original.cdf
    expected = stats.kstest(x["original"][::2], cdf).pvalue
    found = r_bridge.epistemic_test(x, text, algorithm="avs", n_resamples=2, seed=1)
    assert found.pvalue == pytest.approx(expected)


def test_an_unknown_name_points_to_scipy():
    with pytest.raises(ValueError, match=r"Cauchy\(location, scale\); got 'Laplace.*SciPy"):
        fs.RandomLRFI("Laplace(0, 1)", 0, 0, 1, 1)


def test_a_width_cannot_be_fitted_by_a_family_that_goes_negative():
    x = fs.RandomLRFI(0, 0, 0, "Exp(1)", 1).sample_piecewise(20, 0, rng=1)
    with pytest.raises(ValueError, match="Logistic cannot hold spread_left, as it can go negative"):
        fs.fit(x, laws=["N", "U", "U", "Logistic", "U"])


@pytest.mark.parametrize("text", ["Cauchy(0, 1)", "t(1)"])
@pytest.mark.parametrize(
    "call",
    [
        lambda model: model.expectation(),
        lambda model: fs.power_study(model, test="one_sample", n=5, progress=False),
        lambda model: fs.power_study(
            model, test="one_sample", n=5, bounds=(0, np.inf), progress=False
        ),
        lambda model: fs.estimator_study(model, {"median": fs.median}, n=5, progress=False),
        lambda model: fs.RandomTable({"q": model}).expectation(),
    ],
)
def test_a_population_with_no_mean_is_refused_where_one_is_needed(text, call):
    with pytest.raises(ValueError, match="original must have a finite mean"):
        call(fs.RandomLRFI(text, 0, 0, "U(0, 1)", "U(0, 1)"))


def test_a_fitted_cauchy_is_no_float_and_warns_where_its_scale_collapses():
    x = fs.RandomLRFI("Cauchy(0, 1)", 0, 0, 1, 1).sample_piecewise(50, 0, rng=1)
    with pytest.raises(ValueError, match="must have a mean"):
        float(fs.fit_originals(x, "Cauchy", assume="membership"))
    blurred = fs.RandomLRFI("U(0, 1)", 0, 0, 30, 30).sample_piecewise(50, 0, rng=1)
    with pytest.warns(fs.ReliabilityWarning, match="toward 0"):
        fs.fit_originals(blurred, "Cauchy", assume="membership")
