"""A day's rides and shifts as the riders and drivers of a run."""

from collections import defaultdict
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import polars as pl
from polars import col

from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA, frame_of
from jitney.results.inputs import Inputs
from jitney.results.own_columns import OwnColumns
from jitney.service.export.reading import Day
from jitney.service.records import CarRecord, RideRecord, to_row
from jitney.service.store.tables import ride_time
from jitney.simulation.loading import load_conditions, load_roads

_ERASED = "their name and places were erased; any money is in settlement.csv"
_OPEN = "the ride is not over and settled yet; export the day again later"


def inputs_of(day: Day, settings: Settings, zone: tzinfo) -> Inputs:
    """Rides that are erased or not over are invalid rows."""
    roads, (traffic, spread, notes) = load_roads(settings), load_conditions(settings, zone)
    rides = sorted(day.rides, key=ride_time)
    riders = _frame([_rider(ride) for ride in rides], RIDER_SCHEMA)
    vetted = vet_riders(riders, roads, settings, traffic)
    outward = pl.Series([ride.trip.more.get("return_of") for ride in rides], dtype=pl.String)
    riders = _as_they_were(riders, vetted).with_columns(
        return_of=pl.when(outward.is_in(riders["id"].implode())).then(outward),
        part_of=pl.Series([ride.trip.more.get("part_of") for ride in rides], dtype=pl.String),
    )
    shifts = _worked(day)
    drivers = _frame([_driver(car) for car in shifts], DRIVER_SCHEMA)
    return Inputs(
        settings=settings,
        live=True,
        roads=roads,
        riders=riders,
        drivers=_as_they_were(drivers, vet_drivers(drivers, roads, settings, True, None, traffic)),
        zone=zone,
        traffic=traffic,
        spread=spread,
        notes=notes,
        rider_columns=_names([ride.trip.name for ride in rides]),
        driver_columns=_names([car.shift.name for car in shifts]),
    )


def _rider(ride: RideRecord) -> dict[str, Any]:
    row = to_row(ride.trip, id=ride.id, requested=ride.requested, return_of=None)
    row |= {"no_earliest": False, "arrive_by": False, "rounded": False}
    if walk := max(ride.meeting.pickup.seconds, ride.meeting.dropoff.seconds):
        row["max_walk"] = walk  # The export may lack the service's option.
    if ride.trip.more.get("erased"):
        return {"id": ride.id, "problem": _ERASED}
    return row | {"problem": _OPEN if ride.active else None}


def _driver(car: CarRecord) -> dict[str, Any]:
    row = to_row(car.shift, id=car.id, announced=car.shift.earliest)
    return row | {"fleet": not car.shift.carpool}


def _worked(day: Day) -> list[CarRecord]:
    """Each driver's shifts in order, none overlapping the next. One that was erased starts at its
    first pickup, and is left out if it has none."""
    by_driver: dict[str, list[CarRecord]] = defaultdict(list)
    for car in sorted(day.shifts, key=lambda car: (car.id, car.shift.earliest, car.active)):
        by_driver[car.id].append(car)
    legs = (leg for ride in day.rides for leg in ride.begun if not ride.trip.more.get("erased"))
    firsts = {leg.driver: leg for leg in sorted(legs, key=lambda leg: -(leg.picked_up or 0))}
    worked = []
    for name, cars in by_driver.items():
        for car, after in zip(cars, [*cars[1:], None], strict=True):
            shift = car.shift
            if after and after.shift.earliest == shift.earliest:
                continue
            if after:
                end = after.shift.earliest
                shift = replace(shift, latest=min(shift.latest or end, end))
            if shift.more.get("erased"):
                if (leg := firsts.get(name)) is None:
                    continue
                shift = replace(shift, origin_lat=leg.origin_lat, origin_lon=leg.origin_lon)
            worked.append(replace(car, shift=shift))
    return worked


def _frame(rows: list[dict[str, Any]], schema: pl.Schema) -> pl.DataFrame:
    frame = frame_of([row | {"line": n} for n, row in enumerate(rows, 2)], schema)
    return frame.with_columns(col("^space_.*$").fill_null(0))


def _as_they_were(given: pl.DataFrame, vetted: pl.DataFrame) -> pl.DataFrame:
    """What happened stands, whatever vetting says today, unless it is off these roads."""
    astray = pl.any_horizontal(col("origin", "destination") < 0).fill_null(False)
    return vetted.with_columns(problem=pl.when(astray).then("problem").otherwise(given["problem"]))


def _names(names: list[str | None]) -> OwnColumns:
    lines = pl.Series(range(2, len(names) + 2), dtype=pl.Int64)
    return OwnColumns(lines, pl.DataFrame({"name": names}, {"name": pl.String}))
