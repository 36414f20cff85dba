"""The best cut of an order into stations."""

import numpy as np

from dlb_operators.mutations.neighbour import Neighbour
from dlb_operators.stations.cuts.balanced import cut_for_balance
from dlb_operators.stations.cuts.order import new_order
from dlb_operators.stations.cuts.profitable import cut_for_profit, prices_of
from dlb_operators.stations.cuts.true_loads import cut_by_true_loads
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Ints, describe, flatten, new_workbench


class OptimalCut(Neighbour):
    """A `neighbour` move, then the best cut of the order into stations, by dynamic programming.

    If stations are identical, the best cut has the fewest stations, and then the least squared idle
    time. If they differ, it is the best by the first objective that is a sum over tasks and
    stations. The cut is skipped, and only the move is made, if stations have lanes or choices, if
    the cycle time is not fixed, or without free decoding. It is also skipped if stations differ on
    a U-line, with choices for tasks, or with a load that is not a sum.

    Parameters
    ----------
    prob
        The chance that a genome is mutated. By default, the algorithm's mutation rate.
    """

    def __init__(self, prob: float | None = None) -> None:
        super().__init__(prob)
        self._cutter: _Cutter | None = None

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        super().mutate(problem, genomes, rng)
        self.cut(problem, genomes)

    def cut(self, problem: LineProblem, genomes: Ints) -> None:
        """Repair genomes and set their station breaks, in place.

        Parameters
        ----------
        problem
            The line model.
        genomes
            A row of 32-bit integers for each.
        """
        if self._cutter is None or self._cutter.problem is not problem:
            self._cutter = _Cutter(problem)
        self._cutter.cut(genomes)


class _Cutter:
    """The data and the choice of cutting method for one problem."""

    def __init__(self, problem: LineProblem) -> None:
        self.problem, rules, n = problem, problem.placement_rules, len(problem.tasks)
        has_limit = problem.instance.line.cycle_time is not None and not problem.cuts_evenly
        line = describe(problem)
        differ = problem.distinct_stations > 0
        has_one_way = line.is_sum and line.time.shape[1] == 1 and not line.u_shaped
        self._prices = prices_of(line) if differ and has_one_way else None
        self._applies = (
            problem.layout.genes.breaks >= 0
            and has_limit
            and len(line.crews.lanes) == 1
            and not line.lanes
            and (self._prices is not None or not differ)
        )
        # `load_tables` has each task's least time over the product's variants, not its mean.
        tabulated = problem.load_tables.time[:-1]
        self._is_tabulated = line.is_sum and np.array_equal(line.time.ravel(), tabulated.ravel())
        self._together, self._order = flatten(rules.partners(rules.together, n)), new_order(n)

    def cut(self, genomes: Ints) -> None:
        if not self._applies:
            return
        genes, tables = self.problem.layout.genes, self.problem.load_tables
        self.problem.repair_in_place(genomes)
        if self._prices is not None:
            cut_for_profit(genes, tables, self._together, self._order, self._prices, genomes)
        elif self._is_tabulated:
            cut_for_balance(genes, tables, self._together, self._order, genomes)
        else:
            rules = describe(self.problem).load_rules
            bench = new_workbench(rules, genes.n_tasks)
            cut_by_true_loads(genes, tables, rules, bench, self._together, self._order, genomes)
