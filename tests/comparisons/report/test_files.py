import re
import shutil
import subprocess

import pytest
from support import HOSTILE_NAMES, csv_rows, example, in_chromium, one_product

import dlb_plugins as dlb
from dlb_comparisons import compare
from dlb_comparisons.report.figures.axes import make_room_for_legend, plain_axis
from dlb_plugins.plots import figure_bytes, series_legend

MODELS = ["parallel", "robotic", "u-shaped", "hazard-profit"]
NAMES = ["=1+1 <b>x</b>", r"$x_ \end{table} & 50% #1 ~^", '[a] "é" -- 温度', "</script><img src=x>"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    instances = [
        {"instance": example(model), "label": name}
        for model, name in zip(MODELS, NAMES, strict=True)
    ]
    hopeless = one_product(
        [{"time": 6}] * 2, line={"cycle_time": 10, "stations": 1}, name="hopeless"
    )
    algorithms = [
        "insgaii:pop_size=10",
        "nsga2:pop_size=10,crossover=ppx|tsco|collision,mutation=on-wall",
        "random-search",
    ]
    theirs = [{"instance": NAMES[0], "run": "=A1", "profit": 99, "cycle_time": 20}]
    settings = {"runs": 3, "evaluations": 100, "reference": "none", "name": HOSTILE_NAMES[0]}
    outside = {"@<b>theirs</b>_$": theirs}
    compare([*instances, hopeless], algorithms, out=out, jobs=1, outside=outside, **settings)
    return out


def test_runs_csv_has_a_row_for_each_run_and_no_formula(folder):
    rows = csv_rows(folder / "runs.csv", without=())
    assert len(rows) == 5 * 5 * 3 + 1
    assert list(rows[0])[:5] == ["instance", "algorithm", "seed", "evaluations", "seconds"]
    assert {"hv", "igd", "igd-plus", "epsilon", "coverage", "gap", "roll-outs", "repeated"} <= set(
        rows[0]
    )
    assert rows[0]["instance"] == "'" + NAMES[0]
    assert not any(cell.lower() in ("nan", "inf") for row in rows for cell in row.values())


def test_every_table_is_on_the_page_and_in_latex_and_csv_where_no_cell_is_a_formula(folder):
    tables = sorted(folder.glob("tables/*.csv"))
    assert [path.with_suffix(".tex") for path in tables] == sorted(folder.glob("tables/*.tex"))
    page = (folder / "report.html").read_text()
    assert [path.name for path in tables if path.name not in page] == []
    for path in tables:
        cells = [cell for row in csv_rows(path) for pair in row.items() for cell in pair]
        assert not [cell for cell in cells if re.match(r"[=+@]|-\D|nan$", cell)], path.name


def test_the_figures_are_pdf_files(folder):
    figures = list(folder.glob("figures/*.pdf"))
    kinds = {"fronts", "convergence", "box-plot", "attainment", "attainment-differences", "line"}
    for kind in [*kinds, "critical-difference", "targets-reached"]:
        assert [path for path in figures if path.stem.endswith(kind)], kind
    assert all(path.read_bytes().startswith(b"%PDF") for path in figures)


@pytest.mark.filterwarnings("error:constrained_layout not applied")
def test_many_long_names_leave_a_figure_its_room():
    ax = plain_axis(3, 2)
    series_legend(ax, [f"nsga2:crossover=collision,mutation=pbm,pop_size={k}" for k in range(40)])
    make_room_for_legend(ax)
    figure_bytes(ax, "svg")
    assert ax.get_position().height * ax.figure.get_figheight() > 1.4


def compiled(folder, tmp_path, engine="pdflatex"):
    """The log of compiling `tables.tex` beside its figures."""
    if not shutil.which(engine):
        pytest.skip(f"no {engine} on the PATH, so the tables are not compiled")
    flags = ["-halt-on-error", "-interaction=batchmode", f"-output-directory={tmp_path}"]
    ran = subprocess.run([engine, *flags, "tables.tex"], cwd=folder, capture_output=True)
    log = (tmp_path / "tables.log").read_text(errors="replace")
    assert ran.returncode == 0, log[-2000:]
    return log


def test_the_latex_tables_compile(folder, tmp_path):
    log = compiled(folder, tmp_path)
    assert "critical-difference.pdf" in log
    assert not re.findall(r"Overfull.*|Float too large.*", log)
    assert (folder / "tables/hv.tex").read_text() in (folder / "tables.tex").read_text()


@pytest.mark.parametrize("page", [{"columns": 2}, {"columns": 1, "width": "122mm"}])
def test_wide_tables_fit_the_studys_page(study, tmp_path, page):
    study([example("straight")], ["nsga2:pop_size=4|5|6|7|8|9,mutation=neighbour"], page=page)
    assert not re.findall(r"Overfull.*|Float too large.*", compiled(tmp_path / "out", tmp_path))


def test_the_document_leads_with_a_few_tables_and_each_has_a_label(folder):
    leading, appendix = (folder / "tables.tex").read_text().split(r"\appendix")
    assert r"\caption{Hypervolume. " in leading
    assert r"\label{tab:hv-statistics}" in appendix
    assert leading.count(r"\label{tab:") < 10
    for path in folder.glob("tables/*.tex"):
        assert path.read_text().count(rf"\label{{tab:{path.stem}}}") == 1


def test_latex_keeps_chinese_names_for_the_engines_that_print_them(folder):
    assert r"\dlbunicode{温度}" in (folder / "tables.tex").read_text(encoding="utf-8")
    assert "LuaLaTeX" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("runs", "has_too_few"), [(3, True), (4, False)])
