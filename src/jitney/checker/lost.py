"""How much of a carpool driver's detour cancellations can have wasted."""

import polars as pl
from polars import col

from jitney.checker.places import measure
from jitney.results.history import PROMISES, History, of_kind
from jitney.results.places import places_of


def lost_meters(history: History, driver: str) -> int:
    """At most the detour that the driver was bound to just after a rider of theirs cancelled."""
    promises = of_kind(history.events, PROMISES, "rider", "leg", "driver", "time")
    promises = promises.filter((col("driver") == driver).any().over("rider"))
    cancelled = of_kind(history.events, "cancelled", "rider", "time")
    cancelled = cancelled.join(promises, on="rider", how="semi")
    detours = [0]
    for rider, time in cancelled.iter_rows():
        # A round at the very second of a cancellation may come before it or after.
        for made in (col("time") < time, col("time") <= time):
            held = promises.filter(made).unique(["rider", "leg"], keep="last").filter(driver=driver)
            if rider in held["rider"]:
                gone = cancelled.filter(col("time") <= time)
                others = held.join(gone, on="rider", how="anti")["rider"]
                detours.append(_detour(history, driver, time, others))
    return max(detours)


def _detour(history: History, driver: str, time: int, riders: pl.Series) -> int:
    """Through the stops made or set out for by a time, and then those of these riders.

    The events do not say where in the route a rider stood who did not ride with this driver in the
    end. Such a rider counts as a round trip from the driver's destination.
    """
    roads, stops = history.inputs.roads, history.stops.filter(driver=driver)
    made = col("time") <= time
    under_way = (col("time") - col("seconds") < time) | (col("action") == "via")
    under_way |= bool(history.inputs.spread) or not history.inputs.traffic.free  # It may be early.
    bound = made | (made.shift(fill_value=True) & under_way) | col("rider").is_in(riders.implode())
    home = stops["place"][-1]
    places = [stops["from_place"][0], *stops.filter(bound)["place"], home]
    absent = history.riders.filter(col("rider").is_in(set(riders) - set(stops["rider"])))
    for kind, end in (("pickup_point", "origin"), ("dropoff_point", "destination")):
        told = of_kind(history.events, kind, "rider", "lat", "lon").unique("rider", keep="last")
        told = told.select("rider", col("lat", "lon").name.prefix(f"{end}_"), **{end: None})
        absent = absent.update(told.cast({end: pl.Int64}), on="rider", include_nulls=True)
    origins = places_of(roads, absent, "origin")
    destinations = places_of(roads, absent, "destination")
    for origin, destination in zip(origins, destinations, strict=True):
        places += [origin, destination, home]
    _, meters = measure(roads, pl.Series(places[:-1]), pl.Series(places[1:]))
    return int(meters.sum() - history.drivers.filter(driver=driver)["direct_meters"].item())
