"""The files that `--out` writes."""

import dataclasses
import json
from typing import Any

from dlb_plugins.io.documents import to_json
from dlb_plugins.search.result import Result

NAMES = RESULT, WORKBOOK, PAGE = ("result.json", "line.xlsx", "report.html")
MOST_TASKS_ON_OWN_LINES = 50_000  # nobody reads a longer file, and compact JSON is half the size


def result_json(result: Result, **more: Any) -> str:
    """With a line for each task, or in a large result for each plan. `more` are further keys."""
    tasks = sum(len(station.tasks) for plan in result.plans for station in plan.stations)
    if tasks <= MOST_TASKS_ON_OWN_LINES:
        return to_json(more | result.to_dict())
    settings = json.dumps(more | dataclasses.replace(result, plans=()).to_dict()).removesuffix("]}")
    plans = (json.dumps(plan.to_dict(), separators=(",", ":")) for plan in result.plans)
    return "".join([settings, "\n", ",\n".join(plans), "\n]}"])


def result_files(result: Result, chosen: int) -> dict[str, bytes | str]:
    files: dict[str, bytes | str] = {RESULT: result_json(result) + "\n"}
    if result.plans and result.model is not None:
        from dlb_plugins.report.line_workbook import line_workbook
        from dlb_plugins.report.result_page import page

        files[WORKBOOK] = line_workbook(result, result.model, result.plans[chosen])
        files[PAGE] = page(result, result.model, chosen)
    return files