def test_a_table_says_when_its_runs_could_never_be_significant(study, tmp_path, runs, has_too_few):
    study([example("straight")], runs=runs)  # two-sided p is at least 2/20, and then 2/70
    assert ("too few runs" in (tmp_path / "out/tables/hv.tex").read_text()) is has_too_few


def test_a_report_cites_the_public_sets_that_it_uses(study):
    found = study([one_product([{}] * 3, source="public:four-objectives/synthetic")])
    assert "Tang and Zhang (2023)" in found.report.with_name("tables.tex").read_text()


def test_in_a_browser_the_report_opens_with_its_verdict_and_names_stay_text(folder, tmp_path):
    script = """document.querySelectorAll("details").forEach((each) => each.open = true);
    return {
        text: document.body.innerText,
        injected: document.querySelectorAll("b, img").length,
        figures: document.querySelectorAll("figure > svg").length,
        fetched: performance.getEntriesByType("resource").length,
    }"""
    found, errors = in_chromium(folder / "report.html", script, tmp_path)
    assert errors == []
    assert found["injected"] == found["fetched"] == 0
    assert found["figures"] == len(list(folder.glob("figures/*.pdf")))
    title, verdict = [line for line in found["text"].splitlines() if line][:2]
    assert title == HOSTILE_NAMES[0]
    assert "win" in verdict
    assert all(
        each in found["text"]
        for each in [*NAMES, "roll-outs", "reference point is 1.1", "pymoo 0."]
    )
    assert "nan" not in found["text"].lower().split()


def test_a_comparison_shows_itself_in_a_notebook_and_gives_data_frames(study):
    pytest.importorskip("pandas")
    found = study([{"instance": example("parallel"), "label": "<i>x</i>"}])
    assert found.verdict[0] in found._repr_html_()
    assert "&lt;i&gt;x" in found._repr_html_()
    means = found.to_frame().groupby("algorithm", sort=False)["hv"].mean()
    assert found.to_frame("hv-statistics")["mean"].tolist() == pytest.approx(means.tolist())
    last = found.to_frame("convergence").groupby(["algorithm", "seed"], sort=False)["hv"].last()
    assert last.tolist() == pytest.approx(found.to_frame()["hv"].tolist())
    assert len(repr(found)) < 400


def test_a_best_plan_is_timed_to_the_batch_of_evaluations_that_found_it(study, table):
    settings = {"algorithm": "nsga2:pop_size=4", "objectives": "balance"}
    study(
        [example("straight")],
        [settings["algorithm"]],
        objectives="balance",
        runs=1,
        evaluations=800,
    )
    (row,) = table("success")
    needed = int(float(row["evaluations"]))
    found, short = (
        dlb.solve(example("straight"), evaluations=n, **settings).plans[0].objectives["balance"]
        for n in (needed, needed - 4)
    )
    assert found == float(row["target"]) < short


@pytest.mark.parametrize("lexicographic", [False, True])
def test_a_study_in_which_no_run_finds_a_plan_still_has_a_report(study, lexicographic):
    hopeless = one_product([{"time": 6}] * 2, line={"cycle_time": 10, "stations": 1})
    found = study([hopeless], objectives="stations,balance", lexicographic=lexicographic)
    assert "No run found a valid plan" in found.report.read_text()


def test_gaps_are_from_the_optimum_and_from_the_first_algorithm(study, table):
    label = "hazard-profit"
    outside = {"theirs": [{"instance": label, "run": 1, "profit": 40}]}
    known = [{"instance": label, "profit": 800}]
    found = study([example(label)], ["random-search"], outside=outside, known=known)
    ours = sum(row["best"] for row in found.rows[:2]) / 2
    (theirs,) = table("objective", algorithm="theirs (outside)")
    assert float(theirs["gap to the best"]) == 0.95
    assert float(theirs["gap to the first"]) == pytest.approx((ours - 40) / abs(ours))


def test_exact_proves_the_front_that_distances_are_then_from(study, table):
    found = study([example("straight")], ["random-search"], evaluations=3000, reference="exact")
    assert table("yardsticks")[0]["measured against"].startswith("the true front, proven")
    assert min(row["igd"] for row in found.rows) == 0
