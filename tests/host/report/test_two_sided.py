"""One two-sided line, worked out by hand: at station 1, task 3 waits 3 for task 1."""

import openpyxl
import pytest
from support import one_product

import dlb_plugins as dlb
from dlb_plugins.plots.lanes import lanes_of
from dlb_plugins.plots.line_drawing import draw_line
from dlb_plugins.report.plant_figures import plant_figures

CAR = one_product(
    [
        {"time": 5, "flank": "left"},
        {"time": 2, "flank": "right"},
        {"time": 4, "flank": "right", "after": ["1"]},
        {"time": 7, "after": ["3"]},
    ],
    problem="two-sided",
)
TABLE = "task,station,flank\n1,1,\n2,1,\n3,1,\n4,2,left\n"


@pytest.fixture
def line():
    def station(index, flanks):
        tasks = (dlb.Assignment("p", task, {"flank": flank}) for task, flank in flanks.items())
        return dlb.Station(index, tuple(tasks))

    problem = dlb.build_problem(CAR)
    stations = station(1, {"1": "left", "2": "right", "3": "right"}), station(2, {"4": "left"})
    return problem, lanes_of(problem, dlb.Plan(stations))


@pytest.fixture
def files(tmp_path):
    dlb.write(CAR, tmp_path / "car.json")
    (tmp_path / "today.csv").write_text(TABLE)
    return tmp_path / "car.json", tmp_path / "today.csv"


def test_each_flank_is_a_lane_with_its_waits(line):
    assert {bar.name: [each[:3] for each in bar.blocks] for bar in draw_line(*line).bars} == {
        "1 left": [("task", 0, 5)],
        "1 right": [("task", 0, 2), ("wait", 2, 3), ("task", 5, 4)],
        "2 left": [("task", 0, 7)],
        "2 right": [],
    }


def test_the_figures_count_the_flanks_in_use(line):
    assert plant_figures(*line, bound=1).in_words() == {
        "line efficiency": "60.0%",
        "idle time": "12",
        "bottleneck": "station 1 right (done at 9)",
        "mated stations above the lower bound": "1 (the bound is 1)",
    }


def test_the_terminal_shows_the_wait(dlb_command, files):
    assert "2, (waits 3), 3" in dlb_command("evaluate", *files).out


def test_a_feature_implies_flanks_as_the_model_does(dlb_command, files):
    flags = "--problem", "straight", "--feature", "two-sided"
    assert dlb_command("evaluate", *files, *flags).status == 0


def test_the_workbook_has_the_wait_and_is_read_back(dlb_command, files, tmp_path):
    dlb_command("pick", *files, "--out", tmp_path / "out")
    header, *rows = openpyxl.load_workbook(tmp_path / "out/line.xlsx")["tasks"].values
    assert [row[header.index("wait")] for row in rows] == [None, None, 3, None]
    assert [row[header.index("start")] for row in rows] == [0, 0, 5, 0]
    assert dlb_command("evaluate", files[0], tmp_path / "out/line.xlsx").status == 0
