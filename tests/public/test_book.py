import csv
import json
import re
import shutil

import openpyxl
import pytest
from support import ROOT, needs_data

import dlb_plugins as dlb
from dlb_comparisons import compare, read_study
from dlb_plugins.book.plan_text import plan_from_text, plan_to_text
from dlb_plugins.book.tables import content_digest, read_table
from dlb_plugins.datasets.names import installed_sets
from dlb_plugins.toolkit import against_the_book, best_known

BOOK = {path.stem: path for _, data_set in installed_sets() for path in data_set.book}
# T_7 has 14 of work. Two stations need 1 2 | 3 4, where the hazardous task 3 comes third, or
# 3 | 1 2 | 4 has it first.
TRUE_FRONT = [[2, 3], [3, 1]]


def verdict(**options):
    result = dlb.solve("public:toys/T_7", algorithm="random-search", evaluations=300, **options)
    return against_the_book(result)


@pytest.mark.parametrize(
    ("value", "said"), [(2, "equals"), (1, "falls short"), (3, "is a new record")]
)
def test_solve_says_how_its_plan_stands(toys, dlb_command, value, said):
    toys.record(["stations"], [[value]], proven=False)
    ran = dlb_command(
        "solve", "public:toys/T_7", "--algorithm", "random-search", "--evaluations", 300
    )
    assert f"The plan {said}" in ran.out


@pytest.mark.parametrize(("value", "said"), [(2, "equals"), (1, "falls short"), (3, "new record")])
def test_the_json_of_solve_has_the_verdict(toys, dlb_command, value, said):
    toys.record(["stations"], [[value]], proven=False)
    flags = ("--algorithm", "random-search", "--evaluations", 300, "--json")
    document = json.loads(dlb_command("solve", "public:toys/T_7", *flags).out)
    assert (document["book"]["verdict"], document["book"]["values"]) == (said, [[value]])
    assert dlb.Result.from_dict(document).plans


@pytest.mark.parametrize(
    ("front", "said"),
    [(TRUE_FRONT, "equals"), ([[2, 2], [3, 1]], "1 of 2 points"), ([[2, 3]], "new record")],
)
def test_a_front_is_compared_whole(toys, front, said):
    toys.record(["stations", "hazard"], front)
    assert said in verdict(objectives="stations,hazard")


def test_a_file_is_known_by_its_content(toys, tmp_path):
    copy = shutil.copy(toys.path("T_7"), tmp_path / "mine.txt")
    assert best_known(dlb.build_problem(dlb.read(copy), objectives="stations")).values == [(2,)]


@pytest.mark.parametrize(
    ("reading", "building"),
    [
        ({"cycle_time": 8}, {}),
        ({"stations": 3}, {}),
        ({"ignore": "hazardous"}, {}),
        ({}, {"problem": "u-shaped", "objectives": "stations"}),
        ({}, {"problem": "straight:partial=true"}),
        ({}, {"features": ["duplicate-stations"]}),
        ({}, {"objectives": "balance"}),
        ({}, {"constraints": [dlb.constraint(lambda lines: lines.stations * 0.0)]}),
    ],
)
def test_another_problem_has_no_record(toys, reading, building):
    problem = dlb.build_problem(dlb.read("public:toys/T_7", **reading), **building)
    assert best_known(problem) is None


def test_priorities_answer_only_for_the_first_objectives(toys):
    toys.record(["stations", "hazard"], [[2, 3]], lexicographic=True)
    instance = dlb.read("public:toys/T_7")
    assert best_known(dlb.build_problem(instance, objectives="stations")).is_proven
    assert best_known(dlb.build_problem(instance, objectives="hazard")) is None
    assert not best_known(dlb.build_problem(instance, objectives="stations,hazard")).is_proven


def test_a_plans_text_keeps_choices_closed_stations_and_odd_names(toys):
    instance = dlb.read("public:toys/T_7")
    text = "worker%20left=A%7CB: side=entry 1 2 |  | worker=2: side=exit 3 side= 4"
    plan = plan_from_text(text, instance)
    assert [(each.index, dict(each.choices)) for each in plan.stations] == [
        (1, {"worker left": "A|B"}),
        (3, {"worker": "2"}),
    ]
    assert [dict(task.choices) for task in plan.stations[1].tasks] == [{"side": "exit"}, {}]
    assert plan_to_text(plan, instance) == text


