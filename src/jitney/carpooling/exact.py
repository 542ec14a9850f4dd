"""Plans people who have few enough ways to share by an integer program over all their groups."""

from collections import defaultdict
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from jitney.carpooling.day import Day, fill_cars, measure_cars
from jitney.roads.base import Floats, Ints, as_ints
from jitney.routing.records import NOBODY, Plan
from jitney.routing.typed import Bools

_COLUMNS, _COLUMNS_FOR_CARS = 2500, 12_000
_NODES = 200
"""These limit the work of branch and bound, and not its time, so that a run repeats exactly."""


class Group(NamedTuple):
    """A car on one way, and its riders in an order in which the engine seats them."""

    car: int
    riders: tuple[int, ...]
    cost: float


def all_groups(plan: Plan, day: Day, people: Ints, most: int) -> list[Group] | None:
    """Each car with each set of riders that fits, or None if there are more than `most`.

    A set is tried only if all those one smaller fit, and then once with each rider added last.
    """
    trips = np.append(people, people + len(day.drives)).tolist()
    riders_of = defaultdict(list)
    for leg in (trip for trip in trips if day.may_ride[trip % len(day.drives)]):
        for car in day.cars[leg][day.cars[leg] != NOBODY].tolist():
            riders_of[car].append(leg)
    level: dict[tuple[int, tuple[int, ...]], Group] = {
        (car, ()): Group(car, (), plan.cars[car].cost)
        for car in trips
        if day.may_drive[car % len(day.drives)]
    }
    found = list(level.values())
    for size in range(1, len(people)):
        tries = []
        for car, members in level:
            for leg in riders_of[car] if size <= plan.cars[car].seats else ():
                if members and leg <= members[-1]:
                    continue
                grown = (*members, leg)
                smaller = [level.get((car, some)) for some in combinations(grown, size - 1)]
                if all(smaller):
                    lasts = zip(filter(None, smaller), reversed(grown), strict=True)
                    tries += [(car, *group.riders, last) for group, last in lasts]
            if len(tries) > 4 * size * most:
                return None
        if not tries:
            break
        level, costs = {}, _fill(plan, day, tries, keep=False)
        for row in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist():
            car, *order = tries[row]
            level.setdefault((car, tuple(sorted(order))), Group(car, tuple(order), costs[row]))
        found += level.values()
        if len(found) > most:
            return None
    return found


class _Program(NamedTuple):
    """Columns: the groups, whether each person drives, and whether each is left out. Rows: each
    trip is made once unless left out, and its car has a group if they drive."""

    matrix: Any
    totals: Floats
    upper: Floats


def seat_best(plan: Plan, day: Day, people: Ints, groups: list[Group], *, seated: bool) -> bool:
    """Seat the groups that serve most, then need fewest cars, then cost least; unless the people
    are `seated` as well already. Returns False if the solver finds no plan."""
    from scipy.sparse import vstack

    count, program = len(people), _program(day, people, groups)
    counts = np.repeat([0.0, 1.0, count + 1.0], [len(groups), count, count])
    costs = np.concatenate([[group.cost for group in groups], day.turn[people], np.zeros(count)])
    known, count_now, cost_now = np.zeros(len(costs), np.bool_), np.inf, np.inf
    if seated:
        known, cost_now = _present(plan, day, people, groups)
        count_now = counts[known].sum()
    fewest = _solve(counts, program, known, count_now - 1, _COLUMNS_FOR_CARS)
    if fewest is not None:
        known, count_now, cost_now = fewest, counts[fewest].sum(), costs[fewest].sum()
    elif not seated:
        return False
    sums = np.array([counts == 1, counts > 1], float)
    program = program._replace(
        matrix=vstack([program.matrix, sums]).tocsc(),
        totals=np.append(program.totals, sums[:, known].sum(axis=1)),
    )
    cheapest = _solve(costs, program, known, cost_now - 0.5, _COLUMNS)
    if (best := fewest if cheapest is None else cheapest) is not None:
        trips = np.append(people, people + len(day.drives))
        _fill(plan, day, [(trip,) for trip in trips.tolist()], keep=False)
        day.drives[people] = best[counts == 1]
        if chosen := [groups[k] for k in np.flatnonzero(best[: len(groups)])]:
            _fill(plan, day, [(group.car, *group.riders) for group in chosen], keep=True)
    return True


