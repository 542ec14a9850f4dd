"""Reads the stored records off the dispatcher's events and state. It decides nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from operator import attrgetter
from typing import Any

import numpy as np

from jitney.dispatch.engine import Engine
from jitney.dispatch.incidents import Incident
from jitney.dispatch.recovery import LONGEST_ROUTE
from jitney.dispatch.views import meeting_point, rider_status
from jitney.model.events import POINT_KINDS
from jitney.model.tariff import COST_SPLITS
from jitney.roads.base import as_ints
from jitney.routing.limits import rest_starts
from jitney.routing.records import (
    AFTER_DRIVE,
    BEFORE_DRIVE,
    DROPOFF,
    END,
    NEVER,
    NOBODY,
    OFF_DUTY,
    OPEN,
    PICKUP,
)
from jitney.routing.state import State
from jitney.service.records import CarRecord, LegRecord, PointRecord, RideRecord, StopRecord

_JITTER_SECONDS = 15
_ENDINGS = ("served", "unserved", "cancelled")
_outline = attrgetter("action", "rider", "lat", "lon")


def ride_after(
    ride: RideRecord,
    event: Mapping[str, Any],
    engine: Engine,
    cars: Mapping[str, CarRecord],
    now: int,
) -> RideRecord:
    """A ride as the dispatcher has it, after an event about it."""
    state, rows, row = engine.state, engine.state.legs, engine.rider_rows[ride.id]
    kind, why = event["kind"], {"reason_code": event["reason"], "reason": event["detail"]}
    prices = {number: leg.price for number, leg in enumerate(ride.legs, 1)}
    news: dict[str, Any] = {}
    if kind in ("matched", "reassigned"):
        prices[event["leg"]] = event["quote"]
        shift = cars[event["driver"]].shift.id, event["leg"]
        news = dict.fromkeys(why) | {"given": tuple(dict.fromkeys((*ride.given, shift)))}
    elif kind in _ENDINGS:
        news = why | {"ended": event["time"] if kind == "served" else now}
    elif kind in POINT_KINDS:
        point = meeting_point(state, row, boards=kind == "pickup_point")
        news = {kind: point and PointRecord(**asdict(point), set_out=event["due"])}
    elif kind == "unmatched":
        news = why
    elif kind == "delayed" and event["reason"] == Incident.BREAKDOWN:
        news = why | {"trip": ride.trip.pinned(None)}
    legs = _legs(ride, state, state.chain(row), prices, cars)
    if kind == "dropoff" and event["reason"] in (Incident.BREAKDOWN, Incident.ENDED_EARLY):
        legs[event["leg"] - 1] = replace(legs[event["leg"] - 1], cut_short=True)
    begun = [leg for leg in legs if leg.picked_up is not None]
    status = rider_status(state, row)
    is_next = event["leg"] in (None, len(begun) + 1)
    if status == "riding" and begun[-1].cut_short:
        status = "matched" if legs[len(begun) :] else "waiting"
    if event["due"] is not None and kind not in ("requested", *POINT_KINDS) and is_next:
        news |= {"due_from": event["due_from"], "due": event["due"]}
    waits_for = [leg.driver for leg in legs[len(begun) :][:1]]
    is_same = waits_for == [leg.driver for leg in ride.legs[len(ride.begun) :][:1]]
    return replace(
        ride,
        status=status,
        legs=tuple(legs),
        ready=int(rows.ready[row]),
        pickup_by=int(min(rows.pickup_by[row], rows.deadline[row])),
        arrive_by=int(rows.deadline[row]),
        deserted=bool(rows.requeued[row]),
        warned=_time(rows.warned[row]),
        window=engine.bookings.promises.window(row),
        arrived=kind == "arrived" or (ride.arrived and is_same),
        **news,
    )


def car_after(car: CarRecord, event: Mapping[str, Any]) -> CarRecord:
    """A car after an event about it. Its way is kept only where money or a detour depends on it."""
    kind, shares_costs = event["kind"], car.split in COST_SPLITS
    if kind in ("on_duty", "silent", "off_duty"):
        return replace(car, status=kind, ended_by=event["reason"])
    if kind == "break":
        return replace(car, rested=True)
    if kind == "arrived" or not (shares_costs or car.shift.carpool):
        return car
    stop = StopRecord(
        action=kind, **{name: event[name] for name in ("rider", "leg", "lat", "lon", "time")}
    )
    n = len(car.driven)
    while kind != "via" and n > car.settled and car.driven[n - 1].time > stop.time:
        n -= 1  # Its report came late.
    driven = (*car.driven[:n], stop, *car.driven[n:])
    return replace(car, driven=driven, settled=car.settled + (not shares_costs))


def routes(state: State, cars: list[int], now: int) -> dict[int, tuple[StopRecord, ...]]:
    """What each of some drivers is to do. A `via` is their own end, or a place to wait."""
    if not cars:
        return {}
    found: dict[int, list[StopRecord]] = {c: [] for c in cars}
    rows, stops = state.cars, state.stops[state.stop_rows(as_ints(cars))]
    times = np.minimum(stops.time, now + LONGEST_ROUTE)
    legs, owners = state.legs, np.repeat(cars, rows.count[cars])
    for c, action, leg, time in zip(
        *(a.tolist() for a in (owners, stops.action, stops.leg, times)), strict=True
    ):
        if action in (PICKUP, DROPOFF):
            boards = action == PICKUP
            stop = StopRecord(
                action="pickup" if boards else "dropoff",
                rider=state.names[legs.person.item(leg)],
                leg=legs.number.item(leg),
                lat=(legs.origin_lat if boards else legs.destination_lat).item(leg),
                lon=(legs.origin_lon if boards else legs.destination_lon).item(leg),
                time=time,
            )
            found[c].append(stop)
        elif rows.duty[c] == OFF_DUTY:
            continue
        elif action == END and (found[c] or (rows.used[c] and rows.started[c])):
            found[c].append(_via(rows.destination_lat[c], rows.destination_lon[c], time))
        elif rows.goal[c] != NOBODY and rows.count[c] == 1:
            found[c].append(
                _via(
                    rows.goal_lat[c], rows.goal_lon[c], min(rows.goal_time[c], now + LONGEST_ROUTE)
                )
            )
    for c, some in found.items():
        if rows.break_time[c] > 0 and rows.duty[c] != OFF_DUTY:
            _add_break(state, c, some)
    return {c: tuple(some) for c, some in found.items()}


def _add_break(state: State, c: int, stops: list[StopRecord]) -> None:
    """It is at the place of the stop before it, or of the next one."""
    route = state.route(c)
    for k in np.flatnonzero(np.isin(route.rest[:-1], (BEFORE_DRIVE, AFTER_DRIVE))).tolist():
        car, stop, after = state.cars.rows[c], route.rows[k], route.rows[k + 1]
        before = int((route.leg[: k + 1] != NOBODY).sum())
        near = stops[before : before + 1] if stop.rest == AFTER_DRIVE else stops[:before][-1:]
        lat, lon = (near[0].lat, near[0].lon) if near else (float(car.lat), float(car.lon))
        time = int(
            getattr(rest_starts, "py_func", rest_starts)(car, stop, after, stop.time + stop.dwell)
        )
        stops.insert(before, StopRecord(action="break", lat=lat, lon=lon, time=time))


def is_as_told(old: Sequence[StopRecord], new: Sequence[StopRecord]) -> bool:
    """Whether only the times have moved, and by no more than positions are uncertain. A round
    would otherwise have to store every moving car anew."""
    return len(old) == len(new) and all(
        abs(a.time - b.time) <= _JITTER_SECONDS and a.leg == b.leg and _outline(a) == _outline(b)
        for a, b in zip(old, new, strict=True)
    )


def is_rerouted(
    old: Sequence[StopRecord], new: Sequence[StopRecord], rides: Mapping[str, RideRecord]
) -> bool:
    """Whether stops have changed in more than their times, and than that some have been made."""

    def is_made(stop: StopRecord) -> bool:
        ride = rides.get(stop.rider or "")
        made = ride.legs[(stop.leg or 1) - 1 :] if ride else ()
        return (
            bool(made)
            and (made[0].picked_up if stop.action == "pickup" else made[0].dropped_off) is not None
        )

    ahead = [*map(_outline, new)]
    return ahead != [*map(_outline, old)] and ahead != [_outline(s) for s in old if not is_made(s)]


def _legs(
    ride: RideRecord,
    state: State,
    chain: list[int],
    prices: dict[int, int | None],
    cars: Mapping[str, CarRecord],
) -> list[LegRecord]:
    legs, meters = state.legs, state.legs.meters[chain].tolist()
    found = [leg for leg in ride.legs if leg.dropped_off is not None]
    for n, row in list(enumerate(chain))[len(found) :]:
        if legs.car[row] == NOBODY or (legs.status[row] != OPEN and legs.picked_up[row] == NEVER):
            break
        car = cars[state.names[state.cars.person[legs.car[row]]]]
        leg = LegRecord(
            driver=car.id,
            shift=car.shift.id,
            origin_lat=float(legs.origin_lat[row]),
            origin_lon=float(legs.origin_lon[row]),
            destination_lat=float(legs.destination_lat[row]),
            destination_lon=float(legs.destination_lon[row]),
            meters=meters[n],
            onward_meters=sum(meters[n + 1 :]) if meters[n + 1 :] else None,
            picked_up=_time(legs.picked_up[row]),
            price=prices.get(n + 1),
            dropped_off=_time(legs.dropped_off[row]),
        )
        found.append(leg)
    return found


def _via(lat: float, lon: float, time: int) -> StopRecord:
    return StopRecord(action="via", lat=float(lat), lon=float(lon), time=int(time))


def _time(seconds: int) -> int | None:
    return None if abs(seconds) == NEVER else int(seconds)
