"""Small random problems with awkward numbers and every rule, and their fronts by brute force."""

import contextlib
import itertools
import random
from typing import NamedTuple

import numpy as np
from definitions import defined
from oracle import orders, random_problem

import dlb_plugins as dlb

SUMS = ["stations", "cost", "profit", "carbon", "removed", "energy"]
ALONG_THE_ORDER = ["hazard", "demand", "stability"]
OF_LOADS = ["balance", "utilisation"]


class Case(NamedTuple):
    """`values` has the minimised `objectives` of each valid plan."""

    instance: dlb.Instance
    model: str
    start: dlb.Plan | None
    objectives: list[str]
    values: np.ndarray

    def problem(self, objectives, lexicographic=False):
        return dlb.build_problem(
            self.instance, self.model, objectives, lexicographic=lexicographic, start=self.start
        )

    def best(self, objectives, lexicographic=False):
        """The true front, or the one best row by priority, in rising order."""
        rows = self.values[:, [self.objectives.index(name) for name in objectives]]
        if lexicographic:
            for k in range(len(objectives) if len(rows) else 0):
                rows = rows[rows[:, k] <= rows[:, k].min() + _slack(rows[:, k].min())]
        front = []
        for row in np.unique(rows, axis=0):
            if not any(_covers(kept, row) for kept in front):
                front = [kept for kept in front if not _covers(row, kept)] + [row]
        return np.array(front).reshape(-1, len(objectives))


def same_front(found, true):
    """Whether each has a row as good as every row of the other."""
    return all(
        any(_covers(mine, theirs) for mine in first)
        for first, second in ((found, true), (true, found))
        for theirs in second
    )


def _slack(values):
    return 2e-9 * np.abs(values) + 1e-11


def _covers(first, second):
    return bool((first <= second + _slack(second)).all())


def minimised(plans, problem):
    rows = [list(problem.score(plan).objectives.values()) for plan in plans]
    return np.array(rows, dtype=float).reshape(-1, problem.n_obj) * problem.signs


def random_case(model, seed, most_tasks, type_2=False):
    rng = random.Random(f"{model} {seed}")
    while True:
        base = random_problem(model.replace("two-sided", "u-stability"), rng.random(), most_tasks)
        document = _embellished(base.instance.to_dict(), model, rng, type_2)
        names = [*SUMS, *ALONG_THE_ORDER, "mated_stations", "cycle_time"]
        names += OF_LOADS * ("cycle_time" in document["line"])
        start = _some_line(document, rng) if rng.random() < 0.2 else None
        with contextlib.suppress(dlb.InputError):
            instance = dlb.Instance.from_dict(document)
            names += ["moved"] * (start is not None)
            problem = dlb.build_problem(instance, model, names, start=start)
            return Case(instance, model, start, names, _all_values(problem))


def _embellished(document, model, rng, type_2):
    line, products = document["line"], document["products"]
    awkward = rng.choice([_whole, _whole, _thirds, _long_decimal, _mixed_magnitudes])
    for task in (task for product in products for task in product["tasks"]):
        for field in ("value", "penalty", "carbon_saved", "carbon_emitted"):
            task[field] = awkward(rng)
        task["demand"] = rng.choice([0, 0, 3, awkward(rng)])
        if awkward is _thirds and not isinstance(task["time"], list | dict):
            task["time"] = rng.randint(0, 24) / 3
    for product in products:
        ids = [task["id"] for task in product["tasks"]]
        rules = [each for each in _RULES if rng.random() < 0.22]
        for task, rule in itertools.product(product["tasks"], rules):
            others = [each for each in ids if each != task["id"]]
            if others and rng.random() < 0.4:
                task[rule] = _RULES[rule](rng, others)
        for task in product["tasks"] if model == "two-sided" else ():
            task["flank"] = rng.choice(["left", "right", "either"])
    if model == "two-sided" or rng.random() < 0.5:
        line.pop("confidence", None)
    if model.startswith(("u-", "two", "parallel")) or rng.random() < 0.4:
        document.pop("setups", None)
    if type_2:
        line.pop("cycle_time", None)
        line["stations"] = rng.randint(1, 3)
    elif "cycle_time" in line:
        line["station_cost_rate"] = rng.choice([0, 0.05, 1 / 3])
    return document


