"""What R's vectors mean, from their values and attributes: the same for files and for a live R."""

import datetime
import math
import os
import re
import time
import zoneinfo
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from dateutil import tz

from pyfuzzysim._utils.warning import warn_caller
from pyfuzzysim.files.statistical import LABELS
from pyfuzzysim.frames.metadata import as_integers, values_of

_IN_A_PATH = re.compile(r"(?:zoneinfo/|tzfile\(')((?:[A-Za-z][\w+-]*/)*[A-Za-z][\w+-]*)'\)")
_OFFSET = re.compile(r"<([+-])(\d\d)(\d\d)>.*")

NA_INTEGER = np.iinfo(np.int32).min
# Marks a column whose R type does not tell what it held in pandas.
HELD = "pyfuzzysim_held"
_OF_HAVEN = ("labels", "na_values", "na_range")
COLUMN_ATTRIBUTES = ("class", "levels", "tzone", "units", "dim", HELD, *_OF_HAVEN)

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


def r_zone(times: "pd.Series[Any]") -> str:
    """Return the name under which R shows these times on the same clock."""
    zone = times.dt.tz
    if isinstance(zone, tz.tzlocal):
        return ""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None) or _in_path(repr(zone)):
        return name
    offsets = (times.dt.tz_localize(None) - times.dt.tz_convert(None)).dropna().unique()
    minutes, seconds = divmod(offsets[0].total_seconds() if len(offsets) else 0, 60)
    if len(offsets) > 1 or seconds:
        warn_caller(
            f"R has no name for the time zone {zone} of {times.name!r}, so it shows the same "
            "instants in UTC. Give it a named zone, as by .dt.tz_convert('Europe/Warsaw')."
        )
        return "UTC"
    hours, rest = divmod(abs(int(minutes)), 60)
    # Both of these forms count westward, against the sign that people write.
    east, west = "+-" if minutes > 0 else "-+"
    if rest or hours > 12:
        return f"<{east}{hours:02}{rest:02}>{west}{hours:02}:{rest:02}"
    return f"Etc/GMT{west}{hours}" if hours else "UTC"


def python_zone(name: str) -> Any:
    """Return the zone that R's name stands for. The empty name is the local zone."""
    if not name:
        return _local_zone()
    if offset := _OFFSET.fullmatch(name):
        shift = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        return datetime.timezone(shift if offset[1] == "+" else -shift)
    if hours := re.fullmatch(r"Etc/GMT([+-]\d+)", name):
        return datetime.timezone(datetime.timedelta(hours=-int(hours[1])))
    return _in_path(name) or name  # 0.1.0 saved dateutil's zones under their repr


def _local_zone() -> Any:
    """Return the machine's zone by its name or its offset, either of which Parquet can store."""
    if not time.timezone and not time.daylight:
        return "UTC"
    setting = os.environ.get("TZ", "/etc/localtime").removeprefix(":")
    if setting.startswith("/"):
        setting = str(Path(setting).resolve()).rpartition("zoneinfo/")[2]
    try:
        return zoneinfo.ZoneInfo(setting).key
    except (KeyError, OSError, ValueError):
        pass
    if not time.daylight:
        return datetime.timezone(datetime.timedelta(seconds=-time.timezone))
    warn_caller(
        "R's times have no zone, and this machine's zone has no name, so they are shown in UTC. "
        "Give them a named zone, as by .dt.tz_convert('Europe/Warsaw')."
    )
    return "UTC"


def _in_path(text: str) -> str | None:
    found = _IN_A_PATH.search(text)
    return found[1] if found else None


def from_r_integers(values: Any, are_flags: bool) -> Any:
    """Return R's integers or logicals, in a nullable array where one is NA."""
    is_na = values == NA_INTEGER
    if are_flags:
        return pd.arrays.BooleanArray(values != 0, is_na) if is_na.any() else values != 0
    whole = values.astype(np.int64)
    return pd.arrays.IntegerArray(whole, is_na) if is_na.any() else whole


