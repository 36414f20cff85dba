"""The contracts of selections and survivals."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.population import Population

from dlb_plugins.model.problem import LineProblem
from dlb_plugins.search.populations import (
    population_of,
    rank_and_crowding,
    scores_of,
    set_labels,
    set_scores,
)
from dlb_plugins.testing.contracts.breach import Rng, require
from dlb_plugins.testing.samples import some_genomes


def _population(problem: LineProblem, size: int, rng: Rng) -> Population:
    genomes = some_genomes(problem, size, rng)
    population = population_of(genomes)
    set_scores(population, *problem.score_genomes(genomes), problem.has_constraints())
    return population


def _leaving_unchanged(population: Population, call: Callable[[], Any]) -> Any:
    def state() -> list[Any]:
        return [(member, member.X.tolist(), member.F.tolist()) for member in population]

    before, made = state(), call()
    same = before == state()
    require(same, "parents", "it changes the population, or its members' X or F. Work on copies")
    return made


def try_selection(selection: Any, problem: LineProblem, size: int, rng: Rng) -> Any:
    population = _population(problem, size, rng)
    rank, crowding = rank_and_crowding(*scores_of(population))
    set_labels(population, rank=rank, crowding=crowding)
    picked = _leaving_unchanged(
        population, lambda: selection.do(problem, population, 7, 2, to_pop=False, random_state=rng)
    )
    require(
        np.shape(picked) == (7, 2),
        "shape",
        f"it must return the shape (n_select, n_parents), not {np.shape(picked)}",
    )
    picked = np.asarray(picked)
    if picked.dtype == object:
        picked = np.array(_positions(picked.ravel(), population))
    in_range = picked.dtype.kind in "iu" and picked.min() >= 0 and picked.max() < size
    require(in_range, "range", "it must return whole numbers that are positions in the population")
    return picked


def try_survival(survival: Any, problem: LineProblem, size: int, rng: Rng) -> Any:
    population, places = _population(problem, size, rng), max(size // 3, 1)
    violation = scores_of(population)[1]
    for member, amount in zip(population, violation, strict=True):  # invalid members look best
        member.F = member.F - 1e6 * (amount > 0)
    survivors = _leaving_unchanged(
        population, lambda: survival.do(problem, population, n_survive=places, random_state=rng)
    )
    require(
        len(survivors) == places,
        "shape",
        f"it must return n_survive members: {places}, not {len(survivors)}",
    )
    kept = _positions(survivors, population)
    require(min(kept) >= 0, "range", "it must return members of the population that it was given")
    drops_the_valid = violation.min() <= 0 < violation[kept].min()
    require(
        not drops_the_valid,
        "constraints",
        "it keeps invalid members and drops all valid ones. Pass filter_infeasible=True to "
        "Survival, or read CV",
    )
    return kept


def _positions(members: Any, population: Population) -> list[int]:
    position = {id(member): k for k, member in enumerate(population)}
    return [position.get(id(member), -1) for member in members]
