"""The two-sided line, for cars and other large products."""

from dlb_plugins import LineProblem
from dlb_plugins.toolkit import FLANK
from dlb_problems.features.lanes import TwoSided
from dlb_problems.objectives.loads import mated_stations, stations


class TwoSidedLine(LineProblem):
    """A line of mated stations, whose left and right flanks work on the product at once.

    Kucukkoc (2020). A task starts as soon as its flank is free and the start rule holds on the
    tasks listed before it that have finished, so it may wait for the other flank. A station's
    load is the time at which its last task finishes.

    Parameters
    ----------
    instance
        The products and the line.
    objectives, decoding, constraints, lexicographic, start, features
        As for `LineProblem`.
    """

    known_objectives = (mated_stations, stations)
    task_fields = (FLANK,)
    quantities = ("time", "sd")
    own_features = (TwoSided(),)
