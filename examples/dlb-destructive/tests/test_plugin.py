import pytest

import dlb_plugins as dlb
from dlb_plugins.testing import check_distribution


def test_each_plugin_keeps_its_contract():
    assert not check_distribution("dlb-destructive")


def plan(*modes):
    tasks = [
        dlb.Assignment("tv", task, {"mode": mode, "side": "entry"})
        for task, mode in zip(("cover", "tube"), modes, strict=True)
    ]
    return dlb.Plan((dlb.Station(1, tuple(tasks)),))


@pytest.fixture
def line():
    quick = {"destructive_time": 2, "destructive_cost": 5}
    tasks = [
        {"id": "cover", "time": 6, "cost": 1, **quick},
        {"id": "tube", "time": 7, "cost": 2, "after": ["cover"], "hazardous": True, **quick},
    ]
    document = {"line": {"cycle_time": 10}, "products": [{"name": "tv", "tasks": tasks}]}
    return dlb.build_problem(dlb.Instance.from_dict(document), "u-destructive")


def test_a_destroyed_part_has_its_own_time_and_cost(line):
    scored = line.score(plan("destructive", "normal"))
    assert scored.objectives == {"stations": 1, "balance": 1, "cost": 7}


def test_a_hazardous_part_is_not_destroyed(line):
    assert "tv:tube" in line.violations(plan("normal", "destructive"))[0].message


def test_exact_proves_the_front(line):
    result = dlb.solve(line, algorithm="exact")
    assert result.status == "optimal"
    assert [each.objectives for each in result.plans] == [
        {"stations": 1, "balance": 1, "cost": 7},
        {"stations": 2, "balance": 25, "cost": 3},
    ]
