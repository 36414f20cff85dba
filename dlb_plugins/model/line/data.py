"""A line's data: an instance, as one model and its features read it.

The decoder, the scorer and the solvers' `LineDescription` are all built from `LineData`.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from dlb_plugins.errors import DLBError, PluginError
from dlb_plugins.genome.layout import SIDE, Option
from dlb_plugins.genome.reordering import sorted_relations
from dlb_plugins.genome.structure import Scope, flatten_structure
from dlb_plugins.instance.fields import (
    BACKWARD_TIME,
    HINDERED_BY,
    STATION_COST_RATE,
    checked,
    kind_of,
    line_value,
    task_values,
)
from dlb_plugins.instance.instance import Instance
from dlb_plugins.instance.network import PrecedenceNetwork
from dlb_plugins.instance.records import Record, Setup, Task
from dlb_plugins.model.line import combining
from dlb_plugins.model.line.choices import Choices
from dlb_plugins.model.line.combining import answers, sole_answer
from dlb_plugins.model.line.feature import STATION, Feature, argument_names
from dlb_plugins.model.line.placement import PLACEMENT_FIELDS, PlacementRules
from dlb_plugins.model.scoring.objectives import Constraint
from dlb_plugins.plan import ENTRY, EXIT, Plan

if TYPE_CHECKING:
    from dlb_plugins.model.problem import LineProblem

Prepared = TypeVar("Prepared")

QUANTITIES = (
    "time",
    "sd",
    "cost",
    "penalty",
    "cost_rate",
    "energy_rate",
    "failure",
    "station_cost",
)


class Slot(NamedTuple):
    """One choice that a plan makes at each station, for the whole station or for one lane."""

    key: str
    """Its key in a plan's station. Empty if it only records the use of a lane with a `stock`."""
    option: Option
    lane: str | None = None


class CutPolicy(NamedTuple):
    """How a removal order is cut into stations. It depends on the decoding and the objectives."""

    is_free: bool
    """Whether genes may end a station early, or leave one closed."""
    cuts_evenly: bool
    """Whether the cut minimises the largest load for a given number of stations."""
    trades_stations: bool
    """Whether a gene then says how many of the stations go unused."""
    wants_all_stations: bool
    """Whether that gene is best left at 0, because the largest load is the only objective."""


