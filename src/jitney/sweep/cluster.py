"""Runs jobs on Dask: on this machine, or on a cluster that is already up."""

import logging
import tempfile
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any

from jitney._errors import InputError, missing_extra
from jitney.sweep.input_bundle import InputBundle
from jitney.sweep.job import Job, Outcome, run_job

_LOOPBACK = "127.0.0.1"
_RESUME = "The finished runs are kept: run the study again to resume."
# Ctrl-C reaches local workers too. The caller ends them, without a traceback from each.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
_QUIET = {
    "distributed.admin.large-graph-warning-threshold": "1TB",  # The inputs travel in the graph.
    "distributed.worker.profile.enabled": False,
}
log = logging.getLogger("jitney")


def require_dask() -> None:
    if find_spec("distributed") is None:
        raise missing_extra("A sweep", "sweep")


@contextmanager
def connect(scheduler: str | None, workers: int | None, jobs: int) -> Iterator[Any]:
    """A Dask client of that scheduler, or of a new cluster that only this machine can reach."""
    import dask.config
    from dask.system import CPU_COUNT
    from distributed.utils import silence_logging_cmgr

    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_QUIET))
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL))
        if scheduler is None:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="jitney-"))
            cluster = stack.enter_context(_local(min(workers or CPU_COUNT, jobs), folder))
            scheduler = cluster.scheduler_address
        yield stack.enter_context(_client(scheduler))


def _local(workers: int, folder: str) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        protocol="tcp://",
        dashboard_address=None,
        # Even with no dashboard it serves a few HTTP routes, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
        memory_limit=0,  # A run cannot spill to disk, and a paused worker would never go on.
        local_directory=folder,
        preload=[_IGNORE_CTRL_C],
        silence_logs=logging.CRITICAL,
    )


def _client(address: str) -> Any:
    from distributed import Client

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); "
            "give its address, such as tcp://127.0.0.1:8786"
        ) from None
    if not client.nthreads():
        log.info("The cluster has no workers yet. Waiting for one.")
    return client


def run_jobs(
    client: Any, jobs: dict[str, Job], bundle: InputBundle, finished: Callable[[str, Outcome], None]
) -> dict[str, BaseException]:
    """Report each job as it ends, and give the errors of those that failed.

    Dask repeats a lost worker's job elsewhere.
    """
    from distributed import as_completed

    token = uuid.uuid4().hex
    # Not `scatter`: what is scattered dies with its worker, while a task can be run again.
    shared = client.submit(InputBundle, bundle.paths, bundle.files, key=f"jitney-inputs-{token}")
    keys = {f"jitney-run-{token}{key}": key for key in jobs}
    futures = client.map(run_job, list(jobs.values()), key=list(keys), bundle=shared)
    errors: dict[str, BaseException] = {}
    for future in as_completed(futures, loop=client.loop):
        try:
            outcome = future.result()
        except CancelledError:
            raise InputError(f"the Dask scheduler was lost or restarted. {_RESUME}") from None
        except Exception as error:
            errors[keys[future.key]] = error
        else:
            finished(keys[future.key], outcome)
    return errors


def explain(error: BaseException) -> str:
    """Why a job failed, and what to do."""
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        cause = "each worker that tried it died, perhaps for lack of memory; use fewer workers"
    else:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return f"{cause.rstrip('.')}. {_RESUME}"
