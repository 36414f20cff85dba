"""The results in a study's folder, with what is needed to draw them."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dlb_comparisons.running.resuming import stored_jobs
from dlb_comparisons.running.store import Store
from dlb_comparisons.settings.study import Case
from dlb_comparisons.settings.study_file import read_study
from dlb_plugins import DLBError, LineProblem, Result


def stored_results(folder: str | os.PathLike[str]) -> Iterator[Result]:
    """Every result in a study's folder, with its plans: also those of earlier settings.

    Each has its `history`. Those of the folder's present study have their `model` too, unless it
    needs a plugin that is not loaded.

    Parameters
    ----------
    folder
        The folder that `compare` wrote.

    Returns
    -------
    Iterator of Result
        Read one at a time, in no particular order.
    """
    cases = _cases_by_key(Path(folder).absolute())
    models: dict[str, LineProblem | None] = {}
    for key, result in Store(Path(folder)).results():
        if (case := cases.get(key)) and case.label not in models:
            models[case.label] = None
            with contextlib.suppress(DLBError):
                models[case.label] = case.build()
        yield replace(result, model=models[case.label]) if case else result


def _cases_by_key(folder: Path) -> dict[str, Case]:
    """By key and not by name, as an instance may have been edited after some of the runs."""
    try:
        return {job.key: job.case for job in stored_jobs(read_study(folder), folder)}
    except DLBError:  # a study that never ended has no study file, but its runs can be read
        return {}
