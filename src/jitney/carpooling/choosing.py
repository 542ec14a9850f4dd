"""Plans one day: who drives, and who rides with whom on each way."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from jitney.carpooling import exact, pairs, search
from jitney.carpooling.answers import DRIVE, RIDE
from jitney.carpooling.day import Day, repeat_routes
from jitney.carpooling.trips import Trips
from jitney.dispatch import intake
from jitney.pricing.quotes import quote
from jitney.roads.base import Floats, Ints, as_ints
from jitney.routing.records import DROPOFF, END, HEAD, NOBODY, PICKUP, Options
from jitney.routing.state import State


class _Effort(NamedTuple):
    cars: int
    """How many cars each trip considers."""
    groups: int
    """The most that go into integer programs, over a whole day."""
    work: int
    """Of the search, for each person."""
    most_work: int

    def work_for(self, people: int) -> int:
        return min(self.work * people, self.most_work)


_EFFORTS = {
    "fast": _Effort(64, 4_000, 60_000, 200_000_000),
    "normal": _Effort(128, 30_000, 400_000, 1_000_000_000),
    "high": _Effort(256, 150_000, 2_000_000, 5_000_000_000),
}
_MOST_SOLVED = 400
_SOLVED_AT_ONCE = 1000
"""Groups. With more, the search goes first, and its plan shortens the integer program."""
_GROUPS_A_PROGRAM = 50
_SOLVED_TOGETHER = 30
_MOST_RIDERS = 100
_HOTTEST = 2500.0
_WORK_AT_ONCE = 2_000_000
_LEGS_AT_ONCE = 256


class Start(NamedTuple):
    """What earlier days mean for this one. See `Day`."""

    turn: Floats
    group: Ints
    split: Floats
    swap: Floats
    drives: Ints
    """Who drove on the most similar day, and the `car`, `leg` and `action` of its stops."""
    stops: pl.DataFrame


class DayPlan(NamedTuple):
    cars: Ints
    """For each trip, the car in which it is made, or NOBODY."""
    nearest: Ints
    """For each trip, how near it came to having any car: see `pairs`."""
    stops: pl.DataFrame
    """`car`, `leg`, the engine's `action`, and `time`. A route's HEAD is when it leaves."""


def plan_day(
    state: State, trips: Trips, start: Start, progress: Callable[[float], None]
) -> DayPlan:
    """`state` is empty. People who are linked by few ways to share are planned exactly."""
    effort = _EFFORTS[state.settings.effort]
    day = _load(state, trips, start, effort.cars)
    plan, count = state.plan, len(day.drives)
    nearest = np.zeros(2 * count, np.int64)
    for first in range(0, 2 * count, _LEGS_AT_ONCE):
        legs = np.arange(first, min(first + _LEGS_AT_ONCE, 2 * count))
        pairs.find_cars(plan, day, legs, np.empty(day.cars.shape[1]), nearest)
        state.roads.raise_pending()
    day.may_ride[:] &= (nearest == pairs.POSSIBLE).reshape(2, -1).all(axis=0)
    rest, budget, larger = np.ones(count, np.bool_), effort.groups, []
    for people in _linked(day):
        if (groups := exact.all_groups(plan, day, people, budget + 2 * len(people))) is None:
            break
        shared = sum(bool(group.riders) for group in groups)
        budget -= shared + _GROUPS_A_PROGRAM * bool(shared)
        if len(groups) > _SOLVED_AT_ONCE:
            larger.append((people, groups))
        else:
            rest[people] = not exact.seat_best(plan, day, people, groups, seated=False)
    if len(people := np.flatnonzero(rest & (day.may_drive | day.may_ride))):
        share = _place(state, day, people, start)
        _search(state, day, people, effort.work_for(len(people)) * share, _HOTTEST, progress)
    for people, groups in larger:
        exact.seat_best(plan, day, people, groups, seated=True)
        rest[people] = False
    # The integer program weighs each way by itself, and so neither `split` nor `swap`.
    there, back = state.legs.car.reshape(2, -1)
    could_gain = (day.swap > 0) | ((day.split > 0) & (back != there + count))
    if len(people := np.flatnonzero(~rest & (there != NOBODY) & could_gain)):
        hottest = _HOTTEST * day.swap.any()
        _search(state, day, people, effort.work_for(len(people)), hottest, lambda share: None)
    _arrive_together(state, np.flatnonzero(day.drives))
    state.roads.raise_pending()
    cars = np.where(np.tile(day.drives, 2), np.arange(2 * count), state.legs.car)
    return DayPlan(
        cars, nearest, _stops(state, trips.trips, np.flatnonzero(np.tile(day.drives, 2)))
    )


def _load(state: State, trips: Trips, start: Start, width: int) -> Day:
    count = len(trips.trips) // 2
    legs = intake.add_riders(state, intake.Vetted(trips.riders), live=False)
    fares = quote(state.settings.tariff, state.legs.direct, state.legs.meters, state.legs.alone, 1)
    intake.set_fares(state, legs, fares)
    cars = intake.add_drivers(state, intake.Vetted(trips.drivers), live=False, opening=0)
    state.stops.opens[state.cars.first[:count] + 1] = trips.trips["opens"][:count].to_numpy()
    riders = np.minimum(state.cars.seats + 2, min(count, _MOST_RIDERS))
    for most in np.unique(riders).tolist():
        state.make_room(cars[riders == most], 2 * most)
    state.update(cars)
    roles = trips.trips["role"][:count].to_numpy()
    return Day(
        may_drive=roles != RIDE,
        may_ride=roles != DRIVE,
        drives=np.zeros(count, np.bool_),
        turn=start.turn,
        group=start.group,
        split=start.split,
        swap=start.swap,
        most=(trips.trips["longest"].to_numpy() + 1) / state.planned.least_factor,
        cars=np.full((2 * count, min(width, count)), NOBODY, np.int64),
        option=Options.blank(3).rows,
    )


def _linked(day: Day) -> Iterator[Ints]:
    """Sets of people who cannot share with anyone outside, from the smallest. Tiny ones are joined,
    and those too large for an integer program left out."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(day.drives)
    legs, places = np.nonzero((day.cars != NOBODY) & np.tile(day.may_ride, 2)[:, None])
    links = np.ones(len(legs), np.bool_), (legs % count, day.cars[legs, places] % count)
    labels = connected_components(coo_array(links, (count, count)), directed=False)[1]
    sizes = np.bincount(labels)[labels]
    order = np.lexsort((labels, sizes))
    order = order[sizes[order] <= _MOST_SOLVED]
    first = 0
    for end in [*(np.flatnonzero(np.diff(labels[order])) + 1).tolist(), len(order)]:
        full = end == len(order) or end - first + sizes[order[end]] > _SOLVED_TOGETHER
        if full and end > first:
            yield np.sort(order[first:end])
            first = end


