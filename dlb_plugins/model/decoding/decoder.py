"""A line's decoder: from genomes to stations, for one genome or for a whole population."""

import numpy as np
from numpy.typing import ArrayLike

from dlb_plugins._util.arrays import Flags, Floats, Ints
from dlb_plugins._util.compiling import kernel, uncompiled
from dlb_plugins.errors import DLBError, InputError
from dlb_plugins.genome.layout import Genes
from dlb_plugins.genome.sequences import is_active
from dlb_plugins.genome.validity import count_performed
from dlb_plugins.instance.values import MOST_STATIONS
from dlb_plugins.model import overrides
from dlb_plugins.model.decoding import encoding
from dlb_plugins.model.decoding.cutting import CutSettings, Population, cut_population
from dlb_plugins.model.decoding.encoding import KEEP
from dlb_plugins.model.decoding.general_cut import GeneralCut
from dlb_plugins.model.decoding.steps import StationDetails, Steps, new_details, new_steps
from dlb_plugins.model.line import properties
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.load_kernels import new_workbench
from dlb_plugins.model.line.load_rules import load_callback, load_rules, station_choices
from dlb_plugins.model.line.tables import columns_of, highest_station, tables_of, value_positions
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.plan import Plan

MOST_TASKS_UNCOMPILED = 30
"""Up to this size, plain Python decodes and scores one plan in less time than importing numba."""


class Decoder:
    """Runs the compiled decoder for one line, and makes batches and plans of what it writes."""

    def __init__(self, line: LineData) -> None:
        policy = line.cut_policy
        self._line, self._layout = line, line.problem.layout
        self._tables, self._columns = tables_of(line), columns_of(line)
        self._closable = line.problem.closable_stations()
        self._is_general = not properties.is_plain_sum(line)
        self._cutting = CutSettings(
            most_stations=encoding.most_stations(line) if policy.cuts_evenly else 0,
            fewer_gene=self._layout.n_genes - 1 if policy.trades_stations else -1,
            width=highest_station(line),
            has_variances=bool(self._tables.variance.any()),
        )
        self._options = [each.name for each in (*line.task_options, *line.station_options)]
        self._digits = [self._columns.digits(name) for name in self._options]
        positions = [value_positions(line, each.name) for each in line.task_options]
        self._value_of_gene = {
            k: each for k, each in enumerate(positions) if (each != range(each.shape[1])).any()
        }

    def lengths(self, genomes: Ints) -> Ints | None:
        """For each genome, how many of its active tasks are performed, if not all."""
        if not self._line.ends_with_required_task:
            return None
        genes, required = self._layout.genes, self._line.structure.required
        return _up_to_last_required(genes, required, self._layout.start(KEEP), genomes)

    def batch(
        self,
        genomes: ArrayLike,
        lengths: ArrayLike | None = None,
        stations: ArrayLike | None = None,
        closed: Ints | None = None,
    ) -> LineBatch:
        """As `LineProblem.fill_lines`. `closed` has a flag for each genome and station."""
        genes, cutting = self._layout.genes, self._cutting
        genomes, counts = count_performed(genes, genomes)
        if np.count_nonzero(counts) < len(counts):  # quicker than `all` for a small batch
            raise InputError(f"genome {counts.argmin()} performs no task: repair it first")
        lengths = self.lengths(genomes) if lengths is None else lengths
        first = np.zeros(len(genomes) + 1, np.int32)
        first[1:] = np.add.accumulate(counts if lengths is None else np.clip(lengths, 1, counts))
        given = np.empty((0 if stations is None else len(genomes), genes.n_tasks), np.int32)
        if stations is not None:
            given[:] = np.minimum(stations, MOST_STATIONS)
            cutting = cutting._replace(width=int(given.max(initial=0)) + genes.n_tasks)
        if closed is None:
            closed = genomes[:, genes.tail : genes.tail + self._closable].copy()
        elif closed.shape[1] > self._closable:
            cutting = cutting._replace(width=cutting.width + closed.shape[1])
        steps = new_steps(first, len(self._options))
        columns = np.empty(len(steps.task) if self._options or self._is_general else 0, np.int32)
        general = self._general(len(genomes), cutting.width, len(steps.task))
        population = Population(genomes, closed, given)
        try:
            loads, is_open = cut_population(
                self._tables, genes, cutting, population, steps, columns, general
            )
        except Exception as error:
            if isinstance(error, DLBError) or not self._line.load_function:
                raise
            raise self._line.prepared(load_callback)[0].failure(error) from error
        self._look_up(steps, columns)
        details = general and _narrowed(general.details, loads.shape[1])
        return LineBatch(self._line.problem, steps, loads, is_open, details)

    def plan(self, genome: Ints) -> Plan:
        """The plan of one genome, after any hooks that the model overrides."""
        with uncompiled(len(self._line.tasks) <= MOST_TASKS_UNCOMPILED):
            kept, length, closed = overrides.trimmed_and_closed(self._line, genome)
            plan = next(self.batch(kept[None], length, None, closed).plans())
        return overrides.with_own_choices(self._line, genome, plan)

    def _general(self, rows: int, width: int, n_steps: int) -> GeneralCut | None:
        if not self._is_general:
            return None
        line = self._line
        rules, choices = load_rules(line), line.prepared(station_choices)
        held, tried = np.empty((2, len(line.slots)), np.int32)
        return GeneralCut(
            rules=rules,
            choices=choices,
            first_gene=self._layout.genes.tail + self._closable,
            genes_for_a_slot=line.prepared(encoding.genes_for_a_slot),
            loads_may_fall=line.prepared(properties.loads_may_fall),
            staffs_first=bool(
                type(line.problem).cuts_evenly and line.station_limit and not line.lanes
            ),
            bench=new_workbench(rules, len(line.tasks)),
            left=np.empty_like(choices.stock),
            held=held,
            tried=tried,
            way=np.zeros(2, np.intp),
            details=new_details((rows, width), len(line.slots), n_steps),
        )

    def _look_up(self, steps: Steps, columns: Ints) -> None:
        """Fill in each step's choices and times from its column."""
        for k, digits in enumerate(self._digits):
            np.take(digits, columns, out=steps.chosen[k], mode="clip")
        for k, value_of_gene in self._value_of_gene.items():
            steps.chosen[k] = value_of_gene[steps.task, steps.chosen[k]]
        if self._is_general:
            time, variance = self._line.prepared(_possible_times)
            cells = steps.task * time.shape[1] + columns
            steps.time[:] += time.take(cells)
            if self._cutting.has_variances:
                steps.variance[:] = variance.take(cells)
            if self._line.setup_between:
                steps.setup_time[:] = time[steps.setup, columns]


def _possible_times(line: LineData) -> tuple[Floats, Floats]:
    """The mean times and variances. An impossible task gets time 0, and is counted as a fault."""
    time, variance = line.prepared(properties.mean_times)
    return np.where(np.isinf(time), 0.0, time), variance


def _narrowed(details: StationDetails, width: int) -> StationDetails:
    return details._replace(held=details.held[:, :width], lanes=details.lanes[:, :width])


@kernel
def _up_to_last_required(genes: Genes, required: Flags, keep: int, genomes: Ints) -> Ints:
    """A removal order ends at its last task that is required, or whose `keep` gene is on."""
    lengths = np.ones(len(genomes), np.int32)
    for row, genome in enumerate(genomes):
        count = 0
        for task in genome[: genes.n_tasks]:
            if is_active(genes, genome, task):
                count += 1
                if required[task] or (keep >= 0 and genome[keep + task] == 1):
                    lengths[row] = count
    return lengths
