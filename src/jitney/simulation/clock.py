"""The simulated clock: it sends the dispatcher each request, shift and round when it falls due."""

import time

import numpy as np
import polars as pl

from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.dispatch.keeping import keep
from jitney.roads.base import Ints, as_ints
from jitney.routing.records import NEVER, NOBODY, UNKNOWN
from jitney.search.planner import Progress
from jitney.simulation.agenda import Agenda
from jitney.simulation.drivers import END_OF_TIME, Drivers

_ROUND_SCHEMA = {"time": pl.Int64, "waiting": pl.Int64, "matched": pl.Int64, "seconds": pl.Float64}


def _no_progress(done: int, total: int) -> None:
    pass


class Simulation:
    """Takes vetted riders and drivers. Then either `match` it once, or `advance` its clock.

    Rounds fall on multiples of the round's length, and only while someone is waiting, so that
    idle time costs nothing and no decision depends on what is still to come.
    """

    def __init__(self, engine: Engine, live: bool = True) -> None:
        self.engine, self.now, self._live = engine, -NEVER, live
        self.round_log: list[tuple[int, int, int, float]] = []
        self._noisy = live and engine.state.settings.noise
        self._drivers = Drivers(engine, self._noisy)
        self._new_drivers: list[pl.DataFrame] = []
        self._requests, self._arrivals, self._cancellations = Agenda(), Agenda(), Agenda()
        self._first_request, self._next_round = NEVER, -NEVER

    def add_riders(self, riders: pl.DataFrame) -> None:
        """Nobody becomes known before the present."""
        if len(riders):
            rows, legs = self.engine.add_riders(Vetted(riders), self._live), self.engine.state.legs
            known = legs.known[rows] = np.maximum(legs.known[rows], self.now)
            self._requests.add(known, rows)
            cancels = riders["cancelled"].is_not_null().to_numpy()
            times = riders["cancelled"].drop_nulls().to_numpy()
            self._cancellations.add(np.maximum(times, known[cancels]), rows[cancels])
            first = riders.select("requested", "earliest").to_numpy().min()
            self._first_request = min(self._first_request, int(first))

    def add_drivers(self, drivers: pl.DataFrame) -> None:
        """Those with no times start now or, before the clock runs, with the first request."""
        self._new_drivers += [drivers] if len(drivers) else []
        if self.now > -NEVER:
            self._admit_drivers(self.now)

    def rounds(self) -> pl.DataFrame:
        """Each round's time, riders waiting and matched, and the seconds it took to compute."""
        return pl.DataFrame(self.round_log, _ROUND_SCHEMA, orient="row")

    def match(self, progress: Progress = _no_progress, earlier: pl.DataFrame | None = None) -> None:
        """Plan everything at once, keeping the rides of any `earlier` stops, and drive it."""
        started, engine = time.perf_counter(), self.engine
        self._admit_drivers(0)
        engine.start_shifts(self._arrivals.take(NEVER))
        opening, settings = self._requests.next, engine.state.settings
        while (moment := min(self._requests.next, self._cancellations.next)) < NEVER:
            moment = self._on_round(moment) if settings.tariff.surge_cap > 1 else END_OF_TIME
            engine.request(self._requests.take(moment), moment, live=False)
            while (cancelled := self._cancellations.next) <= moment:
                for rider in self._cancellations.take(cancelled):
                    engine.cancel(rider, cancelled)
        engine.bookings.refuse_declined(engine.bookings.waiting())
        engine.expire(opening, -NEVER)
        if waiting := len(engine.bookings.waiting()):
            if earlier is not None:
                keep(engine, earlier)
            matched = engine.optimise_all(opening, progress)
            self.round_log.append((opening, waiting, matched, time.perf_counter() - started))
        self._run_clock(END_OF_TIME, engine.cars)

    def replay(self, progress: Progress = _no_progress) -> None:
        """Run the clock until every rider has arrived or been refused."""
        self._admit_drivers(0)
        total = len(self._requests)
        while (moment := self._next_moment()) < END_OF_TIME:
            self._step(moment)
            progress(total - len(self._requests), total)
        self.advance(END_OF_TIME)

    def advance(self, until: int) -> None:
        """Run the clock up to a time, holding the rounds on the way."""
        self._admit_drivers(until)
        while (moment := self._next_moment()) <= until:
            self._step(moment)
        self.catch_up(until)

    def catch_up(self, now: int) -> None:
        """Bring everyone up to this time, with no round."""
        self.engine.start_shifts(self._arrivals.take(now))
        self._run_clock(now, self.engine.cars)

    def cancel(self, rider: int) -> bool:
        """Cancel now. Returns False if the rider has boarded, or it is over for them."""
        legs = self.engine.state.legs
        if legs.status[rider] == UNKNOWN:
            self._cancellations.add(legs.known[[rider]], as_ints([rider]))
            return True
        cancelled = self.engine.cancel(rider, self.now)
        self.engine.recovery.retime(self.engine.cars)
        return cancelled

    def forget(self) -> tuple[list[str], list[str]]:
        """Drop the riders and drivers for whom it is over, and return their ids."""
        riders, drivers = self.engine.finished()
        self._cancellations.discard(riders)
        self.round_log.clear()
        return self.engine.forget(riders, drivers, self.now)

    def _admit_drivers(self, now: int) -> None:
        before_start = self.now == -NEVER and self._first_request < NEVER
        for drivers in self._new_drivers:
            opening = self._first_request if before_start else now
            rows = self.engine.add_drivers(Vetted(drivers), self._live, opening)
            self._arrivals.add(np.maximum(self.engine.state.cars.known[rows], self.now), rows)
        self._new_drivers = []

    def _on_round(self, moment: int) -> int:
        period = self.engine.state.settings.round
        return -(-moment // period) * period

    def _next_moment(self) -> int:
        return min(self._round_due(), self._cancellations.next)

    def _round_due(self) -> int:
        wanted = min(self.engine.round_wanted(), self._first_risk())
        wanted = min(wanted, self._requests.next, self._arrivals.next if wanted < NEVER else NEVER)
        return max(self._on_round(max(wanted, self.now)), self._next_round)

    def _first_risk(self) -> int:
        """With noise, from when a car with riders could fall behind: then every round counts."""
        state, cars = self.engine.state, self.engine.cars
        if not (self._noisy and state.spread):
            return NEVER
        nexts = state.stops[
            state.cars.first[cars[state.cars.rides[cars] > state.cars.carried[cars]]] + 1
        ]
        return int(
            state.planned.departures(nexts.time - nexts.park, nexts.seconds).min(initial=NEVER)
        )

    def _step(self, moment: int) -> None:
        started, engine, state = time.perf_counter(), self.engine, self.engine.state
        is_round = moment == self._round_due()
        engine.start_shifts(self._arrivals.take(moment))
        cancelling = self._cancellations.take(moment)
        legs = [leg for rider in cancelling for leg in state.chain(rider)]
        whole_fleet = is_round or state.has_ties or state.settings.tariff.surge_cap > 1
        cars = engine.cars if whole_fleet else as_ints(np.setdiff1d(state.legs.car[legs], NOBODY))
        self._run_clock(moment, cars)
        for rider in cancelling:
            self.cancel(rider)
        if is_round:
            self._next_round, waiting = moment + state.settings.round, engine.bookings.waiting()
            matched = engine.optimise(moment)
            if len(waiting):
                self.round_log.append(
                    (moment, len(waiting), matched, time.perf_counter() - started)
                )

    def _run_clock(self, now: int, cars: Ints) -> None:
        """Set the time, move these cars, and open and close the requests that are due."""
        self.now = now
        self._drivers.advance(cars, now)
        self.engine.request(self._requests.take(now), now)
        self.engine.expire(now, now)
        self.engine.state.roads.raise_pending()
