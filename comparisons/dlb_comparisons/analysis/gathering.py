"""Each case's runs in one place: ours from the folder, and other programs' from their files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dlb_comparisons.analysis.measuring import Measured
from dlb_comparisons.analysis.yardsticks import undominated
from dlb_comparisons.running.jobs import Job
from dlb_comparisons.running.store import Run
from dlb_comparisons.settings.goals import Goals
from dlb_comparisons.settings.outside import RUN, Row, has_runs
from dlb_comparisons.settings.records import INSTANCE
from dlb_comparisons.settings.study import Study


def outside_rivals(study: Study) -> list[str]:
    """Those that bring runs, and not only a published table."""
    outside: Any = study.outside
    return [name for name, rows in outside.items() if has_runs(rows)]


def gather(
    study: Study, goals: Sequence[Goals], jobs: Sequence[Job], runs: Mapping[str, Any]
) -> Iterator[Measured]:
    """The cases, not yet measured."""
    ours, references = defaultdict(list), {}
    for job in jobs:
        if job.is_reference:
            references[job.case.label] = runs[job.key]
        else:
            ours[job.case.label, job.entry.label].append(runs[job.key]._replace(seed=job.seed))
    theirs: dict[tuple[str, str], list[Any]] = defaultdict(list)
    outside: Any = study.outside
    for name, rows in outside.items():
        for row in rows:
            theirs[row[INSTANCE], name].append(row)
    labels, rivals = study.labels, outside_rivals(study)
    for case, sought in zip(study.cases, goals, strict=True):
        rows = {name: theirs[case.label, name] for name in outside}
        yield Measured(
            case,
            sought.objectives,
            sought.lexicographic and sought.n_obj > 1,
            [
                *(ours[case.label, label] for label in labels),
                *(_outside_runs(rows[name], sought) for name in rivals),
            ],
            len(labels),
            references.get(case.label),
            {name: found[0] for name, found in rows.items() if found and name not in rivals},
        )


def _outside_runs(rows: Sequence[Row], goals: Goals) -> list[Run]:
    """A run keeps the plans that one of ours would: its front, or its one best plan."""
    names, by_run, runs = [each.name for each in goals.objectives], defaultdict(list), []
    for row in rows:
        by_run[row[RUN]].append(row)
    for run, plans in by_run.items():
        front = np.array([[row[n] for n in names] for row in plans if row[names[0]] is not None])
        if len(front):
            front = undominated(front * goals.signs, goals.lexicographic) * goals.signs
        evaluations, seconds = (
            max((row[key] for row in plans if key in row), default=None)
            for key in ("evaluations", "seconds")
        )
        runs.append(Run(front, evaluations, seconds, seed=run))
    return runs
