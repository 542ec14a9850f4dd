"""One time as people write it, before its zone, its day or the order of its date is known."""

import re
from datetime import date, datetime, timedelta
from enum import IntEnum
from typing import NamedTuple

from jitney.files.values import tidy

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
EPOCH = datetime(1970, 1, 1)
FIRST, LAST = -21_915 * DAY, 84_006 * DAY  # The years 1910 to 2199.
REMEDY = "give a time such as 2026-03-02 08:30:00"


class Form(IntEnum):
    DATED = 0
    SLASHED = 1
    """Day and month in either order."""
    DOTTED = 2
    """The same, in a style that puts the day first wherever it is used."""
    CLOCK = 3
    NUMBER = 4
    AM_PM = 5
    """As SLASHED, with a clock of twelve hours."""
    ELAPSED = 6
    """A number in a stated unit, counted from the first midnight."""


class ParsedTime(NamedTuple):
    form: int
    wall: int | None
    """Microseconds on the wall clock since 1970, or since midnight; the day taken first."""
    month_first: int | None = None
    offset: int | None = None
    """Microseconds ahead of UTC."""


_MONTHS = "january february march april may june july august september october november december"
ZONES = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6}
ZONES |= {"pst": -8, "pdt": -7, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
ZONES |= {"aest": 10, "aedt": 11}  # CST, IST and BST are left out: each names several zones.
_CLOCK = re.compile(
    r"(?:^|(?<=[ t_]))(?P<half1>上午|下午)? ?(?P<hour>\d{1,2})"
    r"(?:[:h.](?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d|60)(?:[.,](?P<part>\d+))?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    rf" ?(?P<zone>{'|'.join(ZONES)})? ?(?:(?P<sign>[+-])(?P<h>[01]?\d):?(?P<m>[0-5]\d)?)?"
    r"(?: ?\[[\w/+-]+\]| \([\w ]+\)| utc)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年] ?)(\d\d?)(?:[-/.月] ?)(\d\d?)[日.]?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")


def parse(text: str) -> ParsedTime:
    """Read anything but a plain number, or raise ValueError with the remedy."""
    text = tidy(text).lstrip("'").lower()
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6", text)
    text = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text)
    day = _WEEKDAY.sub("", text)
    whole_date = _YEAR_FIRST.fullmatch(day) or _YEAR_LAST.fullmatch(day)
    found = None if whole_date else _CLOCK.search(day)
    clock, offset = (_clock(found), _offset(found)) if found else (0, None)
    day = re.sub(r"(,? at|,? ?-|,|(?<=\d)t|_)? ?$", "", day[: found.start()]) if found else day
    # Excel puts a time that has no date on the day on which its calendar starts.
    if found and day in ("", "1899-12-30", "1899-12-31", "1904-01-01"):
        return ParsedTime(Form.CLOCK, clock, None, offset)
    form, *days = _dates(day)
    wall, month_first = (None if day is None else day + clock for day in days)
    if (wall is None and month_first is None) or clock > DAY:
        raise ValueError(REMEDY)
    if form == Form.SLASHED and found and found["half"]:
        form = Form.AM_PM
    return ParsedTime(form, wall, month_first, offset)


def _clock(found: re.Match[str]) -> int:
    hour = int(found["hour"])
    half = found["half"] or {"上午": "a", "下午": "p"}.get(found["half1"])
    if hour > 47 or (half == "a" and hour > 12):  # Timetables write 25:10 for the small hours.
        raise ValueError(REMEDY)
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    seconds = hour * 3600 + int(found["minute"] or 0) * 60 + int(found["second"] or 0)
    return seconds * SECOND + int((found["part"] or "").ljust(6, "0")[:6])


def _offset(found: re.Match[str]) -> int | None:
    if found["sign"]:
        minutes = int(found["h"]) * 60 + int(found["m"] or 0)
        return minutes * 60 * SECOND * (-1 if found["sign"] == "-" else 1)
    return ZONES[found["zone"]] * HOUR if found["zone"] else None


def _dates(text: str) -> tuple[Form, int | None, int | None]:
    """A date's form, and its midnight with the day first and with the month first."""
    if found := _YEAR_FIRST.fullmatch(text):
        return Form.DATED, _midnight(*found.groups()), None
    if found := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = found.groups()
        form = Form.DOTTED if mark == "." else Form.SLASHED
        return form, _midnight(year, second, first), _midnight(year, first, second)
    parts = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    digits = [part for part in parts if part.isdecimal()]
    months = [
        str(number)
        for number, month in enumerate(_MONTHS.split(), 1)
        if any(len(part) >= 3 and month.startswith(part) for part in parts)
    ]
    if len(parts) != 3 or len(digits) != 2 or not months:
        raise ValueError(REMEDY)
    day, year = reversed(digits) if len(digits[0]) == 4 else digits
    return Form.DATED, _midnight(year, months[0], day), None


def _midnight(year: str, month: str, day: str) -> int | None:
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        midnight = (date(int(year) + century, int(month), int(day)) - EPOCH.date()).days * DAY
    except (ValueError, OverflowError):
        return None
    return midnight if FIRST <= midnight < LAST else None


def moment(microseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=microseconds)
