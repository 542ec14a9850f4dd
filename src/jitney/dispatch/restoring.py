"""Commands that put a ride or a car back as it was before a restart. They emit no events."""

from collections.abc import Sequence
from typing import NamedTuple

from jitney._jit import lean_kernel
from jitney.dispatch.engine import Engine
from jitney.roads.base import Ints, as_ints
from jitney.routing.records import ABOARD, ARRIVED, DROPOFF, NEVER, NOBODY, SPLIT, Plan
from jitney.routing.room import update_loads
from jitney.routing.route import fill_stop
from jitney.search.transfers import add_chain


class SavedLeg(NamedTuple):
    car: int
    ends: tuple[float, float, float, float]
    meters: int
    pickup: int | None
    """When it is planned, if it is still to come."""
    picked_up: int | None
    dropped_off: int | None


def restore_legs(engine: Engine, rider: int, saved: Sequence[SavedLeg]) -> list[int]:
    """Give a rider who has asked their legs. Returns the rows."""
    state, rows = engine.state, [rider]
    if len(saved) > 1:
        legs = state.legs[rows * len(saved)]
        ends = zip(*(leg.ends for leg in saved), strict=True)
        legs.origin_lat[:], legs.origin_lon[:], legs.destination_lat[:], legs.destination_lon[:] = (
            ends
        )
        legs.meters[:], legs.max_transfers[:] = [leg.meters for leg in saved], 0
        legs.mate[:] = NOBODY
        legs.ready[1:] = legs.opens[1:] = [leg.pickup or legs.ready[0] for leg in saved[1:]]
        legs.pickup_by[1:], legs.deadline[:-1] = (
            NEVER,
            legs.opens[1:] - state.settings.transfer_time,
        )
        rows = add_chain(state, legs).tolist()
        state.legs.status[rider], state.legs.after[rider] = SPLIT, rows[0]
    legs = state.legs
    for row, leg in zip(rows, saved, strict=False):
        legs.car[row] = legs.promised_car[row] = leg.car
        legs.promised_pickup[row] = leg.pickup or NEVER
        legs.recovery[row] *= leg.car == NOBODY
        if leg.picked_up is not None:
            legs.status[row], legs.picked_up[row] = ABOARD, leg.picked_up
        if leg.dropped_off is not None:
            legs.status[row], legs.dropped_off[row] = ARRIVED, leg.dropped_off
    return rows


def restore_route(engine: Engine, car: int, stops: Sequence[tuple[int, int, int]]) -> None:
    """Give a car with no riders its stops, each a leg, an action and a time."""
    engine.state.make_room(as_ints([car]), len(stops) + 1)
    _fill_route(engine.state.plan, car, as_ints(stops).reshape(-1, 3))


@lean_kernel
def _fill_route(plan: Plan, c: int, stops: Ints) -> None:
    car = plan.cars[c]
    head = plan.stops[car.first]
    plan.stops[car.first + 1 + len(stops)] = plan.stops[car.first + 1]
    car.count, car.relaxed = car.count + len(stops), True
    for k in range(len(stops)):
        stop, leg = plan.stops[car.first + 1 + k], plan.legs[stops[k, 0]]
        fill_stop(car, stop, leg, stops[k, 0], stops[k, 1])
        stop.time = stops[k, 2]
        head.load -= stop.change
        if stop.action == DROPOFF and leg.status == ABOARD:
            car.aboard += leg.party
    update_loads(plan, car)
