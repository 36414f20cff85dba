"""Task tables as people save them."""

import datetime

import pytest
from support import one_product

import dlb_plugins as dlb

CLEAN = """task,name,time,sd,after,after_any,hazardous
1,Gehäuse,14,1.5,,,
2,cover,10,0.25,,,true
3,board,12.5,1,1 2,,
4,cable,3,0,,2 3,true
"""
PEOPLES = """Task ID;Description;Time (s);Std Dev;Predecessors;OR predecessors;Hazardous?
1,0;Gehäuse;14;1,5;-;none;no
2,0; cover ;10,00;0,25;None;;X
3,0;board;12,5;1;"1;2";–;0
4,0;cable;3;;;2, 3;Yes
"""


def test_a_clean_table(read):
    (product,) = read(CLEAN).products
    assert product.name == "tv"
    assert product.tasks[2].to_dict() == {
        "id": "3",
        "name": "board",
        "time": 12.5,
        "sd": 1,
        "after": ["1", "2"],
    }
    assert product.tasks[3].to_dict() == {
        "id": "4",
        "name": "cable",
        "time": 3,
        "after_any": ["2", "3"],
        "hazardous": True,
    }


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        CLEAN.rstrip(),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("12.5", "１２．５").replace("1 2", "１、２"),
        CLEAN.replace("\n", "\n-,-,s,s,,,\n", 1),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Television, model 7\nas timed in May,,\n,,\n" + CLEAN,
        CLEAN + "Total,,39.5,,,,\n",
        CLEAN + ",,39.5,,,,\n",
        CLEAN + "\nSource: our own timings\n",
        CLEAN.replace("task,name,time", "TASK,Name,TIME"),
        CLEAN.replace("1 2", "1.0 2.0").replace("\n1,", "\n1.0,"),
        CLEAN.replace("1 2", '"1,2"'),
        "\n".join("," + line for line in CLEAN.splitlines()),
        PEOPLES,
        PEOPLES.encode("cp1252"),
    ],
)
def test_however_it_is_saved_it_reads_the_same(read, content):
    assert read(content) == read(CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Крышка корпуса", "cp1251"),
        ("obudowa łożyska", "cp1250"),
        ("カバーを外す", "cp932"),
        ("écrou", "cp1252"),
        ("拆卸电池和后盖", "gb18030"),
        ("배터리 덮개 분리", "cp949"),
    ],
)
def test_a_code_page_is_recognised_and_named(read, name, encoding):
    with pytest.warns(dlb.Notice, match=encoding):
        assert (
            read(f"task,name,time\n1,{name},4\n".encode(encoding)).products[0].tasks[0].name == name
        )


def test_a_workbook_reads_the_same(read):
    rows = [
        ["Television"],
        [],
        [
            None,
            "Task ID",
            "Name",
            "Time (s)",
            "Std Dev",
            "Predecessors",
            "OR predecessors",
            "Hazardous",
        ],
        [None, 1, "Gehäuse", 14, 1.5, "-"],
        [None, 2.0, "cover", 10, 0.25, None, None, True],
        [None, "3", "board", "12,5", 1, "1;2"],
        [None, 4, "cable", 3, 0, None, "2, 3", "x"],
        [None, "Total", None, "=SUM(D4:D7)"],
    ]
    assert read({"Sheet1": rows}) == read(CLEAN)


def test_ids_are_found_whatever_their_letter_case_or_spaces(read):
    tasks = (
        read('task,time,after\nBack cover,1,\nB,1,\nC,1,"back cover, b"\nD,1,BACK COVER\n')
        .products[0]
        .tasks
    )
    assert [task.after for task in tasks[2:]] == [("Back cover", "B"), ("Back cover",)]


def test_a_task_is_not_taken_for_a_total(read):
    tasks = read("task,time,after\n1,1,\nsum,1,1\ntotal drain,3,\n").products[0].tasks
    assert [task.id for task in tasks] == ["1", "sum", "total drain"]


