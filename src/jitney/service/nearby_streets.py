"""The part of the console's map that a rider's phone is sent."""

import functools
import gzip
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_MOST = 3000


def nearby_streets(streets: bytes, places: Sequence[tuple[float, float]]) -> bytes:
    """Those of `overview.street_lines` that start nearest to any of the places, as JSON."""
    lines, starts = _unpacked(streets)
    squeeze = np.array([1, np.cos(np.radians(places[0][0]))])
    gaps = np.min([(((starts - place) * squeeze) ** 2).sum(axis=1) for place in places], axis=0)
    nearest = np.argpartition(gaps, _MOST)[:_MOST] if len(lines) > _MOST else range(len(lines))
    return b"[" + b",".join(b"[%s]" % lines[k] for k in nearest) + b"]"


@functools.lru_cache(maxsize=1)
def _unpacked(streets: bytes) -> tuple[list[bytes], NDArray[np.float64]]:
    """The lines stay text: parsing them in one call would hold up every other request."""
    inner = gzip.decompress(streets)[2:-2]
    lines = inner.split(b"],[") if inner else []
    starts = np.empty((len(lines), 2))
    for k, line in enumerate(lines):
        starts[k] = [float(degrees) for degrees in line.split(b",", 2)[:2]]
    return lines, starts
