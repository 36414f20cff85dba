"""One pass of a beam search that packs a precedence graph into stations."""

import math
from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.bounds import NEVER, bounds_of
from dlb_operators.stations.packing.graph import BACK, FRONT, Graph
from dlb_operators.stations.packing.level import COMPLETE, COUNT, DROPPED, clear, new_level
from dlb_operators.stations.packing.loads import load_next_station
from dlb_operators.stations.packing.staffing import Staffing
from dlb_operators.stations.packing.station import BOTH, Loading, new_open_station
from dlb_operators.stations.packing.true_load import AT_THE_END, BY_SETUPS, BY_TRIAL, TaskList
from dlb_plugins.toolkit import Floats, Ints, LineDescription, flatten, new_workbench

MOST_BYTES = 80 * 2**20  # of one level: more allows wider passes on large products
NODES_IN_A_STEP = 1_000_000  # more spend less time in Python, but overrun a time limit further
WORK_OF_A_CALL = 3000  # the overhead in Python
# Each pass draws its settings from the following choices and ranges.
NODES_FOR_A_LINE = (300, 1000)  # more find fuller loads, but leave less time for width
CHILDREN_OF_A_LINE = (10, 50)  # more lose fewer good loads, but fill the beam with similar lines
NODES_FOR_A_PROOF = 8  # a factor while a pass is exhaustive: more proves more, but slows the start
# Powers of ten of the bonus for long and for urgent tasks. A higher bonus places difficult tasks
# earlier, but accepts more idle time.
FOR_LENGTH, FOR_URGENCY = (-3, -0.5), (-3.5, -0.7)
# This share of passes raises the bonuses in proportion to the idle time that the target allows.
BOLD_SHARE, MOST_IDLE_SPENT, BOLD_FOR_LENGTH, BOLD_FOR_URGENCY = 0.6, 0.06, (1.2, 2), (-1.3, 0)
# In the order of enumeration, the weights of urgency, of a crew's suitability and of noise, against
# 1 for length. They decide which loads are found before the limit on nodes.
URGENCY_WEIGHTS, SUITABILITY_WEIGHTS, ORDER_NOISE = (0.3, 2.5), (1, 8), 0.1
GAP_COSTS = (-2, 0)  # powers of ten of the capacity: a higher cost skips fewer station indices
PRICE_EXPONENTS = (0.5, 1)  # 1 gives the tightest bound, and less treats crews more equally
# The weight of a task's minimum time in its estimate. More leaves the difficult tasks to the last
# crews, and less uses the best crews too early.
LEAST_WEIGHTS = (0.4, 0.8)
# Powers of ten of the capacity. A larger offset moves the harmonic mean away from the minimum.
OFFSETS = (-1.5, 0)
LONGEST_IN_A_MEAN = 1.5  # capacities: the time assumed for a crew that cannot do the task


class Target(NamedTuple):
    """What a pass looks for: at most so many stations and units, and no load above `capacity`.

    Units are a second count that depends on each station's crew, such as its copies or operators.
    """

    capacity: float
    stations: int
    units: int = NEVER


class Setting(NamedTuple):
    """The inputs of one pass."""

    line: LineDescription
    staffing: Staffing
    graph: Graph
    ends: int
    width: int
    rng: np.random.Generator


