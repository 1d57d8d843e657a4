"""A checkpoint never gives rows that the code no longer would, and keeps those that it would."""

import dataclasses
import itertools
import json
import shutil
import time
import types
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
from pyfuzzysim.studies.fingerprint import Fingerprint, OldFingerprint, changed_paths
from pyfuzzysim.studies.replay import agree, differing_values, sketch_of
from tests.helpers import MODEL
from tests.release import cases_v4

Record = dataclasses.make_dataclass("Record", ["x"])
SlottedRecord = dataclasses.make_dataclass("SlottedRecord", ["x"], slots=True)


def draw(rng):
    return rng.random()


def run(folder, method, generate=draw, grid=None, **options):
    options |= {"checkpoint": folder, "progress": False, "rng": 1}
    return fs.study(generate, {"m": method}, grid, replications=40, **options).replicates


def defined(source, value):
    exec(source.replace("@", repr(value)), names := {"__name__": "a_script", "np": np, "pd": pd})
    return names["method"]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


# Each changes the method only where x is above 1, which no replay can show.
RARE = {
    "the labels of a Series": (
        "s = pd.Series([2, 3], @)\ndef method(x): return s['a'] if x > 1 else x",
        ["a", "b"],
        ["b", "a"],
    ),
    "an eleventh digit": ("k = @\ndef method(x): return k if x > 1 else x", 1.0, 1 + 1e-10),
    "that of an array": ("k = np.r_[@]\ndef method(x): return k if x > 1 else x", 1.0, 1 + 1e-10),
    "a long integer": ("k = np.r_[@]\ndef method(x): return k if x > 1 else x", 2**60, 2**60 + 1),
    "a vectorised helper": (
        "f = np.vectorize(lambda x: @)\ndef method(x): return f(x) if x > 1 else x",
        1,
        2,
    ),
    "a constructor": (
        "class K:\n def __init__(self): self.k = @\ndef method(x): return K().k if x > 1 else x",
        1,
        2,
    ),
    "a setting beside a counter": (
        "d = {'calls': 0, 'k': @}\ndef method(x):\n d['calls'] += 1\n d[d['calls']] = 0\n"
        " return d['k'] if x > 1 else x",
        1,
        2,
    ),
    "a repeated object": (
        "p = [[1], [2]]\nk = [*p, p[@]]\ndef method(x): return k if x > 1 else x",
        0,
        1,
    ),
}


@pytest.mark.parametrize("change", RARE)
def test_a_change_in_a_rare_branch_runs_again(change, tmp_path):
    source, before, after = RARE[change]
    run(tmp_path, defined(source, before))
    run(tmp_path, defined(source, before))
    with pytest.warns(UserWarning, match="'m' has changed.*trust_checkpoint=True"):
        run(tmp_path, defined(source, after))


def test_a_docstring_and_an_unrelated_global_change_nothing(tmp_path):
    body = " return pd.Series([x]).sample(1, random_state=0).item() + 0.5"
    first = run(tmp_path, defined(f"def method(x):\n{body}", 0))
    files = contents(tmp_path)
    assert run(tmp_path, defined(f"sample = 3\ndef method(x):\n 'Help.'\n{body}", 0)).equals(first)
    assert contents(tmp_path) == files


def test_which_factor_a_method_names(tmp_path):
    grid = {"a": 1, "b": 1}
    run(tmp_path, lambda x, a: a, lambda a, b: 0, grid)
    with pytest.warns(UserWarning, match="'m' has changed"):
        run(tmp_path, lambda x, b: b, lambda a, b: 0, grid)


def test_levels_that_are_nearly_alike_are_different_conditions(tmp_path):
    a, b = [1], [2]
    grids = {"long": [2**60, 2**60 + 1], "lists": {"aba": [a, b, a], "abb": [a, b, b]}}
    for name, levels in grids.items():
        for _ in range(2):
            table = run(
                tmp_path / name, lambda x: int(np.ravel(x)[-1]) % 2, lambda k: k, {"k": levels}
            )
            assert sorted(table.groupby("k")["estimate"].mean()) == [0, 1]


