"""A checked week, as the tables that people read. Times are seconds since 1970, money is cents."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl
from polars import col

from jitney.carpooling import pairs
from jitney.carpooling.answers import RIDE
from jitney.carpooling.signup import SignUps
from jitney.carpooling.trips import HOME, IN
from jitney.results.run import Run

_NO_RIDE = {
    pairs.HOURS: ("hours", "nobody with a free seat {verb} at about their time"),
    pairs.TOO_FAR: (
        "too_far",
        "no driver can take them {where} within both people's hours and max_detour",
    ),
    pairs.PREFERENCE: (
        "preference",
        "preferences or the cost of the detour rule out each driver who could take them {where}",
    ),
}
_TAKEN = (
    "seats_taken",
    "the drivers who could take them are full, or have no time beside the others",
)
_WORDS = {
    IN: {"verb": "arrives at work", "where": "to work"},
    HOME: {"verb": "leaves work", "where": "home"},
}


@dataclass(frozen=True)
class Outcome:
    signups: SignUps
    run: Run
    """Each trip is a rider or a driver of its own."""
    trips: pl.DataFrame
    """Those of `checking.checked`, with the `driver`'s id, what they `pay` and what they `get`,
    and for the unserved a `reason` and `reason_code`."""
    stops: pl.DataFrame
    """`day`, `way`, `driver`, `action`, `rider`, `time`, `lat`, `lon`, `aboard` and `place`, the
    name that the sheet gave it; and the numbers of the trips: `car` and `leg`."""
    shares_costs: bool
    summary: dict[str, Any]


def conclude(
    signups: SignUps, run: Run, trips: pl.DataFrame, stops: pl.DataFrame, shares_costs: bool
) -> Outcome:
    """With an empty summary."""
    pays = run.settlement.select(trip="rider", pay="fare")
    gets = run.settlement.group_by(trip="driver").agg(get=col("pay").sum())
    for money in (pays, gets):
        trips = trips.join(money, on="trip", how="left", maintain_order="left")
    trips = trips.with_columns(
        col("pay", "get").fill_null(0),
        driver=col("id").gather(pl.when(col("car") >= 0).then("car")),
    ).hstack(_reasons(_with_hours_judged(trips, signups.frame)))
    why = trips.select(rider="trip", code="reason_code", text="reason")
    riders = run.riders.join(why, left_on="id", right_on="rider", maintain_order="left")
    run = replace(
        run, riders=riders.with_columns(reason="code", detail="text").drop("code", "text")
    )
    return Outcome(signups, run, trips, _stops(signups.frame, trips, stops), shares_costs, {})


def _with_hours_judged(trips: pl.DataFrame, people: pl.DataFrame) -> pl.DataFrame:
    """Someone who lives far off misses every car's times too, but not for their hours of work."""
    offers = trips.filter(col("role") != RIDE, people["seats"].gather(trips["row"]) > 0)
    windows = offers.select("day", "way", first="opens", last="closes").unique()
    missed = trips.filter(col("nearest") <= pairs.TOO_FAR, status="unserved")
    overlaps = missed.join(windows, on=["day", "way"]).filter(
        col("first") <= col("closes"), col("opens") <= col("last")
    )
    near = pl.when(col("number").is_in(overlaps["number"].implode())).then(pairs.TOO_FAR)
    judged = pl.when(col("nearest") <= pairs.TOO_FAR).then(near.otherwise(pairs.HOURS))
    return trips.with_columns(nearest=judged.otherwise("nearest"))


def _reasons(trips: pl.DataFrame) -> pl.DataFrame:
    """The way that is further from having a car speaks for both."""
    both = "row", "day"
    worst = trips.select(
        "status",
        col("nearest").min().over(both),
        col("way").get(col("nearest").arg_min()).over(both),
    )
    rows: list[tuple[str | None, str | None]] = []
    for status, nearest, way in worst.rows():
        code, text = _NO_RIDE.get(nearest, _TAKEN)
        rows.append((code, text.format(**_WORDS[way])) if status == "unserved" else (None, None))
    return pl.DataFrame(rows, {"reason_code": pl.String, "reason": pl.String}, orient="row")


def _stops(people: pl.DataFrame, trips: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    own = trips[stops["leg"].fill_null(stops["car"])]
    begins = stops["action"].is_in(["start", "pickup"])
    at_home, person = begins == (own["way"] == IN), people[own["row"]]
    change = col("action").replace_strict({"pickup": 1, "dropoff": -1}, default=0)
    ends = {
        name: person[f"origin_{part}"].zip_with(at_home, person[f"destination_{part}"])
        for name, part in (("lat", "lat"), ("lon", "lon"), ("place", "name"))
    }
    return stops.select(
        *own["day", "way", "driver"],
        "action",
        trips["id"].gather(stops["leg"]).alias("rider"),
        "time",
        *(ends[axis].alias(axis) for axis in ("lat", "lon")),
        change.cum_sum().alias("aboard"),
        ends["place"].alias("place"),
        "car",
        "leg",
    )
