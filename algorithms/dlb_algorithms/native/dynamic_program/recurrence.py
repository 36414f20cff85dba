"""A line's description, converted to the tables that the dynamic program's kernels read."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dlb_algorithms.native.dynamic_program import labels as lb
from dlb_algorithms.native.dynamic_program.extension import Limits, Rules, Stock, TaskTables
from dlb_algorithms.native.dynamic_program.listing import Listing, label_width
from dlb_algorithms.native.dynamic_program.sets import EXIT, Lattice, Moves, Sets, sum_present
from dlb_algorithms.native.stock import stock_sizes
from dlb_plugins.toolkit import (
    HINDERED_BY,
    TOLERANCE,
    Floats,
    Indices,
    LineDescription,
    Lists,
    Sum,
    flatten,
    new_workbench,
)

NO_CAPACITY = 1e100  # replaces infinity, which would make bounds undefined


class LimitedSum(NamedTuple):
    """A constraint, with the places of its sum and of its variance among a label's sums."""

    place: int
    variance_place: int
    """The same as `place` if there is no variance. The factor is then 0."""
    safety_factor: float
    limit: Floats


class Recurrence:
    """The data that all passes share. `columns` are the objectives to optimise.

    A label's sums are, in this order: those objectives, their divisors, the limits on the whole
    line, and the limits at each station. All except the last group are the `n_bounded` sums, which
    have completion bounds.
    """

    def __init__(self, line: LineDescription, columns: Sequence[int]) -> None:
        self.line, self.aims = line, [line.aims[k] for k in columns]
        self.least_scores = line.least_scores[list(columns)]
        self.by_priority = line.problem.lexicographic or len(columns) == 1
        self.capacity = min(line.capacity, NO_CAPACITY)
        self.lattice = Lattice(line.problem, line.unavoidable)
        self.sums = [aim.sum or Sum(line, ()) for aim in self.aims]
        self.divisors = {
            k: self._add(aim.divisor) for k, aim in enumerate(self.aims) if aim.divisor
        }
        self.line_limits = self._add_limits(is_by_station=False)
        self.n_bounded = len(self.sums)
        self._station_limits = self._add_limits(is_by_station=True)
        self.first_label = np.zeros((1, label_width(line, lb.SUMS + len(self.sums))))
        self.first_label[0, lb.SUMS :][: len(self.sums)] = [each.constant for each in self.sums]
        self._present = {
            name: _flat(line.while_present(name))
            for name in {
                *[HINDERED_BY] * any(line.delays),
                *(f for s in self.sums for f in s.present_fields),
            }
        }
        self.work = self._work()
        self._rules = self._fixed_rules()
        self.dominance = self._dominance()

    def _add(self, added: Sum) -> int:
        self.sums.append(added)
        return len(self.sums) - 1

    def _add_limits(self, is_by_station: bool) -> list[LimitedSum]:
        added = []
        for each in self.line.limits:
            if each.is_by_station == is_by_station:
                place = self._add(each.sum)
                variance = self._add(each.variance) if each.variance else place
                added.append(LimitedSum(place, variance, each.safety_factor, each.limit))
        return added

    # Data that is built on each call, since it depends on the moves or on the compilation mode.

    def rules(self) -> Rules:
        function, token, values = self.line.load_terms(self.sums)
        return self._rules._replace(load_terms=function, token=token, values=values)

    def listing(self, sets: Sets) -> Listing | None:
        """The data for labels that list their tasks, or None if a load is a sum of times."""
        if (line := self.line).is_sum:
            return None
        surplus = [s.by_task - s.least_by_task[line.task_of_row] for s in self.sums]
        return Listing(
            line.load_rules,
            new_workbench(line.load_rules, line.n_tasks),
            sets.places,
            line.least_share,
            _stacked(surplus),
            line.crews.lanes,
            line.crews.lanes_of,
            lb.SUMS + len(self.sums),
            1 + any(line.delays),
            line.order_changes_load,
            line.loads_may_fall,
        )

    def added_by(self, sets: Sets, moves: Moves) -> tuple[Floats, Floats]:
        """For each move its delay; and by move, way, station and sum, what its order terms add."""
        present = {}
        for name, (others, amounts) in self._present.items():
            present[name] = np.zeros(len(moves.task))
            sum_present(others, amounts, sets.places, moves, present[name])
        delays = present[HINDERED_BY] if any(self.line.delays) else np.zeros(len(moves.task))
        if not any(each.order_terms for each in self.sums):
            return delays, np.zeros((0, 1, 1, len(self.sums)))
        case = moves.task, moves.position, moves.kind == EXIT, present.__getitem__
        return delays, _stacked([each.in_order(*case) for each in self.sums])

    # Tables.

    def _work(self) -> TaskTables:
        line, n, crews = self.line, self.line.n_tasks, self.line.crews
        is_charged = bool(line.setup_pairs) and line.is_sum
        setup = np.full((n, n) if is_charged else (0, 0), -1, dtype=np.intp)
        if is_charged:
            setup[tuple(np.transpose(line.setup_pairs))] = np.arange(n, len(line.time))
        by_station = np.zeros((len(crews.lanes), line.n_stations))
        return TaskTables(
            np.ascontiguousarray(line.time),
            line.variance * line.is_uncertain,
            line.allowed,
            crews.way,
            line.exit_way,
            1.0 / crews.headcount.copies,
            _stacked([s.by_task if line.is_sum else s.least_by_task for s in self.sums]),
            _stacked([each.by_station + by_station for each in self.sums]),
            setup,
        )

    def _fixed_rules(self) -> Rules:
        line, rules = self.line, self.line.placement
        paired, bit = paired_tasks(line), np.zeros(line.n_tasks, dtype=np.intp)
        paired = paired if len(paired) <= lb.BITS else []
        bit[paired] = [1 << number for number in range(len(paired))]
        largest = [lb.SUMS + k for k, aim in enumerate(self.aims) if aim.is_largest_load]
        self.station_limit = line.station_limit or line.n_tasks + line.n_stations
        return Rules(
            load_limit=self.capacity,
            safety_factor=float(line.safety_factor),
            station_limit=self.station_limit,
            setups_cross_stations=line.setups_cross_stations,
            largest_load=np.array(largest, dtype=np.intp),
            bit=bit,
            apart=_partners(rules.apart, bit),
            together=_partners(rules.together, bit)[paired if rules.together else []],
            unavoidable=int(bit[line.unavoidable].sum()),
            stock=stock_of(line),
            limits=self._limits(),
            has_load_terms=any(each.load_terms for each in self.sums),
            load_terms=None,
            token=0,
            values=np.zeros((0, 0)),
        )

    def _limits(self) -> Limits:
        limits = self._station_limits
        columns = [
            (lb.SUMS + a, lb.SUMS + b, never_falls(self.sums[a]) and never_falls(self.sums[b]))
            for a, b, _, _ in limits
        ]
        numbers = [(each.safety_factor, *each.limit) for each in limits]
        return Limits(
            np.array(columns, dtype=np.intp).reshape(-1, 3),
            np.array(numbers, dtype=float).reshape(-1, 1 + self.line.n_stations),
        )

    # Dominance.

    def _dominance(self) -> lb.Dominance:
        line, n_columns = self.line, self.first_label.size
        sums = range(lb.SUMS, lb.SUMS + len(self.sums))
        # A later task can cancel a lead in the largest load or in a ratio, so these objectives are
        # not compared lexicographically.
        is_settled = [bool(aim.sum and not aim.divisor) for aim in self.aims]
        by_priority = [
            k for k in sums[: len(self.aims)] if self.by_priority and is_settled[k - lb.SUMS]
        ]
        at_most = [column for column in sums if column not in by_priority]
        equal = [lb.OPEN] + [lb.LAST] * bool(line.setup_pairs)
        equal += [lb.MEMBERS, lb.BARRED] * bool(self._rules.bit.any())
        equal += [lb.STOCK] * bool(len(self._rules.stock.size))
        # An emptier station leaves more room, but a term of the load may prefer a fuller one.
        load = [lb.BUSY] + [lb.VARIANCE] * line.is_uncertain
        (equal if self._rules.has_load_terms else at_most).extend(load)
        equal += range(sums.stop, n_columns)
        if line.station_limit or line.n_stations > 1:
            at_most.append(lb.INDEX)
        leaves_undone = line.u_shaped and not line.unavoidable.all()
        at_most += [lb.OPENED] * leaves_undone
        mix = np.random.default_rng(0).uniform(1e3, 1e4, n_columns)
        mix[[lb.BUSY, lb.VARIANCE]] *= 1e3 / self.capacity ** np.array([1, 2])
        mix[[lb.MEMBERS, lb.BARRED, lb.STOCK]] /= 1e3
        relative_noise = np.full(n_columns, lb.NOISE)
        relative_noise[[lb.MEMBERS, lb.BARRED, lb.STOCK]] = 0
        noise = np.zeros(n_columns)
        noise[sums.start : sums.stop] = [self._noise(each) for each in self.sums]
        curves = [each.load_curve for each in self.sums if each.load_terms]
        is_plain = line.n_stations == len(line.crews.lanes) == 1 and not self._station_limits
        return lb.Dominance(
            at_most=np.array(at_most, dtype=np.intp),
            prefilter=tuple(np.resize(at_most or [lb.INDEX], 4).tolist()),
            by_priority=np.array(by_priority, dtype=np.intp),
            equal=np.array(equal, dtype=np.intp),
            noise=noise,
            relative_noise=relative_noise,
            mix=mix[equal],
            by_closing=equal == [lb.OPEN, lb.BUSY]
            and is_plain
            and not leaves_undone
            and all(each is not None and each.is_convex for each in curves),
        )

    def _noise(self, added: Sum) -> float:
        """The absolute tolerance of a sum: above rounding errors, far below its smallest term."""
        amounts = np.abs(np.append(added.by_task, added.by_station))
        noise = min(amounts[amounts > 0].min(), 1) * TOLERANCE / 10 if amounts.any() else 0.0
        curve = added.load_curve if added.load_terms else None
        return max(noise, math.ulp(np.abs(curve.intercept).max()) if curve else 0.0)


