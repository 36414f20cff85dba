"""Objectives of which tasks are performed, how early, and where."""

from dlb_plugins import objective


@objective(sum_over="tasks", ideal=0)
def hazard(position: int, hazardous: int) -> int:
    """The sum of the positions of the hazardous tasks."""
    return position * hazardous


@objective(sum_over="tasks", ideal=0)
def demand(position: int, demand: float) -> float:
    """The sum of each task's position times its demand."""
    return position * demand


@objective(sum_over="tasks")
def removed() -> int:
    """How many tasks are performed."""
    return 1


@objective(sum_over="skipped", name="moved")
def _dropped(start_station: int) -> int:
    return start_station > 0


@objective(sum_over="tasks", ideal=0, plus=_dropped)
def moved(station: int, start_station: int) -> int:
    """How many tasks of the line that the search starts from are no longer at their station."""
    return start_station > 0 and station != start_station
