"""Looks a typed address up in a map's index.

Every run of its words that names a street or a place gives a reading. A reading stands if the
map bears out the rest of the text. The best of those that stand is the answer, if it is alone.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from jitney.roads.addresses import vocabulary
from jitney.roads.addresses.atlas import Atlas, Site
from jitney.roads.addresses.found import (
    MOST_CANDIDATES,
    Found,
    Refused,
    ambiguous,
    either,
    pinned,
    unpinned,
)
from jitney.roads.addresses.geometry import meters, middle_of, span_of
from jitney.roads.addresses.houses import locate
from jitney.roads.addresses.layout import HOUSE, INSIDE, LANDMARK, NEAR, REGION, STREET, TOWN
from jitney.roads.addresses.names import EXACT, Matches
from jitney.roads.addresses.parsing import Parser, Rest
from jitney.roads.addresses.words import core_of, key_of, tokens_of

MOST_CHARACTERS, _MOST_WORDS, _LONGEST_NAME = 300, 30, 10
_ONE_STREET_M = 1200
"""Parts of a street that a square or a river divides lie within this."""
_SMALL_POSTCODE_M, _BESIDE_M = 600, 300
_OTHERWISE = "give coordinates, or add it to --places"


class Reading(NamedTuple):
    group: int
    sites: list[Site]
    """Those of the group's that are where the text says."""
    rest: Rest
    rank: tuple[int, ...]
    """The lowest is meant. It starts with 1 if some of the text was set aside."""


