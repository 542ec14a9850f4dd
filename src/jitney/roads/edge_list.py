"""A graph from a folder with a table of nodes and a table of edges."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.roads.base import Floats, Ints
from jitney.roads.graph import Graph

ReadTable = Callable[[Path], tuple[pl.DataFrame, pl.Series]]
"""Reads a file as columns of text, and gives the line of each row."""

_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx", ".jsonl", ".ndjson")
_NAMES = {
    "id": ("id", "node", "nodeid", "osmid"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "lng", "long", "longitude", "x"),
    "from": ("from", "source", "u", "fromnode", "fromnodeid"),
    "to": ("to", "target", "v", "tonode", "tonodeid"),
    "seconds": ("seconds", "traveltime"),
    "meters": ("meters", "metres", "length"),
}


def read_edge_list(folder: Path, read_table: ReadTable) -> Graph:
    """The graph of nodes.csv and edges.csv. Any row that makes no sense refuses the map."""
    nodes, edges = (_InputTable(_find(folder, stem), read_table) for stem in ("nodes", "edges"))
    ids = nodes.text("id")
    nodes.refuse("id", ids.is_null() | ~ids.is_first_distinct(), "give each node its own id")
    nodes.decimal_comma = edges.decimal_comma = nodes.text("lat").str.contains(",").any()
    return Graph(
        lat=nodes.numbers("lat", -90, 90),
        lon=nodes.numbers("lon", -180, 180),
        tails=edges.positions("from", ids),
        heads=edges.positions("to", ids),
        seconds=edges.numbers("seconds", 0, 1_000_000),
        meters=edges.numbers("meters", 0, 50_000_000, optional=True),
    )


def _find(folder: Path, stem: str) -> Path:
    files = {file.name.lower(): file for file in sorted(folder.iterdir())}
    for name in (stem + suffix + packed for suffix in _SUFFIXES for packed in ("", ".gz")):
        if name in files:
            return files[name]
    raise InputError(
        f"{folder} has no {stem}.csv; give a folder with nodes.csv and edges.csv, or a map's file"
    )


class _InputTable:
    def __init__(self, path: Path, read_table: ReadTable) -> None:
        self._path = path
        self.decimal_comma = False
        self._frame, self._lines = read_table(path)
        self._columns = {re.sub(r"[\W_]", "", c).lower(): c for c in self._frame.columns[::-1]}
        if self._frame.is_empty():
            raise InputError(f"{path} has no rows; a map needs nodes and edges")

    def _column(self, name: str) -> str | None:
        return next((self._columns[n] for n in _NAMES[name] if n in self._columns), None)

    def text(self, name: str) -> pl.Series:
        if (column := self._column(name)) is None:
            found = ", ".join(self._frame.columns)
            raise InputError(f"{self._path} has no column {name!r}, only {found}; add or rename it")
        return self._frame[column].cast(pl.String).str.strip_chars().replace("", None)

    def numbers(self, name: str, low: int, high: int, *, optional: bool = False) -> Floats:
        if optional and self._column(name) is None:
            return np.full(len(self._frame), np.nan)
        text = self.text(name)
        plain = text.str.replace(r"\.(\d{3},)", "${1}").str.replace(",", ".", literal=True)
        if not self.decimal_comma and _groups_thousands(text):
            plain = text.str.replace_all(",", "", literal=True)
        values = plain.cast(pl.Float64, strict=False)
        wrong = ~values.is_between(low, high).fill_null(False) & ~(text.is_null() & optional)
        self.refuse(name, wrong, f"give a number from {low:,} to {high:,}")
        return values.to_numpy().copy()

    def positions(self, name: str, ids: pl.Series) -> Ints:
        found = self.text(name).replace_strict(
            ids, np.arange(len(ids)), default=None, return_dtype=pl.Int64
        )
        self.refuse(name, found.is_null(), "give the id of a row in the table of nodes")
        return found.to_numpy().copy()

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
