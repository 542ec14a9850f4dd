"""Writes money into the records, by the rules in `jitney.pricing`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from jitney.dispatch.placing import trips_between
from jitney.model.tariff import Tariff
from jitney.pricing import sharing
from jitney.pricing.quotes import driver_pay, shares_costs
from jitney.pricing.settlement import Share, apportion, settle_leg
from jitney.roads.base import Ints, Roads
from jitney.service.records import CarRecord, LegRecord, RideRecord, Snapshot, StopRecord


class Settled(NamedTuple):
    """How many of a car's `driven` stops are now settled, and the fare of each ride's leg."""

    stops: int
    fares: dict[tuple[str, int], int]
    driven: tuple[StopRecord, ...]

    def fits(self, car: CarRecord) -> bool:
        """Whether no report or other settlement has changed those stops since."""
        return car.settled < self.stops and car.driven[: self.stops] == self.driven


def settle_dropoff(
    car: CarRecord, ride: RideRecord, number: int, tariff: Tariff
) -> tuple[CarRecord, RideRecord]:
    """Settle a leg that has just ended or, under cost sharing, note its ceiling."""
    tariff, leg = replace(tariff, split=car.split), ride.legs[number - 1]
    earlier = [Share(x.fare, x.fare - x.commission, x.commission) for x in ride.legs[: number - 1]]
    if shares_costs(tariff):  # An earlier leg that cost less than its ceiling does not raise this.
        earlier = [
            Share(x.ceiling or x.fare, x.ceiling or x.fare, 0) for x in ride.legs[: number - 1]
        ]
    quote = ride.quote
    if leg.price is not None and not shares_costs(tariff):
        quote, earlier = min(leg.price, quote - sum(share.fare for share in earlier)), []
    share = settle_leg(tariff, quote, earlier, leg.meters, leg.onward_meters)
    money = {"fare": share.fare, "ceiling": share.fare, "commission": share.commission}
    ride = _with_leg(ride, number, settled=not shares_costs(tariff), **money)
    return replace(car, earned=car.earned + share.pay), ride


def shares(car: CarRecord) -> bool:
    """Whether its riders share its costs."""
    return shares_costs(Tariff(split=car.split))


def as_agreed(leg: LegRecord, before: LegRecord) -> LegRecord:
    """A leg that is put back keeps any price that its auction reached."""
    return replace(leg, price=before.price)


def with_fare(legs: Sequence[LegRecord], cents: int, tariff: Tariff) -> tuple[LegRecord, ...]:
    """Settled legs, with another fare for them all."""
    fares = apportion(cents, [leg.ceiling or leg.fare for leg in legs])
    return tuple(
        replace(leg, fare=fare, commission=fare - int(driver_pay(tariff, fare)))
        for leg, fare in zip(legs, fares, strict=True)
    )


def share_costs(before: Snapshot, tariff: Tariff, roads: Roads) -> dict[str, Settled]:
    """For each driver with something to settle."""
    return {
        car.id: Settled(
            end,
            _fares(car, end, before.rides, replace(tariff, split=car.split), roads),
            car.driven[:end],
        )
        for car in before.cars.values()
        if car.settled < len(car.driven) and (end := _known_costs(car)) > car.settled
    }


def apply(
    car: CarRecord, rides: Mapping[str, RideRecord], settled: Settled
) -> tuple[CarRecord, list[RideRecord]]:
    """The car and the rides, with their shares."""
    changed: dict[str, RideRecord] = {}
    earned = car.earned
    for (name, number), fare in settled.fares.items():
        ride = changed.get(name, rides[name])
        earned += fare - ride.legs[number - 1].fare
        changed[name] = _with_leg(ride, number, fare=fare, settled=True)
    cut = 0 if car.shift.carpool else settled.stops - 1  # The next tour starts from the last stop.
    car = replace(car, driven=car.driven[cut:], settled=settled.stops - cut)
    return replace(car, earned=earned, tolls_shared=True), list(changed.values())


def _known_costs(car: CarRecord) -> int:
    """A fleet car's costs are known up to when it last emptied. But a carpool's way home and any
    tolls are shared over the whole shift, so those wait for its end."""
    if car.status == "off_duty" and not car.has_riders:
        return len(car.driven)
    if car.shift.carpool or (car.shift.tolls and not car.tolls_shared):
        return 0
    aboard = accumulate(
        (s.action == "pickup") - (s.action == "dropoff") for s in car.driven[car.settled :]
    )
    emptied = [n for n, left in enumerate(aboard, car.settled) if not left and car.driven[n].rider]
    return emptied[-1] + 1 if emptied else 0


def _fares(
    car: CarRecord, end: int, rides: Mapping[str, RideRecord], tariff: Tariff, roads: Roads
) -> dict[tuple[str, int], int]:
    shift, stops = car.shift, car.driven[car.settled : end]
    start: StopRecord = car.driven[max(car.settled - 1, 0)]
    points = [(start.lat, start.lon) if car.tolls_shared else (shift.origin_lat, shift.origin_lon)]
    points += [(stop.lat, stop.lon) for stop in stops]
    home = [(shift.destination_lat, shift.destination_lon)] if shift.carpool else []
    places = roads.locate(*np.array([*points, *home], float).T.copy())
    for n in np.flatnonzero(places[1:] < 0):  # A turn off the map counts as none.
        places[n + 1] = places[n]

    def distance(origins: Ints, ends: Ints) -> Ints:
        return trips_between(roads, places[origins], places[ends])[1]

    steps = np.arange(len(places))
    route = sharing.Route(
        stretches=distance(steps[:-1], steps[1:]).tolist(),
        own_meters=int(distance(steps[:1], steps[-1:])[0]) if home else None,
        tolls=0 if car.tolls_shared else shift.tolls,
        min_pay_per_km=shift.min_pay_per_km or 0,
    )
    at = {(stop.rider, stop.leg, stop.action): point for point, stop in enumerate(stops, 1)}
    keys = [(stop.rider or "", stop.leg or 1) for stop in stops if stop.action == "pickup"]
    carried = []
    for name, number in keys:
        board, alight = (at[name, number, action] for action in ("pickup", "dropoff"))
        leg = rides[name].legs[number - 1]
        carried.append(
            sharing.Passenger(board, alight, rides[name].trip.party, leg.meters, leg.fare)
        )
    return dict(zip(keys, sharing.settle_shift(tariff, route, carried, distance), strict=True))


def _with_leg(ride: RideRecord, number: int, settled: bool, **money: int) -> RideRecord:
    legs = list(ride.legs)
    legs[number - 1] = replace(legs[number - 1], settled=settled, **money)  # type: ignore[arg-type]
    return replace(ride, legs=tuple(legs))
