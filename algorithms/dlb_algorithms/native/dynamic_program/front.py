"""The scores of the best plans so far, which a label must be able to beat."""

import numpy as np

from dlb_algorithms.native.dynamic_program.labels import NOISE, SUMS
from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_plugins.toolkit import Flags, Floats, Indices, kernel

BLOCK = 32  # points compared without a branch: more vectorise better, but fewer blocks are skipped


class Front:
    """Non-dominated minimised scores. With lexicographic objectives there is only one row."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.scores = np.empty((0, len(recurrence.aims)))
        self._by_priority = recurrence.by_priority
        self._noise = recurrence.dominance.noise[SUMS : SUMS + len(recurrence.aims)]

    def is_beaten_by(self, points: Floats) -> Flags:
        """For each row, whether it would improve the front by more than a rounding error."""
        if not len(self.scores):
            return np.ones(len(points), dtype=np.bool_)
        if not self._by_priority:
            return ~self._covered(points)
        gains = np.zeros(len(points), dtype=np.bool_)
        best, slack = self.scores[0], self._slack(self.scores[0])
        for k in reversed(range(len(best))):
            is_tied = points[:, k] <= best[k] + slack[k]
            gains = (points[:, k] < best[k] - slack[k]) | (is_tied & gains)
        return gains

    def add(self, points: Floats) -> Indices:
        """Add the rows that improve the front, and return their numbers."""
        rows, added = np.flatnonzero(self.is_beaten_by(points)), []
        rows = rows[np.lexsort(points[rows].T[::-1])]
        while len(rows):
            point = points[rows[:1]]
            outdone = self._by_priority | (self.scores >= point - self._slack(point)).all(axis=1)
            self.scores = np.vstack([self.scores[~outdone], point])
            added.append(rows[0])
            rows = rows[1:]
            if self._by_priority:
                rows = rows[self.is_beaten_by(points[rows])]
            else:
                rows = rows[(points[rows] < point - self._slack(point)).any(axis=1)]
        return np.array(added, dtype=np.intp)

    def holds(self, scores: Floats) -> bool:
        """Whether scores that were added are still on the front."""
        alike = self.scores[self.scores[:, -1] == scores[-1]]  # one column is far quicker
        return bool((alike == scores).all(axis=1).any())

    def is_worse(self, points: Floats, others: Floats, tolerance: float) -> Flags:
        """For each row, whether some objective is worse than in `others`, beyond a tolerance."""
        return np.asarray((points > others + self._noise + tolerance * np.abs(others)).any(axis=1))

    def _slack(self, scores: Floats) -> Floats:
        return np.asarray(self._noise + NOISE * np.abs(scores))

    def _covered(self, points: Floats) -> Flags:
        front, covered = self.scores, np.zeros(len(points), dtype=np.bool_)
        ordered = (front - self._slack(front))[np.lexsort(front.T[::-1])]
        corners = np.minimum.reduceat(ordered, np.arange(0, len(front), BLOCK))
        _mark_covered(np.ascontiguousarray(points), ordered.T.copy(), corners, covered)
        return covered


@kernel
def _mark_covered(points: Floats, front: Floats, corners: Floats, covered: Flags) -> None:
    """Mark the points that are weakly dominated by a column of `front`.

    `corners` has the ideal point of each block of columns, by which most blocks can be skipped.
    """
    covers, latest, blocks = np.empty(BLOCK, np.bool_), 0, len(corners)
    for point in range(len(points)):
        for tried in range(blocks):  # consecutive points are often dominated from the same block
            block, is_beyond = latest + tried - blocks * (latest + tried >= blocks), False
            for k in range(len(front)):
                is_beyond |= corners[block, k] > points[point, k]
            if is_beyond:
                continue
            size = min(BLOCK, front.shape[1] - block * BLOCK)
            for member in range(BLOCK):
                covers[member] = member < size
            for k in range(len(front)):
                values, limit = front[k, block * BLOCK :], points[point, k]
                for member in range(size):
                    covers[member] &= values[member] <= limit
            for member in range(BLOCK):
                covered[point] |= covers[member]
            if covered[point]:
                latest = block
                break
