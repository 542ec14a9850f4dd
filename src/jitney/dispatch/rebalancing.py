"""Looks ahead from past demand: where idle fleet cars should go, and where a route should end.

A car in a zone is worth the requests that it would get there soon, if each zone's requests were
shared among the cars that can reach it.
"""

import numpy as np

from jitney._portable import exp
from jitney.dispatch import zones
from jitney.dispatch.scarcity import were_missed
from jitney.dispatch.zones import Zones
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.metric import UNREACHABLE
from jitney.routing.records import NEVER, NOBODY
from jitney.routing.state import State
from jitney.search import diagnosis, waves

PERIOD = 30  # Seconds between two looks at supply and demand.
_REZONE = 300
_MEMORY = 600  # A request this old counts 1/e as much as a new one.
_MISSED = 1.5  # How many times an unserved request counts.
_SLOW = 2.0  # A request counts more by this times the part of its window that was waited, ...
_USUAL_WAIT = 0.45  # ... less this part. Long waits show a lack of cars before anyone is missed.
_FEWEST_REQUESTS = 5
_MOST_COUNTED = 10_000
# The next three are in mean direct trips, so that they suit a village as well as a city.
_HORIZON = 0.55  # How far ahead requests are counted.
_BUSY = 2.5  # A car that is free only after this long is no supply.
_WORTH = 0.35  # The driving that one more request is worth, while none is missed.
_TOLERATED = 0.04  # Missing this share of requests doubles that worth, ...
_MOST_URGENT = 4.0  # ... up to this many times.
_SPARE = 0.3  # That holds in full with this share of cars idle: sending a few gains little.
_SHARE = 0.6  # Of the idle cars, the most that are sent at once.
_MOST_SENT = 500
_END_COST = 0.7  # How much of a place's worth is charged to the route that ends there.


