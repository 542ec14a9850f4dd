"""Times that are plain numbers: Excel's days, time since 1970, or what `--time-unit` says."""

import re

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import DAY, FIRST, LAST, REMEDY, SECOND, Form
from jitney.files.datetimes.vectorised import is_form
from jitney.files.values import UNITS

_NUMBER = pl.col("number")
_EXCEL_EPOCH = -25_569 * DAY
_SMALL = 1e8
"""No date of our time is so few seconds from 1970."""
_ASK = (
    "set --time-unit to seconds, minutes or hours (from midnight), "
    "or to clock (730 or 7.3 for 07:30)"
)


def read_numbers(tables: list[TimeColumns], unit: str | None) -> None:
    """Give each plain number a `wall`, or stop if its unit is in doubt."""
    doubts = []
    for times in tables:
        days = times.parsed.pop("date", None)
        if times.has(is_form(Form.NUMBER)):
            doubts.append(_read_table(times, unit))
        elif unit is None:
            _note_clocks(times)
        if days is not None:
            times.parsed["date"] = _as_excel_days(days)
    if any(doubts) and None not in doubts:  # Else the other table's numbers show the unit.
        raise InputError(f"{next(filter(None, doubts))} is a plain number, not a time; {_ASK}")


def _read_table(times: TimeColumns, unit: str | None) -> str | None:
    """Returns a cell if the unit is in doubt, None if it is plainly seconds, and else ""."""
    found = pl.concat(times.parsed.values()).drop_nulls("form")
    numbers = found["number"].drop_nulls()
    small = numbers.filter(numbers.is_between(0, _SMALL))
    doubt: str | None = ""
    if times.table.in_file and _are_excel_days(numbers, unit):
        times.change(_as_excel_days)
        times.note("read times that are numbers as Excel's days.")
        return doubt
    if unit:
        dotted = bool((small < 48).all())
        times.change(lambda column: _in_unit(column, unit, dotted=dotted))
    elif times.table.of_objects:
        pass
    elif 2 * len(small) <= len(found) and (found["form"] == int(Form.CLOCK)).any():
        times.change(lambda column: _with_wall(column, pl.lit(None), Form.NUMBER, _NUMBER < _SMALL))
    elif 2 * len(small) > len(found):
        times.note(f"read times that are numbers as seconds since 1970; if they are not, {_ASK}.")
        if times.table.in_file and (small > 0).any():
            doubt = next(times.examples(_NUMBER > 0)) if _in_doubt(small) else None
    elif times.table.in_file:
        times.note("read times that are numbers as time since 1970 (UTC).")
    times.change(_since_1970)
    return doubt


def _note_clocks(times: TimeColumns) -> None:
    """1030 and 7.25 were read as clock times, but could be minutes and hours."""
    for name, found in times.parsed.items():
        if (row := cells.first(found["form"] == int(Form.CLOCK))) is not None:
            cell = str(times.columns[name][row]).strip()
            if re.fullmatch(r"[1-9][\d.]+", cell):
                times.note(f"read {cell} as a clock time; if it is none, set --time-unit.")
                return


def _in_doubt(small: pl.Series) -> bool:
    """Whether they could be clock times or minutes of two days, or else Excel's dates."""
    return (small <= 2880).all() or small.is_between(43_000, 48_000).all()


def _are_excel_days(numbers: pl.Series, unit: str | None) -> bool:
    """Days of this century or, unless a unit is given, parts of a day."""
    usual = numbers.is_between(36_526, 73_050) | (numbers.is_between(0, 1.5) & (unit is None))
    fractions = (numbers != numbers.floor()).any()
    return unit != "seconds" and usual.sum() >= 0.9 * len(numbers) and fractions


def _as_excel_days(found: pl.DataFrame) -> pl.DataFrame:
    wall = (_NUMBER * 86_400).round() * SECOND
    return _with_wall(_with_wall(found, wall, Form.CLOCK, _NUMBER < 2), wall + _EXCEL_EPOCH)


def _in_unit(found: pl.DataFrame, unit: str, *, dotted: bool) -> pl.DataFrame:
    if unit != "clock":
        wall = (_NUMBER * UNITS[unit[0]] * 1000).round() * 1000
        return _with_wall(found, wall, Form.ELAPSED, _NUMBER < _SMALL)
    digits = (_NUMBER * 100).round(6) if dotted else _NUMBER
    valid = (digits % 1 == 0) & (digits % 100 < 60) & (digits < 4800)
    wall = pl.when(valid).then((digits // 100 * 60 + digits % 100) * 60 * SECOND)
    return _with_wall(found, wall, Form.CLOCK, _NUMBER < _SMALL)


def _since_1970(found: pl.DataFrame) -> pl.DataFrame:
    wall = _NUMBER * SECOND
    for least, unit in ((1e11, 1e3), (1e14, 1.0), (1e17, 1e-3)):
        wall = pl.when(_NUMBER.ge(least)).then(_NUMBER * unit).otherwise(wall)
    return _with_wall(found, wall, Form.NUMBER)


def _with_wall(
    found: pl.DataFrame, wall: pl.Expr, form: Form = Form.DATED, which: pl.Expr | bool = True
) -> pl.DataFrame:
    """Use up some of the numbers. One that gives no `wall` gets a remedy."""
    which, wall = _NUMBER.is_not_null() & which, wall.cast(pl.Float64)
    usable = which & (wall.is_between(FIRST, LAST) & _NUMBER.ge(0)).fill_null(False)
    return found.with_columns(
        form=pl.when(usable).then(int(form)).when(~which).then("form"),
        wall=pl.when(usable).then(wall.round().cast(pl.Int64, strict=False)).otherwise("wall"),
        remedy=pl.when(which & ~usable).then(pl.lit(REMEDY)).otherwise("remedy"),
        number=pl.when(~which).then(_NUMBER),
    )
