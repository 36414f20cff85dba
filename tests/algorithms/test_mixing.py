"""Every operator in every slot on every model. The registry lists them, new ones too."""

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
PROBLEMS = {model: dlb.build_problem(example(model)) for model in MODELS}


def test_each_algorithm_has_the_slots_that_it_should():
    slots = {
        name: {slot for algorithm, slot, _ in SLOTS if algorithm == name}
        for name in names("algorithms")
    }
    for name in ("pimbo", "insgaii", "ibo", "nsga2", "nsga3"):
        assert slots[name] == {"sampler", "selection", "crossover", "mutation", "survival"}
    for name in ("moead", "spea2", "sms-emoa", "memetic"):
        assert slots[name] >= {"sampler", "crossover", "mutation"}
    assert slots["mdcro"] == {"sampler", "synthesis", "collision", "on_wall", "decomposition"}


@pytest.mark.parametrize(("algorithm", "slot", "kinds"), SLOTS)
def test_any_operator_in_any_slot_gives_valid_plans_that_a_seed_repeats(algorithm, slot, kinds):
    eager = ",decompose_after=1,initial_kinetic=0" if algorithm == "mdcro" else ""
    for operator in (name for kind in kinds for name in names(kind)):
        for model, problem in PROBLEMS.items():
            spec = f"{algorithm}:pop_size=12,{slot}={operator}{eager}"
            first, again = (
                dlb.solve(problem, algorithm=spec, evaluations=50, seed=2, archive_size=5)
                for _ in range(2)
            )
            assert first.plans, (spec, model)
            assert first.plans == again.plans, (spec, model)
            assert not any(map(problem.violations, first.plans)), (spec, model)


@pytest.mark.parametrize("algorithm", [name for name in names("algorithms") if name != "exact"])
@pytest.mark.parametrize("model", MODELS)
def test_a_single_objective_works(algorithm, model):
    objective = PROBLEMS[model].objectives[-1].name
    (plan,) = dlb.solve(
        example(model), algorithm=algorithm, objectives=[objective], evaluations=400
    ).plans
    assert list(plan.objectives) == [objective]
