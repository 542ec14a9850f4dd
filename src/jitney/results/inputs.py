"""What a run starts from."""

from dataclasses import dataclass
from datetime import tzinfo

import polars as pl

from jitney.model.settings import Settings
from jitney.roads.base import Floats, Roads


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
    notes: tuple[str, ...] = ()
    partial: bool = False
    """Whether some who took part have been forgotten."""


def usable(people: pl.DataFrame) -> pl.DataFrame:
    """The rows that go to the engine."""
    return people.filter(pl.col("problem").is_null())


def opening(riders: pl.DataFrame) -> int | None:
    """When the first request comes, which is when drivers with no times of their own start."""
    return riders.select(pl.min_horizontal("requested", "earliest").min()).item()
