"""A call of every public function that takes data, with its options away from their defaults.

Each gets a form of the table, and a function that moves a constant to that form's scale.
"""

import io
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import openpyxl
from matplotlib.figure import Figure

import pyfuzzysim as fs
import r_bridge as rb
from pyfuzzysim.reports import figures
from pyfuzzysim.sklearn import FuzzyEmbedding
from tests.equivalence.forms import ITEMS
from tests.helpers import MODEL

ENDS = ["low", "mid", "high"]
MU0 = np.array([2, 4, 4.5, 6])
TEST = {"theta": 2, "n_resamples": 49, "rng": 1}
STUDY = {"replications": 20, "progress": False, "rng": 1}
# These take no table of the user's.
WITHOUT_DATA = {
    fs.published_model,
    *(fs.FuzzyArray, fs.FuzzyDtype, fs.FuzzyNumber, fs.RandomLRFI, fs.ReliabilityWarning),
    fs.RandomTable,
    *(fs.LinearModel, fs.OriginalsFit, fs.SampleSize, fs.TestResult, fs.make_survey),
    fs.load_dataset,
    *(rb.RError, rb.RUnavailableError, rb.RWarning, rb.load_dataset),
}


class Case(NamedTuple):
    functions: tuple
    call: Callable
    # Whether all its figures are random. A resampled p-value is known to be.
    is_random: bool = False
    tolerance: float = 1e-7


CASES = {}


def case(name, functions, call, is_random=False, **options):
    functions = functions if isinstance(functions, tuple) else (functions,)
    CASES[name] = Case(functions, call, is_random, **options)


def one(table, item="q1"):
    """Return the table with one of its items."""
    return table.drop(columns=[each for each in ITEMS if each != item])


def reloaded(fitted):
    return pickle.loads(pickle.dumps(fitted))


def some_rows(table):
    return table[table["key"].isin([3.5, 20.5, 31.5]).to_numpy()].sort_values("key")


def drawn(table, **options):
    """Return where a plot puts its marks, in any order."""
    ax = fs.plot(table, ax=Figure().subplots(), **options)
    places = [line.get_xdata() for line in ax.lines]
    places += [path.vertices[:, 0] for each in ax.collections[:1] for path in each.get_paths()]
    return np.sort(np.concatenate(places).astype(float))


def through_parquet(table, read):
    file = io.BytesIO()
    # A reader takes these for ends or levels, and warns that it does.
    table = table.drop(
        columns=[*ENDS, "lower", "alpha", "side", "membership", "x", "a1"], errors="ignore"
    )
    table.astype(dict.fromkeys(table.columns.intersection(ITEMS), "fuzzy_number")).to_parquet(file)
    file.seek(0)
    return read(file)


for each in (fs.cov, fs.corr, fs.cronbach_alpha, fs.item_analysis):
    case(each.__name__, each, lambda t, _, f=each: f(t, items=["q3", "q1", "q2"], theta=2))
case(
    "agreement", fs.agreement, lambda t, _: fs.agreement(t, confidence=0.8, theta=2, cluster=False)
)
case("with_shape", fs.with_shape, lambda t, _: fs.with_shape(t, "pi", 2))
case("describe", fs.describe, lambda t, _: fs.describe(t, by=["group", "site"], theta=2))
case("describe by a Series", fs.describe, lambda t, _: fs.describe(t["q3"], by=t["person"]))
case("mean", fs.mean, lambda t, _: fs.mean(t, weights="w", by="site"))
case("mean by a Series", fs.mean, lambda t, _: fs.mean(t, weights=t["w"], items="q3"))
case(
    "mean with fuzzy weights",
    fs.mean,
    lambda t, _: fs.mean(one(t), weights=fs.to_fuzzy(t[ENDS], columns=ENDS), by="group"),
)
case("median", fs.median, lambda t, _: fs.median(t, alphas=4, by="person"))
case("var", fs.var, lambda t, _: fs.var(t, theta=2, ddof=0, by="flag"))
case("m_estimate", fs.m_estimate, lambda t, _: fs.m_estimate(t, loss="tukey", theta=2, by="group"))
case("dispersion", fs.dispersion, lambda t, _: fs.dispersion(t, "sn", theta=2, by="site"))
case("outliers", fs.outliers, lambda t, _: fs.outliers(one(t), by="group"))
case("characteristics", fs.characteristics, lambda t, _: fs.characteristics(one(t), by="site"))
case("embed", fs.embed, lambda t, _: fs.embed(t, theta=2, alphas=3).pipe(lambda p: p - p.mean()))
case("distance", fs.distance, lambda t, _: fs.distance(t["q1"], t["q2"], theta=2, phi=(2, 1)))
case("distance of tables", fs.distance, lambda t, _: fs.distance(one(t), one(t, "q2"), by="site"))
case(
    "distance_matrix",
    fs.distance_matrix,
    lambda t, _: fs.distance_matrix(t, theta=2, items=["q1", "q3"]).sum(axis=1),
)
case("compare", fs.compare, lambda t, _: fs.compare(t["q1"], t["q2"]))
for each in (fs.add, fs.minimum, fs.maximum):
    case(each.__name__, each, lambda t, _, f=each: f(one(t), t.drop(columns=["q1", "q3"])))
