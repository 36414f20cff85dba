"""Synthetic times, values and costs, drawn so that each model's objectives conflict."""

import numpy as np

from dlb_problems.generator.structures import FASTENERS, Document

# Factors, relative to the first robot, for time, cost rate, energy rate and risk of failure.
ROBOTS = {
    "arm": (1.0, 1.0, 1.0, 1.0),
    "gantry": (0.7, 1.15, 2.0, 1.5),
    "cobot": (1.4, 0.95, 0.5, 0.5),
}
LONGEST_SETUP = 4
SKILLS = (
    "unscrew",
    "pry",
    "cut",
    "unplug",
    "desolder",
    "drain",
    "press",
    "lift",
    "sort",
    "inspect",
)


def draw(rng: np.random.Generator, low: float, high: float, digits: int = 1) -> float:
    return round(float(rng.uniform(low, high)), digits)


def add_times(product: Document, rng: np.random.Generator) -> None:
    for task in product["tasks"]:
        quick = task.get("name", "").startswith(FASTENERS)
        task["time"] = round(rng.uniform(3, 8) if quick else rng.uniform(5, 18))
        task["sd"] = round(task["time"] * rng.uniform(0.05, 0.2), 1)


def add_values(product: Document, rng: np.random.Generator) -> None:
    """Most splits earn more than they cost, and some destroy a module that is worth more whole."""
    tasks = product["tasks"]
    if "splits" not in tasks[0]:
        for task in tasks:
            task["value"] = 0 if task["name"].startswith(FASTENERS) else draw(rng, 10, 90, 0)
        return
    pieces = {task["splits"]: task["into"] for task in tasks}
    worth: dict[str, float] = {}
    stack = [part for task in tasks for part in (task["splits"], *task["into"])]
    while stack:
        part = stack[-1]
        if unknown := [piece for piece in pieces.get(part, ()) if piece not in worth]:
            stack += unknown
            continue
        stack.pop()
        if part not in pieces:
            worth.setdefault(part, draw(rng, 40, 110, 0))
        elif part not in worth:
            gain = draw(rng, -10, 10, 0) if rng.random() < 0.15 else draw(rng, 25, 75, 0)
            worth[part] = sum(worth[piece] for piece in pieces[part]) - gain
    whole = worth[tasks[0]["splits"]]
    # Each split keeps its gain if the values shift by a sum over components: the root's becomes 0.
    size = _component_counts(pieces, list(worth))
    shift = whole / size[tasks[0]["splits"]]
    product["parts"] = {
        p: round(worth[p] - shift * size[p]) + 0 for p in sorted(worth, key=_natural)
    }


def _component_counts(pieces: dict[str, list[str]], smallest_first: list[str]) -> dict[str, int]:
    size: dict[str, int] = {}
    for part in smallest_first:
        size[part] = sum(size[piece] for piece in pieces.get(part, ())) or 1
    return size


def _natural(name: str) -> tuple[int, str]:
    return len(name), name


def add_requirements(product: Document, rng: np.random.Generator) -> None:
    """Hazards and demand, on tasks that one plan can perform together."""
    candidates = [
        t for t in one_full_plan(product, rng) if not t.get("name", "").startswith(FASTENERS)
    ]
    picked = rng.permutation(len(candidates))[: max(2, round(0.3 * len(candidates)))]
    for k, place in enumerate(picked):
        if k % 2:
            candidates[place]["demand"] = int(rng.integers(1, 10))
        else:
            candidates[place]["hazardous"] = True
    for task in product["tasks"]:
        task["cost_rate"] = draw(rng, 0.1, 0.6, 2)


def one_full_plan(product: Document, rng: np.random.Generator) -> list[Document]:
    """The tasks of one complete disassembly."""
    tasks: list[Document] = product["tasks"]
    if "splits" not in tasks[0]:
        return tasks
    ways: dict[str, list[Document]] = {}
    for task in tasks:
        ways.setdefault(task["splits"], []).append(task)
    plan, loose = [], [tasks[0]["splits"]]
    for part in loose:
        if part in ways:
            plan.append(ways[part][rng.integers(len(ways[part]))])
            loose += plan[-1]["into"]
    return plan


