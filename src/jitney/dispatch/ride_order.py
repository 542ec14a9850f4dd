"""Keeps a ride home after its outward ride.

Where their windows overlap, one time is fixed between them, as for a transfer: the outward ride
must end by it, and the ride home cannot start before it. So either can be replanned by itself.
"""

from jitney.roads.base import Ints, as_ints
from jitney.routing.records import ABOARD, NOBODY, OPEN, Leg
from jitney.routing.state import State
from jitney.search import ties


def put_in_order(state: State, riders: Ints) -> None:
    """For new riders, once their rides are linked."""
    legs = state.legs
    homes = riders[legs.outward[riders] != 0]
    for home in homes[legs.ready[homes].argsort(kind="stable")].tolist():
        for out in ties.mates(state, home):
            mutual = legs.outward[out] == legs.booking[home]
            is_later = mutual and (legs.ready[out], out) > (legs.ready[home], home)
            if legs.booking[out] == legs.outward[home] and not is_later:
                _end_by(state, state.chain(out)[-1], start_after(state, home, out))


def start_after(state: State, home: int, out: int) -> int:
    """Put off a ride home's boarding, by at most half of what is left of its window after the
    outward ride's soonest arrival. Returns by when that ride must then end."""
    row = state.chain(out)[-1]
    first: Leg = state.legs.rows[row]
    second: Leg = state.legs.rows[home]
    if first.status not in (OPEN, ABOARD) or first.deadline <= second.opens:
        return first.deadline
    driven = state.planned.arrivals(first.opens + first.board_time, first.seconds)
    soonest = max(int(driven) + state.settings.park_time, first.earliest_arrival)
    time = min(first.deadline, (max(soonest, second.opens) + second.closes) // 2)
    if first.car != NOBODY:
        soonest = int(state.times(as_ints([row]))[1][0])
    second.opens = second.area_opens = time = max(time, soonest, second.opens)
    return time


def _end_by(state: State, row: int, time: int) -> None:
    legs = state.legs
    if time < legs.deadline[row]:
        legs.deadline[row] = time
        state.close_windows(legs, as_ints([row]))
        if legs.car[row] != NOBODY:
            state.cars.relaxed[legs.car[row]] = True
