"""Kernels that choose where riders are met and left. Only runs with walks compile them.

The other searches take a leg's two points as given. These try its other spots: in its own route,
given the stops before and after, and in other cars.
"""

from typing import NamedTuple

import numpy as np

from jitney._jit import inline, inner, lean_kernel
from jitney.roads.base import Ints
from jitney.roads.metric import UNREACHABLE, chord, trip
from jitney.routing.by_reference import by_reference
from jitney.routing.clock import arrives
from jitney.routing.insertion import best_insertion
from jitney.routing.records import (
    FREE,
    NEVER,
    NOBODY,
    PICKUP,
    STALE,
    Car,
    Leg,
    Option,
    Plan,
    Spot,
    Stop,
)
from jitney.routing.room import capacity, fits_empty, load_of
from jitney.routing.route import insert, update_route
from jitney.routing.schedule import first_gap, set_window
from jitney.routing.typed import Array
from jitney.search.moves import Move, begin, lift, route_change, save, undo, update_ruined

MOST_TOGETHER = 8
"""Stops at one place that are moved as one."""
_GAIN = 1e-6


@by_reference
class Walking(NamedTuple):
    spots: Array[Spot]
    now: int
    """Nobody can set out sooner."""
    price: float
    """Of a second on foot."""
    doors: bool
    """Whether the first spot at each end is the rider's door."""
    trial: Array[Option]
    held: Ints
    """This and `trial` are to work in."""


@inline
def _range(leg: Leg, boards: bool) -> tuple[int, int]:
    middle = leg.spots + leg.pickup_spots
    return (leg.spots + 0, middle) if boards else (middle, middle + leg.dropoff_spots)


@inline
def _find(plan: Plan, walking: Walking, leg: Leg, boards: bool, place: int) -> int:
    """The leg's spot at a place, or NOBODY."""
    first, end = _range(leg, boards)
    found = NOBODY
    for s in range(first, end):
        if walking.spots[s].place == place:
            return s
        if found == NOBODY and chord(plan.metric.points, walking.spots[s].place, place) == 0:
            found = s
    return found


@inline
def _window(walking: Walking, leg: Leg, walk: int) -> tuple[int, int]:
    """The first and last moment of boarding after a walk. A wait starts at the meeting point."""
    there = max(leg.ready, walking.now) + walk if walk else leg.ready
    waits = leg.latest == NEVER and leg.latest_pickup == NEVER
    return (
        max(there, leg.earliest_arrival - leg.board_time - leg.max_ride, leg.area_opens),
        leg.pickup_by + (walk - leg.walk_to if waits else 0),
    )


@inner
def _meet(plan: Plan, walking: Walking, leg: Leg, boards: bool, s: int) -> bool:
    """Move one end of a leg to a spot. Returns whether a ride is left that is worth taking.

    The window that it leaves may be too wide, until `State.close_windows`.
    """
    spot = walking.spots[s]
    if boards:
        leg.opens, leg.pickup_by = _window(walking, leg, spot.seconds)
        leg.origin, leg.origin_lat, leg.origin_lon = spot.place, spot.lat, spot.lon
        leg.walk_to = spot.seconds
    else:
        leg.deadline += leg.walk_from - spot.seconds
        leg.destination, leg.destination_lat, leg.destination_lon = spot.place, spot.lat, spot.lon
        leg.walk_from = spot.seconds
    leg.seconds, leg.meters = trip(plan.metric, leg.origin, leg.destination, True)
    leg.closes = min(leg.pickup_by, leg.deadline, leg.area_closes)
    moves = leg.origin != leg.destination and leg.seconds < UNREACHABLE
    return moves and leg.walk_to + leg.walk_from <= leg.most_walking


@inline
def _meet_at(plan: Plan, walking: Walking, leg: Leg, pickup: int, dropoff: int) -> bool:
    _meet(plan, walking, leg, True, pickup)
    return _meet(plan, walking, leg, False, dropoff)


@inline
def _drive(plan: Plan, a: int, b: int) -> tuple[int, float]:
    """The seconds and the cost."""
    seconds, meters = trip(plan.metric, a, b, plan.rules[0].by_meters)
    return seconds, float(meters if plan.rules[0].by_meters else seconds)


