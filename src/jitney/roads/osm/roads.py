"""A map's roads. A place is a junction, or any meter of the road between two."""

import functools

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Floats, Ints, Paths, Roads, as_ints
from jitney.roads.graph import ranges, starts_of
from jitney.roads.hierarchy.labels import place_of
from jitney.roads.hierarchy.router import POOL_BYTES, Router
from jitney.roads.hierarchy.search import lightest, seconds_of, walk
from jitney.roads.hierarchy.weights import OFFSETS, TOO_HEAVY
from jitney.roads.metric import UNREACHABLE, Metric
from jitney.roads.native import Words, words
from jitney.roads.osm.on_foot import MapOnFoot
from jitney.roads.osm.sites import TICK_BITS, TICKS, Sites
from jitney.roads.osm.snapping import FERRY, MapSnapper
from jitney.roads.sphere import to_points
from jitney.roads.store import Arrays

_IDLE_PLACES = 50_000
"""So many places may be kept, with all that was found about them, though nobody holds them."""


class MapRoads(Roads):
    """The waypoints and junctions are always places. Others are numbered as they are needed."""

    rounding = 1

    def __init__(self, arrays: Arrays, pool_bytes: int = POOL_BYTES) -> None:
        self._sites, self._snapper = Sites(arrays), MapSnapper(arrays)
        self._arrays, self._links, self._roles = arrays, arrays["links"], arrays["roles"]
        self._pace = float(arrays["pace"][0])
        self.direct_is_fastest = bool(arrays["direct_is_fastest"][0])
        self._keys = self._lasting = arrays["keys"]
        self._waypoints = np.searchsorted(self._keys, np.arange(len(self._roles) + 1) << 32)
        self._points = to_points(*self._sites.coordinates(self._keys))
        self._holders = np.zeros(len(self._keys), np.int64)
        self._numbers: dict[int, int] = {}
        self._free: list[int] = []
        records, mask = self._sites.records(self._keys), (1 << TICK_BITS) - 1
        has_waypoint = np.diff(self._waypoints)[self._links >> 1] > 0
        self._router = Router(arrays, records, has_waypoint, TICKS, mask, pool_bytes)

    @property
    def metric(self) -> Metric:
        return self._router.metric(self._points, self._pace)

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        self._router.make_room()
        places = self._snapper.snap(np.asarray(lat, float), np.asarray(lon, float))
        places[places >= 0] = self._number(places[places >= 0])
        np.add.at(self._holders, places[places >= 0], 1)
        return places

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._sites.coordinates(self._keys[as_ints(places)])

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        self._router.make_room()
        places, seconds = as_ints(ends), as_ints(elapsed)
        map_ = self._router.context, self._links, self._waypoints
        _advance(*map_, as_ints(origins), places, seconds, *self._router.scratch())
        np.add.at(self._holders, places, 1)
        return places, seconds

    def release(self, places: Ints) -> None:
        places = as_ints(places)
        places = places[places >= 0]
        np.subtract.at(self._holders, places, 1)
        self._holders[places] = np.maximum(self._holders[places], 0)

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        origins, ends, shapes = as_ints(origins), as_ints(ends), self._sites.shapes
        counts, nodes = self._router.ways(origins, ends)
        links = self._links[nodes[np.repeat(origins != ends, counts)]]
        counts *= origins != ends
        first, keys = starts_of(counts), self._keys[np.array([origins, ends])]
        begins, goals = (self._sites.positions(side) for side in keys)

        # Each link is driven from one position to another, and past the points between.
        entries, exits = (shapes.position(links >> 1, links & 1 ^ side) for side in (0, 1))
        early, late = self._sites.on_segment(keys) & (counts > 0)
        entries[first[:-1][early]], exits[first[1:][late] - 1] = begins[early], goals[late]
        low = shapes.positions.searchsorted(np.minimum(entries, exits), "right")
        passed = np.maximum(shapes.positions.searchsorted(np.maximum(entries, exits)) - low, 0)
        steps = ranges(np.zeros_like(low), passed + 1) * np.repeat(1 - 2 * (links & 1), passed + 1)
        positions = shapes.positions[
            np.repeat(low + (passed - 1) * (links & 1), passed + 1) + steps
        ]
        slots = starts_of(passed + 1)
        positions[slots[1:] - 1] = exits

        straight = (counts == 0) & (origins != ends)
        at = np.append(slots[first[:-1]], slots[first[:-1]][straight])
        order = np.argsort(
            np.append(np.arange(len(counts)), np.flatnonzero(straight)), kind="stable"
        )
        positions = np.insert(positions, at[order], np.append(begins, goals[straight])[order])
        return Paths(
            starts_of(np.diff(slots[first]) + 1 + straight), *shapes.coordinates(positions)
        )

    def streets(self) -> Paths:
        shapes, kept = self._sites.shapes, self._roles != FERRY
        counts = np.diff(shapes.starts)
        points = np.repeat(kept, counts)
        return Paths(starts_of(counts[kept]), shapes.lat[points], shapes.lon[points])

    def corners(self) -> Ints:
        places = np.flatnonzero(self._on_foot.reaches(self._lasting))
        junctions = ~self._sites.on_segment(self._lasting[places])
        kept = np.ones(len(places), np.bool_)
        kept[junctions] = self._snapper.leads_back(self._lasting[places[junctions]])
        return places[kept]

    def walk_meters(self, doors: Ints, places: Ints, most: float) -> Floats:
        return self._on_foot.meters(self._keys[doors], self._keys[places], most)

    @functools.cached_property
    def _on_foot(self) -> MapOnFoot:
        return MapOnFoot(self._arrays)

    def _number(self, keys: Ints) -> Ints:
        places = np.minimum(self._lasting.searchsorted(keys), len(self._lasting) - 1)
        others = self._lasting[places] != keys
        wanted = keys[others].tolist()
        if new := [key for key in dict.fromkeys(wanted) if key not in self._numbers]:
            if len(new) > len(self._free):
                self._free_places(len(new), set(wanted))
            fresh, added = [self._free.pop() for _ in new], as_ints(new)
            self._numbers.update(zip(new, fresh, strict=True))
            self._keys[fresh], self._router.places[fresh] = added, self._sites.records(added)
            self._points[fresh] = to_points(*self._sites.coordinates(added))
        places[others] = [self._numbers[key] for key in wanted]
        return places

    def _free_places(self, count: int, wanted: set[int]) -> None:
        idle = [
            k for k, place in self._numbers.items() if not (self._holders[place] or k in wanted)
        ]
        if len(idle) > max(_IDLE_PLACES, len(self._numbers) // 2):
            self._free += [self._numbers.pop(key) for key in idle]
            self._router.forget()
        if count > len(self._free):
            size, more = len(self._keys), max(count, len(self._numbers), 1024)
            self._free += reversed(range(size, size + more))
            self._keys = np.pad(self._keys, (0, more), "edge")
            self._points = np.pad(self._points, ((0, more), (0, 0)), "edge")
            self._holders = np.pad(self._holders, (0, more))
            self._router.add_places(more)


@lean_kernel
def _advance(
    context: int,
    links: Ints,
    waypoints: Ints,
    origins: Ints,
    places: Ints,
    seconds: Ints,
    nodes: Ints,
    weights: Ints,
) -> None:
    """Drive from each origin towards its place for its seconds, and write where and when."""
    map_ = words(context)
    for k in range(len(origins)):
        a, b, elapsed = origins[k], places[k], seconds[k]
        for limit in elapsed, UNREACHABLE:
            count, whole = walk(map_, a, b, limit, nodes, weights)
            if whole >= TOO_HEAVY:
                seconds[k] = UNREACHABLE
            elif elapsed <= 0:
                places[k], seconds[k] = a, 0
            else:
                places[k], seconds[k] = _next_waypoint(
                    map_, links, waypoints, a, b, elapsed, whole, nodes[:count], weights
                )
            if places[k] != b or whole >= TOO_HEAVY or elapsed >= seconds[k]:
                break


@inner
def _next_waypoint(
    map_: Words,
    links: Ints,
    waypoints: Ints,
    a: int,
    b: int,
    elapsed: int,
    whole: int,
    nodes: Ints,
    weights: Ints,
) -> tuple[int, int]:
    for n in range(len(nodes)):
        if n + 1 < len(nodes) and seconds_of(map_, weights[n + 1]) < elapsed:
            continue
        segment, backward = links[nodes[n]] >> 1, links[nodes[n]] & 1
        begin, end = waypoints[segment], waypoints[segment + 1]
        for m in range(begin, end):
            place = begin + end - 1 - m if backward else m
            weight = weights[n] + place_of(map_, place)[OFFSETS + backward]
            ahead = weight < whole and seconds_of(map_, weight) >= elapsed
            if ahead and _is_on_time(map_, a, place, b, weight, whole):
                return place, seconds_of(map_, weight)
    return b, seconds_of(map_, whole)


@inline
def _is_on_time(map_: Words, a: int, place: int, b: int, weight: int, whole: int) -> bool:
    """On a two-way road, a trip to or from the place may go the other way, and so take another
    time than the car does."""
    if min(place_of(map_, place)[OFFSETS], place_of(map_, place)[OFFSETS + 1]) < 0:
        return True
    onward = seconds_of(map_, lightest(map_, place, b)[0])
    return onward <= seconds_of(map_, whole - weight) and lightest(map_, a, place)[0] == weight
