"""Every plan of a tiny line with any features, by enumeration. It imports nothing of the product.

A `Line` is told in plain words, and `document` makes a synthetic instance that has what it reads.
"""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass, field, replace
from statistics import NormalDist

LANES = {
    "two-sided": ("flank", {"left": ["left"], "right": ["right"]}),
    "multi-manned": ("operator", {"1": ["1"], "2": ["2"]}),
    "cobots": ("mode", {"human": ["human"], "cobot": ["cobot"], "together": ["human", "cobot"]}),
}
ROBOTS, MODELS = ["r1", "r2"], {"A": 3, "B": 1}
WORKERS = [
    {"name": "ann", "skills": ["weld"], "cost": 3},
    {"name": "bo", "cost": 1},
    {"name": "cy", "skills": ["weld"], "cost": 2},
]


@dataclass(frozen=True)
class Line:
    u_shaped: bool = False
    scope: str = "complete"
    setups: str | None = None
    task_robots: bool = False
    staff: tuple = ()
    """Pairs of `worker` or `robot`, and whether each may be reused."""
    station_times: bool = False
    copies: bool = False
    mixed: str | None = None
    lanes: str | None = None
    load: object = None
    hoist: bool = False


MODELS_AS_LINES = {
    "straight": Line(setups="within"),
    "u-shaped": Line(u_shaped=True, scope="required if any"),
    "u-stability": Line(u_shaped=True),
    "robotic": Line(scope="selective", setups="always", task_robots=True),
    "hazard-profit": Line(scope="selective", setups="within", station_times=True),
    "parallel": Line(scope="selective", station_times=True, staff=(("worker", False),)),
    "two-sided": Line(lanes="two-sided"),
}


def tiring(tasks, times):
    strain = list(itertools.accumulate((task["strain"] for task in tasks), initial=0))
    return sum(time * (1 + 0.1 * before) for time, before in zip(times, strain, strict=False))


def with_feature(line, name):
    kind, _, setting = name.partition(":")
    if kind in ("workers", "station-robots"):
        key = "worker" if kind == "workers" else "robot"
        return replace(line, staff=tuple({**dict(line.staff), key: bool(setting)}.items()))
    changes = {
        **{scope: {"scope": scope} for scope in ("complete", "partial", "selective")},
        **{lanes: {"lanes": lanes} for lanes in LANES},
        "setups": {"setups": "cyclic" if line.setups == "cyclic" else "within"},
        "backward-setups": {"setups": "cyclic"},
        "task-robots": {"task_robots": True},
        "station-times": {"station_times": True},
        "duplicate-stations": {"copies": True},
        "mixed-model": {"mixed": "mean" if setting else "max"},
        "tiring": {"load": tiring},
        "hoist": {"hoist": True},
    }
    return replace(line, **changes[kind])


