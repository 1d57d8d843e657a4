"""Measure the size of every test, and fail on one outside the promise.

From n = 30, a test at 0.05 rejects a true null at most 7.5% of the time, and on continuous data at
least 2.5%; a 95% band misses at most 7.5% of the time. Or else its call warns.
"""

import argparse
import sys
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import joblib
import numpy as np
import pandas as pd
from calibration.populations import populations
from calibration.procedures import procedures

from pyfuzzysim.inference.schemes import METHODS

SIZES = (10, 30, 300)
PROMISED_FROM = 30
LEAST, MOST = 0.025, 0.075


class Cell(NamedTuple):
    """One procedure on one population, at one size."""

    test: str
    method: str
    population: str
    n: int


def cells() -> Iterator[Cell]:
    """Yield the grid."""
    for each in procedures():
        for name, population in populations().items():
            is_wanted = each.method in METHODS or not population.is_for_bootstraps_only
            if is_wanted and each.applies(population):
                yield from (Cell(each.test, each.method, name, n) for n in SIZES)


def measure(cell: Cell, replications: int) -> dict[str, object]:
    """Return a cell's rate of errors, that of errors with no warning, and the verdict."""
    procedure = next(each for each in procedures() if (each.test, each.method) == cell[:2])
    population = populations()[cell.population]
    # Seeded by its name, so that no cell changes when another is added.
    rng = np.random.default_rng(zlib.crc32(repr(tuple(cell)).encode()))
    erred, warned = procedure.run(population, cell.n, replications, rng)
    rate, silent = erred.mean(), (erred & ~warned).mean()
    too_few = rate < LEAST and population.is_continuous and not procedure.is_conservative
    if rate <= MOST and not too_few:
        verdict = "holds"
    elif warned.mean() > 0.9 if too_few else silent <= MOST:
        verdict = "warns"
    elif cell.n < PROMISED_FROM or (population.is_skewed and too_few != procedure.is_one_sample):
        verdict = "not promised"
    else:
        verdict = "FAILS"
    error = np.sqrt(rate * (1 - rate) / replications)
    measured = {"rate": rate, "error": error, "silent": silent, "warned": warned.mean()}
    return cell._asdict() | measured | {"verdict": verdict}


def summary(table: pd.DataFrame) -> str:
    """Return the manual's table: the rates in percent at each size, with * where a cell warns."""
    text = (100 * table["rate"]).map("{:.0f}".format) + np.where(
        table["verdict"] == "warns", "*", ""
    )
    joined = text.groupby([table[key] for key in Cell._fields[:3]], sort=False).agg(" ".join)
    names = list(populations())
    lines = [["test", "method", *names], ["---"] * (2 + len(names))]
    for key in dict.fromkeys(joined.index.droplevel(-1)):
        lines.append([*key, *(joined.get((*key, name), "") for name in names)])
    return "\n".join(f"| {' | '.join(line)} |".replace("*", "†") for line in lines)


def main() -> int:
    """Print each cell as it comes, and then the summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cells whose name has all of these")
    parser.add_argument("--replications", type=int, default=2000)
    options = parser.parse_args()
    chosen = [c for c in cells() if all(word in " ".join(map(str, c)) for word in options.words)]
    jobs = (joblib.delayed(measure)(cell, options.replications) for cell in chosen)
    line = (
        "{test:<17}{method:<14}{population:<10} n={n:<4}{rate:.4f} ± {error:.4f}  "
        "with no warning {silent:.4f}  calls that warn {warned:.3f}  {verdict}"
    )
    rows = []
    for row in joblib.Parallel(-1, return_as="generator", batch_size=1)(jobs):
        print(line.format(**row), flush=True)
        rows.append(row)
    table = pd.DataFrame(rows)
    print(f"\n{summary(table)}\n\n{table['verdict'].value_counts().to_string(header=False)}")
    return int((table["verdict"] == "FAILS").any())


if __name__ == "__main__":
    sys.exit(main())
