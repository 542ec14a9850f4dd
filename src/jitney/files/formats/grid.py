"""Cells as a file lays them out, before any row is taken for a header."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import polars as pl

from jitney.files import limits

HEAD_ROWS = 200
"""How far down a header is looked for."""

Known = Callable[[str], bool]
"""Whether a cell is the name of a column that the reader is looking for."""


@dataclass(frozen=True)
class CellGrid:
    cells: pl.DataFrame
    """Text, or null in an empty cell."""
    lines: pl.Series
    separator: str | None = None
    widths: pl.Series | None = None
    """How many cells each row was written with, if that differs between rows."""
    has_header: bool = False
    """Whether the format itself says that the first row holds names."""
    sheet: str | None = None

    def rows(self, which: slice | pl.Series) -> "CellGrid":
        """A slice of the rows, or those for which a mask is true."""
        picked = which if isinstance(which, slice) else which.arg_true()
        widths = None if self.widths is None else self.widths[picked]
        return replace(self, cells=self.cells[picked], lines=self.lines[picked], widths=widths)


def grid_of(
    rows: Sequence[Sequence[str | None]], lines: Sequence[int], name: str, separator: str | None
) -> CellGrid:
    widths = [len(row) for row in rows]
    limits.check_shape(name, len(rows), max(widths, default=0))
    columns = {str(i): cells for i, cells in enumerate(zip_longest(*rows))}
    cells = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
    cells = cells.select(pl.all().replace("", None))
    return CellGrid(
        cells, pl.Series(lines, dtype=pl.Int64), separator, pl.Series(widths, dtype=pl.Int64)
    )


def known_in(row: Sequence[str | None], known: Known | None) -> int:
    """How many different names of wanted columns a row holds."""
    return sum(known(cell) for cell in set(row) if cell) if known else 0
