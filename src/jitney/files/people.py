"""Read riders and drivers from files, frames or lists into the model's frames."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.datetimes import resolving
from jitney.files.datetimes.clock_times import UNDATED
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import DAY, Form
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.places import NO_NAMES, PlaceNames
from jitney.files.schema import aliases, layout, persons, references, roles, titles
from jitney.files.schema.rows import RowReader
from jitney.files.values import shown
from jitney.model.fields import space_spec, specs_of
from jitney.model.people import Driver, Rider
from jitney.model.settings import Settings


@dataclass(frozen=True)
class People:
    frame: pl.DataFrame
    """A row for each of the input's, and each day of a daily shift. See `model.tables`."""
    zone: ZoneInfo | None
    """The zone of the input. None if it shows none and none is set; its times then count as UTC."""
    name: str
    notes: list[str]
    """Sentences for the user on how the input was read."""
    unused: pl.DataFrame
    """The user's own columns as they came, with a row for each of `frame`'s."""
    undated: bool = False
    """Whether the run has times but no date, so that its day of the week is made up."""

    @cached_property
    def own_columns(self) -> pl.DataFrame:
        """`unused` as text, such as phone numbers and notes. With no columns it has no rows."""
        return pl.DataFrame([cells.text(column) for column in self.unused])


def read_people(
    riders: Any, drivers: Any, settings: Settings, names: PlaceNames = NO_NAMES
) -> tuple[People, People | None]:
    """Read a run's tables together, so that one can settle the other's zone, day and dates.

    With neither `drivers` nor a fleet, the riders' table may hold both under a role column.
    """
    tables, shared = _tables(riders, drivers, settings)
    titles.check_mapping(tables, settings.columns)
    readers = [
        _reader(table, what, settings, names, shared=shared) for what, table in tables.items()
    ]
    times = [TimeColumns(r.table, r.columns, r.notes, r.specs, settings.time_unit) for r in readers]
    dateless = [int(Form.CLOCK), int(Form.NUMBER)]
    dated = any(own.has(~pl.col("form").is_in(dateless)) for own in times)
    zone = resolving.resolve(times, settings)
    undated = not dated and times[0].has((pl.col("wall") - UNDATED).abs() < 2 * DAY)
    frames, area = [], None
    for reader, own in zip(readers, times, strict=True):
        if own.rows is not None:
            reader.repeat(own.rows)
        area = reader.read_places(area, names)
        frames.append(reader.finish(own.instants))
        _refuse_if_all_bad(frames[-1], reader.table)
    if len(readers) == 2:
        frames = _with_persons(readers, frames, shared=shared)
        frames[0] = references.with_wheelchairs_from_needs(frames[0], frames[1], readers[0].notes)
    drivers_ids = frames[1]["id"] if len(frames) == 2 else None
    frames[0] = references.check_references(frames[0], drivers_ids, settings.fleet)
    spaces = sorted({name for frame in frames for name in frame.columns if space_spec(name)})
    people = []
    for frame, reader in zip(frames, readers, strict=True):
        absent = {name: pl.lit(None, pl.Int64) for name in spaces if name not in frame.columns}
        frame = frame.with_columns(**absent).select(pl.exclude(spaces), *spaces)
        # A daily shift that cannot be used is one bad row, not one for each day.
        kept = frame["problem"].is_null() | frame["line"].is_first_distinct()
        unused = pl.DataFrame([column.filter(kept) for column in reader.unused()])
        name = reader.table.name
        people.append(People(frame.filter(kept), zone, name, reader.notes, unused, undated))
    return people[0], people[1] if len(people) == 2 else None


