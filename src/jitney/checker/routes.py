"""Each driver can drive their route: in time, within their seats, and to their own destination."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.checker.places import is_at, measure
from jitney.results.history import ENDINGS, History, ends_group, of_kind, starts_group


def route_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    """The faults of every route."""
    yield from _stop_faults(history, punctual)
    yield from _pairing_faults(history, ongoing)
    yield from _ending_faults(history, ongoing, punctual)


def _stop_faults(history: History, punctual: bool) -> Faults:
    seconds, meters = measure(
        history.inputs.roads, history.stops["from_place"], history.stops["place"]
    )
    stay = (col("action") != "via") * history.inputs.settings.stop_time
    leaves = pl.when(starts_group("driver")).then("ready").otherwise((col("time") + stay).shift())
    change = pl.when(action="pickup").then("party").otherwise(-col("party")).fill_null(0)
    stops = (
        history.stops.lazy()
        .select("driver", "action", "rider", "time", "seconds", "meters", "aboard")
        .join(
            history.drivers.lazy().select("driver", "seats", "ready", "latest"),
            on="driver",
            maintain_order="left",
        )
        .join(
            history.riders.lazy().select("rider", "party"),
            on="rider",
            how="left",
            maintain_order="left",
        )
        .collect()
        .with_columns(true_seconds=seconds, true_meters=meters)
        .with_columns(
            early=leaves + col("true_seconds") - col("time"), load=change.cum_sum().over("driver")
        )
    )
    # A via can lie on an exact half meter, which its coordinates may round the other way.
    meters_off = (col("meters") - col("true_meters")).abs()
    misstated = (col("seconds") != col("true_seconds")) | (meters_off > 1)
    yield from broken(
        stops,
        {
            "{driver} reaches the {action} at {time} {early} s too early": col("early") > 0,
            "{driver} carries {load} in {seats} seats": col("load") > col("seats"),
            "{driver} carries {load}, recorded as {aboard}": col("load") != col("aboard"),
            "{driver} drives {true_seconds} s and {true_meters} m, recorded as {seconds} and "
            "{meters}": misstated,
            "{driver} drops off {rider} after their own latest": (col("action") == "dropoff")
            & (col("time") > col("latest"))
            & punctual,
        },
    )


def _pairing_faults(history: History, ongoing: bool) -> Faults:
    """Every pickup and dropoff belongs to exactly one leg."""
    legs = history.legs
    rows = pl.concat([legs["board"], legs["alight"]])
    paired = pl.int_range(pl.len()).is_in(rows.implode())
    unpaired = (col("action") != "via") & ~paired
    if ongoing:
        ended = of_kind(history.events, ENDINGS, "rider")["rider"].implode()
        riding = (col("action") == "pickup") & pl.struct("rider", "leg").is_unique()
        unpaired &= ~riding | col("rider").is_in(ended)
    yield from broken(history.stops, {"the {action} of {rider} by {driver} is unpaired": unpaired})
    yield from broken(
        legs,
        {
            "{driver} drops off {rider} before the pickup": col("alight") < col("board"),
            "{driver} stops twice for one leg of {rider}": col("board").is_duplicated()
            | col("alight").is_duplicated(),
        },
    )


def _ending_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    """The limits of drivers with a destination, which bind those who carried anyone."""
    bound = history.drivers.filter(col("destination_lat").is_not_null())
    if bound.is_empty():
        return
    lasts = (
        history.stops.with_columns(
            driven=col("seconds").sum().over("driver"),
            held=(col("action") == "pickup").any().over("driver") & punctual,
        )
        .filter(ends_group("driver"))
        .join(bound, on="driver")
    )
    arrives = is_at(history.inputs.roads, lasts, lasts["destination_lat"], lasts["destination_lon"])
    yield from broken(
        lasts.with_columns(arrives=arrives, detour=col("driven") - col("direct_seconds")),
        {
            "{driver} does not end at their destination": ~col("arrives") & (not ongoing),
            "{driver} arrives late": col("held") & (col("time") > col("latest")),
            "{driver} makes a detour of {detour} s": col("held")
            & col("carpool")
            & (col("detour") > col("max_detour")),
        },
    )
