"""Synthetic values for the fields that a model has only on request."""

from collections.abc import Collection

import numpy as np

from dlb_plugins import InputError
from dlb_plugins.toolkit import check_choice
from dlb_problems.generator import values
from dlb_problems.generator.structures import FASTENERS, Document

_PLAIN_LINES = ("straight", "u-shaped")
_RULES = ("at_stations", "together_with", "apart_from")
_OF_PROFIT = ("carbon_saved", "carbon_emitted", "station_cost_rate")
MODELS_BY_FIELD = {
    "hindered_by": _PLAIN_LINES,
    "stations": _PLAIN_LINES,
    **dict.fromkeys(_OF_PROFIT, ("straight",)),
    **dict.fromkeys(_RULES, (*_PLAIN_LINES, "two-sided")),
}
SHARE_HINDERED = 0.25
SHARE_WITH_A_RULE = 0.07  # for each kind; more leave little to optimise
SAFETY_FACTOR = 1.3  # deviations added to a time: more than a confidence of 0.9 needs (1.28)

Placed = tuple[Document, Document, int]
"""A product, one of its tasks, and that task's station."""


def check_fields(problem: str, fields: Collection[str]) -> None:
    for field in fields:
        if problem not in MODELS_BY_FIELD[check_choice("a field", field, MODELS_BY_FIELD)]:
            raise InputError(f"{field} is generated only for {', '.join(MODELS_BY_FIELD[field])}")
    if "stations" in fields and not set(fields).isdisjoint(_OF_PROFIT):
        raise InputError("stations leaves the cycle time open, and a line for profit needs one")


def add_fields(
    document: Document, fields: Collection[str], rng: np.random.Generator
) -> list[Placed]:
    """Fill the fields so that one random plan stays valid, and return that plan."""
    products = document["products"]
    for product in products if "hindered_by" in fields else ():
        _add_hindrances(product["tasks"], rng)
    if not set(fields).isdisjoint(_OF_PROFIT):
        _add_profit(document, fields, rng)
    setup = values.LONGEST_SETUP if "setups" in document else 0
    line = _one_valid_line(products, document["line"]["cycle_time"], setup, rng)
    for rule in filter(fields.__contains__, _RULES):
        for k in rng.permutation(len(line))[: max(round(SHARE_WITH_A_RULE * len(line)), 1)]:
            _add_rule(rule, line, int(k), rng)
    if "stations" in fields:
        del document["line"]["cycle_time"]
        document["line"]["stations"] = line[-1][2]
    return line


def _add_hindrances(tasks: list[Document], rng: np.random.Generator) -> None:
    """Neighbours hinder each other, and not equally, so that their order matters."""
    starts = rng.permutation(len(tasks) - 1)[: max(round(SHARE_HINDERED * len(tasks) / 2), 1)]
    for k in sorted(starts):
        for task, other in ((tasks[k], tasks[k + 1]), (tasks[k + 1], tasks[k])):
            task.setdefault("hindered_by", {})[other["id"]] = int(rng.integers(1, 5))


def _add_profit(document: Document, fields: Collection[str], rng: np.random.Generator) -> None:
    has_carbon = "carbon_saved" in fields or "carbon_emitted" in fields
    document["problem"] = "straight:partial=true"
    document["objectives"] = ["profit", "carbon", "balance"] if has_carbon else ["profit"]
    document["line"]["station_cost"] = 20
    if "station_cost_rate" in fields:
        document["line"]["station_cost_rate"] = 0.5
    for product in document["products"]:
        values.add_values(product, rng)
        for task in product["tasks"]:
            task["cost"] = values.draw(rng, 5, 35)
            if "carbon_saved" in fields and not task.get("name", "").startswith(FASTENERS):
                task["carbon_saved"] = values.draw(rng, 0, 30)
            if "carbon_emitted" in fields:
                task["carbon_emitted"] = values.draw(rng, 0.5, 8)


def _one_valid_line(
    products: list[Document], cycle_time: float, setup: float, rng: np.random.Generator
) -> list[Placed]:
    line, station, load = [], 1, 0.0
    for product in products:
        for task in values.one_full_plan(product, rng):
            longest = task["time"] + setup + SAFETY_FACTOR * task["sd"]
            longest += sum(task.get("hindered_by", {}).values())
            if load and load + longest > cycle_time:
                station, load = station + 1, 0.0
            load += longest
            line.append((product, task, station))
    return line


def _add_rule(rule: str, line: list[Placed], k: int, rng: np.random.Generator) -> None:
    product, task, station = line[k]
    if rule == "at_stations":
        task[rule] = list(range(max(station - int(rng.integers(3)), 1), station + 1))
        return
    others = [
        other["id"] if owner is product else f"{owner['name']}:{other['id']}"
        for owner, other, where in line[max(k - 6, 0) : k + 7]
        if other is not task and (where == station) == (rule == "together_with")
    ]
    if others:
        task[rule] = [others[rng.integers(len(others))]]