_RULES = {
    "hindered_by": lambda rng, others: {rng.choice(others): rng.choice([1, 2, 0.7])},
    "at_stations": lambda rng, others: rng.sample([1, 2, 3], rng.randint(1, 2)),
    "together_with": lambda rng, others: [rng.choice(others)],
    "apart_from": lambda rng, others: [rng.choice(others)],
}


def _whole(rng):
    return rng.randint(0, 12)


def _thirds(rng):
    return rng.randint(0, 40) / 3


def _long_decimal(rng):
    return rng.choice([round(rng.uniform(0, 900), 9), rng.randint(0, 900), 0.1 * rng.randint(0, 9)])


def _mixed_magnitudes(rng):
    return round(rng.uniform(0, 12), 2) * rng.choice([1, 1, 1, 1, 1e-4, 1e6, 1e14])


def _some_line(document, rng):
    tasks = [
        (product["name"], task["id"])
        for product in document["products"]
        for task in product["tasks"]
    ]
    at = {task: rng.randint(1, 3) for task in tasks}
    return dlb.Plan(
        tuple(
            dlb.Station(index, tuple(dlb.Assignment(*task) for task in tasks if at[task] == index))
            for index in sorted(set(at.values()))
        )
    )


def _all_values(problem):
    rows = []
    for order in orders(problem):
        for slots in _slots(problem, len(order)):
            valid = False
            for plan in _plans(problem, order, slots):
                if not problem.violations(plan):
                    values = defined(problem, plan) | {"moved": _moved(problem, plan)}
                    rows.append([values[each.name] for each in problem.objectives])
                    valid = True
            if not valid and _breaks_the_scope(problem, plan):
                break
    return np.array(rows, dtype=float).reshape(-1, problem.n_obj) * problem.signs


def _moved(problem, plan):
    now = {(problem.numbers[t.product, t.task], s.index) for s in plan.stations for t in s.tasks}
    return len(problem.start_stations.items() - now)


def _breaks_the_scope(problem, plan):
    return plan and any(each.message.endswith(" done") for each in problem.violations(plan))


def _slots(problem, n_tasks):
    """For each position, its station and side. A station is left closed wherever that may pay."""
    named = [problem.distinct_stations, problem.placement_rules.highest_station]
    named = max(*named, *problem.start_stations.values(), 0)
    for last in range(1, min(named + n_tasks, problem.station_limit or 99) + 1):
        slots = [(k, "entry") for k in range(1, last + 1)]
        slots += [(k, "exit") for k in range(last, 0, -1)] * problem.u_shaped
        needed = {last, *range(named + 1, last)}
        for chosen in itertools.combinations_with_replacement(slots, n_tasks):
            if needed <= {station for station, _ in chosen}:
                yield chosen


def _plans(problem, order, slots):
    indices = sorted({station for station, _ in slots})
    workers = [{"worker": each.name} for each in problem.instance.workers]
    is_staffed = type(problem).__name__ == "ParallelLine"
    crews = list(itertools.permutations(workers, len(indices))) if is_staffed else []
    ways = [
        [
            {o.name: v}
            for o in problem.task_options
            for v in problem.values_for(problem.tasks[k][1], o)
        ]
        or [{}]
        for k in order
    ]
    for crew, chosen in itertools.product(crews or [[{}] * len(indices)], itertools.product(*ways)):
        members = {index: [] for index in indices}
        for number, (index, side), choices in zip(order, slots, chosen, strict=True):
            product, task = problem.tasks[number]
            sides = {"side": side} if problem.u_shaped else {}
            members[index].append(dlb.Assignment(product.name, task.id, choices | sides))
        stations = zip(members.items(), crew, strict=True)
        yield dlb.Plan(tuple(dlb.Station(k, tuple(tasks), staff) for (k, tasks), staff in stations))
