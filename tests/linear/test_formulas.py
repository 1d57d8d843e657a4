"""A formula means the same whatever the dtypes, the names and the order of the rows."""

import math
import pickle
from decimal import Decimal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from formulaic.utils.stateful_transforms import stateful_transform
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
from tests.helpers import MODEL

pytestmark = pytest.mark.filterwarnings("ignore:.*(skewed|fewer than five|leverage)")

ROW = np.arange(60)
PLAIN = pd.DataFrame(
    {
        "age": 20 + ROW * 7 % 53,
        "dose": ROW * 11 % 17 + 1,
        "site": ROW % 3 + 1,
        "g": np.array(list("ab"))[ROW // 7 % 2],
        "flag": ROW % 5 < 2,
        "x": np.cos(ROW),
    }
)
DATA = PLAIN.assign(y=MODEL.sample_for(PLAIN, shift=PLAIN["age"] / 20, knots=0, rng=1))
EXPECTED_VALUES = DATA["y"].fs.expected_value.to_numpy(float)


def assert_least_squares(fit, *columns):
    """Compare the fit with NumPy's least squares on these columns and an intercept."""
    matrix = np.column_stack([np.ones(len(DATA)), *columns])
    expected = np.linalg.lstsq(matrix, EXPECTED_VALUES, rcond=None)[0]
    assert_allclose(fit.coefficients()["estimate"], expected, rtol=1e-8, atol=1e-12)


def assert_replays(fit, data=DATA):
    """Some of the fitted rows, as new data, get their fitted values."""
    for rows in ([7], [41, 3, 20]):
        new = pickle.loads(pickle.dumps(fit)).predict(data.iloc[rows])
        assert fs.distance(new, fit.predict().iloc[rows]).max() < 1e-10


@pytest.mark.parametrize("dtype", ["category", pd.CategoricalDtype([9, 3, 2, 1], ordered=True)])
def test_a_category_of_numbers_stays_a_factor_in_new_rows(dtype):
    site = np.repeat([1, 2, 3], 10)
    values = np.repeat([2, 5, 4], 10) + np.tile([-1, 1], 15)
    data = pd.DataFrame({"site": site, "y": fs.to_fuzzy(values) + fs.FuzzyNumber("(-1, 0, 1)")})
    fit = fs.lm("y ~ site", data.astype({"site": dtype}))
    assert_allclose(fit.means("site")["expected_value"].loc[[1, 2, 3]], [2, 5, 4])
    for new in ([3, 1], [3.0, 1.0], pd.Categorical([3, 1]), pd.array([3, 1], "Int8")):
        assert_allclose(fit.predict(pd.DataFrame({"site": new})).fs.expected_value, [4, 2])
    with pytest.raises(ValueError, match=r"only levels that were fitted.*4"):
        fit.predict(pd.DataFrame({"site": [4]}))
    with pytest.raises(
        TypeError, match=r"new must hold numbers in 'site'.*got labels, such as '1'"
    ):
        fit.predict(pd.DataFrame({"site": ["1"]}))


def test_a_covariate_stays_one_in_new_rows():
    fit = fs.lm("y ~ age + flag", DATA)
    expected = fit.predict(pd.DataFrame({"age": [30.5, 1.0], "flag": [True, False]}))
    for age in (pd.Categorical([30.5, 1]), [Decimal("30.5"), 1.0]):
        found = fit.predict(pd.DataFrame({"age": age, "flag": [1, 0]}))
        assert fs.distance(found, expected).max() < 1e-12
    slope = fit.coefficients()["estimate"]
    gap = expected.fs.expected_value[0] - expected.fs.expected_value[1]
    assert gap == pytest.approx(29.5 * slope["age"] + slope["flag[T.True]"])
    assert fit.predict(pd.DataFrame({"age": [True], "flag": [False]}))[0] == expected[1]
    with pytest.raises(TypeError, match="booleans in 'flag'"):
        fit.predict(pd.DataFrame({"age": [3], "flag": [2]}))
    assert fit.predict(pd.DataFrame({"age": [None], "flag": [True]})).isna().all()
    with pytest.raises(ValueError, match="none called 'flag'"):
        fit.predict(DATA[["age"]])


@pytest.mark.parametrize("dtype", ["int8", "uint8", "Int8", "int8[pyarrow]", "float16", "uint64"])
def test_small_integers_do_not_overflow(dtype):
    data = DATA.astype({"age": dtype, "dose": dtype})
    age, dose = DATA["age"].to_numpy(float), DATA["dose"].to_numpy(float)
    assert_least_squares(fs.lm("y ~ age * dose", data), age, dose, age * dose)
    fit = fs.lm("y ~ I(dose - age) + np.square(age) + I(dose ** -1)", data)
    assert_least_squares(fit, dose - age, age**2, 1 / dose)
    assert_replays(fit, data)


def test_large_integers_do_not_overflow():
    fit = fs.lm("y ~ I(big ** 2 / 1e20)", DATA.assign(big=DATA["age"] * 10**9))
    assert_least_squares(fit, DATA["age"] ** 2 / 100)


def test_labels_that_are_worked_out_stay_whole():
    names = fs.lm("y ~ C(site * 10 + 1)", DATA).coefficients().index
    assert names[1] == "C(site * 10 + 1)[T.21]"


@pytest.mark.parametrize("dtype", [bool, "boolean", object, "bool[pyarrow]"])
def test_booleans_count_as_0_and_1_in_arithmetic(dtype):
    data = DATA.assign(other=ROW % 2 == 0).astype({"flag": dtype, "other": dtype})
    fit = fs.lm("y ~ I(flag * age) + I(flag + other) + I(~flag & other)", data)
    flag, other = DATA["flag"].to_numpy(float), (ROW % 2 == 0) * 1.0
    assert_least_squares(fit, flag * DATA["age"], flag + other, (1 - flag) * other)


@pytest.mark.parametrize("convert", [float, Decimal])
def test_fractions_held_as_objects_are_numbers(convert):
    held = pd.Series([convert(each) for each in DATA["x"]], dtype=object)
    assert_least_squares(fs.lm("y ~ x", DATA.assign(x=held)), DATA["x"])


def test_whole_objects_are_a_factor_with_advice_that_works():
    data = DATA.astype({"site": object})
    with pytest.warns(fs.ReliabilityWarning, match=r"3 levels.*C\(site\).*site.astype\(float\)"):
        fit = fs.lm("y ~ site", data)
    levels = [DATA["site"] == 2, DATA["site"] == 3]
    assert_least_squares(fit, *levels)
    assert_replays(fit)
    assert_least_squares(fs.lm("y ~ C(site)", data), *levels)
    assert_least_squares(fs.lm("y ~ site.astype(float)", data), DATA["site"])


@pytest.mark.parametrize("as_objects", [False, True])
def test_many_dates_are_a_factor_with_advice_that_works(as_objects):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(DATA["dose"] - 1, "D")
    data = DATA.assign(day=days.dt.date if as_objects else days)
    with pytest.warns(fs.ReliabilityWarning, match="'day' holds dates.*17 levels") as said:
        fs.lm("y ~ day", data)
    assert len(fs.lm("y ~ C(day)", data).coefficients()) == 17
    assert len(fs.lm("y ~ day", data[data["dose"] < 11]).coefficients()) == 10
    exec(str(said[0].message).partition("first set ")[2][:-1], {"data": data, "pd": pd})
    assert_least_squares(fs.lm("y ~ day", data), DATA["dose"] - 1)


def test_many_durations_are_a_factor_with_advice_that_works():
    data = DATA.assign(wait=pd.to_timedelta(DATA["dose"], "s"))
    with pytest.warns(fs.ReliabilityWarning, match=r"wait.dt.total_seconds\(\)"):
        fs.lm("y ~ wait", data)
    assert_least_squares(fs.lm("y ~ wait.dt.total_seconds()", data), DATA["dose"])


@pytest.mark.parametrize(
    "part",
    [
        "I(age - age.mean())",
        "age.rank()",
        "pd.qcut(age, 3)",
        "C(pd.cut(age, 3))",
        "I(age > age.median())",
        "np.minimum(age, age.quantile(0.9))",
        "I(age - age.min())",
    ],
)
def test_what_is_learned_from_all_rows_is_replayed_or_refused(part):
    fit = fs.lm(f"y ~ {part} + g", DATA)
    assert_replays(fit)
    means = fit.means("age")["expected_value"]
    balanced = fit.predict().fs.expected_value - fit.coefficients()["estimate"].iloc[-1] * (
        (DATA["g"] == "b") - (DATA["g"] == "b").mean()
    )
    assert_allclose(means[DATA["age"]], balanced)
    with pytest.raises(ValueError, match=r"from all rows at once.*center, scale"):
        fit.predict(pd.DataFrame({"age": [30.5], "g": "a"}))
    plt.close(fit.plot()[0].figure)


def test_a_part_that_rests_on_the_order_of_the_rows_is_never_replayed():
    fit = fs.lm("y ~ site.cumsum() + g", DATA)
    assert_allclose(fit.means("g")["expected_value"].diff()["b"], fit.coefficients().iloc[-1, 0])
    with pytest.raises(ValueError, match="from all rows at once"):
        fit.predict(DATA.head())


@pytest.mark.parametrize(
    "part", ["center(age)", "scale(age)", "poly(age, 2)", "cr(age, df=3) + 0", "np.log(age)"]
)
def test_a_transform_that_keeps_its_state_codes_unseen_values(part):
    fit = fs.lm(f"y ~ {part}", DATA)
    assert_replays(fit)
    ages = pd.DataFrame({"age": [30 - 1e-7, 30, 30 + 1e-7]})
    assert np.ptp(fit.predict(ages).fs.expected_value) < 1e-6


def test_rows_whose_part_is_nan_are_dropped():
    fit = fs.lm("y ~ np.sqrt(x) + C(site)", DATA)
    kept = fs.lm("y ~ np.sqrt(x) + C(site)", DATA[DATA["x"] > 0])
    assert fit.n_dropped == (DATA["x"] < 0).sum()
    assert_frame_equal(fit.means("site").iloc[:, 1:], kept.means("site").iloc[:, 1:])
    assert fit.predict(DATA).isna().tolist() == (DATA["x"] < 0).tolist()


@pytest.mark.parametrize(
    "part",
    [
        "w",
        "I(w * (age > 0))",
        "I(-(-w))",
        "np.asarray(w)",
        "other['x']",
        "I(other.x)",
        "w.where(age > 0)",
        "I(w - 0 * w.mean())",
    ],
)
def test_a_series_of_the_callers_is_matched_by_its_index(part):
    w, other = DATA["x"], DATA  # noqa: F841
    fit = fs.lm(f"y ~ {part}", DATA.drop(columns="x").sort_values("age"))
    assert_least_squares(pickle.loads(pickle.dumps(fit)), DATA["x"])


def test_a_series_of_the_callers_is_a_column_like_any_other():
    w = DATA["x"].where(ROW != 3)
    data = DATA.iloc[:40].sort_values("age")
    fit = fs.lm("y ~ center(w) + I(w > 0)", data)
    expected = fs.lm("y ~ center(w) + I(w > 0)", data.assign(w=w))
    assert_frame_equal(fit.anova(), expected.anova())
    with pytest.raises(ValueError, match="none called 'w'"):
        fit.predict(data)


def test_a_series_with_other_labels_is_refused_but_an_old_pickle_of_it_opens():
    w = DATA["x"].set_axis(ROW + 100)
    with pytest.raises(ValueError, match="w in formula must have one value for each row"):
        fs.lm("y ~ w", DATA)
    short = DATA["x"].head(9)  # noqa: F841
    with pytest.raises(ValueError, match="must give a value for each of the 60 rows"):
        fs.lm("y ~ I(short * age)", DATA)
    frame = DATA[["x"]].sort_values("x")  # noqa: F841
    with pytest.raises(ValueError, match="frame in formula must have the index of data"):
        fs.lm("y ~ frame", DATA)
    assert_least_squares(fs.lm("y ~ w.to_numpy()", DATA), w)
    assert_least_squares(fs.LinearModel("y ~ w", DATA, None, 1 / 3, {"w": w}), w)


def test_a_series_of_options_is_left_whole():
    scores = pd.Series(np.arange(60.0) ** 2)
    edges = DATA["age"].quantile([0, 0.5, 1]) + np.array([-1, 0, 0])
    fit = fs.lm("y ~ pd.cut(age, edges) + site.map(scores)", DATA.sort_values("x"))
    assert_least_squares(fit, DATA["age"] > edges[0.5], scores[DATA["site"]])
    assert not fit.predict(pd.DataFrame({"age": [30.5], "site": 2})).isna().any()


def test_the_callers_function_comes_before_the_formulas():
    def scale(values):
        return values / 100

    assert_least_squares(fs.lm("y ~ scale(age)", DATA), DATA["age"] / 100)


def test_a_callers_value_that_cannot_be_meant_hides_no_function():
    C, log, scale = 1.0, math.log, fs.scale  # noqa: F841
    fit = fs.lm("y ~ C(g) + log(age) + scale(x) + exp10(x)", DATA)
    x = DATA["x"]
    assert_least_squares(
        fit, DATA["g"] == "b", np.log(DATA["age"]), (x - x.mean()) / x.std(), 10**x
    )


def test_names_that_differ_in_punctuation_have_a_state_each():
    data = DATA.rename(columns={"age": "a-b", "dose": "a b"})
    fit = fs.lm("y ~ center(`a-b`) + center(`a b`)", data)
    assert_least_squares(fit, DATA["age"] - DATA["age"].mean(), DATA["dose"] - DATA["dose"].mean())
    assert fit.anova().index.tolist() == ["center(`a-b`)", "center(`a b`)"]
    assert_replays(fit, data)


@pytest.mark.parametrize("name", ["width", "C", "value", "scale", "np", "float", "Sum", "contr"])
def test_an_unused_column_hides_no_function(name):
    data = DATA.assign(q=DATA["y"].shift(1))
    formula = "y ~ width(q) + value(q) + C(g, Sum) + C(site, contr.sum)"
    formula += " + scale(np.log(age.astype(float)))"
    expected = fs.lm(formula, data).anova()
    assert_frame_equal(fs.lm(formula, data.assign(**{name: np.nan})).anova(), expected)


def test_a_column_and_a_function_may_share_a_name():
    fit = fs.lm("y ~ center(center)", DATA.rename(columns={"x": "center"}))
    assert_least_squares(fit, DATA["x"] - DATA["x"].mean())


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("class", "C(`class`)"),
        ("class", "`class`"),
        ("it's", "C(`it's`)"),
        ("a b", "Q('a b')"),
        ("\N{MICRO SIGN}g", "C(\N{MICRO SIGN}g)"),
        ("Intercept", "Intercept"),
        ("g", "g.map(lambda each: each.upper())"),
        ("g", "np.where(g == 'a', 'first', 'second')"),
    ],
)
def test_any_name_can_be_written(name, part):
    fit = fs.lm(f"y ~ {part}", DATA.rename(columns={"g": name}))
    assert_least_squares(fit, DATA["g"] == "b")


