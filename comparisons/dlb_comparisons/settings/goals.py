"""What a report must know of a problem. A study's folder stores it, so that no model is needed."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dlb_plugins import LineProblem, Objective


class Goals(NamedTuple):
    """A problem's objectives, and whether they are compared lexicographically."""

    objectives: Sequence[Objective]
    lexicographic: bool

    @classmethod
    def of(cls, problem: LineProblem) -> "Goals":
        return cls(problem.objectives, problem.lexicographic)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Goals":
        """The objectives have their names and directions, but cannot score a plan."""
        return cls([Objective(**each) for each in stored["objectives"]], stored["lexicographic"])

    def to_dict(self) -> dict[str, Any]:
        objectives = [
            {key: getattr(each, key) for key in ("name", "maximise", "ideal")}
            for each in self.objectives
        ]
        return {"objectives": objectives, "lexicographic": self.lexicographic}
