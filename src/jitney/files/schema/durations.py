"""Columns of durations, whose bare numbers may be in any unit."""

import re
from functools import partial
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.cells import Parsed
from jitney.files.formats.tables import InputTable
from jitney.files.schema import rules
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.fields import FieldSpec

_DURATION = pl.Struct({"seconds": pl.Int64, "factor": pl.Float64})
_NAMES = {"s": "seconds", "m": "minutes", "h": "hours"}
OTHER_UNIT = re.compile(
    r"%|(?<![a-z])(per ?cent(age)?|pct|kms?|mi|miles?|(kilo)?met(er|re)s?|ft|feet|ms|millis\w*|days"
    r"|factor|ratio)\W*$"
)
_MAY_BE_MINUTES = 120


def read_durations(
    table: InputTable, column: pl.Series, spec: FieldSpec, option: str | None
) -> tuple[Parsed, str | None]:
    """Structs of `seconds` and `factor`, and a note if the unit was a guess."""
    text, note = cells.filled(column), None
    unit = _unit_in_title(column) or (option[0] if option and option != "clock" else None)
    if unit is None:
        unit, note = _guess_unit(table, text, spec)
    other = OTHER_UNIT.search(column.name.lower())
    in_meters = unit == "s" and not option and re.search(r"[\W_]m\W*$", column.name.lower())
    row = cells.first(text.str.contains(r"^[\d.,]*[1-9][\d.,]*$"))
    if (other or in_meters) and row is not None:
        unit = None
        note = (
            f"{shown(column.name)} is {text[row]} on line {table.lines[row]}, but {spec.name} is a "
            f"time; pass --columns {spec.name}= to leave the column out, or give times with their "
            f"unit, as in {_example(spec)}."
        )
    if unit is None and not spec.droppable:
        raise InputError(f"{table.name}: {note}")
    found = cells.each(text, partial(_read, spec, unit), _DURATION)
    seconds = found.values.struct.field("seconds")
    if (row := cells.first(text.str.contains(r"^\d+:\d\d$") & seconds.gt(0))) is not None:
        note = note or f"read {column.name} {text[row]} as {seconds[row]:,} seconds."
    return found, note


def _read(spec: FieldSpec, unit: str | None, text: str) -> dict[str, Any]:
    if unit is None and re.fullmatch(r"[\d.,]+", text):
        raise ValueError(f"write its unit, as in {_example(spec)}")
    return rules.duration(spec, unit or "s", text)


def _example(spec: FieldSpec) -> str:
    return "45m, or 1.5x for a factor on the direct time" if spec.has_factor else "5m"


def _unit_in_title(column: pl.Series) -> str | None:
    if column.dtype == pl.Duration:
        return "s"
    found = re.search(r"(min(ute)?s?|sec(ond)?s?|hours?|hrs?)$", key(column.name))
    found = found or re.search(r"(?<=[\W_])[sh](?=\W*$)", column.name.lower())
    return found[0][0] if found else None


def _guess_unit(
    table: InputTable, text: pl.Series, spec: FieldSpec
) -> tuple[str | None, str | None]:
    """Seconds, unless a file has so few of them that only minutes or hours can be meant."""
    bare = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    bare = bare.filter(bare.is_finite() & (bare > 0)).sort()
    if not len(bare):
        return "s", None
    few = table.in_file and spec.usual >= 600 and bare[0] <= _MAY_BE_MINUTES
    if bare[0] * 10 >= spec.usual and not few:
        return "s", None
    said = f"{text.name} {bare[0]:g}"
    remedy = f"write the unit, as in {bare[0]:g}m or {bare[0]:g}s, or set --time-unit"
    if spec.has_factor and 1 <= bare[0] < 10:
        remedy = f"for a factor on the direct time write {bare[0]:g}x, or else {remedy}"
    middle, unit = bare[len(bare) // 2], "h" if spec.usual > 4 * 3600 else "m"
    if not table.in_file or middle >= 60 or spec.usual < 600:
        return "s", f"read {said} as seconds, though minutes may be meant; {remedy}."
    if (bare[-1] < 3 and (bare % 1 != 0).any()) or bare[-1] > (24 if unit == "h" else 240):
        return None, f"{said} is too short to be seconds; {remedy}."
    return (
        unit,
        f"read {said} as {_NAMES[unit]}, since seconds cannot be meant; to be sure, {remedy}.",
    )
