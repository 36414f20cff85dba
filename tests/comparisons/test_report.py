import shutil
import subprocess

import pytest
from support import HOSTILE_NAMES, csv_rows, example, in_chromium, one_product

from dlb_comparisons import compare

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
    compare(
        [*instances, hopeless], algorithms, runs=3, evaluations=100, out=out, name=HOSTILE_NAMES[0]
    )
    return out


def test_runs_csv_has_a_row_for_each_run_and_no_formula(folder):
    rows = csv_rows(folder / "runs.csv", without=())
    assert len(rows) == 5 * 5 * 3
    assert list(rows[0])[:5] == ["instance", "algorithm", "seed", "evaluations", "seconds"]
    assert {"hv", "igd", "igd-plus", "epsilon", "coverage", "gap", "roll-outs"} <= set(rows[0])
    assert rows[0]["instance"] == "'" + NAMES[0]
    assert not any(cell.lower() in ("nan", "inf") for row in rows for cell in row.values())


def test_the_figures_are_pdf_files(folder):
    figures = list(folder.glob("figures/*.pdf"))
    assert len(figures) == 1 + 3 * 3 + 2
    assert all(path.read_bytes().startswith(b"%PDF") for path in figures)


def test_the_latex_tables_compile(folder, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("no pdflatex on the PATH, so the tables are not compiled")
    ran = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=batchmode", folder / "tables.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert ran.returncode == 0, (tmp_path / "tables.log").read_text(errors="replace")[-2000:]
    assert (folder / "tables/hv.tex").read_text() in (folder / "tables.tex").read_text()


def test_in_a_browser_the_report_opens_with_its_verdict_and_names_stay_text(folder, tmp_path):
    script = """return {
        text: document.body.innerText,
        injected: document.querySelectorAll("b, img").length,
        figures: document.querySelectorAll("figure > svg").length,
        fetched: performance.getEntriesByType("resource").length,
    }"""
    found, errors = in_chromium(folder / "report.html", script, tmp_path)
    assert (errors, found["injected"], found["fetched"], found["figures"]) == ([], 0, 0, 12)
    title, verdict = [line for line in found["text"].splitlines() if line][:2]
    assert (title, "win" in verdict) == (HOSTILE_NAMES[0], True)
    assert all(
        each in found["text"]
        for each in [*NAMES, "roll-outs", "reference point is 1.1", "pymoo 0."]
    )
    assert "nan" not in found["text"].lower().split()
