"""Riders (E-CARGO's agents) and drivers (its roles), with the field names of the files."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

Time = datetime | str | float
"""A moment: a datetime, ISO 8601 text, or seconds since 1970."""


@dataclass(frozen=True, kw_only=True)
class Rider:
    """One request for a ride. It needs ``requested`` or ``earliest``."""

    id: str | None = None
    origin_lat: float
    origin_lon: float
    destination_lat: float
    destination_lon: float
    requested: Time | None = None
    """When the request is made."""
    earliest: Time | None = None
    """The first moment of boarding. By default, ``requested``."""
    latest: Time | None = None
    """The last moment of arrival. If given, it replaces ``max_wait`` and ``max_delay``."""
    cancelled: Time | None = None
    """When the rider calls the ride off, unless they have boarded by then."""
    party: int = 1
    max_transfers: int | None = None
    """How often the rider will change cars. By default, the run's ``max_transfers``."""
    alone: bool = False
    """Whether the party must be the only one in the car."""
    tags: Sequence[str] = ()
    """What the rider is, for others' ``needs`` and ``avoid``."""
    needs: Sequence[str] = ()
    """Tags that the driver must have, all of them."""
    avoid: Sequence[str] = ()
    """Ids or tags of riders and drivers whom this rider must not meet."""
    circle: str | None = None
    """A group, such as a company, whose members prefer to ride together."""
    circle_only: bool = False
    """Whether to meet only members of the circle."""


@dataclass(frozen=True, kw_only=True)
class Driver:
    """A fleet car or, with a destination, a carpool driver on a trip of their own."""

    id: str | None = None
    origin_lat: float
    origin_lon: float
    destination_lat: float | None = None
    destination_lon: float | None = None
    seats: int = 4
    """Seats for riders."""
    announced: Time | None = None
    """When the driver becomes known."""
    earliest: Time | None = None
    """The start of the shift or trip. By default, when the first request comes."""
    latest: Time | None = None
    """The end of the shift, or the last moment of arrival at the destination."""
    tags: Sequence[str] = ()
    """What the driver and car are or offer, for others' ``needs`` and ``avoid``."""
    needs: Sequence[str] = ()
    """Tags that every rider must have."""
    avoid: Sequence[str] = ()
    """Ids or tags of riders whom this driver does not take."""
    circle: str | None = None
    circle_only: bool = False
    max_detour: float | str | None = None
    """The most driving time that riders may add to a carpool driver's own trip."""
    min_pay_per_km: float | None = None
    """The least pay for each km that riders add to a carpool driver's own trip."""
    min_profit: float | None = None
    """The paper's Q1: the least profit that a rider must bring when added to the route."""
    tolls: float = 0.0
    """What the trip costs beyond its km, to be shared under cost sharing."""
