"""From a map's segments to all the arrays that its roads need."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from jitney.roads.base import Ints, as_ints
from jitney.roads.graph import ranges
from jitney.roads.hierarchy.contraction import Seeds, contract, dissect
from jitney.roads.hierarchy.weights import DOWN, METER_BITS, PAST_END, UP
from jitney.roads.osm.restrictions import Restriction, TurnRules
from jitney.roads.osm.segments import Segments
from jitney.roads.osm.sites import TICK_BITS, TICKS
from jitney.roads.osm.snapping import FERRY, FRAGMENT, STOP, THROUGH, MapSnapper, index_lines
from jitney.roads.osm.turns import Turns, entry_penalty, find_turns
from jitney.roads.store import Arrays

_SPACING_M = 100.0
_SPACING_S = 12.0
"""Waypoints, where moving cars can change course, lie this far apart: whichever is more."""
_WAYPOINT_SHARE = 0.382
"""Where in its stretch each lies. People's points are often in the very middle of a road."""
_OWN_NETWORK = 200
"""A part of the map with this many stretches, or a fifth of the largest part's, is no fragment."""
_IN_JUNCTION_M = 30.0
"""Nobody boards on a segment this short in the middle of a restriction."""


def prepare(segments: Segments, restrictions: list[Restriction], timed_turns: bool) -> Arrays:
    """The hierarchy, the segments' lines and their index, and the places that always exist."""
    rules = TurnRules(restrictions, segments)
    turns = find_turns(segments, rules, timed_turns)
    steps = np.maximum(np.rint(segments.meters), 2).astype(np.int64)
    ticks = np.maximum(np.ceil(segments.seconds * TICKS - 1e-6), steps.repeat(2)).astype(np.int64)
    order = _rank(segments, turns)
    rank, lengths = np.argsort(order, kind="stable"), (ticks << METER_BITS) + steps.repeat(2)
    weights = lengths[turns.links[turns.tails]] + _weight(turns.seconds, turns.penalties)
    seeds = _seeds(segments, turns, lengths, weights)
    seeds, sites = seeds._replace(nodes=rank[seeds.nodes]), len(steps) + len(segments.junction_ids)
    arrays = contract(len(order), rank[turns.tails], rank[turns.heads], weights, seeds, sites)

    within = np.zeros(len(steps), bool)
    within[turns.links[segments.open.sum() :] >> 1] = True
    roles = np.where(segments.stoppable & ~(within & (steps <= _IN_JUNCTION_M)), STOP, THROUGH)
    roles[_fragments(segments, turns)] = FRAGMENT
    roles[segments.ferry] = FERRY
    shapes = segments.shapes
    drawn = np.repeat(shapes.position(np.arange(len(steps)), 1.0), 2)
    drawn -= np.repeat(shapes.position(np.arange(len(steps)), 0.0), 2)
    paces = (ticks / TICKS / np.maximum(drawn, 1e-9))[segments.open]
    arrays |= shapes._asdict() | index_lines(shapes, roles)
    arrays |= {
        "links": turns.links[order],
        "steps": steps,
        "ticks": np.where(segments.open, ticks, -1),
        "tails": segments.tails,
        "junction_links": np.unique(segments.tails, return_index=True)[1],
        "exact": _exact_junctions(segments, rules),
        "roles": roles,
        # Offsets are rounded by a tick at each end of a trip, which takes a second or more.
        "pace": np.array([paces.min() * (1 - 2.5 / TICKS)]),
        "direct_is_fastest": np.array([not (timed_turns or turns.penalties.any())]),
    }
    # A car cannot turn round on a bridge or in a tunnel, and must not forget a restriction.
    one_way = segments.open[::2] != segments.open[1::2]
    usable = ((roles == STOP) | ((roles == THROUGH) & one_way)) & ~within
    arrays["keys"] = _waypoints(segments, steps, usable)
    arrays["keys"] = arrays["keys"][MapSnapper(arrays).leads_back(arrays["keys"])]
    arrays["keys"] = np.append(arrays["keys"], np.arange(len(steps), sites) << 32)
    return arrays


def _weight(seconds: np.ndarray | float, penalties: Ints) -> Ints:
    return (penalties << TICK_BITS) + np.rint(seconds * TICKS).astype(np.int64) << METER_BITS


