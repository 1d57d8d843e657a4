"""Measure the default calls on made-up tables, whose clusters they must find for themselves.

A false result counts whether or not the call warned. On independent rows with ordinary labels, the
power is set beside that of ``cluster=False``.
"""

import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial

import joblib
import numpy as np
import pandas as pd
from numpy.random import Generator

import pyfuzzysim as fs
from pyfuzzysim.clusters.finding import DependenceError

LEVEL, MOST, MOST_LOST, MOST_REFUSED = 0.05, 0.075, 0.02, 0.01
PEOPLE = 30
MEAN = (-1, 0, 1)
_NOT_PROMISED = "changes that differ in 6 schools, not promised"
Draw = Callable[[Generator], pd.DataFrame]


def _with_answers(table: pd.DataFrame, values: np.ndarray, rng: Generator) -> pd.DataFrame:
    arms = rng.uniform(0.5, 1.5, (2, len(values)))
    return table.assign(y=fs.to_fuzzy(np.c_[values - arms[0], values, values + arms[1]]))


def _effects(codes: np.ndarray, variance: float, rng: Generator) -> np.ndarray:
    return np.sqrt(variance) * rng.normal(size=codes.max() + 1)[codes]


def _nested(share: float, name: str, rng: Generator) -> pd.DataFrame:
    """Return people in two arms, who answer ten times each."""
    person = np.arange(PEOPLE).repeat(10)
    values = _effects(person, share, rng) + np.sqrt(1 - share) * rng.normal(size=len(person))
    return _with_answers(pd.DataFrame({name: person, "arm": person % 2}), values, rng)


def _within(answers: int, slopes: float, rng: Generator) -> pd.DataFrame:
    """Return people who answer in both arms, with effects of their own."""
    person, arm, _ = np.indices((PEOPLE, 2, answers)).reshape(3, -1)
    values = _effects(person, 1, rng) + _effects(2 * person + arm, slopes, rng)
    values += rng.normal(size=len(person))
    return _with_answers(pd.DataFrame({"person": person, "arm": arm}), values, rng)


def _crossed(arm_of: str, stimuli: int, rng: Generator) -> pd.DataFrame:
    """Return raters and stimuli, under names that mean nothing. One of them decides the arm."""
    table = pd.DataFrame(np.indices((PEOPLE, stimuli)).reshape(2, -1).T, columns=["a", "b"])
    values = sum(_effects(table[name].to_numpy(), 0.3, rng) for name in "ab")
    table["arm"] = table[arm_of] % 2
    return _with_answers(table, values + rng.normal(size=len(table)), rng)


def _schools(schools: int, share: float, rng: Generator) -> pd.DataFrame:
    """Return schools in two arms, with five pupils each who answer three times."""
    person = np.arange(5 * schools).repeat(3)
    school = person // 5
    values = _effects(school, share, rng) + _effects(person, 0.5, rng)
    table = pd.DataFrame({"person": person, "school": school, "arm": school % 2})
    return _with_answers(table, values + rng.normal(size=len(table)), rng)


