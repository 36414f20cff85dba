"""The bounds that prune the beam: bin-packing bounds, and each task's latest station."""

from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.graph import BACK, FRONT, Graph
from dlb_plugins.toolkit import Floats, Ints, bin_shares, ints

SLACK = 1e-9
N_ROUNDED_SHARES = 3  # dual feasible functions: more prune more, but slow the check of every load
MOST_DEADLINES = 20  # bounds for `at_stations`, with the same trade-off
NEVER = 2**30


class Bounds(NamedTuple):
    """Each row of `shares` gives every task a size, such that a station holds at most 1.

    The remaining tasks must fit the stations up to the row's `deadline`. For the first `n_counted`
    rows, that is a number of stations. For the others it is a station index, which can be higher,
    since a line may skip an index to satisfy `at_stations`.
    """

    shares: Floats
    deadline: Ints
    n_of_time: int
    """How many of the first rows are shares of time, and not of another resource."""
    n_counted: int
    due: Ints
    """For each move, its latest station, counted from the end at which it is made."""
    last_index: Ints
    """For each task, the highest index at which it can be done."""
    named_indices: Ints
    """The station indices that `at_stations` names, in rising order."""


def bounds_of(graph: Graph, capacity: float, stations: int, is_straight: bool) -> Bounds:
    """The bounds for a target. On a U-line, successors give a task no latest station."""
    shares, at_stations = (
        bin_shares(graph.time, capacity, N_ROUNDED_SHARES),
        graph.rules.at_stations,
    )
    n_of_time = len(shares)
    shares = np.vstack(
        [shares, *(bin_shares(x, 1, N_ROUNDED_SHARES) for x in graph.rules.resources)]
    )
    due = np.full((len(graph.time), 2), NEVER, dtype=np.int32)
    for end in (FRONT, BACK) if is_straight else ():
        due[:, end] = stations + 1 - _stations_held_up(graph, shares, end)
    named = ints(sorted({index for indices in at_stations for index in indices}))
    limit = graph.rules.last_index if len(named) else NEVER
    last = [min(max(indices, default=limit), limit) for indices in at_stations]
    for task in reversed(graph.tasks if is_straight and len(named) else []):
        last[task] = min(last[k] for k in (task, *graph.after[task]))
    dates = ints(sorted({last[task] for task in graph.tasks} - {NEVER})[:MOST_DEADLINES])
    return Bounds(
        np.array([*shares, *(shares[0] * (ints(last) <= dates[:, None]))]),
        ints([*[stations] * len(shares), *dates]),
        n_of_time,
        len(shares),
        due.ravel(),
        ints(last),
        named,
    )


def _stations_held_up(graph: Graph, shares: Floats, end: int) -> Floats:
    """For each task, a lower bound on the stations for it and all its successors from one end."""
    if graph.follows is None:
        return np.ones(len(graph.time))
    beyond = graph.follows.T if end == FRONT else graph.follows
    return np.asarray(np.maximum(np.ceil((shares @ beyond + shares).max(axis=0) - SLACK), 1))
