"""Room in a car: its seats, and its wheelchair places and other kinds of space.

A load counts SEAT for each seat taken and 1 for each party, so that one who rides alone can take
it all, even from a party that needs no seat.
"""

from jitney._jit import inline, inner
from jitney.routing.records import DROPOFF, Car, Leg, Plan

SEAT = 2048


@inline
def capacity(car: Car) -> int:
    return (car.seats + 1) * SEAT - 1


@inline
def load_of(car: Car, leg: Leg, alone: bool) -> int:
    """What a party adds to the load."""
    load = (leg.party + leg.wheelchairs * (car.seats_per_wheelchair - 1)) * SEAT + 1
    return max(load, capacity(car)) if alone or not car.pooling else load


@inline
def has_space(plan: Plan, car: Car, leg: Leg, k: int) -> bool:
    """Whether a leg's other room is free after stop k. Before all stops, the car is empty."""
    fits = True
    for kind in range(plan.space.shape[1]):
        taken = plan.space_taken[car.first + k, kind] if car.space_taken and k >= 0 else 0
        fits &= taken + plan.space[leg.person, kind] <= plan.space[car.person, kind]
    return fits


@inline
def fits_empty(plan: Plan, car: Car, leg: Leg) -> bool:
    has_seats = load_of(car, leg, False) <= capacity(car)
    return has_seats and (not leg.takes_space or has_space(plan, car, leg, -1))


@inner
def update_space(plan: Plan, car: Car) -> bool:
    """Work out the other room taken after each stop. Returns whether it always fits."""
    car.space_taken, fits = False, True
    for kind in range(plan.space.shape[1]):
        taken = 0
        for k in range(car.first + car.count - 1, car.first - 1, -1):
            stop = plan.stops[k]
            plan.space_taken[k, kind] = taken
            fits &= taken <= plan.space[car.person, kind]
            if stop.takes_space:
                amount = plan.space[plan.legs[stop.leg].person, kind]
                taken += amount if stop.action == DROPOFF else -amount
                car.space_taken = True
    return fits


@inline
def update_loads(plan: Plan, car: Car) -> bool:
    """Work out all the room taken after each stop. Returns whether it always fits."""
    load, fits = plan.stops[car.first].load, True
    for k in range(car.first + 1, car.first + car.count):
        load += plan.stops[k].change
        plan.stops[k].load = load
        fits &= load <= capacity(car)
    return update_space(plan, car) and fits if plan.space.shape[1] else fits
