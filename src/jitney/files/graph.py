"""Read a road graph's nodes and edges, in which every row must be sound."""

from typing import Any

import polars as pl

from jitney.files import cells
from jitney.files.formats.tables import read_table
from jitney.files.schema import aliases, titles


def read_graph_table(path: Any, encoding: str | None = None) -> tuple[pl.DataFrame, pl.Series]:
    """A table of nodes or edges as text, and the line of each row."""
    known = titles.recogniser(
        {**aliases.OF_TABLE["hubs"], "others": ["id", "from", "to", "seconds"]}
    )
    table = read_table(path, encoding=encoding, known=known)
    table.refuse_faults()
    return pl.DataFrame([cells.text(column) for column in table.frame]), table.lines
