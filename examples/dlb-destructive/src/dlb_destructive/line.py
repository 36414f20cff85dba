"""The feature, the objective that prices it, and the model that combines them."""

from collections.abc import Mapping, Sequence
from typing import Any

from dlb_plugins import Feature, Field, Instance, LineProblem, Option, Scope, Task, objective

NORMAL, DESTRUCTIVE = "normal", "destructive"
MODE = Option("mode", (NORMAL, DESTRUCTIVE))
DESTROYED = MODE.values.index(DESTRUCTIVE)  # a term gets an option as the index of its value


class Destructive(Feature):
    """A part that is neither hazardous nor in demand may be destroyed, in `destructive_time`."""

    task_fields = tuple(Field(f"destructive_{name}", "amount") for name in ("time", "sd", "cost"))

    def options(self, instance: Instance) -> list[Option]:
        return [MODE]

    def values_for(self, task: Task, option: Option) -> Sequence[str]:
        may_destroy = "destructive_time" in task.extra and not task.required
        return option.values if may_destroy or option.name != MODE.name else (NORMAL,)

    def duration(
        self, task: Task, choices: Mapping[str, Any], mean: float, sd: float
    ) -> tuple[float, float]:
        if choices[MODE.name] == DESTRUCTIVE:
            return task.extra["destructive_time"], task.extra.get("destructive_sd", 0)
        return mean, sd


class RequiredOrAll(Feature):
    """Partial disassembly if some task is hazardous or in demand, and otherwise complete."""

    def scope(self, instance: Instance) -> Scope:
        tasks = (task for product in instance.products for task in product.tasks)
        return Scope.REQUIRED if any(task.required for task in tasks) else Scope.ALL


@objective(sum_over="stations")
def cost_of_stations(station_cost: float) -> float:
    return station_cost


@objective(sum_over="tasks", plus=cost_of_stations)
def cost(
    mode: int, cost: float, destructive_cost: float, penalty: float, cost_rate: float, time: float
) -> float:
    """All costs, where a destroyed part's `destructive_cost` replaces its `cost`."""
    return (destructive_cost if mode == DESTROYED else cost) + penalty + cost_rate * time


class DestructiveULine(LineProblem):
    """A U-line with partial disassembly and a destructive mode (UDPD).

    Xu et al. (2023, INSGAII), section 4.2.
    """

    u_shaped = True
    own_features = (RequiredOrAll(), Destructive())
    known_objectives = ("stations", "balance", cost)
