"""The performance measures, against closed forms and against rsimsum."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import integrate, special, stats

import pyfuzzysim as fs
from pyfuzzysim.studies.returned import as_row, failure_of
from tests.helpers import LOPSIDED, MODEL, Z

study = partial(fs.study, progress=False, rng=1)
N, SD, TRUTH = 8, 2, 1


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def t_method(x, confidence=0.95):
    se = x.std(ddof=1) / np.sqrt(len(x))
    reach = special.stdtrit(len(x) - 1, (1 + confidence) / 2) * se
    pvalue = 2 * special.stdtr(len(x) - 1, -abs(x.mean()) / se)
    ends = {"ci_low": x.mean() - reach, "ci_high": x.mean() + reach}
    return {"estimate": x.mean(), "se": se, "pvalue": pvalue, **ends}


@pytest.fixture(scope="module")
def of_the_mean():
    methods = {"t": t_method, "half": lambda x: t_method(x[: N // 2] + 0.5, 0.8)}
    return study(lambda rng: rng.normal(TRUTH, SD, N), methods, truth=TRUTH, replications=6000)


def t_within(bound, df, centre):
    """Return the chance that a noncentral t variable is at most `bound` in size."""
    reaches = bound * stats.chi.ppf((np.arange(2000) + 0.5) / 2000, df) / np.sqrt(df)
    return (special.ndtr(reaches - centre) - special.ndtr(-reaches - centre)).mean()


def closed_forms(n, bias, confidence, significance):
    se = SD / np.sqrt(n)
    critical, reach = stats.t.ppf([1 - significance / 2, (1 + confidence) / 2], n - 1)
    mean_se = se * stats.chi.mean(n - 1) / np.sqrt(n - 1)
    return {
        "rejection_rate": 1 - t_within(critical, n - 1, (TRUTH + bias) / se),
        "mean": TRUTH + bias,
        "bias": bias,
        "mse": se**2 + bias**2,
        "empirical_se": se,
        "model_se": se,
        "coverage": t_within(reach, n - 1, bias / se),
        "ci_length": 2 * reach * mean_se,
    }


@pytest.mark.parametrize("baseline", [None, "t"])
def test_the_mean_of_a_normal_sample(of_the_mean, baseline):
    summary = of_the_mean.summary(0.1, baseline).set_index("method")
    whole, half = closed_forms(N, 0, 0.95, 0.1), closed_forms(N // 2, 0.5, 0.8, 0.1)
    assert summary.columns[2::2].drop("mean_pvalue").tolist() == list(whole)
    for method, expected in {"t": whole, "half": half}.items():
        for name, value in expected.items():
            value -= whole[name] if baseline else 0
            found = summary.loc[method]
            assert abs(found[name] - value) <= Z * found[f"{name}_mcse"], name


@pytest.mark.parametrize("baseline", [None, "t"])
def test_each_monte_carlo_error_is_the_scatter_of_its_measure(of_the_mean, baseline):
    table, parts = of_the_mean.replicates.copy(), 100
    table.insert(0, "part", table["replication"] % parts)
    summary = fs.Study(table).summary(baseline=baseline).query("method == 'half'")
    for name in closed_forms(N, 0, 0.95, 0.05):
        ratio = summary[name].std() / np.sqrt((summary[f"{name}_mcse"] ** 2).mean())
        assert abs(np.log(ratio)) < Z / np.sqrt(2 * (parts - 1)), name


def test_on_made_up_replicates_the_figures_are_rsimsums():
    # In R, with i <- 0:24: d <- data.frame(b = 1 + sin(i^2), se = 0.5 + cos(i) / 5), and
    # rsimsum::simsum(d, "b", true = 0.8, se = "se")
    i = np.arange(25)
    estimate, se = 1 + np.sin(i**2), 0.5 + np.cos(i) / 5
    table = pd.DataFrame({"replication": i, "method": "m", "estimate": estimate, "se": se})
    reach = stats.norm.ppf(0.975) * se
    table = table.assign(truth=0.8, ci_low=estimate - reach, ci_high=estimate + reach)
    table["pvalue"] = 2 * stats.norm.sf(np.abs(estimate) / se)
    expected = {
        "bias": [0.0798466965953, 0.1440405397035],
        # rsimsum's error, 0.104, assumes normal estimates. This is the delta method's, in R:
        # sd((d$b - mean(d$b))^2) / (2 * sd(d$b) * sqrt(25))
        "empirical_se": [0.7202026985177, 0.05846402285026],
        "mse": [0.5043197448313, 0.0966718440254],
        "model_se": [0.5186643825680, 0.0279207405863],
        "coverage": [0.68, 0.0932952303175],
        "rejection_rate": [0.36, 0.096],
    }
    found = fs.Study(table).summary().iloc[0]
    for name, figures in expected.items():
        assert_allclose(found[[name, f"{name}_mcse"]].astype(float), figures, rtol=1e-9)


@pytest.mark.parametrize("theta", [1 / 3, 4])
def test_fuzzy_estimates_are_measured_by_their_distance(theta):
    truth = LOPSIDED.expectation(5)
    methods = {"mean": fs.mean, "median": fs.median}
    result = study(
        MODEL.sample_piecewise, methods, {"n": 4, "knots": 1}, truth=truth, replications=20
    )
    estimates = result.replicates.query("method == 'median'")["estimate"]
    found = result.summary(theta=theta).iloc[1]
    squares = fs.distance(estimates, truth, theta=theta) ** 2
    scatter = np.sqrt(fs.var(estimates, theta=theta))
    expected = {
        "bias": fs.distance(fs.mean(estimates), truth, theta=theta).item(),
        "mse": squares.mean(),
        "mse_mcse": squares.sem(),
        "empirical_se": scatter,
        "bias_mcse": scatter / np.sqrt(20),
        "mean_mcse": scatter / np.sqrt(20),
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)
    assert found["mean"] == estimates.mean()
    paired = result.summary(baseline="mean", theta=theta).iloc[1]
    assert paired["bias"] == pytest.approx(result.summary(theta=theta)["bias"].diff()[1])
    # By the delta method, each error counts by its part along the mean error.
    parts = []
    for _, own in result.replicates.groupby("method"):
        errors = (
            fs.embed(own["estimate"], theta=theta, alphas=101)
            - fs.embed(truth, theta=theta, alphas=101).to_numpy()
        )
        parts.append((errors @ errors.mean() / np.linalg.norm(errors.mean())).to_numpy())
    assert paired["bias_mcse"] == pytest.approx(np.std(parts[1] - parts[0], ddof=1) / np.sqrt(20))
    assert 0 < paired["bias_mcse"] < found["bias_mcse"]


def test_plain_and_fuzzy_estimates_side_by_side():
    methods = {"plain": lambda x: -2, "fuzzy": lambda x: fs.FuzzyNumber(0, 6)}
    summary = study(lambda: 0, methods, truth=1, replications=2).summary()
    assert_allclose(summary["bias"], [-3, np.sqrt(2**2 + 3**2 / 3)])
    result = study(lambda: 0, methods, truth=fs.FuzzyNumber(0, 6), replications=2)
    with pytest.warns(fs.ReliabilityWarning, match="plain estimate.*fuzzy truth"):
        assert_allclose(result.summary()["mse"], [np.nan, 0])


def test_a_methods_own_truth_and_its_other_keys():
    def method(x):
        return {"estimate": x + 1, "truth": x, "mean": 2 * x, "is_high": x > 0.5, "how": "fast"}

    result = study(
        lambda rng: rng.random(), {"own": method, "plain": lambda x: x}, truth=9, replications=30
    )
    x = pd.Series([result.data(each) for each in range(30)])
    summary = result.summary()
    assert_allclose(summary["bias"], [1, x.mean() - 9])
    found = summary.loc[0, ["returned_mean", "returned_mean_mcse", "is_high"]].astype(float)
    assert_allclose(found, [2 * x.mean(), 2 * x.sem(), (x > 0.5).mean()])
    assert "how" not in summary


def test_pairs_need_both_methods_to_succeed():
    table = pd.DataFrame(
        {
            "replication": [0, 1, 2, 3, 0, 1, 2, 3, 4],
            "method": list("aaaabbbbb"),
            "estimate": [1, 2, 3, 4, 9, 5, 7, 9, 9],
            "steps": [1, 1, 2, 1, 1, 4, 7, 1, 1],
            "error": ["made up", "", None, None, None, None, None, "made up", None],
        }
    )
    found = fs.Study(table[::-1]).summary(baseline="a").set_index("method").loc["b"]
    assert found[
        ["replications", "failures", "mean", "mean_mcse", "steps"]
    ].tolist() == pytest.approx([2, 3, 3.5, 0.5, 4])
    with pytest.raises(ValueError, match=r"baseline must be one of \['a', 'b'\]"):
        fs.Study(table).summary(baseline="c")


def test_a_value_that_is_not_finite_leaves_only_its_own_measures():
    rows = [
        {"estimate": 1, "pvalue": 0.5, "se": 3, "refined": 2},
        {"estimate": 3, "pvalue": 0.5, "se": np.nan, "refined": pd.NA},
        {"estimate": np.inf, "pvalue": 0.01, "se": 3, "refined": 4},
        {"estimate": np.inf, "pvalue": np.nan, "se": np.nan, "refined": 9},
    ]
    table = pd.DataFrame([as_row(row, ()) for row in rows]).assign(method="a", truth=0)
    table.insert(0, "replication", range(4))
    table["error"] = [failure_of(row) for row in table.to_dict("records")]
    result = fs.Study(table)
    expected = {"failures": 1, "rejection_rate": 1 / 3, "mean": 2, "mean_count": 2, "bias_count": 2}
    expected |= {"model_se": 3, "model_se_count": 2, "refined": 3, "refined_count": 2}
    summary = result.summary()
    assert summary.loc[0, list(expected)].to_dict() == pytest.approx(expected)
    assert "rejection_rate_count" not in summary
    low, high = result.plot("mean").collections[0].get_segments()[0][:, 1]
    assert high - low == pytest.approx(2 * stats.t.ppf(0.975, 1))


def test_the_error_of_the_empirical_se_holds_for_skewed_estimates():
    parts = 200
    estimates = np.random.default_rng(1).exponential(size=parts * 400)
    table = pd.DataFrame({"part": np.arange(parts).repeat(400), "method": "m"})
    table = table.assign(replication=table.index, estimate=estimates)
    summary = fs.Study(table).summary()
    ratio = summary["empirical_se"].std() / np.sqrt((summary["empirical_se_mcse"] ** 2).mean())
    assert abs(np.log(ratio)) < Z / np.sqrt(2 * (parts - 1))  # the normal theory's is half


def test_a_band_covers_where_it_holds_every_end_at_every_level(tmp_path):
    band = partial(fs.confidence_band, confidence=0.6, n_resamples=49, rng=1)
    result = study(MODEL.sample, {"b": band}, {"n": 30}, truth=MODEL.expectation, replications=25)
    truth = MODEL.expectation()
    covers = []
    lengths = []
    for replication in range(25):
        own = band(result.data(replication))
        ends = [truth[e].between(own[f"{e}_low"], own[f"{e}_high"]) for e in ("lower", "upper")]
        covers.append(np.all(ends))
        reach = own["lower_high"] - own["lower_low"] + own["upper_high"] - own["upper_low"]
        lengths.append(integrate.trapezoid(reach / 2, own["alpha"]))
    summary = result.summary()
    assert 0 < summary["coverage"].item() == np.mean(covers) < 1
    assert summary["ci_length"].item() == pytest.approx(np.mean(lengths), rel=1e-3)
    result.replicates.to_csv(tmp_path / "saved.csv")
    saved = fs.Study(pd.read_csv(tmp_path / "saved.csv")).summary()
    assert saved["coverage"].item() == summary["coverage"].item()


@pytest.mark.parametrize(
    ("truth", "coverage"), [((1, 2, 3), 1), ((1, 2, 4.5), 0), ((0, 0.5, 3), 0), (2, 1)]
)
def test_fuzzy_ends_of_an_interval(truth, coverage):
    row = {"ci_low": fs.FuzzyNumber(0, 1, 2), "ci_high": fs.FuzzyNumber(2, 3, 4)}
    summary = study(lambda: 0, lambda x: row, truth=fs.FuzzyNumber(*np.ravel(truth))).summary()
    assert summary[["coverage", "ci_length"]].iloc[0].tolist() == [coverage, 2]


def test_a_pvalue_at_the_level_rejects_and_an_end_at_the_truth_covers():
    row = {"pvalue": 0.05, "ci_low": 1, "ci_high": 1}
    summary = study(lambda: 0, lambda x: row, truth=1, replications=1).summary()
    assert summary[["rejection_rate", "coverage"]].iloc[0].tolist() == [1, 1]


@pytest.mark.parametrize("kind", ["parquet", "csv", "excel"])
def test_saved_replicates_give_the_same_summary(kind, tmp_path):
    methods = {"mean": fs.mean, "median": fs.median}
    grid = {"n": [3, 4], "knots": 1}
    result = study(
        MODEL.sample_piecewise, methods, grid, truth=MODEL.expectation(3), replications=4
    )
    path = tmp_path / f"saved.{kind.replace('excel', 'xlsx')}"
    getattr(result.replicates, f"to_{kind}")(path)
    saved = fs.Study(
        getattr(pd, f"read_{kind}")(path, **{"engine": "openpyxl"} if kind == "excel" else {})
    )
    assert_frame_equal(saved.summary(), result.summary(), check_dtype=False)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([], "must be a DataFrame"),
        (pd.DataFrame({"method": ["a"]}), "the columns replication and method"),
        (
            pd.DataFrame({"replication": 0, "method": "a", "model": ["b", "c"]}),
            "before replication",
        ),
    ],
)
def test_bad_replicates_are_refused(table, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fs.Study(table)


@pytest.fixture(scope="module")
def crossed():
    def generate(law, n, shift, rng):
        return law(rng, n) + shift

    laws = {
        "normal": lambda rng, n: rng.normal(size=n),
        "$flat$": lambda rng, n: rng.uniform(-1, 1, n),
    }
    grid = {"law": laws, "n": [4, 9], "shift": [1, 0, 0.5]}
    methods = {"t": t_method, "short": partial(t_method, confidence=0.5)}
    return study(generate, methods, grid, truth=lambda shift: shift, replications=40)


def legend_of(ax):
    (legend,) = ax.figure.legends
    return [text.get_text() for text in legend.get_texts()]


def test_a_measure_in_panels(crossed):
    axes = crossed.plot("coverage", x="shift", col="n", row="law", confidence=0.9)
    assert axes.shape == (2, 2)
    assert axes[1, 0].get_title() == "law = $flat$, n = 4"
    assert legend_of(axes[0, 0]) == ["t", "short", "nominal 0.9"]
    rows = (
        crossed.summary()
        .query("law == '$flat$' and n == 4 and method == 'short'")
        .sort_values("shift")
    )
    first, second, reference = axes[1, 0].lines
    assert_allclose(second.get_ydata(), rows["coverage"])
    assert_allclose(second.get_xdata(), rows["shift"], atol=np.ptp(rows["shift"]) / 40)
    assert first.get_linestyle() != second.get_linestyle()
    assert first.get_marker() != second.get_marker()
    assert list(reference.get_ydata()) == [0.9, 0.9]
    exact = stats.binomtest(round(40 * rows["coverage"].iloc[0]), 40).proportion_ci()
    assert_allclose(axes[1, 0].collections[1].get_segments()[0][:, 1], exact)
    axes[0, 0].figure.canvas.draw()


def test_what_is_left_over_gets_lines(crossed):
    ax = crossed.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("shift", "rejection rate")
    assert len(legend_of(ax)) == 2 * 2 * 2 + 1
    assert legend_of(ax)[:2] == ["t, normal, 4", "short, normal, 4"]


def test_paired_differences_against_named_levels(crossed):
    axes = crossed.plot("ci_length", x="law", col="shift", row="n", baseline="t")
    found = crossed.summary(baseline="t").query("n == 4 and shift == 1 and method == 'short'")
    line, reference = axes[0, 0].lines[:2]
    assert_allclose(line.get_xydata(), np.c_[[0, 1], found["ci_length"]])
    assert list(reference.get_ydata()) == [0, 0]
    low, high = axes[0, 0].collections[0].get_segments()[0][:, 1]
    assert high - low == pytest.approx(2 * stats.t.ppf(0.975, 39) * found["ci_length_mcse"].iloc[0])
    assert [label.get_text() for label in axes[1, 0].get_xticklabels()] == ["normal", "$flat$"]


def test_a_zip_plot_has_the_misses_on_top(crossed):
    part = fs.Study(crossed.replicates.query("law == 'normal' and shift == 1"))
    axes = part.plot("zip")
    assert axes.shape == (2, 2)
    assert axes[1, 1].get_title() == "n = 9, short"
    coverage = part.summary()["coverage"].iloc[-1]
    covering, missing = (np.array(each.get_segments()) for each in axes[1, 1].collections)
    assert covering[:, :, 1].max() == pytest.approx(100 * coverage)
    assert len(missing) == round(40 * (1 - coverage))
    assert (missing[:, :, 0].prod(axis=1) > 0).all()
    assert (covering[:, :, 0].prod(axis=1) <= 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "power"}, "measure must be 'zip' or one of.*rejection_rate"),
        ({"x": "size"}, "x must be one of 'method', 'law', 'n', 'shift'"),
        ({"x": "n", "col": "n"}, "must name different factors"),
        ({"measure": "zip", "x": "n"}, "left out of a zip plot"),
        ({"col": "n", "ax": [None]}, "ax must be 2 matplotlib Axes"),
    ],
)
def test_a_bad_plot_is_refused(crossed, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        crossed.plot(**options)


# The R Journal 16(2), 2024, article RJ-2024-016, at n = 10: standard, then antithetic.
PUBLISHED = {
    "mean": [[-0.0055, 0.1089, 0.1145, 0.0407], [-0.0053, 0.0760, 0.1078, 0.0405]],
    "var": [[1.1476, 0.2424, 0.3469, 0.1555], [1.0854, 0.1595, 0.2972, 0.1105]],
    "median": [[-0.0034, 0.1797, 0.1602, 0.0874], [-0.0038, 0.1347, 0.1522, 0.0819]],
}


@pytest.mark.parametrize("statistic", PUBLISHED)
def test_the_r_journals_study_of_the_epistemic_bootstrap(statistic):
    model = fs.RandomLRFI("N(0, 1)", "U(0, 0.6)", "U(0, 0.6)", "U(0, 1)", "U(0, 1)")

    def epistemic(x, antithetic):
        drawn = fs.epistemic_bootstrap(x, 100, antithetic=antithetic)
        values = drawn.groupby("replicate")["value"].agg(statistic)
        squares = (values - (statistic == "var")) ** 2
        error = abs(values.mean() - x["original"][::2].agg(statistic))
        return {"Value": values.mean(), "SE": values.std(), "MSE": squares.mean(), "OAE": error}

    grid = {"n": 10, "knots": 0, "antithetic": [False, True]}
    summary = study(model.sample_piecewise, epistemic, grid, replications=250).summary()
    names = ["Value", "SE", "MSE", "OAE"]
    # The article's own 1,000 replications add a quarter to the variance.
    errors = summary[[f"{name}_mcse" for name in names]].to_numpy() * np.sqrt(1.25)
    assert (np.abs(summary[names].to_numpy() - PUBLISHED[statistic]) < Z * errors).all()


def test_a_plot_measures_with_its_theta():
    result = study(lambda: 0, lambda x: fs.FuzzyNumber(-1, 1), truth=0, replications=2)
    assert result.plot("mse", theta=4).lines[0].get_ydata() == pytest.approx([4])


def test_a_paired_difference_of_standard_errors_has_the_delta_methods_error():
    table = pd.DataFrame({"replication": [0, 1, 2] * 2, "method": list("aaabbb")})
    table["se"] = [1, 1, 1, 1, 2, 4]
    found = fs.Study(table).summary(baseline="a").iloc[1]
    expected = [7**0.5 - 1, stats.sem([1, 4, 16]) / (2 * 7**0.5)]
    assert found[["model_se", "model_se_mcse"]].tolist() == pytest.approx(expected)


def test_the_heading_counts_the_conditions(crossed):
    assert repr(crossed).startswith("Study of 2 method(s) in 12 condition(s), with 40 replications")


def test_a_truth_that_the_estimates_levels_cannot_hold_is_refused():
    run = partial(study, MODEL.sample_piecewise, fs.mean, {"n": 30, "knots": 0}, replications=200)
    with pytest.raises(ValueError, match=r"levels of 'mean' cannot hold.*truth=model.expectation"):
        run(truth=MODEL.expectation())
    followed, meant = (
        run(truth=each).summary() for each in (MODEL.expectation, lambda: MODEL.expectation())
    )
    assert followed["bias"].item() < Z * followed["bias_mcse"].item() < meant["bias"].item()
    finer = MODEL.expectation(201)
    assert "bias" in study(MODEL.sample, fs.mean, {"n": 2}, truth=finer, replications=2).summary()


def test_so_is_such_a_target():
    run = partial(fs.estimator_study, MODEL, n=5, knots=0, replications=5, progress=False, rng=1)
    with pytest.raises(ValueError, match=r"levels of 'mean' cannot hold.*target=model.expectation"):
        run({"mean": fs.mean}, target=MODEL.expectation())
    assert run({"mean": fs.mean}, target=MODEL.expectation).equals(run({"mean": fs.mean}))
    assert len(run({"median": fs.median}, target=MODEL.expectation())) == 1
