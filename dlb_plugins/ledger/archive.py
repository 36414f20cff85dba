"""The archive: the non-dominated set of all genomes that a run evaluates."""

import numpy as np

from dlb_plugins._util.arguments import check_count
from dlb_plugins._util.arrays import Flags, Floats, Indices, Ints
from dlb_plugins._util.compiling import kernel, subkernel
from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins.errors import InputError

ARCHIVE_SIZE = 200  # a larger archive keeps a denser front, and makes each insertion slower


class Archive:
    """Valid, non-dominated genomes with their minimised scores. No two have the same scores.

    When it reaches twice `size`, it is thinned to `size`. The best in each objective is kept.

    Parameters
    ----------
    n_genes, n_objectives
        The length of a genome, and of its scores.
    size
        How many genomes it keeps at least, once it has had that many.
    lexicographic
        Whether it keeps only the lexicographically best genome.
    """

    def __init__(
        self, n_genes: int, n_objectives: int, size: int = ARCHIVE_SIZE, lexicographic: bool = False
    ) -> None:
        self.size, self.lexicographic = max(size, n_objectives), lexicographic
        self.thinned = False
        """Whether it has ever dropped a genome that nothing dominated."""
        room = 2 * min(self.size, ARCHIVE_SIZE)  # a larger archive allocates more when it is needed
        self._genomes = np.empty((room, n_genes), dtype=np.int32)
        self._scores = np.empty((room, n_objectives))
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def genomes(self) -> Ints:
        """A view, which the next `add` changes."""
        return self._genomes[: self._count]

    @property
    def scores(self) -> Floats:
        """A view, which the next `add` changes."""
        return self._scores[: self._count]

    def add(self, genomes: Ints, scores: Floats, violation: Floats) -> None:
        """Add each valid genome that no member dominates or equals.

        Parameters
        ----------
        genomes, scores
            A row for each genome. Scores are minimised.
        violation
            Each genome's constraint violation. A valid genome has 0.
        """
        rows, n_genes, n_objectives = len(genomes), self._genomes.shape[1], self._scores.shape[1]
        shapes = np.shape(genomes), np.shape(scores), np.shape(violation)
        if shapes != (wanted := ((rows, n_genes), (rows, n_objectives), (rows,))):
            raise InputError(f"genomes, scores and violations must be {wanted}, not {shapes}")
        genomes = np.ascontiguousarray(genomes, dtype=np.int32)
        scores, row = np.ascontiguousarray(scores, dtype=float), 0
        while row < len(genomes):
            self._count, row = _insert(
                self._genomes,
                self._scores,
                self._count,
                genomes,
                scores,
                violation,
                row,
                self.lexicographic,
            )
            if self._count == len(self._scores):
                self._make_room()

    def _make_room(self) -> None:
        if more := min(self._count, 2 * self.size - self._count):
            self._genomes = np.vstack([self._genomes, self._genomes[:more]])
            self._scores = np.vstack([self._scores, self._scores[:more]])
            return
        kept = thin(self.scores, self.size)
        self._genomes[: len(kept)] = self._genomes[kept]
        self._scores[: len(kept)] = self._scores[kept]
        self._count, self.thinned = len(kept), True


def non_dominated(scores: Floats, lexicographic: bool = False) -> Indices:
    """The non-dominated rows, compared with a tolerance. Among equal rows, the first is kept.

    Parameters
    ----------
    scores
        A row of minimised values for each plan.
    lexicographic
        Whether the columns are priorities, so that only one row is left.

    Returns
    -------
    numpy.ndarray
        The rows' numbers, in rising order.
    """
    archive = Archive(1, scores.shape[1], len(scores) + 1, lexicographic)
    archive.add(np.arange(len(scores), dtype=np.int32)[:, None], scores, np.zeros(len(scores)))
    return np.sort(archive.genomes[:, 0]).astype(np.intp)


def thin(scores: Floats, size: int) -> Indices:
    """Drop the most crowded rows one by one, and keep each objective's best.

    Parameters
    ----------
    scores
        A row of minimised values for each plan.
    size
        How many rows to keep.

    Returns
    -------
    numpy.ndarray
        The numbers of the rows that are left, in rising order.
    """
    size = check_count("size", size, least=0)
    if len(scores) <= size:
        return np.arange(len(scores))
    protected = np.zeros(len(scores), dtype=np.bool_)
    protected[scores.argmin(axis=0)[:size]] = True
    return np.flatnonzero(_thin(normalise(scores).T.copy(), protected, size))


