"""The terms of each booking hold: its driver, its price, and the rides that go with it."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.results.history import ENDINGS, History, of_kind


def booking_faults(history: History, punctual: bool) -> Faults:
    """The faults against `pinned_to`, `max_fare`, `return_of` and parties that were split."""
    riders = history.riders
    if riders["pinned_to"].count() or riders["max_fare"].count():
        yield from _term_faults(history)
    if riders["return_of"].count() or riders["part_of"].count():
        yield from _tie_faults(history)
    if riders["return_of"].count() and punctual:
        yield from _order_faults(history)


def _term_faults(history: History) -> Faults:
    quotes = (
        history.riders.select("rider", "pinned_to", "max_fare")
        .join(of_kind(history.events, "requested", "rider", "quote"), on="rider")
        .join(history.legs.select("rider", "driver", "board"), on="rider")
        .join(history.drivers.select("driver", "id"), on="driver")
        .sort("board")
    )
    stranger = col("id").str.to_lowercase() != col("pinned_to").str.to_lowercase()
    rules = {
        "{rider} rides with {driver}, but is pinned to {pinned_to}": stranger,
        "{rider} is quoted {quote}, above their max_fare of {max_fare}": col("quote")
        > col("max_fare"),
    }
    yield from broken(quotes, rules, at="board")


def _tie_faults(history: History) -> Faults:
    """Of rides that go together, one may be left out only for a cause that nobody could foresee:
    it was called off, its driver failed, or it was asked for after the other was promised."""
    events = history.events
    failed = of_kind(events, "delayed", "rider")["rider"].implode()
    matches = of_kind(events, "matched", "rider", "time")
    rides = (
        history.riders.select("rider", "return_of", booking=pl.coalesce("part_of", "rider"))
        .join(of_kind(events, ENDINGS, "rider", "kind"), on="rider", maintain_order="left")
        .join(of_kind(events, "requested", "rider", "time"), on="rider", maintain_order="left")
        .join(matches.group_by("rider").agg(matched=col("time").min()), "rider", "left")
    )
    served = rides.filter(kind="served")
    refused = rides.filter(~col("rider").is_in(failed), kind="unserved").select(
        "booking", "return_of", other="rider", asked="time"
    )
    foreseen = (col("asked") <= col("matched")) | (not history.inputs.live)
    for own, others, what in (
        ("booking", "booking", "the rest of their party"),
        ("booking", "return_of", "their ride home"),
        ("return_of", "booking", "their outward ride"),
    ):
        pairs = served.join(refused, left_on=own, right_on=others).sort("rider", "other")
        yield from broken(pairs, {f"{{rider}} is served, but {what}, {{other}}, is not": foreseen})
    rows = history.inputs.riders
    invalid = set(rows.filter(col("problem").is_not_null())["id"]) - set(history.riders["rider"])
    text = "{rider} is served, but the row of their outward ride, {return_of}, cannot be used"
    yield from broken(served, {text: col("return_of").is_in(invalid)})


def _order_faults(history: History) -> Faults:
    """Two rides that name each other may come in either order, and one whose driver failed late."""
    failed = of_kind(history.events, "delayed", "rider")["rider"].implode()
    rides = history.legs.select("rider", "board", "pickup", "dropoff").join(
        history.riders.select("rider", "return_of", booking=pl.coalesce("part_of", "rider")),
        "rider",
    )
    outward = rides.filter(~col("rider").is_in(failed)).select(
        return_of="booking", other="rider", arrives="dropoff", names="return_of"
    )
    pairs = rides.join(outward, "return_of").filter(col("names").ne_missing(col("booking")))
    text = (
        "{rider} is picked up at {pickup:clock}, "
        "before their outward ride, {other}, arrives at {arrives:clock}"
    )
    yield from broken(pairs.sort("board"), {text: col("pickup") < col("arrives")}, at="board")
