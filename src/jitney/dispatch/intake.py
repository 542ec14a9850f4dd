"""Turns vetted riders and drivers into the engine's records. It needs no travel times."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from jitney.model.fields import specs_of
from jitney.model.people import Driver, Rider
from jitney.pricing import quotes
from jitney.roads.base import Ints
from jitney.routing.records import END, NEVER, NOBODY, Cars, Legs, People, Stops, Words
from jitney.routing.state import State
from jitney.routing.typed import Record

SERVING = 1e7
"""The prize for a rider under the `riders` objective: more seconds than any ride can cost."""
FREE_DRIVING = 1e-3
"""The cents per meter that stand in for none, so that a cent outweighs a km."""

_WORD_COLUMNS = ("tags", "needs", "avoid")
_FIRST_ROOM = 12


class Vetted:
    """Riders or drivers: a frame or, since a frame takes milliseconds to make, a few of its rows.

    Without the columns `origin` and `destination`, the next round puts them on the roads.
    """

    def __init__(self, table: pl.DataFrame | Sequence[Mapping[str, Any]]) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table)

    def values(self, name: str) -> list[Any]:
        if not isinstance(self._table, pl.DataFrame):
            return [row.get(name) for row in self._table]
        column = self._table.get_column(name, default=None)
        if column is None or (column.dtype == pl.List and not column.list.len().sum()):
            return [None] * len(self)
        return column.to_list()

    def numbers(self, name: str, absent: Any = 0) -> Any:
        """A column as an array. `absent` stands for null: one value, or one for each row."""
        table = self._table
        if isinstance(table, pl.DataFrame) and name in table.columns:
            given = table[name].is_not_null().to_numpy()
            return np.where(given, table[name].fill_null(strategy="zero").to_numpy(), absent)
        values = self.values(name)
        return np.where([v is not None for v in values], [v or 0 for v in values], absent)

    def fill(self, records: Record, kind: type) -> None:
        """Copy each field of a `Rider` or `Driver` that the records have too."""
        for name in specs_of(kind).keys() & set(records.dtype.names or ()):
            records.rows[name] = self.numbers(name, records.rows[name])


def whole_trips(state: State, riders: Vetted, live: bool) -> Legs:
    """A leg for each rider's whole trip, with any `quote` as its fare."""
    settings, legs = state.settings, Legs.blank(len(riders))
    legs.max_transfers[:], legs.number[:] = settings.max_transfers, 1
    riders.fill(legs, Rider)
    legs.origin = riders.numbers("origin", NOBODY)
    legs.destination = riders.numbers("destination", NOBODY)
    legs.seconds, legs.meters = riders.numbers("direct_seconds"), riders.numbers("direct_meters")
    legs.fare, legs.weight[:] = riders.numbers("quote", -1), settings.delay_weight * state.second
    legs.alone |= not settings.pooling
    requested, earliest = riders.numbers("requested"), riders.numbers("earliest")
    legs.known = requested if live else np.minimum(requested, earliest)
    legs.ready = np.maximum(requested, earliest) if live else earliest
    # Limits count from true times, which may lie up to a second before the rounded ones.
    set_limits(state, legs, legs.ready - riders.numbers("rounded"))
    return legs


def add_riders(state: State, riders: Vetted, live: bool) -> Ints:
    legs = whole_trips(state, riders, live)
    legs.person, legs.has_preferences = _add_people(state, riders)
    rows = state.leg_store.add(legs)
    state.legs.rider[rows] = rows
    return rows


def set_limits(state: State, legs: Legs, start: Ints) -> None:
    """Let whole trips' limits count from `start`. A rider's own `latest` never moves."""
    settings, has_latest = state.settings, legs.latest < NEVER
    delay = max(settings.max_delay - state.roads.rounding, 0)
    legs.pickup_by = np.where(has_latest, NEVER, start + settings.max_wait)
    legs.deadline = np.where(has_latest, legs.latest, start + legs.seconds + delay)
    legs.opens, legs.ideal = legs.ready, legs.ready + legs.seconds
    state.close_windows(legs)


