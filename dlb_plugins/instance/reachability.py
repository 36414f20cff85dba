"""Finds the tasks that can never start, and says why."""

import functools
import operator
from collections.abc import Iterator

from dlb_plugins.errors import listed, quoted
from dlb_plugins.instance.mistakes import Mistake, Place
from dlb_plugins.instance.network import PrecedenceNetwork
from dlb_plugins.instance.records import Product

MOST_TASKS_IN_A_NAMED_CYCLE = 50
MOST_ALTERNATIVES_CHECKED = 20_000  # the bit masks need memory quadratic in this


def unreachable_tasks(product: Product, place: Place) -> Iterator[Mistake]:
    network = PrecedenceNetwork([product])
    met = network.reachable()
    if len(met) < len(network.inputs):
        for cycle in _cycles(network, set(met)):
            names = [quoted(product.tasks[task].id) for task in (*cycle, cycle[0])]
            if len(names) > MOST_TASKS_IN_A_NAMED_CYCLE:
                names[MOST_TASKS_IN_A_NAMED_CYCLE - 2 : -2] = ["..."]
            cause = f"can never start: it is in a cycle, {' waits for '.join(names)}"
            yield Mistake((*place, "tasks", cycle[0]), cause)
    is_affordable = 0 < sum(map(len, network.alternatives)) <= MOST_ALTERNATIVES_CHECKED
    if is_affordable and any(t.after or t.after_any or t.blocked_by for t in product.tasks):
        for task, alternatives in _needing_alternatives(network, met):
            names = [quoted(product.tasks[other].id) for other in alternatives]
            cause = f"can never start: it takes both {listed(names)}, which split the same part"
            yield Mistake((*place, "tasks", task), cause)


def _cycles(network: PrecedenceNetwork, met: set[int]) -> Iterator[list[int]]:
    """The precedence cycles. Every unmet node has an unmet input, so following those finds one."""
    visited: set[int] = set()
    for start in range(network.n_tasks):
        node, path = start, []
        while node not in met and node not in visited:
            visited.add(node)
            path.append(node)
            node = next(each for each in network.inputs[node] if each not in met)
        if node in path:
            yield [each for each in path[path.index(node) :] if each < network.n_tasks]


def _needing_alternatives(
    network: PrecedenceNetwork, met: list[int]
) -> Iterator[tuple[int, list[int]]]:
    """The first task that always needs two alternative tasks, and those. Sets are bit masks."""
    contested = [task for alternatives in network.alternatives for task in alternatives]
    bit = {task: k for k, task in enumerate(contested)}
    same_part = {
        task: alternatives for alternatives in network.alternatives for task in alternatives
    }
    takes: dict[int, int] = {}
    excludes: dict[int, int] = {}
    for node in met:
        merge = operator.and_ if network.is_choice[node] else operator.or_
        for masks in (takes, excludes):
            inherited = [masks.get(each, 0) for each in network.inputs[node]]
            masks[node] = functools.reduce(merge, inherited or [0])
        if node in bit:
            takes[node] |= 1 << bit[node]
            excludes[node] |= sum(1 << bit[other] for other in same_part[node] if other != node)
        if (clash := takes[node] & excludes[node]) and node < network.n_tasks:
            alternatives = same_part[contested[clash.bit_length() - 1]]
            yield node, [task for task in alternatives if clash >> bit[task] & 1]
            return
