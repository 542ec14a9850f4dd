"""What happens in a run: E-CARGO's messages. Every figure of a run derives from them."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

import polars as pl


class EventKind(StrEnum):
    """The kinds of event. Later releases may add more."""

    REQUESTED = "requested"
    """A rider becomes known, with their quote and the seconds and meters of their direct trip."""
    ON_DUTY = "on_duty"
    """A driver can start, at this place. Seconds and meters are those of their own trip, or 0."""
    MATCHED = "matched"
    """A rider is promised a ride with this driver, who is `due` then. One for each leg."""
    REASSIGNED = "reassigned"
    """Another driver takes over a leg of a matched rider."""
    DELAYED = "delayed"
    """A driver runs late or has dropped out, so that a rider's limits may not hold."""
    PICKUP = "pickup"
    DROPOFF = "dropoff"
    VIA = "via"
    """A driver ends a move or changes course, with no rider getting in or out."""
    SERVED = "served"
    """A rider has reached their destination."""
    UNSERVED = "unserved"
    """A rider is refused for good, with the reason."""
    CANCELLED = "cancelled"
    BREAK = "break"
    """A driver starts their break. It is a stop, with the fields of a via."""
    PICKUP_POINT = "pickup_point"
    """A rider is told to walk so many seconds to this place, and to set out when it is `due`."""
    DROPOFF_POINT = "dropoff_point"
    """A rider is told that they will be left here, with a walk of so many seconds."""


POINT_KINDS = ["pickup_point", "dropoff_point"]


@dataclass(frozen=True, kw_only=True, slots=True)
class Event:
    """One thing that happened. Fields that do not apply to its kind are None."""

    time: datetime
    kind: EventKind
    rider: str | None = None
    driver: str | None = None
    leg: int | None = None
    """Which of the rider's legs it concerns, from 1."""
    lat: float | None = None
    lon: float | None = None
    seconds: int | None = None
    """For a pickup, dropoff or via: the driving since this driver's last one."""
    meters: int | None = None
    aboard: int | None = None
    """For a pickup, dropoff or via: how many people ride on from here."""
    due: datetime | None = None
    """When the pickup is planned. In a ``requested`` event, the first moment of boarding."""
    due_from: datetime | None = None
    """With ``on_time``: the pickup is expected from this until `due`."""
    quote: float | None = None
    """The most that they will pay. In an auction, a promise has the fare that was reached."""
    reason: str | None = None
    """A sentence, whose wording may change."""
    reason_code: str | None = None
    """The same as a word for programs. Later releases may add more."""


EVENT_SCHEMA = pl.Schema(
    {
        "time": pl.Int64,
        "kind": pl.String,
        "rider": pl.String,
        "driver": pl.String,
        "leg": pl.Int64,
        "lat": pl.Float64,
        "lon": pl.Float64,
        "seconds": pl.Int64,
        "meters": pl.Int64,
        "aboard": pl.Int64,
        "due": pl.Int64,
        "quote": pl.Int64,
        "reason": pl.String,
        "detail": pl.String,
        "due_from": pl.Int64,
    }
)
"""Events in bulk, in seconds since 1970 and cents, by time; each driver's are in driving order."""

AUCTION_SCHEMA = {"runner_up": pl.String(), "runner_up_meters": pl.Int64()}
"""Further columns, for the driver whose bid set the price of a promised ride."""
