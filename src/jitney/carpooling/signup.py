"""Reads a sign-up sheet. Places, times and preferences are read as those of any driver are."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl
from polars import col

from jitney._errors import InputError
from jitney.carpooling import answers, columns, names
from jitney.carpooling.columns import ENDS, OF_DRIVERS, OF_RIDERS
from jitney.carpooling.dates import with_dates
from jitney.carpooling.options import CarpoolSettings
from jitney.files import cells, values
from jitney.files.datetimes import resolving, zones
from jitney.files.datetimes.clock_times import AS_ONE_RUN
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import REMEDY, SECOND
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.places import PlaceNames
from jitney.files.schema import place_columns, titles
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.points import point_in
from jitney.files.schema.rows import RowReader
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.people import Driver
from jitney.model.settings import Settings
from jitney.report.words import count

_TIMES = {"arrive_by": "earliest", "leave_at": "latest"}
_MOST_MINUTES = 90
_NEEDS_A_MAP = (
    "To look addresses up, add --roads with an OpenStreetMap file of your region, as in "
    "--roads region.osm.pbf; download.geofabrik.de has one for each. Or give coordinates, or "
    "a table of each place's id, lat and lon as --places"
)
_NO_ROLE = "it does not say whether they drive; write drive, ride or either"
_OUR_WORDS = {
    REMEDY: "give a time such as 08:30",
    "latest is before earliest, so it would arrive before it leaves": (
        "they leave work before they arrive; write an afternoon's time as 17:00 or 5:00 pm"
    ),
    "its shift has no length; for a whole day, write 00:00 to 24:00": (
        "they leave work when they arrive; correct one of the two times"
    ),
    "has no coordinates; give origin_lat and origin_lon, or origin": "is not given; fill it in",
    "has no coordinates; give destination_lat and destination_lon, or destination": (
        "is not given; fill it in, or add --work"
    ),
}


@dataclass(frozen=True)
class SignUps:
    name: str
    frame: pl.DataFrame
    """A row for each of the sheet's, in the drivers' schema with home as the origin, and with:

    - `name`, `email`, `phone`, `role` and `alone`
    - `arrive_by`, `leave_at`: seconds on the clock since the day began; `leave_at` may be over 24 h
    - `dates`: the days on which the row counts, since 1970
    """
    own_columns: pl.DataFrame
    """The sheet's unused columns, as text."""
    zone: ZoneInfo | None
    notes: list[str]


def read_signups(
    source: Any, settings: CarpoolSettings, engine: Settings, places: PlaceNames
) -> SignUps:
    known = partial(columns.recognises, columns.mapping_of(settings))
    sheets = {"people": (settings.sheet or {}).get("riders", "")}
    table = read_table(source, "people", encoding=settings.encoding, known=known, sheets=sheets)
    if not table.frame.height:
        raise InputError(f"{table.name} has no people; give a row for each")
    choice = columns.choose(table, settings)
    roles = _roles(choice)
    taken = _places(choice, settings, places) | _times(choice, settings)
    taken |= _terms(choice, settings, roles)
    reader = RowReader(Driver, table, taken | {"id": table.lines}, [], engine)
    times = TimeColumns(table, taken, reader.notes, reader.specs, settings.time_unit)
    zone = resolving.resolve([times], engine)
    reader.read_places(None, places)
    frame = reader.finish(times.instants)
    walls = {
        ours: zones.to_wall(frame[name] * SECOND, zone) // SECOND for ours, name in _TIMES.items()
    }
    alone = _read(choice, "alone", values.switch, pl.Boolean)
    days = _days(choice, settings)
    frame = frame.with_columns(
        **walls,
        role=roles.values,
        alone=alone.values.fill_null(False),
        days=days.values,
        max_detour=col("max_detour").fill_null(settings.max_detour),
    ).with_columns(
        problem=pl.coalesce(
            in_our_words(frame["problem"]), _gaps(), roles.remedies, alone.remedies, days.remedies
        )
    )
    no_role = pl.when(col("role").is_null()).then(pl.lit(_NO_ROLE))
    frame = frame.with_columns(problem=pl.coalesce("problem", no_role))
    frame = with_dates(frame, settings, choice)
    frame = names.with_ids(frame, choice)
    refuse_if_all_bad(frame, table.name)
    names.note_doubts(frame, choice)
    notes = [_reworded(note) for note in reader.notes if AS_ONE_RUN not in note]
    own = pl.DataFrame([cells.text(table.frame[title]) for title in choice.unused()])
    notes = [*table.notes, *_describe(choice, settings), *choice.notes, *notes]
    return SignUps(table.name, frame, own, zone, notes)


