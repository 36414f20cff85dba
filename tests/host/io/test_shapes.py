"""One product in the shapes that people give it. Nothing that may be a constraint is dropped."""

import datetime
import json
from pathlib import Path

import pytest

import dlb_plugins as dlb
from dlb_plugins.toolkit import read_toml

FILES = Path(__file__).with_name("files")
EXPECTED = json.loads((FILES / "expected.json").read_text())
TIMES = [12, 30, 18, 45, 9, 75, 20]
AFTER = [[], [1], [1], [2, 3], [3], [4, 5], [6]]
PAIRS = [[a, b] for b, earlier in enumerate(AFTER, start=1) for a in earlier]
NUMBERS, LETTERS = "1234567", "ABCDEFG"
WORDS = ["lid", "base", "cord", "plug", "coil", "switch", "body"]


def rows(header="Task,Time,Predecessors", ids=NUMBERS, join=" ", times=TIMES, more=None):
    body = [
        [task, time, join.join(ids[k - 1] for k in after) or None]
        for task, time, after in zip(ids, times, AFTER, strict=True)
    ]
    extras = [[each] for each in more] if more else [[]] * len(body)
    return [header.split(","), *(row + extra for row, extra in zip(body, extras, strict=True))]


def text(table, separator=";"):
    return "".join(separator.join("" if c is None else str(c) for c in row) + "\n" for row in table)


def meaning(instance):
    """Times and relations, with tasks by their place."""
    (product,) = instance.products
    place = {task.id: k for k, task in enumerate(product.tasks, start=1)}
    return [(task.time, sorted(place[each] for each in task.after)) for task in product.tasks]


KETTLE = list(zip(TIMES, AFTER, strict=True))
WITHOUT_AFTER = [row[:2] for row in rows()]


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_means_what_it_should(name):
    expected = EXPECTED[name]
    if "refused_naming" in expected:
        with pytest.raises(dlb.InputError, match=f"{expected['refused_naming']}.*--ignore"):
            dlb.read(FILES / name)
        assert dlb.read(FILES / name, ignore=[expected["refused_naming"]]).products
        return
    instance = dlb.read(FILES / name)
    (product,) = instance.products
    assert {t.id: {"time": t.time, "after": list(t.after)} for t in product.tasks} == expected[
        "tasks"
    ]
    assert {t.id: t.sd for t in product.tasks if t.sd} == expected.get("sd", {})
    assert instance.line.cycle_time == expected.get("cycle_time")


@pytest.mark.parametrize("ids", [NUMBERS, LETTERS, [f"Task {k}" for k in NUMBERS], WORDS])
@pytest.mark.parametrize(
    "summary",
    [
        [["Work content", 209]],
        [["Max time", 75], ["Min", 9], ["Median", 20]],
        [[], ["Bottleneck", 75]],
        [[None, 209, "Sum of all"], [None, 75]],
    ],
)
def test_summary_rows_are_left_out_aloud(read, ids, summary):
    with pytest.warns(dlb.Notice, match="is ignored, as a summary"):
        assert meaning(read(text(rows(ids=ids, join=", ") + summary))) == KETTLE


@pytest.mark.parametrize("ids", [NUMBERS, LETTERS, WORDS])
@pytest.mark.parametrize("last", [["Yhteensä", 209], ["Keskiarvo", 29.86]])
def test_a_row_that_may_be_a_task_or_a_summary_is_asked_about(read, ids, last):
    table = text([*rows(ids=ids), last])
    with pytest.raises(dlb.InputError, match=f"'{last[0]}' may be a task.*--column id=.*--ignore"):
        read(table)
    assert meaning(read(table, ignore=last[0])) == KETTLE
    assert meaning(read(table, columns={"id": last[0]})) == [*KETTLE, (last[1], [])]


def test_the_total_of_a_group_is_a_task_only_where_tasks_have_such_names(read):
    assert meaning(read(text([*rows(), ["Total body", 95]]))) == KETTLE
    with pytest.raises(dlb.InputError, match="'Total body' may be a task"):
        read(text([*rows(ids=WORDS), ["Total body", 95]]))


def test_what_is_worked_out_under_a_total_is_no_task(read):
    assert meaning(read(text([*rows(), ["Total", 209], ["Efficiency", 77.4]]))) == KETTLE


def test_a_numbered_total_and_one_for_each_product_are_left_out(read):
    table = "No.;Product;Name;Time\n1;a;x;2\n2;;y;5\n;;Mean;3.5\n1;b;x;4\n2;;y;7\n3;;Total;11\n"
    assert [len(product.tasks) for product in read(table).products] == [2, 2]


