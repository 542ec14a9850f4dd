"""Small maps for tests."""

import re
from xml.sax.saxutils import quoteattr

import numpy as np
import polars as pl

from jitney.model.settings import Settings
from jitney.roads.graph import Graph
from jitney.simulation.loading import load_roads

DEGREE_M = 111_195.08
STREET = {"highway": "residential", "maxspeed": "45"}  # Driven at 10 m/s.


def opened(source, **options):
    return load_roads(Settings(roads=source, **options))


def grid(side, seed=0):
    """A square of two-way streets, 100 m apart."""
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    a = np.concatenate((node[:-1].ravel(), node[:, :-1].ravel()))
    b = np.concatenate((node[1:].ravel(), node[:, 1:].ravel()))
    lat, lon = np.array(np.divmod(node.ravel(), side)) * 100 / DEGREE_M
    seconds = rng.integers(5, 30, 2 * len(a)).astype(float)
    return Graph(lat + 10, lon + 20, np.append(a, b), np.append(b, a), seconds, seconds * np.nan)


def random_graph(seed, fractions=False):
    """A graph with loops, parallel and zero-second edges, one-way streets and separate parts."""
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 40)
    tails = np.append(np.arange(count), rng.integers(count, size=rng.integers(3 * count)))
    heads = rng.integers(count, size=len(tails))
    seconds = rng.integers(0, 60, len(tails)) * (rng.random(len(tails)) < 0.8)
    meters = rng.integers(0, 500, len(tails)).astype(float)
    lat, lon = 50 + rng.random(count) / 100, 8 + rng.random(count) / 100
    return Graph(lat, lon, tails, heads, seconds / (4 if fractions else 1), meters)


def osm_text(nodes, ways, node_tags=None, relations=()):
    """`nodes` maps ids to meters north and east of lat 0, lon 10. A way is its ids and tags,
    and is numbered from 1. A relation is its members, such as "from:w1 via:n2", and tags."""

    def tags(pairs):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in pairs.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for ref, spot in nodes.items():
        lat, lon = (f"{degrees:.7f}" for degrees in spot_of(*spot))
        own = tags((node_tags or {}).get(ref, {}))
        lines.append(f'<node id="{ref}" version="1" lat="{lat}" lon="{lon}">{own}</node>')
    for number, (refs, pairs) in enumerate(ways, 1):
        body = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{number}" version="1">{body}{tags(pairs)}</way>')
    for number, (members, pairs) in enumerate(relations, 1):
        body = "".join(
            f'<member type="{"way" if kind == "w" else "node"}" ref="{ref}" role="{role}"/>'
            for role, kind, ref in re.findall(r"(\w+):([nw])(\d+)", members)
        )
        lines.append(f'<relation id="{number}" version="1">{body}{tags(pairs)}</relation>')
    return "\n".join([*lines, "</osm>"])


def spot_of(north, east):
    return north / DEGREE_M, 10 + east / DEGREE_M


def at(roads, *spots):
    """The places at some meters north and east of lat 0, lon 10."""
    return roads.locate(*spot_of(*np.array(spots, float).T))


def seconds(roads, origin, end):
    places = at(roads, origin, end)
    assert (places >= 0).all()
    return int(roads.trips(places[:1], places[1:])[0][0])


def meters(roads, origin, end):
    places = at(roads, origin, end)
    assert (places >= 0).all()
    return int(roads.trips(places[:1], places[1:])[1][0])


def where(roads, places):
    """The meters north and east of each place."""
    lat, lon = roads.coordinates(places)
    return np.column_stack((lat, lon - 10)) * DEGREE_M


def osm_town(side=14, block=200):
    """The nodes and ways of a square town, in which every third street is one-way."""
    number = np.arange(side * side).reshape(side, side) + 1
    nodes = {int(number[y, x]): (y * block, x * block) for y, x in np.ndindex(side, side)}
    ways = []
    for k in range(side):
        tags = {"highway": "secondary" if k % 4 == 0 else "residential"}
        tags |= {"oneway": "yes" if k % 2 else "-1"} if k % 3 == 2 else {}
        ways += [(number[k].tolist(), tags), (number[:, k].tolist(), tags)]
    return nodes, ways


def requests(count, side):
    """Ten minutes of riders in a square with this many meters to a side."""
    rng = np.random.default_rng(0)
    columns = {"requested": [f"2026-03-02T08:0{minute}" for minute in rng.integers(10, size=count)]}
    for end in "origin", "destination":
        columns[f"{end}_lat"], columns[f"{end}_lon"] = spot_of(*rng.uniform(0, side, (2, count)))
    return pl.DataFrame(columns)
