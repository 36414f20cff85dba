"""IBO's similarity of two plans, and clusters of similar ones (Zhao et al. 2024, section 3.2)."""

from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import Floats, Genes, Indices, Ints, kernel, read_performed, subkernel

# k-medoids nearly always converges sooner. The limit only prevents an endless cycle.
MOST_ROUNDS = 10


class Sequences(NamedTuple):
    """A row for each genome: its performed tasks, their number, and each task's place or -1."""

    tasks: Ints
    length: Ints
    place: Ints


@kernel
def sequences_of(genes: Genes, genomes: Ints) -> Sequences:
    shape = (len(genomes), genes.n_tasks)
    found = Sequences(
        np.empty(shape, np.int32), np.empty(shape[0], np.int32), np.full(shape, -1, np.int32)
    )
    for row in range(len(genomes)):
        found.length[row] = read_performed(genes, genomes[row], found.tasks[row])
        for k in range(found.length[row]):
            found.place[row, found.tasks[row, k]] = k
    return found


@subkernel
def similarity(sequences: Sequences, first: int, second: int) -> float:
    """The length of the longest common substring, divided by that of the longer sequence."""
    longest = run = 0
    previous = -2
    for k in range(sequences.length[first]):
        place = sequences.place[second, sequences.tasks[first, k]]
        run = (run * (place == previous + 1) + 1) * (place >= 0)
        longest, previous = max(longest, run), place
    return float(longest / max(sequences.length[first], sequences.length[second], 1))


@kernel
def most_similar(sequences: Sequences, rows: Indices, candidates: Indices) -> Indices:
    """For each row, the position of the candidate that is most like it."""
    nearest = np.zeros(len(rows), np.intp)
    for k in range(len(rows)):
        best = -1.0
        for candidate in range(len(candidates)):
            alike = (
                2.0
                if rows[k] == candidates[candidate]
                else similarity(sequences, rows[k], candidates[candidate])
            )
            if alike > best:
                best, nearest[k] = alike, candidate
    return nearest


@kernel
def cluster(sequences: Sequences, medoids: Indices) -> Indices:
    """Each row's cluster, by k-medoids from the given first medoids."""
    n = len(sequences.length)
    rows, known = np.arange(n), np.full((n, n), -1.0)
    labels = most_similar(sequences, rows, medoids)
    for _ in range(MOST_ROUNDS):
        if not _recentre(sequences, labels, medoids, known, np.zeros(n)):
            break
        labels = most_similar(sequences, rows, medoids)
    return labels


@subkernel
def _recentre(
    sequences: Sequences, labels: Indices, medoids: Indices, known: Floats, total: Floats
) -> bool:
    for first in range(len(labels)):
        for second in range(first):
            if labels[first] == labels[second]:
                if known[first, second] < 0:
                    known[first, second] = similarity(sequences, first, second)
                total[first] += known[first, second]
                total[second] += known[first, second]
    moved = False
    for row in range(len(labels)):
        if total[row] > total[medoids[labels[row]]] + 1e-6:
            medoids[labels[row]], moved = row, True
    return moved
