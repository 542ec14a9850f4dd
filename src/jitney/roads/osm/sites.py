"""What a place's key says about it.

The sites are a map's segments and then its junctions. A key is ``site << 32 | step``, where a
step is about a meter along a segment, and 0 at a junction.
"""

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.roads.hierarchy.weights import METER_BITS, OFFSETS, PLACE_WORDS, SITE
from jitney.roads.osm.segments import Shapes
from jitney.roads.store import Arrays

TICKS = 100
TICK_BITS = 26
"""Enough for a week."""
STEP_MASK = 0xFFFFFFFF


class Sites:
    """The segments and junctions of a prepared map."""

    def __init__(self, arrays: Arrays) -> None:
        self.shapes = Shapes._make(arrays[name] for name in Shapes._fields)
        self.steps = arrays["steps"]
        self._ticks, self._junction_links = arrays["ticks"], arrays["junction_links"]

    def on_segment(self, keys: Ints) -> np.ndarray:
        return keys >> 32 < len(self.steps)

    def positions(self, keys: Ints) -> Floats:
        """Where along the `shapes` each place is."""
        inside = self.on_segment(keys)
        link = self._junction_links[np.maximum((keys >> 32) - len(self.steps), 0)]
        segment = np.where(inside, keys >> 32, link >> 1)
        share = np.where(inside, (keys & STEP_MASK) / self.steps[segment], link & 1)
        return self.shapes.position(segment, share)

    def coordinates(self, keys: Ints) -> tuple[Floats, Floats]:
        return self.shapes.coordinates(self.positions(keys))

    def records(self, keys: Ints) -> Ints:
        """Each place as the hierarchy knows it."""
        records = np.zeros((len(keys), PLACE_WORDS), np.int64)
        records[:, SITE] = keys >> 32
        inside = self.on_segment(keys)
        segment, step = keys[inside] >> 32, keys[inside] & STEP_MASK
        for direction, driven in enumerate((step, self.steps[segment] - step)):
            ticks = self._ticks[2 * segment + direction]
            weight = (ticks * driven // self.steps[segment] << METER_BITS) + driven
            records[inside, OFFSETS + direction] = np.where(ticks < 0, -1, weight)
        return records
