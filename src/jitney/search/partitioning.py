"""The cheapest plan that can be put together from routes that were seen in other plans."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jitney.roads.base import Floats, Ints, as_ints
from jitney.routing.records import DROPOFF, NOBODY
from jitney.routing.state import State
from jitney.routing.typed import ranges
from jitney.search import route_pool, string_removal
from jitney.search.exact_cover import Candidates, cheapest_cover
from jitney.search.route_pool import (
    COST,
    COUNT,
    FIRST,
    KEY,
    KIND,
    KIND_KEY,
    PLAN_COST,
    ROUTES,
    Pool,
)

if TYPE_CHECKING:
    from jitney.search.integer_program import Program

_PRICED, _KEPT = 50_000, 15_000  # The routes of the best plans; and of those, the most promising.
_BRANCHED_ON, _NODES = 1000, 10
_FEW_ROUTES = 8  # So many are replaced together. The depth-first search mostly ends for them.


class Routes(NamedTuple):
    """The columns of the problem. Route k's stops are the `counts[k]` from `firsts[k]`."""

    keys: Ints
    kinds: Ints
    costs: Floats
    plan_costs: Floats
    counts: Ints
    stops: Ints

    @property
    def firsts(self) -> Ints:
        return self.counts.cumsum() - self.counts

    def take(self, rows: Ints) -> "Routes":
        stops = self.stops[ranges(self.firsts[rows], self.counts[rows])]
        fields: list[Any] = [*(column[rows] for column in self[:-1]), stops]
        return Routes(*fields)


def _routes_of(pool: Pool) -> Routes:
    """Those that carry someone."""
    rows = np.flatnonzero(pool.routes[: pool.counts[ROUTES], COUNT])
    routes, costs = pool.routes[rows], pool.costs[rows]
    stops = pool.stops[ranges(routes[:, FIRST], routes[:, COUNT])].astype(np.int64)
    return Routes(
        routes[:, KEY],
        routes[:, KIND],
        costs[:, COST],
        costs[:, PLAN_COST],
        routes[:, COUNT],
        stops,
    )


