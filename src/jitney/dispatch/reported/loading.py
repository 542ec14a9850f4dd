"""Turns a snapshot of the board into the engine's arrays, with every car where it last reported."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jitney.dispatch import intake
from jitney.dispatch.layout import ABOARD, DROPOFF, NEVER, OPEN, PICKUP, STALE, Ints
from jitney.dispatch.reported.board import Snapshot
from jitney.dispatch.reported.placing import Places, trips_along
from jitney.dispatch.reported.records import Car, Leg, Position, Ride, Wishes
from jitney.dispatch.state import State
from jitney.model.settings import Settings
from jitney.roads.base import Roads, as_ints

_SEPARATOR = "\x1f"  # No word holds a control character.


class Piece(NamedTuple):
    """A row of the engine's legs: a ride's leg or, with none, the way that still needs a car."""

    ride: Ride
    number: int
    leg: Leg | None


class Model:
    """The engine's state, and what each of its rows stands for."""

    def __init__(self, board: Snapshot, settings: Settings, roads: Roads) -> None:
        self.now = board.time
        self.state = State(settings, roads)
        self.cars = [car for car in board.cars.values() if car.status != "off_duty" or car.stops]
        self.pieces = [piece for ride in board.rides.values() for piece in _pieces(ride)]
        ways = [_way(piece) for piece in self.pieces]
        ways += [_way_home(car, board.positions[car.id]) for car in self.cars]
        places = Places(roads, ways)
        count = len(self.pieces)
        self.off_map = places.off_map[:count]
        """For each leg: whether the map has changed since it was booked, and lacks an end."""
        statuses = np.array([car.status for car in self.cars], "U8")
        self.unheard = (statuses == "silent") | places.off_map[count:]
        """For each car: whether it is not known where it is."""
        self._add_legs(places.frame[:count])
        self._add_cars(places.frame[count:])
        self._add_stops()
        self._add_history(board)
        usable = (statuses == "on_duty") & ~self.unheard & ~self.state.cars["gone"]
        self.offered: Ints = np.flatnonzero(usable)
        """The cars that may take more riders."""

    def planned(self) -> tuple[Ints, Ints]:
        """The car and the row of every stop, route after route."""
        counts, first = as_ints(self.state.cars["count"]) - 1, self.state.cars["first"]
        cars = np.arange(len(counts)).repeat(counts)
        return cars, first[cars] + 1 + np.arange(len(cars)) - (counts.cumsum() - counts)[cars]

    def times(self) -> tuple[Ints, Ints]:
        """When each leg is to be picked up and dropped off, or -NEVER."""
        stops = self.state.stops[self.planned()[1]]
        found = np.full((2, len(self.state.legs)), -NEVER)
        for times, action in zip(found, (PICKUP, DROPOFF), strict=True):
            chosen = stops["action"] == action
            times[stops["leg"][chosen]] = stops["time"][chosen]
        return found[0], found[1]

    def _add_legs(self, frame: pl.DataFrame) -> None:
        state, pieces = self.state, self.pieces
        rides = [piece.ride for piece in pieces]
        change = state.settings.transfer_time
        self.ready = as_ints([_ready(piece, change) for piece in pieces])
        """For each leg: the first moment of boarding, as far as the past decides it."""
        numbers = as_ints([piece.number for piece in pieces])
        last = np.array([not p.leg or p.leg.onward_meters is None for p in pieces], bool)
        self.pickup_by = np.where(numbers == 1, as_ints([r.pickup_by for r in rides]), NEVER)
        self.arrive_by = np.where(last, as_ints([ride.arrive_by for ride in rides]), NEVER)
        """These two are the rider's limits, on their first and their last leg."""
        riders = frame.with_columns(
            *_wishes([ride.trip.wishes for ride in rides]),
            id=pl.Series([ride.trip.person or ride.id for ride in rides], dtype=pl.String),
            requested=_numbers([ride.requested for ride in rides]),
            earliest=pl.Series(self.ready),
            latest=pl.Series(self.arrive_by),
            rounded=pl.lit(False),
            party=_numbers([ride.trip.party for ride in rides]),
            max_transfers=_numbers([0 if r.legs else r.trip.max_transfers for r in rides]),
            alone=pl.Series([ride.trip.alone for ride in rides], dtype=pl.Boolean),
            quote=_numbers([_fare(piece) for piece in pieces]),
        )
        rows = intake.add_riders(state, riders, live=True)
        intake.set_fares(state, rows, 1.0)
        legs = state.legs
        boarded = [piece.leg is not None and piece.leg.picked_up is not None for piece in pieces]
        legs["status"], legs["number"] = np.where(boarded, ABOARD, OPEN), numbers
        legs["ideal"] = [ride.ready + ride.trip.direct_seconds for ride in rides]
        legs["weight"][~last] = 0
        later = np.flatnonzero([a is b for a, b in pairwise(rides)]) + 1
        legs["before"][later], legs["after"][later - 1] = later - 1, later
        legs["picky"][later] = legs["picky"][later - 1] = True  # No two legs may share a car.
        legs["limit"][np.array([bool(ride.legs) for ride in rides], bool)] = np.inf
        deserted = np.array([ride.deserted for ride in rides], bool)
        legs["prize"][deserted], legs["limit"][deserted] = 2 * intake.SERVING, np.inf

    def _add_cars(self, frame: pl.DataFrame) -> None:
        shifts = [car.shift for car in self.cars]
        numbers = ("seats", "latest", "max_detour", "min_pay_per_km", "min_profit")
        drivers = frame.with_columns(
            *_wishes([shift.wishes for shift in shifts]),
            **{name: _numbers([getattr(shift, name) for shift in shifts]) for name in numbers},
            id=pl.Series([car.id for car in self.cars], dtype=pl.String),
            announced=pl.lit(None, pl.Int64),
            earliest=_numbers(
                [self.now if c.driven else max(self.now, c.shift.earliest) for c in self.cars]
            ),
        )
        intake.add_drivers(self.state, drivers, live=True, opening=self.now)

    def _add_stops(self) -> None:
        state = self.state
        rows = {(p.ride.id, p.number): row for row, p in enumerate(self.pieces) if p.leg}
        listed = [
            (number, rows[stop.rider, stop.leg or 1], stop.action == "pickup")
            for number, car in enumerate(self.cars)
            for stop in car.stops
            if stop.rider
        ]
        car, leg, boards = as_ints(listed).reshape(-1, 3).T
        counts = np.bincount(car, minlength=len(self.cars))
        for count in np.unique(counts):
            state.make_room(np.flatnonzero(counts == count), int(count))
        cars, legs, stops = state.cars, state.legs, state.stops
        ends = cars["first"][cars["carpool"]] + 1
        stops[ends + counts[cars["carpool"]]] = stops[ends]
        cars["count"] += counts
        legs["car"][leg] = legs["told"][leg] = car
        size = np.where(legs["alone"][leg], cars["seats"][car], legs["party"][leg])
        at = cars["first"][car] + 1 + np.arange(len(car)) - (counts.cumsum() - counts)[car]
        fields: dict[str, Any] = {
            "action": np.where(boards, PICKUP, DROPOFF),
            "place": np.where(boards, legs["origin"][leg], legs["destination"][leg]),
            "change": np.where(boards, size, -size),
            "weight": np.where(boards, 0.0, legs["weight"][leg]),
            "ideal": legs["ideal"][leg],
            "picky": legs["picky"][leg],
            "leg": leg,
            "dwell": state.settings.stop_time,
            "opens": -NEVER,
        }
        for name, values in fields.items():
            stops[name][at] = values
        stops["seconds"][self.planned()[1]] = STALE
        stops["load"][cars["first"]] = -np.bincount(car, fields["change"], len(cars))

    def _add_history(self, board: Snapshot) -> None:
        """Count what carpool drivers have driven and earned, for their detour and least pay."""
        cars = self.state.cars
        for row in np.flatnonzero(cars["carpool"] & cars["fussy"]):
            car, shift = self.cars[row], self.cars[row].shift
            start = (shift.origin_lat, shift.origin_lon)
            home = (shift.destination_lat, shift.destination_lon)
            passed, last = [(stop.lat, stop.lon) for stop in car.driven], board.positions[car.id]
            seconds, meters = trips_along(self.state.roads, [start, *passed, (last.lat, last.lon)])
            own = [int(part[0]) for part in trips_along(self.state.roads, [start, home])]
            cars["driven"][row], cars["driven_meters"][row] = seconds.sum(), meters.sum()
            cars["own_meters"][row], cars["paid"][row] = own[1], car.earned
            if shift.max_detour is not None:
                cars["budget"][row] = own[0] + shift.max_detour


