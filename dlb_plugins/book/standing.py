"""How a result stands against the book of records, in a sentence."""

from collections.abc import Sequence

from dlb_plugins.book.lookup import BestKnown, best_known, by_priority, seeks_front
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.search.result import Result

_PLEASE_REPORT = "Please report it: see the page 'The book of records' in the manual."


def against_the_book(result: Result) -> str:
    """Say whether a result equals the best known, falls short of it, or is a new record.

    Parameters
    ----------
    result
        As `solve` gives it, with its `model`.

    Returns
    -------
    str
        Empty if the book has no record of the same problem.
    """
    problem = result.model
    if problem is None or not result.plans or not (known := best_known(problem)):
        return ""
    rows = [[plan.objectives[name] for name in result.objectives] for plan in result.plans]
    found = {by_priority(row, problem) for row in rows}
    if seeks_front(problem) and known.is_proven:
        return _against_a_front(found, known, problem)
    best, record = min(found), by_priority(known.values[0], problem)
    subject = "By priority, the best plan" if seeks_front(problem) else "The plan"
    values = _in_words(result.objectives, known.values[0])
    status = "proven optimal; " if known.is_proven else ""
    stated = f"the best known for {known.instance}: {values} ({status}{known.source})."
    if best == record:
        return f"{subject} equals {stated}"
    if best > record:
        return f"{subject} falls short of {stated}"
    return f"{subject} is a new record. It beats {stated} {_PLEASE_REPORT}"


def _against_a_front(found: set[tuple[float, ...]], known: BestKnown, problem: LineProblem) -> str:
    true = {by_priority(row, problem) for row in known.values}
    front = f"the best known front of {known.instance}, which is proven"
    if found == true:
        return f"The front equals {front}."
    if not all(any(_weakly_dominates(point, row) for point in true) for row in found - true):
        return f"A plan is a new record. It beats {front}. {_PLEASE_REPORT}"
    return (
        f"The front falls short of {front}: it has {len(found & true):,} of {len(true):,} points."
    )


def _weakly_dominates(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(a <= b for a, b in zip(first, second, strict=True))


def _in_words(names: Sequence[str], values: Sequence[float]) -> str:
    """With all digits, because a record may be beaten in the last one."""
    return ", ".join(f"{name} {value:.12g}" for name, value in zip(names, values, strict=True))
