"""Puts riders and drivers on the roads, and marks those whom the roads rule out."""

import numpy as np
import polars as pl

from jitney.dispatch.round_trips import join_round_trips
from jitney.dispatch.windows import complete_times
from jitney.model.settings import Settings
from jitney.model.spans import span
from jitney.roads.base import CUT_OFF, OFF_ROAD, Roads
from jitney.roads.metric import UNREACHABLE
from jitney.roads.traffic import NO_TRAFFIC, Traffic

_SWAPPED = min(OFF_ROAD, CUT_OFF) - 1
_NO_TRIP = (pl.col("direct_seconds") == 0) & (pl.col("direct_meters") == 0)


def vet_riders(
    riders: pl.DataFrame,
    roads: Roads,
    settings: Settings,
    traffic: Traffic = NO_TRAFFIC,
    live: bool = True,
) -> pl.DataFrame:
    """Add each rider's places and direct trip, the times that follow, and any new `problem`.

    `direct_seconds` is in the traffic from when they are ready, and `free_seconds` without any.
    """
    same = "the origin and the destination are the same place on the roads; check the coordinates"
    no_trip = pl.col("origin") == pl.col("destination") if roads.by_number else _NO_TRIP
    placed = _add_problems(_place(riders, roads), roads, pl.when(no_trip).then(pl.lit(same)))
    if placed["no_earliest"].any():  # Their start follows from the drive that ends on time.
        placed = _in_traffic(placed, traffic, pl.col("latest_pickup"))
        arrives = pl.coalesce("earliest_arrival", "latest")
        placed = complete_times(_in_traffic(placed, traffic, arrives, ends=True), settings)
    ready = pl.max_horizontal("earliest", "requested") if live else pl.col("earliest")
    return join_round_trips(_in_traffic(placed, traffic, ready))


def vet_drivers(
    drivers: pl.DataFrame,
    roads: Roads,
    settings: Settings,
    live: bool,
    opening: int | None = None,
    traffic: Traffic = NO_TRAFFIC,
) -> pl.DataFrame:
    """Like `vet_riders`. It adds `carpool`. A fleet car's direct trip is 0, and its
    `destination` is its depot or null."""
    has_end, direct = pl.col("destination").is_not_null(), pl.col("direct_seconds")
    placed = _place(drivers, roads).with_columns(
        carpool=has_end & ~pl.col("fleet").fill_null(_NO_TRIP)
    )
    placed = _in_traffic(placed, traffic, driver_start(live, opening))
    quickest = (pl.col("free_seconds") * traffic.least_factor).cast(pl.Int64)
    way = pl.when("carpool").then(pl.lit("own trip")).otherwise(pl.lit("way to the depot"))
    allowed = pl.col("latest") - driver_start(live, opening)
    is_late, is_long = has_end & (direct > allowed), quickest > pl.col("max_shift")
    late = pl.format(
        "their {} takes {}, but only {} lie before their latest; "
        "give a later latest or an earlier start",
        way,
        _in_words(direct, is_late),
        _in_words(allowed, is_late),
    )
    long = pl.format(
        "their {} takes {}, which is over their max_shift; raise it",
        way,
        _in_words(quickest, is_long),
    )
    too_slow = pl.when(is_late).then(late)
    vetted = _add_problems(placed, roads, too_slow.when(is_long).then(long))
    own_trip = pl.col("direct_seconds", "free_seconds", "direct_meters")
    return vetted.with_columns(own_trip * pl.col("carpool"))


def _in_words(seconds: pl.Expr, rows: pl.Expr) -> pl.Expr:
    return pl.when(rows).then(seconds).map_elements(span, pl.String)


def driver_start(live: bool, opening: int | None) -> pl.Expr:
    """When each driver can first leave. `opening` is when the first request comes."""
    stated = (pl.max_horizontal if live else pl.coalesce)("earliest", "announced")
    return pl.coalesce(stated, pl.lit(opening, pl.Int64))


def _in_traffic(
    people: pl.DataFrame, traffic: Traffic, time: pl.Expr, ends: bool = False
) -> pl.DataFrame:
    """Set `direct_seconds` for a drive that starts, or else `ends`, at a time that is not null."""
    if traffic.free:
        return people
    given = people.with_columns(moment=time)["moment"]
    times, free = given.fill_null(0).to_numpy(), people["free_seconds"].to_numpy()
    other = traffic.departures(times, free) if ends else traffic.arrivals(times, free)
    seconds = pl.when(given.is_not_null()).then(pl.Series(abs(other - times)))
    return people.with_columns(direct_seconds=seconds.otherwise("direct_seconds"))


def _place(people: pl.DataFrame, roads: Roads) -> pl.DataFrame:
    usable = people["problem"].is_null().to_numpy()
    places = {}
    for end in ("origin", "destination"):
        lat, lon = people[f"{end}_lat"].to_numpy(), people[f"{end}_lon"].to_numpy()
        nodes = people[f"{end}_node"].fill_null(UNREACHABLE).to_numpy()
        given = usable & ~np.isnan(lat) & (nodes == UNREACHABLE)
        places[end] = np.where(usable, nodes, UNREACHABLE)
        places[end][given] = roads.locate(lat[given], lon[given])
        if len(lost := np.flatnonzero((places[end] == OFF_ROAD) & (abs(lon) <= 90))):
            swapped = roads.locate(lon[lost], lat[lost])
            places[end][lost[swapped >= 0]] = _SWAPPED
            roads.release(swapped[swapped >= 0])
    ends = np.array(list(places.values()))
    placed = ((ends >= 0) & (ends != UNREACHABLE)).all(axis=0)
    direct = np.zeros((2, len(people)), np.int64)
    direct[:, placed] = roads.trips(*ends[:, placed])
    return people.with_columns(
        *(pl.Series(end, found).replace(UNREACHABLE, None) for end, found in places.items()),
        direct_seconds=pl.Series(direct[0]),
        free_seconds=pl.Series(direct[0]),
        direct_meters=pl.Series(direct[1]),
    )


def _add_problems(people: pl.DataFrame, roads: Roads, last: pl.Expr) -> pl.DataFrame:
    faults = {
        _SWAPPED: "is on the map only with latitude and longitude swapped; swap them back",
        OFF_ROAD: "is far from any road; check it, or use a map that covers it",
        CUT_OFF: "is on a road that cars cannot reach and leave; move it to a connected road",
    }
    if roads.by_number:
        faults[OFF_ROAD] = "is far from every node of the matrix; give a node's id in its place"
    stranded = [
        pl.when(pl.col(end) == code).then(
            pl.format(f"the {end} (lat {{}}, lon {{}}) {fault}", f"{end}_lat", f"{end}_lon")
        )
        for end in ("origin", "destination")
        for code, fault in faults.items()
    ]
    no_way = pl.lit(
        "no road leads from the origin to the destination; is one of them on an island?"
    )
    if roads.by_number:
        ends = (
            pl.format("'{}'", f"{end}_name").fill_null(f"the {end}")
            for end in ("origin", "destination")
        )
        no_way = pl.format("the matrix has no time from {} to {}; add that pair", *ends)
    apart = pl.when(pl.col("free_seconds") >= UNREACHABLE).then(no_way)
    return people.with_columns(problem=pl.coalesce("problem", *stranded, apart, last))
