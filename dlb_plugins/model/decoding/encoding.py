"""The layout of a line's genome, and the encoding of a plan as a genome."""

from collections.abc import Sequence

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins.genome.layout import BREAK, SIDE, Layout, Option
from dlb_plugins.model import overrides
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.properties import most_copies
from dlb_plugins.model.line.tables import highest_station
from dlb_plugins.model.scoring.from_schedules import slot_values
from dlb_plugins.model.scoring.timing import copies_of
from dlb_plugins.plan import ENTRY, EXIT, Assignment, Plan

KEEP, FEWER = "keep", "fewer stations"


def stations_that_differ(line: LineData) -> int:
    """The highest index up to which stations differ, so that leaving one closed may be better."""
    stated = line.placement.highest_station, line.stations_in_terms, line.stations_in_load
    named = max([*stated, *line.start_stations.values()])
    by_time = line.station_limit if line.prepared(overrides.duration_reads_station) else 0
    return max(line.distinct_stations, by_time or 0, min(named, line.station_limit or named))


def most_stations(line: LineData) -> int:
    """How many stations an even cut may use, with their copies."""
    return line.station_limit or highest_station(line) * most_copies(line)


def genes_for_a_slot(line: LineData) -> int:
    """How many stations have a gene of their own for each choice. Later ones share them."""
    return line.station_limit or highest_station(line)


def layout_of(line: LineData, options: Sequence[Option], tail: Sequence[Option]) -> Layout:
    """The layout of the genome, including the `options` and `tail` genes that a model adds."""
    policy = line.cut_policy
    sides = [Option(SIDE, (ENTRY, EXIT))] * line.u_shaped
    breaks = [Option(BREAK, sparse=True)] * policy.is_free
    keeps = [Option(KEEP, sparse=True)] * (policy.is_free and line.ends_with_required_task)
    closed = [
        Option(f"closed {k + 1}", sparse=True) for k in range(line.problem.closable_stations())
    ]
    chosen = [
        Option(f"{slot.key or slot.option.name} {k + 1}", slot.option.values, slot.option.sparse)
        for slot in line.slots
        for k in range(genes_for_a_slot(line))
    ]
    counts = [str(k) for k in range(most_stations(line) * policy.trades_stations)]
    fewer = [Option(FEWER, counts, sparse=policy.wants_all_stations)] if counts else []
    return Layout(
        len(line.tasks),
        active=line.has_active_genes,
        options=[*line.task_options, *sides, *breaks, *options, *keeps],
        tail=[*closed, *chosen, *tail, *fewer],
    )


def genome_of(line: LineData, plan: Plan) -> Ints:
    """A genome whose free decoding is the given valid plan."""
    layout, closable = line.problem.layout, line.problem.closable_stations()
    genome = _task_genes(line, layout, plan)
    closed = genome[layout.genes.tail :][:closable]
    closed[:] = 1
    n_genes = genes_for_a_slot(line)
    chosen = genome[layout.genes.tail + closable :][: n_genes * len(line.slots)].reshape(
        -1, n_genes
    )
    for station in plan.stations:
        closed[station.index - 1 : station.index] = 0
    # Where stations are alike, the decoder leaves no gap between them.
    index = 0
    for station in plan.stations:
        index = station.index if station.index <= closable else max(index, closable) + 1
        if line.slots:
            chosen[:, (index - 1) % n_genes] = np.maximum(slot_values(line, station), 0)
    if line.cut_policy.trades_stations:
        built = sum(copies_of(line, station) for station in plan.stations)
        last = index if line.cut_policy.is_free else plan.stations[-1].index
        genome[-1] = max(most_stations(line) - max(last, built), 0)
    return genome


def _task_genes(line: LineData, layout: Layout, plan: Plan) -> Ints:
    genome = np.zeros(layout.n_genes, dtype=np.int32)

    def number(task: Assignment) -> int:
        return line.numbers[task.product, task.task]

    def put(segment: str, task: int, value: int) -> None:
        if segment in layout.segments:
            genome[layout.start(segment) + task] = value

    removal = [number(task) for _, task in plan.removal_order()]
    genome[: layout.n_tasks] = removal + sorted(set(range(layout.n_tasks)) - set(removal))
    if line.ends_with_required_task:
        put(KEEP, removal[-1], 1)
    choosers = iter(removal)
    for station in plan.stations:
        entering = [task for task in station.tasks if task.choices.get(SIDE) != EXIT]
        leaving = [task for task in station.tasks if task.choices.get(SIDE) == EXIT]
        for place, task in enumerate([*entering, *reversed(leaving)]):  # as the decoder takes them
            put("active", number(task), 1)
            put(BREAK, number(task), place == 0)
            put(SIDE, next(choosers), place >= len(entering))
            for option in line.task_options:
                values = line.values_for(line.tasks[number(task)][1], option)
                put(option.name, number(task), values.index(task.choices[option.name]))
    return genome
