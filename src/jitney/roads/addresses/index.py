"""Builds a map's address index, once. `layout` describes its arrays."""

import hashlib
import logging
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from jitney.roads import store
from jitney.roads.addresses.areas import area_arrays
from jitney.roads.addresses.extract import Features, Spot, read_features
from jitney.roads.addresses.geometry import in_space
from jitney.roads.addresses.layout import HOUSE, INTERPOLATED, PLACE, STREET, packed
from jitney.roads.addresses.words import Words, key_of, words_of, written_forms
from jitney.roads.osm.maps import form_of

_GAP_M = 400
"""Spots of one name that are further apart than this are different streets or places."""
_BESIDE_M = 100
_APART = 1e5
"""A fourth coordinate keeps different names this far apart."""


def open_index(path: Path) -> store.Arrays:
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").digest()
    return store.cached(store.key_of(__file__, b"addresses", content), lambda: _prepare(path))


def _prepare(path: Path) -> store.Arrays:
    form = form_of(path)
    logging.getLogger("jitney").info("Reading the addresses of %s. This happens once.", path.name)
    return build_index(read_features(path, form))


def build_index(features: Features) -> store.Arrays:
    forms_of = cache(written_forms)
    spots, names = _under_each_name(features.spots, forms_of)
    points = in_space([spot[:2] for spot in spots])
    groups = _groups(points, names)
    order = np.argsort(groups, kind="stable")
    spots, points, groups = [spots[n] for n in order.tolist()], points[order], groups[order]
    starts = np.searchsorted(groups, np.arange(groups.max(initial=-1) + 2))
    members = [spots[start:end] for start, end in pairwise(starts)]
    forms = sorted(
        {
            (form, group)
            for group, own in enumerate(members)
            for name in {name for spot in own for name in spot.names}
            for form in forms_of(name)
        }
    )
    suffixes, kinds = sorted({spot.suffix for spot in spots}), np.array([s.kind for s in spots])
    return area_arrays(replace(features, spots=spots), points) | {
        "lat": np.array([spot.lat for spot in spots], np.float64),
        "lon": np.array([spot.lon for spot in spots], np.float64),
        "kind": kinds.astype(np.int8),
        "number": np.array([spot.number for spot in spots], np.int32),
        "suffix": np.searchsorted(suffixes, [spot.suffix for spot in spots]).astype(np.int16),
        "repeated": np.array([spot.repeated for spot in spots], np.bool_),
        "suffixes": packed(suffixes),
        "group_start": starts,
        "group_rank": np.array([min(spot.rank for spot in own) for own in members], np.int8),
        "group_label": packed(map(_label, members)),
        "group_street": _streets_beside(points[starts[:-1]], points, groups, spots),
        "name_form": packed(" ".join(form) for form, _ in forms),
        "name_group": np.array([group for _, group in forms], np.int32),
        "regions": packed(sorted({key_of(words_of(name)) for name in features.regions})),
        "countries": packed(sorted(features.countries)),
    }


def _under_each_name(
    spots: list[Spot], forms_of: Callable[[str], set[Words]]
) -> tuple[list[Spot], np.ndarray]:
    """The spots, and a number for each one's name.

    A second name often holds for only a part of a street, so its spots are repeated under each of
    their names. A house takes all those of the street in front of it.
    """
    ids: dict[tuple[bool, str], int] = defaultdict(lambda: len(ids))

    @cache
    def number(name: str, is_place: bool = False) -> int:
        return ids[is_place, key_of(max(forms_of(name) or [()], key=_long_first))]

    streets = [(spot, name) for spot in spots if spot.kind == STREET for name in spot.names]
    houses = [spot for spot in spots if spot.kind in (HOUSE, INTERPOLATED)]
    if streets and houses:
        tree = KDTree(_apart([s for s, _ in streets], [number(name) for _, name in streets]))
        at = _apart(houses, [number(house.names[0]) for house in houses])
        _, nearest = tree.query(at, distance_upper_bound=_GAP_M)
        houses = [
            house._replace(names=house.names + streets[n][0].names) if n < len(streets) else house
            for house, n in zip(houses, nearest.tolist(), strict=True)
        ]
    named = [(spot, number(spot.names[0], True)) for spot in spots if spot.kind == PLACE]
    for spot in [*(spot for spot in spots if spot.kind == STREET), *houses]:
        by_number: dict[int, tuple[str, ...]] = defaultdict(tuple)
        for name in dict.fromkeys(spot.names):
            by_number[number(name)] += (name,)
        named += [
            (spot._replace(names=names, repeated=n != number(spot.names[0])), n)
            for n, names in by_number.items()
        ]
    return [spot for spot, _ in named], np.array([n for _, n in named], np.int64)


def _apart(spots: list[Spot], names: list[int]) -> np.ndarray:
    return np.column_stack([in_space([spot[:2] for spot in spots]), np.array(names) * _APART])


def _groups(points: np.ndarray, names: np.ndarray) -> np.ndarray:
    """A number for each spot, the same for those of one name that lie together."""
    if not len(names):
        return names
    # One spot stands for each small cell, or a thousand flats would make a million pairs.
    cells = np.column_stack([np.round(points / 50) * 50, names * _APART])
    cells, cell_of = np.unique(cells, axis=0, return_inverse=True)
    pairs = KDTree(cells).query_pairs(_GAP_M, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), np.int8), tuple(pairs.T)), (len(cells), len(cells)))
    return connected_components(links, directed=False)[1][cell_of.ravel()]


def _label(spots: list[Spot]) -> str:
    """The name that most of a street's own points have, or of a place's foremost ones."""
    first = min((spot.kind, spot.rank) for spot in spots)
    return Counter(s.names[0] for s in spots if (s.kind, s.rank) == first).most_common(1)[0][0]


def _streets_beside(
    places: np.ndarray, points: np.ndarray, groups: np.ndarray, spots: list[Spot]
) -> np.ndarray:
    """The group of the street that is nearest to each of the places, or -1."""
    on_streets = np.flatnonzero([spot.kind != PLACE and not spot.repeated for spot in spots])
    _, nearest = KDTree(points[on_streets]).query(places, distance_upper_bound=_BESIDE_M)
    return np.append(groups[on_streets], -1)[nearest].astype(np.int32)


def _long_first(words: tuple[str, ...]) -> tuple[int, tuple[str, ...]]:
    return len("".join(words)), words
