"""Find the title, the names and the margins around the numbers of a matrix."""

import re
from dataclasses import dataclass

import polars as pl

from jitney.files import cells, values
from jitney.files.formats.grid import HEAD_ROWS, CellGrid
from jitney.files.matrix.grids import is_name, row_of
from jitney.files.schema.titles import key

_CORNER = re.compile(
    r"(riders?|passengers?|agents?|employees?)(ids?|names?|drivers?|roles?)?"
    r"|id|names?|index|indexlevel0|unnamed0|column1|profits?"
)


@dataclass(frozen=True)
class Labelled:
    body: CellGrid
    """The rows of riders."""
    columns: list[int]
    """The columns of drivers."""
    riders: list[str] | None
    drivers: list[str] | None
    skipped: list[str]
    """What was left out that a user might have meant."""


def find_labels(whole: CellGrid) -> Labelled:
    top = _top(whole)
    grid = whole.rows(slice(top, None))
    skipped = [f"all above line {grid.lines[0]}"] if top else []
    has_header, label = _find_names(grid)
    body = grid.rows(slice(int(has_header), None))
    columns = [column for column in range(grid.cells.width) if column != label]
    drivers = None
    if has_header:
        titles = _titles(grid, label)
        label, columns = _driver_columns(body, titles, label, skipped)
        drivers = [titles[column] for column in columns]
    if label is None:
        return Labelled(body, columns, None, drivers, skipped)
    body = _rider_rows(body, label, skipped)
    riders = cells.text(body.cells.to_series(label)).fill_null("").to_list()
    return Labelled(body, columns, riders, drivers, skipped)


def _is_corner(cell: str) -> bool:
    return bool(_CORNER.fullmatch(key(cell)))


def _top(grid: CellGrid) -> int:
    """The row of the header, or else the first below a title."""
    if grid.has_header:
        return 0
    head = _head(grid)
    numeric = [any(cell and not is_name(cell) for cell in row) for row in head]
    if not any(numeric):
        return 0
    full = max(sum(map(bool, row)) for row in head)
    # A line such as "Exported, 2026" is narrower than a wide matrix, and a header follows it.
    headers = [
        place
        for place, row in enumerate(head[:-1])
        if not numeric[place] and any(row[1:]) and 2 * sum(map(bool, row)) >= full
    ]
    start = numeric.index(True)
    above = [place for place in headers if place < start]
    if above:
        return above[-1]
    if headers and all(sum(map(bool, row)) <= 2 < full for row in head[: headers[0]]):
        return headers[0]
    return _below_title(grid, head, start)


def _head(grid: CellGrid) -> list[list[str]]:
    corner = CellGrid(grid.cells[:20, :HEAD_ROWS], grid.lines[:20])
    return [row_of(corner, place) for place in range(corner.cells.height)]


def _below_title(grid: CellGrid, head: list[list[str]], start: int) -> int:
    titles = [place for place in range(start) if any(head[place])]
    if not titles:  # A sheet may start anywhere; in a CSV, separators alone are a row.
        return 0 if grid.separator else start
    if grid.cells.width == 1:
        return titles[-1]
    short = grid.widths is not None and grid.widths[titles[-1]] < grid.widths[start]
    if is_name(head[start][0]) and not short and not _is_corner(head[start][0]):
        return titles[0]  # No title, but a rider whom nobody can take.
    return start


def _find_names(grid: CellGrid) -> tuple[bool, int | None]:
    """Whether the first row holds names, and 0 if the first column does."""
    corner, *across = row_of(grid, 0)
    if not across:
        return grid.has_header or is_name(corner), None
    across, down = [cell for cell in across if cell], _sample(grid.cells.to_series()[1:])
    named_down = _are_names(down)
    if grid.has_header or (_are_names(across) and (not corner or is_name(corner))):
        return True, 0 if named_down or _is_corner(corner) or (not corner and down) else None
    numbered = _counts_up(across) and _counts_up(down)
    if _is_corner(corner) or (not corner and (named_down or numbered)):
        return True, 0
    return False, 0 if is_name(corner) and (named_down or not down) else None


def _sample(column: pl.Series) -> list[str]:
    return cells.text(column.head(HEAD_ROWS)).drop_nulls().to_list()


def _are_names(sample: list[str]) -> bool:
    """Most must be, as one word among numbers is a slip and one number among words an id."""
    return 2 * sum(map(is_name, sample)) > len(sample)


def _counts_up(labels: list[str]) -> bool:
    """Whether these are the row or column numbers that pandas, R or a spreadsheet writes."""
    return any(
        len(labels) >= 2 + start and labels == [str(start + n) for n in range(len(labels))]
        for start in (0, 1)
    )


def _titles(grid: CellGrid, label: int | None) -> list[str]:
    titles = row_of(grid, 0)
    short = grid.widths is not None and grid.widths[0] == len(titles) - 1
    if label == 0 and short and titles[0] and not _is_corner(titles[0]):
        return ["", *titles[:-1]]  # R writes no cell above the names of the rows.
    return titles


def _driver_columns(
    body: CellGrid, titles: list[str], label: int | None, skipped: list[str]
) -> tuple[int | None, list[int]]:
    """The column of riders' names, which need not be the first, and the drivers' columns."""
    columns = []
    for column, (title, content) in enumerate(zip(titles, body.cells, strict=True)):
        if column == label or (not title and not cells.text(content).count()):
            continue
        is_text = _is_text(content)
        if label is None and (_is_corner(title) or (is_text and not title)):
            label = column
        elif is_text or (values.is_total(title) and not any(titles[column + 1 :])):
            skipped.append(f"the column {values.shown(title)}")
        else:
            columns.append(column)
    return label, columns


def _is_text(column: pl.Series) -> bool:
    if not column.len() or (column[0] or " ")[0] in "123456789":
        return False
    words = _sample(column)
    return len(words) > 1 and all(map(is_name, words)) and not column.str.contains(r"^\W*\d").any()


def _rider_rows(body: CellGrid, label: int, skipped: list[str]) -> CellGrid:
    """Without the rows that have neither a name nor a number, and without a row of totals."""
    names = cells.text(body.cells.to_series(label))
    keep = names.is_not_null()
    for row in names.is_null().arg_true():
        keep[row] = any(re.search(r"\d", cell or "") for cell in body.cells.row(row))
    if keep.any() and values.is_total(names[last := keep.arg_true()[-1]] or ""):
        keep[last] = False
        skipped.append(f"the totals on line {body.lines[last]}")
    return body.rows(keep)
