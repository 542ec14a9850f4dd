"""Each served rider gets from their origin to their destination, within their limits."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.checker.places import is_at, measure
from jitney.results.history import History, locate, of_kind


def ride_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    """The faults of every ride."""
    yield from _journey_faults(history, ongoing, punctual)
    yield from _transfer_faults(history, punctual)


def _journey_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    roads, settings = history.inputs.roads, history.inputs.settings
    points = [f"{end}_{axis}" for end in ("origin", "destination") for axis in ("lat", "lon")]
    rides = (
        history.legs.sort("leg")
        .group_by("rider")
        .agg(
            col("board", "pickup", "start").first(),
            col("alight", "dropoff", "end", "leg").last(),
            legs=pl.len(),
        )
        .join(
            history.riders.select("rider", "ready", "latest", "max_transfers", *points), on="rider"
        )
        .join(of_kind(history.events, "requested", "rider", "seconds", "meters"), on="rider")
    )
    spots = history.stops.select("lat", "lon", "place")
    direct_seconds, direct_meters = measure(roads, rides["start"], rides["end"])
    rides = rides.with_columns(
        starts=is_at(roads, spots[rides["board"]], rides["origin_lat"], rides["origin_lon"]),
        ends=is_at(
            roads, spots[rides["alight"]], rides["destination_lat"], rides["destination_lon"]
        ),
        wait=col("pickup") - col("ready"),
        delay=col("dropoff") - col("ready") - direct_seconds,
        misstated=(col("seconds") != direct_seconds) | (col("meters") != direct_meters),
    )
    by_default = col("latest").is_null() & punctual
    served = of_kind(history.events, "served", "rider")["rider"].implode()
    over = col("rider").is_in(served) | (not ongoing)
    most_legs = col("max_transfers").fill_null(settings.max_transfers) + 1
    yield from broken(
        rides,
        {
            "{rider} is picked up where they are not": ~col("starts"),
            "{rider} does not reach their destination": over & ~col("ends"),
            "{rider} is picked up before they are ready": col("wait") < 0,
            "{rider} waits {wait} s": by_default & (col("wait") > settings.max_wait),
            "{rider} is delayed by {delay} s": over
            & by_default
            & (col("delay") > settings.max_delay),
            "{rider} arrives late": (col("dropoff") > col("latest")) & punctual,
            "{rider} rides in {legs} cars": col("legs") > most_legs,
            "{rider} has {legs} legs, the last numbered {leg}": col("legs") != col("leg"),
            "the direct trip of {rider} is misstated": over & col("misstated"),
        },
    )


def _transfer_faults(history: History, punctual: bool) -> Faults:
    roads, hubs = history.inputs.roads, history.inputs.hubs
    changes = history.legs.filter(col("leg") > 1).join(
        history.legs.with_columns(col("leg") + 1), on=["rider", "leg"], suffix="_before"
    )
    if changes.is_empty():
        return
    spots = history.stops.select("lat", "lon", "place")
    boards, left = spots[changes["board"]], spots[changes["alight_before"]]
    changes = changes.with_columns(
        meet=is_at(roads, boards, left["lat"], left["lon"]),
        gap=col("pickup") - col("dropoff_before"),
    )
    yield from broken(
        changes,
        {
            "the legs of {rider} do not meet": ~col("meet"),
            "{rider} has {gap} s to change cars": col("gap")
            < history.inputs.settings.transfer_time * punctual,
            "{rider} changes from {driver} to the same car": col("driver") == col("driver_before"),
        },
    )
    if hubs is not None:
        at_hub = _at_hub(history, boards, pl.Series(hubs[0]), pl.Series(hubs[1]))
        yield from broken(
            changes.with_columns(at_hub=at_hub), {"{rider} changes cars at no hub": ~col("at_hub")}
        )


def _at_hub(history: History, spots: pl.DataFrame, lat: pl.Series, lon: pl.Series) -> pl.Series:
    places = locate(history.inputs.roads, lat, lon)
    point = pl.struct(col("lat", "lon").round(7))
    hubs = pl.DataFrame({"lat": lat, "lon": lon}).select(point).to_series()
    at_hub = col("place").is_in(places.implode()) | point.is_in(hubs.implode())
    return spots.select(at_hub).to_series()
