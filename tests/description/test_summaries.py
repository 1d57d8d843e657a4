import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, X_ENDS, Y_ENDS, ends, example_1, grouped, moved, polygon, shuffled

X, Y = fs.from_trapezoids(X_ENDS), fs.from_trapezoids(Y_ENDS)
GROUPS = pd.concat([Y.assign(group="y", site=2), X.assign(group="x", site=1)])


@pytest.mark.parametrize(
    ("theta", "expected"),
    [
        # BertoluzzaDistance(x, c(1, 2, 3, 4), theta)
        (1 / 3, [1.13038833052088, 0.16666666666667, 2.75882422620781, 1.63299316185545]),
        (1, [1.63299316185545, 0.20412414523193, 2.76887462097269, 1.64570147151096]),
    ],
)
def test_distance_agrees_with_fuzzyresampling(theta, expected):
    assert_allclose(fs.distance(X, (1, 2, 3, 4), theta=theta)[:4], expected, rtol=1e-12)


def test_distance_of_polygons_agrees_with_safd():
    # a <- c(0, .5, 1, 1, .5, 0); bertoluzza(data.frame(x = c(0, 1, 3, 4, 6, 9), alpha = a),
    #   data.frame(x = c(1, 2, 2, 3, 3, 4), alpha = a))
    first = polygon([0, 0.5, 1], [0, 1, 3], [9, 6, 4])
    second = polygon([0, 0.5, 1], [1, 2, 2], [4, 3, 3])
    assert fs.distance(first, second).item() == pytest.approx(1.7159383568312, rel=1e-12)


def test_distance_is_exact_on_uneven_levels():
    # Only the lower arms differ, by a line from 1 to 0 over levels 0 to 0.1, so the square is
    # (1 + theta) / 4 times 0.1 / 3.
    spike = polygon([0, 0.1, 1], [-1, 0, 0], [0, 0, 0])
    assert fs.distance(spike, (0, 0, 0)).item() == pytest.approx(np.sqrt(1 / 90), rel=1e-14)


def test_variance_agrees_with_fuzzyresampling_also_far_from_zero():
    # FuzzyResampling:::ValueB(x, 1/3)
    for frame in (X, moved(X, 1e9)):
        assert fs.var(frame) == pytest.approx(3.0881944444444, rel=1e-12)
    assert fs.var(X, ddof=0) == pytest.approx(3.0881944444444 * 4 / 5, rel=1e-12)
    assert fs.var(fs.from_trapezoids([[0.1, 0.7]] * 3)) == 0


@pytest.mark.parametrize(("ours", "numpys"), [(fs.mean, np.mean), (fs.median, np.median)])
def test_groups_are_summarised_level_by_level(ours, numpys):
    result = ours(shuffled(GROUPS.assign(rater=GROUPS["sample_id"])), by="group")
    expected = [numpys(X_ENDS, axis=0), numpys(Y_ENDS, axis=0)]
    assert_allclose(ends(result, "support_core"), expected)
    labels = fs.to_trapezoids(result, "support_core").drop(columns=["a1", "a2", "a3", "a4"])
    assert labels.to_dict("list") == {"sample_id": [0, 1], "group": ["x", "y"], "site": [1, 2]}


def test_variance_by_groups_is_a_series():
    assert fs.var(GROUPS, by="group").to_dict() == {"x": fs.var(X), "y": fs.var(Y)}
    assert fs.var(GROUPS, by=["site", "group"]).index.tolist() == [(1, "x"), (2, "y")]


def test_numbers_are_paired_by_id_not_by_position():
    total = fs.add(X.assign(side_a=1, rater="p"), shuffled(fs.scale(X, 2)).assign(rater="q"))
    assert (ends(total) == 3 * X_ENDS).all()
    assert total.columns.tolist()[4:] == ["side_a", "rater_x", "rater_y"]


def test_a_single_number_broadcasts_from_either_side():
    distances = fs.distance(fs.mean(X), GROUPS, by="group")
    assert distances.index.names == ["group", "sample_id"]
    assert (distances["x"] ** 2).sum() / 4 == pytest.approx(3.0881944444444)


