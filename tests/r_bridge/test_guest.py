import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL, X_ENDS, run_python

pytestmark = pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzySimRes", "SAFD")

X = fs.from_trapezoids(X_ENDS)


def test_a_fresh_r_is_left_as_it_was_found(tmp_path):
    r_bridge.save_rds(MODEL.sample(3, 3), tmp_path / "x.rds")
    script = """
from rpy2 import robjects
import r_bridge
def state():
    names = list(robjects.r("c(search(), ls(all.names = TRUE))"))
    return names, robjects.conversion.get_conversion()
robjects.r("rev <- lapply <- function(...) stop('masked')")
before = state()
x = r_bridge.read_rds("x.rds")
r_bridge.load_dataset("FuzzySimRes", "cheeseQualityData")
r_bridge.to_fuzzy_numbers(x)
r_bridge.resample(x, approximation="nearest")
r_bridge.epistemic_test(x, x, n_resamples=2, seed=1)
assert state() == before, state()
"""
    done = run_python("-c", script, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_a_seed_leaves_rs_stream_alone_and_no_seed_draws_from_it(r):
    expected = r("set.seed(1); runif(1)")[0]
    r("set.seed(1)")
    seeded = r_bridge.resample(X, "va", seed=2)
    assert r("runif(1)")[0] == expected
    r("set.seed(2)")
    assert r_bridge.resample(X, "va").equals(seeded)
    assert not r_bridge.resample(X, "va").equals(seeded)


def test_calls_from_many_threads_at_once():
    def work(seed):
        sample = MODEL.sample_piecewise(30, 2, rng=seed)
        assert r_bridge.from_r(r_bridge.to_fuzzy_numbers(sample)).equals(sample)
        return r_bridge.one_sample_test(X, (0, 1, 3), n_resamples=10, seed=seed).pvalue

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(36))) == list(map(work, range(36)))


def test_r_may_start_in_a_thread_and_spoils_nothing_for_others():
    script = """
import os, threading
from concurrent.futures import ThreadPoolExecutor
import pyfuzzysim as fs, r_bridge
before = os.environ.get("LD_LIBRARY_PATH")
with ThreadPoolExecutor(3) as pool:
    list(pool.map(r_bridge.to_matrix, [fs.from_trapezoids([1, 2])] * 3))
from rpy2 import robjects
assert list(robjects.r("1 + 1")) == [2]
assert os.environ.get("LD_LIBRARY_PATH") == before
"""
    clean = {key: value for key, value in os.environ.items() if key != "LD_LIBRARY_PATH"}
    done = run_python("-W", "error::UserWarning", "-c", script, env=clean)
    assert done.returncode == 0, done.stderr


def test_r_errors_and_warnings_arrive_with_their_messages(r):
    code = """a <- FuzzyNumbers::FuzzyNumber(0, 1, 2, 3)
      a@lower <- function(alpha) { signal("made-up fault"); alpha }
      a@upper <- function(alpha) 1 - alpha
      a"""
    with pytest.raises(r_bridge.RError, match="made-up fault"):
        r_bridge.from_r(r(code, signal=r("stop")), alphas=3)
    with pytest.warns(r_bridge.RWarning, match="made-up fault") as caught:
        r_bridge.from_r(r(code, signal=r("warning")), alphas=3)
    assert caught[0].filename == __file__
