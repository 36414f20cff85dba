"""The runs of a study, as jobs that any process can do."""

import functools
import pickle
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
from dlb_comparisons.running.plugin_files import registered_for
from dlb_comparisons.running.watchdog import TimeLimits
from dlb_comparisons.settings.labels import Labelled
from dlb_comparisons.settings.study import DEFAULT_REFERENCE, Case, Study, seeks_one_plan
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import PluginFile

ARCHIVE_SIZE = 200
"""The most plans that a run keeps. Stored runs assume it, so it does not follow `solve`'s."""
REFERENCE_SETTINGS = {"evaluations": 40_000, "archive_size": 2000}
"""A front that is larger than the archive is thinned, and is then not used as the true front."""
MOST_TASKS_WITH_OPTIONS = 12
"""With a robot or another choice for each task, larger fronts take minutes and stay unproven."""
SPARE_SECONDS, SPARE_SECONDS_PER_TASK = 15.0, 0.02
"""A run may take twice its seconds, and these for its setup and for checking its plans again.

Less would end honest runs on a busy machine. More is time lost on each run that hangs.
"""

Revisions = dict[str, dict[str, Mapping[str, Any]]]
"""For `instances` and for `algorithms`, by label and by spec: the revisions of their parts."""


class SharedCase(NamedTuple):
    """A case as its jobs share it: with its identity, and pickled once, when first needed."""

    case: Case
    identity: str
    pickled: Callable[[], bytes]

    @classmethod
    def of(cls, case: Case, identity: str) -> "SharedCase":
        return cls(case, identity, functools.cache(functools.partial(cloudpickle.dumps, case)))


class Job(NamedTuple):
    """One run. A reference run looks for a proof, and is not compared with the others."""

    shared: SharedCase
    entry: Labelled
    algorithm_identity: str
    seed: int
    is_reference: bool = False

    @property
    def case(self) -> Case:
        return self.shared.case

    @property
    def key(self) -> str:
        """The name under which its run is stored."""
        seed = "reference" if self.is_reference else self.seed
        return digest(self.shared.identity, self.algorithm_identity, seed)

    @property
    def name(self) -> str:
        which = "the reference run" if self.is_reference else f"seed {self.seed}"
        return f"{self.entry.label} on {self.case.label}, {which}"

    @property
    def time_limits(self) -> TimeLimits:
        """A reference run has no budget of seconds, but must not stall a study that has one."""
        if self.case.seconds is None:
            return TimeLimits()
        n_tasks = sum(len(each.tasks) for each in self.case.instance.products)
        allowed = 2 * self.case.seconds + SPARE_SECONDS + SPARE_SECONDS_PER_TASK * n_tasks
        if not self.is_reference:
            return TimeLimits(in_all=allowed)
        is_brief = self.entry.spec == DEFAULT_REFERENCE
        return TimeLimits(without_progress=2 * allowed) if is_brief else TimeLimits()

    def message(self) -> bytes:
        """Everything that a worker needs, so that it works without a shared disk."""
        budget = {"evaluations": self.case.evaluations, "seconds": self.case.seconds}
        budget["archive_size"] = ARCHIVE_SIZE
        files = PluginFile.loaded()
        order = {
            "case_key": self.shared.identity,
            "case": self.shared.pickled(),
            "algorithm": self.entry.algorithm,
            "settings": {"seed": self.seed} | (REFERENCE_SETTINGS if self.is_reference else budget),
            "is_reference": self.is_reference,
            "registered": [
                (each.kind, each.name, each.value)
                for each in registered_for([self.entry.spec], [self.case])
                if each.file not in [str(file.path) for file in files]
            ],
        }
        # The order may hold objects from those files, so it is unpickled after they are loaded.
        return pickle.dumps((files, cloudpickle.dumps(order)))


Runner = Callable[[Sequence[Job]], Iterator[tuple[Job, bytes]]]
"""Makes the runs of some jobs, and gives each job with its packed run as it ends."""


class Identities(NamedTuple):
    """What the keys of a study's runs are made from.

    `instances` are by label, and `algorithms` by `Labelled.text`. `to_prove` has the labels of the
    instances that get a reference run.
    """

    instances: dict[str, str]
    algorithms: dict[str, str]
    to_prove: list[str]


def revisions_of(study: Study, problems: Sequence[LineProblem]) -> Revisions:
    """The revisions of the models and algorithms as they are installed now."""
    cases = zip(study.cases, problems, strict=True)
    return {
        "instances": {case.label: problem_revisions(case, problem) for case, problem in cases},
        "algorithms": {each.spec: algorithm_revisions(each.algorithm) for each in _entries(study)},
    }


def identities_of(
    study: Study, problems: Sequence[LineProblem], revisions: Revisions
) -> Identities:
    cases = list(zip(study.cases, problems, strict=True))
    return Identities(
        {
            case.label: revised(case_identity(case, problem), revisions["instances"][case.label])
            for case, problem in cases
        },
        {
            each.text: revised(
                algorithm_identity(each.algorithm), revisions["algorithms"][each.spec]
            )
            for each in _entries(study)
        },
        [case.label for case, problem in cases if _is_worth_proving(case, problem)],
    )


def jobs_of(study: Study, identities: Identities) -> Iterator[Job]:
    """Seed by seed within a case, so that a busy period of the machine slows all algorithms."""
    entries = [(each, identities.algorithms[each.text]) for each in _entries(study)]
    for case in study.cases:
        shared = SharedCase.of(case, identities.instances[case.label])
        if study.reference is not None and case.label in identities.to_prove:
            yield Job(shared, *entries[-1], 1, is_reference=True)
        for seed in study.seeds:
            yield from (Job(shared, *each, seed) for each in entries[: len(study.algorithms)])


def _is_worth_proving(case: Case, problem: LineProblem) -> bool:
    if case.book_record and case.book_record.is_proven:
        return False
    if seeks_one_plan(problem):
        return not case.has_known_optimum
    return not problem.task_options or len(problem.tasks) <= MOST_TASKS_WITH_OPTIONS


def _entries(study: Study) -> list[Labelled]:
    """The study's algorithms, and then its reference algorithm."""
    reference = [Labelled(study.reference, study.reference)] if study.reference else []
    return [*study.entries, *reference]
