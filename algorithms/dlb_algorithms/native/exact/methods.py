"""The choice of exact methods for a problem."""

import importlib
from typing import NamedTuple

from dlb_algorithms.native.cp_sat.obstacles import cp_sat_obstacles
from dlb_algorithms.native.dynamic_program import search
from dlb_plugins import InputError, LineProblem, PluginError
from dlb_plugins.toolkit import LineDescription, describe, listed

HOW_TO_RESTATE = (
    'For a proof, write it as one term of a sum, as in @dlb.objective(sum_over="tasks") or '
    '@dlb.constraint(sum_over="tasks", limit=10)'
)


class Methods(NamedTuple):
    """The methods to use. `cp_sat_early` is false where `memetic`'s searches are stronger."""

    labelling: bool
    cp_sat: bool
    cp_sat_early: bool


def choose(problem: LineProblem, method: str) -> Methods:
    """Choose the methods. If none supports the problem, raise an error that names the cause."""
    line, obstacles = describe(problem), {}
    if method != "cp-sat":
        obstacles["labelling"] = search.obstacles(problem)
    suits_labels = obstacles.get("labelling") == [] and _suits_labels(line)
    if method == "cp-sat" or (method == "auto" and not suits_labels):
        obstacles["cp-sat"] = [*cp_sat_obstacles(line)]
    if all(obstacles.values()):
        raise InputError(_refusal(obstacles))
    by_labels, by_cp_sat = (obstacles.get(name) == [] for name in ("labelling", "cp-sat"))
    by_cp_sat = by_cp_sat and _has_ortools(is_needed=not by_labels)
    return Methods(by_labels, by_cp_sat, by_cp_sat and not (by_labels and _is_classic(line)))


def _suits_labels(line: LineDescription) -> bool:
    """Whether the dynamic program is stronger: on positions, load terms and most fronts."""
    if any(aim.sum and (aim.sum.load_terms or "position" in aim.sum.axes) for aim in line.aims):
        return True
    return len(line.aims) > 1 and not (line.lanes or len(line.crews.stock))


def _is_classic(line: LineDescription) -> bool:
    """Whether the station beam can prove optimality on this line."""
    is_packing = all(
        aim.is_largest_load or (aim.sum and aim.sum.counts_stations) for aim in line.aims
    )
    has_extra_times = line.setup_pairs or any(line.delays) or line.lanes
    return is_packing and bool(line.unavoidable.all()) and not has_extra_times


def _has_ortools(is_needed: bool) -> bool:
    try:
        importlib.import_module("dlb_algorithms.native.cp_sat.solver")
    except ImportError as error:
        if is_needed:
            raise PluginError(
                f"exact needs OR-Tools ({error}). Install it with: pip install 'dlb-plugins[exact]'"
            ) from error
        return False
    return True


def _refusal(obstacles: dict[str, list[str]]) -> str:
    """The error message, with the obstacles of the method that has the fewest."""
    nearest = min(obstacles, key=lambda name: len(obstacles[name]))
    which = "exact" if len(obstacles) > 1 else f"exact:method={nearest}"
    named = listed(obstacles[nearest])
    advice = f". {HOW_TO_RESTATE}" * ("not stated as a sum" in named)
    return f"{which} does not support {named}. Remove that, or use --algorithm memetic{advice}"
