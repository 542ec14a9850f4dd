"""Keeps what promises it can when cars are not where the last plan expected them."""

import numpy as np

from jitney.dispatch.bookings import RECOVERIES, Bookings
from jitney.dispatch.intake import SERVING, set_limits
from jitney.dispatch.journal import Journal
from jitney.dispatch.promises import NEAR_SECONDS
from jitney.dispatch.reasons import Reason
from jitney.model.events import EventKind
from jitney.roads.base import Ints, as_ints
from jitney.routing.records import DROPOFF, NEVER, NOBODY, OPEN, SILENT, Legs
from jitney.routing.state import State
from jitney.routing.typed import Bools
from jitney.search import waves
from jitney.search.shortlists import Fleet

GRACE_SECONDS = 30
"""Positions are a little old and a little wrong, so a limit passed by no more is not yet late."""
WORTH_MOVING_SECONDS = 120
"""A rider whose limits no car can keep moves to one that is at least this much sooner."""
WARN_AGAIN_SECONDS = 300
"""A rider who was told of a delay is told again when it has grown by this much."""
LONGEST_ROUTE = 366 * 86400
"""Where no road leads, a time is further off than this."""

_FEWEST_MOVES = 50
_SHORTLIST = 12
_LONGEST_KNOCK_ON = 20  # How many cars in turn one late transfer is followed through.


