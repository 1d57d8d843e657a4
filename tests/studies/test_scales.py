"""A study on a bounded scale, or of paired answers, says what effect it really had."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from tests.helpers import Z, crisp

QUICK = {"n": 20, "replications": 20, "n_resamples": 39, "progress": False, "rng": 1}
PILOT = crisp([1, 2, 3, 4, 5, 5, 5, 5])


def test_a_shift_off_the_scale_is_refused_and_bounds_clip_it():
    study = partial(fs.power_study, PILOT, test="one_sample", **QUICK)
    with pytest.raises(ValueError, match=r"50% of the answers.*bounds="):
        study(shift=1)
    assert study(shift=1, bounds=(-np.inf, np.inf))["realised_shift"][0] == pytest.approx(1)
    realised = study(shift=[-0.5, 1], bounds=(1, 5))["realised_shift"]
    assert realised.tolist() == pytest.approx([-0.5 * 7 / 8, 0.5], abs=Z * 0.5 / 50_000**0.5)
    with pytest.raises(ValueError, match="model must lie within bounds"):
        study(bounds=(1, 4))


def test_paired_draws_from_a_mixture_do_not_depend_on_its_order():
    parts = [fs.RandomLRFI(f"N({mean}, 1)", 0, 0, 0, 0) for mean in (0, 5, 10)]
    first, second = (
        fs.power_study(
            fs.mixture([parts[i] for i in order], [1 / 3] * 3),
            test="paired",
            correlation=0.5,
            shift=2,
            knots=0,
            **QUICK,
        )
        for order in ([0, 1, 2], [1, 2, 0])
    )
    assert first.equals(second)
    normal = fs.power_study(parts[0], test="paired", correlation=np.float32(0.5), knots=0, **QUICK)
    assert normal["realised_correlation"][0] == pytest.approx(0.5, abs=Z * 0.75 / 50_000**0.5)


def test_a_pilot_of_equal_widths_plans_a_study():
    pilot = fs.from_trapezoids(stats.norm.ppf(np.c_[0.5:40] / 40) + np.array([-1, 0, 1]))
    model = fs.fit(pilot)
    assert fs.characteristics(model.sample(5, rng=1))["width"].tolist() == pytest.approx([1] * 5)
    plan = fs.sample_size(model, shift=1, replications=600, progress=False, rng=1)
    # R: power.t.test(delta = 1, power = 0.8)$n is 16.7.
    assert plan.n == pytest.approx(16.7, abs=Z / 1.96 * (plan.n_high - plan.n_low) / 2)
    assert "per group" in repr(plan)
    assert "realised shift 1" in repr(plan)


@pytest.mark.r("FuzzyStatTra")
@pytest.mark.filterwarnings("ignore:.*dropped")
def test_a_fit_on_a_real_scale_has_the_samples_mean():
    x = r_bridge.load_dataset("FuzzyStatTra", "S1", missing="drop")
    model = fs.fit(x, laws="auto", bounds=(0, 10))
    assert fs.distance(model.expectation(knots=0), fs.mean(x)).item() < fs.describe(x)["se"].item()


@pytest.mark.parametrize("where", ["model", "study"])
def test_a_number_is_shifted_before_it_is_clipped(where):
    seen = []

    def test(x):
        seen.append(fs.to_trapezoids(x)[["a1", "a2", "a3", "a4"]].iloc[0].tolist())
        return 0.5

    model = fs.RandomLRFI(1, 0, 0, 3, 9, bounds=(0, 10) if where == "model" else None)
    bounds = (0, 10) if where == "study" else None
    fs.power_study(
        model, n=2, shift=1.5, test=test, bounds=bounds, knots=0, replications=1, progress=False
    )
    # Clipping first would give a left end of 1.5, and a right one of 11.5.
    assert seen == [[0, 2.5, 2.5, 10]]
