"""A generated city for benchmarks: requests between homes and workplaces, with rush hours."""

import numpy as np
import polars as pl

_MIDNIGHT = np.datetime64("2026-03-02T00:00:00", "ms")
_BY_HOUR = np.array([3, 2, 1, 1, 1, 2, 5, 8, 9, 8, 7, 7, 7, 7, 7, 7, 7, 8, 9, 9, 8, 7, 6, 4], float)


def requests(count: int, hours: int = 24, km: float = 2.0, seed: int = 0) -> pl.DataFrame:
    """Workplaces lie within about `km` of the center, and homes in districts farther out."""
    random = np.random.default_rng(seed)
    first = 0 if hours == 24 else 7
    weights = _BY_HOUR[first : first + hours]
    hour = first + random.choice(hours, count, p=weights / weights.sum())
    seconds = np.sort(hour * 3600 + random.integers(3600, size=count))
    districts = random.normal(0, 1.2 * km, (12, 2))
    homes = districts[random.integers(12, size=count)] + random.normal(0, 0.5 * km, (count, 2))
    work = 0.4 * homes + random.normal(0, 0.6 * km, (count, 2))
    inbound = (random.random(count) < np.where(seconds < 12 * 3600, 0.7, 0.35))[:, None]
    ends = {"origin": np.where(inbound, homes, work), "destination": np.where(inbound, work, homes)}
    columns = {"id": [f"r{n}" for n in range(count)], "requested": _MIDNIGHT + 1000 * seconds}
    for end, points in ends.items():
        columns[f"{end}_lat"] = (48 + points[:, 0] / 111.2).round(6)
        columns[f"{end}_lon"] = (11 + points[:, 1] / 74.4).round(6)
    return pl.DataFrame(columns)


def multiplied(people: pl.DataFrame, times: int, seed: int = 0) -> pl.DataFrame:
    """Each row so many times, with new ids, and every place moved by about 150 m."""
    random = np.random.default_rng(seed)
    rows = pl.concat([people] * times)
    places = [name for name in rows.columns if name.endswith(("_lat", "_lon"))]
    return rows.with_columns(
        *(pl.col(name) + random.normal(0, 0.0012, len(rows)) for name in places),
        id=pl.int_range(pl.len()).cast(pl.String),
    )
