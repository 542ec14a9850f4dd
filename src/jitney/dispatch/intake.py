"""Turns vetted riders and drivers into the engine's records. It needs no travel times."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from jitney.model.fields import specs_of
from jitney.model.people import Driver, Rider
from jitney.model.settings import ride_limit
from jitney.pricing import quotes
from jitney.pricing.auction import default_bid
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.metric import UNREACHABLE
from jitney.routing.records import END, NEVER, NOBODY, UNSEEN, Cars, Legs, People, Stops, Words
from jitney.routing.state import FIRST_ROOM, State
from jitney.routing.typed import Record

SERVING = 1e7
"""The prize for a rider under the `riders` objective: more seconds than any ride can cost."""
A_CAR = SERVING / 4
"""What using a car costs under the `cars` objective, and at most wherever all are to be served."""
FREE_DRIVING = 1e-3
"""The cents per meter that stand in for none, so that a cent outweighs a km."""

_WORD_COLUMNS = ("tags", "needs", "avoid")


class Vetted:
    """Riders or drivers: a frame or, since a frame takes milliseconds to make, a few of its rows.

    Without the columns `origin` and `destination`, the next round puts them on the roads.
    """

    def __init__(self, table: pl.DataFrame | Sequence[Mapping[str, Any]]) -> None:
        self._table = table
        self.trips: Legs | None = None
        """One rider's `whole_trips`, kept for the copies of the dispatcher that add them too."""

    def __len__(self) -> int:
        return len(self._table)

    def values(self, name: str) -> list[Any]:
        if not isinstance(self._table, pl.DataFrame):
            return [row.get(name) for row in self._table]
        column = self._table.get_column(name, default=None)
        if column is None or (column.dtype == pl.List and not column.list.len().sum()):
            return [None] * len(self)
        return column.to_list()

    def names(self) -> list[str]:
        table = self._table
        return (
            table.columns
            if isinstance(table, pl.DataFrame)
            else [*{k: 0 for r in table for k in r}]
        )

    def numbers(self, name: str, absent: Any = 0) -> Any:
        """A column as an array. `absent` stands for null: one value, or one for each row."""
        table = self._table
        if isinstance(table, pl.DataFrame) and name in table.columns:
            given = table[name].is_not_null().to_numpy()
            return np.where(given, table[name].fill_null(strategy="zero").to_numpy(), absent)
        values = self.values(name)
        if not isinstance(table, pl.DataFrame) and values and type(absent) is int:
            return np.array([absent if value is None else value + 0 for value in values])
        return np.where([v is not None for v in values], [v or 0 for v in values], absent)

    def fill(self, records: Record, kind: type) -> None:
        """Copy each field of a `Rider` or `Driver` that the records have too."""
        for name in _shared_fields(kind, records.dtype.names or ()):
            if isinstance(self._table, pl.DataFrame):
                records.rows[name] = self.numbers(name, records.rows[name])
                continue
            for n, row in enumerate(self._table):
                if (value := row.get(name)) is not None:
                    records.rows[name][n] = value


@functools.cache
def _shared_fields(kind: type, names: tuple[str, ...]) -> list[str]:
    return [name for name in specs_of(kind) if name in names]


def whole_trips(state: State, riders: Vetted, live: bool) -> Legs:
    """A leg for each rider's whole trip, with any `quote` as its fare."""
    legs = trips_to_quote(state, riders, live)
    legs.walks[legs.max_walk > 0] = UNSEEN
    legs.origin = riders.numbers("origin", NOBODY)
    legs.destination = riders.numbers("destination", NOBODY)
    legs.weight[:] = state.settings.delay_weight * state.second
    legs.max_ride = _ride_limits(state, riders, legs)
    # Limits count from true times, which may lie up to a second before the rounded ones.
    set_limits(state, legs, legs.ready - riders.numbers("rounded"))
    return legs


def trips_to_quote(state: State, riders: Vetted, live: bool) -> Legs:
    """As much of `whole_trips` as a fare depends on."""
    settings, legs = state.settings, Legs.blank(len(riders))
    legs.max_transfers[:], legs.number[:] = settings.max_transfers, 1
    legs.board_time[:] = legs.alight_time[:] = settings.stop_time
    legs.max_walk[:] = settings.max_walk
    riders.fill(legs, Rider)
    legs.seconds, legs.meters = _free_flow(riders), riders.numbers("direct_meters")
    legs.fare = riders.numbers("quote", -1)
    legs.alone |= not settings.pooling
    requested, earliest = riders.numbers("requested"), riders.numbers("earliest")
    legs.known = requested if live else np.minimum(requested, earliest)
    legs.ready = np.maximum(requested, earliest) if live else earliest
    legs.direct = state.traffic.arrivals(legs.ready, legs.seconds) - legs.ready
    return legs


