"""Time zones under the names that R knows, and back."""

import datetime
import os
import re
import time
import zoneinfo
from pathlib import Path
from typing import Any

import pandas as pd
from dateutil import tz

from pyfuzzysim._utils.warning import warn_caller

_IN_A_PATH = re.compile(r"(?:zoneinfo/|tzfile\(')((?:[A-Za-z][\w+-]*/)*[A-Za-z][\w+-]*)'\)")
_OFFSET = re.compile(r"<([+-])(\d\d)(\d\d)>.*")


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
