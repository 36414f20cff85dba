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


def test_the_feature_workers_needs_no_more_than_a_column_for_each(read):
    instance = read("task,time @ann,time @bob\n1,2,3\n2,,1\n", cycle_time=5)
    staffed = dlb.build_problem(instance, features=["workers"]).instance
    assert [worker.name for worker in staffed.workers] == ["ann", "bob"]
    assert dlb.build_problem(instance, features=["station-robots"]).instance.robots == (
        "ann",
        "bob",
    )
