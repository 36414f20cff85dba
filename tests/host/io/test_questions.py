"""Where two readings would give different lines, the reader asks, unless the data settle it."""

import re
import shlex
import zipfile

import openpyxl
import pytest

import dlb_plugins as dlb


def meaning(instance):
    return [(task.time, " ".join(task.after)) for task in instance.products[0].tasks]


def table(headings, *columns):
    """Tasks 1 to 4, with these columns after their ids."""
    rows = zip("1234", *columns, strict=True)
    return f"Task;{headings}\n" + "".join(";".join(map(str, row)) + "\n" for row in rows)


def offered(read, content):
    """The `--column` flags in a refusal."""
    with pytest.raises(dlb.InputError) as refusal:
        read(content)
    flags = re.findall(r'--column (\w+=(?:"[^"]*"|\w+))', str(refusal.value))
    return [shlex.split(flag)[0] for flag in flags if "HEADING" not in flag]


TIMES, EARLIER, LATER = [10, 20, 30, 5], ["", 1, 1, "2 3"], ["2 3", 4, 4, ""]
DIAMOND = [(10, ""), (20, "1"), (30, "1"), (5, "2 3")]


@pytest.mark.parametrize("heading", ["Before", "Comes before", "Must be done before"])
@pytest.mark.parametrize("lists", [EARLIER, LATER])
def test_the_rows_settle_which_way_before_is_meant(read, heading, lists):
    assert meaning(read(table(f"Time;{heading}", TIMES, lists))) == DIAMOND


@pytest.mark.parametrize(
    ("heading", "lists", "fields"),
    [
        ("Before", [2, "", 2, ""], ["after", "successors"]),
        ("After", LATER, ["after", "successors"]),
        ("Precedence", LATER, ["after", "successors"]),
        ("Dependents", LATER, ["successors"]),
        ("Unlocks", LATER, ["successors"]),
        ("Gate", EARLIER, ["after"]),
        ("Zoning", "xxyy", []),
        ("Side", "LRB ", []),
        ("Side", "L   ", ["flank"]),
        ("Position", ["LH", "RH", "both", "LH"], []),
        ("Fixed station", [1, 1, 2, 3], ["at_stations"]),
        ("Pinned to", [1, "", "", 3], ["at_stations"]),
        ("Workstation", [1, "", "", 3], ["at_stations"]),
        ("Stn (fixed)", [1, "", "", 3], ["at_stations"]),
    ],
)
def test_only_the_fields_that_fit_a_column_are_offered(read, heading, lists, fields):
    content = table(f"Time;{heading}", TIMES, lists)
    assert offered(read, content) == [f"{field}={heading}" for field in fields]


def test_a_second_list_of_predecessors_is_added_to_the_first(read):
    content = table("Time;Predecessor;Plus", TIMES, ["", 1, 1, 2], ["", "", "", 3])
    assert offered(read, content) == ["after=Plus"]
    assert meaning(read(content, columns={"after": "Plus"})) == DIAMOND


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Average time", "Standard time"),
        ("Time (s)", "Total (s)"),
        ("Seconds", "Minutes"),
        ("Sec", "Min"),
        ("Time", "Walk time"),
        ("Time", "Std time"),
        ("Dauer", "Gesamtzeit"),
    ],
)
def test_a_second_time_is_asked_about(read, first, second):
    content = table(f"{first};{second}", TIMES, [12, 25, 31, 7])
    assert offered(read, content) == [f"time={second}", f"time={first}"]
    assert meaning(read(content, columns={"time": second}))[0] == (12, "")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Qty", [1, 8, 2, 1]), ("Cycles", [1, 8, 2, 1]), ("Rating", ["100%", "120%", "", ""])],
)
def test_a_factor_on_the_time_is_asked_about(read, heading, cells):
    with pytest.raises(dlb.InputError, match=f"may multiply 'Time'.*--ignore {heading}"):
        read(table(f"Time;{heading}", TIMES, cells))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Time;Qty", [1, 1, 1, 1]),
        ("Time;Total time", [10, 30, 60, 65]),
        ("Time;Start time", [0, 10, 30, 60]),
        ("Time (s);Time (min)", [0.167, 0.333, 0.5, 0.083]),
        ("Standard time;Normal time", [8, 16, 24, 4]),
        ("Standard time;Rating", [1.2, 1, 1, 1.1]),
        ("Time;Length (m)", [2.5, 7, 8, 9]),
    ],
)
def test_a_column_that_leaves_the_time_as_it_is_raises_no_question(read, headings, cells):
    assert [time for time, _ in meaning(read(table(headings, TIMES, cells)))] == TIMES


def test_a_column_of_units_is_read(read):
    content = table("Time;UoM", [10, 2, 30, "0,5"], ["s", "min", "sec", "min"])
    assert [time for time, _ in meaning(read(content))] == [10, 120, 30, 30]


def test_numbered_observations_are_no_matrix(read):
    content = table("1;2;Time;After", [9, 19, 29, 4], [11, 21, 31, 6], TIMES, EARLIER)
    assert meaning(read(content)) == DIAMOND


