"""`jitney serve` as a command."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from tests.service.server import bearer, environment, wait_for


def test_with_no_options_it_is_on_loopback_with_a_new_key_and_a_private_file(start, tmp_path):
    server = start(key=None).ready()
    assert server.url.startswith("http://127.0.0.1:")
    key = re.search(r"key for this run is: (\S{32})\n", server.log)[1]
    statuses = [server.http.get("/metrics", headers=bearer(k)).status_code for k in (key, "None")]
    assert statuses == [200, 401]
    assert (tmp_path / "jitney.db").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_stops_cleanly_with_a_stream_open(start, stop, tmp_path):
    server = start().ready()
    with server.stream() as events:
        os.kill(server.process.pid, stop)
        assert list(events) == []
    assert server.exit_status() == 0
    assert not (tmp_path / "jitney.db-wal").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--db", "mysql://localhost/x"], "'mysql' database"),
        (["--db", "sqlite://"], "names no file"),
        (["--db", "no/such/folder.db"], "cannot create"),
        (["--db", "notes.txt"], "not a database"),
        (["--area", "../up"], "--area is"),
        (["--silence", "0"], "--silence is '0'"),
        (["--roads", "nowhere"], "nowhere"),
    ],
)
def test_a_bad_option_exits_2_with_a_message(start, tmp_path, flags, words):
    (tmp_path / "notes.txt").write_text("Not to be harmed. " * 20)
    server = start(*flags)
    assert (server.exit_status(), words in server.log) == (2, True), server.log
    assert (tmp_path / "notes.txt").read_text() == "Not to be harmed. " * 20


def test_a_port_that_is_taken_is_named(start):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        server = start("--port", taken.getsockname()[1])
        assert (server.exit_status(), "give another --host or --port" in server.log) == (2, True)


def test_a_database_that_postgresql_lacks_exits_2_without_showing_the_password(start, postgres):
    server = start("--db", postgres.url("absent").replace("jitney@", "jitney:hunter2@"))
    assert server.exit_status() == 2
    assert "does not exist" in server.log and "hunter2" not in server.log


def test_a_missing_extra_is_named(tmp_path):
    code = "import sys; sys.modules['fastapi'] = None; from jitney.cli.main import main; main()"
    command = [sys.executable, "-c", code, "serve", "--port", "0"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert (done.returncode, "'service' extra" in done.stderr) == (2, True)


def test_the_demo_drives_to_riders_and_leaves_no_database(start, tmp_path):
    server = start("--demo").ready()
    wait_for(lambda: re.search(r'kind="pickup"} \d\d', server.http.get("/metrics").text), 90)
    assert all(ride["origin"] for ride in server.call("GET", "/v1/rides")["rides"])
    assert not list(tmp_path.glob("*.db"))
