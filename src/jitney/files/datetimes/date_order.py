"""Decide whether 03/04/2026 has the day or the month first, or say that only the user can."""

import polars as pl

from jitney._errors import InputError
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import DAY, Form
from jitney.files.datetimes.vectorised import is_form
from jitney.files.schema.titles import key

_DAY_FIRST, _MONTH_FIRST = pl.col("wall"), pl.col("month_first")
_EITHER = is_form(Form.SLASHED) | is_form(Form.AM_PM) | is_form(Form.DOTTED)
_DOUBTFUL = _EITHER & ~is_form(Form.DOTTED) & _DAY_FIRST.ne(_MONTH_FIRST)
_US_EXPORTS = {"tripstarttimestamp", "tpeppickupdatetime", "lpeppickupdatetime"}
_REMEDY = "set --date-order to dmy (day first) or mdy (month first)"


def order_dates(tables: list[TimeColumns], order: str | None) -> None:
    """Leave each date's one reading in `wall`."""
    concerned = [times for times in tables if times.has(_EITHER)]
    if not concerned:
        return
    chosen = order or _evident_order(tables)
    wall = pl.when(_EITHER & (chosen == "mdy")).then(_MONTH_FIRST).otherwise(_DAY_FIRST)
    part = "month" if chosen == "mdy" else "day"
    wrong = pl.lit(f"write the {part} first, or change --date-order")
    remedy = pl.when(_EITHER & wall.is_null()).then(wrong).otherwise("remedy")
    for times in concerned:
        times.change(lambda found: found.with_columns(wall=wall, remedy=remedy))
        if not order:
            times.note(f"read dates with the {part} first (see --date-order).")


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
