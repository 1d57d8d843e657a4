"""The limits of the rule that finds clusters, each from both sides."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.clusters import evidence, finding
from pyfuzzysim.clusters.labels import Clusters
from tests.clusters.designs import found_by, raters, schools, series, with_answers
from tests.helpers import rate_tolerance

pytestmark = pytest.mark.filterwarnings("ignore:.*skewed")


def with_f_ratio(name, values, rows, f):
    """Return a balanced table whose label has exactly this one-way F."""
    count = values * rows
    label = np.arange(values).repeat(rows)
    within = np.tile([1.0, -1], count // 2) * np.sqrt((count - values) / count)
    levels = stats.zscore(np.arange(values), ddof=1) * np.sqrt(f / rows)
    return with_answers(pd.DataFrame({name: label}), within + levels[label])


def of_one_mean(values):
    return evidence.Estimates.of_groups(values, np.zeros(len(values), int), compared=True)


@pytest.mark.parametrize(("values", "names"), [(9, set()), (10, {"person"})])
def test_ten_people_are_clusters_with_no_evidence(values, names):
    assert found_by(fs.one_sample_test, with_f_ratio("person", values, 4, f=0.5), 0) == names


@pytest.mark.parametrize(("pvalue", "count"), [(0.0009, 1), (0.0011, 0)])
@pytest.mark.filterwarnings("ignore:.*are alike")
def test_a_town_is_doubted_below_a_p_value_of_a_thousandth(pvalue, count):
    table = with_f_ratio("town", 10, 10, stats.f.isf(pvalue, 9, 90))
    assert len(fs.one_sample_test(table, 0, rng=1).doubts) == count


@pytest.mark.parametrize(("count", "checks"), [(9, "_TO_REPLACE"), (10, "_OF_UNITS")])
def test_under_ten_schools_replace_their_pupils_more_readily(count, checks):
    pupils = np.arange(4 * count).repeat(2)
    school = finding.Unit("school", pupils // 4, "sampled")
    assert finding._checks_for(school, Clusters({"pupil": pupils})) is getattr(finding, checks)


@pytest.mark.parametrize(("pairs", "repeats"), [(14, False), (16, True)])
def test_a_label_repeats_where_it_could_hide_three_tenths_of_a_variance(pairs, repeats):
    # Among 100 rows, each pair of copies adds 2% to the variance of the mean.
    assert finding._repeats(np.r_[np.arange(100 - pairs), np.arange(pairs)]) == repeats


def incomplete_design(share, size=12):
    """Return the labels of a square design, of whose cells each row and column has this share."""
    first, second = np.indices((size, size)).reshape(2, -1)
    is_kept = (first + second) % size < round(share * size)
    return first[is_kept], second[is_kept]


def is_crossed(first, second):
    return finding._is_crossed(first, [second], np.zeros(len(first), int))


@pytest.mark.parametrize(("share", "crossed"), [(11 / 12, True), (6 / 12, True), (5 / 12, False)])
def test_labels_are_crossed_where_half_of_their_combinations_occur(share, crossed):
    assert is_crossed(*incomplete_design(share)) == crossed


def test_labels_are_not_crossed_where_a_combination_repeats():
    first, second = incomplete_design(9 / 12)
    second[0] = second[1]
    assert not is_crossed(first, second)


def test_few_rows_can_avoid_a_repeat_by_chance():
    # Independent labels of four values give eight distinct combinations 12% of the time.
    assert not is_crossed(*incomplete_design(1 / 2, size=4))


@pytest.mark.parametrize(("shape", "crossed"), [((6, 5, 3), True), ((6, 2, 3), False)])
def test_combinations_may_all_repeat_alike_but_a_condition_is_no_stimulus(shape, crossed):
    first, second, _ = np.indices(shape).reshape(3, -1)
    assert is_crossed(first, second) == crossed
    assert not is_crossed(first[1:], second[1:])


@pytest.mark.filterwarnings("ignore:.*fewer than five clusters")
def test_two_separate_samples_show_their_clusters_as_one_table_does():
    table = raters(1)
    x, y = (part.drop(columns="arm") for _, part in table.groupby("arm"))
    result = fs.two_sample_test(x, y)
    assert result.clusters == "rater (8 clusters)"
    assert result.pvalue == pytest.approx(fs.two_sample_test(table, by="arm").pvalue)


@pytest.mark.filterwarnings("ignore:.*fewer than five clusters")
def test_an_index_with_no_name_is_called_the_index():
    table = raters(1).set_index("rater").rename_axis(None)
    assert fs.two_sample_test(table, by="arm").clusters == "the index (8 clusters)"
    assert fs.lm("y ~ arm", table).n_clusters == 8


def test_each_groups_standard_error_is_that_of_its_clusters_means():
    table = schools(1).drop(columns="person")
    means = table["y"].fs.expected_value.groupby([table["arm"], table["school"]]).mean()
    described = fs.describe(table, by="arm", cluster="school")
    assert_allclose(described["se"], means.groupby("arm").sem())


def test_a_groups_interval_is_the_t_interval_of_its_clusters_means():
    means = 50 + np.array([-3.0, -2, -1, 1, 2, 3])
    clusters = Clusters({"school": np.arange(6).repeat(2)})
    found = finding.interval_of_group(means.repeat(2) + np.tile([-1, 1], 6), clusters, 0.9)
    assert_allclose([found.ci_low, found.ci_high], stats.t.interval(0.9, 5, 50, stats.sem(means)))


def test_effects_beside_a_given_cluster_are_judged_on_its_cells():
    # For one mean and balanced cells, the statistic is the ratio of the label's and the cells' sums
    # of squared totals. Equal shares give Satterthwaite's rule as many degrees as there are values.
    pupil = np.arange(24).repeat(3)
    school = pupil // 4
    values = np.where(school % 2, 1.0, -1) + np.where(pupil % 2, 1, -1)
    ratio = (np.bincount(school, values) ** 2).sum() / (np.bincount(pupil, values) ** 2).sum()
    found = evidence.pvalue_of_effects(of_one_mean(values), school, [pupil])
    assert found == pytest.approx(stats.chi2.sf(6 * ratio, 6))


def test_a_label_with_one_cell_for_each_value_has_no_f_test():
    label = np.arange(6).repeat(2)
    assert evidence.pvalue_of_pairs(of_one_mean(np.sin(label)), label, [label]) == 1


@pytest.mark.parametrize(("correlation", "counts"), [(0.1, False), (0.17, True)])
def test_serial_correlation_counts_where_it_hides_three_tenths_of_the_variance(correlation, counts):
    # Under an AR(1), a mean's variance grows by 2r / (1 - r), which is 0.3 at r = 0.13.
    wave = np.cos(np.arccos(correlation) * np.arange(5000))
    found = evidence.serial_correlation(of_one_mean(wave), np.arange(5000))
    assert found == (pytest.approx(correlation, abs=0.001) if counts else None)


def test_a_time_that_repeats_is_no_series():
    table = series(1, correlation=0.9)
    estimates = of_one_mean(table["y"].fs.expected_value.to_numpy())
    assert evidence.serial_correlation(estimates, table["day"].to_numpy()) > 0.5
    assert evidence.serial_correlation(estimates, table["day"].to_numpy() // 2) is None


def test_an_index_that_repeats_by_accident_is_no_cluster():
    rng = np.random.default_rng(1)
    wave = pd.DataFrame({"arm": np.arange(30) // 15})
    tables = (
        pd.concat([with_answers(wave, rng.normal(size=30)) for _ in "abc"]) for _ in range(100)
    )
    found = [bool(found_by(fs.two_sample_test, each, by="arm", method="wald")) for each in tables]
    assert np.mean(found) < 0.02 + rate_tolerance(0.02, 100)  # two checks, each at 1%


def test_rows_that_a_study_resamples_are_independent():
    pilot = with_answers(pd.DataFrame(index=range(120)), np.sin(np.arange(120) ** 2))["y"]

    def generate(rng):
        return tuple(pilot.sample(30, replace=True, random_state=rng) for _ in range(2))

    test = partial(fs.energy_test, n_resamples=19)
    result = fs.study(generate, {"energy": test}, replications=40, progress=False, rng=1)
    assert result.summary()["failures"].item() == 0


def test_an_index_with_no_name_can_show_pairs():
    person = np.tile(np.arange(20), 2)
    table = pd.DataFrame({"time": np.arange(2).repeat(20)})
    table = with_answers(table, 5 * np.sin(person) + np.sin(np.arange(40) ** 2)).set_axis(person)
    assert fs.two_sample_test(table, by="time").clusters == "the index (20 clusters)"
