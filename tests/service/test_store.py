"""The tables, their migrations, and databases from earlier releases."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.service.server import bearer, wait_for

SERVED, RIDING, MATCHED = (
    "r_3954861b053275b072de",
    "r_c75aae2de5efa2762f93",
    "r_89de12976f0a49ad805a",
)
TOKEN = "jt.ZHJpdmVyOjAzOWE4Y2JmZDIzMWI1YmI6Y2Fy.ym5brCYZu4KXbn4Ova3vD1bobBb_ZcXiMXhEHPTMrQw"


def _old_database(path, more=""):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name("version_0001.sql").read_text() + more)
    return path


def test_the_migrations_make_the_tables_that_the_code_uses(database):
    from alembic.autogenerate import compare_metadata
    from alembic.runtime.migration import MigrationContext

    from jitney.service.store.database import open_database
    from jitney.service.store.tables import metadata

    opened = open_database(database)
    for _ in range(2):
        opened.upgrade()
    with opened.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    opened.engine.dispose()


def _as_first_release(url):
    """The same rows in either kind of database, in the tables of the first migration."""
    import sqlalchemy as sa

    from jitney.service.store.database import open_database

    if url.startswith("sqlite"):
        return _old_database(url.removeprefix("sqlite:///"))
    script = Path(__file__).with_name("version_0001.sql").read_text()
    script = re.sub(r"(VALUES\('default','[^']*','\w+'),([01]),", r"\1,'\2',", script)  # Flags.
    database = open_database(url)
    with database.engine.connect() as connection:
        connection.connection.driver_connection.execute(script)
        assert "documents" not in sa.inspect(connection).get_table_names()
    database.engine.dispose()
    return url


def test_the_second_migration_fills_its_columns_as_the_service_would(database):
    import sqlalchemy as sa

    from jitney.service.records import CarRecord, QuoteRecord, RideRecord
    from jitney.service.store import tables
    from jitney.service.store.database import open_database
    from jitney.service.store.shelf import parse

    opened = open_database(_as_first_release(database))
    opened.upgrade()
    kinds = {"rides": RideRecord, "quotes": QuoteRecord, "drivers": CarRecord, "shifts": CarRecord}
    with opened.engine.connect() as connection:
        last = connection.scalar(sa.select(sa.func.max(tables.events.c.time)))
        for name, kind in kinds.items():
            table = tables.metadata.tables[name]
            rows = connection.execute(table.select()).all()
            assert rows
            for row in rows:
                assert row[2:-1] == tables.repeated(table, parse(kind, row.record), last)
    opened.engine.dispose()


def test_a_database_and_a_token_of_the_first_release_still_work(start, database):
    server = start("--db", _as_first_release(database)).ready()
    assert server.call("GET", f"/v1/rides/{SERVED}/receipt")["pay"] == 11.36
    assert server.story({"id": SERVED}) == ["requested", "matched", "pickup", "dropoff", "served"]
    assert server.call("POST", "/v1/rides", {"quote": f"q{MATCHED[1:]}"})["id"] == MATCHED
    server.drive({"id": "car", "token": TOKEN})
    assert [server.ride({"id": ride})["fare"] for ride in (RIDING, MATCHED)] == [11.86, 7.18]
    assert "gap" not in {event["kind"] for event in server.call("GET", "/v1/events")["events"]}
    assert server.call("DELETE", "/v1/people/ann")["rides"] == 1
    server.call("DELETE", "/v1/drivers/car/token")
    assert server.http.get("/v1/me", headers=bearer(TOKEN)).status_code == 401


def test_a_database_of_a_later_release_is_refused(start, tmp_path):
    later = _old_database(tmp_path / "new.db", "UPDATE alembic_version SET version_num = '9999';")
    server = start("--db", later)
    assert (server.exit_status(), "upgrade Jitney" in server.log) == (2, True)


def test_old_quotes_and_keys_are_deleted_and_rides_are_not(tmp_path):
    from jitney.service.records import QuoteRecord, RideRecord
    from jitney.service.store.database import open_database
    from jitney.service.store.reader import Reader
    from jitney.service.store.writer import Writer

    database = open_database(str(_old_database(tmp_path / "old.db")))
    database.upgrade()
    reader, name = Reader(database.engine, "default"), f"q{MATCHED[1:]}"
    expires = reader.find(QuoteRecord, name).expires
    with database.claim("default") as connection:
        for later, quotes, keys in ((3000, 3, 1), (4000, 0, 1), (90_000, 0, 0)):
            Writer(connection, "default").prune(expires + later)
            count = "SELECT (SELECT count(*) FROM quotes), (SELECT count(*) FROM replies)"
            assert connection.exec_driver_sql(count).one() == (quotes, keys)
            connection.rollback()
    assert reader.find(RideRecord, SERVED).fare == 1420
    database.engine.dispose()


@pytest.mark.parametrize("encoding", ["UTF8", "SQL_ASCII"])
def test_any_name_comes_back_from_postgresql(start, postgres, encoding):
    server, name = start("--db", postgres.new_database(encoding)).ready(), "李'; --🚕"
    ride = server.book(0, 5, name=name)
    server.driver(0, id=name)
    wait_for(lambda: server.ride(ride)["driver"] == name)
    server.call("DELETE", f"/v1/rides/{ride['id']}")
    assert server.ride(ride)["name"] == name


def test_a_database_that_cannot_hold_every_name_is_refused(start, postgres):
    server = start("--db", postgres.new_database("LATIN1"))
    assert (server.exit_status(), "create it as UTF8" in server.log) == (2, True)
