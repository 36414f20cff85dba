"""The classic disassembly line."""

from collections.abc import Sequence
from typing import Any, Literal

from dlb_plugins import Feature, Instance, LineProblem
from dlb_plugins.toolkit import Objectives
from dlb_problems.features.scopes import Partial
from dlb_problems.features.setups import Setups
from dlb_problems.objectives.accounts import cost
from dlb_problems.objectives.loads import balance, cycle_time, stations
from dlb_problems.objectives.order import demand, hazard


class StraightLine(LineProblem):
    """A straight line: the classic DLBP, or with `partial=true` the PDLBP.

    A setup is charged between consecutive tasks at the same station. With stations and no cycle
    time, it minimises `cycle_time`.

    Parameters
    ----------
    instance
        The products and the line.
    objectives
        Names or `Objective`s. By default, the model's own.
    partial
        Whether a plan need only perform the hazardous and demanded tasks.
    decoding, **settings
        As for `LineProblem`.
    """

    known_objectives = (stations, balance, hazard, demand, cost.replace(default=False))
    own_features: Sequence[Feature | str] = (Setups(),)
    type_2 = cycle_time
    quantities = ("time", "sd", "cost", "penalty", "cost_rate", "station_cost")

    def __init__(
        self,
        instance: Instance,
        objectives: Objectives = None,
        *,
        partial: bool = False,
        decoding: Literal["free", "paper"] = "free",
        **settings: Any,
    ) -> None:
        self.partial = partial
        if partial:
            self.own_features = (Partial(), *self.own_features)
        super().__init__(instance, objectives, decoding=decoding, **settings)
