"""Time pyfuzzysim beside the floor and the real R packages, and print a table of ratios."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain
from pathlib import Path

import numpy as np
from columns import against_float_columns
from measure import MODEL, Row, compared, faster, floor, peak_bytes, r_seconds, seconds, slower
from own_study import of_own_studies, of_own_studies_against_r
from python_peers import against_python
from tables import on_tables

import pyfuzzysim as fs
import r_bridge
from r_bridge.runtime import discovery, environment

SLOW_QUANTILES = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "Gamma(2.5,1)", "Beta(2,5)")
REAL = MODEL.replace(correlation=0.5 + 0.5 * np.eye(5), bounds=(-3, 3))
N = 500_000
NEEDED = [*environment.PACKAGES, "reticulate"]
ROOT = Path(__file__).parents[1]

# R's rejection sampler has an infinite mean cost, so its time is a median over many samples.
SIMULATE_50 = """FuzzySimRes::SimulateSample(50, "rnorm", list(0, 1), "runif", list(0, 1),
  "runif", list(0, 2), "rexp", list(1), knotNumbers = 10, type = "PLFN")"""
CONSTRUCT = """lapply(x, function(a) FuzzyNumbers::PiecewiseLinearFuzzyNumber(
  a@a1, a@a2, a@a3, a@a4,
  knot.n = 10, knot.alpha = a@knot.alpha, knot.left = a@knot.left, knot.right = a@knot.right))"""
COMPARE_POWER = """capture.output(FuzzyResampling::ComparePowerOneSampleCTest("GeneratorNU",
  mu_0 = c(-0.4, -0.1, 0.1, 0.4), shiftVector = c(0, 0.5), sampleSize = 20, numberOfSamples = 199,
  initialSamples = 3, mu = 0, sigma = 1, a = 0.2, b = 0.6))"""
METHODS = ["classical", "va", "ew", "vaf", "vaa", "d", "w"]


@cache
def large_samples() -> dict[str, float]:
    """Return the time of each large job. They are timed once, so that a job has one time."""
    jobs = {
        "piecewise": partial(MODEL.sample_piecewise, N, 10, rng=1),
        "floor": floor(N, 25, 12),
        "copula": partial(REAL.sample_piecewise, N, 10, rng=1),
        "slow quantiles": partial(SLOW_QUANTILES.sample_piecewise, N, 10, rng=1),
        "limit": partial(MODEL.sample, N, rng=1),
        "floor of the limit": floor(N, 5, len(MODEL.sample(1))),
    }
    return dict(zip(jobs, seconds(*jobs.values(), rounds=31), strict=True))


def against_the_floor() -> Iterator[Row]:
    """Yield the rows that need no R."""
    times = large_samples()
    once = times["piecewise"]
    yield slower("`sample_piecewise(500_000, 10)`", once, "the floor", times["floor"])
    yield slower("the same, with a copula and bounds", times["copula"], "the first row", once)
    yield slower("the same, gamma and beta spreads", times["slow quantiles"], "the first row", once)
    yield slower("`sample(500_000)`", times["limit"], "its own floor", times["floor of the limit"])
    tenfold = partial(MODEL.sample_piecewise, 10 * N, 10, rng=1)
    ten_times, its_floor = seconds(tenfold, floor(10 * N, 25, 12), rounds=5)
    yield slower("`sample_piecewise(5_000_000, 10)`", ten_times, "the first row", once)
    yield slower("the same", ten_times, "its own floor", its_floor)
    for n in (N, 10 * N):
        job = partial(MODEL.sample_piecewise, n, 10, rng=1)
        work = f"peak memory of `sample_piecewise({n:_}, 10)`"
        yield work, "the frame's own size", f"{peak_bytes(job) / job().memory_usage().sum():.2f}x"


def from_r_package() -> Iterator[Row]:
    """Yield the rows of the R vignette, which times a loop in R beside our R package."""
    command = [discovery.rscript(), ROOT / "vignettes/10_from_a_loop_in_r.R", "40"]
    with tempfile.TemporaryDirectory() as library:
        install = ["R", "CMD", "INSTALL", f"--library={library}", environment.R_PACKAGE]
        subprocess.run(install, check=True, capture_output=True)
        libraries = os.pathsep.join([library, os.environ.get("R_LIBS", "")])
        variables = os.environ | {"R_LIBS": libraries, "RETICULATE_PYTHON": sys.executable}
        printed = subprocess.check_output(command, env=variables, text=True)
    loop, with_draw, with_both, study, theirs, ours = (
        float(each) / 1000 for each in re.findall(r"([\d.]+) ms", printed)
    )
    yield faster("in R, `simulate_fuzzy` of 20 trapezoids", ours, "`SimulateSample`", theirs)
    yield faster("in R, a replication of a loop with our draw", with_draw, "all in R", loop)
    yield faster("the same with our draw and test", with_both, "all in R", loop)
    yield faster("the same in `fuzzy$power_study`", study, "all in R", loop)


def of_published_models() -> Iterator[Row]:
    """Yield a row for each of FuzzyStatTra's generators."""
    for case in range(1, 5):
        model = fs.published_model(f"sinova_{case}")
        (ours,) = seconds(partial(model.sample, 100_000, rng=1))
        theirs = r_seconds(f"FuzzyStatTra::SimulCASE{case}(1e5)")
        yield compared(f"`sinova_{case}`, 100,000 numbers", ours, f"`SimulCASE{case}`", theirs)