def test_a_heading_of_two_rows(read):
    content = "Task,Time (s),,,After\n,Pick,Fasten,Total,\nA,4,14,18,\nB,6,26,32,A\n"
    assert "time=Total Time (s)" in offered(read, content)
    assert meaning(read(content, columns={"time": "Total Time"})) == [(18, ""), (32, "A")]
    (task,) = read("Task,Time,\n,Mean,SD\nA,4,1\n").products[0].tasks
    assert (task.time, task.sd) == (4, 1)


@pytest.mark.parametrize("label", ["Subtotal 1", "Sub-total base", "Total 1", "Zwischensumme"])
def test_a_subtotal_is_no_task(read, label):
    content = f"Task,Time\nFit base,10\nFit post,20\n{label},30\nFit cord,6\n"
    assert meaning(read(content)) == [(10, ""), (20, ""), (6, "")]


@pytest.mark.parametrize(
    ("heading", "time"),
    [("SMV", 0.5), ("S.A.M.", 0.5), ("Time", (0.5, '0.00" min"')), ("Time", (0.5, r"0.0\ \m\i\n"))],
)
def test_minutes_against_a_takt_in_seconds(read, heading, time):
    assert read({"S": [["Takt (s)", 90], ["Task", heading], [1, time]]}).line.cycle_time == 1.5


@pytest.mark.parametrize(
    ("rows", "label"),
    [
        ("1,,10\n2,,20\nMax torque check,,20", "Max torque check"),
        ("A,,10\nB,,20\nStation 1,,30\nC,,4", "Station 1"),
        ("Total base,,30\nlid,,10\nfan,,20", "Total base"),
        ("1,lid,10\n2,fan,20\n3,Total base,30\n4,cord,4", "Total base"),
    ],
)
def test_a_doubtful_row_is_kept_or_left_out_as_the_user_says(read, rows, label):
    content = f"Task,Name,Time\n{rows}\n"
    assert offered(read, content) == [f"id={label}"]
    assert len(meaning(read(content, columns={"id": label}))) == len(rows.splitlines())
    assert len(meaning(read(content, ignore=label))) == len(rows.splitlines()) - 1


@pytest.mark.parametrize(("heading", "cycle_time"), [("Hours", 0.05), ("TMU", 5000)])
def test_a_heading_that_is_only_a_unit_gives_the_unit(read, heading, cycle_time):
    content = f"Takt (min),3\nTask,{heading}\n1,0.02\n2,0.04\n"
    assert offered(read, content) == [f"time={heading}"]
    assert read(content, columns={"time": heading}).line.cycle_time == cycle_time


def test_std_time_may_be_a_deviation_and_is_not_taken_unasked(read):
    assert offered(read, "Task,Avg,Std time\n1,50,2\n2,60,3\n") == ["time=Std time"]


def test_small_times_with_no_unit_may_be_minutes(read):
    with pytest.raises(dlb.InputError, match=r"task times state none.*'time \(min\)'"):
        read("Takt (s),90\nTask,Time\n1,0.5\n2,1.25\n")


def test_demand_above_a_table_points_to_the_flag(read):
    with pytest.warns(dlb.Notice, match=r"'Daily demand'.*--cycle-time"):
        read("Daily demand,90\nAvailable time,7.5 h\n" + "Task,Time\n1,5\n")


def test_a_merged_cell_counts_for_each_of_its_rows(save):
    path = save({"S": [["Task", "Time", "After"], [1, 10], [2, 20, 1], [3, 30], [4, 5, "2 3"]]})
    book = openpyxl.load_workbook(path)
    book["S"].merge_cells("C3:C4")
    book.save(path)
    assert meaning(dlb.read(path)) == DIAMOND


def test_a_formula_that_is_stored_as_zero_was_never_computed(save, tmp_path):
    path = save({"S": [["Task", "Time"], [1, 4], [2, "=2*B2"]]})
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", old.read(name)))
    with pytest.raises(dlb.InputError, match=r"cell B3.*formula"):
        dlb.read(tmp_path / "zero.xlsx")


@pytest.mark.parametrize(
    ("content", "name", "said"),
    [
        ("Lift lid\t12\nPull fan\t30\n", "a.txt", "no heading row"),
        ("1,12,\n2,30,1\n", "a.csv", "no heading row"),
        ("set P[1] := ;\nset P[2] := 1;\nparam c := 9;\n", "a.dat", "no table"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a.xls", "Save it as .xlsx"),
    ],
)
def test_no_column_is_offered_without_evidence(read, content, name, said):
    with pytest.raises(dlb.InputError, match=said) as refusal:
        read(content, name)
    assert "--column" not in str(refusal.value)


def test_the_column_that_is_offered_for_time_holds_times(read):
    content = table("Qty;Time per piece (s)", [1] * 4, TIMES)
    assert offered(read, content) == ["time=Time per piece (s)"]


def test_the_summary_names_the_columns(dlb_command, save, tmp_path):
    path = save(table("Duration;Followers", TIMES, LATER))
    said = dlb_command("convert", path, "--out", tmp_path / "a.json").err
    assert "time from 'Duration'; successors from 'Followers'" in said
