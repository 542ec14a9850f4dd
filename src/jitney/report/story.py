"""What a run comes to, in plain words. All of it is text, which the views escape."""

from itertools import pairwise
from pathlib import PurePath
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import polars as pl

from jitney.files.calibration import roads_behind
from jitney.report.words import amount, count, duration, money, percent, period
from jitney.results.run import Run
from jitney.results.summary import bookings
from jitney.roads.matrix import Matrix

_FEWEST_TO_COMPARE = 50
STATUSES = ("served", "unserved", "cancelled", "invalid")


class Figure(NamedTuple):
    label: str
    value: str
    remark: str = ""


class Refusal(NamedTuple):
    """The riders who went without a ride for one reason, with one of them as an example."""

    status: str
    reason: str
    riders: int
    example: str

    @property
    def title(self) -> str:
        return self.reason.replace("_", " ").capitalize()


def dateline(run: Run) -> str:
    """The kind of run, when its riders travel, and on what."""
    ready = run.riders.filter(pl.col("status") != "invalid")["ready"].drop_nulls().to_numpy()
    parts = ["Service" if run.summary.get("exported") else "Replay" if run.live else "Match"]
    if len(ready):
        parts.append(period(int(ready.min()), int(ready.max()), run.zone))
    source = roads_behind(run.settings)[0]
    lines = f"straight lines at {source.speed:g} km/h"
    roads = "on roads"
    if isinstance(run.roads, Matrix):
        roads = "by a matrix of times" + ", with distances estimated" * run.roads.estimates_meters
    parts.append(roads if source.roads else lines)
    return " \N{MIDDLE DOT} ".join(parts)


def headline(run: Run) -> str:
    served = run.summary["served"]
    asked = served + run.summary["unserved"]
    if not asked:
        return "There was nobody to match"
    if not served:
        return f"None of the {asked:,} riders got a ride" if asked > 1 else "The rider got no ride"
    if served == asked:
        return f"All {asked:,} riders got a ride" if asked > 1 else "The rider got a ride"
    return f"{served:,} of {asked:,} riders got a ride"


def lead(run: Run) -> str:
    """A few sentences to follow the headline."""
    summary = run.summary
    sentences = []
    if summary["served"]:
        saved = summary["saved_km"]
        sentences.append(
            f"It took {count(summary['drivers_used'], 'car')} and "
            f"{amount(summary['added_km'], 'km')} of {'added ' * _has_carpools(run)}driving, "
            f"{amount(abs(saved), 'km')} {'less' if saved >= 0 else 'more'} "
            "than if each rider had driven alone."
        )
    elif summary["unserved"]:
        sentences.append("The reasons are below.")
    if summary["with_transfer"]:
        sentences.append(f"{count(summary['with_transfer'], 'rider')} changed cars on the way.")
    if share := summary["walked_share"]:
        sentences.append(
            f"{percent(share)} walked to or from a meeting point, for "
            f"{duration(summary['mean_walk_seconds'] / share)} on average."
        )
    for key, noun in (("invalid", "rider row"), ("drivers_invalid", "driver row")):
        if summary[key]:
            sentences.append(f"{count(summary[key], noun)} could not be used.")
    return " ".join(sentences)


def key_figures(run: Run) -> list[Figure]:
    summary = run.summary
    asked = summary["served"] + summary["unserved"]
    share = summary["served"] / asked if asked else None
    served = Figure("Served", percent(share), f"of {count(asked, 'request')}")
    usable = summary["drivers"] - summary["drivers_invalid"]
    cars = Figure("Cars used", f"{summary['drivers_used']:,}", f"of {usable:,} on offer")
    if not summary["served"]:
        return [served, cars]
    wait, delay = (
        Figure(
            f"Mean {name}",
            duration(summary[f"mean_{name}_seconds"]),
            f"95% within {duration(summary[f'p95_{name}_seconds'])}",
        )
        for name in ("wait", "delay")
    )
    pooled = Figure("Pooled", percent(summary["pooled_share"]), "met another party")
    if run.settings.tariff.split in ("commission", "auction"):
        takings = Figure("Fares", amount(summary["revenue"]), f"{amount(summary['profit'])} profit")
    else:
        takings = Figure("Costs shared", amount(summary["revenue"]), "paid to drivers")
    return [served, wait, delay, _punctuality(run) or pooled, cars, takings]


def _punctuality(run: Run) -> Figure | None:
    basis, late = run.summary["on_time_basis"], run.summary["mean_late_seconds"]
    if basis == "planned":
        return None
    label = "On time" if basis == "driven" else "On time, simulated"
    rest = "nobody late" if late is None else f"the rest {duration(late)} late on average"
    return Figure(label, percent(run.summary["on_time_share"]), rest)


