"""What holds for every public name: bad input, limits, docstrings and imports."""

import inspect
import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge as rb
from tests.calls import CONSTANT, CURVED, DRAWS, GROUPS, ONE, VALID, X, name_of
from tests.helpers import MODEL, X_ENDS, polygon, run_python

BAD_FRAMES = [[1, "a"], X.drop(columns="upper"), X.assign(lower=np.nan), X.assign(upper=-9.0)]
# Values that are wrong for an argument of this name, whichever function has it.
BAD = {
    **dict.fromkeys(["frame", "x", "y"], BAD_FRAMES),
    **{name: [(3, 2, 1), (1, 2, 3, 4, 5), X, "zero"] for name in ("mu0", "mean")},
    **{name: [-1, 2.5, "3", True] for name in ("n", "knots", "size", "ddof")},
    **{name: [0, 2.5, "many", 10**9] for name in ("n_resamples", "replications")},
    **{name: [-1, np.nan, None] for name in list(DRAWS)[1:]},
    **{name: [[-1], ["a"], [5, 5]] for name in ("left_knots", "right_knots")},
    **{name: ["N(0.5, 1)", "Exp(2)", [1, 2]] for name in ("center", "left", "right")},
    **{
        name: ["no"]
        for name in (
            *("increases", "antithetic", "progress", "header", "as_published", "paired"),
            *("dependent", "fill", "trust_checkpoint", "exact"),
        )
    },
    **{
        name: ["unknown", 3]
        for name in (
            *("layout", "method", "approximation", "algorithm", "combine", "missing"),
            *("package", "model", "by", "ax", "statistic", "test"),
            *("null_sf", "decimal", "metric", "loss", "centre", "weights"),
            *("population", "other", "laws", "estimators", "components", "kind"),
        )
    },
    **{
        name: ["unknown", 3]
        for name in ("items", "nan_policy", "cluster", "id", "invalid", "family", "assume")
    },
    "formula": [3, "number", "number ~ +*"],
    **{name: ["text", lambda unknown, other: 0] for name in ("generate", "truth")},
    "methods": [3, {}, {"a": 3}, {1: abs}],
    "grid": [3, {"n": []}, {"a b": [1]}, {"unused": [1]}],
    "source": [3, "absent.R"],
    "design": [3],
    "na_values": [object(), [None], {"a": [[1]]}],
    "original": [np.inf, None],
    "alphas": [1, 0.5, [0, 1.5], [0, np.nan, 1], [0, 0, 1], [], "many"],
    "theta": [0, -1, np.nan, "1"],
    "rng": [-1, 1.5, "seed"],
    "seed": [2**31, 1.5, "seed"],
    "level": [-0.1, 2, "1", 0.5],
    "data": [None, "(1, 2)", ["(2, 1)"], [object()]],
    "key": [3, {}],
    "f": [3, np.sin, lambda x: "text"],
    "column": ["absent", ["number"]],
    "phi": [(0, 1), (1,), "even"],
    "cut": [0, "1"],
    "confidence": [0, 1, 95],
    **{name: [-1, None] for name in ("hesitation_left", "hesitation_right")},
    **{name: [0, "3"] for name in ("n_other", "groups", "ratio", "max_n", "power")},
    "correlation": [np.eye(4), np.ones((5, 5)) - np.eye(5), np.tri(5), 2 * np.eye(5) - 1, 1.5],
    "bounds": [(1, 0), 5, (0, np.nan)],
    "checkpoint": [3],
    "facet": ["absent", ["group"]],
    "target": ["zero", {"median": 0}],
    "factor": [np.inf, "2", [1, 2]],
    "shift": [np.nan, [], [1, 1], "far"],
    "significance": [0, 1, "5%"],
    "n_jobs": [0, 1.5],
    "table": [None, [[2, 1]], np.ones((2, 2, 2))],
    "columns": ["a1", [0], [0, 99], {"centre": 0}, {"middle": 0, "spread": 1}],
    "path": [None],
    "obj": [None, [1, 2]],
    "name": [[3]],
    "title": [3],
    **{name: [0, "2"] for name in ("p", "q")},
    "form": ["unknown"],
    "decimals": [-1, 2.5, 99],
}
# These can be judged only against a file's content, and are in the list below.
NEEDS_A_FILE = {(fs.read_sample, name) for name in ("columns", "sheet", "sep", "encoding")}
NEEDS_A_FILE |= {(fs.read_table, name) for name in ("numbers", "sheet", "sep", "encoding", "name")}
NEEDS_A_FILE |= {(fs.read_sample, "name")}
NEEDS_A_FILE |= {(rb.read_rds, "columns"), (rb.load_dataset, "columns")}
TAKES_ANYTHING = {(fs.plot, "label"), (fs.plot, "style"), (fs.paired_test, "more")}
TAKES_ANYTHING |= {(rb.function, "fixed")}
TAKES_ANYTHING |= {(fs.k_sample_test, "more"), (fs.pairwise_tests, "more")}
TAKES_ANYTHING |= {(fs.format_table, "frame")}
# What it takes depends on the R function, so test_call.py has its bad input.
TAKES_ANYTHING |= {(rb.call, name) for name in inspect.signature(rb.call).parameters}


