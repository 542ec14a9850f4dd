"""An example sign-up workbook, for the town of `jitney demo`."""

from datetime import time
from pathlib import Path

import numpy as np
import polars as pl

from jitney.report.workbook import write_sheets
from jitney.simulation.town import make_town

_PEOPLE = 40
_HOURS = ((time(8, 30), time(17)), (time(9), time(17, 30)))
_DAYS = {"Mon-Fri": 0.75, "Mon-Thu": 0.15, "Mon, Wed, Fri": 0.1}
_ROLES = {"either": 0.7, "ride": 0.2, "drive": 0.1}
_HELP = {
    "name": "Who it is. Each name must differ; someone with two sets of hours may have two rows.",
    "email": "Optional, as is a column called phone. Those who share a car are told each other's.",
    "home": "Coordinates, as here, or an address if the run has a map: --roads region.osm.pbf.",
    "work": "Likewise. Leave the column out and pass --work if everyone works in one place.",
    "arrive_by": "When work starts. They arrive up to 15 minutes before.",
    "leave_at": "When work ends. They leave up to 15 minutes after.",
    "role": "drive: always takes their car. ride: has no car. either: takes turns.",
    "seats": "How many others their car takes.",
    "max_detour": "How much longer than the direct way their trip may take, such as 10 min.",
    "days": "Such as Mon-Fri, or Mon, Wed, Fri.",
}


def write_example(path: Path) -> None:
    """The sheets People, to fill in, and Help."""
    random, town = np.random.default_rng(3), make_town().riders
    homes = town.filter(circle="hospital").head(_PEOPLE)
    hours = [_HOURS[k] for k in random.integers(len(_HOURS), size=len(homes))]
    roles, days = (random.choice([*of], len(homes), p=[*of.values()]) for of in (_ROLES, _DAYS))
    number = pl.int_range(1, pl.len() + 1)

    def point(end: str) -> pl.Expr:
        return pl.format("{}, {}", *(pl.col(f"{end}_{axis}").round(5) for axis in ("lat", "lon")))

    people = homes.select(
        name=pl.format("Person {}", number),
        email=pl.format("person{}@example.com", number),
        home=point("origin"),
        work=point("destination").first(),
        arrive_by=pl.Series([f"{starts:%H:%M}" for starts, _ in hours]),
        leave_at=pl.Series([f"{ends:%H:%M}" for _, ends in hours]),
        role=roles,
        seats=pl.when(roles != "ride").then(pl.Series(random.integers(2, 5, len(homes)))),
        max_detour=pl.lit("10 min"),
        days=days,
    )
    meanings = pl.DataFrame({"column": list(_HELP), "meaning": list(_HELP.values())})
    write_sheets({"People": people, "Help": meanings}, path)
