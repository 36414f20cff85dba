"""A sum of terms on one line, as the tables and the bounds that solvers read.

Bounds come from tabulating each term over all possible arguments, so terms may have any shape.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins.errors import PluginError
from dlb_plugins.genome.layout import SIDE
from dlb_plugins.instance.fields import HINDERED_BY
from dlb_plugins.model.description.load_curve import LoadCurve, curve_through
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.line.tables import columns_of, value_positions
from dlb_plugins.model.scoring import terms
from dlb_plugins.model.scoring.sum_definitions import Term
from dlb_plugins.model.scoring.terms import Array, StationCases, TaskCases

if TYPE_CHECKING:
    from dlb_plugins.model.description.description import LineDescription

MOST_CELLS = 12_000_000  # of one table: a larger one costs more time than its bound saves
MOST_LOADS = 200_000  # with more possible loads, only terms that are declared convex get a bound
LOADS_IF_CONVEX = 4096  # sample points of such a term: more are slower, and give a tighter bound
MOST_SUMS_PRESENT = 1024  # subset sums tabulated for one task: with more, there is no bound
ROUNDING = 1e-15  # two amounts that cancel leave a residue of about this share of themselves
_IN_ORDER = {"position", "present", "side"}


class Sum:
    """What each task and each station adds to one minimised sum. `LineDescription` makes them.

    Tables broadcast to the shapes that are stated. If solvers cannot use the sum, `obstacle` gives
    the reason, and the other attributes are not valid.

    Parameters
    ----------
    line
        The description.
    stated
        The terms, with their signs set for minimisation.
    """

    def __init__(self, line: "LineDescription", stated: Sequence[Term]) -> None:
        self._line, self._data = line, data_of(line.problem)
        self.obstacle: str | None = None
        self.constant = 0.0
        self.by_task: Floats = np.zeros((len(line.time), 1, 1))
        """By row, way and station: what a task adds. A setup's row has its task with that setup."""
        self.by_station: Floats = np.zeros((1, 1))
        """By crew and station: what opening it adds."""
        self.order_terms: list[Term] = []
        """The other terms of tasks, which depend on the removal order: see `in_order`."""
        self.load_terms: list[Term] = []
        """The other terms of stations, which depend on the load."""
        self.axes = {axis for term in stated for axis in terms.axes_of(self._data, term)}
        self._falls_with_index = False
        try:
            for term in stated:
                self._add(term)
        except PluginError as error:  # perhaps in a case that no plan reaches
            self.obstacle = f"which cannot be tabulated ({error})"

    def _add(self, term: Term) -> None:
        axes, line = terms.axes_of(self._data, term), self._line
        if "cycle" in axes:
            self.obstacle = "without a cycle time"
        elif term.over == "skipped":
            skipped = terms.skipped_values(self._data, term)
            self.constant += math.fsum(skipped)
            self._add_to_tasks(-skipped[line.task_of_row, None, None])
        elif term.over == "stations":
            table = self._load_table(term) if "load" in axes else self._of_stations(term, 0.0)
            if table is None or np.ptp(table, axis=2).any():
                self.load_terms.append(term)
            else:
                self.by_station = self.by_station + self._finite(table[..., 0])
        elif not axes & _IN_ORDER:
            rows = np.arange(len(line.time) if "setup" in axes else line.n_tasks)
            table = self._of_tasks(
                term, rows[:, None, None], *self._all_ways(), 0, 0, lambda _: 0.0
            )
            table = table + np.zeros((len(rows), 1, 1))
            self._add_to_tasks(table if "setup" in axes else table[line.task_of_row])
        elif "setup" in axes:
            self.obstacle = "in which one term reads both a setup and the removal order"
        else:
            self.order_terms.append(term)

    def _add_to_tasks(self, table: Floats) -> None:
        added = self.by_task + self._finite(table)
        self.by_task = np.where(np.abs(added) > ROUNDING * np.abs(self.by_task), added, 0.0)

    def _finite(self, table: Floats) -> Floats:
        """Check a table whose last axis is the station, and note if it falls along that axis."""
        if not np.isfinite(table).all():
            raise PluginError("a term is not finite for every task and station")
        self._falls_with_index |= bool((np.diff(table) < 0).any())
        return table

    # Values.

    def in_order(
        self, task: Array, position: Array, side: Array, present: Callable[[str], Array]
    ) -> Floats:
        """What the `order_terms` add for some tasks.

        Parameters
        ----------
        task, position, side
            Arrays that broadcast against each other. A side is 1 for the exit side of a U-line.
        present
            From one of `present_fields` to its sums over the parts that are still in place.

        Returns
        -------
        numpy.ndarray
            With two further axes, for the way and the station.
        """

        def widened(values: Array) -> Any:
            return np.asarray(values)[..., None, None]

        cases = widened(task), *self._all_ways(), widened(position), widened(side)
        parts = (
            self._of_tasks(t, *cases, lambda name: widened(present(name))) for t in self.order_terms
        )
        return sum(parts, widened(np.zeros(np.shape(task))))

    @property
    def present_fields(self) -> list[str]:
        """The fields that `in_order` asks for. `LineDescription.while_present` has the amounts."""
        return sorted({f for t in self.order_terms for f in terms.present_fields(self._data, t)})

    def at_loads(self, loads: Floats) -> Floats:
        """What the `load_terms` add.

        Parameters
        ----------
        loads
            Some loads.

        Returns
        -------
        numpy.ndarray
            By crew, station and load.
        """
        return sum(
            (self._of_stations(t, loads) for t in self.load_terms), np.zeros((1, 1, len(loads)))
        )

    def _all_ways(self) -> tuple[Array, Array]:
        return np.arange(self._line.time.shape[1])[:, None], np.arange(self._line.n_stations) + 1

    def _of_tasks(
        self,
        term: Term,
        row: Any,
        way: Any,
        station: Any,
        position: Array,
        side: Array,
        present: Callable[[str], Array],
    ) -> Floats:
        line, data, columns = self._line, self._data, columns_of(self._data)
        task, setup = line.task_of_row[row], np.where(row < line.n_tasks, -1, row)
        at = np.minimum(station, line.time.shape[2]) - 1 if line.time.shape[2] > 1 else 0

        def chosen(name: str) -> Array:
            if name == SIDE:
                return side
            digit = columns.digits(name)[way * columns.n_stations]
            is_own = any(each.name == name for each in data.task_options)
            return value_positions(data, name)[task, digit] if is_own else digit

        def time() -> Array:
            delay = present(HINDERED_BY) if data.hindrances else 0.0
            return np.nan_to_num(line.time[task, way, at], posinf=0.0) + delay

        cases = TaskCases(
            task,
            setup,
            station,
            position=lambda: position,
            time=time,
            variance=lambda: line.variance[task, way, at],
            setup_time=lambda: np.where(setup < 0, 0.0, line.time[row, way, at]),
            chosen=chosen,
            present=lambda name: present(name) if any(line.while_present(name)) else 0.0,
        )
        return terms.task_values(data, term, cases)

    def _of_stations(self, term: Term, loads: Array) -> Floats:
        """By crew, station and load."""
        values = terms.station_values(self._data, term, station_cases(self._line, loads))
        return values + np.zeros((1, 1, 1))

    # Bounds.

    def _loads(self) -> tuple[float, int, Floats] | None:
        """If there are few possible loads: their unit, the least in units, and all of them."""
        line, step = self._line, self._line.load_unit
        if not step or line.capacity / step > MOST_LOADS:
            return None
        last = int(line.capacity / step)
        first = min(round(float(line.least_share.min()) / step - 0.49), last)
        return step, first, np.arange(first, last + 1, dtype=np.float64) * step

    def _load_table(self, term: Term) -> Floats | None:
        if (loads := self._loads()) is None:
            return None
        one = self._of_stations(term, loads[2][-1])
        return self._of_stations(term, loads[2]) if one.size * len(loads[2]) <= MOST_CELLS else None

    @functools.cached_property
    def load_curve(self) -> LoadCurve | None:
        """A lower bound on the `load_terms` of a station, or None if none is known."""
        exact, cases = self._loads(), self.at_loads(np.full(1, self._line.capacity)).size
        if exact and cases * len(exact[2]) <= MOST_CELLS:
            step, first, loads = exact
        elif all(term.is_convex and term.sign > 0 for term in self.load_terms):
            exact, step, first = None, self._line.capacity / LOADS_IF_CONVEX, 0
            loads = np.arange(LOADS_IF_CONVEX + 1, dtype=np.float64) * step
        else:
            return None
        try:
            table = self._finite(np.moveaxis(self.at_loads(loads), 2, 0))
        except PluginError:
            return None
        return curve_through(table.reshape(len(loads), -1).T, step, first, exact is not None)

    @functools.cached_property
    def order_table(self) -> Floats | None:
        """All values of the `order_terms` by task, position, case, way and station, if known.

        A case is a side with a set of tasks that are not yet done. `delays` has each case's delay.
        """
        n, sums = self._line.n_tasks, self._present_cases()
        if sums is None:
            return None
        width = max((each.shape[1] for each in sums.values()), default=1)
        sides = np.arange(1 + ("side" in self.axes)).repeat(width)
        positions = np.arange(1, 1 + (n if "position" in self.axes else 1))
        present = {name: np.tile(each, len(sides) // width)[:, None] for name, each in sums.items()}
        try:
            one = self.in_order(0, 1, 0, lambda _: 0.0)
            if n * len(positions) * len(sides) * one.size > MOST_CELLS:
                return None
            tasks = np.arange(n)[:, None, None]
            return self._finite(
                self.in_order(tasks, positions[:, None], sides, present.__getitem__)
            )
        except PluginError:
            return None

    @property
    def delays(self) -> Floats | None:
        """The delay by task and case of `order_table`, if cases differ only in `hindered_by`."""
        is_known = self.present_fields == [HINDERED_BY] and "side" not in self.axes
        return (self._present_cases() or {}).get(HINDERED_BY) if is_known else None

    def _present_cases(self) -> dict[str, Floats] | None:
        """By field, task and case: each combination of the sums that the fields can have."""
        fields = {name: self._line.while_present(name) for name in self.present_fields}
        by_task = [
            _subset_sums([each[t] for each in fields.values()]) for t in range(self._line.n_tasks)
        ]
        if (width := max(map(len, by_task))) > MOST_SUMS_PRESENT:
            return None
        padded = np.array([each + each[:1] * (width - len(each)) for each in by_task])
        return {name: padded[:, :, k] for k, name in enumerate(fields)}

    @functools.cached_property
    def least_in_order(self) -> tuple[Floats, Floats] | None:
        """For each task, `a` and `b >= 0` such that `a + b * position <= order_terms`."""
        if (table := self.order_table) is None:
            return None
        least = table.min(axis=(2, 3, 4))
        slope = np.maximum(np.diff(least).min(axis=1), 0) if least.shape[1] > 1 else least[:, 0] * 0
        return (least - slope[:, None] * np.arange(1, least.shape[1] + 1)).min(axis=1), slope

    @property
    def is_bounded(self) -> bool:
        """Whether a lower bound is known for each of its terms."""
        return self.least_in_order is not None and not (self.load_terms and not self.load_curve)

    @property
    def may_gain_further_on(self) -> bool:
        """Whether a station beyond the tables might add less. If so, no proof is valid."""
        is_open_ended = not self._line.station_limit and not self._data.later_are_alike
        if not is_open_ended or "station" not in self.axes:
            return False
        return not self.is_bounded or self._falls_with_index

    @functools.cached_property
    def least_by_task(self) -> Floats:
        """By task, way and station: the least of `by_task`, with any setup or none."""
        least = self.by_task[: self._line.n_tasks].copy()
        np.minimum.at(least, self._line.task_of_row, self.by_task)
        return least

    @property
    def counts_stations(self) -> bool:
        """Whether the sum only adds a positive amount per open station, which its crew decides."""
        has_more = self.obstacle or self.by_task.any() or self.order_terms or self.load_terms
        is_alike = not np.ptp(self.by_station, axis=1).any()
        return bool(not has_more and is_alike and (self.by_station > 0).all())

    @functools.cached_property
    def least(self) -> float:
        """A lower bound on the sum, over all plans."""
        line = self._line
        if self.obstacle or self.least_in_order is None:
            return -math.inf
        if not self.is_bounded or self.may_gain_further_on:
            return -math.inf
        by_task = self.least_by_task.min(axis=(1, 2)) + sum(self.least_in_order)
        of_tasks = math.fsum(np.where(line.unavoidable, by_task, np.minimum(by_task, 0)))
        opening = np.broadcast_to(self.by_station.min(axis=1), line.crews.lanes.shape)
        opening = opening + (self.load_curve.least if self.load_terms and self.load_curve else 0)
        if (opening < 0).any():
            return self.constant + of_tasks + float(opening.min()) * line.most_stations
        counted = line.crews.headcount
        of_stations = max(
            (opening / counted.copies).min() * line.fewest_copies,
            (opening / counted.workplaces).min() * line.fewest_workplaces,
            opening.min() * line.fewest_stations,
        )
        return (
            self.constant + of_tasks + float(of_stations) if line.crews.is_complete else -math.inf
        )


def station_cases(line: "LineDescription", loads: Array) -> StationCases:
    """The arguments of a station's term, with axes for the crew, the station and the load."""
    keys, crews = [each.key for each in data_of(line.problem).slots], line.crews
    return StationCases(
        station=np.arange(1, line.n_stations + 1)[:, None],
        load=loads,
        cycle_time=line.cycle_time or math.nan,
        headcount=lambda name: _if_varying(getattr(crews.headcount, name)),
        chosen=lambda name: _if_varying(crews.held[:, keys.index(name)]),
    )


def _if_varying(by_crew: Any) -> Array:
    return by_crew[:, None, None] if np.ptp(by_crew) else by_crew[0]


def _subset_sums(amounts: Sequence[Mapping[int, float]]) -> list[tuple[float, ...]]:
    """The subset sums of some fields of one task. It stops above `MOST_SUMS_PRESENT`."""
    sums = {(0.0,) * len(amounts)}
    for part in sorted({part for each in amounts for part in each}):
        added = [each.get(part, 0.0) for each in amounts]
        sums |= {tuple(map(math.fsum, zip(old, added, strict=True))) for old in sums}
        if len(sums) > MOST_SUMS_PRESENT:
            break
    return sorted(sums)
