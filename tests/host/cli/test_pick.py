import json

import pytest


@pytest.fixture
def pick(dlb_command, television, solved):
    return lambda *flags: dlb_command("pick", television, solved / "result.json", *flags)


@pytest.fixture
def plans(solved):
    return json.loads((solved / "result.json").read_text())["plans"]


def test_json_is_a_result_with_the_one_plan(pick, plans):
    ran = pick("--limit", "hazard<=5", "--limit", "stations<4", "--by", "demand,balance", "--json")
    allowed = [p for p in plans if p["objectives"]["hazard"] <= 5 and len(p["stations"]) < 4]
    best = min(allowed, key=lambda p: (p["objectives"]["demand"], p["objectives"]["balance"]))
    assert json.loads(ran.out)["plans"] == [best]
    assert f"Plan {plans.index(best) + 1} " in ran.err


def test_the_terminal_shows_the_reason_the_names_and_the_plants_figures(pick):
    out = pick().out
    for text in ("nearest to the ideal point", "2 Back cover", "80.0%", "lower is better"):
        assert text in out


def test_out_writes_a_folder_that_evaluates(pick, dlb_command, television, plans, tmp_path):
    assert pick("--plan", 2, "--out", tmp_path / "chosen").status == 0
    assert json.loads((tmp_path / "chosen/result.json").read_text())["plans"] == [plans[1]]
    assert "Plan 2 was asked for" in (tmp_path / "chosen/report.html").read_text(encoding="utf-8")
    assert dlb_command("evaluate", television, tmp_path / "chosen/result.json").status == 0


def test_out_does_not_replace_the_front(pick, solved):
    assert pick("--out", solved).status == 2


def test_one_plan_of_a_proven_front_is_not_called_a_complete_front(pick, solved):
    path = solved / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"status": "optimal"}))
    assert "status" not in json.loads(pick("--json").out)


def test_no_plan_within_the_limits_is_status_1(pick):
    ran = pick("--limit", "stations<=2", "--json")
    assert ran.status == 1
    assert "no plan meets stations<=2: the closest is plan 1, with stations 3" in ran.err


def test_a_plan_that_new_settings_make_invalid_is_not_picked(pick):
    ran = pick("--cycle-time", 70, "--by", "stations", "--json")
    assert "invalid plans are left out" in ran.err
    assert max(station["load"] for station in json.loads(ran.out)["plans"][0]["stations"]) <= 70


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--limit", "stations<=five"], "must be one number"),
        (["--by", "hazrad"], "Did you mean 'hazard'"),
        (["--plan", 999], "has no valid plan 999"),
        (["--plan", 1, "--by", "hazard"], "cannot be combined with"),
        (["--cycle-time", "fast"], "neither a number nor none"),
        (["--column", "time"], "must be a field and a heading"),
    ],
)
def test_bad_usage_is_status_2(pick, flags, said):
    ran = pick(*flags)
    assert ran.status == 2
    assert said in ran.err
