"""A fit to a curved pilot keeps the curves, or is refused."""

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
from tests.helpers import MODEL, ends


def fullness(x):
    """Return the arms' area over that of straight arms of the same lengths."""
    found = fs.characteristics(x)
    core = found["a3"] - found["a2"]
    return (found["width"] - core).sum() / ((found["a4"] - found["a1"] - core).sum() / 2)


@pytest.mark.parametrize("spread", ["Exp(1)", "Weibull(0.5, 1)", "LogNormal(0, 1)", "Beta(5, 1)"])
@pytest.mark.parametrize("laws", [None, "auto"])
def test_the_fit_draws_the_pilots_curves(spread, laws):
    pilot = MODEL.replace(spread_right=spread).sample(1000, rng=1)
    drawn = fs.fit(pilot, laws=laws).sample(20_000, rng=2)
    # Between pilots of this size, the figure varies by up to 0.02.
    assert fullness(drawn) == pytest.approx(fullness(pilot), abs=0.06)
    assert abs(fullness(pilot) - 1) > 0.12


def test_random_knots_and_a_vertical_side():
    model = fs.fit(MODEL.replace(spread_left=0).sample_piecewise(1000, 2, rng=1))
    assert str(model.spread_left) == "0"
    assert model.spread_right.cdf(1) == pytest.approx(1 - np.exp(-1), abs=0.06)


def test_arms_that_a_bound_cut_short_count_as_longer():
    pilot = MODEL.replace(original="N(0, 0.5)", bounds=(-2, 2)).sample(1000, rng=1)
    model = fs.fit(pilot, bounds=(-2, 2))
    assert np.diff(ends(pilot, "support_core"))[:, 2].mean() < 0.8
    assert model.spread_right.mean() == pytest.approx(1, abs=4 / np.sqrt(700))
    assert model.spread_left.mean() == pytest.approx(1, abs=0.08)


def test_each_item_of_a_table_has_its_own_kind_of_arms():
    curves = MODEL.sample(100, layout="numbers", rng=1)["number"]
    lines = MODEL.sample_piecewise(100, 0, layout="numbers", rng=2)["number"]
    drawn = fs.fit(pd.DataFrame({"a": curves, "b": lines})).sample(1, rng=3).iloc[0]
    assert len(drawn["a"].levels) > 20
    assert len(drawn["b"].levels) == 2


@pytest.mark.parametrize("bounds", [None, (-2, 2)])
def test_trapezoids_that_were_rounded_or_clipped_keep_their_observed_values(bounds):
    lines = MODEL.replace(spread_right="U(0, 3)", bounds=bounds).sample(50, rng=1).round(3)
    assert fs.fit(lines, bounds=bounds) == fs.fit(lines, bounds=bounds, laws="empirical")


def with_knot(spreads, share):
    return fs.from_draws(np.arange(len(spreads)), 0, 0, 0, spreads, [0], share * np.c_[spreads])


@pytest.mark.parametrize(
    ("spreads", "share", "fault"),
    [
        (np.arange(1, 101) / 10, 0.9, "misses their levels by 0.[12]"),
        (np.ones(20), 0.2, "do not vary in length"),
        (np.arange(20).clip(2) - 2, 0.2, "3 of its 20 arms are vertical"),
    ],
)
def test_curves_that_no_family_draws_are_refused(spreads, share, fault):
    pilot = with_knot(spreads, share)
    with pytest.raises(ValueError, match=f"laws must be given.*spread_right.*{fault}"):
        fs.fit(pilot)
    assert fs.fit(pilot, laws="empirical").sample(1)["alpha"].tolist() == [0, 1]


def test_parts_that_no_family_fits_fall_back_on_their_observed_values():
    reach = np.where(np.arange(400) % 2, 1e-6, 30) * (2 + np.sin(np.arange(400)))
    pilot = MODEL.replace(core_left=reach).sample(400, rng=1)
    fitted = fs.fit(pilot, laws="auto")
    assert str(fitted.core_left).startswith("Observed")
    assert fullness(fitted.sample(20_000, rng=2)) == pytest.approx(fullness(pilot), abs=0.06)
