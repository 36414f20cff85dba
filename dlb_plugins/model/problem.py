"""The base class of every line model, which is a pymoo problem."""

import copy
import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem

from dlb_plugins._util.arguments import check_choice
from dlb_plugins._util.arrays import Floats, Indices, Ints
from dlb_plugins.errors import InputError, notice
from dlb_plugins.genome.layout import Layout, Option
from dlb_plugins.genome.reordering import reorder_genomes
from dlb_plugins.genome.repair import repair_genomes
from dlb_plugins.genome.structure import Scope, Structure
from dlb_plugins.genome.validity import check_shape, count_performed
from dlb_plugins.instance.instance import Instance
from dlb_plugins.instance.network import PrecedenceNetwork
from dlb_plugins.instance.records import Product, Setup, Task
from dlb_plugins.ledger.ledger import Ledger
from dlb_plugins.model import overrides, preparation
from dlb_plugins.model.checks.rules import InvalidPlanError, Violation, malformations
from dlb_plugins.model.decoding import encoding
from dlb_plugins.model.decoding.decoder import Decoder
from dlb_plugins.model.line import bounds
from dlb_plugins.model.line.combining import Features, answers, spec_of_feature
from dlb_plugins.model.line.data import (
    QUANTITIES,
    LineData,
    Prepared,
    allowed_values,
    options_of,
)
from dlb_plugins.model.line.feature import Feature
from dlb_plugins.model.line.placement import PlacementRules
from dlb_plugins.model.line.tables import Tables, quickest_tables
from dlb_plugins.model.request import Request, completed
from dlb_plugins.model.scoring import timing
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.catalogue import Constraints, Objectives
from dlb_plugins.model.scoring.objectives import Constraint, Objective
from dlb_plugins.model.scoring.schedule import Schedule, Step
from dlb_plugins.model.scoring.scorer import Scorer
from dlb_plugins.model.start import Start, start_genomes
from dlb_plugins.plan import Plan

Value = TypeVar("Value")


class _Described(Generic[Value]):
    """An attribute that is read from `LineData`. A subclass may assign its own value instead."""

    def __init__(self, name: str = "") -> None:
        self._name = name

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = self._name or name

    def __get__(self, problem: Any, owner: type | None = None) -> Value:
        return self if problem is None else getattr(problem._line_data, self._name)  # type: ignore[return-value]