def _place(state: State, day: Day, people: Ints, start: Start) -> float:
    """As on the earlier day, and then the rest. Returns the share of a full search that is due."""
    plan, count = state.plan, len(day.drives)
    day.drives[np.intersect1d(start.drives, people)] = True
    day.drives[people[~day.may_ride[people]]] = True
    rides = np.zeros(count, np.bool_)
    rides[people] = ~day.drives[people]
    cars, legs, actions = (as_ints(column) for column in start.stops)
    kept = rides[legs % count] & np.isin(cars % count, people)
    repeat_routes(plan, cars[kept], legs[kept], actions[kept])
    seated = (state.legs.car.reshape(2, -1) != NOBODY).all(axis=0)
    new = people[~seated[people] & ~np.isin(people, start.drives)]
    farthest = people[np.lexsort((-state.legs.seconds[people], day.may_drive[people]))]
    search.improve(plan, day, search.new_step(plan, state.settings.seed), farthest, 0, 0.0, True)
    return min(0.3 + 2 * len(new) / len(people), 1)


def _search(
    state: State,
    day: Day,
    people: Ints,
    work: float,
    hottest: float,
    progress: Callable[[float], None],
) -> None:
    """Those who are left out get more than their share of the steps."""
    plan, turns = state.plan, max(int(work / _WORK_AT_ONCE), 20)
    step = search.new_step(plan, state.settings.seed)
    for turn in range(turns):
        left = 1 - (turn + 1) / turns
        unserved = people[~day.drives[people] & (state.legs.car[people] == NOBODY)]
        for seeds, weight in ((unserved, min(5 * len(unserved) / len(people), 0.1)), (people, 1)):
            if len(seeds):
                some = int(weight * work / turns)
                search.improve(plan, day, step, seeds, some, hottest * left * left, False)
        state.roads.raise_pending()
        progress(1 - left)


def _arrive_together(state: State, cars: Ints) -> None:
    """Put off dropoffs rather than let a car wait at work for someone whose hours begin later."""
    rows, stops = state.stop_rows(cars), state.stops
    dropoffs = rows[stops.action[rows] == DROPOFF]
    opens, before = stops.opens, stops.opens.copy()
    for k in dropoffs[stops.seconds[dropoffs + 1] == 0][::-1].tolist():
        just_before = max(stops.time[k + 1], opens[k + 1]) - stops.park[k + 1] - stops.dwell[k]
        opens[k] = max(opens[k], min(just_before, stops.latest[k]))
    state.update(cars)
    broken = state.stop_rows(cars[~state.cars.valid[cars]])
    opens[broken] = before[broken]
    state.update(cars)


def _stops(state: State, trips: pl.DataFrame, cars: Ints) -> pl.DataFrame:
    """A driver leaves as late as their first stop and their hours allow. Alone, they drive the very
    trip whose time counts as their direct one."""
    stops, counts = state.stops[state.stop_rows(cars)], state.cars.count[cars]
    heads, ends = stops.action == HEAD, stops.action == END
    firsts = stops[np.flatnonzero(heads) + 1]
    opens, closes, direct = (trips[name].to_numpy()[cars] for name in ("opens", "closes", "direct"))
    is_in, alone = cars < len(trips) // 2, firsts.action != PICKUP
    leaves = state.planned.departures(firsts.time - firsts.park, firsts.seconds)
    leaves = np.where(is_in, leaves, np.minimum(leaves, closes))
    stops.time[heads] = np.where(alone, np.where(is_in, closes - direct, opens), leaves)
    stops.time[ends] = np.where(alone, stops.time[heads] + direct, stops.time[ends])
    columns = {name: as_ints(getattr(stops, name)) for name in ("leg", "action", "time")}
    return pl.DataFrame({"car": cars.repeat(counts), **columns})
