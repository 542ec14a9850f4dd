"""The drivable ways of an OpenStreetMap file, and what stands on them or restricts them."""

import bz2
import gzip
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import osmium
from osmium.filter import KeyFilter

from jitney._errors import InputError
from jitney.roads.osm import rules
from jitney.roads.osm.restrictions import Restriction, restriction
from jitney.roads.osm.segments import Way
from jitney.roads.sphere import meters_between, to_points

T = TypeVar("T")
_Point = tuple[int, float, float]
_Contents = tuple[list[Way], dict[int, rules.Obstacle], list[Restriction]]
_SPARE_IDS = 1 << 62
_UNPACK: dict[str, Callable[[bytes], bytes]] = {
    "osm.gz": gzip.decompress,
    "osm.bz2": bz2.decompress,
}


def read_extract(path: Path, form: str) -> _Contents:
    """The obstacles are by their node's id. `form` is osmium's name, such as "osm.gz"."""
    return read_osm(path, form, lambda file: _Extract(file).read())


def read_osm(path: Path, form: str, read: Callable[[Any], T]) -> T:
    """What `read` makes of the file, which it gets as osmium takes it."""
    try:
        try:
            return read(osmium.io.File(str(path), form))
        except RuntimeError as error:
            if not re.search("<member>|center", str(error)):
                raise
        return read(osmium.io.FileBuffer(_plain_xml(path, form), "osm"))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as an OpenStreetMap file ({error}); download or export it again"
        ) from None


def _plain_xml(path: Path, form: str) -> bytes:
    """The file without the centers and members' lines that Overpass adds, and osmium refuses."""
    text = _UNPACK.get(form, bytes)(path.read_bytes())
    return re.sub(rb"(<member\b[^<>]*>)(?:\s*<nd\b[^<>]*/>)+|<center\b[^<>]*/>", rb"\1", text)


class _Extract:
    """Reads nodes first and ways second, since files come in either order."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._barriers: set[int] = set()
        self._unsaved_nodes: dict[int, _Point] | None = None
        self._spare_ids = itertools.count(_SPARE_IDS)

    def read(self) -> _Contents:
        obstacles, ways, restrictions = {}, [], []
        nodes = osmium.FileProcessor(self._file, osmium.osm.NODE).with_filter(self._locations)
        for node in nodes.with_filter(KeyFilter("barrier", "highway", *rules.MODES)):
            tags = dict(node.tags)
            if rules.blocks(tags):
                self._barriers.add(node.id)
            elif obstacle := rules.obstacle(tags):
                obstacles[node.id] = obstacle
        rest = osmium.FileProcessor(self._file, osmium.osm.WAY | osmium.osm.RELATION)
        rest.with_filter(KeyFilter("highway", "route", "type"))
        if not self._ways_have_locations():
            rest.with_filter(self._locations)
        item: Any
        for item in rest:
            if item.visible and item.is_way():
                ways += self._ways(item, dict(item.tags))
            elif item.visible and item.tags.get("type", "").startswith("restriction"):
                members = [(member.role, member.type, member.ref) for member in item.members]
                restrictions.append(restriction(dict(item.tags), members))
        return ways, obstacles, [rule for rule in restrictions if rule]

    def _ways_have_locations(self) -> bool:
        """As Overpass writes them for `out geom`, and `osmium add-locations-to-ways`."""
        ways: Any = osmium.FileProcessor(self._file, osmium.osm.WAY)
        return any(n.location.valid() for way in itertools.islice(ways, 10) for n in way.nodes)

    def _ways(self, way: Any, tags: rules.Tags) -> list[Way]:
        crossing = rules.is_crossing(tags)
        if not (driving := rules.driving(tags)) and not crossing:
            return []
        runs = [run for run in self._runs(way) if len(run) > 1]
        if crossing:
            lines = (to_points(*np.array(run)[:, 1:].T) for run in runs)
            meters = sum(meters_between(line[1:], line[:-1]).sum() for line in lines)
            driving = rules.crossing(tags, meters)
        return [Way(run, driving, way.id) for run in runs] if driving else []

    def _runs(self, way: Any) -> Iterator[list[_Point]]:
        """A way's points, broken at barriers and where the file lacks a node."""
        run: list[_Point] = []
        for node in way.nodes:
            ref, location = node.ref, node.location
            if not ref:  # Overpass can leave the ids out, and then ways meet where they touch.
                ref = (location.y << 32) + location.x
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
