import gc
import os
import sys
import weakref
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
r_bridge.call('FuzzyNumbers::core', x)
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


def test_a_saved_workspace_is_not_restored(r, tmp_path):
    r("left <- 1; save(left, file = p)", p=str(tmp_path / ".RData"))
    script = """
import pyfuzzysim as fs, r_bridge
r_bridge.to_matrix(fs.from_trapezoids([1, 2]))
from rpy2 import robjects
print(list(robjects.r("ls(all.names = TRUE)")))
"""
    assert run_python("-c", script, cwd=tmp_path).stdout == "[]\n"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_r_and_the_handler_stays_the_users():
    script = """
import os, signal, threading, pyfuzzysim as fs, r_bridge
x = fs.from_trapezoids([[0, 1, 2], [1, 2, 4], [2, 5, 6], [3, 3, 9], [1, 1, 1]])
heard = []
for handler in (lambda *_: heard.append(1), signal.default_int_handler):
    signal.signal(signal.SIGINT, handler)
    before = r_bridge.one_sample_test(x, (0, 1, 2), n_resamples=50, seed=1).pvalue
    assert signal.getsignal(signal.SIGINT) is handler
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        r_bridge.two_sample_test(x, x, n_resamples=10**7)  # takes about an hour
    except KeyboardInterrupt:
        print("interrupted", heard)
    assert signal.getsignal(signal.SIGINT) is handler
    assert r_bridge.one_sample_test(x, (0, 1, 2), n_resamples=50, seed=1).pvalue == before
"""
    done = run_python("-c", script, timeout=120)
    assert (done.stdout, done.returncode) == ("interrupted [1]\n" * 2, 0), done.stderr


def test_samples_pass_both_ways_in_a_real_ipython_shell(tmp_path):
    script = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in [
    "%load_ext rpy2.ipython",
    '''import pyfuzzysim as fs, r_bridge
x = fs.from_trapezoids([[1, 2, 3, 5], [2, 4, 4, 8]]).assign(sample_id=list("ppqq"))
numbers, m, tables = r_bridge.to_fuzzy_numbers(x), r_bridge.to_matrix(x), r_bridge.to_safd(x)''',
    '''%%R -i numbers,m,tables,x -o twice,d,m2,safd,tidy,one
twice <- lapply(numbers, function(a) 2 * a); d <- as.data.frame(m); m2 <- 2 * m
safd <- tables[1:2]; tidy <- subset(x, sample_id == "q"); one <- tables[[1]]''',
    '''for each in (twice, d, m2, safd, tidy, one):
    table = fs.to_trapezoids(r_bridge.from_r(each))
    print(table["sample_id"].tolist(), table["a4"].tolist())''',
]:
    shell.run_cell(cell).raise_error()
"""
    done = run_python("-c", script, env=os.environ | {"IPYTHONDIR": str(tmp_path)}, cwd=tmp_path)
    assert done.stdout.splitlines()[-6:] == [
        "['p', 'q'] [10.0, 16.0]",
        "['p', 'q'] [5.0, 8.0]",
        "[0, 1] [10.0, 16.0]",  # rpy2 drops a matrix's names
        "['p', 'q'] [5.0, 8.0]",
        "['q'] [8.0]",
        "[0] [5.0]",
    ], done.stdout + done.stderr


def test_a_long_loop_keeps_pythons_references_and_frees_rs_objects(r):
    from rpy2.rinterface_lib._rinterface_capi import protected_rids

    def counts_after(calls):
        for _ in range(calls):
            r_bridge.from_r(r_bridge.to_matrix(X))
        gc.collect()
        r_bridge.to_matrix(X)  # a call frees what was dropped before it
        return sys.getrefcount(None), len(protected_rids())

    references, protected = counts_after(20)
    later_references, later_protected = counts_after(100)
    # rpy2's memoryview() lost a reference for each vector, and Python 3.11 aborts at none left.
    assert later_references > references - 50
    assert later_protected <= protected + 5


def test_calls_that_fail_leave_nothing_behind():
    def finalizers_after(calls):
        for _ in range(calls):
            with pytest.raises(r_bridge.RError):
                r_bridge.call("FuzzyNumbers::alphacut", X, "text")
        gc.collect()
        return sum(isinstance(each, weakref.finalize) for each in gc.get_objects())

    assert finalizers_after(1) == finalizers_after(10)
