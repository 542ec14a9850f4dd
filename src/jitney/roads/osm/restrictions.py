"""Turn restrictions, from a map's relations to runs of links that may or may not be driven.

Link 2s drives segment s from its start to its end, and link 2s + 1 the other way.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from jitney.roads.osm.rules import MODES, Tags
from jitney.roads.osm.segments import Segments
from jitney.roads.osm.units import split_values

Run = tuple[int, ...]

_ANGLES = {"left_turn": -90, "right_turn": 90, "straight_on": 0, "u_turn": 180}
_MOST_TRIES = 2000


class Restriction(NamedTuple):
    """`kind` is such as no_left_turn. The members are the map's own ids."""

    kind: str
    origins: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    ends: list[int]


def restriction(tags: Tags, members: Iterable[tuple[str, str, int]]) -> Restriction | None:
    """What a relation forbids cars, if anything. A member has its role, "n" or "w", and its id."""
    keys = (*(f"restriction:{mode}" for mode in MODES[:3]), "restriction")
    kind = next((tags[key].strip().lower() for key in keys if key in tags), "")
    if (
        tags.get("type") not in keys
        or not kind.startswith(("no_", "only_"))
        or kind.endswith("_on_red")
        or not split_values(tags.get("except", "").replace(",", ";")).isdisjoint(MODES)
    ):
        return None
    ids = defaultdict(list)
    for role, form, ref in members:
        ids[role, form].append(ref)
    return Restriction(kind, ids["from", "w"], ids["via", "n"], ids["via", "w"], ids["to", "w"])


class TurnRules:
    """What may follow a run of links. A restriction whose members do not join up is left out."""

    def __init__(self, restrictions: list[Restriction], segments: Segments) -> None:
        self._segments = segments
        self._banned: set[Run] = set()
        self._only: defaultdict[Run, set[int]] = defaultdict(set)
        self.prefixes: set[Run] = set()
        """The runs after which some rule is in force."""
        named = [way for r in restrictions for way in (*r.origins, *r.via_ways, *r.ends)]
        self._links: defaultdict[int, list[int]] = defaultdict(list)
        for link in np.flatnonzero(np.isin(segments.way_ids, named).repeat(2) & segments.open):
            self._links[int(segments.way_ids[link >> 1])].append(int(link))
        for rule in restrictions:
            for run in self._runs(rule):
                self.prefixes.update(run[:length] for length in range(1, len(run)))
                if rule.kind.startswith("no_"):
                    self._banned.add(run)
                else:
                    for length in range(1, len(run)):
                        self._only[run[:length]].add(run[length])

    def after(self, driven: Run, link: int) -> Run | None:
        """As much of the run as still matters once `link` is driven, or None if it may not be."""
        tails = [driven[start:] for start in range(len(driven))]
        for tail in tails:
            if (*tail, link) in self._banned or link not in self._only.get(tail, (link,)):
                return None
        return next(((*tail, link) for tail in tails if (*tail, link) in self.prefixes), (link,))

    def _runs(self, rule: Restriction) -> Iterator[Run]:
        for origin in rule.origins:
            for end in rule.ends:
                runs = list(self._joins(rule, origin, end))
                angle = _ANGLES.get(rule.kind.partition("_")[2])
                if len(runs) > 1 and angle is not None:
                    # A way runs on through the junction, so only the turn's name tells the side.
                    angles = self._segments.angles(*np.array([(r[0], r[-1]) for r in runs]).T)
                    errors = np.abs((angles - angle + 180) % 360 - 180)
                    runs = [r for r, e in zip(runs, errors, strict=True) if e < errors.min() + 45]
                yield from runs

    def _joins(self, rule: Restriction, origin: int, end: int) -> Iterator[Run]:
        segments = self._segments
        between = [link for way in set(rule.via_ways) for link in self._links[way]]
        stack: list[Run] = [(link,) for link in self._links[origin]]
        for _ in range(_MOST_TRIES):
            if not stack:
                return
            run = stack.pop()
            junction = segments.tails[run[-1] ^ 1]
            if rule.via_ways:
                arrived = {segments.way_ids[link >> 1] for link in run[1:]} == set(rule.via_ways)
            else:
                arrived = segments.junction_ids[junction] in rule.via_nodes
            if arrived:
                onward = (link for link in self._links[end] if segments.tails[link] == junction)
                yield from ((*run, link) for link in onward)
            stack += [
                (*run, link)
                for link in between
                if segments.tails[link] == junction and link not in run and link ^ 1 not in run
            ]