def in_our_words(problems: pl.Series) -> pl.Series:
    return cells.each(problems, _reworded, pl.String).values


def _reworded(text: str) -> str:
    """What is said of a driver's origin and destination, said of a home and a workplace."""
    for theirs, ours in _OUR_WORDS.items():
        text = text.replace(theirs, ours)
    for ours, end in ENDS.items():
        text = re.sub(rf"(^|; |\bits |\bthe ){end}(?=s?\b|_)", rf"\1{ours}", text)
    return re.sub(r"\b(its|the) work(?=s?\b)", r"\1 workplace", text)


def refuse_if_all_bad(frame: pl.DataFrame, name: str) -> None:
    if not frame["problem"].null_count():
        line, problem = frame.select("line", "problem").row(0)
        raise InputError(f"{name}, line {line}: {problem}. No row can be used")


def _text(choice: ColumnChoice, ours: str, default: str | None = None) -> pl.Series:
    """A column's answers under its own title, with an option's value in the gaps."""
    title, height = choice.found.get(ours), choice.table.frame.height
    if title is None:
        return pl.Series(f"--{ours.replace('_', '-')}", [default] * height, pl.String)
    text = cells.filled(choice.table.frame[title])
    return text if default is None else text.fill_null(default)


def _read(
    choice: ColumnChoice, ours: str, read: Any, dtype: Any, default: str | None = None
) -> cells.Parsed:
    """The values, and whole sentences in place of remedies."""
    text = _text(choice, ours, default)
    found, remedies = cells.each(text, read, dtype)
    if remedies is None:
        return cells.Parsed(found, pl.Series([None] * len(text), dtype=pl.String))
    return cells.Parsed(found, f"{text.name} is '" + text.str.head(60) + "'; " + remedies)


def _roles(choice: ColumnChoice) -> cells.Parsed:
    """With no answer, whoever offers seats can do either, and whoever offers none rides."""
    title = choice.found.get("role", "")
    roles, problems = _read(choice, "role", partial(answers.role, question=title), pl.String)
    text = _text(choice, "role")
    read = pl.DataFrame({"text": text, "role": roles}).drop_nulls().unique(maintain_order=True)
    if said := [f"{shown(t)} as {role}" for t, role in read.rows() if t.casefold() != role]:
        more = f", and {len(said) - 8} more as commutes.csv shows" * (len(said) > 8)
        choice.note(f"read {', '.join(said[:8])}{more}.")
    seats = cells.each(_text(choice, "seats"), answers.seats, pl.String).values
    offers = pl.lit(seats.cast(pl.Float64, strict=False)) > 0
    guess = pl.when(offers).then(pl.lit(answers.EITHER)).when(~offers).then(pl.lit(answers.RIDE))
    usual, who = (
        (answers.RIDE, "those with seats") if seats.count() else (answers.EITHER, "everyone")
    )
    if not title:
        choice.note(f"with no column called role, {who} can either drive or ride.")
    guessed = guess.otherwise(pl.lit(None if title else usual, pl.String))
    found = text.to_frame().select(pl.when(text.is_null()).then(guessed).otherwise(roles))
    return cells.Parsed(found.to_series(), problems)


