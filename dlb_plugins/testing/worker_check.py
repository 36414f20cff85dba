"""Repeating trials in another process, as a study's worker would."""

import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

from dlb_plugins.errors import explain
from dlb_plugins.testing.smoke_test import ADVICE, SmokeTest, same, trial


def check_in_worker(smoke_tests: list[SmokeTest]) -> None:
    waiting = [(each, each.worker_trial) for each in smoke_tests if each.worker_trial is not None]
    while waiting:
        answers = _in_a_new_process([packed for _, (packed, _) in waiting])
        for (smoke_test, (_, expected)), (made, error) in zip(waiting, answers, strict=False):
            if error:
                smoke_test.fail("worker", f"in a worker process, {error}. {ADVICE['worker']}")
            elif not same(made, expected) and "randomness" not in smoke_test.failures:
                smoke_test.fail(
                    "worker",
                    "it gives another result in a worker process. Rely on no global state, and "
                    "on no set's order",
                )
        waiting = waiting[len(answers) :]


def _in_a_new_process(trials: list[bytes]) -> list[tuple[Any, str | None]]:
    """Each trial's output or error. If a trial ends the process, the list stops there."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {
            "PYTHONPATH": os.pathsep.join(path or "." for path in sys.path),
            "PYTHONHASHSEED": "random",
        }
        command = [sys.executable, "-P", "-m", __name__, folder]
        status = subprocess.run(
            command, input=pickle.dumps(trials), env=os.environ | paths, capture_output=True
        ).returncode
        answers = [pickle.loads(path.read_bytes()) for path in sorted(Path(folder).iterdir())]
    if len(answers) < len(trials):
        answers.append((None, f"it ended the process with status {status}"))
    return answers


def _answer_all(folder: Path) -> None:
    warnings.simplefilter("ignore")
    answer: tuple[Any, str | None]
    for number, packed in enumerate(pickle.load(sys.stdin.buffer)):
        try:
            answer = trial(*pickle.loads(packed)), None
        except Exception as error:
            answer = None, explain(error)
        (folder / f"{number:06}").write_bytes(pickle.dumps(answer))


if __name__ == "__main__":
    _answer_all(Path(sys.argv[1]))
