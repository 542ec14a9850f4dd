"""How well `jitney calibrate` foretells trips that it never saw.

Usage: python -m benchmarks.calibration DATA
"""

import itertools
import logging
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from scipy.spatial import KDTree

import jitney
from benchmarks.timing import process
from jitney.roads.spread import deviation

SIZES = (50, 500, 5000, None)
SHARES = (0.8, 0.9, 0.95, 0.99)
MINUTES = (0, 3, 7, 13, 25, 999)


def on_the_graph(trips: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """Trips of a minute to two hours, between two nodes that are within 150 m of their ends."""
    meters = np.array([1, np.cos(np.radians(nodes["lat"][0]))]) * 111_195
    tree = KDTree(nodes.select("lat", "lon").to_numpy() * meters)
    (gap, origin), (other, end) = (
        tree.query(trips.select(f"{side}_latitude", f"{side}_longitude").to_numpy() * meters)
        for side in ("pickup", "dropoff")
    )
    real = pl.col("tpep_dropoff_datetime") - pl.col("tpep_pickup_datetime")
    trips = trips.with_columns(real=real.dt.total_seconds())
    near = pl.Series((np.maximum(gap, other) <= 150) & (origin != end))
    return trips.filter(near & trips["real"].is_between(60, 7200))


def errors(real: np.ndarray, planned: np.ndarray) -> str:
    return f"{np.median(abs(planned - real) / real):.1%} | {np.mean(real - planned > 300):.1%}"


def main(data: Path, work: Path) -> None:
    source, roads = data / "manhattan/recorded-trips.csv.gz", data / "manhattan/roads"
    out, trips = work / "out", pl.read_csv(source, try_parse_dates=True)
    trips = trips[np.random.default_rng(0).permutation(len(trips))]
    rest = trips[len(trips) // 5 :]
    tests = on_the_graph(trips[: len(trips) // 5], pl.read_csv(roads / "nodes.csv"))
    real = tests["real"].to_numpy()

    def timed(folder: Path, share: float | None = None) -> np.ndarray:
        found = jitney.travel_times(tests, roads=folder, on_time=share)
        return found["safe_seconds"].to_numpy()

    print(f"{len(tests):,} test trips\nRows | Median error | Over 5 min late | Within 0.9")
    print(f"none | {errors(real, timed(roads))}")
    for size in SIZES:
        rest[:size].write_csv(work / "trips.csv")
        process("-m", "jitney", "calibrate", work / "trips.csv", "--roads", roads, "--out", out)
        within = np.mean(real <= timed(out, 0.9))
        print(f"{len(rest[:size]):,} | {errors(real, timed(out))} | {within:.1%}")

    planned = timed(out)
    print("on_time:", *(f"{share} {np.mean(real <= timed(out, share)):.1%}" for share in SHARES))
    print("Minutes | Trips | Deviation over that at 10 min: found | assumed | Within 0.9")
    misses, kept = np.log(real / planned), real <= timed(out, 0.9)
    usual = np.ptp(np.quantile(misses[abs(planned - 600) < 120], [0.16, 0.84]))
    for low, high in itertools.pairwise(MINUTES):
        rows = (low * 60 <= planned) & (planned < high * 60)
        found = np.ptp(np.quantile(misses[rows], [0.16, 0.84])) / usual
        assumed = np.median(deviation(1, planned[rows]))
        print(
            f"{low}-{high} | {rows.sum():,} | {found:.2f} | {assumed:.2f} | {kept[rows].mean():.1%}"
        )

    before = os.times().children_user + os.times().children_system
    seconds, megabytes = process(
        "-m", "jitney", "calibrate", source, "--roads", roads, "--out", out
    )
    cpu = os.times().children_user + os.times().children_system - before
    print(f"All {len(trips):,} rows: {seconds:.1f} s, {cpu:.1f} s of CPU, {megabytes:.0f} MB")


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
