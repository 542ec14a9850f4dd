"""Read a matrix of profits, with or without names on its rows and columns."""

import os
import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.files import cells, raw, values
from jitney.files.columns import key
from jitney.files.counts import read_counts
from jitney.files.grid import HEAD_ROWS, Grid
from jitney.files.numeric import first
from jitney.files.sheets import is_name, read_grid, row_of

__all__ = ["Matrix", "read_counts", "read_matrix"]

_CORNER = re.compile(
    r"((riders?|passengers?|agents?|employees?)(ids?|names?|drivers?|roles?)?"
    r"|id|names?|index|indexlevel0|unnamed0|column1|profits?)"
)


@dataclass(frozen=True)
class Matrix:
    profit: np.ndarray
    """Riders by drivers, with -inf for a forbidden pair."""
    riders: list[str] | None
    drivers: list[str] | None
    notes: list[str]


def read_matrix(path: raw.Path, *, encoding: str | None = None) -> Matrix:
    """An empty cell, or -inf, is a forbidden pair."""
    name = os.fspath(path)
    whole, notes = read_grid(path, "profit", encoding)
    grid = whole.rows(slice(_top(whole), None))
    if grid.cells.height < whole.cells.height:
        notes.append(f"{name}: skipped all above line {grid.lines[0]}.")
    header, labelled = _find_names(grid)
    drivers = _header(grid, labelled) if header else None
    body = grid.rows(slice(int(header), None))
    if labelled:
        body = body.rows(
            ~pl.select(pl.all_horizontal(cells.text(c).is_null() for c in body.cells)).to_series()
        )
    width = body.cells.width
    if drivers is not None:
        width = labelled + len(drivers)
    if not body.cells.height or width == labelled:
        raise InputError(f"{name} has no numbers; give a row of profits for each rider")
    _refuse_ragged(body, width, name)
    riders = cells.text(body.cells.to_series()).to_list() if labelled else None
    profit = _profits(body, range(labelled, width), name)
    if not header and not labelled:
        notes += _doubts(profit, name)
    return Matrix(profit, _checked(riders, "rider", name), _checked(drivers, "driver", name), notes)


def _top(grid: Grid) -> int:
    """The row of the header, or else the first below a title."""
    if grid.has_header:
        return 0
    rows = []
    for place in range(min(grid.cells.height, HEAD_ROWS)):
        row = row_of(grid, place)
        if any(cell and not is_name(cell) for cell in row):
            break
        rows.append(row)
    else:
        return 0
    named = [place for place, row in enumerate(rows) if any(row[1:])]
    if named and 2 * sum(map(bool, rows[named[-1]])) >= sum(map(bool, row)):
        return named[-1]
    titles = [place for place, row in enumerate(rows) if any(row)]
    if grid.cells.width == 1:
        return titles[-1] if titles else 0
    short = bool(titles) and grid.widths is not None and grid.widths[titles[-1]] < len(row)
    if titles and is_name(row[0]) and not short and not _CORNER.fullmatch(key(row[0])):
        return titles[0]  # Not a title, but a rider whom nobody can take.
    return len(rows) if titles or grid.separator is None else 0


def _find_names(grid: Grid) -> tuple[bool, bool]:
    """Whether the first row, and whether the first column, holds names."""
    corner, *across = row_of(grid, 0)
    down = cells.text(grid.cells.to_series()[1 : HEAD_ROWS + 1]).drop_nulls().to_list()
    if not across:
        return grid.has_header or is_name(corner), False
    named_corner = bool(_CORNER.fullmatch(key(corner)))
    named_down = 2 * sum(map(is_name, down)) > len(down)
    across = [cell for cell in across if cell]
    named_across = 2 * sum(map(is_name, across)) > len(across) and (not corner or is_name(corner))
    if grid.has_header or named_across:
        return True, named_down or named_corner or (not corner and bool(down))
    if named_corner or (not corner and (named_down or (_counts_up(across) and _counts_up(down)))):
        return True, True
    return False, is_name(corner) and (named_down or not down)


def _counts_up(labels: list[str]) -> bool:
    """Whether these are the row or column numbers that pandas, R or a spreadsheet writes."""
    return any(
        len(labels) >= 2 + start and labels == [str(start + n) for n in range(len(labels))]
        for start in (0, 1)
    )


def _header(grid: Grid, labelled: bool) -> list[str]:
    names = row_of(grid, 0)
    # R writes no cell above the names of the rows.
    cornerless = grid.widths is not None and grid.widths[0] == len(names) - 1 and names[0]
    names = (
        names[:-1]
        if labelled and cornerless and not _CORNER.fullmatch(key(names[0]))
        else names[labelled:]
    )
    while (
        names
        and not names[-1]
        and not cells.text(grid.cells[1:, labelled + len(names) - 1]).count()
    ):
        names.pop()
    return names


def _refuse_ragged(body: Grid, width: int, name: str) -> None:
    """A missing cell could be any of the row's, so it is not taken for an empty last one."""
    if body.widths is not None and (row := first(body.widths < width)) is not None:
        longest = body.lines[body.widths.arg_max() or 0]
        other = f"line {longest}" if body.widths.max() != body.widths[row] else "the header"
        raise InputError(
            f"{name}, line {body.lines[row]} has {body.widths[row]} cells, but {other} has {width}; "
            "give every row a cell for each driver, empty for a forbidden pair"
        )


def _profits(body: Grid, columns: range, name: str) -> np.ndarray:
    text = pl.concat(body.cells.get_columns()[columns.start : columns.stop], rechunk=True)
    found, remedies = cells.numbers(text, body.separator)
    bad = found == np.inf
    if found.null_count() > text.null_count():
        bad = bad.fill_null(False) | cells.text(text).str.to_lowercase().is_in(["nan", "-nan"])
    if remedies is not None:
        bad = bad.fill_null(False) | remedies.is_not_null()
    if (cell := first(bad)) is not None:
        column, row = divmod(cell, body.cells.height)
        remedy = (remedies is not None and remedies[cell]) or "give a finite number"
        raise InputError(
            f"{name}, line {body.lines[row]}, column {columns[column] + 1} is "
            f"{values.shown(text[cell])}; {remedy}, or leave the cell empty to forbid the pair"
        )
    return found.fill_null(-np.inf).to_numpy().reshape(len(columns), -1).T.copy()


def _checked(names: list[str] | None, what: str, name: str) -> list[str] | None:
    seen = set()
    for place, label in enumerate(names or (), 1):
        if not label:
            raise InputError(f"{name}: {what} number {place} has no name; name all or none")
        if label in seen:
            raise InputError(f"{name} names the {what} {values.shown(label)} twice; rename one")
        seen.add(label)
    return names


def _doubts(profit: np.ndarray, name: str) -> list[str]:
    """Notes on what a matrix without names leaves open."""
    notes = []
    if count := int(np.isneginf(profit).all(axis=1).sum()):
        notes.append(f"{name}: each empty row ({count:,}) counts as a rider whom nobody can take.")
    edges = profit[0, 1:], profit[1:, 0]
    if np.isneginf(profit[0, 0]) and all(
        1 < len(edge) == len(set(edge)) and np.isfinite(edge).all() and (edge == edge.round()).all()
        for edge in edges
    ):
        notes.append(
            f"{name}: its first row and column were read as profits; "
            "if they are names, write 'rider' in the first cell."
        )
    return notes
