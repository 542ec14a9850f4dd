"""Reads weekly hours such as `Mon-Fri 06:00-20:00; Sat 08:00-12:00, 14:00-01:00; Sun closed`."""

import re

from jitney.files.traffic import weekdays
from jitney.model.service_area import ALWAYS, DAY, Hours

_TIME = r"(\d\d?)(?:[:.](\d\d))? *(?:([ap])\.?m\b\.?)?"
_SPAN = re.compile(rf"{_TIME} *(?:-|to) *{_TIME}|\b(?:off|closed)\b")
_REMEDY = 'give days and times, such as "Mon-Fri 06:00-20:00; Sat 08:00-12:00, 14:00-18:00"'


def read_hours(text: str) -> tuple[Hours, ...]:
    """Later days replace earlier ones, as in OpenStreetMap. Raises ValueError with the remedy."""
    text = re.sub("[\u2010-\u2015]", "-", text.lower()).strip()
    if text == "24/7":
        return ALWAYS
    week: dict[int, list[Hours]] = {}
    days, done = set(range(7)), 0
    for span in _SPAN.finditer(text):
        if named := text[done : span.start()].strip(" \t\r\n;,:&").removeprefix("and").strip():
            try:
                days = weekdays(named)
            except ValueError:
                raise ValueError(f"{named!r} names no days; {_REMEDY}") from None
            week |= {day: [] for day in days}
        if span[1]:
            start, end = _seconds(*span.groups()[:3]), _seconds(*span.groups()[3:])
            if start >= DAY or end > start + DAY or not _is_plain(span, start, end):
                raise ValueError(f"{span[0].strip()!r} is not clear; {_REMEDY}")
            for day in days:
                week.setdefault(day, []).append(Hours(day, start, end + DAY * (end <= start)))
        done = span.end()
    if not done or text[done:].strip(" \t\r\n;,."):
        raise ValueError(_REMEDY)
    return tuple(sorted({span for spans in week.values() for span in spans}))


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    if int(minute or 0) > 59 or (half and not 1 <= int(hour) <= 12):
        raise ValueError(f"there is no time {hour}:{minute or '00'}; {_REMEDY}")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    return 3600 * hours + 60 * int(minute or 0)


def _is_plain(span: re.Match[str], start: int, end: int) -> bool:
    """`9-5` and `2-6pm` are unlikely to mean what they say."""
    if span[3] or span[6]:
        return bool(span[3] and span[6])
    return end > start or start >= 13 * 3600 or len(span[4]) == 2
