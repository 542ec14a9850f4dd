"""The drivable ways of a GraphML file, as OSMnx saves them."""

import gzip
import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from jitney._errors import InputError
from jitney.roads.metric import EARTH_RADIUS_M
from jitney.roads.osm import rules
from jitney.roads.osm.segments import Way

_Fields = dict[str, str]
_Spot = tuple[float, float]


def read_graphml(path: Path, packed: bool) -> list[Way]:
    """The ways. An edge and its twin in the other direction make one."""
    return _ways(*_graph(path, packed))


def read_street_names(path: Path, packed: bool) -> Iterator[tuple[str, tuple[_Spot, ...]]]:
    """Each name of each edge, with its line. OSMnx lists the names of ways that it merged."""
    spots, edges = _graph(path, packed)
    for edge in edges:
        name, ends = edge.get("name", ""), (edge.get("@source", ""), edge.get("@target", ""))
        if name and all(end in spots for end in ends):
            listed = re.findall(r"""(['"])(.*?)\1""", name) if name[0] == "[" else [("", name)]
            yield from ((own, _line(edge, *(spots[end] for end in ends))) for _, own in listed)


def _graph(path: Path, packed: bool) -> tuple[dict[str, _Spot], list[_Fields]]:
    spots: dict[str, _Spot] = {}
    edges: list[_Fields] = []
    try:
        for kind, fields in _elements(path, packed):
            if kind == "node":
                spots[fields["@id"]] = _spot(path, fields)
            else:
                edges.append(fields)
    except (ElementTree.ParseError, OSError, EOFError, KeyError) as error:
        raise InputError(
            f"{path} cannot be read as GraphML ({error}); save it again with osmnx.save_graphml"
        ) from None
    return spots, edges


def _elements(path: Path, packed: bool) -> Iterator[tuple[str, _Fields]]:
    """Each node and edge, with its data by name and its XML attributes after an @."""
    names: dict[str, str] = {}
    directed = "true"
    with (gzip.open if packed else open)(path, "rb") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            kind = element.tag.rpartition("}")[2]
            if event == "start":
                if kind == "graph" and element.get("edgedefault") == "undirected":
                    directed = "false"
            elif kind == "key":
                names[element.attrib["id"]] = element.get("attr.name", element.attrib["id"])
            elif kind in ("node", "edge"):
                fields = {names.get(data.get("key", ""), ""): data.text or "" for data in element}
                fields |= {"@directed": directed} | {f"@{k}": v for k, v in element.items()}
                yield kind, fields
                element.clear()


def _number(fields: _Fields, name: str) -> float:
    try:
        number = float(fields[name])
    except (KeyError, ValueError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def _spot(path: Path, node: _Fields) -> _Spot:
    for north, east in ("lat", "lon"), ("y", "x"):
        lat, lon = _number(node, north), _number(node, east)
        if abs(lat) <= 90 and abs(lon) <= 180:
            return lat, lon
    raise InputError(
        f"{path}: node {node['@id']} has x {node.get('x')} and y {node.get('y')}, which are not "
        "degrees; save the graph unprojected, as osmnx.project_graph(G, to_latlong=True) gives it"
    )


def _ways(spots: dict[str, _Spot], edges: list[_Fields]) -> list[Way]:
    numbers = {name: number for number, name in enumerate(spots)}
    spare_ids = itertools.count(len(numbers))
    ways: list[Way] = []
    untwinned: dict[tuple[str, str, tuple[_Spot, ...]], int] = {}
    for edge in edges:
        tail, head = edge.get("@source", ""), edge.get("@target", "")
        if tail not in spots or head not in spots or not (driving := _driving(edge)):
            continue
        line = _line(edge, spots[tail], spots[head])
        drawn, length = _length(line), _number(edge, "length")
        winding = length / drawn if length > 0 and drawn > 0 else 1.0
        speed = _given_speed(edge, drawn * winding) or driving.forward
        twin = untwinned.pop((head, tail, line[::-1]), None)
        if twin is not None and math.isclose(ways[twin].winding, winding, rel_tol=1e-3):
            both_ways = ways[twin].driving._replace(
                backward=speed, backward_access=driving.forward_access
            )
            ways[twin] = ways[twin]._replace(driving=both_ways)
            continue
        both = edge["@directed"] == "false"
        if not both:
            untwinned[tail, head, line] = len(ways)
        ids = [numbers[tail], *itertools.islice(spare_ids, len(line) - 2), numbers[head]]
        points = [(point, *spot) for point, spot in zip(ids, line, strict=True)]
        driving = driving._replace(forward=speed, backward=speed * both)
        ways.append(Way(points, driving, winding=winding))
    return ways


def _driving(edge: _Fields) -> rules.Driving | None:
    """OSMnx has applied one-way rules already, and lists the values of ways that it merged."""
    tags = {
        name: ";".join(re.findall(r"'([^']*)'", text)) if text.startswith("[") else text
        for name, text in edge.items()
        if not name.startswith("oneway")
    }
    kinds = tags.get("highway", "road").split(";")
    slowest = min(kinds, key=lambda kind: rules.CLASS_SPEEDS.get(kind, 0))
    return rules.driving(tags | {"highway": slowest, "oneway": "yes"})


def _given_speed(edge: _Fields, meters: float) -> float | None:
    if (seconds := _number(edge, "travel_time")) > 0:
        return meters / seconds * 3.6
    return speed if (speed := _number(edge, "speed_kph")) > 0 else None


def _line(edge: _Fields, start: _Spot, end: _Spot) -> tuple[_Spot, ...]:
    """The edge's geometry, if it is in degrees and joins its two nodes."""
    pairs = re.findall(r"(-?\d+\.?\d*) (-?\d+\.?\d*)", edge.get("geometry", ""))
    drawn = [(float(lat), float(lon)) for lon, lat in pairs]
    for line in drawn, drawn[::-1]:
        if line and math.dist(line[0], start) + math.dist(line[-1], end) < 1e-4:
            return start, *line[1:-1], end
    return start, end


def _length(line: tuple[_Spot, ...]) -> float:
    squeeze = math.cos(math.radians(line[0][0]))
    degrees = sum(
        math.hypot(b[0] - a[0], math.remainder(b[1] - a[1], 360) * squeeze)
        for a, b in itertools.pairwise(line)
    )
    return math.radians(degrees) * EARTH_RADIUS_M
