"""Figures as a paper prints them."""

import math
from collections.abc import Callable, Iterable

_MOST_DECIMALS = 12


def decimals_for(values: Iterable[float], digits: int = 3) -> int:
    """Return the decimals that show the smallest of some figures to this many digits."""
    sizes = [abs(each) for each in values if math.isfinite(each) and each]
    if not sizes:
        return digits - 1
    return min(max(digits - 1 - math.floor(math.log10(min(sizes))), 0), _MOST_DECIMALS)


def pvalue_text(pvalue: float) -> str:
    """Return a p-value to three decimals, in which a small one is never 0."""
    if pvalue < 0.001:
        return "< 0.001"
    return "NaN" if math.isnan(pvalue) else f"{pvalue:.3f}"


def p_equals(pvalue: float, text_of: Callable[[float], str] = pvalue_text) -> str:
    """Return a p-value as a sentence states it."""
    text = text_of(pvalue)
    return f"p {text}" if text.startswith("<") else f"p = {text}"
