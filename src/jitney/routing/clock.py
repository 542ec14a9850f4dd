"""When a drive ends. Every time on a route comes from these."""

from jitney._jit import inline, inner
from jitney.roads.metric import UNREACHABLE
from jitney.roads.traffic import arrival, departure
from jitney.routing.records import NEVER, Car, Plan


@inner
def _in_traffic(plan: Plan, time: int, seconds: int, forward: bool) -> int:
    """Out of line, so that runs with no traffic carry none of its code."""
    return (
        arrival(plan.traffic, time, seconds) if forward else departure(plan.traffic, time, seconds)
    )


@inline
def arrives(plan: Plan, leaves: int, seconds: int) -> int:
    """NEVER if no road leads there."""
    if seconds >= UNREACHABLE:
        return NEVER
    return _in_traffic(plan, leaves, seconds, True) if len(plan.traffic.kinds) else leaves + seconds


@inline
def reaches(plan: Plan, car: Car, from_head: bool, place: int, leaves: int, seconds: int) -> int:
    """Like `arrives`, but a car that stays on course keeps any time of arrival that it reported.
    The two halves of a move, each rounded, could add up to more and so break a promise."""
    if from_head and place == car.heading and car.arrives < NEVER:
        return max(car.arrives, leaves)
    return arrives(plan, leaves, seconds)


@inline
def departs(plan: Plan, arrives: int, seconds: int) -> int:
    """The last moment of leaving that arrives in time."""
    return (
        _in_traffic(plan, arrives, seconds, False) if len(plan.traffic.kinds) else arrives - seconds
    )


@inline
def parking(plan: Plan, parked: bool, seconds: int, meters: int) -> int:
    """The time to park after a drive, for a car that was `parked` or not."""
    return 0 if parked and seconds == 0 and meters <= 2 else plan.rules[0].park_time
