"""What a study gives its functions, what it makes of their results, and what it refuses."""

import pickle
import random
import time
import warnings
from collections import namedtuple
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import LOPSIDED, MODEL, run_python

study = partial(fs.study, replications=6, progress=False, rng=1)


def normal(n, rng):
    return rng.normal(size=n)


def two_samples(model, n, shift, rng):
    return fs.add(model.sample(n, 3, rng=rng), shift), model.sample(n, 3, rng=rng)


def mean(x):
    return x.mean()


def only_row(result):
    return study(lambda: 0, lambda _: result, replications=1).replicates.iloc[0].dropna()


def test_a_row_for_each_condition_replication_and_method():
    grid = {"model": {"even": MODEL, "lopsided": LOPSIDED}, "n": 8, "shift": [0, 0.5]}
    wald = partial(fs.two_sample_test, method="wald")
    with warnings.catch_warnings(action="ignore"):
        result = study(two_samples, {"wald": wald, "n": lambda x, y, n: n}, grid, replications=2)
        direct = wald(*result.data(1, model="lopsided", shift=0.5))
    table = result.replicates
    assert table.columns.tolist() == [
        *("model", "n", "shift", "replication", "method"),
        *("estimate", "ci_low", "ci_high", "pvalue", "statistic", "error", "warning"),
    ]
    assert table["model"].tolist() == ["even"] * 8 + ["lopsided"] * 8
    assert table["shift"].tolist() == ([0] * 4 + [0.5] * 4) * 2
    assert table["replication"].tolist() == [0, 0, 1, 1] * 4
    assert table["estimate"][1::2].tolist() == [8] * 8
    row = table.iloc[14][["estimate", "ci_low", "ci_high", "pvalue", "statistic"]].tolist()
    assert row == [
        direct.difference,
        direct.ci_low,
        direct.ci_high,
        direct.pvalue,
        direct.statistic,
    ]
    assert_frame_equal(
        result.data(1, model=LOPSIDED, n=8, shift=0)[1],
        result.data(1, model="lopsided", shift=0)[1],
    )


def test_a_models_own_method_will_do_as_generate():
    result = study(MODEL.sample_piecewise, {"mean": fs.mean}, {"n": 4, "knots": [0, 2]})
    assert result.replicates["estimate"].dtype == "fuzzy_number"
    expected = fs.nest(fs.mean(result.data(5, knots=2)))["number"][0]
    assert result.replicates["estimate"].iloc[-1] == expected


def test_no_row_depends_on_which_others_are_asked_for():
    methods = {"first": lambda x, rng: rng.random(), "second": lambda x, rng: x[0] + rng.random()}
    whole = study(normal, methods, {"n": [3, 5]}, replications=9).replicates
    part = study(normal, {"second": methods["second"]}, {"n": 5}, replications=4).replicates
    chosen = whole.query("n == 5 and method == 'second' and replication < 4")
    assert_frame_equal(chosen.reset_index(drop=True), part)
    assert whole["estimate"].nunique() == 2 * 9  # the conditions share their random numbers
    assert (
        not study(normal, methods, {"n": 3}, rng=2)
        .replicates["estimate"]
        .isin(whole["estimate"])
        .any()
    )


def test_the_methods_stream_is_not_the_datas():
    table = study(lambda rng: rng.random(), lambda x, rng: x - rng.random()).replicates
    assert (table["estimate"] != 0).all()


def test_a_call_with_no_seed_draws_from_the_replications_stream():
    def seeded(x, rng):
        return fs.standard_error(x, n_resamples=9, rng=rng)

    one = study(lambda rng: MODEL.sample(5, rng=rng), {"se": seeded})
    other = study(lambda: MODEL.sample(5), {"se": lambda x: fs.standard_error(x, n_resamples=9)})
    assert_frame_equal(one.replicates, other.replicates)
    assert_frame_equal(one.data(3), other.data(3))
    assert not MODEL.sample(2).equals(MODEL.sample(2))


@pytest.mark.parametrize("as_iterator", [False, True])
def test_no_method_sees_what_another_did(as_iterator):
    kept = np.arange(3.0)

    def spoil(x):
        total = sum(x)
        if not as_iterator:
            x += 1
        return total

    generate = (lambda: (each for each in kept)) if as_iterator else (lambda: kept)
    assert set(study(generate, {"a": spoil, "b": spoil}).replicates["estimate"]) == {3}


