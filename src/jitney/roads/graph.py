"""A directed road graph, as arrays."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from jitney.roads.base import Floats, Ints, Paths
from jitney.roads.sphere import meters_between, to_points

STOP, THROUGH, FRAGMENT = range(3)
"""A node where cars may stop; one that they only pass, as on a motorway; one that is cut off."""


class Graph(NamedTuple):
    """Nodes, which are numbered from 0, and an edge for each direction that can be driven."""

    lat: Floats
    lon: Floats
    tails: Ints
    """The node where each edge starts."""
    heads: Ints
    seconds: Floats
    meters: Floats
    """NaN stands for the straight line."""
    roles: NDArray[np.uint8] | None = None
    """STOP, THROUGH or FRAGMENT for each node. None if cars may stop at all of them."""
    bends: Paths | None = None
    """The points between each edge's ends. None if all edges are straight."""
    ids: pl.Series | None = None
    """The id of each node, if they have any."""


class Edges(NamedTuple):
    """Edges sorted by tail, then head: node n has those from ``first[n]`` to ``first[n + 1]``."""

    first: Ints
    heads: Ints
    seconds: Floats
    meters: Floats


def fastest_edges(graph: Graph) -> Graph:
    """The graph with sorted edges of whole meters: no loops, and the fastest of parallel ones."""
    tails, heads = np.asarray(graph.tails, np.int64), np.asarray(graph.heads, np.int64)
    seconds, meters = np.asarray(graph.seconds, float), np.asarray(graph.meters, float)
    if np.isnan(meters).any():
        points = to_points(graph.lat, graph.lon)
        meters = np.where(np.isnan(meters), meters_between(points[tails], points[heads]), meters)
    pairs = tails * len(graph.lat) + heads
    order = np.lexsort((meters, seconds, pairs))
    keep = order[(np.diff(pairs[order], prepend=-1) != 0) & (tails != heads)[order]]
    return graph._replace(
        tails=tails[keep],
        heads=heads[keep],
        seconds=seconds[keep],
        meters=np.rint(meters[keep]),
        bends=graph.bends and pick_paths(graph.bends, keep),
    )


def renumber(graph: Graph, order: Ints) -> Graph:
    """The graph in which node k is what was node ``order[k]``."""
    numbers = np.argsort(order)
    return graph._replace(
        lat=graph.lat[order],
        lon=graph.lon[order],
        tails=numbers[graph.tails],
        heads=numbers[graph.heads],
        roles=None if graph.roles is None else graph.roles[order],
        ids=None if graph.ids is None else graph.ids.gather(order),
    )


def edges_of(graph: Graph) -> Edges:
    """The edges of a graph that `fastest_edges` has sorted."""
    first = np.searchsorted(graph.tails, np.arange(len(graph.lat) + 1))
    return Edges(first, graph.heads, graph.seconds, graph.meters)


def starts_of(counts: Ints) -> Ints:
    """Where each of several runs begins if they lie end to end, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def ranges(begins: Ints, counts: Ints) -> Ints:
    """Several runs of consecutive numbers, end to end."""
    starts = starts_of(counts)
    return np.arange(starts[-1]) + np.repeat(begins - starts[:-1], counts)


def pick_paths(paths: Paths, chosen: Ints) -> Paths:
    """The chosen lines, in that order."""
    counts = paths.starts[chosen + 1] - paths.starts[chosen]
    points = ranges(paths.starts[chosen], counts)
    return Paths(starts_of(counts), paths.lat[points], paths.lon[points])


def draw(graph: Graph, starts: Ints, nodes: Ints) -> Paths:
    """Lines through runs of nodes, with the bends of the sorted graph's edges between them."""
    if graph.bends is None or not len(nodes) or not len(graph.tails):
        return Paths(starts, graph.lat[nodes], graph.lon[nodes])
    pairs = graph.tails * len(graph.lat) + graph.heads
    wanted = nodes * len(graph.lat) + np.roll(nodes, -1)
    wanted[starts[1:] - 1] = -1
    edges = np.minimum(np.searchsorted(pairs, wanted), len(pairs) - 1)
    counts = np.where(pairs[edges] == wanted, np.diff(graph.bends.starts)[edges], 0)
    slots = starts_of(counts + 1)
    source, target = ranges(graph.bends.starts[edges], counts), ranges(slots[:-1] + 1, counts)
    lat, lon = np.empty((2, slots[-1]))
    lat[slots[:-1]], lon[slots[:-1]] = graph.lat[nodes], graph.lon[nodes]
    lat[target], lon[target] = graph.bends.lat[source], graph.bends.lon[source]
    return Paths(slots[starts], lat, lon)
