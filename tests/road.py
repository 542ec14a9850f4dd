"""People on one straight road, where a km takes 100 s, and plans for them written by hand."""

import math
from collections import Counter
from datetime import datetime, timedelta

import polars as pl

from jitney import Driver, Rider
from jitney.model.events import EVENT_SCHEMA
from jitney.model.settings import Settings
from jitney.pricing.quotes import quote
from jitney.results.inputs import usable
from jitney.roads.metric import EARTH_RADIUS_M
from jitney.simulation.execute import conclude
from jitney.simulation.loading import load_inputs

START = datetime(2026, 3, 2, 8)
EPOCH = int((START - datetime(1970, 1, 1)).total_seconds())
ROAD = {"speed": 36, "circuity": 1}
LON = 8.0
_TIMES = ("requested", "announced", "earliest", "latest", "cancelled")
_TIMES += ("latest_pickup", "earliest_arrival", "break_earliest", "break_latest")


def lat(km):
    return 50 + math.degrees(1000 * km / EARTH_RADIUS_M)


def at(seconds):
    return START + timedelta(seconds=seconds)


def _fields(id, origin, destination, more):
    more = {name: at(value) if name in _TIMES else value for name, value in more.items()}
    if destination is not None:
        more |= {"destination_lat": lat(destination), "destination_lon": LON}
    return {"id": id, "origin_lat": lat(origin), "origin_lon": LON, **more}


def rider(id, origin, destination, **more):
    return Rider(**_fields(id, origin, destination, {"requested": 0, **more}))


def driver(id, origin, destination=None, **more):
    return Driver(**_fields(id, origin, destination, more))


def planned(*people_and_routes, **options):
    """Conclude a run from what `written` takes."""
    rounds = pl.DataFrame({"time": [EPOCH], "waiting": [1], "matched": [1], "seconds": [0.5]})
    return conclude(*written(*people_and_routes, **options), rounds)


def _same(value):
    return value


def written(riders, drivers, routes, *, live=False, edit=_same, adjust=_same, **options):
    """Inputs and events from each driver's stops, as (action, rider, km, second[, leg])."""
    inputs = load_inputs(riders, drivers, Settings(**ROAD, **options), live=live)
    inputs = adjust(inputs)
    starts = {}
    for d in drivers:  # A driver's second shift is "id+".
        starts[d.id + "+" * (d.id in starts)] = (d.origin_lat - 50) / (lat(1) - 50)
    parties = {r.id: r.party for r in riders}
    stops = [row for d, route in routes.items() for row in _stops(d, starts[d], route, parties)]
    stories = [_story(row, stops, inputs) for row in usable(inputs.riders).iter_rows(named=True)]
    rows = [row for story in stories for row in story[:-1]] + stops + [s[-1] for s in stories]
    events = pl.DataFrame(rows, schema=EVENT_SCHEMA).sort("time", maintain_order=True)
    return inputs, edit(events)


def _stops(driver, here, route, parties):
    aboard = Counter()
    for action, rider, km, second, *leg in route:
        aboard[rider] += {"pickup": 1, "dropoff": -1, "via": 0, "break": 0}[action] * parties.get(
            rider, 1
        )
        yield {
            "time": EPOCH + second,
            "kind": action,
            "rider": rider,
            "driver": driver.rstrip("+"),
            "leg": (leg or [1])[0] if rider else None,
            "lat": lat(km),
            "lon": LON,
            "seconds": round(100 * abs(km - here)),
            "meters": round(1000 * abs(km - here)),
            "aboard": aboard.total(),
        }
        here = km


def _story(row, stops, inputs):
    """A rider's request, matches and ending."""
    seconds, meters = row["direct_seconds"], row["direct_meters"]
    asked = {"time": row["requested"], "rider": row["id"]}
    ready = max(row["earliest"], row["requested"]) if inputs.live else row["earliest"]
    fare = int(quote(inputs.settings.tariff, seconds, meters, row["alone"], 1.0))
    request = {"kind": "requested", "seconds": seconds, "meters": meters, "quote": fare}
    own = [stop for stop in stops if stop["rider"] == row["id"]]
    matches = [
        asked | {"kind": "matched", "driver": s["driver"], "leg": s["leg"], "due": s["time"]}
        for s in own
        if s["kind"] == "pickup"
    ]
    ending = {"kind": "unserved", "reason": "too_far", "detail": "Nobody is near."}
    if own:
        ending = {"kind": "served", "time": max(stop["time"] for stop in own)}
    elif row["cancelled"]:
        ending = {"kind": "cancelled", "time": row["cancelled"]}
    return [asked | request | {"due": ready}, *matches, asked | ending]
