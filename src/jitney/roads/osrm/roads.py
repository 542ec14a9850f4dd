"""Roads that an OSRM server knows."""

import numpy as np

from jitney.roads.base import OFF_ROAD, REACH_M, Floats, Ints, Paths, Roads, as_ints, tableless
from jitney.roads.graph import starts_of
from jitney.roads.metric import NO_WAY, ORACLE, UNREACHABLE, Metric
from jitney.roads.osrm.client import MICRO, Client, RouteResponse
from jitney.roads.osrm.places import OsrmPlaces
from jitney.roads.osrm.tiles import BLOCK, UNKNOWN, Tiles
from jitney.roads.sphere import meters_between, on_earth, to_points

TOP_SPEED = 140
"""km/h as the crow flies. A faster answer is slowed to this, which makes `pace` a true bound."""

_TRIES = 3
_MOST_ROUTES = 20_000


class Osrm(Roads):
    """A place is a coordinate, to a millionth of a degree."""

    rounding = 1

    def __init__(self, client: Client) -> None:
        self._client = client
        self._places = OsrmPlaces()
        self._tiles = Tiles(self._places.live, self._fetch)
        self._routes: dict[bytes, RouteResponse | None] = {}
        client.snap(np.zeros((1, 2), np.int64))  # A wrong URL should fail now, not in an hour.

    @property
    def metric(self) -> Metric:
        tiles, points = self._tiles, self._places.points
        return tableless(
            ORACLE, points, 3.6 / TOP_SPEED, oracle=tiles.oracle, context=tiles.context
        )

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        usable = np.flatnonzero(on_earth(lat, lon))
        spots = np.rint(np.column_stack((lat, lon))[usable] * MICRO).astype(np.int64)
        points = self._snap(spots)
        near = meters_between(points, _points(spots)) <= REACH_M
        places = np.full(len(lat), OFF_ROAD, np.int64)
        places[usable[near]] = self._places.hold(spots[near], points[near])
        return places

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._places.spots[places, 0] / MICRO, self._places.spots[places, 1] / MICRO

    def release(self, places: Ints) -> None:
        if emptied := self._places.release(as_ints(places)):
            self._tiles.forget(emptied)

    def raise_pending(self) -> None:
        self._tiles.raise_pending()

    def trips(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        origins, ends = as_ints(origins), as_ints(ends)
        packed = as_ints(list(map(self._tiles.known, origins.tolist(), ends.tolist())))
        a, b = origins[packed == UNKNOWN], ends[packed == UNKNOWN]
        spots, points = self._places.spots, self._places.points
        packed[packed == UNKNOWN] = self._scattered(spots[a], spots[b], points[a], points[b])
        return packed >> 32, packed & 0xFFFFFFFF

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        origins, ends, elapsed = as_ints(origins), as_ints(ends), as_ints(elapsed)
        whole = self.trips(origins, ends)[0]
        begun = (elapsed > 0) | (whole == UNREACHABLE)
        chosen, seconds = np.where(begun, ends, origins), whole * begun
        spots, points = self._places.spots[chosen], self._places.points[chosen]
        cars = np.flatnonzero(begun & (elapsed < whole) & (whole != UNREACHABLE))
        turns = self._turns(origins[cars], ends[cars], elapsed[cars], whole[cars])
        for car, (spot, reached) in turns.items():
            spots[cars[car]], seconds[cars[car]] = spot, reached
            points[cars[car]] = _points(spot[None])[0]
        return self._places.hold(spots, points), seconds

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        spots = self._places.spots
        routes = self._ways(as_ints(origins), as_ints(ends))
        lines = [
            route.spots if route else spots[[origin, end]]
            for route, origin, end in zip(routes, origins, ends, strict=True)
        ]
        lat, lon = np.concatenate([spots[:0], *lines]).T / MICRO
        return Paths(starts_of(as_ints([len(line) for line in lines])), lat, lon)

    def _snap(self, spots: Ints) -> Floats:
        places = self._places.find(spots)
        points = np.empty((len(spots), 3))
        points[places >= 0] = self._places.points[places[places >= 0]]
        new, same = np.unique(spots[places < 0], axis=0, return_inverse=True)
        batches = [new[start : start + BLOCK] for start in range(0, len(new), BLOCK)]
        snapped = np.concatenate([np.empty((0, 2)), *self._client.each(self._client.snap, batches)])
        points[places < 0] = to_points(*snapped.T)[same.ravel()]
        return points

    def _fetch(self, origins: Ints, ends: Ints) -> Ints:
        spots, points = self._places.spots, self._places.points
        seconds, meters, _ = self._client.table(spots[origins], spots[ends])
        return _pack(seconds, meters, meters_between(points[origins, None], points[ends]))

    def _scattered(self, origins: Ints, ends: Ints, starts: Floats, goals: Floats) -> Ints:
        """The oracle's answer for each pair of spots, which lie at the points that follow."""
        seconds, meters = self._client.pairs(origins, ends)
        packed = _pack(seconds, meters, meters_between(starts, goals))
        return np.where((origins == ends).all(axis=1), 0, packed)

    def _ways(self, origins: Ints, ends: Ints) -> list[RouteResponse | None]:
        pairs = np.stack((self._places.spots[origins], self._places.spots[ends]), axis=1)
        if len(self._routes) > _MOST_ROUTES:
            self._routes.clear()
        new = {pair.tobytes(): pair for pair in pairs if pair.tobytes() not in self._routes}
        routes = self._client.each(lambda pair: self._client.route(*pair), new.values())
        self._routes.update(zip(new, routes, strict=True))
        return [self._routes[pair.tobytes()] for pair in pairs]

    def _turns(
        self, origins: Ints, ends: Ints, elapsed: Ints, whole: Ints
    ) -> dict[int, tuple[Ints, int]]:
        """For the cars that have one, the next spot to change course at, and the seconds to it.

        The server's times do not always add up along a way, so each spot is checked against its
        table: a car that stops there must not arrive later than it would have.
        """
        routes = {car: way for car, way in enumerate(self._ways(origins, ends)) if way}
        spots, points = self._places.spots, self._places.points
        found, aim = {}, elapsed.astype(float)
        for attempt in range(_TRIES):
            steps = {car: int(way.seconds.searchsorted(aim[car])) for car, way in routes.items()}
            cars = as_ints([car for car, way in routes.items() if steps[car] < len(way.spots) - 1])
            turns = as_ints([routes[car].spots[steps[car]] for car in cars]).reshape(-1, 2)
            a, b, there = origins[cars], ends[cars], _points(turns)
            before = self._scattered(spots[a], turns, points[a], there) >> 32
            after = self._scattered(turns, spots[b], there, points[b]) >> 32
            fits = (before >= elapsed[cars]) & (before + after <= whole[cars])
            for car, turn, reached, good in zip(cars.tolist(), turns, before, fits, strict=True):
                way, step = routes[car], steps[car]
                aim[car] = way.seconds[step] + max(elapsed[car] - reached, 0) + 0.1 + 2 * attempt
                if good:
                    found[car] = turn, int(reached)
                    rest = RouteResponse(way.spots[step:], way.seconds[step:] - way.seconds[step])
                    self._routes[np.array([turn, spots[ends[car]]]).tobytes()] = rest
            routes = {car: routes[car] for car in cars[~fits].tolist()}
        return found


def _points(spots: Ints) -> Floats:
    return to_points(spots[:, 0] / MICRO, spots[:, 1] / MICRO)


def _pack(seconds: Floats, meters: Floats, line: Floats) -> Ints:
    usable = (seconds < UNREACHABLE - 1) & (meters < UNREACHABLE - 1)
    seconds = np.ceil(np.maximum(np.where(usable, seconds, 0), line * (3.6 / TOP_SPEED)))
    meters = np.rint(np.maximum(np.where(usable, meters, 0), 0))
    return np.where(usable, seconds.astype(np.int64) << 32 | meters.astype(np.int64), NO_WAY)
