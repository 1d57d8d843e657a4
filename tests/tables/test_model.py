"""A model of several items: what it draws, how it is shown and saved, and what it refuses."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim._utils import batching
from pyfuzzysim.simulation.copula import cholesky
from tests.helpers import MODEL, Z, assert_mean_near, rate_tolerance

COUNT = 20_000
# Each part is normal, and a width's is so far above 0 that it never gets there.
WIDTH = stats.truncnorm(-9, 9, loc=10)
NORMAL = fs.RandomLRFI("N(0, 1)", 0, 0, WIDTH, 0)
OWN = np.array(
    [
        [1, 0.5, 0.5, 0, -0.3],
        [0.5, 1, 1, 0.2, 0],
        [0.5, 1, 1, 0.2, 0],
        [0, 0.2, 0.2, 1, 0.4],
        [-0.3, 0, 0, 0.4, 1],
    ]
)
DEPENDENT = MODEL.replace(original="Gamma(2, 1)", correlation=OWN, bounds=(0, 6))
TWO = fs.RandomTable({"p": MODEL, "q": DEPENDENT}, {"location": 0.45, "width": 0.6})


def outlines(column, levels=(0, 0.25, 0.5, 1)):
    cuts = fs.alpha_cuts(column, levels)
    return np.hstack([cuts[end].to_numpy().reshape(len(column), -1) for end in ("lower", "upper")])


def assert_correlation(first, second, expected):
    error = (1 - expected**2) / np.sqrt(len(first))
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(expected, abs=Z * error + 1e-6)


@pytest.mark.parametrize("knots", [None, 0, 3])
def test_each_item_has_the_distribution_of_its_own_model(knots):
    table = TWO.sample(COUNT, knots=knots, rng=1)
    for name, model in TWO.items.items():
        alone = model.sample_for(table, knots=knots, rng=2)
        together, apart = outlines(table[name]), outlines(alone)
        # Sums and differences of the ends depend on the dependence among the parts.
        mixes = np.vstack([np.eye(8), np.diff(np.eye(8), axis=0), np.ones(8)]).T
        pvalues = stats.ks_2samp((together @ mixes).round(9), (apart @ mixes).round(9)).pvalue
        assert pvalues.min() > 1e-5


@pytest.mark.parametrize(
    ("correlation", "location", "width"),
    [
        (0, 0, 0),
        (-0.4, -0.4, -0.4),
        (1, 1, 1),
        ([[1, 0.3], [0.3, 1]], 0.3, 0.3),
        ({"location": 0.45, "width": 0.6}, 0.45, 0.6),
        ({"width": np.array([[1, -0.2], [-0.2, 1]]), "location": 0.9}, 0.9, -0.2),
    ],
)
def test_normal_parts_have_the_stated_correlations(correlation, location, width):
    table = fs.RandomTable({"p": NORMAL, "q": NORMAL}, correlation).sample(COUNT, knots=0, rng=1)
    p, q = table["p"].fs, table["q"].fs
    assert_correlation(p.a2, q.a2, location)
    assert_correlation(p.width, q.width, width)
    assert_correlation(p.a2, q.width, 0)


def test_widths_that_depend_on_the_location_get_the_correlation_on_what_it_leaves():
    own = np.eye(5)
    own[0, 3] = own[3, 0] = 0.6
    item = NORMAL.replace(correlation=own)
    model = fs.RandomTable({"p": item, "q": item}, {"location": 0.2, "width": 0.7})
    table = model.sample(COUNT, knots=0, rng=1)
    p, q = table["p"].fs, table["q"].fs
    assert_correlation(p.width, q.width, 0.6**2 * 0.2 + (1 - 0.6**2) * 0.7)
    assert_correlation(p.a2, q.width, 0.6 * 0.2)
    assert_correlation(q.a2, q.width, 0.6)


def test_a_labelled_matrix_is_matched_by_its_labels():
    items = dict.fromkeys("abc", NORMAL)
    matrix = pd.DataFrame([[1, 0.1, 0.5], [0.1, 1, 0.3], [0.5, 0.3, 1]], list("abc"), list("abc"))
    model = fs.RandomTable(items, matrix.loc[list("cab"), list("bca")])
    assert model == fs.RandomTable(items, matrix.to_numpy())
    assert model.correlation.loc[("a", "core_left"), ("c", "core_left")] == pytest.approx(0.5)
    for full in (model.correlation.iloc[::-1], model.correlation.to_numpy()):
        assert fs.RandomTable(items, full) == model
    assert model != fs.RandomTable(items, 0.1)
    assert model != fs.RandomTable(items | {"a": MODEL}, matrix)


def test_the_factor_of_a_nearly_singular_matrix_is_accurate():
    vectors = np.random.default_rng(1).normal(size=(40, 6)) * 0.1 ** np.arange(6)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    factor = cholesky(vectors @ vectors.T)
    assert_allclose(factor @ factor.T, vectors @ vectors.T, atol=2e-6)


def test_one_seed_gives_the_same_ends_at_any_levels_and_with_any_gaps():
    whole = TWO.sample(2000, knots=0, rng=1)
    for options in ({"knots": 4}, {"alphas": [0, 0.3, 1]}):
        curved = TWO.sample(2000, rng=1, **options)
        assert_array_equal(outlines(curved["q"], 2), outlines(whole["q"], 2))
        assert len(curved["q"][0].levels) == (6 if "knots" in options else 3)
    gappy = TWO.sample(2000, knots=0, missing=0.2, rng=1)
    assert_frame_equal(gappy, whole.mask(gappy.isna()))
    assert_allclose(gappy.isna().mean(), 0.2, atol=rate_tolerance(0.2, 2000))
    assert gappy.isna().all(axis=1).mean() == pytest.approx(0.04, abs=rate_tolerance(0.04, 2000))


def test_knots_are_independent_between_items():
    item = fs.RandomLRFI(0, 0, 0, "U(0, 1)", 0)
    table = fs.RandomTable({"p": item, "q": item}, 1).sample(COUNT, knots=1, rng=1)
    p, q = (outlines(table[name], [0, 0.5, 1]) for name in "pq")
    assert_correlation(p[:, 1] / p[:, 0], q[:, 1] / q[:, 0], 0)


def test_threads_do_not_change_the_table(monkeypatch):
    model = fs.RandomTable(dict.fromkeys(range(40), MODEL), 0.3)
    tables = []
    for threads in (1, 3):
        monkeypatch.setattr(batching, "_available_threads", lambda threads=threads: threads)
        tables.append(model.sample(12_000, knots=0, rng=1))
    assert_array_equal(*(outlines(table[39], 2) for table in tables))


def test_a_design_shifts_the_named_items_before_their_bounds():
    item = fs.RandomLRFI(5, 0, 0, 1, 1, bounds=(0, 7))
    model = fs.RandomTable({"p": item, "q": item})
    design = pd.DataFrame({"effect": [0, 2]}, index=["x", "y"])
    still, moved = fs.FuzzyNumber(4, 5, 6), fs.FuzzyNumber(6, 7, 7)
    drawn = model.sample_for(design, shift={"q": "effect"}, knots=0)
    assert drawn.to_dict() == {"p": {"x": still, "y": still}, "q": {"x": still, "y": moved}}
    assert model.sample_for(design, shift="effect", knots=0).loc["y"].tolist() == [moved, moved]


def test_rows_of_a_cluster_correlate_on_every_item():
    design = pd.DataFrame({"person": np.arange(COUNT).repeat(2)})
    model = fs.RandomTable({"p": NORMAL, "q": NORMAL}, 0.5)
    table = model.sample_for(design, cluster="person", correlation=0.3, knots=0, rng=1)
    p, q = (table[name].fs.a2.to_numpy() for name in "pq")
    assert_correlation(q[::2], q[1::2], 0.3)
    assert_correlation(p[::2], q[::2], 0.5)
    assert_correlation(p[::2], q[1::2], 0.3 * 0.5)


def test_the_expectation_is_the_mean_of_the_draws_and_serves_as_mu0():
    model = fs.RandomTable({"p": MODEL, "q": MODEL.replace(original="N(3, 1)")}, 0.5)
    table, expected = model.sample(COUNT, knots=1, rng=1), model.expectation(knots=1)
    for name in "pq":
        assert_mean_near(outlines(table[name]), outlines(expected[name])[0])
    assert len(model.expectation(5)["p"][0].levels) == 5
    assert fs.one_sample_test(table, expected, items=["p", "q"], method="wald").pvalue > 1e-4


def test_it_pickles_and_cannot_be_changed():
    loaded = pickle.loads(pickle.dumps(TWO))
    assert loaded == TWO
    assert hash(loaded) == hash(TWO)
    assert_frame_equal(loaded.sample(5, rng=1), TWO.sample(5, rng=1))
    loaded.items.clear()
    matrix = loaded.correlation
    matrix.iloc[0, 1] = 9
    assert loaded == TWO
    with pytest.raises(AttributeError):
        loaded.correlation = 0


def test_it_prints_its_items_and_labelled_correlations():
    model = fs.RandomTable({"<p>": MODEL, "q": MODEL}, {"location": 0.45, "width": 0.6})
    assert str(model).splitlines() == [
        "RandomTable of 2 items",
        "  <p>: [N(0, 1), U(0, 1), U(0, 1), U(0, 2), Exp(1)]",
        "  q: [N(0, 1), U(0, 1), U(0, 1), U(0, 2), Exp(1)]",
        "",
        "Correlations of the locations, on the normal scale:",
        "     <p>    q",
        "<p> 1.00 0.45",
        "q   0.45 1.00",
        "",
        "Correlations of the widths, on the normal scale:",
        "     <p>    q",
        "<p> 1.00 0.60",
        "q   0.60 1.00",
    ]
    assert "<th>&lt;p&gt;</th>" in model._repr_html_()
    assert "<td>0.60</td>" in model._repr_html_()
    assert "bounds=(0, 6), with correlated parts" in str(TWO)
    assert "and 8 more" in str(fs.RandomTable(dict.fromkeys(range(20), MODEL)))


def changed(matrix, value):
    matrix = matrix.copy()
    matrix.iloc[0, 1] = matrix.iloc[1, 0] = value
    return matrix


THREE = dict.fromkeys("abc", MODEL)


@pytest.mark.parametrize(
    ("items", "correlation", "message"),
    [
        ({}, 0, "items must be a dict"),
        ({"a": "N(0, 1)"}, 0, r"items\['a'\] must be a RandomLRFI"),
        (dict.fromkeys(range(301), MODEL), 0, "301 items, over a model's limit of 300"),
        (THREE, -0.6, r"lie in \[-0.5, 1\] .* 3 items; got -0.6"),
        (THREE, {"location": 0.5}, "keys 'location' and 'width'"),
        (THREE, {"location": 0, "width": 2}, r"correlation\['width'\] must lie"),
        (THREE, np.eye(2), r"3 by 3 .* \(2, 2\)"),
        (THREE, np.tri(3), "symmetric; got 0.0 and 1.0 between 'a' and 'b'"),
        (THREE, np.diag([1, 2, 1]), "diagonal; got 2.0 for 'b'"),
        (THREE, [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "eigenvalue of -0.8"),
        (THREE, pd.DataFrame(np.eye(3), [*"abd"], [*"abc"]), r"rows.*lacks \['c'\].*\['d'\]"),
        (THREE, pd.DataFrame(np.eye(3), [*"abc"], [*"aab"]), r"columns.*repeats \['a'\]"),
        (THREE, np.full((3, 3), np.nan), "finite"),
        (
            THREE,
            changed(fs.RandomTable(THREE).correlation, 0.2),
            "got 0.2 between original and core_left of 'a', whose model has 0",
        ),
    ],
)
def test_a_bad_model_is_refused_and_the_error_says_how_it_is_off(items, correlation, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fs.RandomTable(items, correlation)


def test_bad_requests_name_the_item():
    with pytest.raises(ValueError, match=r"has \['p', 'q'\]; got \['r'\]"):
        TWO.sample_for(pd.DataFrame(index=[0]), shift={"r": 1})
    with pytest.raises(ValueError, match="For the item 'q': spread_left must be a continuous"):
        fs.RandomTable({"p": MODEL, "q": MODEL.replace(spread_left=1)}).sample(2)
    for missing in (-0.1, 1):
        with pytest.raises(ValueError, match="missing must be a chance"):
            TWO.sample(2, missing=missing)
    with pytest.raises(ValueError, match="with 2 items would make 250,000,000 rows"):
        TWO.sample(5_000_000)
    assert TWO.sample(0).shape == (0, 2)


def lines_of(ax):
    return [collection.get_segments() for collection in ax.collections]


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        fs.RandomLRFI("N(0, 1)", 0, 0, 1, 2),
        fs.mixture([MODEL, fs.RandomLRFI("N(9, 1)", 0, 0, 1, 2)], [0.5, 0.5]),
    ],
)
def test_a_plot_of_a_model_has_some_numbers_and_the_exact_expectation(model):
    ax = fs.plot(model)
    numbers, (bold,) = lines_of(ax)
    expected = model.expectation(knots=0)
    assert len(numbers) == 15
    assert_allclose(bold[[0, -1], 0], expected.loc[0, ["lower", "upper"]].astype(float))
    assert len(bold) == (50 if model is MODEL else 4)
    assert [text.get_text() for text in ax.get_legend().texts] == ["numbers drawn", "expectation"]


def test_a_plot_of_a_table_model_has_a_panel_for_each_item():
    model = fs.RandomTable({name: MODEL.replace(original=at) for at, name in enumerate("pqr")})
    axes = fs.plot(model, items=["r", "p"])
    assert [ax.get_title() for ax in axes] == ["r", "p"]
    assert_allclose([lines_of(ax)[1][0][0, 0] for ax in axes], [0.5, -1.5])
    assert lines_of(fs.plot(model, items="q"))[1][0][0, 0] == pytest.approx(-0.5)
    for options in ({"kind": "box"}, {"by": "arm"}):
        with pytest.raises(ValueError, match=r"for a model.*plot a sample"):
            fs.plot(model, **options)


def test_a_plot_of_a_model_with_no_mean_says_so():
    with pytest.warns(UserWarning, match="no expectation.*Cauchy"):
        assert len(lines_of(fs.plot(MODEL.replace(original="Cauchy(0, 1)")))) == 1
