"""The ways that large problems take, against the general ones; and limits that come early."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.clusters.single_rows import SingleRows
from pyfuzzysim.core import polygons
from pyfuzzysim.simulation.distributions.inversion import invert, invert_outer
from pyfuzzysim.simulation.distributions.parsing import as_distribution
from tests.helpers import MODEL, peak_of, rate_tolerance


def answers(n, seed=1, knots=0):
    return MODEL.sample_piecewise(n, knots, layout="numbers", rng=seed)["number"]


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
@pytest.mark.parametrize(
    "terms", ["site", "site + year", "site * year", "0 + site:year", "site + arm + bs(year, df=4)"]
)
def test_a_sparse_design_gives_what_a_cluster_for_each_row_gives(terms):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"site": rng.integers(12, size=150).astype(str), "y": answers(150, 1, 1)})
    table = table.assign(arm=rng.integers(2, size=150), year=2020 + rng.normal(size=150))
    table.loc[0, "site"] = "alone" if terms == "site + year" else "1"
    sparse = fs.lm(f"y ~ {terms}", table)
    general = fs.lm(f"y ~ {terms}", table.assign(row=table.index), cluster="row")
    assert isinstance(sparse.arrays.design.clusterings[0], SingleRows)
    assert_frame_equal(sparse.anova(), general.anova(), rtol=1e-7)
    assert_frame_equal(sparse.coefficients("width"), general.coefficients("width"), rtol=1e-7)


def test_a_large_factor_takes_no_array_of_rows_by_columns_by_columns():
    table = pd.DataFrame({"site": (np.arange(4000) % 80).astype(str), "y": answers(4000)})
    fs.lm("y ~ site", table[:800])  # loads the libraries
    assert peak_of(lambda: fs.lm("y ~ site", table)) < 4000 * 80 * 80 * 8 / 2


@pytest.mark.parametrize(
    "options", [{}, {"method": "permutation"}, {"method": "va"}, {"theta": "balanced"}], ids=str
)
@pytest.mark.parametrize("groups", [2, 3])
@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
def test_items_that_share_their_resamples_get_their_own_tests(options, groups):
    table = pd.DataFrame({"p": answers(60, 1), "q": 1e-9 * answers(60, 2), "r": answers(60, 3)})
    table["s"] = 1e9 + answers(60, 4) + np.arange(60) % groups / 2
    table = table.assign(r=table["r"][1:], arm=np.arange(60) % groups)
    options = {"nan_policy": "omit", "n_resamples": 1999, "rng": 1} | options
    together = fs.item_tests(table, "arm", **options)
    for item, row in together.iterrows():
        alone = fs.item_tests(table, "arm", items=item, **options).iloc[0]
        assert row["statistic"] == pytest.approx(alone["statistic"], rel=1e-6)
        assert row["r_squared"] == pytest.approx(alone["r_squared"])
        error = rate_tolerance(max(min(alone["pvalue"], 0.99), 0.01), 1999, 1999)
        assert row["pvalue"] == pytest.approx(alone["pvalue"], abs=error)


def test_a_warning_names_only_its_own_item_among_those_tested_together():
    tied = fs.to_fuzzy([(3, 4, 5)] * 19 + [(4, 5, 5)] + [(1, 1, 2)] * 19 + [(1, 2, 3)])
    table = pd.DataFrame({"fine": answers(40), "tied": tied, "arm": np.arange(40) // 20})
    with warnings.catch_warnings(record=True, action="always") as said:
        fs.item_tests(table, "arm", method="classical", n_resamples=999, rng=1)
    assert any("so tied" in str(each.message) for each in said)
    assert all(str(each.message).startswith("For 'tied'") for each in said)


def test_clipped_numbers_on_the_grid_are_within_the_stated_error(monkeypatch):
    clipped = answers(1000).fs.clip(-1.5, 1.5)
    on_grid = fs.describe(clipped).iloc[0]
    variance = clipped.var()
    monkeypatch.setattr(polygons, "_FEW_VALUES", 10**9)
    exact = fs.describe(clipped).iloc[0]
    assert len(on_grid["mean"].levels) == 101 < len(exact["mean"].levels)
    # The manual's bound, for arms whose mean length is 1.
    for name in ("expected_value", "width", "sd"):
        assert on_grid[name] == pytest.approx(exact[name], abs=2 / 80_000)
    assert variance == pytest.approx(on_grid["sd"] ** 2)


def test_the_grid_keeps_the_levels_that_many_numbers_share():
    steep = MODEL.sample(1000, [0, 1e-4, 1], layout="numbers", rng=1)["number"].fs.clip(-1.5, 1.5)
    assert 1e-4 in fs.describe(steep)["mean"].iloc[0].levels


def test_memory_after_clipping_grows_with_the_count_and_not_its_square():
    small, large = (answers(n).fs.clip(-1.5, 1.5) for n in (2000, 8000))
    for call in (fs.describe, lambda x: fs.one_sample_test(x, 0, n_resamples=9, rng=1)):
        assert peak_of(lambda c=call: c(large)) < 5 * peak_of(lambda c=call: c(small))


@pytest.mark.parametrize("text", ["Exp(3)", "N(1, 2)", "U(1, 3)", "Weibull(2, 3)"])
@pytest.mark.parametrize("size", [100, 100_000])
def test_quantiles_in_place_are_the_distributions_own(text, size):
    distribution = as_distribution(text, "distribution")
    small = np.geomspace(1e-16, 0.4, size // 2)
    chances = np.concatenate([small, 1 - small])
    expected = distribution.quantile(chances)
    invert(distribution, chances, size)
    assert_allclose(chances, expected, rtol=1e-12)


@pytest.mark.parametrize(
    "law", [stats.expon(), stats.expon(2, 5), stats.uniform(0, 3), stats.weibull_min(2, scale=3)]
)
@pytest.mark.parametrize("size", [10, 10_000])
def test_quantiles_at_shares_of_chances_keep_their_digits(law, size):
    shares = np.array([1, 0.5, 1e-3, 1e-5])
    tops = np.random.default_rng(1).permutation(np.geomspace(1e-12, 0.999, size))
    found = np.empty((len(shares), size))
    invert_outer(as_distribution(law, "distribution"), shares, tops, found, found.size)
    assert_allclose(found, law.ppf(np.outer(shares, tops)), rtol=1e-12)


@pytest.mark.parametrize("ids", [[2**60, 2**60 + 1], [0.5, 0.75], [-3, 7]])
def test_a_small_frame_keeps_its_ids(ids):
    frame = MODEL.sample(2, 2, rng=1).assign(sample_id=np.repeat(ids, 2))
    assert fs.embed(frame).index.tolist() == ids


def test_an_interval_that_skewness_could_overturn_carries_its_doubt():
    # The widths vary so much that the test sees nothing, while the locations are skewed.
    rng = np.random.default_rng(1)
    locations = np.exp(np.linspace(-2, 2.5, 24) ** 3 / 5)
    locations -= locations.mean() + 2.9 * locations.std() / 24**0.5 + 0.5
    reach = 100 + rng.permutation(np.linspace(-99, 99, 24))
    x = fs.to_fuzzy(np.c_[locations - reach, locations + reach])
    for keep in (lambda result: result, lambda result: pickle.loads(pickle.dumps(result))):
        result = keep(fs.one_sample_test(x, (-100, 100), rng=1))
        assert result.pvalue > 0.05
        assert result.effect_size < 0
        assert result.ci_high < 0
        assert "too skewed" in result.sentence()
        assert "too skewed" in " ".join(str(result).split())


MANY = pd.DataFrame({"y": answers(50_000), "id": np.arange(50_000) // 2, "x": np.arange(50_000.0)})
FACTORS = MANY[:9].assign(**dict.fromkeys("abcdefghijkl", 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.lm("y ~ id.astype(str)", MANY), "24,999 columns.*cluster='id'"),
        (lambda: fs.lm("y ~ (a+b+c+d+e+f+g+h+i+j+k+l)**3", FACTORS), "298 terms"),
        (lambda: fs.k_sample_test(MANY, "id"), "25,000 groups.*cluster="),
        (lambda: fs.k_sample_test(MANY, "id", method="wald"), "25,000 groups, .* of 200"),
        (lambda: fs.item_tests(MANY, "id"), "25,000 groups.*cluster="),
        (lambda: fs.plot(MANY[:5000], by="id", kind="summary"), "2,500 groups.*Plot some"),
    ],
)
def test_too_much_is_refused_with_advice_that_fits(call, message):
    with pytest.raises(ValueError, match=message) as error:
        call()
    assert "batches" not in str(error.value)


def test_a_large_factor_in_many_clusters_is_not_told_to_work_in_batches():
    table = MANY[:30_000].assign(site=lambda t: (t["id"] % 150).astype(str)).drop(columns="x")
    with pytest.raises(ValueError, match=r"149 columns.*15,000 rows or clusters.*Merge some"):
        fs.lm("y ~ site", table, cluster="id")
