"""A run on whole arrays is the same as one with pymoo's members, whoever asks for them and when."""

import numpy as np
import pytest
from pymoo.core.population import Population

import dlb_plugins as dlb
from dlb_algorithms import NSGA2
from dlb_operators import PBM, RankCrowding, Tournament
from dlb_plugins.search import populations

SPECS = [
    "nsga2",
    "pimbo:replace_centre=0.5",
    "pimbo:survival.pool=offspring",
    "nsga2:survival=pareto-clustering,selection=random",
    "insgaii:sampler=random",
]


def solved(algorithm, instance="robotic-3"):
    return dlb.solve(instance, algorithm=algorithm, evaluations=400)


@pytest.mark.parametrize("first_reading", [1, 6])
@pytest.mark.parametrize("spec", SPECS)
def test_a_callback_that_reads_the_members_does_not_change_the_run(spec, first_reading):
    spec += ",:"[":" not in spec] + "pop_size=20"
    watched, seen = dlb.create("algorithms", spec), []

    def read(algorithm):
        if algorithm.n_iter >= first_reading:
            pop = algorithm.pop
            scores = algorithm.problem.score_genomes(pop.get("X"))[0]
            seen.append(np.allclose(pop.get("F"), scores) and pop.get("rank").dtype.kind == "i")

    watched.callback = read
    assert solved(watched).plans == solved(spec).plans
    assert len(seen) > 10
    assert all(seen)


@pytest.mark.parametrize("name", ["nsga2", "pimbo"])
def test_members_are_made_only_for_the_first_population(name, monkeypatch):
    made = []

    class Counted(populations._Member):
        def __new__(cls):
            made.append(cls)
            return super().__new__(cls)

    monkeypatch.setattr(populations, "_Member", Counted)
    solved(f"{name}:pop_size=20")
    assert 20 <= len(made) < 100


def test_a_subclass_of_an_operator_that_takes_arrays_gets_members():
    kinds = []

    class Selection(Tournament):
        def _do(self, problem, pop, *args, **kwargs):
            kinds.append(type(pop))
            return super()._do(problem, pop, *args, **kwargs)

    class Survival(RankCrowding):
        def _do(self, problem, pop, *args, **kwargs):
            kinds.append(type(pop))
            return super()._do(problem, pop, *args, **kwargs)

    expected = solved(NSGA2(20)).plans
    assert solved(NSGA2(20, selection=Selection())).plans == expected
    assert solved(NSGA2(20, survival=Survival())).plans == expected
    assert set(kinds) == {Population}


def test_a_label_that_a_mutation_puts_on_members_stays_on_them():
    ages = []

    class Ageing(PBM):
        def do(self, problem, pop, *args, algorithm, **kwargs):
            for member in algorithm.pop:
                member.data["ages"] = [*member.data.get("ages", []), algorithm.n_iter]
            ages.append(max(len(set(member.data["ages"])) for member in algorithm.pop))
            return super().do(problem, pop, *args, algorithm=algorithm, **kwargs)

    solved(NSGA2(20, mutation=Ageing(), eliminate_duplicates=False))
    assert ages[:3] == [1, 2, 3]