def add_flanks(product: Document, rng: np.random.Generator) -> None:
    """Half of the tasks are tied to one flank."""
    for task in product["tasks"]:
        task["flank"] = str(rng.choice(["left", "right", "either", "either"]))


def add_robots(product: Document, rng: np.random.Generator) -> None:
    for task in product["tasks"]:
        base = (task["time"], rng.uniform(1.4, 2.6), rng.uniform(3, 7), rng.uniform(0.12, 0.28))
        for k, (name, digits) in enumerate(
            (("time", 1), ("cost_rate", 2), ("energy_rate", 2), ("failure", 3))
        ):
            task[name] = {
                robot: round(base[k] * factors[k] * rng.uniform(0.85, 1.15), digits)
                for robot, factors in ROBOTS.items()
            }
        task["sd"] = {robot: round(0.1 * time, 2) for robot, time in task["time"].items()}


def add_stations(product: Document, rng: np.random.Generator, n_stations: int) -> None:
    """Stations differ in speed and cost, and every third is equipped for hazardous parts."""
    for task in product["tasks"]:
        del task["sd"]
        task["time"] = [round(task["time"] * rng.uniform(0.75, 1.25)) for _ in range(n_stations)]
        task["cost"] = [draw(rng, 4, 18, 0) for _ in range(n_stations)]
        if rng.random() < 0.3:
            task["hazardous"] = True
            task["penalty"] = [
                draw(rng, 2, 8, 0) if k % 3 == 1 else draw(rng, 15, 40, 0)
                for k in range(n_stations)
            ]


def add_skills(product: Document, rng: np.random.Generator) -> None:
    for task in product["tasks"]:
        task["skill"] = str(rng.choice(SKILLS))
        task["cost_rate"] = draw(rng, 0.5, 1.5)


def draw_workers(rng: np.random.Generator, n_workers: int) -> list[Document]:
    """Between them they have every skill, and each lacks three."""
    workers = []
    for k in range(n_workers):
        spare = [skill for place, skill in enumerate(SKILLS) if place % n_workers != k]
        lacking = set(rng.permutation(spare)[:3])
        skills = [skill for skill in SKILLS if skill not in lacking]
        workers.append({"name": f"worker {k + 1}", "skills": skills, "cost": draw(rng, 10, 30, 0)})
    return workers


def draw_setups(
    products: list[Document], rng: np.random.Generator, robotic: bool
) -> list[Document]:
    """Setup times from a task to some of its direct successors, and to a few random tasks."""
    labels = [
        f"{product['name']}:{task['id']}" for product in products for task in product["tasks"]
    ]
    pairs: dict[tuple[str, str], None] = {}
    for product in products:
        makers: dict[str, list[str]] = {}
        for task in product["tasks"]:
            for part in task.get("into", ()):
                makers.setdefault(part, []).append(task["id"])
        for task in product["tasks"]:
            label = f"{product['name']}:{task['id']}"
            earlier = [*task.get("after", ()), *makers.get(task.get("splits"), ())]
            sources = [f"{product['name']}:{each}" for each in earlier if rng.random() < 0.6]
            sources += [labels[k] for k in rng.integers(len(labels), size=2)]
            pairs |= {(source, label): None for source in sources if source != label}
    setups = []
    for source, target in pairs:
        setup = {"from": source, "to": target, "time": int(rng.integers(1, LONGEST_SETUP + 1))}
        setup["cost_rate"] = 1
        if robotic:
            setup |= {"sd": 0.3, "energy_rate": 2, "failure": draw(rng, 0.05, 0.35, 2)}
        setups.append(setup)
    return setups
