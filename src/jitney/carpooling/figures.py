"""What a carpool saves, against everyone who travels driving alone."""

from collections.abc import Iterator
from typing import Any

import polars as pl
from polars import col

from jitney import __version__
from jitney.carpooling.dates import date_of
from jitney.carpooling.names import ANSWERED_AGAIN
from jitney.carpooling.options import NOT_FOR_CARPOOLS, CarpoolSettings
from jitney.carpooling.outcome import Outcome
from jitney.carpooling.trips import HOME, IN
from jitney.report.words import count
from jitney.results.describe import co2
from jitney.results.summary import co2_figures, plain_options

Figures = dict[str, Any]


def summary(outcome: Outcome, settings: CarpoolSettings) -> Figures:
    """A commute is one person's day, so `cars` and the like add up over the days."""
    there, people, run = outcome.trips.filter(way=IN), outcome.signups.frame, outcome.run
    travel = outcome.trips.filter(col("status") != "unserved")
    driven = int(run.stops["meters"].sum())
    saved = int(travel["direct_meters"].sum()) - driven
    parked = _parking_places(outcome, travel.filter(status="drives"))
    counts = {
        name: (col("status") == status).sum()
        for name, status in (("cars", "drives"), ("riders", "rides"), ("unserved", "unserved"))
    }
    days = there.group_by("day", maintain_order=True).agg(people=pl.len(), **counts).to_dicts()
    totals = there.select(**counts).row(0, named=True)
    options = plain_options(settings) | {"tariff": plain_options(run.settings)["tariff"]}
    unused = (*NOT_FOR_CARPOOLS, *["tariff"] * (not outcome.shares_costs))
    return {
        "mode": "carpool",
        "people": there["id"].n_unique(),
        "invalid": (~people["problem"].str.starts_with(ANSWERED_AGAIN)).sum(),
        "commutes": len(there),
        **totals,
        "saved_cars": totals["riders"],
        "parking_places": parked,
        "saved_parking_places": _parking_places(outcome, travel) - parked,
        "driving_hours": round(int(run.stops["seconds"].sum()) / 3600, 3),
        "driven_km": driven / 1000,
        "saved_km": saved / 1000,
        **co2_figures(driven / 1000, saved / 1000, settings),
        "shared_costs": int(outcome.trips["pay"].sum()) / 100 if outcome.shares_costs else None,
        "days": [day | {"day": date_of(day["day"]).isoformat()} for day in days],
        "run_seconds": None,
        "version": __version__,
        "options": {name: value for name, value in options.items() if name not in unused},
    }


def _parking_places(outcome: Outcome, trips: pl.DataFrame) -> int:
    """The most of these people who are at each workplace at once, summed over the workplaces."""
    ends = "destination_lat", "destination_lon", "destination_node"
    sites = outcome.signups.frame.select(pl.struct(ends)).to_series().gather(trips["row"])
    leaves = col("way") == HOME
    changes = trips.select(
        site=sites,
        time=pl.when(leaves).then("opens").otherwise("closes"),
        change=pl.when(leaves).then(-1).otherwise(1),
    )
    most = changes.sort("time", "change").group_by("site").agg(col("change").cum_sum().max())
    return int(most["change"].sum())


def describe(figures: Figures) -> str:
    """Aligned lines of a label and its figures."""
    return "\n".join(f"{label:<10}{text}" for label, text in _lines(figures))


def _lines(figures: Figures) -> Iterator[tuple[str, str]]:
    days, invalid = figures["days"], figures["invalid"]
    when = days[0]["day"] + f" to {days[-1]['day']}" * (len(days) > 1)
    unused = f"; {count(invalid, 'row')} could not be used" * bool(invalid)
    yield "People", f"{figures['people']:,}, for {when}{unused}"
    travel = figures["cars"] + figures["riders"]
    over = f" over {len(days)} days" * (len(days) > 1)
    yield "Cars", f"{figures['cars']:,} in place of {travel:,}{over}: {figures['riders']:,} saved"
    if figures["unserved"]:
        yield "Unserved", f"{figures['unserved']:,} of {count(figures['commutes'], 'commute')}"
    places = count(figures["parking_places"], "place")
    yield "Parking", f"{places} needed, {figures['saved_parking_places']:,} saved"
    saved = f"{abs(figures['saved_km']):,.1f} km {'less' if figures['saved_km'] >= 0 else 'more'}"
    yield "Driving", f"{figures['driven_km']:,.1f} km, {saved} than if each drove alone"
    yield "CO2", co2(figures)
    if figures["shared_costs"] is not None:
        yield "Money", f"riders pay their drivers {figures['shared_costs']:,.2f}"
