"""The one map from fuzzy numbers to points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyfuzzysim.core.coordinates import Coordinates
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
