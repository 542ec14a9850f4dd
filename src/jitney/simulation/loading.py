"""Gathers what a run starts from: the roads, and riders and drivers vetted against them."""

from collections.abc import Callable
from datetime import tzinfo
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney._process import memory_left
from jitney.dispatch.given_stops import read_meeting_points
from jitney.dispatch.named_places import place_names
from jitney.dispatch.parties import split_parties
from jitney.dispatch.service_area import hold_to_area, in_area
from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.files.calibration import read_calibration, roads_behind, traffic_file, zone_notes
from jitney.files.graph import read_graph_table
from jitney.files.hubs import read_hubs
from jitney.files.people import read_people
from jitney.files.service_area import read_service_area
from jitney.files.traffic import read_traffic, refuse_days_without_date
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA
from jitney.pricing.flat_fares import flat_fare_notes
from jitney.results.inputs import Inputs, opening, usable
from jitney.results.own_columns import NO_COLUMNS, OwnColumns
from jitney.roads.base import Roads
from jitney.roads.sources import open_roads
from jitney.roads.traffic import NO_TRAFFIC, Traffic, weekly

_CAR_BYTES = 2000  # Well under what a run takes for each car.


def load_roads(settings: Settings) -> Roads:
    """The travel times that the settings name, with any meeting points."""
    source, factors = roads_behind(settings)
    roads = open_roads(source, partial(read_graph_table, encoding=settings.encoding), factors)
    if settings.meeting_points is not None:
        names = place_names(settings, lambda: roads)
        roads.given_stops = read_meeting_points(settings, roads, names)
    return roads


class Conditions(NamedTuple):
    """How real drives differ from the roads' free-flow times."""

    traffic: Traffic
    spread: float
    notes: tuple[str, ...]


def load_conditions(settings: Settings, zone: tzinfo | None) -> Conditions:
    """The traffic and the spread: the option's, else the roads folder's, else none."""
    notes: list[str] = []
    traffic, spread = NO_TRAFFIC, settings.spread
    if (path := settings.traffic or traffic_file(settings.roads)) is not None:
        starts, factors, notes = read_traffic(path, settings.encoding)
        traffic = weekly(starts, factors, zone)
        notes += zone_notes(settings, zone)
    if spread is None:
        spread = read_calibration(settings.roads).get("spread")
    if spread is None and (settings.on_time or settings.noise):
        name = "on_time" if settings.on_time else "noise"
        notes.append(f"{name} does nothing without a spread; give one, or calibrate the roads.")
    if settings.meeting_points is not None and not settings.max_walk:
        notes.append(
            "meeting_points are only for riders who may walk; give max_walk too, "
            "unless the riders have their own."
        )
    if 0 < (walk := settings.max_walk) < 30:
        notes.append(f"max_walk is {walk} seconds; for minutes, write {walk}m.")
    return Conditions(traffic, spread or 0.0, (*notes, *flat_fare_notes(settings)))


def refuse_keep(settings: Settings) -> None:
    if settings.keep is not None:
        raise InputError(
            "keep is for planning again with match; live, every promise is kept anyway"
        )


def load_inputs(
    riders: Any,
    drivers: Any,
    settings: Settings,
    *,
    live: bool,
    on_note: Callable[[str], None] | None = None,
) -> Inputs:
    """Read the tables first, so that a mistake in one shows before a map is prepared."""
    if drivers is not None and settings.fleet is not None:
        raise InputError(f"fleet is {settings.fleet}, but there are drivers too; give only one")
    if (settings.fleet or 0) * _CAR_BYTES > (left := memory_left()):  # Polars would abort.
        raise InputError(
            f"fleet is {settings.fleet:,}, which is too large for the {left / 1e6:,.0f} MB of "
            "memory that is left; give fewer cars"
        )
    roads_once = cache(partial(load_roads, settings))
    names = place_names(settings, roads_once)
    asking, driving = read_people(riders, drivers, settings, names)
    if driving is None and settings.fleet is None:
        raise InputError(
            "there are no drivers; give a drivers table, a number of cars as fleet, "
            "or a column called role with drive, ride or either"
        )
    if asking.undated:
        refuse_days_without_date(asking.name, settings)
    traffic, spread, remarks = load_conditions(settings, asking.zone)
    if settings.noise and spread and not live:
        remarks += ("noise is for replay; this plan's on_time_share is simulated with the spread.",)
    notes = tuple(dict.fromkeys([*asking.notes, *(driving.notes if driving else ()), *remarks]))
    if on_note:
        for note in notes:
            on_note(note)
    hubs = None if settings.hubs is None else read_hubs(settings.hubs, settings, names)
    area = read_service_area(settings.service_area, asking.zone)
    roads = roads_once()
    requests = vet_riders(asking.frame, roads, settings, traffic, live)
    requests = hold_to_area(requests, area, settings, live)
    cars = driving.frame if driving else place_fleet(in_area(usable(requests)), settings)
    cars = vet_drivers(cars, roads, settings, live, opening(usable(requests)), traffic)
    return Inputs(
        settings=settings,
        live=live,
        roads=roads,
        riders=split_parties(requests, usable(cars).iter_rows(named=True), settings),
        drivers=cars,
        hubs=hubs,
        zone=asking.zone,
        area=area,
        traffic=traffic,
        spread=spread,
        notes=notes,
        rider_columns=OwnColumns(asking.frame["line"], asking.unused),
        driver_columns=OwnColumns(driving.frame["line"], driving.unused) if driving else NO_COLUMNS,
    )


def place_fleet(riders: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Cars at the origins of the first requests, so that later ones do not shape the start."""
    if riders.is_empty():
        return pl.DataFrame(schema=DRIVER_SCHEMA)
    origins = riders.select("origin_lat", "origin_lon", "origin_name", "origin_node", "requested")
    origins = origins.sort("requested", maintain_order=True)
    number = pl.int_range(1, pl.len() + 1)
    cars = origins[np.arange(settings.fleet or 0) % len(origins)].with_columns(
        *(pl.lit([]).alias(words) for words in ("tags", "needs", "avoid")),
        line=number,
        id="car" + number.cast(pl.String),
        seats=pl.lit(settings.seats),
        circle_only=pl.lit(False),
        tolls=pl.lit(0),
    )
    return cars.select(
        (pl.col(name) if name in cars.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in DRIVER_SCHEMA.items()
    )
