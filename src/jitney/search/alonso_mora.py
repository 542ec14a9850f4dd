"""The method of Alonso-Mora, Samaranayake, Wallar, Frazzoli and Rus (PNAS 114(3), 2017), to compare
with: list the groups that each car can serve, and choose among them by an integer program."""

import numpy as np

from jitney.roads.base import Floats, Ints, as_ints
from jitney.routing.records import NOBODY, Cars, Options, Stops
from jitney.routing.state import State
from jitney.search import groups, integer_program, waves
from jitney.search.groups import Groups
from jitney.search.integer_program import Program, columns
from jitney.search.shortlists import Fleet

_MOST_GROUPS = 120  # For each car, ...
_MOST_IN_FULL = 150_000  # ... or routes, where every order is tried.
_MOST_COLUMNS = 2000  # With more than these, the linear program chooses which are branched on.
_NODES = 50


def seat(fleet: Fleet, waiting: Ints, options: Options, watch: waves.Watcher) -> None:
    """Seat these legs, and seat anew all others that have a slot. None of those loses its ride."""
    state, legs = fleet.state, fleet.state.legs
    # Whether these may have a car depends on other cars' routes.
    bound = (legs.before != NOBODY) | (legs.after != NOBODY)
    bound |= state.person_store.used.same[legs.person] != NOBODY
    seated = np.flatnonzero((legs.slot != NOBODY) & (legs.car != NOBODY) & ~bound)
    if len(free := waiting[~bound[waiting]]):
        _assign(fleet, free, seated, options)
    waves.seat(fleet, waiting[bound[waiting]], options, watch)


def _assign(fleet: Fleet, waiting: Ints, seated: Ints, options: Options) -> None:
    state = fleet.state
    state.make_room(fleet.cars, 2 * groups.FEW_STOPS)
    old_cars, old_stops, homes = state.cars.copy(), state.stops.copy(), state.legs.car.copy()
    added_meters = state.legs.added_meters.copy()

    def put_back(cars: Ints) -> None:
        old_cars.edits[cars] = state.cars.edits[cars]
        state.cars[cars] = old_cars[cars]
        rows = state.stop_rows(cars)
        state.stops[rows] = old_stops[rows]
        back = seated[np.isin(homes[seated], cars)]
        state.legs.car[back], state.legs.added_meters[back] = homes[back], added_meters[back]
        state.update(cars)

    groups.lift_legs(state.plan, seated)
    put_back(fleet.cars[~state.cars.valid[fleet.cars]])  # Such as one that only a rider paid for.
    seated = seated[state.legs.car[seated] == NOBODY]
    seated = seated[np.argsort(homes[seated], kind="stable")]
    rows = np.append(seated, waiting)
    Fleet(state, fleet.cars, fleet.pool).draw_up(rows, options, options.rows.shape[1])
    found = _list_groups(state, rows, options)
    picks, members = _cheapest(found)

    # The columns: each car's group as it was, each waiting leg left out, and the groups found.
    keeping, sizes = np.unique(homes[seated], return_counts=True)
    row_of = np.zeros(len(state.legs), np.int64)
    row_of[rows] = np.arange(len(rows))
    counts = np.concatenate([sizes, np.ones(len(waiting), np.int64), found.size[picks]])
    serves = columns(row_of[np.append(rows, members)], counts, len(rows))
    cars, users = np.unique(np.append(keeping, found.car[picks]), return_inverse=True)
    counts = as_ints(np.repeat([1, 0, 1], [len(keeping), len(waiting), len(picks)]))
    as_it_was = old_cars.cost[keeping] - state.cars.cost[keeping]
    costs = np.concatenate([as_it_was, _penalties(state, waiting), found.cost[picks]])
    program = Program(costs, serves, columns(users, counts, len(cars)), np.ones_like(cars))
    chosen = _solve(program, len(keeping) + len(waiting), len(picks))

    put_back(keeping[chosen[chosen < len(keeping)]])
    taken = picks[chosen[chosen >= len(costs) - len(picks)] - (len(costs) - len(picks))]
    groups.take_groups(state.plan, found.rows, taken, Options.blank(1).rows)


def _penalties(state: State, rows: Ints) -> Floats:
    """For leaving legs out. As in the waves, a rider's own delay does not cost them their ride."""
    legs = state.legs[rows]
    return legs.prize + state.by_meters * legs.weight * np.clip(legs.deadline - legs.ideal, 0, 7200)


def _list_groups(state: State, rows: Ints, options: Options) -> Groups:
    options = options[state.legs.slot[rows]]
    which, ranks = np.nonzero(options.cost < np.inf)
    cars = options.car[which, ranks]
    order = np.lexsort((options.cost[which, ranks], cars))
    cars, starts = np.unique(cars[order], return_index=True)
    plan, found, count = state.plan, Groups.blank(_MOST_GROUPS), 0
    saved = Cars.blank(1).rows, Stops.blank(int(state.cars.room.max())).rows
    scratch = *saved, Options.blank(1).rows, np.zeros(groups.MOST_LEGS, np.int64)
    for car, legs in zip(cars.tolist(), np.split(rows[which[order]], starts[1:]), strict=False):
        legs = legs[: groups.MOST_LEGS]
        in_full = _MOST_IN_FULL if len(rows) <= groups.FEW_STOPS else 4 * _MOST_GROUPS
        if len(found) < count + in_full:
            found, old = Groups.blank(2 * count + in_full), found
            found[:count] = old[:count]
        count = groups.list_groups(
            plan, car, legs, found.rows, count, _MOST_GROUPS, in_full, *scratch
        )
    return found[:count]


def _cheapest(found: Groups) -> tuple[Ints, Ints]:
    """The cheapest route of each group, and the legs of one after another."""
    order = np.lexsort((found.cost, found.members, found.car))
    new = (np.diff(found.car[order], prepend=-1) | np.diff(found.members[order], prepend=0)) != 0
    picks = order[new]
    sizes, at = found.size[picks], picks.copy()
    members = np.empty((len(picks), sizes.max(initial=0)), np.int64)
    for k in range(members.shape[1]):
        members[:, k], at = found.leg[at], np.where(sizes > k + 1, found.parent[at], at)
    return picks, members[np.arange(members.shape[1]) < sizes[:, None]]


def _solve(program: Program, known: int, more: int) -> Ints:
    """The first `known` columns are a solution."""
    unchanged, among = np.arange(known), np.arange(known + more)
    if not more:
        return unchanged
    if more > _MOST_COLUMNS and (relaxed := integer_program.reduced_costs(program, among)):
        best = np.argsort(relaxed[1], kind="stable")[: _MOST_COLUMNS + program.serves.shape[0]]
        among = np.union1d(unchanged, best)
    chosen = integer_program.choose(program, among, program.costs[:known].sum() - 1e-6, _NODES)
    return unchanged if chosen is None else chosen
