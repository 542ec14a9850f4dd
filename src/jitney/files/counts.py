"""Read a whole number for each of a matrix's riders or drivers, such as their seats."""

import os
from collections.abc import Sequence

import numpy as np

from jitney._errors import InputError
from jitney.files import cells, raw, values
from jitney.files.sheets import is_name, read_grid

_Row = tuple[int, list[str]]
"""A line's number and its filled cells."""


def read_counts(
    path: raw.Path, names: Sequence[str] | None = None, *, encoding: str | None = None
) -> np.ndarray:
    """A row or a column of counts. If they and the matrix have names, in the order of `names`."""
    name = os.fspath(path)
    grid, _ = read_grid(path, "counts", encoding)
    table = zip(*(cells.text(column) for column in grid.cells), strict=True)
    rows = [
        (line, [cell for cell in row if cell]) for line, row in zip(grid.lines, table, strict=True)
    ]
    rows = _downwards([row for row in rows if row[1]], names)
    if not rows:
        raise InputError(f"{name} has no numbers; give one whole number on each line")
    for line, row in rows:
        if len(row) != len(rows[0][1]) or len(row) > 2:
            raise InputError(f"{name}, line {line}: give each line a count, or a name and a count")
    counts = [_count(row[-1], f"{name}, line {line}") for line, row in rows]
    if names is None or len(rows[0][1]) == 1:
        return np.array(counts, dtype=np.int64)
    return np.array([counts[place] for place in _places(rows, names, name)], dtype=np.int64)


def _downwards(rows: list[_Row], names: Sequence[str] | None) -> list[_Row]:
    """One row for each count, without a title or header, whichever way the file runs."""
    top = next((place for place, (_, row) in enumerate(rows) if not is_name(row[-1])), len(rows))
    above, rows = rows[top - 1][1] if top else [], rows[top:]
    if len(rows) == 2 and names and set(rows[0][1]) == set(names):
        above, rows = rows[0][1], rows[1:]
    if len(rows) != 1 or any(map(is_name, rows[0][1])):
        return rows
    line, counts = rows[0]
    if len(above) == len(counts) > 1 and not (names and list(names) == counts[:1]):
        return [(line, [label, count]) for label, count in zip(above, counts, strict=True)]
    return rows if names and len(names) == 1 else [(line, [count]) for count in counts]


def _count(cell: str, place: str) -> int:
    try:
        number = values.number(cell)
    except ValueError:
        number = -1
    if not 0 <= number < 2**53 or number != int(number):
        raise InputError(f"{place}: {values.shown(cell)} is no count; give a whole number from 0")
    return int(number)


def _places(rows: list[_Row], names: Sequence[str], name: str) -> list[int]:
    places: dict[str, int] = {}
    known = set(names)
    for place, (line, (label, _)) in enumerate(rows):
        if label in places or label not in known:
            fault = "is named twice" if label in places else "is not a name in the matrix"
            raise InputError(f"{name}, line {line}: {values.shown(label)} {fault}; correct it")
        places[label] = place
    for label in names:
        if label not in places:
            raise InputError(f"{name} has no count for {values.shown(label)}; add a line for it")
    return [places[label] for label in names]
