"""What OpenStreetMap's tags mean for a car."""

import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

CLASS_SPEEDS = {
    "motorway": 95,
    "motorway_link": 45,
    "trunk": 75,
    "trunk_link": 40,
    "primary": 55,
    "primary_link": 30,
    "secondary": 50,
    "secondary_link": 28,
    "tertiary": 40,
    "tertiary_link": 24,
    "unclassified": 28,
    "residential": 24,
    "road": 24,
    "service": 15,
    "living_street": 10,
}
"""The km/h driven on each kind of road where no limit is tagged."""
SHARE_OF_LIMIT = 0.8
SIGNAL_SECONDS = 2.0

_IF_CARS_ARE_NAMED = {"track": 12, "pedestrian": 6}
_LOCAL_SPEED = 15
_MODES = ("motorcar", "motor_vehicle", "vehicle", "access")
_OPEN = {"yes", "permissive", "designated", "official", "public", "discouraged"}
_LOCAL = {"destination", "customers"}
_UNSAID = {"", "unknown"}
_UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_LIMIT = re.compile(r"(?:[a-z-]+:(?:zone:?)?)?(\d+(?:\.\d+)?) *(km/h|kmh|kph|mph|knots|)")
_NAMED_LIMITS = {
    "none": 140,
    "walk": 7,
    "living_street": 10,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 125,
    "nsl_restricted": 48,
    "nsl_single": 97,
    "nsl_dual": 113,
}
_PASSABLE_BARRIERS = {
    *("no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate"),
    *("toll_booth", "border_control", "cattle_grid", "height_restrictor", "sally_port"),
    *("kerb", "arch", "spikes"),
}


class Driving(NamedTuple):
    """How a way is driven. The speeds are km/h, and 0 where a direction is closed."""

    forward: float
    backward: float
    stoppable: bool


def driving(tags: Tags) -> Driving | None:
    """How cars may use a way, or None if they may not."""
    kind = tags.get("highway", "")
    usual = CLASS_SPEEDS.get(kind)
    if usual is None and any(_words(tags.get(mode, "")) & (_OPEN | _LOCAL) for mode in _MODES[:2]):
        usual = _IF_CARS_ARE_NAMED.get(kind)
    if usual is None or _is_no_road(tags):
        return None
    forward, backward = (
        _speed(tags, direction, usual) if allowed else 0.0
        for direction, allowed in zip(("forward", "backward"), _directions(tags), strict=True)
    )
    return Driving(forward, backward, _is_stoppable(tags)) if forward or backward else None


def blocks(tags: Tags) -> bool:
    """Whether a node is a barrier that cars cannot pass."""
    if "barrier" not in tags:
        return False
    if access := _access(tags):
        return not access & (_OPEN | _LOCAL)
    return tags.get("locked") == "yes" or tags["barrier"] not in _PASSABLE_BARRIERS


def speed_limit(text: str) -> float | None:
    """The km/h of a maxspeed, or None if it names none. Of several limits the lowest counts."""
    limits = []
    for word in _words(text.replace("|", ";")):
        if found := _LIMIT.fullmatch(word):
            in_miles = word.startswith(("gb:", "uk:", "us:")) and not found[2]
            limits.append(float(found[1]) * _UNITS["mph" if in_miles else found[2]])
        else:
            limits.append(_NAMED_LIMITS.get(word.rpartition(":")[2], 0))
    return min((limit for limit in limits if 1 <= limit <= 200), default=None)


def _words(text: str) -> set[str]:
    return {word.strip() for word in text.lower().split(";")} - _UNSAID


def _access(tags: Tags, direction: str | None = None) -> set[str]:
    """The values of the most specific access tag that speaks of cars."""
    for mode in _MODES:
        for key in (f"{mode}:{direction}", mode):
            if key in tags and (words := _words(tags[key])):
                return words
    return set()


def _is_no_road(tags: Tags) -> bool:
    return (
        tags.get("area") == "yes"
        or tags.get("service") == "emergency_access"
        or tags.get("smoothness") == "impassable"
    )


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = (*(f"oneway:{mode}" for mode in _MODES[:3]), "oneway")
    oneway = next((tags[key].lower() for key in keys if key in tags), "")
    if oneway in ("yes", "true", "1"):
        return True, False
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":  # Its direction depends on the hour.
        return False, False
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return True, not implied or oneway in ("no", "false", "0", "alternating")


def _speed(tags: Tags, direction: str, usual: float) -> float:
    access = _access(tags, direction)
    if access and not access & (_OPEN | _LOCAL):
        return 0.0
    keys = (f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "zone:maxspeed")
    limit = next(filter(None, (speed_limit(tags[key]) for key in keys if key in tags)), None)
    speed = usual if limit is None else limit * SHARE_OF_LIMIT
    return min(speed, _LOCAL_SPEED) if access and not access & _OPEN else speed


def _is_stoppable(tags: Tags) -> bool:
    return not (
        tags["highway"].startswith("motorway")
        or tags.get("motorroad") == "yes"
        or tags.get("tunnel") == "yes"
    )
