"""A checkpoint grows, and gives the replicates of one unbroken run."""

import json
import subprocess
import sys
import threading
import time
from functools import partial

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


def study(folder, methods=(variance,), replications=5, rng=1, model=MODEL, n=(2,), **options):
    CALLS.clear()
    named = methods if isinstance(methods, dict) else {each.__name__: each for each in methods}
    grid = {"model": {"m": model}, "n": n}
    options |= {"replications": replications, "checkpoint": folder, "rng": rng, "progress": False}
    return fs.study(generate, named, grid, **options).replicates


# The check that a study can be repeated runs one replication twice more.
@pytest.mark.parametrize(
    ("grown", "calls"),
    [
        ({}, []),
        ({"replications": 3}, []),
        ({"truth": 2}, []),
        ({"n": [2.0]}, []),
        ({"replications": 9}, [("variance", 2)] * (4 + 2)),
        ({"n": [3, 2]}, [("variance", 3)] * (5 + 2)),
        ({"methods": [centre, variance]}, [("centre", 2)] * (5 + 2)),
        ({"model": LOPSIDED}, [("variance", 2)] * (5 + 2)),
    ],
)
def test_only_the_new_work_runs(grown, calls, tmp_path):
    study(tmp_path)
    resumed = study(tmp_path, **grown)
    assert calls == CALLS
    assert_frame_equal(resumed, study(None, **grown), check_exact=True)
    assert_frame_equal(resumed, study(tmp_path, **grown), check_exact=True)
    assert CALLS == []
    assert all(json.loads(file.read_text()) for file in tmp_path.iterdir())


def test_methods_that_were_run_for_different_lengths(tmp_path):
    study(tmp_path, [variance], 3)
    study(tmp_path, [centre], 6)
    resumed = study(tmp_path, [variance, centre], 8)
    assert (CALLS.count(("variance", 2)), CALLS.count(("centre", 2))) == (5 + 2, 2)
    assert_frame_equal(resumed, study(None, [variance, centre], 8))


def test_a_changed_method_runs_again_with_a_message(tmp_path):
    def scaled(factor):
        return {"mine": lambda x: factor * fs.var(x), "centre": centre}

    study(tmp_path, scaled(1), 8)
    with pytest.warns(UserWarning, match="'mine' has changed.*factor.*old rows are not used"):
        resumed = study(tmp_path, scaled(2), 4)
    assert CALLS == []
    assert_frame_equal(resumed, study(None, scaled(2), 4))
    assert_frame_equal(study(tmp_path, scaled(2), 8), study(None, scaled(2), 8))


def test_a_method_that_fills_a_default_of_its_own_is_still_known_by_its_code(tmp_path):
    study(tmp_path, {"m": lambda x, log=[]: log.append(0) or 1})
    with pytest.warns(UserWarning, match="'m' has changed.*the code of the method"):
        table = study(tmp_path, {"m": lambda x, log=[]: log.append(0) or 2})
    assert set(table["estimate"]) == {2}


def test_with_no_seed_the_folder_keeps_its_own(tmp_path):
    first = study(tmp_path, rng=None)
    assert_frame_equal(study(tmp_path, rng=None, replications=7).head(5), first)


def test_another_seed_another_generate_or_another_kind_of_study_is_refused(tmp_path):
    study(tmp_path)
    with pytest.raises(ValueError, match="another study, which differs in rng"):
        study(tmp_path, rng=2)
    with pytest.raises(ValueError, match=r"another study, which differs in .*generate"):
        fs.study(lambda: 0, lambda x: x, checkpoint=tmp_path, rng=1)
    with pytest.raises(ValueError, match="another study"):
        fs.power_study(MODEL, n=5, checkpoint=tmp_path, rng=1)


def test_what_cannot_be_looked_into_warns_on_resuming(tmp_path):
    lock = threading.Lock()
    run = partial(fs.study, replications=2, progress=False, rng=1)
    of_method = partial(run, lambda: 0, {"m": lambda x: lock.locked()}, checkpoint=tmp_path / "a")
    of_method()
    with pytest.warns(fs.ReliabilityWarning, match="cannot tell.*method 'm'.*lock"):
        of_method()
    grid = {"lock": {"open": threading.Lock(), "held": lock}}
    of_level = partial(
        run, lambda lock: lock.locked(), lambda x: x, grid, checkpoint=tmp_path / "b"
    )
    with lock:
        of_level()
        with pytest.warns(fs.ReliabilityWarning, match="cannot tell.*levels.*lock"):
            assert of_level().summary()["mean"].tolist() == [0, 1]


@pytest.mark.parametrize("prefix", ["rows", "method", "study"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_file_is_run_again(prefix, kept, tmp_path):
    expected = study(tmp_path)
    file = min(tmp_path.glob(f"{prefix}*"))
    file.write_bytes(file.read_bytes()[:kept])
    if prefix == "study" and kept:
        with pytest.raises(ValueError, match="holds other files"):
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
    assert CALLS == []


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
    with pytest.warns(UserWarning, match="gaussian_kde"):
        assert_frame_equal(run().replicates, first)
