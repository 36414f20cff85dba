"""Test the properties that an objective declares, on which solvers base their proofs."""

import numpy as np

from dlb_plugins._util.arrays import Floats, Ints
from dlb_plugins._util.tolerance import TOLERANCE, close
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.evaluation import values_of
from dlb_plugins.model.scoring.objectives import Objective
from dlb_plugins.model.scoring.sum_definitions import Term, terms_of
from dlb_plugins.model.scoring.summing import values_at_loads
from dlb_plugins.testing.contracts.breach import require

LOAD_STEPS, PLANS_FOR_CONVEXITY = 112, 20
"""The resolution of the convexity test. Higher values find smaller faults, but take longer."""


def makes_claims(objective: Objective) -> bool:
    return objective.ideal is not None or objective.largest_load or bool(_convex_terms(objective))


def check_claims(objective: Objective, problem: LineProblem, genomes: Ints) -> None:
    """Test `ideal`, `largest_load` and `convex` on the valid plans among some genomes."""
    if not makes_claims(objective):
        return
    valid = genomes[problem.score_genomes(genomes)[1] <= 0]
    if not len(valid):
        return
    lines = problem.line_batch(valid)
    values = values_of(objective, lines)
    if objective.ideal is not None:
        _check_ideal(objective.ideal, objective.maximise, values)
    if objective.largest_load:
        _check_largest_load(values, lines)
    for term in _convex_terms(objective):
        _check_convex(term, problem.line_batch(valid[:: 1 + len(valid) // PLANS_FOR_CONVEXITY]))


def _convex_terms(objective: Objective) -> list[Term]:
    terms = terms_of(objective.function)
    return [each for each in terms if each.is_convex and each.over == "stations"]


def _check_ideal(ideal: float, maximise: bool, values: Floats) -> None:
    best = values.max() if maximise else values.min()
    is_better = best > ideal if maximise else best < ideal
    require(
        not is_better or close(best, ideal),
        "range",
        f"a plan has {best:g}, which is better than its ideal. A search would stop too early",
    )


def _check_largest_load(values: Floats, lines: LineBatch) -> None:
    largest = lines.loads.max(axis=1)
    worst = np.abs(values - largest).argmax()
    require(
        close(values[worst], largest[worst]),
        "claims",
        f"a plan whose largest load is {largest[worst]:g} has {values[worst]:g}. Remove "
        "largest_load=True, or solvers may prove a wrong optimum",
    )


def _check_convex(term: Term, lines: LineBatch) -> None:
    """Test convexity at each open station, for loads between 0 and the cycle time."""
    shares = np.arange(1, LOAD_STEPS)[:, None, None] / LOAD_STEPS
    loads = shares * lines.cycle_time[:, None] * lines.open
    values = term.sign * np.broadcast_to(values_at_loads(lines, term, loads), loads.shape)
    is_dent = np.diff(values, n=2, axis=0) < -TOLERANCE * np.abs(values).max(axis=0)
    require(
        not is_dent.any(),
        "claims",
        f"{term.name} is not convex at a load of {loads[1:-1].flat[is_dent.argmax()]:.3g}. Remove "
        "convex=True, or solvers may prove a wrong optimum",
    )
