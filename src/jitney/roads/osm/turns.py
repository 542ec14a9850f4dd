"""The graph in which ways are searched: a node for each link, and an edge for each turn.

A link in the middle of a restriction has a further node for cars that came by its first links.
"""

from typing import NamedTuple

import numpy as np

from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.graph import ranges
from jitney.roads.osm.restrictions import Run, TurnRules
from jitney.roads.osm.segments import Segments

_SHARPEST_TURN_S = 8.5
_U_TURN_S = 25.0


class Turns(NamedTuple):
    """The first nodes are those of the open links, in order, for cars under no restriction."""

    links: Ints
    """Of each node."""
    tails: Ints
    heads: Ints
    seconds: Floats
    penalties: Ints
    """For what a car does only if no other way leads to its goal."""


def entry_penalty(access: Ints, before: Ints) -> Ints:
    """For driving on to a road that fewer may use. It outweighs that of a U-turn."""
    return 2 * np.maximum(access - before, 0)


def find_turns(segments: Segments, rules: TurnRules, timed: bool) -> Turns:
    """All turns that are allowed. Unless `timed`, they take no time."""
    links = np.flatnonzero(segments.open)
    node_of = np.cumsum(segments.open) - 1
    by_tail = links[np.argsort(segments.tails[links], kind="stable")]
    first = np.searchsorted(segments.tails[by_tail], np.arange(len(segments.junction_ids) + 1))
    exits = np.diff(first)

    # Most turns come under no rule, and those that do are followed one by one.
    runs = sorted(run for run in rules.prefixes if len(run) > 1)
    nodes: dict[Run, int] = {run: len(links) + k for k, run in enumerate(runs)}
    nodes |= {run: int(node_of[run[0]]) for run in rules.prefixes if len(run) == 1}
    links = np.append(links, as_ints([run[-1] for run in runs]))
    junctions = segments.tails[links ^ 1]
    tails = np.repeat(np.arange(len(links)), exits[junctions])
    heads = node_of[by_tail[ranges(first[junctions], exits[junctions])]]
    for run, node in nodes.items():
        for turn in range(*np.searchsorted(tails, (node, node + 1))):
            after = rules.after(run, int(links[heads[turn]]))
            heads[turn] = -1 if after is None else nodes.get(after, heads[turn])
    tails, heads = tails[heads >= 0], heads[heads >= 0]

    arriving, leaving, at = links[tails], links[heads], junctions[tails]
    u_turn = leaving == arriving ^ 1
    access = np.maximum(segments.access[leaving], segments.junction_access[at] * ~u_turn)
    penalties = entry_penalty(access, segments.access[arriving])
    penalties += u_turn & (np.bincount(tails)[tails] > 1) & timed
    crossroads = np.bincount(segments.tails)[at] > 2
    seconds = _turn_seconds(segments.angles(arriving, leaving)) * crossroads
    seconds = np.where(u_turn, _U_TURN_S, seconds + segments.junction_seconds[at])
    return Turns(links, tails, heads, seconds * timed, penalties)


def _turn_seconds(angles: Floats) -> Floats:
    """Nothing up to 30 degrees, about half at a right angle, and all from 140 on."""
    share = np.clip((np.abs(angles) - 30) / 110, 0, 1)
    return _SHARPEST_TURN_S * share * share * (3 - 2 * share)
