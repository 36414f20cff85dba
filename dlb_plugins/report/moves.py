"""The tasks that a plan moves away from their station in the existing line."""

from dlb_plugins.plan import Plan


def moves(plan: Plan, start: Plan | None) -> dict[tuple[str, str], int]:
    """The former station of each moved task, by its product and id."""
    before, after = _stations(start) if start else {}, _stations(plan)
    return {task: index for task, index in before.items() if after.get(task, index) != index}


def _stations(plan: Plan) -> dict[tuple[str, str], int]:
    return {(t.product, t.task): station.index for station in plan.stations for t in station.tasks}