def typed_r_column(values: Any, attributes: Mapping[str, Sequence[Any]]) -> Any:
    """Return a data frame's column as the factor, date, time or plain vector that it is."""
    classes = attributes.get("class", ())
    held = next(iter(attributes.get(HELD, ())), None)
    if "factor" in classes:
        codes = pd.Series(values).fillna(0).to_numpy(dtype=np.int64) - 1
        # R lets NA be a level. Its values are gaps, and the later levels move up.
        is_level = ~pd.isna(np.array(attributes["levels"], dtype=object))
        places = np.append(np.where(is_level, is_level.cumsum() - 1, -1), -1)
        levels = pd.Index(_categories(list(compress(attributes["levels"], is_level)), held))
        return pd.Categorical.from_codes(places[codes], levels, ordered="ordered" in classes)
    values = _without_declared_codes(values, attributes)
    if "Date" in classes:
        days = _microseconds(values, _SECONDS["days"]).astype("datetime64[us]")
        return days.astype("datetime64[D]").astype(object) if held else days
    if "POSIXct" in classes:
        instants = pd.DatetimeIndex(_microseconds(values, 1).astype("datetime64[us]"))
        zone = python_zone(next(iter(attributes.get("tzone", ())), ""))
        return instants if held else instants.tz_localize("UTC").tz_convert(zone)
    if "difftime" in classes:
        return _microseconds(values, _SECONDS[attributes["units"][0]]).astype("timedelta64[us]")
    if "integer64" in classes:
        whole = values.view(np.int64)
        values = pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
        held = "integer"
    return _narrowed(pd.Series(values)) if held == "integer" else values


def _without_declared_codes(values: Any, attributes: Mapping[str, Sequence[Any]]) -> Any:
    """Turn the codes that haven declares to be missing into gaps."""
    if "na_values" not in attributes and "na_range" not in attributes:
        return values
    column = pd.Series(values)
    is_code = column.isin(list(attributes.get("na_values", ())))
    if "na_range" in attributes:
        is_code |= column.between(*attributes["na_range"]).fillna(False)
    return values_of(column.mask(is_code))


def _microseconds(values: Any, seconds_each: int) -> Any:
    # pandas 2 would choose nanoseconds, which end in the year 2262.
    return np.round(pd.Series(values).to_numpy(float, na_value=np.nan) * seconds_each * 1e6)


def _narrowed(values: "pd.Series[Any]") -> Any:
    """Return whole numbers, held as doubles or text, as integers; as they are if R changed them."""
    try:
        whole = values.astype("string" if values.dtype == object else values.dtype).astype("Int64")
    except (TypeError, ValueError, OverflowError):
        return values.to_numpy()
    return whole.array if whole.hasnans else whole.to_numpy(dtype=np.int64)


def _categories(levels: list[str], held: str | None) -> Any:
    if held == "integer" and (whole := as_integers(pd.Series(levels))) is not None:
        return whole
    if held == "flag" and {level.upper() for level in levels} <= {"TRUE", "FALSE"}:
        return [level.upper() == "TRUE" for level in levels]
    if held == "float" and pd.to_numeric(pd.Series(levels), errors="coerce").notna().all():
        return list(map(float, levels))
    return levels


def r_table(columns: Iterable[tuple[str, Any, Mapping[str, Any]]]) -> pd.DataFrame:
    """Return a data frame from each column's name, values and attributes.

    A matrix, or a data frame that is already a DataFrame, gives a column for each of its own. A
    list's values are its cells.
    """
    found: list[tuple[str, Any]] = []
    labels = {}
    for name, values, attributes in columns:
        if isinstance(values, list):
            cells = (each.tolist() if hasattr(each, "dtype") else each for each in values)
            found.append((name, np.fromiter(cells, dtype=object, count=len(values))))
        elif isinstance(values, pd.DataFrame):
            found += [(f"{name}_{inner}", column.array) for inner, column in values.items()]
        elif len(shape := attributes.get("dim", ())) > 1:
            rows = shape[0]
            count = math.prod(shape[1:])
            titles = attributes.get("colnames")
            titles = range(1, count + 1) if titles is None or len(shape) > 2 else titles
            found += [
                (f"{name}_{title}" if count > 1 else name, values[at * rows : (at + 1) * rows])
                for at, title in enumerate(titles)
            ]
        else:
            found.append((name, typed_r_column(values, attributes)))
            if len(words := attributes.get("label_names", ())):
                labels[name] = dict(
                    zip(pd.Series(attributes["labels"]).tolist(), words, strict=True)
                )
    table = pd.DataFrame({at: values for at, (_, values) in enumerate(found)})
    if labels:
        table.attrs[LABELS] = labels
    return table.set_axis([name for name, _ in found], axis=1)
