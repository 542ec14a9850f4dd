"""The dispatcher's clock: what falls due, and when a round is held."""

import time
from collections.abc import Callable
from datetime import tzinfo

import numpy as np
import polars as pl

from jitney.dispatch import diagnosis, intake, rounds
from jitney.dispatch.agenda import Agenda
from jitney.dispatch.bookings import Bookings
from jitney.dispatch.journal import Journal
from jitney.dispatch.layout import NEVER, NOBODY, UNKNOWN, Floats, Ints
from jitney.dispatch.motion import Motion
from jitney.dispatch.planner import Planner, Progress
from jitney.dispatch.rebalancing import Rebalancer
from jitney.dispatch.state import State
from jitney.dispatch.transfers import Transfers
from jitney.dispatch.waves import Wave
from jitney.model.events import EventKind
from jitney.model.settings import Settings
from jitney.roads.base import Roads

_END_OF_TIME = NEVER // 2
_PATIENCE = 3600
_ROUND_SCHEMA = {"time": pl.Int64, "waiting": pl.Int64, "matched": pl.Int64, "seconds": pl.Float64}


class Engine:
    """Takes vetted riders and drivers. Then either `match` it once, or `advance` its clock.

    Rounds fall on multiples of the round's length, and only while someone is waiting, so that
    idle time costs nothing and no decision depends on what is still to come.
    """

    def __init__(
        self,
        settings: Settings,
        roads: Roads,
        hubs: tuple[Floats, Floats] | None = None,
        on_round: Callable[[rounds.Round], object] | None = None,
        zone: tzinfo | None = None,
    ) -> None:
        self.state = state = State(settings, roads)
        self.journal = Journal(state)
        self.bookings = Bookings(state, self.journal)
        self.rebalancer = Rebalancer(state)
        self.transfers = Transfers(state, hubs)
        self.now = -NEVER
        self.zone = zone
        self.cars: Ints = np.empty(0, np.int64)
        """The cars that are known and have not finished."""
        self.rider_rows: dict[str, int] = {}
        self.driver_rows: dict[str, int] = {}
        self._motion = Motion(state, self.journal)
        self._planner = Planner(state, self.transfers, self._watch)
        self._on_round, self._watching = on_round, False
        self._new_riders: list[pl.DataFrame] = []
        self._new_drivers: list[pl.DataFrame] = []
        self._requests, self._arrivals, self._cancellations = Agenda(), Agenda(), Agenda()
        self._first_request, self._next_round = NEVER, -NEVER
        self._news, self._last_news = False, -NEVER
        """Whether a request, driver or cancellation has come since the last round, and the last
        round that had one."""
        self._rounds: list[tuple[int, int, int, float]] = []

    def add_riders(self, riders: pl.DataFrame) -> None:
        if len(riders):
            self._new_riders.append(riders)

    def add_drivers(self, drivers: pl.DataFrame) -> None:
        if len(drivers):
            self._new_drivers.append(drivers)

    def take_events(self) -> pl.DataFrame:
        """The events since the last call, up to the present."""
        return self.journal.take(self.now)

    def rounds(self) -> pl.DataFrame:
        """Each round's time, riders waiting and matched, and the seconds it took to compute."""
        return pl.DataFrame(self._rounds, _ROUND_SCHEMA, orient="row")

    def match(self, progress: Progress | None = None) -> None:
        """Plan everything at once, and drive it."""
        started = time.perf_counter()
        self.admit(live=False)
        self._meet_drivers(NEVER)
        opening, period = self._requests.next, self.state.settings.round
        surges = self.state.settings.tariff.surge_cap > 1
        while len(self._requests):
            moment = -(-self._requests.next // period) * period if surges else _END_OF_TIME
            self.bookings.request(self._requests.take(moment), self.cars, moment)
        while len(self._cancellations):
            moment = self._cancellations.next
            for rider in self._cancellations.take(moment):
                self.bookings.cancel(rider, moment)
        self.bookings.refuse_hopeless(self.bookings.waiting())
        if len(waiting := self.bookings.waiting()):
            self.now, self._watching, first_new = opening, True, len(self.state.legs)
            self._planner.plan_all(self.cars, waiting, progress or _no_progress)
            matched = self.bookings.promise(first_new, None)
            self._rounds.append((opening, len(waiting), matched, time.perf_counter() - started))
        self._run_clock(_END_OF_TIME, self.cars)

    def replay(self, progress: Progress | None = None) -> None:
        """Run the clock until every rider has arrived or been refused."""
        self.admit(live=True)
        total = len(self._requests)
        while (moment := self._next_moment()) < _END_OF_TIME:
            self._step(moment)
            (progress or _no_progress)(total - len(self._requests), total)
        self._meet_drivers(_END_OF_TIME)
        self._run_clock(_END_OF_TIME, self.cars)

    def advance(self, until: int) -> None:
        """Run the clock up to a time, holding the rounds on the way."""
        self.admit(live=True, now=until)
        while (moment := self._next_moment()) <= until:
            self._step(moment)
        self._meet_drivers(until)
        self._run_clock(until, self.cars)

    def cancel(self, rider_id: str) -> bool:
        """Cancel now. Returns False if the rider has boarded, or it is over for them."""
        rows = np.array([self.rider_rows[rider_id]])
        if self.state.legs["status"][rows[0]] != UNKNOWN:
            return self._cancel(rows[0], self.now)
        self._cancellations.add(self.state.legs["known"][rows], rows)
        return True

    def catch_up(self) -> None:
        """Take in those who were added, without running the clock."""
        if self.now == -NEVER:
            self._admit_riders(live=True)  # When drivers start may depend on the clock.
        elif self._new_riders or self._new_drivers:
            self.admit(live=True)
            self._meet_drivers(self.now)
            self._run_clock(self.now, self.cars)

    def admit(self, live: bool, now: int = 0) -> None:
        """Take in those who were added. Nobody becomes known before the present.

        Drivers with no times start now: before the clock runs, with the first request or at `now`.
        """
        self._admit_riders(live)
        first = now if self._first_request == NEVER else self._first_request
        for drivers in self._new_drivers:
            opening = first if self.now == -NEVER else self.now
            rows = intake.add_drivers(self.state, drivers, live, opening)
            self.driver_rows.update(zip(drivers["id"].to_list(), rows.tolist(), strict=True))
            self._arrivals.add(np.maximum(self.state.cars["known"][rows], self.now), rows)
        self._new_drivers = []

    def hold_round(self) -> int:
        """Match the waiting riders now, with the cars where they are. Returns how many were."""
        state, waiting = self.state, self.bookings.waiting()
        first_new, self._watching = len(state.legs), True
        self.cars = self.cars[~state.cars["gone"][self.cars]]
        self.rebalancer.value_ends(self.cars, waiting)
        self._planner.plan_round(self.cars, waiting, self.bookings.movable(self.now), self.now)
        matched = self.bookings.promise(first_new, self.now)
        if state.settings.rebalance:
            self.rebalancer.send_idle_cars(self.cars, self.bookings.recent, self.now)
        state.roads.raise_pending()
        return matched

    def _admit_riders(self, live: bool) -> None:
        state = self.state
        for riders in self._new_riders:
            rows = intake.add_riders(state, riders, live)
            self.rider_rows.update(zip(riders["id"].to_list(), rows.tolist(), strict=True))
            known = state.legs["known"][rows] = np.maximum(state.legs["known"][rows], self.now)
            self._requests.add(known, rows)
            cancels = riders["cancelled"].is_not_null().to_numpy()
            times = riders["cancelled"].drop_nulls().to_numpy()
            self._cancellations.add(np.maximum(times, known[cancels]), rows[cancels])
            first = riders.select("requested", "earliest").to_numpy().min()
            self._first_request = min(self._first_request, int(first))
        self._new_riders = []

    def _next_moment(self) -> int:
        return min(self._round_due(), self._cancellations.next)

    def _round_due(self) -> int:
        wanted = self._requests.next
        if len(waiting := self.bookings.waiting()):
            # Only news helps a rider much. Without it, retry ever more rarely after a while, and
            # leave bookings alone until their time nears.
            rested = 2 * self._next_round - self._last_news - _PATIENCE
            soonest = max(int(self.state.legs["opens"][waiting].min()) - _PATIENCE, rested)
            wanted = min(wanted, self._arrivals.next, self.now if self._news else soonest)
        period = self.state.settings.round
        return max(-(-max(wanted, self.now) // period) * period, self._next_round)

    def _step(self, moment: int) -> None:
        started, state = time.perf_counter(), self.state
        is_round = moment == self._round_due()
        self._meet_drivers(moment)
        cancelling = self._cancellations.take(moment)
        legs = [leg for rider in cancelling for leg in state.chain(rider)]
        involved = np.setdiff1d(state.legs["car"][legs], NOBODY).astype(np.int64) if legs else None
        self._run_clock(moment, self.cars if is_round or involved is None else involved)
        for rider in cancelling:
            self._cancel(rider, moment)
        if is_round:
            self._last_news = moment if self._news else self._last_news
            self._next_round, self._news = moment + state.settings.round, False
            if waiting := len(self.bookings.waiting()):
                matched = self.hold_round()
                self._rounds.append((moment, waiting, matched, time.perf_counter() - started))

    def _run_clock(self, now: int, cars: Ints) -> None:
        """Set the time, move these cars, and open and close the requests that are due."""
        self.now = now
        self._motion.advance(cars, now)
        if len(riders := self._requests.take(now)):
            self._news = True
            self.bookings.request(riders, self.cars, now)
            self.bookings.refuse_hopeless(riders)
            if len(self.cars):  # A window can close before any round has looked at it.
                unseen = riders[self.state.legs["closes"][riders] < self._round_due()]
                self.state.legs["obstacle"][unseen] = diagnosis.BETWEEN_ROUNDS
        self.bookings.expire(now)
        self.state.roads.raise_pending()

    def _meet_drivers(self, now: int) -> None:
        if len(rows := self._arrivals.take(now)):
            cars = self.state.cars[rows]
            self.cars, self._news = np.append(self.cars, rows[~cars["gone"]]), True
            self.journal.note(
                EventKind.ON_DUTY,
                cars["starts"],
                len(rows),
                driver=cars["person"],
                lat=cars["origin_lat"],
                lon=cars["origin_lon"],
                seconds=cars["own_seconds"],
                meters=cars["own_meters"],
            )

    def _cancel(self, rider: int, now: int) -> bool:
        self._news = True
        return self.bookings.cancel(rider, now)

    def _watch(self, wave: Wave) -> None:
        if self._on_round and self._watching:
            self._watching = False
            self._on_round(rounds.describe(self.state, wave, rounds.moment(self.now, self.zone)))


def _no_progress(done: int, total: int) -> None:
    pass
