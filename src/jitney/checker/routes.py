"""Each driver can drive their route: in time, and with every rider picked up and dropped off."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.checker.places import measure
from jitney.results.history import ENDINGS, History, of_kind, starts_group
from jitney.results.inputs import Inputs
from jitney.roads.metric import UNREACHABLE


def route_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    """The faults of every route."""
    yield from _move_faults(history, punctual)
    yield from _pairing_faults(history, ongoing)


def _move_faults(history: History, punctual: bool) -> Faults:
    seconds, meters = measure(
        history.inputs.roads, history.stops["from_place"], history.stops["place"]
    )
    free = (col("time") + col("stay")).shift()
    leaves = pl.when(starts_group("driver")).then("ready").otherwise(free)
    stops = (
        history.stops.with_row_index("row")
        .with_columns(true_seconds=seconds, true_meters=meters)
        .join(history.drivers.select("driver", "ready", "latest"), "driver", maintain_order="left")
        .with_columns(leaves=leaves)
    )
    arrives, wrong_seconds = _drives(history.inputs, stops)
    stops = stops.with_columns(soonest=arrives + col("parking"))
    stops = stops.with_columns(early=col("soonest") - col("time"))
    no_road = col("true_seconds") >= UNREACHABLE
    # A via can lie on an exact half meter, which its coordinates may round the other way.
    meters_off = (col("meters") - col("true_meters")).abs()
    misstated = wrong_seconds | (meters_off > 1)
    early, for_rider = ~no_road & (col("early") > 0), col("rider").is_not_null()
    too_early = "at {time:clock}, {early:span} too early: they cannot before {soonest:clock}"
    yield from broken(
        stops,
        {
            "{driver} has no road to the {action} at {time:clock}": no_road,
            "{driver} reaches the {action} of {rider} " + too_early: early & for_rider,
            "{driver} reaches the {action} " + too_early: early & ~for_rider,
            "{driver} drives {true_seconds} s and {true_meters} m, recorded as {seconds} and "
            "{meters}": ~no_road & misstated,
            "{driver} drops off {rider} after their own latest: at {time:clock}, "
            "not by {latest:clock}": (col("action") == "dropoff")
            & (col("time") > col("latest"))
            & punctual,
        },
    )


def _drives(inputs: Inputs, stops: pl.DataFrame) -> tuple[pl.Expr, pl.Expr]:
    """When each drive can end at the soonest, and whether its `seconds` cannot be true."""
    traffic, seconds, free = inputs.traffic, col("seconds"), col("true_seconds")
    if inputs.noisy:
        return col("leaves") + seconds, (seconds < 0) | ((seconds == 0) & (free > 1))
    if traffic.free:
        return col("leaves") + free, seconds != free
    arrives = traffic.arrivals(stops["leaves"].fill_null(0), stops["true_seconds"])
    # The events do not say when a car with time in hand left. A via is rounded by itself.
    slack = (col("action") == "via").cast(pl.Int64)
    least = ((free - slack) * traffic.least_factor).floor()
    most = ((free + slack) * traffic.greatest_factor).ceil()
    known = col("leaves").is_not_null()
    return pl.when(known).then(pl.Series(arrives)), ~seconds.is_between(least, most)


def _pairing_faults(history: History, ongoing: bool) -> Faults:
    """Every pickup and dropoff belongs to exactly one leg."""
    legs = history.legs
    unpaired = ~col("row").is_in(pl.concat([legs["board"], legs["alight"]]).implode())
    never_left = unpaired & (col("action") == "pickup")
    if ongoing:
        ended = of_kind(history.events, ENDINGS, "rider")["rider"].implode()
        never_left &= pl.struct("rider", "leg").is_duplicated() | col("rider").is_in(ended)
    yield from broken(
        history.stops.with_columns(row=pl.int_range(pl.len())),
        {
            "{driver} picks up {rider} at {time:clock}, and never drops them off": never_left,
            "{driver} drops off {rider} at {time:clock}, and never picked them up": unpaired
            & (col("action") == "dropoff"),
        },
    )
    yield from broken(
        legs,
        {
            "{driver} drops off {rider} before the pickup": col("alight") < col("board"),
            "{driver} stops twice for one leg of {rider}": col("board").is_duplicated()
            | col("alight").is_duplicated(),
        },
        at="alight",
    )