def document(line, seed, n=4, cycle_time=10, stations=3, uncertain=False, with_or=False):
    rng = random.Random(seed)
    staff = dict(line.staff)
    kinds = [ROBOTS] * (line.task_robots or "robot" in staff) + [list(MODELS)] * bool(line.mixed)
    kinds += [[each["name"] for each in WORKERS]] * ("worker" in staff)
    kinds += [None] * line.station_times
    tasks = []
    for k in range(n):
        task = {"id": f"t{k}", "time": rng.randint(1, 7), "strain": rng.randint(0, 3)}
        task |= {
            "weight": rng.randint(1, 2),
            "noise": rng.randint(-2, 4),
            "value": rng.randint(0, 9),
        }
        task |= {"hazardous": rng.random() < 0.4, "cost_rate": rng.randint(0, 1)}
        earlier = [f"t{j}" for j in range(k) if rng.random() < 0.45]
        task["after_any" if with_or and len(earlier) > 1 else "after"] = earlier
        if kinds and (names := kinds[k % len(kinds)]) is None:
            task["time"] = [rng.randint(1, 7) for _ in range(stations)]
        elif kinds:
            task["time"] = {name: rng.randint(1, 7) for name in names}
            if len(names) == len(WORKERS) and rng.random() < 0.3:
                del task["time"]["bo"]
        if "worker" in staff and rng.random() < 0.3:
            task["skill"] = "weld"
        if line.lanes == "two-sided":
            task["flank"] = rng.choice(["left", "right", "either", "either"])
        for key in ("cobot_time", "together_time") if line.lanes == "cobots" else ():
            if rng.random() < 0.6:
                task[key] = rng.randint(1, 8)
        if uncertain:
            task["sd"] = rng.choice([0, 0.5, 1])
        tasks.append(task)
    made = {"products": [{"name": "p", "tasks": tasks}], "name": "synthetic"}
    made["line"] = {"cycle_time": cycle_time, "stations": stations, "station_cost": 2}
    made["line"] |= {"confidence": 0.9} if uncertain else {}
    made["line"] |= {"models": MODELS} if line.mixed else {}
    made["line"] = {key: value for key, value in made["line"].items() if value is not None}
    made |= {"robots": ROBOTS} if ROBOTS in kinds else {}
    made |= {"workers": WORKERS} if "worker" in staff else {}
    if line.setups and not line.lanes:
        made["setups"] = [
            {
                "from": f"p:t{a}",
                "to": f"p:t{b}",
                "time": rng.randint(0, 3) * (a != b),
                "cost_rate": 1,
            }
            | ({"backward_time": rng.randint(0, 3)} if line.setups == "cyclic" else {})
            for a in range(n)
            for b in range(n)
            if rng.random() < 0.6 and (a != b or line.setups == "cyclic")
        ]
    return made


def plain_document(line, seed, **settings):
    """Without the fields that only the tests' own features and objectives declare."""
    made = document(line, seed, **settings)
    for task in made["products"][0]["tasks"]:
        del task["strain"], task["weight"], task["noise"]
    return made


@dataclass
class Done:
    """A performed task."""

    task: dict
    choices: dict
    station: int = 0
    position: int = 0
    time: float = 0.0
    setup_time: float = 0.0
    start: float = 0.0


@dataclass
class Open:
    """An open station. Its tasks are in listed order."""

    index: int
    tasks: list
    choices: dict = field(default_factory=dict)
    load: float = 0.0
    copies: int = 1
    people: int = 1
    counted: int = 1
    wages: float = 0.0


def plans(line, made):
    """Each valid plan, as its list of `Open` stations."""
    tasks, limit = made["products"][0]["tasks"], made["line"].get("stations")
    for order in _orders(line, tasks):
        for placed in _placings(line, order, limit or len(order), gaps=bool(limit)):
            yield from _with_choices(line, made, placed)


def _may_start(task, done):
    alternatives = task.get("after_any")
    return set(task.get("after", ())) <= done and (not alternatives or bool(done & {*alternatives}))


def _orders(line, tasks):
    required = {task["id"] for task in tasks if task["hazardous"]}
    is_complete = line.scope == "complete" or (line.scope == "required if any" and not required)
    for count in [len(tasks)] if is_complete else range(1, len(tasks) + 1):
        for order in itertools.permutations(tasks, count):
            ids = [task["id"] for task in order]
            is_enough = line.scope == "selective" or required <= {*ids}
            if is_enough and all(_may_start(task, {*ids[:k]}) for k, task in enumerate(order)):
                yield order


def _placings(line, order, most, gaps):
    """For each task in removal order: itself, its station and its side."""
    slots = [(k, "entry") for k in range(1, most + 1)]
    slots += [(k, "exit") for k in range(most, 0, -1)] * line.u_shaped
    for chosen in itertools.combinations_with_replacement(slots, len(order)):
        used = {index for index, _ in chosen}
        if gaps or max(used) == len(used):
            yield [(task, *slot) for task, slot in zip(order, chosen, strict=True)]


