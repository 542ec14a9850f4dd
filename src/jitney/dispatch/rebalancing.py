"""Sends idle fleet cars to where recent demand says that they will be needed."""

import numpy as np

from jitney.dispatch import waves, zones
from jitney.dispatch.layout import NEVER, NOBODY, OPEN, REFUSED, Floats, Ints
from jitney.dispatch.state import State
from jitney.roads.metric import EARTH_RADIUS_M

_PERIOD = 60
_REZONE = 300
_REFUSED = 2.0
_HORIZON = 300
_WORTH = 200
_REACH = 1.0
_BUSY = 4.0
_RADIUS = 0.25
_SHARE = 0.3
_MEMORY = 600
_STRAND = 0.3
_CAP = 100
_POWER = 1.0
_MOST_ZONES = 256
_MOST_SAMPLES = 4000
_CHOICES = 12
_FEWEST_REQUESTS = 5


class Rebalancer:
    """Values a car in each zone by the requests it would get there, and assigns idle cars to the
    best places exactly, each at its gain less its driving."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._due = self._rezone = -NEVER
        self._centers: Ints = np.empty(0, np.int64)
        self._stranding: Floats = np.empty(0)
        self._seconds = self._reach = np.empty((0, 0))

    def send_idle_cars(self, cars: Ints, recent: Ints, now: int) -> None:
        """Set some cars' `goal`, given the riders who asked lately."""
        state = self._state
        if now < self._due or len(recent) < _FEWEST_REQUESTS:
            return
        rows = state.cars
        cars = cars[
            ~rows["carpool"][cars] & (rows["starts"][cars] <= now) & (rows["seats"][cars] > 0)
        ]
        idle = (rows["count"][cars] == 1) & (rows["goal"][cars] == NOBODY)
        if not idle.any():
            return
        self._due = now + _PERIOD
        if now >= self._rezone:
            self._draw_zones(recent, now)
        last = rows["first"][cars] + rows["count"][cars] - 1
        goals = rows["goal"][cars]
        homes = self._zones_of(np.where(goals == NOBODY, state.stops["place"][last], goals))
        free = np.clip(1 - (state.stops["time"][last] - now) / _HORIZON / _BUSY, 0, 1)
        supply = np.bincount(homes, free, len(self._centers))
        self._send(cars[idle], homes[idle], supply, self._demand(recent, now), now)

    def value_ends(self, cars: Ints, waiting: Ints) -> None:
        """Mark how far from demand these cars, and the ends of these legs, would leave a car."""
        state = self._state
        if len(self._stranding):
            heads = state.cars["first"][cars[~state.cars["carpool"][cars]]]
            places = np.append(state.stops["place"][heads], state.legs["destination"][waiting])
            costs = self._stranding[self._zones_of(places)]
            state.stops["stranding"][heads] = costs[: len(heads)]
            state.legs["stranding"][waiting] = costs[len(heads) :]
            state.refresh(cars[state.cars["count"][cars] == 1])

    def _draw_zones(self, recent: Ints, now: int) -> None:
        roads, legs = self._state.roads, self._state.legs
        sample = recent[:: 1 + len(recent) // _MOST_SAMPLES]
        points, places = roads.metric.points, legs["origin"][sample].astype(np.int64)
        lines = np.linalg.norm(points[places] - points[legs["destination"][sample]], axis=1)
        speed = EARTH_RADIUS_M * lines.sum() / max(legs["seconds"][sample].sum(), 1)
        patience = max(float(np.median(legs["closes"][sample] - legs["opens"][sample])), 60)
        centers = np.empty(_MOST_ZONES, np.int64)
        radius = float(_RADIUS * patience * speed)
        count = zones.spread_centers(points, places, radius, np.empty(len(places)), centers)
        self._centers = centers = centers[:count]
        seconds, _ = roads.trips(np.tile(centers, count), centers.repeat(count))
        self._seconds = seconds.reshape(count, count).astype(float)
        self._reach = np.clip(1 - self._seconds / (_REACH * patience), 0, 1) ** _POWER
        self._rezone = now + min(_REZONE, now - int(legs["known"][recent[0]]))

    def _zones_of(self, places: Ints) -> Ints:
        points, found = self._state.roads.metric.points, np.zeros(len(places), np.int64)
        cosines = np.full(len(places), -1.0)
        zones.find_zones(points[places].T.copy(), points[self._centers], cosines, found)
        return found

    def _demand(self, recent: Ints, now: int) -> Floats:
        """The requests to expect in each zone within the horizon. Unserved ones count more."""
        legs = self._state.legs
        ages = now - legs["known"][recent]
        weights = np.exp(-ages / _MEMORY)
        span = _MEMORY * (1 - np.exp(-max(ages.max(), 60) / _MEMORY))
        status = legs["status"][recent]
        missed = (status == REFUSED) | ((status == OPEN) & (legs["car"][recent] == NOBODY))
        weights *= np.where(missed, _REFUSED, 1.0) * _HORIZON / span
        return np.bincount(self._zones_of(legs["origin"][recent]), weights, len(self._centers))

    def _send(self, cars: Ints, homes: Ints, supply: Floats, demand: Floats, now: int) -> None:
        state, reach = self._state, self._reach
        cover, rates = (reach * supply).sum(axis=1), np.empty(len(supply))
        zones.catch_rates(reach, demand, cover, rates)
        staying = rates[homes]
        value = (_WORTH * np.minimum(rates,_CAP)[:, None] - self._seconds).max(axis=0)
        self._stranding = _STRAND * (value.mean() - value) * state.second
        self.dbg = rates.copy(), demand, supply
        # Each car sent lowers what the next would get, so the same zone is offered for less.
        targets, values = [], []
        for _ in range(int(np.ceil(_SHARE * len(cars)))):
            best = int(rates.argmax())
            if rates[best] <= staying.min():
                break
            targets.append(best)
            values.append(rates[best])
            cover += reach[:, best]
            zones.catch_rates(reach, demand, cover, rates)
        if not targets:
            return
        seconds = self._seconds[targets][:, homes].T
        gains = _WORTH * (np.array(values) - staying[:, None]) - seconds
        rows, columns = np.nonzero(gains > 0)
        if not len(rows):
            return
        wave = waves.solve(cars, rows, columns, gains[rows, columns])
        cars, goals = (
            cars[rows[wave.chosen]],
            self._centers[np.array(targets)[columns[wave.chosen]]],
        )
        seconds, _ = state.roads.trips(state.heads(cars, "place"), goals)
        arrives = state.heads(cars, "time") + seconds
        going = (seconds > 0) & (seconds < 1 << 20) & (arrives <= state.cars["until"][cars])
        state.cars["goal"][cars[going]] = goals[going]
