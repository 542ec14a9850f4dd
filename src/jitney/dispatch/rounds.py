"""A round's assignment problem, in the paper's terms."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np
from numpy.typing import NDArray

from jitney.dispatch.intake import FREE_DRIVING
from jitney.routing.state import State
from jitney.search.waves import Wave


@dataclass(frozen=True, kw_only=True)
class Round:
    """The first assignment problem that a round solved. Later waves and the search build on it.

    ``jitney.assign(round.profit, seats=round.seats, legs=round.legs)`` solves it again.
    """

    time: datetime
    riders: tuple[str, ...]
    """The waiting riders whom some driver could take: the rows."""
    drivers: tuple[str, ...]
    """The drivers shortlisted for them: the columns."""
    profit: NDArray[np.float64]
    """The paper's Q, with -inf where a pair is not possible or not shortlisted."""
    seats: NDArray[np.int64]
    """The paper's L: how many new riders each driver may take in this solve."""
    legs: NDArray[np.int64]
    """The paper's La: how many drivers each rider may get in this solve."""
    assigned: NDArray[np.bool_]
    """The paper's T."""


def moment(seconds: int, zone: tzinfo | None) -> datetime:
    """A time as a datetime: in the zone, or naive if there is none."""
    time = datetime.fromtimestamp(seconds, zone or UTC)
    return time if zone else time.replace(tzinfo=None)


def describe(state: State, wave: Wave, time: datetime) -> Round:
    settings = state.settings
    in_money = settings.objective == "profit" and settings.profit_function is None
    unit = (state.cents_per_meter or FREE_DRIVING) / 100 if in_money else 1.0
    profit = np.full((len(wave.legs), len(wave.cars)), -np.inf)
    profit[wave.rows, wave.columns] = wave.profits * unit
    assigned = np.zeros(profit.shape, np.bool_)
    assigned[wave.rows[wave.chosen], wave.columns[wave.chosen]] = True
    return Round(
        time=time,
        riders=tuple(state.ids(state.legs.person[wave.legs])),
        drivers=tuple(state.ids(state.cars.person[wave.cars])),
        profit=profit,
        seats=wave.seats,
        legs=np.ones(len(wave.legs), np.int64),
        assigned=assigned,
    )
