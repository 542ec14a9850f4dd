"""Roads that an OSRM server knows."""

import itertools

import numpy as np

from jitney.roads.base import OFF_ROAD, Floats, Ints, Paths, Roads, as_ints, tableless
from jitney.roads.graph import starts_of
from jitney.roads.metric import ORACLE, UNREACHABLE, Metric
from jitney.roads.osrm.client import MICRO, Client, RouteResponse, points_of
from jitney.roads.osrm.fetching import TOP_SPEED, Fetcher
from jitney.roads.osrm.places import OsrmPlaces
from jitney.roads.osrm.tiles import BLOCK
from jitney.roads.osrm.waypoints import BY_THE_ROAD_M, FEWEST_PLACES, MOST_PLACES, Waypoints
from jitney.roads.osrm.whole_table import FEWEST_TRIPS, MOST_CELLS_PER_TRIP, whole_table
from jitney.roads.sphere import meters_between, on_earth

_PACE = 3.6 / TOP_SPEED
_TRIES = 3
_MARGIN_S = 5
"""The times along a route are estimates, since it does not say what each turn takes."""
_MOST_LEGS = 25
_MOST_ROUTES = 20_000


class Osrm(Roads):
    """A place is a coordinate, to a millionth of a degree."""

    rounding = 1
    direct_is_fastest = False  # A car may turn round at a stop, and OSRM shuns some fast ways.

    def __init__(self, client: Client) -> None:
        self._client = client
        self._places = OsrmPlaces()
        self._fetcher = Fetcher(client, self._places)
        self._routes: dict[bytes, RouteResponse | None] = {}
        self._waypoints: Waypoints | None = None
        self._table: Metric | None = None
        """Every trip between the places that are held, until there is another place."""
        client.connect()  # A wrong URL should fail now, not in an hour.

    @property
    def metric(self) -> Metric:
        tiles, points = self._fetcher.tiles, self._places.points
        return self._table or tableless(
            ORACLE, points, _PACE, oracle=tiles.oracle, context=tiles.context
        )

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        usable = np.flatnonzero(on_earth(lat, lon))
        pairs = np.rint(np.column_stack((lat, lon))[usable] * MICRO).astype(np.int64)
        spots = np.hstack((pairs, self._snap(pairs)))
        near = ~np.isnan(spots[:, 2])
        places = np.full(len(lat), OFF_ROAD, np.int64)
        self._table = None
        places[usable[near]] = self._places.hold(spots[near].astype(np.int64))
        return places

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._places.spots[places, 0] / MICRO, self._places.spots[places, 1] / MICRO

    def release(self, places: Ints) -> None:
        places = as_ints(places)
        self._fetcher.release(places)
        if self._waypoints:
            self._waypoints.drop(np.setdiff1d(places, self._places.held(places[places >= 0])))

    def raise_pending(self) -> None:
        self._fetcher.tiles.raise_pending()

    def trips(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        if self._table is None and len(origins) >= FEWEST_TRIPS:
            places = self._places.held(np.arange(len(self._places.spots)))
            if places[-1] < MOST_PLACES and len(places) ** 2 <= MOST_CELLS_PER_TRIP * len(origins):
                square = self._fetcher.square(places)
                self._table = whole_table(places, square, self._places.points, _PACE)
        if self._table is not None:
            return super().trips(origins, ends)
        packed = self._fetcher.trips(as_ints(origins), as_ints(ends))
        return packed >> 32, packed & 0xFFFFFFFF

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        """The server's times do not always add up along a way, so each place is checked against
        its table: a car that stops there must not arrive later than it would have."""
        origins, ends, elapsed = as_ints(origins), as_ints(ends), as_ints(elapsed)
        whole, self._table = self.trips(origins, ends)[0], None
        begun = (elapsed > 0) | (whole == UNREACHABLE)
        places, seconds = np.where(begun, ends, origins), whole * begun
        cars = np.flatnonzero(begun & (elapsed < whole) & (whole != UNREACHABLE))
        if len(cars) and (waypoints := self._find_waypoints()):
            found, reached = waypoints.ahead(origins[cars], ends[cars], elapsed[cars])
            known = found >= 0
            places[cars[known]], seconds[cars[known]] = found[known], reached[known]
            cars = cars[~known]
        routes = dict(zip(cars.tolist(), self._ways(origins[cars], ends[cars]), strict=True))
        tried = as_ints([])
        try:
            for attempt in range(_TRIES):
                aim = elapsed + _MARGIN_S * (1 + attempt)
                ahead = [
                    (car, *at) for car in cars.tolist() if (at := _spot_at(routes[car], aim[car]))
                ]
                if not ahead:
                    break
                cars = as_ints([car for car, _, _ in ahead])
                turns = self._fetcher.hold_for_cars(as_ints([spot for _, spot, _ in ahead]))
                tried = np.append(tried, turns)
                if attempt:
                    self._fetcher.more_cars(turns)
                else:
                    self._fetcher.follow_cars(origins[cars], turns, ends[cars])
                starts, goals = np.append(origins[cars], turns), np.append(turns, ends[cars])
                before, after = self._fetcher.trips(starts, goals, keep=True).reshape(2, -1) >> 32
                fits = (before >= elapsed[cars]) & (before + after <= whole[cars] + self.rounding)
                places[cars[fits]], seconds[cars[fits]] = turns[fits], before[fits]
                for (car, _, estimate), true in zip(ahead, before.tolist(), strict=True):
                    _correct(routes[car], estimate, true)
                cars = cars[~fits]
            return self._places.hold(self._places.spots[places]), seconds
        finally:
            self.release(tried)

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        pairs = self._places.spots[:, :2]
        routes = self._ways(as_ints(origins), as_ints(ends))
        lines = [
            route.line if route else pairs[[origin, end]]
            for route, origin, end in zip(routes, origins, ends, strict=True)
        ]
        lat, lon = np.concatenate([pairs[:0], *lines]).T / MICRO
        return Paths(starts_of(as_ints([len(line) for line in lines])), lat, lon)

    def _find_waypoints(self) -> Waypoints | None:
        """Made at most once, since a service's places change all the time."""
        if self._waypoints is None:
            places = self._fetcher.lasting_places()
            if FEWEST_PLACES <= len(places) <= MOST_PLACES:
                given = points_of(self._places.spots[places])
                usable = meters_between(given, self._places.points[places]) <= BY_THE_ROAD_M
                seconds = self._fetcher.square(places)[0].copy()
                self._waypoints = Waypoints(places, seconds, usable)
        return self._waypoints

    def _snap(self, pairs: Ints) -> Floats:
        places = self._places.find(pairs)
        roads = np.empty((len(pairs), 2))
        roads[places >= 0] = self._places.spots[places[places >= 0], 2:]
        new, same = np.unique(pairs[places < 0], axis=0, return_inverse=True)
        batches = [new[start : start + BLOCK] for start in range(0, len(new), BLOCK)]
        snapped = np.concatenate([np.empty((0, 2)), *self._client.each(self._client.snap, batches)])
        roads[places < 0] = np.rint(snapped * MICRO)[same.ravel()]
        return roads

    def _ways(self, origins: Ints, ends: Ints) -> list[RouteResponse | None]:
        pairs = np.stack((self._places.spots[origins], self._places.spots[ends]), axis=1)
        if len(self._routes) > _MOST_ROUTES:
            self._routes.clear()
        new = {pair.tobytes(): pair for pair in pairs if pair.tobytes() not in self._routes}
        chains: list[list[Ints]] = []  # A car's drives follow one another, and go in one request.
        for origin, end in new.values():
            if chains and len(chains[-1]) < _MOST_LEGS and (chains[-1][-1] == origin).all():
                chains[-1].append(end)
            else:
                chains.append([origin, end])
        routes = self._client.each(self._client.routes, map(as_ints, chains))
        self._routes.update(zip(new, itertools.chain(*routes), strict=True))
        return [self._routes[pair.tobytes()] for pair in pairs]


def _spot_at(route: RouteResponse | None, seconds: float) -> tuple[list[int], float] | None:
    """A spot at or soon after some seconds, and its time. It is never at a junction, where the
    server could take it for another road or let the car make a forbidden turn."""
    if route is None:
        return None
    for step in range(max(int(route.seconds.searchsorted(seconds)), 1), len(route.line)):
        begin, end = route.seconds[step - 1 : step + 1].tolist()
        if end - begin > 0.3 and (share := (seconds - begin) / (end - begin)) <= 0.8:
            share = max(share, 0.2)
            ends = zip(*route.line[step - 1 : step + 1].tolist(), strict=True)
            return [round(a + share * (b - a)) for a, b in ends] * 2, begin + share * (end - begin)
    return None


def _correct(route: RouteResponse | None, estimate: float, true: int) -> None:
    """Stretch a route's times to agree with one that is known."""
    if route and 0 < true < (whole := route.seconds[-1]):
        route.seconds[:] = np.interp(route.seconds, (0, estimate, whole), (0, true, whole))
