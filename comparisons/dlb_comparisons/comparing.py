"""`compare`: a study in, a folder of stored runs and a report out."""

import contextlib
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dlb_comparisons.findings import Findings
from dlb_comparisons.measuring import Measured, measure
from dlb_comparisons.report.files import MAIN_FILES, REPORT, report_files
from dlb_comparisons.report.rows import run_rows
from dlb_comparisons.running.cluster import run_on_cluster
from dlb_comparisons.running.jobs import Job, jobs_of
from dlb_comparisons.running.processes import run_locally
from dlb_comparisons.running.store import Run, Store
from dlb_comparisons.study import Study
from dlb_comparisons.study_file import names_a_study, read_study, study_of
from dlb_plugins import InputError, LineProblem, create
from dlb_plugins.toolkit import OutputFolder, check_count

Progress = Callable[[int, int, float], None]
"""Takes the runs done, all runs, and the seconds left."""


@dataclass(frozen=True)
class Comparison:
    """`rows` are those of `runs.csv`. `computed` runs were made now, and the rest were stored."""

    rows: list[dict[str, Any]]
    verdict: list[str]
    mean_ranks: dict[str, float]
    failures: list[str]
    report: Path
    computed: int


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

    `study` is a `Study`, a TOML file, a built-in name or a list of instances. `settings`, such as
    `runs` and `evaluations`, are those of a study file, and override it. `jobs` is the number of
    local processes, by default one for each core; `scheduler` is a Dask scheduler's address.
    """
    study = _as_study(study, {"algorithms": algorithms, **settings})
    n_workers = _cores() if jobs is None else check_count("jobs", jobs, most=4096)
    problems = [case.build() for case in study.cases]
    indicators = {
        spec.removesuffix("@dlb-plugins"): create("indicators", spec) for spec in study.indicators
    }
    for case, problem in zip(study.cases, problems, strict=True):
        if not any(each.applies_to(problem.n_obj) for each in indicators.values()):
            raise InputError(
                f"none of the indicators applies to {case.label}, with {problem.n_obj} objectives"
            )
    all_jobs = list(jobs_of(study, problems))
    folder, store = OutputFolder(Path(out), "compare", replace=replace), Store(Path(out))
    with store.locked():
        folder.check(MAIN_FILES)
        runs = {job.key: store.load(job.key) for job in all_jobs}
        wanting = list({job.key: job for job in all_jobs if _is_wanting(runs[job.key])}.values())
        if wanting:
            ending = (
                run_on_cluster(wanting, scheduler) if scheduler else run_locally(wanting, n_workers)
            )
            started, stored = time.monotonic(), len(runs) - len(wanting)
            with contextlib.closing(ending):
                for done, (job, packed) in enumerate(ending, start=1):
                    store.save(job.key, packed)
                    runs[job.key] = store.load(job.key)
                    if on_progress:
                        on_progress(
                            stored + done,
                            len(runs),
                            (time.monotonic() - started) * (len(wanting) / done - 1),
                        )
        findings = Findings(
            study, _measure_all(study, problems, all_jobs, runs, indicators), indicators
        )
        keys = {
            (job.case.label, job.label, job.seed): job.key
            for job in all_jobs
            if not job.is_reference
        }
        folder.write(report_files(findings, lambda *run: store.history(keys[run])))
    rows = run_rows(findings)
    failures = [
        f"{r['algorithm']} on {r['instance']}, seed {r['seed']}: {r['error']}"
        for r in rows
        if r["error"]
    ]
    return Comparison(
        rows,
        findings.verdict(),
        findings.mean_ranks(),
        failures,
        folder.path / REPORT,
        sum(not j.is_reference for j in wanting),
    )


def _as_study(source: Any, settings: dict[str, Any]) -> Study:
    if isinstance(source, Study):
        if any(value is not None for value in settings.values()):
            raise InputError("a Study brings its own settings")
        return source
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if len(sources) == 1 and names_a_study(sources[0]):
        return read_study(sources[0], **settings)
    return study_of({"instances": sources}, settings)


def _is_wanting(run: Run | None) -> bool:
    """What failed or was refused is tried again, as its cause may have been put right."""
    return run is None or run.error is not None or run.status == "refused"


def _measure_all(
    study: Study,
    problems: list[LineProblem],
    jobs: list[Job],
    runs: dict[str, Any],
    indicators: dict[str, Any],
) -> list[Measured]:
    found = {
        (job.case.label, None if job.is_reference else job.label, job.seed): runs[job.key]
        for job in jobs
    }
    labels = study.labels
    return [
        measure(
            case,
            problem.objectives,
            [[found[case.label, label, seed] for seed in study.seeds] for label in labels],
            found.get((case.label, None, 1)),
            indicators,
        )
        for case, problem in zip(study.cases, problems, strict=True)
    ]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
