"""Labels for the places that an address may mean. Each, looked up again, gives its own place."""

from collections.abc import Iterable
from functools import lru_cache

from jitney.roads.addresses.atlas import Atlas
from jitney.roads.addresses.found import Found, pinned
from jitney.roads.addresses.geometry import meters
from jitney.roads.addresses.layout import STREET
from jitney.roads.addresses.parsing import Parser
from jitney.roads.addresses.readings import Reading, read
from jitney.roads.addresses.rivals import located, rivals_of


class Candidates:
    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._meaning = lru_cache(1 << 16)(self._only_meaning)

    def of(self, readings: Iterable[Reading], most: int) -> list[Found]:
        found: dict[tuple[float, float], Found] = {}
        for reading in readings:
            if len(found) >= most:
                break
            if (own := located(reading))[:2] not in found:
                found[own[:2]] = own._replace(label=self._label(reading, own))
        return list(found.values())

    def _label(self, reading: Reading, own: Found) -> str:
        group, rest = reading.group, reading.rest
        where = own.label.removeprefix(group.label)
        where = where[where.find(",") :] if "," in where else ""
        if group.rank != STREET:
            labels = [own.label, *([f"{group.label}, {group.street}{where}"] * bool(group.street))]
        else:
            number = "" if rest.number is None else f" {rest.number}{rest.suffix}"
            labels = [group.label + number + where]
            # What holds without the number holds for each, and is remembered for all of them.
            street = self._meaning(group.label + where)
            if street and street.sites == reading.sites:
                return labels[0]
            if own.precision != "house" and not street:
                return pinned(labels[0], own.lat, own.lon)
        for label in labels:
            if (meant := self._meaning(label)) and meters(located(meant)[:2], own[:2]) < 1:
                return label
        return pinned(labels[-1], own.lat, own.lon)

    def _only_meaning(self, label: str) -> Reading | None:
        readings = read(Parser(self._atlas, label)).standing
        rivals = rivals_of(readings) if readings else []
        return rivals[0] if len(rivals) == 1 else None
