"""Which labels a beam keeps when a position has more than its width."""

import itertools

import numpy as np

from dlb_algorithms.native.dynamic_program.recurrence import Recurrence
from dlb_plugins.toolkit import Floats, Indices

# More directions cover a front more evenly, and leave each a narrower beam.
DIRECTIONS = 12
# Bounds on load terms are too low by about this share of a station's, for each station to come.
# Less favours labels that put off their long tasks, and more those that waste time early.
HOPEFULNESS = 0.5


def most_promising(recurrence: Recurrence, guesses: Floats, width: int) -> Indices:
    """The columns of about `width` labels, an equal share by each of several rankings.

    `guesses` has a row for the likely value of each objective, and then the two of
    `LabelBounds.stations_filled`. One ranking is not enough: the best labels so far are often
    those that cannot fill their later stations.
    """
    *objectives, filled, to_fill = guesses
    sums = recurrence.sums[: len(objectives)]
    is_of_packing = [bool(each.counts_stations or each.load_terms) for each in sums]
    others = list(itertools.compress(objectives, np.logical_not(is_of_packing)))
    if recurrence.by_priority:
        rankings = [[*objectives, filled, to_fill]]
    else:
        rankings = [[each, filled] for each in _blends(guesses[:-2], min(width, DIRECTIONS))]
    hoped = [
        each + HOPEFULNESS * _of_a_station(each, filled) * to_fill if added.load_terms else each
        for each, added in zip(objectives, sums, strict=True)
    ]
    if packing := list(itertools.compress(hoped, is_of_packing)):
        rankings.insert(0, [*packing, filled, to_fill])
    if packing and others and recurrence.by_priority:
        rankings.append([*others, *objectives])
    kept = np.zeros(len(filled), dtype=np.bool_)
    for keys in rankings[:width]:
        kept[_first(keys, -(-width // len(rankings)))] = True
    return np.flatnonzero(kept)


def _of_a_station(values: Floats, filled: Floats) -> float:
    return float(max(abs(np.median(values[::64])) / max(filled[0], 1), 1))


def _blends(objectives: Floats, count: int) -> Floats:
    """Weighted sums, each objective in units of the distance from its best to its median."""
    sample = objectives[:, :: len(objectives[0]) // 1000 + 1]
    best = sample.min(axis=1)
    unit = np.median(sample, axis=1) - best
    unit = np.where(unit > 0, unit, sample.max(axis=1) - best)
    weights = np.random.default_rng(0).dirichlet(np.full(len(unit), 0.6), DIRECTIONS)
    weights[: len(unit)] = (np.eye(len(unit)) + 0.01)[:DIRECTIONS]
    return np.asarray((weights[:count] / np.where(unit > 0, unit, np.inf)) @ objectives)


def _first(keys: list[Floats], count: int) -> Indices:
    """The `count` that come first by the first key, and among equals by the next."""
    chosen, tied = [], np.arange(len(keys[0]))
    for key in keys:
        values = key[tied]
        last = np.partition(values, count - 1)[count - 1]
        chosen.append(tied[values < last])
        count, tied = count - len(chosen[-1]), tied[values == last]
    return np.concatenate([*chosen, tied[:count]])
