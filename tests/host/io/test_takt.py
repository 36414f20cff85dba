"""The takt as people know it, and the unit of an instance's times."""

import json

import pytest

import dlb_plugins as dlb
from dlb_plugins.instance.merging import merge

QUICKLY = ("--algorithm", "random-search", "--evaluations", 50)


def table(heading):
    return f"task,{heading}\n1,2\n2,3\n"


@pytest.mark.parametrize(
    "takt",
    [
        "5:00",
        "0:05:00",
        "5 min",
        "5min",
        "300 s",
        "4 min 60 s",
        "7.5h/90",
        "7,5 h / 90 units",
        "7:30h/90",
        "450 Minutes/90",
        "7h 30min/90",
    ],
)
@pytest.mark.parametrize(
    ("heading", "cycle_time", "unit"),
    [("time", 300, "s"), ("time (s)", 300, "s"), ("time (min)", 5, "min")],
)
def test_a_takt_takes_the_unit_of_the_task_times(read, takt, heading, cycle_time, unit):
    with pytest.warns(dlb.Notice, match=f"is {cycle_time} {unit}"):
        instance = read(table(heading), cycle_time=takt)
    assert instance.line.cycle_time == cycle_time
    assert instance.time_unit == unit


def test_a_takt_with_no_unit_is_in_that_of_the_task_times(read):
    assert read(table("time (min)"), cycle_time="450/90").line.cycle_time == 5


@pytest.mark.parametrize(
    ("takt", "said"),
    [
        ("7:30/90", "Write 7:30h or 7:30min"),
        ("1,250 s", "thousands or decimals"),
        ("8h/0", "such as 5:00"),
        ("5 kg", "such as 5:00"),
        ("-5 min", "above 0"),
    ],
)
def test_a_takt_with_two_readings_or_none_is_refused(read, takt, said):
    with pytest.raises(dlb.InputError, match=said):
        read(table("time"), cycle_time=takt)


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        (table("time"), None),
        (table("time (beats)"), None),
        (table("Dauer [Minuten]"), "min"),
        ("task,time\n1,0:12\n", "s"),
        ("Takt time,9 s\n" + table("time"), "s"),
    ],
)
def test_the_instance_knows_its_unit_where_the_file_gives_it(read, content, unit):
    assert read(content).time_unit == unit


def test_files_in_different_units_are_not_merged(read):
    with pytest.raises(dlb.InputError, match="unit of the times is 's' in one and 'min'"):
        merge([read(table("time (s)"), "a.csv"), read(table("time (min)"), "b.csv")])


@pytest.mark.parametrize("plans", ["result.json", "line.xlsx"])
def test_pick_and_evaluate_read_the_file_as_solve_did(dlb_command, save, tmp_path, plans):
    path = save("Takt,7\nCycle time,8\ntask,Kesto (min),Gate\n1,2,\n2,3,1\n3,1,1 2\n")
    flags = ("--column", "time=Kesto", "--ignore", "Gate", "--cycle-time", "5:00")
    assert dlb_command("solve", path, *flags, *QUICKLY, "--out", tmp_path / "o").status == 0
    picked = json.loads(dlb_command("pick", path, tmp_path / "o" / plans, "--json").out)
    assert picked["cycle_time"] == 5
    assert picked["read_with"] == {"columns": {"time": "Kesto"}, "ignore": ["Gate"]}
    again = ("--column", "after=Gate", "--cycle-time", "9h/90", "--json")
    checked = json.loads(dlb_command("evaluate", path, tmp_path / "o" / plans, *again).out)
    assert checked["cycle_time"] == 6
    assert checked["read_with"] == {"columns": {"time": "Kesto", "after": "Gate"}}
