"""What OpenStreetMap's tags mean for a car."""

from collections.abc import Mapping
from typing import NamedTuple

from jitney.roads.osm.units import duration, size, speed_limit, split_values

Tags = Mapping[str, str]

PUBLIC, LOCAL, PRIVATE = range(3)
"""Who may drive a road: all; those who have business there; those whom its owner allows."""

CLASS_SPEEDS = {
    "motorway": 92,
    "motorway_link": 45,
    "trunk": 82,
    "trunk_link": 40,
    "primary": 62,
    "primary_link": 30,
    "secondary": 54,
    "secondary_link": 26,
    "tertiary": 40,
    "tertiary_link": 22,
    "unclassified": 26,
    "residential": 24,
    "road": 24,
    "service": 15,
    "living_street": 10,
}
"""The km/h driven on each kind of road where no limit is tagged."""
SHARE_OF_LIMIT = 0.8
MODES = ("motorcar", "motor_vehicle", "vehicle", "access")

_IF_CARS_ARE_NAMED = {"track": 12, "pedestrian": 6}
_CROSSING_SPEEDS = {"ferry": (5, 80), "shuttle_train": (10, 140)}
"""The km/h where no duration is tagged, which allows for the wait, and the most that one gives."""
_CAPS = {
    "surface": {
        80: "compacted fine_gravel",
        60: "paving_stones bricks metal",
        40: "unpaved gravel pebblestone dirt ground grass grass_paver sett wood",
        30: "cobblestone unhewn_cobblestone clay snow",
        20: "earth sand rock rocky stone ice",
        10: "mud",
    },
    "tracktype": {60: "grade1", 40: "grade2", 30: "grade3", 25: "grade4", 20: "grade5"},
    "smoothness": {
        80: "intermediate",
        40: "bad",
        20: "very_bad",
        10: "horrible",
        5: "very_horrible",
    },
}
_CAP_OF = {
    key: {value: cap for cap, values in caps.items() for value in values.split()}
    for key, caps in _CAPS.items()
}
_CAR = {"maxheight": 2.0, "maxwidth": 1.9, "maxlength": 4.8, "maxweight": 2.0}
_CAR |= {"maxheight:physical": 2.0, "maxwidth:physical": 1.9}
_ACCESS = (
    dict.fromkeys(("yes", "permissive", "designated", "official", "public", "discouraged"), PUBLIC)
    | dict.fromkeys(("destination", "customers", "hov"), LOCAL)
    | dict.fromkeys(("private", "residents", "permit", "delivery"), PRIVATE)
)
_CLOSED = PRIVATE + 1
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
_PASSABLE_BARRIERS = _GATES | {
    *("no", "entrance", "bump_gate", "toll_booth", "border_control", "cattle_grid"),
    *("height_restrictor", "sally_port", "kerb", "arch", "spikes"),
}
_GATE_SECONDS = 60.0
_SIGN_SECONDS = {"traffic_signals": 2.0, "stop": 2.0, "give_way": 1.0}


class Driving(NamedTuple):
    """How a way is driven. The speeds are km/h, and 0 where a direction is closed."""

    forward: float
    backward: float
    stoppable: bool
    forward_access: int = PUBLIC
    backward_access: int = PUBLIC
    ferry: bool = False


class Obstacle(NamedTuple):
    """What passing a node takes: seconds along its way and against it, and the right to."""

    forward: float
    backward: float
    access: int = PUBLIC


def driving(tags: Tags) -> Driving | None:
    """How cars may use a road, or None if they may not."""
    kind = tags.get("highway", "")
    usual = CLASS_SPEEDS.get(kind)
    if usual is None and any(_right(tags.get(mode, "")) < PRIVATE for mode in MODES[:2]):
        usual = _IF_CARS_ARE_NAMED.get(kind)
    if usual is None or _is_no_road(tags):
        return None
    speeds = _speed(tags, "forward", usual), _speed(tags, "backward", usual)
    return _driven(tags, speeds, _is_stoppable(tags))


def is_crossing(tags: Tags) -> bool:
    """Whether a way is a ferry's or a shuttle train's."""
    return tags.get("route") in _CROSSING_SPEEDS


