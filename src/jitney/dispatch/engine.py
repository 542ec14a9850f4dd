"""The one dispatcher, under `match`, `replay`, `Dispatcher` and the service."""

import copy
from collections.abc import Callable
from datetime import tzinfo
from typing import cast

import numpy as np

from jitney.dispatch import forgetting, intake, progress, rounds, scarcity
from jitney.dispatch.bookings import Bookings
from jitney.dispatch.journal import OFF_DUTY, Journal, Why
from jitney.dispatch.meeting import Meetings
from jitney.dispatch.rebalancing import Rebalancer
from jitney.dispatch.recovery import Recovery
from jitney.dispatch.scoped_places import ScopedPlaces
from jitney.model.events import EventKind
from jitney.model.settings import Settings
from jitney.roads.base import Floats, Ints, Roads, as_ints
from jitney.routing import records
from jitney.routing.records import NEVER, ON_DUTY, OPEN, PICKUP
from jitney.routing.state import State
from jitney.routing.typed import Bools
from jitney.search import ties
from jitney.search.planner import Planner, Progress
from jitney.search.transfers import Transfers
from jitney.search.waves import Wave

_PATIENCE = 3600


class Engine:
    """It is told the time with each command, and answers with events in its `journal`.

    Only `report_positions` and the planning of a round read the roads. So a copy can plan on
    another thread while commands go on: see `background`.
    """

    def __init__(
        self,
        settings: Settings,
        roads: Roads,
        hubs: tuple[Floats, Floats] | None = None,
        on_round: Callable[[rounds.Round], object] | None = None,
        zone: tzinfo | None = None,
    ) -> None:
        self.places = roads if isinstance(roads, ScopedPlaces) else ScopedPlaces(roads)
        self.state = state = State(settings, cast(Roads, self.places))
        self.journal = Journal(state)
        self.bookings = Bookings(state, self.journal)
        self.recovery = Recovery(state, self.bookings, self.journal)
        self.meetings = Meetings(state, self.journal)
        self.rebalancer = Rebalancer(state)
        self.transfers = Transfers(state, hubs)
        self.zone = zone
        self.cars = as_ints([])
        """The cars that are known and have not finished."""
        self.rider_rows: dict[str, int] = {}
        self.driver_rows: dict[str, int] = {}
        self.unmeasured: list[tuple[int, float, float]] = []
        """The car, lat and lon of visits that were reported without their driving."""
        self.open_ended = as_ints([])
        """The real drivers who did not say when their shift ends."""
        self.anchors = np.empty((2, 0))
        """The lat and lon of each car's `anchor`, as of the last round that was planned apart."""
        self.seated_between_rounds = False
        self._on_round = on_round
        self._forgotten = as_ints([])
        self._news, self._last_news, self._last_round = False, -NEVER, -NEVER
        """Whether a request, driver or cancellation has come since the last round, and the last
        round that had one."""

    def copy(self) -> "Engine":
        """A dispatcher of its own, on the same roads."""
        parts = self.rider_rows, self.driver_rows, self.state
        return copy.deepcopy(self, {id(part): part.copy() for part in parts})

    def add_riders(self, riders: intake.Vetted, live: bool = True) -> Ints:
        """Make rows for riders, who count from their `request`."""
        rows = intake.add_riders(self.state, riders, live)
        self.rider_rows.update(zip(riders.values("id"), rows.tolist(), strict=True))
        return rows

    def add_drivers(self, drivers: intake.Vetted, live: bool, opening: int) -> Ints:
        """Make rows for drivers, who count from `start_shifts`."""
        rows = intake.add_drivers(self.state, drivers, live, opening)
        self.driver_rows.update(zip(drivers.values("id"), rows.tolist(), strict=True))
        return rows

    def quote(self, riders: intake.Vetted, now: int) -> Ints:
        """What these riders would pay if they asked now."""
        return self.bookings.quote(intake.trips_to_quote(self.state, riders, True), self.cars, now)

    def request(self, riders: Ints, now: int, live: bool = True) -> None:
        """In advance, nobody is refused before all cancellations are known."""
        if len(riders):
            self._news = True
            self.bookings.request(riders, self.cars, now)
            if live:
                self.bookings.refuse_declined(riders)

    def cancel(self, rider: int, now: int, why: Why = (None, None)) -> bool:
        """Returns False if the rider has boarded, or it is over for them."""
        if self.state.legs.status[self.state.chain(rider)[0]] != OPEN:
            return False
        self.end_ride(rider, now, why)
        return True

    def end_ride(self, rider: int, now: int, why: Why) -> None:
        self._news = True
        self.bookings.cancel(rider, now, why)

    def start_shifts(self, cars: Ints) -> None:
        if len(cars):
            state, new = self.state, self.state.cars[cars]
            state.cars.duty[cars] = ON_DUTY
            state.update(cars[~new.moved])
            self.cars, self._news = np.append(self.cars, cars), True
            self.journal.note(
                EventKind.ON_DUTY,
                new.starts,
                len(cars),
                driver=new.person,
                lat=new.origin_lat,
                lon=new.origin_lon,
                seconds=state.traffic.arrivals(new.starts, new.own_seconds) - new.starts,
                meters=new.own_meters,
            )

    def end_shift(
        self, car: int, now: int, reason: str | None = None, code: str | None = None
    ) -> None:
        """Riders aboard are still to be dropped off; the others need another car."""
        state, route = self.state, self.state.route(car)
        state.cars.duty[car], state.cars.done[car], self._news = records.OFF_DUTY, True, True
        state.new_version(car)
        self.journal.note_driver(OFF_DUTY, now, car, why=[(code, reason)])
        for rider in dict.fromkeys(state.legs.rider[route.leg[route.action == PICKUP]].tolist()):
            self.bookings.requeue(rider, now)

    def report_visits(self, visits: progress.Visits, why: Why | None = None) -> None:
        """Pickups, dropoffs and turns, each car's in order."""
        progress.record_visits(self.state, self.journal, visits, why)

    def report_positions(self, positions: progress.Positions, cars: Ints, now: int) -> None:
        """Bring some cars up to the present. Those with no position are where they were."""
        state = self.state
        progress.place_heads(state.plan, positions.rows, cars, now)
        if state.settings.tariff.surge_cap > 1:
            cars = cars[state.cars.heard[cars] == 0]  # The others have sent their coordinates.
            heads = as_ints(state.stops.place[state.cars.first[cars]])
            state.cars.lat[cars], state.cars.lon[cars] = state.roads.coordinates(heads)

    def expire(self, now: int, next_round: int) -> None:
        self.bookings.expire(now, next_round, self.cars)

    def round_wanted(self) -> int:
        """From when a round could help someone who is waiting, or NEVER.

        Only news helps a rider much. Without it, retry ever more rarely after a while, and leave
        bookings alone until their time nears.
        """
        if not len(waiting := self.bookings.waiting()):
            return NEVER
        rested = 2 * (self._last_round + self.state.settings.round) - self._last_news - _PATIENCE
        soonest = max(int(self.state.legs.opens[waiting].min()) - _PATIENCE, rested)
        return -NEVER if self._news else soonest

    def optimise(self, now: int) -> int:
        """Hold a round, with the cars where they are. Returns how many riders were matched."""
        self.release_places()
        self.recovery.retime(self.cars)
        self.plan_round(now)
        return self.announce(now)

    def plan_round(self, now: int) -> None:
        """Move late riders, seat the waiting and steer idle cars. Nobody is told yet."""
        state, cars, due = self.state, self.state.cars, self.round_wanted() <= now
        self.cars = self.cars[
            ~cars.done[self.cars] | (cars.count[self.cars] > 1 + cars.has_end[self.cars])
        ]
        offered = self.usable_cars()
        ties.link_persons(state)
        self.recovery.move_late_riders(self.cars, offered, now)
        if due or self._news:
            self._last_news = now if self._news else self._last_news
            self._last_round, self._news = now, False
        waiting = self.bookings.waiting()
        if due and len(waiting := waiting[~state.legs.off_map[waiting]]):
            self.bookings.trim_recent(now)
            movable = self.bookings.movable(now)
            self.meetings.prepare(waiting, now)
            movable = movable[self._usable(state.legs.car[movable])]
            self._seat(offered, waiting, movable, now)
            if state.settings.rebalance and state.settings.policy == "alonso-mora":
                self.rebalancer.send_to_riders(offered, self.bookings.waiting(), now)
            elif state.settings.rebalance:
                self.rebalancer.send_idle_cars(offered, self.bookings.recent, now)
        elif self.seated_between_rounds and state.settings.rebalance:
            self.bookings.trim_recent(now)
            self.rebalancer.send_idle_cars(offered, self.bookings.recent, now)
        self.seated_between_rounds = False
        state.roads.raise_pending()

    def _seat(self, cars: Ints, waiting: Ints, movable: Ints, now: int) -> None:
        state, zones = self.state, self.rebalancer.zones
        self.rebalancer.value_ends(cars, waiting)
        if priced := scarcity.is_priced(state):
            scarcity.set_price(state, cars, waiting, self.bookings.recent, zones, now)
        self._planner(now).plan_round(cars, waiting, movable, now)
        if priced:
            scarcity.end_price(state, waiting)

    def usable_cars(self) -> Ints:
        """Those that can be given riders."""
        return self.cars[self._usable(self.cars)]

    def announce(self, now: int) -> int:
        """Tell riders of their cars and of delays. Returns how many were matched."""
        matched = self.bookings.promise(now)
        self.meetings.tell(now)
        self.recovery.warn(self.cars, now)
        return matched

    def optimise_all(self, now: int, progress: Progress) -> int:
        """Plan for all riders at once, with no car yet on its way."""
        cars = self.cars[self.state.cars.valid[self.cars]]
        ties.link_persons(self.state)
        if len(waiting := self.bookings.waiting()):
            self.meetings.prepare(waiting)
            self._planner(now).plan_all(cars, waiting, progress)
        matched = self.bookings.promise(None)
        self.meetings.tell(None)
        return matched

    def release_places(self) -> None:
        """Give back to the roads the places that are no longer used, once they are many."""
        if self.places.lent > len(self.state.cars) + len(self.state.legs) // 4:
            zones = [self.rebalancer.zones.centers] if self.rebalancer.zones else []
            self.keep_places(*zones, self.transfers.hubs.places, self.state.spot_store.used.place)

    def keep_places(self, *more: Ints) -> None:
        """Give back all places but those of the legs and the cars, and these."""
        legs, cars = self.state.legs, self.state.cars
        stops = self.state.stops.place[self.state.stop_rows(np.arange(len(cars)))]
        of_cars = cars.anchor, cars.heading, cars.goal, cars.course
        self.places.keep_only([legs.origin, legs.destination, stops, *of_cars, *more])

    def finished(self) -> tuple[Ints, Ints]:
        """The riders and the cars for whom it is over."""
        return forgetting.finished(self.state, self.rider_rows.values())

    def forget(self, riders: Ints, cars: Ints, now: int) -> tuple[list[str], list[str]]:
        """Drop some who are `finished`, once their events are taken. Returns their ids."""
        state = self.state
        ids = state.ids(state.legs.person[riders]), state.ids(state.cars.person[cars])
        for rows, gone, names in zip(
            (self.rider_rows, self.driver_rows), (riders, cars), ids, strict=True
        ):
            for row, name in zip(gone.tolist(), names, strict=True):
                if rows.get(name) == row:  # A driver may have started a new shift.
                    del rows[name]
        self.cars = self.cars[~np.isin(self.cars, cars)]
        self.open_ended = self.open_ended[~np.isin(self.open_ended, cars)]
        self.unmeasured = [visit for visit in self.unmeasured if visit[0] not in cars]
        self.bookings.open()
        self.bookings.trim_recent(now)
        riders = np.append(self._forgotten, riders)
        recent = np.isin(riders, self.bookings.recent)  # They still count as demand.
        self._forgotten = riders[recent]
        state.legs.booking[riders] = state.legs.outward[riders] = 0
        forgetting.free(state, riders[~recent], cars)
        if state.has_ties:
            ties.link_rides(state)
        return ids

    def drop(self, rider: int) -> None:
        """Let the next `forget` free the rows of a rider whose id now stands for others."""
        self._forgotten, self._news = np.append(self._forgotten, rider), True

    def _usable(self, rows: Ints) -> Bools:
        cars = self.state.cars
        on_duty = (cars.duty[rows] == ON_DUTY) & ~cars.done[rows]
        return on_duty & ~cars.off_map[rows] & cars.valid[rows]

    def _planner(self, now: int) -> Planner:
        def watch(wave: Wave) -> None:
            while watchers:
                watchers.pop()(rounds.describe(self.state, wave, rounds.moment(now, self.zone)))

        watchers = [self._on_round] if self._on_round else []
        return Planner(self.state, self.transfers, watch)
