"""Print the bias and coverage of each estimator of the true values' sd, under each mechanism."""

import warnings
from collections.abc import Callable

import joblib
import numpy as np
import pandas as pd
from numpy.random import Generator

import pyfuzzysim as fs

N, REPLICATIONS = 100, 1000
MODEL = fs.RandomLRFI("N(0, 1)", *["U(0, 2)"] * 4)


def by_the_generator(rng: Generator) -> pd.DataFrame:
    """Return the paper's trapezoids, in which the four parts are independent of the value."""
    return MODEL.sample_piecewise(N, 0, rng=rng)


def in_the_core(rng: Generator) -> pd.DataFrame:
    """Return cores that are steps of a scale, so that they tell no more than where the value is."""
    step, start = 2, rng.uniform(0, 2, N)
    low = start + step * np.floor((rng.normal(size=N) - start) / step)
    left, right = rng.uniform(0, 2, (2, N))
    return fs.from_trapezoids(np.column_stack([low - left, low, low + step, low + step + right]))


def by_membership(rng: Generator) -> pd.DataFrame:
    """Return the generator's shapes, placed so that the value's offset follows the membership."""
    ends = fs.to_trapezoids(by_the_generator(rng))[["a1", "a2", "a3", "a4"]].to_numpy()
    # A trapezoid's density is a mixture of two triangles and a rectangle.
    lengths, uniforms = np.diff(ends), rng.random(N)
    areas = np.cumsum(lengths * [0.5, 1, 0.5], axis=1)
    part = (rng.random((N, 1)) * areas[:, -1:] > areas).sum(axis=1)
    shares = np.choose(part, [np.sqrt(uniforms), uniforms, 1 - np.sqrt(uniforms)])
    inside = ends[np.arange(N), part] + shares * lengths[np.arange(N), part]
    return fs.from_trapezoids(ends + (rng.normal(size=N) - inside)[:, np.newaxis])


def estimates(mechanism: Callable[[Generator], pd.DataFrame], seed: int) -> dict[str, list[float]]:
    """Return each estimator's sd, whether it covers the sd and the mean, and whether it warns."""
    x, found = mechanism(np.random.default_rng(seed)), {}
    for method in ("centres", "core"):
        with warnings.catch_warnings(record=True, action="always") as said:
            sd = np.sqrt(max(fs.epistemic_variance(x, method=method), 0))
        found[f'`epistemic_variance`, `"{method}"`'] = [sd, np.nan, np.nan, bool(said)]
    for name, assume in {
        '`"core"`': "core",
        '`"membership"`': "membership",
        "the model": MODEL,
    }.items():
        with warnings.catch_warnings(record=True, action="always") as said:
            try:
                table = fs.fit_originals(x, assume=assume).parameters
            except ValueError:  # a core that the model cannot draw, or no maximum
                continue
        mean, sd = table["ci_low"].le([0, 1]) & table["ci_high"].ge([0, 1])
        found[f"`fit_originals`, {name}"] = [table.loc["sd", "estimate"], sd, mean, bool(said)]
    return found


def main() -> None:
    """Print the table, as Markdown."""
    print("| mechanism | estimator | mean estimate | covers sd | covers mean | warns | refuses |")
    print("|---" * 7 + "|")
    for mechanism in (by_the_generator, in_the_core, by_membership):
        jobs = (joblib.delayed(estimates)(mechanism, seed) for seed in range(REPLICATIONS))
        rows = pd.concat(pd.DataFrame(each, dtype=float).T for each in joblib.Parallel(-1)(jobs))
        title = mechanism.__name__.replace("_", " ")
        for name, own in rows.groupby(level=0, sort=False):
            sd, *shares = *own.mean(), 1 - len(own) / REPLICATIONS
            cells = ("" if np.isnan(share) else f"{share:.0%}" for share in shares)
            print(f"| {title} | {name} | {sd:.2f} |", " | ".join(cells), "|")
            title = ""


if __name__ == "__main__":
    main()
