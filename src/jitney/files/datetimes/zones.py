"""Time zones: naming one from its offsets, and placing wall-clock times across its changes."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from jitney.files.datetimes.parsing import EPOCH, FIRST, HOUR, LAST, REMEDY, SECOND, moment

# Tried before the rest, so that the name is a familiar one and is found quickly.
_USUAL = (
    "America/New_York America/Chicago America/Denver America/Los_Angeles Europe/London "
    "Europe/Berlin Europe/Athens Australia/Sydney Pacific/Auckland Asia/Kolkata Asia/Tehran"
)


def zone_of_offsets(instants: pl.Series, offsets: pl.Series) -> ZoneInfo:
    """A zone that shows these times as they were written, or at least the first of them."""
    found = pl.DataFrame({"instant": instants, "offset": offsets})
    ends = found.group_by("offset").agg(first=pl.min("instant"), last=pl.max("instant"))
    samples = [(instant, offset) for offset, *both in ends.rows() for instant in both]
    zone = _zone_with(samples) if ends.height <= 2 else None
    return zone or _zone_with([found.row(0)]) or ZoneInfo("UTC")


def _zone_with(samples: Sequence[tuple[int, int]]) -> ZoneInfo | None:
    """A named zone that has each offset at its instant, both in microseconds."""
    offsets = {offset for _, offset in samples}
    if len(offsets) == 1 and (offset := min(offsets)) % HOUR == 0 and -12 <= offset / HOUR <= 14:
        return ZoneInfo(f"Etc/GMT{-offset // HOUR:+d}" if offset else "UTC")
    for name in _names():
        zone = ZoneInfo(name)
        if all(offset_at(zone, instant) == offset for instant, offset in samples):
            return zone
    return None


def _names() -> Iterator[str]:
    yield from _USUAL.split()
    yield from sorted(name for name in available_timezones() if "/" in name)


def offset_at(zone: tzinfo, instant: int) -> int:
    offset = moment(instant).replace(tzinfo=UTC).astimezone(zone).utcoffset()
    return round(offset.total_seconds()) * SECOND if offset else 0


def to_wall(instants: pl.Series, zone: ZoneInfo | None) -> pl.Series:
    if zone is None:
        return instants
    local = instants.cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(zone.key)
    return local.dt.replace_time_zone(None).dt.epoch("us")


def to_instants(wall: pl.Series, zone: ZoneInfo | None) -> tuple[pl.Series, pl.Series]:
    """The first and last instant that each time can mean; null if the clocks skipped it."""
    if zone is None or zone.key == "UTC":
        return wall, wall
    local = wall.cast(pl.Datetime("us")).dt
    first = local.replace_time_zone(zone.key, ambiguous="earliest", non_existent="null")
    last = local.replace_time_zone(zone.key, ambiguous="latest", non_existent="null")
    return first.dt.epoch("us"), last.dt.epoch("us")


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


def name_of(zone: tzinfo, instants: pl.Series) -> str:
    """A name for any zone, such as a fixed offset, that holds for these instants."""
    if name := getattr(zone, "key", None):
        return name
    ends = [
        int(end or 0)
        for end in instants.to_frame().select(a=pl.first().min(), b=pl.first().max()).row(0)
    ]
    return (_zone_with([(end, offset_at(zone, end)) for end in ends]) or ZoneInfo("UTC")).key