def _program(day: Day, people: Ints, groups: list[Group]) -> _Program:
    from scipy.sparse import coo_array

    count, trips = len(people), np.append(people, people + len(day.drives))
    row_of = {trip: row for row, trip in enumerate(trips.tolist())}
    cells = [(row_of[trip], k, 1) for k, g in enumerate(groups) for trip in (g.car, *g.riders)]
    cells += [(2 * count + row_of[g.car], k, 1) for k, g in enumerate(groups)]
    cells += [(row, len(groups) + count + row % count, 1) for row in range(2 * count)]
    cells += [(2 * count + row, len(groups) + row % count, -1) for row in range(2 * count)]
    rows, columns, signs = as_ints(cells).T
    return _Program(
        coo_array((signs, (rows, columns)), (4 * count, len(groups) + 2 * count)).tocsc(),
        np.repeat([1.0, 0.0], 2 * count),
        np.concatenate([np.ones(len(groups)), day.may_drive[people], ~day.may_drive[people]]),
    )


def _present(plan: Plan, day: Day, people: Ints, groups: list[Group]) -> tuple[Bools, float]:
    """The columns of the plan as it stands, and its cost."""
    drives, carried = day.drives[people], as_ints(np.asarray(plan.legs)["car"])
    cars = np.append(people[drives], people[drives] + len(day.drives))
    made = {(car, *np.flatnonzero(carried == car).tolist()) for car in cars.tolist()}
    used = [(group.car, *sorted(group.riders)) in made for group in groups]
    cost = measure_cars(plan, day, cars) + day.turn[people[drives]].sum()
    return np.concatenate([used, drives, ~drives & (carried[people] == NOBODY)]), cost


def _solve(
    costs: Floats, program: _Program, known: Bools, at_most: float, most: int
) -> Bools | None:
    """The columns of a plan that costs at most so much. A column whose reduced cost in the linear
    program exceeds the room for gain cannot be in one. The `most` best others are tried."""
    from scipy.optimize import Bounds, LinearConstraint, linprog, milp

    matrix, totals, upper = program
    columns = np.arange(len(costs))
    if at_most < np.inf:
        bounds = np.column_stack([0 * upper, upper])
        relaxed = linprog(costs, A_eq=matrix, b_eq=totals, bounds=bounds, method="highs-ipm")
        if not relaxed.success or (room := at_most - relaxed.fun + 1e-3) < 0:
            return None
        reduced = np.where(known | (relaxed.x > 1e-6), -1, relaxed.lower.marginals.round(4))
        columns = np.argsort(reduced, kind="stable")[:most]
        columns = np.sort(columns[reduced[columns] <= room])
    found = milp(
        costs[columns],
        constraints=LinearConstraint(matrix[:, columns], totals, totals),
        integrality=1,
        bounds=Bounds(0, upper[columns]),
        options={"node_limit": _NODES, "mip_rel_gap": 0.0},
    )
    if found.x is None or found.fun > at_most + 1e-3:
        return None
    return np.isin(np.arange(len(costs)), columns[found.x > 0.5])


def _fill(plan: Plan, day: Day, groups: list[tuple[int, ...]], *, keep: bool) -> Floats:
    width = max(map(len, groups))
    rows = as_ints([(*group, *[NOBODY] * (width + 1 - len(group))) for group in groups])
    costs = np.empty(len(rows))
    fill_cars(plan, day, as_ints(rows[:, 0]), as_ints(rows[:, 1:]), costs, keep)
    return costs
