"""The U-line with partial disassembly."""

from dlb_plugins import LineProblem
from dlb_problems.features.scopes import UpToLastRequired
from dlb_problems.objectives.loads import cycle_time, smoothness, stations
from dlb_problems.objectives.order import hazard, removed


class UShapedLine(LineProblem):
    """A U-line that removes at least the hazardous and demanded parts (MUPDLBP).

    Xu et al. (2023, INSGAII), sections 2 and 3.2. If no task is required, all are performed. The
    removal order ends at its last required task, or, with free decoding, at a later one whose
    `keep` gene is on.

    Parameters
    ----------
    instance
        The products and the line.
    objectives, decoding, constraints, lexicographic, start, features
        As for `LineProblem`.
    """

    known_objectives = (stations, smoothness, hazard, removed)
    type_2 = cycle_time
    quantities = ("time", "sd")
    u_shaped = True
    own_features = (UpToLastRequired(),)
