"""IBO's survival."""

from typing import Any

import numpy as np
from pymoo.core.population import Population

from dlb_operators.population.similarity import cluster, most_similar, sequences_of
from dlb_operators.survivals.base import LabellingSurvival, newcomers
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    Flags,
    Indices,
    check_count,
    genomes_of,
    rank_and_crowding,
    scores_of,
    set_labels,
)


class SimilarityClustering(LabellingSurvival):
    """A child replaces its parent if it is better; then similar plans are labelled as clusters.

    Zhao et al. (2024), sections 3.2 and 3.3. Clusters form around medoids, and their best member is
    their centre. A child with no recorded `parent` competes with the most similar member.

    Parameters
    ----------
    clusters
        The number of clusters, which the paper calls K.
    """

    def __init__(self, clusters: int = 5) -> None:
        super().__init__()
        self.clusters = check_count("clusters", clusters)

    def _do(
        self, problem: LineProblem, pop: Population, *args: Any, n_survive: int, **kwargs: Any
    ) -> Population:
        rank, crowding = rank_and_crowding(*scores_of(pop), problem.lexicographic)
        is_new = newcomers(pop, kwargs.get("algorithm"))
        # With one objective a rank's members are equal, and the incumbent keeps its place.
        order = np.lexsort((is_new, -crowding, rank))
        place = np.argsort(order)
        seated = np.zeros(len(pop), dtype=bool)
        seated[_challenge(problem, pop, is_new, place)] = True
        kept = np.concatenate([order[seated[order]], order[~seated[order]]])[:n_survive]
        kept = kept[np.argsort(place[kept])]

        survivors = pop[kept]
        medoids = kwargs["random_state"].permutation(len(kept))[: self.clusters]
        labels = cluster(
            sequences_of(problem.layout.genes, problem.repair(genomes_of(survivors))), medoids
        )
        best_member = np.unique(labels, return_index=True)[1]
        set_labels(survivors, cluster=best_member[labels])
        return self._labelled(survivors, rank[kept], crowding[kept])


def _challenge(problem: LineProblem, pop: Population, is_new: Flags, place: Indices) -> Indices:
    """For each old member, the best of it and of the children that compete with it."""
    incumbents, children = np.flatnonzero(~is_new), np.flatnonzero(is_new)
    if not len(incumbents) or not len(children):
        return incumbents
    seat_of = {id(member): seat for seat, member in enumerate(pop[incumbents].tolist())}
    seats = np.array(
        [seat_of.get(id(child.data.get("parent")), -1) for child in pop[children].tolist()]
    )
    if (seats < 0).any():
        sequences = sequences_of(problem.layout.genes, problem.repair(genomes_of(pop)))
        seats[seats < 0] = most_similar(sequences, children[seats < 0], incumbents)
    best = place[incumbents]
    np.minimum.at(best, seats, place[children])
    return np.argsort(place)[best]
