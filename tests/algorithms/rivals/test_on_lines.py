"""The rivals, and the bridges on random keys, on line models."""

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.optimize import minimize
from support import DATA, MODELS, example, needs_data

import dlb_plugins as dlb
from dlb_algorithms import MOABC, NiaPy, RandomKeyAlgorithm
from dlb_algorithms.base.random_key_search import single_score
from dlb_operators import RandomKeyProblem, spread_directions

SINGLE = ["gwo", "woa", "doa", "cpa", "de", "pso", "niapy"]
MULTI = ["hype", "mocs", "ring-pso", "moabc"]
TONGE = DATA / "li" / "four-objectives" / "P70_176_TONGE.txt"


def values(plan):
    return list(plan.objectives.values())


@pytest.mark.parametrize("name", SINGLE + MULTI)
def test_it_follows_priorities_on_every_model_within_its_budget(name):
    for model in MODELS:
        problem = dlb.build_problem(example(model), lexicographic=True)
        result = dlb.solve(problem, algorithm=f"{name}:pop_size=12", evaluations=77)
        (plan,) = result.plans
        assert not problem.violations(plan)
        assert result.evaluations == 77


@pytest.mark.parametrize("name", SINGLE + MULTI)
def test_it_begins_from_a_given_plan(name):
    good = dlb.solve("hazard-5", algorithm="nsga2:pop_size=20", evaluations=600)
    result = dlb.solve("hazard-5", algorithm=name, start=good, evaluations=1)
    assert values(result.plans[0]) == pytest.approx(values(good.plans[0]))


@pytest.mark.parametrize("name", SINGLE)
def test_one_for_a_single_objective_refuses_several(name):
    with pytest.raises(dlb.InputError, match="takes a single objective"):
        dlb.solve(example("straight"), algorithm=name)


@pytest.mark.parametrize("name", ["gwo", "doa", "ring-pso"])
def test_a_swarm_moves_the_same_way_whether_or_not_it_is_watched(name):
    quick, watched = (dlb.create("algorithms", f"{name}:pop_size=12") for _ in range(2))
    watched.callback = lambda _: None
    first, second = (
        dlb.solve("hazard-5", algorithm=each, evaluations=300) for each in (quick, watched)
    )
    assert first.plans == second.plans


@needs_data
@pytest.mark.parametrize("name", ["gwo", "woa", "doa", "cpa", *MULTI])
def test_it_beats_random_search_on_the_first_of_two_priorities(name):
    def demand(algorithm):
        ranked = {"objectives": ["demand", "balance"], "lexicographic": True}
        return values(dlb.solve(TONGE, algorithm=algorithm, evaluations=2000, **ranked).plans[0])[0]

    assert demand(f"{name}:pop_size=20") < demand("random-search")


def test_keys_out_of_range_still_give_genomes_and_a_wrong_width_is_refused():
    cube = RandomKeyProblem(dlb.build_problem(example("robotic")))
    keys = np.random.default_rng(1).choice([np.nan, -np.inf, np.inf, -7, 7, 1], (20, cube.n_var))
    genomes = cube.genomes(keys)
    assert np.array_equal(cube.line.repair(genomes), genomes)
    with pytest.raises(dlb.InputError, match="keys, but the shape is"):
        cube.genomes(keys[:, 1:])


def test_a_single_score_sorts_whole_numbers_by_priority():
    scores = np.random.default_rng(1).integers(-3, 4, size=(200, 3)) * [1.0, 100.0, 10.0]
    assert scores[single_score(scores).argsort()].tolist() == sorted(scores.tolist())


@pytest.mark.parametrize("inner", [NelderMead, PatternSearch])
def test_a_pymoo_algorithm_that_does_its_own_evaluating_keeps_to_n_eval(inner):
    problem = dlb.build_problem(example("hazard-profit"))
    found = minimize(problem, RandomKeyAlgorithm(inner()), ("n_eval", 9), seed=1)
    assert problem.ledger.evaluations == 9
    assert problem.decode(found.X).objectives["profit"] == pytest.approx(-found.F[0])


def test_a_generation_of_a_pymoo_algorithm_that_asks_one_at_a_time_is_a_whole_one():
    problem = dlb.build_problem(example("parallel"))
    stock = RandomKeyAlgorithm(MOEAD(spread_directions(2, 10), 3), penalise=True)
    minimize(problem, stock, ("n_gen", 3), seed=1)
    assert problem.ledger.evaluations == 30


def test_scouts_replace_exhausted_sources():
    problem, colonies = dlb.build_problem(example("straight")), {}
    for limit in (1, 1000):
        sizes = colonies[limit] = []
        colony = MOABC(10, limit=limit, callback=lambda each, n=sizes: n.append(len(each.off)))
        minimize(problem, colony, ("n_gen", 20), seed=1, copy_algorithm=False)
    assert min(colonies[1]) < 10
    assert set(colonies[1000]) == {10}


def test_niapy_names_a_near_miss():
    with pytest.raises(dlb.InputError, match="FireflyAlgorithm"):
        NiaPy("FireFlyAlgorithm")


def test_niapy_explains_a_population_that_is_too_small():
    with pytest.raises(dlb.InputError, match="population of 2 seems too small"):
        dlb.solve("hazard-1", algorithm="niapy:pop_size=2")


@pytest.mark.parametrize("name", ["FireflyAlgorithm", "ArtificialBeeColonyAlgorithm"])
def test_niapy_repeats_with_a_seed_and_keeps_the_budget(name):
    first, again, other = (
        dlb.solve("hazard-5", algorithm=f"niapy:algorithm={name}", evaluations=60, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.evaluations == 60
    assert first.plans == again.plans
    assert first.plans != other.plans
