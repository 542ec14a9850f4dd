"""Times `jitney carpool` on generated sheets, as whole processes, and gives the plans' figures.

python -m benchmarks.carpool [CASE...] [--keep DIR] [-- OPTIONS OF THE COMMAND]
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import process

CASES = {
    "office": {"people": 120, "workplaces": 1},
    "plant": {"people": 500, "workplaces": 1},
    "region": {"people": 5000, "workplaces": 20},
    "town": {"people": 5000, "workplaces": 20, "km": 4, "hours": 1, "seats": 4},
    "week": {"people": 120, "workplaces": 1, "hours": 1, "days": "mon-fri"},
}


def sheet(people, workplaces, km=12, hours=3, seats=3, days=None, seed=1) -> pl.DataFrame:
    """Workplaces lie about `km` from the middle, and homes as far from their workplace. Work
    starts at one of so many `hours`, half an hour apart, and lasts 8 or 8.5 hours."""
    random = np.random.default_rng(seed)
    degrees = np.array([km / 111.2, km / 78.6])
    work = (random.normal(size=(workplaces, 2)) * degrees + (45, 10))[
        random.integers(workplaces, size=people)
    ]
    home = work + random.normal(size=(people, 2)) * degrees
    starts = np.datetime64("2026-03-02T08:00", "ms") + 1_800_000 * random.integers(
        hours, size=people
    )
    length = 1_800_000 * (16 + random.integers(min(hours, 2), size=people))
    roles = random.choice(["either", "drive", "ride"], people, p=[0.7, 0.18, 0.12])
    frame = pl.DataFrame(
        {
            "id": [f"p{n + 1}" for n in range(people)],
            **dict(zip(("home_lat", "home_lon"), home.round(6).T, strict=True)),
            **dict(zip(("work_lat", "work_lon"), work.round(6).T, strict=True)),
            "arrive_by": starts,
            "leave_at": starts + length,
            "role": roles,
            "seats": seats * (roles != "ride"),
            "max_detour": 600,
        }
    )
    return frame.with_columns(days=pl.lit(days)) if days else frame


def turns(commutes: pl.DataFrame) -> str:
    """How a week's groups last, and how the driving falls on those who could also ride."""
    there = commutes.filter(pl.col("driver_in").is_not_null()).sort("day")
    there = there.with_columns(group=pl.col("id").sort().str.join("|").over("day", "driver_in"))
    before = pl.col("group").shift().over("id")
    kept = there.select((pl.col("group") == before).mean()).item()
    sharing = commutes.filter(role="either")
    drives = sharing.group_by("id").agg(days=(pl.col("status") == "drives").sum())["days"]
    counts = ", ".join(f"{n} on {days}" for days, n in sorted(drives.value_counts().rows()))
    return f"{kept:.0%} go in with the group of the day before; days at the wheel: {counts}"


def main() -> None:
    own, options = sys.argv[1:], []
    if "--" in own:
        own, options = own[: own.index("--")], own[own.index("--") + 1 :]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help="names, or paths of sheets")
    parser.add_argument("--keep", type=Path, help="a folder for the sheets and the results")
    arguments = parser.parse_args(own)
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for case in arguments.cases:
            path, out = Path(case), folder / Path(case).stem
            if case in CASES:
                path = folder / f"{case}.csv"
                sheet(**CASES[case]).write_csv(path, datetime_format="%F %T")
            command = "-m", "jitney", "carpool", path, "--speed", 45, "--out", out
            seconds, megabytes = process(*command, *options)
            figures = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            names = "people", "cars", "unserved", "driving_hours"
            facts = ", ".join(f"{name} {figures[name]:,}" for name in names)
            print(f"{case}: {facts}; {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
            if len(figures["days"]) > 1:
                print(f"    {turns(pl.read_csv(out / 'commutes.csv'))}")


if __name__ == "__main__":
    main()
