"""Read the places at which riders may change cars."""

from typing import Any

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.schema import aliases, coordinates, titles
from jitney.files.values import shown
from jitney.model.settings import Settings


def read_hubs(source: Any, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes, from a path, a frame, records or (lat, lon) pairs."""
    if isinstance(source, list | tuple | np.ndarray):
        source = [_record(hub) for hub in source]
        if not source:
            raise InputError("hubs is empty; give at least one, or leave the option out")
    mapping = titles.mapping_for("hubs", settings.columns)
    names = aliases.OF_TABLE["hubs"]
    known = titles.recogniser(names, mapping)
    table = read_table(
        source, "hubs", encoding=settings.encoding, known=known, sheets=settings.sheet
    )
    found = titles.find(table, names, mapping)
    if wanted := [name for name in names if name not in found]:
        raise titles.missing(table, wanted, f"name yours with --columns hubs.{wanted[0]}=NAME")
    table.refuse_faults()
    hubs = pl.DataFrame({ours: _degrees(table, title) for ours, title in found.items()})
    if not hubs.height:
        raise InputError(f"{table.name} has no hubs; give at least one, or leave the option out")
    centre = coordinates.middle(hubs["lat"], hubs["lon"])
    problems = hubs.select(coordinates.problem("lat", "lon", "place", centre)).to_series()
    if (row := cells.first(problems.is_not_null())) is not None:
        raise InputError(f"{table.place(row)}: {problems[row]}")
    return hubs["lat"].to_numpy(writable=True), hubs["lon"].to_numpy(writable=True)


def _record(hub: Any) -> Any:
    is_pair = type(hub) in (list, tuple, np.ndarray) and len(hub) == 2
    return {"lat": hub[0], "lon": hub[1]} if is_pair else hub


def _degrees(table: InputTable, title: str) -> pl.Series:
    found, remedies = cells.degrees(table.frame[title])
    if (row := cells.first(found.is_null())) is None:
        return found
    if remedies is None or remedies[row] is None:
        raise InputError(f"{table.place(row)}: {title} is empty; fill it, or remove the row")
    cell = shown(table.frame[title][row])
    raise InputError(f"{table.place(row)}: {title} is {cell}; {remedies[row]}")
