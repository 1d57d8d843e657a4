"""SAFD and FuzzyStatTra take levels for even, so the bridge gives them enough even ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, X_ENDS, polygon

pytestmark = pytest.mark.r("SAFD", "FuzzyStatTra")

# Only the arms vary, so that nothing hides an error in them.
ARMS = fs.RandomLRFI(0, 0, 0, "Weibull(0.5, 1)", "Exp(1)")
SAMPLES = {
    "paper": MODEL.sample(8, rng=1),
    "steep": ARMS.sample(8, rng=2),
    "six": ARMS.sample(8, [0, 0.01, 0.02, 0.05, 0.1, 1], rng=3),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_their_variance_mean_and_distances_are_ours(name, r):
    x = SAMPLES[name]
    assert r("SAFD::Bvar(x)", x=r_bridge.to_safd(x))[0] == pytest.approx(
        fs.var(x, ddof=0), rel=0.01
    )
    assert r_bridge.call("SAFD::Bvar", x) == pytest.approx(fs.var(x, ddof=0), rel=0.01)
    mean = r_bridge.call("SAFD::Mmean", x)
    assert fs.distance(mean, fs.mean(x)).item() < 0.01 * np.sqrt(fs.var(x))
    theirs = r("FuzzyStatTra::Dthetaphi(x, x)", x=r_bridge.to_array(x))
    assert_allclose(np.array(theirs), fs.distance_matrix(x), rtol=0.01)


def test_distances_between_arrays_get_enough_levels():
    x = fs.from_trapezoids(X_ENDS)
    assert_allclose(
        r_bridge.call("FuzzyStatTra::Dthetaphi", x, x), fs.distance_matrix(x), rtol=0.01
    )


def test_safd_tests_a_default_sample():
    x = SAMPLES["paper"]
    options = {"package": "SAFD", "n_resamples": 20, "seed": 1}
    assert r_bridge.one_sample_test(x, (20, 21, 22), **options).pvalue == 0
    assert r_bridge.one_sample_test(x, fs.mean(x), **options).pvalue == 1
    assert r_bridge.two_sample_test(x, fs.add(SAMPLES["six"], 50), **options).pvalue == 0


def test_curves_that_no_even_levels_follow_are_refused():
    with pytest.raises(ValueError, match=r"SAFD takes levels for even.*alpha_cuts"):
        r_bridge.to_safd(polygon([0, 1e-9, 1], [0, 1, 1], [1, 1, 1]))
