"""Checks that an instance has what a model needs, and nothing that the model cannot read."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from dlb_plugins._util.tolerance import with_slack
from dlb_plugins.errors import listed, notice, quoted, suggest
from dlb_plugins.genome.structure import Scope
from dlb_plugins.instance.fields import BACKWARD_TIME, checked, kind_of
from dlb_plugins.instance.instance import Instance
from dlb_plugins.instance.records import Line, Record, Task
from dlb_plugins.model import overrides
from dlb_plugins.model.line import properties
from dlb_plugins.model.line.combining import spec_of_feature
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.declarations import declared_fields, installed_features, stated_fields
from dlb_plugins.model.line.feature import STATION
from dlb_plugins.model.line.load_kernels import load_of
from dlb_plugins.model.line.load_rules import is_loaded_by_hooks
from dlb_plugins.model.line.tables import choices_at, columns_of, tables_of
from dlb_plugins.model.scoring.timing import why_impossible

MOST_NOTICES = 5  # about impossible tasks: more would hide the run's other output


def _records(instance: Instance) -> Iterator[tuple[str, Record]]:
    yield "top level", instance
    yield "line", instance.line
    for product in instance.products:
        yield f"product {quoted(product.name)}", product
        for task in product.tasks:
            yield f"product {quoted(product.name)}, task {quoted(task.id)}", task
    for worker in instance.workers:
        yield f"worker {quoted(worker.name)}", worker
    for setup in instance.setups:
        yield f"setup from {quoted(setup.source)} to {quoted(setup.target)}", setup


def undeclared_fields(instance: Instance, declared: Mapping[str, Collection[str]]) -> Iterator[str]:
    """`declared` has the fields that are known, by the name of the record's class."""
    reported = set()
    for place, record in _records(instance):
        kind = type(record).__name__
        for field in record.extra:
            if field not in declared.get(kind, ()) and (kind, field) not in reported:
                reported.add((kind, field))
                known = {*record.known_fields, *declared.get(kind, ())}
                yield f"{place}: unknown field {quoted(field)}. {suggest(str(field), known)}"


def unread_fields(line: LineData, declared: Mapping[str, Collection[str]]) -> None:
    """Give a notice for each field that no active feature reads, but an installed one would."""
    instance, stated = line.instance, stated_fields(line.instance)
    unread = {name for kind, names in stated.items() for name in names.difference(declared[kind])}
    # A model with rules of its own may read anything.
    if not overrides.undescribed_rules(line.problem):
        read = {name for each in line.features for name in each.instance_fields}
        read |= {"robots"} if "robot" in line.varies_by else set()
        unread |= {name for name in ("workers", "robots") if getattr(instance, name)} - read
        if any(task.skill for _, task in line.tasks) and "skill" not in declared["Task"]:
            unread.add("skill")
    if instance.setups and not line.setups:
        unread = unread - stated["Setup"] | {"setups"}
    readers: dict[tuple[str, ...], list[str]] = {}
    installed = installed_features() if unread else {}
    for field in sorted(unread):
        names = tuple(name for name, each in installed.items() if field in _all_fields(each))
        if names:
            readers.setdefault(names, []).append(field)
    for names, fields in readers.items():
        ignores = "has no setups, and ignores the instance's"
        if fields != ["setups"]:
            ignores = f"ignores the instance's {' and '.join(fields)}"
        notice(
            f"{instance.origin}: this model {ignores}. The feature {' or '.join(names)} would read "
            f"that: add --feature {min(names, key=len)}"
        )


def _all_fields(feature: object) -> list[str]:
    own = itertools.chain(*declared_fields([feature]).values())
    return [*own, *getattr(feature, "instance_fields", ())]


def _varying_fields(line: LineData) -> Iterator[tuple[str, str, object]]:
    """The fields that the line reads and that hold more than one number, with their places."""
    for place, record in _records(line.instance):
        is_setup = type(record).__name__ == "Setup"
        if is_setup and not line.setups:
            continue
        values = {field: vars(record).get(field) for field in line.quantities}
        if is_setup and line.backward_between:
            values[BACKWARD_TIME] = record.extra.get(BACKWARD_TIME)
        for field, value in values.items():
            if isinstance(value, Mapping | tuple | list):
                yield place, field, value


