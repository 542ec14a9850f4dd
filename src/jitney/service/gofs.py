"""A service area as the files of the General On-Demand Feed Specification, version 1.0."""

import re
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from itertools import product
from typing import Any
from urllib.parse import urlsplit

from jitney._errors import InputError
from jitney.files.traffic import DAY_NAMES
from jitney.model.service_area import ALWAYS, DAY, ServiceArea, Zone
from jitney.model.settings import Settings
from jitney.service.options import MAX_DAYS_AHEAD

FILES = (
    *("gofs", "system_information", "service_brands", "vehicle_types", "zones"),
    *("operating_rules", "calendars", "booking_rules"),
)
TTL = 3600

_URL = r"https?://[A-Za-z0-9\[][-\w.~:/?#\[\]@!$&'()*+,;=%]*"
_MEMBERS = {
    "name": (r"(?s).*\S.*", "the name that riders know"),
    "language": (r"[a-z]{2,3}(-[A-Z]{2})?", "a code such as de or en-US"),
    "phone_number": (r"\+[0-9]{5,15}", "a number with its country code, such as +15555550100"),
    "email": (r"[^@\s]+@[^@\s]+", "an email address"),
    "url": (_URL, "an address that starts with https://"),
    "booking_url": (_URL, "an address that starts with https://"),
}
_Calendar = tuple[tuple[int, ...], frozenset[date]]
"""Weekdays, and the dates that are left out."""


