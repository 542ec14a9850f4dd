"""Loading and storing an area, on the one connection that has claimed it."""

import functools
import secrets
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from jitney.service.options import KEEP_QUOTES_SECONDS
from jitney.service.records import CarRecord, Changes, PositionRecord, RideRecord, Shift
from jitney.service.store import tables
from jitney.service.store.batch import Batch
from jitney.service.store.shelf import Shelf, parse


def _insert(connection: sa.Connection, table: sa.Table) -> Any:
    return (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table)


def area_secret(engine: sa.Engine, area: str) -> bytes:
    """What signs an area's tokens, made when the area is first used."""
    with engine.begin() as connection:
        new = _insert(connection, tables.areas).values(name=area, secret=secrets.token_hex(32))
        connection.execute(new.on_conflict_do_nothing())
        found = sa.select(tables.areas.c.secret).where(tables.areas.c.name == area)
        return bytes.fromhex(connection.execute(found).scalar_one())


class Writer:
    """Each call is one transaction, and is on disk when it returns."""

    def __init__(
        self, connection: sa.Connection, area: str, reached: Callable[[int], None] | None = None
    ) -> None:
        """`reached` is told the number of each batch's last event."""
        self.connection, self.area, self._reached = connection, area, reached
        self._upserts = functools.cache(self._upsert)
        self._statements = functools.cache(self._join)
        self._shifts: dict[str, Shift] = {}
        """Those under way, as the table of shifts has them."""
        self._now = 0
        # SQLite would wait for its lock, which another area's process may hold.
        is_sqlite = connection.dialect.name == "sqlite"
        self._probe: Any = sa.select(1) if is_sqlite else tables.areas.delete().where(sa.false())

    def load(self) -> tuple[Changes, int]:
        """All that is under way, and the number of the last event."""
        drivers, rides, places = tables.drivers, tables.rides, tables.positions
        driving = sa.select(drivers.c.id).where(drivers.c.area == self.area, drivers.c.active)
        events = tables.events.c
        with self.connection.begin():
            known = Changes(
                rides=self._read(rides, RideRecord, rides.c.active),
                cars=self._read(drivers, CarRecord, drivers.c.active),
                positions=self._read(places, PositionRecord, places.c.id.in_(driving)),
            )
            last = sa.select(sa.func.max(events.id)).where(events.area == self.area)
            last_event = self.connection.scalar(last) or 0
        known.rides = dict(sorted(known.rides.items(), key=lambda item: item[1].requested))
        return known, last_event

    def load_staff(self) -> tuple[Shelf, int]:
        """The documents, and the number of the last action."""
        documents, actions = tables.documents.c, tables.actions.c
        with self.connection.begin():
            rows = sa.select(documents.id, documents.record).where(documents.area == self.area)
            last = sa.select(sa.func.max(actions.id)).where(actions.area == self.area)
            shelf = Shelf((name, record) for name, record in self.connection.execute(rows))
            return shelf, self.connection.scalar(last) or 0

    def store(self, batch: Batch) -> None:
        """Write a batch. An empty one still asks, to show that the database takes writes."""
        with self.connection.begin():
            if not self.write(batch):
                self.connection.execute(self._probe)
        if batch.changes.events and self._reached:
            self._reached(batch.changes.events[-1].id)

    def write(self, batch: Batch) -> bool:
        """Within a transaction. Says whether there were any rows."""
        changes, self._now = batch.changes, batch.time
        records: dict[sa.Table, Iterable[tuple[Any, Any]]] = {
            tables.drivers: changes.cars.items(),
            tables.shifts: self._changed_shifts(changes.cars.values()),
            tables.positions: changes.positions.items(),
            tables.rides: changes.rides.items(),
            tables.events: ((notice.id, notice) for notice in changes.events),
            tables.quotes: ((quote.id, quote) for quote in batch.quotes),
            tables.replies: batch.replies.items(),
            tables.actions: batch.actions.items(),
            tables.documents: (row for row in batch.documents.items() if row[1]),
        }
        rows = {table: some for table in records if (some := self._rows(table, records[table]))}
        for statement, filled in self._statements(*rows):
            self.connection.execute(statement, {f"{t.name}_rows": rows[t] for t in filled})
        if gone := [name for name, record in batch.documents.items() if record is None]:
            column = tables.documents.c
            where = column.area == self.area, column.id.in_(gone)
            self.connection.execute(tables.documents.delete().where(*where))
        for step in batch.then:
            step(self)
        return bool(rows)

    def prune(self, now: int) -> None:
        """Delete old quotes and idempotency keys, a bounded number at a time."""
        with self.connection.begin():
            for table, end in ((tables.quotes, now - KEEP_QUOTES_SECONDS), (tables.replies, now)):
                here = table.c.area == self.area
                old = sa.select(table.c.id).where(here, table.c.expires < end).limit(2000)
                self.connection.execute(table.delete().where(here, table.c.id.in_(old)))

    def _changed_shifts(self, cars: Iterable[CarRecord]) -> Iterator[tuple[str, CarRecord]]:
        for car in cars:
            if self._shifts.pop(car.id, None) is not car.shift or not car.active:
                yield car.shift.id, car
            if car.active:
                self._shifts[car.id] = car.shift

    def _read(self, table: sa.Table, kind: type, wanted: Any) -> dict[str, Any]:
        query = sa.select(table.c.id, table.c.record).where(table.c.area == self.area, wanted)
        return {name: parse(kind, record) for name, record in self.connection.execute(query)}

    def _upsert(self, table: sa.Table) -> Any:
        """One statement for any number of rows, which come as one JSON array of arrays.

        A driver gives up Python's lock for each row that it is handed, and while a round runs,
        getting it back takes far longer than the row.
        """
        is_sqlite = self.connection.dialect.name == "sqlite"
        unpack = sa.func.json_each if is_sqlite else sa.func.json_array_elements
        row = unpack(sa.bindparam(f"{table.name}_rows", type_=sa.JSON)).table_valued(
            sa.column("value", sa.JSON)
        )
        values = []
        for number, column in enumerate(list(table.columns)[1:]):
            value = row.c.value[number].as_string()
            values.append(value if is_sqlite else sa.cast(value, column.type))
        rows = sa.select(sa.literal(self.area), *values).where(sa.true())
        insert = _insert(self.connection, table).from_select(table.columns.keys(), rows)
        if table is tables.events:
            return insert  # A number given out twice must fail.
        new = {c.name: insert.excluded[c.name] for c in table.columns if not c.primary_key}
        return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=new)

    def _join(self, *filled: sa.Table) -> list[tuple[Any, tuple[sa.Table, ...]]]:
        """Statements, and the tables that each fills. PostgreSQL takes all in one round trip."""
        if self.connection.dialect.name == "sqlite" or len(filled) < 2:
            return [(self._upserts(table), (table,)) for table in filled]
        parts = (self._upserts(table).cte(f"into_{table.name}") for table in filled)
        return [(sa.select(sa.literal_column("1")).add_cte(*parts), filled)]

    def _rows(self, table: sa.Table, records: Iterable[tuple[Any, Any]]) -> list[tuple[Any, ...]]:
        return [
            (name, *tables.repeated(table, record, self._now), record) for name, record in records
        ]
