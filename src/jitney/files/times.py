"""Settle the times of a run's tables together: the order of dates, the zone and the day."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from jitney.files import clocks, dateorder, rules, timecells, zones
from jitney.files.cells import Parsed
from jitney.files.stamps import Form
from jitney.files.timecells import is_form
from jitney.files.timed import Timed, exact_instants
from jitney.model.settings import Settings


def settle(tables: list[Timed], settings: Settings) -> ZoneInfo | None:
    """Fill each table's `instants`, and return the zone of the run. Riders come first."""
    for timed in tables:
        _read_numbers(timed)
    clocked = [timed.has(is_form(Form.CLOCK)) for timed in tables]
    for timed, has_clocks in zip(tables, clocked, strict=True):
        if not has_clocks:
            timed.stamps.pop("date", None)
    dateorder.order_dates(tables, settings.date_order)
    zone = ZoneInfo(settings.timezone) if settings.timezone else _zone_of(tables)
    if any(clocked):
        clocks.date_clocks(tables, zone)
    for timed in tables:
        _place(timed, zone)
    return zone


def _read_numbers(timed: Timed) -> None:
    if "date" in timed.stamps:
        timed.stamps["date"] = timecells.with_numbers_read(timed.stamps["date"], excel=True)
    if not timed.has(is_form(Form.NUMBER)):
        return
    numbers = pl.concat(found["number"] for found in timed.stamps.values()).drop_nulls()
    excel = timed.table.in_file and timecells.are_excel_days(numbers)
    timed.change(lambda found: timecells.with_numbers_read(found, excel=excel))
    if timed.table.in_file:
        meaning = "Excel's days" if excel else "time since 1970 (UTC)"
        timed.note(f"read times that are numbers as {meaning}.")


def _zone_of(tables: list[Timed]) -> ZoneInfo | None:
    """The zone that the tables name or that their offsets show, if they have any."""
    zone = next((zone for timed in tables for zone in _zones_shown(timed)), None)
    if zone is None and any(timed.has(is_form(Form.NUMBER)) for timed in tables):
        zone = ZoneInfo("UTC")
    for timed in tables:
        if zone and timed.has(pl.col("offset").is_null() & ~is_form(Form.NUMBER)):
            timed.note(
                "some times of this run have a zone, so those that have none were read in the "
                f"same ({zones.describe(zone)}); if that is wrong, set --timezone."
            )
    return zone


def _zones_shown(timed: Timed) -> Iterator[ZoneInfo]:
    dtypes = [timed.columns[name].dtype for name in timed.stamps]
    names = [getattr(timed.table.zone, "key", None)]
    names += [dtype.time_zone for dtype in dtypes if isinstance(dtype, pl.Datetime)]
    yield from (ZoneInfo(name) for name in names if name)
    if timed.has(pl.col("offset").is_not_null() & pl.col("wall").is_not_null()):
        wall = pl.when(is_form(Form.CLOCK)).then(clocks.UNDATED).otherwise("wall")
        found = pl.concat(timed.stamps.values()).select("offset", instant=wall - pl.col("offset"))
        found = found.drop_nulls()
        yield zones.zone_of_offsets(found["instant"], found["offset"])


def _place(timed: Timed, zone: ZoneInfo | None) -> None:
    """Turn wall-clock times into instants, minding the hours that a clock change touches."""
    start, repeated = None, 0
    for name, found in timed.stamps.items():
        exact = exact_instants(found)
        wall = found["wall"].set(exact.is_not_null(), None)
        first, last = zones.to_instants(wall, zone)
        remedies = found["remedy"]
        if first.null_count() > wall.null_count():
            remedies = remedies.set(first.is_null() & wall.is_not_null(), rules.skipped(zone))
        if twice := int((first != last).sum()):
            repeated += twice
            first = zones.choose_pass(first, last, start, name)
        instants = exact.fill_null(first)
        start = instants if start is None else start.fill_null(instants)
        timed.instants[name] = Parsed(instants, remedies if remedies.count() else None)
    if repeated:
        timed.note(
            f"the hour that {zone} has twice holds {repeated:,} of its times. Each was read as the "
            "first, unless their order shows the second; offsets such as -05:00 leave no doubt."
        )
