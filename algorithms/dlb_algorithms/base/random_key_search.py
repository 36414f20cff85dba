"""What searches on random keys share. They work on keys, and show pymoo only genomes."""

from typing import Any

import numpy as np
from pymoo.core.callback import Callback
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.population_search import PopulationSearch
from dlb_operators import RandomKeyProblem
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import Floats, population_of, scores_of

# What a lower priority weighs in a single score. With less, the lowest are lost to rounding. With
# more, they outweigh small differences in the higher ones.
TIE_WEIGHT = 1e-4


def single_score(scores: Floats) -> Floats:
    """One number for each row of objectives by priority: each later one only breaks near ties."""
    score = scores[:, -1]
    for column in scores.T[-2::-1]:
        score = column + TIE_WEIGHT * np.arcsinh(score)
    return score


class BudgetSpent(BaseException):
    """Leaves another library's loop when pymoo's `n_eval` is reached."""


class RandomKeySearch(PopulationSearch):
    """A search over the keys of `cube`. Its subclass lets it `remember` all that is evaluated."""

    single_objective = False
    switch_tasks = True
    """Whether keys may switch optional tasks off."""
    cube: RandomKeyProblem

    def __init__(self, pop_size: int, eliminate_duplicates: bool = False) -> None:
        super().__init__(pop_size, "random@dlb-plugins", eliminate_duplicates)

    @property
    def title(self) -> str:
        """What a message calls it."""
        return type(self).__name__

    @property
    def is_watched(self) -> bool:
        """Whether anyone may look at `pop` and `opt`. `solve` keeps the front itself."""
        if self.problem.ledger.archive is None or type(self.callback) is not Callback:
            return True
        return self.verbose or self.save_history or self.archive is not None

    def _setup(self, problem: LineProblem, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        if self.single_objective and problem.n_obj > 1 and not self.lexicographic:
            names = ", ".join(each.name for each in problem.objectives)
            raise InputError(
                f"{self.title} takes a single objective. Select one of {names}, for example with "
                "--objectives, or rank them with --lexicographic."
            )
        self.cube = RandomKeyProblem(problem, switch_tasks=self.switch_tasks)
        self._has_sampler = isinstance(self.sampling, Sampling | str)

    def given_keys(self) -> Floats:
        """Keys for the plans, the first population or the sampler that the user gave, if any."""
        given = self.first_genomes(self.pop_size) if self._has_sampler else self.given_genomes()
        return self.cube.keys(given, self.random_state)

    def remember(self, members: Population) -> None:
        """Let evaluated members count for `opt`.

        Parameters
        ----------
        members
            Genomes with their scores.
        """
        if self.is_watched and len(members):
            self._elite.update(members, *scores_of(members))

    def evaluate_keys(self, keys: Floats) -> Population:
        """Evaluated members for rows of keys, outside ask and tell.

        Parameters
        ----------
        keys
            A row for each. `BudgetSpent` is raised if `n_eval` leaves no room for them all.
        """
        members = population_of(self.cube.genomes(keys[: self.affordable(len(keys))]))
        if len(members):
            self.evaluator.eval(self.problem, members, algorithm=self)
            self.remember(members)
            if self.archive is not None:
                self.archive: Any = self.archive.add(members)
        if len(members) < len(keys):
            raise BudgetSpent
        return members

    def _set_optimum(self) -> None:
        self.opt = self._elite.members
