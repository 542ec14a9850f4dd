"""Opens the roads that a run's settings name. Each kind is imported only when it is used."""

import contextlib
import logging
import re
from pathlib import Path

from jitney._errors import InputError
from jitney.model.settings import Settings
from jitney.roads.base import Roads
from jitney.roads.edge_list import read_edge_list
from jitney.roads.folder import FolderTable, ReadTable, find_table
from jitney.roads.graph import Graph
from jitney.roads.lines import Lines
from jitney.roads.table import TableRoads

MOST_TABLE_NODES = 6000
"""A table takes 8 bytes for each pair of nodes."""


def open_roads(settings: Settings, read_table: ReadTable, factors: Path | None = None) -> Roads:
    """Straight lines, or the roads of a folder, a map or a server. `factors` are for a map."""
    if settings.roads is None:
        return Lines(settings.speed, settings.circuity)
    if re.match(r"\s*https?://", settings.roads, re.IGNORECASE):
        from jitney.roads.osrm.client import Client
        from jitney.roads.osrm.roads import Osrm

        return Osrm(Client(settings.roads.strip(), settings.threads))
    path = Path(settings.roads).expanduser()
    try:
        if path.is_dir():
            return _open_folder(path, settings, read_table)
        from jitney.roads.osm.maps import read_map
        from jitney.roads.osm.roads import MapRoads

        if factors is None:
            return MapRoads(read_map(path))
        from jitney.roads.osm.factors import read_factors

        return MapRoads(read_map(path, read_factors(FolderTable(factors, read_table))))
    except OSError as error:
        raise InputError(
            f"the roads {settings.roads!r} cannot be opened ({error.strerror}); give a folder with "
            "nodes.csv and edges.csv, a map's file, or an OSRM server's URL that starts with http://"
        ) from None


def graph_roads(graph: Graph, threads: int = 2) -> Roads:
    """Travel on a graph: by a table if its nodes and times fit one, and else by a hierarchy."""
    if len(graph.lat) <= MOST_TABLE_NODES:
        with contextlib.suppress(OverflowError):
            return TableRoads(graph, threads)
    from jitney.roads.hierarchy.roads import Hierarchy

    return Hierarchy(graph)


def _open_folder(folder: Path, settings: Settings, read: ReadTable) -> Roads:
    nodes, edges, matrix = (find_table(folder, stem) for stem in ("nodes", "edges", "matrix"))
    if matrix and not edges:
        from jitney.roads.matrix import read_matrix

        return read_matrix(
            matrix, FolderTable(nodes, read) if nodes else None, read, settings.speed
        )
    if not (nodes and edges):
        raise InputError(
            f"{folder} has no {'edges' if nodes else 'nodes'}.csv; give a folder with nodes.csv "
            "and edges.csv or matrix.csv, or a map's file"
        )
    if matrix:
        logging.getLogger("jitney").warning(
            "%s is not used, since %s is beside it; move that away to use it.", matrix, edges.name
        )
    graph = read_edge_list(FolderTable(nodes, read), FolderTable(edges, read))
    return graph_roads(graph, settings.threads)
