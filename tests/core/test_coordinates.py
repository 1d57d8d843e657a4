"""The one map from fuzzy numbers to points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyfuzzysim.core.coordinates import Coordinates, nearest_numbers
from pyfuzzysim.core.polygons import Polygons

ALPHA = np.array([0, 0.2, 0.7, 1])


def test_a_points_length_is_the_integral_of_mid_and_spread():
    # mid = alpha and spread = 2 - alpha, whose squares integrate to 1/3 and 7/3.
    number = Polygons(ALPHA, (2 * ALPHA - 2)[np.newaxis], np.full((1, 4), 2.0))
    assert_allclose((Coordinates(ALPHA, 0.5).transform(number) ** 2).sum(), 1 / 3 + 0.5 * 7 / 3)


@pytest.mark.parametrize("phi", [(1.0, 1.0), (2.0, 3.0)])
def test_the_map_inverts_with_items_side_by_side(phi):
    differences = np.random.default_rng(1).normal(size=(5, 3 * 8))
    coordinates = Coordinates(ALPHA, 0.3, phi)
    assert_allclose(
        coordinates.differences_of(coordinates.of_differences(differences)), differences
    )


def test_the_nearest_fuzzy_number_is_scipys_bounded_least_squares():
    from scipy import optimize

    coordinates, outlines = (
        Coordinates(ALPHA),
        np.random.default_rng(1).normal(size=(200, 8)) + np.arange(8) / 4,
    )
    steps, least = coordinates.of_differences(np.tri(8).T.copy()).T, [-np.inf] + [0] * 7
    fits = (
        optimize.lsq_linear(steps, y, (least, np.inf), "bvls")
        for y in coordinates.transform(outlines)
    )
    assert_allclose(
        nearest_numbers(coordinates, outlines)[0].outline, [f.x.cumsum() for f in fits], atol=1e-8
    )