case("hukuhara", fs.hukuhara, lambda t, _: fs.hukuhara(one(t).assign(q1=t.q1 + t.q2), one(t)))
case("scale", fs.scale, lambda t, _: fs.scale(one(t), 2, by="site"))
case("transform", fs.transform, lambda t, to: fs.transform(one(t), lambda x: x.clip(max=to(5))))
case(
    "extend",
    fs.extend,
    lambda t, _: fs.extend(lambda x, y, w: (x - y) * w * w, t.q1, t.q3, t.w, alphas=2),
    tolerance=1e-5,
)
case("operators", (), lambda t, _: (fs.to_fuzzy(t["q1"]) - t["q3"]) * t["w"] / t["age"])
case("alpha_cuts", fs.alpha_cuts, lambda t, _: fs.alpha_cuts(one(t), [0.3], by="group"))
case("membership", fs.membership, lambda t, to: fs.membership(one(t), to(4.0), by="group"))
case("to_knots", fs.to_knots, lambda t, _: fs.to_knots(one(t), by="site"))
case("to_trapezoids", fs.to_trapezoids, lambda t, _: fs.to_trapezoids(one(t), "nearest"))
case("nest", (fs.nest, fs.unnest), lambda t, _: fs.nest(fs.unnest(one(t)), "y", by="group"))
case("to_fuzzy", fs.to_fuzzy, lambda t, _: fs.to_fuzzy(t.drop(columns=ITEMS), columns=ENDS))
case(
    "from_trapezoids",
    fs.from_trapezoids,
    lambda t, _: fs.from_trapezoids(t.drop(columns=ITEMS), columns=[*ENDS, "w"], increases=True),
)
case("from_draws", fs.from_draws, lambda t, _: fs.mean(fs.from_draws(t.low, t.w, t.w, t.mid, t.w)))
case("read_table", fs.read_table, lambda t, _: through_parquet(t, fs.read_table)[["key", *ITEMS]])
case("read_sample", fs.read_sample, lambda t, _: through_parquet(one(t), fs.read_sample))
for kind in ("curves", "summary", "box"):
    case(f"plot of {kind}", fs.plot, lambda t, _, k=kind: drawn(one(t), by="group", kind=k))

