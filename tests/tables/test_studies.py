"""Power studies whose population is a table."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, rate_tolerance

NORMAL = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1)
COUNT = 1000


def normal_table(correlation, items="pqr"):
    return fs.RandomTable(dict.fromkeys(items, NORMAL), correlation)


def rates(population, **options):
    options = {"knots": 0, "replications": COUNT, "progress": False, "rng": 1} | options
    return fs.power_study(population, **options)["rejection_rate"].to_numpy()


def t_power(shift, n, level=0.05):
    critical = stats.t.isf(level / 2, 2 * n - 2)
    return stats.f.sf(critical**2, 1, 2 * n - 2) if not shift else _shifted(shift, n, critical)


def _shifted(shift, n, critical):
    return stats.ncf.sf(critical**2, 1, 2 * n - 2, shift**2 * n / 2)


def assert_rates(found, expected):
    for rate, wanted in zip(found, expected, strict=True):
        assert rate == pytest.approx(wanted, abs=rate_tolerance(wanted, COUNT))


@pytest.mark.parametrize("method", ["classical", "permutation", "wald"])
def test_copies_of_one_item_have_the_joint_power_of_the_t_test(method):
    found = rates(normal_table(1), n=30, shift=[0, 0.6], test="two_sample", method=method)
    assert_rates(found, [0.05, t_power(0.6, 30)])


@pytest.mark.parametrize("items", [None, "q", ["p", "r"]])
def test_item_tests_of_independent_items_have_the_power_of_bonferronis_t_tests(items):
    found = rates(normal_table(0), n=30, shift=[0, 0.6], test="item_tests", items=items)
    shifted = 3 if items is None else len(items)
    missed = (1 - t_power(0.6, 30, 0.05 / 3)) ** shifted * (1 - 0.05 / 3) ** (3 - shifted)
    assert_rates(found, [1 - (1 - 0.05 / 3) ** 3, 1 - missed])


def test_a_shift_of_one_item_in_a_joint_test_has_about_the_power_of_a_chi_squared_test():
    found = rates(normal_table(0), n=100, shift=0.4, test="two_sample", items="q")
    assert_rates(found, [stats.ncx2.sf(stats.chi2.isf(0.05, 3), 3, 0.4**2 * 50)])


@pytest.mark.parametrize(
    "options",
    [
        {"test": "one_sample"},
        {"test": "paired", "correlation": 0.5},
        {"test": "k_sample"},
        {"test": "energy", "n_resamples": 199},
        {"test": "item_tests", "groups": 3, "method": "wald"},
        {"test": "two_sample", "theta": "balanced"},
    ],
    ids=str,
)
@pytest.mark.parametrize("is_resampled", [False, True])
def test_each_joint_test_keeps_its_size_and_finds_a_shift(options, is_resampled):
    population = fs.RandomTable({"p": MODEL, "q": MODEL.replace(original="N(9, 1)")}, 0.3)
    if is_resampled:
        population = population.sample(500, knots=0, rng=2)
    size, power = rates(population, n=25, shift=[0, 2], items="q", replications=300, **options)
    assert size <= 0.05 + rate_tolerance(0.05, 300)
    assert power > 0.95


@pytest.mark.parametrize("test", ["two_sample", "item_tests"])
def test_gaps_cost_the_power_of_the_rows_that_they_remove(test):
    # Half of the rows lack the second item. Both items are one variable.
    values = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    table = pd.DataFrame({"p": fs.to_fuzzy(values), "q": fs.to_fuzzy(values)[::2]})
    items = "q" if test == "item_tests" else None
    found = rates(table, n=60, shift=0.6, test=test, items=items, method="wald", replications=400)
    expected = t_power(0.6, 30, 0.05 if items is None else 0.025)
    assert found[0] == pytest.approx(expected, abs=rate_tolerance(expected, 400))


def test_a_pair_with_a_gap_is_left_out_and_too_many_gaps_are_reported():
    table = normal_table(0, "pq").sample(200, knots=0, missing=0.2, rng=1)
    assert rates(table, n=60, shift=3, test="paired", correlation=0.5, replications=10) == 1
    with pytest.warns(fs.ReliabilityWarning, match="too few rows with no gap"):
        rates(table, n=2, test="two_sample", method="wald", replications=20)


def test_a_function_of_tables_is_a_population():
    def population(n, rng):
        return normal_table(1, "pq").sample(n, knots=0, rng=rng)

    found = rates(population, n=30, shift=0.6, test="two_sample", replications=300)
    expected = t_power(0.6, 30)
    assert found[0] == pytest.approx(expected, abs=rate_tolerance(expected, 300))
    with pytest.raises(ValueError, match="same items at every call"):
        rates(
            lambda n, rng: normal_table(0, rng.permutation(9)).sample(n, knots=0),
            n=3,
            test="energy",
        )


def test_a_test_of_ones_own_gets_tables_with_their_labels_gaps_and_mean():
    table = pd.DataFrame(
        {"site": ["a", "b"], "p": fs.to_fuzzy([1, 3]), "q": fs.to_fuzzy([None, 5])}
    )
    seen = []

    def test(x, mu0):
        seen.append((x, mu0))
        return 0.5

    rates(table, n=20, shift=10, items="q", test=test, replications=2)
    x, mu0 = seen[1]
    assert len(x) == 20
    expected = table.assign(q=table["q"] + 10)
    assert_frame_equal(x.drop_duplicates("site").sort_values("site", ignore_index=True), expected)
    assert mu0.iloc[0].tolist() == [fs.FuzzyNumber(2), fs.FuzzyNumber(5)]


def test_neither_the_order_of_rows_nor_that_of_the_others_items_matters():
    table = normal_table(0.5, "pq").sample(50, knots=0, rng=1).assign(q=lambda t: t["q"] + 5)
    options = {"n": 20, "shift": 0.5, "test": "two_sample", "replications": 100}
    assert rates(table, **options) == rates(table[::-1].reset_index(drop=True), **options)
    model = fs.RandomTable({"p": NORMAL, "q": NORMAL.replace(original="N(5, 1)")})
    swapped = fs.RandomTable(dict(reversed(model.items.items())))
    size = rates(model, other=swapped, n=20, test="two_sample", replications=100)
    assert size <= 0.05 + rate_tolerance(0.05, 100)


def test_the_table_says_what_ran_and_how_far_the_shifted_items_move():
    items = {"p": fs.RandomLRFI("U(0, 1)", 0, 0, 0, 0), "q": fs.RandomLRFI("U(1, 2)", 0, 0, 0, 0)}
    options = {"n": 20, "shift": 1, "bounds": (0, 2), "replications": 5, "progress": False}
    table = fs.power_study(fs.RandomTable(items), test=fs.item_tests, items="q", rng=1, **options)
    assert table["test"].item() == "item_tests"
    assert table["realised_shift"].item() == pytest.approx(0.5, abs=4 * 0.29 / 50_000**0.5)


def test_a_table_at_the_end_of_its_scale_needs_bounds_only_for_a_shifted_item():
    table = normal_table(0, "pq").sample(100, knots=0, rng=1)
    table["q"] = fs.minimum(table["q"], 1)
    options = {"n": 30, "shift": 1, "test": "two_sample", "replications": 5}
    rates(table, items="p", **options)
    with pytest.raises(ValueError, match="reach the same end"):
        rates(table, **options)


def test_sample_size_of_a_table_is_that_of_the_t_test():
    # The t test needs 17 in each group.
    options = {"shift": 1, "knots": 0, "method": "wald", "progress": False, "rng": 1}
    plan = fs.sample_size(normal_table(1, "pq"), items=["p", "q"], replications=1500, **options)
    assert 15 <= plan.n <= 19


def test_a_checkpoint_tells_tables_and_shifted_items_apart(tmp_path):
    options = {"n": 20, "shift": 1, "test": "two_sample", "replications": 20}
    options["checkpoint"] = tmp_path
    first = rates(normal_table(0.2), **options)
    assert rates(normal_table(0.2), **options) == first
    for population, more in [(0.3, {}), (0.2, {"items": "p"}), (0.2, {"test": "item_tests"})]:
        with pytest.raises(ValueError, match="checkpoint"):
            rates(normal_table(population), **options | more)


def test_a_study_of_ones_own_takes_table_models_as_levels(tmp_path):
    def generate(model, rng):
        return model.sample(200, knots=0, rng=rng)

    grid = {"model": {"weak": normal_table(0.2), "strong": normal_table(0.6)}}
    options = {"replications": 20, "progress": False, "checkpoint": tmp_path, "rng": 1}
    summary = fs.study(generate, {"alpha": fs.cronbach_alpha}, grid, **options).summary()
    # The formula of Spearman and Brown.
    expected = [3 * r / (1 + 2 * r) for r in (0.2, 0.6)]
    assert (abs(summary["mean"] - expected) < 4 * summary["mean_mcse"]).all()


@pytest.mark.parametrize(
    ("population", "options", "message"),
    [
        (normal_table(0), {"items": "s"}, r"has \['p', 'q', 'r'\]; got \['s'\]"),
        (NORMAL, {"items": "p"}, "items must be left out unless the population is a table"),
        (normal_table(0), {"other": NORMAL}, r"same items .* no table beside \['p'"),
        (normal_table(0), {"other": normal_table(0, "pq"), "test": "one_sample"}, "same items"),
        (normal_table(0), {"method": "va"}, "one item for method='va'.*item_tests"),
        (normal_table(0), {"test": "epistemic"}, "one item"),
        (fs.RandomTable({"p": MODEL}), {"method": "va", "knots": 1}, "pass knots=0"),
        (normal_table(0).sample(9, knots=0, rng=1), {"bounds": (0, 1)}, r"model\['p'\] must lie"),
    ],
)
def test_bad_studies_are_refused(population, options, message):
    with pytest.raises(ValueError, match=message):
        rates(population, **{"n": 5, "test": "two_sample"} | options)


def test_item_tests_of_two_groups_may_say_so():
    options = {"n": 20, "shift": 0.5, "test": "item_tests", "method": "wald", "replications": 50}
    assert rates(normal_table(0), groups=2, **options) == rates(normal_table(0), **options)


def test_item_tests_warn_where_holms_correction_leaves_no_small_pvalue():
    # Four against four have a least p-value of 2 / 70, which three items make 0.0857.
    with pytest.warns(fs.ReliabilityWarning, match="least possible is 0.0857"):
        rates(normal_table(0), n=4, test="item_tests", method="permutation", replications=2)
