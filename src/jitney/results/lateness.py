"""How late riders are: as the routes were driven, or as they would be driven with a spread."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from polars import col

from jitney._portable import exp
from jitney.model.limits import deadlines, longest_ride
from jitney.results.history import History, starts_group
from jitney.roads.base import Ints
from jitney.roads.spread import deviation, safe_factor

_DRIVES = 2_000_000
"""About how many are simulated, in so many tries of the whole plan:"""
_FEWEST_TRIES, _MOST_TRIES = 10, 400
_NO_LIMIT = 1 << 60
_LONGEST_KNOCK_ON = 20  # How many cars in turn one late transfer is followed through.


class Lateness(NamedTuple):
    riders: pl.DataFrame
    """Each `rider` who is carried, how `late` they are, and any `on_time_chance`."""
    figures: dict[str, Any]


def lateness(history: History) -> Lateness:
    """A rider is as late as the most by which a limit of theirs is passed."""
    inputs, rides = history.inputs, _rides(history)
    late = tries = _late(rides, history.stops["time"].to_numpy()[:, None])
    basis, chance = "driven" if inputs.noisy else "planned", pl.lit(None, pl.Float64)
    if inputs.spread and not inputs.live and len(rides):
        basis, tries = "simulated", _late(rides, _simulated_times(history))
        chance = pl.lit(pl.Series((tries == 0).mean(axis=1).round(3)))
    if rides["part_of"].count():  # A party that was split counts once, by its latest part.
        bookings = rides.select(pl.coalesce("part_of", "rider").rank("dense") - 1).to_series()
        parts, tries = tries, np.zeros((bookings.n_unique(), tries.shape[1]), np.int64)
        np.maximum.at(tries, bookings.to_numpy(), parts)
    rest = tries[tries > 0]
    figures = {
        "on_time_share": round(1 - rest.size / tries.size, 4) if tries.size else None,
        "on_time_basis": basis,
        "mean_late_seconds": round(float(rest.mean()), 1) if rest.size else None,
        "p95_late_seconds": round(float(np.quantile(rest, 0.95)), 1) if rest.size else None,
    }
    riders = rides.select("rider").with_columns(late=late[:, 0], on_time_chance=chance)
    return Lateness(riders, figures)


def _rides(history: History) -> pl.DataFrame:
    settings = history.inputs.settings
    limits = history.riders.select(
        "rider", "part_of", **deadlines(settings), longest=longest_ride(settings)
    )
    rides = (
        history.legs.sort("leg", maintain_order=True)
        .group_by("rider", maintain_order=True)
        .agg(col("board").first(), col("alight").last())
        .join(limits, on="rider", maintain_order="left")
    )
    longest = col("longest") + history.stops["stay"].gather(rides["board"])
    return rides.with_columns(col("board_by", "alight_by").fill_null(_NO_LIMIT), longest=longest)


def _late(rides: pl.DataFrame, times: Ints) -> Ints:
    """By rider and try, from the times by stop and try."""
    pickups, dropoffs = times[rides["board"].to_numpy()], times[rides["alight"].to_numpy()]
    board_by, alight_by, longest = (
        rides[name].fill_null(_NO_LIMIT).to_numpy()[:, None]
        for name in ("board_by", "alight_by", "longest")
    )
    over = np.maximum(dropoffs - alight_by, dropoffs - pickups - longest)
    return np.maximum(over, pickups - board_by).clip(0)


def _simulated_times(history: History) -> Ints:
    """Each stop's time in many tries, with every route fixed and every drive's time random.

    A car with time in hand leaves as late as its margin allows. No pickup or break comes before its
    planned time, and a rider's next car waits for them.
    """
    inputs, settings = history.inputs, history.inputs.settings
    arrivals = history.riders.select("rider", "earliest_arrival")
    starts = history.drivers.select("driver", "ready")
    last = (col("action") == "dropoff") & (col("leg") == col("leg").max().over("rider"))
    timed = pl.when(col("action").is_in(["pickup", "break"])).then("time")
    stops = (
        history.stops.join(arrivals, "rider", "left", maintain_order="left")
        .join(starts, "driver", maintain_order="left")
        .with_columns(
            opens=timed.when(last).then("earliest_arrival").fill_null(-_NO_LIMIT),
            number=pl.int_range(pl.len()).over("driver"),
            first=starts_group("driver"),
        )
    )
    time, seconds, parking, stay, ready, opens, number, first = (
        stops[name].to_numpy()
        for name in ("time", "seconds", "parking", "stay", "ready", "opens", "number", "first")
    )
    free = inputs.roads.trips(stops["from_place"].to_numpy(), stops["place"].to_numpy())[0]
    lead = np.ceil(seconds * safe_factor(inputs.spread, settings.on_time, seconds)).astype(np.int64)
    sets_off = np.maximum(time - parking - lead, np.where(first, ready, -_NO_LIMIT))
    tries = int(np.clip(_DRIVES // len(stops), _FEWEST_TRIES, _MOST_TRIES))
    draws = np.random.default_rng(settings.seed).standard_normal((len(stops), tries))
    draws *= deviation(inputs.spread, seconds)[:, None]
    paces: NDArray[np.float64] = exp(draws.ravel()).reshape(draws.shape)
    steps = np.split(np.argsort(number, kind="stable"), np.bincount(number).cumsum()[:-1])

    before = history.legs.select("rider", col("leg") + 1, left="alight")
    changes = history.legs.join(before, on=["rider", "leg"])
    boards, left = changes["board"].to_numpy(), changes["left"].to_numpy()
    times = opens[:, None].repeat(tries, axis=1)
    for _ in range(_LONGEST_KNOCK_ON):  # Times only grow, so each pass starts from the last.
        for k, rows in enumerate(steps):
            leaves = sets_off[rows, None]
            if k:
                leaves = np.maximum(leaves, times[rows - 1] + stay[rows - 1, None])
            expected = inputs.traffic.arrivals(leaves, free[rows, None]) - leaves
            there = leaves + np.ceil(expected * paces[rows]).astype(np.int64) + parking[rows, None]
            times[rows] = np.maximum(times[rows], there)
        changed = times[left] + settings.transfer_time
        if (changed <= times[boards]).all():
            break
        times[boards] = np.maximum(times[boards], changed)
    return times
