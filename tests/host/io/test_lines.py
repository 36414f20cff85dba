"""Reading the line that a plant runs today."""

import json

import openpyxl
import pytest
from support import HOSTILE_NAMES, MODELS, example, one_product

import dlb_plugins as dlb
from dlb_plugins.model import line_files
from dlb_plugins.model.line.data import data_of
from dlb_plugins.report.folder import WORKBOOK, result_files

KETTLE = one_product([{"name": "lid"}, {"after": ["3"]}, {}, {"after": ["2"]}])


def read_plans(path, instance, **settings):
    return line_files.read_plans(data_of(dlb.build_problem(instance, **settings)), path)


def layout(plan):
    return {station.index: [each.task for each in station.tasks] for station in plan.stations}


def without_figures(plan):
    return [(each.index, each.choices, each.tasks) for each in plan.stations]


def solved(instance, folder):
    result = dlb.solve(instance, algorithm="random-search", evaluations=200)
    (folder / WORKBOOK).write_bytes(result_files(result, 0)[WORKBOOK])
    return result


@pytest.mark.parametrize("model", MODELS)
def test_our_workbook_gives_its_plan_back(model, tmp_path):
    result = solved(example(model), tmp_path)
    (plan,) = read_plans(tmp_path / WORKBOOK, example(model))
    assert without_figures(plan) == without_figures(result.plans[0])


def test_flanks_come_back_with_their_tasks_whichever_sheet_is_first(tmp_path):
    instance = one_product([{"flank": "left"}, {"flank": "right"}, {}], problem="two-sided")
    result = solved(instance, tmp_path)
    book = openpyxl.load_workbook(tmp_path / WORKBOOK)
    book.move_sheet("tasks", 1)
    book.save(tmp_path / WORKBOOK)
    (plan,) = read_plans(tmp_path / WORKBOOK, instance)
    assert without_figures(plan) == without_figures(result.plans[0])


def test_any_id_comes_back_from_our_workbook(tmp_path):
    ids = [*HOSTILE_NAMES, "none", "2", "3", "2 3", "2.0", " x", "a\nb", "Total", '"q"']
    instance = one_product([{"id": each} for each in ids])
    result = solved(instance, tmp_path)
    assert layout(read_plans(tmp_path / WORKBOOK, instance)[0]) == layout(result.plans[0])


def test_rows_that_a_person_moved_are_taken_as_they_stand(save):
    header = ["position", "station", "worker", "product", "task", "name", "setup time", "time"]
    rows = [[2, 1, "Ann", "p", "2"], [1, 1, "Ann", "p", "3"], [4, 2, "Bo", "p", "4"]]
    moved = [3, 1, "Bo", "p", "1"]
    staffed = dlb.Instance.from_dict(
        KETTLE.to_dict() | {"workers": [{"name": "Ann"}, {"name": "Bo"}]}
    )
    with pytest.warns(dlb.Notice, match="order of the rows"):
        (plan,) = read_plans(save({"tasks": [header, moved, *rows]}), staffed, features=["workers"])
    assert layout(plan) == {1: ["1", "2", "3"], 2: ["4"]}
    assert [station.choices["worker"] for station in plan.stations] == ["Ann", "Bo"]


def test_a_workbook_that_a_spreadsheet_saved_again_reads_the_same(tmp_path):
    result = solved(KETTLE, tmp_path)
    openpyxl.load_workbook(tmp_path / WORKBOOK).save(tmp_path / "again.xlsx")
    assert layout(read_plans(tmp_path / "again.xlsx", KETTLE)[0]) == layout(result.plans[0])


