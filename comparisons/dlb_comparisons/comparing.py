"""`compare`: makes a study's runs, stores them in a folder, and writes the report."""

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
from dlb_comparisons.analysis.indicator_values import measure
from dlb_comparisons.analysis.verdict import verdict
from dlb_comparisons.comparison import Comparison
from dlb_comparisons.report.files import FOLDERS, MAIN_FILES, REPORT, Summary, report_files
from dlb_comparisons.report.rows import as_csv, run_rows
from dlb_comparisons.running.dispatch import workers_for
from dlb_comparisons.running.jobs import Runner
from dlb_comparisons.running.plugin_files import (
    advising_to_load,
    keeping_copies,
    not_loaded,
    plugin_sources,
)
from dlb_comparisons.running.resuming import (
    Workload,
    keep_report,
    outdated,
    stored_workload,
    workload_of,
)
from dlb_comparisons.running.store import Store
from dlb_comparisons.settings.known import with_known
from dlb_comparisons.settings.outside import outside_rows
from dlb_comparisons.settings.study import Case, Study, seeks_one_plan
from dlb_comparisons.settings.study_file import STUDY_FILE, as_study
from dlb_comparisons.tuning.tuned_instances import tuning_cautions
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
    """Make the runs that a study's folder does not have yet, and write its report.

    Parameters
    ----------
    study
        A `Study`, a TOML file, a built-in name, a study's folder, or a list of instances.
    algorithms
        Specs or objects, in place of the study's.
    out
        The study's folder. If it is also the `study` and has all its runs, nothing is run.
    jobs
        The number of local processes. By default, one for each core.
    scheduler
        A Dask scheduler's address, to run on its cluster.
    replace
        Whether to overwrite files in `out` that this package did not write.
    on_progress
        Called after each run, with the number of finished runs, the total and the seconds left.
    **settings
        Keys of a study file, such as `runs` and `evaluations`, which override the study's.

    Returns
    -------
    Comparison
        The verdict, the runs and the tables.
    """
    read = as_study(study, {"algorithms": algorithms, **settings})
    return run_study(read, study, Path(out), jobs, scheduler, replace, on_progress)


def run_study(
    study: Study,
    source: Any,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    replace: bool,
    on_progress: Progress | None,
) -> Comparison:
    """`compare`, for a study that has been read from `source`."""
    workers, unloaded = workers_for(jobs, scheduler), not_loaded(study)
    folder, store = OutputFolder(out, "compare", replace=replace), Store(out)
    reopened = _is_folder(source, out)
    if unloaded and reopened:
        with store.locked():
            if workload := stored_workload(study, store, out):
                return _report(_findings(study, workload, store), workload, folder)
    with advising_to_load(unloaded):
        study, problems = _prepared(study)
    sources = plugin_sources([*study.specs.values(), *study.indicators], study.cases)
    study = dataclasses.replace(study, plugins=list(sources))
    with store.locked():
        folder.check(MAIN_FILES)
        with keeping_copies(sources, out, replace):
            workload = workload_of(study, problems, store, out, reopened)
            if workload.missing:
                with workers as run_all:
                    _run(workload, store, run_all, on_progress)
        return _report(_findings(study, workload, store), workload, folder)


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


def _findings(study: Study, workload: Workload, store: Store) -> Findings:
    try:
        indicators = _indicators(study)
    except DLBError:
        with advising_to_load(not_loaded(study)):
            raise
    labels = [*study.labels, *outside_rivals(study)]
    cases = gather(study, workload.goals, workload.jobs, workload.runs)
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


def _run(workload: Workload, store: Store, run_all: Runner, on_progress: Progress | None) -> None:
    missing, runs = workload.missing, workload.runs
    started, stored = time.monotonic(), len(runs) - len(missing)
    for done, (job, packed) in enumerate(run_all(missing), start=1):
        store.save(job.key, packed)
        runs[job.key] = store.load(job.key)
        if on_progress:
            left = (time.monotonic() - started) * (len(missing) / done - 1)
            on_progress(stored + done, len(runs), left)


def _report(findings: Findings, workload: Workload, folder: OutputFolder) -> Comparison:
    rows, said = run_rows(findings), verdict(findings)
    failures = [
        f"{row['algorithm']} on {row['instance']}, seed {row['seed']}: {row['error']}"
        for row in rows
        if row["error"]
    ]
    warnings = [outdated(workload.corrected)] * workload.is_outdated + cautions(findings)
    warnings += tuning_cautions(findings.study, folder.path)
    files, tables = report_files(findings, Summary(said, warnings, failures))
    settings = workload.settings(findings.study)
    files |= {"runs.csv": as_csv(rows), STUDY_FILE: to_json(settings) + "\n"}
    if workload.corrected and not workload.is_outdated:
        keep_report(folder.path, [*MAIN_FILES, *FOLDERS])
    folder.write(files)
    mean_ranks = {findings.labels[k]: rank for k, rank in findings.mean_ranks.items()}
    computed = sum(not job.is_reference for job in workload.missing)
    report = folder.path / REPORT
    curves = functools.partial(convergence_rows, findings)
    return Comparison(rows, said, mean_ranks, failures, report, computed, warnings, tables, curves)