def test_no_method_changes_a_table_that_generate_hands_out_again():
    kept = pd.DataFrame({"x": [1.0, 2]})

    def spoil(table):
        total = table["x"].sum()
        table.loc[0, "x"] = 50
        return total

    assert set(study(lambda: kept, {"a": spoil, "b": spoil}).replicates["estimate"]) == {3}


def test_a_function_keeps_its_defaults_and_what_was_fixed():
    def method(x, theta=7, method="mine", seed=None, *, shift=0, **others):
        return {"got": repr([theta, method, seed, shift, others])}

    methods = {"open": method, "fixed": partial(method, shift=-1)}
    table = study(lambda: 0, methods, {"shift": [2]}, replications=1).replicates
    assert table["got"].tolist() == ["[7, 'mine', None, 2, {}]", "[7, 'mine', None, -1, {}]"]


def test_levels_of_any_kind_get_labels_that_can_be_saved(tmp_path):
    seen = []
    grid = {
        "knots": [0, None],
        "sizes": [(2, 3)],
        "law": [stats.t(3), stats.norm(scale=2)],
        "f": np.median,
        "flag": np.array([True]),
        "model": MODEL,
    }
    result = study(
        lambda knots, sizes, law, f, flag, model: seen.append((knots, sizes)), lambda _: 0, grid
    )
    assert set(seen) == {(0, (2, 3)), (None, (2, 3))}
    result.replicates.to_parquet(tmp_path / "x.parquet")
    last = pd.read_parquet(tmp_path / "x.parquet").iloc[-1, :6].tolist()
    assert last == ["None", "(2, 3)", "norm(scale=2)", "median", True, str(MODEL)]
    result.data(0, knots=None, law="t(3)", sizes=(2, 3))
    assert seen[-1][0] is None
    result.data(0, knots=0, law="t(3)")
    assert seen[-1][0] == 0


def test_a_table_lists_conditions_that_are_not_crossed():
    grid = pd.DataFrame({"n": [2, 4], "sd": [0.5, 3]}, index=[7, 7])
    result = study(
        lambda n, sd, rng: rng.normal(0, sd, n), lambda x: len(x), grid, truth=lambda sd: sd
    )
    assert result.summary()[["n", "sd", "bias"]].to_numpy().tolist() == [[2, 0.5, 1.5], [4, 3, 1]]


SAMPLE = np.array([1.0, 2, 6])
T_TEST = stats.ttest_1samp(SAMPLE, 2)
LINE = stats.linregress([0, 1, 2], SAMPLE)
X = fs.to_fuzzy([(0, 1, 2), (2, 3, 6), (1, 5, 6), (4, 4, 4)])


@pytest.mark.parametrize(
    ("result", "row"),
    [
        (3, {"estimate": 3}),
        (np.float32(0.5), {"estimate": 0.5}),
        (np.array([2]), {"estimate": 2}),
        (np.True_, {"estimate": 1}),
        (X[0], {"estimate": X[0]}),
        (X[:1], {"estimate": X[0]}),
        (fs.to_trapezoids(X[:1]), {"estimate": X[0]}),
        (pd.Series([4.0]), {"estimate": 4}),
        (pd.Series({"pvalue": 0.25}), {"pvalue": 0.25}),
        (pd.DataFrame({"se": [1], "steps": [3]}), {"se": 1, "steps": 3}),
        (namedtuple("Fit", "estimate se")(1, 2), {"estimate": 1, "se": 2}),
        (type("Result", (), {"pvalue": 0.5})(), {"pvalue": 0.5}),
        (
            {
                "estimate": 1,
                "truth": 2,
                "ok": True,
                "how": "fast",
                "path": np.arange(2),
                "at": X[1],
            },
            {"estimate": 1, "truth": 2, "at": X[1], "how": "fast", "ok": True, "path": [0, 1]},
        ),
        ({"ci_low": 0, "ci_high": np.inf}, {"ci_low": 0, "ci_high": np.inf}),
        (
            T_TEST,
            dict(zip(("ci_low", "ci_high"), T_TEST.confidence_interval(), strict=True))
            | {"pvalue": T_TEST.pvalue, "statistic": T_TEST.statistic},
        ),
        (stats.binomtest(0, 1).proportion_ci(), {"ci_low": 0, "ci_high": pytest.approx(0.975)}),
        (LINE, {"estimate": 2.5, "se": LINE.stderr, "pvalue": LINE.pvalue}),
        ({"p.value": 0.2, "data.name": "x", "method": "one of R's"}, {"pvalue": 0.2}),
        ({"p.value": 0.2, "steps": 1}, {"pvalue": 0.2, "steps": 1}),
        (
            {"p_value": 0.2, "conf.int": np.arange(2), "stderr": 3},
            {"pvalue": 0.2, "ci_low": 0, "ci_high": 1, "se": 3},
        ),
        (type("Result", (), {"p_value": 0.5})(), {"pvalue": 0.5}),
        (fs.SampleSize(17, 0.8, 16, 18, pd.DataFrame()), {"estimate": 17}),
        (fs.OriginalsFit("Exp", pd.DataFrame({"estimate": [0.5]}), 0, 3), {"estimate": 2}),
    ],
)
def test_what_a_method_may_return(result, row):
    assert only_row(result).iloc[2:].to_dict() == row


