"""PIMBO's survival."""

from typing import Any, Literal

import numpy as np
from pymoo.core.population import Population

from dlb_operators.population.elite import Elite
from dlb_operators.survivals.base import LabellingSurvival, has_priorities, newcomers
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    best_first,
    check_choice,
    check_count,
    clear_labels,
    digests_of,
    genomes_of,
    labels_of,
    merged,
    rank_and_crowding,
    scores_of,
    set_labels,
    takes_arrays,
)

DIGEST = "clustering_digest"
"""The label under which a member remembers the digest of its plan."""


class ParetoClustering(LabellingSurvival):
    """Keeps the best of the population and an archive by rank and crowding; ranks are clusters.

    Xu et al. (2023, PIMBO), sections 3.6, 3.7 and 3.9. As published, a dominated child never
    survives.

    Parameters
    ----------
    pool
        Who competes with the population: the `archive`, or all the `offspring` as well.
    archive_size
        The most members of the archive.
    """

    revision = 1

    def __init__(
        self, pool: Literal["archive", "offspring"] = "archive", archive_size: int = 600
    ) -> None:
        super().__init__()
        self.pool = check_choice("pool", pool, ("archive", "offspring"))
        self.archive_size = check_count("archive_size", archive_size)
        self._elite = Elite(archive_size)
        self._problem: Any = None

    @takes_arrays
    def _do(
        self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any
    ) -> Population:
        if problem is not self._problem:
            self._elite = Elite(self.archive_size, has_priorities(problem))
            self._problem = problem
            clear_labels(pop, [DIGEST])
        scores, violation = scores_of(pop)
        is_new, elite = newcomers(pop, kwargs.get("algorithm")), self._elite
        offered = np.flatnonzero(is_new if len(elite.members) and is_new.any() else ~is_new)
        elite.update(pop[offered], scores[offered], violation[offered])

        everyone = self.pool == "offspring" or (~is_new).sum() < n_survive
        stay = np.flatnonzero(~is_new | everyone)
        present = set(_digests(problem, staying := pop[stay]))
        join = np.flatnonzero([each not in present for each in _digests(problem, elite.members)])
        rank, crowding = rank_and_crowding(
            np.vstack([scores[stay], elite.scores[join]]),
            np.concatenate([violation[stay], elite.violation[join]]),
            has_priorities(problem),
        )
        kept = best_first(rank, crowding, kwargs["random_state"])[:n_survive]
        survivors = merged(staying, elite.members[join])[kept]
        set_labels(survivors, cluster=rank[kept])
        return self._labelled(survivors, rank[kept], crowding[kept])


def _digests(problem: Any, members: Population) -> list[int]:
    """The digests of the members' plans, each computed once. Without a line model, of genes."""
    if not len(members):
        return []
    if not isinstance(problem, LineProblem) or genomes_of(members[:1]).size != problem.n_var:
        return digests_of(members)
    digests = np.asarray(labels_of(members, DIGEST, default=-1))
    if (is_new := digests < 0).any():
        found = problem.plan_digests(problem.repair(genomes_of(members[is_new])))
        digests[is_new] = found >> np.uint64(11)  # a label is a float, which holds 53 bits
        set_labels(members, **{DIGEST: digests})
    return list(digests.tolist())
