import itertools
import json
import os
import signal
import subprocess
import sys
import textwrap
import time
from types import SimpleNamespace

import pytest
from support import EXAMPLES, csv_rows, in_a_new_process

import dlb_plugins as dlb
from dlb_algorithms import PIMBO
from dlb_comparisons import compare, stored_results
from dlb_comparisons.running import watchdog
from dlb_comparisons.running.processes import _how_it_ended
from dlb_operators import PBM

pytestmark = pytest.mark.usefixtures("no_figures")

PLUGINS = """
    import os, signal, sys, time
    from dlb_algorithms import NSGA2

    class Slow(NSGA2):
        def _initialize_infill(self):
            time.sleep(0.08)
            return super()._initialize_infill()

    class Moody(NSGA2):
        def _initialize_infill(self):
            print("chatter")
            if self.seed == 2:
                raise RuntimeError("not today")
            if self.seed == 3:
                os.kill(os.getpid(), signal.SIGKILL)
            if self.seed == 4:
                sys.exit(3)
            if self.seed == 5:
                signal.raise_signal(signal.SIGINT)
            return super()._initialize_infill()
"""
SLOW_STUDY = [
    *("compare", "pen-lamp", "--algorithm", "slow", "--algorithm", "pimbo"),
    *("--runs", "12", "--evaluations", "150", "--reference", "none"),
]
# `dlb` in a new process. Like the fixture `no_figures`, it draws nothing.
DLB = [
    sys.executable,
    "-c",
    "from dlb_comparisons.report import files; files.pictures_of = lambda *_: [];"
    "from dlb_plugins.cli.main import main; main()",
]


@pytest.fixture
def plugged(install, monkeypatch):
    """The folder of the plugins, which new processes see too."""
    folder = install("odd-ones", PLUGINS, algorithms={"slow": "Slow", "moody": "Moody"})
    monkeypatch.setenv("PYTHONPATH", str(folder))
    return folder


_left_alone = []


@pytest.fixture
def left_alone(plugged, tmp_path, dlb_command):
    if not _left_alone:
        assert dlb_command(*SLOW_STUDY, "--jobs", 1, "--out", tmp_path / "alone").status == 0
        _left_alone.extend(csv_rows(tmp_path / "alone/runs.csv"))
    return _left_alone


def stored(folder):
    return list(folder.glob("runs/*.gz"))


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_killed_study_resumes_to_the_same_rows(left_alone, dlb_command, tmp_path):
    out = tmp_path / "killed"
    with subprocess.Popen([*DLB, *SLOW_STUDY, "--jobs", "2", "--out", out]) as study:
        wait_until(lambda: len(stored(out)) >= 6)
        study.kill()
    before = {path: path.stat().st_mtime_ns for path in stored(out)}
    assert len(before) < 24
    assert dlb_command(*SLOW_STUDY, "--jobs", 2, "--out", out).status == 0
    assert csv_rows(out / "runs.csv") == left_alone
    assert before == {path: path.stat().st_mtime_ns for path in before}


def test_two_commands_on_one_folder_take_turns(left_alone, tmp_path):
    command = [*DLB, *SLOW_STUDY, "--jobs", "1", "--out", tmp_path / "both"]
    both = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    said = sorted(each.communicate()[0].splitlines()[-1].split(".")[0] for each in both)
    assert said == ["0 runs made, 24 reused", "24 runs made, 0 reused"]
    assert csv_rows(tmp_path / "both/runs.csv") == left_alone


@pytest.fixture
def cluster(tmp_path):
    """Starts a scheduler on the loopback address, and gives a function that adds a worker."""
    distributed = pytest.importorskip("distributed")
    scheduler = distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    )
    started = []

    def add_worker(**environment):
        command = [sys.executable, "-m", "dask", "worker", scheduler.scheduler_address]
        command += ["--nthreads", "1", "--no-nanny", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "start_new_session": True}
        started.append(subprocess.Popen(command, env=os.environ | environment, **quiet))
        return started[-1]

    with scheduler:
        yield scheduler.scheduler_address, add_worker
        for process in started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(left_alone, cluster, tmp_path):
    (address, add_worker), out = cluster, tmp_path / "cluster"
    doomed = add_worker()
    with subprocess.Popen([*DLB, *SLOW_STUDY, "--scheduler", address, "--out", out]) as study:
        wait_until(lambda: len(stored(out)) >= 1)
        add_worker()
        wait_until(lambda: len(stored(out)) >= 12)
        os.killpg(doomed.pid, signal.SIGKILL)
        assert study.wait(240) == 0
    assert csv_rows(out / "runs.csv") == left_alone