class BeamPass:
    """Searches for a line that meets a target. It works in steps, so that it can be paused.

    Each level keeps the `width` lines of the lowest cost. A line with the same state as an earlier
    one is kept only if it is cheaper by `margin`.
    """

    indices: Ints | None = None
    """The indices of the line's stations, if they were chosen in advance."""

    def __init__(self, setting: Setting, target: Target, margin: float = math.inf) -> None:
        graph, self.ends, self._staff = setting.graph, setting.ends, setting.staffing.staff
        self.target, self._graph, self._arrays, n = target, graph, graph.arrays, len(graph.time)
        self._bounds = bounds_of(graph, target.capacity, target.stations, self.ends != BOTH)
        self._step = _draw_loading(setting, target)
        self._scratch = new_open_station(n, len(self._bounds.shares), len(self._staff.stock))
        self._scratch.worth[:n] = graph.time
        self._listed = None if graph.times_add_up or setting.line.lanes else _listed(setting)
        longest = n + min(target.stations, n)
        self._width = max(min(setting.width, MOST_BYTES // (8 * longest + 300)), 1)
        indices_matter = len(self._bounds.named_indices) > 0
        self._parents = new_level(self._width, longest, indices_matter, margin)
        self._level = new_level(self._width, longest, indices_matter, margin)
        self.is_over = False
        self.is_exhaustive = True
        """Whether no line that could lead to a solution has been left out so far."""
        self.line: Ints | None = None
        self._rows: Ints
        self._open_level()

    @property
    def progress(self) -> float:
        """The share of the target's stations that it has loaded."""
        return (self._step.station - 1) / self.target.stations

    def step(self) -> int:
        """Extend some more lines, and return the work done."""
        step, level = self._limited_step(), self._level
        count = NODES_IN_A_STEP // (step.most_nodes * len(step.moves) + step.moves.size) + 1
        rows, self._rows = self._rows[:count], self._rows[count:]
        work = self._load(step, rows)
        self.is_exhaustive &= not level.status[DROPPED]
        if (complete := self._complete_row()) >= 0:
            self.line, self.is_over = level.lines[complete, : level.length[complete]], True
        elif not len(self._rows):
            self.is_over = level.status[COUNT] == 0 or step.station == self.target.stations
            self._parents, self._level = level, self._parents
            self._open_level()
        return work + WORK_OF_A_CALL

    def _complete_row(self) -> int:
        return int(self._level.status[COMPLETE])

    def _load(self, step: Loading, rows: Ints) -> int:
        tables, listed = (self._arrays, self._staff, self._bounds), self._listed
        work = load_next_station(
            *tables, step, self._scratch, self._parents, rows, self._level, listed
        )
        if listed is not None:
            work, listed.effort[0] = work + int(listed.effort[0]), 0
        return work

    def _open_level(self) -> None:
        clear(self._level)
        self._rows = np.argsort(self._parents.cost[: self._parents.status[COUNT]]).astype(np.int32)
        self._step = self._step._replace(station=self._step.station + 1)

    def _limited_step(self) -> Loading:
        """The next step, with higher limits for each line if the level has few lines."""
        step, share = self._step, self._width // int(self._parents.status[COUNT])
        nodes, children = step.most_nodes * share, step.most_children * share
        if self.is_exhaustive:
            nodes, children = nodes * NODES_FOR_A_PROOF, max(children, self._width + 1)
        return step._replace(most_nodes=min(nodes, NODES_IN_A_STEP), most_children=children)


def _listed(setting: Setting) -> TaskList:
    line, n = setting.line, setting.line.n_tasks
    placing = BY_TRIAL if line.has_opaque_load else BY_SETUPS if line.setup_pairs else AT_THE_END
    at, n_front, end_of, moves = np.zeros((4, n + 2), np.int32)
    return TaskList(
        line.load_rules,
        new_workbench(line.load_rules, n),
        flatten([list(each) for each in line.delays]),
        np.array([delay for each in line.delays for delay in each.values()], dtype=float),
        AT_THE_END if any(line.delays) else placing,  # a delay depends on what is listed before
        line.exit_way * line.time.shape[2] * (setting.ends == BOTH),
        *(at, n_front, end_of, moves),
        np.zeros(1, np.int32),
    )


def _draw_loading(setting: Setting, target: Target) -> Loading:
    """Draw a pass's random settings. Long tasks and those with long chains get priority."""
    _, staffing, graph, ends, _, rng = setting
    time, capacity, staff = graph.time[:, None], target.capacity, staffing.staff
    size, urgency = time / capacity, graph.chain / max(graph.chain.max(), 1e-300)
    for_length, for_urgency = _draw_weights(setting, target)
    noise = rng.random(time.shape)
    merit = time * (for_length * size + for_urgency * urgency + 1e-3 * noise)
    merit += staffing.likely_extra[:, None]
    priority = size / max(size.max(), 1e-300) + rng.uniform(*URGENCY_WEIGHTS) * urgency
    priority += ORDER_NOISE * noise
    for shares in graph.rules.resources[:, :, None]:  # a resource counts more if it is scarce
        scarcity = min(shares.sum() / max(size.sum(), 1e-300), 3) ** 3
        merit = merit + capacity * scarcity * shares * (1 + for_length * shares)
        priority = priority + min(scarcity, 2) * shares
    used = [ends] if ends in (FRONT, BACK) else [FRONT, BACK]
    prices = (
        staffing.prices(target.stations) ** rng.uniform(*PRICE_EXPONENTS)
        if len(staff.stock)
        else 1 / staff.per_copy
    )
    if len(staff.units) == 1 or setting.line.lanes:
        moves = np.concatenate([graph.moves(end, priority[:, end]) for end in used])[None]
    else:
        suited = rng.uniform(*SUITABILITY_WEIGHTS) * _efficiency(prices[:, None] * staff.least)
        moves = np.hstack([graph.moves_by_crew(end, priority[:, end] + suited) for end in used])
    offset = capacity * 10 ** rng.uniform(*OFFSETS)
    item_keys = rng.integers(1, 2**40, size=len(staff.stock) + 1)
    taken = np.split(item_keys[staff.taken.items], staff.taken.start[1:-1])
    return Loading(
        station=0,
        capacity=capacity,
        ends=ends,
        moves=moves,
        n_tasks=len(graph.tasks),
        merit=merit.ravel(),
        gap_cost=capacity * 10 ** rng.uniform(*GAP_COSTS),
        keys=rng.integers(1, 2**62, size=len(time)),
        crew_keys=np.array([each.sum() for each in taken])
        + item_keys[-1] * staff.units * (target.units < NEVER),
        prices=prices,
        by_price=np.argsort(-prices).astype(np.int32),
        inverse_time=1
        / (offset + prices[:, None] * np.minimum(staff.least, LONGEST_IN_A_MEAN * capacity)),
        offset=offset,
        least_weight=rng.uniform(*LEAST_WEIGHTS),
        most_units=target.units,
        most_nodes=int(rng.choice(NODES_FOR_A_LINE)),
        most_children=int(rng.choice(CHILDREN_OF_A_LINE)),
    )


def _draw_weights(setting: Setting, target: Target) -> tuple[float, float]:
    """Draw the bonuses for a task's length and for its urgency, relative to idle time.

    The more idle time the target allows, the more may be spent on placing difficult tasks early.
    """
    graph, rng = setting.graph, setting.rng
    for_length, for_urgency = 10 ** rng.uniform(*FOR_LENGTH), 10 ** rng.uniform(*FOR_URGENCY)
    if graph.times_add_up and len(setting.staffing.crews) == 1 and rng.random() < BOLD_SHARE:
        idle = min(1 - graph.time.sum() / (target.stations * target.capacity), MOST_IDLE_SPENT)
        bold = idle * 10 ** rng.uniform(*BOLD_FOR_LENGTH)
        return max(for_length, bold), max(for_urgency, bold * 10 ** rng.uniform(*BOLD_FOR_URGENCY))
    return for_length, for_urgency


def _efficiency(priced: Floats) -> Floats:
    """By crew and task: the task's lowest priced time divided by this crew's, from 0 to 1."""
    priced = np.clip(priced, 1e-300, 1e300)
    return np.asarray(priced.min(axis=0) / priced)
