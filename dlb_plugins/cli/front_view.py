"""A front, as the terminal shows it."""

from collections.abc import Sequence

from rich.table import Table

from dlb_plugins._util.wording import number, objective_label
from dlb_plugins.cli import terminal
from dlb_plugins.io.text import printable
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import Plan
from dlb_plugins.report.sampling import representatives

MOST_ROWS = 20  # about one screen


def objective_headers(problem: LineProblem) -> list[str]:
    labels = (objective_label(each.name, each.maximise) for each in problem.objectives)
    return [label.replace(" (", "\n(") for label in labels]


def front_table(problem: LineProblem, plans: Sequence[Plan], chosen: int) -> Table:
    """A table of the plans. Of a long front, it shows the extremes and evenly spaced plans."""
    made = terminal.table("plan", *objective_headers(problem), right=range(problem.n_obj + 1))
    shown = representatives(problem, plans, chosen, MOST_ROWS)
    for k in shown:
        values = map(number, plans[k].objectives.values())
        made.add_row(str(k + 1), *values, style="bold" if k == chosen else None)
    if len(shown) < len(plans):
        made.caption = f"{len(shown)} of {len(plans)}; --json has all"
    return made


def standing_table(problem: LineProblem, plans: Sequence[Plan], chosen: Plan) -> Table:
    """A table of one plan's objective values, beside the best and the worst of the front."""
    made = terminal.table("objective", "this plan", "best", "worst", right=(1, 2, 3))
    for each in problem.objectives:
        values = sorted((plan.objectives[each.name] for plan in plans), reverse=each.maximise)
        label = printable(objective_label(each.name, each.maximise))
        made.add_row(label, *map(number, (chosen.objectives[each.name], values[0], values[-1])))
    return made
