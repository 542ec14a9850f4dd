"""Settle the times of a run's tables together: the order of dates, the day and the zone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from zoneinfo import ZoneInfo

import polars as pl

from jitney._errors import InputError
from jitney.files import cells, clocks, rules, timecells, zones
from jitney.files.cells import Parsed
from jitney.files.columns import key
from jitney.files.stamps import DAY, Form, moment
from jitney.files.tables import Table
from jitney.files.values import shown
from jitney.model.settings import Settings

# A row's start is the first of these that it has.
TIME_COLUMNS = ("earliest", "requested", "announced", "latest", "cancelled")

_FORM, _WALL, _MONTH_FIRST = pl.col("form"), pl.col("wall"), pl.col("month_first")
_EITHER_ORDER = _FORM.is_in([int(Form.SLASHED), int(Form.DOTTED)])
_CHICAGO = "tripstarttimestamp"


@dataclass
class Timed:
    """The time columns of one table, and `date` if the day stands in a column of its own."""

    table: Table
    columns: dict[str, pl.Series]
    notes: list[str]
    stamps: dict[str, pl.DataFrame] = field(init=False)
    instants: dict[str, Parsed] = field(default_factory=dict)
    """Microseconds since 1970, once settled."""

    def __post_init__(self) -> None:
        names = [name for name in (*TIME_COLUMNS, "date") if name in self.columns]
        self.stamps = {name: timecells.read_stamps(self.columns[name]) for name in names}

    def has(self, condition: pl.Expr) -> bool:
        return any(found.select(condition.any()).item() for found in self.stamps.values())

    def change(self, how: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
        self.stamps = {name: how(found) for name, found in self.stamps.items()}

    def examples(self, condition: pl.Expr) -> Iterator[str]:
        for name, found in self.stamps.items():
            for row in found.select(condition.arg_true().head(1)).to_series():
                yield f"{self.table.place(row)}: {shown(cells.text(self.columns[name])[row])}"


def settle(tables: list[Timed], settings: Settings) -> ZoneInfo | None:
    """Fill each table's `instants`, and return the zone of the run. Riders come first."""
    for timed in tables:
        _read_numbers(timed)
    _order_dates([timed for timed in tables if timed.has(_EITHER_ORDER)], settings.date_order)
    zone = ZoneInfo(settings.timezone) if settings.timezone else _zone_of(tables)
    if any("date" in timed.stamps or timed.has(_FORM == int(Form.CLOCK)) for timed in tables):
        _date_clocks(tables, zone)
    for timed in tables:
        _place(timed, zone)
    return zone


def _read_numbers(timed: Timed) -> None:
    if not timed.has(_FORM == int(Form.NUMBER)):
        return
    numbers = pl.concat(found["number"] for found in timed.stamps.values()).drop_nulls()
    excel = timecells.are_excel_days(numbers)
    excel = excel and (timed.table.in_file or bool((numbers > 1).all()))
    timed.change(lambda found: timecells.with_numbers_read(found, excel=excel))
    if timed.table.in_file or excel:
        meaning = "Excel's days" if excel else "time since 1970 (UTC)"
        timed.notes.append(f"{timed.table.name}: read times that are numbers as {meaning}.")


def _order_dates(tables: list[Timed], order: str | None) -> None:
    if not tables:
        return
    chosen = order or _evident_order(tables)
    wall = pl.when(_EITHER_ORDER & (chosen == "mdy")).then(_MONTH_FIRST).otherwise(_WALL)
    words = "month" if chosen == "mdy" else "day"
    wrong = pl.lit(f"write the {words} first, or change --date-order")
    remedy = pl.when(_EITHER_ORDER & wall.is_null()).then(wrong).otherwise("remedy")
    for timed in tables:
        timed.change(lambda found: found.with_columns(wall=wall, remedy=remedy))
        if not order:
            timed.notes.append(
                f"{timed.table.name}: read dates with the {words} first (see --date-order)."
            )


def _evident_order(tables: list[Timed]) -> str:
    def example(condition: pl.Expr) -> str | None:
        return next((e for t in tables for e in t.examples(_EITHER_ORDER & condition)), None)

    remedy = "set --date-order to dmy (day first) or mdy (month first)"
    day_first, month_first = example(_MONTH_FIRST.is_null()), example(_WALL.is_null())
    if day_first and month_first:
        raise InputError(
            f"{day_first} has the day first, but {month_first} has the month first; {remedy}"
        )
    titles = [column.name for timed in tables for column in timed.columns.values()]
    if not day_first and (month_first or _CHICAGO in map(key, titles)):
        return "mdy"
    doubt = example((_FORM == int(Form.SLASHED)) & (_WALL != _MONTH_FIRST))
    if doubt and not day_first:
        raise InputError(f"{doubt} could have the day or the month first; {remedy}")
    return "dmy"


