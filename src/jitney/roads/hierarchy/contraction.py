"""Builds a customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

RoutingKit ranks the nodes by nested dissection. Each node then gets an arc to every higher node
that it can reach through lower ones. Its lowest such neighbour is its parent in a tree, and all
the others are its ancestors there.
"""

import numpy as np
from routingkit_cch import compute_order_inertial

from jitney._errors import InputError
from jitney._jit import inline, lean_kernel
from jitney.roads.base import Ints
from jitney.roads.graph import Graph, fastest_edges, renumber, starts_of

TICKS = 10_000
"""In a second."""
METER_BITS = 26
"""A weight is ``ticks << METER_BITS | meters``, so of equally fast ways the shorter is less."""
ENDLESS = 1 << 61
UP, DOWN = 0, 1
MOST_ARCS = 100_000_000


def contract(graph: Graph) -> dict[str, Ints]:
    """The hierarchy's arrays, in which node k is the graph's node ``order[k]``.

    Node n has the arcs from ``first[n]`` to ``first[n + 1]``. Arc a is driven UP as step 2a and
    DOWN as step 2a + 1. Each step has one of `weights`, and one of `halves`: the two steps that
    it stands for, or minus one minus the node that it reaches if it is an edge of the graph.
    """
    order = _rank(graph)
    graph = fastest_edges(renumber(graph._replace(bends=None), order))
    count = len(order)
    low, high = np.minimum(graph.tails, graph.heads), np.maximum(graph.tails, graph.heads)
    parent, first, heads = _arcs(count, low, high)

    pairs = np.repeat(np.arange(count), np.diff(first)) * count + heads
    steps = 2 * np.searchsorted(pairs, low * count + high) + (graph.tails > graph.heads)
    weights, halves = np.full(2 * len(heads), ENDLESS), np.zeros(2 * len(heads), np.int64)
    ticks = np.ceil(graph.seconds * TICKS - 1e-6).astype(np.int64)
    weights[steps] = (ticks << METER_BITS) + graph.meters.astype(np.int64)
    halves[steps] = -1 - graph.heads
    _customize(first, heads, weights, halves)

    depth, top, size, heaviest = np.zeros((4, count), np.int64)
    _measure_tree(parent, depth, top, size, heaviest)
    return {
        "order": order,
        "first": first,
        "levels": depth[heads],
        "weights": weights,
        "halves": halves,
        "parent": parent,
        "depth": depth,
        "top": top,
    }


def _rank(graph: Graph) -> Ints:
    columns = graph.tails, graph.heads, graph.lat, graph.lon
    return np.array(
        compute_order_inertial(len(graph.lat), *(c.tolist() for c in columns)), np.int64
    )


def _arcs(count: int, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints]:
    """Each node's parent, where its arcs begin, and the arcs' heads in rising order."""
    by_high = np.argsort(high, kind="stable")
    low, high = low[by_high], high[by_high]
    parent, counts = np.full(count, -1), np.zeros(count, np.int64)
    _fill_in(low, high, parent, np.full(count, -1), counts, np.empty(0, np.int64))
    first = starts_of(counts)
    if first[-1] > MOST_ARCS:
        raise InputError(
            f"the map needs {first[-1]:,} shortcuts, and the limit is {MOST_ARCS:,}; use a smaller "
            "area, or an OSRM server"
        )
    heads = np.empty(first[-1], np.int64)
    _fill_in(low, high, parent, np.full(count, -1), first[:-1].copy(), heads)
    return parent, first, heads


@lean_kernel
def _fill_in(low: Ints, high: Ints, parent: Ints, seen: Ints, slots: Ints, heads: Ints) -> None:
    """An edge gives its high end an arc from each node on the tree's path up from its low end."""
    for edge in range(len(low)):
        node, head = low[edge], high[edge]
        while node != head and seen[node] != head:
            seen[node] = head
            if len(heads):
                heads[slots[node]] = head
            slots[node] += 1
            if parent[node] < 0:
                parent[node] = head
            node = parent[node]


@lean_kernel
def _customize(first: Ints, heads: Ints, weights: Ints, halves: Ints) -> None:
    """Offer each way through a node to the arc that joins two of its higher neighbours."""
    for node in range(len(first) - 1):
        for lower in range(first[node], first[node + 1]):
            across = first[heads[lower]]
            for upper in range(lower + 1, first[node + 1]):
                while heads[across] != heads[upper]:
                    across += 1
                _offer(weights, halves, 2 * across + UP, 2 * lower + DOWN, 2 * upper + UP)
                _offer(weights, halves, 2 * across + DOWN, 2 * upper + DOWN, 2 * lower + UP)


@inline
def _offer(weights: Ints, halves: Ints, step: int, down: int, up: int) -> None:
    if weights[down] + weights[up] < weights[step]:
        weights[step], halves[step] = weights[down] + weights[up], down << 32 | up


@lean_kernel
def _measure_tree(parent: Ints, depth: Ints, top: Ints, size: Ints, heaviest: Ints) -> None:
    """Cut the tree into paths that follow the largest child, and give each node its path's top."""
    for node in range(len(parent)):
        size[node] += 1
        above = parent[node]
        if above >= 0:
            if size[above] == 0 or size[node] > size[heaviest[above]]:
                heaviest[above] = node
            size[above] += size[node]
    for node in range(len(parent) - 1, -1, -1):
        above = parent[node]
        depth[node] = depth[above] + 1 if above >= 0 else 0
        top[node] = top[above] if above >= 0 and heaviest[above] == node else node