def test_a_sum_keeps_the_bends_of_both():
    total = fs.add(polygon([0, 0.5, 1], [0, 3, 4], [4, 4, 4]), polygon([0, 1], [0, 2], [6, 2]))
    assert total[["lower", "upper"]].to_numpy().tolist() == [[0, 10], [4, 8], [6, 6]]


def test_a_negative_factor_swaps_the_ends():
    scaled = fs.scale(example_1(), -2)
    assert_allclose(scaled["lower"], [-4.626, -4.566, -4.358, -4.254])
    assert_allclose(scaled["original"], -3.434)


def test_the_median_of_trapezoids_bends_where_arms_cross():
    x = fs.from_trapezoids([[0, 4, 9], [1, 1, 9], [3, 3, 9]])
    assert fs.median(x, alphas=5)["lower"].tolist() == [1, 1, 2, 3, 3]


@pytest.mark.parametrize("function", [fs.add, fs.distance])
def test_a_label_that_would_pair_otherwise_is_refused_and_the_advice_works(function):
    x = fs.from_trapezoids(pd.DataFrame({"who": ["A", "B"], "a1": [0, 5], "a2": [1, 6]}))
    y = fs.from_trapezoids(pd.DataFrame({"who": ["B", "A"], "a1": [5, 0], "a2": [6, 1]}))
    with pytest.raises(ValueError, match="id='who'"):
        function(x, y)
    assert fs.distance(x, y, id="who").tolist() == [0, 0]
    for harmless in (["A", "A"], ["A", "B"]):
        function(x, y.assign(who=np.repeat(harmless, 2)))


def test_numbers_on_many_levels_of_their_own_have_the_mean_of_their_cuts():
    rng = np.random.default_rng(1)
    column = fs.maximum(*(fs.to_fuzzy(np.sort(rng.normal(size=(60, 4)))) for _ in range(2)))
    assert column.mean().cut(0.37) == pytest.approx(tuple(column.fs.cut(0.37).mean()))
    assert column.median().cut(0) == pytest.approx(tuple(column.fs.cut(0).median()))
    by_group = column.groupby(np.arange(60) % 3).mean().fs.cut(0.8)
    np.testing.assert_allclose(by_group, column.fs.cut(0.8).groupby(np.arange(60) % 3).mean())


def test_groups_may_share_their_ids_in_any_function_of_each_number():
    x = fs.from_trapezoids([[0, 1, 2, 4], [1, 3, 5, 6]])
    both = pd.concat([x.assign(group="a"), fs.add(x, 10).assign(group="b")])
    assert fs.to_trapezoids(both, by="group")["a1"].tolist() == [0, 1, 10, 11]
    assert fs.characteristics(both, by="group")["a4"].tolist() == [4, 6, 14, 16]


def test_the_median_of_trapezoids_is_curved_however_it_is_asked_for():
    # The lower ends are 4 alpha, 2 and 50 + 10 alpha, so their median bends at one half.
    x = fs.from_trapezoids([[0, 4, 5, 6], [2, 2, 6, 8], [50, 60, 70, 80]])
    expected = fs.FuzzyNumber.from_cuts([0, 0.5, 1], [2, 2, 4], [8, 7, 6])
    column = fs.nest(x)["number"]
    found = [
        fs.nest(fs.median(x))["number"].item(),
        column.median(),
        column.groupby([0, 0, 0]).median().item(),
        fs.describe(x)["median"].item(),
    ]
    assert found == [expected] * 4
    assert fs.median(x, alphas=2)["lower"].tolist() == [2, 4]


@pytest.mark.r("FuzzyStatTra")
def test_the_median_of_each_group_is_fuzzystattras():
    samples = [MODEL.sample_piecewise(30, 0, rng=seed) for seed in (1, 2)]
    medians = fs.median(grouped(*samples), by="group")
    for place, x in enumerate(samples):
        theirs = r_bridge.call("FuzzyStatTra::Median1norm", x)
        ours = medians[medians["group"] == place].assign(sample_id=0)
        assert fs.distance(ours, theirs).item() < 1e-12
