"""Measure the type I error rate of every test and interval, and fail on one outside the promise.

From 30 people, a call is wrong with no warning at most 7.5% of the time. On symmetric continuous
data it warns at most 10% of the time, and a test rejects at least 2.5%.
"""

import argparse
import re
import sys
import zlib
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import joblib
import numpy as np
import pandas as pd
from calibration.figure import draw
from calibration.found import holds_on_found_clusters
from calibration.populations import populations
from calibration.procedures import Procedure, procedures
from calibration.real import MOST_WARNED as MOST_ON_REAL_DATA
from calibration.real import share_warned

SIZES, PROMISED_FROM = (10, 30, 300), 30
LEAST, MOST, MOST_WARNED = 0.025, 0.075, 0.1
# A cell within this many standard errors of a bound gets more replications.
CLOSE, GROWTH = 2, 16


class Cell(NamedTuple):
    """One procedure on one population, at one size."""

    test: str
    method: str
    design: str
    population: str
    n: int


def cells() -> Iterator[tuple[Cell, Procedure]]:
    """Yield the grid."""
    for each, (name, population), n in product(procedures(), populations().items(), SIZES):
        if each.applies(name, population):
            yield Cell(each.test, each.method, str(each.design), name, n), each


def measure(cell: Cell, procedure: Procedure, replications: int) -> dict[str, object]:
    """Return a cell's rates of errors, of silent errors and of warnings, and its verdict."""
    population = populations()[cell.population]
    # Seeded by its name, so that no cell changes when another is added.
    rng = np.random.default_rng(zlib.crc32(repr(tuple(cell)).encode()))
    is_promised = cell.n >= PROMISED_FROM and population.is_promised
    # Each bound is on one of the three rates, with the sign of the side that breaks it.
    bounds = [(1, MOST, 1)] * is_promised
    if is_promised and population.is_regular and not procedure.may_always_warn:
        bounds += [(2, MOST_WARNED, 1), *[(0, LEAST, -1)] * (not procedure.is_conservative)]
    counts, done = np.zeros(3), 0
    while True:
        erred, warned = procedure.run(procedure, population, cell.n, rng)
        counts += erred.sum(), (erred & ~warned).sum(), warned.sum()
        rates = counts / (done := done + len(erred))
        excess = max(
            (
                side * (rates[at] - bound) / np.sqrt(bound * (1 - bound) / done)
                for at, bound, side in bounds
            ),
            default=-np.inf,
        )
        if done >= GROWTH * replications or (
            done >= replications and not -CLOSE < excess < 2 * CLOSE
        ):
            break
    verdict = "FAILS" if excess > 0 else "holds" if is_promised else "not promised"
    measured = dict(zip(("rate", "silent", "warned"), rates.round(4), strict=True))
    return cell._asdict() | measured | {"replications": done, "verdict": verdict}


def main() -> int:
    """Print each cell as it comes, and then those that fail."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="*", help="run only the cells whose name matches all of these"
    )
    parser.add_argument("--replications", type=int, default=1000, help="the least for a cell")
    parser.add_argument("--csv", help="a file for the table")
    parser.add_argument("--figure", help="a file for a picture of it")
    parser.add_argument("--ratings", nargs="*", default=[], help="more files of real ratings")
    parser.add_argument("--found", action="store_true", help="run only the tables with clusters")
    options = parser.parse_args()
    misses_clusters = not options.words and not holds_on_found_clusters(options.replications)
    if options.found:
        return int(misses_clusters)
    warns_too_often = not options.words and share_warned(options.ratings) > MOST_ON_REAL_DATA
    chosen = [
        c
        for c in cells()
        if all(re.search(word, " ".join(map(str, c[0]))) for word in options.words)
    ]
    jobs = (joblib.delayed(measure)(*each, options.replications) for each in chosen)
    line = (
        "{test:<26}{method:<15}{design:<43}{population:<15}n={n:<4} wrong {rate:.3f}  "
        "with no warning {silent:.3f}  warns {warned:.3f}  of {replications}  {verdict}"
    )
    rows = []
    for row in joblib.Parallel(-1, return_as="generator", batch_size=3)(jobs):
        print(line.format(**row), flush=True)
        rows.append(row)
    table, failed = pd.DataFrame(rows), [row for row in rows if row["verdict"] == "FAILS"]
    print("", *(line.format(**row) for row in failed), sep="\n")
    print(table["verdict"].value_counts().to_string(header=False))
    if options.csv:
        table.to_csv(options.csv, index=False)
    if options.figure:
        draw(table, MOST, options.figure)
    return int(bool(failed) or warns_too_often or misses_clusters)


if __name__ == "__main__":
    sys.exit(main())
