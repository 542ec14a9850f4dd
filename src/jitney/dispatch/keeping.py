"""Planning again: those who had a ride in an earlier plan keep their driver and their pickup time
or, where that no longer works, get the nearest that does. Nobody new is seated at their expense."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from jitney.dispatch.engine import Engine
from jitney.roads.base import Ints, as_ints
from jitney.routing.records import NEVER, NOBODY, OPEN
from jitney.routing.state import State
from jitney.search import candidates, chains, ties, waves
from jitney.search.hubs import Hubs
from jitney.search.shortlists import Fleet

_TOLERANCES = (0, 60, 180, 600, 1800, NEVER // 4)  # How far a pickup may move, in turn.
_SHORTLIST = 24


class _Earlier(NamedTuple):
    """A leg as it was announced. Its car is NOBODY if that driver is gone."""

    car: int
    pickup: int
    dropoff: int
    lat: float
    lon: float
    end_lat: float
    end_lon: float


def keep(engine: Engine, stops: pl.DataFrame) -> None:
    """Seat riders by a table of stops as `files.plans` reads it, before any other planning."""
    state = engine.state
    fleet = Fleet(state, engine.cars[state.cars.valid[engine.cars]])
    ties.link_persons(state)
    earlier = _earlier_legs(engine, stops, set(fleet.cars.tolist()))
    rows = as_ints(sorted(earlier, key=lambda row: earlier[row][0].pickup))
    if state.has_walks:
        ends = [(*earlier[row][0][3:5], *earlier[row][-1][5:]) for row in rows]
        points = np.array(ends, float).reshape(-1, 4).T
        rows = engine.meetings.keep(rows, points[::2], points[1::2])
    own = state.legs[rows]
    state.legs.limit[rows] = np.inf
    direct = as_ints([row for row in rows if len(earlier[row]) == 1])
    _rebuild_routes(fleet, direct, [earlier[row][0] for row in direct])
    for row in np.setdiff1d(rows, direct).tolist():
        _rebuild_chain(engine, fleet, row, earlier[row])
    cars, pickups = (as_ints([earlier[row][0][field] for row in rows]) for field in (0, 1))
    for tolerance in _TOLERANCES:
        left = (state.legs.car[rows] == NOBODY) & (state.legs.status[rows] == OPEN)
        some = rows[left]
        state.legs.opens[some] = np.maximum(own.opens, pickups - tolerance)[left]
        state.legs.closes[some] = np.minimum(own.closes, pickups + tolerance)[left]
        for row, car in zip(some.tolist(), cars[left].tolist(), strict=True):
            _seat_in(fleet, row, car)
        with fleet.batch(some, _SHORTLIST) as options:
            waves.seat(fleet, some, options, lambda wave: None)
    _drop_halves(state, rows)
    seated = state.legs.car[rows] != NOBODY
    times = state.times(rows)[0]
    # With margins a pickup is planned later than it is expected, and may come as soon as before.
    soonest = np.clip(pickups, own.opens, times) if state.margin > 1 else times
    state.legs.opens[rows] = np.where(seated, soonest, own.opens)
    state.legs.closes[rows] = np.where(seated, times, own.closes)
    state.relax(fleet.cars[state.cars.rides[fleet.cars] > 0])


def _earlier_legs(
    engine: Engine, stops: pl.DataFrame, usable: set[int]
) -> dict[int, list[_Earlier]]:
    state, shifts = engine.state, defaultdict(list)
    for car in sorted(usable, key=lambda car: state.cars.starts[car]):
        shifts[state.names[state.cars.person[car]]].append(car)
    key = ["rider", "leg"]
    pickups, dropoffs = (
        stops.filter(action=a).unique(key, keep="first", maintain_order=True)
        for a in ("pickup", "dropoff")
    )
    dropoffs = dropoffs.select(*key, out="time", end_lat="lat", end_lon="lon")
    legs = pickups.join(dropoffs, on=key).drop_nulls(["time", "out"])
    found: dict[int, list[_Earlier]] = defaultdict(list)
    for name, driver, *rest in (
        legs.sort(key).select("rider", "driver", "time", "out", *_Earlier._fields[3:]).rows()
    ):
        row = engine.rider_rows.get(name)
        if row is not None and state.legs.status[row] == OPEN:
            begun = [car for car in shifts[driver] if state.cars.starts[car] <= rest[0]]
            found[row].append(_Earlier(*(begun[-1:] or shifts[driver][:1] or [NOBODY]), *rest))
    return found


def _seat_in(fleet: Fleet, row: int, car: int) -> None:
    state, leg = fleet.state, as_ints([row])
    if car != NOBODY and state.legs.opens[row] <= state.legs.closes[row]:
        with fleet.batch(leg, 1) as options:
            options.car[:] = car
            candidates.reprice(state.plan, leg, options.rows)
        if options.cost[0, 0] < np.inf:
            candidates.take_options(state.plan, leg, options.rows[0])
            state.make_room(as_ints([car]))


def _rebuild_routes(fleet: Fleet, rows: Ints, earlier: list[_Earlier]) -> None:
    """With both of each ride's times fixed, its stops fall into their old order."""
    state, legs, own = fleet.state, fleet.state.legs, fleet.state.legs[rows]
    cars, pickups, dropoffs = (as_ints([leg[field] for leg in earlier]) for field in range(3))
    legs.opens[rows], legs.closes[rows] = (
        np.maximum(own.opens, pickups),
        np.minimum(own.closes, pickups),
    )
    legs.deadline[rows] = np.minimum(own.deadline, dropoffs)
    legs.earliest_arrival[rows] = np.maximum(own.earliest_arrival, legs.deadline[rows])
    state.cars.waived_meters[:] = NEVER  # Riders may pay for a detour only together.
    planned, state.planned = state.planned, state.traffic  # The earlier times have no margins.
    for row, car in zip(rows.tolist(), cars.tolist(), strict=True):
        _seat_in(fleet, row, car)
    legs.deadline[rows], legs.earliest_arrival[rows] = own.deadline, own.earliest_arrival
    if state.margin > 1:
        legs.closes[rows] = own.closes
        state.relax(fleet.cars[state.cars.rides[fleet.cars] > 0])
    state.planned = planned
    state.cars.waived_meters[:] = 0
    state.update(fleet.cars)
    for row in rows[(legs.car[rows] != NOBODY) & ~state.cars.valid[legs.car[rows]]].tolist():
        state.lift(row)
    state.relax(fleet.cars[state.cars.rides[fleet.cars] > 0])


