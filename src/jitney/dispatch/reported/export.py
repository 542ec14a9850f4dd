"""Reads a round's decisions out of the engine's arrays."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from jitney.dispatch.layout import DROPOFF, END, NEVER, NOBODY, PICKUP, SPLIT
from jitney.dispatch.reported.loading import Model
from jitney.dispatch.reported.placing import COORDINATES
from jitney.dispatch.reported.plans import Delay
from jitney.dispatch.reported.records import Leg, Stop
from jitney.dispatch.reported.repair import in_trouble

DRIVER_LATE, DRIVER_SILENT = "driver_late", "driver_silent"
_LONGEST_ROUTE = 366 * 86400  # Where no road leads, a time is further off than this.


def routes(model: Model) -> dict[str, tuple[Stop, ...]]:
    """The stops of each car for which they, or their times, have changed."""
    state, legs = model.state, model.state.legs
    cars, rows = model.planned()
    riders, numbers = legs["rider"].tolist(), legs["number"].tolist()
    from_lat, from_lon, to_lat, to_lon = (legs[name].tolist() for name in COORDINATES)
    actions, which = (state.stops[name][rows].tolist() for name in ("action", "leg"))
    times = np.minimum(state.stops["time"][rows], model.now + _LONGEST_ROUTE).tolist()
    found: list[list[Stop]] = [[] for _ in model.cars]
    for car, action, leg, time in zip(cars.tolist(), actions, which, times, strict=True):
        if action in (PICKUP, DROPOFF):
            boards = action == PICKUP
            stop = Stop(
                action="pickup" if boards else "dropoff",
                rider=model.pieces[riders[leg]].ride.id,
                leg=numbers[leg],
                lat=from_lat[leg] if boards else to_lat[leg],
                lon=from_lon[leg] if boards else to_lon[leg],
                time=time,
            )
            found[car].append(stop)
        elif action == END and (found[car] or model.cars[car].driven):
            lat, lon = (float(state.cars[name][car]) for name in COORDINATES[2:])
            found[car].append(Stop(action="via", lat=lat, lon=lon, time=time))
    for car, stop in _moves(model).items():
        found[car].append(stop)
    new = (
        tuple(stop for stop in stops if stop.rider or car.status != "off_duty")
        for car, stops in zip(model.cars, found, strict=True)
    )
    return {car.id: stops for car, stops in zip(model.cars, new, strict=True) if stops != car.stops}


def changed_legs(model: Model) -> dict[str, tuple[Leg, ...]]:
    """All legs of each ride that has got a car, or another one."""
    legs = model.state.legs
    cars, split = legs["car"].tolist(), (legs["status"] == SPLIT).tolist()
    changes: dict[str, dict[int, Leg]] = defaultdict(dict)
    for row, (ride, number, leg) in enumerate(model.pieces):
        if leg is not None and leg.driver != model.cars[cars[row]].id:
            changes[ride.id][number] = replace(leg, driver=model.cars[cars[row]].id)
        elif leg is None and (cars[row] != NOBODY or split[row]):
            changes[ride.id] |= enumerate(_new_legs(model, row), number)
    rides = {piece.ride.id: piece.ride for piece in model.pieces}
    return {
        rider: tuple((dict(enumerate(rides[rider].legs, 1)) | new).values())
        for rider, new in changes.items()
    }


def delays(model: Model) -> dict[str, Delay]:
    """The rides whose limits may not hold, even now."""
    legs, (pickups, dropoffs) = model.state.legs, model.times()
    found: dict[str, Delay] = {}
    for row in np.flatnonzero(in_trouble(model)):
        due = None if pickups[row] == -NEVER else int(pickups[row])
        behind = max(pickups[row] - model.pickup_by[row], dropoffs[row] - model.arrive_by[row])
        if model.unheard[legs["car"][row]] or behind > _LONGEST_ROUTE:
            due, why = None, (DRIVER_SILENT, "it is not known where their driver is")
        else:
            why = (
                DRIVER_LATE,
                f"their driver is expected {behind} s later than their limits allow",
            )
        found.setdefault(model.pieces[row].ride.id, Delay(due, int(dropoffs[row]), *why))
    return found


def _new_legs(model: Model, row: int) -> list[Leg]:
    chain = model.state.legs[model.state.chain(row)]
    meters = chain["meters"].tolist()
    return [
        Leg(
            driver=model.cars[leg["car"]].id,
            meters=meters[n],
            onward_meters=sum(meters[n + 1 :]) if n + 1 < len(chain) else None,
            **{name: float(leg[name]) for name in COORDINATES},  # type: ignore[arg-type]
        )
        for n, leg in enumerate(chain)
    ]


def _moves(model: Model) -> dict[int, Stop]:
    """Where idle cars are sent."""
    state = model.state
    cars = np.flatnonzero((state.cars["goal"] != NOBODY) & (state.cars["count"] == 1))
    goals = state.cars["goal"][cars].astype(np.int64)
    times = state.heads(cars, "time") + state.roads.trips(state.heads(cars, "place"), goals)[0]
    columns = (column.tolist() for column in (cars, *state.roads.coordinates(goals), times))
    return {
        car: Stop(action="via", lat=lat, lon=lon, time=time)
        for car, lat, lon, time in zip(*columns, strict=True)
        if time < model.now + _LONGEST_ROUTE
    }