class Rebalancer:
    """Assigns idle cars to the best places exactly, each at its gain less its driving."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._due = self._rezone = -NEVER
        self.zones: Zones | None = None
        self._end_costs: Floats = np.empty(0)

    def value_ends(self, cars: Ints, waiting: Ints) -> None:
        """Mark what it costs to end a route where these cars are, and where these legs end."""
        state = self._state
        if self.zones is not None:
            # A route can end at its head only if nobody is aboard.
            cars = cars[~state.cars.has_end[cars] & (state.cars.aboard[cars] == 0)]
            heads = state.cars.first[cars]
            places = np.append(state.stops.place[heads], state.legs.destination[waiting])
            costs = self._end_costs[self.zones.find(places)]
            state.stops.end_cost[heads] = costs[: len(heads)]
            state.legs.end_cost[waiting] = costs[len(heads) :]
            state.update(cars[state.cars.count[cars] == 1])

    def send_idle_cars(self, cars: Ints, recent: Ints, now: int) -> None:
        """Set some cars' `goal`, given the riders who asked lately."""
        state, rows = self._state, self._state.cars
        if now < self._due or len(recent) < _FEWEST_REQUESTS:
            return
        if not len(cars := self._roaming(cars, now)):
            return
        self._due = now + PERIOD
        last, goals = rows.first[cars] + rows.count[cars] - 1, rows.goal[cars]
        ends = np.where(goals == NOBODY, state.stops.place[last], goals)
        if self.zones is None or now >= self._rezone:
            self.zones = Zones(state, recent, ends, now)
            self._rezone = now + min(_REZONE, now - int(state.legs.known[recent[0]]))
        area = self.zones
        homes = area.find(ends)
        free = np.clip(1 - (state.stops.time[last] - now) / (_BUSY * area.trip), 0, 1)
        supply = np.bincount(homes, free, len(area.centers)).astype(float)
        demand, missed = self._demand(area, recent, now)
        cover, rates = (area.reach * supply).sum(axis=1), np.empty(len(supply))
        zones.catch_rates(area.reach, demand, cover, rates)
        worth = _WORTH * area.trip
        best = (worth * rates[:, None] - area.seconds).max(axis=0)
        self._end_costs = _END_COST * state.second * (best.mean() - best)

        idle = (rows.count[cars] == 1) & (goals == NOBODY)
        if idle.any():
            spare = min((rows.count[cars] == 1).mean() / _SPARE, 1)
            worth *= 1 + spare * min(missed / _TOLERATED, _MOST_URGENT - 1)
            sources, numbers = np.unique(homes[idle], return_inverse=True)
            before = rates[sources]
            targets, offered = _offers(area, demand, cover, rates, rates[homes[idle]])
            gains = offered - before[:, None]
            gains *= worth
            gains -= area.seconds.T[sources].take(targets, axis=1)
            self._send(cars[idle], numbers, area.centers[targets], gains)

    def send_to_riders(self, cars: Ints, waiting: Ints, now: int) -> None:
        """Alonso-Mora's rule: an idle car for each rider who is left, with the least driving."""
        state, rows, cars = self._state, self._state.cars, self._roaming(cars, now)
        waiting = waiting[~state.legs.off_map[waiting] & (state.legs.opens[waiting] <= now)]
        goals = np.setdiff1d(state.legs.origin[waiting], rows.goal[cars])[:_MOST_SENT]
        cars = cars[(rows.count[cars] == 1) & (rows.goal[cars] == NOBODY)]
        if len(cars) and len(goals):
            heads = state.stops.place[rows.first[cars]]
            seconds = state.roads.trips(heads.repeat(len(goals)), np.tile(goals, len(cars)))[0]
            longest = seconds.max(where=seconds < UNREACHABLE, initial=0) + 1
            gains = (2.0 * longest - seconds).reshape(len(cars), -1)
            self._send(cars, np.arange(len(cars)), as_ints(goals), gains)

    def _roaming(self, cars: Ints, now: int) -> Ints:
        """Those that may be sent anywhere."""
        rows = self._state.cars
        cars = cars[~rows.has_end[cars] & (rows.starts[cars] <= now)]
        unused = (rows.use_cost[cars] > 0) & ~rows.used[cars]
        return cars[(rows.seats[cars] > 0) & ~rows.has_limits[cars] & ~unused]

    def _demand(self, area: Zones, recent: Ints, now: int) -> tuple[Floats, float]:
        """The requests to expect in each zone within the horizon, and the share lately missed."""
        legs, stride = self._state.legs, 1 + len(recent) // _MOST_COUNTED
        recent = recent[::stride]
        ages, carless = now - legs.known[recent], legs.car[recent] == NOBODY
        span = _MEMORY * (1 - exp(-max(ages.max(), PERIOD) / _MEMORY))
        obstacles = diagnosis.OUT_OF_REACH, diagnosis.TAKEN
        missed = were_missed(self._state, recent, carless, obstacles)
        weights = exp(-ages / _MEMORY)
        share = float(weights[missed].sum() / weights.sum())
        pickups = np.minimum(legs.promised_pickup[recent], legs.picked_up[recent])
        opens, closes = legs.opens[recent], legs.closes[recent]
        waited = np.clip((pickups - opens) / np.maximum(closes - opens, 1), 0, 1)
        weights *= np.where(missed, _MISSED, 1 + _SLOW * (waited - _USUAL_WAIT) * (pickups < NEVER))
        counts = np.bincount(area.find(legs.origin[recent]), weights, len(area.centers))
        return counts * (stride * _HORIZON * area.trip / span), share

    def _send(self, cars: Ints, homes: Ints, goals: Ints, gains: Floats) -> None:
        """`gains` is for a car in the row's zone going to the column's goal."""
        state = self._state
        # Cars of one zone are alike, so no more of them matter than it has gainful goals.
        order = np.argsort(homes, kind="stable")
        rank = np.arange(len(order)) - homes[order].searchsorted(homes[order])
        useful = order[rank < (gains > 0).sum(axis=1)[homes[order]]]
        if not len(useful):
            return
        cars, gains = cars[useful], gains[homes[useful]]
        rows, columns = np.nonzero(gains > 0)
        chosen = waves.solve(cars, rows, columns, gains[rows, columns]).chosen
        cars, goals = cars[rows[chosen]], goals[columns[chosen]]
        heads = state.stops[state.cars.first[cars]]
        seconds, _ = state.roads.trips(heads.place, goals)
        in_shift = state.planned.arrivals(heads.time, seconds) <= state.cars.latest[cars]
        going = (seconds > 0) & (seconds < UNREACHABLE) & in_shift
        state.cars.goal[cars[going]] = goals[going]


def _offers(
    area: Zones, demand: Floats, cover: Floats, rates: Floats, staying: Floats
) -> tuple[Ints, Floats]:
    """Zones that want one more car, with its rate. Each car sent lowers what the next gets."""
    most = min(int(np.ceil(_SHARE * len(staying))), _MOST_SENT)
    targets, offered = np.empty(most, np.int64), np.empty(most)
    count = zones.best_zones(area.reach, demand, cover, rates, staying.min(), targets, offered)
    return targets[:count], offered[:count]
