"""Riders (E-CARGO's agents) and drivers (its roles). Each field is declared here alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from jitney.model.fields import Kind, declare, with_spaces

Time = datetime | str | float
"""A moment: a datetime, ISO 8601 text, or seconds since 1970."""
Where = str | int | tuple[float, float]
"""A place: the id of a node or of a row of `places`, or its latitude and longitude."""

# Parts of the titles under which columns are recognised.
LAT = "{lat,latitude,纬度,breite,latitud}"
LON = "{lon,longitude,lng,long,经度,länge,longitud}"
ORIGIN = (
    "{origin,pickup,pickupcentroid,start,from,o,orig,source,src,pu,home,startstation,departure,"
    "起点,上车}"
)
DESTINATION = (
    "{destination,dropoff,dropoffcentroid,end,to,d,dest,dst,do,drop,work,endstation,arrival,"
    "终点,下车,office,workplace,school,campus}"
)
WHEN = "{time,datetime,timestamp,at}"
_DEPARTURE = (
    "earliest{time,departure,departuretime,pickup,pickuptime,start} {ready,departure,depart}"
    f"{WHEN} ready departure notbefore leaveafter 出发时间"
)
_DEADLINE = (
    "latest{time,arrival,arrivaltime,dropoff,dropofftime} arriveby deadline arrivaldeadline "
    "最晚到达时间"
)
_NEEDS = "need requires requirements"
_DAY = 86_400
_BILLION = 1_000_000_000


def _degrees(end: str, axis: str, help: str, more: str = "") -> Any:
    aliases = f"{end}{axis} {axis}{end} {end}{'y' if axis == LAT else 'x'} {more}"
    return declare(Kind.DEGREES, help, aliases)


def _place(end: str, *, required: bool = True) -> Any:
    help = f"In place of `{end}_lat` and `{end}_lon`: a place's or a node's id, or both in one."
    return declare(Kind.PLACE, help, required=required)


def _added(kind: Kind, help: str, aliases: str = "", **spec: Any) -> Any:
    """A field that the first release did not have. It is None if not given."""
    return declare(kind, help, aliases, droppable=True, **spec)


def _span(help: str, aliases: str, usual: int, least: int = 0, **spec: Any) -> Any:
    return _added(Kind.DURATION, help, aliases, usual=usual, bounds=(least, 366 * _DAY), **spec)


def _words(help: str, aliases: str) -> Any:
    return declare(Kind.WORDS, help, aliases, default=())


@with_spaces
@dataclass(frozen=True, kw_only=True)
class Rider:
    """One request for a ride. It needs a time: ``requested``, ``earliest`` or ``latest``.

    Any keyword ``space_NAME``, such as ``space_luggage=2``, takes room of that kind.
    """

    id: str | None = declare(
        Kind.ID,
        "What results and `avoid` call the rider.",
        "{request,trip,ride,booking,order,rider,passenger}id uniquekey 编号",
    )
    origin_lat: float | None = _degrees(ORIGIN, LAT, "Where the ride starts.")
    origin_lon: float | None = _degrees(ORIGIN, LON, "Where the ride starts.")
    destination_lat: float | None = _degrees(DESTINATION, LAT, "Where the ride ends.")
    destination_lon: float | None = _degrees(DESTINATION, LON, "Where the ride ends.")
    requested: Time | None = declare(
        Kind.TIME,
        "When the request is made. By default, `earliest`.",
        "{request,requested,booking,booked,created,order}" + WHEN,
    )
    earliest: Time | None = declare(
        Kind.TIME, "The first moment of boarding. By default, `requested`.", _DEPARTURE
    )
    latest: Time | None = declare(
        Kind.TIME,
        "The last moment of arrival. If given, it replaces `max_wait` and `max_delay`.",
        _DEADLINE,
        round_down=True,
    )
    cancelled: Time | None = declare(
        Kind.TIME,
        "When the rider calls the ride off, unless they have boarded by then.",
        "canceled {cancelled,canceled,cancel,cancellation}" + WHEN,
    )
    party: int = declare(
        Kind.COUNT,
        "People who travel together.",
        "partysize passengercount {,num,numberof}passengers pax people persons groupsize "
        "seats 人数",
        default=1,
        bounds=(1, 1000),
    )
    max_transfers: int | None = declare(
        Kind.COUNT, "How often the rider will change cars. By default, the run's.", bounds=(0, 5)
    )
    alone: bool = declare(
        Kind.FLAG, "Whether the party must be the only one in the car.", "ridealone", default=False
    )
    tags: Sequence[str] = _words("What the rider is, for others' `needs` and `avoid`.", "tag")
    needs: Sequence[str] = _words("Tags that the driver must have, all of them.", _NEEDS)
    avoid: Sequence[str] = _words("Ids or tags of those whom the rider must not meet.", "avoids")
    circle: str | None = declare(Kind.LABEL, "A group whose members prefer to ride together.")
    circle_only: bool = declare(Kind.FLAG, "Whether to meet only the circle.", default=False)
    latest_pickup: Time | None = _added(
        Kind.TIME,
        "The last moment of boarding. It replaces `max_wait` and `max_delay`.",
        "latest{pickuptime,departure,departuretime} pickupby",
        round_down=True,
    )
    earliest_arrival: Time | None = _added(
        Kind.TIME, "The first moment of the dropoff.", "earliest{arrivaltime,dropoff,dropofftime}"
    )
    max_ride: float | str | None = _span(
        "The longest time aboard: a duration, or `1.5x` or `1.5x+10m` of the direct time.",
        "{max,maximum}ride{,time,duration}",
        usual=2700,
        least=1,
        has_factor=True,
    )
    board_time: float | str | None = _span(
        "Passes after the pickup, in place of `stop_time`.", "", 60
    )
    alight_time: float | str | None = _span("Passes after the dropoff, likewise.", "", 60)
    wheelchairs: int | None = _added(
        Kind.COUNT, "How many of the party take a wheelchair place, not a seat.", "wheelchair"
    )
    return_of: str | None = _added(Kind.ID, "Their outward ride: both are served, or neither.")
    priority: int | None = _added(
        Kind.COUNT, "Nobody is left out for the sake of lower ones.", bounds=(-_BILLION, _BILLION)
    )
    pinned_to: str | None = _added(Kind.ID, "The only driver who may take them.")
    max_fare: float | None = _added(
        Kind.MONEY, "They decline a higher quote.", bounds=(0, _BILLION)
    )
    max_walk: float | str | None = _span(
        "The longest walk at each end, in place of the option. With 0, door to door.", "", 180
    )
    split: bool | None = _added(Kind.FLAG, "Whether the party may be split over cars.")
    origin: Where | None = _place("origin")
    destination: Where | None = _place("destination")
    _spaces: tuple[tuple[str, Any], ...] = field(default=(), repr=False)


@with_spaces
@dataclass(frozen=True, kw_only=True)
class Driver:
    """A fleet car or, with a destination, a carpool driver on a trip of their own.

    Any keyword ``space_NAME``, such as ``space_luggage=6``, gives the car room of that kind.
    """

    id: str | None = declare(
        Kind.ID, "What results and `avoid` call the driver.", "{driver,vehicle,car,taxi,cab}id 编号"
    )
    origin_lat: float | None = _degrees(ORIGIN, LAT, "Where the car starts.", LAT)
    origin_lon: float | None = _degrees(ORIGIN, LON, "Where the car starts.", LON)
    destination_lat: float | None = _degrees(DESTINATION, LAT, "Where it must end.")
    destination_lon: float | None = _degrees(DESTINATION, LON, "Where it must end.")
    seats: int = declare(
        Kind.COUNT,
        "Seats for riders.",
        "capacity {free,available,spare,num,numberof}seats seatsavailable 座位数",
        default=4,
    )
    announced: Time | None = declare(
        Kind.TIME, "When the driver becomes known.", "{announced,announcement}" + WHEN
    )
    earliest: Time | None = declare(
        Kind.TIME,
        "The start of the shift or trip. By default, when the first request comes.",
        _DEPARTURE + " shiftstart availablefrom {start,shiftstart}" + WHEN,
    )
    latest: Time | None = declare(
        Kind.TIME,
        "The end of the shift, or the last moment of arrival at the destination.",
        _DEADLINE + " shiftend available{until,to} {end,shiftend}" + WHEN,
        round_down=True,
    )
    tags: Sequence[str] = _words("What the driver and car are or offer.", "tag")
    needs: Sequence[str] = _words("Tags that every rider must have.", _NEEDS)
    avoid: Sequence[str] = _words("Ids or tags of riders whom the driver does not take.", "avoids")
    circle: str | None = declare(Kind.LABEL, "A group whose members prefer to ride together.")
    circle_only: bool = declare(Kind.FLAG, "Whether to take only the circle.", default=False)
    max_detour: float | str | None = declare(
        Kind.DURATION,
        "The most driving time that riders may add to a carpool driver's own trip.",
        "detour maximumdetour",
        bounds=(0, 7 * _DAY),
        usual=600,
    )
    min_pay_per_km: float | None = declare(
        Kind.MONEY,
        "The least pay for each km that riders add to a carpool driver's own trip. "
        "In an auction, any driver's bid.",
        bounds=(0, 1_000_000),
    )
    min_profit: float | None = declare(
        Kind.MONEY,
        "The paper's Q1: the least profit that a rider must bring when added to the route.",
        bounds=(-_BILLION, _BILLION),
    )
    tolls: float = declare(
        Kind.MONEY,
        "What the trip costs beyond its km, to be shared under cost sharing.",
        "toll",
        default=0.0,
        bounds=(0, _BILLION),
    )
    fleet: bool | None = _added(
        Kind.FLAG,
        "Whether it is a fleet car, whose destination is its depot. "
        "By default, if it has no destination or ends where it starts.",
    )
    wheelchairs: int | None = _added(
        Kind.COUNT, "Wheelchair places.", "wheelchair{capacity,places,spaces,}"
    )
    seats_per_wheelchair: int | None = _added(Kind.COUNT, "Seats that fold for each wheelchair.")
    max_shift: float | str | None = _span(
        "The longest time from leaving to the end of the route.",
        "maxshift{time,length,duration}",
        usual=28_800,
        least=1,
    )
    break_time: float | str | None = _span(
        "The length of a rest with nobody aboard.", "break{duration,length}", usual=1800
    )
    break_earliest: Time | None = _added(Kind.TIME, "The first moment at which it may start.")
    break_latest: Time | None = _added(Kind.TIME, "The last such moment.", round_down=True)
    fixed_cost: float | None = _added(Kind.MONEY, "For using the car at all.", bounds=(0, _BILLION))
    pooling: bool | None = _added(Kind.FLAG, "Whether parties may share this car.")
    origin: Where | None = _place("origin")
    destination: Where | None = _place("destination", required=False)
    _spaces: tuple[tuple[str, Any], ...] = field(default=(), repr=False)
