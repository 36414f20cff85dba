"""The contract of a quality indicator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from dlb_plugins._util.arrays import Floats

REFERENCE_POINT = 1.1


@dataclass(frozen=True)
class Yardstick:
    """The fixed reference set against which all runs on one instance are measured.

    Parameters
    ----------
    front
        The normalised reference front: the best plans that are known.
    ideal
        Each objective's least score.
    span
        Each objective's range of scores.
    rivals
        The normalised fronts of the other algorithms' runs with the same seed.
    reference_point
        The hypervolume reference point in each normalised objective, if `hv_reference` is `None`.
    hv_reference
        The hypervolume reference point as scores, if the study states one.
    is_proven
        Whether `front` is proven to be the true front.
    """

    front: Floats
    ideal: Floats
    span: Floats
    rivals: Sequence[Floats] = ()
    reference_point: float = REFERENCE_POINT
    hv_reference: Floats | None = None
    is_proven: bool = False


class Indicator:
    """Measures one run's front.

    A subclass sets `maximise` if more is better. It sets `uses_rivals` if it reads the yardstick's
    `rivals`: runs with the same seed then depend on each other, and are tested as pairs. Its
    `title` names it in captions and figures, in the middle of a sentence; by default its name does.
    """

    title: ClassVar[str] = ""
    maximise: ClassVar[bool] = False
    uses_rivals: ClassVar[bool] = False

    def applies_to(self, n_objectives: int) -> bool:
        """Whether the indicator is defined for this number of objectives.

        Parameters
        ----------
        n_objectives
            The number of objectives of an instance in a study.

        Returns
        -------
        bool
            If false, the study leaves it out on that instance.
        """
        return True

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        """The value of a front.

        Parameters
        ----------
        front
            A row of normalised, minimised objectives for each plan. It has at least one.
        yardstick
            What all runs on the instance are measured against.

        Returns
        -------
        float
            A finite number.
        """
        raise NotImplementedError
