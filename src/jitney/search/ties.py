"""Rides that are served all or none, and the rides and shifts of one person."""

import numpy as np

from jitney.roads.base import Ints, as_ints
from jitney.routing.records import CANCELLED, NOBODY, OPEN, REFUSED
from jitney.routing.state import State
from jitney.search import diagnosis


def link_rides(state: State) -> None:
    """Give each ride its `mate`: the parts of a party, and a ride with its return, form a ring."""
    from scipy.sparse import coo_array, csgraph  # Slow to load, and few runs need it.

    legs = state.legs
    rows = np.flatnonzero((legs.rider == np.arange(len(legs))) & (legs.booking != 0))
    outward = np.where(legs.outward[rows] == 0, legs.booking[rows], legs.outward[rows])
    keys, ends = np.unique(np.append(legs.booking[rows], outward), return_inverse=True)
    own, other = ends.reshape(2, -1)
    links = coo_array((np.ones(len(rows)), (own, other)), shape=(len(keys), len(keys)))
    legs.mate[:] = NOBODY
    legs.mate[rows] = _rings(rows, csgraph.connected_components(links, directed=False)[1][own])
    legs.max_transfers[legs.mate != NOBODY] = 0


def link_persons(state: State) -> None:
    """Give `same` to each ride and shift of someone who has both."""
    if not state.has_identities:
        return
    people = state.person_store.used
    known = people.identity != 0
    both = np.intersect1d(
        *(people.identity[known & (own != NOBODY)] for own in (people.leg, people.car))
    )
    rows = np.flatnonzero(np.isin(people.identity, both))
    people.same[:], people.same[rows] = NOBODY, _rings(rows, people.identity[rows])
    legs, cars = (own[rows][own[rows] != NOBODY] for own in (people.leg, people.car))
    state.legs.has_preferences[legs], state.legs.max_transfers[legs] = True, 0
    state.cars.has_conditions[cars] = state.cars.has_preferences[cars] = True
    state.has_doubles = bool(len(rows))


def mates(state: State, row: int) -> list[int]:
    """The other rides of a ring."""
    found, mate = [], int(state.legs.mate[row])
    while mate not in (NOBODY, row):
        found.append(mate)
        mate = int(state.legs.mate[mate])
    return found


def with_mates(state: State, rows: Ints) -> Ints:
    """Some legs, and after them any open rides that go with them."""
    if not state.has_ties:
        return rows
    tied = rows[state.legs.mate[rows] != NOBODY]
    more = np.setdiff1d(
        as_ints([mate for row in tied.tolist() for mate in mates(state, row)]), rows
    )
    return np.append(
        rows, more[(state.legs.status[more] == OPEN) & (state.legs.car[more] == NOBODY)]
    )


def is_forfeit(state: State, row: int) -> bool:
    """Whether a ride that goes with this one has been refused, or its outward one called off."""
    return bool((state.legs.status[mates(state, row)] == REFUSED).any()) or lost_outward(state, row)


def lost_outward(state: State, row: int) -> bool:
    """Whether it is a ride home, and all of its outward ride was called off."""
    others = state.legs[as_ints(mates(state, row))]
    statuses = others.status[others.booking == state.legs.outward[row]]
    return len(statuses) > 0 and bool((statuses == CANCELLED).all())


def hindrance(state: State, row: int) -> int:
    """The ride of its ring that stands in a ride's way more than anything of its own, if any."""
    legs = state.legs
    lacking = [mate for mate in mates(state, row) if legs.car[mate] == NOBODY]
    ruled_out = (legs.fare > legs.max_fare) | (legs.closes < legs.opens) | (legs.status == REFUSED)
    ruled_out |= (legs.status == CANCELLED) & (legs.booking == legs.outward[row])
    if found := [mate for mate in lacking if ruled_out[mate]]:
        return found[0]
    if not lacking or legs.obstacle[row] != diagnosis.NO_GAIN:
        return NOBODY
    worst = min(lacking, key=lambda mate: legs.obstacle[mate])
    return worst if legs.obstacle[worst] < diagnosis.NO_GAIN or not state.by_meters else NOBODY


def _rings(rows: Ints, groups: Ints) -> Ints:
    """For each row the next of its group, or NOBODY if it is alone."""
    order = np.argsort(groups, kind="stable")
    first = groups[order].searchsorted(groups[order])
    last = np.append(first[1:] != first[:-1], True)[: len(rows)]
    following = np.empty_like(rows)
    following[order] = rows[order[np.where(last, first, np.arange(1, len(rows) + 1))]]
    return np.where(following == rows, NOBODY, following)
