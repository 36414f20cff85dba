"""The compiled decoder against the plain one, and both against enumeration."""

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import hindrances, no_cycle_time, placement_rules, random_problem, seeds, valid_plans
from support import ALL_MODELS, example, genome_for, one_product

import dlb_plugins as dlb
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.scoring.from_schedules import batch_of
from dlb_plugins.testing.samples import some_genomes

SPECS = [*(f"{model}:" for model in ALL_MODELS), "straight:partial=true,"]
FILLED = [spec for spec in SPECS if spec not in ("parallel:", "two-sided:")]
CASES = [
    *((spec, ()) for spec in SPECS),
    *((spec, (placement_rules,)) for spec in SPECS),
    *((spec, (hindrances,)) for spec in FILLED),
    ("straight:", (no_cycle_time,)),
    ("straight:partial=true,", (no_cycle_time, placement_rules)),
    ("u-shaped:", (no_cycle_time, hindrances)),
]
ARRAYS = ("performed", "position", "station", "order", "time", "variance", "setup_time", "worker")


def label(value):
    return value if isinstance(value, str) else "+".join(each.__name__ for each in value)


@pytest.mark.parametrize(("spec", "add"), CASES, ids=label)
@settings(max_examples=20)
@given(seed=seeds)
def test_the_compiled_decoder_agrees_with_the_plain_one(spec, add, seed):
    problem = random_problem(f"{spec}decoding={('free', 'paper')[seed % 3 == 0]}", seed, add=add)
    genomes = some_genomes(problem, 12, np.random.default_rng(seed))
    plans = [problem.lay_out(genome) for genome in genomes]
    lines, plain = (
        problem.line_batch(genomes),
        batch_of(data_of(problem), list(map(problem.schedule, plans))),
    )
    assert list(lines.plans()) == plans
    for name in (*ARRAYS, "loads", "open"):
        assert np.allclose(getattr(lines, name), getattr(plain, name)), name
    violation = [sum(each.amount for each in problem.violations(plan)) for plan in plans]
    assert np.allclose(problem.score_genomes(genomes)[1], violation)
    assert problem.has_constraints() or not any(violation)
    assert len(set(problem.plan_digests(genomes))) == len({repr(p.to_dict()) for p in plans})


@pytest.mark.parametrize(("spec", "add"), CASES, ids=label)
def test_free_decoding_reaches_every_valid_plan_and_the_bound_holds(spec, add):
    reached = 0
    for seed in range(8):
        objectives = "stations,cycle_time" if no_cycle_time in add else None
        problem = random_problem(f"{spec}decoding=free", seed, 3, add, objectives=objectives)
        for plan in valid_plans(problem):
            decoded = problem.decode(problem.encode(plan))
            # Two-sided stations are listed by start, and gaps that no rule asks for are closed.
            if problem.schedule(plan).starts or placement_rules in add:
                assert decoded.objectives == plan.objectives
                assert not problem.violations(decoded)
            else:
                assert decoded == plan
            assert len(plan.stations) >= (problem.stations_bound() or 1)
            reached += 1
    assert reached >= 10


@pytest.mark.parametrize("spec", SPECS)
@settings(max_examples=20)
@given(seed=seeds)
def test_with_its_genes_off_free_decoding_is_the_papers(spec, seed):
    paper = random_problem(f"{spec}decoding=paper", seed)
    free = dlb.build_problem(paper.instance, f"{spec}decoding=free")
    for genome in some_genomes(paper, 6, np.random.default_rng(seed)):
        wider = np.zeros(free.n_var, dtype=int)
        wider[~free.layout.genes.sparse] = genome
        assert free.decode(wider) == paper.decode(genome)


def test_a_batch_has_the_arrays_that_the_manual_promises():
    tasks = [{"time": 6, "demand": 2}, {"time": 7}, {"time": 0, "demand": 1}, {"time": 3}]
    setups = [{"from": "p:3", "to": "p:2", "time": 1}]
    problem = dlb.build_problem(one_product(tasks, setups=setups), "straight:partial=true")
    lines = problem.line_batch(genome_for(problem, [3, 2, 1])[None])
    assert lines.performed.tolist() == [[True, True, True, False]]
    assert lines.position.tolist() == [[3, 2, 1, 0]]
    assert lines.station.tolist() == [[2, 1, 1, 0]]
    assert lines.order.tolist() == [[2, 1, 0, -1]]
    assert lines.time.tolist() == [[6, 7, 0, 0]]
    assert lines.setup_time.tolist() == [[0, 1, 0, 0]]
    assert lines.loads.tolist() == [[8, 6]]
    assert lines.per_station(lines.field("demand")).tolist() == [[1, 2]]
    assert lines.per_station(1).tolist() == [[2, 1]]
    assert lines.field("absent", default=7).tolist() == [7] * 4
    with pytest.raises(ValueError, match="read-only"):
        lines.loads[0, 0] = 1


def test_a_field_is_read_for_the_chosen_robot_or_the_station():
    task = {"time": 1, "cost": {"a": 2, "b": 5}}
    robotic = dlb.build_problem(one_product([task], robots=["a", "b"]), "robotic")
    genomes = np.array([genome_for(robotic, [1])] * 2)
    genomes[1, robotic.layout.start("robot")] = 1
    assert robotic.line_batch(genomes).option("robot").tolist() == [[0], [1]]
    assert robotic.line_batch(genomes).field("cost").tolist() == [[2], [5]]
    varied = dlb.build_problem(one_product([{"time": 9, "cost": [2, 5]}] * 2), "hazard-profit")
    assert varied.line_batch(genome_for(varied, [2, 1])[None]).field("cost").tolist() == [[5, 2]]


@pytest.mark.parametrize("model", ["straight", "u-shaped", "robotic", "parallel"])
@pytest.mark.parametrize(
    "method", ["score_genomes", "measure_genomes", "line_batch", "plan_digests"]
)
def test_an_array_that_is_no_genome_is_refused(model, method):
    problem = dlb.build_problem(example(model))
    good = some_genomes(problem, 2, np.random.default_rng(1))
    twice = good.copy()
    twice[1, 0] = twice[1, 1]
    for wrong, said in [
        (good[:, :-1], "but the shape is"),
        (good[0], "but the shape is"),
        (good + 0.5, "array of integers"),
        (good + 10**6, "genome 0 has 1000"),
        (good.astype(np.int64) + 2**32, "genome 0 has"),
        (-good - 1, "genome 0 has -"),
        (twice, "genome 1 has a task twice"),
    ]:
        with pytest.raises(dlb.InputError, match=said):
            getattr(problem, method)(wrong)
    assert problem.score_genomes(good[:0])[0].shape == (0, problem.n_obj)
