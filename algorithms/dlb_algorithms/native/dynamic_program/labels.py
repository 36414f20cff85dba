"""Labels, and the dominance test among the labels of one set."""

from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import Floats, Indices, subkernel

# A label is a row of numbers. These are its columns.
PARENT = 0  # the label at the previous position, or DOMINATED
MOVE = 1  # the move from that label to this one
CHOICE = 2  # crew * n_mixes + mix, where a mix is a combination of the task's own choices
INDEX = 3  # the index of the latest station
OPENED = 4  # how many stations have been opened
OPEN = 5  # 0 if the latest station is closed, else 1 + crew * n_stations + its column in the tables
BUSY, VARIANCE = 6, 7  # of the open station
LAST = 8  # one plus the task from which a setup may be due, or 0
MEMBERS = 9  # a bit for each task at the open station that has a pairing rule
BARRED = 10  # a bit for each task that can no longer join its partner, whose station is closed
STOCK = 11  # a digit for each limited item: how many have been taken
SUMS = 12  # from here on, a sum for each objective, and then for each limited quantity

DOMINATED = -1
BITS = 52  # the bits of an integer that a float stores exactly
NOISE = 1e-12  # sums with a smaller relative difference count as equal


class Dominance(NamedTuple):
    """The columns in which one label must match or beat another."""

    at_most: Indices
    prefilter: tuple[int, int, int, int]
    """Four columns of `at_most`, compared first. A fixed number lets numba unroll that loop."""
    by_priority: Indices
    equal: Indices
    noise: Floats
    """By column: the absolute difference below which two values count as equal."""
    relative_noise: Floats
    mix: Floats
    """For each column of `equal`, its factor in a hash."""
    by_closing: bool
    """Whether an open label is dropped when its closed copy is dominated by an emptier label's.

    This holds for convex load terms: any tasks that fit the fuller station also fit the emptier
    one, and add no more to its term.
    """


class Pool(NamedTuple):
    """Storage for new labels. The labels of one set with the same hash form a linked list."""

    labels: Floats
    owner: Indices
    """Each label's set."""
    links: Indices
    """For each label the next of its list, and then for each hash the first."""
    order: Indices
    """Work space for sorting the rows of one set."""


@subkernel
def copy_label(label: Floats, target: Floats) -> None:
    for column in range(len(label)):
        target[column] = label[column]


@subkernel
def admit(
    dominance: Dominance, pool: Pool, target: int, first: int, count: int
) -> tuple[int, bool]:
    """Keep the label in row `count` unless one of its set dominates it.

    Returns the new count, and whether it was kept. The two rows after it are overwritten.
    """
    labels, links, mixed = pool.labels, pool.links, 0.5
    for k in range(len(dominance.equal)):
        mixed += labels[count, dominance.equal[k]] * dominance.mix[k]
    bucket = len(labels) + (int(mixed) & (len(labels) - 1))
    low, high = labels[count + 1], labels[count + 2]
    for column in range(INDEX, len(low)):
        value = labels[count, column]
        noise = dominance.noise[column] + dominance.relative_noise[column] * abs(value)
        low[column], high[column] = value - noise, value + noise
    before, free = bucket, count
    while True:
        before, row = _next_comparable(dominance.prefilter, pool, low, high, before, first)
        if row < first:
            break
        other = labels[row]
        better, worse = _compare(low, high, other, dominance.at_most)
        ahead, behind = _compare_by_priority(low, high, other, dominance.by_priority)
        better, worse = better | ahead, worse | behind
        if (better & worse) or _compare(low, high, other, dominance.equal) != (False, False):
            before = row
        elif better:
            labels[row, PARENT], links[before], free = DOMINATED, links[row], row
        else:  # move the dominating label to the front, since it may dominate the next one too
            links[before] = links[row]
            links[row], links[bucket] = links[bucket], row
            return count, False
    copy_label(labels[count], labels[free])
    pool.owner[free], links[free], links[bucket] = target, links[bucket], free
    return count + (1 if free == count else 0), True


@subkernel
def _next_comparable(
    prefilter: tuple[int, ...], pool: Pool, low: Floats, high: Floats, before: int, first: int
) -> tuple[int, int]:
    """Skip the labels of a list that are better in one column and worse in another."""
    row = pool.links[before]
    while row >= first:
        less = more = False
        for k in range(len(prefilter)):
            column = np.uint64(prefilter[k])
            value = pool.labels[np.uint64(row), column]
            less, more = less | (high[column] < value), more | (low[column] > value)
        if not (less & more):
            break
        before, row = row, pool.links[np.uint64(row)]
    return before, row


@subkernel
def _compare(low: Floats, high: Floats, other: Floats, columns: Indices) -> tuple[bool, bool]:
    """Whether a label between `low` and `high` is less in some column, and greater in some."""
    less = more = False
    for k in range(len(columns)):  # no early exit, since that branch would be unpredictable
        column = np.uint64(columns[k])
        less, more = less | (high[column] < other[column]), more | (low[column] > other[column])
    return less, more


@subkernel
def _compare_by_priority(
    low: Floats, high: Floats, other: Floats, columns: Indices
) -> tuple[bool, bool]:
    """As `_compare`, but only for the first column in which the labels differ."""
    for k in range(len(columns)):
        column = np.uint64(columns[k])
        if high[column] < other[column] or low[column] > other[column]:
            return high[column] < other[column], low[column] > other[column]
    return False, False
