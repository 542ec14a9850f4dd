"""Opening SQLite or PostgreSQL, bringing its tables up to date, and locking an area."""

import hashlib
import os
import re
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import pydantic_core
import sqlalchemy as sa
from alembic import command, config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from jitney._errors import InputError, missing_extra
from jitney.service.store import tables

LEASE_SECONDS = 15
"""PostgreSQL takes an area from a process that has said nothing for this long."""

_JSON: dict[str, Any] = {
    "json_serializer": lambda record: pydantic_core.to_json(record).decode(),
    "json_deserializer": pydantic_core.from_json,
    "hide_parameters": True,  # They hold riders' names and places, which logs must not.
}
_SEVERAL_HOSTS = re.compile(r"postgres[\w+]*://(?:[^@/]*@)?([^@/?]*,[^@/?]*(?:/[^@?]*)?)(?:\?|$)")
_REMEDY = "give a file's path, sqlite:///PATH or postgresql://USER:PASSWORD@HOST/NAME"


class Database(ABC):
    """One database, which may hold several areas."""

    engine: sa.Engine
    name: str
    """For messages: it holds no password."""

    @abstractmethod
    def _lock(self, connection: sa.Connection, area: str, held: ExitStack) -> bool:
        """Try for the area's lock, which must last until `held` closes or the process dies."""

    @abstractmethod
    def _begin_alone(self, connection: sa.Connection) -> None:
        """Start a transaction that waits for any other process's migration."""

    @abstractmethod
    def is_hopeless(self, error: Exception) -> bool:
        """Whether an error says that the URL is wrong, rather than that the server is away."""

    @abstractmethod
    def signs_of_restore(self, connection: sa.Connection, area: str) -> tuple[str, int | None]:
        """A text that a restore changes, and the last number of `note_reached`, None if lost."""

    @abstractmethod
    def note_reached(self, area: str, event: int) -> None:
        """Keep the last event's number where a restore does not take it back, if need be."""

    @contextmanager
    def claim(self, area: str) -> Iterator[sa.Connection | None]:
        """The only connection that may write to an area, or None while another process has it."""
        with ExitStack() as held:
            connection = held.enter_context(self.engine.connect())
            connection.detach()  # Closing it must end its session, and with that its lock.
            yield connection if self._lock(connection, area, held) else None

    def upgrade(self) -> None:
        """Run the migrations that the database lacks, all of them or none."""
        settings = config.Config()
        folder = str(Path(__file__).with_name("migrations"))
        settings.set_main_option("script_location", folder.replace("%", "%%"))
        known = {step.revision for step in ScriptDirectory.from_config(settings).walk_revisions()}
        with self.engine.begin() as connection:
            self._begin_alone(connection)
            found = MigrationContext.configure(connection).get_current_revision()
            if found is not None and found not in known:
                raise InputError(
                    f"{self.name} has tables of version {found!r}, from a newer Jitney or another "
                    "program; upgrade Jitney, or give another --db"
                )
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")


