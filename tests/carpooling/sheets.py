"""Small sign-up sheets, on straight lines where a km takes a minute."""

import numpy as np

import jitney

KM = 1 / 111.195
OPTIONS = {"speed": 60, "circuity": 1, "start": "2026-03-02", "effort": "fast"}


def at(north, east=0.0):
    """So many km from the workplace, which is near the equator."""
    return f"{1 + north * KM:.7f}, {1 + east * KM:.7f}"


def person(id, north, east=0.0, role="either", **more):
    usual = {"work": at(0), "arrive_by": "08:30", "leave_at": "17:00", "seats": 3}
    return {"id": id, "home": at(north, east), "role": role, **usual, **more}


def plan(people, **options):
    return jitney.carpool(people, **OPTIONS | options)


def crowd(count, seed, km=5, works=1):
    random = np.random.default_rng(seed)
    sites = [at(0), at(1.5, 1), at(-1, 2)][:works]
    return [
        person(
            f"p{n}",
            *random.normal(km, km / 2, 2),
            role=str(random.choice(["either", "drive", "ride"], p=[0.6, 0.15, 0.25])),
            work=sites[random.integers(works)],
            arrive_by=str(random.choice(["08:30", "08:40", "08:50"])),
            leave_at=str(random.choice(["17:00", "17:10", "17:25"])),
            seats=int(random.integers(1, 4)),
            max_detour=f"{random.integers(2, 9)}m",
        )
        for n in range(count)
    ]


def statuses(result):
    return dict(result.commutes.select("id", "status").rows())
