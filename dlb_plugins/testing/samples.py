"""Small problems of every installed model, on which plugins are tried."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins.errors import Notice
from dlb_plugins.instance.instance import Instance
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.objectives import Constraint, Objective
from dlb_plugins.plan import Plan
from dlb_plugins.registry.discovery import plugins
from dlb_plugins.search.solving import build_problem
from dlb_plugins.testing.field_values import with_field_values

ROOMY, TIGHT = 8, 2
"""Limits on stations: one that most plans keep, and one that many or all break."""


def sample_document(stations: int) -> dict[str, Any]:
    """Synthetic, with every kind of product structure, and what any built-in model needs."""
    splits = [("abc", "a", "bc"), ("abc", "ab", "c"), ("ab", "a", "b"), ("bc", "b", "c")]
    torch: list[dict[str, Any]] = [{"splits": whole, "into": into} for whole, *into in splits]
    pump: list[dict[str, Any]] = [
        {},
        {"held_by": {"1": 2}},
        {"after": ["1"], "hazardous": True},
        {"after_any": ["1", "2"], "held_by": {"3": 1}},
        {"blocked_by": {"+x": ["2"], "-z": ["3"]}, "demand": 4},
        {"blocked_by": {"+x": []}, "held_by": {"5": 2}},
    ]
    for tasks in (torch, pump):
        for k, task in enumerate(tasks, start=1):
            task |= {
                "id": str(k),
                "time": 3 + 5 * k % 7,
                "sd": 0.5,
                "value": 3 * k,
                "cost_rate": 0.4 * k,
            }
            task |= {"energy_rate": 1 + k % 3, "failure": 0.1, "skill": ("pry", "cut")[k % 2]}
    workers = [
        {"name": f"w{k}", "skills": ["pry", "cut"][k % 3 // 2 :], "cost": 2 + k} for k in range(4)
    ]
    return {
        "name": "sample",
        "line": {"cycle_time": 14, "stations": stations, "station_cost": 1},
        "robots": ["arm", "gantry"],
        "workers": workers,
        "products": [{"name": "torch", "tasks": torch}, {"name": "pump", "tasks": pump}],
        "setups": [{"from": "pump:1", "to": "pump:3", "time": 2}],
    }


def sample_problem(
    model: Any,
    stations: int = ROOMY,
    objectives: Sequence[Any] | None = None,
    *,
    constraints: Sequence[Constraint] = (),
    start: Plan | None = None,
    guess: str | None = None,
) -> LineProblem:
    """On the model's own `example`, if it has one, with values for the fields that are declared.

    `guess` is the kind of value for a field that does not state its own. With none, it gets none.
    """
    example = getattr(model, "example", None)
    parts = declaring_parts(model, [*(objectives or ()), *constraints])
    document = with_field_values(example or sample_document(stations), parts, guess)
    instance = Instance.from_dict(document, "the model's example" if example else "the sample")
    if example and stations == TIGHT and not instance.line.stations:
        instance = instance.with_line(stations=TIGHT)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)
        return build_problem(instance, model, objectives, constraints=constraints, start=start)


def sample_for(
    measure: Objective | Constraint, model: Any, guess: str | None = None
) -> LineProblem:
    """With an objective or a constraint in force, and a line to start from, which it may read."""
    asked: dict[str, Any] = {
        "objectives" if isinstance(measure, Objective) else "constraints": [measure]
    }
    plain = sample_problem(model)
    start = plain.decode(some_genomes(plain, 1, np.random.default_rng(0))[0])
    return sample_problem(model, **asked, start=start, guess=guess)


def declaring_parts(model: Any, measures: Sequence[Any] = ()) -> list[Any]:
    """Those that may declare fields, of a model, its objectives and rules, and other measures."""
    own = (getattr(model, name, ()) for name in ("known_objectives", "own_constraints"))
    parts = [model, *(part for each in own if isinstance(each, Sequence) for part in each)]
    return [each for each in (*measures, *parts) if hasattr(each, "task_fields")]


def working_models() -> Iterator[tuple[str, Any]]:
    """A model that fails here is its own author's concern, and not an operator's."""
    for plugin in plugins("problems"):
        try:
            problem = sample_problem(plugin.load())
            problem.score_genomes(some_genomes(problem, 8, np.random.default_rng(0)))
        except Exception:
            continue
        yield plugin.name, plugin.load()


def some_genomes(problem: LineProblem, count: int, rng: np.random.Generator) -> Ints:
    layout = problem.layout
    genomes = rng.integers(layout.sizes, size=(count, layout.n_genes))
    genomes[:, layout.genes.sparse] *= rng.random((count, 1)) < 0.3
    genomes[:, : layout.n_tasks] = rng.random((count, layout.n_tasks)).argsort(axis=1)
    return problem.repair(genomes)
