"""Frees the rows of finished riders and drivers, so that a dispatcher can run for ever."""

from collections.abc import Collection

import numpy as np

from jitney.roads.base import Ints, as_ints
from jitney.routing.records import ABOARD, NOBODY, OPEN, UNKNOWN
from jitney.routing.state import State
from jitney.routing.typed import ranges


def finished(state: State, riders: Collection[int]) -> tuple[Ints, Ints]:
    """Those of these riders whose ride has ended, and the cars that are done and that no ride
    under way has used."""
    legs, cars, rows = state.legs, state.cars, as_ints(list(riders))
    under_way = np.zeros(len(legs), np.bool_)
    under_way[
        legs.rider[np.isin(legs.status, (UNKNOWN, OPEN, ABOARD)) & (legs.rider != NOBODY)]
    ] = True
    needed = legs.car[under_way[legs.rider] & (legs.rider != NOBODY)]
    return rows[~under_way[rows]], np.setdiff1d(np.flatnonzero(cars.done), needed)


def free(state: State, riders: Ints, cars: Ints) -> None:
    """Give up their legs, routes, names and words."""
    people = np.append(state.legs.person[riders], state.cars.person[cars])
    for person in people.tolist():
        del state.names[person]
    state.leg_store.free(np.flatnonzero(np.isin(state.legs.rider, riders)))
    state.car_store.free(cars)
    state.person_store.free(people)
    if len(state.stops) > 2 * state.cars.room.sum():
        state.stop_store.keep_only(ranges(state.cars.first, state.cars.room))
        state.cars.first = state.cars.room.cumsum() - state.cars.room
    kept = state.person_store.used
    sizes = kept.end - kept.tags
    if len(state.word_store.used) + len(state.spellings) > 4 * sizes.sum() + 2 * len(kept):
        state.word_store.keep_only(ranges(kept.tags, sizes))
        shift = kept.end - sizes.cumsum()
        for offsets in (kept.tags, kept.needs, kept.avoids, kept.end):
            offsets -= shift
        words = {*state.word_store.used.hash.tolist(), *kept.circle.tolist()}
        state.spellings = {word: text for word, text in state.spellings.items() if word in words}
