import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from support import DATA, example, in_a_new_process, names, needs_data, one_product

import dlb_plugins as dlb
from dlb_operators import PBM, PPX, RandomSampler
from dlb_plugins.toolkit import non_dominated
from dlb_problems import RoboticLine

SINGLE = {"de", "pso", "gwo", "woa", "doa", "cpa", "niapy"}
SEARCHES = [name for name in names("algorithms") if name != "exact"]


def objectives_for(algorithm):
    return ["profit"] if algorithm in SINGLE else None


def barely_feasible():
    """Hardly any random plan keeps so low a failure cost."""
    return dlb.read("robotic-10").with_line(max_failure_cost=14)


class Spy(RoboticLine):
    def evaluate_genomes(self, repaired, rng):
        self.seen.append(repaired.copy())
        return super().evaluate_genomes(repaired, rng)


@pytest.mark.parametrize("algorithm", SEARCHES)
@pytest.mark.parametrize("budget", [1, 333])
def test_a_run_reports_the_front_of_exactly_its_budget(algorithm, budget):
    problem = Spy(dlb.read("pen-lamp"), objectives_for(algorithm), evaluation="monte-carlo")
    problem.seen = []
    result = dlb.solve(problem, algorithm=algorithm, evaluations=budget)
    assert result.evaluations == budget
    scores, violation = problem.score_genomes(np.vstack(problem.seen)[:budget])
    front = scores[violation == 0][non_dominated(scores[violation == 0])]
    reported = [list(plan.objectives.values()) for plan in result.plans]
    assert np.allclose(
        sorted(np.round(np.reshape(reported, front.shape) * problem.signs, 7).tolist()),
        sorted(front.round(7).tolist()),
    )
    assert all(problem.score(plan) == plan for plan in result.plans)


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_seed_repeats_a_run_whose_first_population_is_infeasible(algorithm):
    spy = Spy(barely_feasible(), objectives_for(algorithm))
    first = RandomSampler().do(spy, 300, seed=1).get("X")
    assert (spy.score_genomes(first)[1] > 0).mean() > 0.99

    def genomes(seed):
        spy.seen = []
        dlb.solve(spy, algorithm=algorithm, evaluations=450, seed=seed)
        return np.vstack(spy.seen).tobytes()

    assert genomes(3) == genomes(3) != genomes(4)


@pytest.mark.parametrize("algorithm", ["pimbo", "nsga2", "nsga3", "moead", "memetic"])
def test_a_search_finds_its_way_out_of_infeasibility(algorithm):
    assert dlb.solve(barely_feasible(), algorithm=algorithm, evaluations=6000).plans


@pytest.mark.parametrize("algorithm", ["pimbo", "nsga3", "memetic"])
def test_a_seed_repeats_a_run_in_a_new_process(algorithm):
    spec = "robotic:evaluation=monte-carlo"
    here = dlb.solve("robotic-3", spec, algorithm, evaluations=1500, seed=5).to_dict()
    there = in_a_new_process(
        "solve",
        "robotic-3",
        "--problem",
        spec,
        "--algorithm",
        algorithm,
        "--evaluations",
        1500,
        "--seed",
        5,
        "--json",
    )
    assert json.loads(there.stdout) | {"seconds": 0} == here | {"seconds": 0}


@pytest.mark.parametrize(
    "algorithm", ["pimbo", "nsga2", "nsga3", "moead", "spea2", "sms-emoa", "mdcro", "memetic"]
)
def test_the_unit_of_an_objective_changes_no_search(algorithm):
    def front(unit):
        document = example("robotic").to_dict()
        document["line"]["station_energy"] *= unit
        for record in [*document["setups"], *(t for p in document["products"] for t in p["tasks"])]:
            rate = record["energy_rate"]
            record["energy_rate"] = (
                {k: v * unit for k, v in rate.items()} if isinstance(rate, dict) else rate * unit
            )
        plans = dlb.solve(
            dlb.Instance.from_dict(document), algorithm=algorithm, evaluations=600
        ).plans
        return [plan.objectives["profit"] for plan in plans]

    assert front(1) == front(2**20)


