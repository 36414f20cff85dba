"""The members of a swarm as whole arrays, and comparing them."""

from dataclasses import dataclass

import numpy as np

from dlb_plugins.toolkit import Flags, Floats, Indices


@dataclass(slots=True)
class Agents:
    """A row for each agent: its position, and the minimised scores and violation of its plan."""

    positions: Floats
    scores: Floats
    violation: Floats

    def __len__(self) -> int:
        return len(self.violation)

    def __getitem__(self, rows: Indices) -> "Agents":
        return Agents(self.positions.take(rows, 0), self.scores.take(rows, 0), self.violation[rows])

    def __setitem__(self, rows: Indices, other: "Agents") -> None:
        self.positions[rows], self.scores[rows] = other.positions, other.scores
        self.violation[rows] = other.violation

    def __add__(self, other: "Agents") -> "Agents":
        return Agents(
            np.concatenate([self.positions, other.positions]),
            np.concatenate([self.scores, other.scores]),
            np.concatenate([self.violation, other.violation]),
        )

    def order(self) -> Indices:
        """Rows from best to worst: by violation, then by each objective in turn, then as given."""
        return np.lexsort((*self.scores.T[::-1], self.violation))

    def best(self, count: int) -> "Agents":
        """The first `count` agents in that order."""
        return self[self.order()[:count]]


def dominates(new: tuple[Floats, Floats], old: tuple[Floats, Floats], lexicographic: bool) -> Flags:
    """Row by row, whether new scores and violations are better than old ones."""
    change = new[0] - old[0]
    if lexicographic:
        better = change[np.arange(len(change)), (change != 0).argmax(axis=1)] < 0
    else:
        better = (change <= 0).all(axis=1) & (change < 0).any(axis=1)
    return np.where(new[1] == old[1], better, new[1] < old[1])
