"""The description of a line. From it alone, a solver decides what it can search and prove."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Flags, Floats
from dlb_plugins._util.tolerance import with_slack
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.fields import HINDERED_BY
from dlb_plugins.model import overrides
from dlb_plugins.model.checks.placement_constraints import PLACEMENT_FUNCTIONS
from dlb_plugins.model.decoding.encoding import stations_that_differ
from dlb_plugins.model.description.crews import Crews, crews_of
from dlb_plugins.model.description.sums import Sum, station_cases
from dlb_plugins.model.line import bounds, properties
from dlb_plugins.model.line.callbacks import Callback
from dlb_plugins.model.line.data import LineData, data_of
from dlb_plugins.model.line.load_kernels import LoadRules
from dlb_plugins.model.line.load_rules import load_rules
from dlb_plugins.model.line.tables import columns_of, tables_of, times_of
from dlb_plugins.model.scoring import summing, terms
from dlb_plugins.model.scoring.objectives import Objective
from dlb_plugins.model.scoring.sum_definitions import Limit, Total
from dlb_plugins.plan import ENTRY, EXIT, Assignment, Plan, Station

if TYPE_CHECKING:
    from dlb_plugins.model.problem import LineProblem

SCALES = (1, 10, 60, 100, 600, 1000, 3600, 10_000)
"""The denominators tried for a common unit of time: decimals, and seconds as minutes or hours."""


class Aim(NamedTuple):
    """One objective, in the form that solvers can use.

    Parameters
    ----------
    objective
        As it was selected.
    sum
        If the objective is a sum, that sum, with its sign set for minimisation.
    divisor
        If the objective is a ratio of two sums, the denominator.
    is_largest_load
        Whether it is the largest load, and is minimised.
    obstacle
        If it is none of these, a phrase with its name and the reason.
    """

    objective: Objective
    sum: Sum | None
    divisor: Sum | None
    is_largest_load: bool
    obstacle: str | None


class SumLimit(NamedTuple):
    """A constraint that keeps `sum + safety_factor * sqrt(variance)` within a limit.

    Parameters
    ----------
    sum, variance, safety_factor
        Without a variance, the factor is 0.
    limit
        For each of `n_stations` if it `is_by_station`, and otherwise one. It allows for rounding.
    is_by_station
        Whether it holds at each open station, or for the whole plan.
    """

    sum: Sum
    variance: Sum | None
    safety_factor: float
    limit: Floats
    is_by_station: bool


class LineDescription:
    """A line's model, features, objectives and constraints as data. `describe` gives it.

    The *rows* of its tables are the tasks, then the setups. A *mix* is one combination of a task's
    own choices. A *way* is a mix with the station's choices, and the side if that matters.

    Parameters
    ----------
    data
        The problem's own record of its line.
    """

    def __init__(self, data: LineData) -> None:
        self._data, self.problem = data, data.problem
        self.n_tasks = n = len(data.tasks)
        self.u_shaped, self.scope, self.network = data.u_shaped, data.scope, data.network
        self.placement, self.lanes = data.placement, data.lanes
        self.cycle_time, self.station_limit = data.cycle_time, data.station_limit
        self.safety_factor = data.safety_factor
        self.unknown_rules = overrides.undescribed_rules(data.problem)
        """The overridden hooks that this description omits. With any, no proof is valid."""
        if not data.prepared(times_of).is_complete:
            self.unknown_rules.append("duration")

        columns = columns_of(data)
        self.time, self.variance = (
            each[:-1].reshape(len(each) - 1, -1, columns.n_stations)
            for each in data.prepared(properties.mean_times)
        )
        """By row, way and station, averaged over any variants. Infinite where it is impossible.

        Stations beyond the tables have the values of the last one.
        """
        self.exit_way = columns.sides - 1
        """What a U-line's exit side adds to a way."""
        self.setup_pairs = [*sorted(data.setup_between), *sorted(data.backward_between)]
        """For each setup's row, the numbers of its two tasks."""
        self.task_of_row = np.array([*range(n), *(target for _, target in self.setup_pairs)])
        """For each row, its task. For a setup, this is the task that follows it."""
        self.setups_cross_stations = bool(data.setup_between) and data.setups == "always"
        self.delays = self.while_present(HINDERED_BY) if data.hindrances else [{}] * n
        """For each task, the time that each other task adds to it while not yet done."""
        differ = max(stations_that_differ(data) + 1, columns.n_stations)
        self.n_stations = min(differ, data.station_limit or differ)
        """How many stations may differ in any way. Later ones are like the last."""
        self.most_stations = min(data.station_limit or n, n)
        """How many stations a plan can open."""
        self.unavoidable: Flags = np.isin(np.arange(n), bounds.unavoidable_tasks(data))
        """For each task, whether every plan is known to perform it."""

        self.is_uncertain = bool(data.safety_factor and tables_of(data).variance.any())
        """Whether loads have a safety margin."""
        self.has_opaque_load = properties.has_opaque_load(data)
        """Whether the load is a black box: a function gives it, and nothing else is known."""
        self.loads_may_fall = properties.loads_may_fall(data)
        """Whether one more task can lower a station's load."""
        self.order_changes_load = data.order_changes_load or self.has_opaque_load
        """Whether a load depends on the order in which the station's tasks are listed."""
        variants = data.variants
        are_averaged = not variants or (variants.load == "mean" and not self.is_uncertain)
        self.is_sum = are_averaged and not (self.loads_may_fall or data.lanes)
        """Whether a load is (times + setups + delays + safety margin) / copies."""

    @property
    def load_rules(self) -> LoadRules:
        """What `load_of_station` needs. Its columns are `way * time.shape[2] + station - 1`."""
        return load_rules(self._data)

    @functools.cached_property
    def crews(self) -> Crews:
        """All the ways to staff and equip a station."""
        return crews_of(self._data)

    def while_present(self, field: str) -> list[Mapping[int, float]]:
        """The amounts in a field that refers to other tasks, such as `held_by`.

        Parameters
        ----------
        field
            Its name.

        Returns
        -------
        list
            For each task, the amount that each other task adds while it is not yet done.
        """
        return self._data.prepared(terms.while_present, field)

    # Loads.

    @functools.cached_property
    def least_work(self) -> Floats:
        """For each task, a lower bound on its time. It is 0 if the load is opaque."""
        return properties.least_work(self._data)

    @functools.cached_property
    def least_share(self) -> Floats:
        """For each task, a weight. A station's load is at least the sum of its tasks' weights."""
        lanes = len(self.lanes.names) if self.lanes else 1
        return self.least_work / (lanes * properties.most_copies(self._data))

    @functools.cached_property
    def longest(self) -> Floats:
        """For each task, the most that it can add to a load that is not opaque."""
        tables, n = tables_of(self._data), self.n_tasks
        load = tables.time + max(self.safety_factor, 0) * np.sqrt(tables.variance)
        load, setup = np.where(np.isinf(load), 0, load).max(axis=1)[:-1], np.zeros(n)
        np.maximum.at(setup, self.task_of_row[n:], load[n:])
        return np.asarray(load[:n] + setup + [sum(each.values()) for each in self.delays])

    @functools.cached_property
    def capacity(self) -> float:
        """An upper bound on a valid station's load, with the tolerance. It may be infinite."""
        if self.cycle_time or self.has_opaque_load:
            return with_slack(self.cycle_time)
        return with_slack(float(self.longest.sum()) or 1.0)

    @functools.cached_property
    def load_unit(self) -> float:
        """The largest time of which every load is a multiple, or 0 if none is known."""
        data = self._data
        if self.is_uncertain or self.has_opaque_load or properties.most_copies(data) > 1:
            return 0.0
        is_mean = data.variants and data.variants.load == "mean"
        time = self.time if is_mean else tables_of(data).time
        return common_unit(np.append(time, [x for each in self.delays for x in each.values()]))

    @functools.cached_property
    def fewest_copies(self) -> int:
        """A lower bound on the open stations, each counted as often as it is built."""
        return self._data.prepared(bounds.fewest_open_stations) if self.cycle_time else 1

    @property
    def fewest_stations(self) -> int:
        """A lower bound on the open stations, each counted once."""
        return -(-self.fewest_copies // properties.most_copies(self._data))

    @functools.cached_property
    def fewest_workplaces(self) -> int:
        """A lower bound on the people and machines that work on the line."""
        return bounds.fewest_in_all_lanes(self._data) if self.cycle_time else 1

    # Objectives and constraints.

    @functools.cached_property
    def aims(self) -> list[Aim]:
        """One for each of the problem's objectives."""
        return [self._aim(each) for each in self.problem.objectives]

    def _aim(self, objective: Objective) -> Aim:
        name, stated = f"the objective {objective.name}", objective.function
        if objective.largest_load and not objective.maximise:
            return Aim(objective, None, None, True, None)
        if not isinstance(stated, Total):
            return Aim(objective, None, None, False, f"{name}, which is not stated as a sum")
        made = Sum(self, [each.negated() if objective.maximise else each for each in stated.terms])
        divisor = Sum(self, stated.divisor) if stated.divisor else None
        obstacle = made.obstacle or (
            divisor and (divisor.obstacle or _ratio_obstacle(made, divisor))
        )
        if obstacle:
            return Aim(objective, None, None, False, f"{name} {obstacle}")
        return Aim(objective, made, divisor, False, None)

    @functools.cached_property
    def least_scores(self) -> Floats:
        """For each objective, a lower bound on its minimised score."""
        least = []
        for aim, sign in zip(self.aims, self.problem.signs, strict=True):
            ideal = -math.inf if aim.objective.ideal is None else sign * aim.objective.ideal
            is_known = aim.sum and not aim.divisor and not self.unknown_rules
            own = overrides.own_bound(self.problem, aim.objective)
            least.append(max(ideal, own, aim.sum.least if aim.sum and is_known else ideal))
        return np.array(least, dtype=float)

    @property
    def limits(self) -> list[SumLimit]:
        """The constraints that keep a sum within a limit."""
        return [each for each in self._constraints if isinstance(each, SumLimit)]

    @property
    def unknown_constraints(self) -> list[str]:
        """For each constraint not in `limits` or `placement`, its name and the reason."""
        return [each for each in self._constraints if isinstance(each, str)]

    @functools.cached_property
    def _constraints(self) -> list[SumLimit | str]:
        found: list[SumLimit | str] = []
        for each in self._data.constraints:
            if isinstance(each.function, Limit):
                found.append(self._limit(f"the constraint {each.name}", each.function))
            elif each.function not in PLACEMENT_FUNCTIONS:
                found.append(f"the constraint {each.name}, which is not stated as a sum")
        return found

    def _limit(self, name: str, stated: Limit) -> SumLimit | str:
        made, variance = Sum(self, stated.terms), Sum(self, stated.variance)
        factor = summing.safety_factor_of(self._data, stated)
        is_by_station = stated.per == "station"
        if obstacle := made.obstacle or variance.obstacle:
            return f"{name} {obstacle}"
        if factor < 0:
            return f"{name} with a confidence below 0.5"
        limit = summing.limits_of(self._data, stated)
        limit = limit.take(range(self.n_stations if is_by_station else 1), mode="clip")
        slack = with_slack(1.0) - 1
        limit = limit + slack * np.where(limit == 0, 1, np.abs(limit))
        return SumLimit(made, variance if factor else None, factor, limit, is_by_station)

    def load_terms(self, sums: Sequence[Sum]) -> tuple[Any, int, Floats]:
        """The `load_terms` of some sums, as one function that a kernel can call.

        Parameters
        ----------
        sums
            Sums that belong to this line.

        Returns
        -------
        tuple
            The function, its token, and its array. Put a load in `array[0, 0]`, and call
            `function(array, crew * n_stations + station - 1, token)`. Sum k then has `array[1, k]`.
        """
        callback, values = self._data.prepared(_load_terms, tuple(sums))
        return callback.function, callback.token, values

    # Plans.

    def plan(self, stations: Iterable[tuple[int, int, Iterable[tuple[int, int, int]]]]) -> Plan:
        """Make a plan of what a solver has found.

        Parameters
        ----------
        stations
            Each as its index, its crew and its tasks in listed order. A task is its number, the mix
            of its own choices, and 1 if it is on the exit side of a U-line.

        Returns
        -------
        Plan
            Not yet scored.
        """
        data, mixes, made = self._data, self._data.mixes(), []
        for index, crew, tasks in stations:
            listed = []
            for number, mix, side in tasks:
                choices = self.problem.choices(number, mixes[mix])
                choices |= {SIDE: EXIT if side else ENTRY} if self.u_shaped else {}
                listed.append(
                    Assignment(data.tasks[number][0].name, data.tasks[number][1].id, choices)
                )
            held = zip(data.slots, self.crews.held[crew].tolist(), strict=True)
            chosen = {slot.key: slot.option.values[k] for slot, k in held if slot.key and k >= 0}
            made.append(Station(index, tuple(listed), chosen))
        return Plan(tuple(made))

    @functools.cached_property
    def allowed(self) -> Flags:
        """By task and each of `n_stations`, whether `at_stations` allows it there."""
        allowed = np.ones((self.n_tasks, self.n_stations), dtype=np.bool_)
        for task, stations in self.placement.at_stations.items():
            allowed[task] = np.isin(np.arange(self.n_stations) + 1, stations)
        return allowed


def describe(problem: "LineProblem") -> LineDescription:
    """The description of a problem's line, which is all that a solver needs to know of its model.

    Parameters
    ----------
    problem
        Any line problem.

    Returns
    -------
    LineDescription
        It is built once, and must not be changed.
    """
    return data_of(problem).prepared(LineDescription)


def common_unit(times: Floats) -> float:
    """The greatest common divisor of some times.

    Parameters
    ----------
    times
        The times. Infinite values are ignored.

    Returns
    -------
    float
        The unit, or 0 if it would be very small.
    """
    times = np.unique(times[np.isfinite(times)])
    for scale in SCALES:
        whole: Any = (
            np.rint(times * scale).astype(np.int64) if times.sum() * scale < 1e13 else times * 0
        )
        if np.allclose(times * scale, whole, rtol=1e-14, atol=0):
            return float(np.gcd.reduce(whole.astype(np.int64)) / scale)
    return 0.0


def _ratio_obstacle(dividend: Sum, divisor: Sum) -> str | None:
    """Why solvers cannot bound a ratio, if so. They need a maximised ratio of sums of one sign."""
    table = dividend.order_table
    has_sign = table is not None and not dividend.load_terms and dividend.constant <= 0
    parts: tuple[Any, ...] = (table, dividend.by_task, dividend.by_station)
    if has_sign and divisor.least > 0 and all((each <= 0).all() for each in parts):
        return None
    return "as a ratio that is minimised, or whose sums may be negative"


def _load_terms(data: LineData, sums: tuple[Sum, ...]) -> tuple[Callback, Floats]:
    line = describe(data.problem)
    shape = len(line.crews.lanes), line.n_stations, 1
    rows, functions, body = list[Floats](), dict[str, Any](), []
    for k, made in enumerate(sums):
        calls = ["0.0"]
        for term in made.load_terms:
            given = terms.station_arguments(data, term, station_cases(line, 0.0))
            places = []
            for name, argument in zip(term.arguments, given, strict=True):
                places.append(
                    "values[0, 0]" if name == "load" else f"values[{len(rows) + 2}, case]"
                )
                rows.append(np.broadcast_to(argument, shape).ravel())
            functions[name := f"term_{len(functions)}"] = term.function
            calls.append(f"{term.sign} * {terms.call_of(data, term, name, places)}")
        body += [f"    values[1, {k}] = {' + '.join(calls)}"] * bool(made.load_terms)
    values = np.zeros((2 + len(rows), max(math.prod(shape), len(sums))))
    values[2:, : math.prod(shape)] = np.reshape(rows, (len(rows), math.prod(shape)))
    source = "\n".join(["def call(values, case, token):", *body, "    return 0.0"])
    return Callback(functions, source, "a term of a station's load"), values
