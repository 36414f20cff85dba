"""The runs of a study, as jobs that any process can do."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import cloudpickle

from dlb_comparisons.running.fingerprints import digest
from dlb_comparisons.running.identity import (
    algorithm_identity,
    algorithm_revisions,
    case_identity,
    problem_revisions,
    revised,
)
from dlb_comparisons.settings.labels import Labelled
from dlb_comparisons.settings.study import Case, Study, seeks_one_plan
from dlb_plugins import LineProblem, plugins

ARCHIVE_SIZE = 200
"""The most plans of a run. Stored runs have it, so it must not follow `solve`'s default."""
REFERENCE_SETTINGS = {"evaluations": 40_000, "archive_size": 2000}
"""A front that is larger than the archive is thinned, and is then not taken for the truth."""
MOST_TASKS_WITH_OPTIONS = 12
"""With a robot or another choice for each task, larger fronts take minutes and stay unproven."""

Revisions = dict[str, dict[str, Mapping[str, Any]]]
"""For `instances` and for `algorithms`, by label and by spec: the revisions of their parts."""


class Job(NamedTuple):
    """One run. `label` and `spec` name its algorithm. A reference run is not compared."""

    key: str
    case: Case
    case_key: str
    pickled_case: Callable[[], bytes]
    algorithm: Any
    label: str
    spec: str
    seed: int
    is_reference: bool = False

    def message(self) -> bytes:
        """All that a worker needs, so that it shares no disk with us."""
        budget = {"evaluations": self.case.evaluations, "seconds": self.case.seconds}
        budget["archive_size"] = ARCHIVE_SIZE
        names = f"{self.spec} {self.case.problem}"
        order = {
            "case_key": self.case_key,
            "case": self.pickled_case(),
            "algorithm": self.algorithm,
            "settings": {"seed": self.seed} | (REFERENCE_SETTINGS if self.is_reference else budget),
            "is_reference": self.is_reference,
            "registered": [
                (each.kind, each.name, each.value)
                for each in plugins()
                if each.value is not None
                # A field can switch a constraint on, so it need not be named.
                and (each.name in names or each.kind in ("objectives", "constraints"))
            ],
        }
        return bytes(cloudpickle.dumps(order))


def revisions_of(study: Study, problems: Sequence[LineProblem]) -> Revisions:
    """Those of the code that is installed now."""
    cases = zip(study.cases, problems, strict=True)
    return {
        "instances": {case.label: problem_revisions(problem) for case, problem in cases},
        "algorithms": {each.spec: algorithm_revisions(each.algorithm) for each in _entries(study)},
    }


def jobs_of(study: Study, problems: Sequence[LineProblem], revisions: Revisions) -> Iterator[Job]:
    """Seed by seed within a case, so that a busy moment of the machine falls on all alike."""
    entries = [(each.algorithm, each.label, each.spec) for each in _entries(study)]
    identities = [
        revised(algorithm_identity(algorithm), revisions["algorithms"][spec])
        for algorithm, _, spec in entries
    ]
    for case, problem in zip(study.cases, problems, strict=True):
        case_key = revised(case_identity(case, problem), revisions["instances"][case.label])
        about = case, case_key, functools.cache(functools.partial(cloudpickle.dumps, case))
        if study.reference is not None and _is_worth_proving(case, problem):
            key = digest(case_key, identities[-1], "reference")
            yield Job(key, *about, *entries[-1], 1, is_reference=True)
        for seed in study.seeds:
            for k in range(len(study.algorithms)):
                yield Job(digest(case_key, identities[k], seed), *about, *entries[k], seed)


def _is_worth_proving(case: Case, problem: LineProblem) -> bool:
    if case.book_record and case.book_record.is_proven:
        return False
    if seeks_one_plan(problem):
        return not case.has_known_optimum
    return not problem.task_options or len(problem.tasks) <= MOST_TASKS_WITH_OPTIONS


def _entries(study: Study) -> list[Labelled]:
    """The reference comes last."""
    reference = [Labelled(study.reference, study.reference)] if study.reference else []
    return [*study.entries, *reference]
