"""A study's folder: one file for each run, written atomically.

A run's file is gzip of three lines of JSON: its summary, its history, and its result with all
plans. A report reads only as far as it needs.
"""

import contextlib
import gzip
import io
import itertools
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import filelock
import numpy as np
from pydantic_core import from_json  # several times as fast as json on many numbers

from dlb_plugins import InputError, Result
from dlb_plugins.toolkit import Floats, Snapshot, check_version, notice, write_atomically

FORMAT_VERSION = 1
SUFFIX = ".jsonl.gz"


class Run(NamedTuple):
    """`front` has a row of objective values for each plan. A failed run has an `error`.

    Another program's run has no `key`, and need not state its `evaluations` and `seconds`.
    """

    front: Floats
    evaluations: int | None = 0
    seconds: float | None = 0.0
    work: Mapping[str, int] = {}
    status: str | None = None
    error: str | None = None
    versions: Mapping[str, str] = {}
    repeated: float | None = None
    thinned: bool = False
    key: str | None = None
    seed: int | str = 0


_SUMMARY = ("evaluations", "seconds", "work", "status", "repeated", "thinned")
_GZIP = 16 + zlib.MAX_WBITS
_USUAL_BYTES = 2**18
"""The usual size of an unpacked run. A buffer that starts so large seldom has to grow."""


def pack(result: Result, versions: dict[str, str]) -> bytes:
    summary = {
        "front": [list(plan.objectives.values()) for plan in result.plans],
        **{field: getattr(result, field) for field in _SUMMARY},
        "versions": versions,
    }
    return _packed(summary, result.history, result.to_dict())


def pack_failure(cause: str) -> bytes:
    return _packed({"error": cause})


def _packed(summary: dict[str, Any], *rest: Any) -> bytes:
    lines = (
        json.dumps(each, separators=(",", ":"))
        for each in ({"version": FORMAT_VERSION, **summary}, *rest)
    )
    return gzip.compress("\n".join(lines).encode(), compresslevel=3, mtime=0)


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Let one command at a time use the folder. The lock is released if its process dies."""
        (self._folder / "runs").mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(self._folder / ".lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            notice(f"{self._folder}: another command is using this folder. Waiting for it to end")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def save(self, key: str, packed: bytes) -> None:
        write_atomically(self._path(key), packed)

    def has(self, key: str) -> bool:
        return self._path(key).exists()

    def load(self, key: str, even_if_interrupted: bool = False) -> Run | None:
        """A stored run, or `None` if it must be made."""
        path = self._path(key)
        if not path.exists():
            return None
        try:
            content = zlib.decompress(path.read_bytes(), _GZIP, _USUAL_BYTES)  # checks its sum
            summary = from_json(io.BytesIO(content).readline())
            check_version(summary, FORMAT_VERSION, str(path))
            if "error" in summary:
                return Run(np.empty((0, 0)), error=summary["error"])
            fields = {name: summary[name] for name in (*_SUMMARY, "versions") if name in summary}
            run = Run(np.array(summary["front"], dtype=float), **fields, key=key)
        except InputError:
            raise
        except (OSError, EOFError, ValueError, KeyError, zlib.error):
            notice(f"{path}: is damaged, so it is not used. Its study makes it again")
            return None
        if not even_if_interrupted and _was_interrupted(content):  # release 0.1 stored such runs
            notice(f"{path}: was interrupted before its budget was spent, so it is made again")
            return None
        return run

    def history(self, run: Run) -> list[Any]:
        """The evaluations, the seconds and the front at each recorded moment."""
        return [] if run.key is None else list(_line(self._path(run.key), 1))

    def plans(self, run: Run) -> list[Any]:
        """A plan for each row of the run's front, as a result file has it."""
        return [] if run.key is None else list(_line(self._path(run.key), 2)["plans"])

    def results(self) -> Iterator[tuple[str, Result]]:
        """The key and the result, with its history, of each run that did not fail."""
        for path in sorted((self._folder / "runs").glob(f"*{SUFFIX}")):
            key = path.name.removesuffix(SUFFIX)
            if (run := self.load(key, even_if_interrupted=True)) and run.error is None:
                history = tuple(Snapshot(*moment) for moment in self.history(run))
                yield key, replace(Result.from_dict(_line(path, 2), str(path)), history=history)

    def _path(self, key: str) -> Path:
        return self._folder / "runs" / f"{key}{SUFFIX}"


def _was_interrupted(content: bytes) -> bool:
    """Search the result's text, as parsing all its plans for every run would be slow."""
    start = content.rfind(b"\n")
    return b',"interrupted":true,' in content[start : content.find(b'"plans":', start)]


def _line(path: Path, number: int) -> Any:
    with gzip.open(path) as file:
        return from_json(next(itertools.islice(file, number, None)))