def _places(choice: ColumnChoice, settings: CarpoolSettings, places: PlaceNames) -> dict[str, Any]:
    frame, given, found = choice.table.frame, {}, {}
    for ours, end in ENDS.items():
        text = _text(choice, ours)
        halves = [choice.found.get(f"{ours}_{axis}") for axis in ("lat", "lon")]
        absent = text.is_null()
        if halves[0] and halves[1]:
            for axis, title in zip(("lat", "lon"), filter(None, halves), strict=True):
                given[title], found[f"{end}_{axis}"] = frame[title], title
                absent &= cells.filled(frame[title]).is_null()
        if ours == "work" and settings.work:
            text = text.set(absent, settings.work) if absent.any() else text
        if f"{end}_lat" not in found:
            found[end] = end
            sample = text.drop_nulls().head(500)
            if not places and not any(map(point_in, sample)):
                example = f", such as {shown(sample[0])}" if len(sample) else ""
                raise choice.refusal(
                    f"{shown(text.name)} has no coordinates{example}. {_NEEDS_A_MAP}"
                )
        given[end] = text
        for part in columns.PARTS:
            if other := choice.found.get(f"{ours}_{part}"):
                given[other], found[f"{end}_{part}"] = frame[other], other
    ends = InputTable(choice.table.name, pl.DataFrame(given), choice.table.lines)
    mapping = {name: title for name, title in found.items() if name in ENDS.values()}
    inner = ColumnChoice(ends, "riders", mapping, found, choice.notes)
    points = place_columns.take_places(inner, places)
    return {ours: ends.frame[title] for ours, title in inner.found.items()} | points


def _times(choice: ColumnChoice, settings: CarpoolSettings) -> dict[str, pl.Series]:
    frame, taken = choice.table.frame, {}
    for ours, name in (*_TIMES.items(), ("date", "date")):
        if default := getattr(settings, ours, None):
            taken[name] = _text(choice, ours, default)
        elif ours in choice.found:
            taken[name] = frame[choice.found[ours]]
    if (title := choice.found.get("arrive_by")) and title == choice.found.get("leave_at"):
        for group, name in enumerate(_TIMES.values(), 1):
            text = cells.text(taken[name])
            time = text.str.extract(answers.HOURS, group).str.replace(r"^(\d+)$", "$1:00")
            taken[name] = time.fill_null(text)
    for name in _TIMES.values():
        if name in taken and taken[name].dtype == pl.String and not settings.time_unit:
            taken[name] = _with_colons(taken[name])
    return taken


def _with_colons(times: pl.Series) -> pl.Series:
    """8.30 is half past eight, unless another answer such as 8.5 or 8.75 counts in hours."""
    if times.str.contains(r"^\s*\d+\.(\d|[6-9]\d|\d{3,})\s*$").any():
        return times
    return times.str.replace(r"^\s*(0?[1-9]|1\d|2[0-3])\.([0-5]\d)\s*$", "$1:$2")


def _terms(
    choice: ColumnChoice, settings: CarpoolSettings, roles: cells.Parsed
) -> dict[str, pl.Series]:
    """Seats and preferences. What someone with no car says of seats does not matter."""
    names = (name for name in (*OF_RIDERS, *OF_DRIVERS) if name in choice.found)
    taken = {name: choice.table.frame[choice.found[name]] for name in names if name != "alone"}
    unit = "m" if "max_detour" in taken and _is_in_minutes(choice, settings) else ""
    for name, read in (
        ("seats", answers.seats),
        ("max_detour", partial(answers.detour, unit=unit)),
    ):
        if name in taken and (taken[name].dtype == pl.String or (unit and name == "max_detour")):
            found = cells.each(cells.text(taken[name]), read, pl.String).values
            taken[name] = found.alias(taken[name].name)
    if "seats" in taken:
        seats = cells.text(taken["seats"]).set(roles.values.eq_missing(answers.RIDE), None)
        if re.search(r"(?i)(?<!not )\b(incl\w*\.?|counting) (you|the driver|driver)", seats.name):
            choice.note(f"{shown(seats.name)} counts the driver, so each car takes one fewer.")
            fewer = (seats.cast(pl.Int64, strict=False) - 1).clip(0).cast(pl.String)
            seats = fewer.fill_null(seats)
        taken["seats"] = seats
    return taken


