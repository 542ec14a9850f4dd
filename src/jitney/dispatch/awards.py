"""What a promise says of the auction that led to it."""

import numpy as np

from jitney.pricing.auction import fare_for
from jitney.roads.base import Ints
from jitney.routing.records import NEVER, NOBODY, Legs
from jitney.routing.state import State


def awards(state: State, legs: Legs) -> dict[str, Ints]:
    """Fields of the legs' events. A driver who was given a ride unopposed gets the reserve."""
    won = legs.won_by == legs.car
    runner_up = np.where(won, legs.runner_up, NOBODY)
    return {
        "quote": fare_for(state.settings.tariff, np.where(won, legs.price, legs.pay), legs.fare),
        "meters": legs.added_meters,
        "runner_up": runner_up,
        "runner_up_meters": np.where(runner_up == NOBODY, -NEVER, legs.runner_up_meters),
    }
