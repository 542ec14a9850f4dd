"""Looks a typed address up in a map's index: the best reading is the answer, if it is alone."""

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.atlas import Atlas
from jitney.roads.addresses.candidates import Candidates
from jitney.roads.addresses.found import (
    MOST_CANDIDATES,
    Found,
    Refused,
    absent,
    ambiguous,
    unpinned,
)
from jitney.roads.addresses.geometry import meters, middle_of, span_of
from jitney.roads.addresses.layout import HOUSE, STATION, STREET, TOWN
from jitney.roads.addresses.names import DOUBTFUL, EXACT
from jitney.roads.addresses.parsing import Parser, Rest
from jitney.roads.addresses.readings import Order, Reading, check, read
from jitney.roads.addresses.rivals import by_town, located, rivals_of
from jitney.roads.addresses.words import key_of

_SMALL_POSTCODE_M = 600
_MOST_OFFERED = 3


class Gazetteer:
    """`title` is the map's name in messages."""

    def __init__(self, atlas: Atlas, title: str) -> None:
        self.atlas, self.candidates, self._title = atlas, Candidates(atlas), title

    def find(self, text: str) -> Found | Refused:
        if pin := unpinned(text):
            return self._pinned(pin)
        parser = Parser(self.atlas, text)
        if parser.is_cut_short:
            return Refused("which is too long for an address; give the street, number and town")
        if key_of(parser.words) in vocabulary.NO_PLACES:
            return self._absent([])
        readings, rejected = read(parser)
        is_elsewhere = any(r.order.rank == STREET and not r.rest.unknown for r in rejected)
        if readings[0].order.doubt if readings else not is_elsewhere:
            readings, rejected = read(parser, mistyped=True)
        if not readings or readings[0].order.rank != STREET or readings[0].order.distance != EXACT:
            whole = parser.whole()
            if not whole.unknown and (answer := self._area(whole, readings)):
                return answer
        return self._choose(readings) if readings else self._refuse(parser, rejected)

    def _pinned(self, pin: Found) -> Found:
        """With the precision that it was offered with."""
        readings = read(Parser(self.atlas, pin.label)).standing
        parts = (part for reading in readings for part in by_town(reading))
        same = (own for own in map(located, parts) if meters(own[:2], pin[:2]) < 2)
        is_street = readings and readings[0].order.rank == STREET
        return next(same, pin._replace(precision="street") if is_street else pin)

    def _choose(self, readings: list[Reading]) -> Found | Refused:
        rivals = rivals_of(readings)
        if len(rivals) == 1:
            return located(rivals[0])
        towns, number = {rival.sites[0].town for rival in rivals}, rivals[0].rest.number
        rivals.sort(key=lambda r: (number not in r.group.numbers, r.sites[0].town, r.sites[0].at))
        by_town = not rivals[0].rest.towns and len(towns) > 1 and "" not in towns
        remedy = "add the town, or copy one of these" if by_town else "copy the one that is meant"
        return ambiguous(self._labels(rivals, MOST_CANDIDATES), len(rivals), remedy)

    def _area(self, whole: Rest, readings: list[Reading]) -> Found | Refused | None:
        """For a text that names a town, a district or a postcode, and no more."""
        if found := self._small_postcode(whole.postcode):
            return found
        if not (whole.towns or whole.postcode):
            return None
        kinds = {self.atlas.area_kinds[area] for areas, _ in whole.towns[:1] for area in areas}
        if readings and readings[0].order.rank == STATION and TOWN not in kinds:
            return None  # A district's name, for its station.
        if readings and readings[0].order.rank == STREET and readings[0].rest.number is not None:
            return None  # A village whose houses are numbered without streets.
        return Refused(
            f"which is only {'a town or district' if kinds else 'a postcode'}; add a street or the "
            "name of a place, or give coordinates"
        )

    def _small_postcode(self, code: str) -> Found | None:
        """One with letters, as in Britain, is a few houses. One without is a whole district."""
        if not code or code.isdigit() or code.isalpha():
            return None
        sites = self.atlas.sites_of_postcode(self.atlas.postcode(code))
        points = [site.at for site in sites]
        if not any(site.kind == HOUSE for site in sites) or span_of(points) > _SMALL_POSTCODE_M:
            return None
        site = sites[middle_of(points)]
        return Found(*site.at, "postcode", f"{site.postcode} {site.town}".strip())

    def _refuse(self, parser: Parser, rejected: list[Reading]) -> Refused:
        whole = [reading for reading in rejected if not reading.rest.cut]
        if whole and whole[0].order.rank == STREET and whole[0].order.distance != DOUBTFUL:
            rest = whole[0].rest
            where = "in that town" if rest.towns else "at that postcode"
            if rest.unknown:
                start, end = rest.unknown[-1]
                where = f"in a place called '{' '.join(parser.words[start:end])}'"
            labels = self._labels([r for r in whole if r.rest is rest], _MOST_OFFERED)
            return absent(f"but {self._title} does not show that street {where}", labels)
        offered = whole[:_MOST_OFFERED]
        for start, end in parser.whole().unknown[:2]:
            rest = parser.rest(start, end)
            run = parser.words[start:end]
            longer = self.atlas.names.containing(run) if rest.number is None else []
            for group in map(self.atlas.group, [*longer, *self.atlas.names.similar(run)]):
                reading = Reading(Order(False, 0, EXACT, 0, group.rank), group, group.sites, rest)
                offered += filter(None, [check(self.atlas, reading) if rest.towns else reading])
        offered += [r for r in rejected if r.order.rank == STREET and r.order.distance == EXACT]
        return self._absent(self._labels(offered, _MOST_OFFERED))

    def _labels(self, readings: list[Reading], most: int) -> list[str]:
        return [found.label for found in self.candidates.of(readings, most)]

    def _absent(self, labels: list[str]) -> Refused:
        return absent(f"which is no street or named place in {self._title}", labels)
