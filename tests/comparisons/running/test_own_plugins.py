import json
import runpy
import shlex

import pytest
from support import EXAMPLES, csv_rows

import dlb_plugins as dlb
from dlb_plugins.registry import discovery

STRAIGHT = EXAMPLES / "straight.json"
PLUGIN = """
import dlb_plugins as dlb
from dlb_algorithms import NSGA2

class Mine(NSGA2):
    def __init__(self, pop_size: int = 6):
        super().__init__(pop_size)

@dlb.objective()
def late(lines):
    return (lines.position * lines.time).sum(axis=1)

print("the plugin ran")
dlb.register("algorithms", "mine", Mine)
dlb.register("objectives", "late", late)
"""
STUDY = [STRAIGHT, "--algorithm", "Ours=mine", "--objectives", "stations,late"]
BUDGET = ["--runs", 2, "--evaluations", 30, "--reference", "none", "--jobs", 1]


@pytest.fixture
def folder(in_process, dlb_command, saved, tmp_path):
    """A study that was made with a plugin file, which is now neither loaded nor there."""
    file, out = saved("mine.py", PLUGIN), tmp_path / "out"
    assert dlb_command("compare", *STUDY, *BUDGET, "--plugin", file, "--out", out).status == 0
    discovery._registered.clear()
    file.unlink()
    return out


def test_the_report_is_made_again_without_the_plugin(folder, dlb_command):
    before = {name: (folder / name).read_text() for name in ("runs.csv", "study.json")}
    (folder / "runs.csv").unlink()
    ran = dlb_command("compare", folder, "--out", folder)
    assert "0 runs made, 2 reused" in ran.out
    assert "the plugin ran" not in ran.out + ran.err
    assert before == {name: (folder / name).read_text() for name in before}


@pytest.mark.parametrize("change", [["--runs", 3], ["--evaluations", 31]])
def test_new_runs_are_refused_with_the_flag_to_type(folder, dlb_command, change):
    ran = dlb_command("compare", folder, *change, "--out", folder)
    assert ran.status == 2
    assert f"--plugin {shlex.quote(str(folder / 'mine.py'))}" in ran.err
    assert "the plugin ran" not in ran.out + ran.err


def test_the_kept_copy_resumes_the_study(folder, dlb_command):
    copy = folder / "mine.py"
    ran = dlb_command("compare", folder, "--plugin", copy, "--runs", 3, "--out", folder)
    assert "1 run made, 2 reused" in ran.out
    assert copy.read_text() == PLUGIN


def test_a_script_that_ends_in_a_study_is_kept_and_repeats_it_on_a_worker(
    no_figures, dlb_command, saved, tmp_path
):
    first, second = tmp_path / "first", tmp_path / "second"
    study = (
        "from dlb_comparisons import compare\n"
        f"compare([{str(STRAIGHT)!r}], ['mine'], runs=1, evaluations=30, reference='none', "
        f"jobs=1, out={str(first)!r})"
    )
    runpy.run_path(str(saved("script.py", PLUGIN + study)), run_name="__main__")
    discovery._registered.clear()
    ran = dlb_command("compare", first, "--plugin", first / "script.py", "--out", second)
    assert ran.status == 0, ran.err
    assert csv_rows(second / "runs.csv") == csv_rows(first / "runs.csv")


def test_a_copy_never_replaces_a_file_of_the_users(in_process, dlb_command, saved, tmp_path):
    (tmp_path / "out").mkdir()
    theirs, file = saved("out/mine.py", "# notes"), saved("mine.py", PLUGIN)
    ran = dlb_command("compare", *STUDY, *BUDGET, "--plugin", file, "--out", theirs.parent)
    assert (ran.status, theirs.read_text()) == (2, "# notes")


def test_other_commands_take_the_flag_and_keep_their_json_clean(dlb_command, saved):
    flags = ["--algorithm", "mine", "--evaluations", 20, "--json"]
    ran = dlb_command("solve", STRAIGHT, *flags, "--plugin", saved("mine.py", PLUGIN))
    assert json.loads(ran.out)["algorithm"] == "mine"


def test_a_file_that_fails_is_named_with_its_line(dlb_command, saved):
    ran = dlb_command("list", "--plugin", saved("bad.py", "x = 1\n1 / 0"))
    assert "bad.py: cannot be loaded: line 2: ZeroDivisionError" in ran.err


def test_a_plugin_that_exits_is_no_success(dlb_command, saved):
    exits = PLUGIN.replace("return (lines", "raise SystemExit(0)  # (lines")
    flags = ["--objectives", "late", "--algorithm", "mine", "--plugin", saved("mine.py", exits)]
    ran = dlb_command("solve", STRAIGHT, *flags)
    assert ran.status == 2
    assert "SystemExit: 0" in ran.err


def test_features_are_part_of_a_runs_identity(study, dlb_command, tmp_path):
    def computed(**settings):
        return study([STRAIGHT], ["random-search"], **settings).computed

    assert [computed(), computed(features=[]), computed(features=["complete"])] == [2, 0, 2]
    out = tmp_path / "out"
    assert "0 runs made" in dlb_command("compare", out, "--out", out).out
    assert "0 runs made" in dlb_command("compare", out, "--feature", "complete", "--out", out).out
    assert "2 runs made" in dlb_command("compare", out, "--feature", "partial", "--out", out).out


def test_a_features_code_is_part_of_a_runs_identity(study):
    def computed(scope):
        class Own(dlb.Feature):
            def __init__(self):
                self.scope_name = scope

        return study([STRAIGHT], ["random-search"], features=[Own()]).computed

    assert [computed("a"), computed("a"), computed("b")] == [2, 0, 2]


def test_a_study_with_a_plugins_model_and_field_is_reported_without_it(
    in_process, dlb_command, saved, tmp_path
):
    plugin = """
import dlb_plugins as dlb
from dlb_problems import StraightLine

class Own(StraightLine):
    pass

@dlb.objective(task_fields=["dust"])
def dust(lines):
    return (lines.position * lines.time).sum(axis=1)

dlb.register("problems", "own", Own)
dlb.register("objectives", "dust", dust)
"""
    table, out = saved("line.csv", "id,time,dust\n1,2,5\n2,3,1\n3,4,2\n"), tmp_path / "out"
    model = ["--cycle-time", 5, "--problem", "own", "--objectives", "dust", "--out", out]
    flags = ["--plugin", saved("own.py", plugin), "--algorithm", "random-search", *model]
    assert dlb_command("compare", table, *BUDGET, *flags).status == 0
    discovery._registered.clear()
    ran = dlb_command("compare", out, "--out", out)
    assert "0 runs made, 2 reused" in ran.out, ran.err
