"""Labels, and keeping those of a set that none of the others dominates."""

from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import Floats, Indices, subkernel

# A label is a row of numbers. These are its columns.
PARENT = 0  # the label of the position before, or DOMINATED
MOVE = 1  # the move from there
CHOICE = 2  # the mix of that task's own choices, plus the number of mixes times the crew
INDEX = 3  # the index of the latest station
OPENED = 4  # how many stations have been opened
OPEN = 5  # 0 once the latest station has been closed, else 1 + crew * n_stations + its own
BUSY, VARIANCE = 6, 7  # of the open station
LAST = 8  # the task from which a setup may be due, from 1
MEMBERS = 9  # the bits of the open station's tasks, of those that a rule pairs with another
BARRED = 10  # the bits of the tasks whose partners are at closed stations
STOCK = 11  # a digit for each limited item: how many have been taken
SUMS = 12  # from here on, a sum for each objective, and then for each limited quantity

DOMINATED = -1
BITS = 52  # as many as a float holds
NOISE = 1e-12  # the relative difference between two sums that is rounding alone


class Dominance(NamedTuple):
    """The columns in which one label must match or beat another."""

    at_most: Indices
    sieve: tuple[int, int, int, int]
    """Some of `at_most`, or else one column. With a fixed number, the hottest loop is unrolled."""
    by_priority: Indices
    equal: Indices
    noise: Floats
    """By column: the difference that is rounding alone, however near 0 the values are."""
    relative_noise: Floats
    mix: Floats
    """For each column of `equal`, its factor in a hash."""
    by_closing: bool
    """Whether an emptier label that would dominate if both closed now does so in any case.

    What fills the other's station fits into its own, and a convex term gains more there.
    """


class Pool(NamedTuple):
    """Room for new labels. Those of one set with one hash form a linked list."""

    labels: Floats
    owner: Indices
    """Each label's set."""
    links: Indices
    """For each label the next of its list, and then for each hash the first."""
    order: Indices
    """Room to sort the rows of one set."""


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
        before, row = _next_comparable(dominance.sieve, pool, low, high, before, first)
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
        else:  # the next one is likely to meet the same fate, so this row goes first
            links[before] = links[row]
            links[row], links[bucket] = links[bucket], row
            return count, False
    copy_label(labels[count], labels[free])
    pool.owner[free], links[free], links[bucket] = target, links[bucket], free
    return count + (1 if free == count else 0), True


@subkernel
def _next_comparable(
    sieve: tuple[int, ...], pool: Pool, low: Floats, high: Floats, before: int, first: int
) -> tuple[int, int]:
    """Go along a list, past the labels that are better in one column and worse in another."""
    row = pool.links[before]
    while row >= first:
        less = more = False
        for k in range(len(sieve)):
            column = np.uint64(sieve[k])
            value = pool.labels[np.uint64(row), column]
            less, more = less | (high[column] < value), more | (low[column] > value)
        if not (less & more):
            break
        before, row = row, pool.links[np.uint64(row)]
    return before, row


@subkernel
def _compare(low: Floats, high: Floats, other: Floats, columns: Indices) -> tuple[bool, bool]:
    """Whether a label, which lies between `low` and `high`, has less in some column, and more."""
    less = more = False
    for k in range(len(columns)):  # with no early exit, as the processor could not foresee it
        column = np.uint64(columns[k])
        less, more = less | (high[column] < other[column]), more | (low[column] > other[column])
    return less, more


@subkernel
def _compare_by_priority(
    low: Floats, high: Floats, other: Floats, columns: Indices
) -> tuple[bool, bool]:
    """The same, of only the first column in which they differ."""
    for k in range(len(columns)):
        column = np.uint64(columns[k])
        if high[column] < other[column] or low[column] > other[column]:
            return high[column] < other[column], low[column] > other[column]
    return False, False
