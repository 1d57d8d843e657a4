"""Made-up tables whose rows depend on each other."""

import re

import numpy as np
import pandas as pd
from scipy import signal

import pyfuzzysim as fs

SPREAD = fs.FuzzyNumber(-1, 0, 2)


def with_answers(table, values):
    return table.assign(y=fs.to_fuzzy(values) + SPREAD)


def found_by(call, *arguments, **options):
    """Return the names of the clusters that a call has used."""
    result = call(*arguments, **options)
    text = result.get("clusters", [""])[0] if isinstance(result, pd.DataFrame) else result.clusters
    return set(re.findall(r"(\w+) \(", text or ""))


def schools(seed, scatter=1):
    rng = np.random.default_rng(seed)
    person = np.arange(96).repeat(3)
    table = pd.DataFrame({"person": person, "school": person // 8, "arm": person // 8 % 2})
    effects = scatter * rng.normal(size=12)[person // 8] + rng.normal(size=96)[person]
    return with_answers(table, effects + rng.normal(size=288))


def raters(seed, scatter=1):
    rng = np.random.default_rng(seed)
    rater = np.arange(8).repeat(15)
    table = pd.DataFrame({"rater": rater, "arm": rater % 2})
    return with_answers(table, scatter * rng.normal(size=8)[rater] + rng.normal(size=120))


def series(seed, correlation=0.6, name="day"):
    values = signal.lfilter([1], [1, -correlation], np.random.default_rng(seed).normal(size=120))
    table = with_answers(pd.DataFrame({name: range(120), "arm": np.arange(120) // 60}), values)
    return table.sample(frac=1, random_state=seed)
