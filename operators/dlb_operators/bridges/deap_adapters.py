"""Adapters that turn DEAP's functions into operators."""

from collections.abc import Callable
from typing import Any

import numpy as np
from deap import base
from pymoo.core.population import Population
from pymoo.core.selection import Selection

from dlb_operators.genes.other_segments import mix_uniformly, redraw_one_gene
from dlb_operators.mutations.base import ATTEMPTS
from dlb_operators.survivals.scaled import ScaledSurvival
from dlb_plugins import LineCrossover, LineMutation, LineProblem
from dlb_plugins.toolkit import Floats, Indices, Ints, normalise, scores_of, seeded_globals


class DeapCrossover(LineCrossover):
    """A DEAP crossover of permutations, applied to the order of the tasks.

    Parameters
    ----------
    function
        Such as `deap.tools.cxOrdered`.
    prob
        The probability that a mating is crossed. Without one, the algorithm's rate.
    **arguments
        Passed on to the function.
    """

    revision = 1

    def __init__(
        self, function: Callable[..., Any], prob: float | None = None, **arguments: Any
    ) -> None:
        super().__init__(prob)
        self.function, self.arguments = function, arguments

    def cross(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        children, n, matings = fathers.copy(), problem.layout.n_tasks, len(fathers) // 2
        with seeded_globals(rng):
            for row in range(matings if n > 1 else 0):
                pair = self.function(
                    fathers[row, :n].tolist(), mothers[row, :n].tolist(), **self.arguments
                )
                children[row, :n], children[matings + row, :n] = pair
        mix_uniformly(problem, children, mothers, rng)
        return children


class DeapMutation(LineMutation):
    """A DEAP mutation of permutations, applied to the order of the tasks.

    Parameters
    ----------
    function
        Such as `deap.tools.mutShuffleIndexes`.
    prob
        The probability that a genome is mutated. Without one, the algorithm's rate.
    **arguments
        Passed on to the function.
    """

    revision = 1
    attempts = ATTEMPTS

    def __init__(
        self, function: Callable[..., Any], prob: float | None = None, **arguments: Any
    ) -> None:
        super().__init__(prob)
        self.function, self.arguments = function, arguments

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        n = problem.layout.n_tasks
        with seeded_globals(rng):
            for genome in genomes if n > 1 else ():
                (genome[:n],) = self.function(genome[:n].tolist(), **self.arguments)
        redraw_one_gene(problem, genomes, rng)


class DeapSelection(Selection):
    """A DEAP selection that picks parents. It sees invalid members as worse than all valid ones.

    Parameters
    ----------
    function
        Such as `deap.tools.selTournament`.
    **arguments
        Passed on to the function.
    """

    def __init__(self, function: Callable[..., Any], **arguments: Any) -> None:
        super().__init__()
        self.function, self.arguments = function, arguments

    def _do(
        self, problem: Any, pop: Any, n_select: int, n_parents: int, *args: Any, **kwargs: Any
    ) -> Indices:
        scores, violation = scores_of(pop)
        points = np.where(violation[:, None] > 0, 2 + violation[:, None], normalise(scores))
        individuals, wanted = _individuals(points), n_select * n_parents
        picked: list[int] = []
        with seeded_globals(kwargs["random_state"]):
            for first in range(0, wanted, len(pop)):  # some give each member only once
                count = min(wanted - first, len(pop))
                chosen = self.function(individuals, count, **self.arguments)
                picked += [each[0] for each in chosen[:count]]
        return np.resize(picked, (n_select, n_parents))


class DeapSurvival(ScaledSurvival):
    """A DEAP selection that picks the survivors among valid members.

    Parameters
    ----------
    function
        Such as `deap.tools.selNSGA2`.
    **arguments
        Passed on to the function.
    """

    def __init__(self, function: Callable[..., Any], **arguments: Any) -> None:
        super().__init__()
        self.function, self.arguments = function, arguments

    def choose(
        self, problem: Any, valid: Population, scores: Floats, places: int, rng: np.random.Generator
    ) -> Indices:
        if places == len(valid):
            return np.arange(places)
        with seeded_globals(rng):
            chosen = self.function(_individuals(normalise(scores)), places, **self.arguments)
        return np.array([each[0] for each in chosen], dtype=np.intp)


class _Individual(list[int]):
    fitness: Any


def _individuals(points: Floats) -> list[_Individual]:
    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * points.shape[1]})
    individuals = [_Individual([row]) for row in range(len(points))]
    for individual, point in zip(individuals, points.tolist(), strict=True):
        individual.fitness = fitness(point)
    return individuals
