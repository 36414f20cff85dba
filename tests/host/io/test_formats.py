"""JSON, .alb and .IN2; workbooks there and back; limits; and damaged input."""

import contextlib
import json
import random
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import random_problem, seeds
from support import HOSTILE_NAMES, MODELS, example, names, one_product

import dlb_plugins as dlb
from dlb_comparisons import read_study

ALB = (
    "<number of tasks>\n3\n\n<cycle time>\n9\n\n<order strength>\n0,268\n\n<task times>\n1 4\n2 "
    "5\n3 2,5\n\n<precedence relations>\n1,3\n2,3\n\n<end>\n"
)
IN2 = "3\n4\n5\n2.5\n1,3\n2,3\n-1,-1\n\nnotes, 1,2\n\x1a"
WANTED = one_product(
    [{"time": 4}, {"time": 5}, {"time": 2.5, "after": ["1", "2"]}], line={"cycle_time": 9}, name="p"
)
TEXTS = {"alb": ALB, "IN2": IN2, "json": json.dumps(WANTED.to_dict(), indent=1)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("formats")


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_each_format_in_each_encoding(folder, suffix, encoding, line_end):
    (folder / f"p.{suffix}").write_bytes(TEXTS[suffix].replace("\n", line_end).encode(encoding))
    assert dlb.read(folder / f"p.{suffix}", cycle_time=9 if suffix == "IN2" else None) == WANTED


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("p.alb", ALB[:-12], "cut off"),
        ("p.alb", ALB.replace("2 5\n", ""), "states 3 tasks, but gives 2 times"),
        ("p.alb", ALB.replace("2,3", "2,8"), "line 17: names the unknown task '8'"),
        ("p.alb", ALB.replace("2 5", "2 -5"), "line 12.*must not be negative"),
        ("p.alb", ALB.replace("\n3\n", "\n999999999999\n", 1), "the limit is 100,000"),
        ("p.IN2", IN2[:6], "cut off"),
        ("p.IN2", IN2.replace("2,3", "3,1"), "cycle"),
        ("p.IN2", "999999999999\n1\n", "the limit is 100,000"),
        ("p.json", TEXTS["json"][:90], "cut off"),
        ("p.json", '{"products": [], "products": []}', "'products' is repeated"),
        ("p.json", "[" * 100_000, "nested deeper"),
        ("p.json", '{"a":' * 40 + "1" + "}" * 40, "nested deeper"),
        ("p.json", TEXTS["json"].replace("2.5", "NaN"), "task '3': time must be finite"),
        ("p.json", TEXTS["json"].replace("2.5", "1" + "0" * 400), "too large"),
        ("p.json", "", "is empty"),
        ("p.xlsx", "task,time\n1,1\n", "is not an xlsx workbook"),
        ("p.doc", "x", "no reader takes"),
    ],
)
def test_a_mistake_is_named(folder, name, text, said):
    (folder / name).write_text(text)
    with pytest.raises(dlb.InputError, match=f"{name}: .*{said}"):
        dlb.read(folder / name)


def there_and_back(instance, folder):
    for name in ("there.xlsx", "back.json"):
        dlb.write(instance, folder / name, replace=True)
        instance = dlb.read(folder / name)
    return instance


@pytest.mark.parametrize("name", names("instances"))
def test_a_built_in_instance_survives_a_workbook(folder, name, recwarn):
    assert there_and_back(dlb.read(name), folder) == dlb.read(name)
    assert not recwarn.list


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=10)
@given(seed=seeds)
def test_any_instance_survives_a_workbook(folder, model, seed):
    instance = random_problem(model, seed).instance
    assert there_and_back(instance, folder) == instance