def add_riders(state: State, riders: Vetted, live: bool) -> Ints:
    if len(riders) > 1 or riders.trips is None:
        legs = whole_trips(state, riders, live)
        riders.trips = legs.copy() if len(riders) == 1 else None
    else:
        legs = riders.trips.copy()
    legs.person, legs.has_preferences = _add_people(state, riders)
    _hold_to_area(state, legs, riders)
    if state.space_kinds:
        legs.takes_space[:] = state.space[legs.person].any(axis=1)
    pins = riders.values("pinned_to")
    legs.pinned[:] = [hash(id.casefold()) if id else 0 for id in pins]
    state.spellings.update({hash(id.casefold()): id for id in pins if id})
    legs.has_preferences |= legs.pinned != 0
    legs.max_transfers[(legs.pinned != 0) | state.by_auction] = 0
    bookings = zip(riders.values("part_of"), riders.values("id"), strict=True)
    legs.booking[:] = [hash(party or own) for party, own in bookings]
    legs.outward[:] = [hash(name) if name else 0 for name in riders.values("return_of")]
    rows = state.leg_store.add(legs)
    state.has_walks |= bool(legs.walks.any())
    state.legs.rider[rows] = state.person_store.used.leg[legs.person] = rows
    state.rules.has_ties[0] |= bool(legs.outward.any() or any(riders.values("part_of")))
    # A way by another stop takes that stop's time, which may be more than any short cut saves.
    dwell = np.minimum(legs.board_time, legs.alight_time).min()
    saving = state.roads.best_shortcut * state.planned.greatest_factor
    state.rules.shortcuts[0] |= not state.roads.direct_is_fastest and saving > dwell
    return rows


def _hold_to_area(state: State, legs: Legs, riders: Vetted) -> None:
    """Narrow the boarding to the hours that `service_area` found, or close it. Hours that have
    ended since then do not bind, so a quote can be accepted for as long as it holds."""
    for person in legs.person.tolist() if state.ruled_out else ():
        state.ruled_out.pop(person, None)
    if not any(name.startswith("area_") for name in riders.names()):
        return
    codes, closes = riders.values("area_code"), riders.numbers("area_closes", NEVER)
    reasons = zip(legs.person.tolist(), codes, riders.values("area_reason"), strict=True)
    state.ruled_out.update({person: (code, text) for person, code, text in reasons if code})
    legs.area_opens = riders.numbers("area_opens", -NEVER)
    legs.area_closes = np.where(closes < legs.ready, NEVER, closes)
    legs.area_closes[[code is not None for code in codes]] = -NEVER
    legs.opens = np.maximum(legs.opens, legs.area_opens)
    state.close_windows(legs)


def _free_flow(people: Vetted) -> Ints:
    """The seconds of each one's own trip, with no traffic."""
    return people.numbers("free_seconds", people.numbers("direct_seconds"))


def _ride_limits(state: State, riders: Vetted, legs: Legs) -> Ints:
    settings = state.settings
    open_ended = (legs.latest_pickup < NEVER) & (legs.latest == NEVER)
    limits = np.where(open_ended, as_ints(legs.direct) + settings.max_delay, NEVER)
    if settings.max_ride is not None:
        factor, more = ride_limit(settings.max_ride)
        limits = as_ints(legs.direct * factor + 1e-6) + more
    own = legs.max_ride + as_ints(legs.direct * riders.numbers("max_ride_factor") + 1e-6)
    limits = np.where(legs.max_ride < NEVER, own, limits)
    return np.where(limits < UNREACHABLE, np.maximum(limits, 1), NEVER)


def set_limits(state: State, legs: Legs, start: Ints) -> None:
    """Let whole trips' limits count from `start`. The times that a rider named never move, but
    the service's closing no longer binds a rider whose limits start anew."""
    settings, own = state.settings, (legs.latest < NEVER) | (legs.latest_pickup < NEVER)
    delay = max(settings.max_delay - state.roads.rounding, 0)
    walk = np.clip(legs.opens - legs.ready, 0, legs.walk_to)  # What is left of it.
    legs.pickup_by = np.where(own, legs.latest_pickup, start + walk + settings.max_wait)
    deadline = np.where(own, legs.latest, start + legs.direct + delay) - legs.walk_from
    longest = legs.board_time + legs.max_ride
    legs.deadline = np.minimum(deadline, legs.pickup_by + longest)
    legs.opens = np.maximum(legs.ready + walk, legs.earliest_arrival - longest)
    legs.opens, legs.area_closes[:] = np.maximum(legs.opens, legs.area_opens), NEVER
    legs.ideal = np.maximum(legs.ready + legs.direct, legs.earliest_arrival)
    state.close_windows(legs)


