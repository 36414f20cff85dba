"""The start rule as an AND/OR network, in which counters track the tasks in linear time."""

from collections import defaultdict
from collections.abc import Container, Sequence

from dlb_plugins._util.arrays import invert
from dlb_plugins.instance.records import Product
from dlb_plugins.instance.start_rule import choices_of


class PrecedenceNetwork:
    """Nodes `0 .. n_tasks - 1` are the tasks. The other nodes are AND nodes and OR nodes.

    A node is met when all its `inputs` are met or, if it `is_choice` (an OR node), when one of them
    is. A task is met once it is done. Tasks that split the same subassembly are `alternatives`, and
    a plan performs at most one of them.
    """

    def __init__(self, products: Sequence[Product]) -> None:
        self.n_tasks = sum(len(product.tasks) for product in products)
        self.inputs: list[list[int]] = [[] for _ in range(self.n_tasks)]
        self.is_choice = [False] * self.n_tasks
        self.alternatives: list[list[int]] = []
        first = 0
        for product in products:
            self._add_product(product, first)
            first += len(product.tasks)
        self.outputs = invert(self.inputs, len(self.inputs))

    def _add_product(self, product: Product, first: int) -> None:
        number = {task.id: first + k for k, task in enumerate(product.tasks)}
        splitters = defaultdict(list)
        for task, choices in zip(product.tasks, choices_of(product), strict=True):
            inputs = [number[other] for other in task.after]
            for choice in choices:
                ways = [[number[other] for other in way] for way in choice]
                if len(ways) == 1:
                    inputs += ways[0]
                else:
                    joined = [way[0] if len(way) == 1 else self._join(way, False) for way in ways]
                    inputs.append(self._join(joined, True))
            self.inputs[number[task.id]] = list(dict.fromkeys(inputs))
            if task.splits is not None:
                splitters[task.splits].append(number[task.id])
        self.alternatives += [tasks for tasks in splitters.values() if len(tasks) > 1]

    def _join(self, inputs: list[int], is_choice: bool) -> int:
        self.inputs.append(list(dict.fromkeys(inputs)))
        self.is_choice.append(is_choice)
        return len(self.inputs) - 1

    def counters(self) -> list[int]:
        """How many inputs each node waits for at the start."""
        return [
            1 if one else len(all_) for one, all_ in zip(self.is_choice, self.inputs, strict=True)
        ]

    def reachable(self, without: Container[int] = ()) -> list[int]:
        """The nodes that can be met, in topological order. `alternatives` are not considered."""
        waiting = self.counters()
        met = [node for node, count in enumerate(waiting) if count == 0 and node not in without]
        for node in met:
            for output in self.outputs[node]:
                waiting[output] -= 1
                if waiting[output] == 0 and output not in without:
                    met.append(output)
        return met

    def ancestors(self, tasks: Sequence[int], *, through_choices: bool) -> set[int]:
        """The tasks and all their AND predecessors; with `through_choices`, OR predecessors too."""
        found, stack = set(tasks), list(tasks)
        while stack:
            for node in self.inputs[stack.pop()]:
                if node not in found and (through_choices or not self.is_choice[node]):
                    found.add(node)
                    stack.append(node)
        return {node for node in found if node < self.n_tasks}

    def supporters(self, node: int) -> list[int]:
        """The tasks that are a node's immediate AND or OR predecessors."""
        tasks = []
        for each in self.inputs[node]:
            tasks += [each] if each < self.n_tasks else self.supporters(each)
        return list(dict.fromkeys(tasks))
