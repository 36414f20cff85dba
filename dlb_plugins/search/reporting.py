"""Turn a run's ledger into its result. The plain Python scorer checks each plan again."""

import contextlib
import gc
from collections.abc import Iterator

import numpy as np

from dlb_plugins._util.arrays import Floats
from dlb_plugins._util.compiling import uncompiled
from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins.errors import PluginError, notice
from dlb_plugins.ledger.archive import Archive, non_dominated, normalise, thin
from dlb_plugins.model.checks.rules import InvalidPlanError
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import Plan
from dlb_plugins.search.result import Snapshot

PROBES = 3, 9, 52
"""How many random plans, round by round, test whether an objective is constant. More are slower."""
TASKS_CHECKED = 300_000
"""The default limit on tasks in all reported plans. Checking that many takes a few seconds."""
AGREEMENT = 1e-6
"""The relative tolerance between the two scorers. It allows for single precision."""
MOST_TASKS_UNCOMPILED, MOST_TASKS_IF_PROVEN = 8, 30
"""Up to these sizes, reporting runs uncompiled, because compiling would take longer."""


def affordable_plans(problem: LineProblem, most: int) -> int:
    return min(most, max(TASKS_CHECKED // len(problem.tasks), problem.n_obj))


def final_plans(problem: LineProblem, archive: Archive, most: int) -> tuple[Plan, ...]:
    """The best of the archived and offered plans. Sets `archive.thinned` if some are dropped."""
    with _small(problem, len(archive)):
        kept = thin(archive.scores, most)
    try:
        with _no_collecting(), _small(problem, 1):
            offered = [problem.score(plan) for plan in problem.ledger.offered]
            found = [problem.score(problem.lay_out(genome)) for genome in archive.genomes[kept]]
    except InvalidPlanError as error:
        raise PluginError(
            f"the search took a plan for valid that {type(problem).__name__}'s plain scorer "
            f"rejects: {error}"
        ) from error
    _check_agreement(problem, archive.scores[kept], _scores(problem, found))
    plans = offered + found
    scores = _scores(problem, plans)
    with _small(problem, len(plans)):
        front = non_dominated(scores, archive.lexicographic)
        shown = front[thin(scores[front], most)]
    archive.thinned |= len(kept) < len(archive) or len(shown) < len(front)
    return tuple(plans[k] for k in sorted(shown, key=lambda k: tuple(scores[k])))


def _check_agreement(problem: LineProblem, seen: Floats, plain: Floats) -> None:
    scale = np.abs(seen).max(axis=0, initial=1.0)
    for row, k in np.argwhere(~np.isclose(seen, plain, rtol=AGREEMENT, atol=TOLERANCE * scale)):
        sign = problem.signs[k]
        raise PluginError(
            f"the search saw {problem.objectives[k].name} = {seen[row, k] * sign:.10g} for a plan "
            f"that {type(problem).__name__}'s plain scorer gives {plain[row, k] * sign:.10g}. The "
            "model's rules and objectives must depend on the plan alone, and its kernels must "
            "agree with them"
        )


def _small(problem: LineProblem, n_plans: int) -> contextlib.AbstractContextManager[None]:
    """A context that runs kernels uncompiled, if the problem and the number of plans are small."""
    most = MOST_TASKS_IF_PROVEN if problem.ledger.status == "optimal" else MOST_TASKS_UNCOMPILED
    return uncompiled(len(problem.tasks) <= most and n_plans <= sum(PROBES))


@contextlib.contextmanager
def _no_collecting() -> Iterator[None]:
    """Pause the garbage collector, which would repeatedly scan the many objects of large plans."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def shortfall(problem: LineProblem) -> str | None:
    """The rules that the least invalid plan breaks."""
    if problem.ledger.closest is None:
        return None
    broken = problem.violations(problem.lay_out(problem.ledger.closest[1]))
    return "; ".join(violation.message for violation in broken[:3])


def history(
    problem: LineProblem, plans: tuple[Plan, ...], size: int, searched: float
) -> tuple[Snapshot, ...]:
    ledger = problem.ledger
    moments = [*ledger.history, (ledger.evaluations, searched, _scores(problem, plans))]
    return tuple(
        Snapshot(evaluations, seconds, (scores[thin(scores, size)] * problem.signs).tolist())
        for evaluations, seconds, scores in moments
    )


def mention_constant_objectives(problem: LineProblem, plans: tuple[Plan, ...]) -> None:
    """Give a notice for each objective that has one value in these plans and in random plans."""
    if not plans:
        return
    layout, rng, scores = problem.layout, np.random.default_rng(0), _scores(problem, plans)
    for count in PROBES:
        genomes = rng.integers(layout.sizes, size=(count, layout.n_genes), dtype=np.int32)
        genomes[:, : layout.n_tasks] = rng.random((count, layout.n_tasks)).argsort(axis=1)
        with _small(problem, sum(PROBES)):
            scores = np.vstack([scores, problem.score_genomes(problem.repair(genomes))[0]])
        if (varies := normalise(scores).max(axis=0) > 0).all():
            return
    for objective, differs in zip(problem.objectives, varies, strict=True):
        if not differs:
            notice(
                f"the objective {objective.name} is constant on this instance: it is "
                f"{plans[0].objectives[objective.name]:g} in every plan tried, random ones too"
            )


def _scores(problem: LineProblem, plans: tuple[Plan, ...] | list[Plan]) -> Floats:
    values = np.array([list(plan.objectives.values()) for plan in plans], dtype=float)
    return np.asarray(values.reshape(-1, problem.n_obj) * problem.signs)
