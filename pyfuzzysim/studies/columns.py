"""The names of a study's own columns."""

KEYS = ("replication", "method")
NOTES = ("error", "warning")
# What a method may return that the measures are made from.
UNDERSTOOD = ("estimate", "se", "ci_low", "ci_high", "pvalue", "truth")
MAY_BE_FUZZY = ("estimate", "ci_low", "ci_high", "truth")
COUNTS = ("replications", "failures")
MEASURES = (
    *("rejection_rate", "mean_pvalue", "mean", "bias", "mse", "empirical_se", "model_se"),
    *("coverage", "ci_length"),
)
MCSE = "_mcse"
COUNT = "_count"


def is_reserved(name: str) -> bool:
    """Tell whether a factor of this name would clash with a column, or with the generator."""
    return name in (*KEYS, *NOTES, *UNDERSTOOD, *COUNTS, *MEASURES, "rng") or name.endswith(MCSE)