def set_fares(state: State, rows: Ints, fare: Ints) -> None:
    """Give riders their fares, and work out what serving each is worth."""
    legs, settings, tariff = state.legs, state.settings, state.settings.tariff
    legs.fare[rows], legs.pay[rows] = fare, quotes.driver_pay(tariff, fare)
    if not state.by_meters:
        own = 0 if settings.favour_short else legs.seconds[rows]  # It then does not count.
        legs.prize[rows], bounded = SERVING + own, False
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
    cars.own_seconds = _free_flow(drivers)
    cars.own_meters = drivers.numbers("direct_meters")
    least_pay = quotes.least_pay_per_km(state.settings.tariff) * cars.carpool
    cars.min_pay_per_km = np.maximum(cars.min_pay_per_km, least_pay) * cars.has_end
    if state.by_auction:
        cars.bid = drivers.numbers("min_pay_per_km", default_bid(state.settings.tariff))
        cars.min_pay_per_km[:] = 0
    cars.max_detour[~cars.has_end] = NEVER
    counts_money = (cars.min_pay_per_km > 0) | (cars.min_profit > -NEVER) | state.by_auction
    cars.metered = counts_money | (state.by_meters or state.settings.profit_function is not None)
    cars.break_earliest = drivers.numbers("break_earliest", cars.starts)
    cars.max_shift[cars.has_end & (cars.max_shift >= cars.latest - cars.starts)] = NEVER
    cars.has_limits = (cars.max_shift < NEVER) | (cars.break_time > 0)
    cars.use_cost = _use_costs(state, cars)
    cars.person, has_preferences = _add_people(state, drivers)
    cars.has_conditions = has_preferences | counts_money | (cars.max_detour < NEVER)
    _add_routes(state, cars, destinations)
    rows = state.person_store.used.car[cars.person] = state.car_store.add(cars)
    return rows


def _use_costs(state: State, cars: Cars) -> Floats:
    meters = cars.fixed_cost / (state.cents_per_meter or FREE_DRIVING)
    if state.by_meters:
        return meters
    seconds = np.minimum(meters / (state.settings.speed / 3.6), A_CAR / 2)
    return seconds + A_CAR * (state.settings.objective == "cars")


def _add_routes(state: State, cars: Cars, destinations: Ints) -> None:
    stops = Stops.blank(len(cars) * FIRST_ROOM)
    heads, ends = stops[::FIRST_ROOM], stops[1::FIRST_ROOM]
    heads.place, heads.earliest, heads.time = cars.anchor, cars.starts, cars.starts
    ends.action[:], ends.place, ends.closes = END, destinations, cars.latest
    cars.first = state.stop_store.add(stops)[::FIRST_ROOM]
    cars.room[:], cars.count = FIRST_ROOM, 1 + cars.has_end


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
    people.identity = table.numbers("person", -1) + 1
    state.has_identities |= bool(people.identity.any())
    rows = state.person_store.add(people)
    _add_space(state, table, rows)
    state.names.update(zip(rows.tolist(), ids, strict=True))
    return rows, (people.end > people.needs) | (people.circle != 0)


def _add_space(state: State, table: Vetted, people: Ints) -> None:
    names = [name for name in table.names() if name == "wheelchairs" or name.startswith("space_")]
    given = {name: amounts for name in names if (amounts := table.numbers(name)).any()}
    state.space_kinds += [name for name in given if name not in state.space_kinds]
    if state.space_kinds:
        (rows, kinds), count = state.space.shape, len(state.person_store.used)
        if rows < count or kinds < len(state.space_kinds):
            more = max(2 * count - rows, 0), len(state.space_kinds) - kinds
            state.space = np.pad(state.space, [(0, added) for added in more])
        for kind, name in enumerate(state.space_kinds):
            state.space[people, kind] = given.get(name, 0)


def _word(state: State, text: str) -> int:
    state.spellings[hash(text)] = text
    return hash(text)
