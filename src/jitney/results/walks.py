"""How far each rider walks, by where their stops are and what the roads say."""

import numpy as np
import polars as pl
from polars import col

from jitney.files.calibration import map_behind
from jitney.results.inputs import Inputs
from jitney.results.places import places_of
from jitney.roads.metric import UNREACHABLE
from jitney.roads.walking import walk_seconds
from jitney.routing.typed import Bools

ENDS = {"pickup": "origin", "dropoff": "destination"}
_OVER_THE_LIMIT = 600
"""By so many seconds a walk may be too long, and still be measured."""


def has_walks(riders: pl.DataFrame) -> bool:
    """Whether any of the riders of a History may walk."""
    return bool((riders["walk_limit"] > 0).any())


def with_walks(
    inputs: Inputs, riders: pl.DataFrame, stops: pl.DataFrame, arrived: pl.Series | None = None
) -> pl.DataFrame:
    """Measure the `pickup_walk` and `dropoff_walk` of those who may walk and have that stop, if
    the ride has `arrived`. It is null where there is no way on foot.

    It adds each end's `_point_lat`, `_point_lon` and `_point_name`, and whether it is `_at_stop`,
    one of the user's.
    """
    if not has_walks(riders):
        return riders
    walkers = riders.filter(col("walk_limit") > 0)
    longest = int(walkers["walk_limit"].to_numpy().max()) + _OVER_THE_LIMIT
    for action, end in ENDS.items():
        made = stops.filter(action=action).sort("leg", maintain_order=True)
        made = made.unique("rider", keep="first" if action == "pickup" else "last")
        if action == "dropoff" and arrived is not None:
            made = made.filter(col("rider").is_in(arrived.implode()))
        made = walkers.select("rider", col(f"^{end}(_lat|_lon)?$")).join(
            made.select("rider", "lat", "lon", "place"), on="rider", maintain_order="left"
        )
        doors, places = places_of(inputs.roads, made, end).to_numpy(), made["place"].to_numpy()
        seconds = walk_seconds(inputs.roads, doors, places, inputs.settings.walk_speed, longest)
        facts = _named(inputs, _at_given_stops(inputs, made), seconds > 0).select(
            "rider",
            pl.Series(f"{action}_walk", seconds).replace(UNREACHABLE, None),
            col("lat", "lon", "name").name.prefix(f"{action}_point_"),
            col("at_stop").name.prefix(f"{action}_"),
        )
        riders = riders.drop(f"{action}_walk").join(facts, "rider", "left", maintain_order="left")
        unmeasured = col(f"{action}_at_stop").is_null()
        walk = pl.when(unmeasured).then(0).otherwise(f"{action}_walk")
        riders = riders.with_columns(walk.alias(f"{action}_walk"))
    return riders


def _at_given_stops(inputs: Inputs, made: pl.DataFrame) -> pl.DataFrame:
    """Add `at_stop`, and that stop's `name`. It is told by its coordinates, or else its place."""
    if (given := inputs.roads.given_stops) is None:
        return made.with_columns(at_stop=False, name=pl.lit(None, pl.String))
    rows = given.find(made["lat"].to_numpy(), made["lon"].to_numpy(), made["place"].to_numpy())
    names = pl.Series([*given.names, None], dtype=pl.String)
    return made.with_columns(at_stop=rows >= 0, name=names.gather(np.where(rows < 0, -1, rows)))


def _named(inputs: Inputs, made: pl.DataFrame, walked: Bools) -> pl.DataFrame:
    """Name the points of walks by the map's addresses, if the run has had to read those anyway."""
    unnamed = np.flatnonzero(walked & made["name"].is_null().to_numpy())
    has_addresses = any(inputs.riders[f"{end}_found"].count() for end in ENDS.values())
    if not (len(unnamed) and has_addresses and (path := map_behind(inputs.settings))):
        return made
    from jitney.roads.addresses.index import open_index
    from jitney.roads.addresses.nearby import names_near

    names = names_near(open_index(path), made[unnamed].select("lat", "lon").rows())
    return made.with_columns(made["name"].scatter(unnamed, pl.Series(names, dtype=pl.String)))
