"""Sentences about a result, shared by the terminal and the page."""

import math

from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins._util.wording import counted, number
from dlb_plugins.search.picking import size_of
from dlb_plugins.search.result import Result


def run_summary(result: Result) -> str:
    """The algorithm, the model and the effort of a run. Empty if no run made the result."""
    if not result.algorithm:
        return ""
    percent = round(100 * (result.repeated or 0))
    repeats = f" ({percent}% repeated a plan)" if percent else ""
    work = "".join(f", {amount:,} {name}" for name, amount in result.work.items())
    rules = f" under {', '.join(result.constraints)}" if result.constraints else ""
    features = f" with {', '.join(result.features)}" if result.features else ""
    return (
        f"{result.algorithm} on {result.problem}{features}{rules}, seed {result.seed}: "
        f"{counted(result.evaluations, 'evaluation')}{repeats}{work} in {result.seconds:.2f} s"
        f"{', interrupted' if result.interrupted else ''}."
    )


def bound_summary(result: Result) -> str:
    """What is proven about a result that has plans. It may be empty."""
    sentences = [_proof(result)]
    if result.thinned:
        sentences.append(f"The front was thinned to {counted(len(result.plans), 'plan')}.")
    if (bound := stations_bound(result)) is not None:
        fewest, unit = _fewest_stations(result), _count_name(result)
        met = "which is met" if fewest == bound else f"against {fewest:,} found"
        sentences.append(f"Lower bound on {unit.replace('_', ' ')}: {bound:,}, {met}.")
    return " ".join(filter(None, sentences))


def stations_bound(result: Result) -> int | None:
    """The highest lower bound on stations that a result proves."""
    name = _count_name(result)
    bounds = [] if result.stations_bound is None else [result.stations_bound]
    if result.bound is not None and result.objectives[:1] == (name,):
        bounds.append(math.ceil(result.bound * (1 - TOLERANCE)))
    if result.status == "optimal" and name in _proven_objectives(result):
        bounds.append(_fewest_stations(result))
    return max(bounds, default=None)


def _proven_objectives(result: Result) -> tuple[str, ...]:
    """The objectives whose optimum is certainly among the plans of an optimal result."""
    if result.lexicographic:
        return result.objectives[:1]
    return () if result.thinned else result.objectives


def _fewest_stations(result: Result) -> int:
    return min(size_of(result, plan)[_count_name(result)] for plan in result.plans)


def _count_name(result: Result) -> str:
    return next(iter(size_of(result, result.plans[0])))


def _proof(result: Result) -> str:
    is_front = len(result.objectives) > 1 and not result.lexicographic
    if result.status == "optimal" and is_front:
        if result.thinned:
            return "Each plan is proven to lie on the true front."
        return "This front is proven complete."
    if result.status == "optimal":
        order = f" by priority: {', then '.join(result.objectives)}"
        return f"This plan is proven optimal{order * (len(result.objectives) > 1)}."
    if not result.status:
        return ""
    unproven = "Not proven complete" if is_front else "Not proven optimal"
    if result.bound is None:
        return f"{unproven}."
    return f"{unproven}: the bound on {result.objectives[0]} is {number(result.bound)}."
