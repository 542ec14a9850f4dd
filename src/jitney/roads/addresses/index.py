"""Builds a map's address index, once. `layout` describes its arrays."""

import hashlib
import logging
from collections import Counter, defaultdict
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
from jitney.roads.addresses.words import key_of, words_of, written_forms
from jitney.roads.osm.maps import form_of

_GAP_M = 400
"""Spots of one name that are further apart than this are different streets or places."""
_APART = 1e5
"""A fourth coordinate keeps different names this far apart."""


def open_index(path: Path) -> store.Arrays:
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").digest()
    return store.cached(store.key_of(__file__, b"addresses", content), lambda: _prepare(path))


def _prepare(path: Path) -> store.Arrays:
    form = form_of(path)
    logging.getLogger("jitney").info("Reading the addresses of %s. This happens once.", path.name)
    return build_index(Features() if form.startswith("graphml") else read_features(path, form))


def build_index(features: Features) -> store.Arrays:
    spots = features.spots
    points = in_space([spot[:2] for spot in spots])
    groups = _groups(spots, points) if spots else np.empty(0, np.int64)
    order = np.argsort(groups, kind="stable")
    features.spots = spots = [spots[n] for n in order.tolist()]
    starts = np.searchsorted(groups[order], np.arange(groups.max(initial=-1) + 2))
    members = [spots[start:end] for start, end in pairwise(starts)]
    forms_of = cache(written_forms)
    names = sorted(
        {
            (form, group)
            for group, own in enumerate(members)
            for name in {name for spot in own for name in spot.names}
            for form in forms_of(name)
        }
    )
    suffixes = sorted({spot.suffix for spot in spots})
    return area_arrays(features, points[order]) | {
        "lat": np.array([spot.lat for spot in spots], np.float64),
        "lon": np.array([spot.lon for spot in spots], np.float64),
        "kind": np.array([spot.kind for spot in spots], np.int8),
        "number": np.array([spot.number for spot in spots], np.int32),
        "suffix": np.searchsorted(suffixes, [spot.suffix for spot in spots]).astype(np.int16),
        "suffixes": packed(suffixes),
        "group_start": starts,
        "group_rank": np.array([min(spot.rank for spot in own) for own in members], np.int8),
        "group_label": packed(map(_label, members)),
        "name_form": packed(" ".join(form) for form, _ in names),
        "name_group": np.array([group for _, group in names], np.int32),
        "regions": packed(sorted({key_of(words_of(name)) for name in features.regions})),
        "countries": packed(sorted(features.countries)),
    }


def _label(spots: list[Spot]) -> str:
    """The name that most of a street's own points have, or of a place's foremost ones."""
    first = min((spot.kind, spot.rank) for spot in spots)
    return Counter(s.names[0] for s in spots if (s.kind, s.rank) == first).most_common(1)[0][0]


def _groups(spots: list[Spot], points: np.ndarray) -> np.ndarray:
    """A number for each spot, the same for those of one name that lie together."""
    ids: dict[tuple[bool, str], int] = defaultdict(lambda: len(ids))

    @cache
    def number(name: str, is_place: bool = False) -> int:
        return ids[is_place, key_of(max(written_forms(name.casefold()) or [()], key=_long_first))]

    names = np.array([number(spot.names[0], spot.kind == PLACE) for spot in spots])
    # A house may name its street in another language than the street itself does.
    streets = [
        (n, number(name)) for n, s in enumerate(spots) if s.kind == STREET for name in s.names
    ]
    houses = np.flatnonzero([spot.kind in (HOUSE, INTERPOLATED) for spot in spots])
    if streets and len(houses):
        rows, aliases = np.array(streets).T
        tree = KDTree(np.column_stack([points[rows], aliases * _APART]))
        meters, nearest = tree.query(np.column_stack([points[houses], names[houses] * _APART]))
        names[houses[meters < _GAP_M]] = names[rows[nearest[meters < _GAP_M]]]
    # One spot stands for each small cell, or a thousand flats would make a million pairs.
    cells = np.column_stack([np.round(points / 50) * 50, names * _APART])
    cells, cell_of = np.unique(cells, axis=0, return_inverse=True)
    pairs = KDTree(cells).query_pairs(_GAP_M, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), np.int8), tuple(pairs.T)), (len(cells), len(cells)))
    return connected_components(links, directed=False)[1][cell_of.ravel()]


def _long_first(words: tuple[str, ...]) -> tuple[int, tuple[str, ...]]:
    return len("".join(words)), words
