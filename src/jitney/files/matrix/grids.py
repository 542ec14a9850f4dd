"""Files of numbers in which a header is optional: the matrix, and counts that go with it."""

from dataclasses import replace

import polars as pl

from jitney._errors import InputError
from jitney.files import cells, values
from jitney.files.formats.grid import CellGrid
from jitney.files.formats.tables import InputTable, read_file
from jitney.files.formats.unpacking import FilePath


def read_grid(path: FilePath, what: str, encoding: str | None) -> tuple[CellGrid, list[str]]:
    """A file's cells without its blank lines. Names that the format holds become a first row."""
    content, notes = read_file(path, what, encoding=encoding, widths=True)
    grid = _with_header(content) if isinstance(content, InputTable) else content
    if not grid.cells.width:
        raise InputError(f"{path} is empty")
    blank = cells.text(grid.cells.to_series()).is_null()
    if grid.cells.width == 1:  # There a blank line between others is an empty cell.
        outside = blank.cum_min() | blank.cum_min(reverse=True)
        grid = grid.rows(~outside)
        grid = replace(grid, widths=None)
    elif grid.widths is not None:
        grid = grid.rows(~(blank & (grid.widths <= 1)))
    if not grid.cells.height:
        raise InputError(f"{path} is empty")
    return grid, notes


def _with_header(table: InputTable) -> CellGrid:
    table.refuse_faults()
    frame = table.frame
    if "__index_level_0__" in frame.columns:  # Where pandas keeps the names of the rows.
        frame = frame.select("__index_level_0__", pl.exclude("__index_level_0__"))
    columns = [pl.concat([pl.Series(c.name, [c.name]), cells.text(c)]) for c in frame]
    return CellGrid(
        pl.DataFrame(columns), pl.concat([pl.Series([0]), table.lines]), has_header=True
    )


def row_of(grid: CellGrid, place: int) -> list[str]:
    """A row's trimmed cells, with "" for an empty one."""
    return cells.text(pl.Series(grid.cells.row(place), dtype=pl.String)).fill_null("").to_list()


def is_name(cell: str) -> bool:
    """Whether a cell holds text that is no number, or one such as 007."""
    if cell.lower() in values.ABSENT or (cell.startswith("#") and cell.endswith(("!", "?"))):
        return False
    if cell.isdecimal():
        return len(cell) > 1 and cell.startswith("0")
    return values.number_with(cell, ".") is None and values.number_with(cell, ",") is None
