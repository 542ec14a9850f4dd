"""Fits the curve and the links in turns, and finds the fastest ways anew between them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jitney.calibration.cleaning import Trips
from jitney.calibration.curve import fit_curve, planned, rounded
from jitney.calibration.errors import scaled_misses, weights
from jitney.calibration.link_factors import Effects
from jitney.calibration.networks import Links, Ways
from jitney.roads.base import Floats

FEWEST_FOR_LINKS = 150

_STRENGTHS = (1, 0.25, 4, 16)
"""Multiples of the effects' variances, since maps differ in how wrong they are."""
_ROUNDS, _ROUNDS_IF_LARGE, _LARGE = 6, 1, 50_000
_SURE = 1.5
"""By how many standard errors the links' factors must help trips that they were not fitted to."""
_FEWEST_FOR_MEDIAN = 100


class Model(NamedTuple):
    curve: Floats
    free: Floats
    """The free-flow seconds of every trip, seen or not."""
    factors: Floats | None = None
    """Of the links. None if they stay as they are."""
    effects: Floats = np.empty(0)
    ways: Ways | None = None


class Learner:
    """Learns from the first so many of the trips, which are in random order."""

    def __init__(self, trips: Trips, known: Floats, on_step: Callable[[], None]) -> None:
        self._trips, self._known, self._on_step = trips, known, on_step
        self._links: Links
        self._effects: Effects
        self._strength = 1.0

    def planned(self, model: Model, rows: slice) -> Floats:
        return planned(model.curve, self._trips.start[rows], model.free[rows])

    def learn(self, count: int, links: Links | None) -> Model:
        """The links get factors only if those help the last fifth of these trips."""
        plain = Model(self._known, self._trips.free)
        if links is None:
            return self._with_curve(plain, count, 3)
        self._links, self._effects = links, Effects(links)
        fitted = count - count // 5
        trial = slice(fitted, count)
        plain = self._with_curve(plain, fitted, 3)
        best = model = self._routed(plain, self._effects.none)
        self._strength = self._best_strength(model, fitted, trial)
        for _ in range(_ROUNDS if len(links.seconds) < _LARGE else _ROUNDS_IF_LARGE):
            model = self._round(model, fitted)
            if self._losses(model, trial).mean() >= self._losses(best, trial).mean():
                break
            best = model
        gains = self._losses(plain, trial) - self._losses(best, trial)
        helps = gains.mean() > _SURE * gains.std() / np.sqrt(len(gains))
        return self.extend(best if helps and best.effects.any() else plain, count)

    def extend(self, model: Model, count: int) -> Model:
        """Take more trips into a model."""
        if model.factors is None:
            return self._with_curve(model, count, 2)
        return self._round(model, count)

    def _round(self, model: Model, count: int) -> Model:
        effects = self._stepped(model, count, self._strength).effects
        return self._with_curve(self._routed(model, effects), count, 2)

    def _best_strength(self, model: Model, count: int, trial: slice) -> float:
        def loss(strength: float) -> float:
            stepped = self._stepped(model, count, strength)
            return self._losses(self._centred(stepped, count), trial).mean()

        return min(_STRENGTHS, key=loss)

    def _stepped(self, model: Model, count: int, strength: float) -> Model:
        """With better effects, on the same ways."""
        assert model.ways is not None
        real, plan = self._trips.real[:count], self.planned(model, slice(count))
        misses, trust = np.log(real / plan), weights(real, plan) * strength
        effects = self._effects.fit(model.ways.take(slice(count)), model.effects, misses, trust)
        free = self._effects.seconds(model.ways, model.effects, effects)
        self._on_step()
        return model._replace(effects=effects, free=free)

    def _routed(self, model: Model, effects: Floats) -> Model:
        factors = self._effects.factors(effects)
        ways = self._links.ways(factors, self._trips.ends)
        return Model(model.curve, ways.seconds, factors, effects, ways)

    def _with_curve(self, model: Model, count: int, steps: int) -> Model:
        trips, curve = self._trips.take(np.arange(count)), model.curve
        for _ in range(steps):
            curve = fit_curve(trips, model.free[:count], self._known, curve)
        return self._centred(model._replace(curve=curve), count)

    def _centred(self, model: Model, count: int) -> Model:
        """So that half of the trips are early, which margins rely on."""
        if count < _FEWEST_FOR_MEDIAN:
            return model
        ratio = np.median(self._trips.real[:count] / self.planned(model, slice(count)))
        return model._replace(curve=rounded(model.curve * ratio))

    def _losses(self, model: Model, rows: slice) -> Floats:
        return np.abs(scaled_misses(self._trips.real[rows], self.planned(model, rows)))
