"""The one repair: any row of integers becomes a genome that obeys the start rule.

Active tasks are performed in the genome's order. One that cannot start yet waits, and follows as
soon as it can; one that never can is switched off. Then tasks are switched on until the scope is
met. A genome that needs none of this stays as it is.
"""

from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Flags, Ints
from dlb_plugins._util.compiling import kernel, subkernel
from dlb_plugins.genome.layout import Genes
from dlb_plugins.genome.structure import Structure
from dlb_plugins.genome.walk import Walk, can_start, new_walk, perform, restart


class _Scratch(NamedTuple):
    wanted: Flags
    marked: Flags
    position: Ints
    sequence: Ints
    pending: Ints


@kernel
def repair_genomes(genes: Genes, structure: Structure, genomes: Ints) -> None:
    n, nodes = genes.n_tasks, len(structure.counters)
    walk = new_walk(structure)
    scratch = _Scratch(
        np.empty(n, np.bool_),
        np.empty(nodes, np.bool_),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(nodes, np.int32),
    )
    for row in range(len(genomes)):
        _repair(genes, structure, walk, scratch, genomes[row])


@subkernel
def _repair(genes: Genes, structure: Structure, walk: Walk, s: _Scratch, genome: Ints) -> None:
    n = genes.n_tasks
    bring_into_range(genes, s.marked, genome)
    if _needs_no_repair(genes, structure, s.pending, genome):
        return
    while True:
        restart(structure, walk)
        for task in range(n):
            s.wanted[task] = genes.active < 0 or genome[genes.active + task] == 1
        count = _perform_wanted(structure, walk, s, genome, 0)
        if structure.perform_all and count < n:
            for task in range(n):
                s.wanted[task] = True
            count = _perform_wanted(structure, walk, s, genome, count)
        if structure.one_of_each_product:
            count = _start_each_product(structure, walk, s, genome, count)
        _write_back(genes, walk, s, genome)
        if structure.perform_all or structure.one_of_each_product:
            return
        if _switch_on_required(genes, structure, walk, s, genome, count):
            continue
        if count > 0:
            return
        restart(structure, walk)  # a plan has at least one task
        place = 0
        while not can_start(structure, walk, genome[place]):
            place += 1
        genome[genes.active + genome[place]] = 1


@subkernel
def _needs_no_repair(genes: Genes, structure: Structure, met_at: Ints, genome: Ints) -> bool:
    """Most genomes need none. This goes by node, so that it branches alike for each genome."""
    n, never = genes.n_tasks, genes.n_tasks
    for place in range(n):
        met_at[np.uint32(genome[place])] = place
    active = genome[max(genes.active, 0) :]
    for task in range(n if genes.active >= 0 else 0):
        met_at[task] = met_at[task] if active[task] else never
    for join in range(n, len(met_at)):  # each is numbered after its inputs
        first, last = _inputs_met_at(structure, met_at, join)
        met_at[join] = first if structure.is_choice[join] else last
    last_product, n_started = -1, 0
    for task in range(n):
        is_done = met_at[task] < never
        is_missing = (structure.required[task] | structure.perform_all) & (not is_done)
        if is_missing | (is_done & (_inputs_met_at(structure, met_at, task)[1] >= met_at[task])):
            return False
        n_started += is_done & (structure.product[task] != last_product)
        last_product = structure.product[task] if is_done else last_product
    start, rivals = structure.rivals
    for rivalry in range(len(start) - 1):
        n_done = 0
        for task in rivals[start[rivalry] : start[rivalry + 1]]:
            n_done += met_at[task] < never
        if n_done > 1:
            return False
    return bool(n_started > (structure.product[-1] if structure.one_of_each_product else 0))


@subkernel
def _inputs_met_at(structure: Structure, met_at: Ints, node: int) -> tuple[int, int]:
    """The places at which the first and the last of a node's inputs are met."""
    (start, inputs), first, last = structure.inputs, len(structure.product), -1
    for edge in range(np.uint32(start[node]), np.uint32(start[node + 1])):
        place = met_at[np.uint32(inputs[edge])]
        first, last = min(first, place), max(last, place)
    return first, last


