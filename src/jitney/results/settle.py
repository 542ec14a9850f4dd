"""Settles every leg of a plan, by the rules in `jitney.pricing`."""

from functools import partial
from itertools import groupby

import numpy as np
import polars as pl
from polars import col

from jitney.pricing.quotes import driver_pay, shares_costs
from jitney.pricing.settlement import apportion, settle_ride
from jitney.pricing.sharing import Ride, Route, settle_route
from jitney.results.history import History, of_kind, starts_group
from jitney.roads.base import Ints, Roads


def settle(history: History) -> pl.DataFrame:
    """The settlement as `Run` describes it, in the order of the riders."""
    tariff = history.inputs.settings.tariff
    legs = _quoted_legs(history)
    quotes = legs["quote"].to_numpy()
    fare, pay = quotes.copy(), np.array(driver_pay(tariff, quotes))
    chains = legs.with_row_index("row").filter(col("rider").is_duplicated())
    chains = chains.group_by("rider").agg("row", col("quote").first(), "meters")
    for _, rows, quote, meters in chains.iter_rows():
        for row, share in zip(rows, settle_ride(tariff, quote, meters), strict=True):
            fare[row], pay[row] = share.fare, share.pay
    if shares_costs(tariff):
        fare = pay = _shared_costs(history, legs.with_columns(ceiling=fare))
    return legs.select("rider", "leg", "driver").with_columns(
        fare=fare, pay=pay, commission=fare - pay
    )


def _quoted_legs(history: History) -> pl.DataFrame:
    _, meters = history.inputs.roads.trips(
        history.legs["start"].to_numpy(), history.legs["end"].to_numpy()
    )
    return (
        history.legs.with_columns(meters=meters)
        .join(history.riders.select("rider", "line", "party"), on="rider")
        .join(of_kind(history.events, "requested", "rider", "quote"), on="rider")
        .with_columns(col("quote").fill_null(0))
        .sort("line", "leg")
    )


def _shared_costs(history: History, legs: pl.DataFrame) -> Ints:
    tariff, roads = history.inputs.settings.tariff, history.inputs.roads
    stretches = history.stops["meters"].to_list()
    starts, ends = (history.stops[column].to_numpy() for column in ("from_place", "place"))
    legs = legs.with_row_index("row").sort("board")
    rides = legs.select("board", "alight", "party", "meters", "ceiling").rows()
    rows, boards = legs["row"].to_numpy(), legs["board"].to_numpy()
    fares = np.zeros(len(legs), np.int64)
    for first, stop, own_meters, min_pay, tolls in _tours(history):
        aboard = slice(*np.searchsorted(boards, [first, stop]))
        route = Route(stretches[first:stop], own_meters, tolls, min_pay)
        tour = [Ride(a - first + 1, b - first + 1, *rest) for a, b, *rest in rides[aboard]]
        distance = partial(_distance, roads, np.append(starts[first], ends[first:stop]))
        fares[rows[aboard]] = settle_route(tariff, route, tour, distance)
    return fares


def _distance(roads: Roads, places: Ints, starts: Ints, ends: Ints) -> Ints:
    return roads.trips(places[starts], places[ends])[1]


def _tours(history: History) -> list[tuple[int, int, int | None, int, int]]:
    """The rows of stops whose cost is shared, with the driver's own meters, least pay and tolls.

    A carpool is one tour. A fleet car ends one whenever it empties, and spreads its tolls by km.
    """
    own = pl.when(col("destination_lat").is_not_null()).then("direct_meters")
    drivers = history.drivers.select("driver", col("min_pay_per_km", "tolls").fill_null(0), own=own)
    empties = (col("action") == "dropoff") & (col("aboard") == 0) & col("own").is_null()
    tours = (
        history.stops.join(drivers, on="driver", maintain_order="left")
        .with_row_index("row")
        .group_by(tour=(starts_group("driver") | empties.shift(fill_value=False)).cum_sum())
        .agg(
            col("row", "driver", "own", "min_pay_per_km", "tolls").first(),
            col("meters").sum(),
            stops=pl.len(),
            carried=col("aboard").max() > 0,
        )
        .filter("carried")
        .sort("tour")
    )
    found = []
    for _, group in groupby(tours.iter_rows(named=True), key=lambda tour: tour["driver"]):
        driven = list(group)
        tolls = apportion(driven[0]["tolls"], [tour["meters"] for tour in driven])
        found += [
            (tour["row"], tour["row"] + tour["stops"], tour["own"], tour["min_pay_per_km"], toll)
            for tour, toll in zip(driven, tolls, strict=True)
        ]
    return found
