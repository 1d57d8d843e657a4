"""How the work is cut into batches, which no result shows."""

from types import SimpleNamespace

import pytest

import pyfuzzysim as fs
from pyfuzzysim.studies.own import replicating, scheduling


def batch_lengths(seconds_each, replications, monkeypatch):
    """Run a study on a clock that only its method moves."""
    clock, lengths = [0.0], []
    run = replicating.Job.run

    def method(x):
        clock[0] += seconds_each
        return x

    def counted(job, batch):
        lengths.append(len(batch))
        return run(job, batch)

    monkeypatch.setattr(replicating, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    monkeypatch.setattr(replicating.Job, "run", counted)
    fs.study(lambda: 0, method, replications=replications, progress=False)
    return lengths


def test_a_batch_takes_a_fifth_of_a_second(monkeypatch):
    assert batch_lengths(2**-6, 60, monkeypatch) == [1, 3, 12, 12, 12, 12, 8]


def test_a_slow_replication_is_a_batch_of_its_own(monkeypatch):
    assert batch_lengths(64, 4, monkeypatch) == [1] * 4


@pytest.mark.parametrize(("seconds_each", "length"), [(1, 9), (8, 3)])
def test_a_long_study_has_longer_batches_up_to_half_a_minute(seconds_each, length, monkeypatch):
    monkeypatch.setattr(scheduling, "_MANY_BATCHES", 10)
    assert max(batch_lengths(seconds_each, 100, monkeypatch)) == length


def test_the_bar_counts_what_a_checkpoint_holds(tmp_path, capsys):
    for replications in (3, 5):
        options = {"replications": replications, "checkpoint": tmp_path, "rng": 1}
        fs.study(lambda n: n, lambda x: x, {"n": [1, 2]}, **options)
    assert "10/10" in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(("failures", "is_raised"), [(19, False), (20, True)])
@pytest.mark.filterwarnings("ignore:.*calls failed")
def test_a_method_has_twenty_replications_to_succeed(failures, is_raised):
    def generate(rng):
        return rng.bit_generator.seed_seq.spawn_key[0]

    def method(replication):
        return 1 / (replication >= failures)

    if is_raised:
        with pytest.raises(ZeroDivisionError, match="each of the first 20"):
            fs.study(generate, method, replications=30, progress=False)
    else:
        summary = fs.study(generate, method, replications=30, progress=False).summary()
        assert summary["failures"].item() == failures


def test_the_factors_count_toward_the_memory_of_the_replicates(monkeypatch):
    def generate(a=0, b=0, c=0, d=0, e=0, f=0, g=0, h=0):
        return 0

    # Room for a hundred rows of eight values.
    monkeypatch.setattr(scheduling, "MAX_BYTES", 800 * scheduling._BYTES_A_VALUE)
    fs.study(generate, abs, {"a": [0]}, replications=100, progress=False)
    with pytest.raises(ValueError, match="replicates would take"):
        fs.study(generate, abs, dict.fromkeys("abcdefgh", 0), replications=100, progress=False)


def test_a_named_level_is_also_known_by_an_equal_value():
    result = fs.study(lambda n: n, abs, {"n": {"few": 1000, "many": 2000}}, replications=1)
    assert result.data(0, n=2000.0) == result.data(0, n="many") == 2000
