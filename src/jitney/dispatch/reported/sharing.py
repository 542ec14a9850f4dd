"""Under cost sharing, settles the riders of a car once it is empty."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jitney.dispatch.reported.board import Snapshot
from jitney.dispatch.reported.placing import trips_between
from jitney.dispatch.reported.records import Car, Stop
from jitney.model.tariff import Tariff
from jitney.pricing import sharing
from jitney.roads.base import Roads

Fares = dict[tuple[str, int], int]


def share_costs(board: Snapshot, tariff: Tariff, roads: Roads) -> dict[str, Fares]:
    """For each driver with something to settle: the fare of each ride's leg."""
    found: dict[str, Fares] = {}
    for car in board.cars.values():
        for tour in _finished_tours(car):
            fares = _fares(car, tour, board, replace(tariff, split=car.split), roads)
            found.setdefault(car.id, {}).update(fares)
            car = replace(car, tolls_shared=True)
    return found


def _finished_tours(car: Car) -> list[Sequence[Stop]]:
    """A fleet car's tour ends whenever it is empty; a carpool driver's with their last rider."""
    stops = car.driven[car.settled :]
    if car.shift.destination_lat is not None:
        return [stops] if stops and not car.has_riders else []
    tours: list[Sequence[Stop]] = []
    start = inside = 0
    for end, stop in enumerate(stops, 1):
        inside += 1 if stop.action == "pickup" else -1
        if inside == 0:
            tours.append(stops[start:end])
            start = end
    return tours


def _fares(car: Car, tour: Sequence[Stop], board: Snapshot, tariff: Tariff, roads: Roads) -> Fares:
    shift, points = car.shift, [(stop.lat, stop.lon) for stop in tour]
    start, home = points[0], []
    if shift.destination_lat is not None and shift.destination_lon is not None:
        passed = [(stop.lat, stop.lon) for stop in car.driven[: car.settled]]
        start = passed[-1] if passed else (shift.origin_lat, shift.origin_lon)
        home = [(shift.destination_lat, shift.destination_lon)]
    places = roads.locate(*np.array([start, *points, *home]).T.copy())

    def distance(origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return trips_between(roads, places[origins], places[ends])[1]

    steps = np.arange(len(places))
    route = sharing.Route(
        stretches=distance(steps[:-1], steps[1:]).tolist(),
        own_meters=int(distance(steps[:1], steps[-1:])[0]) if home else None,
        tolls=0 if car.tolls_shared else shift.tolls,
        min_pay_per_km=shift.min_pay_per_km or 0,
    )
    at = {(stop.rider, stop.leg, stop.action): point for point, stop in enumerate(tour, 1)}
    keys = [(stop.rider or "", stop.leg or 1) for stop in tour if stop.action == "pickup"]
    rides = []
    for rider, number in keys:
        ride, ends = board.rides[rider], [at[rider, number, a] for a in ("pickup", "dropoff")]
        leg = ride.legs[number - 1]
        rides.append(sharing.Ride(ends[0], ends[1], ride.trip.party, leg.meters, leg.fare))
    return dict(zip(keys, sharing.settle_route(tariff, route, rides, distance), strict=True))
