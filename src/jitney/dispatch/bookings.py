"""Follows each rider from their request to their pickup, and tells them what is decided."""

import numpy as np

from jitney.dispatch import intake, surge
from jitney.dispatch.journal import Journal
from jitney.dispatch.layout import CANCELLED, NOBODY, OPEN, REFUSED, Ints
from jitney.dispatch.reasons import explain
from jitney.dispatch.state import State
from jitney.model.events import EventKind

RECENT = 1200


class Bookings:
    """The legs that are known and not yet picked up."""

    def __init__(self, state: State, journal: Journal) -> None:
        self._state, self._journal = state, journal
        self.open: Ints = np.empty(0, np.int64)
        self.recent: Ints = np.empty(0, np.int64)
        """The riders who asked in the twenty minutes up to the last request."""

    def still_open(self) -> Ints:
        self.open = self.open[self._state.legs["status"][self.open] == OPEN]
        return self.open

    def waiting(self) -> Ints:
        """The open legs with no car."""
        rows = self.still_open()
        return rows[self._state.legs["car"][rows] == NOBODY]

    def movable(self, now: int) -> Ints:
        """The legs that may still change cars. Once a pickup has been close, it is locked."""
        legs = self._state.legs
        rows = self.open[(legs["car"][self.open] != NOBODY) & ~legs["locked"][self.open]]
        close = self._state.pickups(rows) <= now + self._state.settings.lock_time
        legs["locked"][rows[close]] = True
        return rows[~close]

    def request(self, riders: Ints, cars: Ints, now: int) -> None:
        """Quote new riders, and open their legs."""
        state, legs = self._state, self._state.legs
        known = legs["known"]
        self.recent = np.append(self.recent[known[self.recent] > now - RECENT], riders)
        factor = np.ones(len(riders))
        if state.settings.tariff.surge_cap > 1:
            since = min(now - surge.WINDOW, known[riders].min())
            factor = surge.surge(state, riders, self.recent[known[self.recent] >= since], cars, now)
        intake.set_fares(state, riders, factor)
        legs["status"][riders] = OPEN
        self.open = np.append(self.open, riders)
        sources = {"lat": "origin_lat", "lon": "origin_lon", "due": "opens", "quote": "fare"}
        sources |= {"seconds": "seconds", "meters": "meters"}
        fields = {name: legs[source][riders] for name, source in sources.items()}
        self._journal.note_riders(EventKind.REQUESTED, known[riders], riders, **fields)

    def refuse_hopeless(self, rows: Ints) -> None:
        """Refuse at once those whose window is too short for their ride."""
        legs = self._state.legs
        rows = rows[legs["closes"][rows] < legs["opens"][rows]]
        self.refuse(rows, legs["known"][rows])

    def promise(self, first_new_leg: int, now: int | None) -> int:
        """Tell riders of new and changed cars, now or else as they asked. Counts those matched."""
        state, legs = self._state, self._state.legs
        self.open = np.append(self.open, np.arange(first_new_leg, len(legs)))
        cars, told = legs["car"][self.still_open()], legs["told"][self.open]
        changed = (cars != told) & (cars != NOBODY)
        for kind, chosen in (
            (EventKind.MATCHED, changed & (told == NOBODY)),
            (EventKind.REASSIGNED, changed & (told != NOBODY)),
        ):
            rows = self.open[chosen]
            self._journal.note_riders(
                kind,
                legs["known"][rows] if now is None else now,
                rows,
                driver=state.cars["person"][cars[chosen]],
                leg=legs["number"][rows],
                due=state.pickups(rows),
            )
            legs["told"][rows] = cars[chosen]
        return int((changed & (told == NOBODY) & (legs["number"][self.open] == 1)).sum())

    def expire(self, now: int) -> None:
        """Refuse the riders whose window closed before now."""
        waiting, legs = self.waiting(), self._state.legs
        late = waiting[legs["closes"][waiting] < now]
        self.refuse(late, np.maximum(legs["closes"][late], legs["known"][late]))

    def refuse(self, rows: Ints, times: Ints) -> None:
        if len(rows):
            self._state.legs["status"][rows] = REFUSED
            self._journal.note_refusals(times, rows, [explain(self._state, row) for row in rows])

    def cancel(self, rider: int, now: int) -> bool:
        """Free all of a rider's legs, unless they have boarded or their request has ended."""
        state, chain = self._state, self._state.chain(rider)
        if state.legs["status"][chain[0]] != OPEN:
            return False
        for leg in chain:
            if state.legs["car"][leg] != NOBODY:
                state.strike(leg)
        state.legs["status"][[rider, *chain]] = CANCELLED
        self._journal.note_riders(EventKind.CANCELLED, now, np.array([rider]))
        return True
