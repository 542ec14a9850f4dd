"""A graph from a table of nodes and a table of edges."""

import numpy as np

from jitney.roads.base import Ints
from jitney.roads.folder import FolderTable
from jitney.roads.graph import Graph


def read_edge_list(nodes: FolderTable, edges: FolderTable) -> Graph:
    """The graph of nodes.csv and edges.csv."""
    ids = nodes.ids()
    nodes.decimal_comma = edges.decimal_comma = nodes.text("lat").str.contains(",").any()
    return Graph(
        lat=nodes.numbers("lat", -90, 90),
        lon=nodes.numbers("lon", -180, 180),
        tails=edges.positions("from", ids),
        heads=edges.positions("to", ids),
        seconds=edges.numbers("seconds", 0, 1_000_000),
        meters=edges.numbers("meters", 0, 50_000_000, optional=True),
        ids=ids,
        no_walk=_closed_on_foot(edges),
    )


def _closed_on_foot(edges: FolderTable) -> Ints | None:
    """By a column `walk` that says no, or by OpenStreetMap's `highway`."""
    closing = {"walk": r"(?i)^(no|n|false|0)$", "highway": r"(?i)motorway"}
    found = [edges.text(name).str.contains(closing[name]) for name in closing if edges.has(name)]
    return np.flatnonzero(np.any([f.fill_null(False) for f in found], axis=0)) if found else None
