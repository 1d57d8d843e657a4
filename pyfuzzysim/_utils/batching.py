"""Cut long work into batches that fit the cache, and spread them over threads."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from pyfuzzysim._utils.progress import tracked

# Large enough to hide NumPy's cost per call, small enough for the second-level cache.
BATCH_VALUES = 65_536
_BATCHES_PER_THREAD = 4
# From this many floats on, glibc at first takes an array's memory straight from the system.
_MAPPED_VALUES = 2**14


def batches(count: int, values_each: int, batch_values: int = BATCH_VALUES) -> list[slice]:
    """Split `count` items of `values_each` values into slices of about `batch_values` values."""
    if count * values_each > _MAPPED_VALUES:
        _keep_freed_memory()
    if count > 0 and count * values_each <= batch_values:
        return [slice(0, count)]
    step = max(1, batch_values // max(1, values_each))
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


@cache
def _keep_freed_memory() -> None:
    # Until a process has freed a block this large, glibc hands each batch's memory back to the
    # system. Faulting it in again makes a study twice as slow. The block is never touched.
    np.empty(2**24, dtype=np.uint8)


def length(batch: slice) -> int:
    """Return the number of items in a batch."""
    return batch.stop - batch.start


def run_threaded(work: Callable[[slice], None], parts: Sequence[slice]) -> None:
    """Call `work` on each part, on several threads where there are enough parts to repay it."""
    if len(parts) == 1:
        work(parts[0])
        return
    wanted = len(parts) // _BATCHES_PER_THREAD
    threads = min(wanted, _available_threads()) if wanted > 1 else 1
    if threads == 1:
        for part in tracked(parts):
            work(part)
    else:
        _share(work, parts, threads)


def _share(work: Callable[[slice], None], parts: Sequence[slice], threads: int) -> None:
    # A new thread would forget how the caller wants floating-point errors handled.
    handling: dict[str, Any] = {**np.geterr(), "call": np.geterrcall()}

    def run(own: Sequence[slice]) -> None:
        with np.errstate(**handling):
            for part in own:
                work(part)

    # A few parts a task, so that the threads are seldom handed work.
    tasks = [parts[each] for each in batches(len(parts), 1, _BATCHES_PER_THREAD)]
    pool = ThreadPoolExecutor(threads)
    try:
        for future in tracked([pool.submit(run, task) for task in tasks]):
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _available_threads() -> int:
    # Workers must not oversubscribe the cores: those of joblib and Dask are either threads
    # themselves, or processes that are given this variable.
    if threading.current_thread() is not threading.main_thread():
        return 1
    import joblib

    allowed = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, int(allowed)) if allowed.isdecimal() else joblib.cpu_count()
