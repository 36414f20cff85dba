"""Where each segment lies in a genome: order, active, options, tail."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from dlb_plugins._util.arguments import check_choice, check_count
from dlb_plugins._util.arrays import Flags, Ints, ints
from dlb_plugins.errors import InputError, listed

SIDE, BREAK = "side", "break"
RESERVED_OPTIONS = {
    SIDE: "that is the entry or exit side of a U-line, which decides the removal order",
    BREAK: "that is the gene which ends a station early",
    **dict.fromkeys(("order", "active", "tail"), "that is a segment of every genome"),
    **dict.fromkeys(("product", "task"), "a stored plan names a task by that key"),
    "": "it needs a name",
}


@dataclass(frozen=True)
class Option:
    """A choice that the search makes. A gene holds the position of one of `values`.

    Parameters
    ----------
    name
        The key under which a plan states the choice.
    values
        What can be chosen.
    sparse
        Whether it is off at its first value, and is to be switched on only sparingly. A station
        that does not state such a choice has that first value.
    per
        What the choice is made for: each `task`, each open `station`, or each `lane` in which
        someone works. On a line without lanes, `lane` is the same as `station`.
    stock
        For some values, how many stations or lanes may take them. Others are not limited.
    cost
        For some values, what each station or lane that takes them adds to the objective `cost`.
    copies
        For some values, how many times the station is then built. Its copies take products in
        turn, so its load is divided by their number, and each counts as a station.
    """

    name: str
    values: Sequence[str] = ("no", "yes")
    sparse: bool = False
    _: KW_ONLY
    per: Literal["task", "station", "lane"] = "task"
    stock: Mapping[str, int] = field(default_factory=dict, hash=False)
    cost: Mapping[str, float] = field(default_factory=dict, hash=False)
    copies: Mapping[str, int] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(self.values))
        if not self.values:
            raise InputError(f"the option {self.name!r} needs at least one value")
        check_choice("per", self.per, ("task", "station", "lane"))
        for name in ("stock", "cost", "copies"):
            stated = dict(getattr(self, name) or {})
            object.__setattr__(self, name, stated)
            if stated and (self.per == "task" or (self.per, name) == ("lane", "copies")):
                raise InputError(f'the option {self.name!r} has {name}, so it needs per="station"')
            if unknown := [repr(each) for each in stated if each not in self.values]:
                raise InputError(
                    f"the option {self.name!r} has {name} for {listed(unknown)}, which is not "
                    "among its values"
                )
        for name, least in (("stock", 0), ("copies", 1)):
            for count in getattr(self, name).values():
                check_count(f"{name} of the option {self.name!r}", count, least=least)


class Genes(NamedTuple):
    """A layout for compiled code.

    Parameters
    ----------
    n_tasks
        The length of the order, and of each segment that has a gene for each task.
    active, options, tail, side, breaks
        The first column of that segment, or -1 if it is absent.
    size, sparse
        For each gene, how many values it takes, and whether it is switched on only sparingly.
    """

    n_tasks: int
    active: int
    options: int
    tail: int
    side: int
    breaks: int
    size: Ints
    sparse: Flags


class Layout:
    """The segments of one problem's genomes, which are rows of integers.

    `order` is a permutation of the tasks' numbers. `active` and each option have one gene for
    each task, in the order of the tasks' numbers. `tail` genes belong to no task.

    Parameters
    ----------
    n_tasks
        How many tasks there are.
    active
        Whether a genome says which tasks are performed.
    options
        Each has a gene for each task.
    tail
        Each has one gene.
    """

    def __init__(
        self,
        n_tasks: int,
        *,
        active: bool = False,
        options: Sequence[Option] = (),
        tail: Sequence[Option] = (),
    ) -> None:
        self.n_tasks = n_tasks
        self.options = tuple(options)
        self.tail = tuple(tail)
        per_task = [Option("active")] * active + list(options)
        self.segments = {"order": slice(0, n_tasks)}
        """The columns of each segment that is present, by name."""
        for row, option in enumerate(per_task, start=1):
            if option.name in self.segments or option.name == "tail":
                raise InputError(f"two segments of the genome are named {option.name!r}")
            self.segments[option.name] = slice(row * n_tasks, (row + 1) * n_tasks)
        first_tail = n_tasks * (1 + len(per_task))
        self.n_genes = first_tail + len(tail)
        if tail:
            self.segments["tail"] = slice(first_tail, self.n_genes)

        columns = [option for option in per_task for _ in range(n_tasks)] + list(tail)
        self.sizes = ints([n_tasks] * n_tasks + [len(option.values) for option in columns])
        """How many values each gene can take."""
        self.genes = Genes(
            n_tasks=n_tasks,
            active=self.start("active"),
            options=n_tasks * (1 + active),
            tail=first_tail,
            side=self.start(SIDE),
            breaks=self.start(BREAK),
            size=self.sizes,
            sparse=np.array([False] * n_tasks + [option.sparse for option in columns]),
        )

    def start(self, segment: str) -> int:
        """Where a segment begins.

        Parameters
        ----------
        segment
            Its name.

        Returns
        -------
        int
            Its first column, or -1 if the genome has none of that name.
        """
        return int(self.segments[segment].start) if segment in self.segments else -1

    def performed(self, genome: Ints) -> Ints:
        """The active tasks of one genome.

        Parameters
        ----------
        genome
            The genome.

        Returns
        -------
        numpy.ndarray
            Their numbers, in its order.
        """
        order = genome[: self.n_tasks]
        if "active" not in self.segments:
            return order
        return np.asarray(order[genome[self.segments["active"]][order] == 1])
