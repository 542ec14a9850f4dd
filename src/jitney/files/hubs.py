"""Read the places at which riders may change cars."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.places import NO_NAMES, PlaceNames, address_column
from jitney.files.schema import aliases, coordinates, titles
from jitney.files.values import shown
from jitney.model.settings import Settings

_AXES = ("lat", "lon")


def read_hubs(
    source: Any, settings: Settings, places: PlaceNames = NO_NAMES
) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes, from a path, a frame, records, (lat, lon) pairs or addresses."""
    return read_points(source, settings, "hubs", places)[2:]


def read_points(
    source: Any, settings: Settings, what: str, places: PlaceNames
) -> tuple[InputTable, dict[str, str], np.ndarray, np.ndarray]:
    """The table of the option `what`, its titles for our columns, and its lat and lon."""
    if isinstance(source, list | tuple | np.ndarray):
        source = [_record(hub) for hub in source]
        if not source:
            raise InputError(f"{what} is empty; give at least one, or leave the option out")
    mapping = titles.mapping_for(what, settings.columns)
    names = aliases.OF_TABLE[what]
    known = titles.recogniser(names, mapping)
    table = read_table(source, what, encoding=settings.encoding, known=known, sheets=settings.sheet)
    found = titles.find(table, names, mapping)
    addresses = address_column(table, found)
    if addresses is not None and (places or not found.keys() & {"lat", "lon"}):
        table = _with_points(table, found, addresses, places)
    if wanted := [name for name in _AXES if name not in found]:
        raise titles.missing(table, wanted, f"name yours with --columns {what}.{wanted[0]}=NAME")
    table.refuse_faults()
    hubs = pl.DataFrame({axis: _degrees(table, found[axis]) for axis in _AXES})
    if not hubs.height:
        noun = what.replace("_", " ")
        raise InputError(f"{table.name} has no {noun}; give at least one, or leave the option out")
    centre = coordinates.middle(hubs["lat"], hubs["lon"])
    problems = hubs.select(coordinates.problem("lat", "lon", "place", centre)).to_series()
    if (row := cells.first(problems.is_not_null())) is not None:
        raise InputError(f"{table.place(row)}: {problems[row]}")
    return table, found, hubs["lat"].to_numpy(writable=True), hubs["lon"].to_numpy(writable=True)


def _with_points(
    table: InputTable, found: dict[str, str], addresses: pl.Series, places: PlaceNames
) -> InputTable:
    """The coordinates of its address fill a row that has none. `found` gains their columns."""
    empty = pl.repeat(None, len(addresses), dtype=pl.String, eager=True)
    lat, lon = (
        cells.filled(table.frame[found[axis]]) if axis in found else empty for axis in _AXES
    )
    rows = (lat.is_null() & lon.is_null() & addresses.is_not_null()).arg_true()
    if rows.is_empty() and found.keys() >= set(_AXES):
        return table
    lat, lon = lat.clone(), lon.clone()
    for row, place in zip(rows, places.look_up(addresses.gather(rows).to_list()), strict=True):
        if place.problem or place.lat is None:
            problem = place.problem or "which has no coordinates; give them"
            raise InputError(
                f"{table.place(row)}: {addresses.name} is {shown(addresses[row])}, {problem}"
            )
        lat[row], lon[row] = f"{place.lat:.7f}", f"{place.lon:.7f}"
    columns = (lat.alias(found.setdefault("lat", "lat")), lon.alias(found.setdefault("lon", "lon")))
    return replace(table, frame=table.frame.with_columns(columns))


def _record(hub: Any) -> Any:
    if isinstance(hub, str):
        return {"address": hub}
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
