"""The surge of a quote, from the requests and the free seats on the board."""

from functools import cached_property

import numpy as np

from jitney.dispatch import surge
from jitney.dispatch.layout import Floats, Ints
from jitney.dispatch.reported.board import Snapshot
from jitney.dispatch.reported.records import Trip
from jitney.dispatch.reported.seating import aboard
from jitney.model.settings import Settings
from jitney.pricing import quotes
from jitney.roads.sphere import to_points


class Demand:
    """Counts on first use, and then serves any number of quotes."""

    def __init__(self, board: Snapshot, settings: Settings) -> None:
        self.time = board.time
        self._board, self._settings = board, settings

    def surge(self, trip: Trip) -> float:
        """What this trip's fare is multiplied by. Its own party counts as demand."""
        here = to_points(np.array([trip.origin_lat]), np.array([trip.origin_lon]))
        people, seats = (
            surge.count_near(self._settings, here, *x) for x in (self._people, self._seats)
        )
        return float(quotes.surge(self._settings.tariff, people + trip.party, seats)[0])

    @cached_property
    def _people(self) -> tuple[Floats, Ints]:
        since = self.time - surge.WINDOW
        trips = [ride.trip for ride in self._board.rides.values() if ride.requested >= since]
        return _weighted([(trip.origin_lat, trip.origin_lon, trip.party) for trip in trips])

    @cached_property
    def _seats(self) -> tuple[Floats, Ints]:
        board, found = self._board, []
        for car in board.cars.values():
            if car.status == "on_duty" and car.shift.earliest <= self.time + surge.WINDOW:
                taken = sum(board.rides[rider].trip.party for rider in aboard(car.stops))
                position = board.positions[car.id]
                found.append((position.lat, position.lon, car.shift.seats - taken))
        return _weighted(found)


def _weighted(rows: list[tuple[float, float, int]]) -> tuple[Floats, Ints]:
    lat, lon, weights = np.array(rows, float).reshape(-1, 3).T
    return to_points(lat, lon), weights.astype(np.int64)
