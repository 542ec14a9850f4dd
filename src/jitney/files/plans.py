"""Read a plan: a run's stops.csv, or such a table that was made or edited by hand."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import polars as pl
from polars import col

from jitney.files import cells
from jitney.files.cells import Parsed
from jitney.files.datetimes import resolving, zones
from jitney.files.datetimes.clock_times import UNDATED
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import DAY, SECOND, Form
from jitney.files.datetimes.zone_rules import named_zone
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.schema import titles
from jitney.files.values import shown
from jitney.model.fields import expand, specs_of
from jitney.model.people import LAT, LON, Rider
from jitney.model.settings import Settings

_COLUMNS = {
    "driver": expand("{driver,vehicle,car,van}{,id}"),
    "rider": expand("{rider,passenger,booking,request,trip,client}{,id}"),
    "action": expand("action activity kind type stoptype"),
    "time": expand("time datetime when {planned,scheduled,stop}time"),
    "date": expand("date day"),
    "leg": expand("leg"),
    "lat": expand(LAT),
    "lon": expand(LON),
    "seconds": ("seconds",),
    "meters": ("meters",),
}
_ACTIONS = {
    "pickup": "pickup pick p pu board boarding collect on in",
    "dropoff": "dropoff drop d do alight alighting deliver delivery setdown off out",
    "via": "via depot end return",
    "break": "break rest lunch pause",
}
_ACTION_OF = {word: action for action, words in _ACTIONS.items() for word in words.split()}


@dataclass(frozen=True)
class PlanTable:
    name: str
    frame: pl.DataFrame
    """In the file's order: `line`, `driver`, `action`, `rider`, `leg`, `time`, `lat`, `lon`, and a
    `problem` in each row that cannot be used, such as one for a rider who is no longer booked.

    Ids are spelt as in the run's tables. A `leg` is numbered from 1 in each pickup and dropoff. The
    `time`, in seconds since 1970, and the coordinates are null where they were left out.
    `stated_driver`, `stated_rider`, `stated_seconds` and `stated_meters` are as the file has them.
    """
    notes: list[str]


def read_plan(
    source: Any,
    riders: pl.DataFrame,
    drivers: pl.DataFrame,
    settings: Settings,
    zone: tzinfo | None,
) -> PlanTable:
    """Read a table of stops, or the stops.csv in a folder, for the run of these two frames."""
    if isinstance(source, str | os.PathLike) and Path(source).expanduser().is_dir():
        source = Path(source, "stops.csv")
    known = titles.recogniser(_COLUMNS)
    table = read_table(source, "stops", encoding=settings.encoding, known=known)
    found = titles.find(table, _COLUMNS)
    if wanted := [name for name in ("driver", "rider") if name not in found]:
        raise titles.missing(
            table, wanted, "a plan needs driver and rider, and may have action and time"
        )
    blank = pl.repeat(None, len(table.lines), dtype=pl.String, eager=True)
    given = {name: table.frame[found[name]] if name in found else blank for name in _COLUMNS}
    notes = list(table.notes)
    if "time" not in found:
        unused = [title for title in table.frame.columns if re.search("(?i)time|pickup", title)]
        notes += [
            f"{table.name}: did not use {shown(t)}; call a stop's time 'time'." for t in unused
        ]
    read = {
        "driver": cells.each(
            cells.text(given["driver"]).forward_fill(), _finder(drivers), pl.String
        ),
        "action": cells.each(cells.filled(given["action"]), _action, pl.String),
        "rider": cells.each(cells.text(given["rider"]), _finder(riders), pl.String),
        "leg": cells.numbers(given["leg"]),
    }
    dates = given["date"] if "date" in found else None
    starts = _starts(read["rider"].values, read["driver"].values, riders)
    read["time"] = _times(table, given["time"], dates, starts, settings, zone)
    read |= {axis: cells.degrees(given[axis]) for axis in ("lat", "lon")}
    problems = [
        pl.format(
            f"{name} is '{{}}'; {{}}", cells.text(given[name]).forward_fill().str.head(60), remedies
        )
        for name, (_, remedies) in read.items()
        if remedies is not None
    ]
    frame = pl.DataFrame({"line": table.lines} | {name: own.values for name, own in read.items()})
    frame = frame.with_columns(
        *(
            cells.numbers(given[name]).values.alias(f"stated_{name}")
            for name in ("seconds", "meters")
        ),
        stated_driver=cells.text(given["driver"]).forward_fill(),
        stated_rider=cells.text(given["rider"]),
    )
    faults = blank if table.faults is None else table.faults
    return PlanTable(table.name, _completed(frame, pl.coalesce(faults, *problems)), notes)


def _completed(frame: pl.DataFrame, problem: pl.Expr) -> pl.DataFrame:
    """With no action, a driver's first row for a rider is the pickup, and the next the dropoff."""
    boards = pl.int_range(pl.len()).over("driver", "rider") % 2 == 0
    turn = pl.when(boards).then(pl.lit("pickup")).otherwise(pl.lit("dropoff"))
    frame = frame.with_columns(
        problem=problem,
        action=pl.coalesce("action", pl.when(col("rider").is_not_null()).then(turn)),
    )
    serves = col("action").is_in(["pickup", "dropoff"])
    lacking = {
        "it names no driver; fill that in": col("driver").is_null(),
        "it has no rider and no action; fill one in, or remove the row": col("action").is_null(),
        "it names no rider; fill that in": serves & col("rider").is_null(),
        "it has only one of lat and lon; give both": col("lat").is_null() ^ col("lon").is_null(),
    }
    problems = (pl.when(fault).then(pl.lit(text)) for text, fault in lacking.items())
    frame = frame.with_columns(
        problem=pl.coalesce("problem", *problems), rider=pl.when(serves).then("rider")
    )
    who = pl.when(col("problem").is_null()).then("rider")
    frame = frame.with_columns(who=who, ride=pl.int_range(pl.len()).over("driver", who, "action"))
    order = pl.struct(col("leg", "time", "line").first().over("driver", "who", "ride"))
    leg = col("order").rank("dense").over("who").cast(pl.Int64)
    frame = frame.with_columns(order=order)
    return frame.with_columns(leg=pl.when(col("who").is_not_null()).then(leg)).drop(
        "who", "ride", "order"
    )


