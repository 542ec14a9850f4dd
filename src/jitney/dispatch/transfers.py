"""Replaces a rider's one leg by a chain of them: the paper's La above 1.

Each change of cars gets a fixed time. The leg before must end by it, less the transfer time, and
the leg after cannot start before it. Each is then a leg like any other, and however its car is
replanned the chain holds.
"""

import math

import numpy as np

from jitney.dispatch import candidates, chains
from jitney.dispatch.hubs import HubFinder, Hubs
from jitney.dispatch.layout import NEVER, NOBODY, OPEN, SPLIT, STALE, Floats, Ints, Records
from jitney.dispatch.shortlists import Fleet
from jitney.dispatch.state import State


class Transfers:
    """Tries chains for riders who allow them and have not been promised a car."""

    def __init__(self, state: State, hubs: tuple[Floats, Floats] | None) -> None:
        self._state = state
        self.hubs = HubFinder(state, hubs)

    def arrange(self, fleet: Fleet, riders: Ints, share: float, now: int | None = None) -> None:
        """Try the unserved riders, and this share of the served ones, dearest first."""
        legs = self._state.legs
        riders = riders[legs["transfers"][riders] > 0]
        if not len(riders):
            return
        riders = self._choose(riders, share, now)
        first, last = (chains.probe(fleet, self._visits(riders, end)) for end in (False, True))
        if self._state.settings.profit_function is not None:
            # The user's function does not price chains, so offer none in place of a refused ride.
            first["cost"][np.isfinite(chains.probe(fleet, legs[riders])["cost"][:, 0])] = np.inf
        for n in np.flatnonzero(np.isfinite(first["cost"][:, 0] + last["cost"][:, 0])):
            self._try(fleet, int(riders[n]), first[n], last[n])

    def _choose(self, riders: Ints, share: float, now: int | None) -> Ints:
        state, legs = self._state, self._state.legs
        riders = riders[(legs["status"][riders] == OPEN) & (legs["told"][riders] == NOBODY)]
        riders = riders[legs["rider"][riders] == riders]
        unserved = riders[legs["car"][riders] == NOBODY]
        if now is not None:  # The search is dear, so repeat it more often only as time runs out.
            unserved = unserved[legs["retry"][unserved] <= now]
            legs["retry"][unserved] = now + (legs["closes"][unserved] - now) // 3
        least = state.settings.transfer_cost * state.second
        served = riders[(legs["car"][riders] != NOBODY) & (legs["cost"][riders] > least)]
        dearest = np.argsort(-legs["cost"][served], kind="stable")
        count = max(math.ceil(share * len(riders)), 0 if now is not None or not share else 50)
        return np.append(unserved, served[dearest[:count]])

    def _visits(self, riders: Ints, to_destination: bool) -> Records:
        """Rides of no length: a car that cannot make one cannot be a chain's first, or last."""
        legs = self._state.legs[riders]
        if to_destination:
            legs["origin"], legs["closes"] = legs["destination"], legs["deadline"]
            legs["opens"] = legs["ideal"]
        else:
            legs["destination"] = legs["origin"]
        legs["seconds"] = legs["meters"] = legs["weight"] = 0
        return legs

    def _try(self, fleet: Fleet, rider: int, first: Records, last: Records) -> None:
        state = self._state
        car, bound, whole = int(state.legs["car"][rider]), np.inf, True
        if car != NOBODY:
            saved, cost = state.save(car), state.cars["cost"][car]
            whole = state.lift(rider)
            bound = cost - state.cars["cost"][car]
        trip = state.legs[rider : rider + 1].copy()
        # The cars may have changed since they were probed, and only their stops' places matter.
        for options in (first, last):
            newest = state.cars["count"][options["car"]] - 1
            options["i"], options["j"] = (np.minimum(options[k], newest) for k in "ij")
        with self.hubs.find(trip[0], first, last) as hubs:
            chain = chains.find_chain(fleet, trip, hubs, bound) if whole else None
            if chain and self._book(fleet, rider, chain, hubs):
                self.hubs.keep(hubs.places[list(chain.hubs)])
            elif car != NOBODY:
                state.restore(saved)
                state.legs["car"][rider] = car

    def _book(self, fleet: Fleet, rider: int, chain: chains.Chain, hubs: Hubs) -> bool:
        """Put all of a chain's legs into their cars, or none."""
        state = self._state
        count = state.leg_rows.count
        legs = self._split(fleet, rider, chain, hubs)
        rows = state.leg_rows.add(len(legs))
        legs["before"], legs["after"] = np.append(NOBODY, rows[:-1]), np.append(rows[1:], NOBODY)
        state.legs[count:] = legs
        with fleet.batch(rows, 1) as options:
            options["car"][:, 0], options["version"] = chain.cars, STALE
            candidates.reprice(state.plan, rows, options)
        if not np.isfinite(options["cost"]).all():
            state.leg_rows.count = count
            return False
        candidates.take_options(state.plan, rows, options.reshape(-1))
        state.make_room(np.array(chain.cars))
        state.legs["status"][rider], state.legs["after"][rider] = SPLIT, rows[0]
        return True

    def _split(self, fleet: Fleet, rider: int, chain: chains.Chain, hubs: Hubs) -> Records:
        legs = self._state.legs[rider : rider + 1].repeat(len(chain.cars))
        used, changes = list(chain.hubs), np.array(chain.pickups[1:])
        for suffix, values in (("", hubs.places), ("_lat", hubs.lat), ("_lon", hubs.lon)):
            legs[f"destination{suffix}"][:-1] = legs[f"origin{suffix}"][1:] = values[used]
        legs["opens"][1:], legs["closes"][1:] = changes, NEVER
        legs["deadline"][:-1] = changes - self._state.settings.transfer_time
        legs["weight"][:-1] = 0
        chains.measure(fleet, legs)
        meters = legs["meters"].astype(np.int64)
        for field in ("fare", "pay"):
            legs[field] = legs[field] * meters // max(meters.sum(), 1)
        legs["number"] = np.arange(len(legs)) + 1
        legs["picky"], legs["limit"] = True, np.inf  # Picky: no two legs may share a car.
        return legs