def against_r() -> Iterator[Row]:
    """Yield the rows whose peer is an R package."""
    fifty = r_seconds(SIMULATE_50, rounds=41)
    big = large_samples()["piecewise"]
    yield faster("`sample_piecewise(500_000, 10)`, per 50", big * 50 / N, "`SimulateSample`", fifty)
    (small,) = seconds(partial(MODEL.sample_piecewise, 50, 10, rng=1), rounds=5001)
    yield faster("`sample_piecewise(50, 10)`", small, "`SimulateSample`", fifty)

    x, y = (MODEL.sample_piecewise(100, 0, rng=seed) for seed in (1, 2))
    matrices = {"x": r_bridge.to_matrix(x), "y": r_bridge.to_matrix(y)}
    for method, name in (("classical", "ClassicalBootstrap"), ("va", "VAMethod")):
        test = partial(fs.two_sample_test, x, y, method=method, n_resamples=1000, rng=1)
        code = f'FuzzyResampling::TwoSampleCTest(x, y, 1000, resamplingMethod = "{name}")'
        (ours,), theirs = seconds(test, rounds=301), r_seconds(code, **matrices)
        work = f"two-sample test, 100 + 100 trapezoids, 1,000 resamples, `{method}`"
        yield faster(work, ours, "`TwoSampleCTest`", theirs)
        if method == "classical":
            plan = partial(fs.sample_size, MODEL, shift=0.42, knots=0, progress=False, rng=1)
            work, (ours,) = f"`sample_size`, with the answer {plan().n}", seconds(plan, rounds=2)
            yield slower(work, ours, "ten of `TwoSampleCTest`", 10 * theirs)

    uniform = fs.RandomLRFI("N(0,1)", "U(0,0.2)", "U(0,0.2)", "U(0,0.6)", "U(0,0.6)")
    options = {
        "test": "one_sample",
        "n": 20,
        "shift": [0, 0.5],
        "knots": 0,
        "method": METHODS,
        "n_resamples": 199,
    }
    study = partial(fs.power_study, uniform, replications=300, progress=False, rng=1, **options)
    (ours,), theirs = seconds(study, rounds=3), 100 * r_seconds(COMPARE_POWER)
    work = "`power_study`, 20 trapezoids, seven methods, two shifts, 300 replications"
    yield faster(work, ours, "`ComparePowerOneSampleCTest`", theirs)

    convert = partial(r_bridge.to_fuzzy_numbers, MODEL.sample_piecewise(20_000, 10, rng=1))
    (ours,), theirs = seconds(convert, rounds=5), r_seconds(CONSTRUCT, rounds=1, x=convert())
    yield faster(
        "`to_fuzzy_numbers`, 20,000 numbers with 10 knots", ours, "R's constructor", theirs
    )


def main() -> None:
    """Print the table, as Markdown."""
    print("| work | against | ratio |\n|---|---|---|")
    parts = [against_the_floor, against_python, against_float_columns, on_tables, of_own_studies]
    for row in chain.from_iterable(part() for part in parts):
        print("|", " | ".join(row), "|", flush=True)
    program = discovery.rscript()
    try:
        if program and (missing := environment.libraries(program, NEEDED).missing):
            raise r_bridge.RUnavailableError(environment.package_problem(*missing))
        for row in chain(
            against_r(), of_published_models(), of_own_studies_against_r(), from_r_package()
        ):
            print("|", " | ".join(row), "|", flush=True)
    except r_bridge.RUnavailableError as error:
        print(f"\nSkipped the comparison with R. {error}")


if __name__ == "__main__":
    main()
