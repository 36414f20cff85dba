"""Runs on a Dask cluster."""

import importlib.util
import itertools
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from dlb_comparisons.running.jobs import Job
from dlb_comparisons.running.processes import WorkerDiedError, WorkerProcess
from dlb_comparisons.running.store import pack_failure
from dlb_plugins import InputError, PluginError
from dlb_plugins.toolkit import listed, notice

CONNECTION_SECONDS = 15
_of_this_thread = threading.local()


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[tuple[Job, bytes], None, None]:
    """Each job with its packed run, as it ends. Dask gives a lost worker's jobs to the others."""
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
        waiting, ending = iter(jobs), distributed.as_completed(loop=client.loop)
        running: dict[Any, Job] = {}

        def submit() -> None:
            wanted = 2 * sum(client.nthreads().values()) + 2  # workers may come and go
            for job in itertools.islice(waiting, max(wanted - len(running), 0)):
                future = client.submit(run_on_worker, job.message(), pure=False)
                running[future] = job
                ending.add(future)

        submit()
        for future in ending:
            try:
                packed = future.result()
            except (CancelledError, OSError) as error:
                raise InputError(
                    f"{address}: the scheduler is lost. The same command resumes the study"
                ) from error
            except Exception as error:
                packed = pack_failure(f"{type(error).__name__}: {error}")
            yield running.pop(future), packed
            submit()


def _check_workers(client: Any, address: str) -> None:
    found = client.run(importlib.util.find_spec, "dlb_comparisons")
    if lacking := [worker for worker, spec in found.items() if spec is None]:
        raise PluginError(f"dlb-plugins is not installed on the worker {listed(lacking)}")
    if not found:
        notice(f"{address}: has no worker yet. Start one with: dask worker {address}")


def run_on_worker(message: bytes) -> bytes:
    """Each of a worker's threads has a process, as runs that share one would slow each other."""
    import distributed

    if not hasattr(_of_this_thread, "process"):
        _of_this_thread.process = WorkerProcess()
    cause = None
    for _ in range(2):  # a process also dies when its machine is being taken down
        try:
            packed, cause = _of_this_thread.process.run(message)
        except WorkerDiedError as error:
            cause = str(error)
            continue
        if cause is None:
            return bytes(packed)
        break
    return pack_failure(f"on the worker {distributed.get_worker().address}: {cause}")
