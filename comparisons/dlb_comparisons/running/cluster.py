"""Runs on a Dask cluster."""

import contextlib
import functools
import importlib.util
import itertools
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from dlb_comparisons.running.jobs import Job, Runner
from dlb_comparisons.running.processes import WorkerDiedError, WorkerProcess
from dlb_comparisons.running.store import pack_failure
from dlb_comparisons.running.watchdog import RunFailedError, TimeLimits, Watchdog
from dlb_plugins import InputError, PluginError
from dlb_plugins.toolkit import explain, listed, notice

CONNECTION_SECONDS = 15
_of_this_thread = threading.local()


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[Runner]:
    """A connection to a scheduler. When it closes, the workers end the runs that are under way."""
    try:
        import distributed
    except ImportError as error:
        raise PluginError(
            "--scheduler needs Dask. Install it with: pip install 'dlb-plugins[cluster]'"
        ) from error
    try:
        client = distributed.Client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    with client:
        _check_workers(client, address)
        study_id = f"dlb-{uuid.uuid4().hex}"
        client.subscribe_topic(study_id, lambda event: notice(event[1]))
        yield functools.partial(_run_all, client, address, study_id)


def _run_all(
    client: Any, address: str, study_id: str, jobs: Sequence[Job]
) -> Iterator[tuple[Job, bytes]]:
    """Each job with its packed run, as it ends. Dask gives a lost worker's jobs to the others."""
    import distributed

    waiting, ending = iter(jobs), distributed.as_completed(loop=client.loop)
    running: dict[Any, Job] = {}

    def submit() -> None:
        wanted = 2 * sum(client.nthreads().values()) + 2  # workers may come and go
        for job in itertools.islice(waiting, max(wanted - len(running), 0)):
            order = job.message(), job.time_limits, job.name, study_id
            future = client.submit(run_on_worker, *order, pure=False)
            running[future] = job
            ending.add(future)

    try:
        submit()
        for future in ending:
            if future.status == "error":  # on the worker, whatever its type
                packed = pack_failure(explain(future.exception()))
            else:
                packed = future.result()
            yield running.pop(future), packed
            submit()
    except (CancelledError, OSError) as error:
        raise InputError(
            f"{address}: the scheduler is lost. The same command resumes the study"
        ) from error


def _check_workers(client: Any, address: str) -> None:
    found = client.run(importlib.util.find_spec, "dlb_comparisons")
    if lacking := [worker for worker, spec in found.items() if spec is None]:
        raise PluginError(f"dlb-plugins is not installed on the worker {listed(lacking)}")
    if not found:
        notice(f"{address}: has no worker yet. Start one with: dask worker {address}")


def run_on_worker(message: bytes, limits: TimeLimits, name: str, study_id: str) -> bytes:
    """Make one run. Dask cannot stop a thread, so this watches whether its task is cancelled."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    for _ in range(2):  # a second try, as a process also dies when its machine shuts down
        watchdog = Watchdog(limits, lambda text: worker.log_event(study_id, f"{name}: {text}"))
        try:
            return _process_for(study_id).run(message, watchdog, lambda: task.state != "cancelled")
        except RunFailedError as error:
            cause = error
        if not isinstance(cause, WorkerDiedError):
            break
    return pack_failure(f"on the worker {worker.address}: {cause}")


def _process_for(study_id: str) -> WorkerProcess:
    """A worker process for each of Dask's threads, so that runs do not slow each other.

    Each study gets a new one, so that the plugins of an earlier study are gone.
    """
    processes: dict[str, WorkerProcess] = vars(_of_this_thread)
    if study_id not in processes:
        while processes:
            processes.popitem()[1].close()
        processes[study_id] = WorkerProcess()
    return processes[study_id]
