"""Start any algorithm's run from the lines that the user gave."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.initialization import Initialization

from dlb_plugins._util.arrays import Ints
from dlb_plugins.ledger.archive import Archive
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.start import mention_invalid_start


def begin_with_start(search: Any, model: LineProblem, archive: Archive) -> None:
    """Archive the start lines. If the algorithm has a pymoo `Initialization`, seed it with them."""
    if not data_of(model).start_plans:
        return
    mention_invalid_start(data_of(model))
    genomes = model.start_genomes
    archive.add(genomes, *model.score_genomes(genomes))
    if search.problem is model and isinstance(
        getattr(search, "initialization", None), Initialization
    ):
        search.initialization = _Seeded(search.initialization, genomes)


class _Seeded:
    """Wraps an `Initialization`, and replaces its last members by the given genomes."""

    def __init__(self, initialization: Initialization, genomes: Ints) -> None:
        self._initialization, self._genomes = initialization, genomes

    def do(self, *args: Any, **kwargs: Any) -> Any:
        population = self._initialization.do(*args, **kwargs)
        known = {np.asarray(member.X, np.int32).tobytes() for member in population}
        missing = [genome for genome in self._genomes if genome.tobytes() not in known]
        for k, genome in zip(range(len(population) - 1, -1, -1), missing, strict=False):
            population[k] = Individual(X=genome.copy())
        return population