class Recovery:
    """A leg keeps its limits. Only its stops' windows widen, and only as far as they must."""

    def __init__(self, state: State, bookings: Bookings, journal: Journal) -> None:
        self._state, self._bookings, self._journal = state, bookings, journal

    def retime(self, cars: Ints) -> None:
        """Make every route valid as it stands, and let a rider's next car wait for a late one.
        Here and below, `cars` are all that have not finished."""
        state, legs = self._state, self._state.legs
        self.relax(cars)
        later = self._bookings.open()
        later = later[legs.before[later] != NOBODY]
        for _ in range(_LONGEST_KNOCK_ON if len(later) else 0):
            arrivals = np.minimum(state.times(legs.before[later])[1], NEVER // 2)
            opens = np.maximum(legs.ready[later], arrivals + state.settings.transfer_time)
            if not len(moved := later[opens != legs.opens[later]]):
                break
            legs.opens[later], earlier = opens, legs.before[moved]
            legs.deadline[earlier] = legs.opens[moved] - state.settings.transfer_time
            state.close_windows(legs, earlier)
            state.relax(np.setdiff1d(legs.car[np.append(moved, earlier)], NOBODY))

    def relax(self, some: Ints) -> None:
        """Make the routes of some cars valid as they stand."""
        cars = self._state.cars
        some = some[cars.relaxed[some] | ~cars.valid[some]]
        count = cars.count[some]
        under_way = cars.started[some] | (count > 1 + cars.has_end[some])
        self._state.relax(some[cars.relaxed[some] | (under_way & (count > 0))])

    def move_late_riders(self, cars: Ints, usable: Ints, now: int) -> None:
        """Move those who are not yet aboard: within their limits if possible, else sooner.

        Cars that swap riders must change in one step. So that a jam over the whole town does not
        reshuffle all of them at once, a round moves only so many riders, the most urgent first.
        """
        state = self._state
        allowed = _FEWEST_MOVES + len(usable) // 8
        for within_limits in (True, False):
            if not len(rows := self._in_trouble(cars)[0]):
                return
            rows = rows[(state.legs.status[rows] == OPEN) & ~state.legs.off_map[rows]]
            rows = rows[~np.isin(state.legs.before[rows], rows)]  # Those would change the times.
            if allowed and len(rows) and len(usable):
                twins = state.legs[rows] if within_limits else self._eased(rows, now)
                allowed -= self._move(Fleet(state, usable), rows, twins, allowed)
                self.retime(cars)

    def warn(self, cars: Ints, now: int) -> None:
        """Tell the riders whose limits may not hold, even now."""
        state, legs = self._state, self._state.legs
        rows, late_by = self._in_trouble(cars)
        if not len(rows):
            return
        far = self._unheard(legs.car[rows]) & (legs.opens[rows] > now + NEAR_SECONDS)
        rows, late_by = rows[~far], late_by[~far]
        pickups, dropoffs = (times.tolist() for times in state.times(rows))
        unheard = self._unheard(legs.car[rows]) | (late_by > LONGEST_ROUTE)
        for n in np.unique(legs.rider[rows], return_index=True)[1].tolist():
            rider = legs.rider[rows[n]]
            seated = legs.car[state.chain(rider)[-1]] != NOBODY
            if seated and dropoffs[n] >= legs.warned[rider] + WARN_AGAIN_SECONDS:
                legs.warned[rider] = dropoffs[n]
                late = f"their driver is expected {late_by[n]} s later than their limits allow"
                why, due = (Reason.DRIVER_LATE, late), pickups[n]
                if unheard[n]:
                    why = Reason.DRIVER_SILENT, "it is not known where their driver is"
                due = -NEVER if unheard[n] or legs.status[rows[n]] != OPEN else due
                self._journal.note_riders(EventKind.DELAYED, now, [rider], due=due, why=[why])

    def _unheard(self, cars: Ints) -> Bools:
        return (self._state.cars.duty[cars] == SILENT) | self._state.cars.off_map[cars]

    def _in_trouble(self, cars: Ints) -> tuple[Ints, Ints]:
        """The legs that break a limit or wait for a car that is not heard from, and how late."""
        state, legs = self._state, self._state.legs
        if not len(cars := cars[state.cars.relaxed[cars] | self._unheard(cars)]):
            return cars, cars
        stops = state.stop_rows(np.sort(cars))
        rows = as_ints(state.stops.leg[stops[state.stops.action[stops] == DROPOFF]])
        (pickups, dropoffs), is_open = state.times(rows), legs.status[rows] == OPEN
        late_by = np.maximum(
            (pickups - legs.pickup_by[rows]) * is_open, dropoffs - legs.deadline[rows]
        )
        trouble = (late_by > GRACE_SECONDS) | (is_open & self._unheard(legs.car[rows]))
        return rows[trouble], late_by[trouble]

    def _eased(self, rows: Ints, now: int) -> Legs:
        """Sooner than the present car or, if its times mean nothing, with limits that start now."""
        state = self._state
        twins, fresh, (pickups, dropoffs) = state.legs[rows], state.legs[rows], state.times(rows)
        fresh.ready = np.maximum(fresh.opens, now)
        fresh.latest[:] = fresh.latest_pickup[:] = NEVER
        set_limits(state, fresh, fresh.ready)
        unheard, worth = self._unheard(twins.car), WORTH_MOVING_SECONDS
        pickup_by = np.where(unheard, fresh.pickup_by, pickups - worth)
        deadline = np.where(unheard, fresh.deadline, dropoffs - worth)
        twins.pickup_by = np.maximum(twins.pickup_by, pickup_by)
        twins.deadline = np.maximum(twins.deadline, deadline)
        state.close_windows(twins)
        return twins

    def _move(self, fleet: Fleet, rows: Ints, copies: Legs, most: int) -> int:
        """Seat a twin of each leg. Only where that works does the leg give up its own seat and
        take the twin's. Returns how many did."""
        state = self._state
        copies.car[:], copies.prize[:], copies.limit[:] = NOBODY, SERVING, np.inf
        twins, legs = state.leg_store.add(copies), state.legs
        with fleet.batch(twins, _SHORTLIST) as options:
            waves.seat(fleet, twins, options, lambda wave: None)
        seated = np.flatnonzero(legs.car[twins] != NOBODY)
        seated = seated[np.argsort(copies.closes[seated], kind="stable")]
        for twin in twins[seated[most:]]:
            state.remove_leg(twin)
        for row, twin in zip(rows[seated[:most]], twins[seated[:most]], strict=True):
            why = Reason.DRIVER_SILENT if self._unheard(legs.car[row]) else Reason.DRIVER_LATE
            state.remove_leg(row)
            legs.car[row] = car = legs.car[twin]
            legs.added_meters[row], legs.recovery[row] = (
                legs.added_meters[twin],
                RECOVERIES.index(why),
            )
            for name in "won_by", "price", "runner_up", "runner_up_meters":
                legs.rows[name][row] = legs.rows[name][twin]
            route = state.route(car)
            route.leg[route.leg == twin], state.cars.relaxed[car] = row, True
        state.leg_store.free(twins)
        return min(len(seated), most)
