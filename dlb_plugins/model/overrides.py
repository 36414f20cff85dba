"""The adapter for models that override the hooks of `LineProblem`. All reflection is here.

A *rule* is a hook that says how the line works. A *shortcut* is a hook that is derived from the
rules, such as a kernel or a bound. It is valid only for the rules of the class that defines it, so
it is dropped if a subclass changes them. Features need none of this, since they are data.
"""

import dataclasses
import inspect
import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from dlb_plugins._util.arrays import Floats, Ints, ints
from dlb_plugins.errors import InputError, PluginError, notice
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.feature import STATION, Feature
from dlb_plugins.model.line.load_kernels import FIRST_ARGUMENT, HEADER, load_of
from dlb_plugins.model.scoring.catalogue import select_objectives
from dlb_plugins.model.scoring.objectives import Objective
from dlb_plugins.model.scoring.schedule import Schedule, Step
from dlb_plugins.plan import ENTRY, EXIT, Plan

if TYPE_CHECKING:
    from dlb_plugins.model.problem import LineProblem

Method = TypeVar("Method", bound=Callable[..., Any])

DECODING = frozenset({"lay_out", "trim", "step", "schedule", "choices", "closed_stations"})
"""The hooks whose overrides the compiled decoder cannot replace by a table."""
UNDESCRIBED = DECODING | {"own_violations", "violations", "score", "workplaces"}
"""The rules whose overrides a `LineDescription` cannot represent."""
RULES = UNDESCRIBED | {
    *("duration", "values_for", "state_options", "state_scope", "state_layout"),
    *("closable_stations", "u_shaped", "setups", "varies_by"),
}
_SCORING = RULES | {"measure", "known_objectives"}
SHORTCUTS = {
    "measure_genomes": _SCORING,
    "simulate": _SCORING,
    "can_violate": RULES,
    "stations_bound": RULES | {"measure"},
}
"""Each shortcut, with the hooks whose override makes it invalid."""
_EVALUATING = ("_evaluate", "evaluate_genomes", "score_genomes", "measure_genomes", "measure_lines")
MOST_CASES_PROBED = (
    1_000_000  # calls of `duration` that look for a use of the station: more is slow
)


def follows_rules(shortcut: Method) -> Method:
    """Mark a model's shortcut as valid in all subclasses, because it calls the problem's hooks.

    Parameters
    ----------
    shortcut
        The method `measure_genomes`, `simulate`, `can_violate` or `stations_bound`. Or
        `own_violations` and `own_violation_amounts`, if they add nothing to the model's own
        constraints.

    Returns
    -------
    callable
        The same method.
    """
    shortcut.follows_rules = True  # type: ignore[attr-defined]
    return shortcut


# Which hooks are overridden.


def overridden(model: object, hooks: Collection[str], base: type | None = None) -> list[str]:
    """The hooks in which a class or an object differs from `base`, or from `LineProblem`."""
    base = base or _root()
    return sorted(hook for hook in hooks if not _same(_lookup(model, hook), _lookup(base, hook)))


def outdated_by(model: object, shortcut: str, hooks: Collection[str]) -> list[str]:
    """The members of `hooks` that were overridden after `shortcut` was defined."""
    own = () if isinstance(model, type) else vars(model)
    if shortcut in own or getattr(_lookup(model, shortcut), "follows_rules", False):
        return []
    lineage = (model if isinstance(model, type) else type(model)).__mro__
    author = next(cls for cls in lineage if shortcut in vars(cls))
    # A mixin's shortcut is valid for the first model that it was mixed into.
    written_for = next(
        c for c in reversed(lineage) if author in c.__mro__ and issubclass(c, _root())
    )
    before = lineage[: lineage.index(author)] if written_for is not author else ()
    mixed_in = {hook for cls in before if author not in cls.__mro__ for hook in vars(cls)}
    return sorted({*overridden(model, hooks, written_for), *mixed_in.intersection(hooks)})


def _root() -> type:
    from dlb_plugins.model.problem import LineProblem

    return LineProblem


def _lookup(model: object, name: str) -> object:
    return inspect.getattr_static(model, name, None)


def _same(first: object, second: object) -> bool:
    return first is second or (isinstance(first, str | bool) and first == second)


