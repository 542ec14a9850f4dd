"""Split CSV and its kin into cells: by polars, but for rows with unusual quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import polars as pl

from jitney._errors import InputError
from jitney.files import limits
from jitney.files.formats.grid import HEAD_ROWS, CellGrid, Known, known_in

_SEPARATORS = "\t;|,"  # The comma comes last, as it may be a decimal mark between the others.
_SAMPLE = 2**16
_HINT = re.compile(rb'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)


def split(data: bytes, name: str, known: Known | None = None, *, widths: bool = False) -> CellGrid:
    """Split UTF-8 text. With `widths`, a short row can be told from one with empty cells."""
    if not data.endswith(b"\n"):
        data += b"\n"
    count = data.count(b"\n")
    limits.check_shape(name, count, 1)
    hint = _HINT.match(data)
    if hint:
        data = data[hint.end() - 1 :]
    head = _head(data, name)
    try:
        separator = hint[1].decode() if hint else _separator(head, known)
        width = max(len(row) for row in _rows(head, separator))
        limits.check_shape(name, count, width)
        regular = not widths or data.count(separator.encode()) == count * (width - 1)
        cells = _split_regular(data, separator, width) if regular else None
        if cells is not None and cells.height == count:
            return CellGrid(cells, pl.int_range(1, count + 1, eager=True), separator)
        limits.check_cells(name, data.count(separator.encode()))
        return _split_irregular(data.decode().split("\n")[:-1], name, separator)
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}); check that it is CSV") from None


def _head(data: bytes, name: str) -> list[str]:
    """The first lines: enough to see a title, a header and some rows."""
    end = 0
    for line in range(1, HEAD_ROWS + 1):
        start, end = end, data.find(b"\n", end) + 1
        if end - start > 40 * limits.MAX_COLUMNS:
            raise limits.too_large(name, f"line {line} is {end - start:,} bytes long")
        if end == len(data) or (end > _SAMPLE and line >= 10):
            break
    return data[: end - 1].decode().split("\n")


def _separator(head: list[str], known: Known | None) -> str:
    """The separator that shows the most known names, and then the most rows of one width."""

    def merit(separator: str) -> tuple[int, int]:
        rows = list(_rows(head, separator))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        names = max(known_in(row, known) for row in rows if len(row) > 1) if widths else 0
        return names, max(widths.values(), default=0)

    text = "".join(head)
    merits = {separator: merit(separator) for separator in _SEPARATORS if separator in text}
    best = max(merits, key=merits.__getitem__, default=",")
    _, even = merits.get(best, (0, 0))
    if even * 2 < sum(bool(line.strip()) for line in head):
        if known and (title := head[0].strip()) and known(title) and merit(" ")[0] < 2:
            return best  # One column, whose cells have spaces, as addresses do.
        return " " if merit(" ") > merits.get(best, (0, 0)) else best
    return best


def _split_regular(data: bytes, separator: str, width: int) -> pl.DataFrame | None:
    mark = separator.encode()
    if separator == " " or (b'"' in data and (mark + b' "' in data or b'  "' in data)):
        return None
    header = mark.join(b"%d" % column for column in range(width)) + b"\n"
    try:
        return pl.read_csv(header + data, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None


def _split_irregular(lines: list[str], name: str, separator: str) -> CellGrid:
    """Only the lines that hold a quote go through Python."""
    text = pl.Series(lines, dtype=pl.String)
    parts = text.str.extract_all(r"\S+") if separator == " " else text.str.split(separator)
    quoted = text.str.contains('"', literal=True)
    taken: list[int] = []
    starts, rows, end = [], [], 0
    for index in quoted.arg_true():
        if index >= end:
            row, used = _quoted_row(lines, index, separator)
            end = index + used
            starts.append(index + 1)
            rows.append(row)
            taken.extend(range(index + 1, end + 1))
    plain = parts.to_frame("cells").with_columns(line=pl.int_range(1, len(lines) + 1))
    plain = plain.filter(~pl.col("line").is_in(pl.Series(taken, dtype=pl.Int64).implode()))
    others = pl.DataFrame({"cells": rows, "line": starts}, schema=plain.schema)
    found = pl.concat([plain, others]).sort("line")
    widths = found["cells"].list.len().cast(pl.Int64)
    width = max(widths.sort()[-1], 1)
    limits.check_shape(name, found.height, width)
    cell = pl.col("cells").list
    cells = found.select(cell.get(n, null_on_oob=True).alias(str(n)) for n in range(width))
    return CellGrid(cells.select(pl.all().replace("", None)), found["line"], separator, widths)


def _rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    index = 0
    while index < len(lines):
        if '"' in lines[index]:
            row, used = _quoted_row(lines, index, separator)
        else:
            row, used = lines[index].split(None if separator == " " else separator), 1
        yield row
        index += used


def _quoted_row(lines: list[str], index: int, separator: str) -> tuple[list[str], int]:
    """A row and the lines that it takes. A quote that is never closed spoils only its own line."""
    row = next(csv.reader([lines[index] + "\n"], delimiter=separator, skipinitialspace=True))
    if not row[-1].endswith("\n"):
        return row, 1
    return _continued(lines, index, separator) or (lines[index].split(separator), 1)


def _continued(lines: list[str], index: int, separator: str) -> tuple[list[str], int] | None:
    """A row with line breaks inside quotes, and the lines that it takes."""
    rest = (lines[i] + "\n" for i in range(index, len(lines)))
    reader = csv.reader(islice(rest, 1000), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None
