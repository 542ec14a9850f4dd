"""What one transaction writes."""

from dataclasses import dataclass, field

from jitney.dispatch.reported.board import Changes
from jitney.dispatch.reported.records import Quote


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
    """The board's changes, and the records that the board does not hold."""

    changes: Changes = field(default_factory=Changes)
    quotes: list[Quote] = field(default_factory=list)
    replies: dict[str, Reply] = field(default_factory=dict)
