"""A directed road graph, as arrays."""

from typing import NamedTuple

import numpy as np
import polars as pl

from jitney.roads.base import Floats, Ints
from jitney.roads.sphere import meters_between, to_points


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
    ids: pl.Series | None = None
    """The id of each node, if they have any."""
    no_walk: Ints | None = None
    """The edges that are said to be closed on foot."""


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
        no_walk=None,
    )


def renumber(graph: Graph, order: Ints) -> Graph:
    """The graph in which node k is what was node ``order[k]``."""
    numbers = np.argsort(order)
    return graph._replace(
        lat=graph.lat[order],
        lon=graph.lon[order],
        tails=numbers[graph.tails],
        heads=numbers[graph.heads],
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
