"""Compile every plugin in advance, by running it in each situation that needs different code."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from dlb_plugins._util.compiling import compiling_ahead
from dlb_plugins.errors import DLBError, InputError, explain, notice, without_notices
from dlb_plugins.instance.instance import Instance
from dlb_plugins.model.line.combining import select_features
from dlb_plugins.model.line.declarations import installed_features
from dlb_plugins.model.line.feature import Feature, station_load
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.catalogue import installed
from dlb_plugins.model.scoring.objectives import objective
from dlb_plugins.registry.building import create
from dlb_plugins.registry.discovery import BUILT_IN, Plugin, find_plugin, plugins
from dlb_plugins.registry.kinds import MEASURE_KINDS, OPERATOR_KINDS
from dlb_plugins.registry.parameters import parameters_of
from dlb_plugins.search.solving import DEFAULT_ALGORITHM, DEFAULT_BUDGET, build_problem, solve
from dlb_plugins.testing.contracts import TRIALS
from dlb_plugins.testing.field_values import GUESSES, with_field_values
from dlb_plugins.testing.samples import sample_for, sample_problem, some_genomes, working_models

SIZE, EVALUATIONS, SECONDS = 20, 700, 1.0
"""Enough for an algorithm to get past its first population. More only takes longer."""
ARCHIVE_SIZE = 8
"""Small enough that the code for thinning a front runs."""


def warm_up(on_progress: Callable[[float, str], None]) -> None:
    """A plugin that fails gets a notice, and the rest go on."""
    chosen = [each for kind in (*OPERATOR_KINDS, "algorithms") for each in plugins(kind)]
    with compiling_ahead():
        with without_notices():
            models = [model for _, model in working_models()]
            _measure_on(models)
            problems = [*map(sample_problem, models), *_plain_problems(None)]
            others = [*_installed_problems(), *(p for m in models for p in _plain_problems(m))]
        others += _feature_problems()
        for done, plugin in enumerate(chosen):
            on_progress(done / len(chosen), plugin.name)
            # In most algorithms, only the operators have code that depends on the problem.
            is_thorough = plugin.kind != "algorithms" or plugin.name == DEFAULT_ALGORITHM
            try:
                for problem in problems + others if is_thorough else problems:
                    _run(plugin, problem)
            except Exception as error:
                notice(f"{plugin.qualified_name} is not compiled: {explain(error)}")


def _measure_on(models: list[Any]) -> None:
    measures = [_reads_all, *(each for kind in MEASURE_KINDS for each in installed(kind))]
    for model, measure in itertools.product(models, measures):
        with contextlib.suppress(DLBError):
            problem = sample_for(measure, model, GUESSES[0])
            problem.score_genomes(some_genomes(problem, SIZE, np.random.default_rng(0)))


@objective
def _reads_all(lines: LineBatch) -> Any:
    """Reads everything that a user's objective may read, so that it is compiled."""
    for name in dir(lines):
        getattr(lines, name)
    return lines.per_station(lines.time).sum(axis=1) + lines.total("time")


def _installed_problems() -> Iterator[LineProblem]:
    """For each model, the first installed instance of it, under each choice of its settings."""
    instances: dict[str | None, Instance] = {}
    for plugin in plugins("instances"):
        with contextlib.suppress(Exception):
            instance = plugin.load()()
            instances.setdefault(instance.problem, instance)
    for plugin in plugins("problems"):
        with contextlib.suppress(KeyError, DLBError):
            for name, parameter in parameters_of(plugin.load()).items():
                for choice in parameter.choices:
                    spec = f"{plugin.qualified_name}:{name}={choice}"
                    yield build_problem(instances[plugin.name], spec)


def _feature_problems() -> Iterator[LineProblem]:
    """Each feature on a straight line, with a plain product and with the sample."""
    model = find_plugin("problems", f"straight@{BUILT_IN}").load()
    for name, loaded in [*installed_features().items(), ("a station load", _any_load)]:
        try:
            with without_notices():
                features = select_features([loaded])
                problems = [*_plain_problems(model, features)]
                with contextlib.suppress(InputError):
                    problems.append(sample_problem(model, features=features, guess=GUESSES[0]))
                for problem in problems:
                    genomes = some_genomes(problem, SIZE, np.random.default_rng(0))
                    problem.score_genomes(genomes)
                    _reads_all(problem.line_batch(genomes))
        except Exception as error:
            notice(f"{name} is not compiled: {explain(error)}")
        else:
            yield from problems


@station_load
def _any_load(time: Any) -> Any:
    """A minimal load function, so that the code that calls users' load functions is compiled."""
    return time.sum()


def _plain_problems(model: Any, features: Sequence[Feature] = ()) -> Iterator[LineProblem]:
    """Problems with only precedence and fixed times, on which the exact searches run."""
    tasks = [
        {"id": str(k), "time": 11 + 17 * k % 23, "after": [str(k // 3)] * (k > 2)}
        | {"hazardous": k % 7 == 0, "demand": k % 4, "value": k % 5, "skill": "any"}
        for k in range(1, 25)
    ]
    line = {"cycle_time": 53, "station_cost": 3}
    document: dict[str, Any] = {"line": line, "products": [{"name": "plain", "tasks": tasks}]}
    names = [f"no. {k}" for k in range(len(tasks))]
    staff = {"robots": names, "workers": [{"name": each, "skills": ["any"]} for each in names]}
    document |= {key: staff[key] for f in features for key in f.instance_fields if key in staff}
    plain = Instance.from_dict(with_field_values(document, features, GUESSES[0]))
    requests: list[tuple[Instance, dict[str, Any]]] = [
        (plain, {}),
        (plain, {"lexicographic": True}),
        (plain, {"objectives": [f"stations@{BUILT_IN}"]}),
        (plain.with_line(cycle_time=None, stations=7), {}),
    ]
    for instance, settings in requests:
        with contextlib.suppress(InputError):
            yield build_problem(instance, model, features=features, **settings)


def _run(plugin: Plugin, problem: LineProblem) -> None:
    with without_notices(), contextlib.suppress(InputError):  # it declines this problem
        made = create(plugin.kind, plugin.load())
        if plugin.kind == "algorithms":
            # On a busy machine, a time limit could end a run before it has called all its code.
            counts = "evaluations" in getattr(made, "default_budget", DEFAULT_BUDGET)
            limits: dict[str, Any] = {"evaluations": EVALUATIONS, "archive_size": ARCHIVE_SIZE}
            solve(problem, algorithm=made, seconds=None if counts else SECONDS, **limits)
        else:
            TRIALS[plugin.kind](made, problem, SIZE, np.random.default_rng(0))
