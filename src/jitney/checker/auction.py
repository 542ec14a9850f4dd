"""Each ride went to a driver who asked no more than the runner-up, at the runner-up's price."""

import polars as pl
from polars import col

from jitney.checker.faults import Faults, broken
from jitney.model.events import AUCTION_SCHEMA
from jitney.pricing.auction import default_bid
from jitney.pricing.quotes import driver_pay
from jitney.results.history import PROMISES, History, of_kind

_RECORD = "rider", "leg", "driver", "meters", *AUCTION_SCHEMA


def auction_faults(history: History, settlement: pl.DataFrame) -> Faults:
    """The faults in the pay of an auction's winners."""
    inputs, key = history.inputs, ["rider", "leg", "driver"]
    tariff = inputs.settings.tariff
    rate = col("min_pay_per_km").fill_null(default_bid(tariff))
    bids = history.drivers.select("driver", "id", rate=rate)
    rivals = bids.group_by(runner_up="id").agg(rates="rate")
    quotes = of_kind(history.events, "requested", "rider", "quote").drop_nulls()
    quotes = quotes.with_columns(reserve=pl.Series(driver_pay(tariff, quotes["quote"])))
    events = pl.concat([history.events, pl.DataFrame(schema=AUCTION_SCHEMA)], how="diagonal")
    awards = (
        of_kind(events, PROMISES, *_RECORD)
        .unique(key, keep="last", maintain_order=True)
        .join(settlement.filter(col("rider").is_unique()), on=key)
        .join(quotes, on="rider")
        .join(bids, on="driver")
        .join(rivals, on="runner_up", how="left")
        .with_columns(asked=_ask(col("rate"), col("meters")))
    )
    unopposed, unknown = col("runner_up").is_null(), col("rates").is_null()
    yield from broken(
        awards,
        {
            "{driver} asks {asked} for {rider}, and gets {pay}": col("pay") < col("asked"),
            "{driver} is their own runner-up for {rider}": col("id") == col("runner_up"),
            "{driver} alone bid for {rider}, and gets {pay}, not {reserve}": unopposed
            & (col("pay") != col("reserve")),
        },
    )
    if inputs.partial:  # The runner-up may have been forgotten.
        return
    # The runner-up is named as a driver, so the bid of any of their shifts will do.
    second = _ask(col("rates"), col("runner_up_meters"))
    right = awards.filter(~unknown).explode("rates", empty_as_null=False).filter(pay=second)
    wrong = {"{driver} gets {pay} for {rider}, which is not what {runner_up} asked": ~unopposed}
    yield from broken(awards.join(right, on=key, how="anti"), wrong)


def _ask(rate: pl.Expr, meters: pl.Expr) -> pl.Expr:
    return (rate * meters.clip(0) + 999) // 1000
