"""The data that the page's scripts work on. Coordinates are those of `geometry.Plane`."""

from typing import Any

import numpy as np
import polars as pl

from jitney.report import packing, series, timeline
from jitney.report.geometry import Box, Plane, Shapes, frame_map, nearest, simplified
from jitney.report.thinning import Sample
from jitney.results.run import Run

MOST_ROUTE_POINTS = 700_000
MOST_STREET_POINTS = 400_000
_WAYS_AT_ONCE = 10_000

_PERSON = ["id", "line", "status", "detail", "ready", "latest", "direct_seconds", "direct_meters"]
_RIDER = ["reason", "requested", "pickup", "dropoff", "wait", "delay", "fare", "party", "legs"]
_DRIVER = ["riders", "pay", "seconds", "meters", "empty_meters", "seats", "fleet", "shift_number"]
_TERMS = (
    *("wheelchairs", "latest_pickup", "earliest_arrival", "max_ride", "return_of", "part_of"),
    *("max_shift", "break_time", "break_earliest", "break_latest", "fixed_cost"),
    *("set_out", "pickup_walk", "dropoff_walk", "pickup_point_name", "dropoff_point_name"),
)
"""Columns that are sent only if somebody has a value in them."""


def payload(run: Run, shown: Sample) -> dict[str, Any]:
    plane, view = frame_map(run)
    demand, driving = series.demand(run), series.driving(run)
    number = pl.col("shift").str.extract(r"\xa0\(shift (\d+)\)$").cast(pl.Int64)
    drivers = _people(shown.drivers.with_columns(shift_number=number), _DRIVER, plane)
    riders = _riders(run, shown.riders, plane)
    played = timeline.busy_spans(shown.riders, shown.stops)
    moments = [riders[name].drop_nulls().to_numpy() for name in ("requested", "ready", "latest")]
    moments += [
        shown.stops["time"].to_numpy(),
        np.array(demand["starts"] + driving["starts"], np.int64),
    ]
    return {
        "live": run.live,
        "view": view,
        "located": any(
            people[f"{end}_lat"].count()
            for people in (run.riders, run.drivers)
            for end in ("origin", "destination")
        ),
        "clock": timeline.clock_changes(np.concatenate(moments), run.zone),
        "demand": demand,
        "driving": driving,
        "spans": packing.table(pl.DataFrame(played._asdict())),
        "riders": packing.table(riders),
        "drivers": packing.table(drivers),
        "stops": packing.table(_stops(shown)),
        "routes": _packed(routes(run, shown.stops, plane, MOST_ROUTE_POINTS)),
        "streets": _packed(streets(run, plane, view, MOST_STREET_POINTS)),
    }


def routes(run: Run, stops: pl.DataFrame, plane: Plane, most_points: int) -> Shapes:
    """A line for each stop: the way there. A large map's ways are simplified as they come."""
    parts = [_no_shapes()]
    for some in stops.iter_slices(_WAYS_AT_ONCE):
        paths = run.roads.paths(some["from_place"].to_numpy(), some["place"].to_numpy())
        parts.append(simplified(plane.shapes(paths), most_points * len(some) // len(stops)))
    return Shapes(*map(np.concatenate, zip(*parts, strict=True)))


def streets(run: Run, plane: Plane, view: Box, most_points: int) -> Shapes:
    paths = run.roads.streets()
    if paths is None:
        return _no_shapes()
    return simplified(nearest(plane.shapes(paths), view, most_points // 2), most_points)


def _no_shapes() -> Shapes:
    return Shapes(*np.zeros((3, 0), np.int64))


def _packed(shapes: Shapes) -> dict[str, Any]:
    return {name: packing.numbers(values) for name, values in shapes._asdict().items()}


def _people(frame: pl.DataFrame, columns: list[str], plane: Plane) -> pl.DataFrame:
    """Of an invalid row, only the line and the text can be relied on."""
    unreliable = pl.exclude("id", "line", "status", "reason", "detail")
    frame = frame.with_columns(pl.when(pl.col("status") != "invalid").then(unreliable))
    ends = [*plane.columns(frame, "origin_"), *plane.columns(frame, "destination_")]
    terms = [name for name in _TERMS if name in frame and frame[name].count()]
    return frame.select(*_PERSON, *columns, *terms, *ends)


def _riders(run: Run, riders: pl.DataFrame, plane: Plane) -> pl.DataFrame:
    """With `left`: when a rider who had no ride stopped waiting."""
    endings = run.events.filter(pl.col("kind").is_in(["unserved", "cancelled"]))
    return _people(riders, _RIDER, plane).join(
        endings.select(id="rider", left="time").unique("id"),
        on="id",
        how="left",
        maintain_order="left",
    )


def _stops(shown: Sample) -> pl.DataFrame:
    """With riders and drivers as row numbers."""
    stops = shown.stops.select(
        "rider", "action", "leg", "time", "aboard", "seconds", "parking", driver="shift"
    )
    shifts = shown.drivers.with_columns(id="shift")
    for name, people in (("driver", shifts), ("rider", shown.riders)):
        rows = people.with_row_index("row").filter(pl.col("status") != "invalid")
        joined = stops.join(
            rows.select("row", pl.col("id").alias(name)), name, "left", maintain_order="left"
        )
        stops = joined.drop(name).rename({"row": name})
    return stops