@pytest.mark.parametrize(
    ("ids", "last"),
    [
        (NUMBERS, ["8", 75]),
        (NUMBERS, ["8", 209]),
        (NUMBERS, ["7a", 9]),
        (NUMBERS, ["Final check", 11]),
        (NUMBERS, ["Max", 75, "7"]),
        (LETTERS, ["H", 75]),
        (WORDS, ["check cycle time", 11]),
        (WORDS, ["spout", 75]),
        (WORDS, ["min valve", 9]),
    ],
)
def test_a_last_task_may_take_as_long_as_a_statistic(read, ids, last):
    assert read(text([*rows(ids=ids), last])).products[0].tasks[-1].id == last[0]


def test_a_labelled_row_can_be_ignored_but_not_a_task_by_its_letter(read):
    table = text([*rows(ids=LETTERS), ["H", 3], ["Shift length", 480]])
    assert read(table, ignore=["shift length", "H"]).products[0].tasks[-1].id == "H"


def test_our_own_workbook_has_only_tasks(tmp_path):
    tasks = [{"id": k, "time": t} for k, t in (("1", 2), ("2", 3), ("Takt", 9), ("Max", 9))]
    instance = dlb.Instance.from_dict({"products": [{"name": "p", "tasks": tasks}]})
    dlb.write(instance, tmp_path / "ours.xlsx")
    assert dlb.read(tmp_path / "ours.xlsx") == instance


def test_a_hidden_sheet_is_read_only_if_it_alone_holds_the_relations(read):
    old = [["Predecessor", "Successor"], [7, 1]]
    assert meaning(read({"new": rows(), "Precedence": old}, hidden=["Precedence"])) == KETTLE
    only = {"new": WITHOUT_AFTER, "Precedence": [old[0], *PAIRS]}
    with pytest.warns(dlb.Notice, match="hidden sheet 'Precedence' was read"):
        assert meaning(read(only, hidden=["Precedence"])) == KETTLE
    with pytest.raises(dlb.InputError, match="only task table is on the hidden sheet 'old'"):
        read({"notes": [["nothing"]], "old": rows()}, hidden=["old"])


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Operation,Standard Time (sec.),Tasks That Must Precede", "ascii"),
        ("Activity,Activity time in seconds,Prerequisite tasks", "ascii"),
        ("Element No.,Cycle time [s],Must follow", "ascii"),
        ("工序,作业时间/s,紧前工序", "gbk"),
        ("任务,时间（秒）,前置任务", "gbk"),
        ("任務,時間,前置作業", "big5"),
        ("İŞ ÖĞESİ,İşlem Süresi (sn),Öncül Görevler", "cp1254"),
        ("Gorev No,Sure,Onculler", "ascii"),
        ("Arbeitsgang,Dauer [s],Direkte Vorgänger", "cp1252"),
        ("Tâche,Durée de la tâche,Tâches immédiatement antérieures", "cp1252"),
        ("Tarea,Tiempo de la tarea (seg),Tareas precedentes", "cp1252"),
        ("Operação,Duração,Precedência", "cp1252"),
        ("Attività,Durata,Predecessori immediati", "cp1252"),
    ],
)
def test_headings_of_textbooks_and_other_languages(read, header, encoding):
    assert meaning(read(text(rows(header)).encode(encoding))) == KETTLE


@pytest.mark.parametrize(
    ("header", "name", "encoding"),
    [("任务,名称,时间", "拆盖", "gbk"), ("Görev,Açıklama,Süre", "Kapağı aç", "cp1254")],
)
def test_headings_settle_the_code_page(read, header, name, encoding):
    assert read(f"{header}\n1,{name},4\n".encode(encoding)).products[0].tasks[0].name == name


def test_the_ids_are_the_column_that_the_relations_name(read):
    table = [[task, word, *rest] for (task, *rest), word in zip(rows()[1:], WORDS, strict=True)]
    (product,) = read(text([["Work element", "Operation", "Time", "After"], *table])).products
    assert [task.id for task in product.tasks] == list(NUMBERS)
    assert [task.name for task in product.tasks] == WORDS


@pytest.mark.parametrize(
    ("ids", "join"),
    [
        *((NUMBERS, join) for join in ("-", " - ", "–", "/", "&", " + ", " and ", "、", " ve ")),
        *((LETTERS, join) for join in ("", "-", "/", " & ", " AND ", ", and ", " e ", "和")),
        (WORDS, " and "),
        ([f"T{k}" for k in NUMBERS], "-"),
        ([f"Task {k}" for k in NUMBERS], " & "),
    ],
)
def test_lists_as_people_type_them(read, ids, join):
    assert meaning(read(text(rows(ids=ids, join=join)))) == KETTLE


