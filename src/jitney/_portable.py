"""Elementary functions that give the same bits on every processor, for whatever shapes a plan.

NumPy's and the C library's choose their code by the processor, and differ in the last bit. That
is enough to break a tie the other way. These use only operations that IEEE 754 rounds one way,
and are right to a few units of the last place. The `scalar_` ones are for kernels.
"""

import math
from typing import Any

import numpy as np

from jitney._jit import inner, lean_kernel

# Series, from the highest power down.
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COS = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))
_EXP = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_ODD = tuple(1 / (2 * k + 1) for k in range(11, -1, -1))
# Each constant in two parts, the first of which has exact whole multiples.
_QUARTER_TURN = 1.5707963267341256, 6.077100506506192e-11
_LOG_2 = 0.6931471803691238, 1.9082149292705877e-10
_SINE, _COSINE, _EXPONENTIAL, _ARCSINE, _ARCTANGENT = range(5)


def sin(x: Any) -> Any:
    """For angles of up to some thousand turns, like `cos`."""
    return _each(_SINE, x, x)


def cos(x: Any) -> Any:
    return _each(_COSINE, x, x)


def exp(x: Any) -> Any:
    return _each(_EXPONENTIAL, x, x)


def arcsin(x: Any) -> Any:
    return _each(_ARCSINE, x, x)


def arctan2(y: Any, x: Any) -> Any:
    """For two arrays of one shape."""
    return _each(_ARCTANGENT, y, x)


def _each(function: int, a: Any, b: Any) -> Any:
    results = np.array(a, np.float64, order="C")
    others = results if b is a else np.array(b, np.float64, order="C").reshape(results.shape)
    _apply(function, results.reshape(-1), others.reshape(-1))
    return results[()]


@lean_kernel
def _apply(function: int, values: np.ndarray, others: np.ndarray) -> None:
    for k in range(len(values)):
        if function == _EXPONENTIAL:
            values[k] = _exp(values[k])
        elif function == _ARCSINE:
            values[k] = scalar_arcsin(values[k])
        elif function == _ARCTANGENT:
            values[k] = _arctan2(values[k], others[k])
        else:
            values[k] = _turned_sin(values[k], 1 if function == _COSINE else 0)


@inner
def _series(terms: tuple[float, ...], x: float) -> float:
    total = 0.0
    for term in terms:
        total = total * x + term
    return total


@inner
def _turned_sin(x: float, quarter_turns: int) -> float:
    turns = np.rint(x * (2 / math.pi))
    rest = x - turns * _QUARTER_TURN[0] - turns * _QUARTER_TURN[1]
    quadrant, square = turns + quarter_turns, rest * rest
    quadrant -= 4 * np.floor(quadrant / 4)
    if quadrant == 1 or quadrant == 3:
        value = 1 + square * _series(_COS, square)
    else:
        value = rest + rest * square * _series(_SIN, square)
    return -value if quadrant >= 2 else value


@inner
def scalar_sin(x: float) -> float:
    return _turned_sin(x, 0)


@inner
def _exp(x: float) -> float:
    if not -746 < x < 709.78:
        return 0.0 if x < 0 else x * np.inf
    twos = np.rint(x / _LOG_2[0])
    return math.ldexp(_series(_EXP, x - twos * _LOG_2[0] - twos * _LOG_2[1]), int(twos))


@inner
def _arctan2(y: float, x: float) -> float:
    if x == 0 and y == 0:
        return 0.0
    steep = abs(y) > abs(x)
    slope, halvings = abs(x / y) if steep else abs(y / x), 1.0
    while slope > 0.2:
        slope, halvings = slope / (1 + math.sqrt(1 + slope * slope)), 2 * halvings
    angle = halvings * slope * _series(_ODD, -slope * slope)
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@inner
def scalar_arcsin(x: float) -> float:
    return _arctan2(x, np.sqrt((1 - x) * (1 + x)))
