"""`dlb plugin new`, `dlb plugin check`, and what `dlb list` says of one plugin."""

import tomllib

READERS = """
import dlb_plugins as dlb

def careful(path):
    raise dlb.InputError(f"{path}: is damaged")

def careless(path):
    return None
"""


def test_new_writes_a_distribution_and_says_what_comes_next(dlb_command, tmp_path):
    ran = dlb_command("plugin", "new", tmp_path / "My Swap", "--kind", "crossover")
    project = tomllib.loads((tmp_path / "My Swap/pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"dlb_plugins.crossovers": {"my-swap": "my_swap:MyCrossover"}}
    assert "dlb plugin check my-swap" in ran.out


def test_check_reports_each_plugin_and_fails_if_one_does(dlb_command, install):
    install("my-readers", READERS, readers={"aaa": "careful", "bbb": "careless"})
    ran = dlb_command("plugin", "check", "my-readers")
    verdicts = [line.split()[:2] for line in ran.out.splitlines() if "(readers)" in line]
    assert verdicts == [["ok", "aaa"], ["FAILED", "bbb"]]
    assert "it must raise dlb_plugins.InputError" in ran.out
    assert ran.status == 1


def test_check_suggests_a_misspelt_distribution(dlb_command, install):
    install("my-readers", READERS, readers={"aaa": "careful"})
    assert "Did you mean 'my-readers'" in dlb_command("plugin", "check", "my-reader").err


def test_list_gives_an_objectives_direction_and_a_features_fields(dlb_command):
    assert "It is maximised" in dlb_command("list", "objectives", "on_time").out
    assert "fields of a task: cobot_time" in dlb_command("list", "features", "cobots").out