class Sqlite(Database):
    """A file. An area's lock is an open transaction on an empty file beside it."""

    def __init__(self, path: str | None, create: bool = True) -> None:
        if not path or path == ":memory:":
            raise InputError(f"--db names no file, so a restart would lose every ride; {_REMEDY}")
        self.name = os.path.realpath(os.path.expanduser(path))
        if not create and not os.path.isfile(self.name):
            raise InputError(f"there is no database {self.name}; give the service's --db")
        try:
            with suppress(FileExistsError):  # It will hold the secret that signs tokens.
                Path(self.name).touch(mode=0o600, exist_ok=False)
        except OSError as error:
            raise InputError(f"cannot create {self.name}: {error.strerror}; {_REMEDY}") from None
        url = sa.URL.create("sqlite", database=self.name)
        self.engine = sa.create_engine(url, connect_args={"timeout": 10}, **_JSON)
        sa.event.listen(self.engine, "connect", self._prepare)

    @staticmethod
    def _prepare(connection: sqlite3.Connection, _record: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")
        connection.execute("PRAGMA secure_delete = ON")

    def _lock(self, connection: sa.Connection, area: str, held: ExitStack) -> bool:
        path = f"{self.name}-{area}.lock"
        lock = held.enter_context(closing(sqlite3.connect(path, 0, check_same_thread=False)))
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY":
                raise
            return False
        return True

    def _begin_alone(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def is_hopeless(self, error: Exception) -> bool:
        return "locked" not in str(error)

    def signs_of_restore(self, connection: sa.Connection, area: str) -> tuple[str, int | None]:
        try:
            return "", int(Path(f"{self.name}-{area}.last").read_bytes())
        except (OSError, ValueError):
            return "", None

    def note_reached(self, area: str, event: int) -> None:
        handle = os.open(f"{self.name}-{area}.last", os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            os.write(handle, b"%020d" % event)
        finally:
            os.close(handle)


class Postgres(Database):
    """A server. An area's lock belongs to the session that writes: neither outlives the other."""

    def __init__(self, url: sa.URL, name: str | None = None, writes: bool = True) -> None:
        self.name = name or url.set(query={}).render_as_string(hide_password=True)
        usual = {
            "connect_timeout": 3,
            "keepalives_idle": 5,
            "keepalives_interval": 2,
            "keepalives_count": 3,
            "tcp_user_timeout": 1000 * LEASE_SECONDS,
            "application_name": "jitney",
            "client_encoding": "utf8",
            "target_session_attrs": "read-write" if writes else "any",
        }
        try:
            self.engine = sa.create_engine(
                url.set(drivername="postgresql+psycopg"),
                connect_args={key: value for key, value in usual.items() if key not in url.query},
                pool_pre_ping=True,
                **_JSON,
            )
        except ImportError:
            raise missing_extra("PostgreSQL", "service,postgres") from None

    def parameters(self) -> dict[str, Any]:
        """Those of libpq that the URL gives."""
        given = self.engine.dialect.create_connect_args(self.engine.url)[1]
        return {name: value for name, value in given.items() if name != "context"}

    def signs_of_restore(self, connection: sa.Connection, area: str) -> tuple[str, int | None]:
        """A dump's rows come back in new tables and transactions, and a standby or a base backup
        goes on in a new timeline."""
        row = sa.select(sa.text("concat_ws(' ', tableoid, xmin)")).select_from(tables.areas)
        with connection.begin():
            home = connection.scalar(row.where(tables.areas.c.name == area))
            with (
                suppress(sa.exc.DBAPIError),
                connection.begin_nested(),
            ):  # Not every host allows it.
                segment = sa.func.pg_walfile_name(sa.func.pg_current_wal_lsn())
                home = f"{home} {connection.scalar(sa.select(segment))[:8]}"
        return home or "", 0

    def note_reached(self, area: str, event: int) -> None:
        pass

    def _lock(self, connection: sa.Connection, area: str, held: ExitStack) -> bool:
        with connection.begin():
            for name in ("idle_session_timeout", "idle_in_transaction_session_timeout"):
                connection.exec_driver_sql(f"SET {name} = '{LEASE_SECONDS}s'")
            if connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "off":
                connection.exec_driver_sql("SET synchronous_commit = on")
            lock = sa.func.pg_try_advisory_lock(_lock_number(f"area {area}"))
            return bool(connection.scalar(sa.select(lock)))

    def _begin_alone(self, connection: sa.Connection) -> None:
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding not in ("UTF8", "SQL_ASCII"):
            raise InputError(
                f"{self.name} is in {encoding}, which cannot hold every name; create it as UTF8"
            )
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_lock_number("migration"))))

    def is_hopeless(self, error: Exception) -> bool:
        signs = ("authentication failed", "does not exist", "no password", "pg_hba.conf")
        return not isinstance(error, sa.exc.OperationalError) or any(
            sign in str(error) for sign in signs
        )


def _lock_number(name: str) -> Any:
    digest = hashlib.sha256(f"jitney {name}".encode()).digest()
    return sa.literal(int.from_bytes(digest[:8], signed=True), sa.BigInteger)


def open_database(text: str, writes: bool = True) -> Database:
    """The database that `--db` names. Nothing is connected yet."""
    if "://" not in text:
        return Sqlite(text, writes)
    if several := _SEVERAL_HOSTS.match(text):
        return _with_several_hosts(f"postgresql://{text.partition('://')[2]}", several[1], writes)
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(f"--db cannot be read as a URL; {_REMEDY}") from None
    kind = url.get_backend_name()
    if kind == "sqlite":
        return Sqlite(url.database, writes)
    if kind in ("postgresql", "postgres"):
        return Postgres(url, writes=writes)
    raise InputError(f"--db names a {kind!r} database; {_REMEDY}")


def _with_several_hosts(text: str, name: str, writes: bool) -> Postgres:
    """SQLAlchemy takes them only in the query, so libpq reads the URL."""
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise missing_extra("PostgreSQL", "service,postgres") from None
    try:
        given = {key: str(value) for key, value in conninfo_to_dict(text).items()}
        user, password, database = (given.pop(k, None) for k in ("user", "password", "dbname"))
        url = sa.URL.create("postgresql", user, password, database=database, query=given)
        return Postgres(url, f"postgresql://{name}", writes)
    except (ProgrammingError, sa.exc.ArgumentError):  # Their messages may hold the password.
        raise InputError(f"--db cannot be read as a URL; {_REMEDY}") from None


def describe(error: BaseException) -> str:
    """A database's complaint in one line, without the statement."""
    return " ".join(str(getattr(error, "orig", None) or error).split())
