"""Programs keep working, and stored data opens.

`v1` is what commit 1e71f35 (0.1.0) gave. `v2` is from 6517916 (0.2.0), `v3` from 3abd838 (0.3.0),
`v4` from eb828b1 (0.4.0), and `v5` from 0.5.0.
"""

import json
import pickle
import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from tests.helpers import run_python, warns_if
from tests.release import cases, cases_v2, cases_v3, cases_v4, cases_v5

V1, V2, V3, V4, V5 = RELEASES = [Path(__file__).parent / f"v{number}" for number in range(1, 6)]
in_each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
from_v2_on = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
from_v4_on = pytest.mark.parametrize("release", RELEASES[3:], ids=lambda folder: folder.name)


def recorded(name, releases=RELEASES):
    """Run a test on each entry of a JSON file."""
    entries = [
        pytest.param(folder, key, value, id=f"{folder.name}-{key}")
        for folder in releases
        for key, value in json.loads((folder / name).read_text()).items()
    ]
    return pytest.mark.parametrize(("release", "name", "released"), entries)


def unpickled(path):
    return pickle.loads(path.read_bytes())


def assert_drawn(frame, released):
    today = cases.digest(frame)
    assert (today["shape"], today["columns"]) == (released["shape"], released["columns"])
    assert_allclose(today["rows"], released["rows"], rtol=1e-12, atol=1e-13)
    assert_allclose(today["sums"], released["sums"], rtol=1e-12)


def assert_prints_all(result, released):
    """A later release may print more, but prints all that the saved result held."""
    released = released.replace(" per group", "")  # paired answers now count in pairs
    assert set(re.findall(r"[\w.]+", released)) <= set(re.findall(r"[\w.]+", repr(result)))


def assert_same_frame(frame, expected):
    assert_frame_equal(frame, expected, rtol=1e-12, atol=1e-14)


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(r_bridge.RUnavailableError, ImportError)
    assert issubclass(r_bridge.RError, RuntimeError)
    assert issubclass(r_bridge.RWarning, UserWarning)


@pytest.mark.parametrize("words", ["check", "install --repos somewhere --timeout 3"])
def test_the_command_line_keeps_its_flags(words):
    done = run_python("-m", "r_bridge", *words.split(), "--help")
    assert done.returncode == 0
    assert all(word in done.stdout for word in words.split() if word.startswith("--"))


@recorded("samples.json")
def test_a_seed_draws_what_it_drew(release, name, released):
    assert_drawn(cases.SAMPLES[name](), released)


@recorded("more_samples.json", RELEASES[1:])
def test_later_generators_and_their_pickles_draw_what_they_drew(release, name, released):
    models = unpickled(release / "more_models.pickle")
    if name in cases_v2.SAMPLES:
        assert_drawn(cases_v2.SAMPLES[name](), released)
    if name in models:
        seed = 3 if name in cases_v2.MODELS else 1
        assert_drawn(models[name].sample_piecewise(30, 0, rng=seed), released)


@pytest.mark.parametrize("name", cases.TABLES)
@in_each_release
def test_a_saved_frame_opens(release, name):
    assert_same_frame(fs.read_sample(release / name), cases.TABLES[name][1]())


@pytest.mark.r("FuzzyNumbers")
@pytest.mark.parametrize("name", cases.R_OBJECTS)
@in_each_release
def test_a_saved_r_object_opens(release, name):
    frame, expected = r_bridge.read_rds(release / name), cases.R_OBJECTS[name][1]()
    if name == "curves.rds":  # one of its laws went to R as a table, good to 1e-6
        assert_frame_equal(frame, expected, rtol=0, atol=1e-6)
    else:
        assert_same_frame(frame, expected)


@pytest.mark.parametrize("name", sorted(cases.R_OBJECTS.keys() - {"curves.rds"}))
@in_each_release
def test_a_saved_r_object_opens_with_no_r(release, name):
    assert_same_frame(fs.read_sample(release / name), cases.R_OBJECTS[name][1]())


@in_each_release
def test_pickled_models_open_and_draw_the_same(release):
    for name, model in unpickled(release / "models.pickle").items():
        assert repr(model) == repr(cases.MODELS[name])
        assert_same_frame(model.sample(4, rng=1), cases.MODELS[name].sample(4, rng=1))


