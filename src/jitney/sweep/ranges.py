"""The values that a study gives an option: a list, or a table of `from`, `to` and `step`."""

import math
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from jitney._errors import InputError
from jitney.model.settings import duration

MOST_RUNS = 10_000


def is_range(value: Any) -> bool:
    return isinstance(value, list | tuple | range | Mapping)


def values_of(name: str, given: Any, *, of_time: bool) -> list[Any]:
    """The values, as yet unchecked. Both ends of a range count."""
    values = _stepped(name, given, of_time) if isinstance(given, Mapping) else given
    if not values:
        raise InputError(f"{name} is an empty list; give at least one value")
    return list(values)


def _stepped(name: str, given: Mapping[str, Any], of_time: bool) -> list[float]:
    remedy = "give a range such as { from = 100, to = 500, step = 50 }"
    if not {"from", "to"} <= given.keys() <= {"from", "to", "step"}:
        raise InputError(f"{name} is a table of {', '.join(given) or 'nothing'}; {remedy}")
    first, last, step = (
        _exact(f"{name}.{key}", given.get(key, 1), of_time) for key in ("from", "to", "step")
    )
    if step <= 0 or last < first:
        raise InputError(f"{name} goes from {first} to {last} in steps of {step}; {remedy}")
    count = math.floor((last - first) / step) + 1
    if count > MOST_RUNS:
        raise InputError(f"{name} has over {MOST_RUNS:,} values; take a larger step")
    values = (first + k * step for k in range(count))
    return [int(value) if value == int(value) else float(value) for value in values]


def _exact(name: str, value: Any, of_time: bool) -> Decimal:
    """In decimal, so that steps of 0.1 reach 0.3."""
    try:
        number = Decimal(duration(value) if of_time else str(value))
    except InvalidOperation:
        number = Decimal("nan")
    except ValueError as remedy:
        raise InputError(f"{name} is {value!r}; {remedy}") from None
    if not math.isfinite(number):
        raise InputError(f"{name} is {value!r}; give a number")
    return number
