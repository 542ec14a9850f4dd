"""The ways to read a typed address.

Every run of its words that names a street or a place gives a reading. A reading stands if the
map bears out the rest of the text.
"""

from collections.abc import Iterator
from typing import NamedTuple

from jitney.roads.addresses.atlas import Atlas, Group, Site
from jitney.roads.addresses.geometry import meters
from jitney.roads.addresses.layout import INSIDE, LANDMARK, NEAR, REGION, STREET
from jitney.roads.addresses.names import DOUBTFUL, EXACT, MISTYPED, Matches
from jitney.roads.addresses.parsing import Parser, Rest

_LONGEST_NAME = 10
_LEAST_MISTYPED_PLACE = 7
"""Shops have so many short names that any word is one slip from some."""
_ON_STREET_M = 120


class Order(NamedTuple):
    """The reading with the lowest is meant."""

    doubt: bool
    """Whether some of the text was set aside."""
    misfit: int
    """Less for one inside the town than near it, and less still in the very postcode."""
    distance: int
    fewer_words: int
    rank: int


class Reading(NamedTuple):
    order: Order
    group: Group
    sites: list[Site]
    """Those of the group's that are where the text says."""
    rest: Rest


class Readings(NamedTuple):
    """Each best first."""

    standing: list[Reading]
    rejected: list[Reading]
    """Those that are elsewhere than the text says, or have only a part of the name."""


def read(parser: Parser, *, mistyped: bool = False) -> Readings:
    atlas, found = parser.atlas, Readings([], [])
    for start, end, groups in _names(parser, mistyped):
        rest = parser.rest(start, end)
        is_town = bool(atlas.towns.spelt(parser.words[start:end]))
        for number, distance in groups.items():
            group = atlas.group(number)
            if is_town and rest.number is None and (rest.unknown or group.rank == STREET):
                continue
            words = end - start
            if group.rank == STREET and rest.number is not None:
                words += 1 + bool(rest.suffix)
            order = Order(rest.cut, 0, distance, -words, group.rank)
            if (
                group.rank != STREET
                and distance >= MISTYPED
                and len(group.core) < _LEAST_MISTYPED_PLACE
            ):
                continue
            reading = _on_its_street(parser, Reading(order, group, group.sites, rest))
            if not reading.rest.cut and (checked := check(atlas, reading)):
                found.standing.append(checked)
            elif not is_town:
                found.rejected.append(reading)
    for readings in found:
        readings.sort(key=lambda reading: reading.order)
    return found


def check(atlas: Atlas, reading: Reading) -> Reading | None:
    """The reading with the sites that the text's town and postcode leave, if there are any."""
    order, group, sites, rest = reading
    if order.rank != STREET and rest.number is not None:
        if order.distance != EXACT or order.rank > LANDMARK:
            return None  # A stop is often called after a street, and has no numbers.
        order = order._replace(misfit=1)
    doubt, confirmed, fit = bool(rest.unknown), False, INSIDE
    for areas, is_region in rest.towns:
        fits = [] if group.areas.isdisjoint(areas) else [_fit(site, areas) for site in sites]
        if any(fits):
            sites, fit = _fitting(sites, fits, rest.number), min(fit, max(fits))
            confirmed |= any(atlas.area_kinds[area] != REGION for area in areas)
        elif all(atlas.area_kinds[area] == REGION for area in areas):
            return None
        else:
            doubt |= not (is_region and len(rest.towns) > 1)
    if not confirmed and any(
        all(atlas.area_kinds[area] != REGION for area in areas) for areas, _ in rest.towns
    ):
        return None
    code_fit = 0
    if rest.postcode:
        area = atlas.postcode(rest.postcode)
        if area in group.areas and (code_fit := max(fits := [s.fits.get(area, 0) for s in sites])):
            # People and maps often disagree on a postcode, so it never costs the house itself.
            fits = [
                fit or site.number == rest.number for site, fit in zip(sites, fits, strict=True)
            ]
            sites, confirmed = _fitting(sites, fits, rest.number), True
        elif not confirmed and _is_elsewhere(atlas, rest.postcode, sites):
            return None
    if doubt or order.distance == DOUBTFUL:
        in_front = len(rest.towns) <= 1 and [start for start, _ in rest.unknown] == [0]
        in_front &= order.distance != DOUBTFUL
        has_house = any(site.number == rest.number for site in sites)
        if not (confirmed and order.rank == STREET and (has_house or in_front)):
            return None
    misfit = order.misfit - 4 * fit - code_fit
    return Reading(order._replace(doubt=doubt, misfit=misfit), group, sites, rest)


def _names(parser: Parser, mistyped: bool) -> Iterator[tuple[int, int, Matches]]:
    """Runs of words, and the groups that they name. A name that exists is no slip."""
    atlas, words, tokens = parser.atlas, parser.words, parser.tokens
    for start in range(len(words)):
        has_letters = False
        for end in range(start + 1, min(len(words), start + _LONGEST_NAME) + 1):
            if tokens[end - 1].is_number and words[end - 1] not in atlas.names.numbers:
                break
            if not (has_letters := has_letters or not tokens[end - 1].is_number):
                continue
            run = words[start:end]
            if tokens[start].part != tokens[end - 1].part:
                groups = atlas.names.exactly(run)
            else:
                groups, own = atlas.names.spelt(run), tokens[start:end]
                may_slip = mistyped and not (own[0].is_number or own[-1].is_number)
                if may_slip and not (_has_street(atlas, groups) or atlas.towns.spelt(run)):
                    groups = atlas.names.misspelt(run, tuple(t.dotted for t in own)) | groups
            if groups:
                yield start, end, groups


def _has_street(atlas: Atlas, groups: Matches) -> bool:
    return any(atlas.ranks[group] == STREET for group in groups)


def _on_its_street(parser: Parser, reading: Reading) -> Reading:
    """A place's name may come with its street's, which then is not set aside."""
    atlas, rest = parser.atlas, reading.rest
    if reading.order.rank == STREET or len(rest.unknown) != 1:
        return reading
    start, end = rest.unknown[0]
    streets = [n for n in atlas.names.spelt(parser.words[start:end]) if atlas.ranks[n] == STREET]
    at = reading.sites[0].at
    if any(meters(at, site.at) < _ON_STREET_M for n in streets for site in atlas.group(n).sites):
        return reading._replace(rest=Rest(towns=rest.towns, postcode=rest.postcode))
    return reading


def _fit(site: Site, areas: Matches) -> int:
    fits, best = site.fits, 0
    for area in areas:
        if area in fits and fits[area] > best:
            best = fits[area]
    return best


def _fitting(sites: list[Site], fits: list[int], number: int | None) -> list[Site]:
    """Those that fit best, and the house itself if it fits at all."""
    if (best := max(fits)) == min(fits):
        return sites
    pairs = list(zip(sites, fits, strict=True))
    kept = [site for site, fit in pairs if fit == best]
    if number is None or any(site.number == number for site in kept):
        return kept
    return kept + [site for site, fit in pairs if fit == NEAR and site.number == number]


def _is_elsewhere(atlas: Atlas, code: str, sites: list[Site]) -> bool:
    """Whether the map shows that the sites are not near this postcode."""
    starts = {site.postcode[:2].lower() for site in sites if site.postcode} or atlas.postcode_starts
    return bool(starts) and starts.isdisjoint((code[:2], code.zfill(5)[:2]))
