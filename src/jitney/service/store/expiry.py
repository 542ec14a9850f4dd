"""Deleting what is older than `--retention`, a bounded part at a time."""

from dataclasses import replace
from itertools import takewhile
from typing import Any

import sqlalchemy as sa

from jitney.service.numbering import Numbering
from jitney.service.store.batch import Batch
from jitney.service.store.tables import actions, drivers, events, positions, rides, shifts
from jitney.service.store.writer import Writer

_MOST_RECORDS, _MOST_EVENTS = 2000, 10_000


def expire(writer: Writer, before: int, numbering: Numbering) -> tuple[Numbering, list[str]]:
    """Delete what was over before a time. Gives the ids of those rides and shifts too."""
    connection, area = writer.connection, writer.area

    def delete(table: sa.Table, *conditions: Any) -> None:
        connection.execute(table.delete().where(table.c.area == area, *conditions))

    def over(table: sa.Table, end: Any, *columns: Any) -> list[Any]:
        query = sa.select(table.c.id, *columns).where(table.c.area == area, end < before)
        query = query.where(table.c.active == sa.false()).limit(_MOST_RECORDS)
        return list(connection.execute(query))

    def last_old(table: sa.Table, after: int, most: int) -> int:
        query = sa.select(table.c.id, table.c.time).where(table.c.area == area, table.c.id > after)
        rows = connection.execute(query.order_by(table.c.id).limit(most)).all()
        return max(
            (row.id for row in takewhile(lambda row: row.time < before, rows)), default=after
        )

    with connection.begin():
        horizon = last_old(events, numbering.expired, _MOST_EVENTS)
        ended = [row.id for row in over(rides, rides.c.ended)]
        if ended:
            delete(rides, rides.c.id.in_(ended))
            delete(events, events.c.rider.in_(ended), events.c.id <= horizon)
        if horizon > numbering.expired:  # A ride that is kept keeps its whole story.
            is_kept = sa.exists().where(rides.c.area == area, rides.c.id == events.c.rider)
            delete(events, events.c.id > numbering.expired, events.c.id <= horizon, ~is_kept)
            numbering = replace(numbering, expired=horizon)
            writer.write(Batch(documents={f"{numbering.KIND}:{numbering.id}": numbering}))
        if worked := over(shifts, shifts.c.seen, shifts.c.driver):
            delete(shifts, shifts.c.id.in_([row.id for row in worked]))
            for table in (drivers, positions):
                has_more = sa.exists().where(shifts.c.area == area, shifts.c.driver == table.c.id)
                delete(table, table.c.id.in_({row.driver for row in worked}), ~has_more)
        if logged := last_old(actions, 0, _MOST_RECORDS):
            delete(actions, actions.c.id <= logged)
    return numbering, ended + [row.id for row in worked]
