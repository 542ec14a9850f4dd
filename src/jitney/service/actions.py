"""The log of what staff did."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

HARMLESS = frozenset(
    {
        *(
            "fare",
            "was",
            "driver",
            "pinned_to",
            "firm",
            "party",
            "seats",
            "wheelchairs",
            "priority",
        ),
        *("earliest", "latest", "latest_pickup", "earliest_arrival", "time", "day"),
        *("fields", "id", "report", "role", "rides", "shifts"),
    }
)
"""The details that tell nothing about a person. No others are taken from a body, or outlast an
erasure."""


@dataclass(frozen=True, kw_only=True, slots=True)
class ActionRecord:
    """A request that was carried out, numbered in order within its area."""

    id: int
    time: int
    key: str
    by: str
    """The name that the key was made for."""
    action: str
    ride: str | None = None
    driver: str | None = None
    details: dict[str, Any] = field(default_factory=dict)


def details_of(body: Any) -> dict[str, Any]:
    """The names of a body's fields, and the values of the harmless ones."""
    if not isinstance(body, Mapping) or not body:
        return {}
    values = {name: value for name, value in body.items() if name in HARMLESS and name != "id"}
    return values | {"fields": sorted(filter(str.isprintable, body))}