class LineData:
    """Everything that is known about one problem's line.

    Parameters
    ----------
    problem
        The model. Its hooks are called, so that a subclass's overrides take effect.
    instance
        The products and the line.
    own_features, asked_features
        The model's features, and the user's.
    """

    # `preparation.prepare` sets these attributes after construction.
    lexicographic: bool
    start_plans: tuple[Plan, ...]
    start_stations: Mapping[int, int]
    """By a task's number, its station on the first line that the search starts from."""
    own_constraints: tuple[Constraint, ...]
    asked_constraints: tuple[Constraint, ...]
    constraints: tuple[Constraint, ...]
    """All active constraints: the model's, the user's, and those that fields switch on."""
    cut_policy: CutPolicy
    stations_in_terms: int
    """The highest station index up to which the terms of objectives and constraints differ."""
    later_are_alike: bool
    """Whether those terms are the same at all later stations."""
    oversized: dict[int, float]
    """The least load of each task that fits no station, by its number."""

    def __init__(
        self,
        problem: "LineProblem",
        instance: Instance,
        own_features: Sequence[Feature],
        asked_features: Sequence[Feature],
    ) -> None:
        self.problem, self.instance = problem, instance
        self.own_features, self.asked_features = own_features, asked_features
        self.features = (*own_features, *asked_features)
        self._memo: dict[Any, Any] = {}
        self.tasks = [(product, task) for product in instance.products for task in product.tasks]
        """Each task with its product. A task's number is its position here."""
        self.numbers = {(p.name, task.id): k for k, (p, task) in enumerate(self.tasks)}
        """Each task's number, by its product's name and its id."""
        self.u_shaped = problem.u_shaped
        self.cycle_time = instance.line.cycle_time
        confidence = instance.line.confidence
        self.safety_factor = NormalDist().inv_cdf(confidence) if confidence else 0.0
        """How many standard deviations a load adds to its mean time."""
        stated = [problem.varies_by, *(each.varies_by for each in self.features)]
        self.varies_by = tuple(dict.fromkeys(filter(None, stated)))
        """What a field's numbers may depend on: names of options, of the variants, or `station`."""
        stated_load = sole_answer(
            self.features, lambda each: each.station_load(instance), "how a load adds up"
        )
        self.load_function: Callable[..., float] | None = getattr(
            stated_load, "function", stated_load
        )
        """An author's function for a station's load, if there is one."""
        self._read_setups()
        self._read_stations()

    def read_rules(self, meanings: Mapping[str, str]) -> None:
        """Finish construction, after the check that the instance has what the features need.

        `meanings` maps each field's name to the declaration that applies to it.
        """
        self.meanings, instance = meanings, self.instance
        readers: list[Any] = [self.problem, *self.features]
        for reader in readers:  # a typed field is checked before its use
            for field in reader.task_fields:
                task_values(instance, field)
            for field in reader.line_fields:
                line_value(instance, field)
        self.lanes = sole_answer(self.features, lambda f: f.lanes(instance), "a station's lanes")
        self.variants = sole_answer(self.features, lambda f: f.variants(instance), "the variants")
        self._read_scope()
        self._read_options()
        self._read_load_arguments()
        self.network = PrecedenceNetwork(instance.products)
        self.structure = flatten_structure(instance.products, self.network, self.scope)
        is_plain = self.structure.perform_all and not self.structure.has_alternatives
        self.relations = sorted_relations(self.network) if is_plain else None
        self.placement = PlacementRules.of(*map(self._stated, PLACEMENT_FIELDS))
        hindrances = self._stated(HINDERED_BY)
        self.hindrances: Sequence[Mapping[int, float] | None] = hindrances * any(hindrances)
        """Each task's `hindered_by`. The list is empty if no task has one."""
        has_rate = self.has_usual_meaning(STATION_COST_RATE)
        self.station_cost_rate = (has_rate and line_value(instance, STATION_COST_RATE)) or 0.0
        self.timing_features = [
            f for f in self.features if type(f).duration is not Feature.duration
        ]

    # Choices.

    @property
    def plan_options(self) -> list[Option]:
        """The choices that a plan states for each task."""
        return [*self.task_options, *[Option(SIDE, (ENTRY, EXIT))] * self.u_shaped]

    @property
    def has_active_genes(self) -> bool:
        """Whether plans differ in which tasks they perform."""
        return self.scope is not Scope.ALL or bool(self.network.alternatives)

    def values_for(self, task: Task, option: Option) -> Sequence[str]:
        """The values of a task's option that the model and all features allow it."""
        values = self.problem.values_for(task, option)
        return allowed_values(self.asked_features, task, option, values)

    def mixes(self) -> list[tuple[int, ...]]:
        """All combinations of a task's option genes. One combination is called a *mix*."""
        return list(itertools.product(*(range(len(each.values)) for each in self.task_options)))

    def lanes_of(self, choices: Mapping[str, str]) -> tuple[str, ...]:
        """The lanes that a task with these choices occupies. Empty on a line without lanes."""
        return self.lanes.occupied_by(choices[self.lanes.option]) if self.lanes else ()

    def slots_for(self, choices: Mapping[str, str]) -> list[Slot]:
        """The slots that apply to a task: the whole station's, and those of its own lanes."""
        occupied = self.lanes_of(choices)
        attended = self.lanes.staffed[:1] if self.lanes else ()
        lanes = [each for each in occupied if self.lanes and each in self.lanes.staffed] or attended
        return [each for each in self.slots if each.lane is None or each.lane in lanes]

    def conditions(self, choices: Mapping[str, Any], station: int) -> Choices:
        """`choices` at a station, as a `Choices`, which can read fields that depend on them."""
        made = Choices(choices)
        made.station, made.variants = station, self.variants.shares if self.variants else {}
        made.weights = {made[name]: 1.0 for name in self.varies_by if name in made}
        if self.variants and self.variants.name not in made:
            made.weights |= made.variants
        return made

    # Times.

    def duration(self, task: Task, choices: Mapping[str, Any], station: int) -> tuple[float, float]:
        """A task's mean time and standard deviation, after the model and every feature."""
        mean, sd = self.problem.duration(task, choices, station)
        for feature in self.timing_features:
            try:
                mean, sd = feature.duration(
                    task, self.choices_for(feature, choices, station), mean, sd
                )
                is_sound = mean >= 0 and (0 <= sd < math.inf or mean == math.inf)
            except DLBError:
                raise
            except Exception as error:
                raise combining.failure(feature, error) from error
            if not is_sound:
                raise PluginError(
                    f"the feature {combining.spec_of_feature(feature)} gives task {task.id} the "
                    f"mean {mean} and the deviation {sd}. Neither may be negative or undefined"
                )
        return mean, sd if mean < math.inf else 0.0

    def choices_for(self, feature: Feature, choices: Mapping[str, Any], station: int) -> Choices:
        """The `choices` for a feature's hooks. A machine's task omits those of staffed lanes."""
        seen = self.conditions(choices, station)
        if feature.varies_by == STATION:
            seen[STATION] = station
        if self.lanes and not set(self.lanes_of(choices)) & set(self.lanes.staffed):
            for slot in self.slots:
                if slot.lane is not None:
                    seen.pop(slot.option.name, None)
        return seen

    def delays(self, removal: Sequence[int]) -> dict[int, float]:
        """For each task, the time added by those of its `hindered_by` that are not yet done."""
        delays: dict[int, float] = {}
        for number in removal:
            hindrances = self.hindrances[number] or {}
            delays[number] = sum(x for other, x in hindrances.items() if other not in delays)
        return delays

    @property
    def setup_records(self) -> list[Setup]:
        """The setups in the order of the tables' rows: the forward ones, then the backward ones."""
        kinds = self.setup_between, self.backward_between
        return [kind[pair] for kind in kinds for pair in sorted(kind)]

    @property
    def order_changes_load(self) -> bool:
        """Whether a load may depend on the order in which its station's tasks are listed."""
        return bool(self.setup_between or self.load_function or self.lanes)

    # Cached values that are derived from this data.

    def prepared(self, prepare: Callable[..., Prepared], *arguments: Any) -> Prepared:
        """`prepare(self, *arguments)`, computed on first use and cached."""
        key = prepare, *arguments
        if key not in self._memo:
            self._memo[key] = prepare(self, *arguments)
        return self._memo[key]  # type: ignore[no-any-return]

    def prepared_for_problem(self, prepare: Callable[..., Prepared], *arguments: Any) -> Prepared:
        """Like `prepared`, for a function that takes the problem as its first argument."""
        return self.prepared(_of_problem, prepare, *arguments)  # type: ignore[no-any-return]

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts with an empty cache, because its attributes may be changed later."""
        return vars(self) | {"_memo": {}}

    def has_usual_meaning(self, field: str) -> bool:
        """Whether a field has its built-in meaning, which a plugin's declaration can replace."""
        return kind_of(self.meanings.get(field, field)) == kind_of(field)

    # Reading.

    def _stated(self, field: str) -> list[Any]:
        return (
            task_values(self.instance, field)
            if self.has_usual_meaning(field)
            else [None] * len(self.tasks)
        )

    def _read_setups(self) -> None:
        asked = sole_answer(self.asked_features, lambda f: f.setups, "where setups are charged")
        self.setups = asked or self.problem.setups
        """Between which consecutive tasks a setup is charged, if at all."""
        setups = self.instance.setups if self.setups else ()
        numbers = {f"{product}:{task}": k for (product, task), k in self.numbers.items() if setups}
        self.setup_between = {(numbers[s.source], numbers[s.target]): s for s in setups}
        """The setups that are charged, by the numbers of their two tasks."""
        self.backward_between: dict[tuple[int, int], Setup] = {}
        """The setups from a station's last task to its first, with `backward_time` as `time`."""
        if any(each.backward_setups for each in self.features):
            self.backward_between = {k: _backward(s) for k, s in self.setup_between.items()}

    def _read_stations(self) -> None:
        is_asked = any(each.varies_by == STATION for each in self.asked_features)
        self.quantities = QUANTITIES if is_asked else self.problem.quantities
        records: list[Record] = [self.instance.line, *(task for _, task in self.tasks)]
        records += self.setup_between.values()
        fields = self.quantities if STATION in self.varies_by else ()
        values = (getattr(record, field, None) for record in records for field in fields)
        listed = next((len(value) for value in values if isinstance(value, tuple)), 0)
        self.station_limit = self.instance.line.stations or listed or None
        """The highest index that a station may have, if there is one."""
        self.distinct_stations = (self.station_limit or 0) if listed else 0
        """How many stations have times or costs of their own: 0 if all are alike."""

    def _read_load_arguments(self) -> None:
        names = argument_names(self.load_function) if self.load_function else ()
        values = [
            getattr(task, name) if name in Task.known_fields else task.extra.get(name)
            for name in names
            for _, task in self.tasks
        ]
        by_side = any(isinstance(each, Mapping) and ENTRY in each for each in values)
        self.load_reads_side = SIDE in names or by_side
        """Whether an argument of the load function depends on the side of a U-line."""
        self.stations_in_load = max((len(x) for x in values if isinstance(x, tuple)), default=0)
        """For how many stations an argument of the load function lists a number, or 0."""

    def _read_scope(self) -> None:
        instance = self.instance
        asked = sole_answer(
            self.asked_features, lambda f: f.scope(instance), "the tasks to perform"
        )
        self.scope = asked or self.problem.state_scope()
        deciding = self.asked_features if asked else self.features
        trims = any(each.ends_with_required_task for each in deciding)
        self.ends_with_required_task = trims and self.scope is Scope.REQUIRED

    def _read_options(self) -> None:
        name, instance = type(self.problem).__name__, self.instance
        owned: list[tuple[Feature | str, Option]] = [
            (name, each) for each in self.problem.state_options()
        ]
        for feature, options in answers(self.features, lambda f: options_of(f, instance)):
            is_own = any(feature is each for each in self.own_features)  # see `state_options`
            owned += [(feature, o) for o in options if not is_own or o.per != "task"]
        combining.check_option_names(owned)
        self.task_options = tuple(each for _, each in owned if each.per == "task")
        self.station_options = tuple(each for _, each in owned if each.per != "task")
        self.slots = self._slots()
        """Each choice that is made for each station."""

    def _slots(self) -> list[Slot]:
        slots, lanes = [], self.lanes
        for option in self.station_options:
            if option.per == "lane" and lanes and len(lanes.staffed) > 1:
                slots += [Slot(f"{option.name} {lane}", option, lane) for lane in lanes.staffed]
            else:
                lane = lanes.staffed[0] if option.per == "lane" and lanes else None
                slots.append(Slot(option.name, option, lane))
        for lane, count in lanes.stock.items() if lanes else ():
            has_lane = Option(f"has {lane}", ("no", lane), per="station", stock={lane: count})
            slots.append(Slot("", has_lane))
        return slots


