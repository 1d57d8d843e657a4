"""Metrics, robust estimates and items: against R, closed forms, and the crisp classics."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats
from scipy.spatial.distance import pdist, squareform

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim.description.robust import spatial_medians
from tests.helpers import MODEL, X_ENDS, crisp, ends, grouped

VALUES = np.random.default_rng(1).standard_t(3, size=(3, 21)) + np.linspace(0, 3, 21)
ITEMS = pd.DataFrame(
    {name: fs.to_fuzzy(values) for name, values in zip("pqr", VALUES, strict=True)}
)
CURVED = MODEL.sample(12, [0, 1e-7, 0.3, 0.31, 1], layout="numbers", rng=2)["number"]


@pytest.mark.parametrize("phi", [(1, 1), (2, 1), (0.5, 3.5), (30, 2)])
def test_each_metric_is_its_integral(phi):
    x, y = CURVED[0], CURVED[1] + (CURVED[0].expected_value - CURVED[1].expected_value)

    def integral(f):
        def at(chance):
            level = stats.beta.ppf(chance, *phi)
            return f(*np.subtract(x.cut(level), y.cut(level)))

        return integrate.quad(at, 0, 1, points=stats.beta.cdf(x.levels[1:-1], *phi), epsabs=1e-9)[0]

    w = integral(lambda low, high: (low + high) / 2)
    expected = {
        "bertoluzza": np.sqrt(integral(lambda a, b: (a + b) ** 2 / 4 + (b - a) ** 2 / 12)),
        "rho1": integral(lambda a, b: (abs(a) + abs(b)) / 2),
        "wabl": abs(w) + integral(lambda a, b: abs(w - a) + abs(b - w)) / 6,
    }
    for metric, value in expected.items():
        assert fs.distance(x, y, metric=metric, phi=phi).item() == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("metric", ["bertoluzza", "rho1", "wabl"])
def test_the_matrix_holds_the_distances_in_the_inputs_order(metric):
    x, options = CURVED[::-1], {"metric": metric, "phi": (2, 1)}
    matrix = fs.distance_matrix(x, **options)
    assert matrix.index.equals(x.index)
    assert_allclose(matrix[3], fs.distance(x, x[3], **options), atol=1e-12)
    assert_allclose(
        fs.distance_matrix(crisp(VALUES[0]), metric=metric), squareform(pdist(VALUES[:1].T))
    )


def test_embedded_points_have_our_distances():
    points = fs.embed(CURVED, theta=2)
    assert_allclose(squareform(pdist(points)), fs.distance_matrix(CURVED, theta=2), atol=1e-12)


def test_too_many_pairs_are_refused_at_once():
    x = MODEL.sample_piecewise(15_000, 0, rng=1)
    for call in (fs.distance_matrix, fs.dispersion, lambda x: fs.energy_test(x, x)):
        with pytest.raises(ValueError, match=r"pairs, over the limit of 200,000,000"):
            call(x)


def test_the_centroid():
    assert fs.to_fuzzy([(0, 1, 8), (2, 2)]).fs.centroid.tolist() == pytest.approx([3, 2])


def test_weights_by_label_and_by_id():
    weights = np.array([3, 0, 1, 1, 2])
    table = fs.nest(fs.from_trapezoids(X_ENDS)).assign(w=weights)
    by_id = pd.Series(weights)[::-1]
    for result in (
        fs.mean(table, weights="w"),
        fs.mean(fs.unnest(table), weights=by_id),
        fs.mean(table["number"][::-1], weights=by_id),
    ):
        assert_allclose(ends(result)[0], np.average(X_ENDS, axis=0, weights=weights))
    for bad, message in [
        (-by_id, "not negative; got -3.0 for sample_id 0"),
        (by_id[1:], "got none for 4"),
        (0 * by_id, "all be 0"),
    ]:
        with pytest.raises(ValueError, match=message):
            fs.mean(table, weights=bad)


def test_describe_on_crisp_numbers_is_pandas():
    table = fs.describe(grouped(*map(crisp, VALUES)), by="group")
    expected = pd.DataFrame(VALUES.T).agg(["count", "std", "mean", "sem"]).T
    assert_allclose(table[["n", "sd", "expected_value", "se"]], expected)
    assert_allclose(table["median"].fs.a1, np.median(VALUES, axis=1))
    with pytest.warns(fs.ReliabilityWarning, match="only one number, as in the group group=1"):
        fs.describe(grouped(crisp([1, 2]), crisp([1])), by="group")


def test_dispersion_on_crisp_numbers():
    values = VALUES[0]
    gaps = np.abs(values[:, np.newaxis] - values)
    reaches = np.sort(np.sort(gaps)[:, 10])
    expected = {
        "qn": np.sort(pdist(values[:, np.newaxis]))[54],
        "sn": reaches[10],
        "tn": reaches[:11].mean(),
    }
    expected |= {
        "mdd": stats.median_abs_deviation(values),
        "add": np.abs(values - values.mean()).mean(),
    }
    for method, value in expected.items():
        assert fs.dispersion(crisp(values), method) == pytest.approx(value)
    assert fs.dispersion(crisp(values), "add", centre=(0, 0, 0)) == pytest.approx(
        np.abs(values).mean()
    )


@pytest.mark.parametrize(
    ("loss", "constant", "psi"),
    [
        ("huber", 1.345, lambda u: u.clip(-1, 1)),
        ("tukey", 4.685, lambda u: u * (1 - u.clip(-1, 1) ** 2) ** 2),
    ],
)
def test_an_m_estimate_of_crisp_numbers_solves_its_equation(loss, constant, psi):
    values = np.append(VALUES[0], 1e6)
    cut = constant * stats.median_abs_deviation(values) / 0.6745
    root = optimize.brentq(lambda m: psi((values - m) / cut).sum(), -1, 4, xtol=1e-13)
    assert_allclose(ends(fs.m_estimate(crisp(values), loss=loss)), root, atol=1e-9)


def test_an_m_estimate_of_curves_is_its_own_weighted_mean():
    estimate = fs.m_estimate(CURVED, cut=0.8)
    weights = np.minimum(1, 0.8 / fs.distance(CURVED, estimate))
    assert fs.distance(fs.mean(CURVED, weights=weights), estimate).item() < 1e-10


def test_a_scale_of_0_or_a_cut_that_reaches_nothing_is_named():
    with pytest.warns(fs.ReliabilityWarning, match=r"scale is 0.*cut="):
        assert ends(fs.m_estimate(crisp([1, 1, 1, 9]))).tolist() == [[1] * 4]
    with pytest.raises(ValueError, match="cut must reach"):
        fs.m_estimate(crisp([0, 9]), loss="tukey", cut=1)


def test_items_on_crisp_numbers_are_pandas_with_its_gaps():
    plain = pd.DataFrame(VALUES.T, columns=list("pqr")).mask(np.eye(21, 3, dtype=bool))
    table = plain.apply(fs.to_fuzzy).assign(who="made up")
    assert_allclose(fs.cov(table), plain.cov())
    assert_allclose(fs.corr(table), plain.corr())
    whole = plain.dropna()
    assert fs.cronbach_alpha(table.dropna()) == pytest.approx(
        1.5 * (1 - whole.var().sum() / whole.sum(axis=1).var())
    )


def test_an_item_that_never_varies_is_named():
    with pytest.warns(fs.ReliabilityWarning, match="'q' never varies"):
        assert fs.corr(ITEMS.assign(q=fs.to_fuzzy([(1, 2)] * 21)))["q"].isna().all()
    with pytest.raises(ValueError, match="sum varies"):
        fs.cronbach_alpha(ITEMS[["p"]].assign(q=-ITEMS["p"]))


@pytest.mark.r("FuzzyStatTra")
@pytest.mark.filterwarnings("ignore:.*dropped")
def test_fuzzystattras_questionnaire():
    items = {
        name: r_bridge.load_dataset("FuzzyStatTra", name, missing="drop")
        for name in ("M1", "M2", "M3", "S1")
    }
    m1, third = items["M1"], fs.nest(items["M3"])["number"]
    for method in ("sn", "qn", "tn"):
        for kind, metric in [(2, "bertoluzza"), (3, "wabl")]:
            theirs = r_bridge.call(f"FuzzyStatTra::{method.title()}", m1.head(40), kind, 2, 1)
            assert fs.dispersion(m1.head(40), method, metric=metric, phi=(2, 1)) == pytest.approx(
                theirs, 1e-5
            )
    # FuzzyStatTra: Sn(M1, 2), Qn(M1, 2), Tn(M1, 2), ADD(M1, Mean(M1), 2), on the complete rows
    expected = {"sn": 2.502332245, "qn": 1.389094429, "tn": 2.232000936, "add": 2.259167455}
    assert {method: fs.dispersion(m1, method) for method in expected} == pytest.approx(
        expected, 1e-9
    )
    median = r_bridge.call("FuzzyStatTra::Median1norm", m1)
    # R integrates by a rule on 101 levels, whose error is of the order of 0.01 squared.
    assert fs.dispersion(m1, "mdd") == pytest.approx(
        r_bridge.call("FuzzyStatTra::MDD", m1, median, 2), 1e-4
    )
    # Rho1Tra, DthetaphiTra(a = 2, b = 1) and DwablphiTra(theta = 1) of M3[1, ] and M3[3, ]
    options = [{"metric": "rho1"}, {"phi": (2, 1)}, {"metric": "wabl", "theta": 1}]
    assert_allclose(
        [fs.distance(third[0], third[2], **each).item() for each in options],
        [0.6125, 0.5480077554, 0.725],
        1e-9,
    )
    table = pd.DataFrame(
        {n: fs.nest(x).set_index("sample_id")["number"] for n, x in items.items()}
    ).dropna()
    assert (len(table), fs.corr(table).loc["M1", "M2"]) == (67, pytest.approx(0.177747363, 1e-8))


@pytest.mark.parametrize("as_fuzzy", [False, True])
def test_a_series_of_weights_is_matched_by_the_index_unless_it_is_by_id(as_fuzzy):
    weights = np.array([3.0, 0, 1, 1, 2])
    table = fs.nest(fs.from_trapezoids(X_ENDS)).assign(w=weights)
    table = table.sort_values("w").reset_index(drop=True)
    tidy = fs.unnest(table)
    by_id = table.set_index("sample_id")["w"]
    renumbered = table.assign(sample_id=table["sample_id"] + 3)
    cases = [
        (table, table["w"]),
        (table, table["w"][::-1]),
        (table, by_id),
        (renumbered, pd.Series(weights, range(3, 8))),
        (table.set_axis([0, 0, 1, 1, 1]), table["w"].set_axis([0, 0, 1, 1, 1])),
        (tidy, tidy["w"]),
        (tidy[::-1], tidy["w"]),
        (tidy, by_id),
    ]
    for frame, given in cases:
        found = fs.mean(frame, weights=fs.to_fuzzy(given) if as_fuzzy else given)
        assert_allclose(ends(found, "support_core")[0], np.average(X_ENDS, 0, weights))
    with pytest.raises(ValueError, match="the same in all rows of a number"):
        fs.mean(tidy, weights=tidy["alpha"])


def test_weights_by_group_and_id():
    both = grouped(crisp([0, 10]), crisp([20, 30]))
    index = pd.MultiIndex.from_product([[1, 0], [0, 1]], names=["group", "sample_id"])
    found = fs.mean(both, weights=pd.Series([1, 4, 3, 1], index), by="group")
    assert_allclose(ends(found)[:, 0], [2.5, 28])


@pytest.mark.parametrize("loss", ["huber", "tukey"])
@pytest.mark.parametrize(("unit", "offset"), [(1e-9, 0), (1e9, 0), (1, 1e6), (1, -1e6)])
def test_a_robust_mean_moves_with_the_unit_and_the_offset(loss, unit, offset):
    found = ends(fs.m_estimate(CURVED * unit + offset, loss=loss), "support_core")
    assert_allclose(
        (found - offset) / unit, ends(fs.m_estimate(CURVED, loss=loss), "support_core"), atol=1e-5
    )


def test_the_spatial_median_of_a_triangle_is_its_fermat_point():
    # With an angle of 120 degrees or more, that is the corner itself.
    obtuse = [[0, 0], [1, 0.1], [-1, 0.1]]
    right = [[0, 0], [1, 0], [0, 1]]
    found = spatial_medians(np.array([obtuse, right], dtype=float))
    assert_allclose(found, [[0, 0], [(3 - 3**0.5) / 6] * 2], atol=1e-5)
    tied = np.array([[[0, 0], [0, 0], [1, 0], [0, 1], [-1, -3]]], dtype=float)
    assert spatial_medians(tied).tolist() == [[0, 0]]


def test_a_matrix_of_distances_to_one_number_given_by_its_ends():
    found = fs.distance_matrix(CURVED, (0, 1, 3))
    assert_allclose(np.ravel(found), fs.distance(CURVED, (0, 1, 3)))


@pytest.mark.parametrize("count", [20, 21])
def test_on_crisp_numbers_each_dispersion_is_rousseeuw_and_crouxs(count):
    values, half = VALUES[0, :count], count // 2 + 1
    gaps = np.abs(np.subtract.outer(values, values))
    reaches = np.sort(np.sort(gaps)[:, half - 1])
    expected = {
        ("qn", None): np.sort(pdist(values[:, np.newaxis]))[half * (half - 1) // 2 - 1],
        ("sn", None): reaches[(count - 1) // 2],
        ("tn", None): reaches[:half].mean(),
        ("mdd", "mean"): np.median(np.abs(values - values.mean())),
        ("add", "median"): np.abs(values - np.median(values)).mean(),
        ("add", 3): np.abs(values - 3).mean(),
    }
    for (method, centre), value in expected.items():
        assert fs.dispersion(crisp(values), method, centre=centre) == pytest.approx(value)


def test_each_degree_of_comparison_is_its_definition():
    grid = np.linspace(-5, 12, 3401)
    at_least = grid[:, np.newaxis] >= grid
    x, y = fs.FuzzyNumber(0, 2, 3, 9), fs.FuzzyNumber(1, 4, 5, 7)
    found = fs.compare(x, y).iloc[0]
    ours, theirs = x.membership(grid)[:, np.newaxis], y.membership(grid)
    expected = [
        (np.minimum(ours, theirs) * at_least).max(),
        np.maximum(1 - ours[:, 0], (theirs * at_least).max(axis=1)).min(),
        np.minimum(ours[:, 0], 1 - (theirs * at_least.T).max(axis=1)).max(),
        1 - (np.minimum(ours, theirs) * at_least.T).max(),
    ]
    assert_allclose(
        np.sort(found.drop("sample_id", errors="ignore").astype(float)),
        np.sort(expected),
        atol=0.01,
    )


def test_an_m_estimate_settles_where_it_lies_further_from_the_median_than_its_cut():
    values = np.array([0, 0, 0, 0, 10, 10, 10, 10.0])
    x = fs.to_fuzzy(np.c_[values - 1, values, values + 2 + np.arange(8)])
    centre = fs.m_estimate(x, loss="huber", cut=0.01)
    # At the estimate, the pulls of the numbers cancel. Each is a unit vector, or a shorter one.
    points = np.asarray(fs.embed(pd.concat([x, fs.nest(centre)["number"]], ignore_index=True)))
    offsets = points[:-1] - points[-1]
    pulls = offsets / np.linalg.norm(offsets, axis=1, keepdims=True).clip(0.01)
    assert np.abs(pulls.sum(axis=0)).max() < 1e-6


def test_an_m_estimate_that_does_not_converge_is_refused():
    x = fs.published_model("sinova_1").sample_piecewise(4, 0, rng=10)
    with pytest.raises(ValueError, match=r"cut must be large enough .* got 0\.001"):
        fs.m_estimate(x, cut=0.001)
