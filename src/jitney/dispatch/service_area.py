"""Holds riders to where and when the service runs.

It notes its findings in columns of their rows, so a booking keeps the terms that it was made on.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from polars import col

from jitney.model.limits import deadlines, longest_ride
from jitney.model.service_area import DAY, ServiceArea, Zone
from jitney.model.settings import Settings

Span = tuple[int, int]

OUTSIDE_AREA, OUTSIDE_HOURS = "outside_area", "outside_hours"
_ENDS = ("origin", "destination")
_LONGEST_WINDOW = 31 * DAY
_EPOCH = date(1970, 1, 1)


class _Terms(NamedTuple):
    """The pickup must lie between the first two, or is ruled out for a reason."""

    area_opens: int | None = None
    area_closes: int | None = None
    area_code: str | None = None
    area_reason: str | None = None


_SCHEMA = dict(zip(_Terms._fields, (pl.Int64, pl.Int64, pl.String, pl.String), strict=True))
COLUMNS = _Terms._fields
_TIMES = "requested", "earliest", "latest", "latest_pickup", "earliest_arrival"
_READ = {
    **{f"{end}_{axis}": pl.Float64 for end in _ENDS for axis in ("lat", "lon")},
    **dict.fromkeys((*_TIMES, "board_time", "max_ride", "direct_seconds"), pl.Int64),
    **{"max_ride_factor": pl.Float64, "problem": pl.String},
}


def hold_to_area(
    riders: pl.DataFrame, area: ServiceArea | None, settings: Settings, live: bool = True
) -> pl.DataFrame:
    """Add `COLUMNS` to vetted riders."""
    if area is None:
        return riders
    rows = riders.with_row_index("row").filter(col("problem").is_null())
    points = {end: [rows[f"{end}_{axis}"].to_numpy() for axis in ("lat", "lon")] for end in _ENDS}
    inside = {end: area.zones_at(*points[end]) for end in _ENDS}
    terms, places = [_Terms()] * len(riders), rows["row"].to_numpy()
    for end in reversed(_ENDS):
        out = ~inside[end].any(axis=1)
        lat, lon = (axis[out] for axis in points[end])
        swapped = area.zones_at(lon, lat).sum(axis=1).tolist()
        for place, *facts in zip(places[out], lat.tolist(), swapped, strict=True):
            terms[place] = _Terms(area_code=OUTSIDE_AREA, area_reason=_outside(end, *facts))
    if not all(zone.always_open for zone in area.zones):
        windows, both = _pickup_windows(rows, settings, live), np.hstack([*inside.values()])
        covered = inside["origin"].any(axis=1) & inside["destination"].any(axis=1)
        kinds, kind = np.unique(both, axis=0, return_inverse=True)
        for number in np.unique(kind.ravel()[covered]):
            same = kind.ravel() == number
            ends = [
                [area.zones[z] for z in np.flatnonzero(e)] for e in kinds[number].reshape(2, -1)
            ]
            found = _in_hours(ends, windows[same], area.clock, settings.max_wait)
            for place, one in zip(places[same], found, strict=False):
                terms[place] = one
    return riders.with_columns(pl.DataFrame(terms, _SCHEMA, orient="row"))


def terms_of(
    rider: Mapping[str, Any], area: ServiceArea | None, settings: Settings
) -> dict[str, Any]:
    """The same for one vetted row of a live service."""
    if area is None:
        return {}
    frame = pl.DataFrame([{name: rider.get(name) for name in _READ}], _READ)
    return hold_to_area(frame, area, settings).select(COLUMNS).row(0, named=True)


def in_area(riders: pl.DataFrame) -> pl.DataFrame:
    """Those who were not ruled out."""
    return riders.filter(col("area_code").is_null()) if "area_code" in riders else riders


def _outside(end: str, lat: float, swapped: int) -> str:
    """It names no place, as a reason is still stored once its rider has been erased."""
    if lat != lat:
        return f"the {end} has no coordinates, so it is not known to lie in the service area"
    hint = "; it would be inside with latitude and longitude swapped" if swapped else ""
    return f"the {end} is outside the service area{hint}"


def _pickup_windows(rows: pl.DataFrame, settings: Settings, live: bool) -> np.ndarray:
    """The first and the last moment of boarding that each rider's own limits allow."""
    ready = pl.max_horizontal("earliest", "requested") if live else col("earliest")
    rows = rows.with_columns(ready=ready, pickup_walk=0, dropoff_walk=0)
    rows = rows.with_columns(**deadlines(settings))
    boarding = col("board_time").fill_null(settings.stop_time)
    first = pl.max_horizontal("ready", col("earliest_arrival") - longest_ride(settings) - boarding)
    drive = col("direct_seconds") + boarding + settings.park_time
    last = pl.min_horizontal("board_by", col("alight_by") - drive, first + _LONGEST_WINDOW)
    return rows.select(first=first, last=pl.max_horizontal(first, last)).to_numpy()


