"""Random genomes."""

from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Ints

# The share of genomes with early breaks or closed stations. These are rarely good, but some optima
# need them.
SHARE_WITH_SPARSE_GENES = 0.25
# In those genomes, about this many sparse genes are on, each with at most this probability.
SPARSE_GENES_ON, HIGHEST_SPARSE_RATE = 3, 0.6


class RandomSampler(Sampling):
    """Random orders, repaired, each performed to a random depth and with random options."""

    def _do(self, problem: LineProblem, n_samples: int, *args: Any, **kwargs: Any) -> Ints:
        rng = kwargs["random_state"]
        return stop_at_random_depth(problem, random_genomes(problem, n_samples, rng), rng)


def random_genomes(problem: LineProblem, count: int, rng: np.random.Generator) -> Ints:
    """Unrepaired genomes with every task active. Most have no sparse gene on."""
    layout, n = problem.layout, problem.layout.n_tasks
    genomes = np.zeros((count, layout.n_genes), dtype=np.int32)
    genomes[:, :n] = rng.permuted(np.broadcast_to(np.arange(n, dtype=np.int32), (count, n)), axis=1)
    venturing = np.flatnonzero(rng.random(count) < SHARE_WITH_SPARSE_GENES)
    for name, columns in list(layout.segments.items())[1:]:
        sizes, sparse = layout.sizes[columns], layout.genes.sparse[columns]
        if name == "active":
            genomes[:, columns] = 1
            continue
        rows = venturing if sparse.all() else np.arange(count)
        values = (rng.random((len(rows), len(sizes))) * sizes).astype(np.int32)
        if sparse.any():
            on = rng.random(values.shape) < min(HIGHEST_SPARSE_RATE, SPARSE_GENES_ON / sparse.sum())
            values *= ~sparse | (on & np.isin(rows, venturing)[:, None])
        genomes[rows, columns] = values
    return genomes


def stop_at_random_depth(problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> Ints:
    """Repair genomes, and where tasks are optional, keep only a random prefix of each order."""
    genomes = problem.repair(genomes)
    if problem.structure.perform_all:
        return genomes
    order = genomes[:, : problem.layout.n_tasks]
    active = genomes[:, problem.layout.segments["active"]]
    in_order = np.take_along_axis(active, order, axis=1)
    depth = np.ceil(rng.random(len(genomes)) * in_order.sum(axis=1))
    np.put_along_axis(active, order, in_order * (in_order.cumsum(axis=1) <= depth[:, None]), axis=1)
    return problem.repair(genomes)
