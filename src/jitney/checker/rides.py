"""Each served rider gets from their origin to their destination, within their limits."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.checker.places import is_at, measure
from jitney.checker.walks import walk_faults
from jitney.model.limits import longest_ride
from jitney.model.settings import Settings
from jitney.results.history import History, of_kind
from jitney.results.places import locate, places_of
from jitney.results.walks import has_walks


def ride_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    """The faults of every ride."""
    served = of_kind(history.events, "served", "rider")["rider"].implode()
    rides = _rides(history).with_columns(over=col("rider").is_in(served) | (not ongoing))
    yield from _journey_faults(rides)
    yield from walk_faults(history, rides)
    if punctual:
        yield from _limit_faults(rides, history.inputs.settings)
    yield from _transfer_faults(history, punctual)


def _rides(history: History) -> pl.DataFrame:
    roads, settings = history.inputs.roads, history.inputs.settings
    rides = (
        history.legs.sort("leg", maintain_order=True)
        .group_by("rider", maintain_order=True)
        .agg(
            col("board", "pickup", "start").first(),
            col("alight", "dropoff", "end", "leg").last(),
            legs=pl.len(),
        )
        .join(history.riders.select(pl.exclude(pl.List(pl.String))), "rider", maintain_order="left")
        .join(of_kind(history.events, "requested", "rider", "seconds", "meters"), on="rider")
    )
    spots = history.stops.select("lat", "lon", "place", "stay")
    boards, alights = spots[rides["board"]], spots[rides["alight"]]
    doors, walks = (rides["start"], rides["end"]), col("walk_limit") > 0
    if has_walks(rides):
        doors = places_of(roads, rides, "origin"), places_of(roads, rides, "destination")
    seconds, meters = measure(roads, *doors)
    direct = history.inputs.traffic.arrivals(rides["ready"], seconds) - rides["ready"].to_numpy()
    return rides.with_columns(
        starts=walks | is_at(roads, boards, rides, "origin"),
        ends=walks | is_at(roads, alights, rides, "destination"),
        there=col("ready") + col("pickup_walk"),
        arrival=col("dropoff") + col("dropoff_walk"),
        wait=col("pickup") - col("ready") - col("pickup_walk"),
        delay=col("dropoff") + col("dropoff_walk") - col("ready") - col("seconds"),
        aboard=col("dropoff") - col("pickup") - boards["stay"],
        longest=longest_ride(settings),
        most_legs=col("max_transfers").fill_null(settings.max_transfers) + 1,
        misstated=(col("seconds") != pl.Series(direct)) | (col("meters") != meters),
    )


def _journey_faults(rides: pl.DataFrame) -> Faults:
    at_pickup = {
        "{rider} is picked up where they are not": ~col("starts"),
        "{rider} is picked up before they are ready: at {pickup:clock}, "
        "not from {there:clock}": col("wait") < 0,
        "{rider} rides in {legs} cars, and allows {most_legs}": col("legs") > col("most_legs"),
        "{rider} has {legs} legs, the last numbered {leg}": col("legs") != col("leg"),
    }
    yield from broken(rides, at_pickup, at="board")
    at_dropoff = {
        "{rider} does not reach their destination": ~col("ends"),
        "{rider} arrives too soon: at {dropoff:clock}, not from {earliest_arrival:clock}": col(
            "dropoff"
        )
        < col("earliest_arrival"),
        "the direct trip of {rider} is misstated": col("starts") & col("ends") & col("misstated"),
    }
    yield from broken(rides.filter("over"), at_dropoff, at="alight")


def _limit_faults(rides: pl.DataFrame, settings: Settings) -> Faults:
    rides = rides.with_columns(max_wait=settings.max_wait, max_delay=settings.max_delay)
    by_default = col("latest").is_null() & col("latest_pickup").is_null()
    at_pickup = {
        "{rider} waits {wait:span}, until {pickup:clock}; max_wait is {max_wait:span}": by_default
        & (col("wait") > col("max_wait")),
        "{rider} is picked up late: at {pickup:clock}, not by {latest_pickup:clock}": col("pickup")
        > col("latest_pickup"),
    }
    yield from broken(rides, at_pickup, at="board")
    at_dropoff = {
        "{rider} is delayed by {delay:span}, until {arrival:clock}; "
        "max_delay is {max_delay:span}": by_default & (col("delay") > col("max_delay")),
        "{rider} arrives late: at {arrival:clock}, not by {latest:clock}": col("arrival")
        > col("latest"),
        "{rider} is aboard for {aboard:span}, until {dropoff:clock}; "
        "their limit is {longest:span}": col("aboard") > col("longest"),
    }
    yield from broken(rides, at_dropoff, at="alight")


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
        meet=is_at(roads, boards, left.select(hub="place", hub_lat="lat", hub_lon="lon"), "hub"),
        gap=col("pickup") - col("dropoff_before"),
    )
    yield from broken(
        changes,
        {
            "the legs of {rider} do not meet": ~col("meet"),
            "{rider} has {gap:span} to change cars": col("gap")
            < history.inputs.settings.transfer_time * punctual,
            "{rider} changes from {driver} to the same car": col("driver") == col("driver_before"),
        },
        at="board",
    )
    if hubs is not None:
        at_hub = _at_hub(history, boards, pl.Series(hubs[0]), pl.Series(hubs[1]))
        yield from broken(
            changes.with_columns(at_hub=at_hub),
            {"{rider} changes cars at no hub": ~col("at_hub")},
            at="board",
        )


def _at_hub(history: History, spots: pl.DataFrame, lat: pl.Series, lon: pl.Series) -> pl.Series:
    places = locate(history.inputs.roads, lat, lon)
    point = pl.struct(col("lat", "lon").round(7))
    hubs = pl.DataFrame({"lat": lat, "lon": lon}).select(point).to_series()
    at_hub = col("place").is_in(places.implode()) | point.is_in(hubs.implode())
    return spots.select(at_hub).to_series()