def _with_choices(line, made, placed):
    by_station, earlier = {}, {}
    for k, (task, index, side) in enumerate(placed):
        by_station.setdefault(index, []).append((k + 1, task, side))
        earlier[task["id"]] = {each["id"] for each, _, _ in placed[:k]}
    ways, last = [], None
    for index, own in sorted(by_station.items()):
        ways.append(list(_stations(line, made, index, own, last, earlier)))
        last = own[-1][1]
    for stations in itertools.product(*ways):
        used = Counter(
            (key.split()[0], value) for each in stations for key, value in each.choices.items()
        )
        is_once = all(n == 1 for (key, _), n in used.items() if dict(line.staff).get(key) is False)
        modes = [{done.choices.get("mode", "human") for done in each.tasks} for each in stations]
        is_few = sum(each != {"human"} for each in modes) <= 1 and used["lifting", "hoist"] <= 1
        if (
            is_once
            and is_few
            and sum(s.copies for s in stations) <= made["line"].get("stations", 99)
        ):
            yield stations


def _own_choices(line, task, side):
    options = {"robot": ROBOTS} if line.task_robots else {}
    options |= {"side": [side]} if line.u_shaped else {}
    if line.lanes:
        key, values = LANES[line.lanes]
        bound = [task["flank"]] if task.get("flank") in values else values
        options[key] = [v for v in bound if v not in ("cobot", "together") or f"{v}_time" in task]
    return [dict(zip(options, each, strict=True)) for each in itertools.product(*options.values())]


def _lanes(line, choices):
    return LANES[line.lanes][1][choices[LANES[line.lanes][0]]] if line.lanes else [""]


def _staff_key(line, key, choices):
    has_several = line.lanes in ("two-sided", "multi-manned")
    return f"{key} {_lanes(line, choices)[0]}" if has_several else key


def _stations(line, made, index, own, previous, earlier):
    for chosen in itertools.product(*(_own_choices(line, task, side) for _, task, side in own)):
        options = {
            _staff_key(line, key, each): ROBOTS if key == "robot" else [w["name"] for w in WORKERS]
            for key, _ in line.staff
            for each in chosen
        }
        options |= {"copies": ["1", "2"]} if line.copies else {}
        options |= {"lifting": ["hand", "hoist"]} if line.hoist else {}
        for values in itertools.product(*options.values()):
            tasks = [Done(task, c, index, at) for (at, task, _), c in zip(own, chosen, strict=True)]
            station = Open(index, tasks, dict(zip(options, values, strict=True)))
            station.copies = int(station.choices.get("copies", 1))
            station.load = _load(line, made, station, previous, earlier) / station.copies
            if (
                station.load < math.inf
                and station.load <= made["line"].get("cycle_time", 999) + 1e-9
            ):
                _count(line, station)
                yield station


def _count(line, station):
    lanes = {lane for done in station.tasks for lane in _lanes(line, done.choices)}
    station.people = max(len(lanes - {"cobot"}), 1) * station.copies
    station.counted = station.people if line.lanes == "two-sided" else station.copies
    wages = {each["name"]: each["cost"] for each in WORKERS}
    hired = (name for key, name in station.choices.items() if key.startswith("worker"))
    station.wages = sum(wages[name] for name in hired) * station.copies


def _time(line, station, done, model):
    task, mode = done.task, done.choices.get("mode", "human")
    staff = {key: station.choices[_staff_key(line, key, done.choices)] for key, _ in line.staff}
    time = task["time"]
    if isinstance(time, list):
        time = time[station.index - 1]
    elif isinstance(time, dict):
        names = [*staff.values(), done.choices.get("robot"), model]
        time = next((time[name] for name in names if name in time), math.inf)
    if "skill" in task and staff["worker"] == "bo":
        time = math.inf
    if mode != "human":
        time = math.inf if mode == "together" and time == math.inf else task[f"{mode}_time"]
    return time / 2 if station.choices.get("lifting") == "hoist" and task["weight"] >= 2 else time


