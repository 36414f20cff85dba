"""The rank, crowding and cluster of a population's members."""

from typing import NamedTuple

import numpy as np
from pymoo.core.population import Population

from dlb_plugins.toolkit import Floats, Indices, labels_of, rank_and_crowding, scores_of


def ranking_of(population: Population) -> tuple[Floats, Floats]:
    """Each member's `rank` and `crowding`, computed here if the members lack these labels."""
    rank, crowding = labels_of(population, "rank"), labels_of(population, "crowding")
    if rank is None or crowding is None:
        ranks, crowding = rank_and_crowding(*scores_of(population))
        rank = ranks.astype(float)
    return rank, crowding


class Clusters(NamedTuple):
    """Cluster k is `members[start[k] : start[k] + size[k]]`, and its first member is its centre.

    Parameters
    ----------
    members
        Positions in the population, cluster by cluster.
    start
        Where each cluster begins in `members`.
    size
        How many members each has.
    """

    members: Indices
    start: Indices
    size: Indices

    @classmethod
    def of(cls, population: Population) -> "Clusters":
        """Group members by their `cluster` label, or else by rank.

        Parameters
        ----------
        population
            Evaluated members.

        Returns
        -------
        Clusters
            The clusters, in the order of their labels.
        """
        labels = labels_of(population, "cluster")
        if labels is None:
            labels = ranking_of(population)[0]
        size = np.unique(labels, return_counts=True)[1]
        return cls(np.argsort(labels, kind="stable"), np.cumsum(size) - size, size)

    @property
    def centres(self) -> Indices:
        """The position of each cluster's centre."""
        return self.members[self.start]

    def draw(self, count: int, rng: np.random.Generator) -> Indices:
        """Draw pairs of clusters, which differ if there are two.

        Parameters
        ----------
        count
            The number of pairs.
        rng
            The random generator.

        Returns
        -------
        numpy.ndarray
            A row of two clusters' numbers for each pair.
        """
        n = len(self.size)
        first = rng.integers(n, size=count)
        return np.column_stack([first, (first + 1 + rng.integers(max(n - 1, 1), size=count)) % n])

    def ordinary(self, clusters: Indices, rng: np.random.Generator) -> Indices:
        """Draw a member of each given cluster: not its centre, unless it has no other.

        Parameters
        ----------
        clusters
            Clusters' numbers, in an array of any shape.
        rng
            The random generator.

        Returns
        -------
        numpy.ndarray
            Positions in the population, in the same shape.
        """
        size = self.size[clusters]
        offset = np.minimum(1 + (rng.random(clusters.shape) * (size - 1)).astype(np.intp), size - 1)
        return self.members[self.start[clusters] + offset]
