"""Facts about an OpenStreetMap file, read with none of Jitney's code, to hold routes against."""

import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
from osmium.filter import KeyFilter

from jitney.roads.base import Paths

Node = tuple[int, int]
"""A lat and lon in units of 1e-7 degrees."""

_STREETS = {"trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service"}


def _highways(path: Path) -> dict[int, tuple[dict[str, str], list[Node]]]:
    return {
        way.id: (dict(way.tags), [(n.y, n.x) for n in way.nodes if n.location.valid()])
        for way in osmium.FileProcessor(path).with_locations().with_filter(KeyFilter("highway"))
        if way.is_way()
    }


def places_on_roads(path: Path, count: int) -> np.ndarray:
    """Rows of lat and lon, at random between two nodes of a public street on the ground."""
    lines = [
        line
        for tags, nodes in _highways(path).values()
        if tags["highway"] in _STREETS and not {"tunnel", "bridge", "access"} & set(tags)
        for line in itertools.pairwise(nodes)
    ]
    rng = np.random.default_rng(0)
    chosen, share = np.array(lines)[rng.integers(len(lines), size=count)], rng.random((count, 1))
    return (chosen[:, 0] * share + chosen[:, 1] * (1 - share)) / 1e7


class Restrictions(NamedTuple):
    runs: list[tuple[bool, tuple[Node, ...]]]
    """Whether it is the only way on, and the nodes from just before the turn to just after."""
    neighbours: dict[Node, set[Node]]

    def tempting_trips(self) -> np.ndarray:
        """For each forbidden turn, a lat and lon shortly before it and one shortly after."""
        ends = [
            (run[:2], (run[-2], after))
            for only, run in self.runs
            for after in (self.neighbours[run[-2]] - {run[-1]} if only else [run[-1]])
        ]
        return np.array(ends).mean(axis=2) / 1e7


def read_restrictions(path: Path) -> Restrictions:
    """Those for cars whose ways are open to cars and meet end to end, as they should."""
    ways = {
        number: nodes
        for number, (tags, nodes) in _highways(path).items()
        if len(nodes) > 1 and tags.get("motor_vehicle") != "no"
    }
    neighbours: dict[Node, set[Node]] = {}
    for nodes in ways.values():
        for a, b in itertools.pairwise(nodes):
            neighbours.setdefault(a, set()).add(b)
            neighbours.setdefault(b, set()).add(a)
    runs = []
    for relation in osmium.FileProcessor(path, osmium.osm.RELATION).with_filter(
        KeyFilter("restriction")
    ):
        of = {
            role: [ways.get(m.ref, []) for m in relation.members if (m.role, m.type) == (role, "w")]
            for role in ("from", "via", "to")
        }
        if "motorcar" in relation.tags.get("except", "") or not all(of["via"]):
            continue
        only = relation.tags["restriction"].startswith("only")
        for origin in (nodes[::step] for nodes in of["from"] if nodes for step in (1, -1)):
            run = origin[-2:]
            for via in of["via"]:
                run += via[1:] if via[0] == run[-1] else via[-2::-1] if via[-1] == run[-1] else []
            ends = (nodes[::step] for nodes in of["to"] if nodes for step in (1, -1))
            runs += [(only, (*run, end[1])) for end in ends if end[0] == run[-1]]
    return Restrictions(runs, neighbours)


def forbidden_turns(rules: Restrictions, paths: Paths) -> tuple[int, int]:
    """How often the lines come to the last turn of a restriction, and how often they break it."""
    by_start: dict[tuple[Node, ...], list[tuple[bool, tuple[Node, ...]]]] = {}
    for only, run in rules.runs:
        by_start.setdefault(run[:2], []).append((only, run))
    points = np.rint(np.column_stack((paths.lat, paths.lon)) * 1e7).astype(int)
    met = broken = 0
    for line in np.split(points, paths.starts[1:-1]):
        nodes = list(map(tuple, line.tolist()))
        if len(nodes) < 3:
            continue
        # A line that begins or ends between two nodes is drawn out to the next one.
        for end, inner in (0, 1), (-1, -2):
            if nodes[end] not in rules.neighbours and nodes[inner] in rules.neighbours:
                nodes[end] = _towards(nodes[inner], nodes[end], rules.neighbours[nodes[inner]])
        nodes = [node for node in nodes if node in rules.neighbours]
        for k in range(len(nodes)):
            for only, run in by_start.get(tuple(nodes[k : k + 2]), []):
                driven = tuple(nodes[k : k + len(run)])
                if len(driven) == len(run) and driven[:-1] == run[:-1]:
                    met += 1
                    broken += (driven == run) != only
    return met, broken


def _towards(start: Node, point: Node, neighbours: set[Node]) -> Node:
    heading = complex(*point) - complex(*start)
    return min(neighbours, key=lambda n: abs(np.angle((complex(*n) - complex(*start)) / heading)))
