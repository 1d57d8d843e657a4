"""What a release is held to. `record.py` runs these on it, and the tests on today's code.

Use only what the oldest release has, and change a recorded case only by a step of
`docs/upgrading.md`.
"""

import numpy as np
import pandas as pd
from scipy import stats

import pyfuzzysim as fs
import r_bridge

PAPER = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
SLOW = fs.RandomLRFI("Chisq(3)", "HalfNormal(1)", "Weibull(2,1)", "Gamma(2.5,1)", "Beta(2,5)")
SCIPY = fs.RandomLRFI(stats.logistic(1), 0.5, stats.poisson(2), "LogNormal(0,0.5)", stats.lomax(4))
MODELS = {"paper": PAPER, "slow": SLOW, "scipy": SCIPY}

# The large ones span several blocks, and have enough values for the spline of the quantiles.
SAMPLES = {
    "limit": lambda: PAPER.sample(5, alphas=21, rng=1),
    "limit_uneven_knots_layout": lambda: SLOW.sample(4, [0, 0.1, 1], layout="knots", rng=2),
    "limit_scipy": lambda: SCIPY.sample(4, 5, rng=np.random.default_rng(3)),
    "limit_large": lambda: SLOW.sample(120_000, 5, rng=4),
    "trapezoids": lambda: PAPER.sample_piecewise(5, 0, rng=5),
    "piecewise": lambda: SCIPY.sample_piecewise(5, 3, rng=np.random.SeedSequence(6)),
    "piecewise_wide": lambda: PAPER.sample_piecewise(300, 10, rng=7),
    "piecewise_large": lambda: SLOW.sample_piecewise(120_000, 4, rng=8),
    "around": lambda: fs.sample_around((1, 2, 3, 5), 5, rng=9),
    "around_large": lambda: fs.sample_around(PAPER.expectation(3), 120_000, rng=10),
    "from_draws": lambda: fs.from_draws([1, 2], 0.1, 0.4, 0.5, 2, [0.2, 0.1], [0.5, 1.5]),
    "epistemic": lambda: fs.epistemic_bootstrap(PAPER.sample(3, 21, rng=11), 4, rng=12),
    "antithetic": lambda: fs.epistemic_bootstrap(
        PAPER.sample(3, 21, rng=11), 4, antithetic=True, rng=13
    ),
    **{
        f"resample_{method}": lambda method=method: fs.resample(
            PAPER.sample_piecewise(4, 0, rng=14), method, rng=15
        )
        for method in ("classical", "va", "ew", "vaf", "vaa", "d", "w")
    },
}


def digest(frame):
    """Return about 20 rows from all over a frame, and the sums that any other row would move."""
    numbers = frame.select_dtypes("number")
    weights = np.sqrt(np.arange(1, len(frame) + 1))
    return {
        "shape": list(frame.shape),
        "columns": frame.columns.tolist(),
        "rows": numbers.iloc[:: len(frame) // 20 | 1].to_numpy(dtype=float).tolist(),
        "sums": (weights @ np.abs(numbers.to_numpy(dtype=float))).tolist(),
    }


def labelled(knots=2):
    """Return a made-up sample with a label of each type that every format keeps."""
    labels = pd.DataFrame(
        {
            "sample_id": [0, 1, 2],
            "rater": ["Peña", "Żak", "a, b"],
            "visit": [3, 1, 2],
            "dose": [0.5, 1.25, 2.0],
            "trained": [True, False, True],
        }
    )
    return PAPER.sample_piecewise(3, knots, rng=16).merge(labels)


def typed():
    """Return that sample with the types that only Parquet and R keep."""
    frame = labelled()
    times = pd.to_datetime(frame["visit"], unit="D").astype("datetime64[us]")
    return frame.assign(
        rater=frame["rater"].astype("category"),
        grade=pd.Categorical(frame["visit"].map("g{}".format), ["g3", "g2", "g1"], ordered=True),
        seen=times,
        seen_in_warsaw=times.dt.tz_localize("Europe/Warsaw"),
        code=frame["visit"] + 2**60,
    )


def curves():
    return SCIPY.sample(3, 5, rng=17)


def _ends_only():
    return labelled(0)[["sample_id", "alpha", "lower", "upper"]]


# Each file's name, the table that is saved in it, and the frame that it must open as.
TABLES = {
    "cuts.csv": (labelled, labelled),
    "knots.csv": (lambda: fs.to_knots(labelled()),) * 2,
    "ends.csv": (
        lambda: fs.to_trapezoids(labelled(0)),
        lambda: labelled(0).drop(columns="original"),
    ),
    "cuts.xlsx": (labelled, labelled),
    "cuts.parquet": (typed, typed),
    "knots.parquet": (lambda: fs.to_knots(typed()),) * 2,
}
R_OBJECTS = {
    "trapezoids.rds": (lambda: r_bridge.to_fuzzy_numbers(labelled(0)), lambda: labelled(0)),
    "polygons.rds": (typed, typed),
    "curves.rds": (lambda: r_bridge.to_fuzzy_numbers(curves(), model=SCIPY), curves),
    "simres.rds": (lambda: r_bridge.to_simres(labelled()), labelled),
    "safd.rds": (lambda: r_bridge.to_safd(typed()), typed),
    "matrix.rds": (lambda: r_bridge.to_matrix(labelled(0)), _ends_only),
    "increases.rds": (lambda: r_bridge.to_matrix(labelled(0), increases=True), _ends_only),
    "data_frame.rds": (lambda: r_bridge.to_data_frame(typed()), typed),
}
