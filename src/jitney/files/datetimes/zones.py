"""Time zones: naming one from its offsets, and placing wall-clock times across its changes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import chain
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from jitney.files.datetimes.parsing import DAY, EPOCH, FIRST, HOUR, LAST, REMEDY, SECOND
from jitney.files.datetimes.zone_rules import named_zone, offset_at, offsets

# Tried before the rest, so that the name is a familiar one and is found quickly.
_USUAL = (
    "America/New_York America/Chicago America/Denver America/Los_Angeles Europe/London "
    "Europe/Berlin Europe/Athens Australia/Sydney Pacific/Auckland Asia/Kolkata Asia/Tehran"
)


def zone_of_offsets(instants: pl.Series, written: pl.Series) -> ZoneInfo:
    """A zone that shows these times as they were written, or at least the first of them."""
    found = pl.DataFrame({"instant": instants, "offset": written})
    ends = found.group_by("offset").agg(first=pl.min("instant"), last=pl.max("instant"))
    samples = [(instant, offset) for offset, *both in ends.rows() for instant in both]
    zone = _zone_with(samples) if ends.height <= 2 else None
    return zone or _zone_with([found.row(0)]) or ZoneInfo("UTC")


def _zone_with(samples: Sequence[tuple[int, int]]) -> ZoneInfo | None:
    """A named zone that has each offset at its instant, both in microseconds."""
    if len({offset for _, offset in samples}) == 1 and (name := _fixed_name(samples[0][1])):
        return ZoneInfo(name)
    for name in _names():
        # The first test is only a quick one, by rules that may be old.
        if all(
            offset_at(load(name), instant) == offset
            for load in (ZoneInfo, named_zone)
            for instant, offset in samples
        ):
            return named_zone(name)
    return None


def _fixed_name(offset: int) -> str | None:
    if offset % HOUR or not -12 <= offset / HOUR <= 14:
        return None
    return f"Etc/GMT{-offset // HOUR:+d}" if offset else "UTC"


def _names() -> Iterator[str]:
    yield from _USUAL.split()
    yield from sorted(name for name in available_timezones() if "/" in name)


def to_wall(instants: pl.Series, zone: ZoneInfo | None) -> pl.Series:
    return instants if zone is None else instants + offsets(instants, zone)


def to_instants(wall: pl.Series, zone: ZoneInfo | None) -> tuple[pl.Series, pl.Series]:
    """The first and last instant that each time can mean; null if the clocks skipped it."""
    if zone is None or zone.key == "UTC":
        return wall, wall
    first, last = (wall - offsets(wall + shift, zone) for shift in (-DAY, DAY))
    if first.equals(last):
        return first, last
    first, last = (found.set(to_wall(found, zone) != wall, None) for found in (first, last))
    return first.fill_null(last), last.fill_null(first)


def instant(text: str, zone: tzinfo | None) -> int:
    """Microseconds since 1970 of one time from a program: ISO 8601, or seconds since 1970."""
    try:
        found = round(float(text) * SECOND) if float(text) >= 0 else LAST
    except (ValueError, OverflowError):
        found = _since_1970(text, zone) // timedelta(microseconds=1)
    if not FIRST <= found < LAST:
        raise ValueError(REMEDY)
    return found


def _since_1970(text: str, zone: tzinfo | None) -> timedelta:
    try:
        time, epoch = datetime.fromisoformat(text), EPOCH.replace(tzinfo=UTC)
    except ValueError:
        raise ValueError(REMEDY) from None
    if time.tzinfo is None:
        time = time.replace(tzinfo=zone or UTC)
        if time.replace(fold=1) - epoch < time - epoch:
            raise ValueError(skipped(zone))
    return time - epoch


def skipped(zone: tzinfo | None) -> str:
    return f"the clocks skipped that time in {zone}, so give the time that they showed"


def choose_pass(
    first: pl.Series, last: pl.Series, start: pl.Series | None, *, ends: bool
) -> pl.Series:
    """In a repeated hour take the first pass, unless only the second keeps times in order."""
    if start is not None and ends:
        return last.zip_with((first < start).fill_null(False), first)
    if start is not None:
        return last.zip_with((last <= start).fill_null(False), first)
    chosen = last.zip_with((first < first.cum_max()).fill_null(False), first)
    chosen = last.zip_with((chosen < chosen.cum_max()).fill_null(False), chosen)
    return chosen if chosen.drop_nulls().is_sorted() else first


def describe(zone: ZoneInfo | None) -> str:
    """A zone's name. Etc/GMT-2 is two hours ahead of UTC, which nobody would guess."""
    name = str(zone)
    return f"UTC{-int(name[7:]):+03d}:00" if re.fullmatch(r"Etc/GMT[+-]\d+", name) else name


def localize(frame: pl.DataFrame, columns: Iterable[str], zone: tzinfo | None) -> pl.DataFrame:
    """Turn columns of seconds since 1970 into datetimes in `zone`, or naive ones without it.

    Where Polars' rules for the zone are out of date, they get another zone with the right offsets.
    """
    instants = [frame[name].cast(pl.Int64) * SECOND for name in columns]
    name = _name_for(zone, pl.concat(instants)) if zone and instants else None
    return frame.with_columns(_in_zone(column, name) for column in instants)


def _in_zone(instants: pl.Series, name: str | None) -> pl.Series:
    moments = instants.cast(pl.Datetime("us", name and "UTC"))
    return moments.dt.convert_time_zone(name) if name else moments


def _name_for(zone: tzinfo, instants: pl.Series) -> str:
    """The name of a zone under which Polars and Python both show these instants as `zone` does."""
    samples = (instants // (HOUR // 4) * (HOUR // 4)).drop_nulls().unique()
    right = offsets(samples, zone)
    fixed = _fixed_name(right[0]) if right.n_unique() == 1 else None
    for name in filter(None, chain([getattr(zone, "key", None), fixed], _names())):
        with suppress(pl.exceptions.PolarsError):  # It may not know a new zone.
            walls = _in_zone(samples, name).dt.replace_time_zone(None).dt.epoch("us")
            if (walls - samples == right).all() and (
                offsets(samples, ZoneInfo(name)) == right
            ).all():
                return name
    return "UTC"
