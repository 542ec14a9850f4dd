"""Plans the days in turn, so that groups stay together and the driving goes round.

Whoever drives a car with n people aboard gains 1 - 1/n in credit, and each rider loses 1/n. Among
those of a group who could drive, the one with the least credit does.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
from polars import col

from jitney.carpooling.choosing import DayPlan, Start, plan_day
from jitney.carpooling.trips import Trips
from jitney.roads.base import Ints, as_ints
from jitney.routing.records import NOBODY
from jitney.routing.state import State
from jitney.search.planner import Progress

_TURN = 7200.0
"""The seconds of driving that one turn's credit is worth."""
_SPLIT, _SWAP, _TIE = 900.0, 2700.0, 0.05
"""Those that it is worth for a new rider to have one driver both ways, and to have one with whom
they could take turns. With no day to come, the first only settles ties."""
_MOST_CREDIT = 2.5
"""Beyond this, credit could pay for breaking up a group."""


class Week(NamedTuple):
    """As `DayPlan`, with the rows of all the trips."""

    cars: Ints
    nearest: Ints
    stops: pl.DataFrame


class _Earlier(NamedTuple):
    rows: Ints
    """Of the sheet, for each person of that day."""
    people: Ints
    plan: DayPlan
    groups: Ints


def plan_week(trips: Trips, new_state: Callable[[], State], progress: Progress) -> Week:
    table = trips.trips.with_columns(person=col("id").rank("dense").cast(pl.Int64) - 1)
    credit = np.zeros(table["person"].n_unique())
    groups = np.full((2, len(credit)), NOBODY, np.int64)
    days, first = table["day"].unique().sort().to_list(), 0
    earlier: list[_Earlier] = []
    parts = []
    for number, day in enumerate(days):
        today = table["day"] == day
        rows, people = (as_ints(c[: len(c) // 2]) for c in table.filter(today)["row", "person"])
        like = max(reversed(earlier), key=lambda e: _likeness(e.people, people), default=None)
        if like:
            groups[:, like.people] = like.groups
        turn = _TURN * np.clip(credit[people], -_MOST_CREDIT, _MOST_CREDIT)
        new = groups[0, people] == NOBODY
        split, swap = (_SPLIT, _SWAP) if day != days[-1] else (_TIE, 0.0)
        usual = groups[:, people].ravel()
        start = Start(turn, usual, new * split, new * swap, *_repeated(like, rows))

        def show(share: float, number: int = number) -> None:
            progress(int(100 * (number + share)), 100 * len(days))

        plan = plan_day(new_state(), trips.where(today), start, show)
        show(1)
        made = np.flatnonzero(plan.cars != NOBODY)
        cars = plan.cars[made]
        gains = (cars == made) - 1 / np.bincount(cars)[cars]
        credit += np.bincount(people[made % len(people)], gains / 2, len(credit))
        groups[:, people] = _groups(start.group, plan.cars, first).reshape(2, -1)
        earlier.append(_Earlier(rows, people, plan, groups[:, people]))
        stops = plan.stops.with_columns(
            col("car") + first, pl.when(col("leg") != NOBODY).then(col("leg") + first)
        )
        parts.append(
            (np.where(plan.cars == NOBODY, NOBODY, plan.cars + first), plan.nearest, stops)
        )
        first += 2 * len(people)
    return Week(
        np.concatenate([part[0] for part in parts]),
        np.concatenate([part[1] for part in parts]),
        pl.concat([part[2] for part in parts]),
    )


def _likeness(some: Ints, others: Ints) -> float:
    return len(np.intersect1d(some, others)) / len(np.union1d(some, others))


def _repeated(like: _Earlier | None, rows: Ints) -> tuple[Ints, pl.DataFrame]:
    """An earlier day's drivers and stops, for those who have the same row today."""
    names = ("car", "leg", "action")
    if like is None:
        return as_ints([]), pl.DataFrame(schema=dict.fromkeys(names, pl.Int64))
    place = np.searchsorted(rows, like.rows).clip(max=len(rows) - 1)
    here = np.tile(rows[place] == like.rows, 2)
    trips = np.where(here, np.append(place, place + len(rows)), NOBODY)
    stops = like.plan.stops.filter(col("leg") != NOBODY).select(names)
    stops = stops.with_columns(pl.Series(n, trips[as_ints(stops[n])]) for n in ("car", "leg"))
    drove = (here & (like.plan.cars == np.arange(len(here))))[: len(place)]
    return place[drove], stops.filter(col("car") != NOBODY, col("leg") != NOBODY)


def _groups(usual: Ints, cars: Ints, first: int) -> Ints:
    """Those in one car are a group from now on. It keeps the number that most of them had, so that
    members who stayed away find it again; unless a fuller car has taken that."""
    groups, taken = usual.copy(), {NOBODY}
    made = pl.DataFrame({"car": cars, "usual": usual}).with_row_index().filter(col("car") != NOBODY)
    aboard = made.group_by("car", maintain_order=True).agg("index", "usual").rows()
    for car, members, had in sorted(aboard, key=lambda row: -len(row[1])):
        number = max((n for n in had if n not in taken), key=had.count, default=first + car)
        groups[members] = number
        taken.add(number)
    return groups
