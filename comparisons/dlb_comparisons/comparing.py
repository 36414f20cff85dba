"""`compare`: a study in, a folder of stored runs and a report out."""

import contextlib
import dataclasses
import functools
import os
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dlb_comparisons.analysis.cautions import cautions
from dlb_comparisons.analysis.convergence import convergence_rows
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.gathering import gather, outside_rivals
from dlb_comparisons.analysis.measuring import measure
from dlb_comparisons.analysis.verdict import verdict
from dlb_comparisons.comparison import Comparison
from dlb_comparisons.report.files import FOLDERS, MAIN_FILES, REPORT, Summary, report_files
from dlb_comparisons.report.rows import as_csv, run_rows
from dlb_comparisons.running.cluster import run_on_cluster
from dlb_comparisons.running.own_plugins import (
    advising_to_load,
    keeping_copies,
    not_loaded,
    plugin_sources,
)
from dlb_comparisons.running.processes import n_workers_for, run_locally
from dlb_comparisons.running.resuming import Agenda, agenda_of, keep_report, outdated, stored_agenda
from dlb_comparisons.running.store import Store
from dlb_comparisons.settings.known import with_known
from dlb_comparisons.settings.outside import outside_rows
from dlb_comparisons.settings.study import Case, Study, seeks_one_plan
from dlb_comparisons.settings.study_file import STUDY_FILE, as_study
from dlb_comparisons.tuning.reuse import tuning_cautions
from dlb_plugins import DLBError, Indicator, InputError, LineProblem, create
from dlb_plugins.toolkit import OutputFolder, counted, listed, to_json

Progress = Callable[[int, int, float], None]


def compare(
    study: Study | str | os.PathLike[str] | Sequence[Any],
    algorithms: Sequence[Any] | None = None,
    *,
    out: str | os.PathLike[str],
    jobs: int | None = None,
    scheduler: str | None = None,
    replace: bool = False,
    on_progress: Progress | None = None,
    **settings: Any,
) -> Comparison:
    """Run what a study's folder lacks, and write its report.

    Parameters
    ----------
    study
        A `Study`, a TOML file, a built-in name, a study's folder, or a list of instances.
    algorithms
        Specs or objects, in place of the study's.
    out
        The study's folder. If it is also the `study` and lacks no run, nothing is run.
    jobs
        The number of local processes. By default, one for each core.
    scheduler
        A Dask scheduler's address, to run on its cluster.
    replace
        Whether to write over files in `out` that are not ours.
    on_progress
        Called after each run with the runs done, all runs, and the seconds left.
    **settings
        Keys of a study file, such as `runs` and `evaluations`, which override the study's.

    Returns
    -------
    Comparison
        The verdict, the runs and the tables.
    """
    read = as_study(study, {"algorithms": algorithms, **settings})
    return carry_out(read, study, Path(out), jobs, scheduler, replace, on_progress)


def carry_out(
    study: Study,
    source: Any,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    replace: bool,
    on_progress: Progress | None,
) -> Comparison:
    """`compare`, for a study that has been read from `source`."""
    n_workers, lacking = n_workers_for(jobs), not_loaded(study)
    folder, store = OutputFolder(out, "compare", replace=replace), Store(out)
    reopened = _is_folder(source, out)
    if lacking and reopened:
        with store.locked():
            if agenda := stored_agenda(study, store, out):
                return _report(_findings(study, agenda, store), agenda, folder)
    with advising_to_load(lacking):
        study, problems = _prepared(study)
    sources = plugin_sources([*study.specs.values(), *study.indicators], study.cases)
    study = dataclasses.replace(study, plugins=list(sources))
    with store.locked():
        folder.check(MAIN_FILES)
        with keeping_copies(sources, out, replace):
            agenda = agenda_of(study, problems, store, out, reopened)
            if agenda.wanting:
                _run(agenda, store, n_workers, scheduler, on_progress)
        return _report(_findings(study, agenda, store), agenda, folder)


