"""Whole columns of times, as frames with the fields of `ParsedTime`."""

import re
from functools import partial
from typing import Any

import polars as pl

from jitney.files import cells
from jitney.files.datetimes import parsing
from jitney.files.datetimes.parsing import FIRST, LAST, Form

PARSED = pl.Struct(dict.fromkeys(parsing.ParsedTime._fields, pl.Int64))
_FIELDS: dict[str, Any] = {**PARSED.to_schema(), "number": pl.Float64, "remedy": pl.String}
_OFFSET = r"(Z|[+-]\d\d:\d\d)$"
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1\d{4} \d\d?:\d\d(:\d\d)?( [AP]M)?")


def is_form(form: Form) -> pl.Expr:
    return pl.col("form") == int(form)


def parse_column(column: pl.Series, *, has_unit: bool = False) -> pl.DataFrame:
    """Also `number` for a plain number, and `remedy` for a cell that cannot be read.

    Unless numbers have a unit, a column of 0830 or 8.30 holds clock times.
    """
    if isinstance(column.dtype, pl.Datetime):
        wall = column.dt.replace_time_zone(None).dt.epoch("us")
        offset = wall - column.dt.epoch("us") if column.dtype.time_zone else None
        if (wall.is_between(FIRST, LAST)).all():
            return _frame(wall, Form.DATED, wall=wall, offset=offset)
        column = column.dt.to_string("iso:strict")
    if column.dtype == pl.Duration:
        return _frame(column, Form.CLOCK, wall=column.dt.total_microseconds())
    if column.dtype.is_numeric():
        number = column.cast(pl.Float64).fill_nan(None)
        if not (number > 1e11).any():  # Larger ones may spell a date.
            return _frame(number, Form.NUMBER, number=number)
    if column.dtype == pl.String and (wall := _iso(column)).null_count() == column.null_count():
        return _frame(wall, Form.DATED, wall=wall)
    column = cells.filled(column)
    found = _frame(column.clear(len(column)), Form.DATED)
    for read in (_read_iso, _read_year_last, partial(_read_numbers, has_unit=has_unit), _read_any):
        if column.null_count() == len(column):
            break
        part = read(column)
        found = pl.DataFrame([old.fill_null(part[old.name]) for old in found])
        column = column.set(part["form"].is_not_null(), None)
    return found


def _frame(present: pl.Series, form: Form, **fields: pl.Series | None) -> pl.DataFrame:
    given: dict[str, Any] = {"form": pl.when(pl.first().is_not_null()).then(int(form))}
    given |= {name: pl.lit(values) for name, values in fields.items() if values is not None}
    columns = {name: given.get(name, pl.lit(None)).cast(kind) for name, kind in _FIELDS.items()}
    return present.to_frame("present").with_columns(**columns).drop("present")


def _iso(column: pl.Series) -> pl.Series:
    """Microseconds of the cells that are written like the first, if that is ISO 8601."""
    first = column.drop_nulls().first()
    sample = first if isinstance(first, str) else ""
    clock = "%H:%M" if len(sample) == 16 else "%H:%M:%S" if len(sample) == 19 else "%H:%M:%S%.f"
    return _walls(column, f"%Y-%m-%d{'T' if 'T' in sample else ' '}{clock}")


def _read_iso(column: pl.Series) -> pl.DataFrame:
    suffix = column.str.slice(-6).str.extract(_OFFSET)
    wall = _iso(column.str.strip_suffix(suffix.fill_null("")))
    offsets = cells.each(suffix, lambda text: parsing.parse(f"0:00{text}").offset, pl.Int64)
    if offsets.remedies is not None:
        wall = wall.set(offsets.remedies.is_not_null(), None)
    return _frame(wall, Form.DATED, wall=wall, offset=offsets.values.set(wall.is_null(), None))


def _read_year_last(column: pl.Series) -> pl.DataFrame:
    """A shortcut for the usual exports: the cells that are written like the first."""
    found = _YEAR_LAST.fullmatch(str(column.drop_nulls().first()))
    if not found:
        return _frame(column.clear(len(column)), Form.DATED)
    mark, seconds, half = found.groups()
    clock = ("%I:%M" if half else "%H:%M") + (":%S" if seconds else "") + (" %p" if half else "")
    wall, month_first = (
        _walls(column, f"{first}{mark}{second}{mark}%Y {clock}")
        for first, second in (("%d", "%m"), ("%m", "%d"))
    )
    form = Form.DOTTED if mark == "." else Form.AM_PM if half else Form.SLASHED
    return _frame(wall.fill_null(month_first), form, wall=wall, month_first=month_first)


def _walls(column: pl.Series, layout: str) -> pl.Series:
    wall = column.str.to_datetime(layout, time_unit="us", strict=False, cache=False).dt.epoch("us")
    return wall.set(~wall.is_between(FIRST, LAST), None)


def _read_numbers(column: pl.Series, *, has_unit: bool) -> pl.DataFrame:
    """Plain numbers, but for those that spell a date (202603020830) or a clock time (8.30)."""
    compact = column.str.contains(r"^20\d\d[01]\d[0-3]\d([0-2]\d([0-5]\d){1,2})?$")
    digits = column.set(~compact, None).str.pad_end(14, "0")
    wall = _walls(digits, "%Y%m%d%H%M%S")
    number = column.set(compact, None).str.replace(",", ".").cast(pl.Float64, strict=False)
    clocks = column.str.contains(r"^(([1-9]|[012]\d)\.|[012]\d)[0-5]\d$").all() or (
        column.str.contains(r"^[012]?\d[0-5]\d$").all() and column.str.starts_with("0").any()
    )
    if clocks and not has_unit:
        number = number.clear(len(number))
    dated, plain = _frame(wall, Form.DATED, wall=wall), _frame(number, Form.NUMBER, number=number)
    return pl.DataFrame([field.fill_null(plain[field.name]) for field in dated])


def _read_any(column: pl.Series) -> pl.DataFrame:
    parsed = cells.each(column, lambda text: parsing.parse(text)._asdict(), PARSED)
    return parsed.values.struct.unnest().with_columns(
        number=pl.lit(None, pl.Float64),
        remedy=pl.lit(None, pl.String) if parsed.remedies is None else parsed.remedies,
    )