class Gazetteer:
    """`title` is the map's name in messages."""

    def __init__(self, atlas: Atlas, title: str) -> None:
        self.atlas, self._title = atlas, title

    def find(self, text: str) -> Found | Refused:
        if pin := unpinned(text):
            return self._pinned(pin)
        parser = Parser(self.atlas, tokens_of(text[:MOST_CHARACTERS]))
        if len(text) > MOST_CHARACTERS or len(parser.words) > _MOST_WORDS:
            return Refused("which is too long for an address; give the street, number and town")
        if key_of(parser.words) in vocabulary.NO_PLACES:
            return self._absent([])
        readings, rejected = self.readings(parser)
        if not readings or readings[0].rank[0]:
            readings, rejected = self.readings(parser, mistyped=True)
        if not readings or readings[0].rank[3] != STREET:
            whole = parser.whole()
            if not whole.unknown and (answer := self._area(whole, readings)):
                return answer
        return self._choose(readings) if readings else self._refuse(parser, rejected)

    def readings(
        self, parser: Parser, *, mistyped: bool = False
    ) -> tuple[list[Reading], list[Reading]]:
        """Those that stand, and those that are elsewhere than the text says. Best first."""
        standing, rejected = [], []
        for start, end, groups in self._names(parser, mistyped):
            if (rest := parser.rest(start, end)).cut:
                if not mistyped or parser.tokens[start].part == 0:
                    rejected += [
                        self._unchecked(g, rest, far, end - start) for g, far in groups.items()
                    ]
                continue
            is_town = bool(self.atlas.towns.spelt(parser.words[start:end]))
            has_type = is_town and core_of(parser.words[start:end])[1]
            for group, distance in groups.items():
                rank = self.atlas.ranks[group]
                if (
                    is_town
                    and rest.number is None
                    and (rest.unknown or (rank == STREET and not has_type))
                ):
                    continue
                reading = self._unchecked(group, rest, distance, end - start)
                if checked := self._check(reading):
                    standing.append(checked)
                elif not is_town:
                    rejected.append(reading)
        return sorted(standing, key=_rank), sorted(rejected, key=_rank)

    def located(self, reading: Reading) -> Found:
        rest = reading.rest
        return locate(self.atlas.labels[reading.group], reading.sites, rest.number, rest.suffix)

    def distinct(self, readings: list[Reading]) -> list[Found]:
        """The first few, with labels that each lead back to their own place."""
        found = list(dict.fromkeys(map(self.located, readings[: 2 * MOST_CANDIDATES])))
        return [self.unmistakable(each) for each in found[:MOST_CANDIDATES]]

    def unmistakable(self, found: Found) -> Found:
        readings, _ = self.readings(Parser(self.atlas, tokens_of(found.label)[:_MOST_WORDS]))
        rivals = self._rivals(readings) if readings else []
        if len(rivals) == 1 and meters(self.located(rivals[0])[:2], found[:2]) < 1:
            return found
        return found._replace(label=pinned(found.label, found.lat, found.lon))

    def _pinned(self, pin: Found) -> Found:
        """With the precision that it was offered with."""
        readings, _ = self.readings(Parser(self.atlas, tokens_of(pin.label)[:_MOST_WORDS]))
        parts = (part for reading in readings for part in _by_town(reading))
        return next((own for own in map(self.located, parts) if meters(own[:2], pin[:2]) < 2), pin)

    def _names(self, parser: Parser, mistyped: bool) -> Iterator[tuple[int, int, Matches]]:
        """Runs of words, and the groups that they name. A name that exists is no slip."""
        names, words, tokens = self.atlas.names, parser.words, parser.tokens
        for start in range(len(words)):
            for end in range(start + 1, min(len(words), start + _LONGEST_NAME) + 1):
                run, has_comma = words[start:end], tokens[start].part != tokens[end - 1].part
                if not any(word[0] > "9" for word in run):
                    continue
                groups = names.spelt(run)
                if has_comma:
                    groups = {group: far for group, far in groups.items() if far == EXACT}
                elif mistyped and not (self._has_street(groups) or self.atlas.towns.spelt(run)):
                    dotted = tuple(token.dotted for token in tokens[start:end])
                    groups = names.misspelt(run, dotted) | groups
                if groups:
                    yield start, end, groups

    def _has_street(self, groups: Matches) -> bool:
        return any(self.atlas.ranks[group] == STREET for group in groups)

    def _unchecked(self, group: int, rest: Rest, distance: int, words: int) -> Reading:
        rank = (rest.cut, 0, distance, self.atlas.ranks[group], -words)
        return Reading(group, self.atlas.sites(group), rest, rank)

    def _check(self, reading: Reading) -> Reading | None:
        """The reading with the sites that the text's town and postcode leave, if there are any."""
        rest, sites = reading.rest, reading.sites
        doubt, confirmed, fit = bool(rest.unknown), False, INSIDE
        for areas, is_region in rest.towns:
            fits = [max((site.fits.get(area, 0) for area in areas), default=0) for site in sites]
            if any(fits):
                sites, fit = _fitting(sites, fits, rest.number), min(fit, max(fits))
                confirmed |= any(self.atlas.area_kinds[area] != REGION for area in areas)
            else:
                doubt |= not (is_region and len(rest.towns) > 1)
        if rest.towns and not confirmed and any(self._is_town(areas) for areas, _ in rest.towns):
            return None
        code_fit = 0
        if rest.postcode:
            area = self._postcode(rest.postcode)
            fits = [site.fits.get(area, 0) for site in sites]
            if code_fit := max(fits):
                sites, confirmed = _fitting(sites, fits, rest.number), True
            elif not confirmed and self._is_elsewhere(rest.postcode, sites):
                return None
        has_house = any(site.number == rest.number for site in sites)
        _, _, distance, rank, words = reading.rank
        if rank != STREET and rest.number is not None and (distance != EXACT or rank > LANDMARK):
            return None
        if doubt and not (confirmed and rank == STREET and (has_house or self._only_before(rest))):
            return None
        order = (doubt, -fit - 3 * (code_fit == INSIDE), distance, rank, words, -code_fit)
        return Reading(reading.group, sites, rest, order)

    @staticmethod
    def _only_before(rest: Rest) -> bool:
        """Whether what is set aside is only a house's or a firm's name in front."""
        return len(rest.towns) <= 1 and [start for start, _ in rest.unknown] == [0]

    def _is_town(self, areas: Matches) -> bool:
        return all(self.atlas.area_kinds[area] != REGION for area in areas)

    def _postcode(self, code: str) -> int:
        return self.atlas.postcodes.get(code, self.atlas.postcodes.get(code.zfill(5), -1))

    def _is_elsewhere(self, code: str, sites: list[Site]) -> bool:
        """Whether the map shows that the sites are not near this postcode."""
        starts = {"".join(site.postcode.lower().split())[:2] for site in sites if site.postcode}
        starts = starts or {known[:2] for known in self.atlas.postcodes}
        return bool(starts) and starts.isdisjoint((code[:2], code.zfill(5)[:2]))

    def _rivals(self, readings: list[Reading]) -> list[Reading]:
        """The best readings, one for each place that they may mean."""
        best = list({r.group: r for r in readings if r.rank == readings[0].rank}.values())
        rivals = [part for reading in best for part in _by_town(reading)]
        if len(rivals) == 1:
            return rivals
        # A number tells streets apart within a town. Between towns it would be a guess.
        towns = {site.town for rival in rivals for site in rival.sites}
        if best[0].rest.towns or (len(towns) == 1 and "" not in towns):
            number = best[0].rest.number
            rivals = [r for r in rivals if any(s.number == number for s in r.sites)] or rivals
        one_name = len({key_of(core_of(self._words(rival))[0]) for rival in rivals}) == 1
        if one_name and best[0].rank[3] == STREET and len(towns) == 1:
            sites = [site for rival in rivals for site in rival.sites]
            if span_of([site.at for site in sites]) <= _ONE_STREET_M:
                return [rivals[0]._replace(sites=sites)]
        points = [self.located(rival)[:2] for rival in rivals[: 4 * MOST_CANDIDATES]]
        return rivals[:1] if span_of(points) <= _BESIDE_M / 2 else rivals

    def _words(self, reading: Reading) -> tuple[str, ...]:
        return tuple(token.word for token in tokens_of(self.atlas.labels[reading.group]))

    def _choose(self, readings: list[Reading]) -> Found | Refused:
        rivals = self._rivals(readings)
        if len(rivals) == 1:
            return self.located(rivals[0])
        towns = Counter(rival.sites[0].town for rival in rivals)
        by_town = not rivals[0].rest.towns and len(towns) > 1 and "" not in towns
        remedy = "add the town, or copy one of these" if by_town else "copy the one that is meant"
        return ambiguous([found.label for found in self.distinct(rivals)], len(rivals), remedy)

    def _area(self, whole: Rest, readings: list[Reading]) -> Found | Refused | None:
        """For a text that names a town, a district or a postcode, and no more."""
        spots = (
            self.atlas.spots_by_postcode.get(self._postcode(whole.postcode))
            if whole.postcode
            else None
        )
        if spots:
            sites = [self.atlas.site(spot) for spot in spots[:: len(spots) // 200 + 1]]
            points = [site.at for site in sites]
            houses = sum(site.kind == HOUSE for site in sites)
            if houses > 1 and span_of(points) <= _SMALL_POSTCODE_M and not whole.postcode.isdigit():
                site = sites[middle_of(points)]
                return Found(*site.at, "postcode", f"{site.postcode} {site.town}".strip())
        kinds = [{self.atlas.area_kinds[area] for area in areas} for areas, _ in whole.towns]
        if readings and kinds and TOWN not in kinds[0] and readings[0].rank[3] < LANDMARK:
            return None  # A district's name, for its station.
        if not (kinds or whole.postcode):
            return None
        return Refused(
            f"which is only {'a town or district' if kinds else 'a postcode'}; add a street or "
            f"the name of a place, {_OTHERWISE}"
        )

    def _refuse(self, parser: Parser, rejected: list[Reading]) -> Refused:
        whole = [reading for reading in rejected if not reading.rest.cut]
        if whole and whole[0].rank[3] == STREET:
            rest = whole[0].rest
            labels = [found.label for found in self.distinct([r for r in whole if r.rest is rest])]
            where = "in that town"
            if rest.unknown:
                start, end = rest.unknown[-1]
                where = f"in a place called '{' '.join(parser.words[start:end])}'"
            elif not rest.towns:
                where = "at that postcode"
            return Refused(
                f"but {self._title} does not show that street {where}; if you mean "
                f"{either(labels)}, write that, or else {_OTHERWISE}",
                tuple(labels),
                absent=True,
            )
        similar = [
            self._unchecked(group, parser.rest(start, end), EXACT, 0)
            for start, end in parser.whole().unknown[:2]
            for group in self.atlas.names.similar(parser.words[start:end], 50)
        ]
        near = [self._check(r) or (None if r.rest.towns else r) for r in similar]
        offered = [*whole, *filter(None, near), *(r for r in rejected if r.rank[3] == STREET)]
        return self._absent([found.label for found in self.distinct(offered[:3])])

    def _absent(self, labels: list[str]) -> Refused:
        remedy = f"if you mean {either(labels)}, write that, or else" if labels else "correct it,"
        reason = f"which is no street or named place in {self._title}; {remedy} {_OTHERWISE}"
        return Refused(reason, tuple(labels), absent=True)


def _rank(reading: Reading) -> tuple[int, ...]:
    return reading.rank


def _fitting(sites: list[Site], fits: list[int], number: int | None) -> list[Site]:
    """Those that fit best, and the house itself if it fits at all."""
    best = max(fits)
    inside = any(
        fit == best and site.number == number for site, fit in zip(sites, fits, strict=True)
    )
    return [
        site
        for site, fit in zip(sites, fits, strict=True)
        if fit == best or (fit == NEAR and site.number == number and not inside)
    ]


def _by_town(reading: Reading) -> list[Reading]:
    """A long street that keeps its name through several towns is numbered anew in each."""
    rest, sites = reading.rest, reading.sites
    same = [site for site in sites if site.number == rest.number]
    limit = _BESIDE_M if same else 2 * _ONE_STREET_M
    towns = dict.fromkeys(site.town for site in same or sites if site.town)
    if rest.towns or len(towns) < 2 or span_of([site.at for site in same or sites]) <= limit:
        return [reading]
    return [reading._replace(sites=[s for s in sites if s.town == town]) for town in towns]
