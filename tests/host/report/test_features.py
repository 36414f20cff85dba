"""Reports of lines with any feature. All instances are synthetic."""

import json
import warnings

import feature_oracle as oracle
import numpy as np
import openpyxl
import pytest
from support import one_product

import dlb_plugins as dlb
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.line_files import read_plans
from dlb_plugins.plots.lanes import lanes_of
from dlb_plugins.plots.line_drawing import draw_line
from dlb_plugins.report.line_workbook import line_workbook
from dlb_plugins.report.plant_figures import plant_figures

LINES = [
    ("straight", ["workers:reuse=true", "two-sided"]),
    ("straight", ["station-robots:reuse=true", "multi-manned", "duplicate-stations"]),
    ("straight", ["task-robots", "workers"]),
    ("straight", ["backward-setups", "mixed-model"]),
    ("u-shaped", ["cobots", "workers"]),
    ("u-shaped", ["duplicate-stations", "station-robots:reuse=true", "mixed-model:load=mean"]),
]


@pytest.mark.parametrize(("model", "features"), LINES)
def test_evaluate_reads_back_the_workbook(dlb_command, tmp_path, model, features):
    line = oracle.MODELS_AS_LINES[model]
    for name in features:
        line = oracle.with_feature(line, name)
    source, out = tmp_path / "line.json", tmp_path / "out"
    source.write_text(json.dumps(oracle.plain_document(line, 1, n=6, stations=6)))
    flags = [each for name in features for each in ("--feature", name)]
    flags += ["--problem", model, "--algorithm", "random-search", "--evaluations", 300]
    assert dlb_command("solve", source, *flags, "--out", out).status == 0
    again = dlb_command("evaluate", source, out / "line.xlsx", "--json")
    written = json.loads((out / "result.json").read_text())["plans"][0]
    assert json.loads(again.out)["plans"] == [{"valid": True, "violations": [], **written}]
    assert "not read from this file" not in again.err


def line_of(instance, stations, features=(), **choices):
    """Each of `stations` has its tasks' choices. `choices` are the first station's."""
    problem = dlb.build_problem(instance, objectives="stations", features=list(features))
    plan = dlb.Plan(
        tuple(
            dlb.Station(
                k, tuple(dlb.Assignment("p", *x) for x in own.items()), choices if k == 1 else {}
            )
            for k, own in enumerate(stations, start=1)
        )
    )
    return problem, lanes_of(problem, plan)


def blocks(line):
    return {bar.name: [(b.kind, b.width) for b in bar.blocks] for bar in draw_line(*line).bars}


def test_a_station_that_is_built_twice_counts_twice():
    instance = one_product([{"time": 16}, {"time": 5}])
    line = line_of(instance, [{"1": {}}, {"2": {}}], ["duplicate-stations"], copies="2")
    figures = plant_figures(*line, bound=3)
    assert (figures.size, figures.efficiency, figures.idle_time) == ("3 stations", 0.7, 9)
    assert blocks(line) == {"1 · copies 2": [("task", 16)], "2": [("task", 5)]}
    assert [bar.scale for bar in draw_line(*line).bars] == [0.5, 1]


def test_a_limit_on_stations_counts_copies():
    instance, features = one_product([{"time": 16}]), ["duplicate-stations"]
    result = dlb.solve(
        instance, None, "random-search", objectives="balance", features=features, evaluations=50
    )
    with pytest.raises(dlb.InputError, match="with stations 2"):
        result.pick("stations<=1")


def test_a_task_done_together_stands_in_both_lanes():
    instance = one_product([{"time": 3}, {"time": 9, "together_time": 4}, {"time": 6}])
    stations = [{"1": {"mode": "human"}, "2": {"mode": "together"}}, {"3": {"mode": "human"}}]
    line = line_of(instance, stations, ["cobots"])
    assert blocks(line) == {
        "1 human": [("task", 3), ("task", 4)],
        "1 cobot": [("wait", 3), ("task", 4)],
        "2 human": [("task", 6)],
    }
    assert plant_figures(*line, None).efficiency == pytest.approx(17 / 30)


def test_a_backward_setup_is_a_setup():
    setups = [{"from": "p:1", "to": "p:1", "time": 0, "backward_time": 2}]
    line = line_of(one_product([{"time": 3}], setups=setups), [{"1": {}}], ["backward-setups"])
    assert blocks(line) == {"1": [("setup", 2), ("task", 3)]}