class LineProblem(Problem):
    """A kind of line, with default objectives, as a pymoo problem.

    A model is a preset: it states `u_shaped`, its `own_features` and its `known_objectives`.
    Search, repair, decoding, validation and proofs follow. This class delegates to the line's data,
    its decoder and its scorer. You can override its methods, but a feature is faster and can be
    combined with other features.

    Parameters
    ----------
    instance
        The products and the line.
    objectives
        Names or `Objective`s. By default, the model's own.
    decoding
        With `paper`, a station is filled until the next task does not fit. `free` adds genes that
        end a station early or leave one closed, and so can reach every valid plan.
    constraints
        Names or `Constraint`s, beyond the model's `own_constraints`.
    lexicographic
        Whether the objectives are priorities, in the order given, and one best plan is sought.
    start
        A line to begin from, and for the objective `moved` to count against: a file, a plan, plans
        or a result. It need not be valid any more.
    features
        Specs or `Feature`s, beyond the model's own. By default, those of the instance.
    """

    known_objectives: ClassVar[Sequence[Any]] = ()
    """The model's own `Objective`s, or the names of registered ones. Others can be selected."""
    own_features: Sequence[Feature | str] = ()
    """The features that make the model. If a class states them, they set `setups` and `varies_by`.

    A user's feature replaces the model's feature of the same class, and its scope or setups.
    """
    own_constraints: ClassVar[Sequence[Constraint | str]] = ()
    """Constraints that every plan of this model must keep."""
    type_2: ClassVar[Objective | None] = None
    """The objective for a line with stations and no cycle time, if not `cycle_time`."""
    cuts_evenly = False
    """Whether the removal order is cut so as to minimise the largest load.

    It is set automatically if the largest load is an objective. If a class sets it, the stations'
    choices are made first, and the order is then cut among those stations.
    """
    example: ClassVar[Mapping[str, Any] | None] = None
    """A small instance in JSON form for `dlb plugin check`, if the built-in ones do not fit."""
    task_fields: ClassVar[Sequence[str]] = ()
    """The model's own task fields, which it finds in `task.extra`."""
    line_fields: ClassVar[Sequence[str]] = ()
    """The model's own line fields, which it finds in `instance.line.extra`."""
    quantities: ClassVar[Sequence[str]] = QUANTITIES
    """The fields that the model reads, among those that may vary by robot or station.

    An instance is refused if one of them varies in a way that `varies_by` does not allow.
    """
    varies_by: ClassVar[Literal["robot", "station"] | None] = None
    """Whether a task's numbers may differ by its robot, or by its station. See `own_features`."""
    u_shaped: ClassVar[bool] = False
    """Whether a station takes tasks from both ends of the removal order."""
    setups: ClassVar[Literal["within-station", "always"] | None] = "within-station"
    """Between which consecutive tasks a setup is charged. See `own_features`."""
    needs_cycle_time: ClassVar[bool] = True
    """Whether an instance without a cycle time is refused, unless it has stations."""

    instance: Instance
    objectives: tuple[Objective, ...]
    signs: Floats
    """Multiply objective values by these to get pymoo's, which are all minimised."""
    layout: Layout
    tasks = _Described[list[tuple[Product, Task]]]()
    """Each task with its product. A task's number is its position here."""
    numbers = _Described[dict[tuple[str, str], int]]()
    """Each task's number, by its product's name and its id."""
    safety_factor = _Described[float]()
    """How many standard deviations a load adds to its mean time."""
    scope = _Described[Scope]()
    task_options = _Described[tuple[Option, ...]]()
    plan_options = _Described[list[Option]]()
    """The choices that a plan states for each task."""
    network = _Described[PrecedenceNetwork]()
    """The start rule of all products, with tasks as their numbers."""
    structure = _Described[Structure]()
    placement_rules = _Described[PlacementRules]("placement")
    """What `at_stations`, `together_with` and `apart_from` ask, with tasks as their numbers."""
    station_limit = _Described[int | None]()
    """The highest index that a station may have, if there is one."""
    distinct_stations = _Described[int]()
    """How many stations have numbers of their own: 0 if all are alike."""
    setup_between = _Described[dict[tuple[int, int], Setup]]()
    """The setups that are charged, by the numbers of their two tasks."""
    oversized = _Described[dict[int, float]]()
    """The least load of each task that fits no station, by its number."""
    constraints = _Described[tuple[Constraint, ...]]()
    """All active constraints: the model's, the user's, and those that fields switch on."""
    lexicographic = _Described[bool]()
    """Whether the objectives are priorities."""
    start_stations = _Described[Mapping[int, int]]()
    """By a task's number, its station on the first line that the search starts from."""

    _line_data: LineData
    _lost_simulation: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        overrides.prepare_subclass(cls)

    def __init__(
        self,
        instance: Instance,
        objectives: Objectives = None,
        *,
        decoding: Literal["free", "paper"] = "free",
        constraints: Constraints = None,
        lexicographic: bool = False,
        start: Start = None,
        features: Features = None,
    ) -> None:
        self.decoding = check_choice("decoding", decoding, ("free", "paper"))
        self.ledger = Ledger()
        request = completed(Request(constraints, lexicographic, start, features))
        preparation.prepare(self, instance, objectives, request)
        super().__init__(
            n_var=self.layout.n_genes,
            n_obj=len(self.objectives),
            n_ieq_constr=int(preparation.may_be_invalid(self)),
            xl=0,
            xu=self.layout.sizes - 1,
            vtype=int,
            requires_kwargs=True,  # passes the algorithm, whose generator simulations use
        )
        if self._lost_simulation or not overrides.can_use(self, "simulate"):
            notice(
                f"the simulation that {type(self).__name__} has was written for other objectives "
                "or rules, so the search sees exact values"
            )

    __init__.not_in_specs = Request._fields  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy gets its own `LineData`, which calls the hooks of the copy."""
        self.__dict__.update(state)
        if (line := state.get("_line_data")) and vars(line).get("problem", self) is not self:
            self._line_data = copy.copy(line)
            self._line_data.problem = self

    # Plans.

    def decode(self, genome: ArrayLike) -> Plan:
        """The plan of a genome, with its loads and objectives.

        Parameters
        ----------
        genome
            One genome, which is repaired first.

        Returns
        -------
        Plan
            It may have `violations`.
        """
        if np.ndim(genome) != 1:
            raise InputError(
                f"decode takes one genome of {self.layout.n_genes} genes, not the shape "
                f"{np.shape(genome)}. With one objective, pymoo's res.X is itself the genome."
            )
        return _scorer(self).scored(self.schedule(self.lay_out(self.repair(genome))))

    def encode(self, plan: Plan) -> Ints:
        """A genome whose free decoding is the given plan, for example to start a search from.

        Parameters
        ----------
        plan
            A valid plan.

        Returns
        -------
        numpy.ndarray
            The genome. With `decoding=paper` it may stand for another cut of the same order.
        """
        return encoding.genome_of(self._line_data, plan)

    def score(self, plan: Plan) -> Plan:
        """Check a plan, and compute its loads and objectives again.

        Parameters
        ----------
        plan
            Any plan. One that breaks a rule raises `InvalidPlanError`.

        Returns
        -------
        Plan
            A copy with loads and objectives.
        """
        if violations := list(malformations(self._line_data, plan)):
            raise InvalidPlanError(violations)
        schedule = self.schedule(plan)
        if violations := _scorer(self).violations(schedule):
            raise InvalidPlanError(violations)
        return _scorer(self).scored(schedule)

    def violations(self, plan: Plan) -> list[Violation]:
        """Each rule that a plan breaks, and where.

        Parameters
        ----------
        plan
            Any plan.

        Returns
        -------
        list of Violation
            Empty if the plan is valid.
        """
        malformed = list(malformations(self._line_data, plan))
        return malformed or _scorer(self).violations(self.schedule(plan))

    def schedule(self, plan: Plan) -> Schedule:
        """Look up the tasks and setups of a plan, and work out its loads.

        Parameters
        ----------
        plan
            A plan whose tasks and choices exist. It need not be valid.

        Returns
        -------
        Schedule
            Its steps in removal order, and its loads.
        """
        return timing.schedule_of(self._line_data, plan)

    # Populations.

    def repair(self, genomes: ArrayLike) -> Ints:
        """Turn arbitrary numbers into genomes that obey the start rule (the precedence).

        Parameters
        ----------
        genomes
            One genome, or a row for each.

        Returns
        -------
        numpy.ndarray
            A repaired copy, of the same shape.
        """
        given, n_genes = np.asarray(genomes), self.layout.n_genes
        if given.ndim not in (1, 2) or given.shape[-1] != n_genes:
            raise InputError(f"a genome has {n_genes} genes, but the shape is {given.shape}")
        rounded = (
            given if given.dtype.kind in "iub" else np.rint(np.nan_to_num(given.astype(float)))
        )
        repaired = np.array(rounded, dtype=np.int32, order="C")
        self.repair_in_place(repaired.reshape(-1, n_genes))
        return repaired

    def repair_in_place(self, genomes: Ints) -> None:
        """Do what `repair` does, without a copy.

        Parameters
        ----------
        genomes
            An array of integers with a genome in each row.
        """
        check_shape(self.layout.genes, genomes)
        line, genes = self._line_data, self.layout.genes
        if line.relations is None or not reorder_genomes(genes, line.relations, genomes):
            repair_genomes(genes, line.structure, genomes)

    def check_genomes(self, genomes: ArrayLike) -> Ints:
        """Refuse malformed genomes. Kernels need this, since they do not check array bounds.

        Parameters
        ----------
        genomes
            A genome in each row.

        Returns
        -------
        numpy.ndarray
            The same genomes as contiguous 32-bit integers, copied only if they were not.
        """
        return count_performed(self.layout.genes, genomes)[0]

    def line_batch(self, repaired: Ints) -> LineBatch:
        """Decode many genomes. The compiled decoder is used unless the model overrides it.

        Parameters
        ----------
        repaired
            A repaired genome in each row.

        Returns
        -------
        LineBatch
            What objectives and constraints read.
        """
        return _scorer(self).batch(repaired)

    def plan_digests(self, repaired: Ints) -> NDArray[np.uint64]:
        """A checksum of each genome's plan. Genes that do not affect the plan are ignored.

        Parameters
        ----------
        repaired
            A repaired genome in each row.

        Returns
        -------
        numpy.ndarray
            Equal for equal plans, and almost certainly different for different plans.
        """
        return _scorer(self).digests(repaired)

    def measure_lines(self, lines: LineBatch) -> tuple[Floats, Floats]:
        """Measure decoded plans, for example those of a simulation.

        Parameters
        ----------
        lines
            Plans that obey the start rule.

        Returns
        -------
        tuple of numpy.ndarray
            As `measure_genomes`.
        """
        return _scorer(self).measure_lines(lines)

    def score_genomes(self, repaired: Ints) -> tuple[Floats, Floats]:
        """Score genomes exactly. This does not count as evaluating them.

        Parameters
        ----------
        repaired
            A repaired genome in each row.

        Returns
        -------
        tuple of numpy.ndarray
            A column for each objective, all minimised; and the total violation.
        """
        if self._line_data.prepared_for_problem(overrides.has_own_kernel):
            values, violation = self.measure_genomes(self.check_genomes(repaired))
        else:
            values, violation, _ = _scorer(self).measure_population(repaired)
        return values * self.signs, violation

    def evaluate_genomes(self, repaired: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Score genomes as the search sees them, counted and archived by the run.

        Parameters
        ----------
        repaired
            A repaired genome in each row.
        rng
            For a model that simulates.

        Returns
        -------
        tuple of numpy.ndarray
            As `score_genomes`.
        """
        ledger, prepared = self.ledger, self._line_data.prepared_for_problem
        allowed = np.asarray(repaired)[: ledger.allow(len(repaired))]
        if ledger.counts_repeats and prepared(overrides.is_scored_by_host):
            values, violation, digests = _scorer(self).measure_population(allowed)
            scores = values * self.signs
            ledger.note_plans(digests())
        else:
            scores, violation = self.score_genomes(allowed)
        ledger.record(allowed, scores, violation, asked=len(repaired))
        simulates = prepared(overrides.can_use, "simulate")
        if simulates and (noisy := self.simulate(repaired, rng)) is not None:
            return noisy[0] * self.signs, noisy[1]
        return scores, violation

    def _evaluate(self, x: ArrayLike, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rng = getattr(kwargs.get("algorithm"), "random_state", None) or self.ledger.rng
        out["F"], violation = self.evaluate_genomes(self.repair(x), rng)
        if self.n_ieq_constr:
            out["G"] = violation[:, None]

    # What is known of the line.

    @functools.cached_property
    def start_genomes(self) -> Ints:
        """Repaired genomes for a first population, from the lines that the search starts from."""
        return start_genomes(self._line_data)

    @property
    def load_tables(self) -> Tables:
        """The times of tasks and setups, and the line's limits, for kernels."""
        return self._line_data.prepared(quickest_tables)

    @overrides.follows_rules
    def can_violate(self) -> bool:
        """Whether a repaired genome may break the model's rules, so that pymoo needs a constraint.

        Returns
        -------
        bool
            True is always safe. False saves algorithms the work of handling constraints.
        """
        return preparation.repair_may_not_suffice(self._line_data)

    @overrides.follows_rules
    def stations_bound(self) -> int | None:
        """A lower bound, at which a search for the fewest stations may stop.

        Returns
        -------
        int or None
            A lower bound on the open stations of a valid plan, if one is known.
        """
        line, unknown = self._line_data, overrides.undescribed_rules(self)
        is_asked_by_subclass = bool(overrides.overridden(self, ["stations_bound"]))
        if unknown or overrides.overridden(self, ["measure"]):
            if not is_asked_by_subclass:
                return None
            if overrides.has_own_loads(self):
                return 1
        if line.cycle_time is None or (line.scope is Scope.ANY and not is_asked_by_subclass):
            return None
        return line.prepared(bounds.fewest_open_stations)

    def prepared(self, prepare: Callable[..., Prepared], *arguments: Any) -> Prepared:
        """Compute once, and cache, data that depends only on the problem, such as a table.

        Parameters
        ----------
        prepare
            A function at the top level of a module. It takes the problem, and then `arguments`.
        *arguments
            Hashable values.

        Returns
        -------
        object
            What the function returned.
        """
        return self._line_data.prepared_for_problem(prepare, *arguments)

    def keeps_rules_of(self, model: type) -> bool:
        """Whether this is an instance of `model` with no rule overridden and no feature added.

        Parameters
        ----------
        model
            A subclass of `LineProblem`.

        Returns
        -------
        bool
            It says nothing of the objectives and constraints.
        """
        return isinstance(self, model) and not self.rules_changed_from(model)

    def rules_changed_from(self, model: type) -> list[str]:
        """The rules in which this problem differs from a model, for use in a message.

        Parameters
        ----------
        model
            A subclass of `LineProblem`.

        Returns
        -------
        list of str
            The names of the hooks, and `features` if those differ.
        """
        return overrides.rules_changed_from(self, model)

    def settings(self) -> dict[str, Any]:
        """What a result records of the problem, besides its spec.

        Returns
        -------
        dict
            By the names of the fields of `Result`.
        """
        line = self._line_data
        return {
            "instance": self.instance.name,
            "objectives": tuple(each.name for each in self.objectives),
            "maximised": tuple(each.name for each in self.objectives if each.maximise),
            "cycle_time": self.instance.line.cycle_time,
            "confidence": self.instance.line.confidence,
            "stations": self.instance.line.stations,
            "constraints": tuple(each.name for each in line.asked_constraints),
            "features": tuple(map(spec_of_feature, line.asked_features)),
            "lexicographic": line.lexicographic,
            "start": line.start_plans[0] if line.start_plans else None,
        }

    # Hooks that default to the model's own features. Solvers see their results as data.

    def duration(self, task: Task, choices: Mapping[str, str], station: int) -> tuple[float, float]:
        """The mean and standard deviation of a task's time.

        The results are tabulated, so they may depend only on the arguments and the instance.

        Parameters
        ----------
        task
            The task.
        choices
            The value chosen for each of its options, by the option's name.
        station
            Its station's index, from 1.

        Returns
        -------
        tuple of float
            The mean, and the standard deviation.
        """
        time, sd = task.time, task.sd
        if type(time) is float and type(sd) is float:
            return time, sd
        conditions = self._line_data.conditions(choices, station)
        return conditions.of(time, absent=math.inf), conditions.of(sd)

    def state_scope(self) -> Scope:
        """Which tasks a plan performs.

        Returns
        -------
        Scope
            The scope that the model's own features state, or else `Scope.ALL`.
        """
        stated = answers(self._line_data.own_features, lambda f: f.scope(self.instance))
        return next((scope for _, scope in stated), Scope.ALL)

    def state_options(self) -> Iterable[Option]:
        """The choices that a plan makes for each task, besides its station and side.

        Returns
        -------
        iterable of Option
            Each gets a gene for each task.
        """
        line, instance = self._line_data, self.instance
        stated = answers(line.own_features, lambda each: options_of(each, instance))
        options = [each for _, own in stated for each in own if each.per == "task"]
        if self.varies_by == "robot" and all(each.varies_by != "robot" for each in line.features):
            options.insert(0, Option("robot", instance.robots))
        return options

    def values_for(self, task: Task, option: Option) -> Sequence[str]:
        """The values of an option that one task may take.

        Parameters
        ----------
        task
            The task.
        option
            One of `state_options`.

        Returns
        -------
        sequence of str
            At least one of the option's values.
        """
        return allowed_values(self._line_data.own_features, task, option, option.values)

    def lacks(self) -> Iterable[str]:
        """Check that the instance has what this model needs. Any fault refuses the instance.

        Returns
        -------
        iterable of str
            A sentence for each fault.
        """
        stated = answers(self._line_data.own_features, lambda f: [*f.lacks(self.instance)])
        return [fault for _, faults in stated for fault in faults]

    def state_layout(self, options: Sequence[Option] = (), tail: Sequence[Option] = ()) -> Layout:
        """The genome's layout. A model with its own decoder passes the genes that it adds.

        Parameters
        ----------
        options
            Each adds a gene for each task.
        tail
            Each adds one gene, which belongs to no task.

        Returns
        -------
        Layout
            The standard genes of this line, with the added ones.
        """
        return encoding.layout_of(self._line_data, options, tail)

    def closable_stations(self) -> int:
        """How many stations have a gene, at the start of the tail, that leaves them closed.

        Returns
        -------
        int
            With free decoding, all stations whose index matters to a time, a cost, an objective,
            `at_stations` or the starting line. Otherwise 0.
        """
        return encoding.stations_that_differ(self._line_data) if self.decoding == "free" else 0

    # Hooks that replace a part of the decoder or the scorer. Solvers prove nothing with them.

    def choices(self, number: int, genes: Iterable[int]) -> dict[str, str]:
        """What a task's option genes stand for.

        Parameters
        ----------
        number
            The task's number.
        genes
            One for each of `task_options`.

        Returns
        -------
        dict
            The chosen value, by the option's name.
        """
        line = self._line_data
        chosen: dict[str, str] = {}
        for option, gene in zip(line.task_options, genes, strict=True):
            values = line.values_for(line.tasks[number][1], option)
            chosen[option.name] = values[gene % len(values)]
        return chosen

    def step(
        self, number: int, station: int, choices: Mapping[str, str], last: Step | None
    ) -> Step:
        """A task as it would be performed, with the setup that leads to it.

        Parameters
        ----------
        number
            The task's number.
        station
            Its station's index, from 1.
        choices
            The value chosen for each of its options.
        last
            The step immediately before it, if any.

        Returns
        -------
        Step
            Without the delay of `hindered_by`, which `schedule` adds.
        """
        return timing.step_of(self._line_data, number, station, choices, last)

    def trim(self, removal: list[int], genome: Ints) -> list[int]:
        """Select the active tasks of a genome that its plan performs.

        A model that overrides this is decoded one genome at a time, unless it has
        `lay_out_genomes`.

        Parameters
        ----------
        removal
            The numbers of the active tasks, in removal order.
        genome
            The repaired genome.

        Returns
        -------
        list of int
            All of them, unless a feature ends the order with its last required task.
        """
        lengths = _decoder(self).lengths(self.check_genomes([genome]))
        return removal if lengths is None else removal[: lengths[0]]

    def closed_stations(self, genome: Ints) -> set[int]:
        """The stations that a genome leaves closed.

        Parameters
        ----------
        genome
            One genome.

        Returns
        -------
        set of int
            Their indices.
        """
        closed = genome[self.layout.genes.tail :][: self.closable_stations()]
        return {k + 1 for k, gene in enumerate(closed) if gene}

    def lay_out(self, genome: Ints) -> Plan:
        """Decode one genome into stations. `decode` calls this.

        Parameters
        ----------
        genome
            One repaired genome.

        Returns
        -------
        Plan
            Without loads or objectives. It may break rules.
        """
        return _decoder(self).plan(genome)

    def lay_out_genomes(self, genomes: Ints) -> LineBatch:
        """The batch version of `trim`, `lay_out` and `schedule`, for a model that changes them.

        It is not used for a subclass that changes them again.

        Parameters
        ----------
        genomes
            A repaired genome in each row. Pass them through `check_genomes` before any kernel.

        Returns
        -------
        LineBatch
            From `fill_lines`.
        """
        return self.fill_lines(genomes)

    def fill_lines(
        self, genomes: Ints, *, lengths: ArrayLike | None = None, stations: ArrayLike | None = None
    ) -> LineBatch:
        """Run the compiled decoder.

        Parameters
        ----------
        genomes
            A repaired genome in each row.
        lengths
            For each genome, how many of its active tasks are performed, if not all.
        stations
            For each genome and task its station's index, if the model has chosen them itself.

        Returns
        -------
        LineBatch
            The plans.
        """
        return _decoder(self).batch(genomes, lengths, stations)

    def measure(self, schedule: Schedule) -> Mapping[str, float]:
        """The value of each of the model's own objectives, for one plan.

        Override this for an objective that is hard to write for whole arrays. It then decides all
        of `known_objectives`, and is called for each plan, which is far slower.

        Parameters
        ----------
        schedule
            The plan, with its steps and loads.

        Returns
        -------
        Mapping
            Each value by its objective's name, with its natural sign.
        """
        return _scorer(self).own_values(schedule)

    def own_violations(self, schedule: Schedule) -> Iterable[Violation]:
        """The model's own rules that one plan breaks.

        Parameters
        ----------
        schedule
            The plan, with its steps and loads.

        Returns
        -------
        iterable of Violation
            Empty, unless overridden.
        """
        return ()

    def own_violation_amounts(self, lines: LineBatch) -> Floats:
        """The batch version of `own_violations`. Unused if a subclass overrides only that one.

        Parameters
        ----------
        lines
            Many plans.

        Returns
        -------
        numpy.ndarray
            For each, the sum of the amounts of its `own_violations`.
        """
        return np.zeros(len(lines))

    def workplaces(self, lines: LineBatch) -> Indices:
        """How many places of work each plan uses, which is what the objective `stations` counts.

        Parameters
        ----------
        lines
            Many plans.

        Returns
        -------
        numpy.ndarray
            The open stations with their copies, or the lanes where those count as stations.
        """
        return np.asarray(lines.headcount.counted.sum(axis=1))

    def measure_genomes(self, genomes: Ints) -> tuple[Floats, Floats]:
        """Decode and measure a population. A model may put a kernel of its own here.

        That kernel is not used if a user or a subclass adds objectives, constraints or rules.

        Parameters
        ----------
        genomes
            A repaired genome in each row.

        Returns
        -------
        tuple of numpy.ndarray
            A column for each selected objective, with its natural sign; and the total violation.
        """
        return _scorer(self).measure_population(genomes)[:2]

    def simulate(self, genomes: Ints, rng: np.random.Generator) -> tuple[Floats, Floats] | None:
        """Noisy values for the search to see. What is archived and reported stays exact.

        Parameters
        ----------
        genomes
            A repaired genome in each row.
        rng
            The only generator to draw from.

        Returns
        -------
        tuple of numpy.ndarray or None
            As `measure_genomes`, or `None` if the search is to see exact values.
        """
        return None


def _decoder(problem: LineProblem) -> Decoder:
    return problem._line_data.prepared(Decoder)


def _scorer(problem: LineProblem) -> Scorer:
    return problem._line_data.prepared(Scorer)