@pytest.mark.parametrize(
    ("ids", "cell", "said"),
    [
        (NUMBERS, "2-5", "may be the pair 2 and 5, or the range from 2 to 5"),
        (LETTERS, "A, B-E", "may be the pair B and E, or the range"),
        (LETTERS, "B or C", "belongs in a column 'OR predecessors'"),
        (LETTERS, "Bad", "unknown task 'Bad'"),
        (NUMBERS, "23", "unknown task '23'"),
    ],
)
def test_a_list_with_two_readings_is_refused(read, ids, cell, said):
    with pytest.raises(dlb.InputError, match=said):
        read(text([*rows(ids=ids), ["X", 1, cell]]))


def test_predecessors_may_fill_several_columns(read):
    table = [[task, time, *after] for task, time, after in zip(NUMBERS, TIMES, AFTER, strict=True)]
    assert meaning(read({"S": [["Task", "Time", "Pred 1", "Pred 2"], *table]})) == KETTLE


def test_other_sheets_of_small_numbers_and_times_are_ignored(read):
    counts = [["Task", "Screws"], *([k, 1 + k % 7] for k in range(1, 8))]
    log = [["Step", "Standard time"], [1, 5]]
    assert meaning(read({"S": rows(), "Screws": counts, "Log": log})) == KETTLE


def clock(form):
    return [form.format(*divmod(time, 60)) for time in TIMES]


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time", ["12s", "0,5 min", "18 sec", "0,75 min", "9 s", "1,25 min", "20 seconds"]),
        ("Time (s)", [12, "0.5 min", 18, 45, 9, "1 min 15 s", 20]),
        ("Time", [12, 30, 18, 45, 9, "1:15", 20]),
        ("Time", clock("00:{:02}:{:02}")),
        ("Time", clock("{}'{}\"")),
        ("Time (min)", clock("{}:{:02}")),
        ("Time", [(datetime.time(*divmod(time, 60)), "h:mm") for time in TIMES]),
        ("Time (m:ss)", [datetime.time(*divmod(time, 60)) for time in TIMES]),
        ("Time", [(time / 86400, "mm:ss") for time in TIMES]),
        ("Time", [datetime.timedelta(seconds=time) for time in TIMES]),
    ],
)
def test_clock_times_and_mixed_units_become_seconds(read, heading, times):
    with pytest.warns(dlb.Notice, match="times were converted"):
        assert meaning(read({"S": rows(f"Task,{heading},After", times=times)})) == KETTLE


@pytest.mark.parametrize(
    ("table", "time", "sd"),
    [
        ([["task", "time (min)", "sd (s)"], [1, 2, 30]], 2, 0.5),
        ([["task", "time", "sd"], [None, "min", "%"], [1, 2, 10]], 2, 0.2),
        ([["task", "time", "Std dev %"], [1, 20, 10]], 20, 2),
        ([["task", "time", "sd"], [1, "1.5 min", "10%"]], 1.5, 0.15),
        ([["task", "time", "sd (%)"], [1, 20, (0.1, "0%")]], 20, 2),
        ([["task", "time", "sd"], [1, 20, (0.1, "0.0%")]], 20, 2),
        ([["task", "time #1", "time #2", "sd (%)"], [1, 20, 30, 10]], (20, 30), (2, 3)),
        ([["task", "time", "Variance"], [1, 20, 9]], 20, 3),
        ([["task", "time (min)", "Varyans (s²)"], [1, 2, 900]], 2, 0.5),
        ([["task", "time", "sd", "Variance"], [1, 20, 2, 9]], 20, 2),
        ([["task", "time", "CV"], [1, 20, 0.1]], 20, 2),
        ([["task", "time", "CV (%)"], [1, 20, 10]], 20, 2),
        ([["task", "time", "变异系数"], [1, 20, (0.1, "0%")]], 20, 2),
        ([["task", "time (h:mm)"], [1, "1:15"]], 4500, 0),
    ],
)
def test_a_deviation_takes_the_unit_of_the_time(read, table, time, sd):
    (task,) = read({"S": table}).products[0].tasks
    assert task.time == time
    assert task.sd == sd


@pytest.mark.parametrize(("heading", "cell"), [("Variance", -4), ("Variance", "5%"), ("CV", 10)])
def test_a_spread_that_gives_no_deviation_is_refused_until_it_is_ignored(read, heading, cell):
    table = {"S": [["task", "time", heading], [1, 20, cell]]}
    with pytest.raises(dlb.InputError, match=f"cell C2.*{cell}"):
        read(table)
    assert read(table, ignore=[heading]).products[0].tasks[0].sd == 0


