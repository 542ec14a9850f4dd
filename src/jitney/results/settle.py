"""Settles every leg of a plan, by the rules in `jitney.pricing`."""

from functools import partial

import numpy as np
import polars as pl
from polars import col

from jitney.pricing.quotes import driver_pay, shares_costs
from jitney.pricing.settlement import settle_ride
from jitney.pricing.sharing import Passenger, Route, settle_shift
from jitney.results.history import PROMISES, History, of_kind
from jitney.roads.base import Ints, Roads


def settle(history: History) -> pl.DataFrame:
    """The settlement as `Run` describes it, in the order of the riders."""
    tariff = history.inputs.settings.tariff
    legs = _quoted_legs(history)
    if tariff.split == "auction":
        legs = _at_auction_fares(history, legs)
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


def _at_auction_fares(history: History, legs: pl.DataFrame) -> pl.DataFrame:
    """The fare of a rider's last promise takes the place of their quote, where it has one."""
    promises = of_kind(history.events, PROMISES, "rider", "quote").unique("rider", keep="last")
    return legs.update(promises, on="rider", maintain_order="left")


def _shared_costs(history: History, legs: pl.DataFrame) -> Ints:
    tariff, roads = history.inputs.settings.tariff, history.inputs.roads
    stretches = history.stops["meters"].to_list()
    starts, ends = (history.stops[column].to_numpy() for column in ("from_place", "place"))
    legs = legs.with_row_index("row").sort("board")
    rides = legs.select("board", "alight", "party", "meters", "ceiling").rows()
    rows, boards = legs["row"].to_numpy(), legs["board"].to_numpy()
    own = pl.when("carpool").then("direct_meters").alias("own")
    terms = history.drivers.select("driver", own, col("tolls", "min_pay_per_km").fill_null(0))
    by_driver = history.stops.with_row_index().group_by("driver")
    shifts = by_driver.agg(first=col("index").min(), stop=col("index").max() + 1)
    fares = np.zeros(len(legs), np.int64)
    for _, first, stop, *asked in shifts.join(terms, on="driver").iter_rows():
        aboard = slice(*np.searchsorted(boards, [first, stop]))
        carried = [Passenger(a - first + 1, b - first + 1, *rest) for a, b, *rest in rides[aboard]]
        distance = partial(_distance, roads, np.append(starts[first], ends[first:stop]))
        route = Route(stretches[first:stop], *asked)
        fares[rows[aboard]] = settle_shift(tariff, route, carried, distance)
    return fares


def _distance(roads: Roads, places: Ints, starts: Ints, ends: Ints) -> Ints:
    return roads.trips(places[starts], places[ends])[1]
