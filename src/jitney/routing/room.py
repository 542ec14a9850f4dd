"""Room in a car."""

from jitney._jit import inline
from jitney.routing.records import Car, Leg, Plan


@inline
def seats_taken(car: Car, leg: Leg, alone: bool) -> int:
    """A party that rides alone takes them all."""
    return max(car.seats, leg.party) if alone else leg.party


@inline
def fits_empty(car: Car, leg: Leg) -> bool:
    return leg.party <= car.seats


@inline
def most_load(car: Car, leg: Leg, alone: bool) -> int:
    """The largest load beside which a leg has room."""
    return car.seats - seats_taken(car, leg, alone)


@inline
def update_loads(plan: Plan, car: Car) -> bool:
    """Work out the load after each stop. Returns whether it always fits."""
    load, fits = plan.stops[car.first].load, True
    for k in range(car.first + 1, car.first + car.count):
        load += plan.stops[k].change
        plan.stops[k].load = load
        fits &= load <= car.seats
    return fits
