"""A valid call of every public function."""

import numpy as np
import pandas as pd

import pyfuzzysim as fs
import r_bridge as rb
from tests.helpers import MODEL, X_ENDS

X = fs.from_trapezoids(X_ENDS)
CURVED = MODEL.sample(5, 4, rng=1)
GROUPS = pd.concat([X.assign(group="a"), X.assign(group="b", sample_id=X["sample_id"] + 5)])
CONSTANT = fs.from_trapezoids([[1, 2, 3]] * 3)
ONE = fs.from_trapezoids([1, 2, 3])
UNEVEN = MODEL.sample(5, [0, 0.1, 1], rng=1)
ITEMS = pd.DataFrame({"p": fs.to_fuzzy(X_ENDS), "q": fs.to_fuzzy(X_ENDS[::-1])})
DRAWS = dict.fromkeys(["original", "core_left", "core_right", "spread_left", "spread_right"], 1)
TABLE = fs.RandomTable({"p": MODEL, "q": MODEL})

VALID = {
    fs.RandomLRFI: DRAWS,
    fs.RandomTable: {"items": TABLE.items},
    TABLE.sample: {"n": 2},
    TABLE.sample_for: {"design": ITEMS},
    TABLE.expectation: {},
    MODEL.sample: {"n": 2},
    MODEL.sample_piecewise: {"n": 2, "knots": 1},
    MODEL.expectation: {},
    fs.from_draws: DRAWS,
    fs.sample_around: {"mean": ONE, "n": 2},
    fs.from_trapezoids: {"table": pd.DataFrame(X_ENDS)},
    fs.read_sample: {"path": "unread.csv"},
    fs.read_table: {"path": "unread.csv"},
    fs.membership: {"frame": X, "x": 1},
    fs.scale: {"frame": X, "factor": 2},
    fs.pairwise_tests: {"frame": GROUPS, "by": "group"},
    **{f: {"table": ITEMS} for f in (fs.cov, fs.corr, fs.cronbach_alpha)},
    **{
        f: {"x": X}
        for f in (fs.describe, fs.embed, fs.m_estimate, fs.dispersion, fs.confidence_band)
    },
    MODEL.sample_intuitionistic: {"n": 2, "hesitation_left": 1, "hesitation_right": 1},
    fs.fit: {"x": X},
    **{f: {"table": ITEMS} for f in (fs.agreement, fs.item_analysis)},
    fs.item_tests: {"table": GROUPS, "by": "group"},
    fs.lm: {"formula": "number ~ 1", "data": fs.nest(X)},
    fs.make_survey: {},
    fs.load_dataset: {"name": "replicats"},
    fs.format_table: {"frame": ITEMS},
    fs.report: {"table": ITEMS, "path": "unwritten.html"},
    fs.epistemic_variance: {"frame": X, "method": "centres"},
    fs.with_shape: {"x": X, "left": 2},
    fs.published_model: {"name": "rating_scale"},
    fs.outliers: {"x": X},
    fs.fit_originals: {"x": X, "assume": "core"},
    MODEL.sample_for: {"design": ITEMS},
    fs.mixture: {"components": [MODEL], "weights": [1]},
    fs.sample_size: {"population": MODEL, "shift": 3},
    fs.estimator_study: {"population": MODEL, "estimators": {"mean": fs.mean}, "n": 3},
    fs.plot_study: {"table": pd.DataFrame({"n": [5], "estimator": "a", "mse": 1, "mse_se": 0.1})},
    fs.to_fuzzy: {"data": pd.DataFrame(X_ENDS)},
    fs.unnest: {"table": fs.nest(X)},
    fs.transform: {"x": X, "f": np.exp},
    fs.power_study: {"model": MODEL, "n": 5, "test": "one_sample"},
    fs.study: {"generate": lambda rng: rng.random(), "methods": {"same": lambda x: x}},
    rb.function: {"name": "stats::median"},
    rb.from_r: {"obj": X},
    rb.call: {},
    rb.load_dataset: {"package": "SAFD", "name": "XX"},
    rb.save_rds: {"obj": X, "path": "unwritten.rds"},
    rb.read_rds: {"path": "unread.rds"},
    **{f: {"x": X, "mu0": ONE} for f in (fs.one_sample_test, rb.one_sample_test)},
    **{f: {"frame": GROUPS, "by": "group"} for f in (fs.k_sample_test, rb.k_sample_test)},
    **{
        f: {"x": X, "y": X}
        for f in (
            *(fs.add, fs.distance, fs.two_sample_test, fs.epistemic_test),
            *(fs.paired_test, fs.energy_test, fs.dispersion_test, fs.distance_matrix),
            *(fs.compare, fs.minimum, fs.maximum, fs.hukuhara),
            *(rb.two_sample_test, rb.epistemic_test),
        )
    },
    **{
        f: {"frame": X}
        for f in (
            *(fs.to_trapezoids, fs.alpha_cuts, fs.to_knots, fs.characteristics, fs.plot),
            *(fs.nest, fs.mean, fs.median, fs.var, fs.resample, fs.standard_error),
            *(fs.epistemic_bootstrap, fs.epistemic_estimate),
            *(rb.to_fuzzy_numbers, rb.to_matrix, rb.to_simres, rb.to_safd, rb.to_data_frame),
            *(rb.resample, rb.to_array),
        )
    },
}


def name_of(function):
    return f"{function.__module__.partition('.')[0]}.{function.__name__}"
