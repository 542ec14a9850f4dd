"""Which different places the best readings of an address may mean."""

from jitney.roads.addresses.found import Found
from jitney.roads.addresses.geometry import span_of
from jitney.roads.addresses.houses import locate
from jitney.roads.addresses.layout import STREET
from jitney.roads.addresses.readings import Reading

_ONE_STREET_M = 1200
"""Parts of a street that a square or a river divides lie within this."""
_ONE_HOUSE_M, _ONE_SPOT_M = 300, 150
_MOST_PARTS = 6


def located(reading: Reading) -> Found:
    return locate(reading.group.label, reading.sites, reading.rest.number, reading.rest.suffix)


def rivals_of(readings: list[Reading]) -> list[Reading]:
    """One reading for each place. The readings come best first."""
    order, rest = readings[0].order, readings[0].rest
    best = {id(r.group): r for r in readings if r.order == order}.values()
    rivals = [part for reading in best for part in by_town(reading)]
    if len(rivals) == 1:
        return rivals
    # A number tells streets apart within a town. Between towns it would be a guess.
    towns = {rival.sites[0].town for rival in rivals}
    if rest.number is not None and (rest.towns or (len(towns) == 1 and "" not in towns)):
        rivals = [r for r in rivals if any(s.number == rest.number for s in r.sites)] or rivals
    if len(rivals) > _MOST_PARTS or span_of([rival.sites[0].at for rival in rivals]) > 10_000:
        return rivals
    one_name = len({rival.group.core for rival in rivals}) == 1
    if one_name and order.rank == STREET and (rest.towns or len(towns) == 1):
        sites = [site for rival in rivals for site in rival.sites]
        if span_of([site.at for site in sites]) <= _ONE_STREET_M:
            return [rivals[0]._replace(sites=sites)]
    return rivals[:1] if span_of([located(r)[:2] for r in rivals]) <= _ONE_SPOT_M else rivals


def by_town(reading: Reading) -> list[Reading]:
    """A long street that keeps its name through several towns is numbered anew in each."""
    rest, sites = reading.rest, reading.sites
    if rest.towns or reading.group.in_one_town:
        return [reading]
    same = [site for site in sites if site.number == rest.number]
    towns = dict.fromkeys(site.town for site in same or sites if site.town)
    limit = _ONE_HOUSE_M if same else 2 * _ONE_STREET_M
    if len(towns) < 2 or span_of([site.at for site in same or sites]) <= limit:
        return [reading]
    return [reading._replace(sites=[s for s in sites if s.town == town]) for town in towns]
