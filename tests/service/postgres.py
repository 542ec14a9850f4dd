"""A throw-away PostgreSQL on loopback, which a test may stop and start."""

import glob
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _binaries():
    folders = [os.environ["PATH"], *sorted(glob.glob("/usr/lib/postgresql/*/bin"), reverse=True)]
    found = shutil.which("initdb", path=os.pathsep.join(folders))
    if found is None:
        pytest.skip("PostgreSQL's server is not installed")
    return os.path.dirname(os.path.realpath(found))


class Postgres:
    def __init__(self, options=""):
        self._options = options
        self._psycopg = pytest.importorskip("psycopg", reason="the postgres extra is not installed")
        self._binaries = _binaries()
        self._folder = tempfile.mkdtemp(prefix="jitney-postgres-")
        self._user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self._user:
            shutil.chown(self._folder, self._user)
        self._numbers = itertools.count()
        self.port = free_port()
        self._run("initdb", "--auth=trust", "--username=jitney", "--no-sync", "--encoding=UTF8")
        self.start()

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '' {self._options}"
        self._run("pg_ctl", "start", "-o", options, "-l", f"{self._folder}/log")

    def stop(self):
        """As in a power cut, with no checkpoint."""
        self._run("pg_ctl", "stop", "-m", "immediate")

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def files(self):
        return [path for path in Path(self._folder, "data").rglob("*") if path.is_file()]

    def url(self, name):
        return f"postgresql://jitney@127.0.0.1:{self.port}/{name}"

    def new_database(self, encoding="UTF8"):
        name = f"test{next(self._numbers)}"
        with self._psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            options = f"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def _run(self, program, *arguments):
        command = [f"{self._binaries}/{program}", "-D", f"{self._folder}/data", *arguments]
        subprocess.run(command, user=self._user, cwd="/", check=True, stdout=subprocess.DEVNULL)
