"""The linear model, against R and closed forms."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from pyfuzzysim.clusters import clustering
from tests.helpers import MODEL, widened_interval

pytestmark = pytest.mark.filterwarnings("ignore:.*(skewed|fewer than five|leverage)")

# In R, with i <- 0:35:
# d <- data.frame(g = i %/% 3 - (i %% 7 == 3 & i > 3), a = letters[1 + (i %/% 3) %% 3],
#   b = letters[1 + i %% 2], x = cos(i), y = sin(i^2) * (1 + i %% 3) + i / 20)
ROW = np.arange(36)
VALUES = np.sin(ROW**2) * (1 + ROW % 3) + ROW / 20
DATA = pd.DataFrame({"g": ROW // 3 - ((ROW % 7 == 3) & (ROW > 3)), "x": np.cos(ROW)}).assign(
    a=np.array(list("abc"))[ROW // 3 % 3], b=np.array(list("ab"))[ROW % 2], y=fs.to_fuzzy(VALUES)
)
CURVED = DATA.assign(y=MODEL.sample_for(DATA, shift="x", alphas=4, rng=1))
TEST = ["F", "df_num", "df_den", "pvalue"]


# f <- lm(y ~ a * b + x, d); clubSandwich::Wald_test(f, constrain_zero(6:7), "CR2", cluster, "HTZ"),
# and the second row of coef_test(f, "CR2", cluster = cluster)
@pytest.mark.parametrize(
    ("cluster", "test", "coefficient"),
    [
        (
            "g",
            [2.634086660095, 2, 6.279382056312, 0.147680130463],
            [0.453127050472, 5.15943145724, 0.00509453768802],
        ),
        (
            None,
            [1.82387348029, 2, 21.13508098435, 0.18590319479],
            [0.727983796320, 9.8951514886, 0.0159282647612],
        ),
    ],
)
def test_on_crisp_numbers_it_is_clubsandwich(cluster, test, coefficient):
    fit = fs.lm("y ~ a * b + x", DATA, cluster=cluster)
    assert_allclose(fit.anova().loc["a:b", TEST], test, rtol=1e-9)
    found = fit.coefficients().loc["a[T.b]"]
    assert_allclose(
        found[["estimate", "se", "df", "pvalue"]], [2.113034733426, *coefficient], rtol=1e-9
    )
    assert_allclose(found.ci_high - found.estimate, stats.t.ppf(0.975, found.df) * found.se)


def test_the_sums_of_squares_are_of_type_two():
    # R: drop1(lm(y ~ a + b + x, d)). A main effect leaves out the interaction that contains it.
    additive = fs.lm("y ~ a + b + x", DATA).anova()["sum_sq"]
    assert_allclose(additive, [6.44727141684268, 3.51764225060235, 0.00393695304878])
    assert_allclose(fs.lm("y ~ a * b + x", DATA).anova()["sum_sq"][:2], additive[:2])


def test_fuzzyregs_least_squares():
    # R: fuzzyreg::fuzzylm(y ~ x, fuzzydat$tan, "fls", fuzzy.left.y = "yl")
    centre, spread = np.array([8, 6.4, 9.5, 13.5, 13]), np.array([1.8, 2.2, 2.6, 2.6, 2.4])
    fit = fs.lm(
        "y ~ x",
        pd.DataFrame(
            {"x": range(1, 6), "y": fs.to_fuzzy(np.c_[centre - spread, centre, centre + spread])}
        ),
    )
    assert_allclose(fit.coefficients()["estimate"], [4.95, 1.71])
    assert_allclose(fit.coefficients("width")["estimate"], [1.84, 0.16])
    assert_allclose(fit.effects().loc["x", ["lower", "upper"]], [[1.55, 1.87], [1.71, 1.71]])
    assert_allclose(fit.effects()["lower_se"][::2], fit.coefficients("a1")["se"])
    assert_allclose(fit.predict(pd.DataFrame({"x": [0]}))[0].ends, [3.11, 4.95, 4.95, 6.79])


@pytest.mark.r("FuzzySimRes")
def test_the_cheese_has_vegans_r_squared():
    cheese = fs.nest(r_bridge.load_dataset("FuzzySimRes", "cheeseQualityData"))
    cheese["expert"] = np.arange(3).repeat([40, 38, 42])
    # R: vegan::adonis2(distances ~ factor(expert))$R2[1]
    assert fs.lm("number ~ C(expert)", cheese).r_squared == pytest.approx(0.1167337748)


@pytest.mark.parametrize(
    ("formula", "data"),
    [
        ("y ~ C(a, contr.sum) * C(b, contr.helmert) + x", CURVED),
        ("y ~ a * b + x", CURVED.sample(frac=1, random_state=1)),
        ("y ~ a * b + x", CURVED.assign(y=CURVED.y + 1e9)),
        ("y ~ a * b + x", CURVED.assign(x=CURVED.x + 1e9)),
        ("`the y` ~ a * b + center(`an x`)", CURVED.rename(columns={"y": "the y", "x": "an x"})),
        ("`1` ~ a * b + `2`", CURVED.rename(columns={"y": "1", "x": 2})),
        ("number ~ a * b + x", fs.unnest(CURVED)),
    ],
)
def test_coding_order_and_offsets_do_not_matter(formula, data):
    expected = fs.lm("y ~ a * b + x", CURVED, cluster="g").anova()
    assert_allclose(fs.lm(formula, data, cluster="g").anova(), expected, rtol=1e-5)


@pytest.mark.parametrize("cluster", [None, "g"])
def test_the_tests_of_means_are_the_same_test(cluster):
    for by, test in (("a", fs.k_sample_test), ("b", fs.two_sample_test)):
        fit, result = (
            fs.lm(f"y ~ {by}", CURVED, cluster=cluster),
            test(CURVED, by=by, method="wald", cluster=cluster),
        )
        assert_allclose([result.statistic, *result.df, result.pvalue], fit.anova().loc[by, TEST])
    ends = fit.coefficients().iloc[1][["ci_low", "ci_high"]]
    # With no clusters, a test's interval has Welch's degrees of freedom, and not the design's.
    assert_allclose([-result.ci_high, -result.ci_low], ends, rtol=1e-9 if cluster else 1e-3)
    one = fs.one_sample_test(DATA, 0.5, method="wald")
    assert one.pvalue == pytest.approx(stats.ttest_1samp(VALUES, 0.5).pvalue)


def test_new_data_is_coded_as_the_fitted_data_was_and_a_fit_pickles():
    power = 2  # noqa: F841
    data = CURVED.assign(x=CURVED.x.where(ROW != 4))
    fit = fs.lm("np.exp(y / 9) ~ a + bs(x, df=4) + I(g ** power)", data)
    assert (fit.n, fit.n_dropped) == (35, 1)
    new = pickle.loads(pickle.dumps(fit)).predict(data.iloc[[7, 4, 2]])
    assert new.isna().to_dict() == {7: False, 4: True, 2: False}
    assert fs.distance(new, fit.predict()[new.index]).max() < 1e-12
    assert_allclose(
        fit.residual_distances, fs.distance(np.exp(data.y / 9), fit.predict()), atol=1e-9
    )
    assert "1 dropped" in str(fit)
    assert "<table" in fit._repr_html_()
    with pytest.raises(ValueError, match=r"only levels that were fitted.*'z'"):
        fit.predict(data.assign(a="z"))


def test_adjusted_means_are_the_groups_means_at_the_covariates_mean():
    means = fs.lm("y ~ a", CURVED).means("a")
    assert_allclose(
        means[["expected_value", "se"]], fs.describe(CURVED, by="a")[["expected_value", "se"]]
    )
    fit = fs.lm("y ~ a + x", CURVED)
    at_the_mean = fit.predict(
        pd.DataFrame({"x": CURVED.x.mean()}, pd.Index(list("abc"))).assign(a=list("abc"))
    )
    assert fs.distance(fit.means("a")["mean"], at_the_mean).max() < 1e-12


def test_a_prediction_out_of_order_is_the_nearest_fuzzy_number():
    ends = np.array([[0, 3, 6, 9.0], [0.5, 3, 4, 7.5]]).repeat(2, axis=0) + np.c_[[-1, 1, -1, 1]]
    fit = fs.lm("y ~ x", pd.DataFrame({"x": [0, 0, 1, 1], "y": fs.to_fuzzy(ends)}))
    with pytest.warns(fs.ReliabilityWarning, match="1 result.*nearest"):  # of (1, 3, 2, 6)
        assert_allclose(fit.predict(pd.DataFrame({"x": [2]}))[0].ends, [1.25, 2.5, 2.5, 5.75])


def test_what_cannot_be_estimated_is_named_and_nan():
    with pytest.warns(fs.ReliabilityWarning, match=r"'x', 'twice'\] cannot be estimated"):
        fit = fs.lm("y ~ b + x + twice", CURVED.assign(twice=2 * CURVED.x))
    assert fit.coefficients()["estimate"].isna().tolist() == [False, False, True, True]
    assert_allclose(fit.anova().loc["b"], fs.lm("y ~ b + x", CURVED).anova().loc["b"])
    with pytest.warns(fs.ReliabilityWarning, match="cannot be estimated"):
        fit = fs.lm("y ~ a * b", CURVED.query("a != 'c' or b != 'b'"))
    with pytest.warns(fs.ReliabilityWarning, match="1 result.* NA"):
        assert fit.means(["a", "b"])["mean"].isna().tolist() == [False] * 5 + [True]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ I(g == 0)", {"cluster": "g"}, "g == 0.*rests on one cluster"),
        ("y ~ I(x == 1)", {}, "x == 1.*rests on one"),
        ("y ~ I(x + 20 * (x == 1))", {}, "row 0 has a leverage of 0.9"),
        ("y ~ I(g < 3)", {"cluster": "g"}, "fewer than five clusters"),
    ],
)
def test_a_weak_design_warns(formula, options, message):
    with pytest.warns(fs.ReliabilityWarning, match=message):
        fs.lm(formula, CURVED, **options)


def test_skewness_with_unequal_scatter_warns_where_it_could_overturn_the_result():
    values = stats.lognorm.ppf(np.arange(0.5, 40) / 40, np.c_[[1, 0.2]])

    def fitted(shift):
        numbers = fs.to_fuzzy((values + np.c_[[0, shift]]).ravel())
        return fs.lm("y ~ arm", pd.DataFrame({"arm": np.repeat(["a", "b"], 40), "y": numbers}))

    with pytest.warns(fs.ReliabilityWarning, match="'arm': The groups are skewed"):
        fit = fitted(1.3)
    with pytest.warns(fs.ReliabilityWarning, match=r"\['arm\[T.b\]'\] leave out 0, but may miss"):
        fit.coefficients()
    with warnings.catch_warnings(action="error"):
        means = fitted(3).means("arm")
    assert_allclose(
        means.loc["a", ["ci_low", "ci_high"]].astype(float), widened_interval(values[0])
    )


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        ("x ~ a", DATA, r"fuzzy response.*fs.to_fuzzy\(data\['x'\]\)"),
        ("y ~ q", DATA.assign(q=DATA.y), r"expected_value\(q\)"),
        ("y ~ a", DATA.replace({"a": {"b": "__b"}}), "two underscores"),
        ("y ~ absent", DATA, "got 'absent'"),
        ("y ~ a", DATA.assign(y=fs.to_fuzzy([1] * 36)), "'y' must vary"),
        ("y ~ C(x)", DATA, "residual degrees"),
        (
            "y ~ C(i)",
            pd.DataFrame({"i": range(5000), "y": fs.to_fuzzy(np.arange(5000))}),
            "limit of 200.*cluster='i'",
        ),
    ],
)
def test_a_bad_model_is_refused(formula, data, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fs.lm(formula, data)


def test_no_label_or_name_is_run_as_code():
    data = CURVED.assign(**{"1 / 0": np.array(["print(absent)", "1 / 0"])[ROW % 2]})
    assert_frame_equal(
        fs.lm("y ~ `1 / 0`", data).anova().set_axis(["b"]),
        fs.lm("y ~ b", data).anova().set_axis(["b"]),
    )


@pytest.mark.parametrize("size", [1, 2, 9])
def test_the_series_for_small_leverages_agrees_with_the_eigenvalues(size, monkeypatch):
    table = fs.make_survey(20_000, rng=1).eval(f"home = person // {size}")
    series = fs.lm("q1 ~ arm * site + age", table, cluster="home")
    assert series.arrays.design.leverages.max() * size < clustering._SMALL_LEVERAGE
    monkeypatch.setattr(clustering, "_SMALL_LEVERAGE", 0)
    exact = fs.lm("q1 ~ arm * site + age", table, cluster="home")
    assert_allclose(series.anova()[["F", "df_den"]], exact.anova()[["F", "df_den"]], rtol=1e-11)