def _pieces(ride: Ride) -> list[Piece]:
    if ride.ended is not None:
        return []
    pieces = [Piece(ride, n, leg) for n, leg in enumerate(ride.legs, 1) if leg.dropped_off is None]
    return [*pieces, Piece(ride, len(ride.legs) + 1, None)] if ride.needs_car else pieces


def _way(piece: Piece) -> tuple[float | None, ...]:
    way = piece.leg or piece.ride.trip
    if piece.leg is None and piece.ride.legs:
        last = piece.ride.legs[-1]
        return last.destination_lat, last.destination_lon, way.destination_lat, way.destination_lon
    return way.origin_lat, way.origin_lon, way.destination_lat, way.destination_lon


def _way_home(car: Car, position: Position) -> tuple[float | None, ...]:
    return position.lat, position.lon, car.shift.destination_lat, car.shift.destination_lon


def _ready(piece: Piece, transfer_time: int) -> int:
    arrived = piece.ride.legs[piece.number - 2].dropped_off if piece.number > 1 else None
    return piece.ride.ready if arrived is None else arrived + transfer_time


def _fare(piece: Piece) -> int:
    """A leg's part of the quote, by its length."""
    ride = piece.ride
    if not ride.legs:
        return ride.quote
    rest = ride.legs[-1].onward_meters or 0
    whole = sum(leg.meters for leg in ride.legs) + rest
    return ride.quote * (piece.leg.meters if piece.leg else rest) // max(whole, 1)


def _numbers(values: list[Any]) -> pl.Series:
    return pl.Series(values, dtype=pl.Int64)


def _wishes(people: list[Wishes]) -> list[pl.Series]:
    """Columns of lists are split from text, as making them from lists would stall other threads."""
    columns = [
        pl.Series("circle", [wishes.circle for wishes in people], pl.String),
        pl.Series("circle_only", [wishes.circle_only for wishes in people], pl.Boolean),
    ]
    for name in ("tags", "needs", "avoid"):
        text = pl.Series(name, [_SEPARATOR.join(getattr(w, name)) for w in people], pl.String)
        columns.append(text.str.split(_SEPARATOR).list.filter(pl.element() != ""))
    return columns
