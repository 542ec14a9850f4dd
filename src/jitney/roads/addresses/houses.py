"""Where on its street a house number is, whether or not the map has it."""

from collections.abc import Sequence

from jitney.roads.addresses.atlas import Site
from jitney.roads.addresses.found import Found
from jitney.roads.addresses.geometry import Point, along, meters, middle_of
from jitney.roads.addresses.layout import HOUSE, PLACE, STREET

_LONGEST_GAP_M = 400
"""Between two houses that are further apart, a street may bend anywhere."""
_NEXT_DOOR = 10
"""A house whose number differs by more says little of where another is."""


def locate(name: str, sites: Sequence[Site], number: int | None, suffix: str) -> Found:
    """`sites` are those of one street or one named place."""
    if sites[0].kind == PLACE:
        return _found(name, _middle(sites), "place")
    if number is not None:
        houses = [site for site in sites if site.kind != STREET]
        if same := [site for site in houses if site.number == number]:
            site = _best(same, suffix)
            shown = suffix if site.suffix == suffix else ""
            return _found(
                f"{name} {number}{shown}", site, "house" if site.kind == HOUSE else "interpolated"
            )
        if between := _between(houses, number):
            return _found(f"{name} {number}", between[0], "interpolated", between[1])
        if near := [site for site in houses if abs(site.number - number) <= _NEXT_DOOR]:
            return _found(name, min(near, key=lambda site: abs(site.number - number)), "street")
    return _found(name, _middle([site for site in sites if site.kind == STREET] or sites), "street")


def _best(same: list[Site], suffix: str) -> Site:
    """Of those with one number: a mapped one, with this suffix or else with none."""

    def distance(site: Site) -> tuple[int, bool, bool]:
        return site.kind, site.suffix != suffix, site.suffix != ""

    least = min(map(distance, same))
    return _middle([site for site in same if distance(site) == least])


def _between(houses: list[Site], number: int) -> tuple[Site, Point] | None:
    """The point between the next houses on its side of the street, and the nearer of them."""
    side = [site for site in houses if site.number % 2 == number % 2]
    low = max((site.number for site in side if site.number < number), default=None)
    high = min((site.number for site in side if site.number > number), default=None)
    if low is None or high is None:
        return None
    ends = [_best([site for site in side if site.number == end], "") for end in (low, high)]
    if meters(ends[0].at, ends[1].at) > _LONGEST_GAP_M:
        return None
    share = (number - low) / (high - low)
    return ends[share > 0.5], along([end.at for end in ends], [share])[0]


def _middle(sites: Sequence[Site]) -> Site:
    return sites[middle_of([site.at for site in sites])] if len(sites) > 1 else sites[0]


def _found(name: str, site: Site, precision: str, at: Point | None = None) -> Found:
    postcode = site.postcode if precision == "house" else ""
    label = ", ".join(filter(None, (name, f"{postcode} {site.town or site.district}".strip())))
    lat, lon = at or site.at
    return Found(round(lat, 7), round(lon, 7), precision, label)
