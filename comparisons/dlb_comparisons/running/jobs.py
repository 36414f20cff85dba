"""The runs of a study, as jobs that any process can do."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import cloudpickle

from dlb_comparisons.running.identity import algorithm_identity, case_identity, digest
from dlb_comparisons.study import Case, Study
from dlb_plugins import LineProblem, plugins

REFERENCE_EVALUATIONS = 40_000


class Job(NamedTuple):
    """`label` names the algorithm. A reference run `is_reference`, and is not compared."""

    key: str
    case: Case
    case_key: str
    algorithm: Any
    label: str
    seed: int
    is_reference: bool = False

    def message(self) -> bytes:
        """All that a worker needs, so that it shares no disk with us."""
        budget = {"evaluations": self.case.evaluations, "seconds": self.case.seconds}
        if self.is_reference:
            budget = {"evaluations": REFERENCE_EVALUATIONS}
        registered = [
            (each.kind, each.name, each.value) for each in plugins() if each.value is not None
        ]
        names = f"{self.label} {self.case.problem}"
        order = {
            "case_key": self.case_key,
            "case": _pickled(self.case),
            "algorithm": self.algorithm,
            "settings": {"seed": self.seed, **budget},
            "is_reference": self.is_reference,
            "registered": [each for each in registered if each[1] in names],
        }
        return bytes(cloudpickle.dumps(order))


@functools.lru_cache(maxsize=4)
def _pickled(case: Case) -> bytes:
    return bytes(cloudpickle.dumps(case))


def jobs_of(study: Study, problems: list[LineProblem]) -> Iterator[Job]:
    """Seed by seed within a case, so that a busy moment of the machine falls on all alike."""
    algorithms = list(
        zip(study.algorithms, study.labels, map(algorithm_identity, study.algorithms), strict=True)
    )
    for case, problem in zip(study.cases, problems, strict=True):
        case_key = case_identity(case, problem)
        if study.reference is not None and problem.n_obj == 1:
            key = digest(case_key, algorithm_identity(study.reference), "reference")
            yield Job(key, case, case_key, study.reference, study.reference, 1, is_reference=True)
        for seed in study.seeds:
            for algorithm, label, identity in algorithms:
                yield Job(digest(case_key, identity, seed), case, case_key, algorithm, label, seed)
