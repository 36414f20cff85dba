"""The operator."""

import numpy as np

from dlb_operators import redraw_one_gene
from dlb_plugins import LineMutation, LineProblem
from dlb_plugins.toolkit import Ints


class Relieve(LineMutation):
    """Redraws how one task of the fullest station is done, such as its mode, and moves it."""

    def mutate(self, problem: LineProblem, genomes: Ints, rng: np.random.Generator) -> None:
        layout = problem.layout
        for genome in genomes:
            fullest = max(problem.decode(genome).stations, key=lambda station: station.load or 0)
            chosen = fullest.tasks[rng.integers(len(fullest.tasks))]
            task = problem.numbers[chosen.product, chosen.task]
            for option in problem.task_options:
                genome[layout.start(option.name) + task] = rng.integers(len(option.values))
            order = genome[: layout.n_tasks]
            order[:] = np.insert(order[order != task], rng.integers(len(order)), task)
        redraw_one_gene(problem, genomes, rng)
