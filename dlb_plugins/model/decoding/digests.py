"""Checksums of plans, by which a search recognises a plan that it has seen before."""

import hashlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Indices
from dlb_plugins._util.compiling import kernel
from dlb_plugins.model.decoding.steps import Steps
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.plan import Plan


def plan_digests(plans: Iterable[Plan]) -> NDArray[np.uint64]:
    return np.frombuffer(b"".join(map(_digest, plans)), np.uint64).copy()


def _digest(plan: Plan) -> bytes:
    content = [
        (each.index, each.choices, [(t.product, t.task, t.choices) for t in each.tasks])
        for each in plan.stations
    ]
    return hashlib.blake2b(repr(content).encode(), digest_size=8).digest()


def batch_digests(lines: LineBatch) -> NDArray[np.uint64]:
    """Each plan's checksum: a sum of hashes of each step's task, place, station and choices."""
    return _checksums(lines.steps, lines.station_keys())


@kernel
def _checksums(steps: Steps, station_keys: Indices) -> NDArray[np.uint64]:
    sums, spread = np.zeros(len(steps.first) - 1, np.uint64), np.uint64(0x9E3779B97F4A7C15)
    for row in range(len(sums)):
        first, total = steps.first[row], np.uint64(0)
        for step in range(np.uint32(first), np.uint32(steps.first[row + 1])):
            task, station = np.int64(steps.task[step]), np.int64(steps.station[step])
            key = np.uint64((task << 42) + (station << 21) + 2 * (step - first) + steps.side[step])
            for option in range(len(steps.chosen)):
                key = key * spread + np.uint64(steps.chosen[option, step])
            if len(station_keys):
                key = key * spread + np.uint64(station_keys[row, station - 1])
            key = (key ^ (key >> np.uint64(31))) * spread + spread
            key = (key ^ (key >> np.uint64(29))) * spread
            total += key ^ (key >> np.uint64(32))
        sums[row] = total
    return sums
