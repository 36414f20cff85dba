"""Compare a result with the book of records."""

from collections.abc import Sequence
from typing import Any

from dlb_plugins.book.lookup import BestKnown, best_known, by_priority, seeks_front
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.search.result import Result

Points = set[tuple[float, ...]]
EQUALS, FALLS_SHORT, NEW_RECORD = "equals", "falls short", "new record"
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
    return str(standing(result).get("text", ""))


def standing(result: Result) -> dict[str, Any]:
    """The verdict and the record, as `dlb solve --json` prints them. Empty without a record."""
    problem = result.model
    if problem is None or not result.plans or not (known := best_known(problem)):
        return {}
    rows = [[plan.objectives[name] for name in result.objectives] for plan in result.plans]
    found = {by_priority(row, problem) for row in rows}
    compare = _against_a_front if seeks_front(problem) and known.is_proven else _against_a_plan
    verdict, text = compare(found, known, problem)
    record = {"instance": known.instance, "values": known.values, "proven": known.is_proven}
    return {"verdict": verdict, "text": text, **record, "source": known.source}


def _against_a_plan(found: Points, known: BestKnown, problem: LineProblem) -> tuple[str, str]:
    best, record = min(found), by_priority(known.values[0], problem)
    subject = "By priority, the best plan" if seeks_front(problem) else "The plan"
    pairs = zip(problem.objectives, known.values[0], strict=True)
    # All digits are shown, because a record may be beaten in the last one.
    values = ", ".join(f"{objective.name} {value:.12g}" for objective, value in pairs)
    status = "proven optimal; " if known.is_proven else ""
    stated = f"the best known for {known.instance}: {values} ({status}{known.source})."
    if best == record:
        return EQUALS, f"{subject} equals {stated}"
    if best > record:
        return FALLS_SHORT, f"{subject} falls short of {stated}"
    return NEW_RECORD, f"{subject} is a new record. It beats {stated} {_PLEASE_REPORT}"


def _against_a_front(found: Points, known: BestKnown, problem: LineProblem) -> tuple[str, str]:
    true = {by_priority(row, problem) for row in known.values}
    front = f"the best known front of {known.instance}, which is proven"
    if found == true:
        return EQUALS, f"The front equals {front}."
    if not all(any(_weakly_dominates(point, row) for point in true) for row in found - true):
        return NEW_RECORD, f"A plan is a new record. It beats {front}. {_PLEASE_REPORT}"
    share = f"{len(found & true):,} of {len(true):,} points"
    return FALLS_SHORT, f"The front falls short of {front}: it has {share}."


def _weakly_dominates(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(a <= b for a, b in zip(first, second, strict=True))
