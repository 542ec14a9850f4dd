"""Searches a fleet's day deeply: two chains of annealing, side by side, that keep the best seen."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from jitney.roads.base import Ints
from jitney.routing.records import NEVER, NOBODY, Options
from jitney.routing.state import State
from jitney.search import moves, string_removal
from jitney.search.string_removal import ABSENT, BEST
from jitney.search.workers import run_all

_CHAINS = 2
_NEIGHBOURS = 200
_WORK_PER_CALL = 3_000_000  # Back to Python this often, for Ctrl-C.
_STAGES = 40
# Temperatures and urges are parts of a mean direct trip.
_TEMPERATURES = (0.55, 0.03)
_URGE = 0.02
_CLOSING_TEMPERATURE, _CLOSING_URGE, _FIRST_URGE = 0.1, 1.0, 20
_CLOSING_SHARE = 0.5  # Of the work, the most that is spent on taking out cars, ...
_CLOSING_PATIENCE = 0.25  # ... and on any one.
_WORK_OF_A_RUN = 30_000  # For each leg squared. With more than that, a chain anneals again.


def improve_day(
    state: State,
    legs: Ints,
    cars: Ints,
    options: Options,
    work: int,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> None:
    """Search for so much work on each chain. The legs are in slot order, and no car has set off."""
    state.cars.side[:] = 0
    state.make_room(cars, 2 * min(len(legs), 24 + 4 * len(legs) // max(len(cars), 1)) + 2)
    neighbours = _neighbours(state, legs)
    chains = [
        _Line(state.copy(), legs, cars, options.copy(), neighbours, generator)
        for generator in random.spawn(_CHAINS)
    ]

    def run(phase: Callable[["_Line"], Iterator[int]]) -> int:
        going, done = {chain: phase(chain) for chain in chains}, dict.fromkeys(chains, 0)

        def step(chain: _Line) -> None:
            if (more := next(going[chain], None)) is None:
                del going[chain]
            done[chain] += more or 0

        while going:
            run_all([partial(step, chain) for chain in list(going)], state.settings.threads)
            report(max(done.values()) / work)
        return sum(done.values()) // len(chains)

    def share_best() -> None:
        best = min(chains, key=lambda chain: chain.state.shortfall(legs, cars))
        for chain in chains:
            chain.load(best.routes())

    left = work
    if state.settings.objective == "cars":
        left -= run(lambda chain: chain.anneal(work // 20, (0.1, 0.03)))
        left -= run(
            lambda chain: chain.close_cars(
                int(work * _CLOSING_SHARE), int(work * _CLOSING_PATIENCE)
            )
        )
        share_best()
    runs = min(max(round(left / (_WORK_OF_A_RUN * len(legs) ** 2)), 1), 12)
    for _ in range(runs):
        run(lambda chain: chain.anneal(left * 9 // 10 // runs, _TEMPERATURES))
    share_best()
    run(lambda chain: chain.anneal(left // 10, (0.08, 0.005)))
    share_best()
    state.adopt(chains[0].state)
    state.legs.urge[legs] = 0


class _Line:
    """One chain, on a state of its own."""

    def __init__(
        self,
        state: State,
        legs: Ints,
        cars: Ints,
        options: Options,
        neighbours: Ints,
        random: np.random.Generator,
    ) -> None:
        self.state, self._legs, self._cars, self._options, self._random = (
            state,
            legs,
            cars,
            options,
            random,
        )
        self._trip = state.mean_trip(legs)
        absent, routes = np.zeros_like(legs), np.zeros(2 * len(state.legs) + len(cars), np.int64)
        keys = np.zeros(string_removal.MOST_LEGS)
        self._chain = string_removal.Chain(
            legs, cars, neighbours, absent, keys, np.zeros(16), routes
        )

    def routes(self) -> Ints:
        routes = np.empty_like(self._chain.best)
        string_removal.write_routes(self.state.plan, self._cars, routes)
        return routes

    def load(self, routes: Ints) -> None:
        state, ends = self.state, np.flatnonzero(routes == NOBODY)[: len(self._cars)]
        state.make_room(
            self._cars,
            int(np.diff(ends, prepend=-1).max()) + 2 - int(state.cars.count[self._cars].min()),
        )
        state.legs.car[self._legs] = NOBODY
        string_removal.read_routes(state.plan, self._cars, routes)

    def anneal(self, work: int, temperatures: tuple[float, float]) -> Iterator[int]:
        """Cool once, and end with the best plan seen, the first included."""
        state, chain = self.state, self._chain
        unserved = self._legs[state.legs.car[self._legs] == NOBODY]
        chain.best[:], state.legs.urge[self._legs] = self.routes(), 0
        chain.totals[BEST] = state.cars.cost[self._cars].sum() + state.legs.prize[unserved].sum()
        stages = max(min(_STAGES, work // 20_000 + 2), work // _WORK_PER_CALL)
        urge = _URGE * (not state.by_meters)
        for stage, temperature in enumerate(np.geomspace(*temperatures, stages)):
            if stage == stages * 2 // 3:
                state.legs.urge[self._legs], urge = 0, 0.0
            yield self._moves(work // stages, float(temperature), urge, 1.0, NEVER)
        self.load(chain.best)

    def close_cars(self, work: int, patience: int) -> Iterator[int]:
        """Empty the least used car and seat its riders in the others, for as long as that works."""
        state, whole = self.state, self._chain
        served = self._legs[state.legs.car[self._legs] != NOBODY]
        if len(served) < len(self._legs):  # Those who are left out stay so, meanwhile.
            state.legs.slot[served] = np.arange(len(served))
            options, self._options = self._options, self._options[np.isin(self._legs, served)]
            self._chain = whole._replace(legs=served, neighbours=_neighbours(state, served))
        while work > 0 and len(closable := self._closable()):
            complete, rides = self.routes(), state.cars.rides[closable]
            car = closable[np.argmin(rides + self._random.random(len(rides)))]
            route = state.route(car)
            for leg in np.unique(route.leg[route.leg != NOBODY]).tolist():
                state.lift(leg)
            state.legs.urge[served] = _FIRST_URGE * self._trip
            spent = yield from self._seat_all(min(work, patience))
            work -= spent
            if self._chain.totals[ABSENT]:
                self.load(complete)
                break
        if len(served) < len(self._legs):
            state.legs.slot[self._legs] = np.arange(len(self._legs))
            self._options, self._chain = options, whole

    def _closable(self) -> Ints:
        legs, used = self.state.legs, self._cars[self.state.cars.rides[self._cars] > 0]
        fixed = (legs.slot == NOBODY) | (legs.pinned != 0)
        return np.setdiff1d(used, legs.car[fixed]) if len(used) > 1 else used[:0]

    def _seat_all(self, work: int) -> Generator[int, None, int]:
        used, spent = (self.state.cars.rides[self._cars] > 0).sum(), 0
        while spent < work:
            spare = int(used - (self.state.cars.rides[self._cars] > 0).sum())
            done = self._moves(
                min(work // 8 + 1, _WORK_PER_CALL), _CLOSING_TEMPERATURE, _CLOSING_URGE, 0.0, spare
            )
            spent += done + 1000
            yield done
            if not self._chain.totals[ABSENT]:
                break
        return spent

    def _moves(
        self, work: int, temperature: float, urge: float, worth: float, spare_cars: int
    ) -> int:
        state = self.state
        state.make_room(self._cars, 16)
        longest = int(state.cars.room[self._cars].max())
        move = moves.new_move(self._options.rows, string_removal.MOST_LEGS, longest, self._random)
        move.counts[moves.SPARE_CARS] = spare_cars
        heat = temperature * self._trip, urge * self._trip
        return string_removal.anneal(state.plan, move, self._chain, work, *heat, worth)


def _neighbours(state: State, rows: Ints) -> Ints:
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
