"""The best carpool for one workplace by trying everything, with no part of the engine."""

from functools import cache
from itertools import combinations, pairwise, permutations
from math import asin, cos, inf, radians, sin, sqrt

FLEX = 900


@cache
def seconds(a, b):
    lat1, lon1, lat2, lon2 = (radians(float(x)) for point in (a, b) for x in point.split(","))
    h = sin((lat2 - lat1) / 2) ** 2 + cos(lat1) * cos(lat2) * sin((lon2 - lon1) / 2) ** 2
    return round(2 * 6_371_008.8 * asin(sqrt(h)) * 0.06)


def clock(text):
    return int(text[:2]) * 3600 + int(text[3:]) * 60


def driving(driver, riders, way):
    """The least for a car whose people reach or leave work together. Both ways are as long."""
    times = [clock(person[way]) for person in (driver, *riders)]
    if max(times) - min(times) > FLEX:
        return inf
    best = inf
    for order in permutations(riders):
        aboard = (driver, *order)
        legs = [seconds(*pair) for pair in pairwise([*(p["home"] for p in aboard), driver["work"]])]
        extra = (sum(legs[k:]) - seconds(p["home"], p["work"]) for k, p in enumerate(aboard))
        if all(e <= 60 * int(p["max_detour"][:-1]) for e, p in zip(extra, aboard, strict=True)):
            best = min(best, sum(legs))
    return best


def best_plan(people):
    """The unserved, the cars and the seconds of driving."""

    @cache
    def cover(drivers, riders, way):
        if not drivers:
            return inf if riders else 0
        driver = people[drivers[0]]
        return min(
            driving(driver, [people[r] for r in some], way)
            + cover(drivers[1:], tuple(r for r in riders if r not in some), way)
            for size in range(driver["seats"] + 1)
            for some in combinations(riders, size)
        )

    def subsets(role):
        own = [n for n, person in enumerate(people) if person["role"] == role]
        return [some for size in range(len(own) + 1) for some in combinations(own, size)]

    plans = []
    for willing in subsets("either"):
        for unserved in subsets("ride"):
            drivers = (*subsets("drive")[-1], *willing)
            riders = tuple(n for n in range(len(people)) if n not in (*drivers, *unserved))
            total = sum(cover(drivers, riders, way) for way in ("arrive_by", "leave_at"))
            plans += [(len(unserved), len(drivers), total)] * (total < inf)
    return min(plans)
