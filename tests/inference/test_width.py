"""Location and width side by side, the balanced theta, and results that explain themselves."""

import dataclasses
import pickle
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim.inference.result import least_pvalue
from tests.helpers import METHODS, MODEL, crisp, rate_tolerance, widened_interval

pytestmark = pytest.mark.filterwarnings("ignore:.*(skewed|The shapes that)")
X, Y = (MODEL.sample_piecewise(14, 0, layout="numbers", rng=seed)["number"] for seed in (1, 2))
Y = 1.5 * Y
TABLE = pd.DataFrame({"arm": np.repeat(["new", "old"], 14), "person": np.arange(28) // 2})
TABLE["pain"] = pd.concat([X, Y], ignore_index=True)
TABLE["mood"] = 1e3 * MODEL.sample_for(TABLE, knots=0, rng=3) + fs.FuzzyNumber(0, 1)
QUICK = {"n_resamples": 99, "rng": 1}
PLAIN = TABLE.drop(columns="person")


def balanced_theta(*columns, about_zero=False):
    """Return the ratio of the variances of the cuts' centres and half-widths, on a fine grid."""
    levels = (np.arange(500) + 0.5) / 500
    cuts = [np.array([[each.cut(level) for level in levels] for each in own]) for own in columns]
    cuts = cuts[0] - cuts[1] if about_zero else np.concatenate(cuts) - np.concatenate(cuts).mean(0)
    return (cuts.sum(axis=-1) ** 2).mean() / (np.diff(cuts) ** 2).mean()


def test_means_and_differences_follow_each_design():
    result = fs.two_sample_test(PLAIN, by="arm", items="pain", confidence=0.9, **QUICK)
    assert_allclose([each.ends for each in result.means["mean"]], [X.mean().ends, Y.mean().ends])
    assert result.means["n"].to_dict() == {"new": 14, "old": 14}
    paired = fs.paired_test(X, Y, confidence=0.9, **QUICK).differences
    alone = fs.one_sample_test(X, (0, 1, 4), confidence=0.9, **QUICK).differences
    clustered = fs.two_sample_test(TABLE, by="arm", items="pain", cluster="person").differences
    for of, of_mu0 in {"expected_value": 1.5, "width": 2}.items():
        x, y = (getattr(each.fs, of).to_numpy(float) for each in (X, Y))
        assert_allclose(result.means[of], [x.mean(), y.mean()])
        welch = stats.ttest_ind(x, y, equal_var=False)
        expected = [x.mean() - y.mean(), *welch.confidence_interval(0.9), welch.pvalue]
        assert_allclose(result.differences.loc[of], expected)
        assert_allclose(paired.loc[of][1:3], widened_interval(x - y, 0.9))
        assert_allclose(alone.loc[of][1:3], widened_interval(x - of_mu0, 0.9))
        row = fs.lm("pain ~ arm", TABLE, cluster="person").coefficients(of).iloc[1]
        assert_allclose(
            clustered.loc[of], [*-row[["estimate", "ci_high", "ci_low"]], row["pvalue"]]
        )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shift", [0.9, 2.4])
def test_a_widened_interval_reaches_0_at_its_pvalue(sign, shift):
    x = crisp(sign * (stats.lognorm.ppf(np.arange(0.5, 30) / 30, 1) - shift))
    pvalue = fs.one_sample_test(x, 0, **QUICK).differences["pvalue"].iloc[0]
    result = fs.one_sample_test(x, 0, confidence=1 - pvalue, **QUICK)
    assert min(abs(result.ci_low), abs(result.ci_high)) < 1e-9


def test_several_groups_several_items_and_families():
    three = fs.k_sample_test(X, Y, X + 1, **QUICK).differences
    every_two = fs.pairwise_tests(X, Y, X + 1, n_resamples=999, rng=1)
    assert_allclose(three["ci_low"], every_two[["ci_low", "width_ci_low"]].to_numpy().ravel())
    assert fs.energy_test(X, Y, **QUICK).means is None
    joint = fs.two_sample_test(PLAIN, by="arm", items=["pain", "mood"], **QUICK)
    each = fs.item_tests(PLAIN, "arm", **QUICK)
    columns = ["width_difference", "width_ci_low", "width_ci_high", "width_pvalue"]
    for item in ("pain", "mood"):
        alone = fs.two_sample_test(PLAIN, by="arm", items=item, **QUICK)
        assert_frame_equal(joint.differences.loc[item], alone.differences)
        assert_frame_equal(joint.means.loc[item], alone.means)
        assert_allclose(each.loc[item, columns].astype(float), alone.differences.loc["width"])
    assert each["width_adjusted_pvalue"].min() == pytest.approx(2 * each["width_pvalue"].min())
    pairs = fs.pairwise_tests(X, Y, X + 1, paired=True, n_resamples=999, rng=1)
    single = fs.paired_test(X, Y, confidence=1 - 0.05 / 3, **QUICK)
    assert_allclose(pairs.loc[0, columns].astype(float), single.differences.loc["width"])
    # A shift leaves the widths as they were, but for rounding.
    assert_allclose(pairs.loc[1, columns].astype(float), [0, 0, 0, np.nan])


@pytest.mark.parametrize(
    "test",
    [
        *(partial(fs.two_sample_test, method=each) for each in (*METHODS, "permutation", "wald")),
        fs.k_sample_test,
        fs.energy_test,
        fs.dispersion_test,
    ],
)
def test_balanced_is_the_ratio_of_the_pooled_variances(test):
    found, expected = (test(X, Y, theta=t, **QUICK) for t in ("balanced", balanced_theta(X, Y)))
    assert found.statistic == pytest.approx(expected.statistic, rel=1e-4)
    assert found.pvalue == pytest.approx(expected.pvalue, rel=1e-4)


def test_balanced_for_one_sample_for_pairs_and_for_curves():
    curved = MODEL.sample(14, layout="numbers", rng=1)["number"]
    for test, theta in [
        (partial(fs.one_sample_test, X, (0, 1, 4)), balanced_theta(X)),
        (partial(fs.one_sample_test, curved, (0, 1, 4)), balanced_theta(curved)),
        (partial(fs.paired_test, X, Y), balanced_theta(X, Y, about_zero=True)),
    ]:
        found, expected = (test(theta=each, **QUICK) for each in ("balanced", theta))
        assert found.statistic == pytest.approx(expected.statistic, rel=1e-4)


def test_each_item_is_balanced_on_its_own():
    def between(items):
        result = fs.two_sample_test(PLAIN, by="arm", items=items, theta="balanced", **QUICK)
        return result.r_squared * 2 * sum(fs.var(PLAIN[each], theta=1e-30) for each in items)

    assert between(["pain", "mood"]) == pytest.approx(between(["pain"]) + between(["mood"]))


def test_a_term_is_balanced_by_the_residuals_of_its_null():
    data = PLAIN.assign(x=np.cos(np.arange(28)))
    fit = fs.lm("pain ~ arm + x", data, theta="balanced")
    assert fit.r_squared == pytest.approx(
        fs.lm("pain ~ arm + x", data, theta=balanced_theta(X, Y)).r_squared, rel=1e-4
    )
    # Neither a location nor a width that x explains changes the test of the arms.
    moved = data["pain"] + 50 * data["x"] + (2 + data["x"]) * fs.FuzzyNumber(-9, 9)
    again = fs.lm("pain ~ arm + x", data.assign(pain=moved), theta="balanced")
    assert_allclose(again.anova().loc["arm"][2:], fit.anova().loc["arm"][2:])
    assert_frame_equal(pickle.loads(pickle.dumps(fit)).anova(), fit.anova())
    wald = fs.two_sample_test(X, Y, method="wald", theta="balanced")
    assert fs.lm("pain ~ arm", data, theta="balanced").anova()["pvalue"].item() == pytest.approx(
        wald.pvalue
    )


@pytest.mark.parametrize("spread", [0, fs.FuzzyNumber(-0.1, 0, 0.7)])
def test_balanced_on_equal_widths_is_the_usual_test(spread):
    x, y = (fs.to_fuzzy(each.fs.a1) + spread for each in (X, Y))
    for test in (partial(fs.one_sample_test, mu0=(0, 1, 4)), partial(fs.paired_test, y=y)):
        assert test(x, theta="balanced", **QUICK).statistic == test(x, **QUICK).statistic
    with pytest.raises(ValueError, match="positive number or 'balanced'; got 'even'"):
        fs.two_sample_test(x, y, theta="even")


@pytest.mark.r("FuzzyResampling")
def test_r_gets_the_balanced_theta_as_a_number():
    test = partial(r_bridge.two_sample_test, X, Y, n_resamples=99, seed=1)
    assert test(theta="balanced").pvalue == test(theta=balanced_theta(X, Y)).pvalue


@pytest.mark.parametrize("method", ["classical", "permutation", "va"])
def test_a_balanced_study_sees_width_and_keeps_its_size(method):
    narrow = fs.RandomLRFI("N(5, 2)", "U(0, 1)", "U(0, 1)", "U(0, 1)", "U(0, 1)")
    wide = fs.RandomLRFI("N(5, 2)", *["U(0, 2)"] * 4)
    options = {"n": 30, "knots": 0, "test": "two_sample", "method": method, "n_resamples": 199}
    study = partial(fs.power_study, narrow, replications=300, progress=False, rng=1, **options)
    size, shifted = study(theta="balanced", shift=[0, 4])["rejection_rate"]
    assert size == pytest.approx(0.05, abs=rate_tolerance(0.05, 300))
    assert shifted > 0.99
    assert study(other=wide, theta="balanced")["rejection_rate"].item() > 0.99
    assert study(other=wide)["rejection_rate"].item() < 0.2


def test_a_printed_result_says_what_it_is_and_its_html_loses_nothing():
    result = fs.two_sample_test(
        PLAIN.replace("new", "<new>"), by="arm", items="pain", confidence=0.9, **QUICK
    )
    text = str(pickle.loads(pickle.dumps(result)))
    parts = [
        *("Two-sample bootstrap test", "pain", "<new> (n = 14) and old (n = 14)", "90% interval"),
        *("the means are equal", "<new> minus old", f"p = {result.pvalue:.3f}", "99 resamples"),
        *(f"{result.ci_low:.2f} to {result.ci_high:.2f}", f"{X.mean():.2f}"),
    ]
    assert [each for each in parts if each not in text] == []
    page = result._repr_html_()
    assert "<new>" not in page
    assert set(re.findall(r"[\w.]+", text)) <= set(re.findall(r"[\w.]+", page))
    assert b"pyfuzzysim.inference" not in pickle.dumps(result)


def test_a_sentence_claims_no_more_than_the_test_shows():
    same = fs.two_sample_test(X, X + 0.01, method="wald")
    assert (
        "did not give clear evidence of a difference in mean between x (n = 14)" in same.sentence()
    )
    assert "no difference" not in same.sentence()
    moved = fs.two_sample_test(X, X + 3, method="wald")
    interval = f"(95% CI {-moved.ci_high:.2f} to {-moved.ci_low:.2f})"
    assert f"lower for x than for y, by 3.00 {interval}" in moved.sentence()
    assert (
        "gave evidence of a difference in distribution"
        in fs.energy_test(X, X + 9, **QUICK).sentence()
    )
    assert (
        "(p < 0.001, all 16,384 permutations)"
        in fs.paired_test(X, X + 9, n_resamples=20_000).sentence()
    )
    older = fs.TestResult(1.0, 0.5, None, "two-sample", "classical", 9, (5, 5))
    assert "p = 0.500" in older.sentence()
    assert "Two-sample bootstrap" in str(older)


def test_a_models_summary_has_even_decimals():
    fit = fs.lm("pain ~ arm", PLAIN)
    assert str(fit.summary()) == str(fit)
    assert "need not be whole" in fit._repr_html_()
    intercept, slope = (
        line.split() for line in str(fit).splitlines() if line.startswith(("Inter", "arm["))
    )
    assert [len(each.partition(".")[2]) for each in intercept[1:6]] == [2, 2, 1, 2, 2]
    assert [len(each.partition(".")[2]) for each in slope[1:6]] == [2, 2, 1, 2, 2]


def test_a_printed_result_says_that_it_is_balanced():
    assert "widths weigh as much" in str(fs.two_sample_test(X, Y, theta="balanced", **QUICK))
    assert "widths weigh as much" not in str(fs.two_sample_test(X, Y, **QUICK))


def test_a_result_of_r_names_its_package_and_an_old_one_claims_no_confidence():
    of_r = fs.TestResult(1.0, 0.5, None, "two-sample in SAFD", "classical", 99, package="SAFD")
    assert "run in R's SAFD" in of_r.sentence()
    figures = {"difference": 1.0, "ci_low": 0.5, "ci_high": 1.5}
    old = fs.TestResult(1.0, 0.5, None, "two-sample", "classical", 99, **figures)
    assert "(CI 0.50 to 1.50)" in old.sentence()


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
def test_groups_that_differ_and_do_not_vary_have_an_infinite_effect():
    x, y = (fs.to_fuzzy([ends] * 6) for ends in [(1, 2, 4), (2, 4, 5)])
    result = fs.two_sample_test(x, y, method="permutation", rng=1)
    assert result.effect_size == -np.inf
    assert result.r_squared == 1


def of_widths(widths, **labels):
    ends = np.arange(len(widths))[:, np.newaxis] + np.outer(widths, [0, 1])
    return pd.DataFrame({"y": fs.to_fuzzy(ends), **labels})


WIDTHS = [1, 2, 4, 3, 5, 6, 10, 2, 2, 3, 4, 9]


def test_the_widths_of_three_groups_get_welchs_analysis_of_variance():
    # R: oneway.test(widths ~ factor(rep(1:3, 3:5)))$p.value
    table = of_widths(WIDTHS, group=np.repeat([1, 2, 3], [3, 4, 5]))
    result = fs.k_sample_test(table, "group", **QUICK)
    assert result.width_pvalue == pytest.approx(0.199962711268)
    assert "Equal widths:    p = 0.200" in str(result)


def test_the_widths_of_repeated_answers_get_the_test_of_their_changes():
    widths = np.tile(WIDTHS, 3) + np.sin(np.arange(36) ** 2) / 2 + np.arange(3).repeat(12) / 4
    table = of_widths(widths, time=np.arange(3).repeat(12), person=np.tile(np.arange(12), 3))
    model = fs.lm("y ~ C(time)", table.assign(y=fs.to_fuzzy(widths)), cluster="person")
    result = fs.k_sample_test(table, "time", cluster="person")
    assert result.width_pvalue == pytest.approx(model.anova()["pvalue"].item())
    assert re.search(r"\(F\([\d.]+, [\d.]+\) = ", result.sentence())
    # A person's own width drops out of a paired test.
    narrower = of_widths(widths - np.tile(WIDTHS, 3) + 1, time=table.time, person=table.person)
    first, second = (fs.paired_test(t, by="time", id="person", **QUICK) for t in (table, narrower))
    assert first.width_pvalue == pytest.approx(second.width_pvalue)


def test_the_least_exact_pvalue_counts_the_permutations_that_tie():
    # Of the 20 ways to split six numbers, a split and its mirror image have one statistic.
    with pytest.warns(fs.ReliabilityWarning, match="cannot reject"):
        result = fs.two_sample_test(X[:3], Y[:3], method="permutation")
    assert least_pvalue(result) == pytest.approx(2 / 20)


def test_a_result_that_has_no_sizes_names_its_groups_alone():
    result = dataclasses.replace(fs.two_sample_test(X, Y, **QUICK), sizes=())
    assert "between x and y" in result.sentence()
