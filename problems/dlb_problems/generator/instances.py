"""Whole synthetic instances."""

import math
from collections.abc import Sequence

import numpy as np

from dlb_plugins import InputError, Instance, build_problem
from dlb_plugins.toolkit import check_choice, check_count
from dlb_problems.generator import extras, structures, values
from dlb_problems.generator.features import add_features, made_features
from dlb_problems.generator.structures import Document

STRUCTURES = {
    "precedence": structures.precedence_diagram,
    "interference": structures.interference,
    "and-or": structures.and_or_graph,
}
USUAL_STRUCTURE = {
    "straight": "precedence",
    "u-shaped": "precedence",
    "u-stability": "interference",
    "robotic": "and-or",
    "hazard-profit": "and-or",
    "parallel": "and-or",
    "two-sided": "precedence",
}
CYCLE_TIME = 50
MOST_TASKS = 100_000
MOST_DISTINCT_STATIONS = 30


def generate(
    problem: str = "straight",
    tasks: int = 50,
    *,
    products: int = 1,
    structure: str | None = None,
    seed: int = 1,
    fields: Sequence[str] | str = (),
    features: Sequence[str] | str = (),
) -> Instance:
    """A synthetic, solvable instance of a built-in model.

    Parameters
    ----------
    problem
        The model's name.
    tasks
        How many tasks all products have together.
    products
        How many products share the line.
    structure
        `precedence`, `interference` or `and-or`. By default, what is usual for the model.
    seed
        The same seed and arguments give the same instance.
    fields
        Further fields to fill: `hindered_by`; `at_stations`, `together_with` and `apart_from`;
        `stations`, in place of a cycle time; and `carbon_saved`, `carbon_emitted` and
        `station_cost_rate`, which make it partial disassembly for profit.
    features
        Specs of built-in features. Their fields are filled, and they become the instance's own.

    Returns
    -------
    Instance
        Its `source` says that it is synthetic.
    """
    check_choice("problem", problem, USUAL_STRUCTURE)
    fields = fields.replace(",", " ").split() if isinstance(fields, str) else fields
    extras.check_fields(problem, fields)
    specs = [features] if isinstance(features, str) else list(features)
    made = made_features(problem, specs)
    structure = check_choice("structure", structure or USUAL_STRUCTURE[problem], STRUCTURES)
    check_count("tasks", tasks, most=MOST_TASKS)
    if check_count("products", products, most=MOST_DISTINCT_STATIONS) > tasks:
        raise InputError(f"{products} products need at least {products} tasks")
    rng = np.random.default_rng(check_count("seed", seed, least=0))
    draw = STRUCTURES[structure]
    drawn = [
        {"name": f"product {k + 1}", **draw(tasks // products + (k < tasks % products), rng)}
        for k in range(products)
    ]
    for product in drawn:
        values.add_times(product, rng)
    name = f"{problem}-{tasks}-seed-{seed}"
    source = f"Synthetic: generated with {structure} structure and seed {seed}."
    document = {"name": name, "source": source, **_for_model(problem, drawn, rng)}
    if fields or made:
        add_features(document, made, fields, rng)
    instance = Instance.from_dict(document | ({"features": specs} if specs else {}), name)
    if specs:
        build_problem(instance)  # refuses features that cannot be combined, with the reason
    return instance


def _for_model(problem: str, products: list[Document], rng: np.random.Generator) -> Document:
    """Add the fields that the model needs, and a line whose limits restrict the plans."""
    full_plans = [values.one_full_plan(product, rng) for product in products]
    work = sum(task["time"] for plan in full_plans for task in plan)
    document: Document = {"problem": problem, "products": products}
    line = document["line"] = {"cycle_time": CYCLE_TIME}
    for product in products:
        if problem in ("straight", "u-shaped"):
            values.add_requirements(product, rng)
        elif problem == "two-sided":
            values.add_flanks(product, rng)
        elif problem != "u-stability":
            values.add_values(product, rng)

    if problem.startswith("u-"):
        line["confidence"] = 0.9
    elif problem == "robotic":
        for product in products:
            values.add_robots(product, rng)
        line |= {"station_cost": 1.5, "station_energy": 2.5}
        line["max_failure_cost"] = _binding_failure_cost(full_plans)
        document["robots"] = list(values.ROBOTS)
        document["setups"] = values.draw_setups(products, rng, robotic=True)
    elif problem == "hazard-profit":
        n_stations = min(
            max(math.ceil(work / CYCLE_TIME), len(products), 2), MOST_DISTINCT_STATIONS
        )
        for product in products:
            values.add_stations(product, rng, n_stations)
        line["stations"] = n_stations
        line["cycle_time"] = max(math.ceil(0.8 * work / n_stations), 25)
        line["station_cost"] = [values.draw(rng, 10, 30, 0) for _ in range(n_stations)]
        document["setups"] = values.draw_setups(products, rng, robotic=False)
    elif problem == "parallel":
        n_stations = min(max(round(work / 100), 3), MOST_DISTINCT_STATIONS)
        for product in products:
            values.add_skills(product, rng)
        document["line"] = {"stations": n_stations}
        document["workers"] = values.draw_workers(rng, n_stations)
    return document


def _binding_failure_cost(full_plans: Sequence[list[Document]]) -> int:
    """A limit that forbids a full disassembly, but allows the first task of each product."""

    def risk(task: Document) -> float:
        return float(task["failure"]["arm"] * task["cost_rate"]["arm"] * task["time"]["arm"])

    typical = sum(risk(task) for plan in full_plans for task in plan)
    start = sum(2 * risk(plan[0]) + 2 for plan in full_plans)
    return math.ceil(max(0.7 * typical, start))
