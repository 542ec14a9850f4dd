"""OSRM's HTTP API.

A spot is a row of lat and lon, in the millionths of a degree that OSRM keeps, and then the lat and
lon of the road that stands for it.
"""

import contextlib
import math
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote, unquote, urlsplit

import numpy as np
import urllib3

from jitney.roads.base import REACH_M, Floats, Ints, RoadsError
from jitney.roads.osrm.numbers import read_json
from jitney.roads.osrm.polyline import decode, encode
from jitney.roads.sphere import meters_between, to_points

T = TypeVar("T")
R = TypeVar("R")

MICRO = 1_000_000
ATTEMPTS = 4
LONGEST_WAIT_S = 60
SIDE = 100
"""The side of the largest table that osrm-routed gives by default."""

_SCATTERED = 40
"""Unrelated trips are asked for as the diagonal of a table with this side."""
_SERVICE = re.compile(r"/(?:route|table|nearest)/v1(?:/([^/]+))?$")
_TABLES = ("durations", "distances")
_NO_WAY = ("NoRoute", "NoTable", "NoSegment")
_RADIUS = str(round(REACH_M * 1.01))
_ESCAPES = {letter: quote(chr(letter)) for letter in range(63, 127)}
_SAME_ROAD_M = 2.0
_FAR_APART = np.array([(0, 0), (60, 100), (60, -100), (-60, 170)]) * MICRO


class RouteResponse(NamedTuple):
    """The lat and lon that a way passes, in millionths, and the seconds to each."""

    line: Ints
    seconds: Floats


class _TableResponse(NamedTuple):
    cells: Floats
    """A table of seconds and one of meters."""
    roads: Floats
    """The lat and lon that the server took for each source, and then for each destination."""


class _TooBig(RoadsError):
    pass


class _LongWait(Exception):
    pass


class _Retry(urllib3.Retry):
    def parse_retry_after(self, retry_after: str) -> float:
        try:
            seconds = super().parse_retry_after(retry_after)
        except urllib3.exceptions.InvalidHeader:
            return 0
        if seconds > LONGEST_WAIT_S:
            raise _LongWait(math.ceil(seconds))
        return seconds


def points_of(pairs: Ints) -> Floats:
    """The points on the sphere for rows of lat and lon in millionths."""
    return to_points(pairs[:, 0] / MICRO, pairs[:, 1] / MICRO)


