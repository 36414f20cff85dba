"""Synthetic values for the fields that the built-in features read."""

from collections.abc import Iterator, Sequence

import numpy as np

from dlb_plugins import Feature, InputError, create
from dlb_problems.features.equipment import (
    DuplicateStations,
    StationRobots,
    StationTimes,
    TaskRobots,
    Workers,
)
from dlb_problems.features.lanes import Cobots, MultiManned, TwoSided
from dlb_problems.features.mixed_model import MixedModel
from dlb_problems.features.scopes import Complete, Partial, Selective
from dlb_problems.features.setups import BackwardSetups, Setups
from dlb_problems.generator import extras, values
from dlb_problems.generator.extras import Placed
from dlb_problems.generator.structures import Document

MODELS = ("straight", "u-shaped", "u-stability", "two-sided")
"""The models whose times are plain numbers, which a feature can then vary."""
_LANES = (TwoSided, MultiManned, Cobots)
_SETUPS = (Setups, BackwardSetups)
# A time differs by one thing only: the first of these that the line has.
_VARYING = (MixedModel, StationTimes, TaskRobots, StationRobots, Workers)
_KNOWN = (Complete, Partial, Selective, DuplicateStations, *_LANES, *_SETUPS, *_VARYING)

SHARES = {"A": 0.5, "B": 0.3, "C": 0.2}
N_TYPES = 3  # of workers or robots that may be reused
SHARE_UNABLE = 0.1  # of the pairs of a task and a worker or robot; more leave few valid plans
SHARE_BY_COBOT = 0.4  # of the tasks, for each of the two modes with a cobot
SHARE_LONG = 0.05  # of the tasks, which need a station that is built twice
MOST_TIMES = 2_000_000  # more make a file that is too large to read


def made_features(problem: str, specs: Sequence[str]) -> list[Feature]:
    if specs and problem not in MODELS:
        raise InputError(f"features are generated only for {', '.join(MODELS)}")
    made = [create("features", spec) for spec in specs]
    for spec, feature in zip(specs, made, strict=True):
        if type(feature) not in _KNOWN:
            raise InputError(f"{spec} is no built-in feature, so its fields cannot be generated")
    return made


def add_features(
    document: Document, features: Sequence[Feature], fields: Sequence[str], rng: np.random.Generator
) -> None:
    """Fill the features' fields, and `fields` too. One plan stays valid with all the numbers."""
    by_class = {type(each): each for each in features}
    tasks = [task for product in document["products"] for task in product["tasks"]]
    if getattr(by_class.get(DuplicateStations), "most", 1) > 1:
        for k in rng.permutation(len(tasks))[: max(round(SHARE_LONG * len(tasks)), 1)]:
            tasks[k]["time"] = round(document["line"]["cycle_time"] * rng.uniform(1.1, 1.4))
    if by_class.keys() & _LANES:
        document["line"].pop("confidence", None)  # lanes take fixed times
    if TwoSided in by_class:
        values.add_flanks({"tasks": tasks}, rng)
    if Cobots in by_class:
        _add_cobot_times(tasks, rng)
    if by_class.keys() & _SETUPS:
        _add_setups(document, BackwardSetups in by_class, rng)
    line = extras.add_fields(document, fields, rng)
    varying = [by_class[each] for each in _VARYING if each in by_class]
    for feature in varying:
        names = _add_names(document, feature, line, rng)
        if feature is varying[0]:
            _vary_times(tasks, feature, names, line, rng)


def _add_cobot_times(tasks: list[Document], rng: np.random.Generator) -> None:
    """A cobot alone is slower than the human, and the two together are quicker."""
    for task in tasks:
        for field, factor in (("cobot_time", 2.0), ("together_time", 0.7)):
            if rng.random() < SHARE_BY_COBOT:
                task[field] = round(factor * task["time"])


def _add_setups(document: Document, has_backward: bool, rng: np.random.Generator) -> None:
    setups = document["setups"] = values.draw_setups(document["products"], rng, robotic=False)
    if has_backward:
        # A station's last task mostly follows its first, so the way back is the reversed pair.
        pairs = {(each["from"], each["to"]): each for each in setups}
        for target, source in list(pairs):
            setup = pairs.setdefault((source, target), {"from": source, "to": target, "time": 0})
            setup["backward_time"] = int(rng.integers(1, values.LONGEST_SETUP + 1))
        document["setups"] = list(pairs.values())


def _add_names(
    document: Document, feature: Feature, line: list[Placed], rng: np.random.Generator
) -> list[str]:
    """State the models, stations, robots or workers, and return their names."""
    if isinstance(feature, MixedModel):
        document["line"]["models"] = SHARES
        return list(SHARES)
    n_stations = line[-1][2]
    if isinstance(feature, StationTimes):
        # Each copy of a station counts against the limit.
        n_long = sum(
            task["time"] > document["line"].get("cycle_time", np.inf) for _, task, _ in line
        )
        return list(map(str, range(document["line"].setdefault("stations", n_stations + n_long))))
    n_lanes = 2 if "flank" in line[0][1] else 1
    count = N_TYPES if getattr(feature, "reuse", True) else n_stations * n_lanes
    names = [f"{feature.varies_by} {k + 1}" for k in range(count)]
    if isinstance(feature, Workers):
        document["workers"] = [
            {"name": each, "cost": values.draw(rng, 10, 30, 0)} for each in names
        ]
    else:
        document["robots"] = names
    return names


def _vary_times(
    tasks: list[Document],
    feature: Feature,
    names: list[str],
    line: list[Placed],
    rng: np.random.Generator,
) -> None:
    """In the valid plan, each task's worker or robot can do it, in at most its original time."""
    if len(tasks) * len(names) > MOST_TIMES:
        raise InputError(
            f"{len(tasks)} tasks with {len(names)} times each are too many. Ask for fewer tasks"
        )
    station_of = {id(task): station for _, task, station in line}
    period = min(line[-1][2], len(names))
    may_be_unable = isinstance(feature, Workers | StationRobots)

    def times(task: Document) -> Iterator[tuple[str, int]]:
        for k, name in enumerate(names):
            if (
                isinstance(feature, MixedModel)
                or (k + 1 - station_of.get(id(task), 1)) % period == 0
            ):
                yield name, max(round(task["time"] * rng.uniform(0.6, 1)), 1)
            elif not may_be_unable or rng.random() >= SHARE_UNABLE:
                yield name, round(task["time"] * rng.uniform(0.6, 1.4))

    for task in tasks:
        by_name = dict(times(task))
        task["time"] = list(by_name.values()) if isinstance(feature, StationTimes) else by_name
