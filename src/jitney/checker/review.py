"""Judges and prices a plan that the engine did not make, by the rules that it is held to."""

from typing import NamedTuple

import polars as pl
from polars import col

from jitney.checker import given, plan_faults
from jitney.checker.faults import Fault, Faults, broken
from jitney.checker.money import money_faults
from jitney.checker.timing import schedule
from jitney.files.plans import PlanTable
from jitney.model.events import EVENT_SCHEMA
from jitney.model.limits import deadlines
from jitney.pricing.quotes import quote
from jitney.results.derive import derive_run
from jitney.results.history import History, participants, read_history, with_stays
from jitney.results.inputs import Inputs
from jitney.results.run import Run
from jitney.results.settle import settle
from jitney.results.walks import with_walks

_ROUNDS = {"time": pl.Int64, "waiting": pl.Int64, "matched": pl.Int64, "seconds": pl.Float64}


class Review(NamedTuple):
    faults: list[tuple[int | None, str]]
    """Each with its line in the plan, in that order."""
    run: Run | None
    """None if stops are unpaired or cannot be driven to, so that figures would mean nothing."""
    notes: list[str]


def review(inputs: Inputs, plan: PlanTable) -> Review:
    """Every fault of a plan, and the run that it would be."""
    settings, notes = inputs.settings, list(plan.notes)
    riders, drivers = participants(inputs)
    stops = given.with_shifts(plan.frame.filter(col("problem").is_null()), riders, drivers)
    stops = given.with_places(stops, riders, drivers, inputs.roads)
    found = plan.frame.select("line", "problem").drop_nulls().rows() + _placeless(stops)
    moves = given.with_moves(stops.filter(col("place") >= 0), riders, drivers, inputs.roads)
    stops = with_stays(moves, riders, drivers, settings)

    times = stops["time"].drop_nulls()
    to_the_minute = len(times) > 0 and bool((times % 60 == 0).all())
    if to_the_minute:
        notes.append(f"{plan.name} has whole minutes, so each stands for any of its seconds.")
    if untimed := plan.frame.filter(col("problem").is_null())["time"].null_count():
        notes.append(
            f"{plan.name}: {untimed:,} stops have no time, and got the earliest that work."
        )
    if settings.tariff.surge_cap > 1:
        notes.append("Fares have no surge, as a plan does not say when each was quoted.")
    if settings.tariff.split == "auction":
        notes.append("Fares are the quotes, as a plan does not say who else bid for each ride.")
    limited = with_walks(inputs, riders, stops).with_columns(**deadlines(settings))
    times = schedule(stops, limited, drivers, inputs, 59 * to_the_minute)
    if len(idle := _idle_for_a_break(stops, times, drivers)):
        notes.append(f"{plan.name}: breaks were put where cars are idle ({len(idle):,} of them).")
        stops = with_stays(given.with_breaks(moves, idle), riders, drivers, settings)
        times = schedule(stops, limited, drivers, inputs, 59 * to_the_minute)
    stops = _with_real_seconds(stops.with_columns(times), drivers, inputs)

    history = read_history(inputs, _events(inputs, stops, riders, drivers))
    faults = [*plan_faults(history), *_cancellation_faults(history)]
    run = None
    if _can_be_priced(history, faults):
        settlement = settle(history)
        faults += money_faults(history, settlement, False)
        ids = col("driver").replace(drivers["driver"], drivers["id"])
        events = history.events.with_columns(ids).sort("time", maintain_order=True)
        run = derive_run(history, settlement, events, pl.DataFrame(schema=_ROUNDS))
    found += [(_line(fault, stops), fault.tell(inputs.zone)) for fault in faults]
    return Review(sorted(dict.fromkeys(found), key=lambda fault: fault[0] or 0), run, notes)


def _placeless(stops: pl.DataFrame) -> list[tuple[int, str]]:
    absent = pl.format("this {} needs a lat and lon, as no table says where it is", "action")
    astray = pl.format("({}, {}) is not on the roads; check it, or leave it out", "lat", "lon")
    problem = pl.when(col("place").is_null()).then(absent).when(col("place") < 0).then(astray)
    return stops.select("line", problem).drop_nulls().rows()


def _idle_for_a_break(stops: pl.DataFrame, times: pl.Series, drivers: pl.DataFrame) -> pl.Series:
    """In each route with no times and no break, the first row after which the break fits."""
    is_open = (col("time").is_null() & (col("action") != "break")).all().over("driver")
    leaves = (col("time") - col("parking") - col("seconds")).shift(-1).over("driver")
    begins = pl.max_horizontal(col("time") + col("stay"), "break_earliest")
    return (
        stops.with_row_index("row")
        .with_columns(is_open=is_open)
        .with_columns(times)
        .with_columns(leaves=leaves)
        .join(drivers.select("driver", "^break_.*$"), "driver", maintain_order="left")
        .filter("is_open", col("aboard") == 0, col("break_time") > 0)
        .filter(begins + col("break_time") <= col("leaves"))
        .filter((begins <= col("break_latest")).fill_null(True))
        .unique("driver", keep="first")["row"]
    )


