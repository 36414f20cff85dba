"""Work that the genetic algorithms leave out must not change what they find."""

import numpy as np
import pytest

import dlb_plugins as dlb
from dlb_algorithms import NSGA2
from dlb_operators import PBM
from dlb_plugins.search.operators import apply_mutation, plans_differ
from dlb_plugins.testing.samples import some_genomes
from dlb_problems import generate


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("straight", {}),
        ("straight", {"fields": "at_stations,together_with,apart_from"}),
        ("straight", {"fields": "stations"}),
        ("straight", {"features": ["workers"]}),
        ("straight", {"features": ["partial"]}),
        ("straight", {"structure": "and-or"}),
        ("u-stability", {}),
        ("two-sided", {}),
    ],
)
def test_plans_differ_where_their_digests_do(model, settings):
    problem, rng = dlb.build_problem(generate(model, 9, **settings)), np.random.default_rng(1)
    parents = some_genomes(problem, 300, rng)
    mutants = apply_mutation(PBM(attempts=1), problem, parents, rng)
    expected = problem.plan_digests(parents) != problem.plan_digests(mutants)
    assert 0 < expected.mean() < 1
    assert plans_differ(problem, parents, mutants).tolist() == expected.tolist()


class BreedsUnrepaired(NSGA2):
    def breed(self, count):
        children = super().breed(count)
        children[:, : self.problem.layout.n_tasks] = np.arange(self.problem.layout.n_tasks)[::-1]
        return children


class ChangesItsInfills(NSGA2):
    def _infill(self):
        children, n_tasks = super()._infill(), self.problem.layout.n_tasks
        children[0].X[:n_tasks] = np.arange(n_tasks)[::-1]
        return children


@pytest.mark.parametrize("algorithm", [NSGA2, BreedsUnrepaired, ChangesItsInfills])
def test_only_repaired_genomes_are_evaluated(algorithm, monkeypatch):
    problem, seen = dlb.build_problem(generate("straight", 12)), []
    evaluate = dlb.LineProblem.evaluate_genomes

    def watched(self, genomes, rng):
        seen.extend(genomes.tolist())
        return evaluate(self, genomes, rng)

    monkeypatch.setattr(dlb.LineProblem, "evaluate_genomes", watched)
    dlb.solve(problem, algorithm=algorithm(pop_size=10), evaluations=40)
    assert len(seen) == 40
    assert problem.repair(seen).tolist() == seen
