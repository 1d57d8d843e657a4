import copyreg
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim._pickles import restore
from pyfuzzysim.simulation.distributions.inversion import MIN_VALUES, quantile_for
from pyfuzzysim.simulation.distributions.kinds import SciPyDistribution
from pyfuzzysim.simulation.distributions.parsing import as_distribution
from tests.helpers import assert_nested

needs_new_scipy = pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
TEXT_AND_SCIPY = [
    ("N(1, 2)", stats.norm(1, 2)),
    ("U(1, 3)", stats.uniform(1, 2)),
    ("Exp(4)", stats.expon(scale=0.25)),
    ("Gamma(2.5, 4)", stats.gamma(2.5, scale=0.25)),
    ("Beta(2, 5)", stats.beta(a=2, b=5)),
    ("Chisq(3)", stats.chi2(3)),
    ("Weibull(1.5, 2)", stats.weibull_min(1.5, 0, 2)),
    ("LogNormal(1, 0.5)", stats.lognorm(0.5, scale=np.e)),
    ("HalfNormal(2)", stats.halfnorm(scale=2)),
]


@pytest.mark.parametrize(("text", "frozen"), TEXT_AND_SCIPY)
def test_text_has_rs_parametrisation(text, frozen):
    distribution, p = (
        as_distribution(text.swapcase(), "distribution"),
        np.array([0, 1e-9, 0.2, 0.5, 0.99, 1]),
    )
    assert_allclose(distribution.quantile(p), frozen.ppf(p), rtol=1e-6)
    assert_allclose(distribution.cdf(frozen.ppf(p)), frozen.cdf(frozen.ppf(p)), rtol=1e-6)
    assert distribution.mean() == pytest.approx(frozen.mean())
    assert str(distribution) == str(as_distribution(frozen, "distribution")) == text


@pytest.mark.parametrize("values", [MIN_VALUES - 1, MIN_VALUES])
@pytest.mark.parametrize(("loc", "scale"), [(0, 1), (0, 0.3), (2, 5)])
def test_exponential_quantiles_keep_their_digits_in_both_tails(loc, scale, values):
    small = np.geomspace(1e-300, 0.5, 100_001)
    chances = np.concatenate([[0], small, 1 - small[small > 1e-16]])
    expected = stats.expon(loc, scale).ppf(chances)
    assert_allclose(
        quantile_for(as_distribution(stats.expon(loc, scale), "distribution"), values)(chances),
        expected,
        rtol=1e-15,
    )


def test_the_repr_reads_as_in_the_paper():
    model = fs.RandomLRFI("n(1,2)", 0, stats.beta(2, 5, 1, 3), "exp(3)", stats.lomax(3, scale=2))
    assert repr(model) == "[N(1, 2), 0, 1 + 3 * Beta(2, 5), Exp(3), lomax(3, scale=2)]"


@needs_new_scipy
def test_the_newer_kind_of_scipy_distribution():
    gamma, lomax = stats.make_distribution(stats.gamma), stats.make_distribution(stats.lomax)
    new = fs.RandomLRFI(
        stats.Normal(mu=1, sigma=2), stats.Uniform(a=1, b=3), 0, 2 * gamma(a=3), lomax(c=3)
    )
    old = fs.RandomLRFI("N(1, 2)", "U(1, 3)", 0, "Gamma(3, 0.5)", stats.lomax(3))
    assert repr(new).startswith("[N(1, 2), U(1, 3), 0, Gamma(3, 0.5), ")
    assert_frame_equal(new.sample(9, rng=1), old.sample(9, rng=1))
    assert_frame_equal(new.expectation(5), old.expectation(5))


def test_a_model_survives_pickling():
    model = fs.RandomLRFI("N(0,1)", 0, stats.poisson(2), "Gamma(2,1)", stats.lomax(3))
    assert_frame_equal(pickle.loads(pickle.dumps(model)).sample(3, rng=1), model.sample(3, rng=1))


