"""The contracts of samplers, crossovers and mutations."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from dlb_plugins.model.problem import LineProblem
from dlb_plugins.search.operators import LineMutation
from dlb_plugins.search.populations import genomes_of, population_of
from dlb_plugins.testing.contracts.breach import MANY, BreachError, Rng, require
from dlb_plugins.testing.samples import some_genomes

TRIES_TO_CHANGE_A_SEGMENT = 10  # with fewer, an operator that rarely changes it could fail


def try_sampler(sampler: Any, problem: LineProblem, size: int, rng: Rng) -> Any:
    drawn = sampler.do(problem, size, random_state=rng)
    return _as_genomes(np.array([member.X for member in drawn]), (size, problem.n_var), problem)


def try_crossover(crossover: Any, problem: LineProblem, size: int, rng: Rng) -> Any:
    def children_of(parents: Any) -> Any:
        given = parents.copy()
        if type(crossover)._do is Crossover._do:  # it overrides `do`
            matings = population_of(given.reshape(-1, problem.n_var)).reshape(len(given), -1).T
            children = crossover.do(problem, matings, random_state=rng)
            made = genomes_of(children).reshape(-1, size, problem.n_var)
            given = genomes_of(matings.T)
        else:
            made = crossover._do(problem, given, random_state=rng)
        require(
            np.array_equal(given, parents), "parents", "it changes its parents. Work on a copy of X"
        )
        return _as_genomes(made, (crossover.n_offsprings, size, problem.n_var), problem)

    genomes = some_genomes(problem, crossover.n_parents * size, rng)
    parents = genomes.reshape(-1, size, problem.n_var)
    if size >= MANY:
        _check_segments(
            problem, lambda: children_of(parents)[0], parents[0], "dlb_operators.mix_uniformly"
        )
    return children_of(parents)


def try_mutation(mutation: Any, problem: LineProblem, size: int, rng: Rng) -> Any:
    def mutants() -> Any:
        if type(mutation)._do is Mutation._do:  # it overrides `do`
            made = genomes_of(mutation.do(problem, population_of(genomes), random_state=rng))
        elif type(mutation)._do is LineMutation._do:  # whose repair would hide a fault
            mutation.mutate(problem, made := genomes.copy(), rng)
        else:
            made = mutation._do(problem, genomes.copy(), random_state=rng)
        return _as_genomes(made, genomes.shape, problem)

    genomes = some_genomes(problem, size, rng)
    if size >= MANY:
        _check_segments(problem, mutants, genomes, "dlb_operators.redraw_one_gene")
    return mutants()


def _as_genomes(made: Any, shape: tuple[int, ...], problem: LineProblem) -> Any:
    require(
        np.shape(made) == shape,
        "shape",
        f"it must return an array of the shape {shape}, not {np.shape(made)}",
    )
    genomes, layout = np.asarray(made), problem.layout
    require(
        genomes.dtype.kind in "iubf" and np.all(genomes % 1 == 0),
        "range",
        "genes must be whole numbers",
    )
    for name, columns in layout.segments.items():
        inside = (genomes[..., columns] >= 0) & (genomes[..., columns] < layout.sizes[columns])
        require(
            inside.all(),
            "range",
            f"a gene of {name!r} is out of range. Keep each from 0 to below layout.sizes",
        )
    is_permutation = np.all(np.sort(genomes[..., : layout.n_tasks]) == np.arange(layout.n_tasks))
    require(
        is_permutation,
        "range",
        "the first layout.n_tasks genes must stay a permutation of the tasks",
    )
    return genomes


def _check_segments(
    problem: LineProblem, vary: Callable[[], Any], before: Any, fallback: str
) -> None:
    fixed = {
        name: columns
        for name, columns in problem.layout.segments.items()
        if np.ptp(before[:, columns], axis=0).any()
    }
    for _ in range(TRIES_TO_CHANGE_A_SEGMENT):
        after = vary()
        fixed = {
            name: columns
            for name, columns in fixed.items()
            if np.array_equal(after[:, columns], before[:, columns])
        }
        if not fixed:
            return
    advice = f"For the segments that your idea does not cover, call {fallback}"
    raise BreachError(
        "segments",
        f"it never changes {', '.join(fixed)}, which would stay as first drawn. {advice}",
    )
