"""Crossed and nested rows: allowing for them, and noticing them where they change a test."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import signal, stats

import pyfuzzysim as fs
from pyfuzzysim.clusters import evidence as dependence
from pyfuzzysim.clusters.wald import Design
from tests.helpers import rate_tolerance

SPREAD = fs.FuzzyNumber(-1, 0, 2)


def with_answers(table, values):
    return table.assign(y=fs.to_fuzzy(values) + SPREAD)


def crossed(seed, raters=12, stimuli=12):
    """Raters in two arms judge stimuli of two kinds, and neither has an effect."""
    rng = np.random.default_rng(seed)
    rater, stimulus = np.indices((raters, stimuli)).reshape(2, -1)
    table = pd.DataFrame({"rater": rater, "stimulus": stimulus})
    table = table.assign(arm=rater % 2, kind=stimulus % 2, team=rater // 2)
    effects = rng.normal(size=raters)[rater] + rng.normal(size=stimuli)[stimulus]
    return with_answers(table, effects + rng.normal(size=len(table)))


def advice_of(call, *arguments, **options):
    """Return the result, and what a warning says to pass as cluster=."""
    with warnings.catch_warnings(record=True, action="always") as said:
        result = call(*arguments, **options)
    found = re.search(
        r"ass cluster=(.*?)(\. |, and put)", " ".join(str(each.message) for each in said)
    )
    return result, found and found[1]


def test_two_labels_keep_the_size_where_cells_hold_several_rows():
    # Taking single rows for the cells would reject 10% of these true nulls.
    rng, count = np.random.default_rng(1), 3000
    rater, stimulus, time = np.indices((20, 20, 2)).reshape(3, -1)
    change = time - 0.5
    slopes = rng.normal(size=(count, 20))[:, rater] + rng.normal(size=(count, 20))[:, stimulus]
    cells = 3 * rng.normal(size=(count, 400))[:, 20 * rater + stimulus]
    y = (cells + 0.3 * change * slopes + 0.5 * rng.normal(size=cells.shape))[..., np.newaxis]
    design = Design(np.c_[np.ones(800), change], np.array([rater, stimulus]))
    term = (design.basis.T @ change / np.linalg.norm(change))[:, np.newaxis]
    rate = (design.test(term, y, design.residuals(y)).pvalue <= 0.05).mean()
    assert rate == pytest.approx(0.05, abs=rate_tolerance(0.05, count))


@pytest.mark.filterwarnings("ignore:.*(skewed|so alike|fewer than five clusters)")
def test_the_tests_and_the_model_take_two_labels_alike():
    table, both = crossed(1), ["rater", "stimulus"]
    fit = fs.lm("y ~ kind", table, cluster=both)
    result = fs.two_sample_test(table, by="kind", cluster=(table["stimulus"], "rater"))
    assert_allclose([result.statistic, *result.df, result.pvalue], fit.anova().iloc[0, 2:])
    ends = fit.coefficients().loc["kind", ["ci_high", "ci_low"]]
    assert_allclose([result.ci_low, result.ci_high], -ends)
    assert fs.item_tests(table, "kind", cluster=both)["pvalue"].item() == pytest.approx(
        result.pvalue
    )
    assert "rater (12 clusters) and stimulus (12 clusters)" in str(fit)
    for nested in (["rater", "team"], ["team", "rater"], ["team", "team"]):
        assert_frame_equal(*(fs.lm("y ~ kind", table, cluster=c).anova() for c in (nested, "team")))


def test_bad_labels_are_named():
    table = crossed(1)
    for call in (partial(fs.lm, "y ~ kind"), partial(fs.two_sample_test, by="kind")):
        with pytest.raises(ValueError, match=r"one label, or a list of two; got \['rater', 'stim"):
            call(table, cluster=["rater", "stimulus", "team"])
        with pytest.raises(ValueError, match="got 'absent'"):
            call(table, cluster=["rater", "absent"])
        with pytest.warns(fs.ReliabilityWarning, match="'rater' has fewer than five values, 4"):
            call(crossed(1, 4)[["y", "kind", "rater", "stimulus"]], cluster=["stimulus", "rater"])
    table.loc[3, "stimulus"] = np.nan
    with pytest.raises(ValueError, match="stimulus must not be missing; got 1"):
        fs.two_sample_test(table, by="kind", cluster=["rater", "stimulus"])
    assert advice_of(fs.lm, "y ~ kind", table, cluster=["rater", "stimulus"])[0].n_dropped == 1


@pytest.mark.parametrize(
    ("formula", "cluster", "advice"),
    [
        ("y ~ kind", "rater", {"rater", "stimulus"}),
        ("y ~ kind", None, {"stimulus"}),
        ("y ~ arm + kind", None, {"rater", "stimulus"}),
        ("y ~ 1", None, {"rater", "stimulus"}),
        ("y ~ arm + kind", ["rater", "stimulus"], None),
    ],
)
def test_the_advice_names_every_label_that_is_needed(formula, cluster, advice):
    table = crossed(2).drop(columns="team")
    # Fixed effects, as twelve random ones can come out too small to matter.
    effects = np.sin(table["rater"] ** 2) + np.cos(table["stimulus"] ** 2)
    table = with_answers(table, 1.5 * effects + np.random.default_rng(1).normal(size=144))
    _, written = advice_of(fs.lm, formula, table, cluster=cluster)
    assert (written and set(re.findall(r"\w+", written))) == advice
    if written:
        assert advice_of(fs.lm, formula, table, cluster=eval(written))[1] is None


def schools(seed, scatter=1):
    rng = np.random.default_rng(seed)
    person = np.arange(96).repeat(3)
    table = pd.DataFrame({"person": person, "school": person // 8, "arm": person // 8 % 2})
    effects = scatter * rng.normal(size=12)[person // 8] + rng.normal(size=96)[person]
    return with_answers(table, effects + rng.normal(size=288))


def raters(seed, scatter=1):
    rng = np.random.default_rng(seed)
    rater = np.arange(8).repeat(15)
    table = pd.DataFrame({"rater": rater, "arm": rater % 2})
    return with_answers(table, scatter * rng.normal(size=8)[rater] + rng.normal(size=120))


def trial(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"age": rng.integers(20, 50, 200), "arm": rng.permutation(200) % 2})
    return with_answers(table, table["age"] / 5 + rng.normal(size=200))


def series(seed, correlation=0.6, name="day"):
    values = signal.lfilter([1], [1, -correlation], np.random.default_rng(seed).normal(size=120))
    table = with_answers(pd.DataFrame({name: range(120), "arm": np.arange(120) // 60}), values)
    return table.sample(frac=1, random_state=seed)


@pytest.mark.parametrize(
    ("draw", "options", "rate"),
    [
        (
            lambda seed: crossed(seed).drop(columns="arm").rename(columns={"kind": "arm"}),
            {"cluster": "rater"},
            1,
        ),
        (schools, {"cluster": "person"}, 1),
        (raters, {}, 1),
        (series, {}, 1),
        # The F test of a label that has no effect has a size of 0.1.
        (partial(schools, scatter=0), {"cluster": "person"}, 0.1),
        (partial(raters, scatter=0), {}, 0.1),
        (trial, {}, 0.01),
        (partial(series, correlation=0), {}, 0.01),
    ],
)
def test_how_often_the_check_warns(draw, options, rate):
    count = 60
    test = partial(fs.two_sample_test, by="arm", method="wald", **options)
    share = np.mean([advice_of(test, draw(seed))[1] is not None for seed in range(count)])
    assert share == pytest.approx(rate, abs=rate_tolerance(min(rate, 0.99), count))


@pytest.mark.parametrize("ratio", [0.299, 0.301])
def test_a_label_counts_where_it_hides_three_tenths_of_the_variance(ratio):
    # For one mean, L balanced values of m rows and the one-way F, the hidden variance over that in
    # use is (m - 1) (F - 1) / m times N / ((L - 1) F + N - L).
    values, rows = 10, 40
    count = values * rows
    each = (rows - 1) / rows * count
    f = (each + ratio * (count - values)) / (each - ratio * (values - 1))
    label = np.arange(values).repeat(rows)
    within = np.tile([1.0, -1], count // 2) * np.sqrt((count - values) / count)
    residuals = within + np.where(label % 2, 1, -1) * np.sqrt(f * (values - 1) / count)
    estimates = dependence.Estimates.of_groups(residuals, np.zeros(count, int))
    own = dependence.Label.of_column("label", label.astype(str).astype(object))
    found = dependence._evidence(estimates, own, label, [])
    assert found == pytest.approx(1 if ratio < 0.3 else stats.f.sf(f, values - 1, count - values))


def test_what_cannot_be_a_cluster_is_passed_over():
    table = raters(1)
    one_sample = partial(fs.one_sample_test, mu0=0, method="wald")
    assert advice_of(one_sample, table)[1] == "'rater'"
    assert advice_of(one_sample, table.set_index("rater").rename_axis(None))[1] == "table.index"
    for rater in (table["rater"] // 2, table["rater"] + 0.5, None):
        assert advice_of(one_sample, table.assign(rater=rater))[1] is None
    assert advice_of(one_sample, table[::7])[1] is None
    assert advice_of(one_sample, table.assign(rater=table["rater"].where(table["rater"] < 5)))[1]


def test_three_labels_and_paired_changes():
    rng = np.random.default_rng(1)
    labels = np.indices((6, 6, 6)).reshape(3, -1)
    table = pd.DataFrame(labels.T, columns=["a", "b", "c"])
    table = with_answers(table, np.sin(2.0 * labels).sum(axis=0) + 0.3 * rng.normal(size=216))
    with pytest.warns(
        fs.ReliabilityWarning, match=r"cluster=\['.', '.'\], and put '.' in the form"
    ):
        fs.lm("y ~ 1", table)
    wide = raters(1).assign(before=SPREAD)
    assert advice_of(fs.paired_test, wide, items=["y", "before"], n_resamples=9)[1] == "'rater'"


@pytest.mark.parametrize("as_index", [False, True])
def test_the_advice_on_a_series_in_time_works(as_index):
    table = series(1)
    if as_index:
        table = table.set_axis(pd.to_datetime(table.pop("day").to_numpy(), unit="D"))
    with pytest.warns(fs.ReliabilityWarning, match="each row is like the one before") as said:
        fs.lm("y ~ arm", table)
    exec(re.search(r"as by (.*), and pass", str(said[0].message))[1], {"table": table, "pd": pd})
    fit, advice = advice_of(fs.lm, "y ~ arm", table, cluster="block")
    assert (fit.n_clusters, advice) == (6, None)


def test_serial_correlation_counts_only_in_time_and_where_it_changes_the_test():
    assert advice_of(fs.lm, "y ~ day", series(1))[1] == "'block'"
    assert advice_of(fs.lm, "y ~ arm", series(1, name="height"))[1] is None
    assert advice_of(fs.lm, "y ~ arm", series(1).eval("arm = day % 2"))[1] is None
    assert advice_of(fs.lm, "y ~ arm", series(1, -0.6))[1] is None


def test_a_crossed_label_is_judged_by_the_two_way_f_test_on_its_cells():
    rater, stimulus, _ = np.indices((8, 6, 2)).reshape(3, -1)
    values = np.sin(np.arange(96) ** 2) + np.cos(3 * rater) / 9 + 0.6 * np.sin(2 * stimulus)
    cells = values.reshape(8, 6, 2).mean(axis=2)
    left = cells - cells.mean(axis=0) - cells.mean(axis=1, keepdims=True) + cells.mean()
    f = 8 * cells.mean(axis=0).var(ddof=1) / ((left**2).sum() / 35)
    estimates = dependence.Estimates.of_groups(values, np.zeros(96, int))
    label = dependence.Label.of_column("stimulus", stimulus)
    found = dependence._evidence(estimates, label, stimulus, [rater])
    assert found == pytest.approx(stats.f.sf(f, 5, 35))


def test_a_trend_in_an_unused_age_is_no_dependence_and_a_small_table_shows_none():
    age = np.arange(12).repeat(6) + 20
    table = with_answers(pd.DataFrame({"age": age}), age + np.tile([-1, 1], 36))
    assert advice_of(fs.lm, "y ~ 1", table)[1] is None
    small = with_answers(pd.DataFrame({"rater": np.arange(20) // 4}), np.arange(20) // 4 * 9.0)
    assert advice_of(fs.lm, "y ~ 1", small)[1] == "'rater'"
    assert advice_of(fs.lm, "y ~ 1", small[1:])[1] is None


@pytest.mark.parametrize("unit", [1, 1e-120, 1e120])
def test_a_label_with_gaps_is_still_noticed_in_any_unit(unit):
    table = raters(1, scatter=3).astype({"rater": "Int64"})
    table.loc[::10, "rater"] = pd.NA
    table["y"] *= unit
    assert advice_of(fs.two_sample_test, table, by="arm", method="wald")[1] == "'rater'"


def test_a_label_is_noticed_beside_clusters_that_it_hardly_crosses():
    # Each person answers in one school, but a few have moved, so the labels are not nested.
    table = schools(1, scatter=3)
    table.loc[::60, "school"] = (table["school"][::60] + 2) % 12
    assert "school" in advice_of(fs.lm, "y ~ arm", table, cluster="person")[1]


@pytest.mark.parametrize(("sign", "advice"), [(1, None), (-1, "'site'")])
def test_a_paired_test_looks_for_dependence_in_the_changes(sign, advice):
    site = np.arange(10).repeat(6)
    effects = 3 * np.sin(site**2)
    noise = np.random.default_rng(1).normal(size=(2, 10, 6))
    before, after = (noise - noise.mean(axis=2, keepdims=True)).reshape(2, -1)
    table = pd.DataFrame({"site": site, "before": fs.to_fuzzy(effects + before) + SPREAD})
    table["after"] = fs.to_fuzzy(sign * effects + after) + SPREAD
    assert advice_of(fs.paired_test, table, items=["before", "after"], rng=1)[1] == advice


def own_widths(seed, share):
    """Twenty people give ten triangles each. Only the widths have this `share` by the person."""
    rng = np.random.default_rng(seed)
    person = np.arange(20).repeat(10)
    centres = rng.normal(size=(20, 10))
    centres = (centres - centres.mean(axis=1, keepdims=True)).ravel()
    scores = share**0.5 * rng.normal(size=20)[person] + (1 - share) ** 0.5 * rng.normal(size=200)
    ends = centres[:, np.newaxis] + np.outer(np.exp(0.3 * scores), [-1, 0, 1])
    return pd.DataFrame({"y": fs.to_fuzzy(ends), "arm": person % 2, "person": person})


def paired_with_even_widths(table):
    before = fs.to_fuzzy(np.zeros(len(table))) + SPREAD
    return fs.paired_test(table.assign(before=before), items=["y", "before"], n_resamples=9)


@pytest.mark.parametrize(
    "call",
    [
        partial(fs.two_sample_test, by="arm", method="wald"),
        partial(fs.item_tests, by="arm", method="wald"),
        paired_with_even_widths,
        lambda table: fs.lm("y ~ arm", table).coefficients("width"),
        partial(fs.lm, "y ~ arm", theta="balanced"),
    ],
)
def test_people_with_widths_of_their_own_are_noticed_wherever_their_answers_lie(call):
    assert advice_of(call, own_widths(1, share=0.5))[1] == "'person'"
    assert advice_of(call, own_widths(1, share=0))[1] is None


def test_widths_of_their_own_need_no_warning_with_clusters_or_where_they_hardly_count():
    table = own_widths(1, share=0.5)
    with pytest.warns(fs.ReliabilityWarning, match="^The widths seem to be dependent"):
        fs.two_sample_test(table, by="arm", method="wald")
    assert advice_of(fs.two_sample_test, table, by="arm", cluster="person")[1] is None
    assert advice_of(lambda: fs.lm("y ~ arm", table).coefficients())[1] is None


def test_widths_that_differ_only_by_rounding_show_no_dependence():
    table = own_widths(1, share=0)
    centres = fs.characteristics(table["y"])["expected_value"].to_numpy()
    reach = 1 + 2.0**-50 * (table["person"].to_numpy() % 3)
    table["y"] = fs.to_fuzzy(np.c_[centres - reach, centres, centres + reach])
    assert advice_of(fs.two_sample_test, table, by="arm", method="wald")[1] is None


def test_widths_add_few_false_alarms_and_leave_few_silent_errors():
    count = 300
    test = partial(fs.two_sample_test, by="arm", method="wald")
    alarms = [advice_of(test, own_widths(seed, share=0))[1] is not None for seed in range(count)]
    assert np.mean(alarms) <= 0.01 + rate_tolerance(0.01, count)

    def width_pvalue(table):
        return test(table).differences.loc["width", "pvalue"]

    found = [advice_of(width_pvalue, own_widths(seed, share=0.2)) for seed in range(count)]
    silent = [pvalue <= 0.05 and advice is None for pvalue, advice in found]
    assert np.mean(silent) <= 0.05 + rate_tolerance(0.05, count)


def own_effects(seed, scatter):
    """Twenty people answer ten times under each of two conditions, whose mean effect is 0."""
    rng = np.random.default_rng(seed)
    person, trial = np.indices((20, 20)).reshape(2, -1)
    table = pd.DataFrame({"person": person, "condition": trial % 2})
    effects = scatter * rng.normal(size=20)[person] * (table["condition"] - 0.5)
    return with_answers(table, 0.3 * rng.normal(size=20)[person] + effects + rng.normal(size=400))


@pytest.mark.parametrize(
    "call", [partial(fs.two_sample_test, by="condition"), partial(fs.lm, "y ~ condition")]
)
def test_people_with_effects_of_their_own_are_noticed_in_a_comparison_within_them(call):
    assert advice_of(call, own_effects(1, scatter=1.5))[1] == "'person'"
    assert advice_of(call, own_effects(1, scatter=1.5), cluster="person")[1] is None
    assert advice_of(call, own_effects(1, scatter=0))[1] is None


def test_effects_of_their_own_are_noticed_beside_a_cluster_that_crosses_them():
    table = own_effects(1, scatter=1.5).assign(stimulus=np.tile(np.arange(20) // 2, 20))
    advice = advice_of(fs.lm, "y ~ condition", table, cluster="stimulus")[1]
    assert advice == "['stimulus', 'person']"


@pytest.mark.parametrize("scatter", [0, 1])
def test_the_check_of_effects_keeps_the_silent_errors_and_the_false_alarms_low(scatter):
    count = 300
    test = partial(fs.two_sample_test, by="condition", method="wald")
    found = [advice_of(test, own_effects(seed, scatter)) for seed in range(count)]
    silent = [result.pvalue <= 0.05 and advice is None for result, advice in found]
    assert np.mean(silent) <= 0.05 + rate_tolerance(0.05, count)
    if not scatter:
        alarms = [advice is not None for _, advice in found]
        assert np.mean(alarms) <= 0.01 + rate_tolerance(0.01, count)


def test_effects_of_their_own_are_judged_against_the_variance_of_the_cluster_in_use():
    # The people's effects add about 20 / 20 to the variance, and the stimuli's 38 / 10.
    table = own_effects(1, scatter=0).assign(stimulus=np.tile(np.arange(20) // 2, 20))
    effects = 9 * (table["person"] % 2 - 0.5) + 2.15 * (table["stimulus"] - 4.5)
    table["y"] += effects * (table["condition"] - 0.5)
    assert advice_of(fs.lm, "y ~ condition", table, cluster="stimulus")[1] is None


def test_a_series_that_is_nearly_a_random_walk_is_noticed():
    values = signal.lfilter([1], [1, -0.97], np.random.default_rng(1).normal(size=1000))
    table = with_answers(pd.DataFrame({"time": np.arange(1000)}), values)
    assert advice_of(fs.one_sample_test, table, SPREAD, method="wald")[1] == "'block'"
