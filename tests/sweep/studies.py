"""Studies on disk, and a Dask cluster that is started apart from them."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

from jitney.simulation.town import make_town

STUDY = """
riders = "riders.csv"
roads = "roads"
hubs = "hubs.csv"
max_transfers = 1
objective = "riders"
effort = "fast"
fleet = { from = 4, to = 28, step = 8 }
seats = [2, 4]
seed = [0, 1]

[target]
served_share = 0.7
within = "4m"
"""


def write_study(folder, text=STUDY):
    town = make_town(riders=60)
    (folder / "roads").mkdir(parents=True)
    town.nodes.write_csv(folder / "roads/nodes.csv")
    town.edges.write_csv(folder / "roads/edges.csv")
    town.nodes[::200].write_csv(folder / "hubs.csv")
    town.riders.drop("needs").write_csv(folder / "riders.csv")
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


@contextmanager
def separate_cluster(folder, workers):
    """Gives the scheduler's address, its process and the workers', which are named 0, 1..."""
    from distributed import Client

    folder.mkdir()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(program, *flags):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *local, *flags]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = _address_in(folder / "scheduler.json")
        flags = [address, "--no-nanny", "--nthreads", "1", "--local-directory", "."]
        processes = [start("worker", *flags, "--name", str(k)) for k in range(workers)]
        with Client(address, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=120)
        yield address, scheduler, processes


def _address_in(path):
    for _ in range(1200):
        try:
            return json.loads(path.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.1)
    raise TimeoutError("the scheduler did not start")