@pytest.mark.parametrize(
    ("times", "said"),
    [
        (["1.5 min", 30], "has a unit, but the time of task '2' has none"),
        ([datetime.time(1, 15), datetime.time(0, 30)], "may be 4500 or 75 seconds"),
        (["10%", "90%"], "is in per cent"),
        (["3 kg", 1], "must be a number"),
    ],
)
def test_a_time_with_two_readings_is_refused(read, times, said):
    with pytest.raises(dlb.InputError, match=said):
        read({"S": [["task", "time"], *map(list, enumerate(times, start=1))]})


def beside(*cells):
    table = rows("Task,Time (s),Predecessors")
    return [[*row, None, *more] for row, more in zip(table, [*cells, *[[]] * 8], strict=False)]


@pytest.mark.parametrize(
    "table",
    [
        [["Kettle line, takt time = 90 s"], *rows()],
        [["Desired cycle time (sec/unit):", 90], [], *rows()],
        [["Customer takt = 28800 / 320 = 90 s"], *rows()],
        [["Max cycle time", 90], ["Minimum cycle time", 75], *rows()],
        beside(["Parameter", "Value"], ["Takt time", 90], ["Shift", 480]),
        [["C = 90"], *rows()],
        [["Tc (s)", 90], *rows(ids=LETTERS)],
        [["Shift", "Takt"], [480, 90], *rows()],
        [["Çevrim süresi", "1:30"], *rows()],
        [["Taktzeit", 1.5, "min"], *rows("Task,Time (s),After")],
        [["节拍：90秒"], *rows()],
        [*rows(), ["Cycle time", 90]],
        [*rows(), [], ["Cycle time: 90 seconds per unit"]],
        rows("Task,Time,Predecessors,Takt time", more=[90] * 7),
        beside(["Takt time", 90]),
        beside(["Cycle time (min)"], [1.5]),
        beside([], ["Shift", 480], ["CT", 90]),
        [["Takt time", 90], *map(list, zip(*rows(), strict=True))],
    ],
)
@pytest.mark.parametrize("as_text", [True, False])
def test_a_cycle_time_in_the_margin_is_read(read, table, as_text):
    width = max(map(len, table))
    content = (
        text([[*row, *[None] * (width - len(row))] for row in table]) if as_text else {"S": table}
    )
    assert meaning(read(content)) == KETTLE
    assert read(content).line.cycle_time == 90
    assert not any(task.value for task in read(content).products[0].tasks)
    assert read(content, cycle_time=80).line.cycle_time == 80


def test_settings_on_a_sheet_of_notes_are_read_and_a_least_cycle_time_is_not(read):
    notes = [["Number of stations", 3], ["Minimum cycle time", 75]]
    assert read({"S": rows(), "Info": notes}).line.to_dict() == {"stations": 3}


def test_cycle_times_that_disagree_are_refused_until_one_is_chosen(read):
    table = text([["Takt time", 90], ["Cycle time", 75], *rows()])
    with pytest.raises(dlb.InputError, match=r"'Cycle time' is '75', but 'Takt time'.*--ignore"):
        read(table)
    assert read(table, ignore="cycle time").line.cycle_time == 90
    assert read(table, cycle_time=80).line.cycle_time == 80


@pytest.mark.parametrize(
    "content",
    [
        {"S": WITHOUT_AFTER, "Sheet2": [["From", "To"], *PAIRS]},
        {"S": WITHOUT_AFTER, "order": [["Before", "After"], *PAIRS]},
        {"S": WITHOUT_AFTER, "x": [["Successor", "Predecessor"], *(p[::-1] for p in PAIRS)]},
        {"S": WITHOUT_AFTER, "x": [[row[0], row[2]] for row in rows()]},
        {
            "S": WITHOUT_AFTER,
            "x": [["Vorgänger", "Nachfolger", "Type"], *([*p, "AND"] for p in PAIRS)],
        },
        {"S": WITHOUT_AFTER, "Precedence": PAIRS},
        {"S": WITHOUT_AFTER, "x": [["ID", "Pred", "Successor"], *([1, *p] for p in PAIRS)]},
        text([*WITHOUT_AFTER, [], ["Predecessor", "Successor"], *PAIRS]),
        text(
            [*left, None, *pair]
            for left, pair in zip(
                [*WITHOUT_AFTER, [None] * 2], [["Pred", "Successor"], *PAIRS], strict=True
            )
        ),
    ],
)
def test_pairs_are_read_wherever_they_stand(read, content):
    assert meaning(read(content)) == KETTLE


