"""HypE's survival."""

from typing import Any

import numpy as np
from pymoo.core.population import Population

from dlb_operators.survivals.base import has_priorities
from dlb_operators.survivals.scaled import ScaledSurvival
from dlb_plugins.toolkit import (
    Flags,
    Floats,
    Indices,
    best_first,
    check_count,
    kernel,
    normalise,
    rank_and_crowding,
    scores_of,
    set_labels,
)

# The hypervolume reference point, where scores run from 0 to 1. A farther one favours extremes.
REFERENCE = 1.2
# A sample that is worth less than this to each member is skipped. A lower limit is slower.
NEGLIGIBLE = 1e-9
MOST_SAMPLES = 1_000_000


class HypEFitness(ScaledSurvival):
    """HypE's survival: drops those whose loss is expected to cost the least hypervolume.

    Bader and Zitzler (2011). Whole Pareto ranks are kept, and the last is cut one member at a time.
    Each survivor's `crowding` is its share of the hypervolume, so that a tournament is HypE's.
    Unlike the authors, we draw the samples once for a cut, and not again after each removal.

    Parameters
    ----------
    samples
        How many random points estimate the hypervolume.
    """

    def __init__(self, samples: int = 10_000) -> None:
        super().__init__()
        self.samples = check_count("samples", samples, most=MOST_SAMPLES)

    def choose(
        self, problem: Any, valid: Population, scores: Floats, places: int, rng: np.random.Generator
    ) -> Indices:
        rank, crowding = rank_and_crowding(scores, np.zeros(len(scores)))
        order = best_first(rank, crowding, rng)
        last = rank[order[places - 1]]
        whole, contested = order[rank[order] < last], order[rank[order] == last]
        if surplus := len(whole) + len(contested) - places:
            contested = contested[_cut(self._sampled(scores[contested], rng), surplus)]
        kept = np.concatenate([whole, contested])
        fitness = expected_losses(self._sampled(scores[kept], rng), len(kept))
        set_labels(valid[kept], hype_fitness=fitness)
        return kept

    def _ranking(self, problem: Any, survivors: Population) -> tuple[Indices, Floats]:
        rank, crowding = super()._ranking(problem, survivors)
        valid = scores_of(survivors)[1] <= 0
        if valid.any() and not has_priorities(problem):
            crowding[valid] = survivors[valid].get("hype_fitness")
        return rank, crowding

    def _sampled(self, scores: Floats, rng: np.random.Generator) -> Flags:
        samples = rng.uniform(0, REFERENCE, (self.samples, scores.shape[1]))
        return dominated_samples(np.ascontiguousarray(normalise(scores).T), samples)


@kernel
def dominated_samples(columns: Floats, samples: Floats) -> Flags:
    """`[sample, member]`: whether a member, whose scores are a column, dominates a sample."""
    covers = np.ones((len(samples), columns.shape[1]), np.bool_)
    for sample in range(len(samples)):
        row = covers[sample]
        for objective in range(len(columns)):
            scores, limit = columns[objective], samples[sample, objective]
            for member in range(len(row)):
                row[member] &= scores[member] <= limit
    return covers


def expected_losses(covers: Flags, removals: int) -> Floats:
    """HypE's fitness, as a share of the samples, if that many members are to be removed."""
    losses = np.zeros(covers.shape[1])
    _add_losses(covers, covers.sum(axis=1), _worth(len(losses), removals), losses)
    return losses / len(covers)


def _worth(members: int, removals: int) -> Floats:
    """A sample's weight, by how many members dominate it: the chance that all go, per member."""
    others = np.arange(1, removals)
    worth = np.zeros(members + 1)
    worth[1 : removals + 1] = np.cumprod([1.0, *(removals - others) / (members - others)])
    worth[1:] /= np.arange(1, members + 1)
    return worth


def _cut(covers: Flags, surplus: int) -> Flags:
    """Which members remain. Of members with the same fitness, the last is removed first."""
    kept, dominators = np.ones(covers.shape[1], dtype=np.bool_), covers.sum(axis=1)
    for removed in range(surplus):
        losses = np.where(kept, 0.0, np.inf)
        _add_losses(covers, dominators, _worth(len(kept) - removed, surplus - removed), losses)
        dropped = len(kept) - 1 - losses[::-1].argmin()
        kept[dropped] = False
        dominators -= covers[:, dropped]
    return kept


@kernel
def _add_losses(covers: Flags, dominators: Indices, worth: Floats, losses: Floats) -> None:
    for sample in range(len(covers)):
        amount, row = worth[dominators[sample]], covers[sample]
        if amount > NEGLIGIBLE:
            for member in range(len(row)):
                losses[member] += amount * row[member]