@in_each_release
def test_a_pickled_result_opens_whole(release):
    result = unpickled(release / "result.pickle")
    assert isinstance(result, fs.TestResult)
    for field, value in json.loads((release / "result.json").read_text()).items():
        assert_array_equal(getattr(result, field), value)
    assert f"pvalue={result.pvalue:.4g}" in repr(result)


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx", "table.parquet"])
@from_v2_on
def test_saved_fuzzy_columns_open(release, name):
    assert_frame_equal(fs.read_table(release / name), cases_v2.table(), check_dtype=False)


@from_v2_on
def test_pandas_opens_saved_fuzzy_columns(release):
    assert_frame_equal(pd.read_parquet(release / "table.parquet"), cases_v2.table())


@from_v2_on
def test_pickled_columns_and_numbers_open(release):
    saved, today = unpickled(release / "columns.pickle"), cases_v2.columns()
    assert_frame_equal(saved["table"], today["table"], check_column_type=False)
    assert saved["series"].equals(today["series"])
    assert saved["array"].equals(today["array"])
    assert (saved["dtype"], saved["numbers"]) == (today["dtype"], today["numbers"])


@recorded("results.json", RELEASES[1:])
def test_later_pickled_results_open(release, name, released):
    assert_prints_all(unpickled(release / "results.pickle")[name], released)


@recorded("more_results.json", RELEASES[2:])
def test_the_pickled_results_of_tables_open(release, name, released):
    assert_prints_all(unpickled(release / "more_results.pickle")[name], released)


@recorded("design_samples.json", RELEASES[2:])
def test_a_seed_fills_a_design_as_it_did(release, name, released):
    assert_drawn(cases_v3.SAMPLES[name](), released)


@recorded("linear_models.json", RELEASES[2:])
@pytest.mark.filterwarnings("ignore:.*too skewed")
@pytest.mark.parametrize("is_pickled", [False, True])
def test_a_linear_model_tells_what_it_told(release, name, released, is_pickled):
    saved = release / "linear_models.pickle"
    models = unpickled(saved) if is_pickled else cases_v3.linear_models()
    today = cases_v3.figures_of(models[name])
    assert today.pop("names") == released["names"]
    # An interval on skewed residuals has since been widened, and its p-value with it.
    now, then = (np.array(each["coefficients"]) for each in (today, released))
    if name == "quoted":
        assert (now[:, -1] >= then[:, -1] * (1 - 1e-7)).all()
        now[:, -1] = then[:, -1]
    for table, figures in (today | {"coefficients": now}).items():
        assert_allclose(figures, released[table], rtol=1e-7, atol=1e-10, err_msg=table)


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")  # of scikit-learn's version
@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
def test_a_pickled_embedding_opens(release):
    table = fs.nest(cases_v2.PILOT)[["number"]]
    saved = unpickled(release / "embedding.pickle")
    assert_allclose(saved.transform(table), cases_v3.embedding().transform(table))


@in_each_release
def test_pickled_functions_and_classes_open(release):
    today = cases_v2.functions()
    assert all(
        each is today[name] for name, each in unpickled(release / "functions.pickle").items()
    )


def test_old_pickles_open_before_the_package_is_imported():
    code = "import pickle, sys; [pickle.load(open(path, 'rb')) for path in sys.argv[1:]]"
    for path in (V1 / "functions.pickle", V2 / "more_models.pickle", V3 / "linear_models.pickle"):
        assert run_python("-c", code, path).returncode == 0


def test_a_pickle_names_only_the_package_and_its_loader():
    objects = [cases_v2.functions(), cases_v2.MODELS, cases.MODELS, cases_v2.columns()]
    content = pickle.dumps([*objects, unpickled(V2 / "results.pickle")], protocol=0)
    assert set(re.findall(rb"c(pyfuzzysim[\w.]*)\n", content)) == {
        b"pyfuzzysim",
        b"pyfuzzysim._pickles",
    }
    assert pickle.loads(content)[2] == cases.MODELS


@recorded("studies.json", RELEASES[1:])
def test_a_checkpoint_resumes_with_its_batches(release, name, released, tmp_path):
    folder = shutil.copytree(release / "checkpoints" / name, tmp_path / name)
    with warns_if(release == V2, "is from 0.2.0"):
        table = cases_v2.STUDIES[name](folder)
    assert_frame_equal(table[list(released)], pd.DataFrame(released), check_dtype=False)


