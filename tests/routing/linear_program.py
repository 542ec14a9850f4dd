"""Whether any timing of a route keeps every limit, by linear programs: the schedule's slow twin."""

import random

import numpy as np
from scipy.optimize import linprog

from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.dispatch.restoring import restore_route
from jitney.model.settings import Settings
from jitney.roads.lines import Lines
from jitney.routing.records import DROPOFF, PICKUP
from tests.road import LON, lat


def random_route(seed):
    """A car, its riders and the order of their stops, with limits that hold about half the time."""
    dice = random.Random(seed)
    count, park = dice.randint(1, 6), dice.choice([0, 0, 20])
    order = [n for n in range(count) for _ in range(2)]
    order.sort(key=lambda n: n + dice.uniform(0, 3))
    riders, clock, here = [{"id": str(n), "party": 1} for n in range(count)], dice.randrange(900), 0
    for n in order:
        rider, km = riders[n], dice.randrange(5)
        clock, here = clock + 100 * abs(km - here) + park + dice.choice([0, 0, 0, 400]), km
        opens, closes = (
            clock - dice.choice([0, 200, 3000]),
            clock + dice.choice([-40, 0, 100, *[3000] * 6]),
        )
        dwell = dice.choice([0, 30])
        if "from" in rider:
            limit = max(clock - rider["left"] + dice.choice([-300, -60, 0, 0, 100]), 1)
            rider |= {"to": km, "earliest_arrival": opens, "latest": closes, "alight_time": dwell}
            rider["max_ride"] = limit if dice.random() < 0.7 else None
        else:
            rider |= {"from": km, "earliest": opens, "latest_pickup": closes, "board_time": dwell}
            rider["left"] = clock + dwell
        clock += dwell
    car = {
        "id": "car",
        "seats": 9,
        "earliest": 0,
        "latest": clock + 2000,
        "depot": dice.random() < 0.7,
    }
    car["max_shift"] = max(clock - dice.choice([-900, 0, 500]), 1) if dice.random() < 0.6 else None
    if dice.random() < 0.5:
        start = dice.randrange(clock + 1)
        car |= {
            "break_time": 200,
            "break_earliest": start,
            "break_latest": start + dice.choice([0, 500]),
        }
    return car, riders, order, park


def by_schedule(car, riders, order, park):
    engine = Engine(Settings(park_time=park, objective="riders"), Lines(36, 1))
    places = engine.state.roads.locate(np.array([lat(km) for km in range(5)]), np.full(5, LON))
    rows = [
        r
        | {"origin": places[r["from"]], "destination": places[r["to"]], "requested": r["earliest"]}
        | {"direct_seconds": 100 * abs(r["to"] - r["from"])}
        for r in riders
    ]
    engine.add_riders(Vetted(rows), False)
    ends = {"origin": places[0], "destination": places[0] if car["depot"] else None}
    engine.add_drivers(Vetted([car | ends]), False, 0)
    restore_route(
        engine, 0, [(n, DROPOFF if n in order[:k] else PICKUP, 0) for k, n in enumerate(order)]
    )
    engine.state.update(0)
    return bool(engine.state.cars.valid[0])


def by_program(car, riders, order, park):
    """Variable 0 is the departure, then come the stops, the end of the route and the break."""
    stops = [(riders[n], n in order[:k]) for k, n in enumerate(order)]
    kms = [0, *(r["to" if out else "from"] for r, out in stops)]
    kms.append(0 if car["depot"] else kms[-1])
    dwells = [0, *(r["alight_time" if out else "board_time"] for r, out in stops)]
    end, rest = len(stops) + 1, len(stops) + 2
    drives = [100 * abs(kms[k + 1] - kms[k]) for k in range(end)]
    parks = [park * (k + 1 < end and (k == 0 or drives[k] > 0)) for k in range(end)]
    # Each of these says that the second comes at least so long after the first.
    gaps = [(k, k + 1, dwells[k] + drives[k] + parks[k]) for k in range(end)]
    bounds = [(0, None)]
    for k, (r, out) in enumerate(stops, 1):
        bounds.append(
            (r["earliest_arrival"], r["latest"]) if out else (r["earliest"], r["latest_pickup"])
        )
        if out and r["max_ride"]:
            gaps.append((k, order.index(order[k - 1]) + 1, -r["max_ride"] - r["board_time"]))
    bounds += [(None, car["latest"]), (car.get("break_earliest"), car.get("break_latest"))]
    gaps += [(end, 0, -car["max_shift"])] if car["max_shift"] else []
    choices = [[]]
    if length := car.get("break_time"):
        choices = [[(rest, 0, length)], [(end, rest, 0)]]
        for k in (k for k in range(end) if sum(1 - 2 * out for _, out in stops[:k]) == 0):
            choices.append([(k, rest, dwells[k] + drives[k]), (rest, k + 1, length + parks[k])])
            choices.append([(k, rest, dwells[k]), (rest, k + 1, length + drives[k] + parks[k])])
    if any(low is not None and high is not None and low > high for low, high in bounds):
        return False
    for choice in choices:
        rows = np.zeros((len(gaps) + len(choice), rest + 1))
        for row, (first, second, _) in zip(rows, gaps + choice, strict=True):
            row[first], row[second] = 1, -1
        if linprog(np.zeros(rest + 1), rows, [-g[2] for g in gaps + choice], bounds=bounds).success:
            return True
    return False
