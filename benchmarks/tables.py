"""Tables, the linear model, `extend` and studies, beside other Python packages."""

import io
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from measure import MODEL, Row, compared, faster, peak_bytes, seconds, slower
from python_peers import squared_gap
from scipy import optimize, stats

import pyfuzzysim as fs

ENDS = ["a1", "a2", "a3", "a4"]


def _answers(n: int, seed: int) -> pd.Series:
    return MODEL.sample_piecewise(n, 0, layout="numbers", rng=seed)["number"]


def _with_plain_ends(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns="y").assign(**{end: getattr(table["y"].fs, end) for end in ENDS})


def questionnaires() -> Iterator[Row]:
    """Yield the rows for a table of many items."""
    table = pd.DataFrame({f"q{item}": _answers(10_000, item) for item in range(100)})
    table.insert(0, "sex", table.index % 2)
    jobs = {
        "`describe`": partial(fs.describe, by="sex", progress=False),
        "`item_tests`": partial(fs.item_tests, by="sex", n_resamples=1999, progress=False, rng=1),
    }
    for name, job in jobs.items():
        parts = (table, table.iloc[:, :11], table.iloc[:1000])
        whole, fewer_items, fewer_people = seconds(*(partial(job, p) for p in parts), rounds=2)
        yield slower(f"{name}, 100 items and 10,000 people", whole, "10 items", fewer_items)
        yield slower("the same", whole, "1,000 people", fewer_people)


def table_models() -> Iterator[Row]:
    """Yield the rows for a model of 20 correlated items."""
    item = MODEL.replace(correlation=0.5 + 0.5 * np.eye(5))
    model = fs.RandomTable(dict.fromkeys(range(20), item), {"location": 0.45, "width": 0.6})

    def one_by_one() -> object:
        return [item.sample_piecewise(100_000, 0, layout="numbers", rng=seed) for seed in range(20)]

    whole, tenth = (partial(model.sample, n, knots=0, rng=1) for n in (100_000, 10_000))
    ours, apart, fewer = seconds(whole, one_by_one, tenth)
    work = "`RandomTable.sample`, 100,000 people by 20 trapezoids"
    yield slower(work, ours, "the items one by one, each with a copula", apart)
    yield slower("the same", ours, "10,000 people", fewer)


def wide_files() -> Iterator[Row]:
    """Yield the rows for a file of many columns, and for one of fuzzy numbers in cells."""

    def reading(text: str, read: object) -> object:
        return lambda: read(io.StringIO(text))

    ends = np.sort(np.random.default_rng(1).uniform(0, 10, (100, 300, 3))).round(2)
    names = [f"item{item}_{end}" for item in range(300) for end in ("min", "mode", "max")]
    text = pd.DataFrame(ends.reshape(100, -1), columns=names).to_csv(index=False)
    ours, theirs = seconds(reading(text, fs.read_table), reading(text, pd.read_csv))
    yield slower("`read_table`, 100 rows of 900 columns", ours, "`pd.read_csv`", theirs)

    for name, core in (("triangles", 0), ("trapezoids", "U(0,1)")):
        model = MODEL.replace(core_left=core, core_right=core)
        numbers = model.sample_piecewise(100_000, 0, layout="numbers", rng=1)["number"].fs.round(2)
        cells, floats = (t.to_csv(index=False) for t in (numbers, fs.to_trapezoids(numbers)[ENDS]))
        ours, theirs = seconds(reading(cells, fs.read_table), reading(floats, pd.read_csv))
        work = f"`read_table`, 100,000 {name} as text"
        yield slower(work, ours, "`pd.read_csv` of four ends", theirs)


