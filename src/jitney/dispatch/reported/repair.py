"""Makes routes valid again when cars are not where the last plan expected them."""

import numpy as np
from numpy.typing import NDArray

from jitney.dispatch import intake, waves
from jitney.dispatch.layout import DROPOFF, NEVER, NOBODY, OPEN, PICKUP, Ints
from jitney.dispatch.reported.loading import Model
from jitney.dispatch.shortlists import Fleet

GRACE_SECONDS = 30
"""Positions are a little old and a little wrong, so a limit passed by no more is not yet late."""
WORTH_MOVING_SECONDS = 120
"""A rider whose limits no car can keep moves to one that is at least this much sooner."""

_FEWEST_MOVES = 50
_SHORTLIST = 12
_LONGEST_KNOCK_ON = 20  # How many cars in turn one late transfer is followed through.


def repair(model: Model) -> None:
    """Move late riders who are not yet aboard: within their limits if possible, else sooner.

    Cars that swap riders must change in one step. So that a jam over the whole town does not
    reshuffle all of them at once, a round moves only so many riders, the most urgent first.
    """
    retime(model)
    allowed = _FEWEST_MOVES + len(model.cars) // 8
    for limits in (_kept_limits, _eased_limits):
        rows = _to_move(model)
        if allowed and len(rows) and (moved := _move(model, rows, *limits(model, rows), allowed)):
            allowed -= moved
            retime(model)


def in_trouble(model: Model) -> NDArray[np.bool_]:
    """For each loaded leg: whether it breaks a limit, or waits for a car that is not heard from."""
    count = len(model.pieces)
    pickups, dropoffs = (times[:count] - GRACE_SECONDS for times in model.times())
    legs = model.state.legs[:count]
    unheard = np.append(model.unheard, False)[legs["car"]] & (legs["status"] == OPEN)
    return (pickups > model.pickup_by) | (dropoffs > model.arrive_by) | unheard


def retime(model: Model) -> None:
    """Set every window: the rider's own or, where the route is later than that, the route's.

    So all routes are valid, and no change that the round makes can delay a late rider further.
    """
    state, legs = model.state, model.state.legs
    later = np.flatnonzero(legs["before"] != NOBODY)
    earlier, change = legs["before"][later], state.settings.transfer_time
    legs["opens"] = model.ready
    for _ in range(_LONGEST_KNOCK_ON):
        _copy_windows(model)
        pickups, dropoffs = model.times()
        opens = np.maximum(legs["opens"][later], dropoffs[earlier] + change)
        if (opens == legs["opens"][later]).all():
            break
        legs["opens"][later] = opens
    # Each change of cars gets a fixed time, as in `transfers`. A leg that may have to find
    # another car keeps the earliest one.
    steady = later[~in_trouble(model)[later]]
    legs["opens"][steady] = np.maximum(legs["opens"][steady], pickups[steady])
    deadlines = model.arrive_by.copy()
    deadlines[earlier] = legs["opens"][later] - change
    legs["deadline"] = np.maximum(deadlines, dropoffs)
    last = legs["deadline"] - legs["seconds"] - state.settings.stop_time
    legs["closes"] = np.maximum(np.minimum(model.pickup_by, last), pickups)
    _copy_windows(model)


def _copy_windows(model: Model) -> None:
    """Give the stops their legs' windows, widened to when the stops can be made."""
    state = model.state
    legs, stops, (cars, rows) = state.legs, state.stops, model.planned()
    leg, action, until = stops["leg"][rows], stops["action"][rows], state.cars["until"][cars]
    boards, alights = action == PICKUP, action == DROPOFF
    stops["opens"][rows] = -NEVER
    stops["opens"][rows[boards]] = legs["opens"][leg[boards]]
    state.refresh(np.arange(len(model.cars)))
    closes = until.copy()
    closes[boards] = legs["closes"][leg[boards]]
    closes[alights] = np.minimum(legs["deadline"][leg[alights]], until[alights])
    stops["closes"][rows] = np.maximum(closes, stops["time"][rows])
    state.refresh(np.arange(len(model.cars)))


def _to_move(model: Model) -> Ints:
    """The first such leg of each ride, since moving it changes the times of the next."""
    legs = model.state.legs
    movable = (legs["status"] == OPEN) & (legs["car"] != NOBODY) & ~model.off_map
    rows = np.flatnonzero(in_trouble(model) & movable)
    return rows[~np.isin(legs["before"][rows], rows)] if len(model.offered) else rows[:0]


def _kept_limits(model: Model, rows: Ints) -> tuple[Ints, Ints]:
    deadlines = model.state.legs["deadline"][rows]
    return model.pickup_by[rows], np.minimum(deadlines, model.arrive_by[rows])


def _eased_limits(model: Model, rows: Ints) -> tuple[Ints, Ints]:
    """Sooner than the present car or, if its times mean nothing, limits that start now."""
    legs, settings = model.state.legs[rows], model.state.settings
    pickups, dropoffs = (times[rows] for times in model.times())
    ready, unheard = np.maximum(legs["opens"], model.now), model.unheard[legs["car"]]
    pickup_by = np.maximum(model.pickup_by[rows], pickups - WORTH_MOVING_SECONDS)
    arrive_by = np.maximum(_kept_limits(model, rows)[1], dropoffs - WORTH_MOVING_SECONDS)
    return (
        np.where(unheard, ready + settings.max_wait, pickup_by),
        np.where(unheard, ready + legs["seconds"] + settings.max_delay, arrive_by),
    )


def _move(model: Model, rows: Ints, pickup_by: Ints, arrive_by: Ints, most: int) -> int:
    """Seat a twin of each leg, with these limits. Only where that works does the leg give up its
    own seat and take the twin's. Returns how many did."""
    state, count = model.state, len(model.pieces)
    twins = state.leg_rows.add(len(rows))
    new = state.legs[count:]
    new[:] = state.legs[rows]
    new["car"], new["prize"], new["deadline"] = NOBODY, intake.SERVING, arrive_by
    new["closes"] = np.minimum(pickup_by, arrive_by - new["seconds"] - state.settings.stop_time)
    hopeful = twins[new["closes"] >= np.maximum(new["opens"], model.now)]
    fleet = Fleet(state, model.offered)
    with fleet.batch(hopeful, _SHORTLIST) as options:
        waves.seat(fleet, hopeful, options, lambda wave: None)
    seated = np.flatnonzero(new["car"] != NOBODY)
    seated = seated[np.argsort(new["closes"][seated], kind="stable")]
    for twin in twins[seated[most:]]:
        state.lift(twin)
    for row, twin in zip(rows[seated[:most]], twins[seated[:most]], strict=True):
        state.lift(row)
        state.legs["car"][row] = state.legs["told"][row] = state.legs["car"][twin]
        route = state.route(state.legs["car"][row])
        route["leg"][route["leg"] == twin] = row
    state.leg_rows.count = count
    return min(len(seated), most)