def _rank(segments: Segments, turns: Turns) -> Ints:
    """The nodes from the lowest rank to the highest, with those of one segment together."""
    count = len(segments.meters)
    by_junction = np.argsort(segments.tails, kind="stable")
    junctions = segments.tails[by_junction]
    later = np.searchsorted(junctions, junctions, "right") - np.arange(1, 2 * count + 1)
    a = by_junction.repeat(later) >> 1
    b = by_junction[ranges(np.arange(1, 2 * count + 1), later)] >> 1
    middles = segments.shapes.coordinates(segments.shapes.position(np.arange(count), 0.5))
    ranks = np.argsort(dissect(a, b, *np.round(middles, 7)), kind="stable")
    return np.argsort(ranks[turns.links >> 1], kind="stable")


def _seeds(segments: Segments, turns: Turns, lengths: Ints, weights: Ints) -> Seeds:
    """A trip begins under no restriction, and may end under any."""
    links, every, free = turns.links, np.arange(len(turns.links)), np.arange(segments.open.sum())
    junctions = len(segments.meters) + segments.tails
    most_public = np.full(len(segments.junction_ids), segments.access.max())
    for ends in links, links ^ 1:
        np.minimum.at(most_public, segments.tails[ends], segments.access[links])
    entries = entry_penalty(segments.access, most_public[segments.tails])[links[free]]
    onward = turns.tails < len(free)
    left = links[turns.tails[onward]]
    groups: list[tuple[Ints | int, ...]] = [
        (links[free] >> 1, UP, free, 0, links[free] & 1),
        (links >> 1, DOWN, every, 0, links & 1),
        (left >> 1, PAST_END + (left & 1), turns.heads[onward], weights[onward], left & 1),
        (junctions[links[free]], UP, free, _weight(0.0, entries), 0),
        (junctions[links ^ 1], DOWN, every, lengths[links], 0),
    ]
    return Seeds._make(np.hstack([np.broadcast_arrays(*group) for group in groups]))


def _fragments(segments: Segments, turns: Turns) -> np.ndarray:
    """Which segments lie in no large part of the map that cars can drive around in."""
    count, total = len(turns.links), len(segments.meters)
    edges = coo_array((np.ones(len(turns.tails)), (turns.tails, turns.heads)), (count, count))
    parts, part = connected_components(edges, connection="strong")
    owner, segment = np.divmod(np.unique(part.astype(np.int64) * total + (turns.links >> 1)), total)
    stretches = np.maximum(np.rint(segments.meters / _SPACING_M) * ~segments.ferry, 1)
    circular = np.bincount(part[turns.tails], part[turns.tails] == part[turns.heads], parts) > 0
    sizes = np.where(circular, np.bincount(owner, stretches[segment]), 1)
    large = sizes >= min(_OWN_NETWORK, sizes.max() / 5)
    return np.bincount(segment, large[owner], total) == 0


def _exact_junctions(segments: Segments, rules: TurnRules) -> np.ndarray:
    """Where it matters on which road a car stops: at a restriction, and at a barrier."""
    links = np.unique(segments.tails, return_index=True)[1]
    lat, lon = segments.shapes.coordinates(segments.shapes.position(links >> 1, links & 1))
    _, spot, sharing = np.unique(lat + 1j * lon, return_inverse=True, return_counts=True)
    exact = sharing[spot] > 1
    exact[segments.tails[as_ints([run[-1] ^ 1 for run in rules.prefixes])]] = True
    return exact


def _waypoints(segments: Segments, steps: Ints, usable: np.ndarray) -> Ints:
    seconds = np.where(segments.open, segments.seconds, np.inf).reshape(-1, 2).min(axis=1)
    stretches = np.minimum(segments.meters / _SPACING_M, seconds / _SPACING_S)
    counts = np.maximum(np.rint(stretches), 1).astype(np.int64) * usable
    segment = np.repeat(np.arange(len(steps)), counts)
    share = (ranges(np.zeros_like(counts), counts) + _WAYPOINT_SHARE) / counts[segment]
    return np.unique(segment << 32 | np.rint(share * steps[segment]).astype(np.int64))