def unreadable_quantities(line: LineData) -> Iterator[str]:
    for setup in line.instance.setups if line.backward_between else ():
        try:
            checked(BACKWARD_TIME, setup.extra.get(BACKWARD_TIME))
        except ValueError as error:
            place = f"setup from {quoted(setup.source)} to {quoted(setup.target)}"
            yield f"{place}: {BACKWARD_TIME} {error}"
    for place, field, value in _varying_fields(line):
        if isinstance(value, Mapping):
            faults = _misnamed_numbers(line, place, value)
            yield from (f"{place}: {field} {fault}" for fault in faults)
        elif STATION not in line.varies_by:
            yield (
                f"{place}: {field} is given by station, which this model does not read. "
                "The feature station-times would"
            )
        elif isinstance(value, Collection) and len(value) != line.station_limit:
            yield f"{place}: {field} has {len(value)} entries, for {line.station_limit} stations"


def _misnamed_numbers(line: LineData, place: str, value: Mapping[str, float]) -> Iterator[str]:
    """Check the keys of a field. A task may omit a station's worker or robot, or a variant."""
    kinds = {o.name: o.values for o in (*line.task_options, *line.station_options)}
    kinds |= {line.variants.name: tuple(line.variants.shares)} if line.variants else {}
    kinds = {
        name: each for name, each in kinds.items() if name in line.varies_by and place != "line"
    }
    fitting = [name for name, names in kinds.items() if not set(value).isdisjoint(names)]
    if len(fitting) > 1:
        yield f"is given for {listed(value)}, which may mean a {' or a '.join(fitting)}: rename one"
    elif not kinds:
        kind, features = _likely_kind(line.instance, value)
        yield f"is given by {kind}, which this model does not read. The feature {features} would"
    else:
        name = (fitting or list(kinds))[0]
        needs_all = place.startswith("setup") or any(o.name == name for o in line.task_options)
        if set(value) - set(kinds[name]) or (needs_all and set(value) != set(kinds[name])):
            yield f"is given for {listed(value)}, but the {name}s are {listed(kinds[name])}"


def _likely_kind(instance: Instance, value: Mapping[str, float]) -> tuple[str, str]:
    """For a message: what the names are, and the built-in features that read such numbers."""
    models = instance.line.extra.get("models")
    if any(each.name in value for each in instance.workers):
        return "worker", "workers"
    if isinstance(models, Mapping) and any(each in value for each in models):
        return "model", "mixed-model"
    return "robot", "task-robots or station-robots"


def unworkable_features(line: LineData) -> Iterator[str]:
    """The combinations of instance, model and features that are not supported."""
    problem, model = line.problem, type(line.problem).__name__
    if line.lanes:
        fixed = _lanes_have_fixed_times(line)
        if line.setup_between:
            yield f"setups are given, and this model cannot honour them: {fixed}"
        if line.hindrances:
            yield f"hindered_by is given, and this model cannot honour it: {fixed}"
        if line.load_function:
            yield f"a function cannot give the load: {fixed}, and the last to finish gives it"
        if line.variants:
            yield f"times cannot differ by {line.variants.name}: {fixed}"
    if line.hindrances and overrides.overridden(problem, ["schedule", "lay_out"]):
        yield "hindered_by is given, and this model cannot honour it"
    for asked in line.asked_features:
        name, instance = spec_of_feature(asked), line.instance
        adds_genes = [*asked.options(instance)] or asked.lanes(instance)
        changes_loads = asked.station_load(instance) or asked.variants(instance)
        if overrides.has_own_decoder(problem) and (adds_genes or changes_loads):
            yield f"{model} has a decoder of its own, which knows nothing of the feature {name}"
        elif (changes_loads or asked.backward_setups) and is_loaded_by_hooks(line):
            yield f"{model} works out its loads itself, and knows nothing of the feature {name}"
    if any(f.varies_by == STATION for f in line.timing_features) and not line.station_limit:
        yield "line: stations is missing, and is needed where times depend on the station"


def uncertain_lanes(line: LineData) -> Iterator[str]:
    """Lanes have no safety margin. This reads the tables, since a feature may add deviations."""
    if line.lanes and line.safety_factor and tables_of(line).variance.any():
        cause = "line: confidence is given, but this model cannot honour uncertain times"
        yield f"{cause}: {_lanes_have_fixed_times(line)}"


