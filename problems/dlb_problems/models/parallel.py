"""Two parallel lines that share stations, each staffed by a multi-skilled worker."""

from collections.abc import Iterator

from dlb_plugins import LineProblem
from dlb_problems.features.equipment import StationTimes, Workers
from dlb_problems.features.scopes import Selective
from dlb_problems.objectives.accounts import profit
from dlb_problems.objectives.loads import cycle_time


class ParallelLine(LineProblem):
    """Parallel lines with shared stations and multi-skilled workers (MPDMW).

    Guo et al. (2024), sections 2 and 3.2. As in the paper's example, a station has one worker, who
    serves both lines. The removal order is cut with the least largest load that skills allow.

    Parameters
    ----------
    instance
        The products and the line.
    objectives, decoding, constraints, lexicographic, start, features
        As for `LineProblem`.
    """

    known_objectives = (profit, cycle_time)
    quantities = ("time", "sd", "cost", "penalty", "cost_rate", "station_cost")
    own_features = (Selective(), StationTimes(), Workers())
    needs_cycle_time = False
    cuts_evenly = True
    revision = 1

    def lacks(self) -> Iterator[str]:
        if self.instance.line.stations is None:
            yield "line: stations is missing, and this model needs it"
        yield from super().lacks()

    def closable_stations(self) -> int:
        return (self.station_limit or 0) if self.decoding == "free" else 0
