"""Runs a real osrm-routed on the loopback address. `.ci/get-osrm` fetches it."""

import contextlib
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

OSRM = Path(os.environ.get("JITNEY_OSRM_DIR") or Path(__file__).parents[3] / "build" / "osrm")


def prepare(source, folder):
    """Make OSRM's files for a map in `folder`, and give their base name."""
    copy = shutil.copyfile(source, folder / ("map" + "".join(source.suffixes)))
    profile = OSRM / "share" / "profiles" / "car.lua"
    for program, *arguments in ("extract", "-p", profile, copy), ("contract", folder / "map.osrm"):
        subprocess.run(
            [OSRM / "bin" / f"osrm-{program}", *arguments], check=True, capture_output=True
        )
    return folder / "map.osrm"


@contextlib.contextmanager
def serving(base, *options):
    """Yields the server's URL and its process."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [OSRM / "bin" / "osrm-routed", "--ip", "127.0.0.1", "--port", str(port), *options]
    with subprocess.Popen([*command, base], stdout=subprocess.DEVNULL) as process:
        try:
            _wait_for(port, process)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()


def _wait_for(port, process):
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.05)
    raise RuntimeError("osrm-routed did not start")
