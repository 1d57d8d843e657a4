import subprocess

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from r_bridge.runtime.discovery import rscript
from tests.helpers import MODEL, ends, grid

pytestmark = pytest.mark.r("FuzzyNumbers")

ALPHA = np.array([0, 1e-6, 0.001, *np.arange(1, 40) / 40, 0.999, 1 - 1e-6, 1])
NAMED = [
    *("Exp(3)", "U(0, 2)", "Gamma(2.5, 2)", "Gamma(0.3, 1)", "Beta(2, 5)", "Chisq(3)"),
    *("Weibull(1.5, 2)", "LogNormal(0, 1)", "HalfNormal(2)", stats.beta(2, 3, scale=4), 0),
]
TABLED = {
    "lomax": stats.lomax(2),
    "half-Cauchy": stats.halfcauchy(),
    "triangular": stats.triang(0.3),
    "inverse gamma": stats.invgamma(3),
    "power": stats.powerlaw(0.4),
    "histogram": stats.rv_histogram(([3, 1, 5], [0, 1, 2, 3]), density=False)(),
}


def largest_errors(distribution, r, n=100):
    """Return how far R's cuts and membership are from ours."""
    from rpy2.robjects import FloatVector

    model = fs.RandomLRFI("N(0,1)", "U(0,1)", 0, distribution, distribution)
    sample = model.sample(n, 3, rng=1)
    numbers = r_bridge.to_fuzzy_numbers(sample, model=model)
    assert all(r('sapply(x, function(a) class(a) == "FuzzyNumber" && validObject(a))', x=numbers))
    cuts = r("c(sapply(x, FuzzyNumbers::alphacut, a))", x=numbers, a=FloatVector(ALPHA))
    ours = fs.alpha_cuts(sample, ALPHA, model=model)
    expected = np.hstack([grid(ours, "lower"), grid(ours, "upper")]).ravel()
    a1, a2, a3, a4 = ends(sample, "support_core").T
    x = np.concatenate([(a1 + 3 * a2) / 4, (a3 + a4) / 2, np.linspace(-5, 5, 41)])
    degrees = r("c(sapply(x, FuzzyNumbers::evaluate, at))", x=numbers, at=FloatVector(x))
    membership = fs.membership(sample, x, model=model)["membership"].to_numpy()
    return np.abs(np.array(cuts) - expected).max(), np.abs(np.array(degrees) - membership).max()


@pytest.mark.parametrize(
    "distribution",
    NAMED,
    ids=lambda distribution: distribution if isinstance(distribution, str | int) else "scaled",
)
def test_families_that_r_has_agree_to_1e_9(distribution, r):
    assert max(largest_errors(distribution, r)) < 1e-9


@pytest.mark.parametrize("distribution", TABLED.values(), ids=TABLED)
def test_other_distributions_agree_to_1e_6(distribution, r):
    assert max(largest_errors(distribution, r)) < 1e-6


def test_curves_come_back_at_their_own_or_other_levels():
    sample = MODEL.sample(5, 4, rng=2)
    simres = r_bridge.to_simres(sample, model=MODEL)
    assert_frame_equal(r_bridge.from_r(simres), sample, rtol=0, atol=1e-12)
    assert_frame_equal(r_bridge.from_r(simres, alphas=9), MODEL.sample(5, 9, rng=2), atol=1e-12)


def test_saved_numbers_work_in_a_fresh_r(tmp_path):
    model = fs.RandomLRFI("N(0,1)", 0, 0, "Gamma(2, 1)", stats.lomax(3))
    sample = model.sample(3, 3, rng=3)
    r_bridge.save_rds(r_bridge.to_fuzzy_numbers(sample, model=model), tmp_path / "curved.rds")
    r_bridge.save_rds(sample, tmp_path / "polygons.rds")
    code = """library(FuzzyNumbers)
    for (file in c("curved.rds", "polygons.rds")) {
      a <- readRDS(file)[[2]]
      cat(sprintf("%.15g", c(alphacut(a, 0.3), evaluate(a, alphacut(a, 0.3)[1]))), "")
    }"""
    command = [rscript(), "--default-packages=NULL", "-e", code]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    expected = [
        [*fs.alpha_cuts(sample, [0.3], model=shapes).loc[1, ["lower", "upper"]], 0.3]
        for shapes in (model, None)
    ]
    assert list(map(float, done.stdout.split())) == pytest.approx(np.ravel(expected), abs=1e-6)


@pytest.mark.parametrize("model", [MODEL, None])
def test_a_number_does_not_drag_its_sample_along(model, r):
    def size(n):
        numbers = r_bridge.to_fuzzy_numbers(MODEL.sample(n, 5, rng=4), model=model)
        return r("length(serialize(x[[1]], NULL))", x=numbers)[0]

    assert size(2000) == size(2) < 10_000