def _merge(parts: list[Routes]) -> Routes:
    """The cheapest route for each set of legs and kind of car."""
    every = Routes(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.lexsort((every.costs, every.keys))
    starts = np.flatnonzero(np.diff(every.keys[order], prepend=-1))
    merged = every.take(order[starts])
    return merged._replace(plan_costs=np.minimum.reduceat(every.plan_costs[order], starts))


class Recombiner:
    """Keeps the promising routes from one call to the next."""

    def __init__(self, state: State, cars: Ints, random: np.random.Generator) -> None:
        self._cars, self._keys = cars, random.integers(1 << 52, size=len(state.legs))
        self._kinds, self._empty_costs = _find_kinds(state, cars)
        self._random = random
        self._seen: list[Routes] = []

    def new_pool(self, size: int) -> Pool:
        return route_pool.new_pool(self._keys, self._kinds, size)

    def improve(self, state: State, pools: list[Pool], work: int, branch: bool) -> Ints | None:
        """Routes for the legs that are served, as `write_routes` gives them, and no worse than
        the present ones. It empties the pools. With `branch`, HiGHS has the last word."""
        from jitney.search import integer_program  # SciPy's solvers are slow to load.

        present, served = self._routes_in(state), np.isin(state.legs.car, self._cars)
        routes = _merge([present, *self._seen, *map(_routes_of, pools)])
        for pool in pools:
            route_pool.clear(pool)
        if len(present.keys) < 2:
            return None
        rows = np.flatnonzero(np.minimum.reduceat(served[routes.stops >> 1], routes.firsts))
        routes = routes.take(rows[np.argsort(routes.plan_costs[rows], kind="stable")][:_PRICED])
        program, rows = self._program(state, routes, served), np.arange(len(routes.keys))
        if (relaxed := integer_program.reduced_costs(program, rows[: 5 * served.sum()])) is None:
            return None
        (least, reduced), costs, count = relaxed, program.costs, len(present.keys)
        reduced, gap = reduced.round(7).clip(0), costs[:count].sum() - least
        order = np.argsort(reduced, kind="stable")
        kept = routes.take(order[:_KEPT])
        self._seen = [kept._replace(plan_costs=np.zeros(len(kept.keys)))]
        order = order[(reduced[order] < gap) | (order < count)]
        legs = program.serves[:, order]
        lists = as_ints(legs.indptr), as_ints(legs.indices)
        candidates = Candidates(*lists, routes.kinds[order], costs[order], reduced[order])
        chosen = np.flatnonzero(order < count)
        chosen = order[self._exchange(candidates, chosen, program.supplies, gap, work)]
        if branch and count > _FEW_ROUTES and least < (to_beat := costs[chosen].sum() - 1e-6):
            among = np.union1d(chosen, order[:_BRANCHED_ON])
            better = integer_program.choose(program, among, to_beat, _NODES)
            chosen = chosen if better is None else better
        return self._hand_out(state, routes.take(chosen))

    def _routes_in(self, state: State) -> Routes:
        """Those of the present plan, which rank before all others."""
        cars = self._cars[state.cars.rides[self._cars] > 0]
        stops = state.stops[state.stop_rows(cars)]
        stops, rows = stops[stops.leg != NOBODY], state.cars[cars]
        counts = as_ints(rows.count - 1 - rows.has_end)
        keys = (
            np.add.reduceat(self._keys[stops.leg], counts.cumsum() - counts) if len(cars) else cars
        )
        kinds, costs = self._kinds[cars], rows.cost - rows.use_cost
        codes = 2 * as_ints(stops.leg) + (stops.action == DROPOFF)
        return Routes(
            keys + kinds * KIND_KEY, kinds, costs, np.full(len(cars), -np.inf), counts, codes
        )

    def _program(self, state: State, routes: Routes, served: np.ndarray) -> "Program":
        from jitney.search.integer_program import Program, columns

        cars, rows = self._cars, state.cars
        offered = self._kinds[cars[rows.side[cars] == 0]]
        supplies = np.append(np.bincount(offered, minlength=len(rows)), len(cars))
        added = rows.use_cost - self._empty_costs
        if (
            state.settings.objective == "cars"
        ):  # A limit on their number bounds better than a price.
            supplies[-1], added = (rows.rides[cars] > 0).sum(), added - rows.use_cost[cars].min()
        legs = (served.cumsum() - 1)[routes.stops[routes.stops & 1 == 0] >> 1]
        uses = np.column_stack((routes.kinds, np.full(len(routes.kinds), len(rows))))
        return Program(
            (routes.costs + added[routes.kinds]) / state.mean_trip(np.flatnonzero(served)),
            columns(legs, routes.counts // 2, int(served.sum())),
            columns(uses.ravel(), np.full(len(uses), 2), len(supplies)),
            supplies,
        )

    def _exchange(
        self, routes: Candidates, chosen: Ints, supplies: Ints, gap: float, work: int
    ) -> Ints:
        """Replace some chosen routes at a time by cheaper ones for the same legs."""
        turns = 1 if len(chosen) <= _FEW_ROUTES else len(chosen)
        for _ in range(turns):
            owner = np.empty(routes.legs.max() + 1, np.int64)
            for n, k in enumerate(chosen):
                owner[routes.legs[routes.starts[k] : routes.starts[k + 1]]] = n
            freed = self._related(routes, owner, len(chosen))
            staying, cost = chosen[~freed], routes.costs[chosen[freed]].sum()
            left = supplies - np.bincount(routes.kinds[staying], minlength=len(supplies))
            left[-1] -= len(staying)
            slack = gap - routes.reduced[staying].sum()
            found = cheapest_cover(routes, freed[owner], left, slack, cost - 1e-6, work // turns)
            if found is not None:
                chosen, gap = np.append(staying, found), gap - cost + routes.costs[found].sum()
        return chosen

    def _related(self, routes: Candidates, owner: Ints, count: int) -> np.ndarray:
        """Some of the chosen routes, whose legs the most promising others often mix."""
        if count <= _FEW_ROUTES:
            return np.ones(count, bool)
        starts = routes.starts[: 40 * count + 1]
        touched = np.zeros((len(starts) - 1, count), bool)
        touched[
            np.arange(len(touched)).repeat(np.diff(starts)), owner[routes.legs[: starts[-1]]]
        ] = True
        freed = np.arange(count) == self._random.integers(count)
        for _ in range(_FEW_ROUTES - 1):
            ties = touched[touched[:, freed].any(axis=1)].sum(axis=0) + 1.0
            freed[np.argmax(ties * self._random.uniform(0.5, 1, count) * ~freed)] = True
        return freed

    def _hand_out(self, state: State, routes: Routes) -> Ints:
        stops, free = [np.array([NOBODY])] * len(self._cars), state.cars.side[self._cars] == 0
        for kind, first, count in zip(routes.kinds, routes.firsts, routes.counts, strict=True):
            n = np.argmax(free & (self._kinds[self._cars] == kind))
            stops[n], free[n] = np.append(routes.stops[first : first + count], NOBODY), False
        return np.concatenate(stops)


def _find_kinds(state: State, cars: Ints) -> tuple[Ints, Floats]:
    """For each car, the first that differs from it in nothing but its name; and what it costs
    with no rider."""
    empty = state.copy()
    string_removal.read_routes(empty.plan, cars, np.full(len(cars), NOBODY))
    rows, people = empty.cars[cars], state.person_store.used[state.cars.person[cars]]
    ends = empty.stops.place[rows.first + rows.count - 1]
    space = state.space[rows.person] if state.space_kinds else np.empty((len(cars), 0))
    named = np.isin(people.name, np.append(state.word_store.used.hash, state.legs.pinned))
    keeps = np.isin(cars, state.legs.car[state.legs.slot == NOBODY])
    alone = named | keeps | (people.end > people.tags) | (people.circle != 0)
    rows.person = np.where(alone, rows.person, NOBODY)
    rows.first[:] = rows.room[:] = rows.version[:] = rows.edits[:] = 0
    kinds = np.arange(len(state.cars))
    first: dict[str, int] = {}
    for n, car in enumerate(cars.tolist()):
        kinds[car] = first.setdefault(repr((rows.rows[n].tolist(), ends[n], space[n])), car)
    return kinds, empty.cars.cost.copy()
