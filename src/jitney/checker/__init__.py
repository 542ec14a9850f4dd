"""Checks every result against the rules of a plan, sharing no logic with the engine.

Each module yields a sentence for each fault that it finds. It trusts only the inputs and the
roads' travel times.
"""

from itertools import chain

import polars as pl

from jitney.checker.bookings import booking_faults
from jitney.checker.faults import Faults, refuse
from jitney.checker.money import money_faults
from jitney.checker.preferences import preference_faults
from jitney.checker.rides import ride_faults
from jitney.checker.room import room_faults
from jitney.checker.routes import route_faults
from jitney.checker.service_area import area_faults
from jitney.checker.shifts import shift_faults
from jitney.checker.story import record_faults, story_faults
from jitney.results.history import History, read_history
from jitney.results.inputs import Inputs
from jitney.results.settle import settle


def check(
    inputs: Inputs, events: pl.DataFrame, *, ongoing: bool = False, punctual: bool = True
) -> tuple[History, pl.DataFrame]:
    """The plan that the events describe and its settlement, or PlanError if they break a rule.

    If `ongoing`, rides and routes need not have ended. Unless `punctual`, drivers may run late, so
    nobody's limits on time are demanded. Nor are they under noise.
    """
    refuse(record_faults(inputs, events, ongoing), inputs.zone)
    history = read_history(inputs, events)
    refuse(chain(story_faults(history), plan_faults(history, ongoing, punctual)), inputs.zone)
    settlement = settle(history)
    refuse(money_faults(history, settlement, ongoing), inputs.zone)
    return history, settlement


def plan_faults(history: History, ongoing: bool = False, punctual: bool = True) -> Faults:
    """The faults in who is carried where and when."""
    punctual = punctual and not history.inputs.noisy
    yield from route_faults(history, ongoing, punctual)
    yield from room_faults(history)
    yield from shift_faults(history, ongoing, punctual)
    yield from ride_faults(history, ongoing, punctual)
    yield from booking_faults(history, punctual)
    yield from area_faults(history, punctual)
    yield from preference_faults(history)
