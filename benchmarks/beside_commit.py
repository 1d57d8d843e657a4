"""Time the main jobs beside an earlier commit, so that a loss shows before a release.

Each version runs in a process of its own, and they take turns, so that noise falls on both.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
# A job that is slower than this is run only once.
_LONG_SECONDS = 3
_SECONDS_A_TURN = 0.15
_TURNS = 12


def jobs() -> dict[str, Callable[[], Callable[[], object]]]:
    """Return, by its title, a function that prepares each job. Only the job itself is timed."""
    import pyfuzzysim as fs

    model = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")

    def answers(n: int, seed: int) -> pd.Series:
        return model.sample_piecewise(n, 0, layout="numbers", rng=seed)["number"]

    def small_test(n_resamples: int) -> Callable[[], object]:
        x, y = (model.sample_piecewise(30, 0, rng=seed) for seed in (1, 2))
        rng = np.random.default_rng(3)
        return lambda: fs.two_sample_test(x, y, n_resamples=n_resamples, rng=rng).pvalue

    def item_tests() -> Callable[[], object]:
        table = pd.DataFrame({f"q{item}": answers(10_000, item) for item in range(100)})
        return partial(fs.item_tests, table.assign(arm=table.index % 2), "arm", n_resamples=1999)

    def large_factor() -> Callable[[], object]:
        sites = np.random.default_rng(1).integers(50, size=20_000).astype(str)
        return partial(fs.lm, "y ~ site", pd.DataFrame({"y": answers(20_000, 1), "site": sites}))

    def own_study(draw: Callable[..., object], method: Callable[..., object]) -> object:
        return partial(fs.study, draw, {"test": method}, replications=50, progress=False, rng=1)

    def of_frames(rng: np.random.Generator) -> object:
        return fs.add(model.sample(30, rng=rng), 0.5), model.sample(30, rng=rng)

    def of_columns(rng: np.random.Generator) -> object:
        x, y = (model.sample(30, layout="numbers", rng=rng)["number"] for _ in range(2))
        return x + 0.5, y

    def with_r_method() -> object:
        import r_bridge

        return own_study(lambda rng: rng.normal(size=20), r_bridge.function("stats::t.test"))

    def tiny_study(population: object, **options: object) -> object:
        options |= {"n": 10, "shift": 0.5, "replications": 20, "progress": False, "rng": 1}
        return partial(fs.power_study, population, **options)

    def table(items: int, bounds: tuple[int, int] | None = None) -> object:
        return fs.RandomTable(dict.fromkeys(range(items), model.replace(bounds=bounds)), 0.3)

    def with_gaps() -> object:
        drawn = table(20).sample(300, knots=0, missing=0.02, rng=1)
        return partial(fs.item_tests, drawn.assign(arm=drawn.index % 2), "arm", nan_policy="omit")

    def large_plot() -> object:
        from matplotlib.figure import Figure

        x = answers(200_000, 1)
        return lambda: fs.plot(x, ax=Figure().subplots())

    bounded = model.replace(bounds=(-2, 2))
    test = partial(fs.two_sample_test, n_resamples=199)
    rng = np.random.default_rng(1)
    return {
        "`study` with R's `t.test` as its method": with_r_method,
        "`study` of two draws, a shift and a test": partial(own_study, of_frames, test),
        "the same `study` with columns": partial(own_study, of_columns, test),
        "a tiny paired `power_study`": partial(tiny_study, model, test="paired", correlation=0.5),
        "a tiny bounded `power_study`": partial(tiny_study, bounded, test="two_sample"),
        "the same on 10 bounded items": lambda: tiny_study(table(10, (-2, 2)), test="two_sample"),
        "`fit` with bounds": lambda: partial(
            fs.fit, bounded.sample_piecewise(200, 0, rng=1), bounds=(-2, 2)
        ),
        "`item_tests` with 2% gaps": with_gaps,
        "`plot` of 200,000 trapezoids": large_plot,
        "`two_sample_test`, 30 + 30 trapezoids, 999 resamples": partial(small_test, 999),
        "the same with 9 resamples": partial(small_test, 9),
        "`mean` of 30 numbers": lambda: partial(fs.mean, model.sample(30, rng=1)),
        "`sample_piecewise(50, 10)`": lambda: partial(model.sample_piecewise, 50, 10, rng=rng),
        "`sample(500_000)`": lambda: partial(model.sample, 500_000, rng=1),
        "`sample(500_000)` as a column": lambda: partial(model.sample, 500_000, layout="numbers"),
        "`sample_piecewise(500_000, 10)`": lambda: partial(model.sample_piecewise, 500_000, 10),
        "`item_tests`, 100 items and 10,000 people": item_tests,
        "`lm`, 20,000 rows and a factor of 50 levels": large_factor,
        "`describe` of 5,000 clipped numbers": lambda: partial(
            fs.describe, answers(5000, 1).fs.clip(-2, 2)
        ),
    }


def serve() -> None:
    """For each title on standard input, print that job's best time in one turn."""
    warnings.simplefilter("ignore")
    known = jobs()
    title = job = None
    for line in sys.stdin:
        try:
            if line.strip() != title:
                title = line.strip()
                job = known[title]()
            print(_best_time(job), flush=True)
        except (
            AttributeError,
            MemoryError,
            RuntimeError,
            ImportError,
            TypeError,
            ValueError,
        ):  # this version cannot do it
            title = None
            print("nan", flush=True)


def _best_time(job: Callable[[], object]) -> float:
    times: list[float] = []
    while sum(times) < _SECONDS_A_TURN:
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
        del result
    return min(times)


def _server(folder: Path | str) -> subprocess.Popen[str]:
    command = [sys.executable, __file__, "--serve"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment)


def _turn(server: subprocess.Popen[str], title: str) -> float:
    print(title, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def beside(commit: str, words: str = "") -> Iterator[tuple[str, float, float]]:
    """Yield the title of each job that has these words, with our time and the commit's.

    Jobs that the commit cannot do are left out.
    """
    archive = ["git", "-C", str(ROOT), "archive", commit, "pyfuzzysim", "r_bridge"]
    content = subprocess.run(archive, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(content)) as files:
            files.extractall(folder, filter="data")
        with _server(ROOT) as now, _server(folder) as then:
            for title in (title for title in jobs() if words in title):
                times = [[_turn(then, title)]]
                if np.isnan(times[0][0]):
                    continue
                times[0].append(_turn(now, title))
                if max(times[0]) < _LONG_SECONDS:
                    times += [[_turn(then, title), _turn(now, title)] for _ in range(_TURNS)]
                theirs, ours = np.min(times, axis=0)
                yield title, ours, theirs


def main() -> None:
    """Print the table, as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD", help="any name that git knows")
    parser.add_argument("words", nargs="?", default="", help="run only the jobs with these words")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve()
        return
    # Imported here, because a server must not load what an earlier commit lacks.
    from measure import compared

    print("| work | against | ratio |\n|---|---|---|")
    for title, ours, theirs in beside(options.commit, options.words):
        row = compared(title, ours, options.commit, theirs)
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
