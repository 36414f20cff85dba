"""Rebalancing: lines that move few tasks away from their *home*, their earlier station."""

import math

import numpy as np

from dlb_operators.stations.packing.beam import NODES_IN_A_STEP, BeamPass, Setting, Target
from dlb_operators.stations.packing.goals import Goal, LineValues, slowly_growing
from dlb_operators.stations.packing.graph import BACK, FRONT
from dlb_operators.stations.packing.level import COUNT
from dlb_operators.stations.packing.station import BOTH, NARROWER, Loading
from dlb_plugins.toolkit import Flags, Ints, flatten

SPARE_STATIONS = 1  # above the earlier line's and the fewest: more rarely save a move
# The probabilities that a pass keeps, or varies, the best line's choice of open stations. Higher
# ones refine that choice, and lower ones try more others.
CHANCE_TO_KEEP, CHANCE_TO_VARY = 0.3, 0.3
# Powers of ten of the penalty for a moved task, in stations of idle time. With more, the beam keeps
# tasks at home until it runs out of room. With less, it packs tightly but moves many tasks.
MOVE_PENALTIES = -1.6, -0.3
FIRST_WIDTH = 10  # more gives a better first line, but gives it later
NODES_FOR_A_LINE = (300, 1000, 3000)  # more find better loads, but leave less time for width
WORK_OF_A_LEVEL = 100  # the overhead in Python, for each task


class FewestMoves(Goal):
    """Minimises moved tasks for each number of stations in turn. A task with no `home` has 0."""

    def __init__(self, home: Ints, capacity: float, limit: float, may_close: bool) -> None:
        self._home, self._capacity, self._limit, self._may_close = home, capacity, limit, may_close
        self._moved: dict[int, float] = {}
        self._indices: dict[int, Ints] = {}

    def target(self) -> Target | None:
        if not self._moved:
            return None
        fewest = min(self._moved)
        most = min(
            max(fewest, int(self._home.max())) + SPARE_STATIONS, self._limit, len(self._home)
        )
        unbeatable = [count for count, moved in self._moved.items() if moved == 0]
        counts = range(fewest, int(min(most + 1, *unbeatable, math.inf)))
        return Target(self._capacity, counts[self.passes % len(counts)]) if counts else None

    def bounds(self) -> list[LineValues]:
        return []

    def note(self, line: LineValues) -> None:
        if line.stations < math.inf:
            count = int(line.stations)
            self._moved[count] = min(line.moved, self._moved.get(count, math.inf))

    def note_success(self, done: BeamPass, line: LineValues) -> None:
        self.passes += 1
        if done.indices is not None and line.moved <= self._moved.get(
            done.target.stations, math.inf
        ):
            self._indices[done.target.stations] = done.indices

    def width(self) -> int:
        return FIRST_WIDTH * slowly_growing(self.passes)

    def begin(self, setting: Setting, target: Target) -> BeamPass:
        rng = setting.rng
        if setting.ends == NARROWER:
            setting = setting._replace(ends=int(rng.choice([FRONT, BACK])))
        indices = self._draw_indices(target.stations, rng) if self._may_close else None
        return RebalancingPass(setting, target, self._home, indices)

    def _draw_indices(self, count: int, rng: np.random.Generator) -> Ints:
        """Draw the indices of the stations to open. One that had few tasks is likelier to close."""
        highest = max(int(min(self._home.max(), self._limit)), count)
        tasks = np.bincount(self._home, minlength=highest + 1)[1 : highest + 1]
        claim = (tasks + 0.1) * rng.lognormal(0, 0.7, len(tasks))
        if count in self._indices and (draw := rng.random()) < CHANCE_TO_KEEP + CHANCE_TO_VARY:
            claim[self._indices[count] - 1] += claim.max()
            if draw > CHANCE_TO_KEEP:
                claim[rng.choice(self._indices[count]) - 1] = 0
        return (np.sort(np.argsort(-claim)[:count]) + 1).astype(np.int32)


class RebalancingPass(BeamPass):
    """A pass whose cost includes a penalty for each moved task.

    It is charged when a task is placed before its home, or when its home is filled without it.
    """

    def __init__(self, setting: Setting, target: Target, home: Ints, indices: Ints | None) -> None:
        ends, rng = setting.ends, setting.rng
        self.indices, self._rng = indices, rng
        indices = np.arange(1, target.stations + 1, dtype=np.int32) if indices is None else indices
        self._penalty = target.capacity * 10 ** rng.uniform(*MOVE_PENALTIES)
        turn = np.searchsorted(indices, home) + np.where(np.isin(home, indices), 1.0, 0.5)
        self._turn = len(indices) + 1 - turn if ends == BACK else turn
        """For each task, the level that fills its home. It ends in .5 if the home stays closed."""
        self._nodes = int(rng.choice(NODES_FOR_A_LINE))
        self._no_dominators = flatten([()] * 2 * len(home))
        super().__init__(setting, target, margin=self._penalty / 2)
        self.is_exhaustive = False

    def _load(self, step: Loading, rows: Ints) -> int:
        return super()._load(step, rows) + WORK_OF_A_LEVEL * (len(self._turn) + 100)

    def _open_level(self) -> None:
        level, graph, ends = self._step.station + 1, self._graph, self._step.ends
        is_home, is_early = self._turn == level, (self._turn > level) & (self._turn % 1 == 0)
        self._charge_for(is_home)
        priority = np.where(is_home, 3, np.where(is_early, (level - self._turn) / 2, 1))
        priority = (
            priority + graph.time / self.target.capacity + 0.3 * self._rng.random(len(priority))
        )
        sides = (FRONT, BACK) if ends == BOTH else (ends,)
        self._step = self._step._replace(
            moves=np.tile(
                np.concatenate([graph.moves(end, priority) for end in sides]),
                (len(self._step.moves), 1),
            ),
            merit=self._penalty * (1.0 * is_home - is_early).repeat(2),
        )
        # No line counts as complete, so that the last level is searched for the cheapest.
        self._arrays = graph.arrays._replace(
            n_performed=2 * len(graph.time),
            dominators=self._no_dominators,
            is_unattached=graph.arrays.is_unattached & ~is_early,
        )
        super()._open_level()

    def _charge_for(self, is_home: Flags) -> None:
        """Charge for each unplaced task whose home is next. Placing it there refunds the charge."""
        parents, count = self._parents, self._parents.status[COUNT]
        lines = parents.lines[:count, : parents.length[:count].max(initial=0)]
        is_move = (np.arange(lines.shape[1]) < parents.length[:count, None]) & (lines >= 0)
        placed = (is_home[lines * is_move >> 1] & is_move).sum(axis=1)
        parents.cost[:count] += self._penalty * (is_home.sum() - placed)

    def _limited_step(self) -> Loading:
        share = self._width // int(self._parents.status[COUNT])
        nodes = min(self._nodes * share, NODES_IN_A_STEP)
        return self._step._replace(most_nodes=nodes, most_children=nodes)

    def _complete_row(self) -> int:
        level, count = self._level, self._level.status[COUNT]
        is_whole = level.length[:count] == len(self._graph.tasks) + self.target.stations
        if len(self._rows) or not is_whole.any():
            return -1
        return int(np.where(is_whole, level.cost[:count], np.inf).argmin())
