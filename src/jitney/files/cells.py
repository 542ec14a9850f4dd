"""Whole columns of values. Clean ones are read by polars, the rest once for each spelling."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import polars as pl

from jitney.files import values
from jitney.files.formats.frames import as_text

_BLANKS = " \t\n\r\x00\x0b\x0c\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_THOUSANDS = r"^\D*[1-9]\d{0,2}(\.\d{3})+\D*$"


class Parsed(NamedTuple):
    values: pl.Series
    """Null where the cell is empty or cannot be read."""
    remedies: pl.Series | None = None
    """What to write instead, for each cell that cannot be read."""


def text(column: pl.Series) -> pl.Series:
    """Any column as trimmed text, null where it is empty."""
    if column.dtype.is_float():
        column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif column.dtype == pl.Duration:
        column = column.dt.total_seconds().cast(pl.String)
    elif column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary):
        items = (
            v.decode(errors="replace") if isinstance(v, bytes) else v for v in column.to_list()
        )
        column = pl.Series(column.name, [as_text(item) for item in items], dtype=pl.String)
    column = column.cast(pl.String).str.strip_chars(_BLANKS)
    if column.str.len_bytes().sum() != column.str.len_chars().sum():
        column = column.str.normalize("NFC").str.replace_all("\xa0", " ", literal=True)
    if column.str.starts_with('="').any():  # How exports keep Excel from dropping zeros.
        column = column.str.replace(r'^="([^"]*)"$', "$1")
    return column.set(column == "", None) if (column == "").any() else column


def filled(column: pl.Series) -> pl.Series:
    """As `text`, and null also for NA, null, - and the like."""
    column = text(column)
    absent = column.str.to_lowercase().is_in(list(values.ABSENT))
    return column.set(absent, None) if absent.any() else column


def first(mask: pl.Series) -> int | None:
    """The first row in which a condition holds."""
    rows = mask.arg_true()
    return rows[0] if len(rows) else None


def each(column: pl.Series, read: Callable[[str], Any], dtype: Any) -> Parsed:
    """Apply a reader of `values` to a column of text."""
    spellings = column.drop_nulls().unique()
    results, remedies = [], []
    for spelling in spellings:
        try:
            result, remedy = read(spelling), None
        except ValueError as error:
            result, remedy = None, str(error)
        results.append(result)
        remedies.append(remedy)
    lookup = pl.DataFrame(
        {"text": spellings, "value": results, "remedy": remedies},
        schema={"text": pl.String, "value": dtype, "remedy": pl.String},
    )
    found = column.to_frame("text").join(lookup, on="text", how="left", maintain_order="left")
    return Parsed(found["value"], found["remedy"] if any(remedies) else None)


def degrees(column: pl.Series) -> Parsed:
    if (plain := _plain(column)) is not None:
        return Parsed(plain.fill_nan(None))
    column = filled(column)
    plain = column.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    rest = each(column.set(plain.is_not_null(), None), values.degrees, pl.Float64)
    return Parsed(plain.fill_null(rest.values).fill_nan(None), rest.remedies)


def numbers(column: pl.Series, separator: str | None = None) -> Parsed:
    """Numbers with either decimal mark. The other cells, or the separator, settle 1,234."""
    grouped = separator == ";" and _may_group_with_points(column)
    if not grouped and (plain := _plain(column)) is not None:
        return Parsed(plain.fill_nan(None))
    column = filled(column)
    mark = _decimal_mark(column, separator)
    plain = column
    if mark == "," or (grouped and not mark):
        plain = plain.set(plain.str.contains(".", literal=True), None)
    if mark == ",":
        plain = plain.str.replace(",", ".", literal=True)
    plain = plain.cast(pl.Float64, strict=False)
    others = column.set(plain.is_not_null(), None)
    rest = each(others, partial(values.number, mark=mark), pl.Float64)
    return Parsed(plain.fill_null(rest.values).fill_nan(None), rest.remedies)


def _may_group_with_points(column: pl.Series) -> bool:
    """Whether whole numbers stand beside ones such as 2.000, and no other has a point."""
    dotted = column.filter(column.str.contains(".", literal=True))
    return 0 < len(dotted) < column.count() and dotted.str.contains(_THOUSANDS).all()


def _plain(column: pl.Series) -> pl.Series | None:
    """The column as floats, if every cell is empty or a plain number."""
    if column.dtype != pl.String and not column.dtype.is_numeric():
        return None
    plain = column.cast(pl.Float64, strict=False)
    return plain if plain.null_count() == column.null_count() else None


def _decimal_mark(column: pl.Series, separator: str | None) -> str | None:
    def proves(mark: str, other: str) -> bool:
        decimal = rf"{mark}(\d{{1,2}}|\d{{4,}})([^\d.,]|$)|(^|[^\d.,])(0|\d{{4,}})?{mark}\d+\D*$"
        return column.str.contains(rf"{decimal}|{other}\d{{3}}[.,]\d").any()

    point, comma = proves(r"\.", ","), proves(",", r"\.")
    if point != comma:
        return "." if point else ","
    return "," if separator == ";" and not point and column.str.contains(",").any() else None


def is_yes_or_no(text: pl.Series) -> bool:
    """Whether a column of text has cells, and each is one or the other."""
    words = text.drop_nulls().unique().str.to_lowercase()
    return bool(len(words)) and words.is_in(list(values.SWITCHES)).all()
