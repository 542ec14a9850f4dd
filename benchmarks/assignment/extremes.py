"""Time `jitney.assign` at its ends: tiny calls, a million riders, and how soon Ctrl-C is heard.

python benchmarks/assignment/extremes.py [small] [million] [interrupt]
"""

import os
import resource
import signal
import sys
import threading
import time
import timeit
from functools import partial

import numpy as np
from cases import Case

import jitney


def microseconds(call) -> float:
    call()
    return np.median(timeit.repeat(call, number=10, repeat=50)) * 1e5


def small() -> None:
    rng = np.random.default_rng(0)
    for kind, profit in (("whole", rng.integers(1, 11, (10, 4))), ("real", rng.random((10, 4)))):
        print(f"10 x 4, {kind}: {microseconds(partial(jitney.assign, profit)):.0f} microseconds")
    for kind in ("int64", "float64"):
        profit = rng.integers(1, 11, (1000, 250)).astype(kind)
        ours, scan = (
            microseconds(partial(jitney.assign, profit)),
            microseconds(partial(profit.max, 1)),
        )
        print(f"1,000 x 250, {kind}: {ours:.0f} microseconds, {ours / scan:.1f} x max(axis=1)")


def million() -> None:
    jitney.assign(Case("sparse", 100_000, 25_000).build()[0])  # Loads every kernel.
    profit, _ = Case("sparse", 1_000_000, 300_000).build()
    start = time.perf_counter()
    result = jitney.assign(profit)
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(f"A million riders: {seconds:.1f} s, {peak:.2f} GB in all, proved: {result.verify()}")


def interrupt() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    dense, sparse = Case("city", 6000, 1500).build()[0], Case("sparse", 400_000, 100_000).build()[0]
    for method in ("km", "milp", "greedy", "genetic"):
        jitney.assign(dense[:100, :20], method=method)
        waits = [
            wait(profit, method, after) for profit in (dense, sparse) for after in (0.1, 0.5, 1.5)
        ]
        print(f"Ctrl-C in {method}: heard within {max(waits):.2f} s")


def wait(profit, method: str, after: float) -> float:
    due = time.perf_counter() + after
    try:
        threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
        while True:
            jitney.assign(profit, method=method)
    except KeyboardInterrupt:
        return time.perf_counter() - due


if __name__ == "__main__":
    for part in (small, million, interrupt):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
