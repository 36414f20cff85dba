"""Base classes for crossovers and mutations of genomes, and calling anyone's on whole arrays."""

import copy
from typing import Any, TypeVar

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.variable import Real, get

from dlb_plugins._util.arguments import check_probability
from dlb_plugins._util.arrays import Flags, Ints
from dlb_plugins.errors import InputError, PluginError
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.overrides import DECODING, overridden
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.search.populations import genomes_of, population_of, set_labels

Operator = TypeVar("Operator", Crossover, Mutation)

# Retries in a round, for each attempt so far. More waste mutants, and fewer take more rounds.
RETRY_GROWTH = 4


class LineCrossover(Crossover):
    """A crossover of two parents. A subclass defines `cross`.

    Parameters
    ----------
    prob
        The probability that a mating is crossed. By default its algorithm's rate, or else 1.
    """

    n_children = 2

    def __init__(self, prob: float | None = None) -> None:
        self.takes_algorithm_rate = prob is None
        rate = 1.0 if prob is None else check_probability("prob", prob)
        super().__init__(2, self.n_children, prob=rate)

    def cross(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        """Make a child of each pair of rows, which takes after the father.

        Parameters
        ----------
        problem
            The line model.
        fathers, mothers
            Repaired genomes, a row for each child.
        rng
            The only source of chance to use.

        Returns
        -------
        numpy.ndarray
            The children. They need not be repaired.
        """
        raise NotImplementedError

    def _do(self, problem: LineProblem, X: Any, *args: Any, **kwargs: Any) -> Ints:
        fathers, mothers = np.ascontiguousarray(X, dtype=np.int32)
        if self.n_children == 2:
            fathers, mothers = np.vstack([fathers, mothers]), np.vstack([mothers, fathers])
        children = self.cross(problem, fathers, mothers, kwargs["random_state"])
        return children.reshape(self.n_children, -1, problem.n_var)

    def do(self, problem: LineProblem, pop: Any, parents: Any = None, **kwargs: Any) -> Population:
        """Cross members, as pymoo's own algorithms ask.

        Parameters
        ----------
        problem
            The line model.
        pop
            A row of two members for each mating, or the population if `parents` is given.
        parents
            A row of two positions in `pop` for each mating.
        **kwargs
            pymoo's, such as `random_state`.

        Returns
        -------
        pymoo.core.population.Population
            Repaired children.
        """
        matings = np.asarray(pop if parents is None else pop[parents])
        rng = kwargs.pop("random_state", None) or np.random.default_rng(kwargs.pop("seed", None))
        repaired = problem.repair(genomes_of(matings.T.ravel())).reshape(2, len(matings), -1)
        children = _cross_arrays(self, problem, repaired, rng, kwargs)
        return population_of(problem.repair(children.reshape(-1, problem.n_var)))


class LineMutation(Mutation):
    """A mutation. A subclass defines `mutate`.

    Parameters
    ----------
    prob
        The probability that a genome is mutated. By default its algorithm's rate, or else 1.
    """

    attempts = 1
    """How often `mutate` may be tried on a genome, until its plan changes."""

    def __init__(self, prob: float | None = None) -> None:
        self.takes_algorithm_rate = prob is None
        super().__init__(prob=1.0 if prob is None else check_probability("prob", prob))

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        """Change each genome in place.

        Parameters
        ----------
        problem
            The line model.
        genomes
            Repaired copies, one in each row. They are repaired again afterwards.
        rng
            The only source of chance to use.
        """
        raise NotImplementedError

    def _do(self, problem: LineProblem, X: Any, *args: Any, **kwargs: Any) -> Ints:
        return _mutants(self, problem, problem.repair(X), kwargs["random_state"])


class LineRepair(Repair):
    """The problem's repair, for the `repair` argument of pymoo's own algorithms.

    Parameters
    ----------
    name, vtype, repair
        Those of any pymoo operator. None is needed.
    """

    def do(self, problem: LineProblem, pop: Population, **kwargs: Any) -> Population:
        """Replace each member's genome with its repair, and label it with its plan's digest.

        Parameters
        ----------
        problem
            The line model.
        pop
            The members, which are changed in place.
        **kwargs
            pymoo's, which are not used.

        Returns
        -------
        pymoo.core.population.Population
            The same members.
        """
        if len(pop):
            genomes = problem.repair(genomes_of(pop))
            set_labels(pop, plan_digest=problem.plan_digests(genomes))
            for member, genome in zip(pop.tolist(), genomes, strict=True):
                member.X = genome.copy()
        return pop


class LineDuplicates(DuplicateElimination):
    """For `eliminate_duplicates` of pymoo's own algorithms: hashing, not a matrix of distances.

    Members that `LineRepair` has seen are compared by their plans, and others by their genomes.

    Parameters
    ----------
    func
        pymoo's, which is not used.
    """

    def _do(self, pop: Population, other: Population | None, is_duplicate: Flags) -> Flags:
        seen = set() if other is None else set(map(_identity, other.tolist()))
        for k, key in enumerate(map(_identity, pop.tolist())):
            is_duplicate[k] = key in seen
            seen.add(key)
        return is_duplicate


def _identity(member: Any) -> Any:
    return member.data.get("plan_digest") or member.X.astype(np.int32).tobytes()


def at_rate(operator: Operator, rate: float) -> Operator:
    """Give a crossover or mutation its algorithm's rate, unless it has a `prob` of its own.

    Parameters
    ----------
    operator
        The crossover or mutation, which is left unchanged.
    rate
        The algorithm's probability of applying it.

    Returns
    -------
    Crossover or Mutation
        The operator as the algorithm uses it.
    """
    if not getattr(operator, "takes_algorithm_rate", False):
        return operator
    operator = copy.copy(operator)
    operator.prob = Real(rate)
    return operator


def apply_crossover(
    crossover: Crossover,
    problem: LineProblem,
    parents: Ints,
    rng: np.random.Generator,
    **kwargs: Any,
) -> Ints:
    """Call anyone's crossover on an array of genomes.

    Parameters
    ----------
    crossover
        Any pymoo crossover.
    problem
        The line model.
    parents
        Repaired genomes, as `[parent, mating, gene]`.
    rng
        The source of chance.
    **kwargs
        Passed on to the crossover, such as `algorithm`.

    Returns
    -------
    numpy.ndarray
        Repaired children, as `[child, mating, gene]`.
    """
    if np.ndim(parents) != 3 or parents.shape[2] != problem.n_var:
        wanted = f"(parents, matings, {problem.n_var})"
        raise InputError(f"parents must have the shape {wanted}, not {np.shape(parents)}")
    if type(crossover).do in (Crossover.do, LineCrossover.do) and _is_plain(crossover):
        children = _cross_arrays(crossover, problem, parents, rng, kwargs)
    else:
        members = population_of(parents.reshape(-1, problem.n_var))
        matings = members.reshape(len(parents), -1).T
        children = genomes_of(crossover(problem, matings, random_state=rng, **kwargs))
    repaired = problem.repair(children.reshape(-1, problem.n_var))
    return repaired.reshape(-1, parents.shape[1], problem.n_var)


def apply_mutation(
    mutation: Mutation, problem: LineProblem, genomes: Ints, rng: np.random.Generator, **kwargs: Any
) -> Ints:
    """Call anyone's mutation on an array of genomes.

    Parameters
    ----------
    mutation
        Any pymoo mutation.
    problem
        The line model.
    genomes
        A repaired genome in each row.
    rng
        The source of chance.
    **kwargs
        Passed on to the mutation, such as `algorithm`.

    Returns
    -------
    numpy.ndarray
        A copy, in which the rows that the mutation's `prob` picks are mutated and repaired.
    """
    if np.shape(genomes)[1:] != (problem.n_var,):
        raise InputError(f"give rows of {problem.n_var} genes, not the shape {np.shape(genomes)}")
    if type(mutation).do is not Mutation.do or not _is_plain(mutation):
        members = mutation(problem, population_of(genomes), random_state=rng, **kwargs)
        return problem.repair(genomes_of(members))
    picked = rng.random(len(genomes)) < get(mutation.prob)
    mutants: Ints = genomes[picked].astype(np.int32, order="C", copy=False)
    if len(mutants) and type(mutation)._do is LineMutation._do:  # it would only repair them again
        mutants = _mutants(mutation, problem, mutants, rng)
    elif len(mutants):
        changed = mutation._do(problem, mutants, random_state=rng, **kwargs)
        mutants = problem.repair(_shaped(changed, mutants.shape, mutation))
    if picked.all():
        return mutants
    genomes = genomes.copy()
    genomes[picked] = mutants
    return genomes


def _mutants(
    mutation: LineMutation, problem: LineProblem, parents: Ints, rng: np.random.Generator
) -> Ints:
    """Repaired mutants. One whose plan is still its parent's is tried again, several at a time."""

    def mutated(genomes: Ints) -> Ints:
        mutation.mutate(problem, genomes, rng)
        problem.repair_in_place(genomes)
        return genomes

    if mutation.attempts == 1:
        return mutated(parents)
    mutants = mutated(parents.copy())
    unchanged, tried = np.flatnonzero(~plans_differ(problem, parents, mutants)), 1
    while len(unchanged) and tried < mutation.attempts:
        rows = np.tile(unchanged, copies := min(RETRY_GROWTH * tried, mutation.attempts - tried))
        again = mutated(parents[rows])
        differs = plans_differ(problem, parents[rows], again)
        mutants[rows[differs]] = again[differs]
        unchanged, tried = unchanged[~differs.reshape(copies, -1).any(axis=0)], tried + copies
    return mutants


def plans_differ(problem: LineProblem, first: Ints, second: Ints) -> Flags:
    """For each pair of repaired genomes. Only those are decoded whose genes leave it open."""
    is_other = first != second
    differs = is_other.any(axis=1)
    unsure = differs
    if problem.prepared(_plan_shows_order):
        unsure = differs & ~is_other[:, : problem.layout.n_tasks].any(axis=1)
    if unsure.any():
        digests = problem.plan_digests(np.vstack([first[unsure], second[unsure]])).reshape(2, -1)
        differs[np.flatnonzero(unsure)] = digests[0] != digests[1]
    return np.asarray(differs)


def _plan_shows_order(problem: LineProblem) -> bool:
    """Whether every plan lists all the tasks, in its genome's order."""
    line, hooks = data_of(problem), {*DECODING, "lay_out_genomes", "fill_lines", "plan_digests"}
    may_skip = problem.layout.genes.active >= 0 or line.ends_with_required_task
    return not (may_skip or line.u_shaped or line.lanes or overridden(problem, hooks))


def _is_plain(operator: Crossover | Mutation) -> bool:
    """Whether calling the operator does no more than its `do`."""
    return operator.repair is None and operator.vtype is None


def _cross_arrays(
    crossover: Crossover, problem: LineProblem, parents: Ints, rng: np.random.Generator, kwargs: Any
) -> Ints:
    """What `Crossover.do` does, without making an `Individual` for each parent."""
    picked = rng.random(parents.shape[1]) < get(crossover.prob)
    shape = (crossover.n_offsprings, int(picked.sum()), problem.n_var)
    if picked.all():
        return _shaped(
            crossover._do(problem, parents, random_state=rng, **kwargs), shape, crossover
        )
    children: Ints = parents[np.arange(crossover.n_offsprings) % len(parents)]
    if picked.any():
        crossed = crossover._do(
            problem, parents.compress(picked, axis=1), random_state=rng, **kwargs
        )
        children[:, picked] = problem.repair(
            _shaped(crossed, shape, crossover).reshape(-1, shape[2])
        ).reshape(shape)
    return children


def _shaped(genomes: Any, shape: tuple[int, ...], operator: object) -> Ints:
    if np.shape(genomes) != shape:
        name = type(operator).__name__
        raise PluginError(f"{name}._do must return the shape {shape}, not {np.shape(genomes)}")
    return np.asarray(genomes)
