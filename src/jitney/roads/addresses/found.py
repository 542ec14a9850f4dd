"""What a look-up gives."""

import re
from typing import NamedTuple

MOST_CANDIDATES = 5
_PIN = re.compile(r"(.{1,250}) \((-?\d{1,2}\.\d{5}), (-?\d{1,3}\.\d{5})\)")


class Found(NamedTuple):
    lat: float
    lon: float
    precision: str
    """house, interpolated, street, place or postcode."""
    label: str
    """What the text was taken for."""


class Refused(NamedTuple):
    reason: str
    """To follow "origin is 'A', ". It names the candidates and the remedy."""
    candidates: tuple[str, ...] = ()
    absent: bool = False
    """Whether nothing of that name is there, so that another source may know better."""


def ambiguous(labels: list[str], count: int, remedy: str) -> Refused:
    """`labels` are the first of `count` candidates."""
    labels = labels[:MOST_CANDIDATES]
    more = f" or {count - len(labels):,} more" if count > len(labels) else ""
    return Refused(f"which may be {_either(labels)}{more}; {remedy}", tuple(labels))


def absent(reason: str, labels: list[str]) -> Refused:
    remedy = f"if you mean {_either(labels)}, write that, or else" if labels else "correct it,"
    return Refused(
        f"{reason}; {remedy} give coordinates, or add it to --places", tuple(labels), True
    )


def _either(labels: list[str]) -> str:
    return " or ".join(f"'{label}'" for label in labels)


def pinned(label: str, lat: float, lon: float) -> str:
    """A label that no other place has. It can be looked up again."""
    return f"{label} ({lat:.5f}, {lon:.5f})"


def unpinned(text: str) -> Found | None:
    """The place of a candidate that was copied back with its coordinates."""
    pin = _PIN.fullmatch(text)
    if pin and abs(float(pin[2])) <= 90 and abs(float(pin[3])) <= 180:
        return Found(float(pin[2]), float(pin[3]), "place", pin[1])
    return None
