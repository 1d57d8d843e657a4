"""A checkpoint resumes only the study that it came from."""

import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import pyfuzzysim as fs
from pyfuzzysim.studies.checkpoint import Checkpoint

NORMAL = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0)
QUICK = {"n": 5, "replications": 3, "knots": 0, "progress": False, "rng": 1}
SOURCE = """
import numpy as np
LIMITS = {{"low": {0}}}
def helper(x):
    return {1} * LIMITS["low"]
def make(weights):
    def test(x):
        return min(helper(x) * weights[0], 1)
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
        ({"test": own_test(0.5, 1, 1)}, {"test": own_test(0.4, 1, 1)}),
        ({"test": own_test(0.5, 1, 1)}, {"test": own_test(0.5, 0.9, 1)}),
        ({"test": own_test(0.5, 1, 1)}, {"test": own_test(0.5, 1, 0.9)}),
        ({"test": partial(fs.energy_test, theta=1)}, {"test": partial(fs.energy_test, theta=2)}),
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


def test_what_cannot_be_known_warns_on_resuming(tmp_path):
    lock = threading.Lock()
    study = partial(fs.power_study, NORMAL, test=lambda x: 0.5 + lock.locked(), checkpoint=tmp_path)
    study(**QUICK)
    with pytest.warns(fs.ReliabilityWarning, match="cannot tell.*lock"):
        study(**QUICK)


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
