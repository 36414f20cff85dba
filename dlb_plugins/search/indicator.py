"""The contract of a quality indicator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from dlb_plugins._util.arrays import Floats

REFERENCE_POINT = 1.1


@dataclass(frozen=True)
class Yardstick:
    """What all runs on one instance are measured against.

    Objectives are minimised, and normalised from the best value in any run's front, 0, to the
    worst, 1: a score is `ideal + span * normalised`.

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
        Where hypervolume is bounded in every normalised objective, unless the study says.
    hv_reference
        The hypervolume reference point that the study states, as scores, if it states one.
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
        """Whether it means anything for that many objectives.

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
