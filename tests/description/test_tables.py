"""Describing a table of several items with gaps."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.description.reliability import _with_intervals

SURVEY = fs.make_survey(60, rng=1)
ITEMS = ["q1", "q2", "q3", "q4", "q5"]
# Shrout and Fleiss's six targets and four judges
JUDGED = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7.0]]
)
few_rows = pytest.mark.filterwarnings("ignore:.*intervals miss")


def fuzzy(values):
    return pd.DataFrame(values).apply(fs.to_fuzzy)


def test_describe_has_a_row_for_each_item_and_group():
    table = fs.describe(SURVEY, by="arm")
    assert table.index.names == ["item", "arm"]
    assert table["missing"].sum() == SURVEY.isna().sum().sum() > 0
    for item in ITEMS:
        alone = fs.describe(SURVEY[["arm", item]].dropna(), by="arm")
        assert_frame_equal(table.loc[item].iloc[:, :-1], alone.iloc[:, :-1])
    assert_allclose(fs.var(SURVEY), [SURVEY[item].var() for item in ITEMS])


def test_squared_distances_add_over_items_and_a_gap_gives_nan():
    squares = sum(fs.distance_matrix(SURVEY[item]) ** 2 for item in ITEMS)
    points = fs.embed(SURVEY, alphas=3).to_numpy()
    assert_allclose(fs.distance_matrix(SURVEY) ** 2, squares)
    assert_allclose(((points[:, np.newaxis] - points) ** 2).sum(axis=-1), squares, atol=1e-9)
    assert squares.isna().all(axis=1).equals(SURVEY.isna().any(axis=1))


@few_rows
def test_on_crisp_numbers_agreement_is_psychs():
    # R: psych::ICC(judged), and PyPI's krippendorff.alpha(judged.T)
    expected = [0.165741768405, 0.289763779528, 0.714840714841, 0.909315542377, 0.147308]
    assert_allclose(fs.agreement(fuzzy(JUDGED + 1e6))["estimate"], expected, rtol=3e-6)
    # R: psych::alpha(judged), its r.drop and alpha.drop
    items = fs.item_analysis(fuzzy(JUDGED))
    assert_allclose(
        items["item_total"], [0.805787370352, 0.859304050960, 0.844479282223, 0.790203664657]
    )
    assert_allclose(
        items["alpha_if_dropped"], [0.883392226148, 0.866504854369, 0.871548619448, 0.917874396135]
    )


@few_rows
def test_with_gaps_agreement_is_hendersons():
    gaps = JUDGED.copy()
    gaps[0, 1] = gaps[3, 2] = gaps[5, 0] = np.nan
    # From least squares on dummy columns for the things and the raters.
    found = fs.agreement(fuzzy(gaps))["estimate"]
    assert_allclose(found[:3], [0.253497, 0.331919, 0.771157], atol=5e-7)
    assert found["cronbach_alpha"] == pytest.approx(4 * 0.771157 / (1 + 3 * 0.771157))


def identical_raters():
    same = SURVEY["q1"].dropna().head(12).reset_index(drop=True)
    return pd.DataFrame({rater: same.drop(rater) for rater in range(3)}).sort_index()


def test_identical_raters_agree_fully_whatever_their_gaps():
    with pytest.warns(fs.ReliabilityWarning, match="as much as they can"):
        assert_allclose(fs.agreement(identical_raters())["estimate"], 1)
    assert_allclose(fs.item_analysis(identical_raters())["item_total"], 1)


def test_correlations_that_contradict_each_other_stay_within_bounds():
    up = np.arange(5.0)
    gap = np.full(5, np.nan)
    table = fuzzy(np.c_[np.r_[up, up, gap], np.r_[up, gap, up], np.r_[gap, up, -up / 9]])
    with warnings.catch_warnings(action="ignore"):
        found = fs.item_analysis(table)
    # The correlations 1, 1 and -1 have the eigenvalues 2, 2 and -1. Without the last, they halve.
    correlations = np.array([[2, 1, 1], [1, 2, -1], [1, -1, 2]]) / 2
    deviations = np.sqrt(fs.var(table).to_numpy())
    matrix = correlations * np.outer(deviations, deviations)
    expected = matrix[0, 1:].sum() / np.sqrt(matrix[0, 0] * matrix[1:, 1:].sum())
    assert found["item_total"][0] == pytest.approx(expected)
    assert (found[["item_total", "alpha_if_dropped"]] <= 1).all(axis=None)


@few_rows
@pytest.mark.parametrize("unit", [1e-200, 1e-80, 1e80, 1e200])
@pytest.mark.parametrize("function", [fs.item_analysis, fs.agreement, fs.corr, fs.cronbach_alpha])
def test_reliability_is_the_same_at_any_scale(function, unit):
    assert_allclose(function(SURVEY[ITEMS] * unit), function(SURVEY[ITEMS]))


def test_raters_who_share_no_row_need_not():
    table = fs.make_survey(40, rng=2)[ITEMS[:4]].dropna().reset_index(drop=True)
    first = table.index < 15
    table.loc[first, ["q1", "q2"]] = pd.NA
    table.loc[~first, ["q3", "q4"]] = pd.NA
    with warnings.catch_warnings(action="ignore"):
        found = fs.agreement(table).loc["icc3", "estimate"]
    # Two studies with raters of their own: the sums of squares of both are pooled.
    things = error = 0
    for pair in (table.loc[first, ["q3", "q4"]], table.loc[~first, ["q1", "q2"]]):
        one, other = (np.asarray(fs.embed(pair[name], alphas=3)) for name in pair)
        things += (one + other).var(axis=0).sum() * len(pair)
        error += (one - other).var(axis=0).sum() * len(pair)
    assert found == pytest.approx((things - error) / (things + error))


@few_rows
@pytest.mark.parametrize(("confidence", "theta"), [(0.95, 1 / 3), (0.7, 4)])
def test_the_intervals_are_those_of_leaving_out_each_row(confidence, theta):
    table = fs.make_survey(25, rng=2)[ITEMS]
    assert table.isna().any().any()
    table.loc[1:, "q5"] = pd.NA  # so that one row takes a rater with it

    def logs(values):
        shares = values.to_numpy()[[0, 1, 2, 4]]
        return np.log((1 + 4 * shares) / (1 - shares))

    whole = fs.agreement(table, confidence=confidence, theta=theta)
    others = [table.drop(at).dropna(axis=1, how="all") for at in range(25)]
    each = [logs(fs.agreement(rest, theta=theta)["estimate"]) for rest in others]
    reach = stats.t.ppf((1 + confidence) / 2, 24) * np.sqrt(24 * np.var(each, axis=0))
    assert_allclose(logs(whole["ci_high"]) - logs(whole["estimate"]), reach)
    assert_allclose(logs(whole["estimate"]) - logs(whole["ci_low"]), reach)


def test_an_item_that_runs_the_other_way_is_named_and_the_advice_works():
    table = SURVEY.assign(q4=10 - SURVEY.q4)
    with pytest.warns(fs.ReliabilityWarning, match=r"\['q4'\] seem to run against"):
        assert fs.item_analysis(table)["item_total"]["q4"] < 0
    assert_frame_equal(
        fs.item_analysis(table.assign(q4=0 + 10 - table.q4)), fs.item_analysis(SURVEY)
    )


def test_comparing_curves_reads_one_upside_down():
    # x's lower arm is 0, 3, 4 at 0, 0.25, 1, and y's is 2 + alpha. At 1 - h, x is 4 - 4h/3.
    x = fs.FuzzyNumber.from_cuts([0, 0.25, 1], [0, 3, 4], [5, 5, 5])
    assert fs.compare(x, (2, 3, 9))["necessity"].item() == pytest.approx(10 / 13)


@pytest.mark.parametrize("reversed_items", [["q1", "q2"], ["q3", "q4"]])
def test_of_two_equal_camps_the_one_without_the_first_item_is_named(reversed_items):
    table = SURVEY[ITEMS[:4]].assign(**{item: 10 - SURVEY[item] for item in reversed_items})
    with pytest.warns(fs.ReliabilityWarning, match=r"\['q3', 'q4'\] seem to run against"):
        fs.item_analysis(table)


def test_why_a_correlation_or_an_agreement_is_nan():
    table = fuzzy([[1, 5, 2], [2, 5, np.nan], [4, 5, np.nan]])
    with pytest.warns(
        fs.ReliabilityWarning, match="1 never varies in those rows; 2 shares under 2"
    ):
        fs.corr(table)
    chain = fuzzy([[1, 2, np.nan, np.nan], [np.nan, 4, 3, np.nan], [np.nan, np.nan, 7, 9]])
    with pytest.warns(fs.ReliabilityWarning, match="too few rows have several answers"):
        fs.agreement(chain)
    with pytest.raises(ValueError, match="3 rows with two answers; got 2"):
        fs.agreement(fuzzy([[1, 2], [3, 5], [4, np.nan]]))


@pytest.mark.parametrize("kind", ["clean", "one far row", "skewed"])
def test_agreement_warns_where_a_few_rows_or_a_long_tail_weigh_much(kind):
    chances = (np.arange(40) + 0.5) / 40
    things = stats.expon.ppf(chances) if kind == "skewed" else stats.norm.ppf(chances)
    values = things[:, np.newaxis] + 0.5 * np.sin(np.arange(120) ** 2).reshape(40, 3)
    values[20] += np.array([-4, 0, 4]) * (kind == "one far row")
    with warnings.catch_warnings(record=True, action="always") as said:
        fs.agreement(fuzzy(values))
    assert len(said) == (kind != "clean")


def test_a_row_with_one_answer_counts_for_all_but_krippendorff():
    table = SURVEY[ITEMS].dropna()
    lone = table.copy()
    lone.loc[lone.index[:3], ITEMS[1:]] = pd.NA
    found = fs.agreement(lone)
    assert found["n"].tolist() == [len(table)] * 4 + [len(table) - 3]
    assert_allclose(found.iloc[-1], fs.agreement(table[3:]).iloc[-1])


def test_two_rows_that_make_up_the_jackknife_have_a_concentration_of_a_half():
    shares = np.full((1, 41), 0.5)
    shares[0, 1:3] = np.tanh(np.arctanh(0.5) + np.array([0.3, -0.3]))
    _, concentration = _with_intervals(shares, np.ones((1, 40), bool), 2, 0.95)
    assert concentration == pytest.approx(0.5)


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_cronbachs_alpha_does_not_depend_on_the_unit(unit):
    p = fs.to_fuzzy([(0, 1, 2), (1, 2, 5), (4, 4, 6)]) * unit
    # With q = 2 p, the variances are 1 and 4, and that of the sum is 9.
    assert fs.cronbach_alpha(pd.DataFrame({"p": p, "q": 2 * p})) == pytest.approx(2 * (1 - 5 / 9))