def test_a_model_of_one_term_gives_its_test_and_its_coefficient():
    table = fs.make_survey(rng=1)
    fit = fs.lm("q1 ~ arm", table)
    expected = fit.coefficients().iloc[1][["estimate", "se", "ci_low", "ci_high"]].tolist()
    assert only_row(fit).iloc[2:].tolist() == [*expected, fit.anova()["pvalue"].item()]
    with pytest.raises(ValueError, match=r"which of a model's terms.*anova\(\).loc"):
        only_row(fs.lm("q1 ~ arm + age", table))


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ((1, 2), r"Name the values, as in \{'estimate': ..., 'se': ...\}"),
        (np.zeros(2), "Name the values"),
        (None, "must return a number.*got None"),
        ({}, "must return a number"),
        ("small", "must return a number"),
        (X, "exactly one fuzzy number; got 4"),
        (pd.Series([1, 2], ["a", "a"]), "labels repeat"),
        ({"pvalue": 1.5}, r"pvalue must lie in \[0, 1\]"),
        ({"pvalue": -0.1}, r"pvalue must lie in \[0, 1\]"),
        ({"pvalue": True}, "pvalue must be one number"),
        ({"se": X[0]}, "se must be one number"),
        ({"se": -1}, "se must not be negative"),
        ({"pvalue": 1, "p.value": 1}, "each value under one name"),
        ({"conf.int": [1, 2, 3]}, "conf.int must be two numbers"),
        ({"ci_low": X[1], "ci_high": X[2]}, "ci_low must not exceed"),
        ({"ci_low": 1}, "must come together"),
        ({"ci_low": 2, "ci_high": 1}, "ci_low must not exceed"),
        ({"method": "mine"}, "got 'method'. Rename it"),
        ({"error": 0.1}, "got 'error'. Rename it"),
        ({"n": 3}, "got 'n'. Rename it"),
        ({1: 3}, "keys that are text"),
        ({"fit": object()}, "fit must be a number"),
    ],
)
def test_a_result_that_means_nothing_is_refused(result, message):
    with pytest.raises((TypeError, ValueError), match=message):
        study(normal, lambda x: result, {"n": 2})


def test_a_factor_may_have_the_name_of_a_results_statistic():
    result = study(lambda statistic: SAMPLE, lambda x: T_TEST, {"statistic": ["mean"]})
    assert set(result.replicates["statistic"]) == {"mean"}


