"""Erasing a person on request, and letting old records expire."""

import asyncio
import logging
import secrets
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from sqlalchemy.exc import DBAPIError

from jitney.dispatch.tracking import Conflict
from jitney.service import anonymous
from jitney.service.access import Revocation
from jitney.service.errors import NotFound, Unavailable
from jitney.service.leadership import Leadership, now
from jitney.service.ledger import Ledger
from jitney.service.numbering import numbering_of
from jitney.service.store import erasing
from jitney.service.store.database import describe
from jitney.service.store.erasing import Traces
from jitney.service.store.expiry import expire
from jitney.service.store.rewriting import InUse, rewrite
from jitney.service.store.writer import Writer

log = logging.getLogger("jitney.service")

UPKEEP_SECONDS = 10
_RETRY_EVERY = 6
_LATER = "The database's files still hold the old rows, and will be rewritten as soon as they can"


@dataclass(frozen=True, kw_only=True, slots=True)
class Unwiped:
    """An erasure after which the files are still to be rewritten, even if the process dies."""

    KIND: ClassVar[str] = "unwiped"
    id: str


async def erase(leadership: Leadership, name: str, is_driver: bool) -> Traces:
    """Take a person out of every record, with the next batch. Then call `wipe`."""
    await leadership.stored()
    trace = erasing.trace_driver if is_driver else erasing.trace_rider
    traces = await leadership.on_writer(trace, name)
    _refuse_while_active(leadership.ledger, traces)
    listed = leadership.shelf.remove_about("driver" if is_driver else "person", name)
    if not (traces.rides or traces.shifts or traces.quotes or listed):
        if is_driver:
            raise NotFound("record of a driver", name)
        raise NotFound("booking for the person", name, "to erase a driver, add ?role=driver")
    for quote in traces.quotes:
        leadership.quotes.pop(quote, None)
    leadership.apply(_blur_cars, traces)
    leadership.shelf.put(Unwiped(id=secrets.token_hex(8)))
    leadership.batch.then.append(partial(erasing.erase, traces=traces))
    return traces


async def wipe(leadership: Leadership) -> str | None:
    """Rewrite the files after erasures. Gives a sentence if they still hold something."""
    if not (due := list(leadership.shelf.all(Unwiped))):
        return None
    is_done, remains = await leadership.on_writer(_rewrite)
    for name in due if is_done else ():
        leadership.shelf.remove(Unwiped, name)
    await leadership.stored()
    return remains


async def keep_up(leadership: Leadership, retention: int | None) -> None:
    """Until the leadership ends: finish erasures, and delete what is older than `retention`."""
    with suppress(Unavailable):
        while True:
            await wipe(leadership)
            for _ in range(_RETRY_EVERY):
                if retention is not None:
                    await _expire(leadership, now() - retention)
                await asyncio.sleep(UPKEEP_SECONDS)


async def _expire(leadership: Leadership, before: int) -> None:
    shelf = leadership.shelf
    numbering, gone = await leadership.on_writer(expire, before, numbering_of(shelf))
    if numbering != numbering_of(shelf):
        shelf.put(numbering)
    for name in gone:
        shelf.remove(Revocation, name)


def _refuse_while_active(ledger: Ledger, traces: Traces) -> None:
    rides = (ledger.rides.get(name, ride) for name, ride in traces.rides.items())
    if open_rides := [ride.id for ride in rides if ride.active]:
        raise Conflict(
            f"they have rides that are not over and settled: {', '.join(open_rides[:10])}; "
            "cancel those, or wait for them to end"
        )
    cars = (ledger.cars.get(car.id) for car in traces.shifts)
    if working := sorted({car.id for car in cars if car and car.active}):
        raise Conflict(f"they have shifts that are not over: {', '.join(working[:10])}; end those")


def _blur_cars(ledger: Ledger, traces: Traces) -> None:
    """Those under way, which would otherwise be stored again as they are."""
    for name in traces.drivers & ledger.cars.keys():
        car = anonymous.away_from(ledger.cars[name], traces.places, traces.rides)
        ledger.cars[name] = ledger.changes.cars[name] = car
        if position := ledger.positions.get(name):
            position = anonymous.blurred(position, traces.places)
            ledger.positions[name] = ledger.changes.positions[name] = position


def _rewrite(writer: Writer) -> tuple[bool, str | None]:
    try:
        remains = rewrite(writer.connection)
        return True, remains and f"{remains}."
    except InUse:
        return False, f"{_LATER}: a backup or another reader is using them."
    except (DBAPIError, PermissionError) as error:
        log.warning("The files could not be rewritten after an erasure: %s", describe(error))
        return False, f"{_LATER}: {describe(error)}."
