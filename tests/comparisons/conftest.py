"""Studies without what makes them slow: starting a worker, and drawing."""

import contextlib
import functools

import pytest
from support import csv_rows

from dlb_comparisons import compare
from dlb_comparisons.running import worker
from dlb_comparisons.running.store import pack_failure


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("dlb_comparisons.report.files.pictures_of", lambda *_: [])


@pytest.fixture
def in_process(no_figures, monkeypatch):
    def run_here(job):
        answer = worker._answer(job.message())
        return job, answer if isinstance(answer, bytes) else pack_failure(str(answer))

    @contextlib.contextmanager
    def workers(_):
        worker._problems.clear()
        yield functools.partial(map, run_here)

    monkeypatch.setattr("dlb_comparisons.running.dispatch.local_workers", workers)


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
