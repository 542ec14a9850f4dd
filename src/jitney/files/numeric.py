"""Tables in which every row must be sound, such as hubs and a road graph's nodes and edges."""

from collections.abc import Collection, Mapping
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import aliases, cells, columns
from jitney.files.aliases import Aliases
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


def read_columns(
    source: Any,
    what: str,
    names: Aliases,
    *,
    texts: Collection[str] = (),
    optional: Collection[str] = (),
    encoding: str | None = None,
    mapping: Mapping[str, str] | None = None,
) -> tuple[pl.DataFrame, Table]:
    """`line` and the named columns that are there: floats, but for `texts`. A bad row raises."""
    table = read_table(source, what, encoding=encoding, known=columns.recogniser(names, mapping))
    found = columns.find(table, names, mapping)
    if wanted := [name for name in names if name not in found and name not in optional]:
        raise InputError(
            f"{table.name} has no column for {', '.join(wanted)}; rename yours. "
            f"Its columns are {columns.listed(table.frame.columns, 30)}"
        )
    refuse_faults(table)
    frame = {"line": table.lines}
    for ours, theirs in found.items():
        column = table.frame[theirs]
        frame[ours] = cells.text(column) if ours in texts else _numbers(table, column, ours)
        if ours not in optional and (row := first(frame[ours].is_null())) is not None:
            raise InputError(f"{table.place(row)}: {theirs} is empty; fill it, or remove the row")
    return pl.DataFrame(frame), table


def _numbers(table: Table, column: pl.Series, ours: str) -> pl.Series:
    is_degrees = ours in ("lat", "lon")
    found, remedies = (
        cells.degrees(column) if is_degrees else cells.numbers(column, table.separator)
    )
    if remedies is not None and (row := first(remedies.is_not_null())) is not None:
        raise InputError(
            f"{table.place(row)}: {column.name} is {shown(column[row])}; {remedies[row]}"
        )
    return found


def first(mask: pl.Series) -> int | None:
    """The first row in which a condition holds."""
    rows = mask.arg_true()
    return rows[0] if len(rows) else None
