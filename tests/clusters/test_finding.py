"""The clusters that a table shows: which are found, and that every call uses them."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.clusters import evidence
from pyfuzzysim.clusters.wald import Design
from tests.clusters.designs import SPREAD, found_by, raters, schools, series, with_answers
from tests.helpers import rate_tolerance

pytestmark = pytest.mark.filterwarnings("ignore:.*skewed")


def crossed(seed, raters=12, stimuli=12):
    """Raters in two arms judge stimuli of two kinds, and neither has an effect."""
    rng = np.random.default_rng(seed)
    rater, stimulus = np.indices((raters, stimuli)).reshape(2, -1)
    table = pd.DataFrame({"rater": rater, "stimulus": stimulus})
    table = table.assign(arm=rater % 2, kind=stimulus % 2, team=rater // 2)
    effects = rng.normal(size=raters)[rater] + rng.normal(size=stimuli)[stimulus]
    return with_answers(table, effects + rng.normal(size=len(table)))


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


@pytest.mark.filterwarnings("ignore:.*(are alike|fewer than five clusters)")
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


@pytest.mark.filterwarnings("ignore:.*are alike")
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
    assert fs.lm("y ~ kind", table, cluster=["rater", "stimulus"]).n_dropped == 1


@pytest.mark.parametrize("formula", ["y ~ kind", "y ~ arm + kind", "y ~ 1"])
@pytest.mark.parametrize("names", [("rater", "stimulus"), ("a", "b")])
def test_crossed_labels_are_found_whatever_they_are_called(formula, names):
    table = (
        crossed(2).drop(columns="team").rename(columns={"rater": names[0], "stimulus": names[1]})
    )
    assert found_by(fs.lm, formula, table) == set(names)
    assert_frame_equal(*(fs.lm(formula, table, cluster=c).anova() for c in (None, list(names))))
    assert found_by(fs.lm, formula, table, cluster=False) == set()


def test_given_clusters_stay_and_the_result_doubts_them():
    with pytest.warns(fs.ReliabilityWarning, match="share a value of 'stimulus' are alike"):
        result = fs.two_sample_test(crossed(2), by="kind", cluster="rater")
    assert (result.clusters, result.clusters_found) == ("rater (12 clusters)", False)
    assert "'stimulus' are alike" in result.sentence()


def trial(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"age": rng.integers(20, 50, 200), "arm": rng.permutation(200) % 2})
    return with_answers(table, table["age"] / 5 + rng.normal(size=200))


@pytest.mark.parametrize(
    ("draw", "names"),
    [
        (schools, {"school"}),
        (partial(schools, scatter=0), {"school"}),
        (partial(raters, scatter=0), {"rater"}),
        (lambda seed: raters(seed, 0).rename(columns={"rater": "q"}), {"q"}),
        (trial, set()),
        (partial(series, correlation=0), set()),
    ],
)
@pytest.mark.filterwarnings("ignore:.*fewer than five clusters")
def test_a_label_within_the_groups_is_always_a_cluster_and_an_age_never(draw, names):
    for seed in range(5):
        assert found_by(fs.two_sample_test, draw(seed), by="arm", method="wald") == names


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
    estimates = evidence.Estimates.of_groups(residuals, np.zeros(count, int), compared=True)
    found = evidence.pvalue_of_levels(estimates, label, [])
    assert found == pytest.approx(1 if ratio < 0.3 else stats.f.sf(f, values - 1, count - values))


def test_what_cannot_be_a_cluster_is_passed_over():
    table = raters(1)
    one_sample = partial(fs.one_sample_test, mu0=0, method="wald")
    assert found_by(one_sample, table) == {"rater"}
    assert found_by(one_sample, table.set_index("rater")) == {"rater"}
    for rater in (table["rater"] // 2, table["rater"] + 0.5, None):
        assert found_by(one_sample, table.assign(rater=rater)) == set()
    assert found_by(one_sample, table[::15]) == set()
    assert found_by(one_sample, table.rename(columns={"rater": "component"})) == set()


def test_a_town_is_no_cluster_but_the_result_says_that_its_rows_are_alike():
    table = raters(1, scatter=3).rename(columns={"rater": "town"})
    with pytest.warns(fs.ReliabilityWarning, match="share a value of 'town' are alike"):
        result = fs.one_sample_test(table, 0, rng=1)
    assert result.pvalue == fs.one_sample_test(table, 0, cluster=False, rng=1).pvalue
    assert "'town'" in str(result)


def test_three_labels_are_refused():
    labels = np.indices((6, 6, 6)).reshape(3, -1)
    table = pd.DataFrame(labels.T, columns=["a", "b", "c"])
    noise = np.random.default_rng(1).normal(size=216)
    table = with_answers(table, np.sin(2.0 * labels).sum(axis=0) + 0.3 * noise)
    with pytest.raises(ValueError, match=r"^cluster must be given, as the rows are alike by 'a'"):
        fs.lm("y ~ 1", table)


@pytest.mark.parametrize("as_index", [False, True])
def test_a_series_in_time_is_refused_with_advice_that_works(as_index):
    table = series(1)
    if as_index:
        table = table.set_axis(pd.to_datetime(table.pop("day").to_numpy(), unit="D"))
    with pytest.raises(ValueError, match="each row is like the one before") as said:
        fs.lm("y ~ arm", table)
    assert fs.lm("y ~ arm", table, cluster=False).clusters is None
    exec(re.search(r"as by (.*), and pass", str(said.value))[1], {"table": table, "pd": pd})
    with pytest.warns(fs.ReliabilityWarning, match="fewer than five clusters"):
        assert fs.lm("y ~ arm", table, cluster="block").n_clusters == 6


def test_serial_correlation_counts_only_in_time_and_where_it_changes_the_test():
    with pytest.raises(ValueError, match="series in time"):
        fs.lm("y ~ day", series(1))
    for table in (series(1, name="height"), series(1).eval("arm = day % 2"), series(1, -0.6)):
        assert fs.lm("y ~ arm", table).clusters is None


def test_a_crossed_label_is_judged_by_the_two_way_f_test_on_its_cells():
    rater, stimulus, _ = np.indices((8, 6, 2)).reshape(3, -1)
    values = np.sin(np.arange(96) ** 2) + np.cos(3 * rater) / 9 + 0.6 * np.sin(2 * stimulus)
    cells = values.reshape(8, 6, 2).mean(axis=2)
    left = cells - cells.mean(axis=0) - cells.mean(axis=1, keepdims=True) + cells.mean()
    f = 8 * cells.mean(axis=0).var(ddof=1) / ((left**2).sum() / 35)
    estimates = evidence.Estimates.of_groups(values, np.zeros(96, int), compared=True)
    found = evidence.pvalue_of_levels(estimates, stimulus, [rater])
    assert found == pytest.approx(stats.f.sf(f, 5, 35))


@pytest.mark.parametrize("unit", [1, 1e-120, 1e120])
def test_a_label_with_gaps_is_found_in_any_unit(unit):
    table = raters(1, scatter=3).astype({"rater": "Int64"})
    table.loc[::10, "rater"] = pd.NA
    table["y"] *= unit
    assert found_by(fs.one_sample_test, table, 0) == {"rater"}


@pytest.mark.parametrize(("sign", "names"), [(1, set()), (-1, {"site"})])
def test_a_paired_test_looks_for_dependence_in_the_changes(sign, names):
    site = np.arange(8).repeat(6)
    effects = 3 * np.sin(site**2)
    noise = np.random.default_rng(1).normal(size=(2, 8, 6))
    before, after = (noise - noise.mean(axis=2, keepdims=True)).reshape(2, -1)
    table = pd.DataFrame({"site": site, "before": fs.to_fuzzy(effects + before) + SPREAD})
    table["after"] = fs.to_fuzzy(sign * effects + after) + SPREAD
    assert found_by(fs.paired_test, table, items=["before", "after"], rng=1) == names


def own_widths(share):
    """Eight people give ten triangles each. Only the widths have this `share` by the person."""
    rng = np.random.default_rng(1)
    person = np.arange(8).repeat(10)
    centres = rng.normal(size=(8, 10))
    centres = (centres - centres.mean(axis=1, keepdims=True)).ravel()
    scores = share**0.5 * rng.normal(size=8)[person] + (1 - share) ** 0.5 * rng.normal(size=80)
    ends = centres[:, np.newaxis] + np.outer(np.exp(0.3 * scores), [-1, 0, 1])
    return pd.DataFrame({"y": fs.to_fuzzy(ends), "person": person})


@pytest.mark.parametrize("call", [partial(fs.one_sample_test, mu0=0), partial(fs.lm, "y ~ 1")])
def test_people_with_widths_of_their_own_are_clusters_wherever_their_answers_lie(call):
    assert found_by(call, own_widths(share=0.7)) == {"person"}
    assert found_by(call, own_widths(share=0)) == set()


def test_widths_that_differ_only_by_rounding_show_no_dependence():
    table = own_widths(share=0)
    centres = fs.characteristics(table["y"])["expected_value"].to_numpy()
    reach = 1 + 2.0**-50 * (table["person"].to_numpy() % 3)
    table["y"] = fs.to_fuzzy(np.c_[centres - reach, centres, centres + reach])
    assert found_by(fs.one_sample_test, table, 0, method="wald") == set()


def own_effects(scatter):
    """Eight people answer ten times under each of two conditions, whose mean effect is 0."""
    rng = np.random.default_rng(1)
    person, trial = np.indices((8, 20)).reshape(2, -1)
    table = pd.DataFrame({"person": person, "condition": trial % 2})
    effects = scatter * rng.normal(size=8)[person] * (table["condition"] - 0.5)
    return with_answers(table, 0.3 * rng.normal(size=8)[person] + effects + rng.normal(size=160))


@pytest.mark.parametrize(
    "call", [partial(fs.two_sample_test, by="condition"), partial(fs.lm, "y ~ condition")]
)
def test_people_with_effects_of_their_own_are_clusters_in_a_comparison_within_them(call):
    assert found_by(call, own_effects(scatter=3)) == {"person"}
    assert found_by(call, own_effects(scatter=0)) == set()


def test_two_samples_that_are_each_numbered_from_one_stay_independent():
    table = pd.DataFrame({"id": np.tile(np.arange(30), 2), "arm": np.arange(2).repeat(30)})
    noise = np.random.default_rng(1).normal(size=(2, 60))
    result = fs.two_sample_test(with_answers(table, noise[0]), by="arm", rng=1)
    assert result.sentence().endswith("The rows were taken as independent.")
    paired = with_answers(table, noise[0] + 2 * noise[1][table["id"]])
    assert found_by(fs.two_sample_test, paired, by="arm") == {"id"}


def test_a_few_schools_replace_their_pupils_in_a_mean():
    table = schools(1).query("school < 6").drop(columns="arm")
    assert found_by(fs.one_sample_test, table, 0) == {"school"}


@pytest.fixture(scope="module")
def replicats():
    return fs.load_dataset("replicats")


def test_replicats_is_clustered_by_expert_and_claim(replicats):
    result = fs.two_sample_test(replicats, by="replicated")
    named = fs.two_sample_test(replicats, by="replicated", cluster=["expert", "claim"])
    assert (result.ci_low, result.ci_high) == (named.ci_low, named.ci_high)
    assert "expert (25 clusters) and claim (25 clusters), found in the table" in str(result)
    assert "were lower for no than for yes" in result.sentence()
    assert "as found in the table" in result.sentence()
    assert "found" not in named.sentence()


def test_one_claim_is_compared_in_pairs(replicats):
    # R: t.test(before, after, paired = TRUE) of the expected values gives 4.15 to 12.73, p = .0004.
    result = fs.two_sample_test(replicats.query("claim == 104"), by="round")
    assert result.clusters == "expert (25 clusters)"
    assert_allclose([result.ci_low, result.ci_high], [4.15, 12.73], atol=0.005)
    assert result.differences["pvalue"].iloc[0] == pytest.approx(0.0004, abs=5e-5)


def test_standard_errors_allow_for_the_clusters(replicats):
    # lme4, crossed by expert and claim, gives 3.56; independent rows give 0.88.
    after = replicats.query("round == 'after'")
    assert fs.describe(after)["se"].item() == pytest.approx(3.56, rel=0.05)
    assert fs.describe(after, cluster=False)["se"].item() == pytest.approx(0.88, abs=0.005)
    ratio = fs.standard_error(after) / fs.standard_error(after, cluster=False, rng=1)
    assert ratio == pytest.approx(3.56 / 0.88, rel=0.1)


@pytest.mark.parametrize(
    "call",
    [
        partial(fs.two_sample_test, by="arm", method="permutation"),
        partial(fs.energy_test, by="arm"),
        partial(fs.dispersion_test, by="arm"),
        partial(fs.epistemic_test, by="arm"),
        fs.confidence_band,
        partial(fs.fit_originals, assume="core"),
    ],
)
def test_a_procedure_that_needs_independent_rows_refuses_clusters(call):
    with pytest.raises(ValueError, match=r"rater \(8 clusters\).*cluster=False"):
        call(raters(1, scatter=3))
    assert call(raters(1, scatter=0), cluster=False) is not None


def test_shuffled_people_are_paired_only_by_their_id():
    rng = np.random.default_rng(1)
    levels = 3 * rng.normal(size=30)
    people = pd.DataFrame({"person": np.arange(30)})
    a, b = (with_answers(people, levels + rng.normal(size=30) + shift) for shift in (0, 1))
    shuffled = b.sample(frac=1, random_state=1).reset_index(drop=True)
    for call in (fs.paired_test, fs.add, fs.distance):
        with pytest.raises(ValueError, match="id="):
            call(a, shuffled)
    assert fs.paired_test(a, shuffled, id="person", rng=1).difference == pytest.approx(
        fs.paired_test(a, b, rng=1).difference
    )
    assert_allclose(fs.distance(a, shuffled, id="person"), fs.distance(a, b))


def test_pairs_may_have_an_id_of_two_columns_and_clusters(replicats):
    result = fs.paired_test(replicats, by="round", id=["expert", "claim"])
    as_groups = fs.two_sample_test(replicats, by="round")
    assert result.clusters == as_groups.clusters
    assert result.pvalue == pytest.approx(as_groups.pvalue, rel=0.05)


def test_two_tables_with_different_indexes_are_refused_naming_id(replicats):
    after, before = (rows for _, rows in replicats.groupby("round", observed=True))
    with pytest.raises(ValueError, match="name it in id="):
        fs.paired_test(before, after)