@pytest.mark.parametrize(
    "method",
    [
        lambda x, k: x + k,
        lambda x, k: fs.FuzzyNumber(0, x, 1 + k),
        lambda x, k: {"estimate": x, "path": [1, k]},
        lambda x, k: 1 / (k - 1) if x > 0.9 else x,  # only where it failed
        lambda x, k: k if x > 0.9 else 0,  # only in its rare result
    ],
)
def test_a_method_that_reads_a_changed_file_runs_again(method, tmp_path):
    file = tmp_path / "k"

    def reading(x):
        return method(x, int(file.read_text()))

    file.write_text("1")
    with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
        run(tmp_path / "saved", reading)
    file.write_text("2")
    with pytest.warns(UserWarning, match="changed .* in what it returns.*not used.$"):
        resumed = run(tmp_path / "saved", reading, trust_checkpoint=True)
    assert_frame_equal(resumed, run(None, reading))
    assert_frame_equal(resumed, run(tmp_path / "saved", reading))


def test_other_data_is_refused_and_nothing_is_changed(tmp_path):
    def generate(rng):
        return MODEL.sample(3, rng=rng).assign(k=float((tmp_path / "k").read_text()))

    (tmp_path / "k").write_text("1")
    first = run(tmp_path / "saved", len, generate)
    files = contents(tmp_path / "saved")
    (tmp_path / "k").write_text("1.001")
    with pytest.raises(ValueError, match="generate gives other data in replication 0"):
        run(tmp_path / "saved", len, generate, trust_checkpoint=True)
    assert contents(tmp_path / "saved") == files
    (tmp_path / "k").write_text(repr(1 + 1e-14))  # as on another machine
    assert run(tmp_path / "saved", len, generate).equals(first)


def test_times_and_rounding_are_no_change(tmp_path):
    (tmp_path / "k").write_text("0")

    def method(x):
        k = float((tmp_path / "k").read_text())
        return {"estimate": x * (1 + k * 1e-13), "at": time.perf_counter(), "elapsed": k / 1000}

    with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
        first = run(tmp_path / "saved", method)
    (tmp_path / "k").write_text("1")
    assert run(tmp_path / "saved", method).equals(first)


def test_trust_keeps_the_rows_even_after_a_new_run_has_begun(tmp_path):
    calls = itertools.count()

    def rewritten(x):
        if next(calls) == 10:
            raise KeyboardInterrupt
        return 0 + x

    first = run(tmp_path, lambda x: x)
    with pytest.warns(UserWarning, match="trust_checkpoint"), pytest.raises(KeyboardInterrupt):
        run(tmp_path, rewritten)
    assert run(tmp_path, rewritten, trust_checkpoint=True).equals(first)
    assert run(tmp_path, rewritten).equals(first)
    assert next(calls) < 40


def test_a_rewritten_generate_needs_trust_once(tmp_path):
    first = run(tmp_path, abs)
    with pytest.raises(ValueError, match=r"a replay agrees.*trust_checkpoint=True"):
        run(tmp_path, abs, lambda rng: rng.uniform())
    assert run(tmp_path, abs, lambda rng: rng.uniform(), trust_checkpoint=True).equals(first)
    assert run(tmp_path, abs, lambda rng: rng.uniform()).equals(first)


def test_a_folder_of_0_4_0_without_its_upgrade_step_is_refused(tmp_path):
    folder = shutil.copytree(Path(cases_v4.__file__).parent / "v4/own/fuzzy", tmp_path / "saved")
    files = contents(folder)
    with pytest.raises(ValueError, match=r"data or all its methods have changed.*alphas=21"):
        fs.study(MODEL.sample, fs.mean, {"n": 5}, checkpoint=folder, rng=7)
    assert contents(folder) == files
    assert cases_v4.OWN_STUDIES["fuzzy"](folder).replicates.equals(
        cases_v4.OWN_STUDIES["fuzzy"](folder).replicates
    )
    assert len(list(folder.glob("rows-*"))) == 3


