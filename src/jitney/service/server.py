"""Starts and stops the service."""

import asyncio
import contextlib
import gc
import ipaddress
import logging
import os
import secrets
import signal
import socket
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC

import uvicorn

from jitney._errors import InputError
from jitney.dispatch.engine import Engine
from jitney.dispatch.named_places import place_names
from jitney.files.datetimes.zone_rules import named_zone
from jitney.files.hubs import read_hubs
from jitney.files.service_area import read_service_area
from jitney.model.settings import Settings
from jitney.service import demo
from jitney.service.area import Area
from jitney.service.bookings import Bookings
from jitney.service.gofs import Gofs
from jitney.service.http.app import create_app
from jitney.service.http.context import Service
from jitney.service.http.views import Views
from jitney.service.metrics import Metrics
from jitney.service.open_files import most_streams
from jitney.service.options import DEFAULT_DATABASE, Options
from jitney.service.overview import street_lines
from jitney.service.quoting import Quoting
from jitney.service.rounds import Rounds
from jitney.service.store.database import open_database
from jitney.service.warm_up import warm_up
from jitney.simulation.loading import load_conditions, load_roads, refuse_keep

log = logging.getLogger("jitney.service")


def serve(settings: Settings, options: Options) -> None:
    """Run until SIGINT or SIGTERM."""
    _set_up_logs()
    key, is_new = _operator_key()
    with _bind(options.host, options.port) as listener, contextlib.ExitStack() as cleanup:
        db = options.db or DEFAULT_DATABASE
        if options.demo:
            if options.db:
                log.warning("--demo leaves your database alone, and uses a temporary one.")
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="jitney-demo-"))
            settings, db = demo.set_up(settings, folder), os.path.join(folder, DEFAULT_DATABASE)
        service = _assemble(settings, options, db)
        cleanup.callback(service.area.close)
        traffic = demo.Traffic(service, load_roads(settings)) if options.demo else None
        config = uvicorn.Config(
            create_app(service, key, options.rate_limit, options.origins, most_streams()),
            interface="asgi3",
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
        )
        _listen(listener, key if is_new else None)
        gc.set_threshold(3000, 3, 4000)  # Short collections, and a full one only seldom.
        with asyncio.Runner(loop_factory=config.get_loop_factory()) as runner:
            runner.run(_Server(config, service.area).run_with(listener, traffic))
    log.info("Stopped.")


def _assemble(settings: Settings, options: Options, db: str) -> Service:
    """Open everything and compile every kernel, so that the first request waits for nothing."""
    refuse_keep(settings)
    database = open_database(db)
    zone = named_zone(settings.timezone) if settings.timezone else UTC
    traffic, spread, notes = load_conditions(settings, zone)
    served = read_service_area(settings.service_area, zone)
    if served and not settings.timezone and not all(z.always_open for z in served.zones):
        log.warning("The service area's hours are read as UTC; give --timezone for local ones.")
    feed = None if options.gofs is None else Gofs(options.gofs, served, settings)
    for note in notes:
        log.warning("%s", note)
    roads, metrics = load_roads(settings), Metrics()
    names = place_names(settings, lambda: roads, by_coordinates=True)
    hubs = None if settings.hubs is None else read_hubs(settings.hubs, settings, names)
    threads = min(settings.threads, max((os.cpu_count() or 1) - 1, 1))  # One core is for requests.
    engine = Engine(replace(settings, threads=threads), roads, hubs)
    engine.state.set_traffic(traffic, spread)
    engine.state.planned.arrivals(0, 1)  # The warm-up has no traffic, so it would not compile this.
    warm_up(settings, roads)
    # Roads serve one thread only.
    quoting = Quoting(settings, load_roads(settings), zone, traffic, served)
    log.info("Storing in %s", database.name)
    rounds = Rounds(engine, options.silence, metrics)
    return Service(
        area=Area(replace(options, db=db), database, settings, rounds, metrics),
        bookings=Bookings(quoting, options.quote_time),
        views=Views(zone),
        metrics=metrics,
        gofs=feed,
        streets=street_lines(roads.streets()),
    )


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, area: Area) -> None:
        super().__init__(config)
        self._area = area

    async def run_with(self, listener: socket.socket, traffic: demo.Traffic | None) -> None:
        """Answer requests for as long as the tasks behind them run."""
        tasks = [asyncio.create_task(self._area.hold())]
        if traffic is not None:
            tasks.append(asyncio.create_task(traffic.keep_running()))
        for task in tasks:
            task.add_done_callback(lambda _: setattr(self, "should_exit", True))
        await self.serve([listener])
        for task in tasks:
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await task

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self._area.current:
            self._area.current.feed.close()
        await super().shutdown(sockets)

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Unlike Uvicorn's own, this lets a stop that was asked for end with status 0."""
        stops = (signal.SIGINT, signal.SIGTERM)
        for stop in stops:
            signal.signal(stop, self.handle_exit)
        yield
        for stop in stops:
            signal.signal(stop, signal.SIG_DFL)


def _operator_key() -> tuple[str, bool]:
    key = os.environ.get("JITNEY_API_KEY", "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InputError("JITNEY_API_KEY cannot be sent in a header; use only printable ASCII")
    return key or secrets.token_urlsafe(24), not key


def _bind(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, 0, socket.SOCK_STREAM)[
            0
        ]
        listener = socket.socket(family, kind, protocol)
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(host, port, error) from None
    return listener


def _listen(listener: socket.socket, new_key: str | None) -> None:
    host, port = listener.getsockname()[:2]
    try:
        listener.listen()
    except OSError as error:
        raise _cannot_listen(host, port, error) from None
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    print(f"Listening on {url}", flush=True)
    if new_key:
        print(f"JITNEY_API_KEY is not set, so the operator's key for this run is: {new_key}")
    print(f"The operator's page: {url}/{f'#key={new_key}' if new_key else ''}", flush=True)
    if not ipaddress.ip_address(host).is_loopback:
        log.warning("Other machines can connect, and keys travel as plain text: put TLS in front.")


def _cannot_listen(host: str, port: int, error: Exception) -> InputError:
    why = getattr(error, "strerror", None) or error
    return InputError(f"cannot listen on {host} port {port}: {why}; give another --host or --port")


def _set_up_logs() -> None:
    level = os.environ.get("JITNEY_LOG", "info").upper()
    if level not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        raise InputError(f"JITNEY_LOG is {level.lower()!r}; use debug, info, warning or error")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    logging.getLogger("jitney").handlers.clear()
    logging.getLogger("jitney").setLevel(level)
