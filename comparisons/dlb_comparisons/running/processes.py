"""Runs on this machine, each in a worker process, so that a crash costs only its own run."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import IO, Any

from dlb_comparisons.running.jobs import Job, Runner
from dlb_comparisons.running.store import pack_failure
from dlb_comparisons.running.watchdog import RunFailedError, Watchdog
from dlb_plugins.toolkit import notice

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "NUMBA_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)
SECONDS_BETWEEN_LOOKS = 0.2


class WorkerDiedError(RunFailedError):
    """The worker's process ended during a run."""


class WorkerProcess:
    """A process that makes one run after another, and is replaced if it dies.

    `multiprocessing` is not used, as it runs a user's script again and fails under Dask.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._news: queue.Queue[Any] = queue.Queue()
        self._folder = tempfile.TemporaryDirectory(prefix="dlb-worker-")

    def run(self, message: bytes, watchdog: Watchdog, is_wanted: Callable[[], bool]) -> bytes:
        """Make one run, and return it packed. Raises `RunFailedError` with the cause otherwise."""
        process = self._started()
        assert process.stdin is not None
        with contextlib.suppress(OSError):  # a process that has died is noticed below
            pickle.dump(message, process.stdin)
            process.stdin.flush()
        while True:
            try:
                news = self._news.get(timeout=SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                news = None
            if isinstance(news, bytes):
                return news
            if isinstance(news, RunFailedError):
                raise news
            if news is EOFError or (news is None and process.poll() is not None):
                self._end()
                raise WorkerDiedError(f"its process {_how_it_ended(process.returncode)}")
            if cause := watchdog.look(news) if is_wanted() else "was cancelled":
                self._end()
                raise RunFailedError(cause)

    def close(self) -> None:
        self._end()
        self._folder.cleanup()

    def _started(self) -> "subprocess.Popen[bytes]":
        if self._process is None or self._process.poll() is not None:
            self._end()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "dlb_comparisons.running.worker", self._folder.name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ
                | ONE_THREAD
                | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
                start_new_session=True,  # Ctrl-C is for the study to handle
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # on Windows too
            )
            self._news = queue.Queue()
            pipe = self._process.stdout
            threading.Thread(target=_listen, args=(pipe, self._news), daemon=True).start()
        return self._process

    def _end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            if process.returncode is None and hasattr(os, "killpg"):
                with contextlib.suppress(OSError):  # with any program that a plugin has started
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]


def _listen(pipe: IO[bytes], news: "queue.Queue[Any]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        while True:
            news.put(pickle.load(pipe))
    news.put(EOFError)


def _how_it_ended(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    names = {each.value: each.name for each in signal.Signals}  # real-time signals have none
    return f"was killed by {names.get(-status, f'signal {-status}')}"


@contextlib.contextmanager
def local_workers(n_workers: int) -> Iterator[Runner]:
    """Processes that start when they are first needed, and are ended with the `with` block."""
    workers = [WorkerProcess() for _ in range(n_workers)]
    idle: queue.LifoQueue[WorkerProcess] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)
    threads, is_wanted = ThreadPoolExecutor(n_workers), True

    def run(job: Job) -> tuple[Job, bytes]:
        worker = idle.get()
        watchdog = Watchdog(job.time_limits, lambda text: notice(f"{job.name}: {text}"))
        try:
            return job, worker.run(job.message(), watchdog, lambda: is_wanted)
        except RunFailedError as error:
            return job, pack_failure(str(error))
        finally:
            idle.put(worker)

    def run_all(jobs: Sequence[Job]) -> Iterator[tuple[Job, bytes]]:
        return (each.result() for each in as_completed(threads.submit(run, job) for job in jobs))

    try:
        yield run_all
    finally:
        is_wanted = False
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.close()
