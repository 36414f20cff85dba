"""Which objectives are criteria that the station beam can minimise.

They are recognised by their terms and not by their names, so this works for plugins too.
"""

import math
from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.goals import LineValues
from dlb_plugins.toolkit import Floats, Ints, LineDescription, Sum, common_unit, ints

MOST_UNITS_OF_A_CREW = 64  # a finer count would need too many passes


class Criterion(NamedTuple):
    """How an objective depends on a criterion: its minimised score is `offset + scale * value`."""

    name: str
    """A field of `LineValues`."""
    scale: float = 1.0
    offset: float = 0.0


class Criteria:
    """The criteria of a problem. `by_objective` maps an objective's column to its criterion."""

    def __init__(self, line: LineDescription) -> None:
        copies = line.crews.headcount.copies
        self.units: Ints = ints(copies) if line.station_limit else np.ones(len(copies), np.int32)
        """Each crew's units (see `Target`). If the line limits copies, these are the units."""
        self.units_are_limited = bool((self.units > 1).any())
        self.home: Ints | None = None
        """For each task, its *home*: the one station at which it costs less, or 0."""
        self.by_objective: dict[int, Criterion] = {}
        for k, aim in enumerate(line.aims):
            criterion = Criterion("cycle_time") if aim.is_largest_load else None
            if aim.sum and not aim.divisor:
                criterion = (
                    self._count(aim.sum) if aim.sum.counts_stations else self._moves(line, aim.sum)
                )
            if criterion:
                self.by_objective[k] = criterion
        self.names = {each.name for each in self.by_objective.values()}

    def _count(self, added: Sum) -> Criterion | None:
        amounts = np.broadcast_to(added.by_station[:, 0], self.units.shape)
        if not np.ptp(amounts):
            return Criterion("stations", float(amounts[0]), added.constant)
        unit = common_unit(amounts)
        if not unit or amounts.max() > MOST_UNITS_OF_A_CREW * unit:
            return None
        units = ints(np.rint(amounts / unit))
        if (self.units == 1).all():
            self.units = units
        return Criterion("units", unit, added.constant) if (self.units == units).all() else None

    def _moves(self, line: LineDescription, added: Sum) -> Criterion | None:
        """Recognise a sum that charges the same amount for each task that is not at its home."""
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
        return Criterion(
            "moved", float(saved.max()), added.constant + float(table.min(axis=1).sum())
        )

    def values_of(self, scores: Floats) -> list[LineValues]:
        """The criteria's values for plans with these scores. Unknown values are infinite."""
        criteria = list(self.by_objective.values())
        lines = []
        for row in (
            np.unique(scores[:, list(self.by_objective)], axis=0).tolist() if criteria else ()
        ):
            values = {
                f.name: (score - f.offset) / f.scale for f, score in zip(criteria, row, strict=True)
            }
            lines.append(
                LineValues(**{k: v if k == "cycle_time" else round(v) for k, v in values.items()})
            )
        return lines

    def scores(self, lines: list[LineValues], n_objectives: int) -> Floats:
        """The scores of some lines, with minus infinity for objectives that are not criteria."""
        scores = np.full((len(lines), n_objectives), -math.inf)
        for k, (name, scale, offset) in self.by_objective.items():
            scores[:, k] = [offset + scale * getattr(each, name) for each in lines]
        return scores
