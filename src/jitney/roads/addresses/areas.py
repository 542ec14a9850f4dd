"""Which towns, districts and postcodes each spot of a map lies in.

A spot's own tags and the boundaries around it count most. Where they are missing, it goes with
its tagged neighbours, and then with the nearest town, a city reaching further than a village.
"""

import re
from collections.abc import Iterable

import numpy as np
import shapely
from scipy.spatial import KDTree

from jitney.roads.addresses.extract import Features
from jitney.roads.addresses.geometry import in_space
from jitney.roads.addresses.layout import DISTRICT, INSIDE, NEAR, POSTCODE, REGION, TOWN, packed
from jitney.roads.addresses.words import Words, core_of, key_of, words_of, written_forms
from jitney.roads.store import Arrays

_WEIGHTS = {"city": 3.0, "town": 1.3, "village": 1.0}
_VILLAGE_REACH_M, _DISTRICT_REACH_M = 4000, 1500
_NEIGHBOUR_M, _LONE_NEIGHBOUR_M = 250, 2500
_BORDER_DEGREES = 0.002
_LEAST_HALF = 6
_NEARLY_AS_CLOSE, _MARGIN_M = 1.5, 300


def area_arrays(features: Features, points: np.ndarray) -> Arrays:
    """`points` are those of the spots, in meters."""
    areas = _Areas(features, points)
    areas.add_tags()
    areas.add_boundaries()
    areas.add_neighbours()
    areas.add_settlements()
    return areas.arrays()