def crossing(tags: Tags, meters: float) -> Driving | None:
    """How cars are carried on a ferry or a shuttle train, or None if they are not."""
    named = any(mode in tags for mode in MODES[:3]) or tags.get("ferry") in CLASS_SPEEDS
    for_others = "foot" in tags or "bicycle" in tags or "ferry" in tags
    if (for_others and not named) or _is_too_small(tags):
        return None
    usual, most = _CROSSING_SPEEDS[tags["route"]]
    seconds = duration(tags.get("duration", ""))
    speed = min(meters * 3.6 / seconds, most) if seconds and meters else usual
    driven = _driven(tags, (speed, speed), False)
    return driven and driven._replace(ferry=True)


def blocks(tags: Tags) -> bool:
    """Whether cars cannot pass a node."""
    barrier, access = tags.get("barrier"), _access(tags)
    if barrier is None:
        return access == _CLOSED and "highway" not in tags
    if _is_too_small(tags) or access is not None:
        return _is_too_small(tags) or access == _CLOSED
    if barrier == "kerb":
        return tags.get("kerb") == "raised" and tags.get("highway") != "crossing"
    passable = barrier in _PASSABLE_BARRIERS or tags.get("bollard") == "rising"
    return tags.get("locked") == "yes" or not passable


def obstacle(tags: Tags) -> Obstacle | None:
    """What it takes to pass a node that does not block cars, if anything."""
    if "barrier" in tags:
        access = _access(tags)
        seconds = _GATE_SECONDS * (tags["barrier"] in _GATES and access is None)
        return Obstacle(seconds, seconds, access or PUBLIC) if seconds or access else None
    if not (seconds := _SIGN_SECONDS.get(tags.get("highway", ""), 0.0)):
        return None
    faces = tags.get("traffic_signals:direction", tags.get("direction"))
    return Obstacle(seconds * (faces != "backward"), seconds * (faces != "forward"))


def _driven(tags: Tags, speeds: tuple[float, float], stoppable: bool) -> Driving | None:
    # A car may be on its way to a pickup with only its driver.
    least = LOCAL if tags.get("hov") == "designated" else PUBLIC
    rights = [
        max(_access(tags, direction) or PUBLIC, least) for direction in ("forward", "backward")
    ]
    forward, backward = (
        speed if allowed and right != _CLOSED else 0.0
        for speed, allowed, right in zip(speeds, _directions(tags), rights, strict=True)
    )
    return (
        Driving(forward, backward, stoppable, rights[0], rights[1]) if forward or backward else None
    )


def _right(text: str) -> int:
    return min((_ACCESS.get(word, _CLOSED) for word in split_values(text)), default=_CLOSED)


def _access(tags: Tags, direction: str | None = None) -> int | None:
    """What the most specific access tag that speaks of cars allows."""
    for mode in MODES:
        for key in (f"{mode}:{direction}", mode):
            if key in tags and split_values(tags[key]):
                return _right(tags[key])
    return None


def _is_too_small(tags: Tags) -> bool:
    return any((size(tags[key]) or car) < car for key, car in _CAR.items() if key in tags)


def _is_no_road(tags: Tags) -> bool:
    return (
        tags.get("area") == "yes"
        or tags.get("service") == "emergency_access"
        or tags.get("smoothness") == "impassable"
        or tags.get("construction", "no") not in ("no", "minor", "widening")
        or _is_too_small(tags)
    )


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = (*(f"oneway:{mode}" for mode in MODES[:3]), "oneway")
    oneway = next((tags[key].lower() for key in keys if key in tags), "")
    if oneway in ("yes", "true", "1"):
        return True, False
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":  # Its direction depends on the hour.
        return False, False
    implied = tags.get("highway") == "motorway" or tags.get("junction") in (
        "roundabout",
        "circular",
    )
    return True, not implied or oneway in ("no", "false", "0", "alternating")


def _speed(tags: Tags, direction: str, usual: float) -> float:
    keys = (f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "zone:maxspeed")
    limit = next(filter(None, (speed_limit(tags[key]) for key in keys if key in tags)), None)
    speed = usual if limit is None else limit * SHARE_OF_LIMIT
    return min(
        [speed, *(caps.get(tags[key], speed) for key, caps in _CAP_OF.items() if key in tags)]
    )


def _is_stoppable(tags: Tags) -> bool:
    return not (
        tags["highway"].startswith("motorway")
        or "yes" in (tags.get("motorroad"), tags.get("expressway"))
        or (tags["highway"].startswith("trunk") and tags.get("foot") == "no")
        or tags.get("tunnel", "no") not in ("no", "building_passage")
        or tags.get("bridge", "no") != "no"
    )
