"""Time `study` beside a bare loop, a second worker, and the same loop in R."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import MODEL, Row, compared, faster, peak_bytes, r_seconds, seconds, slower

import pyfuzzysim as fs
import r_bridge

JOURNAL = fs.RandomLRFI("N(0, 1)", "U(0, 0.6)", "U(0, 0.6)", "U(0, 1)", "U(0, 1)")
R_REPLICATIONS = 5
# One condition of the seventh tutorial's first study.
IN_R = f"""for (i in seq_len({R_REPLICATIONS})) {{
  x <- FuzzySimRes::SimulateSample(100, "rnorm", list(0, 1), "runif", list(0, 0.6),
    "runif", list(0, 1), "runif", list(0, 1), type = "trapezoidal")
  values <- apply(FuzzySimRes::EpistemicBootstrap(x$value, 100), 1, median)
  c(mean(values), sd(values), mean(values^2), abs(mean(values) - median(x$original)))
}}"""
# A study whose method is written in R, and the same loop with FuzzySimRes's draws.
WELCH = "welch <- function(x, y) t.test(rowMeans(x), rowMeans(y))"
WELCH_LOOP = f"""{WELCH}
draw <- function() t(sapply(FuzzySimRes::SimulateSample(30, "rnorm", list(0, 1), "runif",
  list(0, 0.6), "runif", list(0, 1), "runif", list(0, 1), type = "trapezoidal")$value,
  function(a) c(a@a1, a@a2, a@a3, a@a4)))
for (i in 1:100) welch(draw(), draw())"""
study = partial(fs.study, progress=False, rng=1)


def trivial(x: pd.DataFrame) -> float:
    """Do as little as a method can."""
    return x["lower"].mean()


def epistemic(x: pd.DataFrame, rng: np.random.Generator) -> dict[str, float]:
    """Return what the loop in R works out."""
    values = fs.epistemic_bootstrap(x, 100, rng=rng).groupby("replicate")["value"].median()
    error = abs(values.mean() - x["original"].median())
    return {"Value": values.mean(), "SE": values.std(), "MSE": (values**2).mean(), "OAE": error}


def bare_loop(replications: int) -> list[float]:
    """Run the trivial study with nothing around it."""
    rng = np.random.default_rng(1)
    return [trivial(MODEL.sample_piecewise(30, 0, rng=rng)) for _ in range(replications)]


def of_own_studies() -> Iterator[Row]:
    """Yield the rows that need no R."""
    small = partial(study, MODEL.sample_piecewise, trivial, {"n": 30, "knots": 0})
    once = partial(small, replications=2000)
    tenfold = partial(small, replications=20_000)
    ours, bare = seconds(once, partial(bare_loop, 2000))
    yield slower(
        "`study`, a trivial method on 30 trapezoids, 2,000 times", ours, "a bare loop", bare
    )
    yield slower("ten times the replications", *seconds(tenfold, rounds=2), "a tenth of them", ours)
    yield "its peak memory", "a tenth of them", f"{peak_bytes(tenfold) / peak_bytes(once):.2f}x"
    larger = partial(study, JOURNAL.sample_piecewise, epistemic, {"n": 100, "knots": 0})
    two, one = seconds(*(partial(larger, replications=3000, n_jobs=n) for n in (2, 1)), rounds=2)
    yield faster("`study` of the epistemic bootstrap, on two workers", two, "one worker", one)


def of_own_studies_against_r() -> Iterator[Row]:
    """Yield the rows whose peer is FuzzySimRes."""
    began = time.perf_counter()
    study(JOURNAL.sample_piecewise, epistemic, {"n": 100, "knots": 0})
    ours = time.perf_counter() - began
    work = "`study` of the epistemic bootstrap, n = 100, 1,000 replications"
    yield faster(work, ours, "a loop with FuzzySimRes", r_seconds(IN_R) * 1000 / R_REPLICATIONS)

    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "welch.R")).write_text(WELCH)
        welch = r_bridge.function("welch", source=script, form="matrix")

    def two_samples(rng: np.random.Generator) -> tuple[pd.DataFrame, ...]:
        return tuple(JOURNAL.sample_piecewise(30, 0, rng=rng) for _ in range(2))

    (ours,) = seconds(partial(study, two_samples, welch, replications=100), rounds=3)
    work = "`study` of a t test in R, 30 + 30 trapezoids, 100 replications"
    yield compared(work, ours, "a loop with FuzzySimRes", r_seconds(WELCH_LOOP))
