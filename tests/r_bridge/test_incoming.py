import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyfuzzysim as fs
import r_bridge
from tests.helpers import ends, grid

pytestmark = pytest.mark.r("FuzzyNumbers")

TRIANGLE = "FuzzyNumbers::TriangularFuzzyNumber(1, 2, 4)"
MIXED = f"""list(
  z = {TRIANGLE},
  y = FuzzyNumbers::PiecewiseLinearFuzzyNumber(0, 4, 5, 9,
    knot.alpha = 0.1, knot.left = 2, knot.right = 8),
  x = FuzzyNumbers::PowerFuzzyNumber(0, 1, 2, 3, p.left = 2, p.right = 0.5),
  w = FuzzyNumbers::FuzzyNumber(0, 1, 2, 3, left = function(x) x^2, right = function(x) sqrt(1 - x))
)"""


def test_mixed_classes_keep_their_order_knots_and_curves(r):
    frame = r_bridge.from_r(r(MIXED), alphas=5)
    assert frame["sample_id"].unique().tolist() == list("zyxw")
    assert grid(frame, "alpha")[0].tolist() == [0, 0.1, 0.25, 0.5, 0.75, 1]
    assert grid(frame, "lower")[1, 1] == 2
    asked, alpha = [0, 2, 3, 4, 5], np.linspace(0, 1, 5)
    assert_allclose(grid(frame, "lower")[2:, asked], [np.sqrt(alpha)] * 2, atol=1e-12)
    assert_allclose(grid(frame, "upper")[2:, asked], [3 - alpha**2] * 2, atol=1e-12)


@pytest.mark.parametrize(
    "code",
    [
        TRIANGLE,
        f"list(original = 2, value = {TRIANGLE})",
        "c(1, 2, 2, 4)",
        "rbind(c(1L, 2L, 4L))",
        "data.frame(x = c(1, 2, 4), alpha = c(0, 1, 0))",
        "data.frame(V1 = 1, V2 = 2, V3 = 2, V4 = 4)",
        "data.frame(sample_id = 0, alpha = 0:1, lower = 1:2, upper = c(4, 2))",
    ],
)
def test_single_numbers(code, r):
    frame = r_bridge.from_r(r(code))
    assert ends(frame).tolist() == [[1, 2, 2, 4]]
    assert frame["sample_id"].dtype == np.int64


def test_repeated_names_never_merge_numbers(r):
    frame = r_bridge.from_r(r(f"list(a = {TRIANGLE}, a = {TRIANGLE})"))
    table = fs.to_trapezoids(frame)
    assert table[["sample_id", "name"]].to_numpy().tolist() == [[0, "a"], [1, "a"]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (MIXED, "element 3 is a curved PowerFuzzyNumber, so alphas"),
        ("rbind(1:4, c(1, NA, 3, 4))", 'row 2: .* missing.*missing="drop"'),
        (f"list({TRIANGLE}, NA)", "element 2: .* missing"),
        ("list(data.frame(x = c(1, NA, 3), alpha = c(0, 1, 0)))", "element 1: .* missing"),
        ("rbind(c(2, 1, 3, 1))", "row 1: .*increases=True"),
        ("data.frame(x = 1:5, alpha = c(0, .5, .5, 1, 0))", "flat stretch at level 0.5"),
        ("matrix(0, 2, 5)", "4, 3 or 2 columns"),
        (f'list({TRIANGLE}, "text")', "element 2 must be .* got an R character"),
        ("sum", "obj must be .* got an R function"),
        ('quote(stop("evaluated"))', "obj must be .* got an R call"),
    ],
    ids=lambda text: text[:25],
)
def test_bad_objects_are_refused(code, message, r):
    with pytest.raises((ValueError, TypeError), match=message):
        r_bridge.from_r(r(code))


@pytest.mark.r("FuzzySimRes", "SAFD", "FuzzyStatTra")
@pytest.mark.parametrize(
    ("package", "name", "count", "first"),
    # data(name, package = package); the length, and the first element's support and core
    [
        ("FuzzySimRes", "cheeseQualityData", 120, [65, 75, 85, 85]),
        ("SAFD", "Trees", 279, [1, 1, 1, 1.7]),
        ("SAFD", "XX", 3, [-2.2, -0.2, 0.2, 3.2]),
        ("FuzzyStatTra", "M3", 69, [5.2, 6, 7, 7]),
    ],
)
def test_data_sets(package, name, count, first):
    table = ends(r_bridge.load_dataset(package, name), "support_core")
    assert len(table) == count
    assert_allclose(table[0], first)


@pytest.mark.r("FuzzyStatTra")
def test_a_missing_answer_is_named_or_dropped():
    with pytest.raises(ValueError, match=r'S1, row 23: .* missing.*missing="drop"'):
        r_bridge.load_dataset("FuzzyStatTra", "S1")
    with pytest.warns(UserWarning, match=r"dropped 2 .*row 23, 37"):
        frame = r_bridge.load_dataset("FuzzyStatTra", "S1", missing="drop")
    assert set(range(69)) - set(frame["sample_id"]) == {22, 36}
    with pytest.raises(ValueError, match=r"name must .*M1, M2, M3, S1.*got 'q\(\)'"):
        r_bridge.load_dataset("FuzzyStatTra", "q()")


def test_dates_arrive_from_any_century(r):
    table = r("""data.frame(a1 = 1:3, a2 = 4:6, day = as.Date(c("1500-03-01", NA, "9999-12-31")),
      stored = structure(c(0L, NA, 1L), class = "Date"))""")
    frame = r_bridge.from_r(table).query("alpha == 0")
    for name, days in {
        "day": ["1500-03-01", "NaT", "9999-12-31"],
        "stored": ["1970-01-01", "NaT", "1970-01-02"],
    }.items():
        assert np.datetime_as_string(frame[name].to_numpy(), "D").tolist() == days