def _study(n: int, clusters: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    person = np.arange(n) % clusters
    table = pd.DataFrame({"person": person, "x": rng.normal(size=n), "y": _answers(n, 2)})
    return table.assign(a=pd.Categorical(person % 2), b=pd.Categorical(rng.integers(3, size=n)))


def linear_models() -> Iterator[Row]:
    """Yield the rows for a clustered linear model with its table."""

    def fit(table: pd.DataFrame) -> object:
        with warnings.catch_warnings(action="ignore"):  # that ten clusters are few
            return fs.lm("y ~ a * b + x", table, cluster="person", progress=False).anova()

    def peer(plain: pd.DataFrame) -> object:
        options = {"cov_type": "cluster", "cov_kwds": {"groups": plain["person"]}}
        fits = (smf.ols(f"{end} ~ a * b + x", plain).fit(**options) for end in ENDS)
        return [each.wald_test_terms(scalar=True) for each in fits]

    for kind, name in ((str, "text"), ("category", "categories")):
        table = _study(200_000, 20_000).astype({"a": kind, "b": kind})
        plain = _with_plain_ends(table)
        ours, theirs = seconds(partial(fit, table), partial(peer, plain), rounds=5)
        work = f"`lm`, 200,000 trapezoids in 20,000 clusters, factors as {name}"
        yield faster(work, ours, "statsmodels on the four ends", theirs)
    for name, few, many in (("and clusters", 20_000, 200_000), ("in ten clusters", 10, 10)):
        large = partial(fit, _study(2_000_000, many))
        small = partial(fit, _study(200_000, few))
        large_time, small_time = seconds(large, small, rounds=3)
        ratio = f"{large_time / small_time:.2f}x its time"
        yield f"`lm`, ten times the rows {name}", "a tenth of it", ratio
        yield "its peak memory", "a tenth of it", f"{peak_bytes(large) / peak_bytes(small):.2f}x"


def large_factors() -> Iterator[Row]:
    """Yield the rows for a linear model with a factor of many levels."""

    def sites(n: int, levels: int) -> pd.DataFrame:
        rng = np.random.default_rng(1)
        site = rng.integers(levels, size=n).astype(str)
        return pd.DataFrame({"y": _answers(n, 1), "site": site, "x": rng.normal(size=n)})

    def peer() -> object:
        fits = (smf.ols(f"{end} ~ site", plain).fit(cov_type="HC2") for end in ENDS)
        return [each.wald_test_terms(scalar=True) for each in fits]

    table = sites(20_000, 50)
    plain = _with_plain_ends(table)
    small = partial(fs.lm, "y ~ site", table, progress=False)
    ours, theirs = seconds(small, peer, rounds=5)
    work = "`lm`, 20,000 rows and a factor of 50 levels"
    yield compared(work, ours, "statsmodels on the four ends", theirs)
    yield "its peak memory", "", f"{peak_bytes(small) / 1e6:.0f} MB"
    large = partial(fs.lm, "y ~ site + x", sites(100_000, 100), progress=False)
    work = "that of 100,000 rows, 100 levels and a covariate"
    yield work, "", f"{peak_bytes(large) / 1e6:,.0f} MB"


def clipped_numbers() -> Iterator[Row]:
    """Yield the rows for numbers that each have a level of their own."""
    few, many = (_answers(n, 1).fs.clip(-2, 2) for n in (5000, 50_000))
    jobs = {
        "`describe`": partial(fs.describe, progress=False),
        "`one_sample_test`": partial(fs.one_sample_test, mu0=0, n_resamples=999, progress=False),
    }
    for name, job in jobs.items():
        large, small = seconds(partial(job, many), partial(job, few), rounds=3)
        yield slower(f"{name} of 50,000 clipped numbers", large, "5,000 of them", small)


def functions() -> Iterator[Row]:
    """Yield the row for `extend`. The peer does 20 rows, and its time is scaled up."""

    def f(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return x * (1 - x) + np.sin(y) * x

    x, y = _answers(10_000, 1), _answers(10_000, 2)
    cuts = [[each[:20].fs.cut(a).to_numpy() for each in (x, y)] for a in np.linspace(0, 1, 21)]
    boxes = np.swapaxes(cuts, 1, 2).reshape(-1, 2, 2)

    def peer() -> object:
        return [
            optimize.minimize(lambda at, sign=sign: sign * f(*at), box.mean(axis=1), bounds=box).fun
            for box in boxes
            for sign in (1, -1)
        ]

    ours, theirs = seconds(partial(fs.extend, f, x, y, progress=False), peer, rounds=3)
    yield faster("`extend`, two columns of 10,000", ours, "SciPy's `minimize`", 500 * theirs)


def studies() -> Iterator[Row]:
    """Yield the row for a power study. The peer does 20 replications, and its time is scaled up."""
    shifts, rng = [0, 0.3, 0.6], np.random.default_rng(1)
    options = {"test": "two_sample", "method": "permutation", "n_resamples": 999, "rng": 1}
    study = partial(fs.power_study, MODEL, n=50, shift=shifts, replications=1000, **options)
    pairs = [
        [fs.embed(MODEL.sample(50, layout="numbers", rng=rng)["number"] + s) for s in (shift, 0)]
        for shift in shifts * 20
    ]
    points = [[each.to_numpy() for each in pair] for pair in pairs]
    test = partial(stats.permutation_test, n_resamples=999, vectorized=True, alternative="greater")
    ours, theirs = seconds(
        partial(study, progress=False), lambda: [test(p, squared_gap) for p in points], rounds=3
    )
    work = "`power_study`, 50 + 50 curved, three shifts, 1,000 replications"
    yield faster(work, ours, "SciPy's `permutation_test`", 50 * theirs)


def on_tables() -> Iterator[Row]:
    """Yield all these rows."""
    parts = [questionnaires, table_models, wide_files, linear_models, large_factors]
    for rows in (*parts, clipped_numbers, functions, studies):
        yield from rows()