class _Areas:
    def __init__(self, features: Features, points: np.ndarray) -> None:
        self._features, self._points = features, points
        self._labels: list[str] = []
        self._kinds: list[int] = []
        self._forms: set[tuple[Words, int]] = set()
        self._by_name: dict[tuple[bool, str], int] = {}
        self._members: list[np.ndarray] = [np.empty((0, 3), np.int64)]
        self._own = {kind: np.full(len(points), -1) for kind in (TOWN, DISTRICT, POSTCODE)}
        self._tagged: dict[int, np.ndarray] = {}
        self._settlements = np.array(
            [
                self._area(place.names, TOWN if place.kind in _WEIGHTS else DISTRICT)
                for place in features.settlements
            ],
            np.int64,
        )
        self._boundaries = [self._area(b.names, _kind_of(b.level)) for b in features.boundaries]

    def add_tags(self) -> None:
        for kind, field in ((TOWN, "town"), (DISTRICT, "district"), (POSTCODE, "postcode")):
            names = [getattr(spot, field) for spot in self._features.spots]
            ids = {name: self._area((name,), kind) for name in dict.fromkeys(names) if name}
            areas = np.array([ids.get(name, -1) for name in names], np.int64)
            spots = np.flatnonzero(areas >= 0)
            self._tagged[kind] = spots[np.unique(self._points[spots], return_index=True, axis=0)[1]]
            self._join(spots, areas[spots], INSIDE, kind)

    def add_boundaries(self) -> None:
        """The smallest come first, so that they give a spot its label."""
        if not self._boundaries:
            return
        tree = shapely.STRtree(shapely.points([(s.lon, s.lat) for s in self._features.spots]))
        pairs = zip(self._features.boundaries, self._boundaries, strict=True)
        for boundary, area in sorted(pairs, key=lambda pair: -pair[0].level):
            self._join(
                tree.query(boundary.shape, "contains"), area, INSIDE, _kind_of(boundary.level)
            )
            around = boundary.shape.simplify(_BORDER_DEGREES / 4).buffer(_BORDER_DEGREES)
            self._join(tree.query(around, "contains"), area, NEAR)

    def add_neighbours(self) -> None:
        has_towns = any(place.kind in _WEIGHTS for place in self._features.settlements)
        for kind, tagged in self._tagged.items():
            if not len(tagged):
                continue
            reach = _NEIGHBOUR_M if has_towns and kind != POSTCODE else _LONE_NEIGHBOUR_M
            meters, nearest = KDTree(self._points[tagged]).query(self._points, 5, 0, 2, reach)
            areas = np.append(self._own[kind][tagged], -1)[nearest]
            # One stray tag must not outvote the town that a spot evidently lies in.
            agreed = (areas == areas[:, :1]).sum(axis=1) >= (3 if has_towns else 1)
            unknown = self._own[kind] < 0
            spots = np.flatnonzero(unknown & agreed & (meters[:, 0] < _NEIGHBOUR_M))
            self._join(spots, areas[spots, 0], INSIDE, kind)
            spots, ranks = np.nonzero((meters < _NEIGHBOUR_M) | (unknown[:, None] & (areas >= 0)))
            self._join(spots, areas[spots, ranks], NEAR)

    def add_settlements(self) -> None:
        places = self._features.settlements
        bounded = np.zeros(len(self._labels), np.bool_)
        bounded[self._boundaries] = True
        for kind, reach in ((TOWN, _VILLAGE_REACH_M), (DISTRICT, _DISTRICT_REACH_M)):
            chosen = [n for n, p in enumerate(places) if (p.kind in _WEIGHTS) == (kind == TOWN)]
            if not chosen:
                continue
            centres = in_space([places[n][:2] for n in chosen])
            weights = np.array([_WEIGHTS.get(places[n].kind, 1.0) for n in chosen])
            ranks = list(range(1, min(len(chosen), 8) + 1))
            meters, nearest = KDTree(centres).query(self._points, ranks)
            meters, areas = meters / weights[nearest], self._settlements[chosen][nearest]
            meters[bounded[areas] | (meters > reach)] = np.inf  # A boundary knows better.
            least = meters.min(axis=1, keepdims=True)
            unknown = self._own[kind] < 0
            spots = np.flatnonzero(unknown & np.isfinite(least[:, 0]))
            self._join(spots, areas[spots, meters[spots].argmin(axis=1)], INSIDE, kind)
            limit = least * _NEARLY_AS_CLOSE + _MARGIN_M
            # Where the town is known, another one counts only near its own middle.
            limit[~unknown] = np.minimum(limit[~unknown], _DISTRICT_REACH_M)
            spots, near = np.nonzero(np.isfinite(meters) & (meters <= limit))
            self._join(spots, areas[spots, near], NEAR)

    def arrays(self) -> Arrays:
        members = np.concatenate(self._members)
        members = members[np.lexsort((-members[:, 2], members[:, 1], members[:, 0]))]
        members = members[np.diff(members[:, :2], axis=0, prepend=-1).any(axis=1)]
        forms = sorted(self._forms)
        return {
            "town": self._own[TOWN].astype(np.int32),
            "district": self._own[DISTRICT].astype(np.int32),
            "postcode": self._own[POSTCODE].astype(np.int32),
            "member_start": np.searchsorted(members[:, 0], np.arange(len(self._points) + 1)),
            "member_area": members[:, 1].astype(np.int32),
            "member_fit": members[:, 2].astype(np.int8),
            "area_label": packed(self._labels),
            "area_kind": np.array(self._kinds, np.int8),
            "area_form": packed(" ".join(form) for form, _ in forms),
            "area_of_form": np.array([area for _, area in forms], np.int32),
        }

    def _area(self, names: tuple[str, ...], kind: int) -> int:
        """Areas of one name are one, wherever they lie: nobody's spelling tells them apart."""
        is_code = kind == POSTCODE
        keys = [(is_code, _identity(name, is_code)) for name in names]
        area = self._by_name.get(keys[0], len(self._labels))
        if area == len(self._labels):
            self._labels.append(names[0])
            self._kinds.append(kind)
        self._kinds[area] = min(self._kinds[area], kind)
        for key in keys:
            self._by_name.setdefault(key, area)
        short = (name for name in _short_names(names) if name not in self._features.regions)
        for name in names if is_code else (*names, *short):
            forms = {words_of(name)} - {()} if is_code else written_forms(name)
            self._forms.update((form, area) for form in forms)
        return area

    def _join(
        self, spots: np.ndarray, areas: np.ndarray | int, fit: int, kind: int = REGION
    ) -> None:
        """With a `kind`, the area also labels those of the spots that have none of that kind."""
        rows = np.column_stack(np.broadcast_arrays(spots, areas, fit)).astype(np.int64)
        self._members.append(rows)
        if (own := self._own.get(kind)) is not None:
            own[spots] = np.where(own[spots] < 0, rows[:, 1], own[spots])


def _kind_of(level: int) -> int:
    return POSTCODE if not level else REGION if level < 6 else TOWN if level <= 8 else DISTRICT


def _identity(name: str, is_code: bool) -> str:
    words = words_of(name)
    return "".join(words) if is_code else key_of(core_of(words)[0] or words)


def _short_names(names: Iterable[str]) -> list[str]:
    """Frankfurt am Main is also Frankfurt, and Rabat (Victoria) and Edingen-Neckarhausen either."""
    found: dict[str, None] = {}
    for name in names:
        found[re.split(r" (?:am|an der|im|bei|ob der|upon|on) |-(?:sur|en|upon|on)-", name)[0]] = (
            None
        )
        halves = name.split("-")
        found |= dict.fromkeys(h for h in halves[: 1 + (len(halves) == 2)] if len(h) >= _LEAST_HALF)
        found |= dict.fromkeys(filter(None, map(str.strip, re.split("[(),/]", name))))
    return list(found)
