"""How an instance was read. This does not affect its equality, its digest or its JSON form."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol, TypeAlias

from immutabledict import immutabledict

TaskKey: TypeAlias = tuple[str, str]
"""A product's name and a task's id."""


class UnusedColumn(Protocol):
    """A column of a task table that no field had claimed when the table was read."""

    @property
    def heading(self) -> str: ...

    def texts(self) -> dict[TaskKey, str]:
        """The text of its non-empty cells."""

    def values(self, field: str) -> dict[TaskKey, Any]:
        """Its cells as values of a field, if the heading names it. May raise `ValueError`."""


class Provenance(NamedTuple):
    """What a reader knows about a file, besides the instance in it."""

    time_unit: str | None = None
    unused: tuple[UnusedColumn, ...] = ()
    taken: str = ""
    """Says which columns gave the times and the precedence."""
    robots_are_assumed: bool = False
    """Whether the robots were only taken from headings such as `time @ann`."""
    columns: Mapping[str, Any] = immutabledict()
    ignore: tuple[str, ...] = ()
