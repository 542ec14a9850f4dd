"""Measures traffic and margins: python -m benchmarks.margins DATA WORK [PART ...]

DATA holds manhattan/. Results go to WORK. The parts are traffic and margins; by default both.
"""

import sys
import time
from pathlib import Path

import polars as pl

import jitney
from jitney.model.settings import Settings

JUMPS = (1.0, 1.6, 0.7, 1.3, 0.8, 1.9)
"""A factor for each ten minutes of every hour."""
LEVELS = (None, 0.8, 0.9, 0.95, 0.99)


def replay(data: Path, out: Path, **options: object) -> tuple[jitney.Result, float]:
    """The result, and the processor seconds that it took."""
    folder, start = data / "manhattan", time.process_time()
    tables = folder / "riders.csv", folder / "drivers.csv"
    usual = {"roads": folder / "roads", "effort": "fast", "objective": "riders", "out": out}
    return jitney.replay(*tables, **usual | options), time.process_time() - start


def traffic(data: Path, work: Path) -> None:
    rows = [f"{k // 6:02}:{k % 6}0,{JUMPS[k % 6]}\n" for k in range(24 * 6)]
    (work / "traffic.csv").write_text("time,factor\n" + "".join(rows))
    few = pl.read_csv(data / "manhattan" / "riders.csv").head(50)
    jitney.replay(few, fleet=5)  # Loads the kernels.
    for name, table in (("free", None), ("jumping", work / "traffic.csv")):
        result, seconds = replay(data, work / name, traffic=table)
        print(f"{name}: {result.summary['served']:,} served, {seconds:.1f} s", flush=True)


def margins(data: Path, work: Path) -> None:
    """The share on time is counted here again, from the riders' table."""
    limits = Settings()
    for level in LEVELS:
        result, _ = replay(data, work / f"on-time-{level}", spread=0.25, noise=True, on_time=level)
        summary, served = result.summary, result.riders.filter(status="served")
        waited = served["wait_seconds"] <= limits.max_wait
        kept = waited & (served["delay_seconds"] <= limits.max_delay)
        told = served["pickup"].is_between(served["due_from"], served["due"])
        cells = [
            f"{level or 'None'}",
            f"{kept.mean():.1%}",
            f"{summary['mean_late_seconds']:.0f} s",
            f"{told.mean():.1%}" if level else "",
            f"{summary['served']:,} ({summary['served_share']:.1%})",
            f"{summary['added_hours']:,.0f} h",
            f"{summary['added_km'] / summary['served']:.2f} km",
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    parts = {f.__name__: f for f in (traffic, margins)}
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(parts):
        sys.exit(__doc__)
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    for part in sys.argv[3:] or parts:
        parts[part](Path(sys.argv[1]), Path(sys.argv[2]))