GENERAL = [
    pytest.param(
        function, {argument: value}, argument, id=f"{name_of(function)}-{argument}-{place}"
    )
    for function in VALID
    for argument in inspect.signature(function).parameters
    if (function, argument) not in NEEDS_A_FILE | TAKES_ANYTHING
    for place, value in enumerate(BAD[argument])
]
PARTICULAR = [
    (MODEL.sample, {"alphas": [0, 0.5]}, "alphas must include the levels 0 and 1"),
    (MODEL.expectation, {"alphas": 5, "knots": 2}, "alphas must be left out with knots"),
    (fs.from_draws, {"original": [1, 2], "core_left": [1, 2, 3]}, "2 in original, 3 in core_left"),
    (fs.from_draws, {"left_knots": [2], "right_knots": [1]}, "must not exceed spread_left"),
    (fs.mean, {"frame": X.head(0)}, "frame must have at least 1 fuzzy number"),
    (fs.var, {"frame": ONE}, "at least 2 fuzzy numbers for a variance"),
    (fs.add, {"y": X.head(4)}, "cannot be paired.*sample_id 2 only in x"),
    (fs.distance, {"y": X.assign(sample_id=X["sample_id"] + 1)}, "cannot be paired"),
    (fs.one_sample_test, {"x": CONSTANT}, "no variance in x"),
    (fs.two_sample_test, {"x": CONSTANT, "y": CONSTANT}, "no variance"),
    (fs.two_sample_test, {"y": ONE}, "y must have at least 2"),
    (fs.two_sample_test, {"y": CURVED, "method": "va"}, "y must .*classical.*to_trapezoids"),
    (fs.two_sample_test, {"method": "VA"}, "'classical', 'va', 'ew', 'vaf', 'vaa', 'd', 'w'"),
    (fs.k_sample_test, {"frame": GROUPS.head(12)}, "got 1 in the group group='b'"),
    (fs.k_sample_test, {"frame": GROUPS.head(10)}, "by must split frame into at least 2"),
    (fs.k_sample_test, {"frame": GROUPS.replace("b", None)}, "group must not be missing"),
    (fs.one_sample_test, {"method": "permutation"}, "method must be one of"),
    (fs.resample, {"method": "permutation"}, "method must be one of"),
    (fs.two_sample_test, {"method": "permutation", "as_published": True}, "no published form"),
    (fs.two_sample_test, {"x": CONSTANT, "y": CONSTANT, "method": "permutation"}, "no variance"),
    (fs.epistemic_test, {"algorithm": "permutation", "y": "N(0,1)"}, "algorithm='conservative'"),
    (fs.epistemic_test, {"algorithm": "permutation", "combine": "mean"}, "combine must be left"),
    (fs.epistemic_test, {"algorithm": "conservative", "antithetic": True}, "antithetic must be"),
    (rb.epistemic_test, {"algorithm": "permutation"}, "algorithm, in R, must be"),
    (fs.power_study, {"method": "permutation"}, "test='two_sample'"),
    (fs.power_study, {"test": lambda x: 0.5, "as_published": True}, "open as_published"),
    (fs.epistemic_estimate, {"statistic": np.sort}, "statistic must return one number"),
    (fs.epistemic_test, {"algorithm": "ms", "test": lambda x, y: "small"}, "test must return"),
    (fs.epistemic_test, {"algorithm": "ms", "test": lambda x, y: 2.0}, "test must give p-values"),
    (fs.epistemic_test, {"combine": "mean"}, "algorithm must be given with test or combine"),
    (fs.epistemic_test, {"y": 3}, "y must be a fuzzy sample or a continuous distribution"),
    (fs.power_study, {"method": "va"}, "pass knots=0"),
    (fs.power_study, {"test": lambda x: None}, "test must return a p-value"),
    (fs.power_study, {"test": lambda x: 1, "method": "va"}, "needs a test with an open method"),
    (fs.power_study, {"model": fs.RandomLRFI(0, 0, 0, 0, 0)}, "model drew .* no variance"),
    (fs.lm, {"formula": None}, "formula"),
    (fs.format_table, {"frame": [1]}, "frame must be a DataFrame"),
    (fs.load_dataset, {"name": "../x"}, "name must be one of 'replicats'"),
    (fs.report, {"path": "report.pdf"}, "path must end in one of .html"),
    (fs.report, {"table": pd.DataFrame({"a": [1]})}, "table must have a fuzzy column"),
    (fs.report, {"by": "p"}, "by must name plain columns"),
    (fs.plot, {"color": "greenish"}, "color must be"),
    (fs.read_sample, {"path": io.StringIO("p,q\n1,2"), "columns": ["p", "z"]}, "columns must"),
    (fs.read_sample, {"path": io.StringIO("1,2"), "sep": ";;"}, "sep must"),
    (fs.read_sample, {"path": io.BytesIO(b"1,2"), "encoding": "klingon"}, "encoding must"),
    (fs.read_sample, {"path": io.BytesIO(b"1,2"), "sheet": "first"}, "sheet must"),
    (fs.read_sample, {"path": io.BytesIO(b"1,2"), "name": "x"}, "name must be None"),
    (
        fs.read_table,
        {"path": io.StringIO("p,q\n1,2"), "numbers": {"x": ["z"]}},
        r"numbers\['x'\] must",
    ),
    (fs.read_table, {"path": io.StringIO("p,q\n1,2"), "numbers": "p"}, "numbers must map"),
    (
        fs.read_table,
        {"path": io.StringIO("p,q\n1,2"), "key": {7: (1, 2)}},
        "key must have the codes",
    ),
    (rb.to_matrix, {"frame": CURVED}, "'support_core', 'nearest', 'expected_interval'.*SAFD"),
    (rb.one_sample_test, {"mu0": fs.mean(CURVED)}, "mu0 must hold only trapezoids"),
    (rb.two_sample_test, {"package": "SAFD", "method": "va"}, "method, with package='SAFD'"),
]


