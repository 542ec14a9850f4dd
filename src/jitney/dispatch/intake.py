"""Turns vetted riders and drivers into the engine's records."""

import numpy as np
import polars as pl

from jitney.dispatch.layout import END, HEAD, NEVER, NOBODY, STALE, Floats, Ints, Records
from jitney.dispatch.state import State
from jitney.dispatch.vetting import driver_start
from jitney.pricing import quotes

SERVING = 1e7
"""The prize for a rider under the `riders` objective: more seconds than any ride can cost."""
FREE_DRIVING = 1e-3
"""The cents per meter that stand in for none, so that a cent outweighs a km."""

_COORDINATES = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
_WORD_COLUMNS = ("tags", "needs", "avoid")
_FIRST_ROOM = 12


def add_riders(state: State, riders: pl.DataFrame, live: bool) -> Ints:
    """Give each rider a leg for their whole trip, as yet without a fare. Returns the rows."""
    settings = state.settings
    rows = state.leg_rows.add(len(riders))
    legs = state.legs[state.leg_rows.count - len(rows) :]
    ready = pl.max_horizontal("requested", "earliest") if live else pl.col("earliest")
    ride = pl.col("direct_seconds") + settings.stop_time
    # Limits count from true times, which may lie up to a second before the rounded ones.
    start = ready - pl.col("rounded").cast(pl.Int64)
    delay = max(settings.max_delay - state.roads.rounding, 0)
    deadline = pl.coalesce("latest", start + pl.col("direct_seconds") + delay)
    waited = pl.when(pl.col("latest").is_null()).then(start + settings.max_wait)
    _fill(
        legs,
        riders.select(
            *_COORDINATES,
            "origin",
            "destination",
            "party",
            known=pl.col("requested") if live else pl.min_horizontal("requested", "earliest"),
            opens=ready,
            closes=pl.min_horizontal(waited, deadline - ride),
            deadline=deadline,
            ideal=ready + pl.col("direct_seconds"),
            seconds="direct_seconds",
            meters="direct_meters",
            transfers=pl.col("max_transfers").fill_null(settings.max_transfers),
            alone=pl.col("alone") | (not settings.pooling),
            picky=_has_wishes(),
            fare=pl.col("quote").fill_null(-1) if "quote" in riders.columns else -1,
        ),
    )
    legs["retry"] = -NEVER
    for field in ("car", "told", "slot", "before", "after"):
        legs[field] = NOBODY
    legs["rider"], legs["number"] = rows, 1
    legs["person"] = _add_people(state, riders)
    legs["weight"] = settings.delay_weight * state.second
    return rows


def set_fares(state: State, rows: Ints, surge: Floats | float) -> None:
    """Quote the riders who came with no quote, and work out what serving each is worth."""
    legs, settings, tariff = state.legs, state.settings, state.settings.tariff
    meters, given = legs["meters"][rows], legs["fare"][rows]
    quoted = quotes.quote(tariff, legs["seconds"][rows], meters, legs["alone"][rows], surge)
    legs["fare"][rows] = fare = np.where(given < 0, quoted, given)
    legs["pay"][rows] = quotes.driver_pay(tariff, fare)
    cents_per_meter = state.rules["cents_per_meter"][0]
    if settings.objective == "riders":
        prize, bounded = np.full(len(rows), SERVING), False
    elif settings.objective == "distance":
        prize, bounded = meters, True
    else:  # Where driving is free, refuse no one.
        prize, bounded = fare / (cents_per_meter or FREE_DRIVING), cents_per_meter > 0
    legs["prize"][rows] = prize
    legs["limit"][rows] = prize if bounded and settings.profit_function is None else np.inf


def add_drivers(state: State, drivers: pl.DataFrame, live: bool, opening: int) -> Ints:
    """Give each driver a car with an empty route. Returns the rows."""
    rows = state.car_rows.add(len(drivers))
    cars = state.cars[state.car_rows.count - len(rows) :]
    carpool = pl.col("destination").is_not_null()
    least_pay = quotes.least_pay_per_km(state.settings.tariff)
    min_pay = pl.when(carpool).then(pl.max_horizontal("min_pay_per_km", least_pay)).otherwise(0)
    budget = pl.when(carpool).then(pl.col("direct_seconds") + pl.col("max_detour"))
    counts_money = (min_pay > 0) | pl.col("min_profit").is_not_null()
    _fill(
        cars,
        drivers.select(
            *_COORDINATES,
            "seats",
            anchor="origin",
            carpool=carpool,
            known=pl.col("announced").fill_null(-NEVER) if live else -NEVER,
            starts=driver_start(live, opening),
            until=pl.col("latest").fill_null(NEVER),
            own_seconds="direct_seconds",
            own_meters="direct_meters",
            budget=budget.fill_null(NEVER),
            min_pay=min_pay,
            min_profit=pl.col("min_profit").fill_null(-NEVER),
            fussy=_has_wishes() | budget.is_not_null() | counts_money,
            metered=counts_money,
        ),
    )
    cars["metered"] |= state.rules["by_meters"][0] or state.settings.profit_function is not None
    cars["heading"] = cars["goal"] = NOBODY
    cars["person"] = _add_people(state, drivers)
    _add_routes(state, cars, drivers["destination"].drop_nulls().to_numpy())
    state.refresh(rows)
    cars["gone"] = ~cars["valid"]
    return rows


def _add_routes(state: State, cars: Records, destinations: Ints) -> None:
    cars["first"] = first = state.stop_rows.add(len(cars) * _FIRST_ROOM)[::_FIRST_ROOM]
    cars["room"], cars["count"] = _FIRST_ROOM, 1 + cars["carpool"]
    stops, ends = state.stops, first[cars["carpool"]] + 1
    stops["action"][first], stops["action"][ends] = HEAD, END
    stops["leg"][first] = stops["leg"][ends] = NOBODY
    stops["place"][first], stops["time"][first] = cars["anchor"], cars["starts"]
    stops["place"][ends], stops["seconds"][ends] = destinations, STALE
    stops["opens"][ends], stops["closes"][ends] = -NEVER, cars["until"][cars["carpool"]]


def _has_wishes() -> pl.Expr:
    lists = pl.col("needs").list.len() + pl.col("avoid").list.len()
    return (lists > 0) | pl.col("circle").is_not_null()


def _add_people(state: State, frame: pl.DataFrame) -> Ints:
    rows = state.person_rows.add(len(frame))
    people = state.person_rows.used[state.person_rows.count - len(rows) :]
    names = frame["id"].to_list()
    state.names += names
    people["name"] = [hash(name.casefold()) for name in names]
    people["circle_only"] = (frame["circle_only"] & frame["circle"].is_not_null()).to_numpy()
    if frame["circle"].null_count() < len(frame):
        people["circle"] = [_word(state, circle) if circle else 0 for circle in frame["circle"]]
    counts = frame.select(pl.col(_WORD_COLUMNS).list.len()).to_numpy().astype(np.int64)
    if counts.any():
        ends = state.word_rows.count + counts.cumsum().reshape(counts.shape)
        people["needs"], people["avoids"], people["end"] = ends.T
        people["tags"] = ends[:, 0] - counts[:, 0]
        lists = frame.select(_WORD_COLUMNS).iter_rows()
        words = [_word(state, word) for person in lists for words in person for word in words]
        new = state.word_rows.add(len(words))
        state.word_rows.used[new] = words
    return rows


def _word(state: State, text: str) -> int:
    state.spellings[hash(text)] = text
    return hash(text)


def _fill(records: Records, frame: pl.DataFrame) -> None:
    for column in frame:
        records[column.name] = column.to_numpy()
