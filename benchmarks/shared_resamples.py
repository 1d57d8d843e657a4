"""Print how often a study's 95% interval holds its rate, though replications share resamples."""

import joblib
import pandas as pd
from measure import MODEL

import pyfuzzysim as fs

SEEDS = 400
STUDIES = {
    "two_sample": {"method": "permutation", "shift": [0, 0.6]},
    "one_sample": {"method": "classical", "shift": [0, 0.45]},
    "paired": {"shift": [0, 0.45]},
}


def main() -> None:
    """Take the mean over all seeds for the true rate."""
    for test, options in STUDIES.items():
        for resamples in (39, 199, 999):
            job = {"n": 20, "knots": 0, "replications": 500, "n_resamples": resamples, **options}
            study = joblib.delayed(fs.power_study)
            jobs = (study(MODEL, test=test, progress=False, rng=s, **job) for s in range(SEEDS))
            for shift, rows in pd.concat(joblib.Parallel(-1)(jobs)).groupby("shift"):
                rate = rows["rejection_rate"].mean()
                covers = ((rows["ci_low"] <= rate) & (rate <= rows["ci_high"])).mean()
                print(test, f"{resamples=} {shift=}: {rate=:.3f} {covers=:.3f}")


if __name__ == "__main__":
    main()