@inline
def _forget_prices(move: Move, leg: Leg) -> None:
    for k in range(move.options.shape[1] if leg.slot != NOBODY else 0):
        move.options[leg.slot, k].version = STALE


@lean_kernel
def choose_alone(plan: Plan, walking: Walking, rows: Ints, soonest: bool) -> None:
    """Give legs with no car the points that suit a ride by themselves: those of the least cost
    that leave half of their time in hand or, if `soonest`, their doors or the quickest stops."""
    for row in rows:
        leg = plan.legs[row]
        (first, middle), end = _range(leg, True), _range(leg, False)[1]
        _meet_at(plan, walking, leg, first, middle)
        if soonest and walking.doors:
            continue
        in_hand = leg.deadline - arrives(plan, leg.opens, leg.seconds)
        least, pickup, dropoff = np.inf, first, middle
        for p in range(first, middle):
            _meet(plan, walking, leg, True, p)
            for d in range(middle, end):
                if _meet(plan, walking, leg, False, d) and leg.opens <= leg.closes:
                    left = leg.deadline - arrives(plan, leg.opens, leg.seconds)
                    cost = float(leg.meters if plan.rules[0].by_meters else leg.seconds)
                    cost += walking.price * (leg.walk_to + leg.walk_from)
                    cost += leg.weight * leg.seconds
                    cost = float(-left) if soonest else cost if 2 * left >= in_hand else np.inf
                    if cost < least:
                        least, pickup, dropoff = cost, p, d
        _meet_at(plan, walking, leg, pickup, dropoff)


@inner
def _put_stops(
    plan: Plan, walking: Walking, car: Car, k: int, count: int, place: int
) -> tuple[bool, float]:
    """Move some stops in a row to a place or, for NOBODY, their legs back to the held spots.
    Returns whether the riders can all go there, and the cost of their walks."""
    possible, cost = True, 0.0
    for n in range(count):
        stop = plan.stops[car.first + k + n]
        leg, boards = plan.legs[stop.leg], stop.action == PICKUP
        s = walking.held[n] if place == NOBODY else _find(plan, walking, leg, boards, place)
        if s == NOBODY:
            return False, 0.0
        possible &= _meet(plan, walking, leg, boards, s)
        cost += walking.price * walking.spots[s].seconds
        if place != NOBODY:
            stop.place, stop.seconds = walking.spots[s].place, STALE
            set_window(car, stop, leg)
    if place != NOBODY and k + count < car.count:
        plan.stops[car.first + k + count].seconds = STALE
    return possible, cost


@inner
def _shift(plan: Plan, walking: Walking, move: Move, c: int, k: int, count: int) -> None:
    """Move so many stops from the k-th, which are at one place, to the best place for them."""
    car, least = plan.cars[c], plan.cars[c].cost - _GAIN
    stop = plan.stops[car.first + k]
    here, (first, end) = stop.place + 0, _range(plan.legs[stop.leg], stop.action == PICKUP)
    for n in range(count):
        stop = plan.stops[car.first + k + n]
        walking.held[n] = _find(plan, walking, plan.legs[stop.leg], stop.action == PICKUP, here)
        least += walking.price * walking.spots[walking.held[n]].seconds
    by_meters = plan.rules[0].by_meters
    driving, to_door = car.planned_meters if by_meters else car.planned_seconds, NEVER
    begin(move)
    save(plan, move, c)
    best = NOBODY
    for s in range(first, end):
        is_door, place = walking.doors and s == first, walking.spots[s].place
        if place == here:
            to_door = driving if is_door else to_door
            continue
        possible, cost = _put_stops(plan, walking, car, k, count, place)
        if possible:
            update_route(plan, car)
            driven = car.planned_meters if by_meters else car.planned_seconds
            if car.valid and is_door:  # Nobody walks unless that saves driving.
                to_door, least = driven, np.inf if driven <= driving and count == 1 else least
            if car.valid and car.cost + cost < least and (is_door or driven < to_door):
                least, best = car.cost + cost - _GAIN, place
    _put_stops(plan, walking, car, k, count, best)
    if best == NOBODY:
        undo(plan, move)
        return
    update_route(plan, car)
    for n in range(count):
        _forget_prices(move, plan.legs[plan.stops[car.first + k + n].leg])


