"""Completes a half-typed address, for a search box."""

from jitney.roads.addresses.found import Found
from jitney.roads.addresses.gazetteer import Gazetteer
from jitney.roads.addresses.parsing import Parser
from jitney.roads.addresses.readings import Order, Reading, read
from jitney.roads.addresses.words import key_of

_LEAST_LETTERS, _MOST_TRIED = 2, 2000


def suggest(gazetteer: Gazetteer, text: str, most: int) -> list[Found]:
    """Best first. Each label leads back to its own place."""
    parser = Parser(gazetteer.atlas, text)
    readings = read(parser).standing[:most] + _completed(parser, most)
    return gazetteer.candidates.of(readings or read(parser, mistyped=True).standing, most)


def _completed(parser: Parser, most: int) -> list[Reading]:
    """The text is a name or its start, with perhaps a number, and then a town or its start."""
    atlas, words = parser.atlas, parser.words
    start = int(len(words) > 1 and words[0].isdigit())
    readings: list[Reading] = []
    for end in range(len(words), start, -1):
        if len(key_of(words[start:end])) < _LEAST_LETTERS or readings:
            break
        rest, groups = parser.rest(start, end), atlas.names.completions(words[start:end])
        towns = [areas for areas, _ in rest.towns]
        towns += [atlas.towns.completions(words[first:last]) for first, last in rest.unknown]
        order = sorted((far, atlas.ranks[n], len(atlas.labels[n]), n) for n, far in groups.items())
        for distance, rank, _, number in order[: _MOST_TRIED if all(towns) else 0]:
            group = atlas.group(number)
            sites = group.sites
            for areas in towns:
                sites = [site for site in sites if not areas.keys().isdisjoint(site.fits)]
            if sites:
                readings.append(Reading(Order(False, 0, distance, 0, rank), group, sites, rest))
            if len(readings) > 2 * most:
                break
    return readings
