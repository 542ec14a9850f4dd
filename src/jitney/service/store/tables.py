"""The tables as they are today. A change here needs a migration.

A row's `record` is the whole of it, as JSON with the fields of `service.records`. The
other columns repeat what is searched or summed. Times are seconds since 1970, and money is cents.
"""

from typing import Any

import sqlalchemy as sa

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
    sa.Index("drivers_active", "area", "active"),
)

positions = _table("positions", sa.Text)

quotes = _table(
    "quotes",
    sa.Text,
    _required("expires", sa.BigInteger),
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
    sa.Index("rides_active", "area", "active", "ended"),
)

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
