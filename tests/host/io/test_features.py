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
