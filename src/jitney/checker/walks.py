"""Riders are met and left within their walk, and where they were told in time."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.model.events import POINT_KINDS
from jitney.results.history import History, of_kind
from jitney.results.walks import has_walks


def walk_faults(history: History, rides: pl.DataFrame) -> Faults:
    """`rides` has the riders' columns, and the rows where they `board` and `alight`."""
    if not has_walks(history.riders):
        return
    only_stops = history.inputs.roads.given_stops is not None
    for action, verb, at in (("pickup", "met", "board"), ("dropoff", "left", "alight")):
        walks = rides.filter(col(f"{action}_at_stop").is_not_null())
        walks = walks.with_columns(walk=f"{action}_walk")
        rules = {
            f"{{rider}} is {verb} at a place that is no short walk from their own": col(
                "walk"
            ).is_null(),
            f"{{rider}} is {verb} a walk of {{walk:span}} from their own place; "
            "max_walk is {walk_limit:span}": col("walk") > col("walk_limit"),
            f"{{rider}} is {verb} at none of the meeting points": ~col(f"{action}_at_stop")
            & only_stops,
        }
        yield from broken(walks, rules, at=at)


def telling_faults(history: History) -> Faults:
    """Each point is the one last told, there is time to walk to it, and none changes once the
    rider has had to set out."""
    if not has_walks(history.riders):
        return
    told = of_kind(history.events, POINT_KINDS, "rider", "kind", "time", "due", "lat", "lon")
    told = told.with_columns(set_out=col("due").shift().forward_fill().over("rider"))
    late = "{rider} is given another {kind} at {time:clock}, having set out at {set_out:clock}"
    yield from broken(told, {late: col("time") > col("set_out")})
    pickups = of_kind(history.events, "pickup", "rider", "leg", "time").filter(leg=1)
    for action in ("pickup", "dropoff"):
        last = told.filter(kind=f"{action}_point").unique("rider", keep="last")
        walks = (
            history.riders.filter(col(f"{action}_at_stop").is_not_null())
            .select("rider", col(f"^{action}_point_.*$"), walk=f"{action}_walk")
            .join(last, on="rider", how="left", maintain_order="left")
            .join(pickups.select("rider", boards="time"), on="rider", maintain_order="left")
        )
        apart = [
            (col(axis) - col(f"{action}_point_{axis}")).abs() > 1e-7 for axis in ("lat", "lon")
        ]
        untold = (col("walk") > 0) & col("time").is_null()
        rules = {
            f"the {action} of {{rider}} is not where they were told": pl.any_horizontal(apart)
            | untold,
            "{rider} is told too late for a walk of {walk:span} by {boards:clock}": (
                pl.max_horizontal("time", "due") + col("walk") > col("boards")
            )
            & (action == "pickup"),
        }
        yield from broken(walks, rules)
