"""Riders (E-CARGO's agents) and drivers (its roles). Each field is declared here alone."""

from collections.abc import Sequence
from dataclasses import MISSING, dataclass
from datetime import datetime
from typing import Any

from jitney.model.fields import Kind, declare

Time = datetime | str | float
"""A moment: a datetime, ISO 8601 text, or seconds since 1970."""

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


def _degrees(end: str, axis: str, help: str, more: str = "", default: Any = MISSING) -> Any:
    aliases = f"{end}{axis} {axis}{end} {end}{'y' if axis == LAT else 'x'} {more}"
    return declare(Kind.DEGREES, help, aliases, default=default)


def _words(help: str, aliases: str) -> Any:
    return declare(Kind.WORDS, help, aliases, default=())


@dataclass(frozen=True, kw_only=True)
class Rider:
    """One request for a ride. It needs ``requested`` or ``earliest``."""

    id: str | None = declare(
        Kind.ID,
        "What results and `avoid` call the rider.",
        "{request,trip,ride,booking,order,rider,passenger}id uniquekey 编号",
    )
    origin_lat: float = _degrees(ORIGIN, LAT, "Where the ride starts.")
    origin_lon: float = _degrees(ORIGIN, LON, "Where the ride starts.")
    destination_lat: float = _degrees(DESTINATION, LAT, "Where the ride ends.")
    destination_lon: float = _degrees(DESTINATION, LON, "Where the ride ends.")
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


@dataclass(frozen=True, kw_only=True)
class Driver:
    """A fleet car or, with a destination, a carpool driver on a trip of their own."""

    id: str | None = declare(
        Kind.ID, "What results and `avoid` call the driver.", "{driver,vehicle,car,taxi,cab}id 编号"
    )
    origin_lat: float = _degrees(ORIGIN, LAT, "Where the car starts.", LAT)
    origin_lon: float = _degrees(ORIGIN, LON, "Where the car starts.", LON)
    destination_lat: float | None = _degrees(DESTINATION, LAT, "Where it must end.", default=None)
    destination_lon: float | None = _degrees(DESTINATION, LON, "Where it must end.", default=None)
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
        "The least pay for each km that riders add to a carpool driver's own trip.",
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