AWKWARD = [
    *HOSTILE_NAMES,
    "none",
    "-",
    "2.0",
    "2",
    "3",
    "2,3",
    "2 3",
    "02",
    " x",
    "A",
    "a",
    "Total",
    "1-2",
    "0",
    "a:b",
    '"q"',
    "[1]",
    "#1",
    "_x0041_",
    "a\nb",
    "task",
    "yes",
]
texts = st.one_of(st.sampled_from(AWKWARD), st.text(min_size=1, max_size=4).filter(str.strip))
anything = st.recursive(
    st.none() | st.booleans() | st.integers(-9, 9) | st.just(0.1 + 0.2) | texts,
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=3,
)


@given(st.lists(texts, min_size=3, max_size=3, unique=True), anything)
def test_any_name_and_any_plugins_field_survive_a_workbook(folder, words, extra):
    a, b, c = words
    tasks = [
        {
            "id": a,
            "name": b,
            "time": {a: 1, b: 0.1 + 0.2},
            "splits": a,
            "into": [b, c],
            "skill": c,
            "mine": extra,
        },
        {
            "id": b,
            "time": 1,
            "after": [a],
            "blocked_by": {"+x": [a, c], "-y": []},
            "held_by": {a: 2, c: 1},
        },
        {"id": c, "time": 2, "after_any": [a, b]},
    ]
    document = {
        "name": a,
        "source": b,
        "robots": [a, b],
        "line": {"station_cost": [1], "mine": extra},
        "theirs": extra,
        "products": [{"name": c, "parts": {a: 0, b: 1, c: 2}, "tasks": tasks, "mine": extra}],
        "workers": [{"name": a, "skills": [b, c]}],
        "setups": [{"from": f"{c}:{a}", "to": f"{c}:{b}", "failure": 0}],
    }
    instance = dlb.Instance.from_dict(document)
    assert there_and_back(instance, folder).to_dict() == instance.to_dict()
    assert all(
        cell.data_type != "f"
        for sheet in openpyxl.load_workbook(folder / "there.xlsx")
        for row in sheet
        for cell in row
    )


@pytest.mark.parametrize("suffix", ["csv", "IN2", "json"])
def test_a_chain_of_20000_tasks_is_read_and_its_cycle_is_named(folder, suffix):
    def text(closed):
        pairs = [(k, k + 1) for k in range(1, 20_000)] + [(20_000, 1)] * closed
        after = {b: a for a, b in pairs}
        if suffix == "IN2":
            return "20000\n" + "1\n" * 20_000 + "".join(f"{a},{b}\n" for a, b in pairs) + "-1,-1\n"
        if suffix == "csv":
            return "task,time,after\n" + "".join(
                f"{k},1,{after.get(k, '')}\n" for k in range(1, 20_001)
            )
        tasks = [
            {"id": k, "time": 1, "after": [after[k]] if k in after else []}
            for k in range(1, 20_001)
        ]
        return json.dumps({"products": [{"name": "p", "tasks": tasks}]})

    path = folder / f"chain.{suffix}"
    path.write_text(text(closed=False))
    assert len(dlb.read(path).products[0].tasks) == 20_000
    path.write_text(text(closed=True))
    with pytest.raises(dlb.InputError, match="'1' waits for '20000' waits for '19999'"):
        dlb.read(path)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**33)
    with pytest.raises(dlb.InputError, match="the limit is 64 MB"):
        dlb.read(tmp_path / "huge.csv")


@pytest.mark.parametrize("count", [100_001, 1_000_000])
def test_too_many_tasks_are_refused(tmp_path, count):
    (tmp_path / "many.csv").write_text("task,time\n" + "".join(f"{k},1\n" for k in range(count)))
    with pytest.raises(dlb.InputError, match="the limit is 100,000"):
        dlb.read(tmp_path / "many.csv")


