"""Each case's runs in one place: ours from the folder, and other programs' from their files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.reference_sets import undominated
from dlb_comparisons.running.jobs import Job
from dlb_comparisons.running.store import Run
from dlb_comparisons.settings.csv_rows import INSTANCE
from dlb_comparisons.settings.goals import Goals
from dlb_comparisons.settings.outside import RUN, Row, has_runs
from dlb_comparisons.settings.study import Study


def outside_rivals(study: Study) -> list[str]:
    """The outside programs whose files have single runs, and not only a published table."""
    outside: Any = study.outside
    return [name for name, rows in outside.items() if has_runs(rows)]


def gather(
    study: Study, goals: Sequence[Goals], jobs: Sequence[Job], runs: Mapping[str, Any]
) -> Iterator[CaseRuns]:
    """Each case with its runs, but without indicator values yet."""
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
        found = CaseRuns(
            case,
            sought.objectives,
            sought.lexicographic and len(sought.objectives) > 1,
            [ours[case.label, label] for label in labels],
            len(labels),
            references.get(case.label),
            {name: own[0] for name, own in rows.items() if own and name not in rivals},
        )
        yield replace(found, runs=[*found.runs, *(_outside_runs(rows[n], found) for n in rivals)])


def _outside_runs(rows: Sequence[Row], case: CaseRuns) -> list[Run]:
    """As in our own runs, only the non-dominated plans are kept, or the one best plan."""
    names, by_run, runs = case.names, defaultdict(list), []
    for row in rows:
        by_run[row[RUN]].append(row)
    for run, plans in by_run.items():
        front = np.array([[row[n] for n in names] for row in plans if row[names[0]] is not None])
        if len(front):
            front = undominated(case.scores(front), case.lexicographic) * case.signs
        evaluations, seconds = (
            max((row[key] for row in plans if key in row), default=None)
            for key in ("evaluations", "seconds")
        )
        runs.append(Run(front, evaluations, seconds, seed=run))
    return runs