def _load(line, made, station, previous, earlier):
    setups = {(s["from"][2:], s["to"][2:]): s for s in made.get("setups", ())}
    tasks = [done.task for done in station.tasks]
    for k, done in enumerate(station.tasks):
        source, key = tasks[k - 1], "time" if k else "backward_time"
        if not k and line.setups != "cyclic":
            source, key = previous if line.setups == "always" else None, "time"
        done.setup_time = setups.get((source and source["id"], done.task["id"]), {}).get(key, 0)
    confidence = made["line"].get("confidence", 0.5)
    margin = NormalDist().inv_cdf(confidence) * math.hypot(*(task.get("sd", 0) for task in tasks))
    shares = (
        {name: x / sum(MODELS.values()) for name, x in MODELS.items()} if line.mixed else {"": 1}
    )
    loads = []
    for model, share in shares.items():
        times = [_time(line, station, done, model) for done in station.tasks]
        if math.inf in times:
            return math.inf
        for done, time in zip(station.tasks, times, strict=True):
            done.time += share * time
        busy = [time + done.setup_time for time, done in zip(times, station.tasks, strict=True)]
        loads.append((line.load(tasks, busy) if line.load else sum(busy)) + margin)
    if line.lanes:
        return _makespan(line, station, earlier)
    return (
        sum(map(math.prod, zip(loads, shares.values(), strict=True)))
        if line.mixed == "mean"
        else max(loads)
    )


def _makespan(line, station, earlier):
    """Infinite unless each side is listed in order of start."""
    here, finish, free = {done.task["id"] for done in station.tasks}, {}, {}
    for done in station.tasks:
        task = done.task
        ends = {each: finish[each] if each in here else 0 for each in earlier[task["id"]]}
        waits = [ends[each] for each in task.get("after", ())]
        waits += (
            [min(ends.get(e, math.inf) for e in task["after_any"])] if task.get("after_any") else []
        )
        done.start = max(*waits, *(free.get(lane, 0) for lane in _lanes(line, done.choices)), 0)
        finish[task["id"]] = done.start + done.time
        free |= dict.fromkeys(_lanes(line, done.choices), done.start + done.time)
    for first, second in itertools.pairwise(station.tasks):
        if first.choices.get("side") == second.choices.get("side") and second.start < first.start:
            return math.inf
    return max(finish.values())


def performed(stations):
    return [done for station in stations for done in station.tasks]


def _cost(stations, made):
    of_tasks = sum(d.task["cost_rate"] * d.time + d.setup_time for d in performed(stations))
    return of_tasks + sum(2 * each.copies + each.wages for each in stations)


OBJECTIVES = {
    "stations": lambda stations, made: sum(each.counted for each in stations),
    "operators": lambda stations, made: sum(each.people for each in stations),
    "cycle_time": lambda stations, made: max(each.load for each in stations),
    "balance": lambda stations, made: sum(
        each.copies * (made["line"]["cycle_time"] - each.load) ** 2 for each in stations
    ),
    "hazard": lambda stations, made: sum(
        d.position * d.task["hazardous"] for d in performed(stations)
    ),
    "cost": _cost,
    "profit": lambda stations, made: (
        _cost(stations, made) - sum(d.task["value"] for d in performed(stations))
    ),
}
"""All minimised, so `profit` has the other sign."""


def front(points):
    points = sorted({tuple(round(value, 7) + 0.0 for value in each) for each in points})
    kept = []
    for point in points:
        if not any(all(map(float.__le__, other, point)) for other in kept):
            kept.append(point)
    return kept


def as_document(stations):
    """The plan in the format of a result file."""
    return {
        "stations": [
            {"index": each.index, **each.choices}
            | {"tasks": [{"product": "p", "task": d.task["id"], **d.choices} for d in each.tasks]}
            for each in stations
        ]
    }
