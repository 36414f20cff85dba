"""The result of a run, and its JSON format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from types import UnionType
from typing import TYPE_CHECKING, Any, NamedTuple, get_args, get_origin

from dlb_plugins._util.notebook import data_frame, html_table
from dlb_plugins._util.wording import counted
from dlb_plugins.errors import InputError
from dlb_plugins.instance.instance import check_version
from dlb_plugins.plan import RESULT_VERSION, Plan, plans_in
from dlb_plugins.search.picking import choose

if TYPE_CHECKING:
    from dlb_plugins.model.problem import LineProblem


class Snapshot(NamedTuple):
    """The front at one moment of a run, with a row of objective values for each plan.

    Parameters
    ----------
    evaluations : int
        The evaluations made by then.
    seconds : float
        The time searched by then.
    front : list of list of float
        The objective values. Maximised ones are not negated.
    """

    evaluations: int
    seconds: float
    front: list[list[float]]


@dataclass(frozen=True)
class Result:
    """A run's valid, mutually non-dominated plans, sorted by the first objective, best first.

    Parameters
    ----------
    plans : tuple of Plan
        The front, or the one best plan.
    instance, problem, algorithm : str
        The instance's name, and the specs of the model and the algorithm.
    objectives, maximised : tuple of str
        The names of the objectives, and of those for which higher is better.
    cycle_time, confidence : float, optional
        The line's settings as solved.
    seed : int
        The run's seed.
    evaluations : int
        How many plans the search scored.
    seconds : float
        How long it searched.
    status : str, optional
        `optimal` for a proven best plan or a complete front, and `feasible` where a proof was
        tried and not finished. With no plan, `infeasible` or `unknown`.
    bound : float, optional
        A proven bound on the first objective: no plan has a better value.
    stations_bound : int, optional
        A lower bound on the number of stations of any valid plan.
    work : mapping of str to int
        Counts of search effort other than evaluations, such as roll-outs.
    interrupted : bool
        Whether Ctrl-C ended the run.
    shortfall : str, optional
        If there is no plan, the rules that the closest one broke.
    history : tuple of Snapshot
        The front at several moments of the run. It is not stored.
    model : LineProblem, optional
        The problem that was solved. It is not stored.
    constraints : tuple of str
        The names of the constraints in force.
    lexicographic : bool
        Whether the objectives were an order of priority.
    stations : int, optional
        The line's limit on stations as solved.
    repeated : float, optional
        The share of evaluations that repeated an earlier plan.
    thinned : bool
        Whether `archive_size` dropped plans of the front.
    start : Plan, optional
        The line against which the objective `moved` counts.
    features : tuple of str
        The specs of the features that were added to the model.
    read_with : mapping
        The `columns` and `ignore` with which the instance's file was read, if any.
    """

    plans: tuple[Plan, ...]
    instance: str = ""
    problem: str = ""
    algorithm: str = ""
    objectives: tuple[str, ...] = ()
    maximised: tuple[str, ...] = ()
    cycle_time: float | None = None
    confidence: float | None = None
    seed: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    status: str | None = None
    bound: float | None = None
    stations_bound: int | None = None
    work: Mapping[str, int] = field(default_factory=dict)
    interrupted: bool = False
    shortfall: str | None = None
    history: tuple[Snapshot, ...] = field(default=(), compare=False)
    model: "LineProblem | None" = field(default=None, compare=False)
    constraints: tuple[str, ...] = ()
    lexicographic: bool = False
    stations: int | None = None
    repeated: float | None = None
    thinned: bool = False
    start: Plan | None = None
    features: tuple[str, ...] = ()
    read_with: Mapping[str, Any] = field(default_factory=dict)

    def pick(
        self,
        limits: str | Sequence[str] | Mapping[str, float] | None = None,
        by: str | Sequence[str] | None = None,
        weights: str | Mapping[str, float] | None = None,
    ) -> Plan:
        """Choose one plan: with neither `by` nor `weights`, the one nearest to the ideal point.

        The ideal point has each objective's best value among the plans within the limits. For
        distances and weights, each objective is scaled from 0 at that best to 1 at its worst.

        Parameters
        ----------
        limits : str, sequence of str, or mapping of str to float, optional
            What the plan must meet, such as `["stations<=5", "profit>100"]`. A mapping gives
            the worst value that each objective may have.
        by : str or sequence of str, optional
            Objectives in order of priority. Each breaks the ties of those before it.
        weights : str or mapping of str to float, optional
            How much each objective counts in a weighted sum. Those left out have weight 0.

        Returns
        -------
        Plan
            One of `plans`, with a `reason` that says why that one.

        Raises
        ------
        InputError
            If no plan meets the limits. It names the limits at fault, and the closest plans.
        """
        numbered = dict(enumerate(self.plans, start=1))
        chosen, reason = choose(numbered, self, limits, by, weights)
        return replace(numbered[chosen], reason=reason)

    def to_frame(self) -> Any:
        """The front as a table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each plan, indexed as `plans` is, and a column for each objective.
        """
        return data_frame([dict(plan.objectives) for plan in self.plans], self.objectives or None)

    def to_dict(self) -> dict[str, Any]:
        """The result in its JSON format."""
        document: dict[str, Any] = {"version": RESULT_VERSION}
        for name in _SETTINGS:
            value = getattr(self, name)
            if value is not None and value is not False and value != {}:
                document[name] = list(value) if isinstance(value, tuple) else value
        for name in ("constraints", "features"):
            if not document[name]:
                del document[name]
        if self.start is not None:
            document["start"] = self.start.to_dict()
        return {**document, "plans": [plan.to_dict() for plan in self.plans]}

    @classmethod
    def from_dict(cls, document: Any, origin: str = "result") -> "Result":
        """Read a result in its JSON format.

        Parameters
        ----------
        document : dict
            The parsed JSON, of which only the plans' `stations` are needed.
        origin : str
            The file's name, for error messages.

        Returns
        -------
        Result
            The result, with no `model` or `history`.
        """
        check_version(document, RESULT_VERSION, origin)
        settings: dict[str, Any] = {}
        for name, kind in _SETTINGS.items():
            value = document.get(name)
            if value is None:
                continue
            if not isinstance(value, kind):
                raise InputError(f"{origin}: {name} cannot be {type(value).__name__}")
            settings[name] = tuple(map(str, value)) if kind is list else value
        if document.get("start") is not None:
            settings["start"] = Plan.from_dict(document["start"], f"{origin}: start")
        return cls(plans_in(document, origin), **settings)

    def __repr__(self) -> str:
        return f"<{self._headline()}>"

    def _repr_html_(self) -> str:
        records = [{"plan": k, **plan.objectives} for k, plan in enumerate(self.plans, start=1)]
        return html_table(self._headline(), records)

    def _headline(self) -> str:
        facts = [counted(len(self.plans), "plan"), counted(self.evaluations, "evaluation")]
        facts += [self.status] if self.status else []
        return f"Result of {self.algorithm} on {self.instance!r}: {', '.join(facts)}"


def _json_type(annotation: Any) -> Any:
    kind = get_args(annotation)[0] if isinstance(annotation, UnionType) else annotation
    return {float: int | float, tuple: list, Mapping: dict}.get(get_origin(kind) or kind, kind)


_SETTINGS = {
    each.name: _json_type(each.type)
    for each in fields(Result)
    if each.name not in ("plans", "start", "history", "model")
}
"""The JSON type of each field that is stored as it is."""
