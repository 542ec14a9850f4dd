"""Replaces a rider's one leg by a chain of them: the paper's La above 1.

Each change of cars gets a fixed time. The leg before must end by it, less the transfer time, and
the leg after cannot start before it. Each is then a leg like any other, and however its car is
replanned the chain holds.
"""

import math
from copy import deepcopy

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.routing.records import (
    NEVER,
    NOBODY,
    OPEN,
    SPLIT,
    Legs,
    Options,
)
from jitney.routing.state import State
from jitney.search import candidates, chains
from jitney.search.hubs import HubFinder, Hubs
from jitney.search.shortlists import Fleet


class Transfers:
    """Tries chains for riders who allow them and have not been promised a car."""

    def __init__(self, state: State, hubs: tuple[Floats, Floats] | None) -> None:
        self._state = state
        self.hubs = HubFinder(state, hubs)

    def on(self, state: State) -> "Transfers":
        """The same hubs, for a copy of the state."""
        return deepcopy(self, {id(self._state): state})

    def arrange(self, fleet: Fleet, riders: Ints, share: float, now: int | None = None) -> None:
        """Try the unserved riders, and this share of the served ones, dearest first."""
        legs = self._state.legs
        riders = riders[legs.max_transfers[riders] > 0]
        if not len(riders):
            return
        riders = self._choose(riders, share, now)
        first, last = (chains.probe(fleet, self._visits(riders, end)) for end in (False, True))
        if self._state.settings.profit_function is not None:
            # The user's function does not price chains, so offer none in place of a refused ride.
            first.cost[np.isfinite(chains.probe(fleet, legs[riders]).cost[:, 0])] = np.inf
        for n in np.flatnonzero(np.isfinite(first.cost[:, 0] + last.cost[:, 0])):
            self._try(fleet, int(riders[n]), first[n], last[n])

    def give_way(self, fleet: Fleet, riders: Ints, left: Ints, width: int) -> bool:
        """Undo the chains of `riders` in the cars that could take someone who is `left` out: a
        chain uses two seats or more. Returns whether there were any."""
        state = self._state
        riders = riders[state.legs.status[riders] == SPLIT]
        if not (len(riders) and len(left)):
            return False
        with fleet.batch(left, width) as options:
            fleet.draw_up(left, options, 0)
        undone = [
            self._undo(rider)
            for rider in riders.tolist()
            if np.isin(state.legs.car[state.chain(rider)], options.car).any()
        ]
        return any(undone)

    def _undo(self, rider: int) -> bool:
        """Take all of a chain's legs out of their cars, or none."""
        state, rows = self._state, np.array(self._state.chain(rider))
        cars = state.legs.car[rows]
        saved = [state.save(car) for car in cars.tolist()]
        if not all(map(state.lift, rows.tolist())):
            for route in saved:
                state.restore(route)
            state.legs.car[rows] = cars
            return False
        state.leg_store.free(rows)
        state.legs.status[rider], state.legs.after[rider] = OPEN, NOBODY
        return True

    def _choose(self, riders: Ints, share: float, now: int | None) -> Ints:
        state, legs = self._state, self._state.legs
        riders = riders[(legs.status[riders] == OPEN) & (legs.promised_car[riders] == NOBODY)]
        riders = riders[legs.rider[riders] == riders]
        unserved = riders[legs.car[riders] == NOBODY]
        if now is not None:  # The search is dear, so repeat it more often only as time runs out.
            unserved = unserved[legs.retry[unserved] <= now]
            legs.retry[unserved] = now + (legs.closes[unserved] - now) // 3
        least = state.settings.transfer_cost * state.second
        served = riders[(legs.car[riders] != NOBODY) & (legs.cost[riders] > least)]
        dearest = np.argsort(-legs.cost[served], kind="stable")
        count = max(math.ceil(share * len(riders)), 0 if now is not None or not share else 50)
        return np.append(unserved, served[dearest[:count]])

    def _visits(self, riders: Ints, to_destination: bool) -> Legs:
        """Rides of no length: a car that cannot make one cannot be a chain's first, or last."""
        legs = self._state.legs[riders]
        if to_destination:
            legs.origin, legs.closes = legs.destination, legs.deadline
            legs.opens = legs.ideal
        else:
            legs.destination, legs.earliest_arrival[:] = legs.origin, -NEVER
        legs.seconds[:] = legs.meters[:] = legs.weight[:] = 0
        return legs

    def _try(self, fleet: Fleet, rider: int, first: Options, last: Options) -> None:
        state = self._state
        car, bound, whole = int(state.legs.car[rider]), np.inf, True
        if car != NOBODY:
            saved, cost = state.save(car), state.cars.cost[car]
            whole = state.lift(rider)
            bound = cost - state.cars.cost[car]
        trip = state.legs[rider : rider + 1].copy()
        # The cars may have changed since they were probed, and only their stops' places matter.
        for options in (first, last):
            newest = state.cars.count[options.car] - 1
            options.i, options.j = np.minimum(options.i, newest), np.minimum(options.j, newest)
        with self.hubs.find(trip.rows[0], first, last) as hubs:
            chain = chains.find_chain(fleet, trip, hubs, bound) if whole else None
            if chain and self.book(fleet, rider, chain, hubs):
                self.hubs.keep(hubs.places[list(chain.hubs)])
            elif car != NOBODY:
                state.restore(saved)
                state.legs.car[rider] = car

    def book(self, fleet: Fleet, rider: int, chain: chains.Chain, hubs: Hubs) -> bool:
        """Put all of a chain's legs into their cars, or none."""
        state = self._state
        rows = add_chain(state, self._split(rider, chain, hubs))
        with fleet.batch(rows, 1) as options:
            options.car[:, 0] = chain.cars
            candidates.reprice(state.plan, rows, options.rows)
        if not np.isfinite(options.cost).all():
            state.leg_store.free(rows)
            return False
        candidates.take_options(state.plan, rows, options.rows.reshape(-1))
        state.make_room(np.array(chain.cars))
        state.legs.status[rider], state.legs.after[rider] = SPLIT, rows[0]
        return True

    def _split(self, rider: int, chain: chains.Chain, hubs: Hubs) -> Legs:
        legs = self._state.legs[np.full(len(chain.cars), rider)]
        legs.earliest_arrival[:-1] = -NEVER
        used, changes = list(chain.hubs), np.array(chain.pickups[1:])
        legs.destination[:-1] = legs.origin[1:] = hubs.places[used]
        legs.destination_lat[:-1] = legs.origin_lat[1:] = hubs.lat[used]
        legs.destination_lon[:-1] = legs.origin_lon[1:] = hubs.lon[used]
        legs.ready[1:] = legs.opens[1:] = changes
        legs.pickup_by[1:] = legs.area_closes[1:] = NEVER
        legs.deadline[:-1] = changes - self._state.settings.transfer_time
        if legs.max_ride[0] < NEVER:  # Fixed times at both ends keep the whole ride short.
            legs.opens[0] = chain.pickups[0]
            legs.deadline[-1] = min(
                legs.deadline[-1], legs.opens[0] + legs.board_time[0] + legs.max_ride[0]
            )
        self._state.measure(legs)
        return legs


def add_chain(state: State, legs: Legs) -> Ints:
    """Keep parts of a rider's whole trip as its legs, with its money divided by their meters."""
    meters = legs.meters.astype(np.int64)
    legs.fare = legs.fare * meters // max(meters.sum(), 1)
    legs.pay = legs.pay * meters // max(meters.sum(), 1)
    legs.number, legs.weight[:-1] = np.arange(len(legs)) + 1, 0
    legs.max_ride[:], legs.earliest_arrival[:-1] = NEVER, -NEVER
    legs.area_closes[1:] = NEVER
    legs.limit[:], legs.has_preferences[:] = np.inf, True  # No two legs may share a car.
    rows = state.leg_store.add(legs)
    state.legs.before[rows] = np.append(NOBODY, rows[:-1])
    state.legs.after[rows] = np.append(rows[1:], NOBODY)
    return rows
