"""A ride's life on the board: booking, pickups and dropoffs, and its end.

A report that repeats the last one changes nothing, so a client may always send it again.
"""

from dataclasses import replace
from typing import Any

from jitney.dispatch.reported.board import Board, Conflict
from jitney.dispatch.reported.records import Action, Car, Leg, Position, Ride, RideStatus, Trip
from jitney.dispatch.reported.seating import aboard, can_board, fits
from jitney.model.events import EventKind
from jitney.model.settings import Settings
from jitney.pricing.quotes import shares_costs
from jitney.pricing.settlement import settle_ride

NO_SHOW, DRIVER_LEFT = "no_show", "driver_left"
"""Reasons that only rides on the real clock have."""


def book(board: Board, ride_id: str, trip: Trip, quote: int, now: int) -> Ride:
    """Add a waiting rider."""
    limits = _limits(board.settings, trip, max(now, trip.earliest))
    ride = board.put_ride(Ride(id=ride_id, trip=trip, quote=quote, requested=now, **limits))
    place = {"lat": trip.origin_lat, "lon": trip.origin_lon}
    board.tell(now, EventKind.REQUESTED, rider=ride.id, due=ride.ready, quote=quote, **place)
    return ride


def cancel(board: Board, ride: Ride, now: int) -> Ride:
    """Call off a ride that has not begun."""
    if ride.status == "cancelled":
        return ride
    if ride.status not in ("waiting", "matched"):
        raise Conflict(f"the ride is {ride.status}; it can be cancelled only before the pickup")
    return end(board, ride, "cancelled", now, "cancelled", "the rider called it off")


def no_show(board: Board, ride: Ride, driver: str | None, now: int) -> Ride:
    """End a ride whose rider was not at the pickup."""
    if ride.reason_code == NO_SHOW:
        return ride
    ride = replace(ride, reported_by=_next_leg(ride, driver).driver)
    if now < ride.ready:
        raise Conflict(f"the rider is not due for another {ride.ready - now} s; wait until then")
    return end(board, ride, "cancelled", now, NO_SHOW, "they were not at the pickup")


def pickup(board: Board, ride: Ride, driver: str | None, now: int) -> Ride:
    """Board a rider, also out of turn if there is room. Any driver's report if `driver` is None."""
    if ride.aboard and driver in (None, ride.aboard.driver):
        return ride
    leg = _next_leg(ride, driver)
    car = board.cars[leg.driver]
    others = [board.rides[other].trip for other in aboard(car.stops)]
    if not can_board(ride.trip, others, car.shift.seats, board.settings.pooling):
        raise Conflict("the party cannot ride with those aboard; follow the order of the stops")
    ride = _put_leg(board, ride, leg, replace(leg, picked_up=now), status="riding")
    car = _make_stop(board, car, ride, "pickup", now)
    if not fits(car.stops, board.rides, car.shift.seats, board.settings.pooling):
        # Out of turn, they are in the way of later riders unless they leave first.
        first = next(stop for stop in car.stops if stop.rider == ride.id)
        board.reroute(car, [first, *(stop for stop in car.stops if stop is not first)], now)
    return ride


def dropoff(board: Board, ride: Ride, driver: str | None, now: int) -> Ride:
    """Let a rider out, and settle the leg."""
    leg = ride.aboard
    if leg is None or driver not in (None, leg.driver):
        if any(driver in (None, done.driver) for done in ride.begun):
            return ride
        raise Conflict(f"the ride is {ride.status}, and not in this car; report the pickup first")
    tariff = replace(board.settings.tariff, split=board.cars[leg.driver].split)
    ahead = [leg.meters] if leg.onward_meters is None else [leg.meters, leg.onward_meters]
    share = settle_ride(tariff, ride.quote - sum(done.fare for done in ride.legs), ahead)[0]
    done = replace(leg, fare=share.fare, commission=share.commission)
    done = replace(done, dropped_off=now, settled=not shares_costs(tariff))
    ride = _put_leg(board, ride, leg, done)
    car = _make_stop(board, board.cars[leg.driver], ride, "dropoff", now)
    board.put_car(car, earned=car.earned + share.pay)
    return end(board, ride, "served", now) if leg.onward_meters is None else ride


def end(
    board: Board,
    ride: Ride,
    status: RideStatus,
    now: int,
    reason_code: str | None = None,
    reason: str | None = None,
) -> Ride:
    """Close a ride, and free every leg that it has not begun."""
    why = {"reason_code": reason_code, "reason": reason}
    board.tell(now, status, rider=ride.id, **why)
    _free_legs(board, ride, now)
    return board.put_ride(ride, status=status, legs=ride.begun, ended=now, **why)


def desert(board: Board, ride: Ride, now: int) -> None:
    """Put a rider whose driver dropped out back in the queue, with their limits started anew."""
    _free_legs(board, ride, now)
    limits = _limits(board.settings, replace(ride.trip, latest=None), max(now, ride.ready))
    limits["pickup_by"] = max(limits["pickup_by"], ride.pickup_by)
    limits["arrive_by"] = max(limits["arrive_by"], ride.arrive_by)
    status = "riding" if ride.begun else "waiting"
    board.put_ride(ride, status=status, legs=ride.begun, deserted=True, warned=None, **limits)
    reason = "their driver has dropped out, and another is being sought"
    board.tell(now, EventKind.DELAYED, rider=ride.id, reason_code=DRIVER_LEFT, reason=reason)


def _limits(settings: Settings, trip: Trip, ready: int) -> dict[str, Any]:
    if trip.latest is not None:
        pickup_by, arrive_by = trip.latest - trip.direct_seconds, trip.latest
    else:
        pickup_by = ready + settings.max_wait
        arrive_by = ready + trip.direct_seconds + settings.max_delay
    return {"ready": ready, "pickup_by": pickup_by, "arrive_by": arrive_by}


def _next_leg(ride: Ride, driver: str | None) -> Leg:
    """The leg that the rider is waiting to board."""
    ahead = ride.legs[len(ride.begun) :]
    if not ahead:
        raise Conflict(f"the ride is {ride.status}, and has no pickup ahead")
    if ride.aboard or driver not in (None, ahead[0].driver):
        raise Conflict("the rider has another leg to finish first")
    return ahead[0]


def _put_leg(board: Board, ride: Ride, old: Leg, new: Leg, **changes: str) -> Ride:
    legs = tuple(new if leg is old else leg for leg in ride.legs)
    return board.put_ride(ride, legs=legs, **changes)


def _free_legs(board: Board, ride: Ride, now: int) -> None:
    begun = len(ride.begun)
    for leg in ride.legs[begun:]:
        car = board.cars[leg.driver]
        stops = (s for s in car.stops if s.rider != ride.id or (s.leg or 0) <= begun)
        board.reroute(car, stops, now)


def _make_stop(board: Board, car: Car, ride: Ride, action: Action, now: int) -> Car:
    """Take a stop off a route. The report also says where the car is."""
    number = len(ride.begun)
    stop = next(s for s in car.stops if (s.rider, s.leg, s.action) == (ride.id, number, action))
    place = {"lat": stop.lat, "lon": stop.lon}
    board.tell(now, action, rider=ride.id, driver=car.id, leg=number, **place)
    car = board.hear(car, Position(time=now, **place))
    car = replace(car, stops=tuple(other for other in car.stops if other is not stop))
    if car.split != "commission":
        car = replace(car, driven=(*car.driven, replace(stop, time=now)))
    elif car.shift.destination_lat is not None:
        car = replace(car, driven=(*car.driven, replace(stop, time=now)), settled=car.settled + 1)
    return board.put_car(car)
