"""Says where points are, by the map's nearest house or street."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from jitney.roads.addresses.geometry import Point, in_space
from jitney.roads.addresses.layout import HOUSE, STREET, unpacked
from jitney.roads.metric import EARTH_RADIUS_M
from jitney.roads.sphere import to_points
from jitney.roads.store import Arrays

_NEAR_M = 65
"""A little over half the gap between a street's spots."""


def names_near(index: Arrays, points: Sequence[Point]) -> list[str | None]:
    """Such as "near Mill Lane 12", or None where the map names nothing."""
    spots = np.flatnonzero(np.isin(index["kind"], (STREET, HOUSE)) & ~index["repeated"])
    tree = KDTree(to_points(index["lat"][spots], index["lon"][spots]) * EARTH_RADIUS_M)
    nearest = tree.query(in_space(points), distance_upper_bound=_NEAR_M)[1]
    labels = unpacked(index["group_label"])

    def name(spot: int) -> str:
        street = labels[int(np.searchsorted(index["group_start"], spot, "right")) - 1]
        return f"near {street}" + f" {index['number'][spot]}" * int(index["kind"][spot] == HOUSE)

    return [name(spots[n]) if n < len(spots) else None for n in np.asarray(nearest).tolist()]