@subkernel
def bring_into_range(genes: Genes, seen: Flags, genome: Ints) -> None:
    n = genes.n_tasks
    values, sizes = genome[n:], genes.size[n:]  # counted from 0, the loop is vectorised
    for k in range(len(values)):
        values[k] = min(max(values[k], 0), sizes[k] - 1)
    for task in range(n):
        seen[task] = False
    is_permutation = True
    for place in range(n):
        task = genome[place]
        if 0 <= task < n and not seen[np.uint32(task)]:
            seen[np.uint32(task)] = True
        else:
            genome[place], is_permutation = -1, False
    if not is_permutation:
        missing = 0
        for place in range(n):
            if genome[place] < 0:
                while seen[missing]:
                    missing += 1
                genome[place], seen[missing] = missing, True


@subkernel
def _perform_wanted(structure: Structure, walk: Walk, s: _Scratch, genome: Ints, count: int) -> int:
    """Extend `s.sequence`, always with the earliest wanted task that can start."""
    n = len(s.wanted)
    for task in range(n):
        s.position[task] = n  # set only for the tasks that were passed over
    for place in range(n):
        task, n_pending = genome[place], 0
        if not s.wanted[task]:
            continue
        s.position[task] = place
        while True:
            if can_start(structure, walk, task):
                s.sequence[count] = task
                count += 1
                for k in range(perform(structure, walk, task)):
                    if s.position[walk.released[k]] < n:
                        _push(s.pending, n_pending, s.position[walk.released[k]])
                        n_pending += 1
            if n_pending == 0:
                break
            task = genome[_pop(s.pending, n_pending)]
            n_pending -= 1
    return count


@subkernel
def _start_each_product(
    structure: Structure, walk: Walk, s: _Scratch, genome: Ints, count: int
) -> int:
    started, unstarted = s.marked, structure.product[-1] + 1
    for product in range(unstarted):
        started[product] = False
    for k in range(count):
        if not started[structure.product[s.sequence[k]]]:
            started[structure.product[s.sequence[k]]] = True
            unstarted -= 1
    for place in range(len(s.wanted) if unstarted else 0):
        task = genome[place]
        if not started[structure.product[task]] and can_start(structure, walk, task):
            started[structure.product[task]] = True
            perform(structure, walk, task)
            s.sequence[count] = task
            count += 1
    return count


@subkernel
def _write_back(genes: Genes, walk: Walk, s: _Scratch, genome: Ints) -> None:
    """Performed tasks take each other's places, and the others keep theirs."""
    count = 0
    for place in range(genes.n_tasks):
        if walk.done[genome[place]]:
            genome[place] = s.sequence[count]
            count += 1
    if genes.active >= 0:
        for task in range(genes.n_tasks):
            genome[genes.active + task] = walk.done[task]


@subkernel
def _switch_on_required(
    genes: Genes, structure: Structure, walk: Walk, s: _Scratch, genome: Ints, count: int
) -> bool:
    """Walk on towards missing required tasks, and switch on just those that led to one."""
    n, inputs = genes.n_tasks, structure.inputs
    missing = False
    for task in range(n):
        missing |= structure.required[task] and not walk.done[task]
        s.wanted[task] = structure.leads_to_required[task]
    if not missing:
        return False

    for node in range(len(s.marked)):
        s.marked[node] = node < n and walk.done[node]
    n_pending = 0
    for k in range(count, _perform_wanted(structure, walk, s, genome, count)):
        if structure.required[s.sequence[k]]:
            s.marked[s.sequence[k]], s.pending[n_pending] = True, s.sequence[k]
            n_pending += 1
    found = n_pending > 0
    while n_pending > 0:
        n_pending -= 1
        node = s.pending[n_pending]
        if node < n:
            genome[genes.active + node] = 1
        for edge in range(inputs.start[node], inputs.start[node + 1]):
            source = inputs.items[edge]
            if not s.marked[source] and (
                not structure.is_choice[node] or source == walk.met_by[node]
            ):
                s.marked[source], s.pending[n_pending] = True, source
                n_pending += 1
    return found


@subkernel
def _push(heap: Ints, size: int, item: int) -> None:
    while size > 0 and heap[(size - 1) // 2] > item:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = item


@subkernel
def _pop(heap: Ints, size: int) -> int:
    least, last, hole = heap[0], heap[size - 1], 0
    while 2 * hole + 1 < size - 1:
        child = 2 * hole + 1
        if child + 1 < size - 1 and heap[child + 1] < heap[child]:
            child += 1
        if last <= heap[child]:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = last
    return int(least)
