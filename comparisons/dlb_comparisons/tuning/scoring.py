"""Scoring specs by ordinary stored runs, which resume and use workers as a study's do."""

from collections.abc import Sequence

from dlb_comparisons.running.identity import (
    algorithm_identity,
    algorithm_revisions,
    case_identity,
    problem_revisions,
    revised,
)
from dlb_comparisons.running.jobs import Job, Runner, SharedCase
from dlb_comparisons.running.resuming import must_be_made
from dlb_comparisons.running.store import Run, Store
from dlb_comparisons.settings.labels import Labelled
from dlb_comparisons.settings.study import Case
from dlb_comparisons.tuning.scale import Scale
from dlb_plugins import LineProblem

Block = tuple[int, int]
"""An instance's position and a seed. All specs are compared on the same blocks."""


class Scorer:
    """Runs specs on the instances of a tuning, stores the runs, and scores them."""

    def __init__(
        self, cases: Sequence[Case], problems: Sequence[LineProblem], store: Store, run_all: Runner
    ) -> None:
        self._cases = list(zip(cases, problems, strict=True))
        self._shared = [
            SharedCase.of(
                case, revised(case_identity(case, problem), problem_revisions(case, problem))
            )
            for case, problem in self._cases
        ]
        self._store, self._run_all = store, run_all
        self.scales: list[Scale] = []
        self.n_computed = 0
        self.failures: dict[str, str] = {}
        """A sentence for each run that failed, by its key."""

    def blocks(self, seeds: range) -> list[Block]:
        """Seed by seed, so that the first blocks already cover the instances."""
        return [(k, seed) for seed in seeds for k in range(len(self._shared))]

    def fix_scales(self, specs: Sequence[str], seeds: range) -> None:
        """Make the pilot runs, and set each instance's scale from them."""
        blocks = self.blocks(seeds)
        rows = self._runs(specs, blocks)
        self.scales = [
            Scale(*each, [run for row in rows for run in row[k :: len(self._cases)]])
            for k, each in enumerate(self._cases)
        ]

    def scores(self, specs: Sequence[str], blocks: Sequence[Block]) -> list[list[float]]:
        """A row for each spec, with a score for each block."""
        return [
            [self.scales[k].score(run) for (k, _), run in zip(blocks, row, strict=True)]
            for row in self._runs(specs, blocks)
        ]

    def _runs(self, specs: Sequence[str], blocks: Sequence[Block]) -> list[list[Run]]:
        rows = []
        for spec in specs:
            identity = revised(algorithm_identity(spec), algorithm_revisions(spec))
            rows.append(
                [Job(self._shared[k], Labelled(spec, spec), identity, s) for k, s in blocks]
            )
        jobs = {job.key: job for row in rows for job in row}
        runs = {key: self._store.load(key) for key in jobs}
        missing = [
            jobs[key] for key in jobs if must_be_made(runs[key]) and key not in self.failures
        ]
        # A worker keeps only its latest problem built, so it gets the runs instance by instance.
        for job, packed in self._run_all(sorted(missing, key=lambda job: job.case.label)):
            self._store.save(job.key, packed)
            runs[job.key] = run = self._store.load(job.key)
            self.n_computed += 1
            if run is not None and run.error is not None:
                self.failures[job.key] = f"{job.name}: {run.error}"
        found = {key: run for key, run in runs.items() if run is not None}
        return [[found[job.key] for job in row] for row in rows]
