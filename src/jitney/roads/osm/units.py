"""The numbers in OpenStreetMap's tags: speed limits, sizes and durations."""

import re

_SPEED_UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_LIMIT = re.compile(r"(?:[a-z-]+:(?:zone:?)?)?(\d+(?:\.\d+)?) *(km/h|kmh|kph|mph|knots|)")
_ZONES: dict[str, tuple[int, dict[int, str]]] = {
    "none": (140, {}),
    "walk": (7, {}),
    "bicycle_road": (30, {}),
    "nsl_restricted": (48, {}),
    "nsl_single": (97, {}),
    "nsl_dual": (113, {}),
    "living_street": (10, {7: "at de", 15: "nl", 20: "be by ch cz es fr lt lv pl ru sk ua"}),
    "urban": (50, {30: "be-bru", 40: "ar ph", 48: "gb uk", 60: "by kz ru za"}),
    "rural": (
        90,
        {
            70: "be-bru be-vlg se",
            80: "ca-on ch dk fi fr mt nl no ph",
            97: "gb uk",
            100: "at au de nz za",
            110: "ar",
        },
    ),
    "trunk": (100, {90: "es", 110: "cz fr hr hu it si"}),
    "expressway": (100, {110: "cz hr hu si", 120: "pl"}),
    "motorway": (
        130,
        {
            100: "nz ph",
            110: "by no ru se",
            113: "gb uk",
            120: "be ch es fi ie pt za",
            140: "bg de pl",
        },
    ),
}
"""The km/h that a zone's name stands for, and the countries and regions where it is another."""

_SIZE = re.compile(r"(\d+(?:[.,]\d+)?) *(m|cm|ft|t|st|kg|lbs|'|) *(?:(\d+(?:\.\d+)?) *(?:\"|in))?")
_SIZE_UNITS = {"cm": 0.01, "ft": 0.3048, "'": 0.3048, "kg": 0.001, "lbs": 0.0004536, "st": 0.9072}
_CLOCK = re.compile(r"()(?:(\d+):)?(\d+(?:\.\d+)?)(?::(\d+))?")
_PERIOD = re.compile(r"p(?:(\d+)d)?t?(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?")


def split_values(text: str) -> set[str]:
    """The values that a tag lists."""
    return {word.strip() for word in text.lower().split(";")} - {"", "unknown"}


def speed_limit(text: str) -> float | None:
    """The km/h of a maxspeed, or None if it names none. Of several limits the lowest counts."""
    limits = []
    for word in split_values(text.replace("|", ";")):
        if found := _LIMIT.fullmatch(word):
            in_miles = word.startswith(("gb:", "uk:", "us:")) and not found[2]
            limits.append(float(found[1]) * _SPEED_UNITS["mph" if in_miles else found[2]])
        else:
            limits.append(_zone_limit(word.partition(":")[0], word.rpartition(":")[2]))
    return min((limit for limit in limits if 1 <= limit <= 200), default=None)


def _zone_limit(region: str, zone: str) -> float:
    usual, others = _ZONES.get(zone, (0, {}))
    for name in region, region.partition("-")[0]:
        for limit, regions in others.items():
            if name in regions.split():
                return limit
    return usual


def size(text: str) -> float | None:
    """The meters of a length, or the tonnes of a weight, or None if the text is neither."""
    if not (found := _SIZE.fullmatch(text.strip().lower())):
        return None
    whole = float(found[1].replace(",", ".")) * _SIZE_UNITS.get(found[2], 1)
    return whole + float(found[3] or 0) * 0.0254 or None


def duration(text: str) -> float | None:
    """The seconds of mm, hh:mm, hh:mm:ss or an ISO 8601 period, or None."""
    text = re.sub(r" *min(utes|s)?$", "", text.strip().lower())
    if not (found := _CLOCK.fullmatch(text) or _PERIOD.fullmatch(text)):
        return None
    parts = zip(found.groups(), (86400, 3600, 60, 1), strict=True)
    return sum(float(count or 0) * unit for count, unit in parts) or None