def _tables(riders: Any, drivers: Any, settings: Settings) -> tuple[dict[str, InputTable], bool]:
    """The tables by what they hold, and whether they are one."""
    tables = {"riders": (asking := _table(riders, "riders", settings))}
    shared = drivers is None and settings.fleet is None
    if drivers is not None:
        tables["drivers"] = driving = _table(drivers, "drivers", settings)
        shared = (
            _is_same(riders, drivers) and asking.sheet == driving.sheet and len(asking.lines) > 0
        )
    role_of = {
        what: roles.role_column(table, titles.mapping_for(what, settings.columns))
        for what, table in tables.items()
    }
    if shared and (title := role_of["riders"]):
        asking, driving = roles.split(asking, title)
        counts = f"{len(asking.lines):,} who may ride and {len(driving.lines):,} who may drive"
        asking.notes.append(f"{asking.name}: {shown(title)} splits it into {counts}.")
        return {"riders": asking, "drivers": replace(driving, notes=[])}, True
    if shared and drivers is not None:
        if asking.sheet is not None:
            raise InputError(
                f"{asking.name}: the sheet {asking.sheet!r} would be both the riders and the "
                "drivers; name each, as in --sheet riders=Passengers --sheet drivers=Cars, or "
                "add a column called role, with drive, ride or either"
            )
        asking.notes.append(
            f"{asking.name} is both tables, so each row may ride or drive; to say which, add a "
            "column called role, with drive, ride or either."
        )
        return tables, True
    for what, title in role_of.items():
        tables[what].notes.extend(roles.contradiction(tables[what], title, what) if title else ())
    return tables, False


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        return os.path.samefile(os.path.expanduser(one), os.path.expanduser(other))
    return one is other


def _table(source: Any, what: str, settings: Settings) -> InputTable:
    known = titles.recogniser(aliases.OF_TABLE[what], titles.mapping_for(what, settings.columns))
    return read_table(source, what, encoding=settings.encoding, known=known, sheets=settings.sheet)


def _reader(
    table: InputTable, what: str, settings: Settings, names: PlaceNames, *, shared: bool
) -> RowReader:
    person = Rider if what == "riders" else Driver
    if not table.frame.width:  # An empty list has no columns to miss.
        return RowReader(person, table, {}, [], settings)
    mapping = titles.mapping_for(what, settings.columns)
    taken, notes = layout.take_columns(table, what, specs_of(person), mapping, names, shared=shared)
    if table.in_file and not table.frame.height:
        notes.append(f"{table.name} has a header but no rows.")
    return RowReader(person, table, taken, table.notes + notes, settings)


def _with_persons(
    readers: list[RowReader], frames: list[pl.DataFrame], *, shared: bool
) -> list[pl.DataFrame]:
    def both(name: str, known: tuple[str, ...], proof: bool) -> list[Any]:
        found = [reader.columns.get(name, reader.column_called(known)) for reader in readers]
        columns = [cells.filled(column) for column in found if column is not None]
        return [(*columns, proof)] if len(columns) == 2 else []

    lines = [frame["line"].cast(pl.String) for frame in frames]
    names = [(lines[0], lines[1], True)] if shared else []
    names += both("person", (), True) + both("id", (), False)
    for known in (aliases.PERSON_IDS, aliases.NAMES, aliases.EMAILS):
        names += both("", known, False)
    *found, unproven = persons.link(frames[0], frames[1], names)
    asking, notes = found[0], readers[0].notes
    if asking.count():
        notes.append(
            f"{asking.drop_nulls().n_unique():,} of the riders are drivers too, such as "
            f"{shown(frames[0]['id'].filter(asking.is_not_null())[0])}. Nobody rides with "
            "themselves, or drives and rides at once."
        )
    if named := [name for name in unproven if not name.isdecimal()]:
        notes.append(
            f"{shown(named[0])} is a rider and a driver, but at different places, so they count "
            "as two people. If they are one, give both tables a column called person."
        )
    return [frame.with_columns(person=own) for frame, own in zip(frames, found, strict=True)]


def _refuse_if_all_bad(frame: pl.DataFrame, table: InputTable) -> None:
    """A file in which every row is bad has one cause, which is better said at once."""
    if table.in_file and frame.height and not frame["problem"].null_count():
        problem = frame["problem"][0]
        if "swapped" in problem and "seats" in frame.columns:
            problem += ", or else the riders'"
        raise InputError(f"{table.place(0)}: {problem}. No row of the file can be used")
