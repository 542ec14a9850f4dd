"""Gives out rides one at a time, each by a second-price auction among the cars that can take it."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads.base import Floats, Ints, as_ints
from jitney.routing.clock import arrives
from jitney.routing.compatibility import NONE
from jitney.routing.insertion import best_insertion
from jitney.routing.pay import ask, detour_objection
from jitney.routing.records import NEVER, NOBODY, OPEN, Option, Options, Plan
from jitney.routing.room import fits_empty
from jitney.routing.route import insert
from jitney.routing.typed import Array
from jitney.search import screening, ties
from jitney.search.screening import CAR, sift
from jitney.search.shortlists import Fleet


class Auction:
    """Good while no car moves."""

    def __init__(self, fleet: Fleet) -> None:
        self._state, count = fleet.state, len(fleet.cars)
        self._screen = np.empty((screening.SCREEN_ROWS, count))
        screening.fill_screen(fleet.state.plan, fleet.cars, -NEVER, self._screen)
        self._passed = np.empty((screening.PASSED_ROWS, count), np.int64)
        self._options = Options.blank(2).rows

    def sell_each(self, rows: Ints) -> None:
        """Auction the legs that have no car, in the order given."""
        for row in rows[self._state.legs.car[rows] == NOBODY].tolist():
            self._sell(row)

    def sell_in_turn(self, rows: Ints) -> None:
        """By priority, and first those whose driver dropped out. Rides that go together are sold
        one after another, and given back unless all find a car."""
        state, legs = self._state, self._state.legs
        for row in rows[np.lexsort((~legs.requeued[rows], -legs.priority[rows]))].tolist():
            if legs.car[row] != NOBODY or legs.status[row] != OPEN:
                continue
            sold: list[int] = []
            for leg in ties.with_mates(state, as_ints([row])).tolist():
                if not self._sell(leg):
                    for other in reversed(sold):
                        state.lift(other)
                    break
                sold.append(leg)

    def _sell(self, row: int) -> bool:
        car = _sell(self._state.plan, row, self._screen, self._passed, self._options)
        if car != NOBODY:
            self._state.make_room(as_ints([car]))
        return car != NOBODY


@lean_kernel
def _sell(plan: Plan, row: int, screen: Floats, passed: Ints, options: Array[Option]) -> int:
    """Seat a leg with the driver who asks least, and note the runner-up. Returns the car."""
    leg, trial, best = plan.legs[row], options[0], options[1]
    reserve, leg.pay = leg.pay, NEVER  # No bid may shape where the leg goes in a route.
    winner = runner_up = NOBODY
    least = second = reserve + 1
    least_meters = second_meters = 0
    ride = 0 if plan.rules[0].shortcuts else leg.seconds
    for n in range(sift(plan, leg, arrives(plan, leg.opens, ride), True, screen, passed)):
        car = plan.cars[passed[CAR, n]]
        if not fits_empty(plan, car, leg):
            continue
        trial.car = passed[CAR, n]
        best_insertion(plan, leg, trial, np.inf, True, np.inf)
        if trial.cost == np.inf:
            continue
        meters = trial.meters + 0
        if car.rides == 0 and not car.started:  # Without a rider it would not drive to its depot.
            meters += car.planned_meters - car.own_meters
        asked = ask(car, meters)
        if asked > reserve or detour_objection(plan, car, leg, trial.seconds, meters) != NONE:
            continue
        # A driver's shifts do not bid against each other.
        is_rival = winner == NOBODY or plan.people[winner].name != plan.people[car.person].name
        if asked < least or (asked == least and trial.cost < best.cost):
            if is_rival:
                runner_up, second, second_meters = winner, least, least_meters
            winner, least, least_meters = car.person, asked, meters
            options[1] = trial
        elif is_rival and asked < second:
            runner_up, second, second_meters = car.person, asked, meters
    leg.pay = reserve
    if winner == NOBODY:
        return NOBODY
    insert(plan, row, best)
    leg.won_by, leg.price, leg.added_meters = best.car, min(second, reserve), least_meters
    leg.runner_up, leg.runner_up_meters = runner_up, second_meters
    return best.car
