"""Reads a geocoder's answer, and takes from it only what agrees with the text.

A geocoder ranks by fame, and Photon offers something for nearly any text, so its first hit is
often another street, or the same street in another town.
"""

from typing import Any, NamedTuple

from rapidfuzz.distance import OSA

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.found import MOST_CANDIDATES, Found, Refused, absent, ambiguous, pinned
from jitney.roads.addresses.geometry import span_of
from jitney.roads.addresses.words import (
    core_of,
    key_of,
    spellings,
    tokens_of,
    words_of,
    written_forms,
)

_TOWNS = ("city", "town", "village", "municipality", "hamlet")
_AREAS = ("place", "boundary")
_ONE_PLACE_M = {"house": 300, "place": 400, "street": 1500}


class Hit(NamedTuple):
    lat: float
    lon: float
    precision: str
    """Or "area", for a town and the like."""
    label: str
    everything: str
    """All that the answer calls it and its surroundings."""


def hits_of(answer: Any) -> list[Hit]:
    """From Nominatim's list, or Photon's GeoJSON. Anything else raises what it may."""
    if isinstance(answer, list):
        return [_nominatim(hit) for hit in answer]
    return [_photon(feature) for feature in answer["features"]]


def choose(text: str, hits: list[Hit], title: str) -> Found | Refused:
    exact = [hit for hit in hits if hit.precision != "area"]
    misses = [_misses(text, hit) for hit in exact]
    fitting = [
        hit for hit, own in zip(exact, misses, strict=True) if own == min(misses) and not own[0]
    ]
    if not fitting:
        reason = f"which {title} does not find as a street or a named place"
        return absent(reason, _labels(exact)[:3])
    precision = fitting[0].precision
    if span_of([hit[:2] for hit in fitting]) > _ONE_PLACE_M[precision]:
        return ambiguous(_labels(fitting), len(fitting), "copy the one that is meant")
    best = [hit for hit in fitting if hit.precision == "house"] or fitting
    return Found(*best[0][:4])


def _misses(text: str, hit: Hit) -> tuple[int, int]:
    """How many of the text's words the hit lacks; and of its numbers, and the other way round."""
    forms = written_forms(hit.everything.replace(",", " ")) | {words_of(hit.everything)}
    known = {word for form in forms for word in form}
    known |= {vocabulary.SYNONYMS.get(word, word) for word in known}
    joined = [key_of(form) for form in forms]
    words = numbers = 0
    for token in tokens_of(text):
        word = token.word
        if word.isdigit():
            numbers += word not in known
        elif len(word) > 2 and word not in vocabulary.UNITS and word not in vocabulary.PARTICLES:
            meant = {long for (long,) in spellings((word,), short_ending=token.dotted)}
            meant |= {synonym for long in meant for synonym in core_of((long,))[0]}
            words += meant.isdisjoint(known) and not (
                (token.dotted and any(own.startswith(word) for own in known))
                or any(len(long) > 4 and long in key for long in meant for key in joined)
                or any(len(m) > 4 and OSA.distance(m, own) == 1 for m in meant for own in known)
            )
    typed = set(words_of(text))
    unasked = sum(
        word not in typed for word in words_of(hit.label.partition(",")[0]) if word.isdigit()
    )
    return words, numbers + 2 * unasked


def _labels(hits: list[Hit]) -> list[str]:
    """With their coordinates, so that copying one settles the matter."""
    return list(dict.fromkeys(pinned(h.label, h.lat, h.lon) for h in hits))[:MOST_CANDIDATES]


def _nominatim(hit: Any) -> Hit:
    address = hit.get("address") or {}
    category = hit.get("category") or hit.get("class")
    street = address.get("road") or address.get("pedestrian") or address.get("place")
    more = [*address.values(), *(hit.get("namedetails") or {}).values(), hit.get("display_name")]
    parts = hit.get("name"), street, address.get("house_number"), category, hit.get("type")
    return _hit(hit["lat"], hit["lon"], parts, address, more)


def _photon(feature: Any) -> Hit:
    own = feature["properties"]
    lon, lat = feature["geometry"]["coordinates"]
    parts = tuple(map(own.get, ("name", "street", "housenumber", "osm_key", "osm_value")))
    more = [value for key, value in own.items() if not key.startswith(("osm_", "extent", "type"))]
    return _hit(lat, lon, parts, own, more)


def _hit(lat: Any, lon: Any, parts: tuple[Any, ...], address: Any, more: list[Any]) -> Hit:
    name, street, number, category, kind = (str(part or "") for part in parts)
    if not (abs(float(lat)) <= 90 and abs(float(lon)) <= 180):
        raise ValueError("it is not on the globe")
    if number:
        precision, first = "house", f"{street or name} {number}"
    elif category == "highway" and kind != "bus_stop":
        precision, first = "street", name or street
    else:
        is_area = category in _AREAS and kind not in ("square", "house", "farm")
        precision, first = "area" if is_area else "place", name or street
    town = next((address[key] for key in _TOWNS if address.get(key)), "")
    label = ", ".join(
        filter(None, (first.strip(), f"{address.get('postcode') or ''} {town}".strip()))
    )
    everything = ", ".join(str(part) for part in (name, kind, *more) if part)
    label = "".join(filter(str.isprintable, label))[:200]
    return Hit(float(lat), float(lon), precision, label, everything[:2000])