@pytest.mark.parametrize(
    ("distribution", "message"),
    [
        ("N(5, 1)", r"must not be able to go negative; got N\(5, 1\)"),
        (-1, "must not be able to go negative; got -1"),
        (stats.uniform(-1, 3), "negative"),
        ("Exp(0)", "rate must be positive"),
        ("U(2, 1)", "min must be below max"),
        ("Gamma(2)", r"must read Gamma\(shape, rate\)"),
        *[
            (text, "must read .* by name")
            for text in [
                *("Exp(1/0)", "Exp(x)", "Exp(9^9^9)", "Exp(log(-1))", "Exp(1) + (2)", "Exp(1//2)"),
                *("runif(50)", "runif(50, 0, 1)", "runif(50, min=0)", "U(max=2, 1)", "Exp(sd=1)"),
                *("Gamma(2, rate=1, scale=1)", "Gamma(2, scale=0)", "rbeta(n, 2)", "Exp(pi(2))"),
            ]
        ],
        ("Exp(1e999)", "range of floats"),
        ("LogNormal(1000, 1)", "range of floats"),
        ("Pareto(1, 2)", r"known distributions N\(mean, sd\), .*; got 'Pareto.*SciPy"),
        ("__import__('os').getcwd()", "known distributions"),
        ("Exp(" + "1" * 500 + ")", "limit"),
        (stats.gamma(-1), "valid parameters"),
        (stats.expon(scale=[1, 2]), "one distribution"),
        (stats.gamma, "with its parameters"),
        (np.nan, "finite"),
        (None, "got None"),
        (True, "got True"),
    ],
)
def test_bad_distributions_are_refused(distribution, message):
    with pytest.raises((ValueError, TypeError), match=f"spread_left.*{message}"):
        fs.RandomLRFI(0, 0, 0, distribution, 0)


@pytest.mark.parametrize(
    ("distribution", "takes_knots"), [(1, False), (stats.poisson(2), False), ("U(1, 2)", True)]
)
def test_each_generator_takes_the_distributions_it_is_defined_for(distribution, takes_knots):
    model = fs.RandomLRFI(0, 0, 0, 0, distribution)
    assert_nested(model.sample_piecewise(20, 3 if takes_knots else 0, rng=1))
    with pytest.raises(
        ValueError, match="spread_right must be a continuous distribution that starts at 0"
    ):
        model.sample(5)
    if not takes_knots:
        with pytest.raises(ValueError, match="spread_right must be a continuous distribution"):
            model.sample_piecewise(5, 1)


def test_draws_that_overflow_are_refused():
    with pytest.raises(ValueError, match="spread_left must draw values within the range"):
        fs.RandomLRFI(0, 0, 0, "LogNormal(0, 900)", 0).sample(100, rng=1)


@pytest.mark.parametrize(
    "text", ["Gamma(2.5, 1)", "Beta(2, 5)", "Chisq(1)", "Gamma(0.05, 1)", "Beta(0.1, 3)"]
)
def test_interpolated_quantiles_are_as_accurate_as_documented(text):
    distribution = as_distribution(text, "distribution")
    p = np.concatenate([np.random.default_rng(1).random(50_000), np.logspace(-12, -3, 500)])
    error = np.abs(distribution.cdf(quantile_for(distribution, MIN_VALUES)(p)) - p)
    assert (error / p).max() < 1e-11
    assert (quantile_for(distribution, MIN_VALUES - 1)(p) == distribution.quantile(p)).all()


@pytest.mark.parametrize("loc", [0, 3])
def test_a_large_job_does_interpolate_an_ordinary_distribution(loc):
    # A spline that is wrong is passed over for the exact quantiles, so only the speed would show.
    law = stats.gamma(2.5, loc, 2)
    distribution = as_distribution(law, "distribution")
    p = np.linspace(0.001, 0.999, 1000)
    quantile = quantile_for(distribution, MIN_VALUES)
    assert quantile != distribution.quantile
    assert_allclose(quantile(p), law.ppf(p), rtol=1e-9)


