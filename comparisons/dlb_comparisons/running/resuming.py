"""Which stored runs a study uses. Those from before and after a correction are never mixed."""

import itertools
import json
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dlb_comparisons.running.jobs import (
    Identities,
    Job,
    Revisions,
    identities_of,
    jobs_of,
    revisions_of,
)
from dlb_comparisons.running.store import Run, Store
from dlb_comparisons.settings.goals import Goals
from dlb_comparisons.settings.study import Study
from dlb_comparisons.settings.study_file import MOST_BYTES, STUDY_FILE, settings_of
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import counted, listed, notice, read_json


class Workload(NamedTuple):
    """A study's jobs, the runs that are stored for them, and the jobs whose runs are `missing`.

    `corrected` names the algorithms and models that have changed since some runs in the folder
    were made. If `is_outdated`, the report uses those old runs. Otherwise they are made again.
    """

    jobs: list[Job]
    runs: dict[str, Run | None]
    missing: list[Job]
    revisions: Revisions
    identities: Identities
    goals: list[Goals]
    corrected: list[str]
    is_outdated: bool = False

    def settings(self, study: Study) -> dict[str, Any]:
        """What the folder stores: the study, and all that `stored_workload` needs."""
        cases = zip(study.cases, self.goals, strict=True)
        return settings_of(study) | {
            "revisions": self.revisions,
            "identities": self.identities._asdict(),
            "goals": {case.label: goals.to_dict() for case, goals in cases},
        }


def stored_workload(study: Study, store: Store, folder: Path) -> Workload | None:
    """The folder's runs, found without any plugin's code. `None` if the study needs others."""
    stored, asked = (
        _stored_settings(folder),
        json.loads(json.dumps(settings_of(study), default=str)),
    )
    if any(stored.get(key) != asked.get(key) for key in ("instances", "outside")):
        return None
    try:
        identities = Identities(**stored["identities"])
        jobs = list(jobs_of(study, identities))
        goals = [Goals.from_dict(stored["goals"][case.label]) for case in study.cases]
    except (KeyError, TypeError):
        return None
    runs = {job.key: store.load(job.key) for job in jobs}
    if any(runs[job.key] is None for job in jobs if not job.is_reference):
        return None
    return Workload(jobs, runs, [], stored.get("revisions", {}), identities, goals, [])


def stored_jobs(study: Study, folder: Path) -> Iterator[Job]:
    """The jobs of a folder's own study, with the keys under which their runs were stored."""
    stored = _stored_settings(folder)
    if "identities" in stored:
        return jobs_of(study, Identities(**stored["identities"]))
    problems = [case.build() for case in study.cases]  # release 0.1 stored no identities
    revisions = _earlier(stored.get("revisions"), revisions_of(study, problems))
    return jobs_of(study, identities_of(study, problems, revisions))


def workload_of(
    study: Study, problems: Sequence[LineProblem], store: Store, folder: Path, reopened: bool
) -> Workload:
    """A `reopened` folder with all its runs is only reported. Otherwise the installed code runs."""
    stored, current = _stored_settings(folder), revisions_of(study, problems)
    earlier = _earlier(stored.get("revisions"), current)
    identities, goals = identities_of(study, problems, current), list(map(Goals.of, problems))
    old_identities = identities if earlier == current else identities_of(study, problems, earlier)
    jobs, old_jobs = list(jobs_of(study, identities)), list(jobs_of(study, old_identities))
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
                    f"{folder}: {outdated(corrected)} Nothing is run. For new runs: "
                    f"dlb compare {folder} --out ANOTHER_FOLDER"
                )
            return Workload(
                old_jobs, runs, [], earlier, old_identities, goals, corrected, bool(changed)
            )
    runs = {job.key: runs[job.key] if job.key in runs else store.load(job.key) for job in jobs}
    missing = list({job.key: job for job in jobs if must_be_made(runs[job.key])}.values())
    if changed:
        notice(
            f"{folder}: {counted(len(changed), 'stored run')} date from before a correction to "
            f"{listed(corrected)}, and will not be used. {counted(len(missing), 'run')} will be "
            "made now. Nothing is deleted: the old runs stay, and an old report is copied aside"
        )
    return Workload(jobs, runs, missing, current, identities, goals, corrected)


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
    """The revisions with which the folder's runs were made. Release 0.1 had none."""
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
            ("algorithms", job.entry.spec, job.entry.label),
            ("instances", job.case.label, f"the model {job.case.problem}"),
        )
        if earlier[kind][label] != current[kind][label]
    ]
    return list(dict.fromkeys(names))


def must_be_made(run: Run | None) -> bool:
    """A run that failed or was refused is made again, as the cause may have been fixed."""
    return run is None or run.error is not None or run.status == "refused"
