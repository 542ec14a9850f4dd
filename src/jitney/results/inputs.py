"""What a run starts from."""

from dataclasses import dataclass
from datetime import tzinfo

import polars as pl

from jitney.model.service_area import ServiceArea
from jitney.model.settings import Settings
from jitney.results.own_columns import NO_COLUMNS, OwnColumns
from jitney.roads.base import Floats, Roads
from jitney.roads.traffic import NO_TRAFFIC, Traffic

_PLACES = dict.fromkeys(("origin", "destination"), pl.lit(None, pl.Int64))
_TRIP = _PLACES | {"free_seconds": pl.col("direct_seconds")}
_OPTIONAL = {"riders": _TRIP | {"part_of": pl.lit(None, pl.String)}, "drivers": _TRIP}
"""What stands in for a column that a frame lacks."""


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The frames are vetted, and still have their invalid rows."""

    settings: Settings
    live: bool
    roads: Roads
    riders: pl.DataFrame
    drivers: pl.DataFrame
    hubs: tuple[Floats, Floats] | None = None
    zone: tzinfo | None = None
    area: ServiceArea | None = None
    traffic: Traffic = NO_TRAFFIC
    spread: float = 0.0
    notes: tuple[str, ...] = ()
    rider_columns: OwnColumns = NO_COLUMNS
    driver_columns: OwnColumns = NO_COLUMNS
    partial: bool = False
    """Whether some who took part have been forgotten."""

    def __post_init__(self) -> None:
        for name, optional in _OPTIONAL.items():
            people = getattr(self, name)
            absent = {column: value for column, value in optional.items() if column not in people}
            object.__setattr__(self, name, people.with_columns(**absent))

    @property
    def noisy(self) -> bool:
        """Whether drives take random times, so that limits may be passed."""
        return self.live and self.settings.noise and self.spread > 0


def usable(people: pl.DataFrame) -> pl.DataFrame:
    """The rows that go to the engine."""
    return people.filter(pl.col("problem").is_null())


def opening(riders: pl.DataFrame) -> int | None:
    """When the first request comes, which is when drivers with no times of their own start."""
    return riders.select(pl.min_horizontal("requested", "earliest").min()).item()
