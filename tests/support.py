"""Paths, small instances and other things that several tests use."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest

import dlb_plugins as dlb

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "tests" / "examples"
DATA = Path(os.environ.get("DLB_DATA") or ROOT / "no-data").expanduser().absolute()
MODELS = ["straight", "u-shaped", "u-stability", "robotic", "hazard-profit", "parallel"]
ALL_MODELS = [*MODELS, "two-sided"]
DLB = [sys.executable, "-m", "dlb_plugins"]
HOSTILE_NAMES = ["<b>x</b>", "=1+1", "$x_", "</script>", r"a\b&c%{#}", "_温度é"]

NO_DATA = "DLB_DATA does not name a folder with the public data sets"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=NO_DATA)


def names(kind):
    return [each.name for each in dlb.plugins(kind)]


def example(model):
    return dlb.read(EXAMPLES / f"{model}.json")


def expected(model):
    return json.loads((EXAMPLES / f"{model}.expected.json").read_text())


def one_product(tasks, **fields):
    """Tasks get the ids 1, 2, ... and a time of 1 unless they have their own."""
    tasks = [{"id": str(k), "time": 1, **task} for k, task in enumerate(tasks, start=1)]
    document = {"line": {"cycle_time": 10}, "products": [{"name": "p", "tasks": tasks}]}
    return dlb.Instance.from_dict(document | fields)


def genome_for(problem, ids):
    """The genome that performs just these tasks, in this order, with every other gene off."""
    number = {task.id: k for k, (_, task) in enumerate(problem.tasks)}
    performed = [number[str(each)] for each in ids]
    genome = np.zeros(problem.n_var, dtype=np.int32)
    genome[: len(number)] = performed + [k for k in range(len(number)) if k not in performed]
    if "active" in problem.layout.segments:
        genome[problem.layout.start("active") + np.array(performed)] = 1
    return genome


def performed_ids(problem, genome):
    return [int(problem.tasks[k][1].id) for k in problem.layout.performed(genome)]


def in_a_new_process(*arguments, **options):
    return subprocess.run([*DLB, *map(str, arguments)], capture_output=True, text=True, **options)


def csv_rows(path, without=("seconds",)):
    with path.open(newline="", encoding="utf-8") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def in_chromium(page, script, folder):
    """What a script returns once the page has loaded, and any errors that the page raised."""
    browser = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if browser is None:
        pytest.skip("no Chromium on the PATH, so pages are not tested in a browser")
    listener = "<script>var errors = []; onerror = (e) => errors.push(e)</script>"
    probe = (
        f"<script>const found = (() => {{ {script} }})();"
        "document.body.textContent = 'FOUND' + encodeURIComponent(JSON.stringify([found, "
        "errors]))</script>"
    )
    text = page.read_text(encoding="utf-8").replace("<head>", "<head>" + listener, 1)
    (folder / "probe.html").write_text(text.replace("</body>", probe + "</body>"), encoding="utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={folder / 'profile'}",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    shown = subprocess.run(
        [browser, *flags, (folder / "probe.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    return json.loads(unquote(shown.stdout.split("<body>FOUND")[1].split("<")[0]))