def _action(text: str) -> str:
    if action := _ACTION_OF.get(titles.key(text)):
        return action
    raise ValueError(f"give one of {', '.join(_ACTIONS)}")


def _finder(people: pl.DataFrame) -> Callable[[str], str]:
    """Finds an id also in another case, or after a spreadsheet has dropped its leading zeros."""
    usable = set(people.filter(col("problem").is_null())["id"])
    problems = dict(people.select("id", "problem").drop_nulls().iter_rows())
    alike, parts = _by_spelling(usable), _parts(people)

    def find(text: str) -> str:
        if text in usable:
            return text
        if text in problems:
            raise ValueError(f"their own row cannot be used: {problems[text]}")
        if len(ids := alike.get(_spelling(text), [])) != 1:
            if names := parts.get(_spelling(text)):
                raise ValueError(f"that party is split over cars; name each part: {names}")
            raise ValueError("nobody in their table has this id")
        return ids[0]

    return find


def _parts(people: pl.DataFrame) -> dict[str, str]:
    """The parts of each party that was split, in words, by the spelling of its id."""
    if "part_of" not in people:
        return {}
    named = pl.format("{} (a party of {})", "id", "party").str.join(", ")
    parties = people.drop_nulls("part_of").group_by("part_of").agg(named)
    return {_spelling(party): names for party, names in parties.iter_rows()}


def _spelling(id: str) -> str:
    return id.replace("'", "").casefold().lstrip("0")


def _by_spelling(ids: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for id in ids:
        found.setdefault(_spelling(id), []).append(id)
    return found


def _starts(rider: pl.Series, driver: pl.Series, riders: pl.DataFrame) -> pl.Series:
    """A moment near each stop: when its rider travels, or else the rider of a stop beside it."""
    usable = riders.filter(col("problem").is_null())
    about = usable.select("id", pl.coalesce("earliest_arrival", "earliest"))
    near = col("rider").replace_strict(*about, default=None, return_dtype=pl.Int64)
    near = (
        near.forward_fill().backward_fill().over("driver").fill_null(usable["earliest"].min() or 0)
    )
    return pl.DataFrame({"rider": rider, "driver": driver}).select(near * SECOND).to_series()


def _times(
    table: InputTable,
    column: pl.Series,
    dates: pl.Series | None,
    near: pl.Series,
    settings: Settings,
    zone: tzinfo | None,
) -> Parsed:
    """A time with no date is on the day that puts it nearest to its rider's trip."""
    columns = {"earliest": column} if dates is None else {"earliest": column, "date": dates}
    times = TimeColumns(table, columns, [], specs_of(Rider), settings.time_unit)
    bare = (times.parsed["earliest"]["form"] == int(Form.CLOCK)) & (dates is None)
    name = getattr(zone, "key", None)
    resolving.resolve([times], replace(settings, timezone=name))
    instants, remedies = times.instants["earliest"]
    local = named_zone(name) if name else None
    walls, opens = zones.to_wall(instants, local), zones.to_wall(near, local) - DAY // 2
    bare |= walls.is_between(UNDATED, UNDATED + 2 * DAY) & (opens > UNDATED + 366 * DAY)
    dated, _ = zones.to_instants(opens + (walls - opens) % DAY, local)
    return Parsed(dated.zip_with(bare.fill_null(False), instants) // SECOND, remedies)
