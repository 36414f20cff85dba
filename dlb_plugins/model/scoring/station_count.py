"""How many stations a plan builds, and the name of the objective that counts them."""

from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.scoring.timing import copies_of
from dlb_plugins.plan import Plan


def station_count(line: LineData, plan: Plan) -> int:
    """Each copy counts, and the lanes of one station count as one."""
    return sum(copies_of(line, station) for station in plan.stations)


def station_count_name(line: LineData) -> str:
    """Where each lane counts as a station, as on a two-sided line, `stations` counts lanes."""
    return "mated_stations" if line.lanes and line.lanes.count_as_stations else "stations"