@inline
def _is_free(plan: Plan, stop: Stop) -> bool:
    if stop.leg == NOBODY:
        return False
    leg = plan.legs[stop.leg]
    return leg.walks == FREE and leg.slot != NOBODY and leg.rider == stop.leg


@lean_kernel
def shift_stops(plan: Plan, walking: Walking, move: Move, cars: Ints) -> None:
    """Move each stop of these routes to its best spot, and neighbours at one place together."""
    for c in cars:
        car = plan.cars[c]
        for k in range(1, car.count):
            stop = plan.stops[car.first + k]
            if _is_free(plan, stop):
                count = 1
                while k + count < car.count and count < MOST_TOGETHER:
                    after = plan.stops[car.first + k + count]
                    apart = chord(plan.metric.points, stop.place, after.place)
                    if apart > 0 or not _is_free(plan, after):
                        break
                    count += 1
                if count > 1:
                    _shift(plan, walking, move, c, k, count)
                _shift(plan, walking, move, c, k, 1)


@inner
def _best_dropoff(
    plan: Plan, walking: Walking, car: Car, leg: Leg, k: int, place: int, leaves: int, behind: float
) -> tuple[float, int]:
    """The cost and the spot of a dropoff on the way from a place to any stop k. A second of delay
    to the stops from k on costs `behind`."""
    (first, end), least, best = _range(leg, False), np.inf, NOBODY
    for d in range(first, end):
        spot = walking.spots[d]
        seconds, cost = _drive(plan, place, spot.place)
        arrival = max(arrives(plan, leaves, seconds), leg.earliest_arrival)
        cost += walking.price * spot.seconds + leg.weight * (arrival - leg.ideal)
        if arrival + spot.seconds > leg.deadline + leg.walk_from or cost >= least:
            continue
        if k < car.count:
            after = plan.stops[car.first + k]
            seconds, more = _drive(plan, spot.place, after.place)
            onward = arrives(plan, arrival + leg.alight_time, seconds)
            cost += more + behind * max(onward - after.earliest, 0)
            cost = cost if onward <= after.latest else np.inf
        if cost < least:
            least, best = cost, d
    return least, best


@inner
def _suit(plan: Plan, walking: Walking, car: Car, leg: Leg) -> tuple[float, int, int]:
    """The two spots that seem best for a car's route, and about what the ride would add.

    It heeds only windows and seats. `best_insertion` has the last word.
    """
    least, pickup, dropoff = np.inf, NOBODY, NOBODY
    aboard_cost, aboard_spot, aboard_delay = np.inf, NOBODY, 0  # The best pickup in an earlier gap.
    (first, end), behind = _range(leg, True), 0.0
    spare, start = capacity(car) - load_of(car, leg, leg.alone), first_gap(plan, car, leg)
    for k in range(start + 1, car.count):
        if plan.stops[car.first + k].earliest <= leg.deadline:
            behind += plan.stops[car.first + k].weight
    for gap in range(start, car.count - car.has_end):
        before, k = plan.stops[car.first + gap], gap + 1
        leaves, last = before.earliest + before.dwell, k == car.count
        after = plan.stops[car.first + (gap if last else k)]
        replaced = (
            0.0 if last else float(after.meters if plan.rules[0].by_meters else after.seconds)
        )
        behind = max(behind - before.weight, 0.0) if gap > start else behind
        aboard_cost = np.inf if before.load > spare else aboard_cost
        if leaves > leg.deadline or (leaves > leg.closes + leg.max_walk and aboard_cost == np.inf):
            break
        if aboard_cost < np.inf:
            late = leaves + aboard_delay
            cost, d = _best_dropoff(plan, walking, car, leg, k, before.place, late, behind)
            cost += aboard_cost - replaced - behind * aboard_delay
            if cost < least:
                least, pickup, dropoff = cost, aboard_spot, d
            aboard_cost = aboard_cost if late <= after.latest else np.inf
        straight, straight_cost, straight_spot, straight_time = np.inf, 0.0, NOBODY, 0
        for p in range(first, end if before.load <= spare else first):
            spot = walking.spots[p]
            opens, closes = _window(walking, leg, spot.seconds)
            seconds, cost = _drive(plan, before.place, spot.place)
            boarded = max(arrives(plan, leaves, seconds), opens)
            if boarded > min(closes, leg.area_closes, NEVER if last else after.latest):
                continue
            boarded, cost = boarded + leg.board_time, cost + walking.price * spot.seconds
            seconds, more = _drive(plan, spot.place, leg.destination)
            whole = cost + more + (leg.weight + behind) * (boarded + seconds - leaves)
            if whole < straight:
                straight, straight_cost, straight_spot, straight_time = whole, cost, p, boarded
            if k < car.count - car.has_end:
                seconds, more = _drive(plan, spot.place, after.place)
                onward = arrives(plan, boarded, seconds)
                delay = max(onward - after.earliest, 0)
                cost += more - replaced + behind * delay
                sooner = leg.weight * (aboard_delay - delay)
                if onward <= after.latest and cost < aboard_cost + sooner:
                    aboard_cost, aboard_spot, aboard_delay = cost, p, delay
        if straight_spot != NOBODY:
            place = walking.spots[straight_spot].place
            cost, d = _best_dropoff(plan, walking, car, leg, k, place, straight_time, behind)
            if straight_cost + cost - replaced < least:
                least, pickup, dropoff = straight_cost + cost - replaced, straight_spot, d
    return least, pickup, dropoff


