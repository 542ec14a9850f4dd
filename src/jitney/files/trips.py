"""Read trips: those to be timed, and recorded ones with the time that they really took.

Both go through the riders' reader, less the columns that say nothing of where and when.
"""

import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.people import People, read_people
from jitney.files.places import NO_NAMES, PlaceNames
from jitney.files.schema import aliases, titles
from jitney.files.traffic import refuse_days_without_date
from jitney.files.values import shown
from jitney.model.fields import expand
from jitney.model.settings import Settings, duration

_RIDERS = aliases.OF_TABLE["riders"]
_TIMES = ("requested", "earliest", "latest")
_ACTUAL = "{actual,recorded,real}"
_RECORDED = {
    "start": (
        *expand(_ACTUAL + "{pickup,start,departure}{,time} pickedup{,at}"),
        *(alias for alias in aliases.PICKUP_TIMES if alias not in ("timestamp", "time")),
        *expand("pickup start started departed depart{,ure}{,time} timestamp time"),
        *_RIDERS["earliest"],
        *_RIDERS["requested"],
    ),
    "end": (
        *expand(_ACTUAL + "{dropoff,end,arrival}{,time} droppedoff{,at} stoptime"),
        *aliases.RECORDED_DROPOFFS,
        *expand("dropoff end ended arrived arrivedat arrival finish finishtime"),
    ),
    "seconds": expand(
        "{,trip,ride,actual,real}{seconds,minutes} "
        "{duration,tripduration,rideduration,triptime,traveltime}{,in}"
        "{,s,sec,secs,seconds,min,mins,minutes,ms,millis,milliseconds}"
    ),
}
_SHARED = expand("pooled sharedmatchflag sharedtripmatch")
_STOPS = ("driver", "time", "lat", "lon")
_KNOWN = {**_RIDERS, **_RECORDED, "stops": _STOPS}


def read_trips(source: Any, settings: Settings, names: PlaceNames) -> tuple[People, bool]:
    """Trips as riders; and whether the table gives them times. If not, they leave at 0."""
    mapping = titles.mapping_for("riders", settings.columns)
    table = _only(_table(source, settings, _RIDERS), ("id", *_TIMES), mapping.values())
    times = [*aliases.PICKUP_TIMES, *_RIDERS["date"], *(a for t in _TIMES for a in _RIDERS[t])]
    named = [title for title in table.frame.columns if titles.key(title) in times]
    timed = any(table.frame[title].count() for title in named) or bool(mapping.keys() & _TIMES)
    if not timed and table.frame.width:
        frame = table.frame.drop(named).with_columns(earliest=pl.lit("2000-01-01 00:00"))
        table = replace(table, frame=frame)
    trips = _as_riders(table, mapping, settings, names)
    if trips.undated:
        refuse_days_without_date(trips.name, settings)
    return trips, timed


def read_recorded(source: Any, settings: Settings, names: PlaceNames = NO_NAMES) -> People:
    """Trips that began at `earliest` and took `seconds`. `shared` ones did not go directly."""
    given = {
        k.strip().lower().removeprefix("trips."): v for k, v in (settings.columns or {}).items()
    }
    own = {name: given.pop(name) for name in _RECORDED if name in given}
    mapping = titles.mapping_for("riders", given)
    if isinstance(source, str | Path) and (folder := Path(source).expanduser()).is_dir():
        source, settings = _stops_in(folder), _with_times_of(folder, settings)
    table = _table(source, settings, _KNOWN)
    if not table.frame.height:
        raise InputError(f"{table.name} has no rows; give trips with their places and times")
    table, stood = _between_stops(table)
    found = _find_times(table, own)
    mapping |= {"earliest": found["start"], "latest": found.get("end", ""), "requested": ""}
    trips = _as_riders(_only(table, (), mapping.values()), mapping, settings, names)
    # The riders' reader speaks of riders' columns.
    notes = [note for note in trips.notes if not re.search(": (took '|did not use|rows w)", note)]
    seconds = trips.frame["latest"] - trips.frame["earliest"]
    coarse = (seconds % 60 == 0).sum() >= 0.9 * seconds.count()
    if "seconds" in found and (coarse or "seconds" in own):
        seconds = _durations(table, found["seconds"], seconds, settings.time_unit, notes)
        found.pop("end", None)
    else:
        found.pop("seconds", None)
        if seconds.count() > 20 and (seconds % 300 == 0).sum() >= 0.9 * seconds.count():
            notes.append(
                f"{table.name}: its times are rounded to 5 minutes or more, so the spread will be "
                "too wide; if a column has the durations, pass --columns seconds=NAME."
            )
    taken = " and ".join(f"{shown(title)} as the {name}" for name, title in found.items())
    seconds -= stood * settings.stop_time + settings.park_time
    frame = trips.frame.with_columns(seconds=seconds, shared=_shared(table))
    return replace(trips, frame=frame, notes=[*notes, f"{table.name}: took {taken} of each trip."])


