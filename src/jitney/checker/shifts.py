"""Each driver ends where and when they must, takes their break, and is in one place at a time."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.checker.places import is_at, measure
from jitney.results.history import History


def shift_faults(history: History, ongoing: bool, punctual: bool) -> Faults:
    """The faults of every shift. Its limits bind a driver who carried anyone."""
    shifts = history.routes.join(history.drivers, on="driver", maintain_order="left")
    bound = shifts.filter(col("destination_lat").is_not_null() | col("destination").is_not_null())
    if not ongoing and len(bound):
        arrives = is_at(history.inputs.roads, history.stops[bound["last"]], bound, "destination")
        rules = {"{driver} does not end at their destination": ~col("arrives")}
        yield from broken(bound.with_columns(arrives=arrives), rules, at="last")
    yield from _break_faults(history, punctual)
    yield from _person_faults(history, shifts.filter("carried"))
    if punctual:
        yield from _limit_faults(_at_free_flow(history, shifts.filter("carried")), bound["driver"])


def lacks_break() -> pl.Expr:
    """Whether a route with no break leaves no time for one before it or after it."""
    before = col("start") >= pl.coalesce("break_earliest", "ready") + col("break_time")
    return (col("break_time") > 0) & ~before & (col("end") > col("break_latest"))


def _at_free_flow(history: History, shifts: pl.DataFrame) -> pl.DataFrame:
    """A detour counts `seconds` without traffic."""
    if history.inputs.traffic.free or not shifts["max_detour"].count():
        return shifts
    stops = history.stops
    seconds, _ = measure(history.inputs.roads, stops["from_place"], stops["place"])
    driven = stops.select("driver", seconds=seconds).group_by("driver").sum()
    return shifts.drop("seconds").join(driven, on="driver", maintain_order="left")


def _limit_faults(shifts: pl.DataFrame, bound: pl.Series) -> Faults:
    shifts = shifts.with_columns(
        detour=col("seconds") - col("free_seconds"), length=col("end") - col("start")
    )
    rules = {
        "{driver} arrives late: at {arrives:clock}, not by {latest:clock}": col("driver").is_in(
            bound.implode()
        )
        & (col("arrives") > col("latest")),
        "{driver} makes a detour of {detour:span}; their max_detour is {max_detour:span}": col(
            "carpool"
        )
        & (col("detour") > col("max_detour")),
        "{driver} works {length:span}, from {start:clock} to {end:clock}; "
        "their max_shift is {max_shift:span}": col("length") > col("max_shift"),
        "{driver} works from {start:clock} to {end:clock} with no break; one of {break_time:span} "
        "must start by {break_latest:clock}": ~col("rested") & lacks_break(),
    }
    yield from broken(shifts, rules, at="last")


def _break_faults(history: History, punctual: bool) -> Faults:
    breaks = history.stops.with_row_index("row").filter(action="break")
    if breaks.is_empty():
        return
    rests = "{driver} takes a break at {time:clock}, "
    yield from broken(
        breaks.join(history.drivers, on="driver", maintain_order="left"),
        {
            rests + "but has no break_time": col("break_time").is_null(),
            rests + "with {aboard} aboard": col("aboard") > 0,
            rests + "before {break_earliest:clock}": col("time") < col("break_earliest"),
            rests + "after {break_latest:clock}": (col("time") > col("break_latest")) & punctual,
            rests + "but has had theirs": ~col("driver").is_first_distinct(),
        },
    )


def _person_faults(history: History, shifts: pl.DataFrame) -> Faults:
    """Someone who is both a rider and a driver is not both at once."""
    both = history.riders.select("rider", "person").drop_nulls()
    if both.is_empty():
        return
    rides = history.legs.select("rider", "board", "pickup", "dropoff", carrier="driver")
    pairs = rides.join(both, on="rider").join(shifts, on="person").sort("board")
    itself = col("carrier") == col("driver")
    meanwhile = (col("pickup") < col("end")) & (col("start") < col("dropoff"))
    meanwhile &= not history.inputs.noisy  # A simulated driver does not wait for their own ride.
    rules = {
        "{rider} rides with {driver}, who is the same person": itself,
        "{rider} rides from {pickup:clock} to {dropoff:clock}, but as {driver} drives from "
        "{start:clock} to {end:clock}": ~itself & meanwhile,
    }
    yield from broken(pairs, rules, at="board")
