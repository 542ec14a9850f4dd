"""The figures of a run. `Run` describes the keys."""

from dataclasses import asdict, fields
from typing import Any
from urllib.parse import urlsplit

import polars as pl
from polars import col

from jitney.model.settings import Settings
from jitney.model.tariff import Tariff

Figures = dict[str, Any]


def bookings(riders: pl.DataFrame) -> pl.DataFrame:
    """One row for each booking. A party that was split counts by its last part to arrive."""
    if not riders["part_of"].count():
        return riders
    last = col("dropoff").fill_null(0).rank("ordinal", descending=True).over("part_of") == 1
    return riders.filter(col("part_of").is_null() | last)


def rider_figures(riders: pl.DataFrame) -> Figures:
    """How many were served, and how well."""
    riders = bookings(riders)
    statuses = ("served", "unserved", "cancelled", "invalid")
    counts = {status: int((riders["status"] == status).sum()) for status in statuses}
    reasons = riders.filter(status="unserved").group_by("reason").len()
    figures = {
        "riders": len(riders),
        **counts,
        "served_share": _ratio(counts["served"], counts["served"] + counts["unserved"]),
        "served_by_length": _by_length(riders),
        "reasons": dict(reasons.sort("len", "reason", descending=[True, False]).iter_rows()),
        "pooled_share": _ratio(riders["pooled"].sum(), counts["served"]),
        "with_transfer": int((riders["legs"] > 1).sum()),
    }
    for name in ("wait", "delay"):
        figures[f"mean_{name}_seconds"] = _round(riders[name].mean(), 1)
        figures[f"p95_{name}_seconds"] = _round(riders[name].quantile(0.95, "linear"), 1)
    walk = col("pickup_walk") + col("dropoff_walk") if "set_out" in riders else 0 * col("wait")
    walks = riders.select(walk).to_series()
    figures["walked_share"] = _ratio((walks > 0).sum(), counts["served"])
    figures["mean_walk_seconds"] = _round(walks.mean(), 1)
    return figures


def _by_length(riders: pl.DataFrame) -> list[Figures]:
    """The share served in each fifth of the trips. Trips of one length are in one part."""
    length = col("direct_seconds")
    asked = riders.filter(col("status").is_in(["served", "unserved"]), length.is_not_null())
    fifth = ((length.rank("min") - 1) * 5 // pl.len()).alias("fifth")
    parts = asked.group_by(fifth).agg(
        up_to_seconds=length.max(),
        riders=pl.len(),
        served_share=(col("status") == "served").mean().round(4),
    )
    return parts.sort("fifth").drop("fifth").to_dicts()


def driving_figures(riders: pl.DataFrame, drivers: pl.DataFrame, stops: pl.DataFrame) -> Figures:
    """How far the cars went, and how full."""
    moved = drivers.filter(col("direct_meters").is_not_null() & _has_stops(stops))
    seconds, meters = int(moved["seconds"].sum()), int(moved["meters"].sum())
    added = meters - int(moved["direct_meters"].sum())
    direct = int(riders.filter(status="served")["direct_meters"].sum())
    # Every route ends empty, so no load carries over to the next driver's first row.
    carried = (stops["meters"] * stops["aboard"].shift()).sum()
    used, invalid = drivers.filter(status="used"), int((drivers["status"] == "invalid").sum())
    return {
        "drivers": drivers.filter(col("status") != "invalid")["id"].n_unique() + invalid,
        "drivers_used": used["id"].n_unique(),
        "drivers_invalid": invalid,
        "shifts_used": len(used),
        "driving_hours": round(seconds / 3600, 3),
        "driven_km": meters / 1000,
        "added_hours": round((seconds - int(moved["direct_seconds"].sum())) / 3600, 3),
        "added_km": added / 1000,
        "empty_km": int(moved["empty_meters"].sum()) / 1000,
        "saved_km": (direct - added) / 1000,
        "occupancy": _ratio(carried, meters),
    }


def co2_figures(driven_km: float, saved_km: float, settings: Settings) -> Figures:
    """What the driving emits and saves, at the run's factor."""
    return {
        "co2_kg": round(driven_km * settings.co2_per_km / 1000, 3),
        "saved_co2_kg": round(saved_km * settings.co2_per_km / 1000, 3),
        "co2_per_km": settings.co2_per_km,
    }


def money_figures(
    settlement: pl.DataFrame, drivers: pl.DataFrame, added_km: float, tariff: Tariff
) -> Figures:
    """The totals of the books."""
    fares, pay, kept = (int(settlement[name].sum()) for name in ("fare", "pay", "commission"))
    cost = round(100 * tariff.cost_per_km * added_km)
    fixed = int(drivers.filter(status="used")["fixed_cost"].sum())
    return {
        "revenue": fares / 100,
        "pay": pay / 100,
        "commission": kept / 100,
        "driving_cost": cost / 100,
        "fixed_cost": fixed / 100,
        "profit": (fares - cost - fixed) / 100,
    }


def round_figures(rounds: pl.DataFrame) -> Figures:
    """How long the engine thought."""
    return {
        "rounds": len(rounds),
        "mean_round_seconds": _round(rounds["seconds"].mean(), 4),
        "max_round_seconds": _round(rounds["seconds"].max(), 4),
    }


def plain_options(settings: Settings) -> Figures:
    """The options that JSON can hold, less any password or key in a server's address."""
    values = {option.name: getattr(settings, option.name) for option in fields(settings)}
    options = {k: v for k, v in values.items() if isinstance(v, str | int | float | dict)}
    for name in ("roads", "geocoder"):
        if "://" in (values[name] or ""):
            url = urlsplit(values[name])
            options[name] = f"{url.scheme}://{url.netloc.rpartition('@')[2]}{url.path}"
    tariff = {k: v if k == "split" else float(v) for k, v in asdict(settings.tariff).items()}
    return options | {"tariff": tariff}


def _has_stops(stops: pl.DataFrame) -> pl.Expr:
    return col("shift").is_in(stops["shift"].unique().implode())


def _ratio(part: Any, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None


def _round(value: Any, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)