def _changes_in_schools(rng: Generator) -> pd.DataFrame:
    """Return pupils who answer in both arms, in six schools that have effects of their own."""
    person, arm = np.indices((PEOPLE, 2)).reshape(2, -1)
    table = pd.DataFrame({"person": person, "school": person // 5, "arm": arm})
    values = _effects(person, 1, rng) + _effects(person // 5 * 2 + arm, 0.1, rng)
    return _with_answers(table, values + rng.normal(size=len(table)), rng)


def _independent(shift: float, rng: Generator) -> pd.DataFrame:
    """Return 120 people with ordinary labels. Age and town affect the answer."""
    table = pd.DataFrame({"person": range(120), "arm": rng.permutation(120) % 2})
    table["age"] = rng.integers(20, 60, 120)
    table["town"] = rng.choice(list("ABCDEFGH"), 120)
    table["sex"] = rng.choice(["f", "m"], 120)
    towns = table["town"].map(dict(zip("ABCDEFGH", np.linspace(-0.5, 0.5, 8), strict=True)))
    values = (table["age"] - 39.5) / 30 + towns + 0.85 * rng.normal(size=120)
    values += shift * (table["arm"] + 0.0)
    table["grade"] = pd.qcut(values, 6, labels=False)
    table["band"] = pd.cut(values, [-9, -1, -0.5, 0, 0.5, 1, 9], labels=list("uvwxyz"))
    return _with_answers(table, values.to_numpy(), rng)


def _two_groups(table: pd.DataFrame, rng: Generator, **options: bool) -> bool:
    return fs.two_sample_test(table, by="arm", n_resamples=199, rng=rng, **options).pvalue <= LEVEL


def _one_mean(table: pd.DataFrame, rng: Generator, **options: bool) -> bool:
    return fs.one_sample_test(table, MEAN, n_resamples=199, rng=rng, **options).pvalue <= LEVEL


def _model(table: pd.DataFrame, _: Generator, **options: bool) -> bool:
    return fs.lm("y ~ C(arm)", table, **options).anova()["pvalue"].item() <= LEVEL


_CALLS = {"two_sample_test": _two_groups, "one_sample_test": _one_mean, "lm": _model}


def _designs() -> Iterator[tuple[str, Draw, list[str]]]:
    """Yield each design in which no effect is present, with the calls that it is given to."""
    two, one, model = _CALLS
    for share in (0, 0.05, 0.1, 0.5):
        yield f"people in arms, ICC {share}", partial(_nested, share, "person"), [two, one]
    yield "the same at 0.1, under a name that means nothing", partial(_nested, 0.1, "q"), [two]
    yield "before and after", partial(_within, 1, 0), [two, one]
    for slopes in (0, 0.05, 0.5):
        yield f"five answers in each arm, slopes {slopes}", partial(_within, 5, slopes), [two]
    yield "12 stimuli, arms of raters", partial(_crossed, "a", 12), [two, one]
    yield "12 stimuli, arms of stimuli", partial(_crossed, "b", 12), [two, model]
    yield "6 stimuli, arms of raters", partial(_crossed, "a", 6), [one]
    for schools in (6, 30):
        yield f"pupils in {schools} schools", partial(_schools, schools, 0.1), [two, one]
    yield _NOT_PROMISED, _changes_in_schools, [two]
    yield "independent, with ordinary labels", partial(_independent, 0), [two, one, model]


def _rates(draw: Draw, call: str, name: str, replications: int, **options: bool) -> np.ndarray:
    """Return how often the call rejects, and how often it refuses."""
    outcomes = []
    with warnings.catch_warnings(action="ignore"):
        for replication in range(replications):
            rng = np.random.default_rng([zlib.crc32(name.encode()), replication])
            try:
                outcomes.append((_CALLS[call](draw(rng), rng, **options), False))
            except DependenceError:
                outcomes.append((False, True))
    return np.mean(outcomes, axis=0)


def _error_rate(name: str, draw: Draw, call: str, replications: int) -> tuple[str, bool]:
    wrong, refused = _rates(draw, call, name, replications)
    line = f"{call:<17}{name:<50}wrong {wrong:.3f}  refused {refused:.3f}"
    return line, wrong <= MOST or name == _NOT_PROMISED


def _cost(call: str, replications: int) -> tuple[str, bool]:
    draw = partial(_independent, 0.5)
    power, refused = _rates(draw, call, "power", replications)
    plain, _ = _rates(draw, call, "power", replications, cluster=False)
    line = f"{call:<17}power {power:.3f}, and {plain:.3f} with cluster=False; refused {refused:.3f}"
    return line, plain - power <= MOST_LOST and refused < MOST_REFUSED


def holds_on_found_clusters(replications: int) -> bool:
    """Print each design's rate and each call's cost, and tell whether all are within bounds."""
    jobs = [
        joblib.delayed(_error_rate)(name, draw, call, replications)
        for name, draw, calls in _designs()
        for call in calls
    ]
    jobs += [joblib.delayed(_cost)(call, replications) for call in _CALLS]
    verdicts = []
    for line, holds in joblib.Parallel(-1, return_as="generator")(jobs):
        print(line if holds else f"{line}  FAILS", flush=True)
        verdicts.append(holds)
    return all(verdicts)