@pytest.mark.parametrize("n", [3, 30_000])
@pytest.mark.parametrize("side", ["spread_left", "spread_right"])
def test_a_distribution_that_fails_only_inside_an_arm_is_named(side, n):
    class Holed(type(stats.uniform)):
        def _ppf(self, p):
            return np.where(p < 1e-12, np.nan, p)

    model = fs.RandomLRFI(0, 0, 0, 0, 0).replace(**{side: Holed(a=0, b=1, name="holed")()})
    with pytest.raises(ValueError, match=f"{side} must draw values .* got nan from holed"):
        model.sample(n, [0, 1 - 1e-13, 1], rng=1)


def two_normals():
    return stats.Mixture([stats.Normal(mu=3, sigma=1), 2 * stats.Normal(mu=4, sigma=0.5) + 1])


@needs_new_scipy
def test_scipys_normal_keeps_its_parameters_in_a_pickle():
    model = fs.RandomLRFI(two_normals(), 0, 0, 1, 1)
    loaded = pickle.loads(pickle.dumps(model))
    assert loaded.original.mean() == pytest.approx((3 + 9) / 2)
    assert_frame_equal(loaded.sample_piecewise(9, 0, rng=1), model.sample_piecewise(9, 0, rng=1))
    # As 0.3.0 saved it, with no quantiles.
    earlier = restore("SciPyLaw", pickle.loads(pickle.dumps(two_normals())))
    assert earlier.mean() == pytest.approx(6)


@needs_new_scipy
def test_two_workers_study_the_same_mixture_of_normals():
    model = fs.RandomLRFI(two_normals(), 0, 0, 1, 1)
    options = {"n": 20, "shift": 1, "knots": 0, "replications": 100, "progress": False, "rng": 1}
    options |= {"test": "one_sample", "method": "wald"}
    one, two = (fs.power_study(model, n_jobs=jobs, **options) for jobs in (1, 2))
    assert_frame_equal(one, two)


def test_a_distribution_that_changes_in_a_pickle_is_refused():
    _, (name, _, quantiles) = copyreg.dispatch_table[SciPyDistribution](
        SciPyDistribution(stats.lomax(3))
    )
    with pytest.raises(ValueError, match=r"lomax\(3.001\) changed when it was pickled"):
        restore(name, stats.lomax(3.001), quantiles)


@pytest.mark.parametrize(
    ("written", "meant"),
    {
        "rnorm(0, 1)": "N(0, 1)",
        "N(mean=0, sd=1)": "N(0, 1)",
        "rnorm(n, sd = 2, mean = -1)": "N(-1, 2)",
        "rnorm(n, 5)": "N(5, 1)",
        "norm(sd=sqrt(4))": "N(0, 2)",
        "runif()": "U(0, 1)",
        "U(-2^2, 2 * (1 + 2) - 1)": "U(-4, 5)",
        "Exp(1/2)": "Exp(0.5)",
        "exp(1)": "Exp(1)",
        "rgamma(2, scale=4)": "Gamma(2, 0.25)",
        "rweibull(shape=2)": "Weibull(2, 1)",
        "rbeta(shape2=5, shape1=2)": "Beta(2, 5)",
        "rlnorm(log(1), +exp(0))": "LogNormal(0, 1)",
        "rt(df=3)": "t(3)",
        "pi/4": np.pi / 4,
    }.items(),
)
def test_text_is_read_as_r_users_write_it(written, meant):
    assert fs.RandomLRFI(written, 0, 0, 0, 0) == fs.RandomLRFI(meant, 0, 0, 0, 0)


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_scipy_distribution_whose_quantiles_overflow_is_refused():
    with pytest.raises(ValueError, match="original must have valid parameters"):
        fs.RandomLRFI(stats.pareto(1e-5), 0, 0, 0, 0)