@pytest.mark.parametrize(
    "code", ["m[1, ]", "colMeans(m)", "t(m)", "list(m[1, ], m[2, ])", "as.data.frame(m)"]
)
def test_names_tell_the_form(code, r):
    matrix = r_bridge.to_matrix(fs.from_trapezoids([[1, 2, 3, 8]] * 2), increases=True)
    assert ends(r_bridge.from_r(r(code, m=matrix)))[0].tolist() == [1, 2, 3, 8]


@pytest.mark.r("FuzzyStatTra")
@pytest.mark.parametrize("levels", [3, 101])
def test_arrays_and_their_slices_are_curved_numbers(levels, r):
    array = r(f"FuzzyStatTra::TransfTra(rbind(c(2, 3, 4, 8), c(1, 1, 5, 6)), {levels})")
    frame = r_bridge.from_r(array)
    assert_allclose(ends(frame), [[2, 3, 4, 8], [1, 1, 5, 6]])
    assert r_bridge.from_r(r("a[, , 1]", a=array)).equals(frame.head(levels))


def test_two_rows_that_read_both_ways_are_refused_and_each_advice_works(r):
    matrix = r("rbind(c(0, 2, 9), c(1, 3, 5))")
    with pytest.raises(ValueError, match=r"two triangles.*columns=\[0, 1, 2\].*drop = FALSE"):
        r_bridge.from_r(matrix)
    triangles = r_bridge.from_r(matrix, columns=[0, 1, 2])
    assert_allclose(ends(triangles), [[0, 2, 2, 9], [1, 3, 3, 5]])
    assert_allclose(ends(r_bridge.from_r(r("array(m, c(2, 3, 1))", m=matrix))), [[2, 3, 5, 9]])


def test_the_matrix_of_alphacut_is_one_number(r):
    frame = r_bridge.from_r(r(f"FuzzyNumbers::alphacut({TRIANGLE}, 0:3 / 3)"))
    assert frame["alpha"].tolist() == [0, 1 / 3, 2 / 3, 1]
    assert ends(frame).tolist() == [[1, 2, 2, 4]]
    with pytest.raises(ValueError, match="needs the levels 0 and 1"):
        r_bridge.from_r(r(f"FuzzyNumbers::alphacut({TRIANGLE}, 1:3 / 4)"))


def test_a_list_of_matrices_gets_a_label(r):
    frame = r_bridge.from_r(r("list(rbind(1:4, 2:5), rbind(3:6))"))
    table = fs.to_trapezoids(frame)[["sample_id", "a1", "group"]]
    assert table.to_numpy().tolist() == [[0, 1, 0], [1, 2, 0], [2, 3, 1]]
    named = r_bridge.from_r(r("list(u = rbind(p = 1:4), v = rbind(p = 3:6))"))
    assert fs.to_trapezoids(named, by="group")["group"].tolist() == ["u", "v"]
    with pytest.raises(ValueError, match="element 2, row 1"):
        r_bridge.from_r(r("list(rbind(1:4), rbind(4:1))"))


@pytest.mark.parametrize("maker", ["data.frame", "cbind"])
@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["p", "q", "y"], [1, 2, 2, 5]),
        ({"center": "y", "left": "p", "right": "q"}, [4, 5, 5, 7]),
        ({"centre": 0, "spread": 3}, [3, 5, 5, 7]),
        ({"a2": "y", "a3": "z", "left": "p", "right": "q"}, [4, 5, 6, 8]),
    ],
)
def test_columns_by_name_and_by_role(maker, columns, expected, r, tmp_path):
    table = r(f"{maker}(y = 5, z = 6, p = 1, q = 2, other = 0)")
    r_bridge.save_rds(table, path := tmp_path / "x.rds")
    for frame in (
        r_bridge.from_r(table, columns=columns),
        r_bridge.read_rds(path, columns=columns),
    ):
        assert ends(frame).tolist() == [expected]
        assert "other" in frame


@pytest.mark.r("FuzzyStatTra", "SAFD")
def test_columns_in_a_data_set():
    cores = r_bridge.load_dataset("FuzzyStatTra", "M3", columns={"a1": 1, "a4": 2})
    assert ends(cores)[0].tolist() == [6, 6, 7, 7]
    with pytest.raises(ValueError, match=r"columns must be None.*no table"):
        r_bridge.load_dataset("SAFD", "XX", columns=[0, 1])


def test_workspaces_open_by_name_and_load_in_r(r, tmp_path):
    path = tmp_path / "my work.RData"
    r("a <- rbind(1:4); b <- rbind(5:8); save(a, b, file = p, compress = 'xz')", p=str(path))
    assert ends(r_bridge.read_rds(path, name="b")).tolist() == [[5, 6, 7, 8]]
    for name in (None, "c"):
        with pytest.raises(ValueError, match=r"name must be one of the file's objects \(a, b\)"):
            r_bridge.read_rds(path, name=name)
    frame = fs.from_trapezoids([1, 2, 4]).assign(rater="Żak")
    r_bridge.save_rds(frame, path := tmp_path / "ratings.rda")
    assert list(r("load(p); FuzzyNumbers::supp(ratings[[1]])", p=str(path))) == [1, 4]
    assert r_bridge.read_rds(path).equals(frame)
    r("saveRDS(rbind(1:4), p)", p=str(path))  # as 0.1.0 wrote under such a name
    assert ends(r_bridge.read_rds(path)).tolist() == [[1, 2, 3, 4]]