def _lanes_have_fixed_times(line: LineData) -> str:
    feature = next(spec_of_feature(each) for each in line.features if each.lanes(line.instance))
    return f"{feature} schedules tasks in lanes, with fixed times"


def absent_fields(
    line: LineData, reader: str, names: Collection[str], of_line: bool = False
) -> None:
    """Give a notice for a function's argument that the instance lacks, as it may be misspelt.

    A field that is declared with its kind is optional, and gets no notice.
    """
    options = [each.name for each in (*line.plan_options, *line.station_options)]
    record = Line if of_line else Task
    known = (*record.known_fields, *stated_fields(line.instance)[record.__name__], *options)
    for name in names:
        if name not in known and not kind_of(line.meanings.get(name, name)):
            lacking = "the line has no" if of_line else "no task has the"
            notice(f"{line.instance.origin}: {lacking} field {name!r}, so {reader} gets 0 for it")


def tasks_that_cannot_fit(line: LineData, oversized: Mapping[int, float]) -> Iterator[str]:
    """A message for each task that fits no station, if every plan needs it or a task like it."""
    network, structure = line.network, line.structure
    if not oversized:
        return
    reachable = set(network.reachable(without=oversized))
    if line.scope is Scope.ALL:
        with_a_way_out = [each for each in network.alternatives if set(each) - set(oversized)]
        avoidable = set(itertools.chain(*with_a_way_out))
        stuck = [task for task in network.reachable(without=avoidable) if task in oversized]
    else:
        stuck = [
            task for task in np.flatnonzero(structure.required).tolist() if task not in reachable
        ]
    started = {structure.product[task] for task in reachable if task < network.n_tasks}
    if line.scope is not Scope.REQUIRED or not started:
        stuck += [task for task in oversized if structure.product[task] not in started]
    for number in sorted(network.ancestors(stuck, through_choices=True).intersection(oversized)):
        product, task = line.tasks[number]
        place = f"product {quoted(product.name)}, task {quoted(task.id)}"
        if oversized[number] == math.inf:
            yield f"{place}: must be done, but {_why_undoable(line, number)}"
            continue
        copies = "" if properties.most_copies(line) > 1 else ", or --feature duplicate-stations"
        yield (
            f"{place}: must be done, but does not fit the cycle time {line.cycle_time:.10g}: its "
            f"load is at least {oversized[number]:.10g}. Give a longer cycle time{copies}"
        )


def mention_undoable_tasks(line: LineData, oversized: Mapping[int, float]) -> None:
    """Give a notice for each optional task that is impossible with every choice."""
    undoable = [number for number, load in oversized.items() if load == math.inf]
    for number in undoable[:MOST_NOTICES]:
        product, task = line.tasks[number]
        notice(
            f"{line.instance.origin}: task {product.name}:{task.id} is left out of every plan, "
            f"since {_why_undoable(line, number)}"
        )


def _why_undoable(line: LineData, number: int) -> str:
    reason = why_impossible(line, line.tasks[number][1], choices_at(line, number, 0), 1)
    return f"no choice makes it possible: for example, it {reason}"


def oversized_tasks(line: LineData) -> dict[int, float]:
    """The least load of each task that fits no station in any way. Infinite if there is no way."""
    limit = with_slack(line.cycle_time)
    if is_loaded_by_hooks(line):
        loads = [_least_load_by_hooks(line, number, limit) for number in range(len(line.tasks))]
    else:
        loads = properties.least_loads(line).tolist()
    return {number: load for number, load in enumerate(loads) if load > limit or load == math.inf}


def _least_load_by_hooks(line: LineData, number: int, enough: float) -> float:
    columns, least = columns_of(line), math.inf
    stations = range(1, max(line.distinct_stations, 1) + 1)
    for station, column in itertools.product(stations, range(0, columns.count, columns.n_stations)):
        step = line.problem.step(number, station, choices_at(line, number, column), None)
        least = min(least, load_of(step.busy, step.variance, line.safety_factor))
        if least <= enough and least < math.inf:
            break
    return least / properties.most_copies(line)
