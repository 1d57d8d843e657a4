"""The whole path, beside the fastest way to do each step with other Python packages."""

import compileall
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import dcor
import numpy as np
import pandas as pd
from measure import MODEL, Row, faster, peak_bytes, seconds, slower
from scipy import stats

import pyfuzzysim as fs


def means() -> Iterator[Row]:
    """Yield the rows for the mean of a frame and of a column."""
    frame = MODEL.sample(200_000, 21, rng=1)
    ours, theirs = seconds(
        partial(fs.mean, frame),
        lambda: frame.groupby("alpha")[["lower", "upper"]].mean(),
        rounds=15,
    )
    yield slower("`fs.mean`, 200,000 numbers on 21 levels", ours, "`groupby().mean()`", theirs)
    column = fs.nest(frame)["number"]
    arms = [frame[end].to_numpy().reshape(-1, 21) for end in ("lower", "upper")]
    ours, theirs = seconds(column.mean, lambda: [arm.mean(axis=0) for arm in arms], rounds=15)
    yield slower("the same as a column", ours, "NumPy's mean", theirs)


def reading() -> Iterator[Row]:
    """Yield the rows for a clean CSV file, and for the import."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ratings.csv")
        ends = fs.to_trapezoids(MODEL.sample_piecewise(100_000, 0, rng=1))
        ends[["a1", "a2", "a3", "a4"]].to_csv(path, index=False)
        read = partial(fs.read_sample, path)
        ours, theirs = seconds(read, partial(pd.read_csv, path))
        yield slower("`read_sample`, 100,000 rows", ours, "`pd.read_csv`", theirs)
        yield "its peak memory", "the file's size", f"{peak_bytes(read) / path.stat().st_size:.2f}x"
    compileall.compile_dir(Path(fs.__file__).parent, quiet=1)  # as pip did for pandas
    commands = ([sys.executable, "-c", f"import {name}"] for name in ("pyfuzzysim", "pandas"))
    ours, theirs = seconds(*(partial(subprocess.run, each, check=True) for each in commands))
    yield slower("`import pyfuzzysim`", ours, "`import pandas`", theirs)


def squared_gap(x: np.ndarray, y: np.ndarray, axis: int) -> np.ndarray:
    """Return a statistic that is cheaper than ours, which also studentises each group."""
    return ((x.mean(axis) - y.mean(axis)) ** 2).sum(axis=-1, keepdims=True)


def tests() -> Iterator[Row]:
    """Yield the rows for three tests."""
    options = {"n_resamples": 999, "progress": False, "rng": 1}

    def pair(n: int) -> list[pd.DataFrame]:
        return [MODEL.sample(n, 21, rng=seed) for seed in (1, 2)]

    def points(samples: list[pd.DataFrame]) -> list[np.ndarray]:
        return [fs.embed(each).to_numpy() for each in samples]

    big, small = (partial(fs.two_sample_test, *pair(n), **options) for n in (100_000, 10_000))
    ours, theirs = seconds(big, small, rounds=3)
    yield slower("two-sample test, 100,000 + 100,000 curved", ours, "a tenth of it", theirs)

    test = partial(fs.two_sample_test, *pair(100), method="permutation", **options)
    peer = partial(stats.permutation_test, points(pair(100)), squared_gap, n_resamples=999)
    ours, theirs = seconds(test, partial(peer, vectorized=True, alternative="greater"), rounds=21)
    yield faster("permutation test, 100 + 100 curved", ours, "SciPy's `permutation_test`", theirs)

    peer = partial(dcor.homogeneity.energy_test, *points(pair(500)), num_resamples=999)
    ours, theirs = seconds(partial(fs.energy_test, *pair(500), **options), peer, rounds=3)
    yield faster("energy test, 500 + 500 curved", ours, "dcor's `energy_test`", theirs)


def against_python() -> Iterator[Row]:
    """Yield all these rows."""
    for rows in (means, reading, tests):
        yield from rows()
