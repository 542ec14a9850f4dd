"""Both ends of each ride lie in the service area, in zones that are open at its pickup."""

from datetime import datetime, time, timedelta, tzinfo
from itertools import compress

import numpy as np
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.model.service_area import Zone
from jitney.results.history import History


def area_faults(history: History, punctual: bool) -> Faults:
    """Unless drivers are `punctual`, a pickup may slip past the hours."""
    if (area := history.inputs.area) is None:
        return
    rides = history.legs.filter(leg=1).join(history.riders, on="rider", maintain_order="left")
    for end in ("origin", "destination"):
        inside = area.zones_at(rides[f"{end}_lat"].to_numpy(), rides[f"{end}_lon"].to_numpy())
        is_open = [
            any(_is_open(zone, pickup, area.clock) for zone in compress(area.zones, zones))
            for zones, pickup in zip(inside.tolist(), rides["pickup"], strict=True)
        ]
        facts = rides.with_columns(inside=inside.sum(axis=1) > 0, open=np.array(is_open, bool))
        outside = f"the {end} of {{rider}} is outside the service area"
        closed = f"{{rider}} is picked up at {{pickup:clock}}, outside the hours of their {end}"
        rules = {outside: ~col("inside"), closed: col("inside") & ~col("open") & punctual}
        yield from broken(facts, rules, at="board")


def _is_open(zone: Zone, moment: int, clock: tzinfo) -> bool:
    if zone.always_open:
        return True
    today = datetime.fromtimestamp(moment, clock).date()
    for day in (today - timedelta(back) for back in range(3)):
        midnight = datetime.combine(day, time(), clock)
        for weekday, *ends in () if day in zone.closed else zone.hours:
            if weekday == day.weekday():
                start, end = ((midnight + timedelta(seconds=s)).timestamp() for s in ends)
                if start <= moment <= end:
                    return True
    return False
