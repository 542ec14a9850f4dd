"""Jitney decides who rides with whom, when, and at what price.

The names in ``__all__`` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jitney._errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from jitney.api.carpool import CarpoolResult, carpool
    from jitney.api.dispatcher import Dispatcher
    from jitney.api.result import Result
    from jitney.api.running import match, replay
    from jitney.api.travel_times import travel_times
    from jitney.assignment.result import Assignment
    from jitney.assignment.solve import assign
    from jitney.dispatch.rounds import Round
    from jitney.dispatch.views import DriverView, RiderView
    from jitney.model.events import Event, EventKind
    from jitney.model.people import Driver, Rider
    from jitney.model.tariff import Tariff

__version__ = "0.1.0"

# Loaded on first use, so that `jitney --help` does not wait for NumPy and Numba.
_HOMES = {
    "Assignment": "jitney.assignment.result",
    "CarpoolResult": "jitney.api.carpool",
    "Dispatcher": "jitney.api.dispatcher",
    "Driver": "jitney.model.people",
    "DriverView": "jitney.dispatch.views",
    "Event": "jitney.model.events",
    "EventKind": "jitney.model.events",
    "Result": "jitney.api.result",
    "Rider": "jitney.model.people",
    "RiderView": "jitney.dispatch.views",
    "Round": "jitney.dispatch.rounds",
    "Tariff": "jitney.model.tariff",
    "assign": "jitney.assignment.solve",
    "carpool": "jitney.api.carpool",
    "match": "jitney.api.running",
    "replay": "jitney.api.running",
    "travel_times": "jitney.api.travel_times",
}

__all__ = [
    "Assignment",
    "CarpoolResult",
    "Dispatcher",
    "Driver",
    "DriverView",
    "Event",
    "EventKind",
    "InfeasibleError",
    "InputError",
    "Result",
    "Rider",
    "RiderView",
    "Round",
    "Tariff",
    "assign",
    "carpool",
    "match",
    "replay",
    "travel_times",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jitney' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
