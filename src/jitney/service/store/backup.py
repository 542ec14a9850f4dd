"""A copy of the whole database, taken while the service writes to it."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from jitney._errors import InputError
from jitney.service.store.database import Database, Postgres, describe


def back_up(database: Database, target: Path) -> None:
    """Write a new file that only its owner can read, whole or not at all."""
    if os.path.lexists(target):
        raise InputError(f"{target} exists, and a backup replaces no file; give a new name")
    try:
        handle, draft = tempfile.mkstemp(".part", f".{target.name}.", target.parent)
        try:
            if isinstance(database, Postgres):
                _dump(database, handle)
            else:
                _copy(database.name, draft)
            os.fsync(handle)
            os.rename(draft, target)
        finally:
            os.close(handle)
            with suppress(FileNotFoundError):
                os.unlink(draft)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None


def _copy(source: str, draft: str) -> None:
    """From one snapshot. SQLite's own backup starts again at every write, and may never end."""
    try:
        with closing(sqlite3.connect(source, 10)) as connection:
            connection.execute("SELECT 1 FROM areas")
            connection.execute("VACUUM INTO ?", [draft])
    except sqlite3.Error as error:
        raise InputError(f"cannot back up {source}: {describe(error)}") from None


def _dump(database: Postgres, handle: int) -> None:
    from psycopg.conninfo import make_conninfo

    if (program := shutil.which("pg_dump")) is None:
        raise InputError("pg_dump is not on the PATH; install PostgreSQL's client programs")
    address = database.parameters()
    password = address.pop("password", None)  # Other users can read a command's arguments.
    done = subprocess.run(
        [program, "--format=custom", "--no-password", "--dbname", make_conninfo(**address)],
        env=os.environ | ({"PGPASSWORD": password} if password else {}),
        stdout=handle,
        stderr=subprocess.PIPE,
        text=True,
    )
    if done.returncode:
        raise InputError(f"cannot back up {database.name}: {' '.join(done.stderr.split())}")