def normalise(scores: Floats) -> Floats:
    """Scale each column to run from 0 to 1.

    Parameters
    ----------
    scores
        A row of values for each plan.

    Returns
    -------
    numpy.ndarray
        The scaled values. A constant column becomes 0.
    """
    least, span = scores.min(axis=0), np.ptp(scores, axis=0)
    varies = span > TOLERANCE * np.abs(least)
    return np.ascontiguousarray((scores - least) / np.where(varies, span, np.inf))


@subkernel
def _weakly_dominates(first: Floats, second: Floats) -> bool:
    """Whether `first` weakly dominates `second`, within the tolerance."""
    is_worse = False
    for k in range(len(first)):  # an early exit would be slower, through branch mispredictions
        is_worse |= first[k] - second[k] > TOLERANCE * max(abs(first[k]), abs(second[k]))
    return not is_worse


@subkernel
def _precedes(first: Floats, second: Floats) -> bool:
    """Whether `first` is better in the first column in which they differ by more than rounding."""
    for k in range(len(first)):
        if abs(first[k] - second[k]) > TOLERANCE * max(abs(first[k]), abs(second[k])):
            return bool(first[k] < second[k])
    return False


@subkernel
def _copy(genomes: Ints, scores: Floats, row: int, genome: Ints, score: Floats) -> None:
    target = genomes[row]
    for k in range(len(genome)):
        target[k] = genome[k]
    for k in range(len(score)):
        scores[row, k] = score[k]


@kernel
def _insert(
    kept: Ints,
    kept_scores: Floats,
    count: int,
    genomes: Ints,
    scores: Floats,
    violation: Floats,
    first: int,
    lexicographic: bool,
) -> tuple[int, int]:
    """Insert rows from `first` on until the archive is full. Returns its size and the next row."""
    for row in range(first, len(genomes)):
        if violation[row] <= 0 and lexicographic:
            if count == 0 or _precedes(scores[row], kept_scores[0]):
                _copy(kept, kept_scores, 0, genomes[row], scores[row])
                count = 1
        elif violation[row] <= 0:
            count = _insert_one(kept, kept_scores, count, genomes[row], scores[row])
            if count == len(kept):
                return count, row + 1
    return count, len(genomes)


@subkernel
def _insert_one(kept: Ints, kept_scores: Floats, count: int, genome: Ints, score: Floats) -> int:
    for member in range(count - 1, -1, -1):
        if _weakly_dominates(kept_scores[member], score):
            return count
    for member in range(count - 1, -1, -1):
        if _weakly_dominates(score, kept_scores[member]):
            count -= 1
            _copy(kept, kept_scores, member, kept[count], kept_scores[count])
    _copy(kept, kept_scores, count, genome, score)
    return count + 1


@kernel
def _thin(coordinates: Floats, protected: Flags, size: int) -> Flags:
    """`coordinates` has a row for each objective, so that the loops over points are vectorised."""
    n = len(protected)
    penalty, distances = np.zeros(n), np.empty(n)  # a dropped point is infinitely far away
    neighbours, crowding = np.full((n, 2), -1), np.full(n, np.inf)
    dropped = -1  # every point's initial neighbour, so that the first round measures all points
    for _ in range(n - size):
        least = 0
        for point in range(n):
            is_stale = neighbours[point, 0] == dropped or neighbours[point, 1] == dropped
            if is_stale and not (penalty[point] or protected[point]):
                _measure_from(point, coordinates, penalty, distances)
                crowding[point] = _two_nearest(distances, neighbours[point])
            if crowding[point] < crowding[least]:
                least = point
        dropped, penalty[least], crowding[least] = least, np.inf, np.inf
    return np.isfinite(penalty)


@subkernel
def _measure_from(point: int, coordinates: Floats, penalty: Floats, distances: Floats) -> None:
    for other in range(len(distances)):
        distances[other] = penalty[other]
    for k in range(len(coordinates)):
        values, own = coordinates[k], coordinates[k, point]
        for other in range(len(distances)):
            distances[other] += (values[other] - own) ** 2
    distances[point] = np.inf


@subkernel
def _two_nearest(distances: Floats, neighbours: Indices) -> float:
    """The product of the two least squared distances, whose points are put in `neighbours`."""
    nearest = second = 1e9
    neighbours[0] = neighbours[1] = -1
    for other, distance in enumerate(distances):
        if distance < second:
            if distance < nearest:
                second, neighbours[1] = nearest, neighbours[0]
                nearest, neighbours[0] = distance, other
            else:
                second, neighbours[1] = distance, other
    return nearest * second
