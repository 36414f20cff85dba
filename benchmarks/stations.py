"""`memetic` and `exact` on the public sets with workers, robots, setups and cobots."""

import statistics
import sys
from typing import NamedTuple

import common

import dlb_plugins as dlb

EXACT_SECONDS, SAMPLE_FOR_EXACT = 10, 10


class Case(NamedTuple):
    path: object
    lower: float
    upper: float
    """The best known value, at which a run stops."""
    features: list | None = None
    stations: int | None = None


def instance_of(case):
    instance = dlb.read(case.path)
    if case.stations is None:
        return instance
    document = instance.to_dict() | {"line": {"stations": case.stations}}
    return dlb.Instance.from_dict(document | {"objectives": ["cycle_time"]})


def run(case, algorithm, seconds, seed):
    """The value by the plain scorer, whether it is proven, and the seconds."""
    options = {"features": case.features, "seconds": seconds, "seed": seed}
    if algorithm == "memetic":
        result = common.solve_until(instance_of(case), [case.upper], **options)
    else:
        try:
            result = dlb.solve(instance_of(case), algorithm=algorithm, **options)
        except dlb.InputError as refusal:
            print(case.path.name, refusal, file=sys.stderr)
            return float("inf"), False, 0.0
    scored = [result.model.score(plan) for plan in result.plans]
    value = min((next(iter(plan.objectives.values())) for plan in scored), default=float("inf"))
    name = f"{case.path.parent.name}/{case.path.name}"
    print(name, case.features or "", value, case.upper, f"{result.seconds:.1f} s", file=sys.stderr)
    return value, result.status == "optimal", result.seconds


def measure(title, args, cases, within=0):
    if args.exact:
        sample = cases[:: max(len(cases) // SAMPLE_FOR_EXACT, 1)][:SAMPLE_FOR_EXACT]
        runs = common.run_all(
            run, [(c, "exact", EXACT_SECONDS, args.seed) for c in sample], args.jobs
        )
        print(
            f"{title}: exact proves {sum(r[1] for r in runs)} of {len(sample)} in {EXACT_SECONDS} s"
        )
        return
    cases = cases[:: args.every]
    jobs = [(c._replace(upper=c.upper + within), "memetic", args.seconds, args.seed) for c in cases]
    values, _, seconds = zip(*common.run_all(run, jobs, args.jobs), strict=True)
    pairs = list(zip(values, cases, strict=True))
    print(
        f"{title}, {args.seconds:g} s each: {sum(v <= c.upper + within for v, c in pairs)} of "
        f"{len(cases)} at the best known value{f' or {within} above' * bool(within)}, "
        f"{sum(v < c.upper for v, c in pairs)} below it, "
        f"{statistics.mean(v / c.upper - 1 for v, c in pairs):+.2%} on average; "
        f"mean {statistics.mean(seconds):.1f} s",
        flush=True,
    )


def cases_of(args, folder, table="known.csv"):
    """Each row of a set's table, with its case."""
    root = args.data / "stations" / folder
    for row in common.rows_of(root / table):
        upper = row["upper"] or row.get("published_upper") or "nan"
        yield row, Case(root / row["file"], float(row["lower"] or 0), float(upper))


def workers(args):
    measure("workers", args, [case for _, case in cases_of(args, "workers")])


def robots(args):
    rule = {"once": ["station-robots"], "reuse": ["station-robots:reuse=true"]}
    cases = [case._replace(features=rule[row["rule"]]) for row, case in cases_of(args, "robots")]
    measure("robots, proven", args, [case for case in cases if case.lower == case.upper])
    measure("robots, open", args, [case for case in cases if case.lower < case.upper])


def setups(args):
    measure("setups, fewest stations", args, [case for _, case in cases_of(args, "setups")])


def setups_cycle(args):
    rows = cases_of(args, "setups", "known-type2.csv")
    cases = [c._replace(stations=int(row["stations"])) for row, c in rows if c.lower == c.upper]
    measure("setups, shortest cycle", args, cases)


def cobots(args):
    cases = [case for _, case in cases_of(args, "cobots")]
    measure("cobots, equal bounds", args, [c for c in cases if c.lower == c.upper], within=1)


def cobots_open(args):
    cases = [case for _, case in cases_of(args, "cobots")]
    measure("cobots, open", args, [case for case in cases if case.lower < case.upper])


if __name__ == "__main__":
    parts = {f.__name__: f for f in (workers, robots, setups, setups_cycle, cobots, cobots_open)}
    is_exact = "--exact" in sys.argv and not sys.argv.remove("--exact")
    args = common.arguments(f"{__doc__} --exact counts proofs instead.", list(parts), seconds=10)
    args.exact = is_exact
    for name in args.only:
        parts[name](args)
