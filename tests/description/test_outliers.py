"""The scores of `outliers`, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
from tests.helpers import MODEL, rate_tolerance


def robust_z(values):
    offsets = values - np.median(values)
    below, above = np.quantile(offsets, [0.125, 0.875])
    return 1.1503 * offsets / np.where(offsets > 0, above, -below)


def test_width_and_asymmetry_are_robust_z_scores():
    x = MODEL.sample_piecewise(41, 0, layout="numbers", rng=1)["number"]
    a1, a2, a3, a4 = np.array([number.ends for number in x]).T
    found = fs.outliers(x)
    assert_allclose(found["width"], robust_z(a4 + a3 - a2 - a1), atol=1e-9)
    assert_allclose(found["asymmetry"], robust_z(a1 + a4 - a2 - a3), atol=1e-9)


def test_the_distance_is_in_widths_of_the_central_half():
    centres = 3 * np.append(np.arange(-20.0, 20), 90)
    found = fs.outliers(fs.to_fuzzy(centres) + fs.FuzzyNumber(-1, 0, 2))
    # The central half is from -30 to 30.
    assert_allclose(found["distance"], (np.abs(centres) - 30).clip(0) / 60, atol=1e-9)
    assert found["is_outlier"].tolist() == [False] * 40 + [True]


@pytest.mark.parametrize("n", [5, 10, 30])
def test_clean_data_is_seldom_flagged_in_groups_of_any_size(n):
    groups = 600
    table = MODEL.sample_piecewise(n * groups, 0, layout="numbers", rng=n)
    flags = fs.outliers(table.assign(group=table.index // n), by="group")["is_outlier"]
    assert flags.mean() < 0.04 + rate_tolerance(0.04, 2 * groups)


def test_where_ties_leave_no_scale_the_usual_width_or_the_scatter_stands_in():
    usual = fs.outliers(fs.to_fuzzy([(0, 4)] * 49 + [(0, 10)])).iloc[-1]
    assert_allclose(usual[["distance", "width"]].astype(float), [6 / 4, 6 / (4 / 4)])
    crisp = fs.outliers(fs.to_fuzzy([0] * 49 + [10])).iloc[-1]
    assert crisp["distance"] == pytest.approx(10 / (2 * np.sqrt(100 / 50)))


def test_the_median_of_trapezoids_is_taken_as_the_curve_that_it_is():
    x = MODEL.sample_piecewise(15, 0, rng=2)
    assert_allclose(fs.outliers(x)["distance"], fs.outliers(fs.alpha_cuts(x, 21))["distance"])