MARKDOWN = text([rows()[0], ["---", "--:", ":-:"], *rows()[1:]], " | ")
FRAMED = "".join(f"| {line} |\n" for line in MARKDOWN.splitlines())


@pytest.mark.parametrize("name", ["tv.md", "tv.txt", "tv"])
@pytest.mark.parametrize(
    "content",
    [
        MARKDOWN,
        f"Here it is, as asked:\n\n```markdown\n{FRAMED}```\nAnything else\n",
        FRAMED.replace("Task", "**Task**") + "| **Total** | **209** | |\n",
        f"| Who | When |\n|-|-|\n| me | May |\n\n## Tasks\n{FRAMED}",
        text(zip(*rows(), strict=True), "\t"),
    ],
)
def test_markdown_and_tasks_across_the_top(read, content, name):
    assert meaning(read(content, name)) == KETTLE


def test_the_prose_of_markdown_may_state_the_cycle_time(read):
    assert read(f"# Kettle\n\n**Cycle time:** 90 s\n\n{FRAMED}", "tv.md").line.cycle_time == 90


def test_a_mistake_in_a_turned_table_has_its_true_place(read):
    with pytest.raises(dlb.InputError, match="column C, cell C3: task 'B': time must be a number"):
        read("Kettle\nTask,A,B\nTime,1,soon\n")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (text(rows("Task,Time,Must precede")), "Must precede"),
        (text(rows("Task,Time,Tasks after")), "Tasks after"),
        (text(rows("Task,Time,Edeltäjät", LETTERS, "")), "Edeltäjät"),
        (text(rows("Task,Time,", join=",")), "column C"),
        ("Task,Time,After,\n1,5,,\n2,6,,\n3,7,1,2\n", "column D"),
        ("Task,Time,Gate\n1,5,-\n2,6,1\n3,7,1\n4,2,3\n", "Gate"),
        (text(rows("Task,Time,After,Avoid", more=[None, None, None, 5, 4, None, None])), "Avoid"),
        (text(rows("Task,Time,After,Side", more="LREELRE")), "Side"),
        (text(rows("Task,Time,After,Zoning", more="xxyyzzz")), "Zoning"),
        ({"S": rows(), "Apart": [["From", "To"], [4, 5]]}, "Apart"),
        ({"S": rows(), "M": [[None, 1, 2, 3], [1, 0, 1, 1], [2, 0, 0, 1]]}, "M"),
    ],
)
def test_what_may_be_a_constraint_is_refused_until_it_is_ignored(read, content, name):
    with pytest.raises(dlb.InputError, match=f'may be a constraint.*--ignore "?{name}'):
        read(content)
    assert read(content, ignore=[name]).products


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Screws", [1, 2, 1, 4, 4, 2, 1]),
        ("Screws", [4, None, 2, None, None, 1, None]),
        ("Stations", [1, 1, 1, 1, 1, 1, 1]),
        ("Station", [1, 1, 1, 2, 2, 3, 4]),
        ("Mass", ["1,5", "2,3", "1,2", "4,5", "3,1", "2,5", "1,1"]),
        ("Notes", ["see 4", None, None, "after lunch", None, None, None]),
    ],
)
def test_small_numbers_are_not_taken_for_a_relation(read, heading, cells):
    with pytest.warns(dlb.Notice, match=f"the column '{heading}' is ignored"):
        assert meaning(read(text(rows(f"Task,Time,After,{heading}", more=cells)))) == KETTLE


def test_the_refusal_shows_the_flags_that_name_columns(read):
    table = text(rows("Tehtävä,Kesto (s),Edeltäjät"))
    with pytest.raises(
        dlb.InputError, match=r'--column task="Tehtävä" --column time="Kesto \(s\)"'
    ):
        read(table)
    columns = {"task": "Tehtävä", "time": "kesto", "predecessors": "Edeltäjät"}
    assert meaning(read(table, columns=columns)) == KETTLE


def test_a_named_column_beats_a_known_heading_and_must_exist(read):
    table = text(rows("Task,Time,After,Measured", more=[1] * 7))
    assert read(table, columns={"time": "Measured"}).products[0].tasks[0].time == 1
    with pytest.raises(dlb.InputError, match="no column is headed 'Guessed'"):
        read(table, columns={"sd": "Guessed"})
    with pytest.raises(dlb.InputError, match=r"no field 'tiem'. Did you mean 'time'"):
        read(table, columns={"tiem": "Measured"})


def test_a_no_break_space_is_named(save):
    with pytest.raises(dlb.InputError, match=r"line 2, column 5: holds a no-break space \(U\+00A0"):
        read_toml(save("seed = 1\nruns\u00a0= 2\n", "study.toml"))
