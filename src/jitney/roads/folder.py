"""The tables of a roads folder. Any row that makes no sense refuses the folder."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.roads.base import OFF_ROAD, Floats, Ints

ReadTable = Callable[[Path], tuple[pl.DataFrame, pl.Series]]
"""Reads a file as columns of text, and gives the line of each row."""

_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx", ".jsonl", ".ndjson")
_NAMES = {
    "id": ("id", "node", "nodeid", "osmid"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "lng", "long", "longitude", "x"),
    "from": ("from", "source", "u", "fromnode", "fromnodeid", "fromid", "origin"),
    "to": ("to", "target", "v", "tonode", "tonodeid", "toid", "destination"),
    "seconds": ("seconds", "traveltime"),
    "meters": ("meters", "metres", "length"),
}


def find_table(folder: Path, stem: str) -> Path | None:
    """The folder's table of this name, in any format."""
    files = {file.name.lower(): file for file in sorted(folder.iterdir())}
    names = (stem + suffix + packed for suffix in _SUFFIXES for packed in ("", ".gz"))
    return next((files[name] for name in names if name in files), None)


def find_ids(wanted: Sequence[str] | pl.Series, ids: pl.Series) -> Ints:
    """The position of each wanted id among the ids, or OFF_ROAD."""
    asked, kind = pl.Series(wanted, dtype=pl.String), pl.Enum(ids)
    found = asked.cast(kind, strict=False)
    if found.has_nulls():
        found = asked.str.strip_chars().cast(kind, strict=False)
    return found.to_physical().cast(pl.Int64).fill_null(OFF_ROAD).to_numpy(writable=True)


class FolderTable:
    """One table, whose columns are asked for by their names in the manual."""

    def __init__(self, path: Path, read_table: ReadTable) -> None:
        self._path = path
        self.decimal_comma = False
        self._frame, self._lines = read_table(path)
        self._columns = {re.sub(r"[\W_]", "", c).lower(): c for c in self._frame.columns[::-1]}
        if self._frame.is_empty():
            raise InputError(f"{path} has no rows; a map needs nodes and edges")

    def __len__(self) -> int:
        return len(self._frame)

    def has(self, name: str) -> bool:
        return self._column(name) is not None

    def ids(self) -> pl.Series:
        ids = self.text("id")
        self.refuse("id", ids.is_null() | ~ids.is_first_distinct(), "give each node its own id")
        return ids

    def _column(self, name: str) -> str | None:
        known = _NAMES.get(name, (name.replace("_", ""),))
        return next((self._columns[n] for n in known if n in self._columns), None)

    def text(self, name: str) -> pl.Series:
        if (column := self._column(name)) is None:
            found = ", ".join(self._frame.columns)
            raise InputError(f"{self._path} has no column {name!r}, only {found}; add or rename it")
        return self._frame[column].cast(pl.String).str.strip_chars().replace("", None)

    def numbers(self, name: str, low: int, high: int, *, optional: bool = False) -> Floats:
        if optional and not self.has(name):
            return np.full(len(self._frame), np.nan)
        text = self.text(name)
        values = text.cast(pl.Float64, strict=False)
        if values.null_count() > text.null_count():
            plain = text.str.replace(r"\.(\d{3},)", "${1}").str.replace(",", ".", literal=True)
            if not self.decimal_comma and _groups_thousands(text):
                plain = text.str.replace_all(",", "", literal=True)
            values = plain.cast(pl.Float64, strict=False)
        wrong = ~values.is_between(low, high).fill_null(False) & ~(text.is_null() & optional)
        self.refuse(name, wrong, f"give a number from {low:,} to {high:,}")
        return values.to_numpy().copy()

    def positions(self, name: str, ids: pl.Series) -> Ints:
        found = find_ids(self.text(name), ids)
        self.refuse(name, pl.Series(found < 0), "give the id of a row in the table of nodes")
        return found

    def refuse(self, name: str, wrong: pl.Series, remedy: str) -> None:
        if wrong.any():
            row = wrong.arg_true()[0]
            value = self.text(name)[row]
            shown = "empty" if value is None else repr(value)
            raise InputError(f"{self._path}, line {self._lines[row]}: {name} is {shown}; {remedy}")


def _groups_thousands(text: pl.Series) -> bool:
    """Whether commas are as in 1,250: every one of them stands before three digits."""
    grouped = text.str.contains(r"^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")
    commas = text.str.contains(",", literal=True)
    return bool(grouped.any() and (grouped == commas).all())
