"""Read the places at which riders may change cars."""

from typing import Any

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.files import columns, places
from jitney.files.numeric import first, read_points
from jitney.model.settings import Settings


def read_hubs(source: Any, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes, from a path, a frame, records or (lat, lon) pairs."""
    if isinstance(source, list | tuple | np.ndarray):
        source = [_record(hub) for hub in source]
        if not source:
            raise InputError("hubs is empty; give at least one, or leave the option out")
    mapping = columns.mapping_for("hubs", settings.columns)
    hubs, table = read_points(source, "hubs", settings.encoding, mapping)
    if not hubs.height:
        raise InputError(f"{table.name} has no hubs; give at least one, or leave the option out")
    centre = places.middle(hubs["lat"], hubs["lon"])
    faults = places.faults(pl.col("lat"), pl.col("lon"), "place", centre)
    problems = hubs.select(pl.coalesce(pl.when(c).then(text) for c, text in faults)).to_series()
    if (row := first(problems.is_not_null())) is not None:
        raise InputError(f"{table.place(row)}: {problems[row]}")
    return hubs["lat"].to_numpy(writable=True), hubs["lon"].to_numpy(writable=True)


def _record(hub: Any) -> Any:
    is_pair = type(hub) in (list, tuple, np.ndarray) and len(hub) == 2
    return {"lat": hub[0], "lon": hub[1]} if is_pair else hub
