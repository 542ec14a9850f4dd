"""Read a table of traffic: how many times as long driving takes, from each time of day."""

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar

from jitney._errors import InputError
from jitney.files import cells, values
from jitney.files.calibration import traffic_file
from jitney.files.datetimes import parsing
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.schema import titles
from jitney.model.settings import Settings

LEAST_FACTOR, GREATEST_FACTOR = 0.05, 50
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_DAY, _WEEK = 86_400, 7 * 86_400
_GROUPS = {"weekday": range(5), "workday": range(5), "weekend": range(5, 7)}
_GROUPS |= dict.fromkeys(("all", "daily", "everyday", "*"), range(7))
_NAMES = {
    "time": ("time", "timeofday", "from", "start", "starttime", "hour"),
    "until": ("until", "to", "end", "endtime"),
    "factor": ("factor", "multiplier"),
    "days": ("days", "day", "weekday", "weekdays", "dayofweek", "daysofweek", "dow"),
}
_MOST_GAPS = 8
_LEAST_LIKELY, _GREATEST_LIKELY = 0.4, 5
T = TypeVar("T")
_Steps = dict[int, float | None]
"""The factor from each start, or None for a gap."""


class Week(NamedTuple):
    """Each factor holds from its start, in seconds since Monday began, until the next."""

    starts: list[int]
    factors: list[float]
    notes: list[str]


class _Span(NamedTuple):
    start: int
    length: int | None
    factor: float
    row: int


def read_traffic(source: Any, encoding: str | None = None) -> Week:
    """The week's factors. Any row that makes no sense, or contradicts another, refuses it."""
    table = read_table(source, "traffic", encoding=encoding, known=titles.recogniser(_NAMES))
    found = titles.find(table, _NAMES)
    if wanted := [name for name in ("time", "factor") if name not in found]:
        raise InputError(
            f"{table.name} has no column for {' or '.join(wanted)}; add or rename it. "
            f"Its columns are {titles.listed(table.frame.columns, 30)}"
        )
    table.refuse_faults()
    if not table.frame.height:
        raise InputError(f"{table.name} has no rows; give a time and a factor, such as 07:00,1.5")
    times = _column(table, found["time"], _time_of_day)
    ends = _column(table, found.get("until"), lambda text: _time_of_day(text) if text else None)
    factors = _column(table, found["factor"], partial(_factor, found["factor"]))
    days = _column(table, found.get("days"), weekdays)
    spans = [
        _Span((day * _DAY + time) % _WEEK, _length(time, end), factor, row)
        for row, (time, end, factor) in enumerate(zip(times, ends, factors, strict=True))
        for day in days[row]
    ]
    spans.sort(key=lambda span: (span.start, span.row))
    usual, special = (
        [span for span in spans if (len(days[span.row]) == 7) == daily] for daily in (True, False)
    )
    for group in filter(None, (usual, special)):
        _refuse_overlaps(table, group)
    notes = list(table.notes)
    if unused := [title for title in table.frame.columns if title not in found.values()]:
        notes.append(f"{table.name}: did not use {titles.listed(unused, 12)}.")
    percents = cells.text(table.frame[found["factor"]]).str.ends_with("%") | (
        "%" in found["factor"]
    )
    for row in percents.arg_true().head(1):
        notes.append(f"{table.place(row)}: read the percentage as the factor {factors[row]:g}.")
    for row, factor in enumerate(factors):
        if not _LEAST_LIKELY <= factor <= _GREATEST_LIKELY or (percents[row] and max(factors) < 1):
            notes.append(
                f"{table.place(row)}: driving takes {factor:g} times as long as on free roads, "
                "which is unlikely; for a fifth longer, give 1.2 or +20%."
            )
            break
    steps = _overlaid(usual, special) if usual and special else _steps(spans, set().union(*days))
    if gaps := _gaps(steps):
        more = f", and {len(gaps) - _MOST_GAPS} more times" * (len(gaps) > _MOST_GAPS)
        where = ", ".join(gaps[:_MOST_GAPS]) + more
        notes.append(f"{table.name}: the factor is 1 where no row holds: {where}.")
    return Week(sorted(steps), [steps[start] or 1.0 for start in sorted(steps)], notes)


def refuse_days_without_date(name: str, settings: Settings) -> None:
    """For a table with no date, whose day of the week would be a guess."""
    if (path := settings.traffic or traffic_file(settings.roads)) is None:
        return
    starts, factors, _ = read_traffic(path, settings.encoding)
    steps: _Steps = dict(zip(starts, factors, strict=True))
    clocks = sorted({start % _DAY for start in starts})
    if len({tuple(_at(steps, [day * _DAY + at for at in clocks])) for day in range(7)}) > 1:
        raise InputError(
            f"{name} has times but no date, and the traffic in {path} differs by the day of the "
            "week; add a column called date, or write times such as 2026-03-02 08:00"
        )


