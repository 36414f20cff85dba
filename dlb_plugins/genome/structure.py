"""The start rule of all products as flat arrays, and which tasks a plan must perform."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dlb_plugins.arrays import Flags, Ints, Lists, flatten, ints, invert
from dlb_plugins.instance.needs import Needs
from dlb_plugins.instance.records import Product


class Scope(enum.Enum):
    """Which tasks a plan performs."""

    ALL = "all tasks, until none can start"
    REQUIRED = "at least the hazardous and demanded tasks"
    ANY = "any tasks, at least one of each product"


class Structure(NamedTuple):
    """`Needs` for compiled code. Tasks are numbered through all products, in the file's order."""

    counters: Ints
    inputs: Lists
    outputs: Lists
    is_choice: Flags
    rivalry: Ints
    """For each task, the number of its list in `rivals`, or -1."""
    rivals: Lists
    supporters: Lists
    """For each task, those that it waits for directly, in any of its alternatives."""
    dependants: Lists
    product: Ints
    required: Flags
    leads_to_required: Flags
    has_alternatives: bool
    """Whether there is more to the start rule than plain precedence."""
    perform_all: bool
    one_of_each_product: bool


def flatten_structure(products: Sequence[Product], needs: Needs, scope: Scope) -> Structure:
    tasks = [task for product in products for task in product.tasks]
    required = np.array([scope is Scope.REQUIRED and task.required for task in tasks])
    leads_to_required = np.zeros_like(required)
    wanted = needs.ancestors(np.flatnonzero(required).tolist(), through_choices=True)
    leads_to_required[list(wanted - _detours(needs, required))] = True
    rivalry = np.full(len(tasks), -1, dtype=np.int32)
    for number, rivals in enumerate(needs.rivals):
        rivalry[rivals] = number
    supporters = [needs.supporters(task) for task in range(len(tasks))]
    return Structure(
        counters=ints(needs.counters()),
        inputs=flatten(needs.inputs),
        outputs=flatten(needs.outputs),
        is_choice=np.array(needs.is_choice),
        rivalry=rivalry,
        rivals=flatten(needs.rivals),
        supporters=flatten(supporters),
        dependants=flatten(invert(supporters, len(tasks))),
        product=ints(k for k, product in enumerate(products) for _ in product.tasks),
        required=required,
        leads_to_required=leads_to_required,
        has_alternatives=any(needs.is_choice) or bool(needs.rivals),
        perform_all=scope is Scope.ALL,
        one_of_each_product=scope is Scope.ANY,
    )


def _detours(needs: Needs, required: Flags) -> set[int]:
    """Tasks with a rival that leads to all the required tasks that they do, and to more."""
    if not (needs.rivals and required.any()):
        return set()
    below = [0] * len(needs.inputs)  # bit masks of required tasks
    for bit, task in enumerate(np.flatnonzero(required).tolist()):
        for ancestor in needs.ancestors([task], through_choices=True):
            below[ancestor] |= 1 << bit
    return {
        task
        for rivals in needs.rivals
        for task in rivals
        if any(below[task] | below[other] == below[other] != below[task] for other in rivals)
    }
