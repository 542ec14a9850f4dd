"""The cells of an Excel workbook: which sheet, and what its cells show."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files.formats import unpacking, xlsx
from jitney.files.formats.grid import HEAD_ROWS, CellGrid, Known, known_in
from jitney.files.values import shown

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SHEET_NAMES = {
    "riders": "rider passenger request booking trip ride",
    "drivers": "driver car vehicle van fleet",
}
_ENOUGH_COLUMNS = 4
# A time of 24:00 or later is stored as one of the first days of the workbook's calendar.
_PAST_MIDNIGHT = r"^(1900-01-\d\d|1904-01-(0[2-9]|[1-3]\d)) \d\d:\d\d:\d\d"


def is_workbook(data: bytes) -> bool:
    return data.startswith((unpacking.ZIP, _OLD_EXCEL))


def read_sheet(
    data: bytes, name: str, known: Known | None, what: str, asked: str | None
) -> tuple[CellGrid, list[str]]:
    """The sheet that was asked for, or else the one that holds `what`; and notes."""
    import fastexcel

    try:
        is_xlsx = data.startswith(unpacking.ZIP)
        data = xlsx.prepared(data, name) if is_xlsx else data
        if is_xlsx and what == "traffic":  # The one table that takes percentages.
            data = xlsx.with_percents_as_text(data)
        book = fastexcel.read_excel(data)
        titles = _titles(book.sheet_names, name, what, asked)
        sheets = {title: _load(book, title, "string") for title in titles}
        grids = {title: _grid(sheet) for title, sheet in sheets.items() if sheet.width}
        if not grids:
            raise InputError(f"{name} is empty")
        visible = {title: grids[title] for title in grids if sheets[title].visible == "visible"}
        title = _choose(visible or grids, known, name, what)
        grid = _as_shown(grids[title], _load(book, title, "float").to_polars())
        areas = xlsx.merged_areas(data, title) if is_xlsx else []
    except (fastexcel.FastExcelError, *unpacking.DAMAGE) as error:
        reason = str(error).splitlines()[0]
        raise InputError(
            f"{name} cannot be read as a workbook ({reason}); "
            "save it again as xlsx or CSV, without a password"
        ) from None
    notes = []
    if len(book.sheet_names) > 1:
        notes.append(f"{name}: read the sheet {title!r} for the {what}.")
    if areas:
        left = sheets[title].available_columns()[0].absolute_index
        grid = _unmerged(grid, [(a, b - left, c, d - left) for a, b, c, d in areas], known)
        notes.append(f"{name}: a merged cell counts in each of its rows, in its first column.")
    if count := sum((column == xlsx.UNCOMPUTED).sum() for column in grid.cells):
        notes.append(
            f"{name}: {count:,} of its formulas have no stored result, and read as "
            f"{xlsx.UNCOMPUTED!r}; open the file in a spreadsheet and save it."
        )
    return replace(grid, sheet=title), notes


def _titles(titles: list[str], name: str, what: str, asked: str | None) -> list[str]:
    wanted = (asked or what).strip().casefold()
    named = [title for title in titles if title.strip().casefold() == wanted]
    if asked and not named:
        raise InputError(
            f"{name} has no sheet {shown(asked)}; set --sheet to one of "
            + ", ".join(map(shown, titles))
        )
    return named or titles


def _choose(grids: dict[str, CellGrid], known: Known | None, name: str, what: str) -> str:
    counts = {title: _known_columns(grid, known) for title, grid in grids.items()}
    best = max(counts, key=counts.__getitem__)
    if what not in _SHEET_NAMES:
        return best
    # A fleet needs no more than a latitude and a longitude.
    enough = max(min(counts[best], _ENOUGH_COLUMNS if what == "riders" else 2), 1)
    able = [title for title in grids if counts[title] >= enough and grids[title].cells.height > 1]
    own = [title for title in able if _named_for(title) == what]
    if len(choices := own or [title for title in able if not _named_for(title)] or able) > 1:
        # The first is as likely to be the riders'.
        example = repr(choices[0]) if what == "riders" else "NAME"
        raise InputError(
            f"{name} has several sheets that could hold the {what} "
            f"({', '.join(map(shown, choices))}); name one, as in --sheet {what}={example}"
        )
    return choices[0] if choices else best


def _named_for(title: str) -> str | None:
    words = {word.removesuffix("s") for word in title.casefold().replace("_", " ").split()}
    tables = [what for what, names in _SHEET_NAMES.items() if words & set(names.split())]
    return tables[0] if len(tables) == 1 else None


def _load(book: Any, title: str, dtype: str) -> Any:
    return book.load_sheet(title, header_row=None, skip_rows=0, dtypes=dtype)


def _grid(sheet: Any) -> CellGrid:
    cells = sheet.to_polars()
    cells.columns = [str(column) for column in range(cells.width)]
    return CellGrid(cells, pl.int_range(1, cells.height + 1, eager=True))


def _known_columns(grid: CellGrid, known: Known | None) -> int:
    return max((known_in(row, known) for row in grid.cells.head(HEAD_ROWS).rows()), default=0)


def _as_shown(grid: CellGrid, numbers: pl.DataFrame) -> CellGrid:
    """Put back the digits that a number loses as text, which keeps nine, and hours past 24."""
    columns = []
    for text, number in zip(grid.cells, numbers, strict=True):
        cut = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        text = text.zip_with(~cut, number.cast(pl.String)) if cut.any() else text
        if len(late := text.filter(text.str.contains(_PAST_MIDNIGHT)).unique()):
            text = text.replace(late, [_hours(cell) for cell in late])
        columns.append(text)
    return CellGrid(pl.DataFrame(columns), grid.lines)


def _hours(cell: str) -> str:
    try:
        time = datetime.fromisoformat(cell)
    except ValueError:
        return cell
    return f"{(time.day - (time.year == 1904)) * 24 + time.hour}{cell[13:]}"


def _unmerged(grid: CellGrid, areas: list[xlsx.Area], known: Known | None) -> CellGrid:
    """Repeat a merged cell down its rows. One across a header joins the titles below it."""
    cells: dict[int, list[str | None]] = {}

    def column(place: int) -> list[str | None]:
        if place not in cells:
            cells[place] = grid.cells.to_series(place).to_list()
        return cells[place]

    height, width = grid.cells.shape
    for top, left, bottom, right in areas:
        if top >= height or not 0 <= left < width or not (value := column(left)[top]):
            continue
        bottom = min(bottom, height - 1)
        column(left)[top : bottom + 1] = [value] * (bottom + 1 - top)
        if known and right > left and bottom + 1 < min(height, HEAD_ROWS):
            for below in map(column, range(left, min(right + 1, width))):
                if below[bottom + 1] and known(joined := f"{value} {below[bottom + 1]}"):
                    below[bottom + 1] = joined
    changed = (pl.Series(str(place), texts, pl.String) for place, texts in cells.items())
    return replace(grid, cells=grid.cells.with_columns(changed))