def test_a_worker_that_lacks_a_plugin_says_so(plugged, cluster, tmp_path):
    address, add_worker = cluster
    add_worker(PYTHONPATH="")
    found = compare(
        ["pen-lamp"],
        ["slow", "nsga2"],
        runs=1,
        evaluations=50,
        reference="none",
        scheduler=address,
        out=tmp_path / "out",
    )
    (failure,) = found.failures
    assert "on the worker tcp://127.0.0.1" in failure
    assert "no algorithm 'slow'" in failure


def test_a_failed_run_is_recorded_and_the_rest_go_on(plugged, tmp_path, dlb_command):
    ran = dlb_command(
        "compare",
        "pen-lamp",
        "--algorithm",
        "moody",
        "--algorithm",
        "nsga2",
        "--runs",
        6,
        "--evaluations",
        100,
        "--reference",
        "none",
        "--jobs",
        1,
        "--out",
        tmp_path / "out",
    )
    rows = csv_rows(tmp_path / "out/runs.csv")
    assert ran.status == 1
    assert [row["error"].split(" (")[0].split(" after")[0] for row in rows[:6]] == [
        "",
        "RuntimeError: not today",
        "its process was killed by SIGKILL",
        "SystemExit: 3",
        "was interrupted",
        "",
    ]
    assert [float(row["hv"]) == 0 for row in rows] == [False] + [True] * 4 + [False] * 7
    assert "not today" in ran.err
    assert "not today" in (tmp_path / "out/report.html").read_text()


@pytest.mark.skipif(not hasattr(signal, "SIGRTMIN"), reason="needs real-time signals")
def test_a_signal_without_a_name_is_given_by_its_number():
    assert _how_it_ended(-signal.SIGRTMIN - 1) == f"was killed by signal {signal.SIGRTMIN + 1}"


def test_objects_and_classes_from_a_script_reach_the_workers(tmp_path):
    class Twice(PBM):
        def mutate(self, problem, genomes, rng):
            super().mutate(problem, genomes, rng)
            super().mutate(problem, genomes, rng)

    dlb.register("mutations", "twice", Twice)
    algorithms = ["nsga2:mutation=twice", PIMBO(30)]
    found = compare(
        [dlb.read("hazard-2")], algorithms, runs=2, evaluations=150, jobs=1, out=tmp_path
    )
    assert [row["algorithm"] for row in found.rows[::2]] == [
        "nsga2:mutation=twice",
        "pimbo:pop_size=30",
    ]
    for row, algorithm in zip(found.rows[::2], algorithms, strict=True):
        assert (
            row["best"]
            == dlb.solve("hazard-2", algorithm=algorithm, evaluations=150)
            .plans[0]
            .objectives["profit"]
        )
    assert "the proven optimum" in found.report.read_text()
    again = compare([dlb.read("hazard-2")], algorithms, runs=2, evaluations=150, out=tmp_path)
    assert again.computed == 0


def test_a_scripts_objectives_and_constraints_reach_the_workers(tmp_path):
    script = """
        import dlb_plugins as dlb
        from dlb_comparisons import compare
        from dlb_comparisons.report import files

        files.pictures_of = lambda *_: []
        MOST = 2

        @dlb.objective()
        def late(lines):
            return (lines.position * lines.time).sum(axis=1)

        @dlb.constraint()
        def few(lines):
            return (lines.per_station(lines.performed * 1.0) > MOST).sum(axis=1)

        dlb.register("constraints", "few", few)
        rules = {"objectives": [late], "constraints": ["few"], "evaluations": 60}
        study = {"runs": 1, "reference": "none", "jobs": 1, "out": "out"}
        found = compare([PATH], ["random-search"], **study, **rules)
        here = dlb.solve(PATH, algorithm="random-search", **rules)
        assert found.rows[0]["best"] == here.plans[0].objectives["late"], found.failures
    """
    text = textwrap.dedent(script).replace("PATH", repr(str(EXAMPLES / "straight.json")))
    subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
    (result,) = stored_results(tmp_path / "out")
    assert max(len(station.tasks) for station in result.plans[0].stations) <= 2


