"""Sorting small archives by Pareto rank and the special crowding distance of Yue et al. (2018)."""

import numpy as np

from dlb_plugins.toolkit import Flags, Floats, Indices, kernel, subkernel

EMPTY = -1


@kernel
def best_of_groups(
    groups: Indices, size: int, positions: Floats, scores: Floats, violation: Floats
) -> Indices:
    """For each group of rows, its `size` best different ones, the very best first, then `EMPTY`."""
    best = np.full((len(groups), size), EMPTY)
    rows, beaten = np.empty(groups.shape[1], np.intp), np.empty(groups.shape[1], np.bool_)
    for group in range(len(groups)):
        count, kept = _distinct(groups[group], rows), 0
        while kept < min(size, count):
            front = rows[kept : kept + _front_first(rows[kept:count], scores, violation, beaten)]
            # Only the leader, and who is cut off, depend on the order within a front.
            if len(front) > 1 and (kept == 0 or kept + len(front) > size):
                distance = special_crowding(positions, scores, front)
                for place in range(min(len(front), size - kept)):
                    loneliest = distance.argmax()
                    best[group, kept + place], distance[loneliest] = front[loneliest], -1.0
            else:
                for place in range(len(front)):
                    best[group, kept + place] = front[place]
            kept += len(front)
    return best


@subkernel
def _distinct(group: Indices, rows: Indices) -> int:
    count = 0
    for row in group:
        is_new = row != EMPTY
        for earlier in range(count):
            is_new &= rows[earlier] != row
        if is_new:
            rows[count], count = row, count + 1
    return count


@subkernel
def _front_first(rows: Indices, scores: Floats, violation: Floats, beaten: Flags) -> int:
    """Moves the rows that no other dominates to the start, and counts them."""
    for k in range(len(rows)):
        beaten[k] = False
        for other in rows:
            if _dominates(other, rows[k], scores, violation):
                beaten[k] = True
                break
    count = 0
    for k in range(len(rows)):
        if not beaten[k]:
            rows[count], rows[k] = rows[k], rows[count]
            count += 1
    return count


@subkernel
def _dominates(first: int, second: int, scores: Floats, violation: Floats) -> bool:
    if violation[first] != violation[second]:
        return bool(violation[first] < violation[second])
    better = worse = False
    for objective in range(scores.shape[1]):
        better |= scores[first, objective] < scores[second, objective]
        worse |= scores[first, objective] > scores[second, objective]
    return better and not worse


@kernel
def special_crowding(positions: Floats, scores: Floats, front: Indices) -> Floats:
    """Equations (6), (7): the larger of two distances if one exceeds its mean, else the smaller."""
    by_position, by_score = _crowding(positions, front, False), _crowding(scores, front, True)
    position_mean = score_mean = 0.0
    for k in range(len(front)):
        position_mean += by_position[k] / len(front)
        score_mean += by_score[k] / len(front)
    for k in range(len(front)):
        lonely = by_position[k] > position_mean or by_score[k] > score_mean
        pair = by_position[k], by_score[k]
        by_score[k] = max(pair) if lonely else min(pair)
    return by_score


@kernel
def _crowding(values: Floats, front: Indices, minimised: bool) -> Floats:
    """The mean gap between each row's two neighbours in a column, as a share of the column's span.

    At either end a position counts its one gap twice. A score counts 1 if least, and 0 if greatest.
    """
    width = values.shape[1]
    distance, below, above = np.zeros(len(front)), np.empty(width), np.empty(width)
    least, most = np.full(width, np.inf), np.full(width, -np.inf)
    for row in front:
        for column in range(width):
            least[column] = min(least[column], values[row, column])
            most[column] = max(most[column], values[row, column])
    for k in range(len(front)):
        _gaps(values, front, k, below, above)
        for column in range(width):
            down, up, span = below[column], above[column], most[column] - least[column]
            share = (down + up) / span if span > 0 else 1.0
            at_an_end = 2 * min(down, up) / span if span > 0 else 0.0
            if minimised:
                at_an_end = 1.0 if down == np.inf else 0.0
            below[column] = at_an_end if down + up == np.inf else share
        for column in range(width):
            distance[k] += below[column] / width
    return distance


@subkernel
def _gaps(values: Floats, front: Indices, k: int, below: Floats, above: Floats) -> None:
    """In each column, how far the k-th row is from the next below and above. Order breaks ties."""
    for column in range(len(below)):
        below[column] = above[column] = np.inf
    own = values[front[k]]
    for j in range(len(front)):
        other, is_later = values[front[j]], j > k
        for column in range(len(below) if j != k else 0):
            gap = other[column] - own[column]
            is_above = (gap > 0) | ((gap == 0) & is_later)
            above[column] = min(above[column], gap if is_above else np.inf)
            below[column] = min(below[column], np.inf if is_above else -gap)