def _zone_of(tables: list[Timed]) -> ZoneInfo | None:
    """The zone that the tables name or that their offsets show, if they have any."""
    zone = next(_zones_shown(tables), None)
    if zone is None and any(timed.has(_FORM == int(Form.NUMBER)) for timed in tables):
        zone = ZoneInfo("UTC")
    for timed in tables if zone else ():
        if timed.has(pl.col("offset").is_null() & (_FORM != int(Form.NUMBER))):
            timed.notes.append(
                f"{timed.table.name}: some times of this run have a zone, so those that have none "
                f"were read in the same ({zones.describe(zone)}); if not so, set --timezone."
            )
    return zone


def _zones_shown(tables: list[Timed]) -> Iterator[ZoneInfo]:
    for timed in tables:
        dtypes = [column.dtype for column in timed.columns.values()]
        names = [getattr(timed.table.zone, "key", None)]
        names += [dtype.time_zone for dtype in dtypes if isinstance(dtype, pl.Datetime)]
        yield from (ZoneInfo(name) for name in names if name)
        if timed.has(pl.col("offset").is_not_null()):
            wall = pl.when(_FORM == int(Form.CLOCK)).then(clocks.UNDATED).otherwise(_WALL)
            found = pl.concat(
                found.select("offset", instant=wall - pl.col("offset"))
                for found in timed.stamps.values()
            )
            if (found := found.drop_nulls()).height:
                yield zones.zone_of_offsets(found["instant"], found["offset"])


def _date_clocks(tables: list[Timed], zone: ZoneInfo | None) -> None:
    span = None
    for timed in tables:
        if span is None and (starts := _starts(timed, zone, bare=False).drop_nulls()).len():
            span = starts.sort()[0], starts.sort()[-1]
    for place, timed in enumerate(tables):
        if not timed.stamps.keys() - {"date"}:
            continue
        days = timed.stamps.pop("date", None)
        bare = _starts(timed, zone, bare=True)
        starts = _starts(timed, zone, bare=False)
        if days is not None:
            starts = starts.fill_null(_local(days, zone) // DAY * DAY + bare)
            timed.change(partial(_without_bad_dates, days=days))
        undated = bare.set(starts.is_not_null(), None)
        if undated.count():
            if span is None or (place == 0 and not starts.count()):
                day = clocks.UNDATED if span is None else span[0] // DAY * DAY
                undated = clocks.over_midnight(undated) + day
            else:
                ends = timed.stamps.get("latest")
                undated = clocks.near(undated, None if ends is None else ends["wall"], span)
            timed.notes.append(
                f"{timed.table.name}: times without a date were read as one run that starts on "
                f"{moment(undated.drop_nulls().sort()[0]):%Y-%m-%d}."
            )
            starts = starts.fill_null(undated)
        _date_rows(timed, starts)
        if place == 0 and starts.count():
            span = starts.drop_nulls().sort()[0], starts.drop_nulls().sort()[-1]


def _without_bad_dates(found: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    lost = (_FORM == int(Form.CLOCK)) & pl.lit(days["remedy"]).is_not_null()
    remedy = pl.lit("its date cannot be read, so give one such as 2026-03-02")
    return found.with_columns(remedy=pl.when(lost).then(remedy).otherwise("remedy"))


def _local(found: pl.DataFrame, zone: ZoneInfo | None) -> pl.Series:
    """The run's wall clock at each time that has a date."""
    wall = found["wall"].set(found["form"] == int(Form.CLOCK), None)
    return zones.to_wall(wall - _offsets(found), zone).fill_null(wall)


def _offsets(found: pl.DataFrame) -> pl.Series:
    return found["offset"].set(found["form"] == int(Form.NUMBER), 0)


def _starts(timed: Timed, zone: ZoneInfo | None, *, bare: bool) -> pl.Series:
    """Each row's first bare clock time; or its start as its dated times tell it."""
    starts = pl.repeat(None, len(timed.table.lines), dtype=pl.Int64, eager=True)
    for name, found in timed.stamps.items():
        if name != "date":
            clock = found["wall"].set(found["form"] != int(Form.CLOCK), None)
            starts = starts.fill_null(clock if bare else _local(found, zone))
    return starts


def _date_rows(timed: Timed, starts: pl.Series) -> None:
    for name, found in timed.stamps.items():
        dated = clocks.beside(found["wall"], starts, name)
        is_clock = (found["form"] == int(Form.CLOCK)).fill_null(False)
        timed.stamps[name] = found.with_columns(wall=dated.zip_with(is_clock, found["wall"]))


def _place(timed: Timed, zone: ZoneInfo | None) -> None:
    """Turn wall-clock times into instants, minding the hours that a clock change touches."""
    start, repeated = None, 0
    for name, found in timed.stamps.items():
        exact = found["wall"] - _offsets(found)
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
        timed.notes.append(
            f"{timed.table.name}: {repeated:,} of its times fall in an hour that {zone} has twice. "
            "Each was read as the first, unless the order of times shows the second; "
            "offsets such as -05:00 leave no doubt."
        )
