"""A driver's life on the board: going on duty, moving, falling silent and leaving."""

import math

from jitney.dispatch.reported.board import OFF_DUTY, SILENT, Board, Conflict
from jitney.dispatch.reported.records import Car, Position, Shift
from jitney.dispatch.reported.rides import desert
from jitney.model.events import EventKind
from jitney.roads.metric import EARTH_RADIUS_M

SILENCES_TO_LEAVE = 10
"""A driver who stays silent for this many times the limit is taken off duty."""
ARRIVED_METERS = 100


def join(board: Board, driver: str, shift: Shift, now: int) -> Car:
    """Put a driver on duty."""
    if driver in board.cars and board.cars[driver].active:
        raise Conflict(f"driver {driver!r} has a shift that is not over; end that one first")
    place = {"lat": shift.origin_lat, "lon": shift.origin_lon}
    board.tell(now, EventKind.ON_DUTY, driver=driver, **place)
    car = board.put_car(Car(id=driver, shift=shift, split=board.settings.tariff.split))
    return board.hear(car, Position(time=now, **place))


def move(board: Board, car: Car, lat: float, lon: float, now: int) -> Car:
    """Take a position from a driver who is on duty, or still has riders."""
    if car.status == "off_duty" and not car.stops:
        raise Conflict("the driver is off duty; start a new shift first")
    return board.hear(car, Position(lat=lat, lon=lon, time=now))


def leave(board: Board, car: Car, now: int, reason: str | None = None) -> Car:
    """End a shift. Riders aboard are still to be dropped off; the others need another car."""
    if car.status == "off_duty":
        return car
    board.tell(now, OFF_DUTY, driver=car.id, reason=reason)
    for rider in dict.fromkeys(s.rider for s in car.stops if s.rider and s.action == "pickup"):
        desert(board, board.rides[rider], now)
    car = board.cars[car.id]
    return board.put_car(car, status="off_duty", stops=tuple(s for s in car.stops if s.rider))


def call_roll(board: Board, now: int, silence: int, listening_since: int) -> None:
    """Find the drivers whose shift is over, and those not heard from for `silence` seconds."""
    for driver in list(board.cars):
        car, position = board.cars[driver], board.positions[driver]
        quiet = now - max(position.time, car.shift.earliest, listening_since)
        if car.status == "off_duty":
            continue
        if _is_done(car, position, now):
            leave(board, car, now, "the shift is over")
        elif quiet > silence * SILENCES_TO_LEAVE:
            leave(board, car, now, f"nothing was heard for {quiet} s")
        elif quiet > silence and car.status != "silent":
            board.put_car(car, status="silent")
            board.tell(now, SILENT, driver=car.id)


def is_near(position: Position, lat: float, lon: float) -> bool:
    """Whether a driver is as good as at a place."""
    east = (lon - position.lon) * math.cos(math.radians(lat))
    return math.radians(math.hypot(lat - position.lat, east)) * EARTH_RADIUS_M < ARRIVED_METERS


def _is_done(car: Car, position: Position, now: int) -> bool:
    shift = car.shift
    if car.has_riders or now < shift.earliest:
        return False
    if shift.latest is not None and now > shift.latest:
        return True
    if shift.destination_lat is None or shift.destination_lon is None:
        return False
    set_off = not is_near(position, shift.origin_lat, shift.origin_lon)
    return set_off and is_near(position, shift.destination_lat, shift.destination_lon)
