"""Checks 20,000 seeded problems under bounds checks: python -m benchmarks.assignment.fuzz [FIRST]

Each is solved four ways and compared with an independent optimum. Seeds start at FIRST, or 0.
"""

import os
import sys
import time
import traceback

COUNTS = {"tiny": 4000, "small": 9000, "edge": 3500, "medium": 3000, "large": 500}


def main(first: int) -> int:
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    from tests.assignment import fuzz

    print("| Size | Problems | Infeasible | Wrong | CPU seconds |\n|---|--:|--:|--:|--:|")
    failed = False
    for size, count in COUNTS.items():
        start, infeasible, wrong = time.process_time(), 0, 0
        for seed in range(first, first + count):
            try:
                infeasible += not fuzz.check(seed, size)
            except (Exception, fuzz.pytest.fail.Exception):
                traceback.print_exc()
                wrong += 1
        seconds = time.process_time() - start
        print(f"| {size} | {count:,} | {infeasible:,} | {wrong} | {seconds:.0f} |", flush=True)
        failed |= wrong > 0
    return failed


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 0))
