"""What the service knows, in seconds since 1970, meters and cents.

These records are stored under their field names, so a field may be added, with a default, but
never renamed or given another meaning. They are frozen, so that other threads can read them.
"""

from dataclasses import dataclass
from typing import Literal

RideStatus = Literal["waiting", "matched", "riding", "served", "unserved", "cancelled"]
DriverStatus = Literal["on_duty", "silent", "off_duty"]
Action = Literal["pickup", "dropoff", "via"]

ENDED = ("served", "unserved", "cancelled")


@dataclass(frozen=True, kw_only=True, slots=True)
class Wishes:
    """Whom a rider or driver may meet."""

    tags: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    avoid: tuple[str, ...] = ()
    circle: str | None = None
    circle_only: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class Trip:
    """What a rider asked for."""

    person: str | None = None
    """The caller's id for the rider, which others' `avoid` may name."""
    name: str | None = None
    origin_lat: float
    origin_lon: float
    destination_lat: float
    destination_lon: float
    earliest: int
    latest: int | None = None
    party: int = 1
    max_transfers: int = 0
    alone: bool = False
    wishes: Wishes = Wishes()
    direct_seconds: int
    direct_meters: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Quote:
    """A price that holds until it `expires`."""

    id: str
    trip: Trip
    fare: int
    expires: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Leg:
    """A rider's stretch in one car."""

    driver: str
    origin_lat: float
    origin_lon: float
    destination_lat: float
    destination_lon: float
    meters: int
    """Of the direct way."""
    onward_meters: int | None = None
    """From its end to the rider's destination. None if it ends there."""
    picked_up: int | None = None
    dropped_off: int | None = None
    fare: int = 0
    commission: int = 0
    settled: bool = False
    """Under cost sharing, `fare` is only a ceiling until the car's costs are known."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Ride:
    """An accepted quote, and what became of it."""

    id: str
    trip: Trip
    quote: int
    requested: int
    ready: int
    pickup_by: int
    arrive_by: int
    """These three limits start anew for a rider whose driver drops out."""
    status: RideStatus = "waiting"
    legs: tuple[Leg, ...] = ()
    deserted: bool = False
    """Whether a driver of theirs dropped out."""
    warned: int | None = None
    """The arrival that their last `delayed` event was based on."""
    ended: int | None = None
    reason_code: str | None = None
    reason: str | None = None
    reported_by: str | None = None
    """The driver who found nobody at the pickup."""

    @property
    def needs_car(self) -> bool:
        """Whether a car is still to be found, for all of the way or for the rest of it."""
        return self.ended is None and (not self.legs or self.legs[-1].onward_meters is not None)

    @property
    def begun(self) -> tuple[Leg, ...]:
        """The legs that no plan can change any more."""
        return tuple(leg for leg in self.legs if leg.picked_up is not None)

    @property
    def aboard(self) -> Leg | None:
        """The leg that they are riding now."""
        return next((leg for leg in self.begun if leg.dropped_off is None), None)

    @property
    def active(self) -> bool:
        """Whether anything about it may still change."""
        return self.ended is None or not all(leg.settled for leg in self.legs)

    @property
    def fare(self) -> int | None:
        """What the rider pays, once that is known."""
        return None if self.active else sum(leg.fare for leg in self.legs)

    @property
    def wait(self) -> int | None:
        """Seconds from when they first were ready to their first pickup."""
        if not self.legs or self.legs[0].picked_up is None:
            return None
        return max(self.legs[0].picked_up - max(self.requested, self.trip.earliest), 0)


@dataclass(frozen=True, kw_only=True, slots=True)
class Stop:
    """A place on a route. `time` is when the action is expected, or when it happened."""

    action: Action
    rider: str | None = None
    """The id of the ride."""
    leg: int | None = None
    """From 1."""
    lat: float
    lon: float
    time: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Shift:
    """What a driver offered."""

    id: str
    """Tells it from the same driver's other shifts."""
    name: str | None = None
    origin_lat: float
    origin_lon: float
    destination_lat: float | None = None
    destination_lon: float | None = None
    seats: int
    earliest: int
    latest: int | None = None
    wishes: Wishes = Wishes()
    max_detour: int | None = None
    min_pay_per_km: int | None = None
    min_profit: int | None = None
    tolls: int = 0


@dataclass(frozen=True, kw_only=True, slots=True)
class Car:
    """A driver on a shift."""

    id: str
    shift: Shift
    split: str = "commission"
    """The tariff's when the shift began, so that no ride is settled half one way, half another."""
    status: DriverStatus = "on_duty"
    stops: tuple[Stop, ...] = ()
    """What is still to do, in order."""
    driven: tuple[Stop, ...] = ()
    """Pickups and dropoffs made: all of a carpool driver's, and a fleet car's until settled."""
    settled: int = 0
    """How many of `driven` have had their costs shared."""
    tolls_shared: bool = False
    earned: int = 0
    """The pay for the legs driven in this shift, counting unsettled ones at their ceiling."""

    @property
    def has_riders(self) -> bool:
        """Whether anyone is aboard or waiting for this car."""
        return any(stop.rider for stop in self.stops)

    @property
    def active(self) -> bool:
        """Whether anything about it may still change."""
        return self.status != "off_duty" or bool(self.stops) or self.settled < len(self.driven)


@dataclass(frozen=True, kw_only=True, slots=True)
class Position:
    """Where a driver last was, and when they said so."""

    lat: float
    lon: float
    time: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Notice:
    """An event, numbered in order within its area. The fields are those of `model.events`."""

    id: int
    time: int
    kind: str
    rider: str | None = None
    driver: str | None = None
    leg: int | None = None
    lat: float | None = None
    lon: float | None = None
    due: int | None = None
    quote: int | None = None
    reason_code: str | None = None
    reason: str | None = None
