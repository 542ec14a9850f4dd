"""The encoded polyline format, which keeps URLs and answers short."""

import numpy as np

from jitney.roads.base import Ints

_SHIFTS = np.arange(0, 35, 5)


def encode(pairs: Ints) -> str:
    """The text for rows of two whole numbers."""
    steps = np.diff(pairs, axis=0, prepend=0).ravel()
    rest = (steps << 1 ^ steps >> 63)[:, None] >> _SHIFTS
    letters = 63 + (rest & 31) + 32 * (rest >= 32)
    return letters[(rest > 0) | (_SHIFTS == 0)].astype(np.uint8).tobytes().decode()


def decode(text: str) -> Ints:
    """The rows of two whole numbers in a text."""
    letters = np.frombuffer(str.encode(text), np.uint8).astype(np.int64) - 63
    last = letters < 32
    starts = np.append(0, np.flatnonzero(last)[:-1] + 1)
    shifts = 5 * (np.arange(len(letters)) - starts[np.cumsum(last) - last])
    steps = np.add.reduceat((letters & 31) << shifts, starts)
    return np.cumsum((steps >> 1 ^ -(steps & 1)).reshape(-1, 2), axis=0)