@pytest.mark.parametrize(
    "content",
    [
        "task,station\n1,1\n2,1\n3,1\n4,3\n",
        "Our line\n\nTask ID;Workstation;Notes\nLid;WS 1;x\n2,0;WS1;\n3;Station 1;\n4;3;\n",
        "station,tasks\n3,4\n1,1 3 2\n",
        "Station,Product,Task\n1,renamed,1\n,,3\n,,2\n3,,4\n",
        "task,station,order\n2,1,3\n1,1,1\n4,3,4\n3,1,2\n",
        "İstasyon;Görev\n1;p:1\n1;p:2\n1;p:3\n3;p:4\n",
        "task,1,2,3,4\nstation,1,1,1,3\n",
        {"notes": [["x"]], "today": [["Task", "Station"], [1, 1], [2, 1.0], [3, 1], [4, 3]]},
    ],
)
def test_a_plain_table_in_any_shape(save, content):
    (plan,) = read_plans(save(content), KETTLE)
    assert layout(plan) == {1: ["1", "3", "2"], 3: ["4"]}
    assert {each.product for station in plan.stations for each in station.tasks} == {"p"}


def test_an_invalid_line_is_kept_as_it_is(save):
    with pytest.warns(dlb.Notice, match="row 6: '1' has no station"):
        (plan,) = read_plans(save("task,station\n4,1\n9,1\n2,2\n4,2\n1,\n"), KETTLE)
    assert layout(plan) == {1: ["4", "9"], 2: ["2", "4"]}


def test_choices_and_a_downloads_apostrophe(save):
    table = "station,task,Flank,Side\n1,'=1+1,L,Exit\n"
    (plan,) = read_plans(save(table), one_product([{"id": "=1+1"}]), problem="two-sided")
    assert plan.stations[0].tasks == (
        dlb.Assignment("p", "=1+1", {"flank": "left", "side": "exit"}),
    )


def edited(folder, edit):
    """Our workbook of a line with two stations of two tasks, after `edit` of its tasks' sheet."""
    instance = one_product([{"time": 5}] * 4)
    plan = dlb.solve(instance, algorithm="random-search", objectives="stations", evaluations=500)
    (folder / WORKBOOK).write_bytes(result_files(plan, 0)[WORKBOOK])
    book = openpyxl.load_workbook(folder / WORKBOOK)
    edit(book["tasks"])
    book.save(folder / WORKBOOK)
    return read_plans(folder / WORKBOOK, instance)[0], plan.plans[0]


def test_merged_station_cells_hold_for_each_of_their_rows(tmp_path):
    read, written = edited(tmp_path, lambda sheet: list(map(sheet.merge_cells, ["B2:B3", "B4:B5"])))
    assert layout(read) == layout(written)


def test_a_station_cell_that_was_only_cleared_is_no_station(tmp_path):
    with pytest.warns(dlb.Notice, match="row 3: .* has no station"):
        edited(tmp_path, lambda sheet: sheet.__setitem__("B3", None))


def test_an_edited_time_is_not_passed_over_in_silence(tmp_path):
    with pytest.warns(dlb.Notice, match="cell G3 has 7, but task . takes 5 .* not read from this"):
        edited(tmp_path, lambda sheet: sheet.__setitem__("G3", 7))


def test_a_result_gives_each_plan_and_a_plan_itself(save):
    plan = dlb.Plan((dlb.Station(1, (dlb.Assignment("p", "1"),)),))
    result = json.dumps(dlb.Result((plan, plan)).to_dict())
    assert read_plans(save(result, "result.json"), KETTLE) == (plan, plan)
    assert read_plans(save(json.dumps(plan.to_dict()), "plan.txt"), KETTLE) == (plan,)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("task,time\n1,1\n", "no table with the columns task and station"),
        ("task,station\n", "gives no task a station"),
        ("task,station\n1,first\n", "row 2: the station must be a whole number, not 'first'"),
        ("task,station\n1,1.5\n", "row 2: the station must be a whole number"),
        ("task,station\n1,-1\n", "row 2: the station must be a whole number"),
        ("task,station\n1,1\n", "row 2: '1' may be any of a:1, b:1"),
        ('{"version": 99, "plans": []}', "format version 99"),
    ],
)
def test_a_mistake_is_named(save, content, said):
    products = [{"name": name, "tasks": [{"id": 1, "time": 1}]} for name in "ab"]
    with pytest.raises(dlb.InputError, match=rf"tv\.csv: .*{said}"):
        read_plans(
            save(content), dlb.Instance.from_dict({"products": products, "line": {"cycle_time": 9}})
        )
