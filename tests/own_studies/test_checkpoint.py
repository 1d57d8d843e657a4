"""A checkpoint grows, and gives the replicates of one unbroken run."""

import json
import subprocess
import sys
import threading
import time
from collections import Counter

import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import LOPSIDED, MODEL

CALLS = []


def generate(model, n, rng):
    return model.sample(n, 3, rng=rng)


def variance(x, n):
    CALLS.append(("variance", n))
    return {"estimate": fs.var(x), "steps": 3, "path": [1.5, 2.0], "how": "fast"}


def centre(x, n):
    CALLS.append(("centre", n))
    return fs.mean(x)


def study(folder, methods=(variance,), replications=15, rng=1, model=MODEL, n=(2,), **options):
    CALLS.clear()
    named = methods if isinstance(methods, dict) else {each.__name__: each for each in methods}
    grid = {"model": {"m": model}, "n": n}
    options |= {"replications": replications, "checkpoint": folder, "rng": rng, "progress": False}
    return fs.study(generate, named, grid, **options).replicates


# A saved condition has three replications replayed. Before any new work, one is run twice more.
REPLAYED = [("variance", 2)] * 3


@pytest.mark.parametrize(
    ("grown", "calls"),
    [
        ({}, REPLAYED),
        ({"replications": 3}, REPLAYED),
        ({"truth": 2}, REPLAYED),
        ({"n": [2.0]}, REPLAYED),
        ({"replications": 19}, REPLAYED + [("variance", 2)] * (4 + 2)),
        ({"n": [3, 2]}, REPLAYED + [("variance", 3)] * (15 + 2)),
        ({"methods": [centre, variance]}, REPLAYED + [("centre", 2)] * (15 + 2)),
        ({"model": LOPSIDED}, [("variance", 2)] * (15 + 2)),
    ],
)
def test_only_the_new_work_runs(grown, calls, tmp_path):
    study(tmp_path)
    resumed = study(tmp_path, **grown)
    assert calls == CALLS
    assert_frame_equal(resumed, study(None, **grown), check_exact=True)
    assert_frame_equal(resumed, study(tmp_path, **grown), check_exact=True)
    assert max(Counter(CALLS).values()) == 3
    assert all(json.loads(file.read_text()) for file in tmp_path.iterdir())


def test_methods_that_were_run_for_different_lengths(tmp_path):
    study(tmp_path, [variance], 13)
    study(tmp_path, [centre], 16)
    resumed = study(tmp_path, [variance, centre], 18)
    assert Counter(CALLS) == {("variance", 2): 3 + 5 + 2, ("centre", 2): 3 + 2}
    assert_frame_equal(resumed, study(None, [variance, centre], 18))


def test_a_changed_method_runs_again_with_a_message(tmp_path):
    def scaled(factor):
        return {"mine": lambda x: factor * fs.var(x), "centre": centre}

    study(tmp_path, scaled(1), 18)
    with pytest.warns(UserWarning, match="'mine' has changed.*factor.*old rows are not used"):
        resumed = study(tmp_path, scaled(2), 4)
    assert CALLS == [("centre", 2)] * 6  # a replication that differs is replayed twice
    assert_frame_equal(resumed, study(None, scaled(2), 4))
    assert_frame_equal(study(tmp_path, scaled(2), 8), study(None, scaled(2), 8))


def test_a_method_that_fills_a_default_of_its_own_is_still_known_by_its_code(tmp_path):
    study(tmp_path, {"m": lambda x, log=[]: log.append(0) or 1})
    with pytest.warns(UserWarning, match="'m' has changed.*the code of the method"):
        table = study(tmp_path, {"m": lambda x, log=[]: log.append(0) or 2})
    assert set(table["estimate"]) == {2}


def test_with_no_seed_the_folder_keeps_its_own(tmp_path):
    first = study(tmp_path, rng=None)
    assert_frame_equal(study(tmp_path, rng=None, replications=17).head(15), first)


def test_another_seed_another_generate_or_another_kind_of_study_is_refused(tmp_path):
    study(tmp_path)
    with pytest.raises(ValueError, match="another study, which differs in rng"):
        study(tmp_path, rng=2)
    with pytest.raises(ValueError, match=r"another study.* differs in .*generate"):
        fs.study(lambda: 0, lambda x: x, checkpoint=tmp_path, rng=1)
    with pytest.raises(ValueError, match="another study"):
        fs.power_study(MODEL, test="one_sample", n=5, checkpoint=tmp_path, rng=1)


def test_levels_that_cannot_be_looked_into_are_told_apart_by_their_labels(tmp_path):
    lock = threading.Lock()
    grid = {"lock": {"open": threading.Lock(), "held": lock}}
    options = {"replications": 2, "checkpoint": tmp_path, "progress": False, "rng": 1}
    with lock:
        for _ in range(2):
            result = fs.study(lambda lock: lock.locked(), lambda x: x, grid, **options)
            assert result.summary()["mean"].tolist() == [0, 1]


@pytest.mark.parametrize("prefix", ["rows", "method", "study"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_file_is_run_again(prefix, kept, tmp_path):
    expected = study(tmp_path)
    file = min(tmp_path.glob(f"{prefix}*"))
    file.write_bytes(file.read_bytes()[:kept])
    if prefix == "study" and kept:
        with pytest.raises(ValueError, match=r"study\.json that is damaged"):
            study(tmp_path)
    else:
        assert_frame_equal(study(tmp_path), expected)


def test_after_ctrl_c_the_finished_work_stays(tmp_path):
    def impatient(x, n):
        CALLS.append(n)
        if n == 3 and CALLS.count(3) > 10:
            raise KeyboardInterrupt
        return fs.var(x)

    with pytest.raises(KeyboardInterrupt):
        study(tmp_path, [impatient], 40, n=[2, 3])
    study(tmp_path, [impatient], 40, n=[2])
    assert CALLS == [2] * 3


SCRIPT = """
import sys, time
import pyfuzzysim as fs

def slow(x):
    time.sleep(0.01)
    return x

folder = sys.argv[1]
result = fs.study(lambda rng: rng.random(), slow, replications=300, checkpoint=folder, rng=1)
result.replicates.to_csv(folder + ".csv")
"""


def test_it_survives_a_kill(tmp_path):
    folder = tmp_path / "saved"
    command = [sys.executable, "-W", "error", "-c", SCRIPT, folder]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while len(list(folder.glob("rows-*.json"))) < 3 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    assert not folder.with_suffix(".csv").exists()
    subprocess.run(command, check=True, capture_output=True)
    unbroken = fs.study(lambda rng: rng.random(), {"slow": float}, replications=300, rng=1)
    assert folder.with_suffix(".csv").read_text() == unbroken.replicates.to_csv()


def test_an_object_of_scipy_that_is_no_distribution_can_be_reached(tmp_path):
    density = stats.gaussian_kde([0, 1, 3])

    def run():
        return fs.study(lambda: 0, lambda x: density(x).item(), replications=2, checkpoint=tmp_path)

    first = run().replicates
    assert_frame_equal(run().replicates, first)
