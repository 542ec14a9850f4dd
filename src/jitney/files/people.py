"""Read riders and drivers from files, frames or lists into the model's frames."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files.datetimes import resolving
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.schema import aliases, layout, titles
from jitney.files.schema.rows import RowReader
from jitney.model.people import Driver, Rider
from jitney.model.settings import Settings


@dataclass(frozen=True)
class People:
    frame: pl.DataFrame
    """One row for each of the input's, in the schema of `model.tables`."""
    zone: tzinfo | None
    """The zone of the input. None if it shows none and none is set; its times then count as UTC."""
    name: str
    notes: list[str]
    """Sentences for the user on how the input was read."""


def read_people(riders: Any, drivers: Any, settings: Settings) -> tuple[People, People | None]:
    """Read a run's tables together, so that one can settle the other's zone, day and dates."""
    sources = {"riders": riders} if drivers is None else {"riders": riders, "drivers": drivers}
    tables = {what: _table(source, what, settings) for what, source in sources.items()}
    titles.check_mapping(tables, settings.columns)
    readers = {what: _rows(table, what, settings) for what, table in tables.items()}
    times = [TimeColumns(r.table, r.columns, r.notes, r.specs) for r in readers.values()]
    zone = resolving.resolve(times, settings)
    loaded, centre = [], None
    for rows, own in zip(readers.values(), times, strict=True):
        centre = rows.read_places(centre)
        frame = rows.finish(own.instants, {"seats": settings.seats})
        _refuse_if_all_bad(frame, rows.table)
        loaded.append(People(frame, zone, rows.table.name, rows.notes))
    return loaded[0], None if drivers is None else loaded[1]


def _table(source: Any, what: str, settings: Settings) -> InputTable:
    known = titles.recogniser(aliases.OF_TABLE[what], titles.mapping_for(what, settings.columns))
    return read_table(source, what, encoding=settings.encoding, known=known)


def _rows(table: InputTable, what: str, settings: Settings) -> RowReader:
    person = Rider if what == "riders" else Driver
    if not table.frame.width:  # An empty list has no columns to miss.
        return RowReader(person, table, {}, [])
    taken, notes = layout.take_columns(table, what, titles.mapping_for(what, settings.columns))
    if table.in_file and not table.frame.height:
        notes.append(f"{table.name} has a header but no rows.")
    return RowReader(person, table, taken, table.notes + notes)


def _refuse_if_all_bad(frame: pl.DataFrame, table: InputTable) -> None:
    """A file in which every row is bad has one cause, which is better said at once."""
    if table.in_file and frame.height and not frame["problem"].null_count():
        problem = frame["problem"][0]
        if "swapped" in problem and "seats" in frame.columns:
            problem += ", or else the riders'"
        raise InputError(f"{table.place(0)}: {problem}. No row of the file can be used")