def _table(source: Any, settings: Settings, names: aliases.Aliases) -> InputTable:
    known = titles.recogniser(names, settings.columns)
    sheets = dict(zip(["trips"], (settings.sheet or {}).values(), strict=False))
    return read_table(source, "trips", encoding=settings.encoding, known=known, sheets=sheets)


def _only(table: InputTable, fields: Collection[str], mapped: Collection[str]) -> InputTable:
    """Without the columns of any rider's field but these, the places and the date."""
    kept = [n for n in _RIDERS if n in (*fields, "date") or n.startswith(("origin", "destination"))]
    others = {alias for name in _RIDERS if name not in kept for alias in _RIDERS[name]}
    others -= {*map(titles.key, mapped), *(alias for name in kept for alias in _RIDERS[name])}
    unwanted = [t for t in table.frame.columns if titles.key(t) in others or t.startswith("space_")]
    return replace(table, frame=table.frame.drop(unwanted))


def _as_riders(
    table: InputTable, mapping: Mapping[str, str], settings: Settings, names: PlaceNames
) -> People:
    return read_people(table, None, replace(settings, columns=mapping, fleet=1), names)[0]


def _stops_in(folder: Path) -> Path:
    for name in ("stops.csv", "events.csv", "riders.csv"):
        if (folder / name).is_file():
            return folder / name
    raise InputError(f"{folder} has no stops.csv; give a run's folder, or a table of trips")