def never_falls(added: Sum) -> bool:
    """Whether every term of a sum is known to be non-negative."""
    table, curve = added.order_table, added.load_curve if added.load_terms else None
    if table is None or (added.load_terms and (curve is None or curve.least < 0)):
        return False
    return all((each >= 0).all() for each in (table, added.by_task, added.by_station))


def paired_tasks(line: LineDescription) -> list[int]:
    """The tasks that `together_with` or `apart_from` names."""
    return sorted(
        {task for pair in (*line.placement.together, *line.placement.apart) for task in pair}
    )


def stock_of(line: LineDescription) -> Stock:
    uses, stock = stock_sizes(line)
    taken = flatten([np.repeat(np.arange(len(stock)), each).tolist() for each in uses])
    return Stock(taken, stock + 1, np.cumprod(stock + 1) // (stock + 1))


def _stacked(tables: Sequence[Floats]) -> Floats:
    return np.stack(np.broadcast_arrays(*tables), axis=-1).astype(float, order="C")


def _partners(pairs: list[tuple[int, int]], bit: Indices) -> Indices:
    partners = np.zeros_like(bit)
    for first, second in pairs:
        partners[first] |= bit[second]
        partners[second] |= bit[first]
    return partners


def _flat(by_task: Sequence[Mapping[int, float]]) -> tuple[Lists, Floats]:
    amounts = np.array([value for each in by_task for value in each.values()], dtype=float)
    return flatten([list(each) for each in by_task]), amounts
