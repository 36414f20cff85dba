"""What our population algorithms share: a first population, the budget, and the best so far."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.plan_memory import PlanMemory
from dlb_algorithms.base.pymoo_options import taking_pymoo_options
from dlb_operators import Elite, RandomSampler
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import (
    ArrayPopulation,
    Floats,
    Indices,
    Ints,
    check_count,
    fill_slot,
    genomes_of,
    population_of,
    rank_and_crowding,
    scores_of,
    set_labels,
    set_scores,
)

# The most members of `opt`. More keep a large front whole, and slow each generation.
OPTIMUM_SIZE = 400
MOST_MEMBERS = 100_000


class PopulationSearch(Algorithm):
    """A pymoo algorithm on a line model. `opt` is the front of all that it has evaluated.

    As in pymoo, the constructor of any subclass also takes `sampling`, `termination`, `callback`,
    `archive`, `save_history` and `seed`.

    Parameters
    ----------
    pop_size
        The number of members.
    sampler
        Draws the first population. An array of genomes or a `Population` is taken as `sampling`.
    eliminate_duplicates
        Whether `without_repeats` replaces children whose plans the run has already evaluated.
    """

    problem: LineProblem
    pop: Population
    output: Any
    random_state: np.random.Generator
    keeps_to_its_paper = False
    """Whether operators in its slots leave out what we added to them, unless that is asked for."""
    sampling: Any = None
    """Genomes or a `Population` to begin from, or a sampler in place of the algorithm's own."""

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "__init__" in vars(cls):
            cls.__init__ = taking_pymoo_options(cls.__init__)  # type: ignore[method-assign]

    def __init__(
        self, pop_size: int, sampler: Sampling | str, eliminate_duplicates: bool = False
    ) -> None:
        super().__init__(evaluator=ArrayEvaluator())
        self.pop_size = check_count("pop_size", pop_size, most=MOST_MEMBERS)
        if isinstance(sampler, np.ndarray):
            self.sampling, sampler = sampler, "random@dlb-plugins"
        self.sampler = self._slot("samplers", sampler)
        self.eliminate_duplicates = eliminate_duplicates

    @property
    def _population(self) -> Any:
        """`pop` as it is stored, which in an `Evolution` may be an `ArrayPopulation`."""
        return self.pop

    def _slot(self, kind: str | Sequence[str], value: Any) -> Any:
        """The algorithm's own copy of an operator."""
        operator = fill_slot(kind, value, self)
        if hasattr(operator, "as_published"):
            operator.as_published = self.keeps_to_its_paper
        return operator

    def setup(
        self, problem: LineProblem, verbose: bool = False, **kwargs: Any
    ) -> "PopulationSearch":
        """Get ready for a run, as pymoo's algorithms do.

        Parameters
        ----------
        problem
            The line model.
        verbose
            Whether to print a line for each generation.
        **kwargs
            pymoo's options, such as `termination`, `seed` and `sampling`.

        Returns
        -------
        PopulationSearch
            The algorithm itself.
        """
        self._check_problem(problem)
        verbose = verbose or self.verbose
        if verbose and self.output is None:
            from pymoo.util.display.multi import MultiObjectiveOutput
            from pymoo.util.display.single import SingleObjectiveOutput

            self.output = MultiObjectiveOutput() if problem.n_obj > 1 else SingleObjectiveOutput()
        self.lexicographic = problem.lexicographic
        self._elite = Elite(OPTIMUM_SIZE, self.lexicographic)
        self._memory = PlanMemory(problem) if self.eliminate_duplicates else None
        super().setup(problem, verbose=verbose, **kwargs)
        if isinstance(self.sampling, Sampling | str):
            self.sampler, self.sampling = self._slot("samplers", self.sampling), None
        return self

    def _check_problem(self, problem: Any) -> None:
        if not isinstance(problem, LineProblem):
            raise InputError(
                f"{type(self).__name__} needs a line model, not {type(problem).__name__}"
            )

    def affordable(self, wanted: int) -> int:
        """Keep to an `n_eval` termination.

        Parameters
        ----------
        wanted
            A number of evaluations.

        Returns
        -------
        int
            How many of them the termination leaves room for.
        """
        limit = getattr(self.termination, "n_max_evals", None) or math.inf
        return int(max(min(wanted, limit - self.evaluator.n_eval), 0))

    def sample(self, count: int, sampler: Sampling | None = None) -> Ints:
        """Draw genomes.

        Parameters
        ----------
        count
            How many.
        sampler
            Another sampler than the algorithm's own.

        Returns
        -------
        numpy.ndarray
            A repaired genome in each row.
        """
        drawn = (sampler or self.sampler)(
            self.problem, count, random_state=self.random_state, algorithm=self
        )
        return self.problem.repair(genomes_of(drawn))

    def given_genomes(self) -> Ints:
        """Collect the genomes that the user wants the run to begin from.

        Returns
        -------
        numpy.ndarray
            The problem's `start_genomes` and those of `sampling`, repaired. It may have no rows.
        """
        given = [self.problem.start_genomes]
        if self.sampling is not None and len(self.sampling):
            is_population = isinstance(self.sampling, Population)
            rows = genomes_of(self.sampling) if is_population else np.atleast_2d(self.sampling)
            given.append(self.problem.repair(rows))
        return np.vstack(given)

    def first_genomes(self, count: int) -> Ints:
        """Make the first population's genomes: the given ones, and then the sampler's.

        Parameters
        ----------
        count
            How many there should be.

        Returns
        -------
        numpy.ndarray
            Repaired genomes: more if more were given, and fewer if the budget is less.
        """
        genomes = self.given_genomes()
        if (lacking := self.affordable(count) - len(genomes)) > 0:
            genomes = np.vstack([genomes, self.sample(lacking)])
        genomes = genomes[: self.affordable(len(genomes))]
        if self._memory is not None:
            self._memory.remember(genomes)
        return genomes

    def ranking(self, scores: Floats, violation: Floats) -> tuple[Indices, Floats]:
        """Rank plans as the problem asks: by dominance, or by its objectives' priorities.

        Parameters
        ----------
        scores
            A row of minimised objectives for each plan.
        violation
            Each plan's violation.

        Returns
        -------
        rank : numpy.ndarray
            Each plan's rank, where 0 is the best. Invalid plans come last.
        crowding : numpy.ndarray
            Each plan's crowding distance.
        """
        return rank_and_crowding(scores, violation, self.lexicographic)

    def without_repeats(
        self, children: Ints, again: Callable[[Indices], Ints], spares: int = 0
    ) -> Ints:
        """Replace children whose plans the run has evaluated, if it eliminates duplicates.

        Parameters
        ----------
        children
            Repaired genomes that are about to be evaluated.
        again
            Given row numbers of `children`, which may repeat, it breeds a substitute for each.
        spares
            How many of the last children are there only as substitutes.

        Returns
        -------
        numpy.ndarray
            The children but the spares. Where no substitute is new, random plans are tried, and
            then the repeat stays.
        """
        count = len(children) - spares
        if self._memory is None:
            return children[:count]
        return self._memory.without_repeats(
            children, count, again, lambda rows: self.sample(len(rows), RandomSampler())
        )

    def _initialize_infill(self) -> Population:
        return self._first_population(self.pop_size)

    def _first_population(self, count: int) -> Population:
        members = population_of(self.first_genomes(count))
        # As in pymoo, evaluated members are not evaluated again. `solve` must see them itself.
        if isinstance(self.sampling, Population) and self.problem.ledger.archive is None:
            known = {each.X.tobytes(): each for each in self.sampling if each.evaluated}
            for member in members:
                if given := known.get(member.X.tobytes()):
                    member.F, member.G, member.H = given.F, given.G, given.H
                    member.evaluated = set(given.evaluated)
        return members

    def infill(self) -> Population | None:
        """Make the next members to evaluate, as pymoo does but without its cost for each.

        Returns
        -------
        pymoo.core.population.Population or None
            The members, or `None` if the algorithm evaluates as it goes.
        """
        if not self.is_initialized:
            return super().infill()
        infills = self._infill()
        if infills is not None:
            generation = np.full(len(infills), self.n_iter)
            set_labels(infills, n_gen=generation, n_iter=generation)
        return infills

    def _set_optimum(self) -> None:
        if self.problem.ledger.archive is not None:  # `solve` keeps the front itself
            self.opt = self._population
            return
        self._elite.update(self.off, *scores_of(self.off))
        self.opt = self._elite.members


class ArrayEvaluator(Evaluator):
    """pymoo's evaluator, without its cost for each member."""

    repaired: Any = None
    """Genomes that are about to be evaluated, and that are known to need no second repair."""

    def eval(self, problem: LineProblem, pop: Any, **kwargs: Any) -> Any:
        are_new = isinstance(pop, Population) and not any(each.evaluated for each in pop.tolist())
        if not (are_new or isinstance(pop, ArrayPopulation)) or not len(pop):
            return super().eval(problem, pop, **kwargs)
        genomes, algorithm = genomes_of(pop), kwargs.get("algorithm")
        if algorithm and type(problem)._evaluate is LineProblem._evaluate and not problem.callback:
            if genomes is not self.repaired and not np.array_equal(genomes, self.repaired):
                genomes = problem.repair(genomes)
            scores, violation = problem.evaluate_genomes(genomes, algorithm.random_state)
        else:
            scores, excess = problem.evaluate(genomes, return_values_of=["F", "G"], **kwargs)
            violation = excess.sum(axis=1)
        set_scores(pop, scores, violation, problem.has_constraints())
        self.n_eval += len(pop)
        return pop
