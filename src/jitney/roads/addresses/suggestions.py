"""Completes a half-typed address, for a search box."""

from jitney.roads.addresses.found import Found
from jitney.roads.addresses.gazetteer import MOST_CHARACTERS, Gazetteer, Reading
from jitney.roads.addresses.parsing import Parser
from jitney.roads.addresses.words import key_of, tokens_of

_LEAST_LETTERS, _MOST_WORDS, _MOST_TRIED = 2, 12, 2000


def suggest(gazetteer: Gazetteer, text: str, most: int) -> list[Found]:
    """Best first. Each label leads back to its own place."""
    parser = Parser(gazetteer.atlas, tokens_of(text[:MOST_CHARACTERS])[:_MOST_WORDS])
    readings = gazetteer.readings(parser)[0][:most] + _completed(gazetteer, parser, most)
    readings = readings or gazetteer.readings(parser, mistyped=True)[0]
    found: dict[str, Found] = {}
    for reading in readings:
        if len(found) < most:
            each = gazetteer.unmistakable(gazetteer.located(reading))
            found.setdefault(each.label, each)
    return list(found.values())


def _completed(gazetteer: Gazetteer, parser: Parser, most: int) -> list[Reading]:
    """The text is a name or its start, with perhaps a number, and then a town or its start."""
    atlas, words = gazetteer.atlas, parser.words
    start = int(len(words) > 1 and words[0].isdigit())
    readings: list[Reading] = []
    for end in range(len(words), start, -1):
        if len(key_of(words[start:end])) < _LEAST_LETTERS or readings:
            break
        rest, groups = parser.rest(start, end), atlas.names.completions(words[start:end])
        towns = [areas for areas, _ in rest.towns]
        towns += [atlas.towns.completions(words[first:last]) for first, last in rest.unknown]
        order = sorted((far, atlas.ranks[g], len(atlas.labels[g]), g) for g, far in groups.items())
        for *rank, group in order[: _MOST_TRIED if all(towns) else 0]:
            sites = atlas.sites(group)
            for areas in towns:
                sites = [site for site in sites if not areas.keys().isdisjoint(site.fits)]
            if sites:
                readings.append(Reading(group, sites, rest, tuple(rank)))
            if len(readings) > 2 * most:
                break
    return readings
