"""The public formats for workers, robots, setups and cobots. The files here are made up."""

import pytest

import dlb_plugins as dlb

WORKERS = "3\r\n4 Inf\r\n2 5\r\nInf 1\r\n1 3\r\n2 3\r\n-1 -1\r\n"
HEAD, TAIL = "<number of tasks>\n2\n", "<precedence relations>\n1,2\n<end>\n"
LIMITS = "<limit of the robots>\n1 1\n2 1\n"
ROBOTS = (
    f"{HEAD}<number of stations>\n2\n<type of the robots>\n2\n{LIMITS}"
    f"<task times>\n1 8 3\n2 1 9\n{TAIL}"
)
SETUPS = (
    f"{HEAD}<cycle time>\n9\n<task times>\n1 4\n2 3\n<setup times forward>\n1,2:1\n"
    f"<setup times backward>\n1,2:5\n2,2:2\n{TAIL}<optimal SALBP-1 value>\n1\n<rand seed>\n7\n"
)
COBOTS = (
    f"{HEAD}<number of stations>\n2\n<type of the robots>\n1\n<upper bound>\n9\n"
    "<robot flexibility>\n0.2\n<collaboration flexibility>\n0.2\n<number of robots>\n1\n"
    f"<task times>\n1 5 99999 3\n2 4 8 99999\n{TAIL}"
)
TEXTS = {"workers": WORKERS, "robots": ROBOTS, "setups": SETUPS, "cobots": COBOTS}


def document(tasks, **fields):
    tasks = [{"id": str(k), **task} for k, task in enumerate(tasks, start=1)]
    return {"version": 1, "name": "p", "products": [{"name": "p", "tasks": tasks}], **fields}


@pytest.mark.parametrize("name", ["p", "p.txt"])
@pytest.mark.parametrize("text", [WORKERS, WORKERS.removesuffix("-1 -1\r\n")])
def test_workers(read, name, text, recwarn):
    assert read(text, name).to_dict() == document(
        [{"time": {"1": 4}}, {"time": {"1": 2, "2": 5}}, {"time": {"2": 1}, "after": ["1", "2"]}],
        line={"stations": 2},
        workers=[{"name": "1"}, {"name": "2"}],
        features=["workers"],
        objectives=["cycle_time"],
    )
    assert not recwarn.list


def test_robots(read):
    assert read(ROBOTS, "p.txt").to_dict() == document(
        [{"time": {"1": 8, "2": 3}}, {"time": {"1": 1, "2": 9}, "after": ["1"]}],
        line={"stations": 2},
        robots=["1", "2"],
        features=["station-robots"],
        objectives=["cycle_time"],
    )


def test_a_type_gives_as_many_robots_as_its_limit(read):
    instance = read(ROBOTS.replace("1 1\n2 1\n", "1 0\n2 2\n"), "p.txt")
    assert instance.products[0].tasks[0].time == {"2": 3, "2-2": 3}


def test_robots_without_limits_may_serve_again(read):
    instance = read(ROBOTS, "p.txt", ignore="limit of the robots")
    assert instance.to_dict()["features"] == ["station-robots:reuse=true"]


def test_setups(read, recwarn):
    assert read(SETUPS, "p.alb").to_dict() == document(
        [{"time": 4}, {"time": 3, "after": ["1"]}],
        line={"cycle_time": 9},
        setups=[
            {"from": "p:1", "to": "p:2", "time": 1, "backward_time": 5},
            {"from": "p:2", "to": "p:2", "backward_time": 2},
        ],
        features=["backward-setups"],
        objectives=["stations"],
    )
    assert not recwarn.list


@pytest.mark.parametrize("tag", ["<author>", "<number of stations>"])
def test_a_section_after_the_end_is_not_read(read, tag):
    with pytest.warns(dlb.Notice, match=f"'{tag}' follows <end>"):
        assert read(f"{SETUPS}{tag}\n1\n", "p.alb") == read(SETUPS, "p.alb")


def test_cobots(read):
    assert read(COBOTS, "p.txt").to_dict() == document(
        [{"time": 5, "together_time": 3}, {"time": 4, "cobot_time": 8, "after": ["1"]}],
        line={"stations": 2},
        features=["cobots:count=1"],
        objectives=["cycle_time"],
    )


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("ending", ["json", "xlsx"])
def test_nothing_is_lost_in_converting(read, tmp_path, kind, ending):
    instance = read(TEXTS[kind], "p.txt")
    dlb.write(instance, tmp_path / f"p.{ending}")
    assert dlb.read(tmp_path / f"p.{ending}") == instance


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (WORKERS.replace("2 5", "2 5 6"), "line 3: expected 2 times, one for each worker"),
        (WORKERS.replace("2 5", "2 -5"), "line 3: time must not be negative"),
        (WORKERS.replace("2 5", "Inf Inf"), "line 3.*time must not be empty"),
        (WORKERS[:15], "cut off"),
        ("3\n1 4\n2 5\n3 1\n1 3\n-1 -1\n", "line 2: the rows must hold times, but are numbered"),
        (ROBOTS.replace("1 8 3", "1 8"), "line 11: expected 2 times"),
        (ROBOTS.replace("1 1\n2 1\n", "1 1\n1 1\n"), "one row for each type 1 to 2"),
        (ROBOTS.replace("1 1\n2 1\n", "1 1\n2 x\n"), "line 9: the number of robots cannot be 'x'"),
        (ROBOTS.replace("1 1\n2 1\n", "1 1\n2 99999999\n"), "more than 1,000 robots"),
        (SETUPS.replace("2,2:2", "2,3:2"), "line 12: names the unknown task '3'"),
        (SETUPS.replace("2,2:2", "1,2:2"), "line 12: the pair 1,2 is repeated"),
        (SETUPS.replace("2,2:2", "2,2:x"), "line 12: time must be a number"),
        (SETUPS.replace("2,2:2", "2,2"), "line 12: expected two tasks and a time"),
        (COBOTS.replace("1 5 ", "1 99999 "), "line 16: the human must be able"),
        (COBOTS.replace("99999 3", "99999 3 4 2"), "line 16: expected 3 times"),
        (COBOTS.replace("4 8", "4 -8"), "line 17: time must not be negative"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_mistake_is_named(read, text, said):
    with pytest.raises(dlb.InputError, match=f"p.txt: .*{said}"):
        read(text, "p.txt")