def test_failures_and_warnings_are_rows_and_one_warning():
    def shaky(x):
        if x[0] > 0.8:
            raise ZeroDivisionError("made up")
        if x[0] < -0.8:
            return {"se": np.nan if x[1] > 0 else np.inf}
        if x[0] > 0:
            warnings.warn("a doubt", stacklevel=1)
        return x[0]

    with pytest.warns(fs.ReliabilityWarning) as said:
        result = study(normal, {"mean": mean, "shaky": shaky}, {"n": [2]}, replications=60)
    first, second = np.array([result.data(each) for each in range(60)]).T
    rows = result.replicates.query("method == 'shaky'")
    expected = np.select(
        [first > 0.8, first >= -0.8, second > 0],
        ["ZeroDivisionError: made up", "", "se is NaN"],
        "se is infinite",
    )
    assert_array_equal(rows["error"].fillna(""), expected)
    assert_array_equal(rows["warning"].notna(), (first > 0) & (first <= 0.8))
    failed = np.abs(first) > 0.8
    summary = result.summary().iloc[1]
    assert (summary["replications"], summary["failures"]) == (60 - failed.sum(), failed.sum())
    assert summary["mean"] == pytest.approx(first[~failed].mean())
    (warning,) = said
    assert warning.filename == __file__
    assert f"{failed.sum()} of 120 calls failed ({failed.sum()} of 'shaky')" in str(warning.message)
    assert f".data({failed.argmax()}, n=2) returns" in str(warning.message)
    assert "calls warned" in str(warning.message)


def test_a_warning_of_generate_is_in_each_methods_row():
    def generate():
        warnings.warn("a doubt", stacklevel=1)
        return SAMPLE

    with pytest.warns(fs.ReliabilityWarning, match="12 of 12 calls warned"):
        table = study(generate, {"a": mean, "b": mean}).replicates
    assert set(table["warning"]) == {"In generate: a doubt"}


def test_a_method_that_does_not_apply_may_return_nan_throughout():
    with pytest.warns(fs.ReliabilityWarning, match=r"6 of 12 calls failed.*data\(0, n=3\)"):
        result = study(normal, lambda x: np.nan if len(x) == 3 else 1, {"n": [2, 3]})
    assert_array_equal(result.summary()[["failures", "mean"]], [[0, 1], [6, np.nan]])


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_mistake_is_raised_as_it_is_with_its_condition(n_jobs):
    options = {"replications": 10**6, "n_jobs": n_jobs}
    with pytest.raises(IndexError) as raised:
        study(normal, {"third": lambda x: x[2]}, {"n": [3, 2]}, **options)
    assert "method 'third', in replication 0 of the condition n=2" in raised.value.__notes__[0]
    with pytest.raises(ValueError, match="negative dimensions") as raised:
        study(normal, mean, {"n": [3, -2]}, **options)
    assert raised.value.__notes__ == [
        "This is from generate, in replication 0 of the condition n=-2."
    ]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"grid": {"n": 2, "shift": 1}}, "only factors that a function takes; got 'shift'"),
        ({"grid": {"n": 2, "method": "a"}}, "no factor called 'method'"),
        ({"grid": {"n": 2, "bias_mcse": 1}}, "no factor called 'bias_mcse'"),
        ({"grid": {"n": [2, 2.0]}}, r"grid\['n'\] must have levels that differ"),
        ({"grid": pd.DataFrame({"n": [2, 2]})}, "rows that differ"),
        ({"grid": {"n": [X.to_frame()]}}, "a dict that names its levels"),
        ({"grid": {}}, "generate must need no arguments but.*needs 'n'"),
        ({"truth": lambda shift: 0}, "truth must need no arguments but.*needs 'shift'"),
        ({"truth": np.nan}, "truth must be a finite number"),
        ({"truth": (1, 2)}, "truth must be a finite number"),
        ({"truth": lambda n: 1 / (n - 2)}, "This is from truth, in the condition n=2"),
        (
            {"methods": {"t": lambda x, mu: 0}},
            "'t' gets 1 argument.*nothing fills its argument 'mu'",
        ),
        ({"methods": {"t": lambda n, x=0: 0}}, "its argument 'n' would get data"),
        ({"generate": lambda n: (1, 2)}, "gets 2 argument.*but takes 1"),
        ({"grid": {"n": range(10**4), "m": range(10**4)}}, "100,000 conditions; got 100,000,000"),
        ({"grid": {"n": [2, 3, 4]}, "replications": 10**7}, "30,000,000 rows, over the limit"),
        (
            {"methods": lambda x: {"all": np.zeros(1000)}, "replications": 10**6},
            "would take about 48 GB, over the limit of 8 GB",
        ),
        (
            {"methods": lambda x: fs.mean(MODEL.sample(1, 201)), "replications": 10**6},
            "would take about 10 GB",
        ),
    ],
)
def test_a_study_that_cannot_work_is_refused_at_once(changed, message):
    with pytest.raises((TypeError, ValueError, ZeroDivisionError), match=message):
        study(**{"generate": normal, "methods": mean, "grid": {"n": 2}} | changed)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ({"n": 4}, r"n must be one of \[2, 3\]; got 4"),
        ({"m": 4}, r"factors are \['n'\]; got m=4"),
        ({}, r"got 2 of them. Give \['n'\] too"),
    ],
)
def test_data_needs_one_condition(levels, message):
    result = study(normal, mean, {"n": [2, 3]})
    with pytest.raises(ValueError, match=message):
        result.data(5, **levels)
    with pytest.raises(ValueError, match="replication must be at most 5; got 6"):
        result.data(6, n=2)


