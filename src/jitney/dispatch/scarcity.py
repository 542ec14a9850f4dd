"""The price of a car's time while cars are short, learnt from the requests that were lately missed.

A ride takes driving, and a seat for as long as it lasts. Where riders find no car, the dearest
rides would each cost more than one other rider theirs. Those wait for a car that goes their way.
"""

import numpy as np

from jitney._portable import exp
from jitney.dispatch.zones import Zones
from jitney.roads.base import Floats, Ints
from jitney.routing.records import NOBODY, OPEN, REFUSED
from jitney.routing.state import State
from jitney.routing.typed import Bools
from jitney.search import diagnosis

_MEMORY = 0.45  # In mean direct trips: a request this old counts 1/e as much as a new one.
_FEWEST_MISSED = 12  # With fewer, it may be chance.
_IDLE = 2.0  # How much a share of idle cars counts against the same share of missed riders.
_LOCAL = 0.5  # How much the rider's own surroundings count, against the whole map.
_LEAST, _MOST = 0.02, 0.5  # Of the shortage.
_DRIVING = 0.8  # What a ride adds as a rule, as a part of its length.
_HOLDING = 0.7  # A late rider holds a seat: the delay weight rises by this times the shortage.
_END = 0.4  # How much of the cost of where a ride ends counts.


def is_priced(state: State) -> bool:
    settings = state.settings
    own_rule = state.by_meters or state.by_auction or settings.profit_function is not None
    return settings.favour_short and settings.policy == "jitney" and not own_rule


def set_price(
    state: State, cars: Ints, waiting: Ints, recent: Ints, zones: Zones | None, now: int
) -> None:
    """Limit the driving that waiting legs may add. With a shortage of a tenth, a ride may take as
    much driving and seat time together as one that is longer than all but a tenth."""
    legs, cars = state.legs, cars[state.cars.starts[cars] <= now]
    legs.limit[waiting] = np.inf
    if 2 * state.cars.carpool[cars].sum() >= len(cars):
        return
    seated = legs.car[recent] != NOBODY
    counts = legs.opens[recent] <= now
    counts[~seated] &= legs.obstacle[recent[~seated]] != diagnosis.UNTRIED
    recent = recent[counts]
    missed = were_missed(state, recent, ~seated[counts], (diagnosis.TAKEN, diagnosis.NO_GAIN))
    if missed.sum() < _FEWEST_MISSED:
        return
    lengths = np.sort(legs.seconds[recent])
    memory = _MEMORY * max(lengths.mean(), 1)
    new = legs[waiting]
    exempt = (new.priority > legs.priority[recent].min()) | (new.pinned != 0) | new.takes_space
    exempt |= (new.mate != NOBODY) | new.requeued | (new.number > 1) | (new.opens > now + memory)
    waiting = waiting[~exempt]
    ages = legs.opens[recent].max() - legs.opens[recent]
    shortage = _shortage(state, cars, waiting, recent, missed, exp(-ages / memory), zones)
    waiting, shortage = waiting[shortage > _LEAST], np.minimum(shortage[shortage > _LEAST], _MOST)
    legs.weight[waiting] = state.settings.delay_weight + _HOLDING * shortage
    allowed = (1 + _DRIVING) * lengths[((1 - shortage) * len(lengths)).astype(np.int64)]
    legs.limit[waiting] = allowed - legs.seconds[waiting] - _END * legs.end_cost[waiting]


def were_missed(state: State, rows: Ints, carless: Bools, obstacles: tuple[int, ...]) -> Bools:
    """Which legs are refused or still waiting, for one of some obstacles."""
    missed, status = carless.copy(), state.legs.status[rows]
    missed &= (status == OPEN) | (status == REFUSED)
    missed[missed] = np.isin(state.legs.obstacle[rows[missed]], obstacles)
    return missed


def end_price(state: State, waiting: Ints) -> None:
    """Those who have a car now are free to change it."""
    state.legs.limit[waiting[state.legs.car[waiting] != NOBODY]] = np.inf


def _shortage(
    state: State,
    cars: Ints,
    waiting: Ints,
    recent: Ints,
    missed: Bools,
    weights: Floats,
    zones: Zones | None,
) -> Floats:
    """Around each waiting leg, the share of riders missed. Idle cars show a price too high."""
    idle = state.cars.count[cars] == 1 + state.cars.has_end[cars]
    overall = np.full(len(waiting), weights[missed].sum() / weights.sum() - _IDLE * idle.mean())
    if zones is None:
        return overall
    near = _share_near(zones, state.legs.origin[recent], missed, weights)
    heads = state.stops.place[state.cars.first[cars]]
    near -= _IDLE * _share_near(zones, heads, idle, np.ones(len(cars)))
    return overall + _LOCAL * (near[zones.find(state.legs.origin[waiting])] - overall)


def _share_near(zones: Zones, places: Ints, counted: Bools, weights: Floats) -> Floats:
    """For each zone, the share that is counted of what lies within reach."""
    homes, size = zones.find(places), len(zones.centers)
    part, whole = (np.bincount(homes, w, size) for w in (weights * counted, weights))
    return (zones.reach * part).sum(axis=1) / ((zones.reach * whole).sum(axis=1) + 1)