case(
    "one_sample_test",
    fs.one_sample_test,
    lambda t, to: fs.one_sample_test(
        t, to(MU0), items="q3", nan_policy="omit", method="va", cluster=False, **TEST
    ),
)
case(
    "two_sample_test",
    fs.two_sample_test,
    lambda t, _: fs.two_sample_test(t, by="group", items="q1", confidence=0.8, **TEST),
)
case(
    "two_sample_test of clusters",
    fs.two_sample_test,
    lambda t, _: fs.two_sample_test(t, by=t.group, items="q3", nan_policy="omit", cluster=t.person),
)
case(
    "k_sample_test",
    fs.k_sample_test,
    lambda t, _: fs.k_sample_test(
        t, "site", items=["q1", "q2"], method="permutation", cluster=False, **TEST
    ),
)
case(
    "paired_test of a long table",
    fs.paired_test,
    lambda t, _: fs.paired_test(t, by="visit", id="person", items="q3", nan_policy="omit", **TEST),
)
case(
    "paired_test",
    fs.paired_test,
    # Two columns show their people only where those are in the index.
    lambda t, _: fs.paired_test(t["q1"], t["q2"], cluster=False, **TEST),
)
case(
    "pairwise_tests",
    fs.pairwise_tests,
    lambda t, _: fs.pairwise_tests(one(t), "visit", paired=True, id="person", **TEST),
)
case(
    "item_tests",
    fs.item_tests,
    lambda t, _: fs.item_tests(t, "group", nan_policy="omit", cluster="person", theta=2),
)
for each in (fs.energy_test, fs.dispersion_test):
    case(
        each.__name__, each, lambda t, _, f=each: f(t, by="site", items="q2", cluster=False, **TEST)
    )
case(
    "epistemic_test",
    fs.epistemic_test,
    lambda t, _: fs.epistemic_test(
        t, by="group", items="q1", algorithm="ms", cluster=False, n_resamples=9, rng=1
    ),
    is_random=True,
)
case(
    "confidence_band",
    fs.confidence_band,
    lambda t, _: fs.confidence_band(t, by="group", cluster=False, **TEST),
    True,
)
case(
    "standard_error", fs.standard_error, lambda t, _: fs.standard_error(t, by="site", **TEST), True
)
case("resample", fs.resample, lambda t, _: fs.resample(one(t), "ew", by="group", rng=1), True)
for each in (fs.epistemic_bootstrap, fs.epistemic_estimate):
    case(each.__name__, each, lambda t, _, f=each: f(one(t), n_resamples=4, by="site", rng=1), True)
case(
    "epistemic_variance of centres",
    fs.epistemic_variance,
    lambda t, _: fs.epistemic_variance(one(t), method="centres", by="site"),
)
case(
    "epistemic_variance of cores",
    fs.epistemic_variance,
    lambda t, _: fs.epistemic_variance(one(t), method="core", n_resamples=4, rng=1),
    True,
)


def linear_model(table, _):
    formula = "q3 ~ C(group) * scale(age) + C(site) + flag + I(w * age) + width(q1)"
    fit = reloaded(fs.lm(formula, table, cluster="person", theta=2))
    tables = [fit.anova(), fit.coefficients("width", 0.8), fit.means("site")]
    return [*tables, fit.residual_distances, fit.predict(some_rows(table)).array]


def embedding(table, _):
    fitted = reloaded(FuzzyEmbedding(theta=2).fit(table[ITEMS]))
    return fitted.inverse_transform(fitted.transform(some_rows(table)[ITEMS]))


case("lm", fs.lm, linear_model)
case("FuzzyEmbedding", FuzzyEmbedding, embedding)
# The copula is matched on trial draws, in whose ranks rounding makes or breaks a few ties.
case("fit", fs.fit, lambda t, _: reloaded(fs.fit(one(t))).sample(5, rng=1), tolerance=1e-3)
case(
    "power_study of a table",
    fs.power_study,
    lambda t, to: fs.power_study(
        t, n=9, shift=to(2) - to(0), test="item_tests", items="q2", method="wald", **STUDY
    )["rejections"],
)
case(
    "fit of families",
    fs.fit,
    lambda t, _: fs.fit(
        one(t), laws=["N", "Gamma", "Gamma", "Weibull", "LogNormal"], dependent=False
    ).expectation(knots=0),
    tolerance=1e-4,  # that of SciPy's search
)
case(
    "fit_originals",
    fs.fit_originals,
    lambda t, _: (
        reloaded(fs.fit_originals(one(t), assume="core", cluster=False, confidence=0.8)).parameters
    ),
    tolerance=1e-5,
)
case(
    "sample_for",
    (),
    lambda t, _: MODEL.replace(
        original=0, core_left=0, core_right=0, spread_left=1, spread_right=1
    ).sample_for(t, shift="w", cluster="person", correlation=0.5, knots=0),
)
case(
    "sample_around",
    fs.sample_around,
    lambda t, _: fs.sample_around(some_rows(one(t))[:1], 3, center=0, rng=1),
)
case(
    "mixture",
    fs.mixture,
    lambda t, _: fs.mixture([one(t), one(t, "q2")], [0.2, 0.8]).sample(9, rng=1),
)
case(
    "power_study",
    (fs.power_study, fs.plot_study),
    lambda t, to: (
        fs.plot_study(
            fs.power_study(
                one(t), n=9, shift=to(2) - to(0), test="paired", correlation=0.5, **STUDY
            ),
            ax=Figure().subplots(),
        )
        .lines[0]
        .get_ydata()
    ),
)
case(
    "sample_size",
    fs.sample_size,
    lambda t, to: fs.sample_size(one(t), shift=to(3) - to(0), method="wald", **STUDY).table,
)
case(
    "estimator_study",
    fs.estimator_study,
    lambda t, _: fs.estimator_study(
        one(t), {"median": fs.median}, n=5, theta=2, **STUDY | {"replications": 3}
    ),
)