@pytest.mark.parametrize(
    ("generate", "method", "culprit"),
    [
        (lambda: np.random.normal(size=3), mean, "as generate drew"),  # noqa: NPY002
        (lambda: np.random.default_rng().normal(size=3), lambda x: 0, "as generate drew"),
        (lambda: SAMPLE, lambda x: np.random.default_rng().random(), "as the method 'm' drew"),
        (lambda: SAMPLE, lambda x: random.random() < 2, "as the method 'm' drew"),
    ],
)
def test_other_randomness_warns(generate, method, culprit):
    with pytest.warns(fs.ReliabilityWarning, match=f"cannot be repeated, {culprit}"):
        study(generate, {"m": method})


def test_a_timing_and_a_global_stream_that_is_seeded_from_rng_do_not_warn():
    def method(x, rng):
        random.seed(int(rng.integers(10**9)))
        return {"estimate": random.random(), "seconds": time.perf_counter()}

    assert study(normal, method, {"n": 2}).summary()["failures"].item() == 0


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_workers_give_the_same_replicates(backend):
    methods = {"mean": lambda x, y: fs.mean(x), "test": partial(fs.energy_test, n_resamples=19)}
    grid = {"model": [MODEL], "n": [4, 6], "shift": 1}
    run = partial(study, two_samples, methods, grid, replications=25)
    with joblib.parallel_config(backend=backend):
        assert_frame_equal(run(n_jobs=2).replicates, run().replicates)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_scipys_normal_reaches_a_worker_as_it_is():
    grid = {"law": {"far": stats.Normal(mu=30, sigma=2), "standard": stats.Normal()}}
    result = study(lambda law: law.mean() + law.variance(), lambda x: x, grid, n_jobs=2)
    assert_allclose(result.summary()["mean"], [34, 1])


def test_a_pickle_holds_the_replicates_alone():
    result = study(lambda rng: rng.random(), {"same": lambda x: x}, truth=0.5)
    loaded = pickle.loads(pickle.dumps(result))
    assert_frame_equal(loaded.summary(), result.summary())
    assert repr(loaded).startswith("Study of 1 method(s) in 1 condition(s), with 6 replications")
    assert "bias_mcse" in loaded._repr_html_()
    with pytest.raises(ValueError, match="lacks generate"):
        loaded.data(0)


def test_one_plain_bar_in_a_notebook_with_no_widgets():
    code = """if 1:
    import sys, types
    sys.modules["ipywidgets"] = None
    shell = types.SimpleNamespace(config={"IPKernelApp": {}})
    sys.modules["IPython"] = types.SimpleNamespace(get_ipython=lambda: shell)
    import pyfuzzysim as fs
    fs.study(lambda n: n, lambda x: x, {"n": [1, 2]}, replications=7)"""
    done = run_python("-W", "error", "-c", code)
    assert done.returncode == 0, done.stderr
    assert "14/14" in done.stderr
    assert done.stderr.count("0/14") == 1


def test_a_gap_in_a_key_of_ones_own_is_no_failure_beside_an_estimate():
    def method(x):
        return {"estimate": x, "steps": np.nan}

    result = fs.study(lambda: 1.0, method, replications=3, progress=False)
    assert result.summary()["failures"].item() == 0