def test_successors_become_predecessors(read):
    assert [
        t.after for t in read("task,time,successors\n1,1,2 3\n2,1,\n3,1,\n").products[0].tasks
    ] == [(), ("1",), ("1",)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            "task,time,after\n1,1,\n2,1,\n3,1,01-Feb\n",
            "row 4, cell C4: task '3': after holds the date",
        ),
        ("task,time,after\n1,1,\n2,1,\n3,1,1/2/2024\n", "cell C4.*holds the date"),
        (
            {"S": [["task", "time", "after"], [1, 1], [2, 1, datetime.date(2024, 2, 3)]]},
            "sheet 'S', row 3, cell C3.*date",
        ),
        (
            {"S": [["task", "time", "after"], [2, 1], [3, 1], [4, 1, 2.3]]},
            "cell C4.*may be one id or a list",
        ),
        (
            "task;time;after\n2;1;\n3;1;\n2.3;1;\n4;1;2,3\n",
            "cell C5.*'2,3' may be the one id '2.3' or 2 ids",
        ),
        ("task;time\n1;1,250\n", "cell B2.*may be 1250 or 1.250"),
        ("task;time\n1;1.250\n", "cell B2.*may be 1250 or 1.250"),
        ("task,time,after,after_any\n1,1,,\n2,1,,\n3,1,1,2,\n", "row 4: has 5 cells"),
        ("task,time,after\n1,1,2\n2,1,1\n", "row 2.*'1' waits for '2' waits for '1'"),
        ("task,time,after\n1,1,7\n", "row 2.*unknown task '7'"),
        ("task,time\n1,1\n1,2\n", "row 3.*'1' is repeated"),
        ("task,time\n1,-1\n", "row 2.*time must not be negative"),
        ("task,time\n1,\n", "row 2.*time is missing"),
        ("task,time\nundo the screws,4\nlift the lid,\n", "row 3.*time is missing"),
        ("task,time\n#1,4\n#2,\n", "row 3.*time is missing"),
        ("task,time\n1,inf\n", "row 2.*time must be finite"),
        ("task,time\n1,soon\n", "cell B2.*time must be a number"),
        ("task,time,hazardous\n1,1,maybe\n", "cell C2.*must be yes or no"),
        ("task,time,sd,after\n1,1,0,\n2,1", "row 3.*cut off"),
        ('task,time,after\n1,1,"2', "row 2.*never closed"),
        ("task,sd\n1,1\n", "the column time is missing"),
        ("task,time\n", "no task below it"),
        ("task,time,duration\n1,1,2\n", "second column for time"),
        ("task,time,predecesors\n1,1,\n", "'predecesors' is unknown. Did you mean 'after'"),
        ("task,time (beats),sd (s)\n1,1,2\n", "different units"),
        ({"S": [["task", "time"], [1, "=2*3"]]}, "formula with no stored value"),
        (" \n", "is empty"),
        (
            "task,name,time\n1,Größe ändern für Gehäuse,1\n".encode() + b"2,\xff,1\n",
            "line 3.*damaged character",
        ),
    ],
)
def test_a_mistake_or_an_ambiguity_is_named_with_its_place(read, content, said):
    with pytest.raises(dlb.InputError, match=rf"tv\.(csv|xlsx): .*{said}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "time"),
    [
        ("task;time\n1;1,250\n2;0,5\n", 1.25),
        ("task;time\n1;1.250\n2;0,5\n", 1250),
        ("task,time\n1,1.250\n", 1.25),
        ("task;time\n1;1.250,5\n", 1250.5),
    ],
)
def test_other_cells_settle_what_a_mark_means(read, content, time):
    assert read(content).products[0].tasks[0].time == time


def test_several_mistakes_are_reported_at_once(read):
    with pytest.raises(dlb.InputError) as error:
        read("task,time,after\n1,x,\n2,-1,\n3,1,9\n")
    assert [line.split("row ")[1][0] for line in str(error.value).splitlines()] == ["2", "3", "4"]


