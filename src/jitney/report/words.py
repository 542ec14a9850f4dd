"""Numbers as people say them."""

import math
from datetime import UTC, datetime, tzinfo

NOTHING = "\N{EN DASH}"


def count(number: int, noun: str) -> str:
    """Such as "1 rider" and "1,200 riders"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def percent(share: float | None) -> str:
    """A share that reads 100% only if it is all, and 0% only if it is none."""
    if share is None:
        return NOTHING
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.0005 else f"{min(share, 0.999):.1%}"


def duration(seconds: float | None) -> str:
    """Such as "45 s", "2 min 5 s" and "1 h 20 min"."""
    if seconds is None:
        return NOTHING
    whole = math.floor(seconds + 0.5)
    if whole >= 3600:
        parts = zip(divmod((whole + 30) // 60, 60), ("h", "min"), strict=True)
    else:
        parts = zip(divmod(whole, 60), ("min", "s"), strict=True)
    return " ".join(f"{number:,} {unit}" for number, unit in parts if number) or "0 s"


def amount(number: float | None, unit: str = "") -> str:
    """A measure, with a decimal only while it is small."""
    if number is None:
        return NOTHING
    return f"{number:z,.{0 if abs(number) >= 100 or number == 0 else 1}f} {unit}".strip()


def money(number: float) -> str:
    """An amount to the cent, in the tariff's currency, which has no name."""
    return f"{number:z,.2f}"


def is_undated(moment: datetime) -> bool:
    """Whether it stands for a time of day that came with no date."""
    return (moment.year, moment.month) == (2000, 1)


def period(first: int, last: int, zone: tzinfo | None) -> str:
    """The time between two moments, with the clock only if they fall on one day."""
    start, end = (datetime.fromtimestamp(moment, zone or UTC) for moment in (first, last))
    if is_undated(start) and start.date() != end.date():
        return f"day {start.day} to day {end.day}"
    if start.date() != end.date():
        return f"{start.day} {start:%B %Y} to {end.day} {end:%B %Y}"
    clock = " to ".join(dict.fromkeys([f"{start:%H:%M}", f"{end:%H:%M}"]))
    day = "" if is_undated(start) else f"{start.day} {start:%B %Y}, "
    return f"{day}{clock} {start.tzname() if zone else ''}".strip()
