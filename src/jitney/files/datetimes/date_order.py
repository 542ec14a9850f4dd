"""Decide whether 03/04/2026 has the day or the month first, or say that only the user can."""

from datetime import date

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import DAY, Form
from jitney.files.datetimes.vectorised import is_form
from jitney.files.schema.titles import key
from jitney.files.values import shown

_DAY_FIRST, _MONTH_FIRST = pl.col("wall"), pl.col("month_first")
_EITHER = is_form(Form.SLASHED) | is_form(Form.AM_PM) | is_form(Form.DOTTED)
_DOUBTFUL = _EITHER & ~is_form(Form.DOTTED) & _DAY_FIRST.ne(_MONTH_FIRST)
_US_EXPORTS = {"tripstarttimestamp", "tpeppickupdatetime", "lpeppickupdatetime"}
_REMEDY = "set --date-order to dmy (day first) or mdy (month first)"
_SHORT_DATE = r"^(?:\D+ )?(\d\d[-/.]\d\d?[-/.]\d\d)(?:[ T,]|$)"
_RECENT_YEARS = 5


def order_dates(tables: list[TimeColumns], order: str | None) -> None:
    """Leave each date's one reading in `wall`."""
    concerned = [times for times in tables if times.has(_EITHER)]
    if not concerned:
        return
    if not order:
        _refuse_year_first(concerned)
    chosen = order or _evident_order(tables)
    wall = pl.when(_EITHER & (chosen == "mdy")).then(_MONTH_FIRST).otherwise(_DAY_FIRST)
    part = "month" if chosen == "mdy" else "day"
    wrong = pl.lit(f"write the {part} first, or change --date-order")
    remedy = pl.when(_EITHER & wall.is_null()).then(wrong).otherwise("remedy")
    for times in concerned:
        times.change(lambda found: found.with_columns(wall=wall, remedy=remedy))
        if not order:
            times.note(f"read dates with the {part} first (see --date-order).")


def _refuse_year_first(tables: list[TimeColumns]) -> None:
    """26/03/02 may be in 2026. Stop if that brings the dates far closer together, or to today."""
    columns = [
        (times, cells.text(times.columns[name])) for times in tables for name in times.parsed
    ]
    short = [(times, text.str.extract(_SHORT_DATE)) for times, text in columns]
    written = pl.concat([dates.drop_nulls().unique() for _, dates in short])
    written = written.str.replace_all(r"\D", "-")
    first = written.str.to_date("%y-%m-%d", strict=False)
    if first.is_empty() or first.null_count():
        return
    firsts, lasts = first.dt.year().sort(), (written.str.tail(2).cast(pl.Int64) + 2000).sort()
    days, now = first.cast(pl.Int64).sort(), date.today().year
    closer = lasts[0] != lasts[-1] and firsts[0] == firsts[-1]
    closer |= lasts[-1] - lasts[0] > 1 and days[-1] - days[0] < 366
    if closer or (abs(firsts[-1] - now) <= 1 and abs(lasts[-1] - now) > _RECENT_YEARS):
        times, dates = next(pair for pair in short if pair[1].count())
        row = cells.first(dates.is_not_null()) or 0
        raise InputError(
            f"{times.table.place(row)}: {shown(dates[row])} could have the year first or last; "
            f"write years with four digits, or if the year is last, {_REMEDY}"
        )


def _evident_order(tables: list[TimeColumns]) -> str:
    day_first = _example(tables, _EITHER & _MONTH_FIRST.is_null())
    month_first = _example(tables, _EITHER & _DAY_FIRST.is_null())
    if day_first and month_first:
        raise InputError(
            f"{day_first} has the day first, but {month_first} has the month first; {_REMEDY}"
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    if not (doubt := _example(tables, _DOUBTFUL)):
        return "dmy"
    if _US_EXPORTS & {key(column.name) for times in tables for column in times.columns.values()}:
        return "mdy"
    doubt += " could have the day or the month first"
    if not _is_one_american_day(tables):
        raise InputError(f"{doubt}; {_REMEDY}")
    tables[0].notes.append(f"{doubt}. Its AM/PM suggests the month; to be sure, {_REMEDY}.")
    return "mdy"


def _example(tables: list[TimeColumns], condition: pl.Expr) -> str | None:
    return next((example for times in tables for example in times.examples(condition)), None)


def _is_one_american_day(tables: list[TimeColumns]) -> bool:
    """With one date in all, a wrong guess misnames the day but moves no time against another."""
    found = pl.concat(found for times in tables for found in times.parsed.values())
    dated = found.filter(~is_form(Form.CLOCK))
    return dated.select(is_form(Form.AM_PM).all() & ((_DAY_FIRST // DAY).n_unique() == 1)).item()
