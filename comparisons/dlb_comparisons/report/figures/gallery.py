"""Which figures a report has, with their captions."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.grouping import n_tasks
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.significance import ALPHA
from dlb_comparisons.report.contents import Contents, slug
from dlb_comparisons.report.figures import attainment, instance, overview
from dlb_comparisons.report.figures.axes import make_room_for_legend
from dlb_comparisons.report.tables.effort import targets_in_words
from dlb_comparisons.settings.page import Page
from dlb_plugins import DLBError
from dlb_plugins.plots import figure_bytes, inline_svg
from dlb_plugins.toolkit import counted, number

FONT_SIZE = 8
"""In points, as printed: each figure is made at the width that it has on the page."""
MOST_DRAWN_IN_FULL = 6
"""Only this many of the largest instances get attainment surfaces and a line, which take time."""
MOST_STATIONS_DRAWN = 40
"""A longer line is not readable on one page."""
LEADING = ("fronts", "convergence", "line")
"""These figures of the largest instance are in the main part. The others are in the appendix."""


class Recipe(NamedTuple):
    """A figure that is not yet drawn. `draw` takes its width in inches."""

    name: str
    caption: str
    draw: Callable[[float], Axes]
    is_wide: bool = False


class Picture(NamedTuple):
    """A drawn figure. `instance` is empty if it shows all. `is_detail` puts it in the appendix."""

    name: str
    caption: str
    pdf: bytes
    svg: str
    is_wide: bool
    instance: str
    is_detail: bool


def pictures_of(findings: Findings, contents: Contents, page: Page) -> list[Picture]:
    def drawn(recipe: Recipe, prefix: str = "", label: str = "", leads: bool = True) -> Picture:
        with mpl.rc_context({"font.size": FONT_SIZE}):
            ax = recipe.draw(page.figure_width(recipe.is_wide))
            make_room_for_legend(ax)
            pdf = figure_bytes(ax, "pdf")
            ax.get_figure(root=True).set_layout_engine("none")  # type: ignore[union-attr]  # it is laid out
            svg = inline_svg(ax)
        name = prefix + recipe.name
        return Picture(name, recipe.caption, pdf, svg, recipe.is_wide, label, not leads)

    pictures = [drawn(each) for each in _of_all(findings, contents)] if findings.solved else []
    by_size = [each.case.label for each in sorted(contents.examples, key=lambda c: n_tasks(c.case))]
    for k, case in enumerate(contents.examples, start=1):
        label = case.case.label
        for recipe in _of_one(findings, case, label in by_size[-MOST_DRAWN_IN_FULL:]):
            leads = label == by_size[-1] and recipe.name in LEADING
            pictures.append(drawn(recipe, f"{k}-{slug(label)}-", label, leads))
    return pictures


def _of_all(findings: Findings, contents: Contents) -> Iterator[Recipe]:
    if findings.ranking.critical_difference is not None:
        yield Recipe(
            "critical-difference",
            "Mean ranks. A bar joins algorithms that are not shown to differ (Friedman's and "
            f"Nemenyi's tests, at {ALPHA}). These tests see only the order within each "
            f"{findings.blocks}, so they can miss a difference that a test of all runs finds.",
            functools.partial(overview.critical_difference, findings),
            is_wide=len(findings.ranked) > 6,
        )
    if len(findings.solved) > 1:
        yield Recipe(
            "targets-reached",
            "The share of runs that have reached their instance's target, over "
            f"{counted(len(findings.solved), 'instance')}. {targets_in_words(findings)}",
            functools.partial(overview.targets_reached, findings, contents.reached),
        )
    for table, effects in zip(contents.sections.get("effects", ()), contents.effects, strict=True):
        yield Recipe(
            table.name,
            f"{table.title}. The dashed line is the mean of all runs.",
            functools.partial(overview.main_effects, findings, effects),
            is_wide=sum(map(len, effects.means.values())) > 6,
        )


def _of_one(findings: Findings, case: CaseRuns, in_full: bool) -> Iterator[Recipe]:
    def of(draw: Callable[[Findings, CaseRuns, float], Axes]) -> Callable[[float], Axes]:
        return functools.partial(draw, findings, case)

    label, has_pairs = case.case.label, len(case.objectives) > 2
    if not case.seeks_one_plan:
        caption = f"The front of each algorithm's median run on {label}."
        if has_pairs:
            caption += " Steps join the plans that are non-dominated in a panel's two objectives."
        yield Recipe("fronts", caption, of(instance.fronts), is_wide=has_pairs)
    caption = f"Convergence on {label}: the median of the runs, in a band between the quartiles."
    yield Recipe("convergence", caption, of(instance.convergence))
    caption = f"The {findings.title(case.main_indicator)} of all runs on {label}."
    yield Recipe("box-plot", caption, of(instance.box_plot))
    if in_full and not case.seeks_one_plan and not has_pairs:
        caption = (
            f"Attainment surfaces on {label}. A line bounds the region that half of the runs "
            "dominate. Its band extends from the region that at least one run dominates to the "
            "region that all do."
        )
        yield Recipe("attainment", caption, of(attainment.surfaces))
        if len(findings.ranked) > 1:
            caption = (
                f"Differences in attainment on {label}: blue where more runs of "
                f"{findings.labels[0]} dominate a point, and red where more of the rival's runs do."
            )
            yield Recipe("attainment-differences", caption, of(attainment.differences), True)
    if in_full:
        yield from _best_line(findings, case)


def _best_line(findings: Findings, case: CaseRuns) -> Iterator[Recipe]:
    best = instance.best_plan(findings, case)
    if best is None or len(best[1].stations) > MOST_STATIONS_DRAWN:
        return
    try:
        problem = case.case.build()
    except DLBError:  # its plugin is not loaded
        return
    algorithm, plan = best
    values = ", ".join(f"{name} {number(value)}" for name, value in plan.objectives.items())
    caption = f"The best plan on {case.case.label}, found by {algorithm}: {values}."
    if not case.seeks_one_plan:
        caption += " Of the best run's front, it is the plan nearest to the ideal point."
    yield Recipe("line", caption, functools.partial(instance.line, problem, plan), is_wide=True)