def driving_figures(run: Run) -> list[Figure]:
    summary = run.summary
    occupancy, saved_co2 = summary["occupancy"], summary["saved_co2_kg"]
    saves = summary["saved_km"] >= 0
    against = "Saved against driving alone" if saves else "More than if each drove alone"
    figures = [
        Figure("Driven in all", amount(summary["driven_km"], "km")),
        Figure("With no rider aboard", amount(summary["empty_km"], "km")),
        Figure(against, amount(abs(summary["saved_km"]), "km")),
        Figure(
            f"CO2 {'saved' if saves else 'added'}, at {summary['co2_per_km']:g} g a km",
            amount(abs(saved_co2), "kg"),
        ),
        Figure("Time at the wheel", amount(summary["driving_hours"], "h")),
        Figure("Mean riders aboard", f"{occupancy:.2f}" if occupancy else amount(occupancy)),
    ]
    if _has_carpools(run):
        figures.insert(1, Figure("Beyond drivers' own trips", amount(summary["added_km"], "km")))
    counts = {
        "Shifts worked": summary["shifts_used"]
        * (summary["shifts_used"] > summary["drivers_used"]),
        "Breaks on the road": (run.stops["action"] == "break").sum(),
        "Wheelchairs carried": run.riders.filter(status="served")["wheelchairs"].sum(),
    }
    if summary["served"] and _punctuality(run):  # That has taken its place among the tiles.
        figures.append(Figure("Met another party", percent(summary["pooled_share"])))
    return figures + [Figure(label, f"{number:,}") for label, number in counts.items() if number]


def money_figures(run: Run) -> list[Figure]:
    labels = {
        "revenue": "Riders pay",
        "pay": "Drivers get",
        "commission": "The platform keeps",
        "driving_cost": "Cost of the added driving",
    }
    if run.summary["fixed_cost"]:
        labels["fixed_cost"] = "Fixed cost of the cars used"
    labels["profit"] = (
        f"Profit: fares less {'both costs' if 'fixed_cost' in labels else 'that cost'}"
    )
    return [Figure(label, money(run.summary[key])) for key, label in labels.items()]


def refusals(run: Run) -> list[Refusal]:
    """Why riders had no ride: the unserved first, and within a status the commonest first."""
    detail = pl.col("detail").fill_null("")
    commonest = detail.mode().min()
    example = pl.when(detail.n_unique() > 1).then("for example: " + commonest)
    groups = (
        bookings(run.riders)
        .filter(pl.col("status") != "served")
        .group_by("status", pl.col("reason").fill_null(pl.col("status")))
        .agg(pl.len(), example.otherwise(commonest))
    )
    found = [Refusal(*row) for row in groups.iter_rows()]
    return sorted(found, key=lambda one: (STATUSES.index(one.status), -one.riders, one.reason))


def length_figures(run: Run) -> list[Figure]:
    """The share served by the length of the trip, if there are enough for it to mean something."""
    parts = run.summary["served_by_length"]
    if not run.summary["unserved"] or sum(part["riders"] for part in parts) < _FEWEST_TO_COMPARE:
        return []
    ends = [duration(part["up_to_seconds"]) for part in parts]
    spans = [f"Up to {ends[0]}", *(f"{low} to {high}" for low, high in pairwise(ends))]
    return [
        Figure(span, percent(part["served_share"])) for span, part in zip(spans, parts, strict=True)
    ]


def options(run: Run) -> list[Figure]:
    """The options of the run, under their names in a config file."""
    flat: dict[str, Any] = {}
    for name, value in run.summary["options"].items():
        if isinstance(value, dict):
            flat |= {f"{name}.{key}": inner for key, inner in value.items()}
        elif value is not None:
            is_path = name in ("roads", "hubs", "meeting_points", "traffic", "service_area")
            flat[name] = _last_part(value) if is_path else value
    return [
        Figure(name, str(value).lower() if isinstance(value, bool) else str(value))
        for name, value in flat.items()
    ]


def map_credit(run: Run) -> str:
    """Map files and OSRM servers hold OpenStreetMap's data, whose licence asks for this."""
    source = (roads_behind(run.settings)[0].roads or "").lower()
    from_osm = "://" in source or source.endswith((".pbf", ".osm", ".gz", ".bz2", ".graphml"))
    return "\N{COPYRIGHT SIGN} OpenStreetMap contributors" if from_osm else ""


def _has_carpools(run: Run) -> bool:
    return bool((run.drivers["direct_meters"] > 0).any())


def _last_part(source: Any) -> str:
    """A report is passed around, so it names no folder and no password."""
    text = str(source)
    return (urlsplit(text).hostname or "") if "://" in text else PurePath(text).name
