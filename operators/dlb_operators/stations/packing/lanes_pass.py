"""One pass of the beam search on a line with lanes."""

import numpy as np

from dlb_operators.stations.packing.beam import NODES_IN_A_STEP, BeamPass, Setting, Target
from dlb_operators.stations.packing.bounds import NEVER
from dlb_operators.stations.packing.lanes import LaneCrews, ListScheduler, schedule_next_station
from dlb_operators.stations.packing.level import COUNT
from dlb_operators.stations.packing.staffing import Staffing
from dlb_operators.stations.packing.station import Loading
from dlb_plugins.toolkit import Ints, LineDescription

RANDOM_LOADS = 12  # for each line: more find fuller loads, but leave less time for width
MOST_PRIORITIES = 200_000  # random priorities in a pass: more repeat less often, but take memory
# The attempts of a crew that uses all lanes, for each attempt of another. More save stations, and
# fewer save operators.
TURNS_OF_A_FULL_CREW = 4
# Each pass draws from these ranges. The weights of a task's length or urgency, and of being tied to
# one lane, against noise of 1: higher ones are greedier, and lower ones more varied.
PRIORITY_WEIGHTS, CONFINED_WEIGHTS = (0, 2), (0, 0.5)
ITEM_PRICES = (0.1, 0.7)  # in stations: a higher price saves limited items for later stations
# Powers of ten of the penalties. Higher ones waste less time, but postpone difficult tasks.
DELAY_PENALTIES, WASTE_PENALTIES = (0, 1.3), (-0.5, 1.2)


class LanesPass(BeamPass):
    """A pass with random list schedules. It is not exhaustive, so it proves nothing."""

    def __init__(self, setting: Setting, target: Target, crews: LaneCrews) -> None:
        super().__init__(setting, target)
        line, staffing, graph, ends, _, rng = setting
        self._crews = crews
        n, n_mixes = crews.lanes_of.shape
        urgency = graph.chain[:, ends] / max(graph.chain.max(), 1e-300)
        priority = rng.uniform(*PRIORITY_WEIGHTS) * graph.time / target.capacity
        priority += rng.uniform(*PRIORITY_WEIGHTS) * urgency
        priority += rng.uniform(*CONFINED_WEIGHTS) * (crews.confined > 0)
        noise = rng.random((min(self._width * RANDOM_LOADS, MOST_PRIORITIES // n + 1), n, n_mixes))
        # An empty lane is useful only if the target counts lanes, or if it saves a limited item.
        n_lanes, staff = line.crews.headcount.workplaces[staffing.crews], staffing.staff
        n_taken, counts = np.diff(staff.taken.start), target.units < NEVER
        price = staff.units * counts + rng.uniform(*ITEM_PRICES) * n_taken
        may_gain = counts or n_taken.any()
        turns = np.where(n_lanes == n_lanes.max(), TURNS_OF_A_FULL_CREW, int(may_gain))
        self._schedule = ListScheduler(
            turns=rng.permutation(np.repeat(np.arange(len(turns), dtype=np.int32), turns)),
            price=price * staff.per_copy.min(),
            priority=priority[:, None] + noise,
            delay_penalty=10 ** rng.uniform(*DELAY_PENALTIES) / target.capacity,
            waste_penalty=10 ** rng.uniform(*WASTE_PENALTIES) / target.capacity,
            ready=np.empty(n),
            finish=np.empty(n),
            free=np.empty(len(line.lanes.names) if line.lanes else 0),
            open_tasks=np.empty(n + 1, np.int32),
            placed=self._scratch.placed,
            load=self._scratch.load,
            left=self._scratch.stock,
        )
        self.is_exhaustive = False

    def _limited_step(self) -> Loading:
        n, share = len(self._graph.time), self._width // int(self._parents.status[COUNT])
        loads = min(RANDOM_LOADS * share, NODES_IN_A_STEP // (4 * n) + RANDOM_LOADS)
        return self._step._replace(most_nodes=4 * n * loads, most_children=loads)

    def _load(self, step: Loading, rows: Ints) -> int:
        tables = self._arrays, self._staff, self._crews, self._bounds
        return schedule_next_station(
            *tables, step, self._schedule, self._parents, rows, self._level
        )


def lane_crews(line: LineDescription, staffing: Staffing) -> LaneCrews:
    crews, own = line.crews, staffing.crews
    lanes = crews.lanes[own]
    # A crew with idle lanes becomes the one without them, if that has the same times and stock.
    smaller = np.full((len(own), int(crews.lanes.max()) + 1), -1, np.int32)
    for k in range(len(own)):
        is_within = (lanes & lanes[k] == lanes[k]) & (crews.uses[own] >= crews.uses[own[k]]).all(
            axis=1
        )
        has_times = np.isinf(staffing.by_mix[k]) | (staffing.by_mix[k] == staffing.by_mix)
        smaller[is_within & has_times.all(axis=(1, 2)), lanes[k]] = k
    smaller[np.arange(len(own)), lanes] = np.arange(len(own))
    is_possible = np.isfinite(staffing.by_mix).any(axis=0)
    confined = np.bitwise_and.reduce(np.where(is_possible, crews.lanes_of, -1), axis=1)
    most = (crews.headcount.workplaces[own] / staffing.staff.units).max()
    is_one_lane = confined & (confined - 1) == 0
    return LaneCrews(
        staffing.by_mix, lanes, smaller, crews.lanes_of, confined * is_one_lane, float(most)
    )
