"""The kernels run as plain Python, and give the same answers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import jitney
from jitney.assignment.sparse import solve_sparse
from tests.assignment import twins


def answers():
    found = []
    for seed, make in enumerate([*twins.ORDINARY.values(), *twins.EXTREME.values()] * 3):
        profit, limits = twins.draw(make, seed, *((9, 6) if seed % 4 else (20, 70)))
        for matrix in (profit, twins.as_sparse(profit)):
            for solve in (jitney.assign, twins.by_auction):
                try:
                    found.append(solve(matrix, **limits).pairs.tolist())
                except jitney.InfeasibleError as error:
                    found.append(str(error))
    profit = twins.city(np.random.default_rng(0), (4, 3))
    found += [jitney.assign(profit, 1, method=m).pairs.tolist() for m in ("greedy", "genetic")]
    starts, drivers, seats = np.array([0, 2, 3]), np.array([1, 0, 1]), np.array([1, 1])
    unsorted = twins.sparse.csr_array(([5.0, 4, 3], drivers, starts))
    found.append(jitney.assign(unsorted, 1).pairs.tolist())
    return [*found, solve_sparse(starts, drivers, unsorted.data, seats).tolist()]


def answers_under(**variables):
    code = f"import json, {__name__} as test; print(json.dumps(test.answers()))"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | variables,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_uncompiled_kernels_give_the_same_pairs():
    assert answers_under(NUMBA_DISABLE_JIT="1") == answers()
