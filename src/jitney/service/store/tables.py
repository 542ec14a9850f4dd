"""The tables as they are today. A change here needs a migration.

A row's `record` is the whole of it, as JSON with the fields of `service.records`. The
other columns repeat what is searched or summed. Times are seconds since 1970, and money is cents.
"""

from typing import Any

import sqlalchemy as sa

from jitney.service.records import RideRecord
from jitney.service.store.spelling import spellings

metadata = sa.MetaData()


def _table(name: str, id_type: Any, *parts: Any) -> sa.Table:
    return sa.Table(
        name,
        metadata,
        sa.Column("area", sa.Text, primary_key=True),
        sa.Column("id", id_type, primary_key=True, autoincrement=False),
        *parts,
        sa.Column("record", sa.JSON, nullable=False),
    )


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


areas = sa.Table(
    "areas", metadata, sa.Column("name", sa.Text, primary_key=True), _required("secret", sa.Text)
)

drivers = _table(
    "drivers",
    sa.Text,
    _required("status", sa.Text),
    _required("active", sa.Boolean),
    sa.Column("words", sa.Text),
    sa.Index("drivers_active", "area", "active"),
)

shifts = _table(  # A driver's record as it was when a shift began, and then when it was over.
    "shifts",
    sa.Text,
    _required("driver", sa.Text),
    _required("active", sa.Boolean),
    _required("began", sa.BigInteger),
    _required("seen", sa.BigInteger),
    sa.Index("shifts_driver", "area", "driver"),
    sa.Index("shifts_seen", "area", "seen"),
)

positions = _table("positions", sa.Text)

quotes = _table(
    "quotes",
    sa.Text,
    _required("expires", sa.BigInteger),
    sa.Column("person", sa.Text),
    sa.Index("quotes_expires", "area", "expires"),
)

rides = _table(
    "rides",
    sa.Text,
    _required("status", sa.Text),
    _required("active", sa.Boolean),
    sa.Column("ended", sa.BigInteger),
    sa.Column("wait", sa.BigInteger),
    sa.Column("fare", sa.BigInteger),
    sa.Column("time", sa.BigInteger),
    sa.Column("person", sa.Text),
    sa.Column("words", sa.Text),
    sa.Index("rides_active", "area", "active", "ended"),
    sa.Index("rides_time", "area", "time", "id"),
    sa.Index("rides_person", "area", "person"),
)
outward_ride = rides.c.record[("trip", "more", "return_of")].as_string()

events = _table(
    "events",
    sa.BigInteger,
    _required("time", sa.BigInteger),
    _required("kind", sa.Text),
    sa.Column("rider", sa.Text),
    sa.Column("driver", sa.Text),
    sa.Index("events_rider", "area", "rider", "id"),
    sa.Index("events_driver", "area", "driver", "id"),
)

replies = _table(
    "replies",
    sa.Text,
    _required("expires", sa.BigInteger),
    sa.Index("replies_expires", "area", "expires"),
)

documents = _table("documents", sa.Text)

actions = _table(
    "actions",
    sa.BigInteger,
    _required("time", sa.BigInteger),
    _required("key", sa.Text),
    sa.Column("ride", sa.Text),
    sa.Column("driver", sa.Text),
    sa.Index("actions_ride", "area", "ride", "id"),
    sa.Index("actions_driver", "area", "driver", "id"),
)


def ride_time(ride: RideRecord) -> int:
    """When a ride is for, by which lists are ordered."""
    return max(ride.requested, ride.trip.earliest)


def repeated(table: sa.Table, record: Any, now: int) -> tuple[Any, ...]:
    """The values of the columns between a row's `id` and its `record`."""
    if table is rides:
        trip, ending = record.trip, (record.ended, record.wait, record.fare)
        words = _words(record.id, trip.person, trip.name, *_searched(trip))
        return record.status, record.active, *ending, ride_time(record), trip.person, words
    if table is drivers:
        words = _words(record.id, record.shift.name, *_searched(record.shift))
        return record.status, record.active, words
    if table is shifts:
        return record.id, record.active, record.shift.earliest, now
    if table is quotes:
        return record.expires, record.trip.person
    return tuple(getattr(record, column) for column in table.columns.keys()[2:-1])


def _searched(way: Any) -> list[str | None]:
    names = ("phone", "origin_name", "destination_name")
    return [getattr(way, name, None) or way.more.get(name) for name in names]


def _words(*texts: str | None) -> str:
    return "\n".join(form for text in texts if text for form in spellings(text))
