import gzip
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from support import DLB, EXAMPLES, ROOT, csv_rows, example, in_a_new_process, names

import dlb_plugins as dlb
from dlb_algorithms import PIMBO
from dlb_comparisons import compare, read_study, stored_results
from dlb_operators import PBM

PLUGINS = """
    import os, signal, sys, time
    from dlb_algorithms import NSGA2

    class Slow(NSGA2):
        def _initialize_infill(self):
            time.sleep(0.15)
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
            return super()._initialize_infill()
"""
SLOW_STUDY = [
    "compare",
    "pen-lamp",
    "--algorithm",
    "slow",
    "--algorithm",
    "pimbo",
    "--runs",
    "12",
    "--evaluations",
    "300",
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


def test_a_study_killed_and_resumed_with_two_jobs_equals_one_left_alone(left_alone, tmp_path):
    out = tmp_path / "killed"
    with subprocess.Popen([*DLB, *SLOW_STUDY, "--jobs", "2", "--out", out]) as study:
        wait_until(lambda: len(stored(out)) >= 6)
        study.kill()
    before = {path: path.stat().st_mtime_ns for path in stored(out)}
    assert len(before) < 24
    assert in_a_new_process(*SLOW_STUDY, "--jobs", 2, "--out", out).returncode == 0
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
    pytest.importorskip("distributed")
    started = []

    def start(*arguments, **environment):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "start_new_session": True}
        started.append(subprocess.Popen(command, env=os.environ | environment, **quiet))
        return started[-1]

    start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
    wait_until(
        lambda: (
            (tmp_path / "scheduler.json").exists()
            and "}" in (tmp_path / "scheduler.json").read_text()
        )
    )
    address = (tmp_path / "scheduler.json").read_text().split('"address": "')[1].split('"')[0]
    yield address, lambda **environment: start("worker", address, "--nthreads", "1", **environment)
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
        5,
        "--evaluations",
        100,
        "--jobs",
        1,
        "--out",
        tmp_path / "out",
    )
    rows = csv_rows(tmp_path / "out/runs.csv")
    assert (ran.status, len(rows)) == (1, 10)
    assert [row["error"].split(" (")[0] for row in rows[:5]] == [
        "",
        "RuntimeError: not today",
        "its process was killed by SIGKILL",
        "SystemExit: 3",
        "",
    ]
    assert [float(row["hv"]) == 0 for row in rows] == [False, True, True, True] + [False] * 6
    assert "not today" in ran.err
    assert "not today" in (tmp_path / "out/report.html").read_text()


def test_only_what_is_new_is_computed_and_nothing_changed_is_mixed_in(tmp_path, monkeypatch):
    monkeypatch.setattr("dlb_comparisons.comparing.report_files", lambda *_: {})
    path = tmp_path / "line.json"
    dlb.write(example("straight"), path)

    def computed(algorithms=("nsga2:pop_size=8,mutation=pbm",), **changes):
        return compare(
            [path],
            algorithms,
            out=tmp_path / "out",
            jobs=1,
            **{"runs": 2, "evaluations": 40} | changes,
        ).computed

    assert [computed(), computed(), computed(runs=3)] == [2, 0, 1]
    assert computed(["nsga2:mutation=pbm,pop_size=8", "nsga2:mutation=pbm,pop_size=9"]) == 2
    assert [
        computed(evaluations=41),
        computed(objectives="stations,hazard"),
        computed(problem="straight:decoding=paper"),
    ] == [2] * 3
    dlb.write(example("straight").with_line(cycle_time=28), path)
    assert computed() == 2
    for each in stored(tmp_path / "out"):
        each.write_bytes(each.read_bytes()[:-9])
    with pytest.warns(dlb.Notice, match="is damaged"):
        assert computed() == 2
    for each in stored(tmp_path / "out"):
        each.write_bytes(gzip.compress(b'{"version": 2}'))
    with pytest.raises(dlb.InputError, match="format version 2"):
        computed()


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
    assert (
        compare([dlb.read("hazard-2")], algorithms, runs=2, evaluations=150, out=tmp_path).computed
        == 0
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_file_sweeps_and_finds_instances_beside_itself(tmp_path, encoding):
    shutil.copy(EXAMPLES / "u-shaped.json", tmp_path)
    text = """
        instances = ["u-shaped.json", {instance = "pen-lamp", seconds = 2}]
        algorithms = ["pimbo:crossover=ppx|tsco,pop_size=4|8"]
        confidence = [0.9, 0.95]
        evaluations = 500
    """
    (tmp_path / "study.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    study = read_study(tmp_path / "study.toml", runs=3)
    assert study.labels == [
        f"pimbo:crossover={name},pop_size={size}" for name in ("ppx", "tsco") for size in (4, 8)
    ]
    assert [(case.label, case.evaluations, case.seconds) for case in study.cases[1:3]] == [
        ("u-shaped, confidence 0.95", 500, None),
        ("pen-lamp, confidence 0.9", None, 2),
    ]
    assert study.runs == 3


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('instances = ["pen-lamp"]\nalgorithms = ["nsga2"]\nrusn = 3', "Did you mean 'runs'"),
        (
            'instances = ["pen-lamp"]\nalgorithms = ["nsga2"]\nruns = "3"',
            "runs must be a whole number",
        ),
        ('instances = ["pen-lamp"]\nalgorithms = ["nsga2", "nsga2"]', "in the study twice"),
        (
            'instances = ["pen-lamp"]\nalgorithms = ["nsga2:crossover=ppx|pxx"]',
            "no crossover 'pxx'",
        ),
        ('instances = ["pen-lamp"]', "at least one instance and one algorithm"),
        ("version = 2", "format version 2"),
        ("runs = ", "not valid TOML"),
    ],
)
def test_a_mistake_in_a_study_stops_it_before_any_run(tmp_path, dlb_command, text, said):
    (tmp_path / "study.toml").write_text(text)
    ran = dlb_command("compare", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert (ran.status, "study.toml" in ran.err, said in ran.err) == (2, True, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", names("studies"))
def test_a_papers_protocol_has_the_baselines_and_the_papers_decoding(name):
    study = read_study(name)
    assert {label.partition(":")[0] for label in study.labels} == {
        name.removesuffix("-quick"),
        "nsga2",
        "nsga3",
        "moead",
    }
    assert {case.build().decoding for case in study.cases} == {"paper"}


def test_files_stored_by_a_release_open_whole(tmp_path, dlb_command):
    released = ROOT / "tests/released"
    assert dlb.read(released / "instance-1.xlsx") == example("parallel")
    assert (
        dlb_command("evaluate", EXAMPLES / "parallel.json", released / "result-1.json").status == 0
    )
    folder = shutil.copytree(released / "study-1", tmp_path / "study")
    before = csv_rows(folder / "runs.csv", without=())
    assert compare(folder, out=folder, replace=True).computed == 0
    assert csv_rows(folder / "runs.csv", without=()) == before
    assert sum(bool(result.plans) for result in stored_results(folder)) == len(before)