def test_a_row_that_0_4_0_gave_up_for_one_infinite_value_counts_again(tmp_path):
    def method(x):
        return {"estimate": np.inf if x > 0.5 else x, "pvalue": x}

    expected = run(tmp_path, method)
    for file in tmp_path.glob("rows-*"):
        saved = json.loads(file.read_text())
        del saved["data"]
        for own in saved["methods"].values():
            own["error"] = ["estimate is infinite" if p > 0.5 else None for p in own["pvalue"]]
        file.write_text(json.dumps(saved))
    record = json.loads((tmp_path / "study.json").read_text())
    (tmp_path / "study.json").write_text(json.dumps(record | {"first_format": 3}))
    files = contents(tmp_path)
    assert_frame_equal(run(tmp_path, method), expected)
    assert contents(tmp_path).keys() == files.keys()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (np.array([1.0, 2]), np.array([2.0, 1])),
        (np.array([1.0, 2]), np.array([2.0, 4])),
        (np.array([1, np.nan]), np.array([np.nan, 1])),
        ((np.zeros(2), 1), (np.zeros(3), 1)),
        ({"a": 1e12, "b": 1e-6}, {"a": 1e12, "b": 2e-6}),
        (pd.DataFrame({"g": ["a", "b"]}), pd.DataFrame({"g": ["b", "a"]})),
        (Record(1), Record(2)),
        (SlottedRecord(1), SlottedRecord(2)),
        (pd.Series([1], ["a"]), pd.Series([1], ["b"])),
        (fs.to_fuzzy([(0, 1), None]), fs.to_fuzzy([(0, 2), None])),
        (fs.to_fuzzy([(0, 1), None]), fs.to_fuzzy([None, (0, 1)])),
    ],
)
def test_a_sketch_tells_data_apart(first, second):
    assert not agree(sketch_of(first), sketch_of(second))


def test_a_fuzzy_result_does_not_agree_with_none():
    assert not agree(fs.FuzzyNumber(0, 1), None)


@pytest.mark.parametrize(("key", "differs"), [("seconds", False), ("estimate", True)])
def test_a_value_is_a_time_by_its_own_name_and_not_its_methods(key, differs):
    key = ("survival time", key)
    assert bool(differing_values({key: 0.001}, lambda: {key: 0.002})) == differs


def test_the_names_of_keyword_arguments_are_part_of_a_function():
    first, second = (Fingerprint({"f": f}) for f in (lambda x, *, a: a, lambda x, *, b: b))
    assert first.digests != second.digests


def test_entries_that_a_study_adds_to_its_log_are_no_change_but_a_changed_one_is():
    saved = {"log": "1", "log[0]": "a", "log[k]": "1"}
    now = {"log": "2", "log[1]": "b", "log[k]": "2"}
    assert changed_paths(now, saved, ["log"]) == ["log[k]"]


def test_a_librarys_bound_method_is_not_known_by_its_name():
    assert not Fingerprint({"f": {"a": 1}.get}).is_whole
    assert Fingerprint({"f": np.sqrt}).is_whole


def test_0_4_0_told_objects_apart_by_their_attributes():
    source = "class K:\n def __init__(self): self.k = 0\nmethod = K()\nmethod.k = @"
    first, second = (OldFingerprint({"level": defined(source, k)}).digests for k in (1, 2))
    assert first != second


def test_an_empty_record_does_not_set_aside_a_users_files(tmp_path):
    (tmp_path / "study.json").touch()
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(ValueError, match=r"study\.json that is damaged"):
        run(tmp_path, abs)
    assert contents(tmp_path) == {"study.json": b"", "notes.txt": b"mine"}


def test_a_folder_with_an_empty_file_of_the_users_is_not_empty(tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(ValueError, match="holds other files"):
        run(tmp_path, abs)


def test_an_object_with_a_dist_need_not_be_one_of_scipys_distributions():
    assert not Fingerprint({"f": types.SimpleNamespace(dist=1)}).is_whole
