"""Where and when a service runs."""

from dataclasses import dataclass, field
from datetime import UTC, date, tzinfo
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

DAY = 86_400


class Hours(NamedTuple):
    """A span that starts on a weekday (Monday is 0), in seconds on the clock from its midnight.
    It may end on the next day, and both its ends count."""

    weekday: int
    start: int
    end: int


ALWAYS = tuple(Hours(weekday, 0, DAY) for weekday in range(7))


@dataclass(frozen=True, kw_only=True)
class Zone:
    """One feature of the GeoJSON."""

    name: str
    shape: Any
    """Shapely's MultiPolygon, with x for the longitude."""
    hours: tuple[Hours, ...] = ALWAYS
    hours_text: str = ""
    closed: frozenset[date] = frozenset()
    """No span starts on these dates."""

    @property
    def always_open(self) -> bool:
        return self.hours == ALWAYS and not self.closed


@dataclass(frozen=True, kw_only=True)
class ServiceArea:
    """Both ends of a ride must lie in zones that are open at its pickup."""

    zones: tuple[Zone, ...]
    clock: tzinfo = UTC
    about: dict[str, Any] = field(default_factory=dict)
    """The GeoJSON's other members, such as its `name`."""

    def zones_at(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
        """For each point and zone, whether it lies inside or on the edge."""
        import shapely

        return np.column_stack([shapely.intersects_xy(zone.shape, lon, lat) for zone in self.zones])
