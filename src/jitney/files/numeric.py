"""Tables in which every row must be sound, such as hubs and a road graph's nodes and edges."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import aliases, cells, columns
from jitney.files.tables import Table, read_table
from jitney.files.values import shown


def read_graph_table(path: Any, encoding: str | None = None) -> tuple[pl.DataFrame, pl.Series]:
    """A table of nodes or edges as text, and the line of each row."""
    known = columns.recogniser(aliases.POINTS | {"others": ["id", "from", "to", "seconds"]})
    table = read_table(path, encoding=encoding, known=known)
    refuse_faults(table)
    return pl.DataFrame([cells.text(column) for column in table.frame]), table.lines


def refuse_faults(table: Table) -> None:
    if table.faults is not None and (row := first(table.faults.is_not_null())) is not None:
        raise InputError(f"{table.place(row)}: {table.faults[row]}")


def read_points(
    source: Any, what: str, encoding: str | None, mapping: Mapping[str, str]
) -> tuple[pl.DataFrame, Table]:
    """The `lat` and `lon` of each row."""
    known = columns.recogniser(aliases.POINTS, mapping)
    table = read_table(source, what, encoding=encoding, known=known)
    found = columns.find(table, aliases.POINTS, mapping)
    if wanted := [name for name in aliases.POINTS if name not in found]:
        raise columns.missing(table, wanted, found.values())
    refuse_faults(table)
    return pl.DataFrame({ours: _degrees(table, title) for ours, title in found.items()}), table


def _degrees(table: Table, title: str) -> pl.Series:
    found, remedies = cells.degrees(table.frame[title])
    if (row := first(found.is_null())) is None:
        return found
    if remedies is None or remedies[row] is None:
        raise InputError(f"{table.place(row)}: {title} is empty; fill it, or remove the row")
    cell = shown(table.frame[title][row])
    raise InputError(f"{table.place(row)}: {title} is {cell}; {remedies[row]}")


def first(mask: pl.Series) -> int | None:
    """The first row in which a condition holds."""
    rows = mask.arg_true()
    return rows[0] if len(rows) else None
