"""Read a whole number for each of a matrix's riders or drivers, such as their seats."""

import os
import re
from collections.abc import Sequence

import numpy as np

from jitney._errors import InputError
from jitney.files import cells, values
from jitney.files.formats.unpacking import FilePath
from jitney.files.matrix.grids import is_name, read_grid
from jitney.files.schema.titles import key

_Row = tuple[int, list[str]]
"""A line's number and its cells."""

_COUNT_TITLES = ("seats", "legs", "minseats", "minlegs", "capacity", "count")


def read_counts(
    path: FilePath, names: Sequence[str] | None = None, *, encoding: str | None = None
) -> np.ndarray:
    """A row or a column of counts. If they and the matrix have names, in the order of `names`."""
    name = os.fspath(path)
    grid, _ = read_grid(path, "counts", encoding)
    columns = [text.fill_null("") for c in grid.cells if (text := cells.text(c)).count()]
    rows = [(line, list(row)) for line, *row in zip(grid.lines, *columns, strict=True)]
    header, rows = _below_header([row for row in rows if any(row[1])], names)
    if not rows:
        raise InputError(f"{name} has no numbers; give one whole number on each line")
    label, count = _choose_columns(header, rows, names, name)
    counts = [_count(row[count], f"{name}, line {line}") for line, row in rows]
    if names is not None and label is not None:
        counts = [counts[place] for place in _places(rows, label, names, name)]
    return np.array(counts, dtype=np.int64)


def _is_count(cell: str) -> bool:
    return bool(re.search(r"\d", cell)) and not is_name(cell)


def _below_header(rows: list[_Row], names: Sequence[str] | None) -> tuple[list[str], list[_Row]]:
    """The header and one row for each count, whichever way the file runs."""
    titled = [n for n, (_, row) in enumerate(rows[:20]) if set(map(key, row)) & {*_COUNT_TITLES}]
    top = titled[0] if titled else 0
    while top < len(rows) and not any(map(_is_count, rows[top][1])):
        top += 1
    above = [row for _, row in rows[:top] if any(map(is_name, row))]
    header, rows = above[-1] if above else [], rows[top:]
    if len(rows) > 1 and any(map(values.is_total, rows[-1][1])):
        rows = rows[:-1]
    if len(rows) == 2 and names and len(names) > 2 and set(rows[0][1]) == set(names):
        header, rows = rows[0][1], rows[1:]
    if len(rows) != 1 or any(map(is_name, rows[0][1])) or (titled and all(header[1:2])):
        return header, rows
    line, counts = rows[0]
    while not counts[-1]:
        counts.pop()
    if len(counts) > 1 and len(header) >= len(counts) and all(header[: len(counts)]):
        return [], [(line, [label, count]) for label, count in zip(header, counts, strict=False)]
    return [], [(line, [count]) for count in counts]


def _choose_columns(
    header: list[str], rows: list[_Row], names: Sequence[str] | None, name: str
) -> tuple[int | None, int]:
    """The column of names, if there is one, and the column of counts."""
    columns = dict(enumerate(zip(*(row for _, row in rows), strict=True)))
    columns = {place: column for place, column in columns.items() if any(column)}
    titled = [place for place, title in enumerate(header) if key(title) in _COUNT_TITLES]
    numeric = [
        place for place, column in columns.items() if 2 * sum(map(_is_count, column)) >= len(column)
    ]
    if len(titled) != 1 and len(numeric) > 2:
        raise InputError(
            f"{name} has several columns of numbers; keep a name and a count on each line"
        )
    if len(titled) > 1:
        raise InputError(f"{name} has several columns of counts; give each a file of its own")
    count = (titled or numeric or list(columns))[-1]
    known = set(names or ())
    others = [place for place in columns if place != count]
    label = max(others, key=lambda place: len(known.intersection(columns[place])), default=None)
    return label, count


def _count(cell: str, place: str) -> int:
    try:
        number = values.number(cell)
    except ValueError:
        number = -1
    if not 0 <= number < 2**53 or number != int(number):
        raise InputError(f"{place}: {values.shown(cell)} is no count; give a whole number from 0")
    return int(number)


def _places(rows: list[_Row], column: int, names: Sequence[str], name: str) -> list[int]:
    places: dict[str, int] = {}
    known = set(names)
    for place, (line, row) in enumerate(rows):
        label = row[column]
        if label in places or label not in known:
            fault = "is named twice" if label in places else "is not a name in the matrix"
            raise InputError(f"{name}, line {line}: {values.shown(label)} {fault}; correct it")
        places[label] = place
    for label in names:
        if label not in places:
            raise InputError(f"{name} has no count for {values.shown(label)}; add a line for it")
    return [places[label] for label in names]
