"""The books balance to the cent, and everyone gets what they were promised."""

import polars as pl
from polars import col

from jitney.checker.auction import auction_faults
from jitney.checker.faults import Fault, Faults, broken
from jitney.checker.lost import lost_meters
from jitney.checker.places import is_at, measure
from jitney.pricing.quotes import quote, shares_costs
from jitney.results.history import PROMISES, History, ends_group, of_kind


def money_faults(history: History, settlement: pl.DataFrame, ongoing: bool) -> Faults:
    """The faults in the quotes and the settlement."""
    key = ["rider", "leg", "driver"]
    books = history.legs.select(key).join(settlement, on=key, how="left")
    if len(settlement) != len(history.legs):
        yield Fault(f"{len(history.legs)} legs are settled in {len(settlement)} rows", {})
    yield from broken(
        books,
        {
            "leg {leg} of {rider} is not settled": col("fare").is_null(),
            "{rider} pays {fare}, not {pay} + {commission}": col("fare")
            != col("pay") + col("commission"),
            "leg {leg} of {rider} has a negative amount": pl.min_horizontal("pay", "commission")
            < 0,
        },
    )
    yield from _fare_faults(history, settlement)
    if by_auction := history.inputs.settings.tariff.split == "auction":
        yield from auction_faults(history, settlement)
    if not (by_auction and history.inputs.live):  # There, a bid counts from where the car then is.
        yield from _pay_faults(history, settlement, ongoing)
    yield from _profit_faults(history)


def _fare_faults(history: History, settlement: pl.DataFrame) -> Faults:
    settings = history.inputs.settings
    tariff = settings.tariff
    fares = (
        settlement.group_by("rider")
        .agg(col("fare", "commission").sum())
        .join(
            of_kind(history.events, "requested", "rider", "seconds", "meters", "quote"), on="rider"
        )
        .join(history.riders.select("rider", "alone"), on="rider")
    )
    alone = fares["alone"].to_numpy() | (not settings.pooling)
    trips = fares["seconds"].to_numpy(), fares["meters"].to_numpy(), alone
    low, high = (pl.Series(quote(tariff, *trips, surge)) for surge in (1.0, tariff.surge_cap))
    kept = 0.0 if shares_costs(tariff) else tariff.commission
    yield from broken(
        fares.with_columns(low=low, high=high),
        {
            "{rider} is quoted {quote}, outside {low} to {high}": ~col("quote")
            .is_between("low", "high")
            .fill_null(False),
            "{rider} pays {fare} on a quote of {quote}": col("fare") > col("quote"),
            "the platform keeps {commission} of the {fare} from {rider}": (
                col("commission") - kept * col("fare")
            ).abs()
            >= 1,
        },
    )


def _pay_faults(history: History, settlement: pl.DataFrame, ongoing: bool) -> Faults:
    """A carpool driver gets their least pay, but for the meters that cancellations wasted."""
    carpools = history.drivers.filter("carpool")
    if ongoing:
        carpools = carpools.join(_arrived(history), on="driver", how="semi")
    if carpools.is_empty():
        return
    pays = (
        settlement.group_by("driver")
        .agg(col("pay").sum())
        .join(history.stops.group_by("driver").agg(col("meters").sum()), on="driver")
        .join(carpools.select("driver", "direct_meters", rate="min_pay_per_km"), on="driver")
        .with_columns(added=col("meters") - col("direct_meters"))
    )
    tariff = history.inputs.settings.tariff
    cents_per_meter = tariff.cost_per_km / 10 if shares_costs(tariff) else 0
    short = {
        "{driver} gets {pay} for {added} m of detour, and asks {rate} a km": 1000.0 * col("pay")
        < col("rate").cast(pl.Float64) * col("added"),
        "{driver} gets {pay} for {added} m, and so pays more than alone": col("pay") + 1
        < cents_per_meter * col("added"),
    }
    pays = pays.filter(pl.any_horizontal(short.values()))
    lost = pl.Series([lost_meters(history, driver) for driver in pays["driver"]], dtype=pl.Int64)
    yield from broken(pays.with_columns(added=col("added") - lost), short)


def _arrived(history: History) -> pl.DataFrame:
    """The drivers who have driven, empty, to their destination."""
    lasts = history.stops.filter(ends_group("driver"), action="via", aboard=0)
    lasts = lasts.join(history.drivers.filter("carpool"), on="driver")
    return lasts.filter(is_at(history.inputs.roads, lasts, lasts, "destination"))


def _profit_faults(history: History) -> Faults:
    """Each promise that money depends on states the meters that it added, and it brings its
    driver's `min_profit`."""
    inputs = history.inputs
    by_auction = inputs.settings.tariff.split == "auction"
    choosy = history.drivers.filter(col("min_profit").is_not_null() | by_auction)
    if choosy.is_empty() or inputs.settings.profit_function:
        return
    _, meters = measure(inputs.roads, history.legs["start"], history.legs["end"])
    parts = history.legs.with_columns(part=meters).select(
        "rider", "leg", part=(col("part") / col("part").sum().over("rider")).fill_nan(1)
    )
    promises = (
        of_kind(history.events, PROMISES, "rider", "leg", "driver", "meters")
        .join(choosy.select("driver", "min_profit", "direct_meters", "carpool"), on="driver")
        .join(of_kind(history.events, "requested", "rider", "quote"), on="rider")
        .join(parts, on=["rider", "leg"], how="left")
        .join(_single_rides(history), on="driver", how="left")
        .with_columns(added=col("driven") - col("direct_meters"))
    )
    cost = col("meters") * inputs.settings.tariff.cost_per_km / 10
    profit = col("quote") * col("part").fill_null(1) - cost
    slack = pl.when(col("part") < 1).then(1).otherwise(1e-6)
    stays_put = col("carpool") | (not (inputs.live and inputs.settings.rebalance))
    alone = col("driver").is_unique() & stays_put & (not inputs.partial)
    yield from broken(
        promises,
        {
            "the meters that {rider} adds for {driver} are not recorded": col("meters").is_null(),
            "{rider} adds {meters} m for {quote}, under the min_profit of {driver}": profit
            < col("min_profit") - slack,
            "{rider} adds {added} m to the route of {driver}, recorded as {meters}": alone
            & ((col("meters") - col("added")).abs() > 2),
        },
    )


def _single_rides(history: History) -> pl.DataFrame:
    """The meters `driven` by drivers whose whole route is one ride, and then their way home."""
    homing = history.drivers.select("driver", homes=col("destination_lat").is_not_null())
    routes = history.stops.group_by("driver").agg(
        col("action").str.join(" "), driven=col("meters").sum()
    )
    whole = pl.when("homes").then(pl.lit("pickup dropoff via")).otherwise(pl.lit("pickup dropoff"))
    return (
        routes.join(homing, on="driver").filter(col("action") == whole).select("driver", "driven")
    )