def set_fares(state: State, rows: Ints, fare: Ints) -> None:
    """Give riders their fares, and work out what serving each is worth."""
    legs, settings, tariff = state.legs, state.settings, state.settings.tariff
    legs.fare[rows], legs.pay[rows] = fare, quotes.driver_pay(tariff, fare)
    if settings.objective == "riders":
        legs.prize[rows], bounded = SERVING, False
    elif settings.objective == "distance":
        legs.prize[rows], bounded = legs.meters[rows], True
    else:  # Where driving is free, refuse no one.
        legs.prize[rows] = fare / (state.cents_per_meter or FREE_DRIVING)
        bounded = state.cents_per_meter > 0
    legs.limit[rows] = legs.prize[rows] if bounded and not settings.profit_function else np.inf


def add_drivers(state: State, drivers: Vetted, live: bool, opening: int) -> Ints:
    """Give each driver a car with an empty route. Those with no times start at `opening`."""
    cars = Cars.blank(len(drivers))
    drivers.fill(cars, Driver)
    announced = drivers.numbers("announced", -NEVER)
    cars.known = announced if live else cars.known
    cars.starts = np.maximum(drivers.numbers("earliest", announced), cars.known)
    cars.starts[cars.starts == -NEVER] = opening
    cars.lat, cars.lon = cars.origin_lat, cars.origin_lon
    cars.anchor = drivers.numbers("origin", NOBODY)
    cars.moved = cars.anchor == NOBODY
    destinations, cars.carpool = drivers.numbers("destination", NOBODY), drivers.numbers("carpool")
    cars.has_end = ~np.isnan(cars.destination_lat) | (destinations != NOBODY)
    cars.own_seconds = drivers.numbers("direct_seconds")
    cars.own_meters = drivers.numbers("direct_meters")
    least_pay = quotes.least_pay_per_km(state.settings.tariff) * cars.carpool
    cars.min_pay_per_km = np.maximum(cars.min_pay_per_km, least_pay) * cars.has_end
    cars.max_detour[~cars.has_end] = NEVER
    counts_money = (cars.min_pay_per_km > 0) | (cars.min_profit > -NEVER)
    cars.metered = counts_money | (state.by_meters or state.settings.profit_function is not None)
    cars.person, has_preferences = _add_people(state, drivers)
    cars.has_conditions = has_preferences | counts_money | (cars.max_detour < NEVER)
    _add_routes(state, cars, destinations)
    return state.car_store.add(cars)


def _add_routes(state: State, cars: Cars, destinations: Ints) -> None:
    stops = Stops.blank(len(cars) * _FIRST_ROOM)
    heads, ends = stops[::_FIRST_ROOM], stops[1::_FIRST_ROOM]
    heads.place, heads.earliest, heads.time = cars.anchor, cars.starts, cars.starts
    ends.action[:], ends.place, ends.closes = END, destinations, cars.latest
    cars.first = state.stop_store.add(stops)[::_FIRST_ROOM]
    cars.room[:], cars.count = _FIRST_ROOM, 1 + cars.has_end


def _add_people(state: State, table: Vetted) -> tuple[Ints, Any]:
    """Their rows, and whether each has preferences. Others know them by any `known_as`."""
    people, ids = People.blank(len(table)), table.values("id")
    known_as = zip(table.values("known_as"), ids, strict=True)
    people.name[:] = [hash((name or own).casefold()) for name, own in known_as]
    people.circle[:] = [_word(state, circle) if circle else 0 for circle in table.values("circle")]
    people.circle_only = table.numbers("circle_only") & (people.circle != 0)
    columns = [table.values(name) for name in _WORD_COLUMNS]
    if any(map(any, columns)):
        lists = [words or () for person in zip(*columns, strict=True) for words in person]
        counts = np.array([*map(len, lists)]).reshape(-1, 3)
        ends = len(state.word_store.used) + counts.cumsum().reshape(counts.shape)
        people.needs, people.avoids, people.end = ends.T
        people.tags = people.needs - counts[:, 0]
        words = Words.blank(counts.sum())
        words.hash[:] = [_word(state, word) for some in lists for word in some]
        state.word_store.add(words)
    rows = state.person_store.add(people)
    state.names.update(zip(rows.tolist(), ids, strict=True))
    return rows, (people.end > people.needs) | (people.circle != 0)


def _word(state: State, text: str) -> int:
    state.spellings[hash(text)] = text
    return hash(text)