def weekdays(text: str) -> set[int]:
    """Monday as 0 and so on, from `mon-fri`, `Sat; Sun` or `weekends`. No text is every day."""
    text = re.sub(r" ?(-|\bto\b|\.\.) ?", "-", values.tidy(text).lower().replace("every ", "every"))
    days: set[int] = set()
    for part in re.findall(r"[^\s;,|/+&.]+", text.replace(" and ", " ")) or ["all"]:
        ends = [_weekday(name) for name in part.split("-")]
        if group := _GROUPS.get(part.removesuffix("s")):
            days.update(group)
        elif len(ends) > 2 or -1 in ends:
            raise ValueError("name the days, such as mon-fri or sat;sun")
        else:
            days.update((ends[0] + k) % 7 for k in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def _weekday(word: str) -> int:
    named = (day for day, name in enumerate(DAY_NAMES) if f"{name}s".startswith(word))
    return next(named, -1) if len(word) >= 2 else -1


def _column(table: InputTable, title: str | None, read: Callable[[str], T]) -> list[T]:
    texts = [None] * table.frame.height if title is None else cells.text(table.frame[title])
    found = []
    for row, text in enumerate(texts):
        try:
            found.append(read(text or ""))
        except ValueError as remedy:
            cell = values.shown(text) if text else "empty"
            raise InputError(f"{table.place(row)}: {title} is {cell}; {remedy}") from None
    return found


def _time_of_day(text: str) -> int:
    remedy = ValueError("give a time of day from 00:00 to 24:00, with no date or zone")
    try:
        time = parsing.parse(f"{text}:00" if re.fullmatch(r"\d\d?", text) else text)
    except ValueError:
        raise remedy from None
    if time.form != parsing.Form.CLOCK or time.offset is not None or time.wall is None:
        raise remedy
    if time.wall > parsing.DAY or re.fullmatch(r"\d\.\d+", text):  # 7.50 may be 07:30.
        raise remedy
    return round(time.wall / parsing.SECOND)


def _factor(title: str, text: str) -> float:
    if "%" in title and text[-1:].isdecimal():
        text = "+" * ("+" in title and text[0].isdecimal()) + text + "%"
    factor = values.number_with(text.lower().strip("x\xd7% ").replace(",", "."), ".")
    if factor is not None and text.endswith("%"):
        factor = factor / 100 + text.startswith(("+", "-"))
        if factor < 0.5:  # A share of the time, or what is added to it?
            raise ValueError("for a fifth longer, give 1.2, 120% or +20%")
    if factor is None or not LEAST_FACTOR <= factor <= GREATEST_FACTOR:
        raise ValueError(
            f"give how many times as long driving takes, from {LEAST_FACTOR} to {GREATEST_FACTOR}; "
            "1 changes nothing"
        )
    return factor


def _length(time: int, end: int | None) -> int | None:
    """An end such as 08:59 or 08:59:59 stands for 09:00."""
    if end is None:
        return None
    if (short := -end % 900) in (1, 60):
        end += short
    return (end - time) % _DAY or _DAY


def _pairs(spans: list[_Span]) -> list[tuple[_Span, _Span, int]]:
    """Each span with the next one, and the seconds between their starts."""
    afters = [*spans[1:], spans[0]._replace(start=spans[0].start + _WEEK)]
    return [(a, b, b.start - a.start) for a, b in zip(spans, afters, strict=True)]


def _refuse_overlaps(table: InputTable, spans: list[_Span]) -> None:
    for span, after, room in _pairs(spans):
        twins = not room and (span.length, span.factor) == (after.length, after.factor)
        if not twins and (not room or (span.length or 0) > room + 60):
            first, second = sorted((span, after), key=lambda span: span.row)
            raise InputError(
                f"{table.place(second.row)}: the factor at {_moment(after.start)} is "
                f"{second.factor:g}, but line {table.lines[first.row]} also gives one, "
                f"{first.factor:g}; remove one, or change its time or days"
            )


def _steps(spans: list[_Span], named: set[int]) -> _Steps:
    """A row holds until its own end, or else until the next row or a day that no row names."""
    steps: _Steps = {span.start: span.factor for span in spans}
    for span, _, room in _pairs(spans):
        length = span.length
        if length is None:
            midnights = range(-span.start % _DAY, room, _DAY)
            bare = (gone for gone in midnights if (span.start + gone) // _DAY % 7 not in named)
            length = next(bare, room)
        if length < room:
            steps[(span.start + length) % _WEEK] = None
    return steps


def _overlaid(usual: list[_Span], special: list[_Span]) -> _Steps:
    """Rows that name their days, laid over those for every day."""
    starts, ended = sorted({span.start for span in (*usual, *special)}), []
    for span in special:
        after = starts[bisect_right(starts, span.start) % len(starts)]
        ended.append(span._replace(length=span.length or (after - span.start) % _WEEK))
    over, under = (_steps(group, set(range(7))) for group in (ended, usual))
    moments = sorted({*over, *under})
    factors = zip(moments, _at(over, moments), _at(under, moments), strict=True)
    return {moment: own or other for moment, own, other in factors}


def _at(steps: _Steps, moments: list[int]) -> list[float | None]:
    starts = sorted(steps)
    return [steps[starts[bisect_right(starts, moment) - 1]] for moment in moments]


def _gaps(steps: _Steps) -> list[str]:
    """In words. A gap that comes every day is named once."""
    starts = sorted(steps)
    changes = [
        s for k, s in enumerate(starts) if (steps[s] is None) != (steps[starts[k - 1]] is None)
    ]
    ends = zip(changes, changes[1:] + changes[:1], strict=True)
    gaps = {start: (end - start) % _WEEK for start, end in ends if steps[start] is None}
    words = [
        f"from {_clock(start)} to {_clock(start + length)}"
        if all(gaps.get((start + day * _DAY) % _WEEK) == length for day in range(7))
        else f"from {_moment(start)} to {_moment(start + length)}"
        for start, length in gaps.items()
    ]
    return list(dict.fromkeys(words))


def _clock(second: int) -> str:
    return f"{second % _DAY // 3600:02}:{second // 60 % 60:02}"


def _moment(second: int) -> str:
    return f"{_clock(second)} on {DAY_NAMES[second % _WEEK // _DAY].title()}"
