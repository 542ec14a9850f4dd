"""The drivable ways of an OpenStreetMap file."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import KeyFilter

from jitney._errors import InputError
from jitney.roads.osm import rules
from jitney.roads.osm.ways import Way

_Point = tuple[int, float, float]
_SPARE_IDS = 1 << 60


def read_extract(path: Path, form: str) -> tuple[list[Way], dict[int, float]]:
    """The ways, and the delays at their points. `form` is osmium's name, such as "osm.gz"."""
    try:
        return _Extract(osmium.io.File(str(path), form)).read()
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as an OpenStreetMap file ({error}); download or export it again"
        ) from None


class _Extract:
    """Reads nodes first and ways second, since files come in either order."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._barriers: set[int] = set()
        self._unsaved_nodes: dict[int, _Point] | None = None
        self._spare_ids = itertools.count(_SPARE_IDS)

    def read(self) -> tuple[list[Way], dict[int, float]]:
        delays, ways = {}, []
        nodes = osmium.FileProcessor(self._file, osmium.osm.NODE).with_filter(self._locations)
        for node in nodes.with_filter(KeyFilter("barrier", "highway")):
            tags = dict(node.tags)
            if rules.blocks(tags):
                self._barriers.add(node.id)
            elif tags.get("highway") == "traffic_signals":
                delays[node.id] = rules.SIGNAL_SECONDS
        roads = osmium.FileProcessor(self._file, osmium.osm.WAY).with_filter(KeyFilter("highway"))
        way: Any
        for way in roads.with_filter(self._locations):
            if way.visible and (driving := rules.driving(dict(way.tags))):
                ways += [Way(run, *driving) for run in self._runs(way) if len(run) > 1]
        return ways, delays

    def _runs(self, way: Any) -> Iterator[list[_Point]]:
        """A way's points, broken at barriers and where the file lacks a node."""
        run: list[_Point] = []
        for node in way.nodes:
            ref, location = node.ref, node.location
            point = (ref, location.lat, location.lon) if location.valid() else self._unsaved(ref)
            if point is None:
                yield run
                run = []
            elif ref in self._barriers:
                yield [*run, (next(self._spare_ids), point[1], point[2])]
                run = [(next(self._spare_ids), point[1], point[2])]
            elif not run or run[-1][0] != ref:
                run.append(point)
        yield run

    def _unsaved(self, ref: int) -> _Point | None:
        """Editors give new nodes negative ids, which osmium's index does not keep."""
        if ref >= 0:
            return None
        if self._unsaved_nodes is None:
            nodes: Any = osmium.FileProcessor(self._file, osmium.osm.NODE)
            self._unsaved_nodes = {
                node.id: (node.id, node.lat, node.lon)
                for node in nodes
                if node.id < 0 and node.location.valid()
            }
        return self._unsaved_nodes.get(ref)
