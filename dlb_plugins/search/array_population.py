"""A population as a few whole arrays. pymoo's object for each member is made only on request."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from pymoo.core.population import Population

from dlb_plugins._util.arrays import Floats, Ints

Method = TypeVar("Method", bound=Callable[..., Any])

_ARRAYS = ("_genomes", "_scores", "_violation", "_members")


class ArrayPopulation:
    """What a method marked with `takes_arrays` may get in place of a pymoo `Population`.

    It has a length, and an array of rows or a slice selects from it. For all else, use the
    toolkit's functions on populations, such as `scores_of` and `set_labels`, which take both.

    Parameters
    ----------
    genomes
        A row for each member.
    """

    def __init__(self, genomes: Ints) -> None:
        self._genomes = genomes
        self._scores: Floats = np.empty((len(genomes), 0))
        self._violation: Floats = np.zeros(len(genomes))
        self._is_constrained = False
        self._labels: dict[str, Floats] = {}  # NaN where a member lacks the label
        self._members: Any = np.full(len(genomes), None)  # pymoo's objects, where they exist

    def __len__(self) -> int:
        return len(self._genomes)

    def __getitem__(self, rows: Any) -> "ArrayPopulation":
        chosen = ArrayPopulation.__new__(ArrayPopulation)
        vars(chosen).update({name: vars(self)[name][rows] for name in _ARRAYS})
        chosen._labels = {name: values[rows] for name, values in self._labels.items()}
        chosen._is_constrained = self._is_constrained
        return chosen


def takes_arrays(method: Method) -> Method:
    """Declare that a method uses populations only through the toolkit's functions.

    Mark the `_do` of a selection or survival, or the `_infill` and `_advance` of an `Evolution`.
    If all are marked, a run makes no pymoo object for each child, and is about a fifth faster.

    Parameters
    ----------
    method
        It may then be given an `ArrayPopulation`. A method that overrides it is not marked.

    Returns
    -------
    Callable
        The same method.
    """
    method.takes_arrays = True  # type: ignore[attr-defined]
    return method


def concatenated(first: ArrayPopulation, second: ArrayPopulation) -> ArrayPopulation:
    both = ArrayPopulation.__new__(ArrayPopulation)
    for name in _ARRAYS:
        setattr(both, name, np.concatenate([vars(first)[name], vars(second)[name]]))
    blank = np.full(len(both), np.nan)
    before, after = blank[: len(first)], blank[len(first) :]
    both._labels = {
        name: np.concatenate([first._labels.get(name, before), second._labels.get(name, after)])
        for name in first._labels | second._labels
    }
    both._is_constrained = first._is_constrained or second._is_constrained
    return both


AnyPopulation = Population | ArrayPopulation
