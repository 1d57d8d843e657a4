"""The fuzzy F test against a plain and slow implementation of the manual's formulas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import pyfuzzysim as fs
from tests.helpers import MODEL

pytestmark = pytest.mark.filterwarnings("ignore:.*(skewed|fewer than five|leverage)")

ROW = np.arange(45)
PLAIN = pd.DataFrame({"a": ROW // 2 % 3, "x": np.cos(ROW), "row": ROW})
# Clusters of one to nine rows, so that some have more rows than the design has columns.
PLAIN["cluster"] = np.arange(9).repeat(np.arange(1, 10))[ROW * 7 % 45]
DATA = PLAIN.assign(y=MODEL.sample_for(PLAIN, shift="x", knots=2, rng=1))


def inverse_root(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return vectors / np.sqrt(values) @ vectors.T


def slow_test(points, term, others, clusters):
    """Return the sum of squares, F, its two degrees of freedom and the p-value."""
    design = np.column_stack([term, others])
    rest = np.eye(len(points)) - design @ np.linalg.pinv(design)
    z = linalg.orth(term - others @ np.linalg.lstsq(others, term, rcond=None)[0])
    q = z.shape[1]
    members = [np.flatnonzero(clusters == each) for each in np.unique(clusters)]
    adjusted = [inverse_root(rest[np.ix_(g, g)]) @ z[g] for g in members]
    scores = [a.T @ (rest @ points)[g] for a, g in zip(adjusted, members, strict=True)]
    variance = sum(s @ s.T for s in scores)
    t = np.trace(points.T @ z @ np.linalg.inv(variance) @ z.T @ points) / q

    white = [(inverse_root(variance) @ s).ravel() for s in scores]
    f = q**2 / (sum(np.outer(w, w) for w in white) ** 2).sum()
    # Pustejovsky and Tipton's degrees of freedom: match the variance of V to a Wishart's.
    p = [rest[:, g] @ a for a, g in zip(adjusted, members, strict=True)]
    total = 0
    for first in p:
        for second in p:
            products = first.T @ second
            total += (products * products.T).sum() + np.trace(products) ** 2
    eta = q * (q + 1) / total * f / q
    statistic = t * (eta - q + 1) / eta
    sum_sq = ((z.T @ points) ** 2).sum()
    return sum_sq, statistic, f, eta - q + 1, stats.f.sf(statistic, f, eta - q + 1)


@pytest.mark.parametrize("theta", [1 / 3, 6])
@pytest.mark.parametrize("cluster", ["row", "cluster"])
def test_the_table_follows_the_manuals_formulas(cluster, theta):
    fit = fs.lm("y ~ C(a) + x", DATA[["y", "a", "x", cluster]], cluster=cluster, theta=theta)
    points = np.asarray(fs.embed(DATA["y"], theta=theta))
    levels = np.eye(3)[DATA["a"]]
    line = np.c_[np.ones(45), DATA["x"]]
    total = ((points - points.mean(axis=0)) ** 2).sum()
    for name, term, others in [("C(a)", levels[:, 1:], line), ("x", line[:, 1:], levels)]:
        sum_sq, *test = slow_test(points, term, others, DATA[cluster].to_numpy())
        assert_allclose(fit.anova().loc[name], [sum_sq, sum_sq / total, *test], rtol=1e-8)
    residuals = np.linalg.lstsq(np.c_[levels, DATA["x"]], points, rcond=None)[1].sum()
    assert fit.r_squared == pytest.approx(1 - residuals / total)
    assert fit.theta == theta


@pytest.mark.parametrize("of", ["width", "a4"])
def test_a_coefficient_is_that_test_on_one_characteristic(of):
    values = getattr(DATA["y"].fs, of).to_numpy(float)[:, np.newaxis]
    x, ones = DATA[["x"]].to_numpy(), np.ones((45, 1))
    _, statistic, _, df, pvalue = slow_test(values, x, ones, DATA["cluster"].to_numpy())
    slope = np.polyfit(x[:, 0], values[:, 0], 1)[0]
    se = abs(slope) / np.sqrt(statistic)
    found = fs.lm("y ~ x", DATA, cluster="cluster").coefficients(of, confidence=0.8).loc["x"]
    assert_allclose(found, [slope, se, df, *stats.t.interval(0.8, df, slope, se), pvalue])


def slow_variance(points, z, rest, clusters):
    members = [np.flatnonzero(clusters == each) for each in np.unique(clusters)]
    scores = [(inverse_root(rest[np.ix_(g, g)]) @ z[g]).T @ (rest @ points)[g] for g in members]
    return sum(each @ each.T for each in scores)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["C(a)", "x"])
def test_two_labels_take_the_least_statistic_and_the_larger_pvalue(name, seed):
    data = PLAIN.assign(first=ROW % 6, second=ROW // 9)
    data["y"] = MODEL.sample_for(data, shift=np.sin(data["first"] * seed), knots=2, rng=seed)
    fit = fs.lm(
        "y ~ C(a) + x", data[["y", "a", "x", "first", "second"]], cluster=["first", "second"]
    )
    levels, line = np.eye(3)[data["a"]], np.c_[np.ones(45), data["x"]]
    term, others = (levels[:, 1:], line) if name == "C(a)" else (line[:, 1:], levels)
    rest = np.eye(45) - np.c_[term, others] @ np.linalg.pinv(np.c_[term, others])
    z = linalg.orth(term - others @ np.linalg.lstsq(others, term, rcond=None)[0])
    labels = [data[each].to_numpy() for each in ("first", "second")]

    def by_two_labels(points):
        a, b, cells = (
            slow_variance(points, z, rest, c) for c in [*labels, labels[0] * 9 + labels[1]]
        )
        variances = [each for each in (a, b, a + b - cells) if np.linalg.eigvalsh(each)[0] > 0]
        t = [np.trace(points.T @ z @ np.linalg.inv(each) @ z.T @ points) for each in variances]
        alone = [slow_test(points, term, others, each) for each in labels]
        tests = [(f * min(t) / own, *df) for (_, f, *df, _), own in zip(alone, t[:2], strict=True)]
        return max(([*each, stats.f.sf(*each)] for each in tests), key=lambda each: each[-1])

    assert_allclose(fit.anova().loc[name][2:], by_two_labels(np.asarray(fs.embed(data["y"]))))
    if name == "x":
        statistic, _, df, _ = by_two_labels(data["y"].fs.width.to_numpy(float)[:, np.newaxis])
        found = fit.coefficients("width").loc["x"]
        assert_allclose([(found["estimate"] / found["se"]) ** 2, found["df"]], [statistic, df])
