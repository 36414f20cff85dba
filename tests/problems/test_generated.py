import hashlib
import json

import pytest
from support import MODELS, ROOT, names

import dlb_plugins as dlb
from dlb_problems import generate


@pytest.mark.parametrize("model", dict.fromkeys([*MODELS, "two-sided"]))
@pytest.mark.parametrize("structure", ["precedence", "interference", "and-or"])
@pytest.mark.parametrize(("tasks", "products"), [(1, 1), (2, 2), (7, 3), (41, 2)])
def test_a_generated_instance_has_its_size_and_is_solvable(model, structure, tasks, products):
    for seed in range(2):
        instance = generate(model, tasks, products=products, structure=structure, seed=seed)
        assert (sum(len(p.tasks) for p in instance.products), len(instance.products)) == (
            tasks,
            products,
        )
    assert dlb.solve(instance, evaluations=100 * tasks, archive_size=5).plans


RULES = "at_stations,together_with,apart_from"


@pytest.mark.parametrize(
    ("model", "fields"),
    [
        ("straight", "carbon_saved,carbon_emitted,station_cost_rate"),
        ("straight", f"hindered_by,{RULES}"),
        ("u-shaped", "hindered_by,stations"),
        ("two-sided", RULES),
    ],
)
def test_further_fields_are_filled_and_leave_a_plan(model, fields):
    instance = generate(model, 30, products=2, fields=fields)
    stated = {field for p in instance.products for task in p.tasks for field in task.extra}
    assert set(fields.split(",")) <= stated | instance.line.to_dict().keys()
    assert dlb.solve(instance, evaluations=5000, archive_size=5).plans


def test_a_field_that_a_model_lacks_is_refused():
    with pytest.raises(dlb.InputError, match="hindered_by is generated only for straight, u-sh"):
        generate("robotic", fields=["hindered_by"])


@pytest.mark.parametrize(
    ("model", "features", "fields", "filled"),
    [
        ("straight", ["workers"], "stations", '"worker 2": '),
        ("two-sided", ["workers"], "", '"worker 2": '),
        ("u-shaped", ["station-robots:reuse=true", "partial"], "", '"robot 3": '),
        ("straight", ["task-robots"], RULES, '"robot 3": '),
        ("straight", ["station-times"], "", '"time": ['),
        ("straight", ["backward-setups"], "stations", '"backward_time"'),
        ("u-shaped", ["cobots:count=2", "workers"], "", '"together_time"'),
        ("u-stability", ["two-sided"], "", '"flank"'),
        ("straight", ["mixed-model", "workers"], "", '"C": '),
    ],
)
def test_a_features_fields_are_filled_and_leave_a_plan(model, features, fields, filled):
    instance = generate(model, 24, products=2, features=features, fields=fields)
    assert filled in json.dumps(
        instance.to_dict()["products"] + instance.to_dict().get("setups", [])
    )
    result = dlb.solve(instance, algorithm="nsga2", evaluations=3000, archive_size=5)
    assert result.plans
    assert result.features == tuple(features)


def test_duplicate_stations_get_a_task_that_needs_one(dlb_command, tmp_path):
    path = tmp_path / "long.xlsx"
    dlb_command("generate", "--tasks", 12, "--feature", "duplicate-stations", "--out", path)
    plan = dlb.solve(path, algorithm="nsga2", evaluations=500).plans[0]
    assert max(task.time for task in dlb.read(path).products[0].tasks) > 50
    assert "2" in [station.choices.get("copies") for station in plan.stations]


@pytest.mark.parametrize(
    ("model", "features", "reason"),
    [
        ("robotic", ["workers"], "generated only for straight"),
        ("two-sided", ["cobots"], "cannot be combined"),
        ("straight", ["cobot"], "cobots"),
    ],
)
def test_features_that_cannot_be_generated_are_refused(model, features, reason):
    with pytest.raises(dlb.InputError, match=reason):
        generate(model, features=features)


def test_a_seed_repeats_an_instance(dlb_command):
    printed = dlb_command("generate", "--problem", "robotic", "--tasks", 30, "--seed", 4).out
    assert (
        dlb.Instance.from_dict(json.loads(printed))
        == generate("robotic", 30, seed=4)
        != generate("robotic", 30, seed=5)
    )


@pytest.mark.parametrize("model", [each for each in MODELS if each != "hazard-profit"])
def test_objectives_conflict(model, recwarn):
    assert len(dlb.solve(generate(model, 40), evaluations=10_000).plans) >= 5
    assert all("--confidence" in str(each.message) for each in recwarn)


@pytest.mark.parametrize(
    ("instance", "loosened"),
    [
        (generate("robotic", 40), {"max_failure_cost": 1e6}),
        (generate("hazard-profit", 40), {"cycle_time": 1e6}),
        (dlb.read("robotic-1"), {"max_failure_cost": 1e6}),
        (dlb.read("hazard-4"), {"cycle_time": 1e6}),
    ],
)
def test_constraints_bind(instance, loosened):
    bound, free = (
        dlb.solve(each, objectives="profit", evaluations=30_000).plans[0]
        for each in (instance, instance.with_line(**loosened))
    )
    assert bound.objectives["profit"] < free.objectives["profit"]


def test_built_in_instances_have_the_papers_sizes():
    def sizes(name):
        return [(len(product.tasks), len(product.parts)) for product in dlb.read(name).products]

    assert [sizes(f"hazard-{k}")[0] for k in range(1, 6)] == [
        (6, 7),
        (13, 15),
        (20, 24),
        (30, 29),
        (46, 62),
    ]
    assert sizes("robotic-10") == [(13, 15), (46, 62), (13, 15), (30, 29)]
    assert sizes("parallel-fr") == [(10, 15), (30, 29)]
    assert sum(n for n, _ in sizes("u-appliances")) == 107


@pytest.mark.parametrize("name", names("instances"))
def test_a_built_in_instance_is_labelled_synthetic_and_never_changes(name):
    released = json.loads((ROOT / "tests/released/instances.json").read_text())
    document = dlb.read(name).to_dict()
    assert document.pop("source").startswith("Synthetic")
    assert (
        hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest() == released[name]
    )
