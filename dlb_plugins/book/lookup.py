"""Look up the best known values of a problem in the book of records."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np

from dlb_plugins.book.plan_text import plan_from_text
from dlb_plugins.book.same_problem import is_same_problem
from dlb_plugins.book.tables import Record, Table, content_digest, read_table
from dlb_plugins.datasets.dataset import DataSet
from dlb_plugins.datasets.names import PREFIX, installed_sets
from dlb_plugins.errors import InputError, notice
from dlb_plugins.instance.instance import Instance
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import Plan
from dlb_plugins.registry.discovery import Plugin, shortest_name


class BestKnown(NamedTuple):
    """The best known objective values of a public instance.

    Parameters
    ----------
    instance : str
        Its name, as `public:SET/NAME`.
    values : list of tuple of float
        In the order of the problem's objectives, and not negated. A proven front has a row
        for each point. Otherwise there is one row, the best by priority.
    is_proven : bool
        Whether that is the optimum or, where a front is sought, the whole true front.
    bound : float, optional
        A proven bound on the first objective: no plan has a better value.
    source : str
        Who found the values.
    plan : Plan, optional
        A plan with those values, not yet scored.
    """

    instance: str
    values: list[tuple[float, ...]]
    is_proven: bool
    bound: float | None
    source: str
    plan: Plan | None


def best_known(problem: LineProblem) -> BestKnown | None:
    """Look a problem up in the book of records.

    The instance is recognised by its content, so it may also have been read from a file.

    Parameters
    ----------
    problem
        As `build_problem` gives it.

    Returns
    -------
    BestKnown or None
        `None` unless a record has the same tasks, line, model and features, and covers the
        problem's objectives.
    """
    answers = [
        answer
        for plugin, table, record in _records(content_digest(problem.instance))
        if record.values and is_same_problem(problem, table, plugin.distribution)
        if (answer := _answer(problem, table, record, shortest_name(plugin)))
    ]

    def preference(answer: BestKnown) -> tuple[object, ...]:
        is_named = problem.instance.source.startswith(f"{answer.instance}. ")
        scores = by_priority(answer.values[0], problem)
        return scores, not answer.is_proven, not is_named, answer.plan is None

    return min(answers, key=preference, default=None)


def cited_sets(instances: Iterable[Instance]) -> dict[str, DataSet]:
    """The public sets that some instances come from, for a report to cite.

    Parameters
    ----------
    instances
        They may have been read by name, or from their files.

    Returns
    -------
    dict of str to DataSet
        By the name of the set.
    """
    used = set()
    for instance in instances:
        if instance.source.startswith(PREFIX):
            used.add(instance.source.removeprefix(PREFIX).partition("/")[0])
        elif first := next(_records(content_digest(instance)), None):
            used.add(shortest_name(first[0]))
    by_name = {shortest_name(plugin): data_set for plugin, data_set in installed_sets()}
    return {name: data_set for name, data_set in by_name.items() if name in used}


def by_priority(values: Sequence[float], problem: LineProblem) -> tuple[float, ...]:
    """A key for lexicographic minimisation, rounded so that floating-point noise breaks no tie."""
    return tuple(float(f"{round(each, 9):.12g}") for each in (problem.signs * values).tolist())


def seeks_front(problem: LineProblem) -> bool:
    return len(problem.objectives) > 1 and not problem.lexicographic


def _records(digest: str) -> Iterator[tuple[Plugin, Table, Record]]:
    for plugin, data_set in installed_sets():
        for path in data_set.book:
            try:
                content = path.read_bytes()  # searching it is much quicker than parsing it
                table = _parsed(path, content) if digest.encode() in content else None
            except (InputError, OSError) as error:
                notice(f"the records of the data set {plugin.name!r} are left out: {error}")
                continue
            if table:
                yield from (
                    (plugin, table, each) for each in table.records if each.digest == digest
                )


@functools.lru_cache(maxsize=8)
def _parsed(path: Path, content: bytes) -> Table:
    """The table in a file, cached for studies. `content` is in the cache key, to detect changes."""
    return read_table(path)


def _answer(problem: LineProblem, table: Table, record: Record, set_name: str) -> BestKnown | None:
    """What a record says about the problem's objectives, or `None` if it does not cover them.

    A proven front covers any subset of its objectives. A lexicographic record covers any prefix.
    """
    names = [each.name for each in problem.objectives]
    bound: float | None
    if table.has_fronts and record.proven and set(names) <= set(table.objectives):
        values = _best_rows(problem, record.values, list(map(table.objectives.index, names)))
        is_proven, bound = True, values[0][0]
    elif not table.has_fronts and names == table.objectives[: len(names)]:
        values, bound = [tuple(record.values[0][: len(names)])], record.bound
        first_is_proven = len(table.objectives) > len(names) == 1 and values[0][0] == bound
        is_proven = (record.proven or first_is_proven) and not seeks_front(problem)
    else:
        return None
    plan = plan_from_text(record.plan, problem.instance) if record.plan else None
    name = f"{PREFIX}{set_name}/{record.name}"
    return BestKnown(name, values, is_proven, bound, record.source, plan)


def _best_rows(
    problem: LineProblem, front: Sequence[Sequence[float]], columns: list[int]
) -> list[tuple[float, ...]]:
    rows = {tuple(row[column] for column in columns) for row in front}
    ordered = sorted(rows, key=lambda row: by_priority(row, problem))
    if not seeks_front(problem):
        return ordered[:1]
    is_kept = moocore.is_nondominated(np.array(ordered) * problem.signs)
    return [row for row, kept in zip(ordered, is_kept, strict=True) if kept]
