"""Opens the roads that a run's settings name."""

from pathlib import Path

from jitney.model.settings import Settings
from jitney.roads.base import Roads
from jitney.roads.edge_list import ReadTable, read_edge_list
from jitney.roads.graph import Graph
from jitney.roads.lines import Lines
from jitney.roads.table import Table


def open_roads(settings: Settings, read_table: ReadTable) -> Roads:
    """Straight lines, or the roads of a folder, a map or a server."""
    if settings.roads is None:
        return Lines(settings.speed, settings.circuity)
    path = Path(settings.roads).expanduser()
    return graph_roads(read_edge_list(path, read_table), settings.threads)


def graph_roads(graph: Graph, threads: int = 2) -> Roads:
    """Travel on a graph."""
    return Table(graph, threads)
