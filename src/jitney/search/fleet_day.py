"""Searches a fleet's day deeply: two chains anneal side by side, first the whole day and then one
part after another, and the routes that they pass through are recombined."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from jitney.roads.base import Ints
from jitney.routing.records import Options
from jitney.routing.state import State
from jitney.search.day_annealer import Annealer, find_neighbours
from jitney.search.partitioning import Recombiner
from jitney.search.workers import run_all

_CHAINS = 2
# Temperatures are parts of a mean direct trip.
_TEMPERATURES, _PART_HOTTEST, _PART_COLDEST = (0.5, 0.04), (0.15, 0.5), 0.03
_WHOLE_SHARE = 0.45  # Of the work, what is spent on the whole day.
_WORK_OF_A_RUN = 12_000  # For each leg squared. With more than that, the whole is annealed again.
_PART_SIZES, _WORK_OF_A_PART = (12, 36), 200_000  # In legs, and for each.
_CLOSING_SHARE = 0.5  # Of the work, the most that is spent on taking out cars, ...
_CLOSING_PATIENCE = 0.25  # ... and on any one.
_WORTH_RECOMBINING = 25_000_000  # The least work at which routes are recombined; ...
_WORTH_BRANCHING = 2_500_000  # ... and for each leg, at which that is done twice and with HiGHS.
_MOST_TO_BRANCH = 75  # Legs. With more, HiGHS takes long and finds nothing.
_WORK_OF_A_PROGRAM = 10  # For each leg cubed: about what recombining's linear program takes.


def improve_day(
    state: State,
    legs: Ints,
    cars: Ints,
    options: Options,
    work: int,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> None:
    """Search for so much work on each chain. The legs are in slot order, and no car has set off."""
    state.cars.side[:] = 0
    state.make_room(cars, 2 * min(len(legs), 24 + 4 * len(legs) // max(len(cars), 1)) + 2)
    neighbours, recombiner = find_neighbours(state, legs), Recombiner(state, cars, random)
    # With someone who both rides and drives, routes that are each good may not be so together.
    least = max(_WORTH_RECOMBINING, _WORK_OF_A_PROGRAM * len(legs) ** 3)
    recombines = work >= least and not state.has_doubles
    pools = [recombiner.new_pool(1 << 18 if recombines else 1) for _ in range(_CHAINS)]
    chains = [
        Annealer(state.copy(), legs, cars, options.copy(), neighbours, pool, generator)
        for pool, generator in zip(pools, random.spawn(_CHAINS), strict=True)
    ]
    left = work

    def run(phase: Callable[..., Iterator[int]], *arguments: object) -> None:
        """Run a method of each chain, and then give all the best plan."""
        nonlocal left
        going = {chain: phase(chain, *arguments) for chain in chains}
        done = dict.fromkeys(chains, 0)

        def step(chain: Annealer) -> None:
            if (more := next(going[chain], None)) is None:
                del going[chain]
            done[chain] += more or 0

        while going:
            run_all([partial(step, chain) for chain in list(going)], state.settings.threads)
            report(min(1 - (left - max(done.values())) / work, 1))
        left -= sum(done.values()) // len(chains) + 1
        best = min(chains, key=lambda chain: chain.state.shortfall(legs, cars))
        load(best.routes())

    def load(routes: Ints | None) -> None:
        if routes is not None:
            for chain in chains:
                chain.load(routes)

    if state.settings.objective == "cars":
        run(Annealer.choose_cars, work // 20)
        run(Annealer.close_cars, int(work * _CLOSING_SHARE), int(work * _CLOSING_PATIENCE))
    whole = int(left * _WHOLE_SHARE)
    runs = min(max(round(whole / (_WORK_OF_A_RUN * len(legs) ** 2)), 1), 12)
    for _ in range(runs):
        run(Annealer.anneal, whole // runs, _TEMPERATURES, 40)
    thorough = work >= _WORTH_BRANCHING * len(legs)
    if recombines and thorough:
        load(recombiner.improve(chains[0].state, pools, work // 4, False))
    while left > 0:
        size, hottest = int(random.integers(*_PART_SIZES)), random.uniform(*_PART_HOTTEST)
        part = min(_WORK_OF_A_PART * size, work // 16)
        run(Annealer.anneal_part, size, part, (hottest, _PART_COLDEST))
    if recombines:
        branches = thorough and len(legs) <= _MOST_TO_BRANCH
        load(recombiner.improve(chains[0].state, pools, work // 3, branches))
    state.adopt(chains[0].state)
    state.legs.urge[legs] = state.cars.side[:] = 0
