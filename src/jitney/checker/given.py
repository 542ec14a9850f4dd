"""Completes the stops of a given plan: the shift of each, its place, and the drive to it."""

import numpy as np
import polars as pl
from polars import col

from jitney.checker.places import measure
from jitney.results.history import ends_group, starts_group
from jitney.results.places import locate
from jitney.roads.base import Roads
from jitney.roads.metric import UNREACHABLE
from jitney.roads.sphere import meters_between, to_points

_SAME_METERS = 15
"""A spreadsheet may have rounded coordinates to four decimals."""
_POINT = ("lat", "lon", "place")


def with_shifts(plan: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame) -> pl.DataFrame:
    """Name each row's shift as its `driver`, and group the rows by that.

    An empty car moves on to a later shift when a stop's time, or else its rider's, lies past this.
    """
    several = drivers.filter(col("driver") != col("id")).sort("ready")
    shifts = several.select("id", "driver", "ready", "latest").rows_by_key("id")
    arrival = pl.max_horizontal(col("ready") + col("direct_seconds"), "earliest_arrival")
    arrivals = dict(riders.select("rider", arrival).iter_rows())
    names, aboard = [], dict.fromkeys(shifts, 0)
    for id, action, rider, time in plan.select("driver", "action", "rider", "time").iter_rows():
        own = shifts.get(id)
        while own and len(own) > 1 and not aboard[id] and action != "dropoff":
            if time is None:
                is_over = rider and arrivals[rider] > (own[0][2] or own[1][1])
            else:
                is_over = time - (action == "via") >= own[1][1]
            if not is_over:
                break
            own.pop(0)
        if own:
            aboard[id] = max(aboard[id] + {"pickup": 1, "dropoff": -1}.get(action, 0), 0)
        names.append(own[0][0] if own else id)
    rows = drivers.select("driver").with_row_index("order")
    plan = plan.with_columns(driver=pl.Series(names, dtype=pl.String))
    return plan.join(rows, "driver", maintain_order="left").sort("order", maintain_order=True)


def with_places(
    plan: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame, roads: Roads
) -> pl.DataFrame:
    """Give each row a `place`, and end each route at its driver's destination.

    With no coordinates, a ride starts and ends where it was booked, a via is at the driver's
    destination, and a break is where the car is. A stop whose place is unknown has a null one.
    """
    plan = plan.with_columns(place=pl.lit(None, pl.Int64))
    bare, last = col("lat").is_null(), col("leg").max().over("rider")
    boards = (col("action") == "pickup") & (bare | (col("leg") == 1))
    alights = (col("action") == "dropoff") & (bare | (col("leg") == last))
    plan = _snap(plan, boards, riders, "rider", "origin", roads)
    plan = _snap(plan, alights, riders, "rider", "destination", roads)
    plan = _snap(plan, col("action") == "via", drivers, "driver", "destination", roads)
    given = plan.select(col("place").is_null() & col("lat").is_not_null()).to_series().arg_true()
    places = locate(roads, plan["lat"].gather(given), plan["lon"].gather(given))
    plan = plan.with_columns(plan["place"].scatter(given, places))

    stays = (col("action") == "break") & col("place").is_null()
    plan = _snap(plan, stays & starts_group("driver"), drivers, "driver", "origin", roads)
    before = pl.when(~stays).then(pl.int_range(pl.len())).forward_fill()
    plan = plan.with_columns(col(_POINT).gather(before))

    lasts = plan.filter(ends_group("driver")).select("driver", "order", "line", "action", "place")
    homes = lasts.join(_ends(drivers, "driver", "destination"), on="driver", suffix="_end")
    homes = homes.filter((col("action") != "via") | col("place").ne_missing(col("place_end")))
    homes = homes.with_columns(action=pl.lit("via"), place="place_end").drop("place_end")
    return pl.concat([plan, homes], how="diagonal").sort("order", maintain_order=True)


def with_moves(
    plan: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame, roads: Roads
) -> pl.DataFrame:
    """Add the `seconds` and `meters` to each stop, 0 with no road, and how many are `aboard`."""
    origins = drivers.select("driver", "origin")
    plan = plan.join(origins, on="driver", maintain_order="left").join(
        riders.select("rider", "party"), on="rider", how="left", maintain_order="left"
    )
    starts = pl.when(starts_group("driver")).then("origin").otherwise(col("place").shift())
    seconds, meters = measure(roads, plan.select(starts).to_series(), plan["place"])
    change = pl.when(action="pickup").then("party").otherwise(-col("party")).fill_null(0)
    return plan.with_columns(
        seconds=seconds * (seconds < UNREACHABLE),
        meters=meters * (seconds < UNREACHABLE),
        aboard=change.cum_sum().over("driver"),
    )


def with_breaks(moves: pl.DataFrame, rows: pl.Series) -> pl.DataFrame:
    """Add a break after each of these rows, where the car then is."""
    moves = moves.with_row_index("row")
    breaks = moves.filter(col("row").is_in(rows.implode())).with_columns(
        action=pl.lit("break"), rider=None, leg=None, party=None, seconds=0, meters=0
    )
    both = pl.concat([moves, breaks], how="vertical_relaxed")
    return both.sort("row", maintain_order=True).drop("row")


def _ends(people: pl.DataFrame, key: str, end: str) -> pl.DataFrame:
    return people.select(key, lat=f"{end}_lat", lon=f"{end}_lon", place=end).drop_nulls("place")


def _snap(
    plan: pl.DataFrame, rows: pl.Expr, people: pl.DataFrame, key: str, end: str, roads: Roads
) -> pl.DataFrame:
    """Put these rows at an end of their person's trip, unless their coordinates say otherwise."""
    ends = plan.select(key).join(_ends(people, key, end), key, "left", maintain_order="left")
    known = ends["place"].is_not_null()
    points = to_points(plan["lat"].to_numpy(), plan["lon"].to_numpy())
    on_road = np.full((2, len(plan)), np.nan)
    on_road[:, known.to_numpy()] = roads.coordinates(ends["place"].drop_nulls().to_numpy())
    as_booked = to_points(ends["lat"].to_numpy(), ends["lon"].to_numpy())
    gaps = np.fmin(meters_between(points, as_booked), meters_between(points, to_points(*on_road)))
    same = pl.Series(gaps <= _SAME_METERS)
    if (stops := roads.given_stops) is not None:  # One may lie just beside the door.
        same &= (
            stops.find(plan["lat"].to_numpy(), plan["lon"].to_numpy(), np.full(len(plan), -1)) < 0
        )
    there = rows & known & (col("lat").is_null() | same)
    return plan.with_columns(pl.when(there).then(ends[n]).otherwise(n).alias(n) for n in _POINT)
