import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, grid

N = fs.FuzzyNumber
X, Y = (MODEL.sample_piecewise(12, k, layout="numbers", rng=k)["number"] for k in (1, 3))


def test_the_closed_forms():
    assert (N(1, 4, 7) * N(3, 6, 9)).cut(0.5) == (11.25, 41.25)
    assert N(1, 2, 4) - N(1, 2, 4) == N(-3, 0, 3)
    assert (-2 * N(1, 2, 4)).levels == (0, 1)
    assert (1 / N(1, 3, 5)).cut(0.5) == (0.25, 0.5)
    assert (N(-1, 1, 2) ** 2).cut(0) == (0, 4)
    assert (N(-2, -1, 1) ** 3).cut(0) == (-8, 1)
    assert (N(1, 7, 11) ** 0.5).cut(0.5) == (2, 3)
    assert (2 ** N(0, 2, 4)).cut(0.5) == (2, 8)
    assert (
        str(abs(N(-3, 1, 1, 2)))
        == "{0: [0, 3], 0.3333333333333333: [0, 1.6666666666666667], 0.75: [0, 1.25], 1: [1, 1]}"
    )
    assert fs.transform(N(1, 2, 4), lambda x: -math.log2(x)).ends == (-2, -1, -1, 0)
    assert fs.hukuhara(X + Y, Y).fs.a1.to_numpy() == pytest.approx(X.fs.a1.to_numpy())


@pytest.mark.parametrize("dtype", ["float64", "Int64", "int64[pyarrow]"])
def test_plain_series_align_and_pass_their_gaps_on(dtype):
    column = fs.to_fuzzy(pd.Series([(1, 2, 4), (0, 1), None], list("abc")))
    weights = pd.Series([2, None, -1], list("cba"), dtype)
    for product in (column * weights, weights * column):
        assert product.tolist() == [N(-4, -2, -1), pd.NA, pd.NA]
    assert (weights + N(0, 1)).tolist() == [N(2, 3), pd.NA, N(-1, 0)]
    assert (np.float64(2) * N(0, 1), np.exp(column)["b"].ends[0]) == (N(0, 2), 1)


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (lambda x: 1 / x, "must not hold 0"),
        (lambda x: x**-1, "must not hold 0"),
        (lambda x: x**0.5, "no negative end"),
        (np.log, "must be finite"),
        (lambda x: fs.transform(x.dropna(), np.square), "must be monotone"),
        (lambda x: fs.hukuhara(x.dropna(), (0, 0, 4)), "No z has"),
    ],
)
def test_an_operation_with_no_result_names_the_number(operation, message):
    with pytest.raises(ValueError, match=rf"{message}.*\(-1.0, -1.0, 2.0, 2.0\), at \w+ 2\.$"):
        operation(fs.to_fuzzy([(1, 2, 9), None, (-1, 2)]))


@pytest.mark.parametrize(("ours", "pick"), [(fs.minimum, np.minimum), (fs.maximum, np.maximum)])
def test_extremes_and_abs_are_exact_between_the_operands_levels(ours, pick):
    (x, y, result, absolute) = (fs.alpha_cuts(each, 997) for each in (X, Y, ours(X, Y), abs(X)))
    for end in ("lower", "upper"):
        assert_allclose(result[end], pick(x[end], y[end]), atol=1e-14)
    assert_allclose(absolute["upper"], np.maximum(-x["lower"], x["upper"]), atol=1e-14)
    assert_allclose(absolute["lower"], np.abs(np.clip(0, x["lower"], x["upper"])), atol=1e-14)


@pytest.mark.r("FuzzyNumbers")
@pytest.mark.parametrize(
    ("typed", "ours"),
    [
        ("a + b", lambda a, b: a + b),
        ("a - b", lambda a, b: a - b),
        ("a * b", lambda a, b: a * b),
        ("a / (b + 9)", lambda a, b: a / (b + 9)),
        ("(a + 9)^3", lambda a, b: (a + 9) ** 3),
        ("FuzzyNumbers::fapply(a, exp)", lambda a, b: np.exp(a)),
    ],
)
def test_arithmetic_agrees_with_fuzzynumbers(typed, ours, r):
    x, y = (r_bridge.to_fuzzy_numbers(fs.alpha_cuts(each, 21)) for each in (X, Y))
    theirs = r_bridge.from_r(r(f"Map(function(a, b) {typed}, x, y)", x=x, y=y))
    for end in ("lower", "upper"):
        assert_allclose(fs.alpha_cuts(ours(X, Y), 21)[end], theirs[end], rtol=1e-12, atol=1e-12)


def test_compare_on_trapezoids_has_the_closed_forms():
    ex, ey = np.sort(np.random.default_rng(1).normal(size=(2, 200, 4)), axis=-1)
    (a, b, c, d), (p, q, s, t) = ex.T, ey.T
    expected = [
        (d - p) / (d - c + q - p),
        (d - s) / (d - c + t - s),
        (b - p) / (b - a + q - p),
        (b - s) / (b - a + t - s),
    ]
    table = fs.compare(fs.to_fuzzy(ex), fs.to_fuzzy(ey)).drop(columns="sample_id")
    assert_allclose(table.T, np.clip(expected, 0, 1), atol=1e-12)
    assert fs.compare((35, 37, 44, 50), (30, 44, 46, 54))["strict_possibility"][0] == pytest.approx(
        2 / 7
    )
    assert fs.compare(N(1), N(1)).iloc[0, 1:].tolist() == [1, 0, 1, 0]


def test_compare_on_polygons_follows_dubois_and_prades_definitions():
    points = np.linspace(-8, 8, 40_001)
    x, y = (fs.membership(each, points)["membership"].to_numpy().reshape(12, -1) for each in (X, Y))
    reached, not_passed = (
        np.maximum.accumulate(y, axis=1),
        np.maximum.accumulate(y[:, ::-1], axis=1)[:, ::-1],
    )
    expected = [np.minimum(x, reached).max(axis=1), np.minimum(x, 1 - not_passed).max(axis=1)]
    expected += [
        np.maximum(1 - x, reached).min(axis=1),
        np.maximum(1 - x, 1 - not_passed).min(axis=1),
    ]
    assert_allclose(fs.compare(X, Y).drop(columns="sample_id").T, expected, atol=5e-3)


def test_frames_give_frames_with_their_originals():
    x = MODEL.sample(3, 3, rng=1).assign(rater="p")
    result = fs.transform(x, np.exp)
    assert_allclose(grid(result, "original")[:, 0], np.exp(grid(x, "original")[:, 0]))
    assert set(result["rater"]) == {"p"}
