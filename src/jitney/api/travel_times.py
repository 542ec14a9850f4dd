"""`travel_times`: how long trips take, as the engine would plan them."""

import logging
from typing import Any

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney._process import refuse_forked_polars
from jitney.api.running import Location
from jitney.dispatch.vetting import vet_riders
from jitney.files.config import load_settings
from jitney.files.trips import read_trips
from jitney.roads.spread import safe_factor
from jitney.simulation.loading import load_conditions, load_roads

_GOES_NOWHERE = "origin and (the )?destination are the same"


def travel_times(trips: Any, *, config: Location | None = None, **options: Any) -> pl.DataFrame:
    """How long each trip takes by the fastest way, in the traffic of its time.

    Args:
        trips: A table like that of riders. A trip leaves at its ``earliest`` or ``requested``,
            or else arrives at its ``latest``. Without traffic it needs no time.
        config: A TOML file of options.
        **options: Those of `match`, such as ``roads``, ``traffic``, ``spread`` and ``on_time``.

    Returns:
        A row for each trip, in order: ``id``, ``seconds``, ``meters``, and ``safe_seconds``, within
        which the share ``on_time`` of such trips end. Without ``on_time`` it equals ``seconds``.
        A row that cannot be used has nulls, and the logger ``jitney`` says why.

    Raises:
        InputError: The table or an option cannot be used.
    """
    refuse_forked_polars()
    settings, log = load_settings(config, options), logging.getLogger("jitney")
    table, timed = read_trips(trips, settings)
    traffic, spread, notes = load_conditions(settings, table.zone)
    if not timed and len(table.frame) and traffic.least_factor != traffic.greatest_factor:
        raise InputError(
            f"{table.name} has no times, but the traffic changes with the time; "
            "give a column called earliest, with the time of leaving"
        )
    for note in table.notes:
        log.info("%s", note)
    for note in notes:
        log.warning("%s", note)
    found = vet_riders(table.frame, load_roads(settings), settings).with_columns(
        usable=pl.col("problem").str.contains(_GOES_NOWHERE).fill_null(True),
        leaves=table.frame["earliest"],
    )
    if len(bad := found.filter(~pl.col("usable"))):
        first = bad.row(0, named=True)
        message = "%s: %d of its trips have no travel time. The first is %r: %s"
        log.warning(message, table.name, len(bad), first["id"], first["problem"])
    free, leaves, arrives = found.select("direct_seconds", "leaves", "latest").fill_null(0)
    seconds = np.where(
        found["leaves"].is_null().to_numpy(),
        arrives.to_numpy() - traffic.departures(arrives, free),
        traffic.arrivals(leaves, free) - leaves.to_numpy(),
    )
    safe = np.ceil(seconds * safe_factor(spread, settings.on_time, seconds)).astype(np.int64)
    times = found.with_columns(seconds=seconds, meters="direct_meters", safe_seconds=safe)
    return times.select("id", pl.when("usable").then(pl.col("seconds", "meters", "safe_seconds")))
