"""Studies without what makes them slow: starting a worker, and drawing."""

import pytest
from support import csv_rows

from dlb_comparisons import compare
from dlb_comparisons.running import worker


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("dlb_comparisons.report.files.pictures_of", lambda *_: [])


@pytest.fixture
def in_process(no_figures, monkeypatch):
    def run_here(jobs, n_workers):
        worker._problems.clear()
        return ((job, worker._answer(job.message())[0]) for job in jobs)

    monkeypatch.setattr("dlb_comparisons.comparing.run_locally", run_here)


@pytest.fixture
def study(in_process, tmp_path):
    """Runs a small study into `tmp_path / "out"`."""

    def run(instances, algorithms=("nsga2:pop_size=8", "random-search"), **settings):
        defaults = {"runs": 2, "evaluations": 40, "reference": "none", "out": tmp_path / "out"}
        return compare(instances, algorithms, **defaults | settings)

    return run


@pytest.fixture
def table(tmp_path):
    """The rows of one of that study's CSV tables that have these cells."""

    def rows(name, **cells):
        found = csv_rows(tmp_path / f"out/tables/{name}.csv", without=())
        return [row for row in found if cells.items() <= row.items()]

    return rows


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save
