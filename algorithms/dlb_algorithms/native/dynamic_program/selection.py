"""Which labels a beam keeps when a position has more labels than its width."""

import itertools

import numpy as np

from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_plugins.toolkit import Floats, Indices

# Weight vectors for ranking. More cover a front more evenly, but each gets a narrower beam.
DIRECTIONS = 12
# The estimated gap in the bound on load terms for each remaining station, as a share of one
# station's term. A lower value favours labels that postpone long tasks. A higher value favours
# labels that leave idle time early.
BOUND_GAP = 0.5
# The Dirichlet parameter of the weight vectors. A lower one puts more of them near a front's edges.
CONCENTRATION = 0.6


def most_promising(recurrence: Recurrence, estimates: Floats, width: int) -> Indices:
    """Select about `width` labels, an equal number from each of several rankings.

    `estimates` has a column for each label, and a row for each objective, followed by the two
    results of `LabelBounds.stations_filled`. One ranking is not enough, because the labels with
    the best values so far often cannot fill their later stations.
    """
    *objectives, filled, to_fill = estimates
    sums = recurrence.sums[: len(objectives)]
    is_of_packing = [bool(each.counts_stations or each.load_terms) for each in sums]
    others = list(itertools.compress(objectives, np.logical_not(is_of_packing)))
    if recurrence.by_priority:
        rankings = [[*objectives, filled, to_fill]]
    else:
        rankings = [
            [each, filled] for each in _weighted_sums(estimates[:-2], min(width, DIRECTIONS))
        ]
    corrected = [
        each + BOUND_GAP * _of_a_station(each, filled) * to_fill if added.load_terms else each
        for each, added in zip(objectives, sums, strict=True)
    ]
    if packing := list(itertools.compress(corrected, is_of_packing)):
        rankings.insert(0, [*packing, filled, to_fill])
    if packing and others and recurrence.by_priority:
        rankings.append([*others, *objectives])
    kept = np.zeros(len(filled), dtype=np.bool_)
    for keys in rankings[:width]:
        kept[_first(keys, -(-width // len(rankings)))] = True
    return np.flatnonzero(kept)


def _of_a_station(values: Floats, filled: Floats) -> float:
    return float(max(abs(np.median(values[::64])) / max(filled[0], 1), 1))


def _weighted_sums(objectives: Floats, count: int) -> Floats:
    """Weighted sums of the objectives, each scaled by the distance from its best to its median."""
    sample = objectives[:, :: len(objectives[0]) // 1000 + 1]
    best = sample.min(axis=1)
    unit = np.median(sample, axis=1) - best
    unit = np.where(unit > 0, unit, sample.max(axis=1) - best)
    weights = np.random.default_rng(0).dirichlet(np.full(len(unit), CONCENTRATION), DIRECTIONS)
    weights[: len(unit)] = (np.eye(len(unit)) + 0.01)[:DIRECTIONS]
    return np.asarray((weights[:count] / np.where(unit > 0, unit, np.inf)) @ objectives)


def _first(keys: list[Floats], count: int) -> Indices:
    """The indices of the `count` smallest entries, comparing the keys lexicographically."""
    chosen, tied = [], np.arange(len(keys[0]))
    for key in keys:
        values = key[tied]
        last = np.partition(values, count - 1)[count - 1]
        chosen.append(tied[values < last])
        count, tied = count - len(chosen[-1]), tied[values == last]
    return np.concatenate([*chosen, tied[:count]])
