"""Looking up what is no longer, or never was, in memory."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa

from jitney.service.actions import ActionRecord
from jitney.service.records import CarRecord, EventRecord, PositionRecord, QuoteRecord, RideRecord
from jitney.service.store import tables
from jitney.service.store.batch import Reply
from jitney.service.store.shelf import parse
from jitney.service.store.spelling import spellings

T = TypeVar("T")

LAST_NUMBER = 2**53
"""No event or action has a higher one, so that JavaScript can hold them all."""

_HOMES: dict[type, sa.Table] = {
    CarRecord: tables.drivers,
    PositionRecord: tables.positions,
    QuoteRecord: tables.quotes,
    Reply: tables.replies,
    RideRecord: tables.rides,
}


class Search(NamedTuple):
    """Which rides or drivers to list. Times are those of `tables.ride_time`, and only for rides."""

    text: str | None = None
    """Part of an id, a name, a phone number or a place's name, in any case."""
    statuses: Collection[str] = ()
    active: bool | None = None
    person: str | None = None
    outward: str | None = None
    """Only the rides home from this booking."""
    ids: Collection[str] | None = None
    since: int | None = None
    until: int | None = None
    """The first second that is left out."""
    after: tuple[int, str] | None = None
    """The time and id of the last one on the page before."""
    limit: int = 100
    backwards: bool = False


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
        self._by_id = {
            kind: self._select(table, table.c.record).where(table.c.id == sa.bindparam("name"))
            for kind, table in _HOMES.items()
        }

    def find(self, kind: type[T], name: str) -> T | None:
        """The record with this id."""
        if "\0" in name:  # No id holds one, and PostgreSQL cannot be asked about it.
            return None
        rows = self._rows(self._by_id[kind], name=name)
        return parse(kind, rows[0].record) if rows else None

    def events(self, topic: Topic, after: int, limit: int) -> list[EventRecord]:
        """The first events that come after a number."""
        column = tables.events.c
        query = self._select(tables.events, column.record).where(column.id > after)
        query = query.filter_by(**{key: name for key, name in topic._asdict().items() if name})
        rows = self._rows(query.order_by(column.id).limit(limit))
        return [parse(EventRecord, row.record) for row in rows]

    def rides(self, search: Search) -> list[RideRecord]:
        """By time and id."""
        column = tables.rides.c
        query = self._search(tables.rides, search, column.time, column.id)
        if search.person is not None:
            query = query.where(_is(column.person, search.person))
        if search.outward is not None:
            query = query.where(tables.outward_ride == search.outward)
        if search.since is not None:
            query = query.where(column.time >= search.since)
        if search.until is not None:
            query = query.where(column.time < search.until)
        return [parse(RideRecord, row.record) for row in self._rows(query)]

    def drivers(self, search: Search) -> list[CarRecord]:
        """Each driver's last shift, by id."""
        query = self._search(tables.drivers, search, tables.drivers.c.id)
        return [parse(CarRecord, row.record) for row in self._rows(query)]

    def shift(self, name: str) -> CarRecord | None:
        """A driver's record at the end of a shift or, until then, at its start."""
        column = tables.shifts.c
        rows = self._rows(self._select(tables.shifts, column.record).where(_is(column.id, name)))
        return parse(CarRecord, rows[0].record) if rows else None

    def actions(
        self, about: Mapping[str, str | None], before: int, limit: int
    ) -> list[ActionRecord]:
        """The staff's last actions before a number, the latest first."""
        column = tables.actions.c
        query = self._select(tables.actions, column.record).where(column.id < before)
        query = query.where(*(_is(column[key], name) for key, name in about.items() if name))
        rows = self._rows(query.order_by(column.id.desc()).limit(limit))
        return [parse(ActionRecord, row.record) for row in rows]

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

    def _search(self, table: sa.Table, search: Search, *order: Any) -> sa.Select[Any]:
        query = self._select(table, table.c.record)
        if search.text:
            forms = spellings(search.text.replace("\0", "\1"))
            query = query.where(
                sa.or_(*(table.c.words.contains(f, autoescape=True) for f in forms))
            )
        if search.ids is not None:
            query = query.where(table.c.id.in_(search.ids))
        if search.statuses:
            query = query.where(table.c.status.in_(search.statuses))
        if search.active is not None:
            query = query.where(table.c.active == search.active)
        if search.after is not None:
            time, name = search.after[0], search.after[1].replace("\0", "")
            last = (sa.literal(time, sa.BigInteger), sa.literal(name))[-len(order) :]
            key, bound = sa.tuple_(*order), sa.tuple_(*last)
            query = query.where(key < bound if search.backwards else key > bound)
        columns = (column.desc() if search.backwards else column for column in order)
        return query.order_by(*columns).limit(search.limit)

    def _select(self, table: sa.Table, *columns: Any) -> sa.Select[Any]:
        return sa.select(*columns).where(table.c.area == self._area)

    def _rows(self, query: sa.Select[Any], **values: Any) -> list[Any]:
        with self._engine.connect() as connection:
            return list(connection.execute(query, values))


def _is(column: Any, name: str) -> Any:
    return sa.false() if "\0" in name else column == name