def _rebuild_chain(engine: Engine, fleet: Fleet, row: int, earlier: list[_Earlier]) -> None:
    state, given = engine.state, engine.transfers.hubs.places
    cars, pickups, _, lat, lon, *_ = zip(*earlier, strict=True)
    points = np.array([lat[1:], lon[1:]], float)
    places, leg = state.roads.locate(*points), state.legs.rows[row]
    if NOBODY in cars or places.min() < 0 or len(places) > leg.max_transfers:
        return
    if len(given):  # Each change must still be at one of the user's hubs.
        seconds = state.roads.trips(places.repeat(len(given)), np.tile(given, len(places)))[0]
        if seconds.reshape(len(places), -1).min(axis=1).any():
            return
    if leg.opens <= pickups[0] <= leg.closes:
        chain = chains.Chain(tuple(range(len(places))), cars, pickups, 0, 0.0, 0.0)
        before = state.legs[row : row + 1].copy()
        leg.opens = leg.pickup_by = pickups[0]
        if not engine.transfers.book(
            fleet, row, chain, Hubs(places, points[0], points[1], places * 0)
        ):
            state.legs[row : row + 1] = before


def _drop_halves(state: State, rows: Ints) -> None:
    """A ride whose mate has no car is planned anew with it."""
    for row in rows[state.legs.mate[rows] != NOBODY].tolist():
        car = state.legs.car[row]
        if car != NOBODY and any(
            state.legs.car[m] == NOBODY and state.legs.status[m] == OPEN
            for m in ties.mates(state, row)
        ):
            state.lift(row)
