"""Time the reading of a riders table in each format: python benchmarks/reading.py [ROWS]."""

import gzip
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from jitney.files.people import read_people
from jitney.model.settings import Settings


def riders(rows: int) -> pl.DataFrame:
    """A day of requests in one city."""
    random = np.random.default_rng(0)
    seconds = 1_773_446_400 + np.sort(random.integers(0, 86_400, rows))
    columns = {"id": [f"r{n}" for n in range(rows)], "requested": pl.from_epoch(pl.Series(seconds))}
    for end in ("origin", "destination"):
        columns[f"{end}_lat"] = random.normal(40.75, 0.03, rows).round(6)
        columns[f"{end}_lon"] = random.normal(-73.98, 0.03, rows).round(6)
    return pl.DataFrame(columns)


def sources(frame: pl.DataFrame, folder: Path) -> Iterator[tuple[str, Any]]:
    def saved(data: bytes) -> Path:
        (folder / "riders").write_bytes(data)
        return folder / "riders"

    clean = frame.write_csv(datetime_format="%F %T").encode()
    yield "CSV", saved(clean)
    yield "CSV with offsets", saved(frame.write_csv(datetime_format="%FT%T-04:00").encode())
    yield "CSV, gzip", saved(gzip.compress(clean, 1))
    american = frame.write_csv(datetime_format="%m/%d/%Y %I:%M:%S %p")
    yield "CSV with AM/PM", saved(american.encode())
    german = frame.write_csv(separator=";", decimal_comma=True, datetime_format="%d.%m.%Y %T")
    yield "CSV with decimal commas, UTF-16", saved(german.encode("utf-16"))
    yield "CSV with a broken row", saved(clean + b'"a,b,c,d,e,f,g,h\n')
    yield "JSON Lines", saved(frame.write_ndjson().encode())
    frame.write_parquet(folder / "riders")
    yield "Parquet", folder / "riders"
    yield "polars frame", frame


def main() -> None:
    frame = riders(int(sys.argv[1]) if len(sys.argv) > 1 else 300_000)
    with tempfile.TemporaryDirectory() as folder:
        for name, source in sources(frame, Path(folder)):
            times = []
            for _ in range(3):
                start = time.perf_counter()
                loaded = read_people(source, None, Settings())[0]
                times.append(time.perf_counter() - start)
            assert loaded.frame["problem"].null_count() == frame.height
            print(f"{name:32} {1000 * min(times):6.0f} ms")


if __name__ == "__main__":
    main()
