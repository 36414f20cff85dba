"""`solve`: run an algorithm on a model of an instance, and return valid plans."""

import contextlib
import copy
import os
from collections.abc import Callable
from typing import Any

from pymoo.core.termination import Termination

from dlb_plugins._util.arguments import check_count, check_number
from dlb_plugins.errors import InputError
from dlb_plugins.instance.instance import Instance
from dlb_plugins.io.reading import read
from dlb_plugins.ledger.archive import ARCHIVE_SIZE, Archive
from dlb_plugins.ledger.ledger import Ledger, SearchOver
from dlb_plugins.model.line.combining import Features
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.request import Request, requesting
from dlb_plugins.model.scoring.catalogue import Constraints, Objectives
from dlb_plugins.model.scoring.on_time import mention_unused_deviations
from dlb_plugins.model.scoring.scorer import Scorer
from dlb_plugins.model.start import Start
from dlb_plugins.registry.building import create
from dlb_plugins.registry.naming import spec_of
from dlb_plugins.registry.spec import Spec
from dlb_plugins.search import reporting
from dlb_plugins.search.interruption import interruptible
from dlb_plugins.search.result import Result
from dlb_plugins.search.seeding import begin_with_start

DEFAULT_ALGORITHM = "memetic"
DEFAULT_BUDGET = {"evaluations": 20_000}


def build_problem(
    instance: Instance,
    problem: str | type[LineProblem] | None = None,
    objectives: Objectives = None,
    *,
    constraints: Constraints = None,
    lexicographic: bool = False,
    start: Start = None,
    features: Features = None,
) -> LineProblem:
    """Make the pymoo problem of an instance.

    Parameters
    ----------
    instance
        The products and the line.
    problem
        A model's spec or class. By default the instance's own, or else `straight`.
    objectives
        Names or `Objective`s. By default the instance's own, or else the model's.
    constraints
        Names or `Constraint`s that every plan must also satisfy.
    lexicographic
        Whether the objectives are priorities, in the order given.
    start
        A line to begin from, and for the objective `moved` to count against: a file, a plan, plans
        or a result. It need not be valid any more.
    features
        Specs or `Feature`s, which change how the line works. By default, the instance's own.

    Returns
    -------
    LineProblem
        The problem.
    """
    own = instance.problem or "straight"
    if objectives is None and instance.objectives and _is_own_model(problem or own, own):
        objectives = instance.objectives
    with requesting(Request(constraints, lexicographic, start, features)):
        built: LineProblem = create("problems", problem or own, instance, objectives=objectives)
    return built


def _spec(kind: str, plugin: Any) -> str:
    return plugin if isinstance(plugin, str) else spec_of(kind, plugin)


def _is_own_model(chosen: str | type[LineProblem], own: str) -> bool:
    """Whether two specs name the same model, whatever their settings."""
    specs = _spec("problems", chosen), own
    return len({Spec.parse(each).name.partition("@")[0] for each in specs}) == 1


