"""The chance of finishing on time, against closed forms and a simulation of synthetic lines."""

import warnings
from statistics import NormalDist

import feature_oracle as oracle
import numpy as np
import pytest
from support import one_product

import dlb_plugins as dlb

PAIR = [{"time": 4, "sd": 1.5}, {"time": 5, "sd": 2}]
CYCLES = 100_000


def test_the_front_shows_what_a_station_buys():
    result = dlb.solve(
        one_product(PAIR), None, "nsga2", objectives="stations,on_time", evaluations=300
    )
    apart = NormalDist(4, 1.5).cdf(10) * NormalDist(5, 2).cdf(10)
    assert [plan.objectives for plan in result.plans] == [
        {"stations": 1, "on_time": pytest.approx(NormalDist(9, 2.5).cdf(10))},
        {"stations": 2, "on_time": pytest.approx(apart)},
    ]


def simulated(document, plan, rng):
    """The share of cycles in which all stations finish, from the document alone."""
    tasks = {task["id"]: task for task in document["products"][0]["tasks"]}
    setups = {(s["from"][2:], s["to"][2:]): s for s in document.get("setups", ())}
    holds = np.ones(CYCLES, bool)
    for station in plan.stations:
        is_a = {side: rng.random(CYCLES) < 0.75 for side in ("entry", "exit")}
        work, ids = np.zeros(CYCLES), [each.task for each in station.tasks]
        for k, each in enumerate(station.tasks):
            time = tasks[each.task]["time"]
            if isinstance(time, dict) and "A" in time:
                time = np.where(is_a[each.choices.get("side", "entry")], time["A"], time["B"])
            elif isinstance(time, dict):
                time = time[{**station.choices, **each.choices}["robot"]]
            work += rng.normal(time, tasks[each.task]["sd"], CYCLES)
            if setup := setups.get((ids[k - 1], each.task)):
                sd = setup["sd"].get(each.choices.get("robot")) if "robot" in each.choices else 1
                work += (
                    rng.normal(setup["time"], sd, CYCLES) if k else setup.get("backward_time", 0)
                )
        holds &= work <= 10 * int(station.choices.get("copies", 1))
    return holds.mean()


@pytest.mark.parametrize(
    ("model", "features"),
    [
        ("straight", ["task-robots"]),
        ("straight", ["backward-setups", "duplicate-stations"]),
        ("straight", ["mixed-model:load=mean", "task-robots"]),
        ("u-shaped", ["mixed-model", "station-robots:reuse=true"]),
    ],
)
def test_the_chance_is_that_of_a_simulated_line(model, features):
    line, rng = oracle.MODELS_AS_LINES[model], np.random.default_rng(0)
    for name in features:
        line = oracle.with_feature(line, name)
    document = oracle.plain_document(line, 2, n=7, stations=None)
    for task in document["products"][0]["tasks"]:
        task["sd"] = 1.5
    for setup in document.get("setups", ()):
        setup["sd"] = {"r1": 0.5, "r2": 3} if "task-robots" in features else 1
    problem = dlb.build_problem(
        dlb.Instance.from_dict(document), model, "on_time", features=features
    )
    genomes = problem.repair(rng.integers(problem.layout.sizes, size=(6, problem.n_var)))
    for genome, seen in zip(genomes, -problem.score_genomes(genomes)[0][:, 0], strict=True):
        plan = problem.decode(genome)
        assert plan.objectives["on_time"] == pytest.approx(seen)
        assert seen == pytest.approx(simulated(document, plan, rng), abs=0.006)


@pytest.mark.parametrize(
    ("features", "cause"),
    [(["multi-manned"], "lanes wait"), ([dlb.station_load(lambda time: time.max())], "a function")],
)
def test_a_load_that_is_no_sum_is_refused(features, cause):
    with pytest.raises(dlb.InputError, match=f"cannot be worked out where .*{cause}"):
        dlb.solve(one_product(PAIR), None, "random-search", objectives="on_time", features=features)


def test_deviations_that_nothing_uses_get_a_notice():
    with pytest.warns(dlb.Notice, match="deviations.*--confidence"):
        dlb.solve(one_product(PAIR), None, "random-search", evaluations=20)
    with warnings.catch_warnings(action="error"):
        dlb.solve(one_product(PAIR), None, "random-search", objectives="on_time", evaluations=20)


def test_evaluate_shows_the_chance_of_each_station_and_of_the_line(dlb_command, tmp_path):
    dlb.write(one_product([*PAIR, {"time": 10, "sd": 1}]), tmp_path / "p.json")
    (tmp_path / "today.csv").write_text("task,station\n1,1\n2,1\n3,2\n")
    printed = dlb_command("evaluate", tmp_path / "p.json", tmp_path / "today.csv").out
    assert [each for each in ("65.5%", "50.0%", "in 32.8% of cycles") if each not in printed] == []
