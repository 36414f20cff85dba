"""The time of each task with each crew, as the station beam uses it.

A load function does not reveal task times, so they are estimated from the loads of random stations.
Such estimates guide the search, but are never used in a proof.
"""

from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import (
    TOLERANCE,
    Floats,
    Ints,
    LineDescription,
    Lists,
    Site,
    flatten,
    load_of_station,
    new_workbench,
)

# Random stations for those estimates. More detect rarer effects, but delay the first line.
PROBES_OF_A_TASK, LONGEST_PROBE = 4, 7
MOST_CREWS_COMPARED = 200  # removing dominated crews speeds up passes, but takes quadratic time
# The subgradient method. More and smaller steps give a tighter bound, but take longer.
PRICING_STEPS, FIRST_STEP_SIZE = 150, 0.3


class CrewTables(NamedTuple):
    """The non-dominated crews, as arrays for compiled code."""

    time: Floats
    """By crew, station and task: what it adds to a load at least, in its quickest way."""
    least: Floats
    """The same by crew and task, at its quickest station."""
    column: Ints
    """By crew and task: that way's column at the first station."""
    per_copy: Floats
    units: Ints
    """For each crew, its units: the second count that a target may limit."""
    taken: Lists
    """For each crew, the limited items that it uses. An item used twice is listed twice."""
    stock: Ints


