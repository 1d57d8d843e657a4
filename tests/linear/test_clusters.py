"""Answers that are not independent: drawing them, noticing them, and allowing for them."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import pyfuzzysim as fs
from tests.helpers import assert_mean_near, rate_tolerance

NORMAL = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1)


def stacked(people, rng):
    design = pd.DataFrame({"person": np.arange(people).repeat(8)}).eval("arm = person % 2")
    return design.assign(
        answer=NORMAL.sample_for(design, cluster="person", correlation=0.3, knots=0, rng=rng)
    )


def test_rows_of_a_cluster_have_the_correlation_and_keep_their_distribution():
    values = stacked(20_000, 1).answer.fs.expected_value.to_numpy().reshape(-1, 8)
    assert_mean_near(np.c_[values[:, 0] * values[:, 1], values[:, 2] ** 2], [0.3, 1])
    assert_mean_near(values[::2, 0] * values[1::2, 0], 0)


def test_a_shift_comes_before_the_bounds():
    design = pd.DataFrame(index=list("ab"))
    drawn = fs.RandomLRFI(5, 0, 0, 1, 1, bounds=(0, 7)).sample_for(design, shift=[0, 2], knots=0)
    assert drawn.to_dict() == {"a": fs.FuzzyNumber(4, 5, 6), "b": fs.FuzzyNumber(6, 7, 7)}


@pytest.mark.parametrize(
    "test",
    [
        *(partial(f, by="arm") for f in (fs.two_sample_test, fs.k_sample_test)),
        *(partial(f, by="arm") for f in (fs.pairwise_tests, fs.item_tests)),
        partial(fs.one_sample_test, mu0=0),
        partial(fs.lm, "answer ~ arm"),
        fs.describe,
    ],
)
@pytest.mark.parametrize("as_index", [False, True])
def test_stacked_answers_are_clustered(test, as_index):
    table = stacked(24, 1)
    result = test(table.set_index("person") if as_index else table)
    assert np.all(result.clusters == "person (24 clusters)")


@pytest.mark.filterwarnings("ignore:.*skewed")
def test_a_clustered_study_is_planned_through_its_labels():
    def test(x):
        return fs.two_sample_test(x, by="arm", cluster="person")

    def population(n, rng):
        return stacked(n // 8, rng)

    table = fs.power_study(population, n=160, test=test, replications=400, progress=False, rng=1)
    assert table["rejection_rate"].item() == pytest.approx(0.05, abs=rate_tolerance(0.05, 400))


def test_a_repeated_id_names_cluster_and_that_works():
    table = stacked(12, 1).rename(columns={"person": "sample_id"})
    with pytest.raises(ValueError, match="cluster="):
        fs.two_sample_test(table, by="arm")
    assert fs.two_sample_test(table, by="arm", cluster="sample_id").df[1] == pytest.approx(10)


def test_walds_test_has_the_t_tests_power_in_a_study():
    options = {"knots": 0, "progress": False, "rng": 1, "replications": 2000}
    table = fs.power_study(NORMAL, n=17, shift=1, test="two_sample", method="wald", **options)
    # R: power.t.test(17, 1)$power
    assert table["rejection_rate"].item() == pytest.approx(0.807, abs=rate_tolerance(0.807, 2000))


def test_means_allow_for_repeated_answers_that_change_no_term():
    table = stacked(30, 1).assign(item=["a", "b"] * 120)
    short = fs.lm("answer ~ item", table, cluster=False).means("item")
    right = fs.lm("answer ~ item", table, cluster="person").means("item")
    assert right["se"].equals(fs.lm("answer ~ item", table).means("item")["se"])
    assert (right["se"] > short["se"]).all()


def test_means_are_quiet_where_each_person_answers_an_item_once():
    table = stacked(30, 1).assign(item=list("abcdefgh") * 30)
    assert len(fs.lm("answer ~ item", table).means("item")) == 8
