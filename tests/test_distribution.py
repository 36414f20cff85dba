"""The distribution as others meet it: its public names, its scaffolds, and installed elsewhere."""

import ast
import importlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
from support import ROOT, csv_rows

from dlb_plugins.registry.discovery import REGISTERED, Plugin
from dlb_plugins.scaffold.distribution import SCAFFOLD_KINDS, scaffold
from dlb_plugins.testing.checking import run_smoke_tests

PUBLIC = [
    *(
        "dlb_plugins",
        "dlb_plugins.plots",
        "dlb_plugins.testing",
        "dlb_plugins.toolkit",
        "dlb_plugins.cli",
    ),
    *("dlb_problems", "dlb_operators", "dlb_algorithms", "dlb_comparisons"),
]


def test_plugins_import_only_public_names_of_other_packages():
    private = []
    for path in (
        p
        for folder in ("problems", "operators", "algorithms", "comparisons", "examples")
        for p in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module.startswith("dlb_")
                and node.module.split(".")[0] not in path.parts
            ):
                offered = (
                    importlib.import_module(node.module).__all__ if node.module in PUBLIC else []
                )
                private += [
                    (path.name, each.name) for each in node.names if each.name not in offered
                ]
    assert private == []


def test_each_scaffold_passes_the_checks(tmp_path):
    """They are checked together, since each check would start a process."""
    plugins = []
    for kind in SCAFFOLD_KINDS:
        folder, names = tmp_path / kind / "My Idea", {"__name__": "__main__"}
        assert scaffold(folder, kind) == "my-idea"
        exec((folder / "src/my_idea/__init__.py").read_text(), names)
        project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        target = project["entry-points"][f"dlb_plugins.{kind}s"]["my-idea"].partition(":")[2]
        plugins.append(Plugin(f"{kind}s", "my-idea", REGISTERED, value=names[target]))
    assert [each.failures for each in run_smoke_tests(plugins)] == [{}] * len(SCAFFOLD_KINDS)


@pytest.mark.parametrize("name", ["pbm", "full", "naïve"])
def test_a_scaffold_takes_no_name_or_folder_that_it_should_not(name, tmp_path, dlb_command):
    (tmp_path / "full").mkdir()
    (tmp_path / "full/notes.txt").touch()
    assert dlb_command("plugin", "new", tmp_path / name).status == 2


def share_compiled_kernels(site):
    """So that a copy of the source compiles nothing again. numba goes by a file's time stamp."""
    for package in (name for name in PUBLIC if "." not in name):
        source = Path(importlib.import_module(package).__file__).parent
        for cached in source.rglob("*.nb[ic]"):
            copy = site / package / cached.relative_to(source)
            module = cached.name.partition(".")[0] + ".py"
            if (copy.parents[1] / module).exists():
                copy.parent.mkdir(exist_ok=True)
                shutil.copy(cached, copy)
                shutil.copystat(cached.parents[1] / module, copy.parents[1] / module)


def test_installed_elsewhere_it_takes_a_scaffold_and_the_example(tmp_path):
    """A new environment with a wheel of ours. Only third-party packages come from this one."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"], check=True)
    python, site = tmp_path / "env/bin/python", next(tmp_path.glob("env/lib/*/site-packages"))
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "dlb_" not in path.name and path.name != "__pycache__":
            (site / path.name).symlink_to(path)

    def run(*command):
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    def pip_install(*folders):
        run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", *folders)

    pip_install(ROOT)
    share_compiled_kernels(site)
    command = tmp_path / "env/bin/dlb"
    run(command, "plugin", "new", "my-swap")
    pip_install(
        "./my-swap", shutil.copytree(ROOT / "examples/dlb-destructive", tmp_path / "example")
    )
    assert str(site) in run(python, "-c", "import dlb_problems; print(dlb_problems.__file__)")
    assert "1 of 1 plugin passed" in run(command, "plugin", "check", "my-swap")
    run(python, "-m", "pytest", "-q", "--import-mode=importlib", "example/tests", "my-swap/tests")
    (tmp_path / "result.json").write_text(
        run(
            command,
            "solve",
            "destructive-tv",
            "--evaluations",
            "300",
            "--algorithm",
            "pimbo",
            "--json",
        )
    )
    assert '"destructive"' in run(command, "evaluate", "destructive-tv", "result.json", "--json")
    algorithms = ["--algorithm", "nsga2:mutation=my-swap|relieve|pbm", "--algorithm", "pimbo"]
    run(
        command,
        "compare",
        "destructive-tv",
        *algorithms,
        "--runs",
        "2",
        "--evaluations",
        "200",
        "--jobs",
        "2",
        "--out",
        "study",
    )
    assert [float(row["hv"]) > 0 for row in csv_rows(tmp_path / "study/runs.csv")] == [True] * 8


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """A file in the place of each cache folder stops even root from writing there."""
    shutil.copytree(
        ROOT / "dlb_plugins", tmp_path / "dlb_plugins", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in [tmp_path, *(path for path in tmp_path.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    blocked = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "__pycache__")
    )
    code = (
        "import numpy, dlb_plugins.toolkit as t; print(t.__file__, "
        "t.non_dominated(numpy.array([[2.], [1.]])))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | blocked,
        capture_output=True,
        text=True,
    )
    assert ran.stdout.split() == [str(tmp_path / "dlb_plugins/toolkit.py"), "[1]"], ran.stderr