def test_the_table_covers_every_public_function():
    public = {getattr(package, name) for package in (fs, rb) for name in package.__all__}
    assert {each for each in public if inspect.isfunction(each)} - VALID.keys() == {
        fs.extend  # takes its samples by position, and has tests of its own
    }


@pytest.mark.parametrize(("function", "changed", "message"), GENERAL + PARTICULAR)
def test_bad_input_is_named_and_nothing_is_changed(function, changed, message):
    arguments = VALID[function] | changed
    frames = [value for value in arguments.values() if isinstance(value, pd.DataFrame)]
    before = [frame.copy() for frame in frames]
    pattern = rf"\b{message}\b" if message.isidentifier() else message
    with pytest.raises((ValueError, TypeError), match=pattern):
        function(**arguments)
    for frame, copy in zip(frames, before, strict=True):
        assert_frame_equal(frame, copy)


def test_whole_floats_count_as_integers_as_r_sends_them():
    for seed, same in [(1.0, 1), (np.float32(7), 7), ([1.0, 2.0], [1, 2])]:
        assert_frame_equal(MODEL.sample(2.0, rng=seed), MODEL.sample(2, rng=same))
    assert_frame_equal(fs.from_trapezoids(X_ENDS, columns=[0.0, 1.0, 2.0, 3.0]), X)
    study = fs.power_study(
        MODEL, test="one_sample", n=9.0, replications=2.0, n_jobs=1.0, progress=False, rng=1.0
    )
    assert study["replications"].tolist() == [2]


def many_levels(count):
    alpha = np.c_[np.zeros(count), (np.arange(count) + 1) / (count + 1), np.ones(count)].ravel()
    return polygon(alpha, 0, 1, np.arange(count).repeat(3))


@pytest.mark.parametrize(
    ("request_too_much", "size"),
    [
        (lambda: MODEL.sample(10**8), "2,500,000,000"),
        (lambda: MODEL.sample(5 * 10**6, layout="knots"), "250,000,000"),
        (lambda: MODEL.sample(1, 10**9), "1,000,000,000"),
        (lambda: MODEL.sample_piecewise(1, 10**9), "1,000,000,002"),
        (lambda: MODEL.expectation(knots=10**9), "1,000,000,002"),
        (lambda: fs.sample_around(ONE, 10**9), "2,000,000,000"),
        (lambda: fs.alpha_cuts(X, 10**8), "500,000,000"),
        (lambda: fs.resample(many_levels(20_000)), "400,040,000"),
        (lambda: fs.resample(X, size=10**9), "2,000,000,000"),
        (lambda: fs.epistemic_bootstrap(MODEL.sample(100), 10**7), "1,000,000,000"),
        (lambda: fs.membership(MODEL.sample(3000, 2), np.zeros(10**5)), "300,000,000"),
        (lambda: fs.power_study(MODEL, test="one_sample", n=10**8), "2,500,000,000"),
    ],
)
def test_too_much_is_refused_before_memory_is_taken(request_too_much, size):
    tracemalloc.start()
    with pytest.raises(ValueError, match=f"{size} rows, over the limit.*batches"):
        request_too_much()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20e6


def test_a_file_over_the_limit_is_not_read(tmp_path):
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(ValueError, match=r"1,073,741,825 bytes.*limit"):
        fs.read_sample(tmp_path / "sparse.csv")


@pytest.mark.parametrize("function", VALID, ids=name_of)
def test_every_public_function_has_an_example(function):
    assert ">>>" in function.__doc__


def test_importing_loads_neither_rpy2_nor_matplotlib():
    script = """
import sys, pyfuzzysim
assert "r_bridge" not in sys.modules
import r_bridge
assert not {"rpy2", "matplotlib"} & set(sys.modules)
"""
    done = run_python("-c", script)
    assert done.returncode == 0, done.stderr
