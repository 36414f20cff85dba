"""Which of a problem's objectives are the figures that the beam brings down.

They are told by their terms, so an author's objective is served as ours are.
"""

import math
from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.goals import Reached
from dlb_plugins.toolkit import Floats, Ints, LineDescription, Sum, common_unit, ints

MOST_UNITS_OF_A_CREW = 64  # a finer count would need too many passes


class Figure(NamedTuple):
    """An objective's minimised score is `offset + scale * figure`."""

    name: str
    """A field of `Reached`."""
    scale: float = 1.0
    offset: float = 0.0


class Figures:
    """`by_objective` has the objectives that are figures, by their columns."""

    def __init__(self, line: LineDescription) -> None:
        copies = line.crews.headcount.copies
        self.units: Ints = ints(copies) if line.station_limit else np.ones(len(copies), np.int32)
        """What each crew adds to the second count. Copies come first, where they are limited."""
        self.units_are_limited = bool((self.units > 1).any())
        self.home: Ints | None = None
        """For each task, the one station at which it adds less, or 0."""
        self.by_objective: dict[int, Figure] = {}
        for k, aim in enumerate(line.aims):
            figure = Figure("cycle_time") if aim.is_largest_load else None
            if aim.sum and not aim.divisor:
                figure = (
                    self._count(aim.sum) if aim.sum.counts_stations else self._moves(line, aim.sum)
                )
            if figure:
                self.by_objective[k] = figure
        self.names = {each.name for each in self.by_objective.values()}

    def _count(self, added: Sum) -> Figure | None:
        amounts = np.broadcast_to(added.by_station[:, 0], self.units.shape)
        if not np.ptp(amounts):
            return Figure("stations", float(amounts[0]), added.constant)
        unit = common_unit(amounts)
        if not unit or amounts.max() > MOST_UNITS_OF_A_CREW * unit:
            return None
        units = ints(np.rint(amounts / unit))
        if (self.units == 1).all():
            self.units = units
        return Figure("units", unit, added.constant) if (self.units == units).all() else None

    def _moves(self, line: LineDescription, added: Sum) -> Figure | None:
        """Whether it is one amount for each task that is away from a station of its own."""
        table = added.by_task[: line.n_tasks, 0]
        if added.axes != {"station"} or added.by_station.any() or self.home is not None:
            return None
        saved = table.max(axis=1, keepdims=True) - table
        if (
            not saved.any()
            or (np.count_nonzero(saved, axis=1) > 1).any()
            or np.ptp(saved[saved > 0])
        ):
            return None
        self.home = ints((saved.argmax(axis=1) + 1) * saved.any(axis=1))
        return Figure("moved", float(saved.max()), added.constant + float(table.min(axis=1).sum()))

    def reached(self, scores: Floats) -> list[Reached]:
        """The figures of plans with these scores, as far as they tell."""
        figures = list(self.by_objective.values())
        lines = []
        for row in (
            np.unique(scores[:, list(self.by_objective)], axis=0).tolist() if figures else ()
        ):
            values = {
                f.name: (score - f.offset) / f.scale for f, score in zip(figures, row, strict=True)
            }
            lines.append(
                Reached(**{k: v if k == "cycle_time" else round(v) for k, v in values.items()})
            )
        return lines

    def scores(self, lines: list[Reached], n_objectives: int) -> Floats:
        """Minus infinity for each objective that is no figure."""
        scores = np.full((len(lines), n_objectives), -math.inf)
        for k, (name, scale, offset) in self.by_objective.items():
            scores[:, k] = [offset + scale * getattr(each, name) for each in lines]
        return scores
