"""Building a problem's `LineData` from an instance and a request, and checking it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dlb_plugins.errors import PluginError, refuse
from dlb_plugins.instance.instance import Instance, with_workers_from_headings
from dlb_plugins.model import overrides
from dlb_plugins.model.checks import suitability
from dlb_plugins.model.checks.contradictions import contradictions
from dlb_plugins.model.line import properties
from dlb_plugins.model.line.combining import answers, combined
from dlb_plugins.model.line.data import CutPolicy, LineData, data_of
from dlb_plugins.model.line.declarations import (
    automatic_constraints,
    declared_fields,
    field_meanings,
    known_fields,
)
from dlb_plugins.model.line.feature import Feature, argument_names
from dlb_plugins.model.line.tables import tables_of
from dlb_plugins.model.request import Request
from dlb_plugins.model.scoring.catalogue import Objectives, select_constraints, select_objectives
from dlb_plugins.model.scoring.horizon import horizon
from dlb_plugins.model.scoring.objectives import Constraint, Objective
from dlb_plugins.model.scoring.sum_definitions import Total, terms_of
from dlb_plugins.model.start import start_plans, stations_of

if TYPE_CHECKING:
    from dlb_plugins.model.problem import LineProblem


def prepare(
    problem: "LineProblem", instance: Instance, objectives: Objectives, request: Request
) -> None:
    """Give a problem its objectives, its `LineData` and its layout, or refuse the instance."""
    problem.instance = instance
    asked = instance.features if request.features is None else request.features
    own_features, asked_features = combined(overrides.own_features_of(problem), asked, instance)
    features = [*own_features, *asked_features]
    if any(each.varies_by == "worker" for each in features):
        instance = problem.instance = with_workers_from_headings(instance)
    _declare_load_fields(features, instance)
    _select_objectives(problem, objectives)
    own, wanted = map(select_constraints, (problem.own_constraints, request.constraints))
    in_force = [problem, *features, *problem.objectives, *own, *wanted]
    problem.instance = instance.with_declared_columns(declared_fields(in_force)["Task"])
    for feature in features:
        feature.instance = problem.instance

    line = LineData(problem, problem.instance, own_features, asked_features)
    problem._line_data = line
    line.lexicographic = bool(request.lexicographic)
    declared = declared_fields([*problem.known_objectives, *in_force])
    refuse(instance.origin, list(_lacking(line, known_fields(line.instance, declared))))

    meanings = field_meanings(problem, [*problem.known_objectives, *in_force[1:]])
    automatic = automatic_constraints(line.instance, meanings)
    line.own_constraints, line.asked_constraints = own, wanted
    line.constraints = select_constraints([*own, *wanted, *automatic])
    line.read_rules(meanings)
    refuse(instance.origin, list(suitability.unworkable_features(line)))
    refuse(instance.origin, list(suitability.unreadable_quantities(line)))
    suitability.unread_fields(line, declared)
    line.start_plans = start_plans(line, request.start)
    line.start_stations = stations_of(line, line.start_plans[0]) if line.start_plans else {}
    if line.load_function:
        problem.objectives = tuple(map(_without_ideal_of_ratio, problem.objectives))
        suitability.absent_fields(line, "the station load", argument_names(line.load_function))

    measures: list[Objective | Constraint] = [*problem.objectives, *line.constraints]
    for term in (term for each in measures for term in terms_of(each.function)):
        suitability.absent_fields(
            line, f"the term {term.name}", term.fields, term.over == "stations"
        )
    line.stations_in_terms, line.later_are_alike = horizon(line, measures)
    line.cut_policy = _cut_policy(problem)
    refuse(instance.origin, list(suitability.uncertain_lanes(line)))
    line.oversized = suitability.oversized_tasks(line)
    refuse(instance.origin, list(suitability.tasks_that_cannot_fit(line, line.oversized)))
    suitability.mention_undoable_tasks(line, line.oversized)
    problem.layout = problem.state_layout()
    if line.placement:
        least = properties.least_work(line) * (not overrides.has_own_loads(problem))
        refuse(instance.origin, contradictions(line, np.nan_to_num(least, posinf=0.0).tolist()))


def _declare_load_fields(features: Sequence[Feature], instance: Instance) -> None:
    for feature, function in answers(features, lambda each: each.station_load(instance)):
        named = argument_names(getattr(function, "function", function))
        feature.task_fields = (
            *feature.task_fields,
            *(n for n in named if n not in feature.task_fields),
        )


def _select_objectives(problem: "LineProblem", chosen: Objectives) -> None:
    if not problem.known_objectives:
        raise PluginError(f"{type(problem).__name__} must state its known_objectives")
    line = problem.instance.line
    may_cut_evenly = problem.needs_cycle_time and (
        problem.type_2 is not None or not overrides.has_own_decoder(problem)
    )
    is_type_2 = may_cut_evenly and line.cycle_time is None and line.stations is not None
    if chosen is None and is_type_2:
        chosen = [problem.type_2.name if problem.type_2 else "cycle_time"]
    elif chosen is None:
        chosen = list({each.name: 0 for each in problem.known_objectives if each.default})
    own = {problem.type_2.name: problem.type_2} if problem.type_2 else {}
    objectives = select_objectives(chosen, own | overrides.own_objectives(problem))
    if overrides.overridden(problem, ["schedule", "workplaces"]):
        objectives = tuple(map(_without_ideal_of_sums, objectives))
    problem.objectives = objectives
    problem.signs = np.array([-1.0 if each.maximise else 1.0 for each in objectives])
    if is_type_2 or (may_cut_evenly and any(_is_largest_load(problem, o) for o in objectives)):
        problem.cuts_evenly = True


def _without_ideal_of_sums(objective: Objective) -> Objective:
    """Drop an ideal such as a utilisation of 1, which assumes that a load is a sum of times."""
    return objective.replace(ideal=None) if objective.function and objective.maximise else objective


def _without_ideal_of_ratio(objective: Objective) -> Objective:
    """A load function may let tasks overlap, so that a utilisation can be above 1."""
    is_ratio = isinstance(objective.function, Total) and objective.function.divisor
    return _without_ideal_of_sums(objective) if is_ratio else objective


def _is_largest_load(problem: "LineProblem", objective: Objective) -> bool:
    is_type_2 = problem.type_2 is not None and objective.function is problem.type_2.function
    return objective.largest_load or is_type_2


def _cut_policy(problem: "LineProblem") -> CutPolicy:
    only, *others = problem.objectives
    wants_all = not others and _is_largest_load(problem, only)
    # A constraint may forbid the cut that uses all stations, so the gene is then needed too.
    is_needed = not wants_all or bool(data_of(problem).constraints)
    trades = problem.cuts_evenly and not type(problem).cuts_evenly and is_needed
    return CutPolicy(problem.decoding == "free", problem.cuts_evenly, trades, wants_all)


def _lacking(line: LineData, known: Mapping[str, Sequence[str]]) -> Iterator[str]:
    problem, instance = line.problem, line.instance
    yield from suitability.undeclared_fields(instance, known)
    if problem.needs_cycle_time and line.cycle_time is None and not problem.cuts_evenly:
        can_cut = problem.type_2 or not overrides.has_own_decoder(problem)
        instead = ", or else --stations to find the shortest" if can_cut else ""
        yield f"line: cycle_time is missing. Give one, for example with --cycle-time{instead}"
    if problem.varies_by == "robot" and not instance.robots:
        yield "robots is missing, and this model needs at least one"
        return
    yield from problem.lacks()
    for _, faults in answers(line.asked_features, lambda each: [*each.lacks(instance)]):
        yield from faults


def may_be_invalid(problem: "LineProblem") -> bool:
    line = data_of(problem)
    changed = overrides.outdated_by(problem, "can_violate", overrides.RULES)
    is_unknown = changed or (line.asked_features and overrides.overridden(problem, ["can_violate"]))
    return bool(line.constraints or line.hindrances or is_unknown or problem.can_violate())


def repair_may_not_suffice(line: LineData) -> bool:
    """Whether a repaired genome may stand for a plan that breaks a rule."""
    problem, tables = line.problem, tables_of(line)
    if overrides.undescribed_rules(problem) or overrides.has_own_evaluation(problem):
        return True
    if overrides.overridden(problem, ["simulate"]) or properties.has_opaque_load(line):
        return True
    may_miss_required = line.network.alternatives and line.structure.required.any()
    has_stock = any(each.option.stock for each in line.slots)
    # A task that starts a station stays there, with whatever choices and setup it has.
    may_overload = (tables.time.shape[1] > 1 and _slowest_alone(line) > tables.limit) or (
        line.backward_between or (line.setup_between and line.setups == "always")
    )
    return bool(
        line.station_limit or line.oversized or may_miss_required or has_stock or may_overload
    )


def _slowest_alone(line: LineData) -> float:
    tables = tables_of(line)
    return float((tables.time + line.safety_factor * np.sqrt(tables.variance)).max())