def _prepared(study: Study) -> tuple[Study, list[LineProblem]]:
    """The study with its files of results read and all its specs checked, and its problems."""
    problems, indicators = [case.build() for case in study.cases], _indicators(study)
    for case, problem in zip(study.cases, problems, strict=True):
        _check_measures(case, problem, indicators)
    cases, outside = with_known(study.cases, problems), outside_rows(study, problems)
    return dataclasses.replace(study, cases=cases, outside=outside, plugins=()), problems


def _indicators(study: Study) -> dict[str, Indicator]:
    specs = zip(study.indicator_names, study.indicators, strict=True)
    return {name: create("indicators", spec) for name, spec in specs}


def _findings(study: Study, agenda: Agenda, store: Store) -> Findings:
    try:
        indicators = _indicators(study)
    except DLBError:
        with advising_to_load(not_loaded(study)):
            raise
    labels = [*study.labels, *outside_rivals(study)]
    cases = gather(study, agenda.goals, agenda.jobs, agenda.runs)
    measured = [measure(case, labels, indicators) for case in cases]
    return Findings(study, measured, store.history, store.plans)


def _check_measures(case: Case, problem: LineProblem, indicators: Mapping[str, Indicator]) -> None:
    names = [each.name for each in problem.objectives]
    if not problem.lexicographic or len(names) == 1:
        if not any(each.applies_to(len(names)) for each in indicators.values()):
            raise InputError(
                f"none of the indicators applies to {case.label}, with {len(names)} objectives"
            )
    wanted = {
        "hv_reference": names,
        "target": names if seeks_one_plan(problem) else ["the first indicator"],
    }
    for key, meanings in wanted.items():
        if (given := getattr(case, key)) is not None and np.size(given) != len(meanings):
            raise InputError(
                f"{case.label}: {key} has {counted(np.size(given), 'number')}, and needs "
                f"{len(meanings)}, for {listed(meanings)}"
            )


def _is_folder(source: Any, out: Path) -> bool:
    first, *rest = source if isinstance(source, list | tuple) else [source]
    return (
        not rest and isinstance(first, str | os.PathLike) and Path(first).resolve() == out.resolve()
    )


def _run(
    agenda: Agenda,
    store: Store,
    n_workers: int,
    scheduler: str | None,
    on_progress: Progress | None,
) -> None:
    wanting, runs = agenda.wanting, agenda.runs
    ending = run_on_cluster(wanting, scheduler) if scheduler else run_locally(wanting, n_workers)
    started, stored = time.monotonic(), len(runs) - len(wanting)
    with contextlib.closing(ending):
        for done, (job, packed) in enumerate(ending, start=1):
            store.save(job.key, packed)
            runs[job.key] = store.load(job.key)
            if on_progress:
                left = (time.monotonic() - started) * (len(wanting) / done - 1)
                on_progress(stored + done, len(runs), left)


def _report(findings: Findings, agenda: Agenda, folder: OutputFolder) -> Comparison:
    rows, said = run_rows(findings), verdict(findings)
    failures = [
        f"{row['algorithm']} on {row['instance']}, seed {row['seed']}: {row['error']}"
        for row in rows
        if row["error"]
    ]
    warnings = [outdated(agenda.corrected)] * agenda.is_outdated + cautions(findings)
    warnings += tuning_cautions(findings.study, folder.path)
    files, tables = report_files(findings, Summary(said, warnings, failures))
    settings = agenda.settings(findings.study)
    files |= {"runs.csv": as_csv(rows), STUDY_FILE: to_json(settings) + "\n"}
    if agenda.corrected and not agenda.is_outdated:
        keep_report(folder.path, [*MAIN_FILES, *FOLDERS])
    folder.write(files)
    mean_ranks = {findings.labels[k]: rank for k, rank in findings.mean_ranks.items()}
    computed = sum(not job.is_reference for job in agenda.wanting)
    report = folder.path / REPORT
    curves = functools.partial(convergence_rows, findings)
    return Comparison(rows, said, mean_ranks, failures, report, computed, warnings, tables, curves)
