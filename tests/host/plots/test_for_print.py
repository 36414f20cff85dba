"""Several fronts in one figure, graphs without false edges, and names in any script."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from support import one_product

import dlb_plugins as dlb
from dlb_plugins import plots
from dlb_plugins.toolkit import suggest


def result(algorithm, *rows):
    plans = tuple(dlb.Plan((), dict(zip("abcd", row, strict=True))) for row in rows)
    return dlb.Result(plans, algorithm=algorithm)


RESULTS = [result("one", (1, 9, 3, 4), (2, 8, 1, 5)), result("two", (3, 7, 2, 2))]


def test_several_results_get_a_panel_for_each_pair_of_objectives():
    ax = plots.plot_front(RESULTS, plots.new_axis((7, 6)))
    assert len(ax.child_axes) == 6
    assert [each.get_text().strip() for each in ax.get_legend().get_texts()] == ["one", "two"]


def test_the_chosen_objectives_are_drawn_in_their_order():
    ax = plots.plot_front(RESULTS, plots.new_axis((7, 6)), objectives="c,b")
    drawn = [line.get_xydata().tolist() for line in ax.lines if len(line.get_xdata())]
    assert drawn == [[[3, 9]], [[1, 8]], [[2, 7]]]  # the first is dominated in these two


def test_an_objective_that_the_results_lack_is_refused_by_name():
    with pytest.raises(dlb.InputError, match="no objective 'e'"):
        plots.plot_front(RESULTS, objectives=["a", "e"])


@pytest.mark.parametrize("n_tasks", [3, 12, 25])
def test_an_edge_touches_no_task_but_its_own_two_and_has_an_arrowhead(n_tasks):
    rng = np.random.default_rng(1)
    earlier = (rng.permutation(k)[:2] + 1 for k in range(n_tasks))
    instance = one_product([{"after": list(map(str, each))} for each in earlier])
    ax = plots.plot_product(instance, ax=plots.new_axis((12, 5)))
    (edges,) = (each for each in ax.collections if isinstance(each, LineCollection))
    ax.figure.draw_without_rendering()
    boxes = [each.get_bbox_patch().get_window_extent() for each in ax.texts if each.get_gid()]
    for edge in map(ax.transData.transform, edges.get_segments()):
        points = np.linspace(edge[:-1], edge[1:], 50).reshape(-1, 2)
        assert 1 <= sum(box.count_contains(points) > 0 for box in boxes) <= 2
    assert sum(len(heads.get_xdata()) for heads in ax.lines) == len(edges.get_segments())


def test_a_chinese_name_gets_an_installed_font():
    if not (families := plots.fonts_for("拆")):
        pytest.skip("no font for Chinese is installed")
    ax = plots.plot_front({"拆": RESULTS[0]}, plots.new_axis((7, 6)))
    assert families[0] in ax.get_legend().get_texts()[0].get_fontfamily()


def test_a_character_that_no_font_has_gives_a_notice():
    with pytest.warns(dlb.Notice, match="no installed font"):
        assert plots.fonts_for("\U0003134a") == []


def test_a_spec_is_wrapped_between_its_parts():
    assert plots.literal("nsga2:pop_size=50,mutation=$x", width=12).split("\n") == [
        *("nsga2:", "pop_size=50,", r"mutation=\$x")
    ]


def test_a_published_name_suggests_its_spec_first():
    assert suggest("NSGA-II", ["insgaii", "nsga2", "nsga3"]) == "Did you mean 'nsga2'?"
