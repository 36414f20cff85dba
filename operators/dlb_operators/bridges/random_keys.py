"""Random keys: genomes as real vectors, for real-valued algorithms and operators."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from dlb_operators.genes.regrowth import regrown
from dlb_operators.mutations.base import ATTEMPTS
from dlb_plugins import InputError, LineMutation, LineProblem, Plan
from dlb_plugins.toolkit import Floats, Ints, check_probability, kernel

# The share of a key's range that switches its task off. More makes random plans shorter.
SHARE_INACTIVE = 0.25
PENALTY = 1e12  # what a unit of violation adds to each objective, with `penalise`


class RandomKeyProblem(Problem):
    """A line model with real variables from 0 to 1, which sort the tasks and set the other genes.

    Parameters
    ----------
    line
        The line model.
    penalise
        Whether a violation worsens every objective, for algorithms that take no constraints.
    switch_tasks
        Whether keys may switch optional tasks off. If not, a plan has every task that can start.
    """

    def __init__(
        self, line: LineProblem, penalise: bool = False, switch_tasks: bool = True
    ) -> None:
        constraints = 0 if penalise else line.n_ieq_constr
        super().__init__(
            n_var=line.n_var,
            n_obj=line.n_obj,
            n_ieq_constr=constraints,
            xl=0.0,
            xu=1.0,
            vtype=float,
            requires_kwargs=True,
        )
        self.line, self.penalise = line, penalise
        layout = line.layout
        # The share of its range in which a key means the first value. The others share the rest.
        self._first = 1 / layout.sizes
        self._first[layout.genes.sparse] = 1 - min(0.1, 1 / max(layout.genes.sparse.sum(), 1))
        self._first[layout.segments.get("active", slice(0))] = (
            SHARE_INACTIVE if switch_tasks else 0.0
        )
        self._width = np.maximum(1 - self._first, 1e-12) / np.maximum(layout.sizes - 1, 1)

    def genomes(self, keys: ArrayLike) -> Ints:
        """The repaired genome of each row of keys, or of a single one.

        Parameters
        ----------
        keys
            Numbers from 0 to 1, one for each gene.
        """
        given = np.asarray(keys, dtype=float)
        if given.ndim not in (1, 2) or given.shape[-1] != self.n_var:
            raise InputError(f"a row has {self.n_var} keys, but the shape is {given.shape}")
        genomes = self._unrepaired(given)
        self.line.repair_in_place(genomes)
        return genomes.reshape(given.shape)

    def _unrepaired(self, keys: Floats) -> Ints:
        rows, layout = np.ascontiguousarray(keys).reshape(-1, self.n_var), self.line.layout
        genomes, n = np.empty(rows.shape, dtype=np.int32), layout.n_tasks
        genomes[:, :n] = rows[:, :n].argsort(axis=1, kind="stable")
        _pick_values(rows, self._first, self._width, layout.sizes, n, genomes)
        return genomes

    def keys(self, genomes: Ints, rng: np.random.Generator) -> Floats:
        """Random keys that stand for these genomes.

        Parameters
        ----------
        genomes
            A repaired genome in each row.
        rng
            Picks among the many keys that stand for a genome.
        """
        n, jitter = self.line.layout.n_tasks, rng.uniform(0.01, 0.99, genomes.shape)
        keys = np.where(
            genomes == 0, jitter * self._first, self._first + (genomes - 1 + jitter) * self._width
        )
        keys[..., :n] = (np.argsort(genomes[..., :n], axis=-1) + jitter[..., :n]) / n
        return keys

    def decode(self, keys: ArrayLike) -> Plan:
        """The plan of one row of keys.

        Parameters
        ----------
        keys
            Numbers from 0 to 1, one for each gene.
        """
        return self.line.decode(self.genomes(keys))

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores, excess = self._scores(x, **kwargs)
        out["F"] = scores + self.penalise * PENALTY * excess.sum(axis=1, keepdims=True)
        if self.n_ieq_constr:
            out["G"] = excess

    def _scores(self, keys: Floats, **kwargs: Any) -> Any:
        return self.line.evaluate(self.genomes(keys), return_values_of=["F", "G"], **kwargs)


@kernel
def _pick_values(
    keys: Floats, first: Floats, width: Floats, sizes: Ints, n_tasks: int, genomes: Ints
) -> None:
    for row in range(len(keys)):
        for gene in range(n_tasks, len(sizes)):
            beyond = keys[row, gene] - first[gene]
            value = 1 + min(beyond, 1.0) // width[gene] if beyond >= 0 else 0
            genomes[row, gene] = min(value, sizes[gene] - 1)


class RandomKeyCrossover(Crossover):
    """Any real-valued pymoo crossover, applied to the parents' keys.

    Parameters
    ----------
    crossover
        Such as pymoo's `SBX()`.
    prob
        The probability that a mating is crossed. Without one, the algorithm's rate.
    """

    revision = 1

    def __init__(self, crossover: Crossover, prob: float | None = None) -> None:
        self.takes_algorithm_rate = prob is None
        rate = 1.0 if prob is None else check_probability("prob", prob)
        super().__init__(crossover.n_parents, crossover.n_offsprings, prob=rate)
        self._crossover = crossover

    def _do(self, problem: LineProblem, X: Any, *args: Any, **kwargs: Any) -> Ints:
        cube = RandomKeyProblem(problem)
        keys = self._crossover._do(cube, cube.keys(X, kwargs["random_state"]), **kwargs)
        fathers, mothers = (np.tile(problem.repair(X[k]), (len(keys), 1)) for k in (0, -1))
        children = regrown(problem, cube._unrepaired(keys), fathers, mothers, is_fair_mix=True)
        return problem.repair(children).reshape(keys.shape)


class RandomKeyMutation(LineMutation):
    """Any real-valued pymoo mutation, applied to a genome's keys.

    Parameters
    ----------
    mutation
        Such as pymoo's `PM()`.
    prob
        The probability that a genome is mutated. Without one, the algorithm's rate.
    """

    revision = 1
    attempts = 4 * ATTEMPTS  # a small change of a key seldom changes the plan

    def __init__(self, mutation: Mutation, prob: float | None = None) -> None:
        super().__init__(prob)
        self._mutation = mutation

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        cube = RandomKeyProblem(problem)
        genomes[:] = cube.genomes(
            self._mutation._do(cube, cube.keys(genomes, rng), random_state=rng)
        )
