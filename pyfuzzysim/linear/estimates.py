"""What a fitted model says of any contrast of its coefficients: a fuzzy number, or an interval."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.arguments import as_choice, as_share, shown
from pyfuzzysim._utils.warning import warn_of_nearest, warn_unreliable
from pyfuzzysim.clusters.terms import Term, infer_contrast
from pyfuzzysim.clusters.wald import Design
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.storage import with_gaps
from pyfuzzysim.core.coordinates import nearest_numbers
from pyfuzzysim.core.polygons import Polygons, concatenated
from pyfuzzysim.description.characteristics import characteristics_of
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.linear.fitting import Fit, zeros_if_exact

LINEAR = (
    *("expected_value", "width", *END_NAMES, "expected_lower", "expected_upper", "value"),
    *("ambiguity", "ambiguity_left", "ambiguity_right", "fuzziness"),
)


def fitted_numbers(fit: Fit, contrasts: FloatArray) -> FuzzyArray:
    """Return the fuzzy number for each row of contrasts; NA where it cannot be estimated."""
    outlines = fit.outlines(contrasts)
    missing = np.isnan(outlines[:, 0])
    if missing.any():
        warn_unreliable(
            f"{missing.sum()} result(s) are NA, as they rest on an empty cell or on collinear "
            "terms."
        )
    numbers, moved = nearest_numbers(fit.coordinates, outlines[~missing])
    warn_of_nearest(moved)
    return FuzzyArray(with_gaps(concatenated([numbers]), missing))


def interval_table(
    fit: Fit,
    designs: Sequence[Design],
    terms: Mapping[str, Term],
    contrasts: FloatArray,
    index: pd.Index,
    of: object,
    confidence: object,
) -> pd.DataFrame:
    """Return the t interval and p-value of each row of contrasts, for one characteristic.

    Each row has its own of the `designs`, which differ only in their clusters.
    """
    weights = _weights_on_knots(fit.numbers.alpha, as_choice(of, "of", LINEAR))
    confidence = as_share(confidence, "confidence")
    residuals = _residuals(fit, weights)[np.newaxis]
    estimates = (fit.outlines(contrasts) @ weights)[:, np.newaxis]
    rows = []
    is_doubtful = []
    for design, contrast, estimate in zip(designs, contrasts, estimates, strict=True):
        term = term_of(fit, terms, contrast)
        found = infer_contrast(
            design, contrast, term, estimate, residuals, confidence, fit.rounding
        )
        rows.append([estimate.item(), found.se.item(), found.df, *np.ravel(found.interval[1:])])
        is_doubtful.append(found.is_doubtful.item())
    if names := index[is_doubtful].tolist():
        warn_unreliable(
            f"The intervals of {shown(names)} leave out 0, but may miss too often, as the "
            "residuals are too skewed for a sample of this size. Ask for a p-value of 0.005 or "
            "less, or collect more."
        )
    return pd.DataFrame(rows, index, ["estimate", "se", "df", "ci_low", "ci_high", "pvalue"])


def residuals_of(fit: Fit, of: str) -> FloatArray:
    """Return each row's residual in one characteristic."""
    return _residuals(fit, _weights_on_knots(fit.numbers.alpha, of))[:, 0]


def _residuals(fit: Fit, weights: FloatArray) -> FloatArray:
    values = (fit.numbers.outline - fit.coordinates.origin) @ weights[:, np.newaxis]
    return zeros_if_exact(fit.design.residuals(values), fit.rounding)


def effect_table(fit: Fit) -> pd.DataFrame:
    """Return each coefficient's effect on both ends at each level, with standard errors."""
    alpha = fit.numbers.alpha
    contrasts = np.eye(len(fit.names))
    residuals = fit.coordinates.differences_of(fit.residuals)
    errors = np.vstack([fit.design.standard_error(each, residuals).se for each in contrasts])
    ends = Polygons.from_outline(alpha, fit.outlines(contrasts))
    se = Polygons.from_outline(alpha, errors)
    columns = {"lower": ends.lower, "upper": ends.upper, "lower_se": se.lower, "upper_se": se.upper}
    index = pd.MultiIndex.from_product([fit.names, alpha], names=["coefficient", "alpha"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def _weights_on_knots(alpha: FloatArray, characteristic: str) -> FloatArray:
    # Any outline is a sum of steps, each of which is a fuzzy number.
    steps = characteristics_of(Polygons.from_outline(alpha, np.tri(2 * len(alpha)).T))
    return -np.diff(steps[characteristic], append=0)


def term_of(fit: Fit, terms: Mapping[str, Term], contrast: FloatArray) -> Term:
    """Return the last term that a contrast has a part in."""
    for term, places in reversed(fit.coding.spec.term_indices.items()):
        if contrast[places].any() and str(term) in terms:
            return terms[str(term)]
    return Term(np.empty(0), np.zeros_like(fit.rows))
