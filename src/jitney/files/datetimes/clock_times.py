"""Give a day to bare clock times, so that a run can pass midnight."""

from zoneinfo import ZoneInfo

import polars as pl

from jitney.files.datetimes.columns import TimeColumns, dated_walls
from jitney.files.datetimes.parsing import DAY, HOUR, Form, moment
from jitney.files.datetimes.vectorised import is_form

UNDATED = 10_957 * DAY
"""The day of a run that has no date anywhere: 2000-01-01."""

AS_ONE_RUN = "times without a date were read as one run"
_QUIET = 6 * HOUR
_LONGEST_OVERNIGHT = 16 * HOUR
_LONGEST_LEAD = 22 * HOUR
_USUAL_SHIFT = 12 * HOUR
_LEADS = {"requested": 20 * HOUR, "announced": 20 * HOUR, "cancelled": 12 * HOUR}

Span = tuple[int, int]
"""The first and the last start of a run, on its wall clock."""


def date_clocks(tables: list[TimeColumns], zone: ZoneInfo | None) -> None:
    """Date each row by its own dates, else by the riders' (who come first), else by any."""
    _date_elapsed(tables, zone)
    dated = [_dated_starts(times, zone) for times in tables]
    span = next(filter(None, map(_span, dated)), None)
    for place, (times, starts) in enumerate(zip(tables, dated, strict=True)):
        bare = _first_clocks(times).set(starts.is_not_null(), None)
        if bare.count():
            bare = _give_a_day(times, bare, span, leads=place == 0 and not starts.count())
            starts = starts.fill_null(bare)
        firsts = _first_clocks(times)
        for name, found in times.parsed.items():
            walls = pl.lit(_beside(found["wall"], starts, firsts, name))
            walls = pl.when(is_form(Form.CLOCK)).then(walls).otherwise("wall")
            times.parsed[name] = found.with_columns(wall=walls)
            if name == "earliest":  # The rest of a booking follows its pickup, not its request.
                starts = (
                    dated_walls(found, zone).fill_null(times.parsed[name]["wall"]).fill_null(starts)
                )
        if place == 0:
            span = _span(starts) or span


def _date_elapsed(tables: list[TimeColumns], zone: ZoneInfo | None) -> None:
    """Count from midnight on the row's date, or else on the run's first day."""
    elapsed = is_form(Form.ELAPSED)
    if not (concerned := [times for times in tables if times.has(elapsed)]):
        return
    walls = (dated_walls(found, zone) for times in tables for found in times.parsed.values())
    first = (_span(pl.concat(walls)) or [UNDATED])[0]
    for times in concerned:
        days = times.parsed.get("date")
        midnight = pl.lit(first if days is None else days["wall"]) // DAY * DAY
        wall = pl.when(elapsed).then(pl.col("wall") + midnight).otherwise("wall")
        form = pl.when(elapsed).then(int(Form.DATED)).otherwise("form")
        times.parsed = {n: f.with_columns(wall=wall, form=form) for n, f in times.parsed.items()}
        if days is None:
            times.note(f"plain numbers count from midnight on {moment(first):%Y-%m-%d}.")


def _span(starts: pl.Series) -> Span | None:
    order = starts.drop_nulls().sort()
    return (order[0], order[-1]) if len(order) else None


def _first_of(times: TimeColumns, columns: list[pl.Series]) -> pl.Series:
    firsts = pl.repeat(None, len(times.table.lines), dtype=pl.Int64, eager=True)
    for column in columns:
        firsts = firsts.fill_null(column)
    return firsts


def _first_clocks(times: TimeColumns) -> pl.Series:
    clock = pl.when(is_form(Form.CLOCK)).then("wall")
    return _first_of(times, [found.select(clock).to_series() for found in times.parsed.values()])


def _dated_starts(times: TimeColumns, zone: ZoneInfo | None) -> pl.Series:
    """Each row's start as far as its own cells date it. This uses up a `date` column."""
    days = times.parsed.pop("date", None)
    starts = _first_of(times, [dated_walls(found, zone) for found in times.parsed.values()])
    if days is None:
        return starts
    unknown = days["remedy"].is_not_null()
    if days["wall"].drop_nulls().n_unique() > 1:  # An empty cell could be any of the days.
        unknown |= days["wall"].is_null() & starts.is_null()
    lost = is_form(Form.CLOCK) & pl.lit(unknown)
    remedy = pl.when(lost).then(pl.lit("its date cannot be read, so give one such as 2026-03-02"))
    times.change(lambda found: found.with_columns(remedy=remedy.otherwise("remedy")))
    return (days["wall"] // DAY * DAY + _first_clocks(times)).fill_null(starts)


def _give_a_day(
    times: TimeColumns, clocks: pl.Series, span: Span | None, *, leads: bool
) -> pl.Series:
    if span is None:
        starts = _over_midnight(clocks) + UNDATED
    elif leads:
        starts = _over_midnight(clocks) + span[0] // DAY * DAY
        if (own := _span(starts)) and span[0] - own[1] > _USUAL_SHIFT:
            starts += DAY  # The drivers set out the evening before.
    else:
        ends = times.parsed.get("latest")
        starts = _near(clocks, None if ends is None else ends["wall"], span)
    first = moment(starts.drop_nulls().sort()[0])
    times.note(f"{AS_ONE_RUN}, from {first:%Y-%m-%d %H:%M}.")
    return starts


def _over_midnight(clocks: pl.Series) -> pl.Series:
    """Move the small hours to the next day if the times gather around midnight."""
    order = clocks.drop_nulls().unique().sort()
    gaps = order.diff().fill_null(0)
    widest = gaps.arg_max() or 0
    if order[0] + DAY - order[-1] < _QUIET <= gaps[widest] and order[-1] < DAY:
        return clocks + (clocks < order[widest]).cast(pl.Int64) * DAY
    return clocks


def _near(start: pl.Series, end: pl.Series | None, span: Span) -> pl.Series:
    """Put each start inside the run's span, or else on the day when its shift is closest."""
    opens, closes = span
    length = _USUAL_SHIFT if end is None else _length(start, end).fill_null(_USUAL_SHIFT)
    after = opens + (start - opens) % DAY
    before = after - DAY
    return after.zip_with((after - closes <= opens - (before + length)) | (after <= closes), before)


def _length(start: pl.Series, end: pl.Series) -> pl.Series:
    """From one clock time to the next. An end written as 24:00 or later says which day it is."""
    return (end - start).zip_with((end >= DAY) & (end >= start), (end - start) % DAY)


def _beside(clock: pl.Series, start: pl.Series, first: pl.Series, column: str) -> pl.Series:
    """Date one of a row's times by the row's start. `first` is its first clock time."""
    if column in _LEADS:
        opens = start - _LEADS[column]
        return opens + (clock - opens) % DAY
    opens = first.zip_with((first % DAY == start % DAY).fill_null(False), start % DAY)
    ahead = _length(opens, clock)
    # An end a little before its start is a mistake to report, not a trip of 23 hours.
    longest = _LONGEST_LEAD if column == "earliest" else _LONGEST_OVERNIGHT
    mistaken = (ahead > longest) & (clock < start % DAY) & (clock > 0)
    return start + ahead - mistaken.cast(pl.Int64) * DAY
