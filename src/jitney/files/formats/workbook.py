"""The cells of an Excel workbook."""

import io
import re
import zipfile
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import limits
from jitney.files.formats import unpacking
from jitney.files.formats.grid import HEAD_ROWS, CellGrid, Known, known_in

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ERROR = b' t="e"'


def is_workbook(data: bytes) -> bool:
    return data.startswith((unpacking.ZIP, _OLD_EXCEL))


def read_sheet(
    data: bytes, name: str, known: Known | None = None, wanted: str = ""
) -> tuple[CellGrid, list[str]]:
    """The sheet called `wanted`, else the first with the most known columns; and a note."""
    import fastexcel

    try:
        if data.startswith(unpacking.ZIP):
            data = _checked(data, name)
        book = fastexcel.read_excel(data)
        titles = [title for title in book.sheet_names if title.strip().lower() == wanted]
        sheets = {title: _load(book, title, "string") for title in titles or book.sheet_names}
        grids = {title: _grid(sheet) for title, sheet in sheets.items() if sheet.width}
        if not grids:
            raise InputError(f"{name} is empty")
        title = max(
            grids, key=lambda t: (sheets[t].visible == "visible", _known_columns(grids[t], known))
        )
        grid = _with_all_digits(grids[title], _load(book, title, "float").to_polars())
    except (fastexcel.FastExcelError, *unpacking.DAMAGE) as error:
        reason = str(error).splitlines()[0]
        raise InputError(
            f"{name} cannot be read as a workbook ({reason}); "
            "save it again as xlsx or CSV, without a password"
        ) from None
    return grid, [f"{name}: read the sheet {title!r}."] if len(book.sheet_names) > 1 else []


def _load(book: Any, title: str, dtype: str) -> Any:
    return book.load_sheet(title, header_row=None, skip_rows=0, dtypes=dtype)


def _grid(sheet: Any) -> CellGrid:
    cells = sheet.to_polars()
    cells.columns = [str(column) for column in range(cells.width)]
    return CellGrid(cells, pl.int_range(1, cells.height + 1, eager=True))


def _known_columns(grid: CellGrid, known: Known | None) -> int:
    return max((known_in(row, known) for row in grid.cells.head(HEAD_ROWS).rows()), default=0)


def _with_all_digits(grid: CellGrid, numbers: pl.DataFrame) -> CellGrid:
    """Put back the digits that are lost when a number is read as text, which keeps nine."""
    columns = []
    for text, number in zip(grid.cells, numbers, strict=True):
        cut = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns.append(text.zip_with(~cut, number.cast(pl.String)) if cut.any() else text)
    return CellGrid(pl.DataFrame(columns), grid.lines)


def _checked(data: bytes, name: str) -> bytes:
    """A sheet is held as a full rectangle, so one far cell can cost as much as a huge file."""
    size, has_errors = 0, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            rows, columns = 0, 26
            with archive.open(member) as stream:
                for chunk in unpacking.chunks(stream, name, limits.MAX_BYTES, len(data)):
                    size += len(chunk)
                    limits.check_bytes(name, size, limits.MAX_BYTES, len(data))
                    has_errors |= _ERROR in chunk
                    # Only cells with content count: formatting alone takes no room.
                    wide = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^>/]*>', chunk))
                    columns = max([columns, *map(_column_number, wide)])
                    rows = max([rows, *map(int, re.findall(rb'row r="(\d{1,9})"', chunk))])
            limits.check_sheet(name, rows, columns)
    return _with_errors_as_text(data) if has_errors else data


def _with_errors_as_text(data: bytes) -> bytes:
    """A cell such as #DIV/0! would read as empty, and so as a default or a forbidden pair."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(copy, "w") as new:
        for member in dict.fromkeys(old.namelist()):
            new.writestr(member, old.read(member).replace(_ERROR, b' t="str"'))
    return copy.getvalue()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
