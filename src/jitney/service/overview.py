"""What the operator's page shows. Only that page reads it, so its shape may change."""

import gzip
import heapq
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pydantic_core

from jitney.dispatch.promises import NEAR_SECONDS
from jitney.roads.base import Paths
from jitney.service.records import CarRecord, RideRecord, Snapshot
from jitney.service.store.reader import Totals

LISTED = 50
RECENT_SECONDS = 3600
_MOST_RIDERS_DRAWN = 3000
_MOST_STREETS = 100_000


def overview(
    ledger: Snapshot, totals: Mapping[str, Totals], ended: Sequence[RideRecord], **more: Any
) -> bytes:
    """The map's points, the lists of rides and the key figures, as JSON."""
    rides: dict[str, list[RideRecord]] = {"waiting": [], "matched": [], "riding": [], "ahead": []}
    for ride in ledger.rides.values():
        is_ahead = ride.ready > ledger.time + NEAR_SECONDS and not (ride.ended or ride.begun)
        rides.get("ahead" if is_ahead else ride.status, []).append(ride)
    cars = [
        (car.id, ledger.positions[car.id].lat, ledger.positions[car.id].lon, _occupation(car))
        for car in ledger.cars.values()
        if (car.status != "off_duty" or car.stops)
        and car.shift.earliest <= ledger.time + NEAR_SECONDS
    ]
    kerb = rides["waiting"] + rides["matched"]
    drawn = kerb[:: len(kerb) // _MOST_RIDERS_DRAWN + 1]
    lists = {
        "waiting": heapq.nsmallest(LISTED, rides["waiting"], lambda ride: ride.ready),
        "under_way": heapq.nsmallest(LISTED, rides["matched"] + rides["riding"], _urgency),
        "ahead": heapq.nsmallest(LISTED, rides["ahead"], lambda ride: ride.ready),
        "ended": ended,
    }
    return pydantic_core.to_json(
        {
            **more,
            "time": ledger.time,
            "cars": cars,
            "riders": [(r.id, r.trip.origin_lat, r.trip.origin_lon, r.status) for r in drawn],
            "counts": Counter(car[3] for car in cars) | Counter({s: len(rides[s]) for s in rides}),
            "totals": {status: figures._asdict() for status, figures in totals.items()},
            "lists": {
                name: [_row(ride, ledger.time) for ride in listed] for name, listed in lists.items()
            },
        }
    )


def street_lines(streets: Paths | None) -> bytes:
    """The longest streets as gzipped JSON, each a list of lat, lon, lat, lon and so on."""
    lines = []
    if streets is not None and len(streets.starts) > 1:
        first, last = streets.starts[:-1], streets.starts[1:] - 1
        span = np.hypot(
            streets.lat[first] - streets.lat[last], streets.lon[first] - streets.lon[last]
        )
        kept = set(np.argsort(-span)[:_MOST_STREETS].tolist())
        flat = np.column_stack((streets.lat, streets.lon)).round(5).ravel().tolist()
        bounds = enumerate(pairwise(streets.starts.tolist()))
        lines = [flat[2 * start : 2 * end] for k, (start, end) in bounds if k in kept]
    return gzip.compress(pydantic_core.to_json(lines), 3)


def _occupation(car: CarRecord) -> str:
    return "silent" if car.status == "silent" else "busy" if car.has_riders else "idle"


def _urgency(ride: RideRecord) -> tuple[bool, bool, int]:
    return ride.status != "riding", ride.warned is None, ride.ready


def _row(ride: RideRecord, now: int) -> dict[str, Any]:
    is_sought = ride.deserted and ride.status == "waiting" and ride.ready <= now + NEAR_SECONDS
    return {
        "id": ride.id,
        "name": ride.trip.name or ride.trip.person,
        "status": ride.status,
        "delayed": ride.ended is None and (is_sought or ride.warned is not None),
        "due": (ride.legs and ride.due) or ride.ready,
        "since": ride.ended or ride.ready,
        "quote": ride.quote / 100,
    }