class Gofs:
    """It tells only what the service area's file says."""

    def __init__(self, url: str, area: ServiceArea | None, settings: Settings) -> None:
        if area is None or not settings.timezone:
            raise InputError("--gofs needs --service-area and --timezone; give both")
        if not re.fullmatch(_URL, url, re.ASCII) or re.search("[?#@]", url) or not _has_host(url):
            raise InputError(
                "--gofs needs the address at which others reach this service, with no query or "
                "password, such as https://rides.example.org"
            )
        self._url, self._clock = url.rstrip("/"), area.clock
        self._about = _about(area, settings.service_area or "")
        self._notice = -(-settings.round // 60)
        self._timezone = settings.timezone
        self._features, ids = _features(area.zones)
        self._calendars: dict[_Calendar, str] = {}
        self._rules = [
            rule | {"from_zone_id": a, "to_zone_id": b}
            for (origin, starts), (end, ends) in product(
                zip(area.zones, ids, strict=True), repeat=2
            )
            for rule in self._rules_between(origin, end)
            for a, b in product(starts, ends)
        ]
        if not self._rules:
            raise InputError(f"{settings.service_area}: no zone is ever open; give some hours")

    def file(self, name: str, now: int) -> dict[str, Any]:
        """One of FILES."""
        data = self._data(name, datetime.fromtimestamp(now, self._clock).date())
        return {"last_updated": now, "ttl": TTL, "version": "1.0", "data": data}

    def _data(self, name: str, today: date) -> dict[str, Any]:
        about = self._about
        if name == "gofs":
            feeds = [{"name": file, "url": f"{self._url}/gofs/{file}.json"} for file in FILES[1:]]
            return {about["language"]: {"feeds": feeds}}
        if name == "system_information":
            own = {key: value for key, value in about.items() if key != "booking_url"}
            return {**own, "timezone": self._timezone}
        brand = {"brand_name": about["name"], "brand_color": "1F4E79", "brand_text_color": "FFFFFF"}
        # Real-time booking would oblige it to tell anyone the present wait, so it asks for notice.
        booking: dict[str, Any] = {
            "from_zone_ids": [feature["zone_id"] for feature in self._features],
            "booking_type": 1,
            "prior_notice_duration_min": self._notice,
            "prior_notice_duration_max": MAX_DAYS_AHEAD * 24 * 60,
            **{key: about[key] for key in ("phone_number", "booking_url") if key in about},
        }
        contents: dict[str, Any] = {
            "service_brands": [{"brand_id": "ride", **brand}],
            "vehicle_types": [{"vehicle_type_id": "car"}],
            "zones": {"type": "FeatureCollection", "features": self._features},
            "operating_rules": self._rules,
            "calendars": [_calendar(id, *days, today) for days, id in self._calendars.items()],
            "booking_rules": [booking],
        }
        return {name: contents[name]}

    def _rules_between(self, origin: Zone, end: Zone) -> list[dict[str, Any]]:
        """One for each span in which both are open. It belongs to the day on which it starts."""
        spans: defaultdict[tuple[int, int, frozenset[date]], set[int]] = defaultdict(set)
        for a, b, later in product(origin.hours, end.hours, (-1, 0, 1)):
            if (a.weekday + later) % 7 != b.weekday:
                continue
            start, stop = max(a.start, b.start + later * DAY), min(a.end, b.end + later * DAY)
            if start < stop:
                shift = start // DAY
                closed = {day + timedelta(shift) for day in origin.closed}
                closed |= {day + timedelta(shift - later) for day in end.closed}
                key = start - shift * DAY, stop - shift * DAY, frozenset(closed)
                spans[key].add((a.weekday + shift) % 7)
        rules = []
        for (start, stop, dates), weekdays in spans.items():
            number = f"days-{len(self._calendars) + 1}"
            calendar = self._calendars.setdefault((tuple(sorted(weekdays)), dates), number)
            rule = {"calendars": [calendar], "vehicle_type_id": ["car"]}
            window = {"start_pickup_window": _clock(start), "end_pickup_window": _clock(stop)}
            rules.append(rule | (window if (start, stop) != ALWAYS[0][1:] else {}))
        return rules


def _has_host(url: str) -> bool:
    try:
        return bool(urlsplit(url).hostname)
    except ValueError:
        return False


def _about(area: ServiceArea, path: str) -> dict[str, str]:
    found, given = {}, {"language": "en"} | area.about
    if isinstance(phone := given.get("phone_number"), str):
        given["phone_number"] = re.sub(r"[-\s.()/]", "", phone.replace("(0)", ""))
    for key, (form, remedy) in _MEMBERS.items():
        if (value := given.get(key)) is None and key != "name":
            continue
        if not isinstance(value, str) or not re.fullmatch(form, value, re.ASCII):
            stated = "missing" if value is None else f"{area.about[key]!r:.80}"
            raise InputError(f'{path}: "{key}", beside "features", is {stated}; give {remedy}')
        found[key] = value
    return found


def _features(zones: tuple[Zone, ...]) -> tuple[list[dict[str, Any]], list[list[str]]]:
    """A feature for each polygon, as GOFS has no others, and each zone's ids."""
    from shapely.geometry import mapping, polygon

    features, ids, seen = [], [], Counter[str]()
    for zone in zones:
        name = re.sub(r"[\W_]+", "-", zone.name.lower()).strip("-") or "zone"
        ids.append([f"{name}_{seen[name] + n + 1}" for n in range(len(zone.shape.geoms))])
        seen[name] += len(ids[-1])
        for id, part in zip(ids[-1], zone.shape.geoms, strict=True):
            drawn = {"properties": {"name": zone.name}, "geometry": mapping(polygon.orient(part))}
            features.append({"type": "Feature", "zone_id": id, **drawn})
    return features, ids


def _calendar(id: str, days: tuple[int, ...], closed: frozenset[date], today: date) -> Any:
    """From yesterday, whose spans may still run, for as long ahead as rides can be booked."""
    first, last = today - timedelta(1), today + timedelta(MAX_DAYS_AHEAD)
    return {
        "calendar_id": id,
        "days": [DAY_NAMES[day][:3] for day in days],
        "start_date": f"{first:%Y%m%d}",
        "end_date": f"{last:%Y%m%d}",
        "excepted_dates": [f"{day:%Y%m%d}" for day in sorted(closed) if first <= day <= last],
    }


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:00"
