"""Tests on a study's table: items, gaps, ids, and what a result reports."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import crisp, widened_interval

pytestmark = pytest.mark.filterwarnings("ignore:.*skewed")

SURVEY = fs.make_survey(40, rng=3)
ITEMS = ["q1", "q2", "q3", "q4", "q5"]
COMPLETE = SURVEY.dropna()
LONG = SURVEY.melt(["person", "arm"], ["q1", "q2"], "item", "answer").sample(frac=1, random_state=1)
A, B = np.random.default_rng(1).normal([[0], [1]], [[1], [2]], (2, 15))
QUICK = {"n_resamples": 199, "rng": 1}


def reported(result):
    return result.difference, result.ci_low, result.ci_high, result.effect_size


def test_on_crisp_numbers_a_result_reports_the_t_intervals_and_cohens_d():
    pooled = np.sqrt((14 * A.var(ddof=1) + 9 * B[:10].var(ddof=1)) / 23)
    gap, welch = A.mean() - B[:10].mean(), stats.ttest_ind(A, B[:10], equal_var=False)
    result = fs.two_sample_test(crisp(A), crisp(B[:10]), confidence=0.9, **QUICK)
    assert_allclose(reported(result), [gap, *welch.confidence_interval(0.9), gap / pooled])
    assert_allclose(result.r_squared, stats.pearsonr(np.r_[A, B[:10]], np.arange(25) < 15)[0] ** 2)
    expected = [
        (A - B).mean(),
        *widened_interval(A - B),
        (A - B).mean() / (A - B).std(ddof=1),
    ]
    assert_allclose(reported(fs.paired_test(crisp(A), crisp(B), **QUICK)), expected)
    assert_allclose(reported(fs.one_sample_test(crisp(A - B + 3), "3", **QUICK)), expected)
    assert result.to_frame().loc[0, ["groups", "n"]].tolist() == ["x vs y", 25]
    assert "Effect size" in result._repr_html_()


@pytest.mark.parametrize(
    "test",
    [fs.two_sample_test, fs.k_sample_test, fs.energy_test, fs.dispersion_test, fs.epistemic_test],
)
def test_samples_labels_and_a_series_give_one_result(test):
    x, y = (own.q1 for _, own in SURVEY.groupby("arm"))
    options = {"nan_policy": "omit", **QUICK}
    results = [
        test(x, y, **options),
        test(x.dropna(), y.dropna(), **QUICK),
        test(SURVEY, by="arm", items="q1", **options),
        test(SURVEY.q1, by=SURVEY.arm[::-1], **options),
    ]
    assert len({(each.statistic, each.pvalue, each.sizes) for each in results}) == 1


def test_a_joint_statistic_adds_the_items_squared_distances():
    (_, x), (_, y) = COMPLETE.groupby("arm")
    between = sum(fs.distance(x[q].mean(), y[q].mean()).item() ** 2 for q in ITEMS)
    within = sum(x[q].var() / len(x) + y[q].var() / len(y) for q in ITEMS)
    result = fs.two_sample_test(SURVEY, "arm", items=ITEMS, nan_policy="omit", **QUICK)
    assert result.statistic == pytest.approx(between / within)
    assert (result.groups, result.difference) == (("control", "treated"), None)


def test_long_and_wide_tables_pair_alike():
    options = {"nan_policy": "omit", **QUICK}
    wide = fs.paired_test(SURVEY, items=["q1", "q2"], **options)
    assert wide.sizes[0] == len(SURVEY.dropna(subset=["q1", "q2"]))
    for other in (
        fs.paired_test(LONG, by="item", id="person", **options),
        fs.paired_test(LONG.dropna(), by="item", id="person", **options),
        fs.paired_test(SURVEY.q1, SURVEY.q2[::-1], **options),
    ):
        assert_allclose([other.statistic, *reported(other)], [wide.statistic, *reported(wide)])
    pairs = fs.pairwise_tests(LONG, "item", paired=True, id="person", **options)
    assert_allclose(
        pairs.loc[0, ["difference", "ci_low", "ci_high"]].astype(float), reported(wide)[:3]
    )


def test_item_tests_are_each_items_test_with_holms_adjustment():
    options = {"nan_policy": "omit", "method": "wald"}
    table = fs.item_tests(SURVEY, "arm", **options)
    own = np.array([fs.two_sample_test(SURVEY, by="arm", items=q, **options).pvalue for q in ITEMS])
    assert_allclose(table["pvalue"], own)
    assert table["n"].tolist() == SURVEY[ITEMS].count().tolist()
    holm = np.maximum.accumulate(np.sort(own) * [5, 4, 3, 2, 1]).clip(max=1)
    assert_allclose(np.sort(table["adjusted_pvalue"]), holm)


GAP = COMPLETE.assign(q1=COMPLETE.q1.where(COMPLETE.person != COMPLETE.person.iloc[2]))


@pytest.mark.parametrize(
    ("call", "message", "advice"),
    [
        (partial(fs.two_sample_test, COMPLETE, by="arm"), "items='q1'", {"items": "q1"}),
        (
            partial(fs.k_sample_test, COMPLETE, "arm", items="q9"),
            "which has.*'q5'.*got 'q9'",
            {"items": "q5"},
        ),
        (
            partial(fs.item_tests, GAP, "arm"),
            "first in 'q1'.*nan_policy='omit'",
            {"nan_policy": "omit"},
        ),
        (
            partial(fs.paired_test, LONG.dropna(), by="item", nan_policy="omit"),
            "name it in id=",
            {"id": "person"},
        ),
        (
            partial(fs.paired_test, LONG.dropna(), by="item", id="arm"),
            "id must not repeat",
            {"id": "person", "nan_policy": "omit"},
        ),
        (
            partial(fs.describe, SURVEY.assign(q2=SURVEY.q2[:0])),
            "none to 'q2'.*items=",
            {"items": ["q1", "q3"]},
        ),
    ],
)
def test_an_error_names_the_cause_and_its_advice_works(call, message, advice):
    with pytest.raises(ValueError, match=message):
        call()
    assert call(**advice) is not None


@pytest.mark.parametrize("method", ["classical", "permutation", "wald"])
def test_an_item_that_cannot_be_tested_is_nan_and_is_not_counted(method):
    table = fs.make_survey(40, rng=1)[["arm", "q1", "q2"]].dropna()
    more = table.assign(
        same=fs.FuzzyNumber(1, 2, 3),
        nobody=table["q1"].where(table.index < 0),
        one_arm=table["q1"].where(table["arm"] == "control"),
    )
    options = {"method": method, "nan_policy": "omit", "rng": 1}
    with pytest.warns(fs.ReliabilityWarning, match="The result is NaN") as said:
        found = fs.item_tests(more, "arm", **options)
    assert [str(each.message).split("'")[1] for each in said] == ["same", "nobody", "one_arm"]
    assert found["pvalue"].isna().tolist() == [False, False, True, True, True]
    expected = fs.item_tests(table, "arm", **options)
    assert_frame_equal(found.head(2), expected, check_dtype=False)
    with pytest.warns(fs.ReliabilityWarning, match="nobody"):
        fs.item_tests(more, "arm", items=["q1", "nobody"], method=method)
    with pytest.raises(ValueError, match="no variance"):
        fs.item_tests(more, "arm", items=["same"], method=method)


def test_holms_pvalue_stands_after_the_plain_one():
    columns = fs.item_tests(COMPLETE, "arm", method="wald").columns.tolist()
    assert columns[columns.index("pvalue") + 1] == "adjusted_pvalue"


@pytest.mark.parametrize(("count", "named"), [(2, "'t0'; 't1': "), (7, "'t4'; and more: ")])
def test_a_warning_that_items_share_names_five_of_them(count, named):
    tied = crisp(np.r_[np.zeros(3), 1, np.full(3, 5), 4])
    table = fs.nest(tied)[[]].assign(arm=np.repeat(["a", "b"], 4))
    for place in range(count):
        table[f"t{place}"] = fs.nest(tied)["number"]
    with pytest.warns(fs.ReliabilityWarning) as said:
        fs.item_tests(table, "arm", method="classical", n_resamples=999, rng=1)
    assert sum(named in str(each.message) for each in said) == 1
