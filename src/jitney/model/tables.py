"""Riders and drivers in bulk: the validated frames that the engine takes.

Times are whole seconds since 1970 (UTC), durations whole seconds and money whole cents. A frame
has one row for each input row, in order. `problem` is null in a usable row; in any other it says
what is wrong, and only `line` and `id` can be relied on.
"""

from typing import Any

import polars as pl

_WORDS = pl.List(pl.String)  # Case-folded, and empty rather than null.

_PERSON: dict[str, Any] = {
    "line": pl.Int64,  # In the file, or the position in a frame or list, from 1.
    "id": pl.String,  # Never null, and unique among the usable rows.
    "problem": pl.String,
    "origin_lat": pl.Float64,
    "origin_lon": pl.Float64,
    "destination_lat": pl.Float64,  # Null for a fleet car.
    "destination_lon": pl.Float64,
    "earliest": pl.Int64,  # Rounded up. Null only for a driver.
    "latest": pl.Int64,  # Rounded down, or null.
    "tags": _WORDS,
    "needs": _WORDS,
    "avoid": _WORDS,
    "circle": pl.String,  # Case-folded, or null.
    "circle_only": pl.Boolean,
}

RIDER_SCHEMA = pl.Schema(
    {
        **_PERSON,
        "requested": pl.Int64,  # Rounded up. It and `earliest` stand in for each other.
        "rounded": pl.Boolean,  # Whether either lost a fraction, which limits must allow for.
        "cancelled": pl.Int64,  # Or null.
        "party": pl.Int64,
        "max_transfers": pl.Int64,  # Or null.
        "alone": pl.Boolean,
    }
)

DRIVER_SCHEMA = pl.Schema(
    {
        **_PERSON,
        "announced": pl.Int64,  # Rounded up, or null.
        "seats": pl.Int64,
        "max_detour": pl.Int64,  # Or null, as are the next two.
        "min_pay_per_km": pl.Int64,
        "min_profit": pl.Int64,
        "tolls": pl.Int64,
    }
)
