"""The addresses, streets, named places and towns of an OpenStreetMap file."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter

from jitney.roads.addresses.geometry import Point, along, length_of, meters, middle_of
from jitney.roads.addresses.layout import (
    HOUSE,
    INTERPOLATED,
    LANDMARK,
    PLACE,
    STATION,
    STOP,
    STREET,
)
from jitney.roads.osm.extract import read_osm
from jitney.roads.osm.graphml import read_street_names

Tags = dict[str, str]

_KEYS = ("aeroway", "name", "addr:housenumber", "addr:housename", "addr:interpolation", "addr:city")
_NAME = re.compile(r"((alt|official|short|loc|int|nat|reg)_)?name(_\d|:[a-z]{2,3}([-_]\w+)?)?")
_SAYS_STATION = re.compile(r"(?i)sta[tzc]i|estaci|bahnhof|hbf|asema|\bgare\b|dworzec")
_TOWN_KEYS = ("addr:city", "addr:town", "addr:village", "is_in:city", "is_in:town")
_DISTRICT_KEYS = ("addr:suburb", "addr:district", "addr:hamlet", "addr:quarter")
_REGION_KEYS = ("addr:state", "addr:province", "addr:county", "is_in:country", "is_in:state")
_COUNTRY_KEYS = ("addr:country", "is_in:country_code", "ISO3166-1")
_LANDMARKS = {
    *("amenity", "shop", "tourism", "leisure", "office", "building", "historic", "healthcare"),
    *("craft", "landuse", "aeroway", "man_made", "club"),
}
_NO_STREETS = {"bus_stop", "platform", "proposed", "elevator", "corridor", "raceway"}
_SETTLEMENTS = {
    *("city", "town", "village", "borough", "suburb", "quarter", "neighbourhood", "hamlet"),
    "locality",
}
_ISLAND_LEVEL = 4
_STEP_M, _AIRPORT_M = 120, 3000
_WIDEST_RANGE = 12
_MOST_INTERPOLATED = 500


class Spot(NamedTuple):
    """A point of a street, a house, or a named place."""

    lat: float
    lon: float
    kind: int
    names: tuple[str, ...]
    """The usual one first. A house's are its street's."""
    town: str = ""
    district: str = ""
    postcode: str = ""
    number: int = -1
    suffix: str = ""
    """After the number. "-" marks one out of a range."""
    rank: int = STREET
    repeated: bool = False
    """Whether it is there under another name too, which is its usual one."""


class Settlement(NamedTuple):
    lat: float
    lon: float
    kind: str
    names: tuple[str, ...]


class Boundary(NamedTuple):
    shape: Any
    """In longitude and latitude."""
    level: int
    """Its admin_level, or 0 for a postcode's."""
    names: tuple[str, ...]


@dataclass
class Features:
    spots: list[Spot] = field(default_factory=list)
    settlements: list[Settlement] = field(default_factory=list)
    boundaries: list[Boundary] = field(default_factory=list)
    regions: set[str] = field(default_factory=set)
    """Names of what the map lies in or beside, such as a state."""
    countries: set[str] = field(default_factory=set)


def read_features(path: Path, form: str) -> Features:
    if form.startswith("graphml"):
        streets = read_street_names(path, form.endswith(".gz"))
        return Features(
            [Spot(*at, STREET, (name,)) for name, line in streets for at in _spaced(line)]
        )
    return read_osm(path, form, lambda file: _Reader(file).read())


