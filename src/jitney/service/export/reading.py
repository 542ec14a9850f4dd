"""Reading a day's records, all as of one moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.exc import SQLAlchemyError

from jitney._errors import InputError
from jitney.service.export.options import Setup
from jitney.service.records import CarRecord, EventRecord, RideRecord
from jitney.service.store.database import Database, describe
from jitney.service.store.shelf import parse
from jitney.service.store.tables import areas, documents, events, rides, shifts


class Day(NamedTuple):
    """The rides that were for a day, their events in order, and the shifts that touch either."""

    rides: list[RideRecord]
    events: list[EventRecord]
    shifts: list[CarRecord]


@contextmanager
def snapshot(database: Database) -> Iterator[sa.Connection]:
    """A connection that sees no later write."""
    try:
        with database.engine.connect() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            if not sa.inspect(connection).has_table(shifts.name):
                raise InputError(
                    f"{database.name} lacks this release's tables; run jitney serve on it first"
                )
            yield connection
    except SQLAlchemyError as error:
        raise InputError(f"cannot read {database.name}: {describe(error)}") from None
    finally:
        database.engine.dispose()


def read_setup(connection: sa.Connection, area: str) -> Setup:
    known = list(connection.scalars(sa.select(areas.c.name).order_by(areas.c.name)))
    if area not in known:
        raise InputError(f"--area is {area!r}, but the database has only: {', '.join(known)}")
    found = _read(connection, documents, area, Setup, documents.c.id == f"{Setup.KIND}:options")
    return found[0] if found else Setup(options={})


def read_day(connection: sa.Connection, area: str, start: int, end: int) -> Day:
    on_the_day = (rides.c.time >= start) & (rides.c.time < end)
    found = _read(connection, rides, area, RideRecord, on_the_day)
    names = sa.select(rides.c.id).where(rides.c.area == area, on_the_day)
    told = _read(connection, events, area, EventRecord, events.c.rider.in_(names))
    times = [leg.picked_up for ride in found for leg in ride.begun]
    first, last = min([start, *times]), max([end - 1, *times])
    touches = (shifts.c.began <= last) & (shifts.c.active | (shifts.c.seen >= first))
    drove = shifts.c.driver.in_({leg.driver for ride in found for leg in ride.begun})
    cars = _read(connection, shifts, area, CarRecord, touches | (drove & (shifts.c.seen >= first)))
    return Day(found, told, cars)


def _read(connection: sa.Connection, table: sa.Table, area: str, kind: type, *wanted: Any) -> Any:
    query = sa.select(table.c.record).where(table.c.area == area, *wanted).order_by(table.c.id)
    return [parse(kind, record) for record in connection.scalars(query)]
