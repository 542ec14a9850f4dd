"""Check `jitney.assign` against the known optima of the OR-Library's assignment problems.

    python benchmarks/assignment/orlib.py FOLDER

The folder holds J. E. Beasley's assign100.txt, assign200.txt and so on: n, then n x n costs.
"""

import sys
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import jitney

OPTIMA = {100: 305, 200: 475, 400: 804, 800: 1552}


def main(folder: Path) -> None:
    print("| Problem | Known least cost | Found | Milliseconds |\n|---|--:|--:|--:|")
    for n, optimum in OPTIMA.items():
        cost = np.array((folder / f"assign{n}.txt").read_text().split()[1:], int).reshape(n, n)
        solve = partial(jitney.assign, -cost, seats=1, min_legs=1)
        result, seconds = solve(), min(timeit.repeat(solve, number=1))
        print(f"| assign{n} | {optimum} | {-result.total} | {seconds * 1000:.2f} |")
        if -result.total != optimum or not result.verify():
            raise SystemExit("That is not the proven optimum.")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
