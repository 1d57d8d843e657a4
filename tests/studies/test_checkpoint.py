"""A checkpoint resumes only the study that it came from."""

import json
import os
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import pyfuzzysim as fs
from pyfuzzysim.studies.checkpoint import Checkpoint

NORMAL = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0)
QUICK = {"test": "one_sample", "n": 5, "replications": 3, "knots": 0, "progress": False, "rng": 1}
SOURCE = """
import numpy as np
LIMITS = {{"low": {0}}}
def helper(x):
    return {1} * LIMITS["low"]
def make(weights):
    def test(x):
        return min(helper(x) * weights[0], 0.9)
    return test
test = make(np.array([{2}]))
"""


def own_test(*values):
    exec(SOURCE.format(*values), names := {"__name__": "a_script"})
    return names["test"]


def rare(mean):
    return fs.mixture([NORMAL, NORMAL.replace(original=mean)], [1 - 1e-6, 1e-6])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"model": NORMAL.replace(bounds=(-9, 9))}, {"model": NORMAL.replace(bounds=(-9, 8))}),
        ({"model": rare(50)}, {"model": rare(60)}),
        ({"bounds": (-9, 9)}, {"bounds": (-9, 8)}),
    ],
)
def test_a_changed_study_is_refused(first, second, tmp_path):
    study = partial(fs.power_study, model=NORMAL, checkpoint=tmp_path, **QUICK)
    assert study(**first).equals(study(**first))
    with pytest.raises(ValueError, match="holds another study"):
        study(**second)


def test_the_same_function_defined_again_resumes(tmp_path):
    study = partial(fs.power_study, NORMAL, checkpoint=tmp_path, **QUICK)
    assert study(test=own_test(0.5, 1, 1)).equals(study(test=own_test(0.5, 1, 1)))


@pytest.mark.parametrize("values", [(2, 1, 1), (2, 2, 1), (2, 1, 2)])
def test_a_change_that_no_replay_shows_is_refused_unless_it_is_trusted(values, tmp_path):
    study = partial(fs.power_study, NORMAL, checkpoint=tmp_path, **QUICK)
    first = study(test=own_test(3, 1, 1))
    with pytest.raises(ValueError, match=r"a replay agrees.*trust_checkpoint=True"):
        study(test=own_test(*values))
    assert study(test=own_test(*values), trust_checkpoint=True).equals(first)
    assert study(test=own_test(*values)).equals(first)


def test_what_only_a_replay_shows_runs_again(tmp_path):
    file = tmp_path / "value"
    options = {"knots": 0, "replications": 20, "progress": False, "rng": 1}

    def read(*samples):
        return float(file.read_text())

    def power(folder):
        table = fs.power_study(NORMAL, n=5, test=read, checkpoint=folder, **options)
        return table["rejection_rate"].item()

    def size(folder):
        plan = fs.sample_size(NORMAL, test=read, max_n=6, checkpoint=folder, **options)
        return plan.table["rejection_rate"].item()

    def bias(folder):
        table = fs.estimator_study(NORMAL, {"r": read}, n=2, target=0, checkpoint=folder, **options)
        return table["bias"].item()

    for run, expected in [(power, 1), (size, 1), (bias, 0.01)]:
        file.write_text("0.5")
        with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
            run(tmp_path / run.__name__)
        file.write_text("0.01")
        with pytest.warns(UserWarning, match="results of the .* have changed"):
            assert run(tmp_path / run.__name__) == pytest.approx(expected)
        assert run(tmp_path / run.__name__) == pytest.approx(expected)


def test_other_data_at_any_size_is_refused_and_nothing_is_deleted(tmp_path):
    def population(n, rng):
        return fs.add(NORMAL.sample(n, 2, rng=rng), int((tmp_path / "shift").read_text()) * (n > 5))

    folder = tmp_path / "saved"
    options = QUICK | {"n": [5, 6], "test": "two_sample", "method": "wald", "knots": None}
    (tmp_path / "shift").write_text("0")
    fs.power_study(population, checkpoint=folder, **options)
    files = {file: file.read_bytes() for file in folder.iterdir()}
    (tmp_path / "shift").write_text("1")
    with pytest.raises(ValueError, match="population gives other data"):
        fs.power_study(population, checkpoint=folder, trust_checkpoint=True, **options)
    assert {file: file.read_bytes() for file in folder.iterdir()} == files


def test_files_follow_the_umask(tmp_path):
    before = os.umask(0o002)
    try:
        fs.power_study(NORMAL, checkpoint=tmp_path, **QUICK)
    finally:
        os.umask(before)
    assert {file.stat().st_mode & 0o777 for file in tmp_path.iterdir()} == {0o664}


@pytest.mark.parametrize("name", ["study.json", ".DS_Store"])
@pytest.mark.parametrize("has_run", [False, True])
def test_litter_does_not_stop_a_study(name, has_run, tmp_path):
    if has_run:
        fs.power_study(NORMAL, checkpoint=tmp_path, **QUICK)
    (tmp_path / name).write_bytes(b"")
    assert fs.power_study(NORMAL, checkpoint=tmp_path, **QUICK).equals(
        fs.power_study(NORMAL, **QUICK)
    )


def test_a_file_is_synced_before_it_replaces_another(tmp_path, monkeypatch):
    present = []
    monkeypatch.setattr(os, "fsync", lambda _: present.append(len(list(tmp_path.glob("*.json")))))
    fs.power_study(NORMAL, checkpoint=tmp_path, **QUICK)
    assert present == [0, 1]


def test_of_two_studies_that_start_at_once_one_is_refused(tmp_path, monkeypatch):
    both_saw_it_empty = threading.Barrier(2, timeout=60)
    claim = Checkpoint._claim

    def claim_together(*arguments):
        both_saw_it_empty.wait()
        claim(*arguments)

    monkeypatch.setattr(Checkpoint, "_claim", claim_together)
    study = partial(fs.power_study, NORMAL, method="wald", checkpoint=tmp_path, **QUICK)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(study, shift=shift) for shift in (0, 50)]
    (refused,) = (run for run in runs if run.exception())
    assert "holds another study, which differs in shifts" in str(refused.exception())


@pytest.mark.parametrize("is_marked", [False, True])
def test_another_studys_batch_is_run_again(is_marked, tmp_path):
    study = partial(fs.power_study, NORMAL, method="wald", **QUICK)
    study(shift=50, checkpoint=tmp_path / "far")
    table = study(shift=0, checkpoint=tmp_path / "near")
    batch = json.loads((tmp_path / "far" / "n5-0-3.json").read_text())
    if not is_marked:
        del batch["study"]
    (tmp_path / "near" / "n5-0-3.json").write_text(json.dumps(batch))
    assert study(shift=0, checkpoint=tmp_path / "near").equals(table)
