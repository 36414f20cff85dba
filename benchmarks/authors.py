"""How well an author's own features and objectives are served, beside ours."""

import time

import common
import known_optima
import numpy as np
import true_optima

import dlb_plugins as dlb
from dlb_problems import StraightLine


@dlb.station_load
def hidden_sum(true_time):
    return true_time.sum()


@dlb.station_load
def tiring(time, strain):
    return (time * (1 + 0.01 * (np.cumsum(strain) - strain))).sum()


class Tools(dlb.Feature):
    """Only with the right tool does a task take its true time."""

    task_fields = ("true_time", "strain")

    def options(self, instance):
        return [dlb.Option("tool", ("blunt", "right", "worn"), per="station")]

    def duration(self, task, choices, mean, sd):
        return task.extra["true_time"] * (1 if choices["tool"] == "right" else 1.5), sd


class Hoists(dlb.Feature):
    task_fields = ("strain",)

    def options(self, instance):
        return [dlb.Option("lifting", ("hand", "hoist"), per="station", stock={"hoist": 1})]

    def duration(self, task, choices, mean, sd):
        return (mean / 2 if choices["lifting"] == "hoist" and task.extra["strain"] else mean), sd


@dlb.objective(sum_over="stations")
def count():
    return 1


@dlb.objective(sum_over="stations")
def squared_idle(load, cycle_time):
    return (cycle_time - load) ** 2


@dlb.objective(sum_over="tasks")
def late_hazards(position, hazardous):
    return position if hazardous else 0


@dlb.objective(sum_over="tasks")
def late_demand(position, demand):
    return position * demand


class AuthorsLine(StraightLine):
    known_objectives = (count, squared_idle, late_hazards, late_demand)

    def duration(self, task, choices, station):
        return super().duration(task, choices, station)


def with_fields(instance, fields):
    document = instance.to_dict()
    for k, task in enumerate(document["products"][0]["tasks"]):
        task.update(fields(k, task))
    return dlb.Instance.from_dict(document)


def hidden(path, cycle_time, known, feature, seconds, seed):
    instance = dlb.read(path, cycle_time=cycle_time)
    instance = with_fields(instance, lambda _, task: {"time": 1, "true_time": task["time"]})
    options = {"objectives": "stations", "features": [feature], "seconds": seconds, "seed": seed}
    result = common.solve_until(instance, known, **options)
    return result.model.score(result.plans[0]).objectives["stations"] <= known[0]


def hidden_times(args):
    cases = known_optima.scholl_cases(args.data)[:: args.every]
    for title, feature in (("a load function", hidden_sum), ("a station's choice", Tools())):
        reached = common.run_all(hidden, [(*c, feature, 5, args.seed) for c in cases], args.jobs)
        print(f"Scholl, times known only to {title}: {sum(reached)} of {len(cases)}", flush=True)


def speed(args):
    for cycle_time in (5755, 10027):
        print(f"ARC111, cycle time {cycle_time}")
        speed_on(dlb.read(args.data / "scholl/ARC111.IN2", cycle_time=cycle_time))


def speed_on(plain):
    strained = with_fields(plain, lambda k, _: {"strain": k % 3})
    lines = {"plain": (plain, []), "tiring": (strained, [tiring]), "hoists": (strained, [Hoists()])}
    seconds = dict.fromkeys(lines, np.inf)
    for _ in range(6):  # the first also compiles
        for name, (instance, features) in lines.items():
            began = time.process_time()
            options = {"objectives": "stations,balance", "features": features}
            dlb.solve(instance, algorithm="nsga2", evaluations=20_000, **options)
            seconds[name] = min(seconds[name], time.process_time() - began)
    for name, own in seconds.items():
        print(f"nsga2, {name}: {own / 0.02:.0f} µs each, {seconds['plain'] / own:.2f} of plain")


def restated(path, algorithm, known, seconds, seed):
    options = {"problem": AuthorsLine, "lexicographic": known is not None, "seconds": seconds}
    options |= {"objectives": AuthorsLine.known_objectives, "seed": seed}
    if algorithm == "memetic":
        result = common.solve_until(path, known, **options)
    else:
        result = dlb.solve(path, algorithm=algorithm, archive_size=10**6, **options)
    values, is_proven, _ = true_optima.logged(path, algorithm, result)
    is_right = known is None or np.allclose(values[0], known, rtol=0, atol=1e-6)
    return is_right and (is_proven or algorithm == "memetic")


def priorities(args):
    known = true_optima.known_values(args, "four-objectives", true_optima.FOUR)
    known |= true_optima.known_values(args, "sequence-dependent", true_optima.FOUR)
    cases = list(known.items())[:: args.every]
    for algorithm, seconds in (("memetic", 10), ("exact", 60)):
        jobs = [(path, algorithm, values, seconds, args.seed) for path, values in cases]
        done = sum(common.run_all(restated, jobs, args.jobs))
        print(f"restated priorities, {algorithm} in {seconds} s: {done} of {len(jobs)}", flush=True)


def fronts(args):
    files = sorted((args.data / "li/four-objectives").glob("P*"))
    most = true_optima.MOST_TASKS_FOR_FRONTS
    paths = [p for p in files if len(dlb.read(p).products[0].tasks) <= most][:: args.every]
    proven = common.run_all(restated, [(p, "exact", None, 60, args.seed) for p in paths], args.jobs)
    print(f"restated fronts, proven by exact in 60 s: {sum(proven)} of {len(paths)}")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (speed, hidden_times, priorities, fronts)}
    args = common.arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args)
