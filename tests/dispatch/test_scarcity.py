"""The price of a car's time while cars are short."""

from dataclasses import replace

import polars as pl
import pytest

from jitney.results.describe import describe
from tests.road import at
from tests.scenes import by_id, crowd, replay


def town(cars, seed=0):
    return crowd(seed, 1200, cars, minutes=60, spread=0.05)


def shares(result):
    return [part["served_share"] for part in result.summary["served_by_length"]]


def priced_out(result):
    return result.riders.filter(pl.col("reason").str.contains("cars were short"))


@pytest.fixture(scope="module")
def short():
    return replay(*town(40))


def test_more_are_served_by_leaving_out_long_trips(short):
    fair = replay(*town(40), favour_short=False)
    assert short.summary["served"] > 1.02 * fair.summary["served"]
    assert shares(short)[0] > shares(fair)[0] and shares(short)[-1] < shares(fair)[-1]
    assert priced_out(short)["reason_code"].unique().to_list() == ["passed_over"]
    assert priced_out(short)["direct_seconds"].mean() > short.riders["direct_seconds"].mean()
    assert priced_out(fair).is_empty()


def test_there_is_no_price_with_cars_to_spare():
    assert priced_out(replay(*town(200))).is_empty()


def test_the_price_is_learnt_from_the_past_alone(short):
    riders, cars = town(40)
    early = replay([rider for rider in riders if rider.requested < at(1800)], cars)
    told = [r.events.filter(pl.col("time") < at(1800), kind="matched") for r in (short, early)]
    assert len(priced_out(early)) and told[0].equals(told[1])


def test_the_price_ends_with_the_shortage():
    riders, cars = town(40)
    later = [
        replace(rider, id=f"later {rider.id}", requested=at(4500 + 30 * n))
        for n, rider in enumerate(riders[:40])
    ]
    assert not priced_out(replay(riders + later, cars))["id"].str.starts_with("later").any()


def test_a_higher_priority_is_exempt(short):
    riders, cars = town(40)
    first = set(priced_out(short)["id"])
    riders = [replace(rider, priority=int(rider.id in first)) for rider in riders]
    result = replay(riders, cars)
    assert not first & set(priced_out(result)["id"])
    assert "served" in {by_id(result, "status")[id] for id in first}


def test_the_shares_by_length_add_up(short):
    parts = short.summary["served_by_length"]
    assert [part["up_to_seconds"] for part in parts][-1] == short.riders["direct_seconds"].max()
    served = sum(part["riders"] * part["served_share"] for part in parts)
    assert len(parts) == 5 and round(served) == short.summary["served"]


def test_the_printed_summary_says_who_gave_way(short):
    first, *_, last = shares(short)
    line = f"{first:.0%} of the shortest trips served, {last:.0%} of the longest"
    assert line in describe(short.summary)