HANGING = """
import os, pathlib, time
import dlb_plugins as dlb
from dlb_algorithms import NSGA2

class Hangs(NSGA2):
    def _initialize_infill(self):
        pathlib.Path(MARK).write_text(str(os.getpid()))
        while True:
            time.sleep(0.1)

dlb.register("algorithms", "hangs", Hangs)
"""
ONE_RUN = [EXAMPLES / "straight.json", "--runs", "1", "--reference", "none"]


@pytest.fixture
def hanging(saved, tmp_path):
    """The flags for an algorithm that never returns, and the file that it writes as it begins."""
    mark = tmp_path / "hanging"
    file = saved("hangs.py", HANGING.replace("MARK", repr(str(mark))))
    return ["--plugin", file, "--algorithm", "hangs"], mark


def test_a_run_far_past_its_seconds_is_ended_and_the_rest_go_on(
    hanging, dlb_command, monkeypatch, tmp_path
):
    monkeypatch.setattr("dlb_comparisons.running.jobs.SPARE_SECONDS", 3)
    flags = ["--algorithm", "random-search", "--seconds", 0.05, "--jobs", 1]
    ran = dlb_command("compare", *ONE_RUN, *hanging[0], *flags, "--out", tmp_path / "out")
    hung, sound = csv_rows(tmp_path / "out/runs.csv")
    assert "far past its budget of seconds" in hung["error"]
    assert sound["error"] == ""
    assert "failed: hangs on" in ran.err


def test_compilation_is_not_counted_and_a_stall_is_named_once(monkeypatch):
    monkeypatch.setattr(watchdog, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    said = []
    timer = watchdog.Watchdog(watchdog.TimeLimits(in_all=50), said.append)
    signs = [watchdog.SEARCHING, watchdog.COMPILING, *[None] * 200, watchdog.COMPILED]
    assert not any([*map(timer.look, signs), *said])
    assert not any(timer.look(None) for _ in range(45))
    assert ["no progress" in each for each in said] == [True]
    assert any(timer.look(None) for _ in range(10))


def test_ctrl_c_frees_a_cluster_for_the_next_study(hanging, cluster, tmp_path):
    (address, add_worker), (flags, mark) = cluster, hanging
    add_worker()
    command = [*DLB, "compare", *ONE_RUN, *flags, "--scheduler", address, "--out", tmp_path / "a"]
    with subprocess.Popen(command) as study:
        wait_until(mark.exists)
        study.send_signal(signal.SIGINT)
        assert study.wait(240) == 130
    settings = {"runs": 1, "evaluations": 20, "reference": "none", "scheduler": address}
    assert not compare(ONE_RUN[:1], ["random-search"], **settings, out=tmp_path / "b").failures


def test_a_workers_own_os_error_fails_only_its_run(cluster, monkeypatch, tmp_path):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    address, add_worker = cluster
    add_worker()
    monkeypatch.setattr("dlb_comparisons.running.cluster.run_on_worker", disk_full)
    settings = {"runs": 2, "reference": "none", "scheduler": address, "out": tmp_path / "out"}
    failures = compare(ONE_RUN[:1], ["random-search"], **settings).failures
    assert ["No space left" in each for each in failures] == [True, True]


def test_sigterm_saves_the_best_plans_of_a_solve(saved, tmp_path):
    terminates = """
        import signal
        import dlb_plugins as dlb
        from dlb_algorithms import NSGA2

        class Ends(NSGA2):
            def _infill(self):
                signal.raise_signal(signal.SIGTERM)
                return super()._infill()

        dlb.register("algorithms", "ends", Ends)
    """
    flags = ["--plugin", saved("ends.py", textwrap.dedent(terminates)), "--algorithm", "ends"]
    ran = in_a_new_process("solve", ONE_RUN[0], *flags, "--out", tmp_path / "out")
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert result["interrupted"]
    assert result["plans"]
    assert "Press Ctrl-C again" in ran.stderr