@inline
def _may_reach(plan: Plan, car: Car, leg: Leg) -> bool:
    head = plan.stops[car.first]
    line = chord(plan.metric.points, head.place, leg.origin) * plan.metric.pace
    soonest = arrives(plan, head.earliest, int(line))
    return car.latest >= leg.ready and soonest <= leg.closes + 3 * leg.max_walk


@lean_kernel
def reseat(plan: Plan, walking: Walking, move: Move, rows: Ints, cars: Ints) -> None:
    """Put each leg into the car and at the spots that cost least, if that gains anything.

    It looks at these cars or, if there are none, at its shortlist.
    """
    trial = walking.trial[0]
    for row in rows:
        leg = plan.legs[row]
        own = _find(plan, walking, leg, True, leg.origin)
        own_end = _find(plan, walking, leg, False, leg.destination)
        home, cost, bound = leg.car + 0, leg.cost, np.inf
        begin(move)
        lift(plan, move, row)
        update_ruined(plan, move)
        walked = walking.price * (leg.walk_to + leg.walk_from)
        if home != NOBODY:
            bound = walked - route_change(plan, move) - _GAIN
        least, best, pickup, dropoff = bound, NOBODY, own, own_end
        for n in range(len(cars) or move.options.shape[1] + 1):
            c = cars[n] if len(cars) else move.options[leg.slot, n - 1].car if n else home
            if c == NOBODY or (c == home and n):
                continue
            car = plan.cars[c]
            if not (_may_reach(plan, car, leg) and fits_empty(plan, car, leg)):
                continue
            guess, p, d = _suit(plan, walking, car, leg)
            if guess < least + abs(plan.stops[car.first + car.count - 1].end_cost):
                if _meet_at(plan, walking, leg, p, d):
                    on_foot, trial.car = walking.price * (leg.walk_to + leg.walk_from), c
                    best_insertion(plan, leg, trial, leg.limit, True, least - on_foot)
                    if trial.cost + on_foot < least:
                        least, best, pickup, dropoff = trial.cost + on_foot, c, p, d
                        walking.trial[1] = trial
                _meet_at(plan, walking, leg, own, own_end)
        if best != NOBODY:
            _meet_at(plan, walking, leg, pickup, dropoff)
            save(plan, move, best)
            insert(plan, row, walking.trial[1])
            change = route_change(plan, move) + walking.price * (leg.walk_to + leg.walk_from)
            gains = home == NOBODY or (change < walked - _GAIN and plan.cars[home].valid)
            if gains and plan.cars[best].valid:
                _forget_prices(move, leg)
                continue
        undo(plan, move)
        _meet_at(plan, walking, leg, own, own_end)
        leg.cost = cost