class Staffing:
    """The crews of a line, with their times and prices. `units` has each crew's units."""

    def __init__(self, line: LineDescription, units: Ints, rng: np.random.Generator) -> None:
        self._line, crews, n = line, line.crews, line.n_tasks
        ways, tasks = np.maximum(crews.way, 0), np.arange(n)[:, None]
        sides = (line.time[tasks, ways + side] for side in range(line.exit_way + 1))
        time = np.where(crews.way[..., None] < 0, np.inf, np.maximum.reduce(list(sides)))
        self.by_mix = time[..., 0] / crews.headcount.copies[:, None, None]
        """By crew, task and mix, at the first station."""
        margin = line.safety_factor * np.sqrt(line.variance[tasks, ways, 0])
        self.mix = (time[..., 0] + margin).argmin(axis=2)
        time = np.take_along_axis(time, self.mix[..., None, None], axis=2)[:, :, 0]
        column = np.take_along_axis(ways, self.mix[..., None], axis=2)[..., 0] * line.time.shape[2]
        self.adds_up = line.is_sum and not (
            line.is_uncertain or line.setup_pairs or any(line.delays)
        )
        """Whether a load is no more than the sum of `staff.time`."""
        self.likely_extra = np.zeros(n)
        """For each task, an estimate of what it adds beyond that."""
        if line.has_opaque_load:
            time = np.where(np.isinf(time), time, self._estimated(column, rng)[..., None])
        else:
            least_own = line.time[:n].min(axis=(1, 2))
            time = (
                time
                + np.nan_to_num(line.least_work - np.minimum(least_own, 1e300), posinf=0.0)[:, None]
            )
        time = np.ascontiguousarray(time.transpose(0, 2, 1)) / crews.headcount.copies[:, None, None]
        self.crews = self._useful_crews(time, units)
        """For each of the beam's crews, its number in the line's description."""
        self.mix, self.by_mix, uses = (
            self.mix[self.crews],
            self.by_mix[self.crews],
            crews.uses[self.crews],
        )
        self.staff = CrewTables(
            time[self.crews],
            time[self.crews].min(axis=1),
            column[self.crews].astype(np.int32),
            1.0 / crews.headcount.copies[self.crews],
            units[self.crews],
            flatten([np.repeat(np.arange(len(each)), each).tolist() for each in uses]),
            crews.stock,
        )
        self._prices: dict[int, Floats] = {}
        self.least_time: Floats = self.staff.time.min(axis=(0, 1), initial=np.inf)
        """For each task, what it adds to a load with the best crew."""

    def _useful_crews(self, time: Floats, units: Ints) -> Ints:
        """The crews that can do some task. If loads are plain sums, only non-dominated ones."""
        line, is_kept = self._line, np.asarray(np.isfinite(time).any(axis=(1, 2)))
        criteria = np.column_stack([time.reshape(len(time), -1), units, line.crews.uses])
        for k in (
            np.flatnonzero(is_kept) if self.adds_up and len(time) <= MOST_CREWS_COMPARED else ()
        ):
            is_kept[k] = False
            is_kept[k] = not (is_kept & (criteria <= criteria[k]).all(axis=1)).any()
        return np.flatnonzero(is_kept).astype(np.int32)

    def _estimated(self, column: Ints, rng: np.random.Generator) -> Floats:
        """By crew and task: its load alone, minus the largest saving seen with other tasks."""
        line, rules = self._line, self._line.load_rules
        bench, n = new_workbench(rules, line.n_tasks), line.n_tasks

        def load(crew: int, tasks: list[int]) -> float:
            bench.task[: len(tasks)], bench.column[: len(tasks)] = tasks, column[crew, tasks]
            return float(load_of_station(rules, bench, Site(1, -1, 0), len(tasks), 0))

        alone = np.array([[load(crew, [task]) for task in range(n)] for crew in range(len(column))])
        extra = np.zeros((n, PROBES_OF_A_TASK))
        for task, probe in np.ndindex(extra.shape if n > 1 else (0, 0)):
            crew, count = int(rng.integers(len(column))), rng.integers(1, LONGEST_PROBE)
            others = [each for each in rng.permutation(n)[:count].tolist() if each != task]
            if others and np.isfinite(before := load(crew, others) + alone[crew, task]):
                extra[task, probe] = load(crew, [*others, task]) - before
        scale = np.nan_to_num(alone, posinf=0.0).max()
        self.adds_up = bool((np.abs(extra) <= TOLERANCE * scale).all()) and line.time.shape[2] == 1
        self.adds_up &= not (line.setup_pairs or any(line.delays))
        if self.adds_up:
            return alone
        extra = np.nan_to_num(extra, posinf=0.0)
        saved = np.minimum(extra.min(axis=1), 0)
        self.likely_extra = np.minimum(extra.mean(axis=1), 0) - saved
        return np.asarray(np.maximum(np.nan_to_num(alone, posinf=scale) + saved, 0))

    def prices(self, stations: int) -> Floats:
        """For each crew, the price of a unit of its time: a Lagrangian multiplier.

        For any prices, the sum of the tasks' lowest priced times is at most the cycle time times
        the sum of the stations' prices. Subgradient steps make this bound as tight as they can.
        """
        if stations not in self._prices:
            self._prices[stations] = self._best_prices(stations)
        return self._prices[stations]

    def _best_prices(self, stations: int) -> Floats:
        staff, uses = self.staff, self._line.crews.uses[self.crews]
        prices, time = 1 / staff.per_copy, staff.least[:, np.isfinite(self.least_time)]
        counts = np.where(uses > 0, staff.stock // np.maximum(uses, 1), stations).min(axis=1)
        best, highest = prices, 0.0
        for step in range(PRICING_STEPS):
            priced = prices[:, None] * time
            by_price = np.argsort(-prices, kind="stable")
            used = np.zeros(len(prices))
            used[by_price] = np.diff(np.minimum(np.cumsum(counts[by_price]), stations), prepend=0)
            least, chosen = priced.min(axis=0), priced.argmin(axis=0)
            if not 0 < (bound := least.sum() / max(prices @ used, 1e-300)) < np.inf:
                break
            if bound > highest:
                best, highest = prices * used.sum() / (prices @ used), bound
            work = np.bincount(chosen, least, len(prices)) / prices
            gradient = np.clip(work / bound - used, -1, 1)
            prices = prices * np.exp(gradient * FIRST_STEP_SIZE / (1 + step / 10))
        return np.asarray(best)


def resources_of(line: LineDescription) -> Floats:
    """A row for each sum that is limited at each station, with the least share of each task."""
    rows = []
    for each in line.limits:
        added, limit = each.sum, each.limit.max() - each.sum.by_station.min()
        is_plain = not (added.order_terms or added.load_terms) and (added.by_task >= 0).all()
        if each.is_by_station and is_plain and 0 < limit < np.inf:
            rows.append(np.minimum(added.least_by_task.min(axis=(1, 2)) / limit, 2))
    return np.array(rows, dtype=float).reshape(-1, line.n_tasks)
