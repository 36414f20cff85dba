"""Small problems of every installed model, on which plugins are tried."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins.errors import without_notices
from dlb_plugins.instance.instance import Instance
from dlb_plugins.model.line.feature import Feature
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.objectives import Constraint, Objective
from dlb_plugins.plan import Plan
from dlb_plugins.registry.discovery import plugins
from dlb_plugins.search.solving import build_problem
from dlb_plugins.testing.field_values import with_field_values

ROOMY, TIGHT = 8, 2
"""Limits on stations: one that most plans meet, and one that many or all exceed."""
TINY_TASKS, MOST_ENUMERATED = 4, 10_000
"""The limits of brute force. Higher ones could find rarer faults, but take much longer."""


def sample_document(stations: int, is_tiny: bool = False) -> dict[str, Any]:
    """A synthetic instance with every kind of product structure, on which all built-in models run.

    A tiny one has so few tasks that all its plans can be enumerated.
    """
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
            task |= {"id": str(k), "time": 3 + 5 * k % 7, "sd": 0.5, "value": 3 * k}
            task |= {"cost_rate": 0.4 * k, "energy_rate": 1 + k % 3, "failure": 0.1}
            task["skill"] = ("pry", "cut")[k % 2]
    workers = [
        {"name": f"w{k}", "skills": ["pry", "cut"][k % 3 // 2 :], "cost": 2 + k} for k in range(4)
    ]
    products = [{"name": "torch", "tasks": torch}, {"name": "pump", "tasks": pump}]
    return {
        "name": "sample",
        "line": {"cycle_time": 14, "stations": stations, "station_cost": 1},
        "robots": ["arm", "gantry"],
        "workers": workers,
        "products": [{"name": "pump", "tasks": pump[:TINY_TASKS]}] if is_tiny else products,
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
    features: Sequence[Feature] = (),
    is_tiny: bool = False,
) -> LineProblem:
    """A problem on the `example` of a feature or of the model, or else on the sample instance.

    Declared fields get synthetic values. A field without a kind gets values of the kind `guess`, or
    stays empty if that is `None`.
    """
    examples = (getattr(each, "example", None) for each in (*features, model))
    example = next(filter(None, examples), None)
    parts = declaring_parts(model, [*(objectives or ()), *constraints, *features])
    document = with_field_values(example or sample_document(stations, is_tiny), parts, guess)
    if not example and any(type(each).lanes is not Feature.lanes for each in features):
        del document["setups"]  # a line with lanes refuses them
    instance = Instance.from_dict(document, "the example" if example else "the sample")
    if example and stations == TIGHT and not instance.line.stations:
        instance = instance.with_line(stations=TIGHT)
    asked: dict[str, Any] = {"constraints": constraints, "start": start}
    with without_notices():
        return build_problem(instance, model, objectives, features=features or None, **asked)


def sample_for(
    measure: Objective | Constraint, model: Any, guess: str | None = None, is_tiny: bool = False
) -> LineProblem:
    """A sample problem with this objective or constraint, and with a start line."""
    asked: dict[str, Any] = {
        "objectives" if isinstance(measure, Objective) else "constraints": [measure]
    }
    plain = sample_problem(model, is_tiny=is_tiny)
    start = plain.decode(some_genomes(plain, 1, np.random.default_rng(0))[0])
    return sample_problem(model, **asked, start=start, guess=guess, is_tiny=is_tiny)


def declaring_parts(model: Any, others: Sequence[Any] = ()) -> list[Any]:
    """The parts that may declare fields: `others`, the model, and the model's own parts."""
    names = ("known_objectives", "own_constraints", "own_features")
    own = (getattr(model, name, ()) for name in names)
    parts = [model, *(part for each in own if isinstance(each, Sequence) for part in each)]
    return [each for each in (*others, *parts) if hasattr(each, "task_fields")]


def working_models() -> Iterator[tuple[str, Any]]:
    """The installed models that run on the sample. A broken model must not fail other plugins."""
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


def every_genome(problem: LineProblem) -> Ints:
    """All genomes, repaired. If there are too many, `MOST_ENUMERATED` random ones."""
    n_tasks = problem.layout.n_tasks
    sizes = problem.layout.sizes[n_tasks:].tolist()
    if math.factorial(n_tasks) * math.prod(sizes) > MOST_ENUMERATED:
        return some_genomes(problem, MOST_ENUMERATED, np.random.default_rng(0))
    orders, others = itertools.permutations(range(n_tasks)), itertools.product(*map(range, sizes))
    return problem.repair([order + genes for order, genes in itertools.product(orders, others)])
