"""Rewriting the database's files, which keep the bytes of rows that were changed or deleted."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from jitney.service.store import tables

_WAIT_SECONDS = 1
_MOST_SEGMENTS = 64
_IN_WAL = "PostgreSQL's write-ahead log has the old rows until it is overwritten"


class InUse(Exception):
    """A reader, such as a backup, still needs the old rows."""


def rewrite(connection: sa.Connection) -> str | None:
    """Leave only today's rows in the files. Gives a sentence if some old ones must remain."""
    if connection.dialect.name == "sqlite":
        _rewrite_sqlite(connection)
        return None
    with _autocommit(connection):
        _rewrite_tables(connection)
        return _overwrite_wal(connection)


def _rewrite_sqlite(connection: sa.Connection) -> None:
    """`secure_delete` is not enough: moving rows between pages leaves copies in the gaps."""
    run = connection.exec_driver_sql
    with _autocommit(connection):
        usual = run("PRAGMA busy_timeout").scalar()
        run(f"PRAGMA busy_timeout = {1000 * _WAIT_SECONDS}")
        try:
            if run("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]:
                raise InUse
            run("VACUUM")
            if run("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]:
                raise InUse
        finally:
            run(f"PRAGMA busy_timeout = {usual}")


def _rewrite_tables(connection: sa.Connection) -> None:
    run = connection.exec_driver_sql
    newest = int(run("SELECT txid_current()").scalar_one()) % 2**32
    readers = (
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
        "AND pid <> pg_backend_pid() AND usesysid IS NOT NULL "
        f"AND age(backend_xmin) > age('{newest}'::xid)"
    )
    deadline = time.monotonic() + _WAIT_SECONDS
    while run(readers).scalar():  # Rows that one of them can see would be copied.
        if time.monotonic() > deadline:
            raise InUse
        time.sleep(0.02)
    run(f"SET lock_timeout = '{_WAIT_SECONDS}s'")
    try:
        for name in tables.metadata.tables.keys() - {"areas", "replies"}:
            file = f"SELECT pg_relation_filenode('{name}')"
            before = run(file).scalar()
            run(f"VACUUM FULL {name}")
            if run(file).scalar() == before:  # It only warns.
                raise PermissionError(f"only the owner of the table {name} can rewrite it")
    finally:
        run("RESET lock_timeout")


def _overwrite_wal(connection: sa.Connection) -> str | None:
    """Old segments are renamed for later use, with their bytes. So use them up."""

    def ask(question: str) -> Any:
        return connection.exec_driver_sql(f"SELECT {question}").scalar()

    def next_segment() -> str:
        ask("txid_current()")  # An empty segment would not be left.
        left = ask("pg_walfile_name(pg_switch_wal() - 1)")
        connection.exec_driver_sql("CHECKPOINT")
        return left

    if ask("current_setting('is_superuser')") != "on":
        return f"{_IN_WAL}, which only a superuser can bring about"
    segments = "FROM pg_ls_waldir() WHERE name ~ '^[0-9A-F]{24}$'"
    used = left = next_segment()
    if ask("current_setting('wal_recycle')") == "on":
        last = ask(f"max(name) {segments}")
        if ask(f"count(*) {segments}") > _MOST_SEGMENTS:
            return f"{_IN_WAL}; set wal_recycle = off"
        while left < last:
            left = next_segment()
    is_held = ask(f"min(name) {segments}") <= used
    return f"{_IN_WAL}: it is kept for a standby or an archive" if is_held else None


@contextmanager
def _autocommit(connection: sa.Connection) -> Iterator[None]:
    """SQLite's driver begins a transaction only to change rows."""
    driver: Any = connection.connection.dbapi_connection
    is_postgres = connection.dialect.name != "sqlite"
    if is_postgres:
        driver.autocommit = True
    try:
        yield
    finally:
        connection.rollback()
        if is_postgres and not driver.closed:
            driver.autocommit = False
