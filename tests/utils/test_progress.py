"""Every long call shows one bar where someone is watching, and stops on Ctrl-C."""

import inspect
import io
import re
import sys
import time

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
    monkeypatch.setattr(progress, "_DELAY", 0)


def long_call(**options):
    return fs.pairwise_tests(X, X, X, n_resamples=999, rng=1, **options)


@pytest.mark.parametrize("function", VALID, ids=name_of)
def test_whatever_can_run_long_takes_progress(function):
    models = (fs.RandomLRFI, fs.RandomTable, fs.mixture, fs.published_model, rb.function)
    is_quick = function in (
        *models,
        fs.plot_study,
        fs.format_table,
        fs.load_dataset,
        rb.load_dataset,
    )
    assert ("progress" in inspect.signature(function).parameters) != is_quick
    assert hasattr(function, "__wrapped__") != is_quick


def test_only_the_outermost_loop_has_a_bar_and_it_is_erased(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())

    @progress.with_bar
    def job():
        for _ in range(2):
            assert [list(progress.tracked("ab")) for _ in progress.tracked("xy")] == [
                ["a", "b"]
            ] * 2

    job()
    assert sys.stderr.getvalue().count("job:   0%") == 2
    assert re.search(r"\r +\r$", sys.stderr.getvalue())
    long_call()
    assert "pairwise_tests:" in sys.stderr.getvalue()


@pytest.mark.parametrize(("stream", "wanted"), [(Terminal, False), (io.StringIO, True)])
def test_no_bar_when_turned_off_or_with_no_one_watching(monkeypatch, stream, wanted):
    monkeypatch.setattr(sys, "stderr", stream())
    long_call(progress=wanted)
    assert sys.stderr.getvalue() == ""


def test_calls_inside_a_study_show_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    estimators = {"slow": lambda x: long_call()["pvalue"].mean()}
    fs.estimator_study(MODEL, estimators, n=2, replications=2, target=0, progress=False, rng=1)
    assert sys.stderr.getvalue() == ""


def test_a_study_does_not_flood_a_log(capsys):
    def slow(x):
        time.sleep(0.02)
        return x

    fs.study(lambda rng: rng.random(), {"slow": slow}, replications=40, rng=1)
    assert capsys.readouterr().err.count("\r") == 2  # the start and the end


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
    assert run_python("-c", script, timeout=60).stdout.split() == ["two_sample_test:", "stopped"]
