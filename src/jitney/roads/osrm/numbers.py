"""Reads a server's JSON. The many numbers of its tables go straight into arrays."""

import json
from typing import Any

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads.base import Floats

_ZERO, _NINE, _POINT, _COMMA, _OPEN, _CLOSE, _N = b"09.,[]n"
_MOST_DIGITS = 15


def read_json(text: bytes) -> Any:
    """Like `json.loads`, but plainly written `durations` and `distances` are flat arrays."""
    tables = {}
    for name in "durations", "distances":
        if (key := text.find(b'"%b":[[' % name.encode())) >= 0:
            start, end = text.find(b"[", key), text.find(b"]]", key) + 2
            table = np.frombuffer(bytearray(text[start:end]), np.uint8)
            numbers = np.empty(text.count(b",", start, end) + 1)
            if _parse(table, numbers):
                tables[name], text = numbers, text[:start] + b"0" + text[end:]
    return json.loads(text) | tables


@lean_kernel
def _parse(text: np.ndarray, numbers: Floats) -> bool:
    """Fill in the numbers, with NaN for null. False if any is written in some other way."""
    count = whole = digits = skip = 0
    scale, fraction = 1.0, False
    for at in range(len(text) + 1):
        letter = int(text[at]) if at < len(text) else _COMMA
        if skip:
            skip -= 1
        elif _ZERO <= letter <= _NINE and digits < _MOST_DIGITS:
            whole, digits = 10 * whole + letter - _ZERO, digits + 1
            scale *= 10.0 if fraction else 1.0
        elif letter == _POINT and not fraction:
            fraction = True
        elif letter == _N and not digits:
            skip, digits, scale = 3, 1, np.nan
        elif letter == _COMMA and digits:
            numbers[count] = whole / scale
            count, whole, digits, scale, fraction = count + 1, 0, 0, 1.0, False
        elif letter != _OPEN and letter != _CLOSE:
            return False
    return count == len(numbers)
