"""One chain of annealing for a fleet's day, on a state of its own. Its methods yield their work."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager

import numpy as np

from jitney.roads.base import Ints
from jitney.routing.records import NEVER, NOBODY, Options
from jitney.routing.state import State
from jitney.search import moves, string_removal
from jitney.search.route_pool import Pool
from jitney.search.string_removal import ABSENT, BEST, CAR_PRICE

_NEIGHBOURS = 200
_WORK_PER_CALL = 3_000_000  # Back to Python this often, for Ctrl-C.
# Temperatures, urges and penalties are parts of a mean direct trip.
_URGE = 0.02
_PENALTIES = 3.0, 30.0  # For leaving a leg out for a while, once a plan is known that serves all.
_TIGHT_PENALTIES = 12.0, 30.0  # Once no car can be spared.
_STRICTER, _MILDER = 1.4, 0.85  # After a stage that ends with someone left out, and with nobody.
_CLOSING_TEMPERATURE, _CLOSING_URGE, _FIRST_URGE = 0.1, 1.0, 20


class Annealer:
    """The legs are in slot order, and no car has set off."""

    def __init__(
        self,
        state: State,
        legs: Ints,
        cars: Ints,
        options: Options,
        neighbours: Ints,
        pool: Pool,
        random: np.random.Generator,
    ) -> None:
        self.state, self.pool, self._legs, self._cars = state, pool, legs, cars
        self._options, self._random, self._trip = options, random, state.mean_trip(legs)
        self._drivers = state.person_store.used.name[state.cars.person[cars]]
        self._counts_cars = state.settings.objective == "cars"
        self._penalties, self._penalty = _PENALTIES, _PENALTIES[0]
        self._by_driver = False
        """Whether only drivers who have riders may be used, but with any of their shifts."""
        ends, routes = np.arange(2 * len(legs)), np.zeros(2 * len(state.legs) + len(cars), np.int64)
        notes = np.zeros_like(legs), np.zeros(string_removal.MOST_LEGS), np.zeros(16), routes
        self._chain = string_removal.Chain(legs, cars, neighbours, ends, *notes)

    def routes(self) -> Ints:
        routes = np.empty_like(self._chain.best)
        string_removal.write_routes(self.state.plan, self._cars, routes)
        return routes

    def load(self, routes: Ints) -> None:
        state, ends = self.state, np.flatnonzero(routes == NOBODY)[: len(self._cars)]
        longest = int(np.diff(ends, prepend=-1).max())
        state.make_room(self._cars, longest + 2 - int(state.cars.count[self._cars].min()))
        state.legs.car[self._legs] = NOBODY
        string_removal.read_routes(state.plan, self._cars, routes)
        if self._by_driver:
            self._bar_idle_drivers()

    def anneal(self, work: int, temperatures: tuple[float, float], stages: int) -> Iterator[int]:
        """Cool once, and end with the best plan seen, the first included."""
        state, chain, legs = self.state, self._chain, self._legs
        unserved = legs[state.legs.car[legs] == NOBODY]
        # Tight routes change more freely if a leg may be left out meanwhile.
        lenient, in_use = not len(unserved) and not state.by_meters, self._in_use().sum()
        unit = self._trip / state.legs.prize[legs].min() if lenient else 0.0
        stages = max(min(stages, work // 20_000 + 2), work // _WORK_PER_CALL)
        urge, counted = _URGE * (not state.by_meters), lenient and self._counts_cars
        with self._cars_free(counted):
            chain.best[:], state.legs.urge[legs] = self.routes(), 0
            chain.totals[BEST] = (
                state.cars.cost[self._cars].sum() + chain.totals[CAR_PRICE] * in_use
            )
            chain.totals[BEST] += state.legs.prize[unserved].sum()
            for stage, temperature in enumerate(np.geomspace(*temperatures, stages)):
                if lenient:
                    state.legs.urge[legs] /= 2
                elif stage == stages * 2 // 3:
                    state.legs.urge[legs], urge = 0, 0.0
                most = in_use if counted else NEVER
                worth = self._penalty * unit if lenient else 1.0
                yield self._moves(work // stages, float(temperature), urge, worth, most)
                if lenient:  # A chain that always leaves someone out never sees a better plan.
                    self._penalty *= _STRICTER if chain.totals[ABSENT] else _MILDER
                    self._penalty = float(np.clip(self._penalty, *self._penalties))
        self.load(chain.best)

    def anneal_part(self, size: int, work: int, temperatures: tuple[float, float]) -> Iterator[int]:
        """Likewise, but only around so many legs that are near each other in place and time."""
        whole = self._chain
        near = whole.neighbours[self._random.integers(len(whole.neighbours))] >> 1
        slots = near[np.sort(np.unique(near, return_index=True)[1])[:size]]
        self._chain = whole._replace(focus=np.append(2 * slots, 2 * slots + 1))
        yield sum(self.anneal(work, temperatures, 12))
        self._chain = whole

    def choose_cars(self, work: int) -> Iterator[int]:
        """Anneal briefly, with a driver's cost shared among their shifts."""
        state, cars, costs = self.state, self._cars, self.state.cars.use_cost[self._cars]
        _, driver, shifts = np.unique(self._drivers, return_inverse=True, return_counts=True)
        state.cars.use_cost[cars] = costs / shifts[driver]
        state.update(cars)
        yield from self.anneal(work, (0.1, 0.03), 10)
        state.cars.use_cost[cars] = costs
        state.update(cars)

    def close_cars(self, work: int, patience: int) -> Iterator[int]:
        """Empty the least used car and seat its riders in the others, for as long as that works."""
        state, whole, options = self.state, self._chain, self._options
        self._by_driver = len(np.unique(self._drivers)) < len(self._cars)
        self._bar_idle_drivers()
        served = self._legs[state.legs.car[self._legs] != NOBODY]
        if 0 < len(served) < len(self._legs):  # Those who are left out stay so, meanwhile.
            state.legs.slot[served] = np.arange(len(served))
            self._options, ends = options[np.isin(self._legs, served)], np.arange(2 * len(served))
            neighbours = find_neighbours(state, served)
            self._chain = whole._replace(legs=served, neighbours=neighbours, focus=ends)
        with self._cars_free(True):
            while work > 0 and len(closing := self._least_used()):
                complete = self.routes()
                for leg in served[np.isin(state.legs.car[served], closing)].tolist():
                    state.lift(leg)
                self._bar_idle_drivers()
                state.legs.urge[served] = _FIRST_URGE * self._trip
                work -= yield from self._seat_all(min(work, patience))
                if self._chain.totals[ABSENT]:
                    self.load(complete)
                    break
        state.legs.slot[self._legs] = np.arange(len(self._legs))
        self._options, self._chain = options, whole
        self._penalties, self._penalty = _TIGHT_PENALTIES, _TIGHT_PENALTIES[0]

    @contextmanager
    def _cars_free(self, free: bool) -> Iterator[None]:
        """Meanwhile the cars in use are limited in number, so that one can replace another."""
        cars, costs = self._cars, self.state.cars.use_cost[self._cars]
        if not free:
            yield
            return
        self.state.cars.use_cost[cars] = costs - costs.min()
        self._chain.totals[CAR_PRICE] = 0 if self._by_driver else costs.min()
        self.state.update(cars)
        yield
        self.state.cars.use_cost[cars], self._chain.totals[CAR_PRICE] = costs, 0
        self.state.update(cars)

    def _in_use(self) -> np.ndarray:
        return self.state.cars.rides[self._cars] > 0

    def _bar_idle_drivers(self) -> None:
        idle = ~np.isin(self._drivers, self._drivers[self._in_use()])
        self.state.cars.side[self._cars] = idle & self._by_driver

    def _least_used(self) -> Ints:
        """The shifts of the driver who has fewest riders, of those whose riders may all move."""
        legs, drivers = self.state.legs, np.unique(self._drivers, return_inverse=True)[1]
        rides = np.bincount(drivers, self.state.cars.rides[self._cars])
        fixed = np.isin(self._cars, legs.car[(legs.slot == NOBODY) | (legs.pinned != 0)])
        if np.count_nonzero(rides) < 2:
            return self._cars[:0]
        rides[drivers[fixed]] = 0
        rides = rides[drivers]
        ranks = np.where(rides > 0, rides + self._random.random(len(rides)), np.inf)
        return self._cars[(drivers == drivers[ranks.argmin()]) & (rides > 0)]

    def _seat_all(self, work: int) -> Generator[int, None, int]:
        """Give up early if several legs stay out, and they no longer become fewer."""
        most, spent, part = self._in_use().sum(), 0, min(work // 8 + 1, _WORK_PER_CALL)
        fewest, since = np.inf, 0
        while spent < work and (fewest < 3 or spent - since < work // 3):
            done = self._moves(part, _CLOSING_TEMPERATURE, _CLOSING_URGE, 0.0, most)
            spent += done + 1000
            yield done
            if not (absent := self._chain.totals[ABSENT]):
                break
            if absent < fewest:
                fewest, since = absent, spent
        return spent

    def _moves(self, work: int, temperature: float, urge: float, worth: float, most: int) -> int:
        """With at `most` so many cars in use."""
        state = self.state
        state.make_room(self._cars, 16)
        longest = int(state.cars.room[self._cars].max())
        move = moves.new_move(self._options.rows, string_removal.MOST_LEGS, longest, self._random)
        if most < NEVER and not self._by_driver:
            move.counts[moves.SPARE_CARS] = most - self._in_use().sum()
        heat = temperature * self._trip, urge * self._trip
        return string_removal.anneal(state.plan, move, self._chain, self.pool, work, *heat, worth)


def find_neighbours(state: State, rows: Ints) -> Ints:
    """For each end of each leg, itself and then the ends that are nearest in place and time."""
    legs = state.legs[rows]
    places = np.column_stack((legs.origin, legs.destination)).ravel()
    opens = np.column_stack(
        (legs.opens, np.maximum(legs.opens + legs.seconds, legs.earliest_arrival))
    ).ravel()
    closes = np.column_stack((legs.closes, legs.deadline)).ravel()
    found = np.empty((len(places), min(_NEIGHBOURS, len(places))), np.int64)
    for start in range(0, len(places), 256):
        part = np.arange(start, min(start + 256, len(places)))
        seconds = state.roads.trips(places[part].repeat(len(places)), np.tile(places, len(part)))[0]
        apart = np.maximum(opens[part, None] - closes, opens - closes[part, None]).clip(0)
        gaps = seconds.reshape(len(part), -1) + apart // 2
        gaps[np.arange(len(part)), part] = -1
        found[part] = np.argsort(gaps, axis=1, kind="stable")[:, : found.shape[1]]
    return found
