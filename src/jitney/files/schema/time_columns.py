"""Which columns hold the times of a ride, among all the times that forms and exports record."""

import re

import polars as pl

from jitney.files.cells import is_yes_or_no
from jitney.files.datetimes import ranges
from jitney.files.datetimes.parsing import HOUR, Form
from jitney.files.datetimes.vectorised import parse_column
from jitney.files.schema import aliases
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.titles import key
from jitney.files.values import shown

_CLOCK = r"(?i)(^|[ T])\d\d?([:h][0-5]\d| ?[ap]\.?m\b)"
_BARE_CLOCK = r"(?i)^(1899-12-3[01] |1904-01-01 )?\d\d?([:h.]?[0-5]\d| ?[ap]\.?m\b)([^-/.\d]|$)"
_MIDNIGHT = r"[ T]00:00(:00(\.0+)?)?$"
_WEEKDAY = r"(?i)^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?$"
_OF_NO_RIDE = re.compile(
    "birth|^dob$|hire|expir|creat|updat|modif|regist|join|since|valid|licen|signed|signup|submit|"
    "export|complet|duration|timestamp|zeitstempel|horodat|marcatemporal"
)
_OF_A_RIDE = re.compile(
    r"(shift|work|journey|departure|appointment)?(day|date(of(travel|\w*(trip|ride)))?)|datum|fecha"
)
_OF_ARRIVING = re.compile("appointment|appt|termin$|rendezvous")
_OF_BOOKING = re.compile("book|creat|order")
_SHIFTS = ("shift", "shifttime", "shifthours", "workinghours", "hours")
_LONGEST_WAIT = HOUR


def take_times(choice: ColumnChoice, fields: list[str]) -> None:
    """Complete the choice for the time `fields`, or stop where only the user can."""
    found = choice.found
    for name in fields:
        _leave_out_yes_or_no(choice, name)
    _leave_out_form_times(choice)
    if choice.what == "riders":
        _add_pickup_time(choice)
    else:
        _add_shift(choice)
    if "date" in found and not found.keys() & fields:
        # It dates the clock times beside it, or is the time itself if it has one.
        title = found.pop("date")
        if choice.what == "riders" and _has_clocks(choice, title):
            found["requested"] = title
    if choice.what == "riders":
        _refuse_unused_pickup(choice)
    clocks = [name for name in fields if name in found and choice.mostly(found[name], _BARE_CLOCK)]
    if clocks and "date" not in found and "date" not in choice.mapping:
        _add_date(choice, [name for name in fields if name in found and name not in clocks])


def unused_times(choice: ColumnChoice) -> list[str]:
    """Unused columns with times of day that could be a ride's."""
    return [
        title
        for title in choice.unused()
        if not _OF_NO_RIDE.search(key(title))
        and key(title) not in aliases.RECORDED_DROPOFFS
        and not (key(title) == "starttime" and _is_form(choice))
        and _has_clocks(choice, title)
    ]


def _has_clocks(choice: ColumnChoice, title: str) -> bool:
    is_date = choice.sample(title).str.contains(_MIDNIGHT).all()
    return choice.mostly(title, _CLOCK) and not is_date


def _leave_out_yes_or_no(choice: ColumnChoice, name: str) -> None:
    """`cancelled` may be either, and 0 or 1 under our own title is a number of seconds."""
    title = choice.found.get(name)
    if not title or name == "cancelled" or not is_yes_or_no(sample := choice.sample(title)):
        return
    if sample.is_in(["0", "1"]).all() and key(title) == key(name):
        return
    if name in choice.mapping:
        raise choice.refusal(f"{shown(title)} holds yes and no, but {name} needs times")
    del choice.found[name]
    choice.note(f"{shown(title)} holds yes and no, so it was not read as the time {name}.")


def _is_form(choice: ColumnChoice) -> bool:
    return choice.first_unused(["completiontime"]) is not None


def _leave_out_form_times(choice: ColumnChoice) -> None:
    """Some forms record when they were opened and completed."""
    start = choice.found.get("earliest", "")
    if key(start) == "starttime" and "earliest" not in choice.mapping and _is_form(choice):
        del choice.found["earliest"]


def _add_pickup_time(choice: ColumnChoice) -> None:
    found = choice.found
    free = {key(title): title for title in reversed(choice.unused())}
    named = (free[alias] for alias in aliases.PICKUP_TIMES if alias in free)
    pickup = next((title for title in named if not _is_form_timestamp(choice, title)), None)
    dropoff = choice.first_unused(aliases.RECORDED_DROPOFFS)
    if pickup and "earliest" not in found:
        # Beside a request, a pickup is a booking's wish, or else an export's record of the past.
        ours = "earliest" if "requested" in found else "requested"
        if choice.mapping.get(ours) == "":
            pass
        elif ours == "earliest" and dropoff and not _is_booked_ahead(choice, pickup):
            choice.note(
                f"{shown(pickup)} was taken for a record of the past, so riders are ready from "
                f"{shown(found['requested'])}; if it is the pickup that they ask for, pass "
                f"{choice.flag(earliest=pickup)}."
            )
        else:
            found[ours] = pickup
    if dropoff and "latest" not in found:
        choice.note(
            f"{shown(dropoff)} was taken for a record of the past, not a deadline; "
            f"if it is one, pass {choice.flag(latest=dropoff)}."
        )


