"""Measures pay by auction: python -m benchmarks.auction DATA

DATA holds manhattan/.
"""

import sys
import time
from pathlib import Path

import numpy as np
import polars as pl

import jitney


def main(data: Path) -> None:
    folder = data / "manhattan"
    riders, drivers = (pl.read_csv(folder / f"{name}.csv") for name in ("riders", "drivers"))
    bids = np.random.default_rng(0).integers(60, 121, len(drivers)) / 100
    drivers = drivers.with_columns(min_pay_per_km=bids)
    for cars in len(drivers), len(drivers) // 3:
        for split in "commission", "auction":
            options = {"roads": folder / "roads", "effort": "fast", "tariff": {"split": split}}
            jitney.replay(riders.head(50), drivers.head(5), **options)  # Loads the kernels.
            start = time.process_time()
            result = jitney.replay(riders, drivers.head(cars), **options)
            seconds, summary = time.process_time() - start, result.summary
            served = result.riders.filter(status="served")
            cells = [
                f"{cars:,}",
                f"`{split}`",
                f"{summary['served_share']:.1%}",
                f"{summary['mean_wait_seconds']:.0f} s",
                f"{served['fare'].sum() / served['quote'].sum():.0%}",
                f"{summary['pay'] / summary['added_km']:.2f}",
                f"{seconds:.1f} s",
            ]
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
