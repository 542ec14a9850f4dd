"""A zone's offsets by the newest rules at hand: the system's, or the tzdata package's.

Polars has rules of its own, as old as its build, so it is never asked for an offset.
"""

import re
import zoneinfo
from bisect import bisect_left
from contextlib import suppress
from datetime import UTC, tzinfo
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from jitney.files.datetimes.parsing import DAY, SECOND, moment

_RECENT_DAYS = range(18_262, 25_567)  # The years 2020 to 2039, where versions differ.


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> Any:  # A zone that was read from a file cannot be pickled by itself.
        return named_zone, (self.key,)


@cache
def named_zone(name: str) -> ZoneInfo:
    """Use this in place of `ZoneInfo`, which prefers the system's rules however old they are."""
    usual = ZoneInfo(name)
    with suppress(ImportError, OSError):
        import tzdata

        if _system_version() < tzdata.IANA_VERSION:
            with files(tzdata).joinpath("zoneinfo", *name.split("/")).open("rb") as file:
                newer = _PackagedZone.from_file(file, name)
            days = (day * DAY for day in _RECENT_DAYS)
            if any(offset_at(usual, day) != offset_at(newer, day) for day in days):
                return newer
    return usual


def _system_version() -> str:
    for folder in zoneinfo.TZPATH:
        for name in ("tzdata.zi", "+VERSION"):
            with suppress(OSError), Path(folder, name).open(errors="replace") as file:
                if found := re.search(r"\d{4}[a-z]+", file.readline()):
                    return found[0]
    return ""


def offset_at(zone: tzinfo, instant: int) -> int:
    """Microseconds ahead of UTC, at so many since 1970."""
    offset = moment(instant).replace(tzinfo=UTC).astimezone(zone).utcoffset()
    return round(offset.total_seconds()) * SECOND if offset else 0


def offsets(instants: pl.Series, zone: tzinfo) -> pl.Series:
    """`offset_at` for a column. The zone is asked for each day, and where its clocks change."""
    since: dict[int, int] = {}
    for day in (instants // DAY * DAY).drop_nulls().unique().sort():
        since[day] = offset_at(zone, day)
        if (after := offset_at(zone, day + DAY)) != since[day]:
            seconds = range(day, day + DAY + 1, SECOND)
            change = bisect_left(seconds, True, key=lambda t: offset_at(zone, t) == after)
            since[seconds[change]] = after
    if len(set(since.values())) <= 1:
        return instants * 0 + max(since.values(), default=0)
    places = pl.Series(list(since)).search_sorted(instants.fill_null(min(since)), "right") - 1
    return instants * 0 + pl.Series(list(since.values())).gather(places)
