"""The page of a result, in Chromium, worked by mouse and by keyboard."""

import json
import re
import shutil

import pytest
from support import EXAMPLES, HOSTILE_NAMES

from dlb_plugins.report import result_page


@pytest.fixture(scope="module")
def browser():
    names = ["chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("no Chromium on the PATH, so pages are not tested in a browser")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a folder's page, which must raise no error and fetch nothing."""
    page, errors, requests = browser.new_page(), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_page(folder):
        page.goto((folder / "report.html").as_uri())
        return page

    yield open_page
    page.close()
    assert errors == []
    assert len(requests) == 1


def plans_in(folder):
    return json.loads((folder / "result.json").read_text())["plans"]


def listed(page):
    return [int(text) for text in page.locator("#plans tbody label:visible").all_inner_texts()]


def tab_to(page, selector):
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def downloaded(page, button, folder):
    with page.expect_download() as download:
        page.locator(button).press("Enter")
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def test_the_keyboard_sorts_filters_picks_and_compares(visit, solved):
    page = visit(solved)
    values = {k: plan["objectives"] for k, plan in enumerate(plans_in(solved), start=1)}
    by_demand = sorted(values, key=lambda k: values[k]["demand"])
    assert by_demand != list(values)

    tab_to(page, "th:nth-child(5) button")
    page.keyboard.press("Enter")
    assert listed(page) == by_demand

    tab_to(page, "[aria-label='hazard at most']")
    page.keyboard.type("5")
    within = [k for k in by_demand if values[k]["hazard"] <= 5]
    assert 1 < len(within) < len(values)
    assert listed(page) == within
    assert page.locator("#front .filtered").count() == len(values) - len(within)

    tab_to(page, "[type=radio]")
    before = int(page.locator("tr.picked label").inner_text())
    page.keyboard.press("ArrowDown")
    after = within[(within.index(before) + 1) % len(within)]
    assert f"plan {after}:" in page.inner_text("#line-title")

    tab_to(page, "#other")
    page.keyboard.press("ArrowDown")
    assert "Compared with plan 1" in page.inner_text("#comparison")


def test_a_second_click_on_a_heading_turns_the_order_round(visit, solved):
    page = visit(solved)
    page.click("#plans th:first-child button")
    assert listed(page) == list(range(len(plans_in(solved)), 0, -1))


def test_a_comparison_lists_the_tasks_that_stand_elsewhere(visit, solved):
    stations = [
        {
            task["task"]: station["index"]
            for station in plan["stations"]
            for task in station["tasks"]
        }
        for plan in plans_in(solved)
    ]
    other = next(k for k, each in enumerate(stations) if each != stations[0])
    page = visit(solved)
    page.select_option("#other", str(other))
    shown = page.locator("#differences td:first-child").all_inner_texts()
    moved = {task for task, index in stations[0].items() if stations[other][task] != index}
    assert {text.split()[0] for text in shown} == moved


def test_print_gives_a_page_for_each_station_with_the_tasks_names(visit, solved):
    page = visit(solved)
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == len(plans_in(solved)[0]["stations"])
    assert "Back cover" in page.inner_text("#sheets")
    assert "80.0%" in page.inner_text("#figures")


@pytest.mark.parametrize("model", ["u-shaped", "parallel", "hostile"])
def test_the_picked_plan_is_drawn_and_downloaded(dlb_command, visit, hostile, tmp_path, model):
    instance = hostile if model == "hostile" else EXAMPLES / f"{model}.json"
    dlb_command("solve", instance, "--evaluations", 2000, "--out", tmp_path / "out")
    page, plans = visit(tmp_path / "out"), plans_in(tmp_path / "out")
    if len(plans) > 1:
        page.dispatch_event(f"#plan-{len(plans)}", "click")
    stations = plans[-1]["stations"]
    assert page.locator("#line .station").count() == len(stations)
    assert page.locator("#line .conveyor").count() == (model == "u-shaped")
    assert page.locator("#graph .performed").count() == sum(len(s["tasks"]) for s in stations)
    for button in ("#download-csv", "#download-json"):
        again = dlb_command("evaluate", instance, downloaded(page, button, tmp_path), "--json")
        assert json.loads(again.out)["plans"] == [{"valid": True, "violations": [], **plans[-1]}]


def test_a_two_sided_line_has_two_lanes_and_shows_its_waits(dlb_command, visit, tmp_path):
    (tmp_path / "car.csv").write_text("task,time,after,flank\n1,5,,left\n2,4,1,right\n")
    (tmp_path / "today.csv").write_text("task,station\n1,1\n2,1\n")
    files = tmp_path / "car.csv", tmp_path / "today.csv"
    dlb_command("pick", *files, "--cycle-time", 10, "--out", tmp_path)
    page = visit(tmp_path)
    assert page.locator("#line .station").count() == 2
    assert page.text_content("#line .wait") == "waits for another task, time 5"


def test_the_page_opens_with_the_answer_and_its_sheets_are_whole(dlb_command, visit, tmp_path):
    rows = "".join(f"{k},8.12345,1,Torx {k}\n" for k in range(1, 31))
    (tmp_path / "pack.csv").write_text(f"task,time (s),sd (s),tool\n{rows}")
    flags = "--cycle-time", 10, "--confidence", 0.95, "--algorithm", "random-search"
    dlb_command("solve", tmp_path / "pack.csv", *flags, "--evaluations", 20, "--out", tmp_path)
    page = visit(tmp_path)
    assert page.inner_text("h1 + h2") == "The line: 30 stations, cycle time 10 s"
    assert "95% for each station" in page.inner_text("#figures")
    assert "evaluations" not in page.inner_text("body")
    assert page.evaluate("sheets.scrollHeight <= sheets.clientHeight")
    assert re.search(
        r"on time in 97.0%.*tool\s+time \(s\).*Torx \d+\s+8.123\s+safety margin\s+1.645$",
        page.locator(".sheet").last.inner_text(),
        re.DOTALL,
    )


def test_names_stay_text_on_the_page_and_in_its_table(dlb_command, visit, hostile, tmp_path):
    dlb_command("solve", hostile, "--objectives", "profit", "--evaluations", 500, "--out", tmp_path)
    page = visit(tmp_path)
    assert page.locator("b, i, img").count() == 0
    assert page.inner_text("h1") == "<img src=x>"
    assert all(name in page.inner_text("#sheets") for name in HOSTILE_NAMES)
    assert ',"=' not in downloaded(page, "#download-csv", tmp_path).read_text(encoding="utf-8")


def test_a_large_page_says_how_to_get_a_line_that_it_lacks(
    dlb_command, visit, television, tmp_path, monkeypatch
):
    monkeypatch.setattr(result_page, "MOST_TASKS_IN_THE_LINES", 6)
    flags = ("--cycle-time", 100, "--evaluations", 500, "--plan", 2)
    dlb_command("solve", television, *flags, "--out", tmp_path)
    page = visit(tmp_path)
    assert page.locator("#line .station").count() == len(plans_in(tmp_path)[1]["stations"])
    page.click("#plans tbody tr:first-child")
    assert "--plan 1" in page.inner_text("#line")
    assert page.is_disabled("#print")


def test_the_names_of_lanes_are_not_cut_off(visit, dlb_command, tmp_path):
    (tmp_path / "p.csv").write_text("task,time,cobot_time\n1,9,9\n2,9,9\n3,9,\n")
    flags = ("--cycle-time", 10, "--feature", "cobots", "--algorithm", "random-search")
    dlb_command("solve", tmp_path / "p.csv", *flags, "--evaluations", 50, "--out", tmp_path)
    names = visit(tmp_path).locator("svg[role=img] > text", has_text="human")
    assert min(names.evaluate_all("texts => texts.map(text => text.getBBox().x)")) >= 0
