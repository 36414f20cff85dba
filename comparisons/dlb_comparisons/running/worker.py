"""The process in which runs are made. It reads jobs from standard input, one after another."""

import dataclasses
import functools
import gc
import os
import pickle
import platform
import queue
import sys
import threading
import time
import warnings
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from dlb_comparisons.running.store import pack
from dlb_comparisons.running.watchdog import COMPILED, COMPILING, SEARCHING, RunFailedError
from dlb_comparisons.settings.study import seeks_one_plan
from dlb_plugins import DLBError, LineProblem, Notice, Result, create, plugins, register, solve
from dlb_plugins.toolkit import PluginFile, Snapshot, explain

SECONDS_BETWEEN_SIGNS = 1.0
Tell = Callable[[Any], None]

_problems: dict[str, LineProblem] = {}


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # keep a plugin's output out of the pipe
    warnings.simplefilter("ignore", Notice)  # the study has given them once
    messages: queue.Queue[bytes] = queue.Queue()

    def tell(news: Any) -> None:
        answers.write(pickle.dumps(news))
        answers.flush()

    threading.Thread(target=_listen, args=(messages,), daemon=True).start()
    _tell_of_compilation(tell)
    while True:
        tell(_answer(messages.get(), tell))
        if not gc.get_freeze_count():
            gc.collect()
            gc.freeze()  # or scanning numba's many objects would count towards a run's time


def _tell_of_compilation(tell: Tell) -> None:
    """numba holds its compiler lock while it compiles anyone's code, or loads it."""
    from numba.core import event

    class Listener(event.Listener):
        depth = 0

        def on_start(self, _: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                tell(COMPILING)

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                tell(COMPILED)

    event.register("numba:compiler_lock", Listener())


def _listen(messages: "queue.Queue[bytes]") -> None:
    """The pipe closes when the study ends or is killed, and no run is worth finishing then."""
    try:
        while True:
            messages.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _answer(message: bytes, tell: Tell = lambda _: None) -> bytes | RunFailedError:
    """A packed run, or the cause of its failure."""
    try:
        files, order = pickle.loads(message)
        for file in files:
            _load(file)
        return pack(_run(pickle.loads(order), tell), _versions())
    except BaseException as error:  # a plugin may even call sys.exit
        return RunFailedError(explain(error))


def _load(file: PluginFile) -> None:
    """numba needs a real file. If this machine lacks it, copy it to the worker's own folder."""
    if not (file.path.is_file() and file.path.read_bytes() == file.source):
        file = file._replace(path=Path(sys.argv[1], file.path.name))
        file.path.write_bytes(file.source)
    file.load()


def _run(order: dict[str, Any], tell: Tell) -> Result:
    for kind, name, value in order["registered"]:
        register(kind, name, value)
    if order["case_key"] not in _problems:
        _problems.clear()
        _problems[order["case_key"]] = pickle.loads(order["case"]).build()
    problem, improvements = _problems[order["case_key"]], list[Snapshot]()
    create("algorithms", order["algorithm"])  # which imports its modules before the run is timed
    told, notes_improvements = time.monotonic(), seeks_one_plan(problem)

    def on_progress(ledger: Any) -> None:
        nonlocal told
        if notes_improvements:  # they time a target more exactly than a result's few snapshots
            best = (ledger.archive.scores * problem.signs).tolist()
            if best and not (improvements and best == improvements[-1].front):
                improvements.append(Snapshot(ledger.evaluations, ledger.seconds, best))
        if time.monotonic() - told > SECONDS_BETWEEN_SIGNS:
            told = time.monotonic()
            tell(SEARCHING)

    tell(SEARCHING)
    try:
        result = solve(
            problem, algorithm=order["algorithm"], on_progress=on_progress, **order["settings"]
        )
    except DLBError:
        if not order["is_reference"]:
            raise
        return Result((), status="refused")  # then the best known plans are the reference
    if result.interrupted:
        raise DLBError(f"was interrupted after {result.evaluations:,} evaluations")
    history = (*improvements, result.history[-1]) if improvements else result.history
    return dataclasses.replace(result, model=None, history=history)


@functools.cache
def _versions() -> dict[str, str]:
    versions = {
        name: metadata.version(name) for name in ("pymoo", "numpy", "numba", "moocore", "scipy")
    }
    versions |= {each.distribution: each.version for each in plugins() if each.version}
    return {"python": platform.python_version(), **versions}


if __name__ == "__main__":
    serve()
