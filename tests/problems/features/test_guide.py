"""The four features of the guide, exactly as it prints them, against brute force."""

import ast
import functools
import itertools
import random
import re

import feature_oracle as oracle
import numpy as np
import pytest
from support import ROOT

import dlb_plugins as dlb

TOOLS = ("driver", "pliers")
CYCLE_TIME, STATIONS = 16, 3


def with_fatigue(tasks):
    strain = [sum(each["strain"] for each in tasks[:k]) for k in range(len(tasks))]
    return sum(task["time"] * (1 + felt / 100) for task, felt in zip(tasks, strain, strict=True))


def with_two_late(tasks):
    return max(
        sum(task["longest" if task in late else "time"] for task in tasks)
        for late in itertools.combinations(tasks, min(len(tasks), 2))
    )


def with_tool_changes(tasks):
    changes = sum(a["tool"] != b["tool"] for a, b in itertools.pairwise([*tasks, tasks[0]]))
    return sum(task["time"] for task in tasks) + 2 * changes


def by_station(load):
    return lambda stations: [[load(tasks) for tasks in stations]]


def with_fitted_tools(stations):
    for fitted in itertools.product(TOOLS, repeat=len(stations)):
        if fitted.count("pliers") <= 1:
            yield [
                sum(task["time"] * (1 if task["tool"] == tool else 2) for task in tasks)
                for tool, tasks in zip(fitted, stations, strict=True)
            ]


LOADS = {
    "tiring": by_station(with_fatigue),
    "two_late": by_station(with_two_late),
    "tool_changes": by_station(with_tool_changes),
    "Tools": with_fitted_tools,
}
"""By the guide's name: from the stations' tasks to their loads, for each way of equipping them."""
FIELDS = {
    "tiring": ["strain"],
    "two_late": ["longest"],
    "tool_changes": ["tool"],
    "Tools": ["tool"],
}


@functools.cache
def source_of(name):
    guide = (ROOT / "docs/features.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", guide, re.DOTALL | re.MULTILINE))
    node = next(each for each in ast.parse(code).body if getattr(each, "name", None) == name)
    first = min(each.lineno for each in (node, *node.decorator_list))
    return code.splitlines()[first - 1 : node.end_lineno]


@functools.cache
def feature_of(name):
    names = {"__name__": "__main__", "np": np, "dlb": dlb}
    exec("\n".join(source_of(name)), names)
    return names[name]


def synthetic_tasks(name, seed):
    rng, tasks = random.Random(seed), []
    for k in range(5):
        time, after = rng.randint(1, 6), [f"t{j}" for j in range(k) if rng.random() < 0.5]
        own = {"strain": rng.randint(0, 9), "longest": time + rng.randint(0, 4)}
        own["tool"] = TOOLS[k % 2]
        tasks.append({"id": f"t{k}", "time": time, "hazardous": False, "after": after})
        tasks[-1] |= {field: own[field] for field in FIELDS[name]}
    return tasks


def true_front(name, made, u_shaped):
    """The oracle lists the ways to place the tasks. Their loads are worked out here."""
    unlimited = made | {"line": {"stations": STATIONS}}
    points = [
        (len(loads), max(loads), sum((CYCLE_TIME - load) ** 2 for load in loads))
        for plan in oracle.plans(oracle.Line(u_shaped=u_shaped), unlimited)
        for loads in LOADS[name]([[done.task for done in each.tasks] for each in plan])
        if max(loads) <= CYCLE_TIME + 1e-9
    ]
    return oracle.front(points)


@pytest.mark.parametrize("name", LOADS)
def test_a_feature_takes_at_most_ten_lines(name):
    assert len(source_of(name)) <= 10


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", ["straight", "u-shaped"])
@pytest.mark.parametrize("name", LOADS)
def test_a_feature_equals_brute_force(name, model, seed):
    made = {"products": [{"name": "synthetic", "tasks": synthetic_tasks(name, seed)}]}
    made["line"] = {"cycle_time": CYCLE_TIME, "stations": STATIONS}
    expected = true_front(name, made, u_shaped=model == "u-shaped")
    assert expected, "the case has no valid plan, and so would test little"

    instance, objectives = dlb.Instance.from_dict(made), "stations,cycle_time,balance"
    problem = dlb.build_problem(instance, model, objectives, features=[feature_of(name)])
    result = dlb.solve(problem)
    assert result.status == "optimal"
    found = oracle.front(plan.objectives.values() for plan in result.plans)
    assert np.ravel(found) == pytest.approx(np.ravel(expected))

    # So small a line is solved in plain Python. The compiled decoder must agree.
    genomes = problem.repair([problem.encode(plan) for plan in result.plans])
    scores, violation = problem.score_genomes(genomes)
    assert not violation.any()
    assert np.ravel(oracle.front(scores)) == pytest.approx(np.ravel(expected))
