"""Checks every result against the rules of a plan, sharing no logic with the engine.

Each module yields a sentence for each fault that it finds. It trusts only the inputs and the
roads' travel times.
"""

import polars as pl

from jitney.checker.faults import refuse
from jitney.checker.money import money_faults
from jitney.checker.preferences import preference_faults
from jitney.checker.rides import ride_faults
from jitney.checker.routes import route_faults
from jitney.checker.story import record_faults, story_faults
from jitney.results.history import History, read_history
from jitney.results.inputs import Inputs
from jitney.results.settle import settle


def check(
    inputs: Inputs, events: pl.DataFrame, *, ongoing: bool = False, punctual: bool = True
) -> tuple[History, pl.DataFrame]:
    """The plan that the events describe and its settlement, or PlanError if they break a rule.

    If `ongoing`, rides and routes need not have ended. Unless `punctual`, drivers may run late, so
    nobody's limits on time are demanded.
    """
    refuse(record_faults(inputs, events, ongoing))
    history = read_history(inputs, events)
    refuse(
        [
            *story_faults(history),
            *route_faults(history, ongoing, punctual),
            *ride_faults(history, ongoing, punctual),
            *preference_faults(history),
        ]
    )
    settlement = settle(history)
    refuse(money_faults(history, settlement, ongoing))
    return history, settlement
