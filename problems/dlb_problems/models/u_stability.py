"""The U-line for heavy products, which must stay stable while they are taken apart."""

from dlb_plugins import LineProblem
from dlb_problems.objectives.contacts import direction_changes, loose_parts, stability
from dlb_problems.objectives.loads import cycle_time, smoothness, stations


class UStabilityLine(LineProblem):
    """A U-line for complete disassembly, with stability and direction changes (MUPDLBP_S).

    Xu et al. (2023, INSGAII), section 2.

    Parameters
    ----------
    instance
        The products and the line.
    objectives, decoding, constraints, lexicographic, start, features
        As for `LineProblem`.
    """

    known_objectives = (
        *(stations, smoothness, stability, direction_changes),
        loose_parts.replace(default=False),
    )
    type_2 = cycle_time
    quantities = ("time", "sd")
    u_shaped = True
    setups = None
