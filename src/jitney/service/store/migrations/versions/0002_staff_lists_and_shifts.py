"""Documents, the staff's log, past shifts, and the columns that lists and erasure search."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_ROWS_AT_ONCE = 2000


def _create(name: str, id_type: Any, required: dict[str, Any], **optional: Any) -> None:
    op.create_table(
        name,
        sa.Column("area", sa.Text, primary_key=True),
        sa.Column("id", id_type, primary_key=True, autoincrement=False),
        *(sa.Column(column, kind, nullable=False) for column, kind in required.items()),
        *(sa.Column(column, kind) for column, kind in optional.items()),
        sa.Column("record", sa.JSON, nullable=False),
    )


def _add(name: str, values: Callable[[Any], tuple[Any, ...]], **columns: Any) -> None:
    """Add columns, and fill them from each row's record."""
    connection = op.get_bind()
    for column, kind in columns.items():
        op.add_column(name, sa.Column(column, kind))
    table = sa.table(name, sa.column("record", sa.JSON), *map(sa.column, ("area", "id", *columns)))
    key, last = (table.c.area, table.c.id), ("", "")
    update = table.update().where(key[0] == sa.bindparam("a"), key[1] == sa.bindparam("i"))
    page = sa.select(*key, table.c.record).order_by(*key).limit(_ROWS_AT_ONCE)
    while rows := connection.execute(page.where(sa.tuple_(*key) > last)).all():
        filled = [
            {"a": area, "i": row, **dict(zip(columns, values(record), strict=True))}
            for area, row, record in rows
        ]
        connection.execute(update, filled)
        last = rows[-1][0], rows[-1][1]


def _words(*texts: str | None) -> str:
    return "\n".join(filter(None, texts)).casefold()


def _ride(ride: Any) -> tuple[Any, ...]:
    trip = ride["trip"]
    words = _words(ride["id"], trip["person"], trip["name"])
    return max(ride["requested"], trip["earliest"]), trip["person"], words


def _copy_shifts() -> None:
    """Only each driver's last shift was kept so far."""
    connection, record = op.get_bind(), sa.column("record", sa.JSON)
    columns: Any = map(sa.column, ("area", "id", "driver", "active", "began", "seen"))
    shifts = sa.table("shifts", *columns, sa.column("record", sa.JSON))
    last = "(SELECT max(time) FROM events WHERE events.area = drivers.area AND driver = drivers.id)"
    found: Any = sa.select(
        sa.column("area"), sa.column("active", sa.Boolean), sa.literal_column(last), record
    ).select_from(sa.table("drivers"))
    for area, active, seen, car in connection.execute(found).all():
        shift = car["shift"]
        times = {"began": shift["earliest"], "seen": seen or shift["earliest"]}
        row = {"area": area, "id": shift["id"], "driver": car["id"], "active": active, **times}
        connection.execute(shifts.insert(), row | {"record": car})


def upgrade() -> None:
    """Add the tables and columns, and fill them from what is stored."""
    text, number = sa.Text, sa.BigInteger
    _create("documents", text, {})
    _create("actions", number, {"time": number, "key": text}, ride=text, driver=text)
    _create("shifts", text, {"driver": text, "active": sa.Boolean, "began": number, "seen": number})
    _add("rides", _ride, time=number, person=text, words=text)
    _add("drivers", lambda car: (_words(car["id"], car["shift"]["name"]),), words=text)
    _add("quotes", lambda quote: (quote["trip"]["person"],), person=text)
    _copy_shifts()
    op.create_index("rides_time", "rides", ["area", "time", "id"])
    op.create_index("rides_person", "rides", ["area", "person"])
    op.create_index("actions_ride", "actions", ["area", "ride", "id"])
    op.create_index("actions_driver", "actions", ["area", "driver", "id"])
    op.create_index("shifts_driver", "shifts", ["area", "driver"])
    op.create_index("shifts_seen", "shifts", ["area", "seen"])
    if op.get_bind().dialect.name == "postgresql":  # Its statistics would keep samples of names.
        for table, column in (
            *(("rides", "person"), ("rides", "words")),
            *(("drivers", "words"), ("quotes", "person")),
        ):
            op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STATISTICS 0")
