"""Tries a ride against the present plan, between rounds.

Roads serve one thread, and a round may hold the dispatcher's for seconds. So trials are made on a
copy with roads of its own, which is given the dispatcher's commands as they come. A trial leaves
the copy as it was. Its answer names no rows, and the dispatcher can take it without roads.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from jitney.dispatch import intake, placing
from jitney.dispatch.background import Command
from jitney.dispatch.engine import Engine
from jitney.dispatch.journal import Why
from jitney.dispatch.meeting import meeting_of
from jitney.dispatch.promises import Window, hold_to
from jitney.dispatch.reasons import explain
from jitney.dispatch.ride_order import start_after
from jitney.dispatch.scoped_places import ScopedPlaces
from jitney.dispatch.seats import Seat, outline
from jitney.roads.base import Ints, Roads, RoadsError, as_ints
from jitney.routing.records import (
    FREE,
    NEVER,
    NO_STOP_AT_DESTINATION,
    NO_STOP_AT_ORIGIN,
    NOBODY,
    OPEN,
    Leg,
)
from jitney.search import candidates, ties, waves
from jitney.search.shortlists import Fleet

WINDOW_SECONDS = 300
"""The most by which a pickup may come after the time that a trial found."""

_SHORTLIST = 3
_POOL = 48
_GOOD_SECONDS = 5


class Request(NamedTuple):
    """The rides of one party, as vetted rows with their `id` and `quote`."""

    rows: Sequence[Mapping[str, Any]]
    within: Window | None = None
    """In place of their own limits."""
    replaces: str | None = None
    """A ride whose seat counts as free."""
    at_any_cost: bool = False


class Offer(NamedTuple):
    """A window and the seats that keep it, or else why there are none."""

    window: Window | None = None
    seats: tuple[Seat, ...] = ()
    why: Why = (None, None)


class Trials:
    """`offers` belongs to the thread of its roads, and the rest to the dispatcher's own."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine.copy()
        self._commands: deque[Command] = deque()
        self._now = -NEVER
        self._versions = as_ints([])
        self.failed = False
        """Whether the copy may be half changed, so that a new one is needed."""

    def note(self, command: Command) -> None:
        """Keep a command that the dispatcher has carried out."""
        self._commands.append(command)

    def note_position(self, engine: Engine, driver: str) -> None:
        """In place of a command that has only moved a car: there are many, and this is quick."""
        c, cars = engine.driver_rows[driver], engine.state.cars
        place = cars.lat[c], cars.lon[c], cars.heard[c], cars.started[c]

        def command(copy: Engine) -> None:
            c, cars = copy.driver_rows[driver], copy.state.cars
            cars.lat[c], cars.lon[c], cars.heard[c], cars.started[c] = place
            cars.moved[c] = cars.between_stops[c] = True

        self.note(command)

    def offers(self, roads: ScopedPlaces, requests: Sequence[Request], now: int) -> list[Offer]:
        """For each by itself the cheapest seats, with nobody else changing cars. Several at once
        cost little more than one. Always give the same roads."""
        if self.failed:
            raise RoadsError("an earlier trial failed")
        try:
            return self._offers(roads, requests, now)
        except BaseException:
            self.failed = True
            raise

    def _offers(self, roads: ScopedPlaces, requests: Sequence[Request], now: int) -> list[Offer]:
        engine, state = self._engine, self._engine.state
        is_new = engine.places is not roads
        if is_new:
            engine.places, state.roads = roads, cast(Roads, roads)
            placing.change_roads(engine)
        while self._commands:
            self._commands.popleft()(engine)
        engine.journal.discard()
        untied = [{**row, "return_of": None, "part_of": None} for r in requests for row in r.rows]
        rows = intake.add_riders(state, intake.Vetted(untied), True)
        intake.set_fares(state, rows, state.legs.fare[rows])
        self._place(now)
        if is_new:
            engine.keep_places()
        people = as_ints(state.legs.person[rows])
        identity = state.person_store.used.identity
        drive = (own and own in identity[state.cars.person] for own in identity[people].tolist())
        if doubles := state.has_doubles or any(drive):
            ties.link_persons(state)
        fleet, offers, start = Fleet(state, engine.usable_cars(), _POOL), [], 0
        for request in requests:
            own, start = rows[start : start + len(request.rows)], start + len(request.rows)
            offers.append(self._without(fleet, request, own, now))
        for person in people.tolist():
            del state.names[person]
        state.person_store.free(people)
        state.leg_store.free(rows)
        if doubles:
            ties.link_persons(state)
        state.roads.raise_pending()
        self._versions = state.cars.version.copy()
        return offers

    def _place(self, now: int) -> None:
        """Once a second every car is brought up to the present, and in between those with news."""
        engine, cars = self._engine, self._engine.state.cars
        news = cars.moved.copy()
        news[: len(self._versions)] |= cars.version[: len(self._versions)] != self._versions
        some = engine.cars if now != self._now else engine.cars[news[engine.cars]]
        if placing.place_all(engine, now, some):
            engine.recovery.relax(some)
        self._now = now

    def _without(self, fleet: Fleet, request: Request, rows: Ints, now: int) -> Offer:
        engine, state = self._engine, self._engine.state
        old = engine.rider_rows.get(request.replaces or "")
        legs = [] if old is None else engine.bookings.ahead(old)
        saved = {leg: state.save(car) for leg in legs if (car := state.legs.car[leg]) != NOBODY}
        for leg, route in saved.items():
            state.remove_leg(leg)
            state.relax(route.car)
        offer = self._try(fleet, request, rows, now)
        for leg, route in saved.items():
            state.restore(route)
            state.legs.car[leg] = route.car
        return offer

    def _try(self, fleet: Fleet, request: Request, rows: Ints, now: int) -> Offer:
        state, legs = self._engine.state, self._engine.state.legs
        legs.status[rows], seats = OPEN, []
        if request.at_any_cost:
            legs.limit[rows] = np.inf
        if state.roads.given_stops is not None:
            self._engine.meetings.prepare(rows, now)
        outward = self._engine.rider_rows.get(request.rows[0].get("return_of") or "")
        for row in rows.tolist():
            leg: Leg = legs.rows[row]
            if outward is not None and not request.within:
                leg.outward = legs.booking[outward]
                start_after(state, row, outward)
            if request.within and leg.walks not in (NO_STOP_AT_ORIGIN, NO_STOP_AT_DESTINATION):
                hold_to(state, legs[row : row + 1], request.within)
            if leg.fare <= leg.max_fare and leg.opens <= leg.closes and not leg.off_map:
                _seat_one(fleet, one := as_ints([row]))
                if leg.car == NOBODY:
                    fleet.diagnose(one)
            if leg.car == NOBODY:
                offer = Offer(why=explain(state, row))
                break
            seats.append(self._seat(row, {given["id"] for given in request.rows}, now))
        else:
            offer = Offer(self._window(rows), tuple(seats))
        for row in rows[legs.car[rows] != NOBODY].tolist():
            state.lift(row)
        return offer

    def _seat(self, row: int, party: set[str], now: int) -> Seat:
        state = self._engine.state
        leg: Leg = state.legs.rows[row]
        route = state.route(leg.car)
        stops = route.leg != NOBODY
        i, j = np.flatnonzero(route.leg[stops] == row).tolist()
        cars, spare = state.cars, int(route.latest[1] - route.earliest[1])
        return Seat(
            at=(float(cars.lat[leg.car]), float(cars.lon[leg.car])),
            good_until=now + (0 if cars.limited[leg.car] else min(spare, _GOOD_SECONDS)),
            rider=state.names[leg.person],
            driver=state.names[state.cars.person[leg.car]],
            starts=int(state.cars.starts[leg.car]),
            others=outline(state, leg.car, party),
            i=i,
            j=j - 1,
            times=route.time[stops].tolist(),
            added_meters=int(leg.added_meters),
            pay=int(leg.price if leg.won_by == leg.car else leg.pay),
            meeting=meeting_of(leg) if leg.walks == FREE else None,
        )

    def _window(self, rows: Ints) -> Window:
        """It leaves room for later riders and for slow drives, within the riders' own limits."""
        state, legs = self._engine.state, self._engine.state.legs[rows]
        legs.promised_pickup, arrivals = state.times(rows)
        due = self._engine.bookings.windows(legs)
        spare = max(state.settings.max_delay, WINDOW_SECONDS)
        return Window(
            int(due.get("due_from", legs.promised_pickup).min()),
            int(np.minimum(legs.promised_pickup + WINDOW_SECONDS, legs.closes).max()),
            int(np.minimum(arrivals + spare, legs.deadline).max()),
        )


def _seat_one(fleet: Fleet, leg: Ints) -> None:
    """One leg needs no assignment problem, unless a car's worth is more than its cost."""
    state = fleet.state
    with fleet.batch(leg, _SHORTLIST) as options:
        if state.by_auction or state.settings.profit_function is not None:
            return waves.seat(fleet, leg, options, lambda wave: None)
        fleet.draw_up(leg, options, 1)
        if options.cost[0, 0] < np.inf:
            candidates.take_options(state.plan, leg, options.rows[0, :1])
            state.make_room(as_ints(options.car[0, :1]))