def test_an_ignored_column_gets_a_notice_and_a_models_own_is_kept(read):
    class Mine(dlb.LineProblem):
        task_fields = ("noise_level",)

    dlb.register("problems", "mine", Mine)
    with pytest.warns(dlb.Notice, match="cell C1: the column 'Notes' is ignored"):
        task = read("task,time,Notes,Noise level (dB)\n1,1,careful,80\n").products[0].tasks[0]
    assert task.extra == {"noise_level": 80}


TIMES = [["task", "time"], [1, 1], [2, 1], [3, 1]]


def tasks_of(instance):
    return instance.products[0].tasks


def test_a_precedence_matrix_as_a_sheet_beside_the_tasks_or_below_them(read):
    wanted = tasks_of(one_product([{}, {"after": ["1"]}, {"after_any": ["1", "2"]}]))
    assert (
        tasks_of(
            read(
                {
                    "tasks": TIMES,
                    "Precedence matrix": [[None, 1, 2, 3], [1, 0, 1, "or"], [2, 0, 0, "or"], [3]],
                }
            )
        )
        == wanted
    )
    assert tasks_of(read("task,time,1,2,3\n1,1,0,1,or\n2,1,0,0,or\n3,1,0,0,0\n")) == wanted
    assert (
        tasks_of(read("task,time\n1,1\n2,1\n3,1\n\nprecedence\n,1,2,3\n1,,x,or\n2,,,or\n3,,,\n"))
        == wanted
    )


def test_an_incidence_matrix_either_way_round(read):
    rows = [[None, 1, 2, 3], ["ab", -1, -1, 0], ["a", 1, 0, -1], ["b", 1, 1, 0]]
    wanted = tasks_of(
        one_product(
            [{"splits": "ab", "into": ["a", "b"]}, {"splits": "ab", "into": ["b"]}, {"splits": "a"}]
        )
    )
    assert tasks_of(read({"tasks": TIMES, "incidence": list(zip(*rows, strict=True))})) == wanted
    valued = read(
        {
            "tasks": TIMES,
            "incidence": [
                [*row, value] for row, value in zip(rows, ["value", 0, 5, 7], strict=True)
            ],
        }
    )
    assert (tasks_of(valued), valued.products[0].parts) == (wanted, {"ab": 0, "a": 5, "b": 7})


def test_interference_and_setup_matrices(read):
    up, down = (
        [[None, 1, 2, 3], [1, 0, 1, 1], [2, 0, 0, 1], [3, 0, 0, 0]],
        [[None, 1, 2, 3], [3, 1, 0, 0]],
    )
    instance = read(
        {
            "tasks": TIMES,
            "interference +z": up,
            "Z-": down,
            "setup times": [[None, 1, 2], [1, "-", 2.5], [2, 0, "-"]],
        }
    )
    assert [task.blocked_by for task in tasks_of(instance)] == [
        {"+z": (), "-z": ("3",)},
        {"+z": ("1",), "-z": ()},
        {"+z": ("1", "2"), "-z": ()},
    ]
    assert [setup.to_dict() for setup in instance.setups] == [
        {"from": "tv:1", "to": "tv:2", "time": 2.5}
    ]


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        (
            {"precedence": [[None, 1, 2], [1, 0, -1]]},
            "sheet 'precedence', row 2, cell C2: the entry must be 0, 1",
        ),
        ({"precedence": [[None, 1, 9], [1, 0, 1]]}, "cell C1: 9 names no task"),
        ({"interference": [[None, 1, 2], [1, 0, 1]]}, "needs a direction"),
        ({"line": [["cycle tme", 4]]}, "Did you mean 'cycle_time'"),
        ({"instance": [["version", 2]]}, "format version 2"),
    ],
)
def test_a_mistake_in_another_sheet_is_named(read, sheets, said):
    with pytest.raises(dlb.InputError, match=said):
        read({"tasks": TIMES, **sheets})
