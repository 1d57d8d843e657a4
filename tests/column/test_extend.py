"""The extension principle for any function, and means with fuzzy weights."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import pyfuzzysim as fs
from tests.helpers import X_ENDS, assert_nested, ends, grid

X, Y = (
    fs.to_fuzzy(X_ENDS).set_axis(list("abcde")),
    fs.to_fuzzy(X_ENDS[::-1] + 0.5).set_axis(list("abcde")),
)


def outline(column):
    return np.hstack([grid(fs.alpha_cuts(column, 21), end) for end in ("lower", "upper")])


@pytest.mark.parametrize(
    "f", [lambda x, y: x * y, lambda x, y: x - 2 * y, lambda x, y: x**2 + abs(y), np.maximum]
)
def test_it_is_the_operators_where_each_argument_occurs_once(f):
    assert_allclose(outline(fs.extend(f, X, Y[::-1])), outline(f(X, Y)), atol=1e-8)


@pytest.mark.parametrize(
    "f",
    [
        lambda x, y: np.sin(x) * np.cos(y) + x / 9,
        lambda x, y: (1 - x) ** 2 + 5 * (y - x**2) ** 2,
        lambda x, y: x * y * np.exp(-(x**2 + y**2) / 9),
    ],
)
def test_it_is_at_least_the_range_on_a_fine_grid_and_hardly_more(f):
    result, shares = fs.extend(f, X, Y, alphas=3), np.linspace(0, 1, 801)
    assert_nested(fs.unnest(result))
    for row, level in product(X.index, (0, 0.5, 1)):
        (a, b), (c, d) = X[row].cut(level), Y[row].cut(level)
        values = f(*np.meshgrid(a + (b - a) * shares, c + (d - c) * shares))
        excess = np.subtract(result[row].cut(level), [values.min(), values.max()]) * [-1, 1]
        assert (excess >= -1e-7).all()
        assert (excess <= 1e-3 * np.ptp(values) + 1e-12).all()


def test_gaps_plain_columns_and_single_numbers():
    weights = pd.Series([1, np.nan, 2, 3, 4], X.index)
    result = fs.extend(lambda x, w, one: x * w + one, X, weights, "(0, 1)")
    assert result.isna().tolist() == [False, True, False, False, False]
    assert_allclose(
        outline(result.dropna()), outline((X * weights + fs.FuzzyNumber(0, 1)).dropna())
    )


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (math.exp, r"vectorised.*np\.vectorize.*row 'a'"),
        (lambda x: x - x.mean(), "on its own"),
        (lambda x: np.sqrt(x + 1), "finite.*nan.*row 'c'"),
        (lambda x: 1 / (x + 0.7), "finite.*row 'c'"),
        (lambda x: np.log(abs(x + 0.7)), "finite.*row 'c'"),
        (np.vectorize(lambda x: math.log(x + 1)), "math domain error|expected a.*row 'c'"),
    ],
)
def test_a_bad_function_is_named_with_the_first_row(f, message):
    with pytest.raises(ValueError, match=message):
        fs.extend(f, X)


def test_transform_names_extend():
    with pytest.raises(ValueError, match=r"fs\.extend"):
        fs.transform(X, np.sin)


def test_fuzzy_weights_give_the_range_over_all_corners():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            name: fs.to_fuzzy(np.sort(rng.uniform(-3, 9, (9, 3)).clip(low)))
            for name, low in (("x", -9), ("w", 0))
        }
    )
    table["g"] = [0, 1] * 4 + [1]
    means = fs.nest(fs.mean(table, weights="w", by="g"), by="g")["number"]
    for (group, own), level in product(table.groupby("g"), (0, 0.5, 1)):
        corners = np.array([w for w in product(*own.w.fs.cut(level).to_numpy()) if any(w)])
        averages = corners @ own.x.fs.cut(level).to_numpy() / corners.sum(axis=1, keepdims=True)
        assert_allclose(means[group].cut(level), [averages[:, 0].min(), averages[:, 1].max()])


def test_a_weighted_mean_stays_within_the_scores():
    x, w = (
        fs.to_fuzzy([(5, 7, 9), (7, 9, 10), (3, 5, 7)]),
        fs.to_fuzzy([(1, 3, 5), (5, 7, 9), (3, 5, 7)]) / 10,
    )
    assert_allclose(
        ends(fs.mean(x, weights=w[::-1]), "support_core")[0, [0, 3]], [61 / 13, 120 / 13]
    )
    for bad, message in ((w - 0.2, "negative.*sample_id 0"), (w * 0, "all be 0")):
        with pytest.raises(ValueError, match=message):
            fs.mean(x, weights=bad)


def test_a_kink_across_the_axes_does_not_stop_the_search():
    result = fs.extend(lambda x, y: abs(x - y) + 0.1 * (x + y), (0, 1), (0.3, 1.7))
    assert_allclose(ends(result)[0], [0.06, 0.06, 1.87, 1.87], atol=1e-8)
    # The profit on stocking q, where d is sold, is greatest where q is nearest the most of d.
    profit = fs.extend(lambda q, d: 5 * np.minimum(q, d) - 4 * q, X, Y, alphas=5)
    for row, level in product(X.index, np.linspace(0, 1, 5)):
        demand = Y[row].cut(level)[1]
        stock = np.clip(demand, *X[row].cut(level))
        assert profit[row].cut(level)[1] == pytest.approx(5 * min(stock, demand) - 4 * stock)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_on_the_largest_of_some_planes_it_is_linear_programming(count):
    rng = np.random.default_rng(count)
    slopes, heights = rng.normal(size=(count + 2, count)), rng.normal(size=count + 2)
    columns = [fs.to_fuzzy(np.sort(rng.normal(0, 2, (12, 4)))) for _ in range(count)]

    def f(*values):
        return (np.stack(np.broadcast_arrays(*values), axis=-1) @ slopes.T + heights).max(axis=-1)

    result = fs.extend(f, *columns, alphas=3)
    assert_nested(fs.unnest(result))
    for row, level in product(range(12), (0, 0.5, 1)):
        bounds = [column[row].cut(level) for column in columns] + [(None, None)]
        planes = np.c_[slopes, -np.ones(count + 2)]
        least = optimize.linprog(np.eye(count + 1)[-1], planes, -heights, bounds=bounds).fun
        assert result[row].cut(level)[0] == pytest.approx(least, abs=1e-6)


def test_two_kinks_that_meet_in_three_arguments():
    def f(x, y, z):
        return abs(x - y) + abs(y - z) + 0.01 * (x + y + z)

    assert ends(fs.extend(f, (0, 1), (0.3, 1.7), (-1, 0.9)))[0, 0] == pytest.approx(0.009, abs=1e-8)
