"""Walks on a map. They keep to roads where a car could stop, so they take no motorway, ferry,
bridge or tunnel, and they avoid fast roads too."""

import numpy as np

from jitney.roads.base import MOTORWAY_KMH, Floats, Ints
from jitney.roads.footpaths import Anchors, Footpaths
from jitney.roads.osm.sites import STEP_MASK, TICKS
from jitney.roads.osm.snapping import STOP
from jitney.roads.store import Arrays


class MapOnFoot:
    """It knows places by their keys."""

    def __init__(self, arrays: Arrays) -> None:
        self._steps, self._ends = arrays["steps"], arrays["tails"].reshape(-1, 2)
        ticks = arrays["ticks"].reshape(-1, 2)
        quickest = np.where(ticks < 0, ticks[:, ::-1], ticks).min(axis=1)
        slow = (self._steps - 1) * 3.6 * TICKS <= quickest * MOTORWAY_KMH
        self._open = (arrays["roles"] == STOP) & slow
        junctions, (tails, heads) = len(arrays["junction_links"]), self._ends[self._open].T
        self._paths = Footpaths(junctions, tails, heads, self._steps[self._open].astype(float))
        self._sites = np.append(self._open, np.isin(np.arange(junctions), self._ends[self._open]))

    def reaches(self, keys: Ints) -> np.ndarray:
        """Which places lie on a road that can be walked."""
        return self._sites[keys >> 32]

    def meters(self, starts: Ints, goals: Ints, most: float) -> Floats:
        return self._paths.meters(self._anchors(starts), self._anchors(goals), most)

    def _anchors(self, keys: Ints) -> Anchors:
        sites, steps = keys >> 32, keys & STEP_MASK
        anchors = Anchors.at_nodes(sites - len(self._steps))
        inside = sites < len(self._steps)
        segments, steps = sites[inside], steps[inside]
        anchors.ends[inside], anchors.street[inside] = self._ends[segments], segments
        anchors.meters[inside] = np.column_stack((steps, self._steps[segments] - steps))
        anchors.meters[~self.reaches(keys)] = np.inf
        return anchors
