"""Made-up samples, and small tools, that several test files share."""

import subprocess
import sys
import tracemalloc
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyfuzzysim as fs

METHODS = ["classical", "va", "ew", "vaf", "vaa", "d", "w"]
MODEL = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
LOPSIDED = fs.RandomLRFI("N(0,1)", 0, 0, "U(0,6)", "U(0,1)")
TIED = (
    fs.from_trapezoids([[3, 4, 4, 5]] * 19 + [[4, 5, 5, 5]]),
    fs.from_trapezoids([[1, 1, 1, 2]] * 19 + [[1, 2, 2, 3]]),
)

# In R: x <- rbind(c(0,1,2,8), c(1,2.5,3,4), c(-2,0,0,1), c(3,3,5,5.5), c(0.5,2,4,7))
X_ENDS = np.array([[0, 1, 2, 8], [1, 2.5, 3, 4], [-2, 0, 0, 1], [3, 3, 5, 5.5], [0.5, 2, 4, 7]])
# In R: y <- rbind(c(2,3,4,5), c(1,4,4,9), c(0,0.5,3,3), c(4,6,7,7.5))
Y_ENDS = np.array([[2, 3, 4, 5], [1, 4, 4, 9], [0, 0.5, 3, 3], [4, 6, 7, 7.5]])

X_ENDS.flags.writeable = Y_ENDS.flags.writeable = False  # many tests share them

# A statistical check allows this many standard errors: one false alarm in about 16,000.
Z = 4


def example_1():
    return fs.from_draws(1.717, 0.11, 0.41, 0.057, 0.186, [0.028, 0.017], [0.052, 0.156])


def crisp(values):
    return fs.from_trapezoids(np.c_[values, values])


def grouped(*samples):
    return pd.concat(sample.assign(group=place) for place, sample in enumerate(samples))


def polygon(alpha, lower, upper, sample_id=0):
    columns = {"alpha": alpha, "lower": lower, "upper": upper}
    frame = pd.DataFrame(columns, dtype=float)
    frame.insert(0, "sample_id", sample_id)
    return frame


def grid(frame, column):
    """Return a column of a sorted cuts frame, a row a number."""
    return frame[column].to_numpy().reshape(-1, frame["alpha"].nunique())


def ends(frame, approximation=None, **options):
    table = fs.to_trapezoids(frame, approximation, **options)
    return table[["a1", "a2", "a3", "a4"]].to_numpy()


def shuffled(frame, seed=0):
    """Return the rows in another order, under an index with repeats."""
    mixed = frame.sample(frac=1, random_state=seed)
    return mixed.set_axis(np.arange(len(mixed)) % 3)


def moved(frame, shift):
    return frame.assign(lower=frame["lower"] + shift, upper=frame["upper"] + shift)


def assert_nested(frame):
    outline = np.hstack([grid(frame, "lower"), grid(frame, "upper")[:, ::-1]])
    assert np.isfinite(outline).all()
    assert (np.diff(outline, axis=1) >= 0).all()


def assert_mean_near(values, expected):
    """Check each column's mean against `expected`, within its Monte Carlo error."""
    error = values.std(axis=0, ddof=1) / np.sqrt(len(values))
    assert (np.abs(values.mean(axis=0) - expected) <= Z * error + 1e-12).all()


def rate_tolerance(rate, *replications):
    """Return how far independent estimates of `rate` may be from it, or from each other."""
    return Z * np.sqrt(rate * (1 - rate) * sum(1 / count for count in replications))


def peak_of(job):
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def run_python(*arguments, **options):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def warns_if(is_unreliable, match=None):
    """Expect a ReliabilityWarning, or else none, as every other warning is an error."""
    return pytest.warns(fs.ReliabilityWarning, match=match) if is_unreliable else nullcontext()


def widened_interval(values, confidence=0.95):
    """Return the t interval of a mean, with the manual's widening where the values are skewed."""
    quantile = stats.t.ppf((1 + confidence) / 2, len(values) - 1)
    lean = stats.skew(values) / np.sqrt(len(values))
    move = lean * (2 * quantile**2 + 1) / 6 if abs(lean) > 0.15 else 0
    reaches = np.array([-quantile + min(move, 0), quantile + max(move, 0)])
    return np.mean(values) + reaches * stats.sem(values)
