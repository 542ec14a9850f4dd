"""Backups and restores, a database that takes no writes, and too few open files."""

import os
import resource
import socket
import sqlite3
import subprocess
import threading
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from tests.service.postgres import free_port
from tests.service.server import KEY, at, wait_for

STREAM = {"Accept": "text/event-stream"}


@contextmanager
def _positions(server, driver):
    """Keeps the database changing."""
    done, statuses = threading.Event(), []

    def report():
        while not done.is_set():
            body = at(len(statuses) / 1e4)
            answer = server.http.put(f"/v1/drivers/{driver['id']}/position", json=body)
            statuses.append(answer.status_code)

    thread = threading.Thread(target=report)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
    assert set(statuses) == {200}


def _restore(database, backup):
    if database.startswith("sqlite"):
        path = database.removeprefix("sqlite:///")
        for ending in ("-wal", "-shm"):
            Path(path + ending).unlink(missing_ok=True)
        Path(path).write_bytes(backup.read_bytes())
    else:
        command = ["pg_restore", "--clean", "--single-transaction", "--dbname", database, backup]
        subprocess.run(command, check=True)


def test_a_backup_is_made_under_load_and_streams_hear_of_its_restore(start, database, tmp_path):
    server, backup = start("--db", database).ready(), tmp_path / "backup"
    driver, kept = server.driver(0), server.book(50, 55)
    with _positions(server, driver):
        command = start(backup, "--db", database, command=["backup"])
        assert command.exit_status() == 0, command.log
    assert backup.stat().st_mode & 0o777 == 0o600
    lost = server.book(60, 65)
    server.call("DELETE", f"/v1/rides/{kept['id']}")
    seen = server.call("GET", "/v1/events")["last"]
    server.kill()

    _restore(database, backup)
    server = start("--db", database).ready()
    assert server.ride(kept)["status"] == "waiting"
    assert server.http.get(f"/v1/rides/{lost['id']}").status_code == 404
    later = [server.book(70, 75)["id"] for _ in range(4)]
    server.call("DELETE", f"/v1/rides/{kept['id']}")
    with server.stream(after=seen) as events:
        gap = next(events)
        assert (gap["kind"], gap["reason_code"]) == ("gap", "restored")
        assert [
            next(e for e in events if e["kind"] == "requested")["rider"] for _ in later
        ] == later
    with server.stream(kept["token"], after=seen) as events:
        assert [next(events)["kind"] for _ in range(2)] == ["gap", "cancelled"]
    with server.stream(after=2**53) as events:  # From a future that left no other sign.
        assert next(events)["kind"] == "gap"
        new = server.book(80, 85)
        assert next(e for e in events if e["kind"] == "requested")["rider"] == new["id"]


def test_a_backup_neither_invents_a_database_nor_replaces_a_file(tmp_path):
    from jitney import InputError
    from jitney.service.store.backup import back_up
    from jitney.service.store.database import open_database

    with pytest.raises(InputError, match="there is no database"):
        open_database(str(tmp_path / "typo.db"), writes=False)
    (notes := tmp_path / "notes").write_text("Not to be harmed. " * 20)
    with closing(sqlite3.connect(other := tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE t (x)")
    for source, target, words in (
        (other, notes, "replaces no file"),
        (other, tmp_path / "new", "no such table"),
        (notes, tmp_path / "new", "not a database"),
        (other, tmp_path / "no" / "folder", "cannot write"),
    ):
        with pytest.raises(InputError, match=words):
            back_up(open_database(str(source), writes=False), target)
    assert sorted(os.listdir(tmp_path)) == ["notes", "other.db"]


def test_a_read_only_database_is_not_healthy_and_streams_wait_for_it(start, postgres):
    """The URL has libpq's form for several hosts, of which the first is down."""
    import psycopg

    plain = postgres.new_database()
    server = start("--db", plain.replace("@", f":hunter2@127.0.0.1:{free_port()},")).ready()
    ride = server.book(0, 5)
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as admin:
        admin.execute("ALTER SYSTEM SET default_transaction_read_only = on")
        try:
            admin.execute("SELECT pg_reload_conf()")
            wait_for(lambda: server.health() == "no_database")
            answers = [server.http.get("/v1/events", headers=h) for h in (STREAM, {})]
            healths = {server.http.get("/health").status_code for _ in range(20)}
        finally:
            admin.execute("ALTER SYSTEM RESET ALL")
            admin.execute("SELECT pg_reload_conf()")
    assert healths == {503}
    assert [answer.status_code for answer in answers] == [200, 503]
    assert answers[0].headers["Content-Type"].startswith("text/event-stream")
    assert answers[0].text.startswith("retry: 1000\n") and "id:" not in answers[0].text
    assert server.ready().ride(ride)["status"] == "waiting"
    assert "read-only" in server.log and "hunter2" not in server.log


def _few_files():
    resource.setrlimit(resource.RLIMIT_NOFILE, (100, 214))


def test_streams_beyond_the_limit_on_open_files_are_refused_and_others_are_served(start):
    server = start(before=_few_files).ready()
    ask = f"GET /v1/events HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {KEY}\r\n"
    statuses = []
    with ExitStack() as links:
        for _ in range(250):
            link = socket.create_connection(("127.0.0.1", server.http.base_url.port), 10)
            links.enter_context(link).sendall(f"{ask}Accept: text/event-stream\r\n\r\n".encode())
            statuses.append(int(link.recv(12)[9:]))
        assert statuses == [200] * 100 + [429] * 150
        assert server.book(0, 5)["status"] == "waiting"
    assert "100 event streams at most" in server.log
