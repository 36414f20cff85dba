"""`--feature`, and the features that a result was solved with."""

import json

import pytest

QUICKLY = ("--algorithm", "random-search", "--evaluations", 50, "--objectives", "stations")
TABLE = "Takt,10\ntask,time,after\n1,15,\n2,4,1\n"
DUPLICATES = "duplicate-stations:most=3"


@pytest.mark.parametrize("command", ["pick", "evaluate"])
def test_a_result_is_scored_with_its_features(dlb_command, tmp_path, command):
    table = tmp_path / "long.csv"
    table.write_text(TABLE)
    solved = dlb_command("solve", table, "--feature", DUPLICATES, *QUICKLY, "--out", tmp_path / "o")
    assert solved.status == 0
    again = dlb_command(command, table, tmp_path / "o" / "result.json", "--json")
    assert again.status == 0
    assert json.loads(again.out)["features"] == [DUPLICATES]


def test_the_flag_replaces_the_features_of_the_instance(dlb_command, tmp_path):
    table = tmp_path / "long.csv"
    table.write_text(TABLE + "\ninstance\nfeatures,duplicate-stations\n")
    own = json.loads(dlb_command("solve", table, *QUICKLY, "--json").out)
    assert own["features"] == ["duplicate-stations"]
    given = json.loads(dlb_command("solve", table, *QUICKLY, "--feature", DUPLICATES, "--json").out)
    assert given["features"] == [DUPLICATES]
