"""What one transaction writes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from jitney.service.actions import ActionRecord
from jitney.service.records import Changes, QuoteRecord
from jitney.service.store.shelf import Document


@dataclass(frozen=True, kw_only=True, slots=True)
class Reply:
    """What a request with an idempotency key made. It is stored under its field names."""

    fingerprint: str
    """A digest of the request's route and body."""
    made: str
    """The id of the ride or driver."""
    expires: int


@dataclass
class Batch:
    """The ledger's changes, and the records that the ledger does not hold."""

    changes: Changes = field(default_factory=Changes)
    quotes: list[QuoteRecord] = field(default_factory=list)
    replies: dict[str, Reply] = field(default_factory=dict)
    actions: dict[int, ActionRecord] = field(default_factory=dict)
    documents: dict[str, Document | None] = field(default_factory=dict)
    time: int = 0
    then: list[Callable[[Any], None]] = field(default_factory=list)
    """Called with the writer, at the end of the transaction."""
