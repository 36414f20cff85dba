"""Every operator in every slot, and on every model. The registry lists them, new ones too."""

import functools
import itertools

import pytest
from support import MODELS, example, names

import dlb_plugins as dlb
from dlb_plugins.registry.parameters import parameters_of

SLOTS = [
    (plugin.name, parameter.name, parameter.slot_kinds)
    for plugin in dlb.plugins("algorithms")
    for parameter in parameters_of(plugin.load()).values()
    if parameter.slot_kinds
]
LINES = [*dict.fromkeys([*MODELS, "two-sided", "type 2"])]


@functools.cache
def problem_of(line):
    if line == "type 2":
        return dlb.build_problem(example("straight").with_line(cycle_time=None, stations=3))
    return dlb.build_problem(example(line if line in MODELS else "straight"), line)


@pytest.mark.parametrize(
    ("algorithms", "slots"),
    [
        ("pimbo insgaii ibo nsga2 nsga3", "sampler selection crossover mutation survival"),
        ("moead spea2 sms-emoa memetic", "sampler crossover mutation"),
        ("mdcro", "sampler synthesis collision on_wall decomposition"),
    ],
)
def test_each_algorithm_has_the_slots_that_it_should(algorithms, slots):
    wanted = set(itertools.product(algorithms.split(), slots.split()))
    assert wanted <= {(algorithm, slot) for algorithm, slot, _ in SLOTS}


@pytest.mark.parametrize(("algorithm", "slot", "kinds"), SLOTS)
def test_any_operator_in_any_slot_gives_valid_plans_that_a_seed_repeats(algorithm, slot, kinds):
    """`nsga2` takes each operator to every line, and the others take the lines in turn.

    That a seed repeats a run is tested for each operator on every line, and for each slot.
    """
    eager = ",decompose_after=1,initial_kinetic=0" if algorithm == "mdcro" else ""
    operators = [name for kind in kinds for name in names(kind)]
    for turn, operator in enumerate(operators, start=SLOTS.index((algorithm, slot, kinds))):
        for line in LINES if algorithm == "nsga2" else [LINES[turn % len(LINES)]]:
            spec, problem = f"{algorithm}:pop_size=12,{slot}={operator}{eager}", problem_of(line)
            run = functools.partial(
                dlb.solve, problem, algorithm=spec, evaluations=50, seed=2, archive_size=5
            )
            plans = run().plans
            assert plans, (spec, line)
            assert not any(map(problem.violations, plans)), (spec, line)
            if algorithm == "nsga2" or operator == operators[0]:
                assert run().plans == plans, (spec, line)


@pytest.mark.parametrize("algorithm", [name for name in names("algorithms") if name != "exact"])
@pytest.mark.parametrize("line", LINES)
def test_a_single_objective_works(algorithm, line):
    problem = problem_of(line)
    objective, model = problem.objectives[-1].name, "straight" if line == "type 2" else line
    (plan,) = dlb.solve(
        problem.instance, model, algorithm, objectives=[objective], evaluations=200
    ).plans
    assert list(plan.objectives) == [objective]
