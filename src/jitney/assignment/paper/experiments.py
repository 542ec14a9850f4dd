"""Times each method on the paper's problem: whole profits from 1 to 10, four seats, one leg."""

import math
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from jitney._errors import InputError
from jitney.assignment.solve import assign

SEATS = 4
NAMES = {
    "km": "Kuhn-Munkres",
    "copied": "K-M, seats copied",
    "milp": "HiGHS",
    "cplex": "ILOG CPLEX",
    "greedy": "Greedy",
    "genetic": "Genetic",
}
FIGURE_2, FIGURE_3 = ("km", "copied", "milp", "cplex"), ("km", "greedy", "genetic")

_TABLE_DRIVERS = (*range(10, 101, 10), 150, 250, 500, 1000, 2500)
_FIGURE_RIDERS = (20, 40, 60, 100, 200, 400, 600, 800, 1000, 2000, 4000, 10_000)
_REPEATS, _ENOUGH_SECONDS = 9, 0.2


class Trial(NamedTuple):
    """One method on one matrix."""

    method: str
    riders: int
    drivers: int
    milliseconds: float
    profit: int
    optimum: int


def table_sizes(most_riders: int) -> list[int]:
    """The riders of Table 2, which fill every seat of 10 to 100 drivers and more."""
    return _up_to([SEATS * drivers for drivers in _TABLE_DRIVERS], most_riders)


def figure_sizes(most_riders: int) -> list[int]:
    """The riders of Figures 2 and 3."""
    return _up_to(list(_FIGURE_RIDERS), most_riders)


def _up_to(sizes: list[int], most: int) -> list[int]:
    return [*(size for size in sizes if size < most), most]


def run_trials(
    methods: list[str], sizes: list[int], seed: int, patience: float, note: Callable[[str], None]
) -> Iterator[list[Trial]]:
    """The trials of each size in turn. A rival stops short of needing `patience` seconds."""
    methods, latest = list(methods), dict[str, Trial]()
    if "cplex" in methods and find_spec("cplex") is None:
        methods.remove("cplex")
        note("ILOG CPLEX is left out: it needs the 'cplex' extra.")
    for method in methods:  # Loading and compiling are no part of a method's time.
        _total(method, _matrix(40, seed), seed)
    if "milp" in methods and sizes[-1] > 60:
        _total("milp", _matrix(100, seed), seed)
    for riders in sizes:
        profit, trials = _matrix(riders, seed), []
        optimum = _total("km", profit, seed)
        for method in list(methods):
            if method != "km" and _forecast(latest.get(method), riders) > patience:
                methods.remove(method)
                note(f"{NAMES[method]} stops before {riders:,} riders: see --patience.")
                continue
            try:
                latest[method] = _trial(method, profit, optimum, seed)
            except (InputError, MemoryError) as error:
                methods.remove(method)
                note(f"{NAMES[method]} stops before {riders:,} riders. {error}")
            else:
                trials.append(latest[method])
        yield trials


def _matrix(riders: int, seed: int) -> np.ndarray:
    return np.random.default_rng([seed, riders]).integers(
        1, 11, (riders, math.ceil(riders / SEATS))
    )


def _forecast(last: Trial | None, riders: int) -> float:
    """Seconds, if time grows as the cube of the riders for a program, and else as the square."""
    if last is None:
        return 0.0
    power = 3 if last.method in ("milp", "cplex") else 2
    return last.milliseconds / 1000 * (riders / last.riders) ** power


def _trial(method: str, profit: np.ndarray, optimum: int, seed: int) -> Trial:
    times: list[float] = []
    while len(times) < _REPEATS and sum(times) < _ENOUGH_SECONDS:
        start = time.perf_counter()
        total = _total(method, profit, seed)
        times.append(time.perf_counter() - start)
    riders, drivers = profit.shape
    return Trial(method, riders, drivers, round(float(np.median(times)) * 1000, 3), total, optimum)


def _total(method: str, profit: np.ndarray, seed: int) -> int:
    if method != "copied":
        return int(assign(profit, SEATS, method=method, seed=seed).total)
    cost = np.repeat(-profit.astype(float), SEATS, axis=1)
    return int(-cost[linear_sum_assignment(cost)].sum())
