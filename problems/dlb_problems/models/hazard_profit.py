"""The line whose stations differ in time, cost and their penalty for hazardous parts."""

from dlb_plugins import LineProblem
from dlb_problems.features.equipment import StationTimes
from dlb_problems.features.scopes import Selective
from dlb_problems.features.setups import Setups
from dlb_problems.objectives.accounts import profit


class HazardProfitLine(LineProblem):
    """A line with hazard penalties and switching times, run for profit (LDPHS).

    Zhao et al. (2024), section 2. Numbers may differ by station, so a plan may leave one closed.
    Unlike the paper, we perform at least one task of each product.

    Parameters
    ----------
    instance
        The products and the line.
    objectives, decoding, constraints, lexicographic, start, features
        As for `LineProblem`.
    """

    known_objectives = (profit,)
    quantities = ("time", "sd", "cost", "penalty", "cost_rate", "station_cost")
    own_features = (Selective(), StationTimes(), Setups())