def _with_times_of(folder: Path, settings: Settings) -> Settings:
    """With the times that a run's cars spent at stops, unless others are given."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        run = json.loads((folder / "summary.json").read_bytes())["options"]
        stop_time = settings.stop_time or run.get("stop_time")
        return replace(
            settings, stop_time=stop_time, park_time=settings.park_time or run.get("park_time")
        )
    return settings


def _between_stops(table: InputTable) -> tuple[InputTable, Any]:
    """A log of stops as trips, and whether the car first stood at each one's start.

    Only a drive to a dropoff is sure to be driven at once, and with no wait at its end.
    """
    action = titles.first_of(table.frame.columns, ("action", "kind"))
    if action is None or not set(_STOPS) <= set(table.frame.columns):
        return table, 1
    stops = table.frame.select(*_STOPS, action=action, line=table.lines).filter(
        pl.col("action").cast(pl.String).is_in(["pickup", "dropoff", "via"])
    )
    before = pl.col("time", "lat", "lon", "action").shift().over("driver").name.prefix("from_")
    drives = stops.with_columns(before).filter(
        pl.col("from_action").is_not_null(), action="dropoff"
    )
    if not drives.height:
        raise InputError(f"{table.name} has no drive to a dropoff; give a log with finished rides")
    frame = drives.select(
        start="from_time",
        end="time",
        origin_lat="from_lat",
        origin_lon="from_lon",
        destination_lat="lat",
        destination_lon="lon",
    )
    stood = (drives["from_action"] != "via").cast(pl.Int64)
    return replace(table, frame=frame, lines=drives["line"], faults=None), stood


def _find_times(table: InputTable, own: Mapping[str, str]) -> dict[str, str]:
    """The titles of the start, and of the end or the duration or both."""
    columns, found = table.frame.columns, {}
    for name, known in _RECORDED.items():
        if name in own:
            title = titles.first_of(columns, [titles.key(own[name])])
            if own[name] and title is None:
                raise InputError(
                    f"columns maps {name} to {shown(own[name])}, but {table.name} has no such "
                    f"column; use one of {titles.listed(columns, 30)}"
                )
        else:
            title = titles.first_of([t for t in columns if _may_be_times(table.frame[t])], known)
        if title:
            found[name] = title
    if "start" not in found or len(found) < 2:
        name, other = ("end", " or seconds=NAME") if "start" in found else ("start", "")
        raise InputError(
            f"{table.name} has no column for the real {name} of each trip; name yours, as in "
            f"--columns {name}=NAME{other}. Its columns are {titles.listed(columns, 30)}"
        )
    return found


def _may_be_times(column: pl.Series) -> bool:
    """`pickup` may as well be a point or an address."""
    sample = cells.filled(column.drop_nulls().head(200))
    return 2 * sample.str.contains(r"\d[:h]\d\d|^[\d.,]+ ?\w{0,7}$").sum() > sample.count()


def _durations(
    table: InputTable, title: str, rough: pl.Series, unit: str | None, notes: list[str]
) -> pl.Series:
    """Seconds. The unit of plain numbers is the title's or the option's, or else what fits."""
    column = table.frame[title]
    if column.dtype == pl.Duration:
        return column.dt.total_seconds()
    numbers = cells.numbers(column, table.separator).values
    text = cells.filled(column).set(numbers.is_not_null(), None)
    usual: Any = rough.median() or 600
    written = _written(table, text, usual, notes)
    if not numbers.count() and not written.count() and text.count():
        row = cells.first(text.is_not_null()) or 0
        raise InputError(
            f"{table.place(row)}: {title} is {shown(text[row])}; "
            "give a duration such as 213, 213s or 0:03:33"
        )
    if re.search(r"millis|[\W_]ms\W*$", title.lower()):
        return (numbers / 1000).round().cast(pl.Int64, strict=False).fill_null(written)
    stated = re.search(r"min|sec", titles.key(title))
    size = {"s": 1, "m": 60, "h": 3600}.get(stated[0][0] if stated else (unit or "?")[0])
    if size is None:
        middle: Any = numbers.median() or 0
        size = 60 if 0 < middle * 8 < usual else 1
        if size == 60:
            notes.append(f"{table.name}: read {shown(title)} as minutes; else set --time-unit.")
    return (numbers * size).round().cast(pl.Int64, strict=False).fill_null(written)


def _written(table: InputTable, text: pl.Series, usual: float, notes: list[str]) -> pl.Series:
    """Seconds. 3:33 is in the unit of the title, or else hours and minutes unless far too long."""
    seconds = cells.each(text, _seconds, pl.Int64).values
    parts = text.str.extract_groups(r"^([0-9]{1,4}):([0-5][0-9])$").struct.unnest().cast(pl.Int64)
    short = parts["1"] * 60 + parts["2"]
    if (row := cells.first(short.is_not_null())) is None:
        return seconds
    middle: Any = short.median()
    stated = re.search(r"h:mm|m:ss", text.name.lower())
    hours = stated[0] == "h:mm" if stated else middle * 60 < 8 * usual
    notes.append(
        f"{table.place(row)}: read {text.name} {shown(text[row])} as "
        f"{'hours and minutes' if hours else 'minutes and seconds'}; to be sure, write h:mm:ss."
    )
    return seconds.fill_null(short * (60 if hours else 1))


def _seconds(text: str) -> int:
    if clock := re.fullmatch(r"(?:0 days )?(\d+):([0-5]\d):([0-5]\d)(?:\.\d+)?", text):
        return duration(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3]))
    return duration(text)


def _shared(table: InputTable) -> pl.Series:
    shared = pl.repeat(False, table.frame.height, eager=True)
    for column in table.frame:
        if titles.key(column.name) in _SHARED:
            shared |= cells.text(column).str.contains(r"(?i)^(y|yes|t|true|1)$").fill_null(False)
        elif titles.key(column.name) in ("legs", "tripspooled"):
            shared |= (cells.numbers(column).values > 1).fill_null(False)
    return shared