def undescribed_rules(problem: "LineProblem") -> list[str]:
    """The overridden hooks that solvers cannot see. With any of them, no proof is valid."""
    changed = overridden(problem, [*UNDESCRIBED, "lay_out_genomes", "own_violation_amounts"])
    return [each for each in changed if not _is_described(problem, each)]


def _is_described(problem: "LineProblem", hook: str) -> bool:
    """Whether a hook for violations is marked as adding nothing to the model's constraints."""
    return hook.startswith("own_violation") and hasattr(getattr(problem, hook), "follows_rules")


def rules_changed_from(problem: "LineProblem", model: type) -> list[str]:
    has_others = type(problem).own_features is not getattr(model, "own_features", ())
    features = has_others or bool(problem._line_data.asked_features)
    return overridden(problem, RULES, model) + ["features"] * features


def has_own_duration(problem: "LineProblem") -> bool:
    return bool(overridden(problem, ["duration"]))


def has_own_step(problem: "LineProblem") -> bool:
    return bool(overridden(problem, ["step"]))


def has_own_loads(problem: "LineProblem") -> bool:
    return bool(overridden(problem, ["step", "schedule"]))


def has_own_decoder(problem: "LineProblem") -> bool:
    return bool(overridden(problem, ["lay_out", "lay_out_genomes"]))


def has_own_evaluation(problem: "LineProblem") -> bool:
    return bool(overridden(problem, _EVALUATING))


def has_batch_decoder(problem: "LineProblem") -> bool:
    """Whether `lay_out_genomes` is valid for all the model's decoding hooks."""
    return not outdated_by(problem, "lay_out_genomes", DECODING)


def has_quick_rules(problem: "LineProblem") -> bool:
    hook = "own_violation_amounts"
    if _is_described(problem, hook):
        return _is_described(problem, "own_violations")
    return not outdated_by(problem, hook, {"own_violations"})


def has_own_kernel(problem: "LineProblem") -> bool:
    return bool(overridden(problem, ["measure_genomes"])) and can_use(problem, "measure_genomes")


def is_scored_by_host(problem: "LineProblem") -> bool:
    return not overridden(problem, ["score_genomes"]) and not has_own_kernel(problem)


def can_use(problem: "LineProblem", shortcut: str) -> bool:
    """Whether a shortcut is valid for the rules, objectives, constraints and features in use."""
    if not overridden(problem, [shortcut]) or hasattr(getattr(problem, shortcut), "follows_rules"):
        return True
    line, own = problem._line_data, {o.name: o.function for o in problem.known_objectives}
    foreign = [
        o for o in problem.objectives if o.name not in own or o.function not in (None, own[o.name])
    ]
    added = line.constraints != line.own_constraints or line.hindrances or line.station_cost_rate
    changed = outdated_by(problem, shortcut, SHORTCUTS[shortcut]) or line.asked_features
    is_type_2 = problem.cuts_evenly and not type(problem).cuts_evenly
    return not (foreign or added or changed or is_type_2 or line.start_stations)


def prepare_subclass(model: type["LineProblem"]) -> None:
    """Resolve a new subclass's objectives and features, and remove its invalid shortcuts."""
    stated = model.known_objectives
    if isinstance(stated, Sequence) and not all(isinstance(o, Objective) for o in stated):
        model.known_objectives = tuple(
            each if isinstance(each, Objective) else select_objectives([each], {})[0]
            for each in stated
        )
    _inherit_features(model)
    for shortcut, rules in SHORTCUTS.items():
        if overridden(model, [shortcut]) and outdated_by(model, shortcut, rules):
            setattr(model, shortcut, getattr(_root(), shortcut))
            model._lost_simulation |= shortcut == "simulate"


def _inherit_features(model: type["LineProblem"]) -> None:
    """Give a class the features of all its bases, and derive `setups` and `varies_by` from them."""
    from dlb_plugins.model.line.combining import select_features

    own = vars(model)
    inherited = {
        id(each): each for b in model.__bases__ if (each := getattr(b, "own_features", ()))
    }
    if "own_features" not in own and len(inherited) < 2:
        return
    if "own_features" not in own:
        features = select_features([*itertools.chain(*inherited.values())])
        model.own_features = tuple({type(each): each for each in features}.values())
    features = select_features(model.own_features)
    if "setups" not in own and "own_features" in own and len(inherited) < 2:
        model.setups = next((each.setups for each in reversed(features) if each.setups), None)
    if "varies_by" not in own:
        model.varies_by = next((f.varies_by for f in features if _is_varied_by_model(f)), None)  # type: ignore[misc]


