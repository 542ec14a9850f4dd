"""Settle the times of a run's tables together: the order of dates, the zone and the day."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from jitney.files.cells import Parsed
from jitney.files.datetimes import clock_times, daily, date_order, numbers, titled_zones, zones
from jitney.files.datetimes.columns import TimeColumns, exact_instants
from jitney.files.datetimes.parsing import DAY, Form
from jitney.files.datetimes.vectorised import is_form
from jitney.files.datetimes.zone_rules import named_zone
from jitney.model.settings import Settings


def resolve(tables: list[TimeColumns], settings: Settings) -> ZoneInfo | None:
    """Fill each table's `instants`, and return the zone of the run. Riders come first."""
    numbers.read_numbers(tables, settings.time_unit)
    clocked = [times.has(is_form(Form.CLOCK) | is_form(Form.ELAPSED)) for times in tables]
    for times, has_clocks in zip(tables, clocked, strict=True):
        if not has_clocks:
            times.parsed.pop("date", None)
    date_order.order_dates(tables, settings.date_order)
    zone = named_zone(settings.timezone) if settings.timezone else _zone_of(tables)
    titled_zones.apply_titles(tables, zone)
    if any(clocked):
        undated = daily.undated_rows(tables[-1])
        clock_times.date_clocks(tables, zone)
        if len(tables) == 2:
            daily.repeat_shifts(tables[0], tables[1], undated, zone)
    for times in tables:
        _place(times, zone)
    _refuse_1970(tables)
    return zone


def _zone_of(tables: list[TimeColumns]) -> ZoneInfo | None:
    """The zone that the tables name or that their offsets show, if they have any."""
    zone = next((zone for times in tables for zone in _zones_shown(times)), None)
    if zone is None and any(times.has(is_form(Form.NUMBER)) for times in tables):
        zone = ZoneInfo("UTC")
    for times in tables:
        if zone and times.has(pl.col("offset").is_null() & ~is_form(Form.NUMBER)):
            times.note(
                "some times of this run have a zone, so those that have none were read in the "
                f"same ({zones.describe(zone)}); if that is wrong, set --timezone."
            )
    return zone


def _zones_shown(times: TimeColumns) -> Iterator[ZoneInfo]:
    dtypes = [times.columns[name].dtype for name in times.parsed]
    names = [getattr(times.table.zone, "key", None)]
    names += [dtype.time_zone for dtype in dtypes if isinstance(dtype, pl.Datetime)]
    yield from (named_zone(name) for name in names if name)
    if times.has(pl.col("offset").is_not_null() & pl.col("wall").is_not_null()):
        wall = pl.when(is_form(Form.CLOCK)).then(clock_times.UNDATED).otherwise("wall")
        found = pl.concat(times.parsed.values()).select("offset", instant=wall - pl.col("offset"))
        found = found.drop_nulls()
        yield zones.zone_of_offsets(found["instant"], found["offset"])


def _place(times: TimeColumns, zone: ZoneInfo | None) -> None:
    """Turn wall-clock times into instants, minding the hours that a clock change touches."""
    start, repeated = None, 0
    for name, found in times.parsed.items():
        exact = exact_instants(found)
        wall = found["wall"].set(exact.is_not_null(), None)
        first, last = zones.to_instants(wall, zone)
        remedies = found["remedy"]
        if first.null_count() > wall.null_count():
            remedies = remedies.set(first.is_null() & wall.is_not_null(), zones.skipped(zone))
        if twice := int((first != last).sum()):
            repeated += twice
            first = zones.choose_pass(first, last, start, ends=times.specs[name].round_down)
        instants = exact.fill_null(first)
        start = instants if start is None else start.fill_null(instants)
        times.instants[name] = Parsed(instants, remedies if remedies.count() else None)
    if repeated:
        times.note(
            f"the hour that {zone} has twice holds {repeated:,} of its times. Each was read as the "
            "first, unless their order shows the second; offsets such as -05:00 leave no doubt."
        )


def _refuse_1970(tables: list[TimeColumns]) -> None:
    """Among times of our day, one around 1970 is how a program wrote "none", or a stray number."""
    found = [(times, name) for times in tables for name in times.instants]
    old = [times.instants[name].values.abs() < 366 * DAY for times, name in found]
    if not any(column.any() for column in old):
        return
    if not any((times.instants[name].values > 3650 * DAY).any() for times, name in found):
        for times in tables:
            if times.has(is_form(Form.DATED)) and not times.table.of_objects:
                times.note("its times are in 1970; check that no date was lost.")
        return
    for (times, name), is_old in zip(found, old, strict=True):
        values, remedies = times.instants[name]
        if name in ("earliest", "announced") and "announced" in times.specs:
            is_old &= values != 0  # A driver who has always been there.
        elif name == "requested" and "earliest" in times.instants:
            is_old &= times.instants["earliest"].values.is_null()
        if times.table.of_objects:
            if is_old.any():
                times.note(f"some {name} is in 1970, far from the run's other times.")
            continue
        remedy = pl.lit("that is in 1970, so give the real date and time, or nothing")
        remedies = pl.select(pl.when(is_old).then(remedy).otherwise(remedies)).to_series()
        times.instants[name] = Parsed(values, remedies)
