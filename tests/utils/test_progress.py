"""Every long call shows one bar where someone is watching, and stops on Ctrl-C."""

import inspect
import io
import re
import sys
import time

import numpy as np
import pytest

import pyfuzzysim as fs
import r_bridge as rb
from pyfuzzysim._utils import progress
from tests.calls import VALID, X, name_of
from tests.helpers import MODEL, run_python


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def _at_once(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_FRAME_SECONDS", 0.005)


def wait_for(pattern):
    deadline = time.monotonic() + 60
    while not re.search(pattern, sys.stderr.getvalue()):
        assert time.monotonic() < deadline, sys.stderr.getvalue()
        time.sleep(0.005)


def slow_exp(x):
    time.sleep(0.3)
    return np.exp(x)


@pytest.mark.parametrize("function", VALID, ids=name_of)
def test_whatever_can_run_long_takes_progress(function):
    models = (fs.RandomLRFI, fs.RandomTable, fs.mixture, rb.function)
    is_quick = function in (
        *models,
        fs.plot_study,
        fs.format_table,
        fs.load_dataset,
        rb.load_dataset,
    )
    assert ("progress" in inspect.signature(function).parameters) != is_quick
    assert hasattr(function, "__wrapped__") != is_quick


def test_the_bar_comes_inside_one_long_step_and_is_erased(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())

    class SlowFile(io.StringIO):
        def read(self, size):
            wait_for(r"read_sample, \d+ s")
            return super().read(size)

    assert len(fs.read_sample(SlowFile("a1,a2,a3,a4\n1,2,3,4\n"))) == 2
    assert re.search(r"\r +\r$", sys.stderr.getvalue())


def test_the_share_counts_loops_inside_loops(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())

    @progress.with_bar
    def job():
        for group in progress.tracked([slice(0, 6), slice(6, 10)]):
            for step in progress.counted("abcd"):
                if (group.start, step) == (6, "d"):
                    wait_for(r"job, \d+ s:  90%")  # 6 of 10, and 3/4 of the other 4

    job()
    assert "100%" not in sys.stderr.getvalue()


@pytest.mark.parametrize(("stream", "wanted"), [(Terminal, False), (io.StringIO, True)])
def test_no_bar_when_turned_off_or_with_no_one_watching(monkeypatch, stream, wanted):
    monkeypatch.setattr(sys, "stderr", stream())
    fs.transform(X, slow_exp, progress=wanted)
    assert sys.stderr.getvalue() == ""


def test_calls_inside_a_study_show_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    estimators = {"slow": lambda x: fs.transform(fs.mean(x), slow_exp)}
    fs.estimator_study(MODEL, estimators, n=2, replications=2, progress=False, rng=1)
    assert sys.stderr.getvalue() == ""


@pytest.mark.r("FuzzyResampling")
def test_the_bar_moves_while_r_works(monkeypatch):
    x = MODEL.sample_piecewise(60, 0, rng=1)
    rb.to_matrix(x)
    monkeypatch.setattr(sys, "stderr", Terminal())
    rb.two_sample_test(x, x, n_resamples=600, seed=1)
    assert sys.stderr.getvalue().count("two_sample_test, ") > 5


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a pseudo-terminal.")
def test_in_a_real_terminal_ctrl_c_stops_the_call_and_its_bar():
    script = """
import os, pty, signal, sys, termios, threading
import pyfuzzysim as fs

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
screen, terminal = pty.openpty()
termios.tcsetwinsize(terminal, (24, 80))
sys.stderr = open(terminal, "w")

def interrupt_once_shown():
    seen = b""
    while b"%" not in seen:
        seen += os.read(screen, 100)
    print(seen.split()[0].decode())
    os.kill(os.getpid(), signal.SIGINT)

threading.Thread(target=interrupt_once_shown, daemon=True).start()
x = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1).sample_piecewise(2000, 0, rng=1)
try:
    fs.two_sample_test(x, x, n_resamples=10**7)
except KeyboardInterrupt:
    print("stopped")
"""
    assert run_python("-c", script, timeout=60).stdout.split() == ["two_sample_test,", "stopped"]
