"""Looking up what is no longer, or never was, in memory."""

import functools
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa
from pydantic import TypeAdapter

from jitney.service.records import CarRecord, EventRecord, PositionRecord, QuoteRecord, RideRecord
from jitney.service.store import tables
from jitney.service.store.batch import Reply

T = TypeVar("T")

_HOMES: dict[type, sa.Table] = {
    CarRecord: tables.drivers,
    PositionRecord: tables.positions,
    QuoteRecord: tables.quotes,
    Reply: tables.replies,
    RideRecord: tables.rides,
}
_adapter: Any = functools.cache(TypeAdapter)


def parse(kind: type[T], record: Any) -> T:
    """A record from its stored JSON."""
    return _adapter(kind).validate_python(record)


class Topic(NamedTuple):
    """The events of one ride or of one driver, or with neither, all."""

    rider: str | None = None
    driver: str | None = None


class Totals(NamedTuple):
    """The rides that ended with one status."""

    rides: int
    wait: float | None
    fares: int


class Reader:
    """Any thread may use it."""

    def __init__(self, engine: sa.Engine, area: str) -> None:
        self._engine = engine.execution_options(isolation_level="AUTOCOMMIT")
        self._area = area

    def find(self, kind: type[T], name: str) -> T | None:
        """The record with this id."""
        if "\0" in name:  # No id holds one, and PostgreSQL cannot be asked about it.
            return None
        table = _HOMES[kind]
        rows = self._rows(self._select(table, table.c.record).where(table.c.id == name))
        return parse(kind, rows[0].record) if rows else None

    def events(self, topic: Topic, after: int, limit: int) -> list[EventRecord]:
        """The first events that come after a number."""
        column = tables.events.c
        query = self._select(tables.events, column.record).where(column.id > after)
        query = query.filter_by(**{key: name for key, name in topic._asdict().items() if name})
        rows = self._rows(query.order_by(column.id).limit(limit))
        return [parse(EventRecord, row.record) for row in rows]

    def last_ended(self, limit: int) -> list[RideRecord]:
        """The rides that ended last, the latest first."""
        column = tables.rides.c
        query = self._select(tables.rides, column.record).where(column.active == sa.false())
        rows = self._rows(query.order_by(column.ended.desc()).limit(limit))
        return [parse(RideRecord, row.record) for row in rows]

    def totals(self, since: int) -> dict[str, Totals]:
        """Figures of the rides that have ended since a time, by status."""
        column, func = tables.rides.c, sa.func
        sums = (func.count(), func.avg(column.wait), func.sum(column.fare))
        query = self._select(tables.rides, column.status, *sums).group_by(column.status)
        rows = self._rows(query.where(column.active == sa.false(), column.ended >= since))
        return {
            status: Totals(count, None if wait is None else float(wait), int(fares or 0))
            for status, count, wait, fares in rows
        }

    def _select(self, table: sa.Table, *columns: Any) -> sa.Select[Any]:
        return sa.select(*columns).where(table.c.area == self._area)

    def _rows(self, query: sa.Select[Any]) -> list[Any]:
        with self._engine.connect() as connection:
            return list(connection.execute(query))