def test_a_factor_of_two_levels_has_one_column_whatever_it_reads():
    table = fs.make_survey(400, rng=1).assign(bmi=np.linspace(18, 35, 400))
    assert len(fs.lm("q1 ~ C(bmi > 25)", table).coefficients()) == 2


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("y ~ .", "write out the terms"),
        ("y ~ factor(g)", "no function 'factor'. Write C for it"),
        ("1 ~ g", "name is a number needs backticks"),
        ("y ~ g + 2020", "name is a number needs backticks"),
        ("y ~ my age", "spaces needs backticks"),
        ("y ~ C(class)", "as in `class`"),
        ("y ~ x + (1 | g)", "cluster="),
        ("y + x ~ g", r"got 'y \+ x ~ g'.$"),
        ("y ~ `no such`", "got 'no such'"),
        ("y ~ np.log(g)", "cannot work out 'np.log"),
        ("y ~ I(y * 2)", "enters by a characteristic"),
        ("y ~ I(1 / (site - 1))", "finite predictors; got inf"),
        ("y ~ C(age):C(dose)", "832 columns.*cluster='age'"),
        ("y ~ bs(x, df=200)", "200 columns.*Give it fewer"),
        ("y ~ bs(x, df=150) + bs(age, df=50)", "201 columns.*Drop terms"),
        ("y ~ " + " * ".join(f"I(x + {i})" for i in range(8)), "255 terms"),
    ],
)
def test_an_errors_advice_is_true(formula, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        fs.lm(formula, DATA)


@pytest.mark.parametrize(
    ("formula", "same"),
    [
        ("y ~ 0 + g", "y ~ g"),
        ("y ~ 0 + g + C(site) + x", "y ~ g + C(site) + x"),
        ("y ~ 0 + C(site) + x + g", "y ~ g + C(site) + x"),
        ("y ~ 0 + g * C(site)", "y ~ g * C(site)"),
        ("y ~ g:x + C(site):x", "y ~ C(site):x + g:x"),
    ],
)
def test_one_model_has_one_table_however_it_is_written(formula, same):
    found, expected = fs.lm(formula, DATA), fs.lm(same, DATA)
    assert_frame_equal(found.anova().sort_index(), expected.anova().sort_index())
    assert found.r_squared == pytest.approx(expected.r_squared)
    assert fs.distance(found.predict(), expected.predict()).max() < 1e-10


def test_a_line_through_the_origin():
    fit = fs.lm("y ~ 0 + age", DATA.assign(y=fs.to_fuzzy(EXPECTED_VALUES)))
    age = DATA["age"].to_numpy(float)
    slope = age @ EXPECTED_VALUES / (age @ age)
    assert fit.coefficients().iloc[0, 0] == pytest.approx(slope)
    assert_allclose(fit.residual_distances, np.abs(EXPECTED_VALUES - slope * age))
    # As in R, the share is of the squares about 0.
    share = slope**2 * (age @ age) / (EXPECTED_VALUES @ EXPECTED_VALUES)
    assert fit.anova().loc["age", "r_squared"] == pytest.approx(share)


@pytest.mark.parametrize(
    ("part", "values"),
    [
        ("I((w > age / 99) * 1.0)", DATA["x"] > DATA["age"] / 99),
        ("I((age / 99 < w) * 1.0)", DATA["x"] > DATA["age"] / 99),
        ("I(-(age * w))", -DATA["age"] * DATA["x"]),
        ("I((w + age).values)", DATA["x"] + DATA["age"]),
        ("np.maximum(age / 99, w)", np.maximum(DATA["age"] / 99, DATA["x"])),
    ],
)
def test_a_series_of_the_callers_is_found_anywhere_in_a_part(part, values):
    w = DATA["x"]  # noqa: F841
    assert_least_squares(fs.lm(f"y ~ {part}", DATA.sort_values("age")), values)


def test_other_dtypes_of_labels_and_numbers():
    import pyarrow as pa

    levels = [DATA["site"] == 2, DATA["site"] == 3]
    encoded = pd.arrays.ArrowExtensionArray(pa.array(DATA["site"].to_numpy()).dictionary_encode())
    assert_least_squares(fs.lm("y ~ site", DATA.assign(site=encoded)), *levels)
    huge = DATA["age"].astype("uint64") * 2**57
    assert_least_squares(fs.lm("y ~ I(huge / 2.0 ** 57)", DATA.assign(huge=huge)), DATA["age"])
    mixed = DATA.assign(site=DATA["site"].map({1: 1, 2: 2, 3: "other"}).astype("category"))
    fit = fs.lm("y ~ site", mixed)
    assert fit.predict(pd.DataFrame({"site": [2]}))[0] == fit.predict()[1]
    with pytest.raises(TypeError, match="must hold labels in 'site'"):
        fit.predict(pd.DataFrame({"site": [7]}))


def test_a_part_may_get_a_level_that_needs_no_coefficient():
    fit = fs.lm("y ~ I(g == 'a')", DATA.astype({"g": "category"}))
    unseen, seen = fit.predict(pd.DataFrame({"g": ["z", "b"]}))
    assert unseen == seen


def test_a_number_is_written_as_it_was_fitted():
    fit = fs.lm("y ~ site.astype(str)", DATA)
    assert fit.predict(pd.DataFrame({"site": [2.0]}))[0] == fit.predict()[1]


def test_contrasts_of_the_users_own_may_span_less_than_all_levels():
    trend = np.array([[1.0], [2], [4]])
    fit = fs.lm("y ~ x + C(site, trend):x + g:age", DATA)
    scores = trend[DATA["site"] - 1, 0]
    plain = fs.lm("y ~ x + z + g:age", DATA.assign(z=scores * DATA["x"]))
    assert_allclose(fit.anova().iloc[1], plain.anova().iloc[1])


def test_an_old_pickle_may_hold_plain_values_beside_a_series():
    scope = {"w": DATA["x"].set_axis(ROW + 100), "power": 3}
    assert_least_squares(
        fs.LinearModel("y ~ I(w ** power)", DATA, None, 1 / 3, scope), DATA["x"] ** 3
    )


def test_a_pickle_imports_the_modules_that_its_formula_names():
    fit = fs.lm("y ~ I(math.pi * x)", DATA)
    assert_least_squares(pickle.loads(pickle.dumps(fit)), np.pi * DATA["x"])


def test_a_transforms_option_is_no_column_though_it_is_as_long_as_the_table():
    data = DATA.head(4).assign(site=[1, 2, 1, 2])

    @stateful_transform
    def recoded(values, codes, _state=None):
        return values.map(dict(enumerate(codes)))

    codes = np.array([-1, 1, -1, 1])  # noqa: F841
    assert fs.lm("y ~ recoded(site, codes)", data).arrays.formula.predictors == ["site"]


@pytest.mark.parametrize(
    ("part", "advice"),
    [
        ("I(age^2)", r"a power as \*\*; got 'age \^ 2'"),
        ("np.log(age^2 + 1)", "a power as"),
        ("I(age > 40 & dose)", "in parentheses"),
        ("I(dose | age > 40)", "in parentheses"),
    ],
)
def test_an_operator_that_means_something_else_in_r_is_refused(part, advice):
    with pytest.raises(ValueError, match=advice):
        fs.lm(f"y ~ {part}", PLAIN.assign(y=MODEL.sample_for(PLAIN, knots=0, rng=1)))


def test_outside_a_call_a_caret_crosses_terms_and_comparisons_may_be_joined():
    table = PLAIN.assign(y=MODEL.sample_for(PLAIN, knots=0, rng=1))
    fit = fs.lm("y ~ (age + dose)^2 + I((age > 40) & (dose > 5))", table)
    assert len(fit.anova()) == 4
