"""The JSON that callers get. Times are ISO 8601 in the area's zone, and money is in whole units."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from jitney.dispatch.views import RideStatus
from jitney.service.records import Action, DriverStatus, Undoable

Json = dict[str, Any]


class Problem(BaseModel):
    detail: str = Field(description="What is wrong, and what to do.")


class Health(BaseModel):
    status: str = Field(description="ok, starting, standby, no_database or rounds_failing.")


class Position(BaseModel):
    lat: float
    lon: float
    time: datetime


class Car(BaseModel):
    id: str
    name: str | None
    vehicle: str | None
    phone: str | None


class Driver(Car):
    person: str = Field(description="The id that the roster knows them by.")
    earliest: datetime
    latest: datetime | None
    aboard: int = Field(description="People.")
    stops: int = Field(description="How many pickups and dropoffs are ahead.")
    status: DriverStatus
    seats: int
    wheelchairs: int = Field(description="Wheelchair places.")
    position: Position | None
    pay: float = Field(description="Earned in this shift.")


class NewDriver(Driver):
    token: str = Field(description="For the driver's app, during this shift.")


class Drivers(BaseModel):
    drivers: list[Driver]
    next: str | None = Field(description="Send it as `after` to get the next page.")


class Shifts(BaseModel):
    shifts: list[Driver]


class NewShifts(BaseModel):
    shifts: list[NewDriver]


class Address(BaseModel):
    label: str
    lat: float | None
    lon: float | None


class Addresses(BaseModel):
    addresses: list[Address]


class Stop(BaseModel):
    action: Action
    rider: str | None = Field(description="The ride's id.")
    name: str | None
    phone: str | None
    note: str | None
    needs: list[str]
    spaces: dict[str, int] = Field(description="Room other than seats and wheelchair places.")
    arrived: bool = Field(description="Whether the rider was told that the car is there.")
    party: int | None
    wheelchairs: int | None
    leg: int | None
    time: datetime = Field(description="Expected, as of the last round.")
    earliest: datetime | None = Field(description="With `latest`, the window asked or promised.")
    latest: datetime | None
    stay_seconds: int | None = Field(description="The length of a break.")
    lat: float
    lon: float
    place: str | None = Field(description="Its name, if it was given by one.")
    walk_seconds: int | None = Field(description="The rider's walk, if it is a meeting point.")


class Stops(BaseModel):
    driver: str
    status: DriverStatus
    stops: list[Stop]
    time: datetime = Field(description="Now, by the server's clock.")


class Places(BaseModel):
    origin_lat: float
    origin_lon: float
    destination_lat: float
    destination_lon: float


class Window(BaseModel):
    pickup_from: datetime | None
    pickup_by: datetime | None
    arrival_by: datetime | None


class FoundPlaces(Places):
    origin_found: str | None = Field(description="What its address was taken for, if it has one.")
    origin_precision: str | None = Field(
        description="house, interpolated, street, place or postcode."
    )
    destination_found: str | None
    destination_precision: str | None


class Quote(Window, FoundPlaces):
    id: str
    available: bool = Field(description="Whether the present plan has room, within these times.")
    reason_code: str | None
    reason: str | None
    origin: str | None = Field(description="Its name or address, if it was given by one.")
    destination: str | None
    earliest: datetime = Field(description="As it was understood.")
    notes: list[str]
    fare: float = Field(description="The most that the rider will pay.")
    expires: datetime
    direct_seconds: int
    direct_meters: int
    parts: list[int] = Field(description="The people in each car, if the party has to be split.")


class Leg(Places):
    driver: str
    pickup: datetime | None = Field(description="When it happened, or else is expected.")
    dropoff: datetime | None
    picked_up: bool
    dropped_off: bool
    cut_short: bool = Field(description="Whether it ended before its planned end.")


class Progress(BaseModel):
    id: str
    status: RideStatus


class MeetingPoint(BaseModel):
    lat: float
    lon: float
    name: str | None = Field(description="That of a stop in the table of meeting points.")
    walk_seconds: int
    set_out: datetime | None = Field(
        description="For a pickup: when to leave. From then on, neither point changes."
    )


class Ride(Progress, Window, FoundPlaces):
    person: str | None = Field(description="The `id` that the quote was asked with.")
    name: str | None
    phone: str | None
    note: str | None
    needs: list[str]
    firm: bool = Field(description="Whether the window was promised. Otherwise it is the limits.")
    pinned_to: str | None
    car: Car | None
    arrived: bool = Field(description="Whether the car is at the pickup.")
    undoable: Undoable | None
    erased: bool
    party: int
    wheelchairs: int
    origin: str | None = Field(description="Its name, if it was given by one.")
    destination: str | None
    requested: datetime
    earliest: datetime
    latest_pickup: datetime | None
    earliest_arrival: datetime | None
    latest: datetime | None
    return_of: str | None = Field(description="The id of the outward ride.")
    part_of: str | None = Field(description="In a party that was split, its first ride's id.")
    quote: float
    fare: float | None = Field(description="Once the ride is settled.")
    driver: str | None = Field(description="Of the present, next or last leg.")
    position: Position | None = Field(description="Theirs, from 30 minutes before the pickup.")
    legs: list[Leg]
    pickup_point: MeetingPoint | None = Field(description="Where to walk to, if not at the origin.")
    dropoff_point: MeetingPoint | None = Field(description="Likewise, for the destination.")
    due_from: datetime | None = Field(description="With margins, the start of the pickup's window.")
    due: datetime | None = Field(description="The pickup, as it was last told.")
    delayed: bool
    reason_code: str | None
    reason: str | None


class Rides(BaseModel):
    rides: list[Ride]
    next: str | None = Field(description="Send it as `after` to get the next page.")


class BookedRide(Ride):
    token: str = Field(description="For the rider's app.")


class NewRide(BookedRide):
    parts: list[BookedRide] = Field(
        description="If the party was split, all its rides, this one first. Their quotes add up."
    )


class Money(BaseModel):
    fare: float = Field(description="What the rider pays: the pay plus the commission.")
    pay: float = Field(description="What drivers get.")
    commission: float


class LegMoney(Money):
    leg: int
    driver: str


class Receipt(Money, Progress):
    quote: float
    legs: list[LegMoney]
    corrected: bool = Field(description="Whether the staff have changed the fare.")
    reason: str | None = Field(description="Why they did. Only the staff are told.")


class Event(BaseModel):
    id: int
    time: datetime
    kind: str
    rider: str | None
    driver: str | None
    leg: int | None
    lat: float | None
    lon: float | None
    due: datetime | None
    due_from: datetime | None = Field(description="With margins, the start of the pickup's window.")
    quote: float | None
    reason_code: str | None
    reason: str | None
    walk_seconds: int | None = Field(description="To a `pickup_point`, or from a `dropoff_point`.")


class Events(BaseModel):
    events: list[Event]
    last: int = Field(description="Send it as `after` to get what follows.")