@pytest.mark.parametrize(
    ("factor", "drawn"), [(1.5, [("task", 4), ("extra", 2)]), (0.5, [("task", 4)])]
)
def test_what_a_load_function_adds_is_work(factor, drawn):
    load = dlb.station_load(lambda time: factor * np.sum(time))
    line = line_of(one_product([{"time": 4}]), [{"1": {}}], [load])
    assert blocks(line) == {"1": drawn}
    assert plant_figures(*line, None).efficiency == pytest.approx(0.4 * factor)


def test_reserves_are_no_work():
    settings = {"cycle_time": 10, "confidence": 0.8413447460685429, "models": {"A": 1, "B": 1}}
    tasks = [{"id": "1", "time": {"A": 2, "B": 6}, "sd": {"A": 3, "B": 1}}]
    instance = dlb.Instance.from_dict(
        {"products": [{"name": "p", "tasks": tasks}], "line": settings}
    )
    words = plant_figures(*line_of(instance, [{"1": {}}], ["mixed-model"]), None).in_words()
    labels = "line efficiency", "reserve for the slowest model", "safety margin", "idle time"
    assert [words[each] for each in labels] == ["40.0%", "20.0%", "10.0%", "3"]


class Awkward(dlb.Feature):
    def options(self, instance):
        return [
            dlb.Option("position", ("up", "down")),
            dlb.Option("tool", ("a", "b"), per="station"),
        ]


def test_neither_choices_nor_unused_columns_are_taken_for_other_columns(tmp_path):
    (tmp_path / "p.csv").write_text("task,time (min),station,tool\n1,1,7,saw\n2,1,8,drill\n")
    instance = dlb.read(tmp_path / "p.csv", cycle_time=2.5)
    result = dlb.solve(instance, None, "random-search", features=[Awkward()], evaluations=50)
    plan, path = result.plans[0], tmp_path / "line.xlsx"
    path.write_bytes(line_workbook(result, result.model, plan))
    with warnings.catch_warnings(action="error"):
        assert result.model.score(*read_plans(data_of(result.model), path)) == plan
    book = openpyxl.load_workbook(path)
    assert {row[-1] for row in book["tasks"].values} == {"tool (as read)", "saw", "drill"}
    assert dict(book["figures"].values)["units an hour"] == 24


def test_an_invalid_start_is_said_to_be_so(tmp_path):
    (tmp_path / "today.csv").write_text("task,station\n1,1\n2,1\n")
    instance, start = one_product([{"time": 6}, {"time": 6}]), tmp_path / "today.csv"
    with pytest.warns(dlb.Notice, match="start from is invalid.*station 1 is over the cycle time"):
        dlb.solve(instance, None, "random-search", start=start, evaluations=20)


class Shifts(dlb.LineProblem):
    """A model with a decoder of its own, which states a choice that it never declares."""

    known_objectives = ("stations",)

    def lay_out(self, genome):
        stations = super().lay_out(genome).stations
        return dlb.Plan(tuple(dlb.Station(s.index, s.tasks, {"shift": "late"}) for s in stations))


def test_an_undeclared_choice_of_a_station_is_read_back(tmp_path):
    result = dlb.solve(one_product([{}, {}]), Shifts, "random-search", evaluations=20)
    (tmp_path / "line.xlsx").write_bytes(line_workbook(result, result.model, result.plans[0]))
    (plan,) = read_plans(data_of(result.model), tmp_path / "line.xlsx")
    assert plan.stations[0].choices == {"shift": "late"}


def test_the_workbook_states_each_setting_once(dlb_command, television, tmp_path):
    flags = ("--cycle-time", 40, "--feature", "duplicate-stations", "--algorithm", "random-search")
    dlb_command("solve", television, *flags, "--evaluations", 200, "--out", tmp_path)
    names = [name for name, _ in openpyxl.load_workbook(tmp_path / "line.xlsx")["settings"].values]
    assert names.count("features") == 1


def test_the_terminal_rounds_loads_as_the_page_does(dlb_command, tmp_path):
    (tmp_path / "p.csv").write_text("task,time\n1,48.6554\n")
    (tmp_path / "line.csv").write_text("task,station\n1,1\n")
    ran = dlb_command("evaluate", tmp_path / "p.csv", tmp_path / "line.csv", "--cycle-time", 50)
    assert ["1", "48.66", "1.345"] in [line.split()[:3] for line in ran.out.splitlines()]
