"""Time `jitney.assign` against SciPy, lap, POT, OR-Tools and LEMON, and check that totals agree.

    pip install ".[benchmark]"
    python benchmarks/assignment/speed.py [--cases REGEX] [--solvers REGEX] [--keep FILE]

Each time is the best of as many runs as fit in a third of a second, in a process of its own. A
peer is stopped once it has taken --patience times as long as the fastest peer so far (and 1 s).
"""

import argparse
import json
import math
import multiprocessing
import re
import signal
import statistics
import time
from pathlib import Path

import numpy as np
from cases import SEATED, SQUARE, Case
from peers import SOLVERS, can_solve

SCALES = {"whole": 1, "real": 10**6, "city": 100, "sparse": 100}


def time_solver(solver: str, arguments: tuple, limit: float, pipe) -> None:
    SOLVERS[solver](np.arange(64.0).reshape(8, 8), 1, np.ones(8, np.int64), 1)
    times = []
    while sum(times) < 1 / 3 or (solver == "Jitney" and len(times) < 3):
        signal.setitimer(signal.ITIMER_REAL, limit)
        start = time.perf_counter()
        total = SOLVERS[solver](*arguments)
        times.append(time.perf_counter() - start)
    pipe.send({"seconds": min(times), "total": float(total)})


def measure(solver: str, arguments: tuple, limit: float) -> dict:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=time_solver, args=(solver, arguments, limit, sender))
    child.start()
    child.join()
    if child.exitcode == -signal.SIGALRM:
        return {"seconds": limit, "total": None}
    if child.exitcode:
        raise SystemExit(f"{solver} failed.")
    return receiver.recv()


def run_case(case: Case, solvers: str, patience: float, row: dict) -> None:
    profit, legs = case.build()
    if re.search(solvers, "Jitney"):  # Kernels are loaded, or compiled, before the clock runs.
        SOLVERS["Jitney"](profit, case.seats, legs, 1)
    for solver in ["Jitney", *peers_of(case)]:
        if re.search(solvers, solver) and can_solve(solver, case.family, case.most_legs):
            pace = [row[peer]["seconds"] for peer in rivals(case, row) if peer != solver]
            limit = max(patience * min(pace), 1) if pace else 300
            row[solver] = measure(solver, (profit, case.seats, legs, SCALES[case.family]), limit)
    totals = [entry["total"] for entry in row.values() if entry["total"] is not None]
    if not all(math.isclose(total, totals[0], rel_tol=1e-9) for total in totals):
        raise SystemExit(f"The totals of {case.name} differ: {row}")


def peers_of(case: Case) -> list[str]:
    """Likely winners first, so that the others can be stopped early."""
    return ["lap", "SciPy"] if case.seats == 1 else ["LEMON", "OR-Tools", "POT", "lap", "SciPy"]


def rivals(case: Case, row: dict) -> list[str]:
    return [peer for peer in peers_of(case) if peer in row and row[peer]["total"] is not None]


def speed_up(case: Case, row: dict) -> float:
    if "Jitney" not in row or not rivals(case, row):
        return math.nan
    return min(row[peer]["seconds"] for peer in rivals(case, row)) / row["Jitney"]["seconds"]


def cell(entry: dict | None) -> str:
    if entry is None:
        return ""
    milliseconds = entry["seconds"] * 1000
    digits = 2 if milliseconds < 10 else 1 if milliseconds < 100 else 0
    return f"{'over ' if entry['total'] is None else ''}{milliseconds:,.{digits}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", default="", help="names to match, such as 'city-4000|sparse'")
    parser.add_argument("--solvers", default="", help="names to match, such as 'Jitney|LEMON'")
    parser.add_argument("--patience", type=float, default=1.5)
    parser.add_argument("--keep", type=Path, help="a JSON file that gathers several runs' times")
    options = parser.parse_args()
    table = json.loads(options.keep.read_text()) if options.keep and options.keep.exists() else {}

    print("| Profits | Riders x drivers | Legs |", " | ".join(SOLVERS), "| Speed-up |")
    print("|---|---|---|" + "--:|" * (len(SOLVERS) + 1))
    for case in SEATED + SQUARE:
        if re.search(options.cases, case.name):
            run_case(case, options.solvers, options.patience, table.setdefault(case.name, {}))
            if options.keep:
                options.keep.write_text(json.dumps(table))
        if row := table.get(case.name):
            cells = [case.family, f"{case.riders:,} x {case.drivers:,}", str(case.most_legs)]
            cells += [cell(row.get(solver)) for solver in SOLVERS]
            print("|", " | ".join(cells), f"| {speed_up(case, row):.1f} |", flush=True)
    if gains := [speed_up(case, table[case.name]) for case in SEATED if case.name in table]:
        mean = statistics.geometric_mean(gains)
        print(f"\n{len(gains)} cases with seats: geometric mean {mean:.1f}, least {min(gains):.1f}")


if __name__ == "__main__":
    main()
