"""Measure how well a plugin searches. These figures are reported, and never make a check fail."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Ints
from dlb_plugins.errors import InputError, explain, without_notices
from dlb_plugins.io.reading import read
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.registry.building import create
from dlb_plugins.registry.discovery import BUILT_IN
from dlb_plugins.search.operators import apply_crossover, apply_mutation
from dlb_plugins.search.populations import genomes_of
from dlb_plugins.search.solving import build_problem, solve
from dlb_plugins.testing.samples import sample_problem, some_genomes
from dlb_plugins.testing.smoke_test import SmokeTest

INSTANCES = ("hazard-5", "parallel-fr", "robotic-3", "u-appliances")
"""Partial disassembly on four models, each with many more plans than a trial meets."""
PARENTS, EVALUATIONS = 400, 2000
"""More make the figures steadier, and the report slower."""
LENGTH_TOLERANCE, LEAST_CHANGED, MOST_REPEATED = 0.15, 0.75, 0.25
"""A figure beyond these limits gets advice. Tighter limits would flag random variation."""

Figures = dict[str, float]


class Observation(NamedTuple):
    """A finding, and what to change if it is a weakness."""

    text: str
    advice: str | None = None


def observe(smoke_test: SmokeTest) -> Iterator[Observation]:
    plugin = smoke_test.plugin
    if smoke_test.untried:
        yield Observation(
            f"its fields were left empty, as it accepted no test values: {smoke_test.untried}",
            "declare each field's kind with dlb.Field, or give a model or a feature an `example`",
        )
    if plugin.kind in _OBSERVERS and not smoke_test.failures:
        with without_notices():
            try:
                observations = list(_OBSERVERS[plugin.kind](plugin.load()))
            except Exception as error:
                observations = [Observation("it could not be measured", explain(error))]
        yield from observations


def _observe_crossover(loaded: Any) -> Iterator[Observation]:
    def length_ratio(problem: LineProblem) -> float:
        crossover, rng = _always_applied("crossovers", loaded), np.random.default_rng(1)
        matings = np.array([_parents(problem, seed) for seed in range(crossover.n_parents)])
        children = apply_crossover(crossover, problem, matings, rng)
        return _length(problem, children) / _length(problem, matings)

    yield from _of_length(_on_instances(length_ratio))


def _observe_mutation(loaded: Any) -> Iterator[Observation]:
    changed: Figures = {}

    def length_ratio(problem: LineProblem) -> float:
        mutation, parents = _always_applied("mutations", loaded), _parents(problem, 0)
        mutants = apply_mutation(mutation, problem, parents, np.random.default_rng(1))
        differs = problem.plan_digests(mutants) != problem.plan_digests(parents)
        changed[problem.instance.name] = float(differs.mean())
        return _length(problem, mutants) / _length(problem, parents)

    yield from _of_length(_on_instances(length_ratio))
    yield from _observation(
        "it changes the plan in {} of its calls",
        changed,
        lambda share: share >= LEAST_CHANGED,
        "the rest are wasted. Change only tasks that are performed, or set the class attribute "
        "`attempts` of a LineMutation, which then tries again",
    )


def _observe_algorithm(loaded: Any) -> Iterator[Observation]:
    def repeated(problem: LineProblem) -> float | None:
        # An algorithm that proves, and so evaluates little, might not end without a time limit.
        result = solve(problem, algorithm=loaded, evaluations=EVALUATIONS, seconds=10)
        return result.repeated

    yield from _observation(
        "{} of its evaluations repeat a plan",
        _on_instances(repeated),
        lambda share: share <= MOST_REPEATED,
        "different genomes may be one plan, so find duplicates with problem.plan_digests, or pass "
        "eliminate_duplicates=True to Evolution",
    )


def _observe_model(loaded: Any) -> Iterator[Observation]:
    problem = sample_problem(loaded)
    genomes = some_genomes(problem, PARENTS, np.random.default_rng(1))
    plans = [repr(problem.decode(genome).to_dict()) for genome in genomes]
    digests = problem.plan_digests(genomes).tolist()
    if len(set(plans)) == len(set(digests)) == len(set(zip(plans, digests, strict=True))):
        yield Observation("duplicates are found by plan, and not by genome")
    else:
        advice = "let lay_out state in the plan every choice that it makes, and no other"
        yield Observation("plan_digests does not distinguish its plans correctly", advice)


def _of_length(ratios: Figures) -> Iterator[Observation]:
    return _observation(
        "children perform {} as many tasks as their parents",
        ratios,
        lambda ratio: abs(ratio - 1) <= LENGTH_TOLERANCE,
        "plans get longer or shorter regardless of quality. Repair drops a task whose predecessor "
        "is lost, so pass on each task together with its predecessors",
    )


def _observation(
    sentence: str, figures: Figures, is_sound: Callable[[float], bool], advice: str
) -> Iterator[Observation]:
    if figures:
        ends = dict.fromkeys(f"{end(figures.values()):.0%}" for end in (min, max))
        weak = [name for name, figure in figures.items() if not is_sound(figure)]
        yield Observation(
            sentence.format(" to ".join(ends)), f"on {', '.join(weak)}, {advice}" if weak else None
        )


def _on_instances(figure: Callable[[LineProblem], float | None]) -> Figures:
    figures = {}
    for name in INSTANCES:
        instance = read(f"{name}@{BUILT_IN}")
        with contextlib.suppress(InputError):  # the plugin declines this model
            value = figure(build_problem(instance, f"{instance.problem}@{BUILT_IN}"))
            if value is not None:
                figures[instance.name] = value
    return figures


def _always_applied(kind: str, loaded: Any) -> Any:
    operator = create(kind, loaded)
    operator.prob = 1.0
    return operator


def _parents(problem: LineProblem, seed: int) -> Ints:
    sampler, rng = create("samplers", f"random@{BUILT_IN}"), np.random.default_rng([seed, 2])
    return problem.repair(genomes_of(sampler.do(problem, PARENTS, random_state=rng)))


def _length(problem: LineProblem, genomes: Ints) -> float:
    return float(problem.line_batch(genomes.reshape(-1, problem.n_var)).performed.mean())


_OBSERVERS: dict[str, Callable[[Any], Iterator[Observation]]] = {
    "crossovers": _observe_crossover,
    "mutations": _observe_mutation,
    "algorithms": _observe_algorithm,
    "problems": _observe_model,
}
