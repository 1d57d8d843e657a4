"""Missing answers in functions that have a result for each row."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from pyfuzzysim._utils.labelled import in_order_of
from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.frames.rows import fuzzy_columns, is_fuzzy
from pyfuzzysim.frames.validation import is_tidy, label_table

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def keeps_gaps(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Run a function on the rows that answer its first two arguments. The rest stay missing."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_gaps(*arguments: Any, **options: Any) -> Any:
        given = signature.bind(*arguments, **options).arguments
        gaps = {n: g for n in list(given)[:2] if (g := _gaps(given[n])) is not None}
        if not any(each.any() for each in gaps.values()):
            return function(*arguments, **options)
        first, *others = gaps
        source = given[first]
        index = gaps[first].index
        if given.get("id") is not None:  # then the labels pair the rows, and not the index
            for name in others:
                keys = (label_table(given[n], given["id"], "id", n) for n in (first, name))
                wanted, found = map(pd.MultiIndex.from_frame, keys)
                rows = in_order_of(found, wanted, f"{name} must have the ids of {first}")
                given[name] = given[name].iloc[rows].set_axis(index)
                gaps[name] = gaps[name].iloc[rows].set_axis(index)
        for name in (name for name in others if not gaps[name].index.equals(index)):
            if not (
                index.is_unique
                and len(gaps[name]) == len(index)
                and index.isin(gaps[name].index).all()
            ):
                return function(*arguments, **options)  # which says what is wrong
            given[name], gaps[name] = given[name].loc[index], gaps[name].loc[index]
        missing = np.any(list(gaps.values()), axis=0)
        result: Any = function(**given | {name: given[name][~missing] for name in gaps})  # type: ignore[call-arg]
        if is_tidy(result):
            warn_caller(
                f"A tidy frame cannot hold a missing answer, so {missing.sum()} were left out."
            )
            return result
        places = np.where(missing, -1, (~missing).cumsum() - 1)
        flags = result.select_dtypes(bool).columns if result.ndim == 2 else []
        result = result.reset_index(drop=True).reindex(places).set_axis(index)
        for name in flags:
            result[name] = result[name].eq(True)
        for label in (
            result.columns.intersection(source.columns) if result.ndim == source.ndim == 2 else ()
        ):
            result[label] = source[label].array
        return result

    return with_gaps


def _gaps(sample: Any) -> "pd.Series[bool] | None":
    if isinstance(sample, pd.DataFrame) and sample.columns.is_unique and not is_tidy(sample):
        names = fuzzy_columns(sample)
        sample = sample[names[0]] if len(names) == 1 else None
    return sample.isna() if isinstance(sample, pd.Series) and is_fuzzy(sample) else None
