"""A day as a run: its stops and money as they were reported and charged, and not checked."""

from collections import Counter
from dataclasses import asdict, replace
from typing import Any

import polars as pl
from polars import col

from jitney.checker import given
from jitney.model.events import EVENT_SCHEMA
from jitney.results.derive import derive_run
from jitney.results.history import History, participants, read_history
from jitney.results.inputs import Inputs
from jitney.results.run import Run
from jitney.service.export.reading import Day
from jitney.service.records import RideRecord

_STOPS = {
    **dict.fromkeys(("driver", "action", "rider"), pl.String),
    **dict.fromkeys(("leg", "time", "line"), pl.Int64),
    **dict.fromkeys(("lat", "lon"), pl.Float64),
}
_MONEY = {"rider": pl.String, "leg": pl.Int64, "driver": pl.String}
_MONEY |= dict.fromkeys(("fare", "pay", "commission"), pl.Int64)
_ROUNDS = {"time": pl.Int64, "waiting": pl.Int64, "matched": pl.Int64, "seconds": pl.Float64}
_TOLD = ("matched", "reassigned", "delayed")
_NOTE = (
    "This is a day of the service. Stops and fares are as reported and charged; distances are "
    "those of the direct way from stop to stop."
)


def run_of(day: Day, inputs: Inputs) -> Run:
    riders, drivers = participants(inputs)
    usable = set(riders["rider"])
    rides = [ride for ride in day.rides if ride.id in usable]
    stops = _stops(day, rides, inputs, riders, drivers)
    ids = col("driver").replace(drivers["driver"], drivers["id"])
    events = _events(day, rides, stops.with_columns(ids), set(drivers["id"]))
    history = read_history(inputs, events)
    rounds = pl.DataFrame(schema=_ROUNDS)
    run = derive_run(history, _settlement(day, history), events, rounds)
    run.summary.update(on_time_basis="driven", exported=True)
    problems = Counter(inputs.riders["problem"].drop_nulls())
    notes = (f"{n:,} of the rides count as invalid: {why}." for why, n in problems.most_common(3))
    return replace(run, notes=(_NOTE, *run.notes, *notes))


def _stops(
    day: Day, rides: list[RideRecord], inputs: Inputs, riders: pl.DataFrame, drivers: pl.DataFrame
) -> pl.DataFrame:
    """From the records, since a report may have been undone. Events order those of one second."""
    order = {(event.kind, event.rider, event.leg): event.id for event in day.events}
    rows = []
    for ride in rides:
        for n, leg in enumerate(ride.begun, 1):
            boards = (leg.picked_up or 0, order.get(("pickup", ride.id, n), 0))
            alights = max((leg.dropped_off or 0, order.get(("dropoff", ride.id, n), 0)), boards)
            start, end = (
                (leg.origin_lat, leg.origin_lon),
                (leg.destination_lat, leg.destination_lon),
            )
            rows.append((leg.driver, "pickup", ride.id, n, *boards, *start))
            rows.append((leg.driver, "dropoff", ride.id, n, *alights, *end))
    stops = pl.DataFrame(rows, _STOPS, orient="row").sort("time", "line", maintain_order=True)
    stops = given.with_places(
        given.with_shifts(stops, riders, drivers), riders, drivers, inputs.roads
    )
    stops = given.with_moves(stops, riders, drivers, inputs.roads)
    before = col("time").shift().over("driver")
    stops = stops.with_columns(time=pl.coalesce("time", before + col("seconds")))  # The way home.
    ready = col("driver").replace_strict(drivers["driver"], drivers["ready"], return_dtype=pl.Int64)
    passed = (col("time") - before.fill_null(ready)).clip(0)
    return stops.with_columns(seconds=pl.min_horizontal("seconds", passed))


def _events(
    day: Day, rides: list[RideRecord], stops: pl.DataFrame, drivers: set[str]
) -> pl.DataFrame:
    def frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
        return pl.DataFrame([{k: row.get(k) for k in EVENT_SCHEMA} for row in rows], EVENT_SCHEMA)

    names, known = {ride.id for ride in rides}, {None, *drivers}
    told = [
        asdict(event) | {"reason": event.reason_code, "detail": event.reason}
        for event in day.events
        if event.kind in _TOLD and event.rider in names and event.driver in known
    ]
    parts = [
        frame([_request(ride) for ride in rides]),
        frame(told),
        stops.rename({"action": "kind"}),
        frame([_ending(ride) for ride in rides]),
    ]
    events = pl.concat(parts, how="diagonal_relaxed").select(*EVENT_SCHEMA, "place")
    return events.sort("time", maintain_order=True)


def _request(ride: RideRecord) -> dict[str, Any]:
    trip = ride.trip
    return {
        **{"time": ride.requested, "kind": "requested", "rider": ride.id, "quote": ride.quote},
        **{"lat": trip.origin_lat, "lon": trip.origin_lon},
        **{"seconds": trip.direct_seconds, "meters": trip.direct_meters},
        "due": max(ride.requested, trip.earliest),
    }


def _ending(ride: RideRecord) -> dict[str, Any]:
    why = {"reason": ride.reason_code, "detail": ride.reason}
    return {"time": ride.ended, "kind": ride.status, "rider": ride.id, **why}


def _settlement(day: Day, history: History) -> pl.DataFrame:
    """Of every settled ride, also an erased one, so that the day's books are whole."""
    rows = [
        (ride.id, n, leg.driver, leg.fare, leg.fare - leg.commission, leg.commission)
        for ride in day.rides
        if not ride.active
        for n, leg in enumerate(ride.begun, 1)
    ]
    shifts = history.legs.select("rider", "leg", shift="driver")
    last = history.drivers.group_by("id").agg(any_shift=col("driver").last())
    return (
        pl.DataFrame(rows, _MONEY, orient="row")
        .join(shifts, ["rider", "leg"], "left", maintain_order="left")
        .join(last, left_on="driver", right_on="id", how="left", maintain_order="left")
        .with_columns(driver=pl.coalesce("shift", "any_shift", "driver"))
        .select(*_MONEY)
    )
