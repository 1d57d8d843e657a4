"""Programs keep working, and stored data opens. `v1` is what commit 1e71f35 (0.1.0) gave."""

import json
import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from tests.helpers import run_python
from tests.release import cases

V1 = Path(__file__).parent / "v1"
SIGNATURES = json.loads((V1 / "signatures.json").read_text())
SAMPLES = json.loads((V1 / "samples.json").read_text())


def assert_same_frame(frame, expected):
    assert_frame_equal(frame, expected, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(("name", "released"), SIGNATURES.items(), ids=SIGNATURES)
def test_every_released_call_still_binds(name, released):
    today = cases.signatures()[name]
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert today[: len(positional)] == positional
    assert [each for each in released if each not in today] == []
    added = [each for each in today if each not in released]
    assert [each for each in added if each[2] is None and not each[1].startswith("VAR_")] == []


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(r_bridge.RUnavailableError, ImportError)
    assert issubclass(r_bridge.RError, RuntimeError)
    assert issubclass(r_bridge.RWarning, UserWarning)


@pytest.mark.parametrize("words", ["check", "install --repos somewhere --timeout 3"])
def test_the_command_line_keeps_its_flags(words):
    done = run_python("-m", "r_bridge", *words.split(), "--help")
    assert done.returncode == 0
    assert all(word in done.stdout for word in words.split() if word.startswith("--"))


@pytest.mark.parametrize(("name", "released"), SAMPLES.items(), ids=SAMPLES)
def test_a_seed_draws_what_it_drew(name, released):
    today = cases.digest(cases.SAMPLES[name]())
    assert (today["shape"], today["columns"]) == (released["shape"], released["columns"])
    assert_allclose(today["rows"], released["rows"], rtol=1e-12, atol=1e-13)
    assert_allclose(today["sums"], released["sums"], rtol=1e-12)


@pytest.mark.parametrize("name", cases.TABLES)
def test_a_saved_frame_opens(name):
    assert_same_frame(fs.read_sample(V1 / name), cases.TABLES[name][1]())


@pytest.mark.r("FuzzyNumbers")
@pytest.mark.parametrize("name", cases.R_OBJECTS)
def test_a_saved_r_object_opens(name):
    frame, expected = r_bridge.read_rds(V1 / name), cases.R_OBJECTS[name][1]()
    if name == "curves.rds":  # one of its laws went to R as a table, good to 1e-6
        assert_frame_equal(frame, expected, rtol=0, atol=1e-6)
    else:
        assert_same_frame(frame, expected)


@pytest.mark.parametrize("name", sorted(cases.R_OBJECTS.keys() - {"curves.rds"}))
def test_a_saved_r_object_opens_with_no_r(name):
    assert_same_frame(fs.read_sample(V1 / name), cases.R_OBJECTS[name][1]())


def test_pickled_models_open_and_draw_the_same():
    for name, model in pickle.loads((V1 / "models.pickle").read_bytes()).items():
        assert repr(model) == repr(cases.MODELS[name])
        assert_same_frame(model.sample(4, rng=1), cases.MODELS[name].sample(4, rng=1))


def test_a_pickled_result_opens_whole():
    result = pickle.loads((V1 / "result.pickle").read_bytes())
    assert isinstance(result, fs.TestResult)
    for field, value in json.loads((V1 / "result.json").read_text()).items():
        assert_array_equal(getattr(result, field), value)
    assert f"pvalue={result.pvalue:.4g}" in repr(result)
