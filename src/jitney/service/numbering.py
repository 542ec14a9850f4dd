"""Event numbers never come twice, and a client is told where some that it awaits are gone."""

from dataclasses import dataclass, replace
from typing import ClassVar

from jitney.service.ledger import Ledger
from jitney.service.records import EventRecord
from jitney.service.store.shelf import Shelf

_PER_SECOND = 10**6
"""After a restore, numbers go on from the clock at this rate, which no area's events reach."""
_REASONS = {
    "restored": "The database was restored from a backup. Fetch the rides and stops again.",
    "expired": "Events from before this one have expired. Fetch the rides and stops again.",
}


@dataclass(frozen=True, kw_only=True, slots=True)
class Numbering:
    KIND: ClassVar[str] = "numbering"
    id: str = "events"
    home: str | None = None
    """What `Database.home` gave when the area was last loaded."""
    restores: tuple[int, ...] = ()
    """The numbers of the events that tell of one."""
    expired: int = 0
    """Events up to this number may have been deleted."""


def numbering_of(shelf: Shelf) -> Numbering:
    return shelf.get(Numbering, "events") or Numbering()


def gap(number: int, code: str, now: int) -> EventRecord:
    """The event that tells a client to trust nothing that it knows."""
    return EventRecord(id=number, time=now, kind="gap", reason_code=code, reason=_REASONS[code])


def restore_gap(number: int) -> EventRecord:
    """The event of one of `Numbering.restores`."""
    return gap(number, "restored", number // _PER_SECOND)


def go_on(
    ledger: Ledger, shelf: Shelf, home: str, reached: int | None, restored: bool, now: int
) -> bool:
    """Number events on from a loaded database. Says whether that was `restored`, as it is known
    to be if it has another `home`, or lacks events up to the one that was `reached`."""
    known = numbering_of(shelf)
    last = ledger.last_event = max(ledger.last_event, known.expired)
    if known.home is not None:
        restored |= known.home != home or reached is None
    if known.home is not None or last:
        restored |= (reached or 0) > last
    if restored:
        ledger.last_event = max(now * _PER_SECOND, last + 1, (reached or 0) + 1)
        ledger.changes.events.append(restore_gap(ledger.last_event))
        known = replace(known, restores=(*known.restores, ledger.last_event))
    shelf.put(replace(known, home=home))
    return restored
