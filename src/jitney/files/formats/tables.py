"""Any table, from a file of any format or from Python, as named columns with line numbers."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from datetime import tzinfo
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import cells, values
from jitney.files.formats import delimited, frames, jsonlines, unpacking, workbook
from jitney.files.formats.encodings import to_utf8
from jitney.files.formats.grid import HEAD_ROWS, CellGrid, Known, known_in
from jitney.files.formats.unpacking import FilePath


@dataclass(frozen=True)
class InputTable:
    name: str
    """The path, or a word for what Python passed, to be used in messages."""
    frame: pl.DataFrame
    """Text, unless the source has types of its own. `cells` reads either."""
    lines: pl.Series
    faults: pl.Series | None = None
    """Why a row could not be split into cells, or null."""
    notes: list[str] = field(default_factory=list)
    separator: str | None = None
    zone: tzinfo | None = None
    in_file: bool = True
    sheet: str | None = None
    of_objects: bool = False
    """Whether its rows are `Rider` or `Driver` objects, whose numbers leave no doubt."""

    def rows(self, mask: pl.Series) -> "InputTable":
        faults = None if self.faults is None else self.faults.filter(mask)
        frame, lines = self.frame.filter(mask), self.lines.filter(mask)
        return replace(self, frame=frame, lines=lines, faults=faults)

    def place(self, row: int) -> str:
        return f"{self.name}, {'line' if self.in_file else 'row'} {self.lines[row]}"

    def refuse_faults(self) -> None:
        """For a table in which every row must be sound."""
        if self.faults is not None and (row := cells.first(self.faults.is_not_null())) is not None:
            raise InputError(f"{self.place(row)}: {self.faults[row]}")


def read_table(
    source: Any,
    what: str = "table",
    *,
    encoding: str | None = None,
    known: Known | None = None,
    sheets: Mapping[str, str] | None = None,
) -> InputTable:
    """Read a path, a frame or records. `known` helps to find the header, separator and sheet."""
    if isinstance(source, InputTable):
        return source
    if isinstance(source, str | os.PathLike):
        sheet = (sheets or {}).get(what)
        content, notes = read_file(source, what, encoding=encoding, known=known, sheet=sheet)
        name = os.fspath(source)
        table = _under_header(content, name, known) if isinstance(content, CellGrid) else content
        return replace(table, notes=notes + table.notes)
    if isinstance(source, pl.LazyFrame):
        source = source.collect()
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        source = frames.from_pandas(source)
    if isinstance(source, pl.DataFrame):
        return _of_frame(source, what, in_file=False)
    if not isinstance(source, Iterable) or isinstance(source, Mapping | bytes):
        raise InputError(
            f"{what} is of type {type(source).__name__}; give a path, a frame or a list of records"
        )
    records = list(source)
    table = _of_records(records, range(1, len(records) + 1), what, "it is not a record")
    of_objects = all(map(is_dataclass, records))
    return replace(table, zone=frames.zone_of(records), in_file=False, of_objects=of_objects)


def read_file(
    path: FilePath,
    what: str,
    *,
    encoding: str | None = None,
    known: Known | None = None,
    widths: bool = False,
    sheet: str | None = None,
) -> tuple[CellGrid | InputTable, list[str]]:
    """A table if the format names its columns, else a grid; and notes on how it was read."""
    name, data = os.fspath(path), unpacking.read_bytes(path)
    if data.startswith(b"PAR1"):
        return _of_frame(frames.from_parquet(data, name), name, in_file=True), []
    if workbook.is_workbook(data):
        return workbook.read_sheet(data, name, known, what, sheet)
    data, notes = to_utf8(data, name, encoding)
    if not data or data.isspace():
        raise InputError(f"{name} is empty")
    if not jsonlines.is_json(data):
        return delimited.split(data, name, known, widths=widths), notes
    records, lines = jsonlines.read_records(data, name)
    if records and isinstance(records[0], list):
        return jsonlines.grid_of_arrays(records, lines, name), notes
    return _of_records(records, lines, name, "the line is not a JSON object"), notes


def _of_frame(frame: pl.DataFrame, name: str, *, in_file: bool) -> InputTable:
    for column in [column for column, dtype in frame.schema.items() if dtype == pl.Struct]:
        frame = frame.unnest(column, separator=".")
    return InputTable(name, frame, pl.int_range(1, frame.height + 1, eager=True), in_file=in_file)


def _of_records(records: Sequence[Any], lines: Iterable[int], name: str, fault: str) -> InputTable:
    faults = [fault if frames.fields_of(record) is None else None for record in records]
    frame = frames.from_records(records, name)
    if records and not frame.width:
        raise InputError(f"{name} holds no records with named fields")
    return InputTable(
        name, frame, pl.Series(lines, dtype=pl.Int64), pl.Series(faults, dtype=pl.String)
    )


def _under_header(grid: CellGrid, name: str, known: Known | None) -> InputTable:
    head = [[(cell or "").strip() for cell in row] for row in grid.cells.head(HEAD_ROWS).rows()]
    merits = [(known_in(row, known), min(sum(map(bool, row)), 3)) for row in head]
    top = merits.index(max(merits))
    header = head[top]
    if not any(header):
        raise InputError(f"{name} is empty")
    notes = []
    if any(map(any, head[:top])):
        notes.append(f"{name}: took line {grid.lines[top]} as the header, and skipped all above.")
    body, lines = grid.cells[top + 1 :], grid.lines[top + 1 :]
    filler = _filler(body, header)
    if filler.any():
        body, lines = body.filter(~filler), lines.filter(~filler)
    body, lines = _without_margins(body, lines, name, notes)
    width = max(place for place, cell in enumerate(header, 1) if cell)
    frame = body[:, :width]
    frame.columns = frames.unique_names(header[:width])
    faults = _overflow(body, width) if grid.separator else None
    return InputTable(name, frame, lines, faults, notes, grid.separator, sheet=grid.sheet)


def _filler(body: pl.DataFrame, header: list[str]) -> pl.Series:
    """Rows that are empty, or that repeat the header as in files that were joined."""
    empty = repeated = pl.repeat(True, body.height, eager=True)
    for column, title in zip(body, header, strict=True):
        text = cells.text(column).fill_null("")
        empty, repeated = empty & (text == ""), repeated & (text == title)
        if not (empty | repeated).any():
            break
    return empty | repeated


def _without_margins(
    body: pl.DataFrame, lines: pl.Series, name: str, notes: list[str]
) -> tuple[pl.DataFrame, pl.Series]:
    """Drop a first row of units and a last row of totals, which are no records."""
    if body.height < 2:
        return body, lines
    top, bottom = ([(cell or "").strip() for cell in body.row(row)] for row in (0, -1))
    units = not top[0] and sum(map(bool, top)) > 1 and not re.search(r"\d", "".join(top))
    totals = values.is_total(next(filter(None, bottom), "")) and ":" not in "".join(bottom[1:])
    for skip, row, what in ((units, 0, "units"), (totals, -1, "totals")):
        if skip:
            notes.append(f"{name}: skipped the {what} on line {lines[row]}.")
    kept = slice(int(units), body.height - totals)
    return body[kept], lines[kept]


def _overflow(body: pl.DataFrame, width: int) -> pl.Series | None:
    """Cells past the header's end mean that a separator inside a value has shifted the row."""
    if body.width == width:
        return None
    beyond = pl.any_horizontal(cells.text(column).is_not_null() for column in body[:, width:])
    fault = f"it has more cells than the header's {width}; quote any value that holds the separator"
    return pl.select(pl.when(beyond).then(pl.lit(fault))).to_series()
