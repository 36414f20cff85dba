"""Which stored runs a study uses. Those from before and after a correction are never mixed."""

import itertools
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dlb_comparisons.running.jobs import Job, Revisions, jobs_of, revisions_of
from dlb_comparisons.running.store import Run, Store
from dlb_comparisons.settings.study import Study
from dlb_comparisons.settings.study_file import MOST_BYTES, STUDY_FILE
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import counted, listed, notice, read_json


class Agenda(NamedTuple):
    """A study's jobs, with the runs that are stored for them and those that are `wanting`.

    `corrected` names the algorithms and models that have changed since some runs in the folder
    were made. If the study `is_outdated`, it reports those runs; otherwise it replaces them.
    """

    jobs: list[Job]
    runs: dict[str, Run | None]
    wanting: list[Job]
    revisions: Revisions
    corrected: list[str]
    is_outdated: bool = False


def agenda_of(
    study: Study, problems: Sequence[LineProblem], store: Store, folder: Path, reopened: bool
) -> Agenda:
    """A `reopened` folder that lacks no run is reported as it is. Else today's code is run."""
    stored, current = _stored_settings(folder), revisions_of(study, problems)
    earlier = _earlier(stored.get("revisions"), current)
    jobs = list(jobs_of(study, problems, current))
    old_jobs = jobs if earlier == current else list(jobs_of(study, problems, earlier))
    changed = [
        (old, new)
        for old, new in zip(old_jobs, jobs, strict=True)
        if old.key != new.key and store.has(old.key)
    ]
    corrected = _corrected([old for old, _ in changed], earlier, current)
    runs: dict[str, Run | None] = {}
    if reopened and stored.get("reference") == (study.reference or "none"):
        runs = {job.key: store.load(job.key) for job in old_jobs}
        compared = [runs[job.key] for job in old_jobs if not job.is_reference]
        if all(run is not None and (changed or run.error is None) for run in compared):
            if changed:
                notice(
                    f"{folder}: {outdated(corrected)} Nothing is run. For today's results: "
                    f"dlb compare {folder} --out ANOTHER_FOLDER"
                )
            return Agenda(old_jobs, runs, [], earlier, corrected, bool(changed))
    runs = {job.key: runs[job.key] if job.key in runs else store.load(job.key) for job in jobs}
    wanting = list({job.key: job for job in jobs if _is_wanting(runs[job.key])}.values())
    if changed:
        notice(
            f"{folder}: {counted(len(changed), 'stored run')} date from before a correction to "
            f"{listed(corrected)}, and will not be used. {counted(len(wanting), 'run')} will be "
            "made now. Nothing is deleted: the old runs stay, and an old report is copied aside"
        )
    return Agenda(jobs, runs, wanting, current, corrected)


def outdated(corrected: Sequence[str]) -> str:
    return (
        f"These runs date from before a correction to {listed(corrected)}, and are reported as "
        "they were."
    )


def keep_report(folder: Path, names: Sequence[str]) -> None:
    """Copy these files and folders to `earlier-1`, or to the next such name that is free."""
    places = (folder / f"earlier-{k}" for k in itertools.count(1))
    place = next(each for each in places if not each.exists())
    for name in names:
        if (folder / name).exists():
            place.mkdir(exist_ok=True)
            copy = shutil.copytree if (folder / name).is_dir() else shutil.copy2
            copy(folder / name, place / name)


def _stored_settings(folder: Path) -> dict[str, Any]:
    try:
        stored = read_json(folder / STUDY_FILE, MOST_BYTES)
    except InputError:  # a study that never ended has none
        return {}
    return stored if isinstance(stored, dict) else {}


def _earlier(stored: Any, current: Revisions) -> Revisions:
    """Release 0.1 stored no revisions, and had none."""
    if not isinstance(stored, dict):
        return {kind: {label: {} for label in labels} for kind, labels in current.items()}
    return {
        kind: {label: stored.get(kind, {}).get(label, now) for label, now in labels.items()}
        for kind, labels in current.items()
    }


def _corrected(jobs: Sequence[Job], earlier: Revisions, current: Revisions) -> list[str]:
    names = [
        name
        for job in jobs
        for kind, label, name in (
            ("algorithms", job.spec, job.label),
            ("instances", job.case.label, f"the model {job.case.problem}"),
        )
        if earlier[kind][label] != current[kind][label]
    ]
    return list(dict.fromkeys(names))


def _is_wanting(run: Run | None) -> bool:
    """What failed or was refused is tried again, as its cause may have been put right."""
    return run is None or run.error is not None or run.status == "refused"