@recorded("table_samples.json", RELEASES[3:])
def test_table_models_and_their_pickles_draw_what_they_drew(release, name, released):
    if name in cases_v4.SAMPLES:
        assert_drawn(cases_v4.SAMPLES[name](), released)
    else:
        model = unpickled(release / "table_models.pickle")[name]
        assert_drawn(cases_v4.stacked(model.sample(30, knots=0, rng=1)), released)


@from_v4_on
def test_pickled_columns_open_in_each_form_of_storage(release):
    saved = unpickled(release / "stored_columns.pickle")
    today = cases_v4.columns()
    for name in today if release == V4 else ["clipped"]:
        column = today[name]
        assert saved[name].isna().equals(column.isna())
        assert_allclose(saved[name].iloc[-2].levels, column.iloc[-2].levels, rtol=1e-12)
        assert_allclose(saved[name].fs.expected_value, column.fs.expected_value, rtol=1e-12)


@recorded("whole_results.json", RELEASES[3:])
def test_a_pickled_result_keeps_its_tables(release, name, released):
    told = cases_v4.told_by(unpickled(release / "whole_results.pickle")[name])
    if release == V4:
        told["row"].pop("clusters", None)  # a column that has been added since
    assert told == released


def test_a_pickled_result_of_several_items_keeps_its_means():
    # 0.4.0 saved k_sample_test(survey, "site", items=["q1", "q2"]) of this table.
    survey = fs.make_survey(rng=1).dropna()
    means = unpickled(V4 / "joint_result.pickle").means["expected_value"].unstack("item")
    for item in ("q1", "q2"):
        assert_allclose(means[item], survey[item].fs.expected_value.groupby(survey["site"]).mean())


@recorded("own_studies.json", RELEASES[3:])
@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "pickle", "checkpoint"])
@pytest.mark.filterwarnings("ignore:.* calls failed")
def test_a_saved_study_gives_its_summary(release, name, released, form, tmp_path):
    read_xlsx = partial(pd.read_excel, engine="openpyxl")
    readers = {"csv": pd.read_csv, "xlsx": read_xlsx, "parquet": pd.read_parquet}
    if form == "pickle":
        study = unpickled(release / "own_studies.pickle")[name]
    elif form == "checkpoint":
        folder = shutil.copytree(release / "own" / name, tmp_path / name)
        study = cases_v4.OWN_STUDIES[name](folder)
        saved = {file.name for file in (release / "own" / name).glob("rows-*")}
        assert {file.name for file in folder.glob("rows-*")} == saved
    else:
        study = fs.Study(readers[form](release / f"replicates_{name}.{form}"))
    expected = pd.DataFrame(released)
    if release == V4:
        del expected["empirical_se_mcse"]  # since corrected
    assert_frame_equal(study.summary()[expected.columns], expected, check_dtype=False)


@pytest.mark.r
@from_v4_on
def test_a_pickled_r_function_runs(release):
    # In R: t.test(c(1, 2, 6), mu = 2)$p.value
    t_test = unpickled(release / "r_function.pickle")
    assert t_test([1, 2, 6])["p.value"] == pytest.approx(0.579916, abs=1e-6)


@recorded("published_samples.json", [V5])
def test_published_models_and_their_pickles_draw_what_they_drew(release, name, released):
    assert_drawn(cases_v5.SAMPLES[name](), released)
    model = unpickled(release / "published_models.pickle")[name]
    assert_drawn(model.sample_piecewise(30, 0, rng=1), released)


def test_a_pickled_result_keeps_the_clusters_that_were_found():
    saved = unpickled(V5 / "clustered_results.pickle")["found"]
    assert re.search("Clusters: .*claim", str(saved))


MANUAL = Path(__file__).with_name("manual_v4.md").read_text("utf-8")
IN_R = pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzyStatTra")


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=page, marks=[IN_R] * ("r_bridge" in code))
        for page, code in re.findall(r"## (\S+)\n\n```python\n(.*?)```", MANUAL, re.DOTALL)
    ],
)
def test_the_examples_of_the_last_manual_run_with_no_warning(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
