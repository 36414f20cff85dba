"""The fields of workers, cobots, mixed models and backward setups, in each format."""

import openpyxl
import pytest
from support import one_product

import dlb_plugins as dlb

FEATURES = ["workers:reuse=true", "mine:a=1,b=2"]


@pytest.mark.parametrize("stated", [FEATURES, " ".join(FEATURES), ";".join(FEATURES)])
def test_features_are_a_list_or_text_that_is_not_split_at_commas(stated):
    assert one_product([{}], features=stated).features == tuple(FEATURES)


@pytest.mark.parametrize("stated", [{"colour": 2}, [1, 2], 7])
def test_a_plugins_own_field_named_features_is_left_to_it(stated):
    instance = one_product([{}], features=stated)
    assert instance.features == ()
    assert instance.to_dict()["features"] == stated


def test_a_table_names_its_features(read):
    table = "task;time\n1;4\n\ninstance\nfeatures;workers:reuse=true;mine:a=1,b=2\n"
    assert read(table).features == tuple(FEATURES)


@pytest.mark.parametrize("features", [FEATURES, ["mine:label=a b"], "cobots", []])
def test_a_workbook_loses_no_feature(tmp_path, features):
    tasks = [{"cobot_time": 3, "together_time": 2.5}, {}]
    instance = one_product(tasks, line={"models": {"a": 0.6, "b": 0.4}}, features=features)
    dlb.write(instance, tmp_path / "p.xlsx")
    assert dlb.read(tmp_path / "p.xlsx") == instance
    assert ("models", "a:0.6 b:0.4") in openpyxl.load_workbook(tmp_path / "p.xlsx")["line"].values


def test_the_names_of_workers_and_models_are_no_robots(read):
    staffed = read("task,time @Ann,time @bob\n1,2,3\n2,,1\n\nworkers\nname\nann\nbob\n")
    assert [task.time for task in staffed.products[0].tasks] == [{"ann": 2, "bob": 3}, {"bob": 1}]
    assert staffed.robots == ()
    assert read("task,time @a,time @b\n1,2,3\n\nline\nmodels,a:3 b:1\n").robots == ()


def test_the_times_of_cobots_and_backward_setups_take_the_unit_of_the_task_times(read):
    instance = read(
        "task,time (s),Cobot time (min),together_time\n1,20,0.5,0:15\n2,9,-,\n\n"
        "setups\nfrom,to,time,Backward time (min)\n1,2,3,0.1\n"
    )
    first, second = instance.products[0].tasks
    assert first.extra == {"cobot_time": 30, "together_time": 15}
    assert not second.extra
    assert instance.setups[0].extra == {"backward_time": 6}


def test_a_workbook_has_a_column_for_each_worker_and_for_backward_times(tmp_path):
    tasks = [{"id": "1", "time": {"ann": 2, "bob": 3}}, {"id": "2", "time": {"bob": 1}}]
    instance = dlb.Instance.from_dict(
        {
            "workers": [{"name": "ann"}, {"name": "bob"}],
            "products": [{"name": "p", "tasks": tasks}],
            "setups": [{"from": "p:1", "to": "p:1", "backward_time": 2}],
        }
    )
    dlb.write(instance, tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    assert dlb.read(tmp_path / "p.xlsx") == instance
    assert next(book["tasks"].values) == ("product", "id", "time @ann", "time @bob")
    assert next(book["setups"].values) == ("from", "to", "backward_time")


def test_a_unit_after_a_workers_name_is_no_part_of_it(read):
    instance = read("Task,Time @Ana (min),Time @Bo [s],Time @arm (left)\n1,0.5,20,\n")
    assert instance.products[0].tasks[0].time == {"Ana": 30, "Bo": 20}
    assert instance.robots == ("Ana", "Bo", "arm (left)")


def test_a_robot_whose_name_ends_like_a_unit_survives_a_workbook(tmp_path):
    instance = one_product([{"time": {"arm (s)": 2, "b": 3}}], robots=["arm (s)", "b"])
    dlb.write(instance, tmp_path / "p.xlsx")
    assert dlb.read(tmp_path / "p.xlsx") == instance


def test_the_shares_of_models_may_be_in_per_cent(read):
    instance = read("task,time @a,time @b\n1,2,3\n\nline\nModels,a: 62.5% b: 37.5 %\n")
    assert instance.line.extra["models"] == {"a": 0.625, "b": 0.375}


def test_the_manual_time_stands_beside_the_times_of_a_cobot(read):
    (task,) = read("Task,Manual time (s),Cobot time (s)\n1,20,30\n").products[0].tasks
    assert (task.time, task.extra) == (20, {"cobot_time": 30})


STAFFED = "task,time (min) @ann,time (min) @bob\n1,,3\n2,1,2\n"


def test_a_converted_workbook_keeps_its_workers_and_its_unit(read, tmp_path):
    dlb.write(read(STAFFED), tmp_path / "p.xlsx")
    converted = dlb.read(tmp_path / "p.xlsx", cycle_time="5:00")
    assert converted == read(STAFFED, cycle_time=5)
    staffed = dlb.build_problem(converted, features=["workers"]).instance
    assert [worker.name for worker in staffed.workers] == ["ann", "bob"]


def test_convert_says_what_json_does_not_keep(dlb_command, save, tmp_path):
    said = dlb_command("convert", save(STAFFED), "--out", tmp_path / "p.json").err
    assert "does not store that times are in min" in said
    assert "has ann, bob as robots" in said


def test_merged_tables_keep_their_common_unit(dlb_command, save, tmp_path):
    paths = [save("task,time (min)\n1,2\n", name) for name in ("a.csv", "b.csv")]
    dlb_command("convert", *paths, "--out", tmp_path / "p.xlsx")
    assert dlb.read(tmp_path / "p.xlsx").time_unit == "min"


def test_a_takt_with_a_unit_does_not_undo_clearing_another_setting():
    instance = one_product([{}], line={"cycle_time": 9, "stations": 3})
    assert instance.with_line(cycle_time="1:00", stations="none").line.stations is None


def test_the_feature_workers_needs_no_more_than_a_column_for_each(read):
    instance = read("task,time @ann,time @bob\n1,2,3\n2,,1\n", cycle_time=5)
    staffed = dlb.build_problem(instance, features=["workers"]).instance
    assert [worker.name for worker in staffed.workers] == ["ann", "bob"]
    assert dlb.build_problem(instance, features=["station-robots"]).instance.robots == (
        "ann",
        "bob",
    )
