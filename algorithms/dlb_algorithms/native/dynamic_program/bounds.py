"""Lower bounds on the objectives of every plan that completes a label."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dlb_algorithms.native.dynamic_program import completion as columns
from dlb_algorithms.native.dynamic_program import labels as lb
from dlb_algorithms.native.dynamic_program.completion import Completion
from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_plugins.toolkit import TOLERANCE, Flags, Floats


class Remainder(NamedTuple):
    """Bounds on the rest of the line. Arrays have a column for each label."""

    bounds: Floats
    """The completion bounds of the label's set."""
    packed: Mapping[int | None, Floats]
    """Bounds from the completion table, if there is one. They include the open station.

    A sum's number maps to the minimum of its load terms, and None to the fewest stations.
    """
    tasks: int
    """An upper bound on the number of remaining tasks."""
    fewest_stations: int
    """A lower bound on the stations of a whole plan."""


class LabelBounds:
    """Lower `bounds` on the objectives of some labels, and whether each `fits` the limits.

    `labels` and `bounds` have a column for each label. Times are in `Completion.unit`.
    """

    def __init__(
        self, recurrence: Recurrence, completion: Completion, labels: Floats, ahead: Remainder
    ) -> None:
        self._recurrence, self._completion = recurrence, completion
        self._labels, self._ahead, self._packed = labels, ahead.bounds, ahead.packed
        self._is_open = labels[lb.OPEN] > 0
        self._load = completion.in_units(labels[lb.BUSY])
        if recurrence.line.is_uncertain:
            self._load = self._load + recurrence.line.safety_factor * np.sqrt(labels[lb.VARIANCE])
        self._room = (completion.capacity - self._load) * self._is_open
        self._further = self._further_stations(ahead.fewest_stations)
        self._most_further = np.minimum(recurrence.station_limit - labels[lb.INDEX], ahead.tasks)
        sums = [self._sum(k) for k in range(recurrence.n_bounded)]
        self.fits = (self._further <= self._most_further) & keeps_line_limits(recurrence, sums)
        self.bounds = np.array([self._objective(k, sums) for k in range(len(recurrence.aims))])

    def stations_filled(self) -> tuple[Floats, Floats]:
        """Fractional stations needed without further idle time: in all, and from the open one."""
        to_fill = (self._ahead[columns.WORK] + self._load) / self._completion.capacity
        return np.round(self._labels[lb.OPENED] - self._is_open + to_fill, 9), to_fill

    def _further_stations(self, fewest: int) -> Floats:
        """A lower bound on the stations still to be opened, by bin-packing arguments."""
        ahead, capacity = self._ahead, self._completion.capacity
        further = np.ceil((ahead[columns.WORK] - self._room) / capacity - TOLERANCE)
        for other_bound in (
            ahead[columns.LONG_TASKS] - (self._room >= capacity / 2),
            max(fewest, 1) - self._labels[lb.OPENED],
            (ahead[columns.TASKS] > 0) & ~self._is_open,
            self._packed.get(None, 0) - self._is_open,
        ):
            np.maximum(further, other_bound, out=further)
        return np.asarray(further)

    def _objective(self, k: int, sums: list[Floats]) -> Floats:
        recurrence = self._recurrence
        if recurrence.aims[k].is_largest_load:
            return self._largest_load(k)
        if (divisor := recurrence.divisors.get(k)) is None:
            return sums[k]
        ratio = sums[k] / np.maximum(sums[divisor], recurrence.sums[divisor].least)
        return np.asarray(np.maximum(ratio, recurrence.least_scores[k] - TOLERANCE))

    def _sum(self, k: int) -> Floats:
        completion, added = self._completion, self._recurrence.sums[k]
        if not added.is_bounded:
            return np.full(len(self._load), -np.inf)
        rest, by_station = self._ahead[completion.rest][k], completion.by_station[k]
        if by_station > 0:
            paid_for = by_station * self._room / completion.capacity
            pro_rata = self._ahead[completion.pro_rata][k] - paid_for
            rest = np.maximum(rest + by_station * self._further, pro_rata)
        elif by_station < 0:
            rest = rest + by_station * self._most_further
        if added.load_terms:
            rest = rest + np.maximum(
                self._load_terms(added.load_curve), self._packed.get(k, -np.inf)
            )
        return np.asarray(self._labels[lb.SUMS + k] + rest)

    def _load_terms(self, curve: Any) -> Floats:
        """Bound the load terms of the open and all later stations by tangents to their curve.

        A tangent lies below the convex curve. Its sum over some stations depends only on their
        number and their total work, and is largest if it touches the curve at the mean load. A
        station whose load or longest task already exceeds the mean is bounded separately, which
        lowers the mean of the others.
        """
        ahead, capacity, load = self._ahead, self._completion.capacity, self._load
        fewest, most = self._further + self._is_open, self._most_further + self._is_open
        least_work, most_work = load + ahead[columns.WORK], load - ahead[columns.MINUS_MOST_WORK]
        if not self._recurrence.line.is_sum:
            most_work = most * capacity
        n_full = ahead[columns.FULL_TASKS]
        is_alone = (n_full == 0) | (2 * load >= capacity)
        is_full = self._is_open & is_alone & (load * fewest > most_work)
        n_full, full_work = n_full + is_full, ahead[columns.FULL_WORK] + load * is_full
        is_uneven = full_work * fewest > most_work * n_full
        n_full, full_work = n_full * is_uneven, full_work * is_uneven
        steps = self._completion.unit / curve.step

        def piece(work: Floats, stations: Floats) -> Any:
            mean = work * steps / np.maximum(stations, 1)
            return mean.clip(0, len(curve.slope) - 1).astype(np.intp)

        of_full = piece(full_work, n_full)
        touching = [piece(most_work - full_work, fewest - n_full)]
        if curve.slope[-1] > 0 or curve.least < 0:  # less work or more stations may be better
            touching += [piece(least_work, fewest), piece(least_work, most)]
        bound = curve.least * (fewest if curve.least >= 0 else most)
        for own in touching:
            intercept, slope, full = (
                curve.intercept[own],
                curve.slope[own],
                np.maximum(of_full, own),
            )
            stations = np.where(intercept >= 0, fewest, most) - n_full
            work = np.where(slope < 0, most_work, least_work) - full_work
            of_those = n_full * curve.intercept[full] + curve.slope[full] * full_work * steps
            bound = np.maximum(bound, intercept * stations + slope * work * steps + of_those)
        return np.asarray(bound)

    def _largest_load(self, k: int) -> Floats:
        stations = self._most_further + self._is_open
        even = (self._load + self._ahead[columns.WORK]) / np.maximum(stations, 1)
        if self._completion.whole:
            even = np.ceil(even - TOLERANCE)
        return np.asarray(np.maximum(self._labels[lb.SUMS + k], even * self._completion.unit))


def keeps_line_limits(recurrence: Recurrence, sums: Any) -> Flags | bool:
    """Whether the limits on the whole line hold. `sums` has a row for each sum, or its bound."""
    keeps: Any = True
    for place, variance, safety_factor, limit in recurrence.line_limits:
        keeps &= sums[place] + safety_factor * np.sqrt(np.maximum(sums[variance], 0)) <= limit[0]
    return keeps  # type: ignore[no-any-return]


def final_scores(recurrence: Recurrence, labels: Floats) -> Floats:
    """The minimised objectives of plans that end with these labels, a row for each."""
    scores = labels[:, lb.SUMS : lb.SUMS + len(recurrence.aims)].copy()
    for k, divisor in recurrence.divisors.items():
        scores[:, k] /= labels[:, lb.SUMS + divisor]
    return scores
