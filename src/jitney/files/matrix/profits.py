"""Read a matrix of profits, with or without names on its rows and columns."""

import os
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.files import cells, values
from jitney.files.cells import first
from jitney.files.formats.grid import CellGrid
from jitney.files.formats.unpacking import FilePath
from jitney.files.matrix.grids import read_grid
from jitney.files.matrix.labels import Labelled, find_labels


@dataclass(frozen=True)
class ProfitMatrix:
    profit: np.ndarray
    """Riders by drivers, with -inf for a forbidden pair."""
    riders: list[str] | None
    drivers: list[str] | None
    notes: list[str]
    spare: tuple[int, int] = (0, 0)
    """Empty rows and columns without names that ended the file, as spreadsheets leave them."""

    def widened(self, riders: int, drivers: int) -> "ProfitMatrix":
        """With spare rows and columns put back, where counts show that they are meant."""
        sizes = zip((riders, drivers), self.profit.shape, self.spare, strict=True)
        pads = [(0, min(max(wanted - size, 0), spare)) for wanted, size, spare in sizes]
        if not any(after for _, after in pads):
            return self
        return replace(self, profit=np.pad(self.profit, pads, constant_values=-np.inf))


def read_matrix(path: FilePath, *, encoding: str | None = None) -> ProfitMatrix:
    """An empty cell, or -inf, is a forbidden pair."""
    name = os.fspath(path)
    grid, notes = read_grid(path, "profit", encoding)
    found = find_labels(grid)
    if not found.body.cells.height or not found.columns:
        raise InputError(f"{name} has no numbers; give a row of profits for each rider")
    notes += [f"{name}: skipped {part}." for part in found.skipped]
    _refuse_ragged(found, name)
    _check_names(found.riders, "rider", name)
    _check_names(found.drivers, "driver", name)
    profit, written = _profits(found.body, found.columns, name)
    rows = len(profit) if found.riders else _used(written)
    columns = len(found.columns) if found.drivers else _used(written.T)
    spare = len(profit) - rows, len(found.columns) - columns
    profit = np.ascontiguousarray(profit[:rows, :columns])
    if not found.riders:
        notes += _doubts(profit, written[:rows], name)
    return ProfitMatrix(profit, found.riders, found.drivers, notes, spare)


def _used(written: np.ndarray) -> int:
    """The rows up to the last filled one. If all are empty, that is what was meant."""
    return len(written) - int(np.argmax(written[::-1].any(axis=1)))


def _refuse_ragged(found: Labelled, name: str) -> None:
    """A missing cell could be any of the row's, so it is not taken for an empty last one."""
    body, columns = found.body, list(found.columns)
    while not found.drivers and len(columns) > 1 and not body.cells[:, columns[-1]].count():
        columns.pop()
    width = columns[-1] + 1
    if body.widths is not None and (row := first(body.widths < width)) is not None:
        longest = first(body.widths >= width)
        other = "the header" if longest is None else f"line {body.lines[longest]}"
        raise InputError(
            f"{name}, line {body.lines[row]} ends after cell {body.widths[row]}, but {other} has "
            f"{width}; give every row a cell for each driver, empty for a forbidden pair"
        )


def _profits(body: CellGrid, columns: list[int], name: str) -> tuple[np.ndarray, np.ndarray]:
    """The profits, and which cells have anything written in them."""
    text = pl.concat([body.cells.to_series(column) for column in columns], rechunk=True)
    found, remedies = cells.numbers(text, body.separator)
    bad = (found == np.inf).fill_null(False)
    if found.null_count() > text.null_count():
        text = cells.text(text)
        bad |= text.str.contains(r"(?i)^[+-]?nan$").fill_null(False)
    if remedies is not None:
        bad |= remedies.is_not_null()
    if (cell := first(bad)) is not None:
        column, row = divmod(cell, body.cells.height)
        remedy = None if remedies is None else remedies[cell]
        raise InputError(
            f"{name}, line {body.lines[row]}, column {columns[column] + 1} is "
            f"{values.shown(text[cell])}; "
            + (remedy or "give a finite number")
            + ", or leave the cell empty to forbid the pair"
        )
    profit, written = found.fill_null(-np.inf).to_numpy(writable=True), text.is_not_null()
    return profit.reshape(len(columns), -1).T, written.to_numpy().reshape(len(columns), -1).T


def _check_names(names: list[str] | None, what: str, name: str) -> None:
    seen = set()
    for place, label in enumerate(names or (), 1):
        if not label:
            raise InputError(f"{name}: {what} number {place} has no name; name all or none")
        if label in seen:
            raise InputError(f"{name} names the {what} {values.shown(label)} twice; rename one")
        seen.add(label)


def _doubts(profit: np.ndarray, written: np.ndarray, name: str) -> list[str]:
    """Notes on what a matrix without riders' names leaves open."""
    notes = []
    if count := int((~written.any(axis=1)).sum()):
        notes.append(f"{name}: each empty row ({count:,}) counts as a rider whom nobody can take.")
    if not written[0, 0] and _could_be_ids(profit[0, 1:]) and _could_be_ids(profit[1:, 0]):
        notes.append(
            f"{name}: its first row and column were read as profits; "
            "if they are names, write 'rider' in the first cell."
        )
    return notes


def _could_be_ids(edge: np.ndarray) -> bool:
    return 1 < len(edge) == len(set(edge)) and bool(((edge >= 0) & (edge == edge.round())).all())