def _add_shift(choice: ColumnChoice) -> None:
    """Without its times, a driver would work all day."""
    for name, known in (("earliest", ("start", "from")), ("latest", ("end", "to", "until"))):
        if name in {*choice.found, *choice.mapping}:
            continue
        if (title := choice.first_unused(known)) and _has_clocks(choice, title):
            choice.found[name] = title
    absent = [
        name for name in ("earliest", "latest") if name not in {*choice.found, *choice.mapping}
    ]
    if len(absent) == 2 and (title := choice.first_unused(_SHIFTS)):
        spans = ranges.split(choice.sample(title))
        if spans and 0 < spans.ends.count() == len(spans.ends):
            choice.found["earliest"] = title
            return
    for name, title in zip(absent, unused_times(choice), strict=False):
        choice.note(
            f"drivers have no {name}; if {shown(title)} is it, pass {choice.flag(**{name: title})}."
        )


def _is_form_timestamp(choice: ColumnChoice, title: str) -> bool:
    """A form's own stamp has a date, where the answers have clock times or dates of their own."""
    if key(title) == "starttime":
        return _is_form(choice)
    if key(title) != "timestamp" or choice.mostly(title, _BARE_CLOCK):
        return False
    latest = choice.found.get("latest")
    return bool(unused_times(choice) or (latest and choice.mostly(latest, _BARE_CLOCK)))


def _is_booked_ahead(choice: ColumnChoice, pickup: str) -> bool:
    request = choice.found["requested"]
    asked, picked = (parse_column(choice.table.frame[t].head(2000)) for t in (request, pickup))
    if (
        "book" in key(request)
        or (asked["form"] == int(Form.CLOCK)).any() != (picked["form"] == int(Form.CLOCK)).any()
    ):
        return True
    leads = [picked[name] - asked[name] for name in ("wall", "month_first")]
    leads.append((picked["number"] - asked["number"]).cast(pl.Int64, strict=False) * 1_000_000)
    ahead = pl.select(pl.min_horizontal(*(lead.abs() for lead in leads)) > _LONGEST_WAIT)
    return 4 * ahead.to_series().sum() > ahead.height


def _refuse_unused_pickup(choice: ColumnChoice) -> None:
    """Rides would start when they were booked, or at midnight."""
    request = choice.found.get("requested")
    if not request or "earliest" in {*choice.found, *choice.mapping}:
        return
    if choice.first_unused(aliases.RECORDED_DROPOFFS) and choice.first_unused(aliases.PICKUP_TIMES):
        return
    if not (others := unused_times(choice)):
        return
    remedy = f"if {shown(others[0])} is the time to leave, pass {choice.flag(earliest=others[0])}"
    if _OF_ARRIVING.search(key(others[0])) and "latest" not in choice.found:
        remedy = f"if they must arrive by {shown(others[0])}, pass {choice.flag(latest=others[0])}"
    dates_only = not _has_clocks(choice, request) and choice.mostly(request, r"^\d+[-/.]\w+[-/.]")
    if dates_only or _OF_BOOKING.search(key(request)):
        raise choice.refusal(
            f"riders would be ready from {shown(request)}; {remedy}, "
            f"or to plan each ride from {shown(request)}, pass {choice.flag(earliest='')}"
        )
    choice.note(f"riders are ready from {shown(request)}; {remedy}.")


def _add_date(choice: ColumnChoice, dated: list[str]) -> None:
    """Without their date, the clock times of several days would be planned as one."""
    free = [title for title in choice.unused() if not _OF_NO_RIDE.search(key(title))]
    dates = [title for title in free if _holds_dates(choice, title)]
    days = [t for t in free if choice.mostly(t, _WEEKDAY) and choice.sample(t).n_unique() > 1]
    one_day = f"to plan all rows as one day, pass {choice.flag(date='')}"
    if "earliest" in dated:
        return
    if len(plain := [title for title in dates if _OF_A_RIDE.fullmatch(key(title))]) == 1:
        choice.found["date"] = plain[0]
    elif dates:
        raise choice.refusal(
            f"its times have no date, but {shown(dates[0])} holds dates; if those are the days "
            f"of travel, pass {choice.flag(date=dates[0])}, and {one_day}"
        )
    elif days and not dated:
        raise choice.refusal(
            f"its times have no date, but {shown(days[0])} names several days of the week; "
            f"give dates there and pass {choice.flag(date=days[0])}, or {one_day}"
        )
    elif dated and _OF_BOOKING.search(key(choice.found[dated[0]])):
        choice.note(
            f"each clock time was read as the first after {shown(choice.found[dated[0]])}; "
            "if rides are on other days, add a column called date."
        )


def _holds_dates(choice: ColumnChoice, title: str) -> bool:
    sample = choice.sample(title).head(50)
    if _has_clocks(choice, title) or not sample.str.contains(r"\d\D+\w+\D+\d|^20\d{6}$").any():
        return False
    found = parse_column(sample)
    is_date = found["wall"].fill_null(found["month_first"]).is_not_null()
    return 2 * (is_date & (found["form"] != int(Form.CLOCK))).sum() > len(sample)