def test_pymoos_own_nsga2_runs_with_our_parts():
    problem = RoboticLine(dlb.read("pen-lamp"))
    algorithm = NSGA2(
        40, sampling=RandomSampler(), crossover=PPX(), mutation=PBM(), repair=dlb.LineRepair()
    )
    found = minimize(problem, algorithm, ("n_gen", 8), seed=1)
    for genome, scores in zip(found.X, found.F, strict=True):
        plan = problem.score(problem.decode(genome))
        assert np.allclose(list(plan.objectives.values()), scores * [-1, 1, -1])
    assert dlb.solve(problem, algorithm=algorithm, evaluations=130).evaluations == 130


@pytest.mark.parametrize("algorithm", [name for name in SEARCHES if name not in SINGLE])
def test_under_plain_pymoo_ours_keep_to_n_eval_and_return_genomes(algorithm):
    problem = RoboticLine(dlb.read("pen-lamp"))
    found = minimize(problem, dlb.create("algorithms", algorithm), ("n_eval", 777), seed=1)
    assert found.algorithm.evaluator.n_eval == 777
    assert np.allclose(problem.score_genomes(found.X)[0], found.F)


def test_the_archive_is_thinned_to_its_size_and_keeps_the_extremes():
    whole, thinned = (
        dlb.solve("robotic-5", algorithm="nsga2", evaluations=3000, archive_size=n)
        for n in (5000, 10)
    )
    assert len(whole.plans) > len(thinned.plans) == 10
    for name, best in (("profit", max), ("energy", min), ("utilisation", max)):
        assert best(p.objectives[name] for p in thinned.plans) == pytest.approx(
            best(p.objectives[name] for p in whole.plans)
        )


def test_a_result_survives_its_json():
    result = dlb.solve("parallel-fr", evaluations=300)
    assert dlb.Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result


def test_a_constant_objective_gets_a_notice():
    held = [{"held_by": {"2": 2, "3": 1}}, {"held_by": {"1": 2}}, {"held_by": {"1": 1}, "time": 9}]
    with pytest.warns(dlb.Notice) as notices:
        dlb.solve(
            one_product(held), "u-stability", objectives="stability,stations", evaluations=100
        )
    assert [str(each.message).split()[2] for each in notices] == ["stability"]


def test_an_interrupt_returns_the_best_so_far():
    code = """if True:
        import signal, dlb_plugins as dlb
        def press(ledger):
            if ledger.evaluations > 300 and not ledger.interrupted:
                signal.raise_signal(signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        result = dlb.solve("pen-lamp", algorithm="pimbo", seconds=600, on_progress=press)
        assert result.interrupted and result.plans and result.evaluations < 600
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    """
    assert subprocess.run([sys.executable, "-c", code], timeout=300).returncode == 0


@needs_data
def test_every_public_file_opens_as_it_is_and_is_solved():
    paths = [
        p
        for p in DATA.rglob("*")
        if p.parent.name in ("scholl", "otto", "or-precedence") or p.suffix == ".json"
        if p.name not in ("optima.csv", "bounds.csv")
    ]
    assert len(paths) == 38
    for path in paths:
        instance = dlb.read(path)
        tasks = instance.products[0].tasks
        instance = instance.with_line(
            cycle_time=instance.line.cycle_time or 2 * max(task.time for task in tasks)
        )
        plan = dlb.solve(instance, algorithm="pimbo:pop_size=10", evaluations=20).plans[0]
        assert len(plan.removal_order()) == len(tasks)


@pytest.mark.parametrize("algorithm", ["pimbo", "ibo", "mdcro", "moead", "memetic"])
def test_pymoos_display_history_and_checkpoints_work(algorithm, capsys):
    problem = dlb.build_problem(dlb.read("pen-lamp"))
    whole = minimize(
        problem,
        dlb.create("algorithms", algorithm),
        ("n_gen", 4),
        seed=1,
        verbose=True,
        save_history=True,
    )
    assert (len(whole.history), "n_eval" in capsys.readouterr().out) == (4, True)
    paused = dlb.create("algorithms", algorithm).setup(problem, termination=("n_gen", 4), seed=1)
    paused.next()
    paused.next()
    assert np.array_equal(pickle.loads(pickle.dumps(paused)).run().F, whole.F)