def own_features_of(problem: "LineProblem") -> list[Any]:
    """The model's features, except those that a subclass disables by changing `varies_by`."""
    return [
        each
        for each in problem.own_features
        if not _is_varied_by_model(each) or each.varies_by == problem.varies_by  # type: ignore[union-attr]
    ]


def _is_varied_by_model(feature: object) -> bool:
    return isinstance(feature, Feature) and feature.varies_by in ("robot", STATION)


# Objectives that a model measures itself.


def own_objectives(problem: "LineProblem") -> dict[str, Objective]:
    """The model's objectives by name. If `measure` is overridden, they lose function and ideal."""
    if overridden(problem, ["measure"]):
        return {
            each.name: Objective(
                *each[:3], task_fields=each.task_fields, line_fields=each.line_fields
            )
            if each.function
            else each
            for each in problem.known_objectives
        }
    inherited = {each.name: each for each in inherited_objectives(problem)}
    return {
        each.name: each if each.function else _measured_like(problem, each, inherited)
        for each in problem.known_objectives
    }


def _measured_like(
    problem: "LineProblem", named: Objective, inherited: Mapping[str, Objective]
) -> Objective:
    try:
        found = select_objectives([named.name], inherited)[0]
    except InputError:
        raise PluginError(
            f"{type(problem).__name__} must give its objective {named.name!r} a function, or "
            "define measure(self, schedule)"
        ) from None
    return found.replace(maximise=named.maximise or found.maximise)


def inherited_objectives(problem: "LineProblem") -> list[Objective]:
    """The objectives of the model and of its base classes that have a function."""
    stated = (vars(cls).get("known_objectives", ()) for cls in reversed(type(problem).__mro__))
    lists = [*(each for each in stated if isinstance(each, Sequence)), problem.known_objectives]
    found = (each for listed in lists for each in listed if getattr(each, "function", None))
    return list({each.name: each for each in found}.values())


def own_bound(problem: "LineProblem", objective: Objective) -> float:
    """The model's `stations_bound` if this is its objective `stations`, or else minus infinity."""
    known = (each.function for each in inherited_objectives(problem) if each.name == "stations")
    is_models = objective.function in known or any(objective is o for o in problem.known_objectives)
    if objective.name == "stations" and is_models and not objective.maximise:
        return problem.stations_bound() or -np.inf
    return -np.inf


def headcount_of(lines: Any, name: str) -> Any:
    """One array of `Headcount`. An overridden `workplaces` is counted at the first open station."""
    counts, problem = getattr(lines.headcount, name), lines.problem
    if name in ("counted", "workplaces") and problem._line_data.prepared(_counts_workplaces):
        counts = np.zeros(counts.shape)
        counts[np.arange(len(lines)), lines.open.argmax(axis=1)] = problem.workplaces(lines)
    return counts


def _counts_workplaces(line: LineData) -> bool:
    return bool(overridden(line.problem, ["workplaces"]))


# Times and loads that a model works out itself.


def duration_reads_station(line: LineData) -> bool:
    """Whether any `duration` uses its station argument, for any task and choices."""
    if any(each.varies_by == STATION for each in line.timing_features):
        return True
    if not has_own_duration(line.problem):
        return False
    station, sides = _StationProbe(), [{SIDE: ENTRY}, {SIDE: EXIT}] if line.u_shaped else [{}]
    held = {each.name: each.values[0] for each in line.station_options}
    cases = itertools.product(range(len(line.tasks)), line.mixes(), sides)
    try:
        for number, mix, side in itertools.islice(cases, MOST_CASES_PROBED):
            choices = line.problem.choices(number, mix) | side | held
            line.problem.duration(line.tasks[number][1], choices, station)  # type: ignore[arg-type]
    except Exception:  # it used the probe as a number
        return True
    return station.used


