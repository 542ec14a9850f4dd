"""The events tell one whole story for each rider, and keep the promises made in it."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.checker.walks import telling_faults
from jitney.results.history import ENDINGS, PROMISES, STOP_KINDS, History, of_kind
from jitney.results.inputs import Inputs, usable


def record_faults(inputs: Inputs, events: pl.DataFrame, ongoing: bool) -> Faults:
    """What must hold before the events can be read as a plan."""
    riders, drivers = (usable(people)["id"].implode() for people in (inputs.riders, inputs.drivers))
    point = () if inputs.roads.by_number else ("lat", "lon")
    blank = pl.any_horizontal(col("driver", "seconds", "meters", "aboard", *point).is_null())
    yield from broken(
        events,
        {
            "a {kind} event is out of order": col("time").diff() < 0,
            "a {kind} event has no time": col("time").is_null(),
            "{rider} is not a usable rider": ~col("rider").is_in(riders),
            "{driver} is not a usable driver": ~col("driver").is_in(drivers),
            "a {kind} of {driver} is incomplete": col("kind").is_in(STOP_KINDS) & blank,
        },
    )
    for kinds, what in ((["requested"], "requests"), (ENDINGS, "endings")):
        counts = of_kind(events, kinds, "rider").group_by("rider").len()
        everyone = riders.explode(empty_as_null=False).alias("rider").to_frame()
        counts = everyone.join(counts, on="rider", how="left").fill_null(0)
        wrong = col("len") > 1 if ongoing else col("len") != 1
        yield from broken(counts, {f"{{rider}} has {{len}} {what}": wrong})


def story_faults(history: History) -> Faults:
    """Each ending agrees with the rides, the matches and the cancellations."""
    endings = of_kind(history.events, ENDINGS, "rider", "kind", "time", "reason", "detail")
    requests = of_kind(history.events, "requested", "rider", "due", "time")
    delayed = of_kind(history.events, "delayed", "rider")["rider"].implode()
    matches = of_kind(history.events, "matched", "rider", "time")
    pickups = of_kind(history.events, "pickup", "rider", "time")
    stories = (
        history.riders.select("rider", "requested", "ready", "cancelled", "return_of")
        .join(endings, on="rider", how="left")
        .join(requests.rename({"time": "asked"}), on="rider", how="left")
        .join(matches.group_by("rider").agg(matched=col("time").min()), on="rider", how="left")
        .join(pickups.group_by("rider").agg(pickup=col("time").min()), on="rider", how="left")
    )
    served, unserved, cancelled = (col("kind") == kind for kind in ENDINGS)
    matched, carried = col("matched").is_not_null(), col("pickup").is_not_null()
    rules = {
        "{rider} is {kind}, which the stops contradict": served != carried,
        "{rider} is carried but was never matched": carried & ~matched,
        "{rider} is dealt with but never asked": (matched | col("kind").is_not_null())
        & col("asked").is_null(),
        "{rider} boards before being matched": col("pickup") < col("matched"),
        "{rider} was matched and then dropped": unserved & matched & ~col("rider").is_in(delayed),
        "{rider} is given no reason": unserved
        & (col("reason").is_null() | col("detail").is_null()),
        "{rider} never asked to cancel": cancelled
        & col("cancelled").is_null()
        & (col("return_of").is_null() | col("reason").ne_missing("other_ride")),
        "{rider} is recorded as ready at the wrong time": col("asked").is_not_null()
        & col("due").ne_missing(col("ready")),
    }
    if history.inputs.live:
        until = pl.coalesce("pickup", "time", pl.lit(history.events["time"].max(), pl.Int64))
        too_late = (until > col("cancelled")) & (until > col("asked"))
        rules["{rider} is matched before asking"] = col("matched") < col("requested")
    else:
        too_late = col("cancelled").is_not_null()
    rules["{rider} is {kind} although they cancelled"] = ~cancelled & too_late
    rules["{rider} still waits although they cancelled"] = col("kind").is_null() & too_late
    yield from broken(stories, rules)
    yield from _lock_faults(history)
    yield from telling_faults(history)


def _lock_faults(history: History) -> Faults:
    """A rider keeps a car that is nearly due, unless its driver fails them."""
    promises = of_kind(history.events, PROMISES, "rider", "leg", "kind", "time", "due", "reason")
    if (promises["kind"] == "reassigned").any():
        left = col("due").shift().over("rider", "leg") - col("time")
        moved = (col("kind") == "reassigned") & col("reason").is_null()
        locked = col("left") <= history.inputs.settings.lock_time
        yield from broken(
            promises.with_columns(left=left),
            {"{rider} is given another car {left} s before theirs is due": moved & locked},
        )