def _in_hours(
    ends: list[list[Zone]], windows: np.ndarray, clock: tzinfo, enough: int
) -> list[_Terms]:
    """For riders whose origins, and whose destinations, lie in the same zones."""
    limited = [zones for zones in ends if not any(zone.always_open for zone in zones)]
    if not limited:
        return []
    days = {day for a, b in np.unique(windows // DAY, axis=0) for day in range(a - 3, b + 2)}
    sides = [_open_spans(zones, days, clock) for zones in limited]
    spans = _overlaps(sides[0], sides[-1])
    closings, found = [end for _, end in spans], []
    for first, last in windows.tolist():
        usable, k = [], bisect_left(closings, first)
        while k < len(spans) and spans[k][0] <= last:
            usable.append(spans[k])
            k += 1
        if usable:  # The first that leaves a car enough time to come, or else the longest.
            lengths = [min(min(end, last) - max(start, first), enough) for start, end in usable]
            found.append(_Terms(*usable[lengths.index(max(lengths))]))
        else:
            shut = [
                z for z, s in zip(limited, sides, strict=True) if not _overlaps(s, [(first, last)])
            ]
            reason = _closed([zone for zones in shut or limited for zone in zones], first, clock)
            found.append(_Terms(area_code=OUTSIDE_HOURS, area_reason=reason))
    return found


def _open_spans(zones: Sequence[Zone], days: Iterable[int], clock: tzinfo) -> list[Span]:
    """When any of the zones is open, by the spans that start on some days since 1970."""

    def moment(day: date, seconds: int) -> int:
        return int((datetime.combine(day, time(), clock) + timedelta(seconds=seconds)).timestamp())

    merged: list[Span] = []
    for start, end in sorted(
        (moment(day, hours.start), moment(day, hours.end))
        for day in (_EPOCH + timedelta(int(number)) for number in days)
        for zone in zones
        for hours in zone.hours
        if hours.weekday == day.weekday() and day not in zone.closed
    ):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif start < end:
            merged.append((start, end))
    return merged


def _overlaps(some: list[Span], others: list[Span]) -> list[Span]:
    """Both are in order."""
    found, closings = [], [end for _, end in some]
    for start, end in others:
        k = bisect_left(closings, start)
        while k < len(some) and some[k][0] <= end:
            found.append((max(start, some[k][0]), min(end, some[k][1])))
            k += 1
    return found


def _closed(zones: list[Zone], moment: int, clock: tzinfo) -> str:
    local = datetime.fromtimestamp(moment, clock)
    facts = []
    for zone in zones:
        if local.date() in zone.closed:
            facts.append(f"{zone.name} is closed on that day")
        else:
            but = ", but for its closed dates" if zone.closed else ""
            facts.append(f"{zone.name} is served {zone.hours_text or 'at all hours'}{but}")
    when = f"{local:%a %Y-%m-%d} at {local:%H:%M}"
    return f"the service does not run for this ride on {when}: {'; '.join(dict.fromkeys(facts))}"
