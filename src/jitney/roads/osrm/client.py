"""OSRM's HTTP API. A spot is a row of lat and lon, in the millionths of a degree that it keeps."""

import json
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote, unquote, urlsplit

import numpy as np
import urllib3

from jitney.roads.base import Floats, Ints, RoadsError

T = TypeVar("T")
R = TypeVar("R")

MICRO = 1_000_000
ATTEMPTS = 4
SIDE = 100
"""The side of the largest table that osrm-routed gives by default."""

_SCATTERED = 25
"""Unrelated trips are asked for as the diagonal of a table with this side."""
_SERVICE = re.compile(r"/(?:route|table|nearest)/v1(?:/([^/]+))?$")
_NO_WAY = ("NoRoute", "NoTable", "NoSegment")


class TableResponse(NamedTuple):
    """From each source to each destination. NaN where the server knows no way."""

    seconds: Floats
    meters: Floats
    snapped: Floats
    """For each source, the lat and lon of the road that the server took for it."""


class RouteResponse(NamedTuple):
    """The spots that a way passes, and the seconds to each."""

    spots: Ints
    seconds: Floats


class _TooBig(RoadsError):
    pass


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
        except ValueError as error:
            raise RoadsError(
                f"the roads' URL cannot be used ({error}); give one like http://localhost:5000"
            ) from None
        path = parts.path.rstrip("/")
        service = _SERVICE.search(path)
        self._profile = (service and service[1]) or "driving"
        # Messages show this, so it has neither the password nor the query, which may hold a key.
        self._base = f"{parts.scheme}://{host}{_SERVICE.sub('', path)}"
        self._query = f"&{parts.query}" if parts.query else ""
        self._threads = min(threads, 8)
        self._most_cells = 1 << 30
        login = parts.username and unquote(f"{parts.username}:{parts.password or ''}")
        retries = urllib3.Retry(
            total=ATTEMPTS - 1,
            backoff_factor=pause,
            status_forcelist=(429, 500, 502, 503, 504),
            raise_on_status=False,
            respect_retry_after_header=False,
        )
        self._options = {"retries": retries, "redirect": False}
        self._http = urllib3.PoolManager(
            headers=urllib3.make_headers(user_agent="jitney", basic_auth=login),
            timeout=urllib3.Timeout(connect=min(timeout, 5), read=timeout),
            maxsize=self._threads + 2,
        )

    def each(self, ask: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Ask about several things, a few at a time."""
        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(ask, items))

    def table(self, sources: Ints, destinations: Ints) -> TableResponse:
        """A table of any size, asked for in halves if the server refuses it.

        It does so if the table is too big, or if one spot has no road within the server's radius.
        """
        cells = len(sources) * len(destinations)
        if cells <= self._most_cells:
            try:
                if table := self._table(sources, destinations):
                    return table
            except _TooBig:
                if cells == 1:
                    raise
                self._most_cells = min(self._most_cells, cells - 1)
        if cells == 1:
            return TableResponse(*(np.full((1, width), np.nan) for width in (1, 1, 2)))
        if len(sources) >= len(destinations):
            upper, lower = (self.table(half, destinations) for half in np.array_split(sources, 2))
            return TableResponse(*map(np.concatenate, zip(upper, lower, strict=True)))
        left, right = (self.table(sources, half) for half in np.array_split(destinations, 2))
        seconds = np.hstack((left.seconds, right.seconds))
        return TableResponse(seconds, np.hstack((left.meters, right.meters)), left.snapped)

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
            found[:, chosen] = np.array(self.table(rows[a], columns[b])[:2])[:, i, j]

        order = np.argsort(batch, kind="stable")
        batches = np.split(order, np.flatnonzero(np.diff(batch[order])) + 1)
        self.each(ask, batches if len(order) else [])
        return found

    def snap(self, spots: Ints) -> Floats:
        """The lat and lon of the road that the server takes for each spot, or NaN."""
        snapped = self.table(spots, spots[:1]).snapped
        if len(spots) > 1 and np.isnan(snapped[0, 0]):  # As the destination, it spoilt the rest.
            snapped[1:] = self.snap(spots[1:])
        return snapped

    def route(self, origin: Ints, end: Ints) -> RouteResponse | None:
        """The fastest way, if there is one."""
        options = "overview=full&geometries=geojson&annotations=duration"
        return self._get("route", np.array([origin, end]), options, _read_route)

    def _table(self, sources: Ints, destinations: Ints) -> TableResponse | None:
        shape = len(sources), len(destinations)
        numbers = [str(number) for number in range(sum(shape))]
        options = (
            f"sources={';'.join(numbers[: shape[0]])}&destinations={';'.join(numbers[shape[0] :])}"
            "&annotations=duration,distance"
        )

        def read(body: Any) -> TableResponse:
            cells = (
                np.array(body[key], float).reshape(shape) for key in ("durations", "distances")
            )
            snapped = np.array([source["location"] for source in body["sources"]], float)
            return TableResponse._make([*cells, snapped.reshape(shape[0], 2)[:, ::-1]])

        return self._get("table", np.concatenate((sources, destinations)), options, read)

    def _get(self, service: str, spots: Ints, options: str, read: Callable[[Any], R]) -> R | None:
        url = (
            f"{self._base}/{service}/v1/{self._profile}/polyline6({quote(polyline(spots))})"
            f"?{options}&generate_hints=false{self._query}"
        )
        try:
            response = self._http.request("GET", url, **self._options)  # type: ignore[arg-type]
        except urllib3.exceptions.HTTPError as error:
            raise self._error(f"{_trouble(error)} in {ATTEMPTS} attempts") from None
        if response.status in (413, 414):
            raise _TooBig(*self._error(f"answered HTTP {response.status}").args)
        try:
            body = json.loads(response.data)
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


def _read_route(body: Any) -> RouteResponse:
    route = body["routes"][0]
    spots = np.rint(np.array(route["geometry"]["coordinates"], float)[:, ::-1] * MICRO)
    seconds = np.cumsum([0, *route["legs"][0]["annotation"]["duration"]], dtype=float)
    # The pieces leave out the time for turns, which the whole has.
    seconds *= route["duration"] / max(seconds[-1], 1e-9)
    if len(seconds) != len(spots):
        seconds = np.linspace(0, route["duration"], len(spots))
    return RouteResponse(spots.astype(np.int64), seconds)


def polyline(spots: Ints) -> str:
    """OsrmPlaces in the encoded polyline format, which keeps a URL short."""
    letters = []
    for step in np.diff(spots, axis=0, prepend=0).ravel().tolist():
        rest = ~(step << 1) if step < 0 else step << 1
        while rest >= 32:
            letters.append(95 + (rest & 31))
            rest >>= 5
        letters.append(63 + rest)
    return bytes(letters).decode()
