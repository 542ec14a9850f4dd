"""Asks the user's own Nominatim or Photon, no faster than they allow, and keeps its answers."""

import contextlib
import hashlib
import json
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote, urlencode, urlsplit

import urllib3

from jitney._cache import cache_folder
from jitney.roads.addresses.answers import Hit, choose, hits_of
from jitney.roads.addresses.found import Found, Refused
from jitney.roads.base import RoadsError

ATTEMPTS = 3
_LONGEST_WAIT_S = 60
_LARGEST_ANSWER = 1 << 20
_DAYS_KEPT, _DAYS_KEPT_EMPTY = 90, 1
_EXAMPLE = (
    "give one like http://localhost:8080/search (Nominatim) or http://localhost:2322/api (Photon)"
)
_PARAMETERS: dict[str, dict[str, Any]] = {
    "search": {"format": "jsonv2", "addressdetails": 1, "limit": 10},
    "api": {"limit": 10},
}


class _Pace(NamedTuple):
    """Shared by all that ask one server from this process."""

    lock: threading.Lock
    last: list[float]


_PACES: dict[str, _Pace] = {}


class Geocoder:
    """`rate` is the most requests a second."""

    def __init__(self, url: str, rate: float, timeout: float = 15) -> None:
        try:
            parts = urlsplit(url.strip())
            if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
                raise ValueError("it names no server")
            server = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
            urllib3.util.parse_url(server)
        except ValueError as error:
            raise RoadsError(f"the geocoder's URL cannot be used ({error}); {_EXAMPLE}") from None
        path = parts.path.rstrip("/")
        # Messages show this, so it has neither the password nor the query, which may hold a key.
        self.title = f"the geocoder {server}{path}"
        last = path.rpartition("/")[2].removesuffix(".php")
        self._routes = (
            [(path, last)] if last in _PARAMETERS else [(f"{path}/{r}", r) for r in _PARAMETERS]
        )
        self._query, self._interval = f"&{parts.query}" if parts.query else "", 1 / rate
        self._identity = f"{server}{path}?{parts.query}"
        self._pace = _PACES.setdefault(server, _Pace(threading.Lock(), [-float("inf")]))
        login = parts.username and unquote(f"{parts.username}:{parts.password or ''}")
        self._http = urllib3.connection_from_url(
            server,
            headers=urllib3.make_headers(user_agent="jitney", basic_auth=login),
            timeout=urllib3.Timeout(connect=min(timeout, 5), read=timeout),
        )

    def find(self, texts: Sequence[str]) -> dict[str, Found | Refused]:
        """Each answer is kept at once, so that a run that is stopped need not ask again."""
        with contextlib.closing(_Answers(self._identity)) as kept:
            hits = {text: kept.get(text) for text in texts}
            count = sum(own is None for own in hits.values())
            if count * self._interval > 5:
                message = "Asking %s for %d addresses, which takes at least %d s."
                logging.getLogger("jitney").info(message, self.title, count, count * self._interval)
            found = {}
            for text, own in hits.items():
                if own is None and (own := kept.get(text)) is None:
                    kept.put(text, own := self._ask(text))
                found[text] = choose(text, own, self.title)
        return found

    def _ask(self, text: str) -> list[Hit]:
        for path, kind in self._routes:
            status, body = self._get(
                f"{path}?{urlencode({'q': text} | _PARAMETERS[kind])}{self._query}"
            )
            if status != 404:
                break
        if status != 200:
            remedy = "check its key or password" if status in (401, 403) else _EXAMPLE
            remedy = "lower --geocoder-rate" if status == 429 else remedy
            raise RoadsError(f"{self.title} answered with status {status}; {remedy}")
        self._routes = [(path, kind)]
        try:
            return hits_of(json.loads(body))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise RoadsError(
                f"{self.title} answers like neither Nominatim nor Photon; {_EXAMPLE}"
            ) from None

    def _get(self, target: str) -> tuple[int, bytes]:
        """Redirects are not followed: addresses go only where the user said."""
        pause = self._interval
        with self._pace.lock:
            for attempt in range(1, ATTEMPTS + 1):
                time.sleep(max(self._pace.last[0] + pause - time.monotonic(), 0))
                try:
                    answer = self._http.request(
                        "GET", target, retries=False, redirect=False, preload_content=False
                    )
                    with answer:
                        body = answer.read(_LARGEST_ANSWER)
                except urllib3.exceptions.HTTPError as error:
                    if attempt == ATTEMPTS:
                        raise RoadsError(
                            f"{self.title} does not answer ({type(error).__name__}); check its "
                            "URL, and that it is running. Its answers so far are kept"
                        ) from None
                    continue
                finally:
                    self._pace.last[0] = time.monotonic()
                wanted = answer.headers.get("Retry-After", "")
                pause = max(2 * pause, int(wanted) if wanted.isdecimal() else 0)
                if answer.status not in (429, 500, 502, 503, 504) or pause > _LONGEST_WAIT_S:
                    break
        return answer.status, body


class _Answers:
    """The cache. If its file cannot be used, answers last only as long as this does."""

    def __init__(self, server: str) -> None:
        self._server = server
        try:
            path = cache_folder("geocoder") / "answers.sqlite"
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))  # It tells where people live.
            self._database = self._open(str(path))
        except (OSError, sqlite3.Error):
            self._database = self._open(":memory:")

    @staticmethod
    def _open(path: str) -> sqlite3.Connection:
        database = sqlite3.connect(path, isolation_level=None)
        try:
            database.executescript(
                "PRAGMA synchronous = OFF; PRAGMA secure_delete = ON;"
                "CREATE TABLE IF NOT EXISTS answers (key BLOB PRIMARY KEY, expires REAL, hits);"
                "CREATE INDEX IF NOT EXISTS by_expiry ON answers (expires);"
            )
            database.execute("DELETE FROM answers WHERE expires < ?", [time.time()])
        except sqlite3.Error:
            database.close()
            raise
        return database

    def get(self, text: str) -> list[Hit] | None:
        rows = self._run("SELECT hits FROM answers WHERE key = ?", self._key(text))
        with contextlib.suppress(ValueError, TypeError, IndexError):
            return [Hit(*hit) for hit in json.loads(rows[0][0])]
        return None

    def put(self, text: str, hits: list[Hit]) -> None:
        expires = time.time() + 86400 * (_DAYS_KEPT if hits else _DAYS_KEPT_EMPTY)
        self._run(
            "REPLACE INTO answers VALUES (?, ?, ?)", self._key(text), expires, json.dumps(hits)
        )

    def close(self) -> None:
        self._database.close()

    def _run(self, statement: str, *values: Any) -> list[Any]:
        with contextlib.suppress(sqlite3.Error):
            return self._database.execute(statement, values).fetchall()
        return []

    def _key(self, text: str) -> bytes:
        return hashlib.sha256(ascii((self._server, text.casefold().split())).encode()).digest()
