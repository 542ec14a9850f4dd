"""The names that riders and drivers may give for a place: a table's ids, nodes, and addresses."""

import os
import re
from collections.abc import Callable, Sequence
from math import isnan
from pathlib import Path

import numpy as np

from jitney.files.calibration import map_behind, roads_behind
from jitney.files.places import Place, PlaceNames, PlaceSource, PlaceTable
from jitney.files.schema.points import point_in
from jitney.files.values import ABSENT
from jitney.model.settings import Settings
from jitney.roads.addresses.book import AddressBook
from jitney.roads.addresses.found import Found, Refused
from jitney.roads.base import Roads
from jitney.roads.folder import find_table

_NO_COORDINATES = (
    "a node with no coordinates, which the service needs to follow its cars; give them in nodes.csv"
)
_SAME_SPOT = "a node that shares its coordinates with another; move one a little in nodes.csv"
_TIME = re.compile(r"(?i)[-\d/.T ]*\d([:h]\d\d[\d:.+Z ]*| ?[ap]m)([ap]m)?")


def place_names(
    settings: Settings, roads: Callable[[], Roads], *, by_coordinates: bool = False
) -> PlaceNames:
    """The roads are asked for only once a name is looked up in them.

    A matrix has times for its nodes alone, so their ids come first. The ids of a road network's
    nodes come last, as they are often numbers that a table of zones has too.
    """
    sources: list[PlaceSource] = []
    name = roads_behind(settings)[0].roads
    map_file = map_behind(settings)
    addresses = _Addresses(map_file, settings) if map_file or settings.geocoder else None
    if settings.places is not None:
        sources.append(PlaceTable(settings.places, settings, PlaceNames(addresses=addresses)))
    if name and os.path.isdir(folder := os.path.expanduser(name)):
        if find_table(Path(folder), "edges") is None:
            return PlaceNames(
                *sources, leading=_Nodes(name, roads, by_coordinates), addresses=addresses
            )
        sources.append(_Nodes(name, roads, by_coordinates=True))
    return PlaceNames(*sources, addresses=addresses)


class _Addresses:
    def __init__(self, map_file: Path | None, settings: Settings) -> None:
        self.title = f"an address in {map_file.name}" if map_file else "an address"
        self.may_wait = settings.geocoder is not None
        self._book = AddressBook(map_file, settings.geocoder, settings.geocoder_rate)

    def find(self, names: Sequence[str]) -> dict[str, Place]:
        texts = [name for name in names if _may_be_address(name)]
        return {text: _place(answer) for text, answer in self._book.find(texts).items()}

    def suggest(self, text: str, most: int) -> list[Place]:
        return [_place(found) for found in self._book.suggest(text, most)]

    def prepare(self) -> None:
        self._book.gazetteer()


def _may_be_address(text: str) -> bool:
    return not (text.lower() in ABSENT or point_in(text) or _TIME.fullmatch(text[:100]))


def _place(answer: Found | Refused) -> Place:
    if isinstance(answer, Refused):
        return Place(problem=answer.reason, candidates=answer.candidates, absent=answer.absent)
    return Place(answer.lat, answer.lon, precision=answer.precision, label=answer.label)


class _Nodes:
    """With `by_coordinates`, a node can be used only if its coordinates lead back to it."""

    def __init__(self, folder: str, roads: Callable[[], Roads], by_coordinates: bool) -> None:
        self.title = f"the id of a node of {folder}"
        self._roads, self._by_coordinates = roads, by_coordinates
        self._seen: dict[str, Place] = {}

    def find(self, names: Sequence[str]) -> dict[str, Place]:
        if new := [name for name in names if name not in self._seen]:
            self._look_up(new)
        return {name: self._seen[name] for name in names if name in self._seen}

    def _look_up(self, names: list[str]) -> None:
        roads = self._roads()
        nodes = roads.named(names)
        known = np.flatnonzero(nodes >= 0)
        nodes = nodes[known]
        lat, lon = roads.coordinates(nodes)
        astray = np.zeros(len(nodes), np.bool_)
        if self._by_coordinates:
            located = roads.locate(lat, lon)
            astray = (located >= 0) & (located != nodes)
        columns = (column.tolist() for column in (known, nodes, lat, lon, astray))
        for row, node, north, east, is_astray in zip(*columns, strict=True):
            if not self._by_coordinates:
                place = Place(node=node) if isnan(north) else Place(north, east, node)
            elif isnan(north) or is_astray:
                place = Place(problem=_SAME_SPOT if is_astray else _NO_COORDINATES)
            else:
                place = Place(north, east)
            self._seen[names[row]] = place
