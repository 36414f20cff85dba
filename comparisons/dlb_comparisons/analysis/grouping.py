"""Instances in groups, so that a table of hundreds has a few dozen rows."""

import bisect
import re
from collections.abc import Sequence

from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.settings.study import Case

MOST_UNGROUPED = 20
"""Up to this many instances, a row for each can still be read."""
MOST_FAMILIES = 40
SIZES = (10, 25, 50, 100, 200, 500, 1000)

Groups = dict[str, list[CaseRuns]]


def groups_of(cases: Sequence[CaseRuns], group_by: str | None) -> Groups | None:
    """The groups, smallest instances first, or `None` if the study is not grouped."""
    is_named = any(each.case.group for each in cases)
    if not (group_by or is_named or len(cases) > MOST_UNGROUPED):
        return None
    if group_by is None:
        families = {_family(each.case) for each in cases}
        group_by = "family" if 1 < len(families) <= min(MOST_FAMILIES, len(cases) / 2) else "size"
    name_of = _family if group_by == "family" else _size
    groups: Groups = {}
    for each in sorted(cases, key=lambda each: n_tasks(each.case)):
        groups.setdefault(each.case.group or name_of(each.case), []).append(each)
    return groups


def n_tasks(case: Case) -> int:
    return sum(len(product.tasks) for product in case.instance.products)


def _family(case: Case) -> str:
    """The name without the number of its variant: `P11_10_JACKSON` gives `P11_JACKSON`."""
    name = case.label.partition(", ")[0]
    return re.sub(r"[-_ ]\d+(\.\d+)?[A-Za-z]?(?![^-_ ])", "", name) or name


def _size(case: Case) -> str:
    band = bisect.bisect_left(SIZES, n_tasks(case))
    if band == len(SIZES):
        return f"over {SIZES[-1]:,} tasks"
    return f"{SIZES[band - 1] + 1 if band else 1} to {SIZES[band]:,} tasks"
