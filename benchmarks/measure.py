"""Clocks, the floor, and the peers in R."""

import importlib
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import pyfuzzysim as fs
import r_bridge

MODEL = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
Row = tuple[str, str, str]


def _time(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def slower(work: str, ours: float, peer: str, theirs: float) -> Row:
    """Return a row that gives our time as a multiple of the peer's."""
    return f"{work}: {_time(ours)}", f"{peer}: {_time(theirs)}", f"{ours / theirs:.2f}x its time"


def faster(work: str, ours: float, peer: str, theirs: float) -> Row:
    """Return a row that gives the peer's time as a multiple of ours."""
    ratio = f"{theirs / ours:,.{int(theirs < 10 * ours)}f}x faster"
    return f"{work}: {_time(ours)}", f"{peer}: {_time(theirs)}", ratio


def compared(work: str, ours: float, peer: str, theirs: float) -> Row:
    """Return a row whose ratio reads most easily, whichever side is the faster."""
    if theirs > 2 * ours:
        return faster(work, ours, peer, theirs)
    return slower(work, ours, peer, theirs)


def seconds(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """Return each job's best time. They take turns, so that noise falls on all alike."""
    times = np.empty((rounds, len(jobs)))
    for row in times:
        for place, job in enumerate(jobs):
            start = time.perf_counter()
            result = job()
            row[place] = time.perf_counter() - start
            del result
    return times.min(axis=0).tolist()


def peak_bytes(job: Callable[[], object]) -> int:
    """Return the peak memory of a job."""
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def floor(n: int, uniforms_each: int, rows_each: int) -> Callable[[], object]:
    """Return the least that a generator must do: draw its uniforms and fill five columns."""

    def job() -> object:
        rng, block = np.random.default_rng(1), np.empty(2**16)
        for start in range(0, n * uniforms_each, len(block)):
            rng.random(out=block[: n * uniforms_each - start])
        return [np.full(n * rows_each, 1.0) for _ in range(5)]

    return job


def r_seconds(code: str, rounds: int = 3, **objects: object) -> float:
    """Return the median time of R code, by R's own clock."""
    r_bridge.to_matrix(fs.from_trapezoids([0, 1]))  # starts R, or says what is missing
    robjects = importlib.import_module("rpy2.robjects")
    timer = robjects.r(f"function({', '.join(objects)}) system.time({{ {code} }})[['elapsed']]")
    return float(np.median([timer(**objects)[0] for _ in range(rounds)]))