def _is_in_minutes(choice: ColumnChoice, settings: CarpoolSettings) -> bool:
    """A bare number is seconds under Jitney's own title, but people answer in minutes."""
    title = choice.found["max_detour"]
    most = choice.sample(title).cast(pl.Float64, strict=False).max()
    if not isinstance(most, float) or settings.time_unit or title == "max_detour":
        return False
    if re.search(r"(?i)\bmin(ute)?s?\b", title):
        return True
    if most > _MOST_MINUTES or re.search(r"(?i)(\b|_)(s|sec\w*|h|hours?)\)?$|seconds", title):
        return False
    choice.note(f"read the numbers under {shown(title)} as minutes.")
    return True


def _days_less_those_at_home(choice: ColumnChoice, usual: str) -> cells.Parsed:
    def left(text: str) -> list[int]:
        if days := sorted({*answers.days(usual)} - {*answers.days_at_home(text)}):
            return days
        raise ValueError("that leaves no day on which to travel")

    choice.note(f"people travel on {usual}, less the days under {shown(choice.found['days'])}.")
    return _read(choice, "days", left, pl.List(pl.Int64), "none")


def _days(choice: ColumnChoice, settings: CarpoolSettings) -> cells.Parsed:
    if columns.asks_days_at_home(choice.found.get("days", "")):
        return _days_less_those_at_home(choice, settings.days or "mon-fri")
    if "days" in choice.found or not (grid := columns.day_columns(choice)):
        return _read(choice, "days", answers.days, pl.List(pl.Int64), settings.days)
    ticks = []
    for title, (day,) in grid.items():
        text = cells.filled(choice.table.frame[title]).str.to_lowercase()
        stays = r"^(no?|false|0|off|remote|wfh)\b|\bhome\b"
        ticks.append(pl.when(~pl.lit(text).str.contains(stays)).then(pl.lit(day, pl.Int64)))
        choice.found[f"day {day + 1}"] = title
    found = choice.table.frame.select(pl.concat_list(ticks).list.drop_nulls()).to_series()
    none = pl.when(pl.lit(found).list.len() == 0).then(pl.lit("no day is ticked; tick one"))
    return cells.Parsed(found, pl.select(none).to_series())


def _gaps() -> pl.Expr:
    no_work = col("destination_lat").is_null() & col("destination_node").is_null()
    gaps = {
        "its workplace is not given; fill it in, or add --work": no_work,
        "arrive_by is not given; fill it in, or add --arrive-by": col("arrive_by").is_null(),
        "leave_at is not given; fill it in, or add --leave-at": col("leave_at").is_null(),
    }
    return pl.coalesce(pl.when(gap).then(pl.lit(text)) for text, gap in gaps.items())


def _describe(choice: ColumnChoice, settings: CarpoolSettings) -> list[str]:
    name, found, notes = choice.table.name, choice.found, []
    if taken := [f"{shown(t)} as {ours}" for ours, t in found.items() if key(t) != key(ours)]:
        notes.append(f"{name}: took {', '.join(taken)}.")
    if unused := columns.left_over(choice):
        notes.append(
            f"{name}: did not use {titles.listed(unused, 12)}. To use one, name it, as in "
            f"{columns.flag('seats' if 'seats' not in found else 'tags', 'ITS TITLE')}."
        )
    for ours, seconds in (("flex", settings.flex), ("max_detour", settings.max_detour)):
        if 0 < seconds < 60:
            notes.append(f"{ours} is {seconds} seconds; for minutes, write {seconds}m.")
    assumed = {
        "seats": f"each car takes {count(settings.seats, 'rider')}",
        "max_detour": f"each trip may take {settings.max_detour / 60:g} minutes longer",
    }
    for ours, what in assumed.items():
        if ours not in {*found, *choice.mapping} and (likely := columns.guesses(choice, ours)):
            notes.append(
                f"{name}: no column was recognised for {ours}, so {what}. "
                f"If it is {shown(likely[0])}, add {columns.flag(ours, likely[0])}."
            )
    return notes
