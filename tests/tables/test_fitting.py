"""Fitting a model to a table."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import pyfuzzysim as fs
from pyfuzzysim.simulation.fitting import tables

ITEM = fs.RandomLRFI("N(5, 2)", "U(0, 1)", "U(0, 1)", "Exp(1)", [0, 0, 0, 1, 2])
TRUTH = fs.RandomTable(
    {"p": ITEM, "q": ITEM.replace(original="LogNormal(1, 0.6)"), "r": ITEM},
    {"location": [[1, 0.7, -0.3], [0.7, 1, 0], [-0.3, 0, 1]], "width": 0.6},
)
# The fit's own trial has 2**13 people, and the check's 2**15.
TOLERANCE = 4 * np.sqrt(2**-13 + 2**-15)


def correlations(table):
    aspects = ("expected_value", "width")
    return np.array([table.apply(lambda x, a=a: getattr(x.fs, a)).corr() for a in aspects])


@pytest.mark.parametrize("missing", [0, 0.15])
def test_the_model_draws_the_tables_correlations_means_and_variances(missing):
    pilot = TRUTH.sample(300, missing=missing, rng=1)
    drawn = fs.fit(pilot.assign(age=7)).sample(2**15, rng=2)
    assert list(drawn) == ["p", "q", "r"]
    assert_allclose(correlations(drawn), correlations(pilot), atol=TOLERANCE)
    for name, own in pilot.items():
        assert fs.distance(fs.mean(drawn[name]), fs.mean(own)).item() < 4 * 2.5 / 2**7.5
        assert fs.var(drawn[name]) == pytest.approx(fs.var(own), rel=0.1)


# Independent parts within an item cannot carry all of the correlation of its width.
@pytest.mark.filterwarnings("ignore:.*widths correlate")
def test_each_item_is_what_a_fit_of_it_alone_gives():
    pilot = TRUTH.sample(40, missing=0.1, rng=1)
    bounds = {"q": (-20, 40)}
    model = fs.fit(pilot, items=["r", "q"], bounds=bounds, dependent=False)
    assert list(model.items) == ["r", "q"]
    for name, item in model.items.items():
        options = {"bounds": bounds.get(name), "dependent": False}
        assert item == fs.fit(pilot[name].dropna(), **options)
        assert item == fs.fit(pilot, items=name, **options)
    assert fs.fit(pilot["r"], dependent=False) == fs.fit(pilot[["r"]], dependent=False)
    assert list(fs.fit(pilot, items=["p"]).items) == ["p"]


def test_more_items_than_people_keep_cronbachs_alpha():
    items = dict.fromkeys(range(14), fs.RandomLRFI("N(5, 2)", 0, 0, "Exp(1)", "Exp(1)"))
    pilot = fs.RandomTable(items, 0.2).sample(12, knots=0, rng=1)
    drawn = fs.fit(pilot).sample(2**14, rng=2)
    assert fs.cronbach_alpha(drawn) == pytest.approx(fs.cronbach_alpha(pilot), abs=0.03)


def test_the_unit_of_an_item_and_a_constant_item_change_no_correlation():
    pilot = TRUTH.sample(40, rng=1)[["p", "q"]]
    plain = fs.fit(pilot).correlation
    other = pilot.assign(q=pilot["q"] * 2.0**-300, same=fs.to_fuzzy([(1, 2, 3)] * 40))
    # The two fits' trials differ, as they have other dimensions.
    assert_allclose(fs.fit(other).correlation.iloc[:10, :10], plain, atol=2 * TOLERANCE)


def test_likert_items_are_told_to_resample():
    codes = np.random.default_rng(1).integers(1, 6, (60, 2))
    table = pd.DataFrame(
        {name: fs.to_fuzzy(np.c_[c - 1, c, c + 1]) for name, c in zip("pq", codes.T, strict=True)}
    )
    table["r"] = TRUTH.sample(60, rng=1)["r"]
    with pytest.warns(fs.ReliabilityWarning, match=r"\['p', 'q'\] have only a few.*resamples"):
        fs.fit(table)


def test_an_item_that_is_missed_is_named():
    pilot = TRUTH.sample(200, rng=1)[["p", "q"]] + 20
    with pytest.warns(fs.ReliabilityWarning, match="unlike x: 'p' has .* times the variance"):
        fs.fit(pilot, laws=["Exp", *["empirical"] * 4])


def test_correlations_that_no_table_can_have_are_reported():
    # Three groups each answer two items: p rises with q, and q with r, but r falls with p.
    values = np.random.default_rng(1).normal(size=(3, 40))
    gap = np.full(40, np.nan)
    columns = {
        "p": [values[0], gap, values[2]],
        "q": [values[0], values[1], gap],
        "r": [gap, values[1], -values[2]],
    }
    table = pd.DataFrame({name: fs.to_fuzzy(np.ravel(own)) for name, own in columns.items()})
    with pytest.warns(fs.ReliabilityWarning, match=r"locations .*correlate by -?0\.\d\d.*in x by"):
        fs.fit(table)


@pytest.mark.parametrize(
    ("between", "message"),
    [
        (0.5, r"items' locations correlate by 0\.\d\d on average, and in x by 0\.[456]"),
        (-0.5, r"locations of 'p' and '[qr]' correlate by -?0\.0\d, and in x by -?0\.[456]"),
    ],
)
def test_a_miss_on_average_or_in_one_pair_is_reported(monkeypatch, between, message):
    monkeypatch.setattr(tables, "_nearest_valid", lambda latent, own: linalg.block_diag(*own))
    location = [[1, 0.5, between], [0.5, 1, max(between, 0)], [between, max(between, 0), 1]]
    truth = fs.RandomTable(dict.fromkeys("pqr", ITEM), {"location": location, "width": 0})
    with pytest.warns(fs.ReliabilityWarning, match=message):
        fs.fit(truth.sample(2000, rng=1), dependent=False)


def test_bad_tables_are_refused():
    pilot = TRUTH.sample(20, rng=1)
    apart = pilot.assign(p=pilot["p"][:10], r=pilot["r"][10:])
    with pytest.raises(ValueError, match=r"answered both .* got 0 for 'p' and 'r'"):
        fs.fit(apart)
    with pytest.raises(ValueError, match=r"x\['q'\] must have at least 5 fuzzy numbers"):
        fs.fit(pilot.assign(q=pilot["q"][:4]))
    with pytest.raises(ValueError, match=r"x\['p'\] must lie within bounds"):
        fs.fit(pilot, bounds=(4, 5))
    with pytest.raises(ValueError, match=r"bounds must name items .* got \['s'\]"):
        fs.fit(pilot, bounds={"s": (0, 1)})
    with pytest.raises(ValueError, match="x has 301 items"):
        fs.fit(pd.concat([pilot["p"]] * 301, axis=1, keys=range(301)))
