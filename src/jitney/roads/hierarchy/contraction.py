"""Builds a customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

RoutingKit ranks the nodes by nested dissection. Each node then gets an arc to every higher node
that it can reach through lower ones. Its lowest such neighbour is its parent in a tree, and all
the others are its ancestors there.
"""

from typing import NamedTuple

import numpy as np
from routingkit_cch import compute_order_inertial

from jitney._errors import InputError
from jitney._jit import inline, lean_kernel
from jitney.roads.base import Floats, Ints
from jitney.roads.graph import starts_of
from jitney.roads.hierarchy.weights import DOWN, ENDLESS, LISTS, UP

MOST_ARCS = 100_000_000


class Seeds(NamedTuple):
    """The nodes where ways begin and end. A site is a node, a junction or a segment of road."""

    sites: Ints
    lists: Ints
    """Which of the site's LISTS each is in."""
    nodes: Ints
    weights: Ints
    directions: Ints
    """Which of a place's two offsets along its site counts for the seed."""


def dissect(tails: Ints, heads: Ints, lat: Floats, lon: Floats) -> Ints:
    """The nodes from the lowest rank to the highest."""
    columns = (column.tolist() for column in (tails, heads, lat, lon))
    return np.array(compute_order_inertial(len(lat), *columns), np.int64)


def contract(
    count: int, tails: Ints, heads: Ints, weights: Ints, seeds: Seeds, sites: int
) -> dict[str, Ints]:
    """The hierarchy's arrays, for a graph whose nodes are numbered by rank.

    Node n has the steps UP from ``first[2 * n]``, and those DOWN to it from ``first[2 * n + 1]``.
    Each has the depth of its higher end, one of `weights`, and one of `halves`: the two steps
    that it stands for, or minus one minus the node that it reaches if it is an edge of the graph.
    """
    lists = seeds.sites * LISTS + seeds.lists
    by_list = np.lexsort((seeds.nodes, lists))
    seed_first = np.searchsorted(lists[by_list], np.arange(sites * LISTS + 1))
    seed_nodes = seeds.nodes[by_list]
    # An arc from a list's lowest node to each of the others makes them its ancestors.
    lowest = seed_nodes[seed_first[lists[by_list]]]
    tails, heads, weights = (column[tails != heads] for column in (tails, heads, weights))
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    parent, first, uppers = _arcs(count, np.append(low, lowest), np.append(high, seed_nodes))

    # Here arc a is driven UP as step 2a, and DOWN as step 2a + 1.
    lowers = np.repeat(np.arange(count), np.diff(first))
    steps = 2 * np.searchsorted(lowers * count + uppers, low * count + high) + (tails > heads)
    below, halves = np.full(2 * len(uppers), ENDLESS), np.zeros(2 * len(uppers), np.int64)
    np.minimum.at(below, steps, weights)
    halves[steps] = -1 - heads
    _customize(first, uppers, below, halves)
    least = below.copy()
    _perfect(first, uppers, least)

    kept = np.flatnonzero((below == least) & (below < ENDLESS))
    owners = 2 * lowers[kept >> 1] + (kept & 1)
    kept = kept[np.argsort(owners, kind="stable")]
    numbers, halves = least, halves[kept]
    numbers[kept] = np.arange(len(kept))
    both = halves[halves >= 0]
    halves[halves >= 0] = numbers[both >> 32] << 32 | numbers[both & 0xFFFFFFFF]

    depth, top, size, heaviest = np.zeros((4, count), np.int64)
    _measure_tree(parent, depth, top, size, heaviest)
    return {
        "first": starts_of(np.bincount(owners, minlength=2 * count)),
        "levels": depth[uppers[kept >> 1]],
        "weights": below[kept],
        "halves": halves,
        "parent": parent,
        "depth": depth,
        "top": top,
        "seed_first": seed_first,
        "seed_nodes": seed_nodes,
        "seed_weights": seeds.weights[by_list],
        "seed_directions": seeds.directions[by_list],
    }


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
def _perfect(first: Ints, heads: Ints, weights: Ints) -> None:
    """Also try the ways through higher nodes. No fastest way has a step that these beat."""
    for node in range(len(first) - 2, -1, -1):
        for lower in range(first[node], first[node + 1]):
            across = first[heads[lower]]
            up, down = weights[2 * lower + UP], weights[2 * lower + DOWN]
            for upper in range(lower + 1, first[node + 1]):
                while heads[across] != heads[upper]:
                    across += 1
                rise, fall = weights[2 * across + UP], weights[2 * across + DOWN]
                up = min(up, weights[2 * upper + UP] + fall)
                down = min(down, rise + weights[2 * upper + DOWN])
                weights[2 * upper + UP] = min(weights[2 * upper + UP], up + rise)
                weights[2 * upper + DOWN] = min(weights[2 * upper + DOWN], fall + down)
            weights[2 * lower + UP], weights[2 * lower + DOWN] = up, down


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
