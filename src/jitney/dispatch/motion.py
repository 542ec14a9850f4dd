"""Moves cars on the simulated clock, and writes down where they stop."""

import numpy as np

from jitney.dispatch import driving
from jitney.dispatch.journal import CODES, Journal
from jitney.dispatch.layout import DROPOFF, END, NOBODY, PICKUP, Ints, Records
from jitney.dispatch.state import Rows, State
from jitney.model.events import EventKind

_KINDS = np.full(END + 1, CODES[EventKind.VIA])
_KINDS[[PICKUP, DROPOFF]] = CODES[EventKind.PICKUP], CODES[EventKind.DROPOFF]


class Motion:
    """Between calls, each route's head is where and when its car can next change course."""

    def __init__(self, state: State, journal: Journal) -> None:
        self._state, self._journal = state, journal
        self._borrowed = Rows((np.int64, 2))
        """For each car, one more than the places that it has from `Roads.along`, or 0: the last
        where it changed course, and the next where it could."""

    def advance(self, cars: Ints, now: int) -> None:
        state = self._state
        visits = np.empty(2 * int(state.cars["count"][cars].sum()), driving.VISIT)
        count = driving.drive(state.plan, cars, now, visits)
        if count:
            self._note(visits[:count])
        rows = state.cars
        moving = cars[(rows["heading"][cars] != NOBODY) & (state.heads(cars, "time") < now)]
        places, seconds = np.empty((2, 0), np.int64)
        left = rows["left"][moving]
        if len(moving):
            start, end = (rows[field][moving].astype(np.int64) for field in ("anchor", "heading"))
            places, seconds = state.roads.along(start, end, now - left)
            self._swap_places(moving, places)
        driving.place_heads(state.plan, cars, moving, places, np.maximum(left + seconds, now))

    def _swap_places(self, cars: Ints, places: Ints) -> None:
        self._borrowed.add(self._state.car_rows.count - self._borrowed.count)
        borrowed = self._borrowed.used
        turned, could = borrowed[cars].T
        kept = could - 1 == self._state.cars["anchor"][cars]
        done = np.where(kept, turned, could)
        borrowed[cars, 0], borrowed[cars, 1] = np.where(kept, could, turned), places + 1
        self._state.roads.release(done[done > 0] - 1)

    def _note(self, visits: Records) -> None:
        legs, cars = self._state.legs, self._state.cars
        car, leg, action = visits["car"], visits["leg"], visits["action"]
        lat, lon = self._state.roads.coordinates(visits["place"].copy())
        # Where a person named the place, give their coordinates rather than the junction's.
        for kind, table, rows, end in (
            (PICKUP, legs, leg, "origin"),
            (DROPOFF, legs, leg, "destination"),
            (END, cars, car, "destination"),
        ):
            here = np.flatnonzero(action == kind)
            lat[here], lon[here] = table[f"{end}_lat"][rows[here]], table[f"{end}_lon"][rows[here]]
        self._journal.note(
            _KINDS[action],
            visits["time"],
            len(visits),
            driver=cars["person"][car],
            rider=np.where(leg == NOBODY, NOBODY, legs["person"][leg]),
            leg=np.where(leg == NOBODY, NOBODY, legs["number"][leg]),
            lat=lat,
            lon=lon,
            **{name: visits[name] for name in ("seconds", "meters", "aboard")},
        )
        arrived = (action == DROPOFF) & (legs["after"][leg] == NOBODY)
        self._journal.note_riders(EventKind.SERVED, visits["time"][arrived], leg[arrived])
