"""An R function as a method of a study."""

import pickle
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
import r_bridge
from r_bridge.procedures.calling import matched
from r_bridge.procedures.functions import signature_of
from r_bridge.procedures.sending import known_fault
from r_bridge.runtime import session
from tests.helpers import MODEL, X_ENDS

pytestmark = pytest.mark.r("FuzzyNumbers", "FuzzyResampling")
study = partial(fs.study, replications=8, progress=False, rng=1)
SCRIPT = """
source("helper.R", local = TRUE)
at_loading <- runif(1)
my_test <- function(x, y, shift, conf.level = 0.95) {
  fit <- t.test(values(x), values(y), conf.level = conf.level)
  list(pvalue = fit$p.value, ci_low = fit$conf.int[1], ci_high = fit$conf.int[2],
       noise = runif(1) + at_loading, seen = shift)
}
shaky <- function(x) {
  if (x > 0.7) stop("too high")
  if (x < 0.3) warning("low")
  if (x < 0.1) NA else c(pvalue = x)
}
slope <- function(d) coef(summary(lm(y ~ x, d)))["x", c(1, 2)] |> setNames(c("estimate", "se"))
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "helper.R").write_text(
        "values <- function(x) sapply(x, FuzzyNumbers::expectedValue)"
    )
    (tmp_path / "mine.R").write_text(SCRIPT)
    return tmp_path / "mine.R"


def generate(n, shift, rng):
    return fs.add(MODEL.sample_piecewise(n, 0, rng=rng), shift), MODEL.sample_piecewise(
        n, 0, rng=rng
    )


def test_it_gets_the_samples_the_factors_and_what_was_fixed(script, r):
    method = r_bridge.function("my_test", source=script, conf_level=0.8)
    result = study(generate, {"in R": method}, {"n": 5, "shift": [0, 2]}, replications=3)
    x, y = (fs.characteristics(each)["expected_value"] for each in result.data(2, shift=2))
    expected = stats.ttest_ind(x, y, equal_var=False)
    row = result.replicates.iloc[-1][["pvalue", "ci_low", "ci_high", "seen"]].astype(float)
    assert_allclose(row, [expected.pvalue, *expected.confidence_interval(0.8), 2])
    assert result.replicates["noise"].nunique() == 3
    assert not r("exists('my_test')")[0]


def test_one_worker_two_and_a_dask_cluster_give_the_same(script, r, on_dask):
    r("assign('offset', 0.1 + 0.2, globalenv())")
    r("evalq(draw <- function() offset + runif(1), globalenv())")
    r("evalq(from_workspace <- function(x, y) draw(), globalenv())")
    methods = {
        "script": r_bridge.function("my_test", source=script),
        "workspace": r_bridge.function("from_workspace"),
        "package": r_bridge.function("FuzzyResampling::TwoSampleCTest", numberOfSamples=9),
        "bridge": partial(r_bridge.two_sample_test, n_resamples=9),
        "python": partial(fs.energy_test, n_resamples=19),
    }
    r("rm(offset, draw, from_workspace, envir = globalenv())")
    run = partial(study, generate, methods, {"n": 5, "shift": [0, 1]})
    alone = run().replicates
    assert alone.query("method == 'workspace'")["estimate"].between(0.3, 1.3).all()
    assert_frame_equal(run(n_jobs=2).replicates, alone, check_exact=True)
    with warnings.catch_warnings(action="ignore"), on_dask(processes=True):
        assert_frame_equal(run(n_jobs=-1).replicates, alone, check_exact=True)


def test_rs_errors_warnings_and_gaps_are_rows(script):
    shaky = r_bridge.function("shaky", source=script)
    with pytest.warns(fs.ReliabilityWarning, match="calls failed"):
        result = study(lambda rng: rng.random(), shaky, replications=40)
    x = np.array([result.data(each) for each in range(40)])
    table = result.replicates
    assert (table["error"].notna() == ((x > 0.7) | (x < 0.1))).all()
    assert set(table["error"][x > 0.7]) == {"RError: too high"}
    assert set(table["warning"][x < 0.3]) == {"low"}
    assert_allclose(table["pvalue"].dropna(), x[(x >= 0.1) & (x <= 0.7)])


def test_plain_tables_and_rs_own_tests(script):
    table = pd.DataFrame({"x": [0, 1, 2, 3], "y": [1, 2, 6, 5.0]})
    line = stats.linregress(table["x"], table["y"])
    found = study(lambda: table, r_bridge.function("slope", source=script), replications=1)
    assert_allclose(found.replicates[["estimate", "se"]], [[line.slope, line.stderr]])
    t_test = r_bridge.function("t.test", mu=1)
    found = study(lambda: table["y"], t_test, replications=1).replicates
    expected = stats.ttest_1samp(table["y"], 1)
    figures = [3.5, table["y"].sem(), *expected.confidence_interval(), expected.pvalue]
    assert_allclose(found[["estimate", "se", "ci_low", "ci_high", "pvalue"]], [figures])


@pytest.mark.r("FuzzySimRes", "SAFD")
def test_the_fuzzy_packages_tests_give_pvalues():
    methods = {
        "resampling": r_bridge.function("FuzzyResampling::TwoSampleCTest", numberOfSamples=9),
        "epistemic": lambda x, y: r_bridge.call("FuzzySimRes::EpistemicTest", x, y, cutsNumber=2),
        "safd": r_bridge.function("SAFD::btest2.mean", B=9),
    }
    with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
        result = study(generate, methods, {"n": 6, "shift": 30}, replications=2)
    assert result.summary()["rejection_rate"].tolist() == [1, 1, 1]
    assert "estimate" not in result.replicates


def test_an_infinite_odds_ratio_keeps_its_pvalue():
    # In R: fisher.test(matrix(c(5, 0, 0, 5), 2))$p.value
    found = study(lambda: 5 * np.eye(2), r_bridge.function("stats::fisher.test"), replications=1)
    assert found.replicates["pvalue"].item() == pytest.approx(2 / 252)
    assert found.summary()[["failures", "rejection_rate"]].iloc[0].tolist() == [0, 1]


def test_it_is_seeded_from_rng_and_pickles_without_its_file(tmp_path):
    (tmp_path / "x.R").write_text("f <- function(lambda = 1) lambda * runif(1)")
    f = r_bridge.function("f", source=tmp_path / "x.R")
    (tmp_path / "x.R").unlink()
    loaded = pickle.loads(pickle.dumps(f))
    assert f(rng=1) == loaded(rng=1) == f(lambda_=2, rng=1) / 2 != f(rng=2)
    assert f() != f()


def test_a_changed_script_runs_again(tmp_path):
    def run(body):
        (tmp_path / "x.R").write_text(f"f <- function(x) {body}")
        method = r_bridge.function("f", source=tmp_path / "x.R")
        return study(lambda: 1, method, checkpoint=tmp_path / "saved").summary()["mean"].item()

    assert run("x + 1") == run("x + 1") == 2
    with pytest.warns(UserWarning, match="'f' has changed"):
        assert run("x + 2") == 3


def test_in_a_power_study_r_draws_from_the_replications_stream(tmp_path):
    (tmp_path / "x.R").write_text("f <- function(x, y) list(p.value = runif(1))")
    tests = [
        r_bridge.function("f", source=tmp_path / "x.R"),
        lambda x, y: r_bridge.call("FuzzyResampling::TwoSampleCTest", x, y, numberOfSamples=2),
    ]
    options = {"n": 3, "knots": 0, "replications": 30, "significance": 0.5, "progress": False}
    for test in tests:
        with warnings.catch_warnings(action="ignore"):
            runs = [
                fs.power_study(MODEL, test=test, shift=[0, 0.1, 0.2], rng=1, **options)
                for _ in "ab"
            ]
        assert_frame_equal(*runs)
        assert 0 < runs[0]["rejections"][0] < 30


def test_curved_numbers_and_an_approximation():
    classes = r_bridge.function("base::sapply", FUN="class")
    curved = MODEL.sample(2, rng=1)
    assert set(classes(curved)) == {"PiecewiseLinearFuzzyNumber"}
    assert set(classes(curved, approximation="nearest")) == {"TrapezoidalFuzzyNumber"}
    assert r_bridge.function("base::length")(fs.from_trapezoids(X_ENDS)) == 5


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent", "got 'absent'"),
        ("stats::absent", "got 'absent'"),
        ("stop('run')", r"got 'stop\('run'\)'"),
        ("a b", "name must be a function's name"),
    ],
)
def test_a_name_is_looked_up_and_never_run(name, message):
    with pytest.raises(ValueError, match=message):
        r_bridge.function(name)


def test_what_cannot_reach_a_worker_is_refused(script, r):
    with pytest.raises(ValueError, match="got 'median'"):
        r_bridge.function("median", source=script)
    r("assign('made', (function(k) function(x) k * x)(2), globalenv())")
    with pytest.raises(ValueError, match=r"'made' was made by another function.*source"):
        r_bridge.function("made")
    r("rm(made, envir = globalenv())")


FORMS_SCRIPT = """
draw <- function(n) FuzzyStatTra::SimulCASE2(n)
centre <- function(x) FuzzyStatTra::Mean(x)
of_cuts <- function(x) list(estimate = dim(x)[3], size = factor("large"), ok = TRUE, n = 1:2)
four <- function(x) c(estimate = nrow(x), se = 1, ci_low = 0, ci_high = 9)
"""


@pytest.mark.r("FuzzyStatTra")
def test_own_functions_take_and_return_the_form_that_they_name(tmp_path):
    (source := tmp_path / "forms.R").write_text(FORMS_SCRIPT)
    draw, centre, four = (
        r_bridge.function(name, source=source, form="matrix") for name in ("draw", "centre", "four")
    )
    methods = {"R": centre, "ours": fs.mean, "four": four}
    study = fs.study(draw, methods, {"n": 7}, replications=3, progress=False, rng=1)
    estimates = dict(list(study.replicates.groupby("method")["estimate"]))
    assert fs.distance(estimates["R"].array, estimates["ours"].array).max() < 1e-12
    assert estimates["four"].tolist() == [fs.FuzzyNumber(7)] * 3
    of_cuts = r_bridge.function("of_cuts", source=source, form="array")
    found = pickle.loads(pickle.dumps(of_cuts))(MODEL.sample(5, rng=1))
    assert found.pop("n").tolist() == [1, 2]
    assert found == {"estimate": 5, "size": "large", "ok": True}


@pytest.mark.parametrize("form", ["fuzzy_numbers", "matrix"])
def test_a_plain_list_crosses_in_one_call_in_each_form(form, monkeypatch):
    t_test = r_bridge.function("stats::t.test", form=form, mu=2)
    t_test([1, 2, 3])  # the first call also asks for the arguments
    names = []
    call = session.call
    monkeypatch.setattr(session, "call", lambda n, *a, **k: names.append(n) or call(n, *a, **k))
    # In R: t.test(c(1, 2, 6), mu = 2)$p.value
    assert t_test([1, 2, 6])["p.value"] == pytest.approx(0.579916, abs=1e-6)
    assert names == ["call_own", "result_parts"]


@pytest.mark.r("FuzzyNumbers")
def test_four_ends_in_a_list_are_a_number_in_the_matrix_form(tmp_path):
    (source := tmp_path / "f.R").write_text("f <- function() list(estimate = 1:4 / 2, se = 3)")
    found = r_bridge.function("f", source=source, form="matrix")()
    assert fs.nest(found["estimate"])["number"].item() == fs.FuzzyNumber(0.5, 1, 1.5, 2)
    assert found["se"] == 3


def test_a_list_of_matrices_from_generate_is_spread_over_a_methods_arguments(tmp_path):
    (source := tmp_path / "f.R").write_text("f <- function() list(rbind(1:4), rbind(3:6, 5:8))")
    generate = r_bridge.function("f", source=source, form="matrix")
    result = study(generate, lambda x, y: fs.distance(fs.mean(x), fs.mean(y)))
    assert result.summary()["mean"].item() == pytest.approx(3)


def test_four_values_are_ends_only_under_the_names_of_ends(tmp_path):
    (source := tmp_path / "f.R").write_text("f <- function(names) setNames(1:4 / 2, names)")
    named = r_bridge.function("f", source=source, form="matrix")
    assert named(["bias", "sd", "t", "p"]).to_dict() == {"bias": 0.5, "sd": 1, "t": 1.5, "p": 2}
    for names in (["a1", "a2", "a3", "a4"], ["inf0", "inf1", "sup1", "sup0"]):
        assert fs.nest(named(names))["number"].item() == fs.FuzzyNumber(0.5, 1, 1.5, 2)


def test_after_an_argument_with_a_default_none_is_required():
    found = signature_of({"x": True, "conf.level": False, "paired": True})
    assert str(found) == "(x, conf_level=None, paired=None, *, rng=None)"


def test_positional_arguments_stop_at_the_dots():
    assert matched([1, 2, 3], {}, ["x", "...", "na.rm"]) == [("x", 1), ("", 2), ("", 3)]


def test_an_epistemic_test_of_one_sample_has_no_known_fault():
    assert known_fault("FuzzySimRes::EpistemicTest", {}) is None


def test_the_default_form_is_no_part_of_a_fingerprint_as_0_4_0_had_none():
    assert r_bridge.function("stats::median").__fingerprint__() == ["stats", "median", "", {}]
