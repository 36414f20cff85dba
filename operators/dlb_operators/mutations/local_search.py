"""Hill climbing, as a mutation."""

import numpy as np

from dlb_operators.mutations.neighbour import Neighbour
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Ints, check_count


class LocalSearch(Neighbour):
    """Tries `steps` `neighbour` moves, and keeps each that is no worse under random weights.

    Where objectives have priorities, the first that a move changes decides.
    The trials are not evaluations. They are reported with the run as `local-search trials`.

    Parameters
    ----------
    prob
        The chance that a genome is mutated. By default, the algorithm's mutation rate.
    steps
        How many moves it tries on each genome.
    """

    def __init__(self, prob: float | None = None, steps: int = 20) -> None:
        super().__init__(prob)
        self.steps = check_count("steps", steps)

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        scores, violation = problem.score_genomes(genomes)
        weights, scale = (
            rng.dirichlet(np.ones(problem.n_obj), size=len(genomes)),
            np.zeros(problem.n_obj),
        )
        for _ in range(self.steps):
            if not problem.ledger.seconds_left:
                return
            trials = genomes.copy()
            super().mutate(problem, trials, rng)
            trials = problem.repair(trials)
            new_scores, new_violation = problem.score_genomes(trials)
            problem.ledger.tally("local-search trials", len(trials))
            scale = np.maximum(scale, np.abs(new_scores - scores).max(axis=0))
            rise = (new_scores - scores) / np.where(scale > 0, scale, 1)
            if problem.lexicographic:
                weights = np.eye(problem.n_obj)[
                    (~np.isclose(new_scores, scores, 1e-9, 0)).argmax(1)
                ]
            change = (weights * rise).sum(axis=1)
            kept = (new_violation < violation) | ((new_violation == violation) & (change <= 0))
            genomes[kept], scores[kept], violation[kept] = (
                trials[kept],
                new_scores[kept],
                new_violation[kept],
            )
