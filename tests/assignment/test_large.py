"""Problems large and hard enough to reach the auction, long lists and many seats by themselves."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import jitney
from tests.assignment import twins


def periodic(rng, shape):
    """The best drivers all fall in one lane of a vector, which overflows a shortlist."""
    return rng.random(shape) + 5 * (np.arange(shape[1]) % 16 == 3)


KINDS = twins.ORDINARY | {
    "periodic": periodic,
    "constant less a cost": lambda rng, shape: 1e9 + np.rint(twins.city(rng, shape) * 10),
    "rank one": lambda rng, shape: np.outer(rng.random(shape[0]), rng.random(shape[1])),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("shape", "seats"), [((700, 160), 4), ((300, 1100), 1), ((900, 5), 150)])
def test_it_agrees_with_copied_seats(kind, shape, seats):
    profit = KINDS[kind](np.random.default_rng(0), shape)
    copied = np.repeat(np.maximum(profit, 0), seats, axis=1)
    expected = copied[linear_sum_assignment(copied, maximize=True)].sum()
    for matrix in (profit, twins.as_sparse(profit)):
        result = jitney.assign(matrix, seats)
        assert result.total == pytest.approx(expected, rel=1e-13)
        assert result.verify()


@pytest.mark.parametrize("kind", ["cents", "city", "products", "periodic"])
@pytest.mark.parametrize("limits", [{}, {"min_legs": 1}, {"min_seats": 2}, {"most_pairs": True}])
def test_several_legs_are_proved_optimal(kind, limits):
    rng = np.random.default_rng(1)
    profit, legs = KINDS[kind](rng, (500, 250)), rng.integers(1, 4, 500)
    dense = jitney.assign(profit, 4, legs, **limits)
    sparse = jitney.assign(twins.as_sparse(profit), 4, legs, **limits)
    assert dense.verify() and sparse.verify()
    assert dense.total == sparse.total


ENDLESS = """
import numpy as np, jitney
profit = np.random.default_rng(0).random((1500, 400))
try:
    jitney.assign(profit[:9, :9], method="{0}")
    print(flush=True)
    while True:
        jitney.assign(profit, method="{0}")
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("method", ["km", "milp"])
def test_ctrl_c_raises_keyboard_interrupt_and_leaves_no_process(method):
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS.format(method)],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.send_signal(signal.SIGINT)
        assert process.stdout.read() == "stopped\n"
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


@pytest.mark.parametrize("rider", [0, 1999])
def test_both_halves_of_a_large_matrix_are_read(rider):
    profit = np.ones((2000, 1600))
    for best in (1.25, 1 + 2**-30):
        profit[rider, 7] = best
        assert jitney.assign(profit).total == 1999 + best
    profit[rider, 7] = np.nan
    with pytest.raises(jitney.InputError, match=rf"\[{rider}, 7\]"):
        jitney.assign(profit)
