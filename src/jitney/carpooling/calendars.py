"""A person's week as an iCalendar file."""

import hashlib
import re
from collections.abc import Iterator
from datetime import UTC, datetime

from jitney.carpooling.dates import date_of
from jitney.carpooling.itineraries import Itinerary, Journey
from jitney.carpooling.trips import IN

_LINE_BYTES = 75


def calendar(person: Itinerary, *, has_zone: bool) -> bytes:
    """With no zone, times are those of the clock wherever the reader is. An event's id depends
    only on the person, day and way, so that a new plan replaces an old one."""
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Jitney//Carpool//EN"]
    for journey in person.journeys:
        if journey.leaves is not None or journey.way == IN:
            lines += _event(person, journey, "Z" * has_zone)
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _event(person: Itinerary, journey: Journey, zone: str) -> Iterator[str]:
    name = hashlib.sha256(person.id.encode()).hexdigest()[:20]
    day = f"{date_of(journey.day):%Y%m%d}"
    yield "BEGIN:VEVENT"
    yield f"UID:{name}-{day}-{journey.way}@jitney"
    yield f"DTSTAMP:{day}T000000Z"  # Not the present, so that a run repeats exactly.
    if journey.leaves is None or journey.arrives is None:
        yield f"DTSTART;VALUE=DATE:{day}"
    else:
        for key, minute in (("START", journey.leaves // 60), ("END", journey.arrives // 60 + 1)):
            yield f"DT{key}:{datetime.fromtimestamp(60 * minute, UTC):%Y%m%dT%H%M%S}{zone}"
        yield f"LOCATION:{_escaped(journey.place)}"
    yield f"SUMMARY:{_escaped(journey.title)}"
    yield "DESCRIPTION:" + "\\n".join(map(_escaped, [*journey.lines, *person.contacts]))
    yield "END:VEVENT"


def _escaped(text: str) -> str:
    return re.sub(r"([\\;,])", r"\\\1", re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", text))


def _folded(line: str) -> bytes:
    """In pieces that are short enough, and never cut inside a letter."""
    rest, pieces = line.encode(), []
    while len(rest) > _LINE_BYTES:
        cut = _LINE_BYTES
        while rest[cut] & 0xC0 == 0x80:
            cut -= 1
        pieces.append(rest[:cut])
        rest = b" " + rest[cut:]
    return b"\r\n".join([*pieces, rest, b""])