def study(out, **settings):
    options = {"runs": 1, "evaluations": 100, "jobs": 1, "out": out} | settings
    return compare("public:toys/T_7", ["random-search"], **options)


def table_of(out, name):
    with (out / "tables" / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_study_measures_against_the_book_and_cites_the_set(toys, tmp_path):
    toys.record(["stations"], [[1]], proven=False)
    (row,) = study(tmp_path / "out", reference="none").rows
    assert row["gap"] == 1
    assert table_of(tmp_path / "out", "data-sets")[0]["cite"] == "Nobody (2020), <Toys>"


def test_known_overrides_the_book(toys, tmp_path):
    toys.record(["stations"], [[1]])
    (row,) = study(tmp_path / "out", known=[{"instance": "T_7", "stations": 2}]).rows
    assert row["gap"] == 0


def test_a_study_does_not_prove_a_front_again(toys, tmp_path):
    toys.record(["stations", "hazard"], TRUE_FRONT)
    study(tmp_path / "out", objectives="stations,hazard", reference="random-search")
    (row,) = table_of(tmp_path / "out", "yardsticks")
    assert row["measured against"] == "the true front, proven: 2 points"
    assert len(list((tmp_path / "out" / "runs").rglob("*.json*"))) == 1


def folder_study(toys):
    path = toys.source / "study.toml"
    path.write_text('instances = ["owner/repo/abc"]\nalgorithms = ["random-search"]')
    return read_study(path)


def test_a_study_of_a_folder_passes_over_other_files(toys):
    folder, workbook = toys.path("T_7").parent, openpyxl.Workbook()
    workbook.active.append(["Problem", "CT", "Best"])
    workbook.save(folder / "results.xlsx")
    for name, text in {"notes.txt": "Hello", "a.json": "{}", "paper.pdf": "%PDF"}.items():
        (folder / name).write_text(text)
    with pytest.warns(dlb.Notice) as notices:
        assert [case.label for case in folder_study(toys).cases] == ["T_7", "T_9", "U_14"]
    said = " ".join(str(each.message) for each in notices)
    assert [n for n in ("results.xlsx", "notes.txt", "a.json", "paper.pdf") if n not in said] == []


def test_an_instance_with_a_mistake_still_stops_a_study(toys):
    toys.path("T_9").write_text(toys.path("T_9").read_text().replace("2 3\n", "2 x\n"))
    with pytest.raises(dlb.InputError, match="T_9"):
        folder_study(toys)


@needs_data
@pytest.mark.parametrize("title", BOOK)
def test_every_stored_plan_has_its_values(title):
    """A sample of the records also shows that each is found by its instance's content."""
    table = read_table(BOOK[title])
    sample = [each for each in table.records if each.values][::20]
    for record in (each for each in table.records if each.plan or each in sample):
        instance = dlb.read(f"public:{title.partition('.')[0]}/{record.name}", **record.line)
        settings = {"lexicographic": table.lexicographic, "features": table.features}
        problem = dlb.build_problem(instance, table.problem, table.objectives, **settings)
        if record in sample:
            assert content_digest(instance) == record.digest, record.name
            assert best_known(problem), record.name
        if record.plan:
            plan = problem.score(plan_from_text(record.plan, instance))
            assert list(plan.objectives.values()) == pytest.approx(record.values[0]), record.name


@pytest.mark.parametrize("title", BOOK)
def test_no_value_is_beyond_its_bound(title):
    table = read_table(BOOK[title])
    sign = -1 if table.objectives[0] == "profit" else 1
    bounded = [each for each in table.records if each.bound is not None]
    assert [each.name for each in bounded if sign * (each.values[0][0] - each.bound) < -1e-6] == []


def test_the_manual_says_what_the_book_holds():
    page = (ROOT / "docs" / "records.md").read_text(encoding="utf-8")
    stated = {
        title: list(map(int, re.findall(r"\d+", counts)))
        for title, counts in re.findall(r"(?m)^\| `(\S+)`((?: \| \d+)+) \|$", page)
    }
    fields = ("name", "values", "proven", "plan", "published", "searched")
    assert stated == {
        title: [sum(bool(getattr(each, f)) for each in read_table(path).records) for f in fields]
        for title, path in BOOK.items()
    }
