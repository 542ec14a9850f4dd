"""Times that are not one to a cell: two in a range, or one with its AM or PM in another column."""

import re

import polars as pl

from jitney.files import cells
from jitney.files.datetimes import ranges
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.titles import key
from jitney.files.values import shown

_ENDS = {
    "riders": {"earliest": "latest_pickup", "requested": "latest_pickup"},
    "drivers": {"earliest": "latest", "break_earliest": "break_latest"},
}
_HALF = r"(?i)^[ap]\.? ?m\.?$"
_HOUR = r"(?:^|[ T])(\d\d?)(?:[:.][0-5]\d){1,2}(?: ?- ?\d\d?:[0-5]\d)?$"
_OF_HALVES = re.compile("am(or)?pm|meridie?[ma]")


def split_ranges(choice: ColumnChoice, taken: dict[str, pl.Series]) -> None:
    """Read a range as a window, unless its end has a column of its own."""
    for start, end in _ENDS[choice.what].items():
        if start not in taken or (start == "requested" and "earliest" in taken):
            continue
        column = taken[start]
        if choice.found.get(end, column.name) != column.name or choice.mapping.get(end) == "":
            continue
        found = ranges.split(column)
        if found and (row := cells.first(found.ends.is_not_null())) is not None:
            taken[start], taken[end] = found.starts, found.ends
            choice.note(
                f"read ranges such as {shown(cells.text(column)[row])} in {shown(column.name)} "
                f"as {start} and {end}."
            )


def join_halves(choice: ColumnChoice, taken: dict[str, pl.Series], fields: list[str]) -> None:
    """Give times of twelve hours the AM or PM that stands beside them, or stop."""
    frame = choice.table.frame
    halves = [title for title in choice.unused() if choice.mostly(title, _HALF)]
    if not halves:
        return
    before = dict(zip(frame.columns[1:], frame.columns, strict=False))
    hours = {name: _hours(taken[name]) for name in fields if name in taken}
    hours = {name: own for name, own in hours.items() if own.count()}
    for name, own in hours.items():
        title = taken[name].name
        # One that follows another column of times belongs to that, but may hold for this too.
        beside = [half for half in halves if before.get(half) == title]
        for half in beside or halves:
            marks = cells.filled(frame[half])
            marks = marks.set(~marks.str.contains(_HALF), None)
            row = cells.first(marks.str.contains("^[pP]") != (own == 12))
            is_only = len(hours) == len(halves) == 1 and not (
                half in before and choice.mostly(before[half], r"\d:\d\d")
            )
            if _OF_HALVES.search(key(half)) and (beside or is_only):
                text = cells.filled(taken[name])
                joined = text + " " + marks.fill_null("(AM or PM?)")
                taken[name] = joined.zip_with(own.is_not_null(), text)
                choice.found[f"the AM or PM of {name}"] = half
            elif row is not None:
                raise choice.refusal(
                    f"on line {choice.table.lines[row]}, {shown(title)} is "
                    f"{shown(cells.text(taken[name])[row])} and {shown(half)} is "
                    f"{shown(marks[row])}; if that is its half of the day, put a column called "
                    f"AM/PM right after {shown(title)}, and if not, write AM or PM in each time"
                )


def _hours(column: pl.Series) -> pl.Series:
    """The hour of each time that lacks AM or PM. All null if the column counts 24 hours."""
    hours = cells.filled(column).str.extract(_HOUR).cast(pl.Int64, strict=False)
    return hours if hours.is_between(1, 12).all() else hours.clear(len(hours))