def own_study(table, to):
    """Use the table as a grid, and as saved replicates."""
    grid = table[["key", "site", "w"]].astype({"key": float})
    run = fs.study(
        lambda key, site, w: w * w * int(site), lambda x: x, grid, **STUDY | {"replications": 1}
    )
    saved = table[["group", "person", "visit", "q1"]].set_axis(
        ["group", "replication", "method", "estimate"], axis=1
    )
    summary = fs.Study(saved.assign(truth=to(4))).summary(theta=2)
    return [run.replicates, summary.sort_values(["group", "method"]).drop(columns="method")]


case("study", (fs.study, fs.Study), own_study)

R_CASES = {}
for each in (
    rb.to_fuzzy_numbers,
    rb.to_matrix,
    rb.to_simres,
    rb.to_safd,
    rb.to_array,
    rb.to_data_frame,
):
    R_CASES[each.__name__] = Case(
        (each, rb.from_r), lambda t, _, f=each: fs.mean(rb.from_r(f(one(t))))
    )
R_CASES |= {
    "call": Case((rb.call,), lambda t, _: rb.call("SAFD::Mmean", one(t))),
    "function": Case((rb.function,), lambda t, _: rb.function("FuzzyStatTra::Mean")(one(t))),
    "resample": Case((rb.resample,), lambda t, _: rb.resample(one(t), "d", seed=1), True),
    "one_sample_test": Case(
        (rb.one_sample_test,),
        lambda t, to: rb.one_sample_test(
            one(t), to(MU0), theta=2, n_resamples=9, cluster=False, seed=1
        ),
    ),
    "two_sample_test": Case(
        (rb.two_sample_test,),
        lambda t, _: rb.two_sample_test(
            one(t), by="group", theta=2, n_resamples=9, cluster=False, seed=1
        ),
    ),
    "k_sample_test": Case(
        (rb.k_sample_test,),
        lambda t, _: rb.k_sample_test(one(t), "group", n_resamples=2, cluster=False, seed=1),
    ),
    "epistemic_test": Case(
        (rb.epistemic_test,),
        lambda t, _: rb.epistemic_test(one(t), by="group", n_resamples=3, cluster=False, seed=1),
        True,
    ),
}


def through_rds(table, _):
    rb.save_rds(one(table), "saved.rds")
    return fs.mean(rb.read_rds("saved.rds"))


R_CASES["save_rds"] = Case((rb.save_rds, rb.read_rds), through_rds)


def reported(table, _):
    """Return the figures of a report's tables."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(figures, "_kinds_for") as kinds:
        kinds.return_value = []  # `plot` has cases of its own
        path = fs.report(
            table, Path(folder, "r.xlsx"), by="group", items=["q1", "q2"], method="wald"
        )
        rows = [row[1:] for sheet in openpyxl.load_workbook(path) for row in sheet.values]
    return [cell for row in rows for cell in row if isinstance(cell, int | float)]


case("report", fs.report, reported)
case(
    "format_table", fs.format_table, lambda t, _: fs.to_fuzzy(fs.format_table(t[["q1"]], 17)["q1"])
)
