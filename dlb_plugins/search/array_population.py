"""A population as a few whole arrays. pymoo's object for each member is made only on request."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from pymoo.core.population import Population

from dlb_plugins._util.arrays import Floats, Ints

Method = TypeVar("Method", bound=Callable[..., Any])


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
        return _combined(lambda array: array[rows], self)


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
    return _combined(lambda *arrays: np.concatenate(arrays), first, second)


def _combined(combine: Callable[..., Any], *parts: ArrayPopulation) -> ArrayPopulation:
    """A population whose every array is `combine` of the corresponding arrays of the parts."""
    whole = ArrayPopulation.__new__(ArrayPopulation)
    for name in ("_genomes", "_scores", "_violation", "_members"):
        setattr(whole, name, combine(*[getattr(part, name) for part in parts]))
    whole._is_constrained = any(part._is_constrained for part in parts)
    lacking = [(part._labels, np.full(len(part), np.nan)) for part in parts]
    whole._labels = {
        name: combine(*[labels.get(name, blank) for labels, blank in lacking])
        for name in {name: None for part in parts for name in part._labels}
    }
    return whole


AnyPopulation = Population | ArrayPopulation
