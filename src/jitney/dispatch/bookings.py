"""Follows each rider from their request to their pickup, and tells them what is decided."""

import numpy as np

from jitney.dispatch import intake
from jitney.dispatch.awards import awards
from jitney.dispatch.journal import RELEASED, Journal, Why
from jitney.dispatch.pickup_windows import pickup_windows
from jitney.dispatch.promises import NEAR_SECONDS, Promises
from jitney.dispatch.reasons import Reason, explain
from jitney.dispatch.ride_order import put_in_order
from jitney.dispatch.surge import surge
from jitney.model.events import EventKind
from jitney.pricing.quotes import quote
from jitney.roads.base import Ints, as_ints
from jitney.routing.records import ABOARD, CANCELLED, NEVER, NOBODY, OPEN, REFUSED, SPLIT, Legs
from jitney.routing.state import State
from jitney.search import diagnosis, ties

RECENT = 1200
RECOVERIES = (None, Reason.DRIVER_LEFT, Reason.DRIVER_LATE, Reason.DRIVER_SILENT)
"""By a leg's `recovery`."""


class Bookings:
    """The legs that are known and not yet picked up."""

    def __init__(self, state: State, journal: Journal) -> None:
        self._state, self._journal = state, journal
        self._open = as_ints([])
        self.promises = Promises(state)
        self.recent = as_ints([])
        """The riders who asked in the last twenty minutes."""

    def open(self, *more: int) -> Ints:
        """The open legs, with these added."""
        state, rows = self._state, np.append(self._open, more) if more else self._open
        if len(split := rows[state.legs.status[rows] == SPLIT]):
            rows = np.concatenate([rows, *map(state.chain, split)])
        self._open = rows = rows[state.legs.status[rows] == OPEN]
        return rows

    def waiting(self) -> Ints:
        """The open legs with no car."""
        rows = self.open()
        return rows[self._state.legs.car[rows] == NOBODY]

    def movable(self, now: int) -> Ints:
        """The legs that may still change cars. Once a pickup has been close, as planned or as
        announced, it is locked."""
        legs, rows = self._state.legs, self.open()
        rows = rows[(legs.car[rows] != NOBODY) & ~legs.locked[rows] & ~legs.off_map[rows]]
        pickups = np.minimum(self._state.times(rows)[0], legs.promised_pickup[rows])
        close = pickups <= now + self._state.settings.lock_time
        legs.locked[rows[close]] = True
        return rows[~close]

    def quote(self, trips: Legs, cars: Ints, now: int) -> Ints:
        """The fares of whole trips. One that was quoted before keeps its own."""
        if trips.fare.min() >= 0:
            return trips.fare
        factors = surge(self._state, trips, self.recent, cars, now)
        return quote(self._state.settings.tariff, trips.direct, trips.meters, trips.alone, factors)

    def request(self, riders: Ints, cars: Ints, now: int) -> None:
        """Quote new riders, and open their legs."""
        state, legs = self._state, self._state.legs
        intake.set_fares(state, riders, self.quote(legs[riders], cars, now))
        legs.status[riders] = OPEN
        self.promises.clear(riders)
        if len(self.recent) and legs.known[self.recent[0]] <= now - RECENT:
            self.trim_recent(now)
        self._open, demand = np.append(self._open, riders), riders
        if state.ruled_out:  # They raise no surge, and draw no idle car.
            demand = riders[[p not in state.ruled_out for p in legs.person[riders].tolist()]]
        self.recent = np.append(self.recent, demand)
        new = legs[riders]
        self._journal.note_riders(
            EventKind.REQUESTED,
            new.known,
            riders,
            lat=new.origin_lat,
            lon=new.origin_lon,
            due=new.ready,
            quote=new.fare,
            seconds=new.direct,
            meters=new.meters,
        )
        if state.has_ties:
            ties.link_rides(state)
            put_in_order(state, riders)

    def refuse_declined(self, riders: Ints) -> None:
        """Those whose quote is over their `max_fare`, or whose other ride was refused."""
        state, legs = self._state, self._state.legs
        tied = [r for r in riders[legs.mate[riders] != NOBODY] if ties.is_forfeit(state, r)]
        if len(declined := riders[legs.fare[riders] > legs.max_fare[riders]]) or tied:
            refused = np.union1d(declined, as_ints(tied))
            self.refuse(refused, legs.known[refused])

    def trim_recent(self, now: int) -> None:
        self.recent = self.recent[self._state.legs.known[self.recent] > now - RECENT]

    def promise(self, now: int | None, only: Ints | None = None) -> int:
        """Tell riders of new and changed cars, now or else as they asked. Counts those matched."""
        state, legs, rows = self._state, self._state.legs, self.open() if only is None else only
        rows = rows[(legs.car[rows] != legs.promised_car[rows]) & (legs.car[rows] != NOBODY)]
        first = (legs.promised_car[rows] == NOBODY) & ~legs.requeued[rows]
        legs.promised_car[rows], legs.promised_pickup[rows] = legs.car[rows], state.times(rows)[0]
        for kind, some in ((EventKind.MATCHED, rows[first]), (EventKind.REASSIGNED, rows[~first])):
            if not len(some):
                continue
            told = legs[some]
            self._journal.note_riders(
                kind,
                told.known if now is None else now,
                some,
                driver=state.cars.person[told.car],
                leg=told.number,
                why=told.recovery.any() and [(RECOVERIES[n], None) for n in told.recovery],
                **self.windows(told),
                **(
                    awards(state, told)
                    if state.by_auction
                    else {"meters": self._added_meters(told)}
                ),
            )
        legs.recovery[rows], legs.warned[legs.rider[rows]] = 0, -NEVER
        return int((first & (legs.number[rows] == 1)).sum())

    def expire(self, now: int, next_round: int, cars: Ints) -> None:
        """Refuse those whose window is too short for their ride, or closes before the next round.
        A rider who is aboard an earlier leg is not refused before they are out."""
        legs, rows = self._state.legs, self.waiting()
        hopeless = legs.closes[rows] < legs.opens[rows]
        aboard = (legs.before[rows] != NOBODY) & (legs.status[legs.before[rows]] == ABOARD)
        times = np.where(hopeless, -NEVER, np.minimum(legs.closes[rows], now))
        over = (hopeless | (legs.closes[rows] < next_round)) & ~aboard
        if len(rows := rows[over]) and not len(cars):
            legs.obstacle[rows] = np.maximum(legs.obstacle[rows], diagnosis.NO_DRIVER)
        self.refuse(rows, np.maximum(times[over], legs.known[rows]))

    def refuse(self, rows: Ints, times: Ints) -> None:
        """These legs, and the waiting rides that go with them."""
        state, legs = self._state, self._state.legs
        refused = dict(zip(rows.tolist(), times.tolist(), strict=True))
        for row in rows[legs.mate[rows] != NOBODY].tolist():
            for mate in ties.mates(state, row):
                if legs.status[mate] == OPEN and legs.car[mate] == NOBODY:
                    refused.setdefault(mate, max(refused[row], legs.known[mate]))
        if refused:
            why = [explain(state, row) for row in refused]
            legs.status[list(refused)] = REFUSED
            self._journal.note_riders(
                EventKind.UNSERVED, list(refused.values()), list(refused), why=why
            )

    def cancel(self, rider: int, now: int, why: Why = (None, None)) -> None:
        """End a ride, and free every leg that has not begun."""
        ahead = self.ahead(rider)
        for leg in ahead:
            self._state.remove_leg(leg)
        self._state.legs.status[[rider, *ahead]] = CANCELLED
        self._journal.note_riders(EventKind.CANCELLED, now, [rider], why=[why])
        for mate in ties.mates(self._state, rider):
            if self._state.legs.status[mate] == OPEN and ties.lost_outward(self._state, mate):
                self.cancel(mate, now, (Reason.OTHER_RIDE, "their outward ride was called off"))

    def ahead(self, rider: int) -> list[int]:
        """A rider's legs that have not begun."""
        return [leg for leg in self._state.chain(rider) if self._state.legs.status[leg] == OPEN]

    def unseat(self, rider: int) -> int:
        """Free the legs that have not begun, and return one for all that way."""
        state, legs, ahead = self._state, self._state.legs, self.ahead(rider)
        for leg in ahead:
            state.remove_leg(leg)
        if ahead != [rider]:
            self._open = self._open[~np.isin(self._open, [rider, *ahead])]
            if legs.before[ahead[0]] == NOBODY:
                legs.status[rider], legs.after[rider] = OPEN, NOBODY
                ahead.insert(0, rider)
            else:
                self._join(ahead)
            state.leg_store.free(as_ints(ahead[1:]))
            self.open(ahead[0])
        legs.promised_car[ahead[0]], legs.locked[ahead[0]] = NOBODY, False
        return ahead[0]

    def requeue(self, rider: int, now: int) -> None:
        """Put a rider whose driver dropped out at the front of the queue. Their wait and their
        delay count anew, unless they have a firm window. They are told if their time is near."""
        legs, row = self._state.legs, self.unseat(rider)
        if row != rider or self.promises.window(rider) is None:
            self._count_anew(rider, row, now)
        legs.warned[rider], legs.obstacle[row] = -NEVER, diagnosis.UNTRIED
        self.put_first([rider, row])
        if legs.ready[rider] > now + NEAR_SECONDS:
            legs.recovery[[rider, row]] = 0
            return self._journal.note_riders(RELEASED, now, [rider])
        why = Reason.DRIVER_LEFT, "their driver has dropped out, and another is being sought"
        self._journal.note_riders(EventKind.DELAYED, now, [rider], why=[why])

    def give_up_window(self, rider: int, now: int) -> None:
        """Let a waiting rider whose firm window cannot be kept have a later car."""
        self._count_anew(rider, rider, now)
        self._state.legs.obstacle[rider] = diagnosis.UNTRIED
        self.put_first([rider])
        why = Reason.DRIVER_LEFT, "no other car can keep their window, so a later one is sought"
        self._journal.note_riders(EventKind.DELAYED, now, [rider], why=[why])

    def _count_anew(self, rider: int, row: int, now: int) -> None:
        """The limits of a whole trip, and of the one leg that is left of it."""
        state, before = self._state, int(self._state.legs.deadline[rider])
        trip, leg = state.legs[rider : rider + 1], state.legs[row : row + 1]
        trip.ready = np.maximum(trip.ready, now)
        intake.set_limits(state, trip, trip.ready)
        trip.deadline = np.maximum(trip.deadline, before)
        leg.ready, leg.opens, leg.deadline = trip.ready, trip.opens, trip.deadline
        state.close_windows(leg)
        self.promises.clear(as_ints([rider]))

    def put_first(self, rows: Ints | list[int]) -> None:
        """Mark legs whose driver dropped out."""
        legs = self._state.legs
        legs.requeued[rows], legs.recovery[rows] = True, RECOVERIES.index(Reason.DRIVER_LEFT)
        legs.prize[rows], legs.limit[rows] = 2 * intake.SERVING, np.inf

    def windows(self, legs: Legs) -> dict[str, Ints]:
        return pickup_windows(self._state, legs)

    def _added_meters(self, legs: Legs) -> Ints:
        """What the driver's `min_profit`, if any, was held against."""
        cars = self._state.cars[legs.car]
        only = (cars.count == 3 + cars.has_end) & ~cars.started & ~cars.used
        meters = np.where(only, cars.planned_meters - cars.own_meters, legs.added_meters)
        return np.where(cars.min_profit > -NEVER, meters, -NEVER)

    def _join(self, rows: list[int]) -> None:
        """Make the first of some legs go as far as the last. The next round measures it."""
        legs = self._state.legs
        parts, last, leg = legs[rows], legs[rows[-1:]], legs[rows[0] : rows[0] + 1]
        leg.destination_lat, leg.destination_lon = last.destination_lat, last.destination_lon
        leg.earliest_arrival = last.earliest_arrival
        leg.weight, leg.after[:], leg.max_transfers[:] = last.weight, NOBODY, 0
        leg.fare[:], leg.pay[:], leg.meters[:] = (
            parts.fare.sum(),
            parts.pay.sum(),
            parts.meters.sum(),
        )
        leg.origin[:] = NOBODY