class Client:
    """Asks one server. A request that fails or times out is tried ATTEMPTS times in all."""

    def __init__(
        self, url: str, threads: int = 2, timeout: float = 15, pause: float = 0.25
    ) -> None:
        try:
            parts = urlsplit(url)
            host = parts.netloc.rpartition("@")[2]
            if not parts.hostname or parts.port == 0:
                raise ValueError("it names no server")
            urllib3.util.parse_url(f"{parts.scheme}://{host}")
        except ValueError as error:
            raise RoadsError(
                f"the roads' URL cannot be used ({error}); give one like http://localhost:5000"
            ) from None
        path = parts.path.rstrip("/")
        service = _SERVICE.search(path)
        self._profile = (service and service[1]) or "driving"
        self._path = _SERVICE.sub("", path)
        # Messages show this, so it has neither the password nor the query, which may hold a key.
        self._base = f"{parts.scheme}://{host}{self._path}"
        self._query = f"&{parts.query}" if parts.query else ""
        self.threads = min(threads, 8)
        self._most_cells = 1 << 30
        self._mainland = np.empty((0, 2), np.int64)
        login = parts.username and unquote(f"{parts.username}:{parts.password or ''}")
        retries = _Retry(
            total=ATTEMPTS - 1,
            backoff_factor=pause,
            status_forcelist=(429, 500, 502, 503, 504),
            raise_on_status=False,
        )
        self._options = {"retries": retries, "redirect": False}
        self._http = urllib3.connection_from_url(
            self._base,
            headers=urllib3.make_headers(user_agent="jitney", basic_auth=login),
            timeout=urllib3.Timeout(connect=min(timeout, 5), read=timeout),
            maxsize=self.threads + 2,
        )

    def connect(self) -> None:
        """Find a road on the mainland, which goes into every table.

        OSRM moves a point from a small island to a large network, unless all the points of the
        request are on that island. This way it always does, if there is one within the radius.
        """
        found = self._table(_FAR_APART, _FAR_APART[:1], "unlimited")
        if found:
            self._mainland = np.rint(found.roads[:1] * MICRO).astype(np.int64)

    def each(self, ask: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Ask about several things, a few at a time."""
        if len(items := list(items)) < 2:
            return [ask(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(ask, items))

    def table(self, sources: Ints, destinations: Ints) -> Floats:
        """A table of seconds and one of meters, with NaN where there is no way. An answer about
        another road than a spot's own counts as none."""
        cells, roads = self._any_table(sources[:, :2], destinations[:, :2], _RADIUS)
        own = points_of(np.concatenate((sources, destinations))[:, 2:])
        moved = meters_between(to_points(*roads.T), own) > _SAME_ROAD_M
        cells[:, moved[: len(sources), None] | moved[len(sources) :]] = np.nan
        return cells

    def pairs(self, origins: Ints, ends: Ints) -> Floats:
        """A row of seconds and one of meters, from each origin to its own end, or NaN."""
        rows, row = np.unique(origins, axis=0, return_inverse=True)
        columns, column = np.unique(ends, axis=0, return_inverse=True)
        if len(rows) * len(columns) <= _SCATTERED * len(origins):
            batch = row // SIDE * len(columns) + column // SIDE
        else:
            batch = np.arange(len(origins)) // _SCATTERED
        found = np.empty((2, len(origins)))

        def ask(chosen: Ints) -> None:
            (a, i), (b, j) = (
                np.unique(side[chosen], return_inverse=True) for side in (row, column)
            )
            found[:, chosen] = self.table(rows[a], columns[b])[:, i, j]

        order = np.argsort(batch, kind="stable")
        batches = np.split(order, np.flatnonzero(np.diff(batch[order])) + 1)
        self.each(ask, batches if len(order) else [])
        return found

    def snap(self, pairs: Ints) -> Floats:
        """The lat and lon of the road for each lat and lon, or NaN if none is within reach."""

        def within_reach(some: Ints, radius: str) -> Floats:
            roads = self._any_table(some, some[:1], radius).roads[:-1]
            near = meters_between(to_points(*roads.T), points_of(some)) <= REACH_M
            return np.where(near[:, None], roads, np.nan)

        # With a radius, one point off the map would spoil the answer for all.
        roads = within_reach(pairs, "unlimited")
        for k in np.flatnonzero(np.isnan(roads[:, 0])):
            roads[k] = within_reach(pairs[k : k + 1], _RADIUS)
        return roads

    def routes(self, spots: Ints) -> list[RouteResponse | None]:
        """The fastest way from each spot to the next, if there is one."""
        options = (
            "overview=full&geometries=polyline6&annotations=duration&continue_straight=false"
            f"&radiuses={';'.join([_RADIUS] * len(spots))}"
        )
        if len(spots) == 2:
            legs = self._get("route", spots[:, :2], options, _read_legs)
            return [legs[0] if legs else None]
        with contextlib.suppress(_TooBig):
            if legs := self._get("route", spots[:, :2], options, _read_legs):
                return [*legs]
        half = len(spots) // 2
        return self.routes(spots[: half + 1]) + self.routes(spots[half:])

    def _any_table(self, sources: Ints, destinations: Ints, radius: str) -> _TableResponse:
        """Asked for in halves if the server refuses it: as too big, or for a point with no road."""
        cells = len(sources) * len(destinations)
        if cells <= self._most_cells:
            try:
                if table := self._table(sources, destinations, radius):
                    return table
            except _TooBig:
                if cells == 1:
                    raise
                self._most_cells = min(self._most_cells, cells - 1)
        if cells == 1:
            return _TableResponse(np.full((2, 1, 1), np.nan), np.full((2, 2), np.nan))
        if len(sources) >= len(destinations):
            halves = np.array_split(sources, 2)
            a, b = (self._any_table(half, destinations, radius) for half in halves)
            roads = np.concatenate((a.roads[: len(halves[0])], b.roads))
            return _TableResponse(np.concatenate((a.cells, b.cells), axis=1), roads)
        a, b = (self._any_table(sources, half, radius) for half in np.array_split(destinations, 2))
        roads = np.concatenate((a.roads, b.roads[len(sources) :]))
        return _TableResponse(np.concatenate((a.cells, b.cells), axis=2), roads)

    def _table(self, sources: Ints, destinations: Ints, radius: str) -> _TableResponse | None:
        shape = len(sources), len(destinations)
        pairs = np.concatenate((sources, destinations, self._mainland))
        numbers = list(map(str, range(sum(shape))))
        options = (
            f"sources={';'.join(numbers[: shape[0]])}&destinations={';'.join(numbers[shape[0] :])}"
            f"&annotations=duration,distance&radiuses={';'.join([radius] * len(pairs))}"
        )

        def read(body: Any) -> _TableResponse:
            cells = np.array([np.reshape(body[key], shape) for key in _TABLES], float)
            roads = [end["location"] for end in (*body["sources"], *body["destinations"])]
            return _TableResponse(cells, np.array(roads, float).reshape(sum(shape), 2)[:, ::-1])

        return self._get("table", pairs, options, read)

    def _get(self, service: str, spots: Ints, options: str, read: Callable[[Any], R]) -> R | None:
        url = (
            f"{self._path}/{service}/v1/{self._profile}/polyline6({encode(spots).translate(_ESCAPES)})"
            f"?{options}&generate_hints=false{self._query}"
        )
        try:
            response = self._http.request("GET", url, **self._options)  # type: ignore[arg-type]
        except urllib3.exceptions.HTTPError as error:
            raise self._error(f"{_trouble(error)} in {ATTEMPTS} attempts") from None
        except _LongWait as wait:
            raise RoadsError(
                f"the server at {self._base} asks for a pause of {wait} s; try again then, or use "
                "a server of your own"
            ) from None
        if response.status in (413, 414):
            raise _TooBig(*self._error(f"answered HTTP {response.status}").args)
        try:
            body = read_json(response.data)
            if (code := body["code"]) == "Ok":
                return read(body)
            said = f"{code}: {body.get('message', '')}"[:200]
        except (ValueError, LookupError, TypeError):
            raise self._error(f"answered HTTP {response.status}, and not as OSRM does") from None
        if code in _NO_WAY:
            return None
        refusal = self._error(f"answered {said!r}")
        raise _TooBig(*refusal.args) if code == "TooBig" else refusal

    def _error(self, what: str) -> RoadsError:
        return RoadsError(f"the server at {self._base} {what}; check that osrm-routed runs there")


def _trouble(error: Exception) -> str:
    reason = getattr(error, "reason", error)
    if isinstance(reason, urllib3.exceptions.ReadTimeoutError):
        return "gave no answer in time"
    if isinstance(reason, urllib3.exceptions.SSLError):
        return f"made no secure connection ({reason})"
    return "could not be reached"


def _read_legs(body: Any) -> list[RouteResponse]:
    """None at all if the line cannot be cut into the legs."""
    route = body["routes"][0]
    line, pieces = (
        decode(route["geometry"]),
        [leg["annotation"]["duration"] for leg in route["legs"]],
    )
    if sum(map(len, pieces)) + 1 != len(line):
        even = np.linspace(0, route["duration"], len(line))
        return [RouteResponse(line, even)] if len(pieces) == 1 else []
    legs, start = [], 0
    for leg, durations in zip(route["legs"], pieces, strict=True):
        seconds = np.cumsum([0, *durations], dtype=float)
        # The pieces leave out the time for turns, which the whole has.
        seconds *= leg["duration"] / max(seconds[-1], 1e-9)
        legs.append(RouteResponse(line[start : start + len(seconds)], seconds))
        start += len(durations)
    return legs
