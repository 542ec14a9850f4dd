"""Searches for a chain of cars that carries one rider from hub to hub."""

from typing import NamedTuple

import numpy as np

from jitney.routing.records import (
    NEVER,
    NOBODY,
    Legs,
    Options,
)
from jitney.search.hubs import Hubs
from jitney.search.shortlists import Fleet

WIDTH = 6
"""How many cars are kept for each leg tried."""
_BEAM = 32  # Part-chains that are carried on to yet another hub.


class Chain(NamedTuple):
    """Some legs in turn, each with its car and its planned pickup."""

    hubs: tuple[int, ...]
    cars: tuple[int, ...]
    pickups: tuple[int, ...]
    ready: int
    """When the rider can next board."""
    cost: float
    """Of the driving and of others' delay; the rider's own counts once they have arrived."""
    driving: float


def probe(fleet: Fleet, legs: Legs) -> Options:
    """The cheapest cars for each of some legs that are not part of the plan."""
    state = fleet.state
    trial = state.leg_store.add(legs)
    try:
        state.legs.car[trial], state.legs.limit[trial] = NOBODY, np.inf
        with fleet.batch(trial, WIDTH) as options:
            fleet.draw_up(trial, options, WIDTH)
        return options
    finally:
        state.leg_store.free(trial)


def find_chain(fleet: Fleet, rider: Legs, hubs: Hubs, bound: float) -> Chain | None:
    """The cheapest chain found with the fewest transfers, if it costs less than `bound`.

    `rider` holds the one leg of their whole trip.
    """
    state = fleet.state
    fee = state.settings.transfer_cost * state.second
    chains = [Chain((), (), (), int(rider.opens[0]), 0.0, 0.0)]
    for _ in range(rider.max_transfers[0]):
        chains = _extend(fleet, rider, hubs, chains, to_hubs=True)
        chains = [c._replace(cost=c.cost + fee) for c in chains if c.cost + fee < bound]
        chains = [c for hub in _by_hub(chains) for c in _best(hub, 4)]
        whole = _extend(fleet, rider, hubs, chains, to_hubs=False)
        whole = [c for c in whole if c.cost < bound and c.driving <= rider.limit[0]]
        longest = rider.board_time[0] + rider.max_ride[0] + state.settings.transfer_time
        if whole := [c for c in whole if c.ready - c.pickups[0] <= longest]:
            return min(whole, key=lambda chain: chain.cost)
        chains = _most_promising(chains, hubs)
    return None


def _extend(
    fleet: Fleet, rider: Legs, hubs: Hubs, chains: list[Chain], to_hubs: bool
) -> list[Chain]:
    """Add a leg to each chain: to every hub, or to the destination."""
    state = fleet.state
    count = len(hubs.places) if to_hubs else 1
    parents = np.arange(len(chains)).repeat(count)
    ends = np.tile(np.arange(count), len(chains))
    legs = rider[np.zeros_like(parents)]
    if not len(legs):
        return []
    if chains[0].hubs:
        legs.origin = hubs.places[[chain.hubs[-1] for chain in chains]][parents]
        legs.opens = np.array([chain.ready for chain in chains])[parents]
        legs.pickup_by[:] = legs.area_closes[:] = NEVER
    legs.max_ride[:] = NEVER  # It binds the whole chain.
    change = state.settings.transfer_time
    if to_hubs:
        legs.destination = hubs.places[ends]
        legs.deadline -= hubs.onward[ends] + change + rider.board_time
        legs.weight = np.maximum(rider.weight, state.second)  # Arriving soon leaves more choice.
        legs.ideal, legs.earliest_arrival[:] = legs.opens, -NEVER
    state.measure(legs)
    part = np.minimum(legs.meters / max(rider.meters[0], 1), 1)  # The other legs are not yet known.
    legs.fare[:], legs.pay[:] = rider.fare * part, rider.pay * part
    useful = np.flatnonzero((legs.closes >= legs.opens) & (legs.seconds > 0))
    legs, parents, ends = legs[useful], parents[useful], ends[useful]
    options = probe(fleet, legs)
    rows, ranks = np.nonzero(np.isfinite(options.cost))
    found = options[rows, ranks]
    if to_hubs:
        found.cost -= legs.weight[rows] * (found.arrival - legs.ideal[rows])
    fields = (
        f.tolist() for f in (found.car, found.pickup, found.arrival, found.cost, found.driving)
    )
    return [
        Chain(
            (*chain.hubs, end) if to_hubs else chain.hubs,
            (*chain.cars, car),
            (*chain.pickups, pickup),
            arrival + change,
            chain.cost + cost,
            chain.driving + driving,
        )
        for parent, end, car, pickup, arrival, cost, driving in zip(
            parents[rows].tolist(), ends[rows].tolist(), *fields, strict=True
        )
        if car not in (chain := chains[parent]).cars
    ]


def _by_hub(chains: list[Chain]) -> list[list[Chain]]:
    groups: dict[int, list[Chain]] = {}
    for chain in chains:
        groups.setdefault(chain.hubs[-1], []).append(chain)
    return list(groups.values())


def _best(chains: list[Chain], count: int) -> list[Chain]:
    """Of chains that end at one hub, the soonest and the cheapest."""
    soonest = sorted(chains, key=lambda chain: chain.ready)[: count // 2]
    cheapest = sorted(chains, key=lambda chain: chain.cost)[: count // 2]
    return list(dict.fromkeys(soonest + cheapest))


def _most_promising(chains: list[Chain], hubs: Hubs) -> list[Chain]:
    """The soonest chain to each hub; if too many, evenly from the nearest hub to the farthest."""
    if len(chains) <= _BEAM:
        return chains
    soonest = [min(hub, key=lambda chain: chain.ready) for hub in _by_hub(chains)]
    soonest.sort(key=lambda chain: hubs.onward[chain.hubs[-1]])
    return soonest[:: -(-len(soonest) // _BEAM)]
