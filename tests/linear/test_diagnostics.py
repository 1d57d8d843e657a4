"""When the linear model warns, and which rows its checks take together."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.clusters.terms import is_within_clusters
from pyfuzzysim.linear.anova import terms_of
from tests.helpers import widened_interval

ROW = np.arange(72)
NORMAL = stats.norm.ppf((ROW * 29 % 72 + 0.5) / 72)
SKEWED = stats.lognorm.ppf((ROW * 29 % 72 + 0.5) / 72, 1)
DATA = pd.DataFrame(
    {
        "a": np.array(list("abc"))[ROW % 3],
        "b": np.array(list("pqrs"))[ROW // 3 % 4],
        "x": np.cos(ROW),
        "six": ROW % 6,
        "seven": ROW % 7,
        "y": fs.to_fuzzy(NORMAL),
    }
)


def said_by(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as said:
        result = call(*arguments, **options)
    return result, " ".join(str(each.message) for each in said)


@pytest.mark.parametrize(
    ("term", "cells", "is_factor"),
    [
        ("a", DATA["a"], True),
        ("a:b", DATA["a"] + DATA["b"], True),
        ("I(x > 0)", DATA["x"] > 0, True),
        ("six", DATA["six"], True),
        ("seven", pd.qcut(DATA["seven"], 3), False),
        ("bs(x, df=3)", pd.qcut(DATA["x"], 3), False),
        ("a:x", DATA["a"] + pd.qcut(DATA["x"], 3).astype(str), False),
        ("a4(q)", pd.qcut(DATA["x"], 3), False),
    ],
)
def test_a_terms_cells_are_its_levels_or_the_thirds_of_its_covariate(term, cells, is_factor):
    fit, _ = said_by(fs.lm, f"y ~ {term}", DATA.assign(q=fs.to_fuzzy(DATA["x"])))
    found = terms_of(fit.arrays)[term]
    assert pd.factorize(found.cells)[0].tolist() == pd.factorize(cells)[0].tolist()
    assert found.is_factor == is_factor


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_what_can_be_estimated_does_not_rest_on_a_predictors_unit(unit):
    data = DATA.assign(x=DATA["x"] * unit, twice=2 * DATA["x"] * unit, z=np.sin(ROW) * unit)
    fit, _ = said_by(fs.lm, "y ~ x + twice + z", data)
    assert fit.coefficients()["estimate"].isna().tolist() == [False, True, True, False]
    tables = [
        said_by(fs.lm, f"y ~ {terms}", data)[0].anova() for terms in ("a:x + b:x", "b:x + a:x")
    ]
    assert_allclose(tables[0], tables[1][::-1])


@pytest.mark.parametrize("by", ["x", [], ["a", "x"]])
def test_adjusted_means_need_predictors(by):
    with pytest.raises(ValueError, match=r"by must name predictors, of \['a'\]"):
        fs.lm("y ~ a", DATA, cluster=False).means(by)


def test_other_bad_arguments_of_a_fit():
    fit = fs.lm("y ~ x + a", DATA, cluster=False)
    with pytest.raises(ValueError, match="216 groups, over the limit of 200"):
        fit.means(["x", "a"])
    with pytest.raises(TypeError, match="new must be a DataFrame"):
        fit.predict({"x": [1]})
    with pytest.raises(ValueError, match="must have a row with a value in each"):
        fs.lm("y ~ x", DATA.assign(x=np.nan))
    with pytest.raises(ValueError, match="got 2 for 'y ~ x'"):
        fs.lm("y ~ x", DATA.head(2))


def test_a_short_array_of_the_callers_is_an_option_and_a_long_one_a_column():
    edges, long = np.array([-0.5, 0.5]), np.sin(ROW)
    data = DATA.assign(x=DATA["x"].where(ROW != 3))
    found = fs.lm("y ~ np.digitize(x, edges) + long", data)
    plain = data.assign(x=np.digitize(data["x"], edges), z=long).drop(3)
    assert_allclose(found.anova(), fs.lm("y ~ x + z", plain).anova())
    assert found.arrays.formula.scope.keys() == {"edges", "long"}


@pytest.mark.parametrize(("clusters", "warns"), [(4, True), (5, False)])
def test_five_clusters_in_each_group_are_enough(clusters, warns):
    data = DATA.assign(person=ROW // 4, arm=clusters > ROW // 4)
    _, said = said_by(fs.lm, "y ~ arm + x", data, cluster="person")
    assert ("For 'arm': A group has fewer than five" in said) == warns
    assert "'x'" not in said


@pytest.mark.parametrize(("far", "warns"), [(5.5, False), (6.5, True)])
def test_a_leverage_over_a_half_names_its_row(far, warns):
    x = np.where(ROW == 9, far, DATA["x"])
    leverage = 1 / 72 + (far - x.mean()) ** 2 / (72 * x.var())
    _, said = said_by(fs.lm, "y ~ x", DATA.assign(x=x).set_axis(ROW + 100))
    assert (leverage > 0.5) == warns
    assert said.startswith(f"The row 109 has a leverage of {leverage:.2f}") == warns


@pytest.mark.parametrize(("share", "is_within"), [(0, True), (0.4, True), (0.6, False), (1, False)])
def test_a_term_lies_within_clusters_where_most_of_it_does(share, is_within):
    within, between = np.tile([1, -1], 36), np.tile([1, 1, -1, -1], 18)
    weights = np.sqrt(share) * between + np.sqrt(1 - share) * within
    assert is_within_clusters(ROW // 2, 7 * weights[:, np.newaxis]) == is_within


def test_skewed_changes_within_people_are_judged_as_one_sample():
    people = pd.DataFrame({"person": ROW.repeat(2), "time": np.tile(["before", "then"], 72)})
    changes = stats.lognorm.ppf((ROW + 0.5) / 72, 1.3)
    # The mean falls short of 0, is far short of it, lies beyond it, or is at it.
    for t, warns in [(-2.7, True), (-9, False), (2.7, False), (0, False)]:
        own = changes - changes.mean() + t * stats.sem(changes)
        table = people.assign(y=fs.to_fuzzy(np.c_[NORMAL, NORMAL + own].ravel()))
        fit, said = said_by(fs.lm, "y ~ time", table, cluster="person")
        assert ("For 'time': The numbers, or the changes" in said) == warns
        found, _ = said_by(fit.coefficients)
        assert_allclose(found.iloc[1][["ci_low", "ci_high"]], widened_interval(own))


def test_an_exact_fit_has_no_error_and_no_pvalue():
    fit, _ = said_by(fs.lm, "y ~ x", DATA.assign(y=fs.to_fuzzy(3 + 2 * DATA["x"])))
    assert fit.r_squared == 1
    assert fit.coefficients()["se"].tolist() == [0, 0]
    assert fit.coefficients()["pvalue"].isna().all()


def test_the_printed_model_counts_its_rows_and_clusters():
    data = DATA.assign(x=DATA["x"].where(ROW > 1), person=np.where(ROW == 5, np.nan, ROW // 2))
    assert "69 rows, clustered by person (35 clusters), 3 dropped" in str(
        fs.lm("y ~ x", data, cluster="person")
    )
    assert "\n72 rows, taken as independent\nR-squared" in str(fs.lm("y ~ x", DATA))


def test_a_term_that_would_take_hours_is_refused_at_once():
    rows = np.arange(5000)
    data = pd.DataFrame({"g": rows % 150, "id": rows // 2, "y": fs.to_fuzzy(np.sin(rows**2))})
    with pytest.raises(ValueError, match="149 columns, among 150 and on 2,500 rows or clusters"):
        fs.lm("y ~ C(g)", data, cluster="id")


def test_too_few_clusters_for_so_many_columns_give_nan():
    fit, said = said_by(fs.lm, "y ~ C(seven)", DATA.assign(c=ROW // 12), cluster="c")
    assert "too few clusters for so many columns" in said
    assert fit.anova()["pvalue"].isna().all()


def test_the_summary_shows_each_figure_to_its_own_decimals():
    fit = fs.lm("y ~ x", DATA[["y", "x"]].assign(y=DATA["y"] * 50 + 900))
    term, slope = (line.split() for line in str(fit).splitlines() if line.startswith("x "))
    figures = zip(fit.anova().iloc[0], [0, 3, 2, 2, 1, 3], strict=True)
    assert term[2:] == [f"{value:.{decimals}f}" for value, decimals in figures][1:]
    assert len(term[1].replace(".", "").lstrip("0")) == 4
    figures = zip(fit.coefficients().loc["x"], [1, 1, 1, 1, 1, 3], strict=True)
    assert slope[1:] == [f"{value:.{decimals}f}" for value, decimals in figures]
    assert "< 0.001" in str(fit)
    assert "Widths weigh" not in str(fit)
    assert "Widths weigh" in str(fs.lm("y ~ x", DATA[["y", "x"]], theta="balanced"))


@pytest.mark.parametrize("index", [ROW // 6, [ROW, ROW // 6]])
def test_an_index_with_no_name_gets_a_doubt_and_one_of_raters_is_a_cluster(index):
    data = pd.DataFrame({"y": fs.to_fuzzy(NORMAL + 2 * np.sin((ROW // 6) ** 2)).array}, index)
    assert re.search("the index'? are alike", said_by(fs.lm, "y ~ 1", data)[1])
    data.index.names = [*data.index.names[:-1], "rater"]
    assert fs.lm("y ~ 1", data).clusters == "rater (12 clusters)"


def test_a_skewed_mean_is_doubted_only_where_it_falls_just_short():
    data = pd.DataFrame({"arm": ROW % 2, "y": fs.to_fuzzy(np.where(ROW % 2, SKEWED, NORMAL))})
    own = SKEWED[1::2]
    low, high = widened_interval(own)
    for shift, warns in [
        (high + 0.01, True),
        (high + 9, False),
        (high - 0.01, False),
        (low - 0.01, False),
    ]:
        fit, _ = said_by(fs.lm, "y ~ C(arm)", data.assign(y=data["y"] - shift))
        assert ("intervals of [1] leave out 0" in said_by(fit.means, "arm")[1]) == warns
