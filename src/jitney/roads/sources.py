"""Opens the roads that a run's settings name. Each kind is imported only when it is used."""

import contextlib
import re
from pathlib import Path

from jitney._errors import InputError
from jitney.model.settings import Settings
from jitney.roads.base import Roads
from jitney.roads.edge_list import ReadTable, read_edge_list
from jitney.roads.graph import Graph
from jitney.roads.lines import Lines
from jitney.roads.table import TableRoads

MOST_TABLE_NODES = 6000
"""A table takes 8 bytes for each pair of nodes."""


def open_roads(settings: Settings, read_table: ReadTable) -> Roads:
    """Straight lines, or the roads of a folder, a map or a server."""
    if settings.roads is None:
        return Lines(settings.speed, settings.circuity)
    if re.match(r"\s*https?://", settings.roads, re.IGNORECASE):
        from jitney.roads.osrm.client import Client
        from jitney.roads.osrm.roads import Osrm

        return Osrm(Client(settings.roads.strip(), settings.threads))
    return graph_roads(_read_graph(settings.roads, read_table), settings.threads)


def graph_roads(graph: Graph, threads: int = 2) -> Roads:
    """Travel on a graph: by a table if its nodes and times fit one, and else by a hierarchy."""
    if len(graph.lat) <= MOST_TABLE_NODES:
        with contextlib.suppress(OverflowError):
            return TableRoads(graph, threads)
    from jitney.roads.hierarchy.roads import Hierarchy

    return Hierarchy(graph)


def _read_graph(name: str, read_table: ReadTable) -> Graph:
    from jitney.roads.osm.maps import read_map

    path = Path(name).expanduser()
    try:
        return read_edge_list(path, read_table) if path.is_dir() else read_map(path)
    except OSError as error:
        raise InputError(
            f"the roads {name!r} cannot be opened ({error.strerror}); give a folder with nodes.csv "
            "and edges.csv, a map's file, or an OSRM server's URL that starts with http://"
        ) from None