def solve(
    instance: Instance | LineProblem | str | os.PathLike[str],
    problem: str | type[LineProblem] | LineProblem | None = None,
    algorithm: Any = None,
    *,
    objectives: Objectives = None,
    constraints: Constraints = None,
    lexicographic: bool = False,
    start: Start = None,
    features: Features = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    archive_size: int | None = None,
    on_progress: Callable[[Ledger], None] | None = None,
) -> Result:
    """Search for the best plans. Ctrl-C returns those found so far.

    Parameters
    ----------
    instance
        An instance, a file, the name of a built-in instance, or a ready problem.
    problem, algorithm
        Specs, classes or objects, which are left unchanged. The default algorithm is `memetic`.
    objectives, constraints, lexicographic, start, features
        As for `build_problem`. With `lexicographic`, the result is the one best plan.
    evaluations, seconds
        The budget. The first to run out ends the run. By default, the algorithm's `default_budget`.
    seed
        A seed and a number of evaluations give the same plans every time.
    archive_size
        The most plans to report; the most crowded are dropped first. By default 200, or fewer
        above 1,500 tasks, where checking each plan again would take longer than most searches.
    on_progress
        Called with the run's ledger after each batch of evaluations.

    Returns
    -------
    Result
        Valid, mutually non-dominated plans. The plain Python scorer has checked each again.
    """
    unwatched = _model(
        instance, problem, objectives, Request(constraints, lexicographic, start, features)
    )
    model = copy.copy(unwatched)
    mention_unused_deviations(data_of(model))
    search = create("algorithms", DEFAULT_ALGORITHM if algorithm is None else algorithm)
    budget = _budget(evaluations, seconds) or getattr(search, "default_budget", DEFAULT_BUDGET)
    seed = check_count("seed", seed, least=0)
    size = ARCHIVE_SIZE if archive_size is None else check_count("archive_size", archive_size)
    archive = Archive(model.n_var, model.n_obj, size, data_of(model).lexicographic)
    ledger = model.ledger = Ledger(**budget, archive=archive, seed=seed, on_progress=on_progress)

    with interruptible(ledger), contextlib.suppress(SearchOver):
        # Reading this builds the decoder's tables, which should not count as search time.
        _ = data_of(model).prepared(Scorer).decodes_whole_arrays
        search.setup(model, termination=_UntilSpent(ledger), seed=seed)
        begin_with_start(search, model, archive)
        ledger.start_clock()
        while search.has_next():
            search.next()
    searched = ledger.seconds

    most = archive.size if archive_size else reporting.affordable_plans(model, archive.size)
    plans = reporting.final_plans(model, archive, most)
    reporting.mention_constant_objectives(model, plans)
    return Result(
        plans,
        problem=_spec("problems", problem if isinstance(problem, str) else model),
        algorithm=_spec("algorithms", algorithm or search),
        seed=seed,
        evaluations=ledger.evaluations,
        seconds=searched,
        status=ledger.status,
        bound=ledger.bound,
        stations_bound=model.stations_bound(),
        work=dict(ledger.work),
        interrupted=ledger.interrupted,
        shortfall=None if plans else reporting.shortfall(model),
        history=reporting.history(model, plans, most, searched),
        model=unwatched,
        repeated=ledger.repeated,
        thinned=archive.thinned,
        read_with=model.instance.read_with,
        **model.settings(),
    )


def _model(instance: Any, problem: Any, objectives: Objectives, request: Request) -> LineProblem:
    if isinstance(instance, LineProblem) and problem is None:
        problem = instance
    elif not isinstance(instance, Instance):
        instance = read(instance)
    if not isinstance(problem, LineProblem):
        return build_problem(instance, problem, objectives, **request._asdict())
    asked = request.constraints or request.features or (objectives, request.start) != (None, None)
    if asked or instance not in (problem, problem.instance):
        raise InputError(
            "a problem object brings its own instance and objectives, constraints, features and "
            "start: give them to build_problem"
        )
    if request.lexicographic and not data_of(problem).lexicographic:
        raise InputError("a problem object must itself be built with lexicographic=True")
    return problem


def _budget(evaluations: int | None, seconds: float | None) -> dict[str, Any]:
    budget: dict[str, Any] = {}
    if evaluations is not None:
        budget["evaluations"] = check_count("evaluations", evaluations)
    if seconds is not None:
        budget["seconds"] = check_number("seconds", seconds, least=1e-6)
    return budget


class _UntilSpent(Termination):
    """Ends a run when its budget is spent, or after many generations without an evaluation."""

    MOST_IDLE_GENERATIONS = 1000  # fewer could end a search that still finds a new plan sometimes

    def __init__(self, ledger: Ledger) -> None:
        super().__init__()
        self._ledger = ledger
        self._evaluations = self._idle = 0

    def _update(self, algorithm: Any) -> float:
        ledger = self._ledger
        self._idle = self._idle + 1 if ledger.evaluations == self._evaluations else 0
        self._evaluations = ledger.evaluations
        over = ledger.interrupted or self._idle > self.MOST_IDLE_GENERATIONS
        return 1.0 if over else ledger.progress