def data_of(problem: "LineProblem") -> LineData:
    return problem._line_data


def _of_problem(line: LineData, prepare: Callable[..., Any], *arguments: Any) -> Any:
    return prepare(line.problem, *arguments)


def options_of(feature: Feature, instance: Instance) -> list[Option]:
    """The options that a feature states, plus the option by which a task chooses its lane."""
    lanes = feature.lanes(instance)
    return [*feature.options(instance), *([Option(lanes.option, lanes.values)] if lanes else [])]


def allowed_values(
    features: Sequence[Feature], task: Task, option: Option, values: Sequence[str]
) -> Sequence[str]:
    """The members of `values` that all features allow for a task."""
    for feature in features:
        if type(feature).values_for is not Feature.values_for:
            allowed = feature.values_for(task, option)
            values = [each for each in values if each in allowed]
            if not values:
                raise PluginError(
                    f"the feature {combining.spec_of_feature(feature)} leaves task {task.id} no "
                    f"{option.name} to choose"
                )
    return values


def _backward(setup: Setup) -> Setup:
    try:
        time = checked(BACKWARD_TIME, setup.extra.get(BACKWARD_TIME))
    except ValueError:
        time = None  # the check of the instance reports it
    return setup.model_copy(update={"time": time or 0.0, "sd": 0.0})
