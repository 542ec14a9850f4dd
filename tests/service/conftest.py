from contextlib import ExitStack

import pytest

from tests.service.postgres import Postgres
from tests.service.server import Server


@pytest.fixture(scope="session", autouse=True)
def _extra():
    pytest.importorskip("fastapi", reason="the service extra is not installed")


@pytest.fixture(scope="session")
def postgres():
    # Tests stop processes and never the machine, so they cannot tell whether it syncs.
    server = Postgres("-c fsync=off")
    yield server
    server.remove()


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    """The URL of an empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def start(tmp_path):
    """Starts servers, and ends them after the test, which fails if any logged a traceback."""
    with ExitStack() as servers:

        def start(*flags, **options):
            server = Server(tmp_path, *flags, **options)
            servers.callback(server.close)
            return server

        yield start


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """One server, for tests that do not mind what others left in it."""
    server = Server(tmp_path_factory.mktemp("shared"), "--no-rebalance")
    try:
        yield server.ready()
    finally:
        server.close()


@pytest.fixture
def open_day(monkeypatch, tmp_path):
    """Opens the service in this process, on a clock that the test holds."""
    from tests.service.day import Day

    with ExitStack() as days:

        def open_day(db=tmp_path / "day.db", **settings):
            days.callback((day := Day(monkeypatch, db, **settings)).close)
            return day

        yield open_day