class _Reader:
    def __init__(self, file: Any) -> None:
        self._file, self._found = file, Features()
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._street_of: dict[tuple[str, int], Tags] = {}
        self._numbered: dict[int, Tags] = {}
        self._airports: list[int] = []
        self._terminals: list[Point] = []

    def read(self) -> Features:
        outlines = self._relations()
        nodes: Any = osmium.FileProcessor(self._file, osmium.osm.NODE).with_filter(self._locations)
        for node in nodes.with_filter(KeyFilter(*_KEYS)):
            if node.visible and node.location.valid():
                tags = self._tags(node)
                self._point(tags, (node.lat, node.lon))
                if "addr:housenumber" in tags:
                    self._numbered[node.id] = {k: tags[k] for k in tags if k.startswith("addr:")}
        for way in self._ways(KeyFilter(*_KEYS)):
            if way.visible and (line := _line(way)):
                self._way(way, self._tags(way), line)
        members = {member for _, ways in outlines for member in ways if member > 0}
        lines = {way.id: _line(way) for way in self._ways(IdFilter(members))} if members else {}
        for tags, ways in outlines:
            self._outline(tags, [lines.get(way, []) for way in ways])
        self._move_airports()
        return self._found

    def _move_airports(self) -> None:
        """To the middle one of their terminals, since their own middle is a runway."""
        for n in self._airports:
            airport = self._found.spots[n]
            if near := [at for at in self._terminals if meters(at, airport[:2]) < _AIRPORT_M]:
                lat, lon = near[middle_of(near)]
                self._found.spots[n] = airport._replace(lat=lat, lon=lon)

    def _ways(self, wanted: Any) -> Any:
        ways: Any = osmium.FileProcessor(self._file, osmium.osm.WAY)
        located = any(n.location.valid() for way in itertools.islice(ways, 10) for n in way.nodes)
        ways = osmium.FileProcessor(self._file, osmium.osm.WAY).with_filter(wanted)
        return ways if located else ways.with_filter(self._locations)

    def _relations(self) -> list[tuple[Tags, list[int]]]:
        """The ways of each outline. Also notes the street of houses that name none themselves."""
        outlines = []
        relations: Any = osmium.FileProcessor(self._file, osmium.osm.RELATION)
        for relation in relations.with_filter(KeyFilter(*_KEYS, "postal_code")):
            kind = relation.tags.get("type")
            if kind in ("associatedStreet", "street") and (name := relation.tags.get("name")):
                shared = {key: value for key, value in relation.tags if key.startswith("addr:")}
                shared["addr:street"] = name
                self._street_of |= {(m.type, m.ref): shared for m in relation.members}
            elif kind in ("multipolygon", "boundary", "site") and relation.visible:
                ways = [member.ref for member in relation.members if member.type == "w"]
                outlines.append((dict(relation.tags), ways))
        return outlines

    def _tags(self, item: Any) -> Tags:
        return self._street_of.get((item.type_str(), item.id), {}) | dict(item.tags)

    def _way(self, way: Any, tags: Tags, line: list[Point]) -> None:
        if "addr:interpolation" in tags:
            self._interpolate(way, tags)
        elif "highway" in tags and tags["highway"] not in _NO_STREETS:
            self._point({key: tags[key] for key in tags if key != "name"}, line[len(line) // 2])
            if names := _names(tags):
                where = _whereabouts(tags)
                self._found.spots += [Spot(*at, STREET, names, *where) for at in _spaced(line)]
        elif "boundary" not in tags or line[0] == line[-1]:
            self._outline(tags, [line])

    def _outline(self, tags: Tags, lines: list[list[Point]]) -> None:
        level = tags.get("admin_level", "")
        if tags.get("boundary") == "postal_code" and "postal_code" in tags:
            self._boundary(lines, 0, (tags["postal_code"],))
        elif tags.get("boundary") == "administrative" and level.isdecimal():
            self._note_regions(tags)
            if not 6 < int(level) <= 8:
                codes = (tags.get("ref", ""), tags.get("ISO3166-2", "").partition("-")[2])
                self._found.regions.update(_names(tags), filter(str.isalpha, codes))
            self._boundary(lines, max(int(level), 1), _names(tags))
        elif tags.get("place") == "island":
            self._found.regions.update(_names(tags))
            self._boundary(lines, _ISLAND_LEVEL, _names(tags))
        elif points := [point for line in lines for point in line[line[:1] == line[-1:] :]]:
            lat, lon = zip(*points, strict=True)
            self._point(tags, (sum(lat) / len(lat), sum(lon) / len(lon)))

    def _boundary(self, lines: list[list[Point]], level: int, names: tuple[str, ...]) -> None:
        """One that the edge of the map cuts through has no inside."""
        if names and lines and all(len(line) > 1 for line in lines):
            edges = shapely.MultiLineString([[point[::-1] for point in line] for line in lines])
            if not (shape := shapely.build_area(edges)).is_empty:
                self._found.boundaries.append(Boundary(shape, level, names))

    def _point(self, tags: Tags, at: Point) -> None:
        self._note_regions(tags)
        spots, names, where = self._found.spots, _names(tags), _whereabouts(tags)
        if street := _street(tags):
            numbers = house_numbers(tags.get("addr:housenumber", ""))
            spots += [Spot(*at, HOUSE, street, *where, *number) for number in numbers]
        if house := tags.get("addr:housename"):
            spots.append(Spot(*at, PLACE, (house,), *where, rank=LANDMARK))
        if tags.get("aeroway") == "terminal":
            self._terminals.append(at)
        if not names:
            return
        if tags.get("place") in _SETTLEMENTS:
            self._found.settlements.append(Settlement(*at, tags["place"], names))
        elif tags.get("place") in ("country", "state", "province", "region", "county", "island"):
            self._found.regions.update(names)
        elif known := _landmark(tags):
            rank, word = known
            longer = [f"{name} {word}" for name in names if word and word not in name.lower()]
            if word == "station" and not _SAYS_STATION.search(names[0]):
                names = (longer[0], *names)  # Its name is often that of the town.
            spots.append(Spot(*at, PLACE, (*names, *longer), *where, rank=rank))
            if word == "airport":
                self._airports.append(len(spots) - 1)

    def _note_regions(self, tags: Tags) -> None:
        self._found.regions.update(tags[key] for key in _REGION_KEYS if key in tags)
        self._found.countries.update(tags[key].lower() for key in _COUNTRY_KEYS if key in tags)

    def _interpolate(self, way: Any, tags: Tags) -> None:
        """The houses that a line stands for, between each two of its numbered nodes."""
        step = 2 if tags["addr:interpolation"] in ("odd", "even") else 1
        line: list[Point] = []
        before = None
        for node in (node for node in way.nodes if node.location.valid()):
            line.append((node.lat, node.lon))
            own = tags | self._numbered.get(node.ref, {})
            if not (numbers := house_numbers(own.get("addr:housenumber", ""))):
                continue
            number, street = numbers[0][0], _street(own)
            if street and before is not None and step < abs(number - before) <= _MOST_INTERPOLATED:
                between = range(before, number, step if number > before else -step)[1:]
                points = along(line, [(n - before) / (number - before) for n in between])
                for at, each in zip(points, between, strict=True):
                    spot = Spot(*at, INTERPOLATED, street, *_whereabouts(own), each)
                    self._found.spots.append(spot)
            before, line = number, line[-1:]


def house_numbers(text: str) -> list[tuple[int, str]]:
    """The numbers and suffixes in a tag such as `3 B`, `22-24` or `5;7`."""
    numbers = []
    for part in re.split("[;,]", text.lower()):
        found = re.match(
            r"\s*(?:no\.? ?)?(\d{1,6})(?!\d)\s*(?:[-\u2013]\s*(\d{1,6})|(bis|ter|[^\W\d])\b)?", part
        )
        if found:
            first, last = int(found[1]), int(found[2] or 0)
            if first < last <= first + _WIDEST_RANGE:
                numbers += [(n, "-") for n in range(first, last + 1, 2 - (last - first) % 2)]
            else:
                numbers.append((first, found[3] or ""))
    return numbers


def _names(tags: Tags) -> tuple[str, ...]:
    if "name" not in tags:
        return ()
    others = (value for key, value in tags.items() if "name" in key and _NAME.fullmatch(key))
    # Streets and towns with two languages have both in one name.
    between = ";| / | - " if tags.keys() & {"highway", "place", "boundary"} else ";| / "
    parts = (part for value in (tags["name"], *others) for part in re.split(between, value))
    codes = [f"{tags['iata']} airport", "airport"] if "iata" in tags else []
    return tuple(dict.fromkeys([tags["name"], *map(str.strip, parts), *codes]))


def _street(tags: Tags) -> tuple[str, ...]:
    """Where houses are numbered by the village, that stands for the street."""
    name = tags.get("addr:street") or tags.get("addr:place")
    others = (value for key, value in tags.items() if re.fullmatch("addr:street:[a-z]{2}", key))
    return (name, *others) if name else ()


def _whereabouts(tags: Tags) -> tuple[str, str, str]:
    town = next((tags[key] for key in _TOWN_KEYS if key in tags), "")
    district = next((tags[key] for key in _DISTRICT_KEYS if key in tags), "")
    postcode = tags.get("addr:postcode") or tags.get("postal_code", "")
    return "" if town.isdecimal() else town, district, re.split("[;,]", postcode)[0].strip()


def _landmark(tags: Tags) -> tuple[int, str] | None:
    """Its rank, and a word that people add to its name."""
    if tags.get("railway") in ("station", "halt") or tags.get("public_transport") == "station":
        return STATION, "station"
    if tags.get("aeroway") == "aerodrome":
        return STATION, "airport"
    if tags.get("highway") == "bus_stop" or "public_transport" in tags:
        return STOP, "bus stop"
    if tags.get("railway") in ("tram_stop", "subway_entrance") or "information" in tags:
        return STOP, ""
    if tags.get("amenity") in ("parking", "bicycle_rental", "taxi", "parking_entrance"):
        return STOP, ""
    if not _LANDMARKS.isdisjoint(tags) or tags.get("place") in ("square", "farm"):
        return LANDMARK, "hotel" if tags.get("tourism") == "hotel" else ""
    return (LANDMARK, "") if tags.get("natural") == "beach" else None


def _line(way: Any) -> list[Point]:
    return [(at.lat, at.lon) for node in way.nodes if (at := node.location).valid()]


def _spaced(line: Sequence[Point]) -> list[Point]:
    count = int(length_of(line) // _STEP_M) + 1
    return along(line, [(n + 0.5) / count for n in range(count)])
