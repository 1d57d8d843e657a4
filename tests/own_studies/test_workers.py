"""Workers give the result that this process gives, or the study is refused."""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from tests.helpers import MODEL

study = partial(fs.study, replications=8, progress=False, rng=1)


def draw(rng):
    return rng.random()


def assert_same_on_workers(*arguments):
    alone = study(*arguments).replicates
    assert_frame_equal(study(*arguments, n_jobs=2).replicates, alone)
    return alone


@pytest.mark.filterwarnings("ignore::pyfuzzysim.ReliabilityWarning")
def test_warning_filters_and_numpys_errors_are_sent_along():
    def doubtful(x):
        if x > 0.5:
            warnings.warn("made up", stacklevel=1)
        return x

    methods = {"warns": doubtful, "underflows": lambda x: np.exp(-1000.0 * (x > 0.5))}
    with np.errstate(under="raise"):
        table = assert_same_on_workers(draw, methods)
    assert set(table["error"].dropna().str.split(":").str[0]) == {
        "UserWarning",
        "FloatingPointError",
    }


def test_a_large_level_stays_writable():
    grid = {"pool": {"large": np.zeros(500_000)}}
    assert assert_same_on_workers(lambda pool: pool.flags.writeable, int, grid)["estimate"].all()


def test_state_that_cannot_be_sent_is_refused():
    def precision(*data):
        return pd.get_option("display.precision") / 100

    with pd.option_context("display.precision", 3):
        with pytest.raises(ValueError, match=r"n_jobs must be 1.*'estimate' of 'precision'.*cause"):
            study(draw, precision, n_jobs=2)
        with pytest.raises(ValueError, match=r"n_jobs must be 1.*the test"):
            fs.power_study(MODEL, n=3, test=precision, n_jobs=2, progress=False)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_exit_is_an_error_that_says_where(n_jobs):
    methods = {"leaves": lambda x, n: sys.exit() if n == 3 else x}
    with pytest.raises(RuntimeError, match=r"'leaves' called sys.exit.*condition n=3"):
        study(draw, methods, {"n": [2, 3]}, n_jobs=n_jobs)


def test_an_exit_in_any_other_function():
    with pytest.raises(RuntimeError, match=r"generate called sys.exit.*replication 0"):
        study(lambda: sys.exit(), abs)
    with pytest.raises(RuntimeError, match=r"'<lambda>' called sys.exit.*n=3"):
        fs.power_study(MODEL, n=3, test=lambda x: sys.exit(), progress=False)
    with pytest.raises(RuntimeError, match=r"population called sys.exit.*n=3"):
        fs.power_study(lambda n, rng: sys.exit(), n=3, test="two_sample", progress=False)


def test_a_lack_of_memory_is_no_result():
    with pytest.raises(MemoryError, match="method 'greedy'"):
        study(draw, {"greedy": lambda x: np.empty(2**59) if x > 0.9 else x}, replications=100)


@pytest.mark.r
def test_rs_generator_options_and_methods_reach_the_workers(r, tmp_path):
    (tmp_path / "mine.R").write_text(
        "f <- function(x) list(estimate = coef(lm(c(1, 2, 4) ~ factor(1:3)))[[2]], u = runif(1),"
        " size = length(structure(1, class = 'mine')))"
    )
    method = r_bridge.function("f", source=tmp_path / "mine.R")
    r("evalq({seven <- 7L; length.mine <- function(x) seven}, globalenv())")
    r("RNGkind('Wichmann-Hill'); options(contrasts = c('contr.sum', 'contr.poly'))")
    try:
        table = assert_same_on_workers(draw, method)
        assert r("RNGkind()")[0] == "Wichmann-Hill"
    finally:
        r("RNGkind('default'); options(contrasts = c('contr.treatment', 'contr.poly'))")
        r("rm(seven, length.mine, envir = globalenv())")
    assert table.loc[0, ["estimate", "size"]].tolist() == pytest.approx([1 - 7 / 3, 7])
    later = assert_same_on_workers(draw, method)
    assert later.loc[0, ["estimate", "size"]].tolist() == pytest.approx([1, 1])


@pytest.mark.r
@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("try(base::quit())", RuntimeError),
        ("q('no')", RuntimeError),
        ("numeric(1e15)", MemoryError),
    ],
)
def test_r_neither_ends_the_process_nor_stores_its_lack_of_memory(body, error, tmp_path):
    (tmp_path / "mine.R").write_text(f"f <- function(x) if (x > 0.9) {body} else x")
    with pytest.raises(error, match=r"method 'f'.*in replication"):
        study(draw, r_bridge.function("f", source=tmp_path / "mine.R"), replications=100)


@pytest.mark.r
def test_a_file_that_a_script_sources_is_read_again(tmp_path):
    (tmp_path / "mine.R").write_text("source('k.R', local = TRUE); f <- function(x) k")

    def run(k):
        (tmp_path / "k.R").write_text(f"k <- {k}")
        method = r_bridge.function("f", source=tmp_path / "mine.R")
        return study(draw, method, checkpoint=tmp_path / "saved", n_jobs=2).summary()["mean"].item()

    assert run(1) == 1
    with pytest.warns(UserWarning, match="'f' has changed"):
        assert run(2) == 2
