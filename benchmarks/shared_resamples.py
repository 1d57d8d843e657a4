"""Print how often a study's 95% interval holds its rate, with and without shared resamples."""

import sys
import warnings
from typing import Any

import joblib
import pandas as pd
from measure import MODEL

import pyfuzzysim as fs

SEEDS = int(sys.argv[1]) if sys.argv[1:] else 400
SCHEMES = ["va", "ew", "vaf", "vaa", "d", "w"]
# Each is the test, the method, n, the resamples, the level, and a shift of middling power.
CASES = [
    # Sharing would make these intervals too short, so each replication has its own resamples.
    ("two_sample", "permutation", 5, 39, 0.05, 1.6),
    ("paired", "permutation", 10, 999, 0.01, 1.1),
    *(("one_sample", scheme, 10, 199, 0.05, 0.7) for scheme in SCHEMES),
    # These are the least sizes and counts at which replications share their resamples.
    *(
        (test, method, n, resamples, level, shift / n**0.5)
        for test, method, shift in [
            ("one_sample", "classical", 2.3),
            ("two_sample", "classical", 3.2),
            ("two_sample", "permutation", 3.2),
            ("paired", "permutation", 2.3),
            ("energy", "permutation", 3.2),
        ]
        for n, resamples, level in [(10, 499, 0.05), (20, 199, 0.05), (20, 999, 0.01)]
    ),
]


def one_study(seed: int, **options: Any) -> pd.DataFrame:
    """Run two batches of replications."""
    with warnings.catch_warnings(action="ignore"):
        return fs.power_study(MODEL, knots=0, replications=100, progress=False, rng=seed, **options)


def main() -> None:
    """Take the mean over all seeds for the true rate."""
    for test, method, n, resamples, level, shift in CASES:
        options = {"test": test, "method": method, "n": n, "n_resamples": resamples}
        options |= {"significance": level, "shift": [0, shift]}
        if test == "paired":
            options["correlation"] = 0.5
        jobs = (joblib.delayed(one_study)(seed, **options) for seed in range(SEEDS))
        for _, rows in pd.concat(joblib.Parallel(-1)(jobs)).groupby("shift"):
            rate = rows["rejection_rate"].mean()
            covers = ((rows["ci_low"] <= rate) & (rate <= rows["ci_high"])).mean()
            # This is 1 for independent replications.
            variance = rows["rejection_rate"].var() / (rate * (1 - rate) / 100)
            print(
                f"{test} {method} {n=} {resamples=} {level=}:",
                f"{rate=:.3f} {covers=:.3f} {variance=:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
