"""Gives the week's routes to the checker, which also prices them; and checks what only a carpool
demands: everyone goes both ways or neither, in one role, and drivers keep their hours too."""

from dataclasses import replace

import numpy as np
import polars as pl
from polars import col

from jitney.carpooling.answers import DRIVE, RIDE
from jitney.carpooling.trips import IN, Trips
from jitney.carpooling.week import Week
from jitney.checker.faults import Fault, Faults, broken, refuse
from jitney.checker.review import review
from jitney.files.plans import PlanTable
from jitney.results.inputs import Inputs
from jitney.results.run import Run
from jitney.routing.records import DROPOFF, END, HEAD, NOBODY, PICKUP

_ACTIONS = {HEAD: "start", PICKUP: "pickup", DROPOFF: "dropoff", END: "end"}


def checked(inputs: Inputs, trips: Trips, week: Week) -> tuple[Run, pl.DataFrame, pl.DataFrame]:
    """The run; the trips with their `car`, `status`, `nearest`, `leaves` and `arrives`; and the
    stops with actions by name. Raises PlanError if a rule is broken."""
    stops = week.stops.with_columns(col("action").replace_strict(_ACTIONS, return_dtype=pl.String))
    own = pl.coalesce("leg", "car").alias("number")
    times = stops.group_by(own).agg(leaves=col("time").first(), arrives=col("time").last())
    number = np.arange(len(week.cars))
    status = np.select([week.cars == number, week.cars == NOBODY], ["drives", "unserved"], "rides")
    table = trips.trips.with_columns(
        number=number, car=week.cars, nearest=week.nearest, status=status
    ).join(times, on="number", how="left", maintain_order="left")
    refuse(_commute_faults(table), inputs.zone)

    # They are ready when they are to be picked up, so that a wait and a delay mean something.
    ready = pl.when(table["way"] == IN).then(pl.max_horizontal("earliest", table["leaves"]))
    riders = trips.riders.with_columns(earliest=ready.otherwise("earliest"))
    ready_at = riders["earliest"].to_numpy()
    direct = inputs.traffic.arrivals(ready_at, riders["free_seconds"]) - ready_at
    drivers = trips.drivers.with_columns(earliest=pl.max_horizontal("earliest", table["leaves"]))
    inputs = replace(
        inputs,
        riders=riders.with_columns(requested="earliest", direct_seconds=direct).filter(
            status != "drives"
        ),
        drivers=drivers.filter(status == "drives"),
    )
    faults, run, _ = review(inputs, _plan(stops.filter(col("action") != "start"), table["trip"]))
    refuse((Fault("{text}", {"text": text}) for _, text in faults), inputs.zone)
    assert run is not None
    return replace(run, notes=inputs.notes), table, stops


def _plan(stops: pl.DataFrame, ids: pl.Series) -> PlanTable:
    frame = stops.select(
        line=pl.int_range(pl.len()) + 1,
        driver=ids.gather(stops["car"]),
        action=col("action").replace("end", "via"),
        rider=ids.gather(stops["leg"]),
        leg=pl.when(col("leg").is_not_null()).then(pl.lit(1, pl.Int64)),
        time="time",
        lat=pl.lit(None, pl.Float64),
        lon=pl.lit(None, pl.Float64),
        problem=pl.lit(None, pl.String),
    )
    return PlanTable("the plan", frame, [])


def _commute_faults(trips: pl.DataFrame) -> Faults:
    at_work = pl.when(way=IN).then("arrives").otherwise("leaves")
    drives, travels = col("status") == "drives", col("status") != "unserved"
    allowed = pl.when(drives).then(col("role") != RIDE).otherwise(col("role") != DRIVE)
    rules = {
        "{trip} {status}, but not on the other way": col("status").n_unique().over("row", "day")
        > 1,
        "{trip} {status}, but their role is {role}": ~allowed | (~travels & (col("role") != RIDE)),
        "{trip} {status}, but the stops say otherwise": travels == col("leaves").is_null(),
        "{trip} is not at work from {opens:clock} to {closes:clock}": ~at_work.is_between(
            col("opens"), col("closes")
        ),
        "{trip} takes longer than {longest:span}": col("arrives") - col("leaves") > col("longest"),
    }
    return broken(trips, rules, at="")