class _StationProbe:
    """Replaces a station's index in a call. Any use of it is recorded, and raises an error."""

    used = False

    def _use(self, *args: object) -> Any:
        self.used = True
        raise TypeError

    __eq__ = __ne__ = __hash__ = __bool__ = __repr__ = __format__ = _use
    __index__ = __lt__ = __le__ = __gt__ = __ge__ = __add__ = __sub__ = _use
    __class__ = property(_use)  # what `isinstance` asks for


class LoadByHooks:
    """A station's load from the model's own `step`, as a function that the decoder calls.

    `choices_at` gives a task's choices in a column of the tables.
    """

    def __init__(self, line: LineData, choices_at: Callable[[int, int], Mapping[str, str]]) -> None:
        self._line, self._choices_at = line, choices_at
        self._known: list[tuple[object, Step | None]] = []

    def __call__(self, values: Floats, count: int) -> float:
        line, (station, *previous) = self._line, map(int, values[HEADER, :3])
        listed = [previous, *values[FIRST_ARGUMENT:, :count].T.astype(int).tolist()]
        step = None
        for k, (task, column) in enumerate(listed):  # the decoder asks again after each new task
            if k >= len(self._known) or self._known[k][0] != (station, task, column):
                del self._known[k:]
                if task >= 0:
                    index = station if k else station - 1
                    step = line.problem.step(task, index, self._choices_at(task, column), step)
                self._known.append(((station, task, column), step))
            step = self._known[k][1]
        steps = [each for _, each in self._known[1 : count + 1] if each]
        busy = sum(each.busy for each in steps) + values[HEADER, 3]
        return load_of(busy, sum(each.variance for each in steps), line.safety_factor)


class LoadMismatchNotice:
    """Gives one notice if a model's `schedule` changes the loads that the decoder cuts by."""

    def __init__(self, line: LineData) -> None:
        problem = line.problem
        self._line = line
        self._is_due = bool(overridden(problem, ["schedule"])) and not has_own_decoder(problem)

    def watch(self, schedules: Sequence[Schedule]) -> None:
        problem = self._line.problem
        for each in schedules[:1] if self._is_due else ():
            cut_by = _root().schedule(problem, each.plan).loads  # type: ignore[attr-defined]
            if not np.allclose([*cut_by.values()], [each.loads.get(k, 0) for k in cut_by]):
                self._is_due = False
                notice(
                    f"{type(problem).__name__}.schedule changes the loads, but stations are still "
                    "cut by the sum of their times, so lines may have far too many. State the "
                    "load with @dlb.station_load instead"
                )


# Genomes that a model reads itself.


def trimmed_and_closed(line: LineData, genome: Ints) -> tuple[Ints, Any, Ints | None]:
    """The genome, its length and its closed stations, after `trim` and `closed_stations`."""
    problem, length, closed = line.problem, None, None
    genome = problem.check_genomes([genome])[0]
    if overridden(problem, ["closed_stations"]):
        indices = problem.closed_stations(genome)
        closed = ints(k + 1 in indices for k in range(max(indices, default=0)))[None]
    if overridden(problem, ["trim"]):
        kept = problem.trim(problem.layout.performed(genome).tolist(), genome)
        order, genome, length = genome[: len(line.tasks)], genome.copy(), [len(kept)]
        is_kept = np.isin(order, kept)
        genome[: len(order)] = [*order[is_kept], *order[~is_kept]]
    return genome, length, closed


def offers_declared_values(line: LineData) -> bool:
    """Whether each value that a task may take is among those of its option."""
    offered = ((o, line.values_for(task, o)) for o in line.task_options for _, task in line.tasks)
    return all(set(values) <= set(option.values) for option, values in offered)


def with_own_choices(line: LineData, genome: Ints, plan: Plan) -> Plan:
    """A decoded plan in which each task's choices come from the model's hook `choices`."""
    problem = line.problem
    if not overridden(problem, ["choices"]) and line.prepared(offers_declared_values):
        return plan
    starts = [problem.layout.start(each.name) for each in line.task_options]
    stations = []
    for station in plan.stations:
        tasks = []
        for task in station.tasks:
            number = line.numbers[task.product, task.task]
            own = problem.choices(number, [int(genome[start + number]) for start in starts])
            side = {SIDE: task.choices[SIDE]} if line.u_shaped else {}
            tasks.append(dataclasses.replace(task, choices=own | side))
        stations.append(dataclasses.replace(station, tasks=tuple(tasks)))
    return Plan(tuple(stations))