def _with_real_seconds(stops: pl.DataFrame, drivers: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    """Each drive is made as late as it can be. Under noise, it may be as quick as the plan says,
    and takes the `seconds` that a replay recorded, if its `meters` show that it is the same."""
    arrives = (stops["time"] - stops["parking"]).to_numpy()
    leaves = inputs.traffic.departures(arrives, stops["seconds"])
    seconds = pl.lit(pl.Series(inputs.traffic.arrivals(leaves, stops["seconds"]) - leaves))
    if inputs.noisy:
        ready = col("driver").replace_strict(drivers["driver"], drivers["ready"])
        free = (col("time") + col("stay")).shift().over("driver").fill_null(ready)
        same = ((col("stated_meters") - col("meters")).abs() <= 1) & (col("stated_seconds") >= 1)
        seconds = (
            pl.when(same).then(col("stated_seconds").clip(0, 1e9).cast(pl.Int64)).otherwise(seconds)
        )
        seconds = pl.min_horizontal(seconds, (col("time") - col("parking") - free).clip(1))
    return stops.with_columns(seconds=seconds)


def _events(
    inputs: Inputs, stops: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame
) -> pl.DataFrame:
    """The events of a run with these stops. The stops keep their order, whatever their times."""
    settings = inputs.settings
    alone = riders["alone"].to_numpy() | (not settings.pooling)
    trips = riders["direct_seconds"].to_numpy(), riders["direct_meters"].to_numpy()
    requests = riders.select(
        "rider", time="requested", kind=pl.lit("requested"), lat="origin_lat", lon="origin_lon",
        seconds="direct_seconds", meters="direct_meters", due="ready",
        quote=pl.Series(quote(settings.tariff, *trips, alone, 1.0)),
    )  # fmt: skip
    # What a ride added when it was booked is known only where it is the driver's only one.
    only_ride = pl.len() == 2 + col("destination").is_not_null().cast(pl.Int64)
    added = ((col("meters").sum() - col("direct_meters")) * only_ride).over("driver")
    promises = (
        stops.join(drivers.select("driver", "destination", "direct_meters"), on="driver")
        .with_columns(meters=added, due="time", kind=pl.lit("matched"))
        .filter(action="pickup")
        .join(riders.select("rider", "requested"), on="rider")
        .sort("line")
        .select("kind", "rider", "driver", "leg", "meters", "due", time="requested")
    )
    arrivals = stops.filter(action="dropoff").group_by("rider").agg(arrives=col("time").max())
    left_out = col("arrives").is_null() & col("cancelled").is_null()
    kind = pl.when(left_out).then(pl.lit("unserved")).when(col("arrives").is_null())
    endings = riders.join(arrivals, on="rider", how="left", maintain_order="left").select(
        "rider",
        time=pl.coalesce("arrives", "cancelled", "ready"),
        kind=kind.then(pl.lit("cancelled")).otherwise(pl.lit("served")),
        reason=pl.when(left_out).then(pl.lit("not_in_plan")),
        detail=pl.when(left_out).then(pl.lit("The plan does not carry them.")),
    )
    made = stops.rename({"action": "kind"})
    parts = [pl.DataFrame(schema=EVENT_SCHEMA), requests, promises, made, endings]
    return pl.concat(parts, how="diagonal_relaxed").select(*EVENT_SCHEMA, "place")


def _cancellation_faults(history: History) -> Faults:
    legs = history.legs.filter(leg=1).join(history.riders.select("rider", "cancelled"), on="rider")
    in_time = (col("cancelled") < col("pickup")) | (not history.inputs.live)
    text = "{rider} is picked up although they cancelled at {cancelled:clock}"
    return broken(legs, {text: col("cancelled").is_not_null() & in_time}, at="board")


def _can_be_priced(history: History, faults: list[Fault]) -> bool:
    legs = history.legs
    paired = 2 * len(legs) == history.stops["rider"].count()
    drivable = not any("has no road" in fault.text for fault in faults)
    return paired and drivable and bool((legs["board"] < legs["alight"]).all())


def _line(fault: Fault, stops: pl.DataFrame) -> int | None:
    """That of the stop where the fault shows, or else of its rider's or driver's first."""
    if fault.row is not None:
        return int(stops["line"][fault.row])
    for role in ("rider", "driver"):
        if name := fault.facts.get(role):
            return min(stops.filter(col(role) == name)["line"], default=None)
    return None