def edited_workbook(folder, edit):
    dlb.write(WANTED, folder / "source.xlsx", replace=True)
    with (
        zipfile.ZipFile(folder / "source.xlsx") as source,
        zipfile.ZipFile(
            folder / "edited.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as edited,
    ):
        for name in source.namelist():
            edited.writestr(
                name, edit(source.read(name)) if name.endswith("sheet1.xml") else source.read(name)
            )
    return folder / "edited.xlsx"


def test_a_workbook_that_unpacks_past_the_limit_is_refused(folder):
    with pytest.raises(dlb.InputError, match="unpacks to"):
        dlb.read(edited_workbook(folder, lambda xml: xml + b" " * 2**28))


def test_the_size_that_a_sheet_claims_is_not_believed(folder):
    claim = b'<dimension ref="A1:XFD1048576"/><sheetViews>'
    assert (
        dlb.read(edited_workbook(folder, lambda xml: xml.replace(b"<sheetViews>", claim))) == WANTED
    )
    with pytest.raises(dlb.InputError, match="past the limit"):
        dlb.read(
            edited_workbook(folder, lambda xml: xml.replace(b'<row r="4"', b'<row r="2000000000"'))
        )


def damaged(content, rng):
    content = bytearray(content)
    pieces = [
        b",",
        b";",
        b'"',
        b"\n",
        b"-",
        b"0",
        b"1e999",
        b"[",
        b"{",
        b"}",
        b"null",
        b"true",
        b"\xff",
        b"\0",
        b"<",
        b"|",
        b":",
        b"@",
        b"#1",
        b" ",
    ]
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 0, 1, 3, 10, 40])] = rng.choice(
            [b"", rng.choice(pieces), content[other : other + 12]]
        )
    return bytes(content)


SECTIONS = (
    "task,time @a,time @b,after,blocked_by,held_by,splits,into\n1,1,2,,+x: -,2:1,r,s "
    "t\n2,1,2,1,+x: 1 | -y: 3,,s,\n3,1,2,,,,,\n"
    "line\ncycle time,9\nworkers\nname,skills\nw,a "
    "b\nparts\nid,value\nr,0\ns,1\nt,2\nsetups\nfrom,to,time\n1,2,3\n"
    "precedence\n,1,3\n1,0,1\nincidence\n,3,value\nt,-1,2\ninterference +z\n,1,2\n1,0,1\nsetup "
    "times\n,1,3\n1,0,2\n"
)
STUDY = """runs = 2
confidence = [0.9]
algorithms = ["nsga2:pop_size=4|6"]
instances = ["hazard-1", {instance = "pen-lamp", seconds = 1}]
"""


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        *TEXTS.items(),
        ("json", json.dumps(example("parallel").to_dict())),
        ("csv", SECTIONS),
        ("toml", STUDY),
    ],
)
@settings(max_examples=30)
@given(seed=seeds)
def test_damaged_text_is_read_or_refused(folder, suffix, text, seed):
    path, rng, read = (
        folder / f"damaged.{suffix}",
        random.Random(seed),
        read_study if suffix == "toml" else dlb.read,
    )
    path.write_text(text)
    assert read(path)
    for _ in range(15):
        path.write_bytes(damaged(text.encode(), rng))
        with contextlib.suppress(dlb.InputError):
            assert read(path)


@given(seed=seeds)
def test_a_damaged_workbook_is_read_or_refused(folder, seed):
    rng = random.Random(seed)
    path = edited_workbook(folder, lambda xml: damaged(xml, rng))
    for content in (path.read_bytes(), damaged(path.read_bytes(), rng)):
        path.write_bytes(content)
        with contextlib.suppress(dlb.InputError):
            assert dlb.read(path)


@given(seed=seeds)
def test_any_value_anywhere_in_a_document_is_read_or_refused(seed):
    rng = random.Random(seed)
    for _ in range(10):
        document = node = example(rng.choice(MODELS)).to_dict()
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not isinstance(node[key], dict | list) or not node[key] or rng.random() < 0.25:
                break
            node = node[key]
        node[key] = rng.choice(
            [None, [], {}, "", "1", -1, 0, 1e300, True, [[]], {"a": None}, [None], 2.5]
        )
        with contextlib.suppress(dlb.InputError):
            assert dlb.build_problem(dlb.Instance.from_dict(document))
