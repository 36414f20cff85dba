"""The parts of the papers' protocols that docs/protocols.md reports, and the tuning for MDCRO's."""

import argparse
import dataclasses
import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import common

from dlb_comparisons import Case, Study, compare, read_study
from dlb_problems import generate


class Part(NamedTuple):
    """A protocol, with patterns of the instances and algorithms to leave out, and a lower cost."""

    protocol: str
    without_instances: str = "^$"
    without_algorithms: str = "^$"
    runs: int | None = None
    evaluations: int | None = None
    first: str | None = None
    """The algorithm that the others are tested against, if it is not the protocol's first."""


FREE_IBO = "ibo:eliminate_duplicates=true,mutation.switch_tasks=true"
PARTS = {
    "pimbo": Part("pimbo"),
    "insgaii": Part("insgaii", r"0\.95|0\.97", "nsga3|moead", runs=10),
    "insgaii-short": Part("insgaii", r"0\.95|0\.97", "nsga[23]|moead|hype|insgaii:", 10, 10_000),
    "ibo": Part("ibo", without_algorithms="nsga|moead|ibo:"),
    "ibo-free": Part("ibo", "hazard-[12]", "nsga|moead|^ibo(?!.*switch)", 8, first=FREE_IBO),
    "ibo-ablations": Part("ibo", "hazard-[1-4]", "^(?!ibo)|switch"),
    "mdcro": Part("mdcro", "profit", "=[23]00", runs=10),
    "mdcro-200": Part("mdcro", "profit", "^(?!.*=200|random)"),
    "mdcro-300": Part("mdcro", "profit", "^(?!.*=300|random)"),
}
MDCRO_TUNING = "mdcro-tuning"


def study_of(part, runs, first):
    study = read_study(part.protocol, runs=runs or part.runs, evaluations=part.evaluations)
    cases = [case for case in study.cases if not re.search(part.without_instances, case.label)]
    algorithms = [spec for spec in study.algorithms if not re.search(part.without_algorithms, spec)]
    algorithms.sort(key=lambda spec: spec != (first or part.first))
    reference = study.reference if part.protocol == "ibo" else None
    return dataclasses.replace(study, algorithms=algorithms, cases=cases, reference=reference)


def mdcro_tuning(runs):
    """Twelve settings for MDCRO and for each rival, on two instances that are in no protocol."""
    instances = [generate("parallel", 44, products=2, seed=seed) for seed in (101, 102)]
    sweeps = [
        "mdcro:decompose_after=2|5|15,initial_kinetic=5|20,on_wall.redraw_rate=0.25|1",
        "nsga2|nsga3|moead:crossover=position-based|ppx|tsco|multi-point|synthesis|collision,"
        "mutation=pbm|on-wall,crossover.prob=0.7,mutation.prob=0.00227",
    ]
    cases = [Case(i.name, i, "parallel:decoding=paper", evaluations=5500) for i in instances]
    return Study(cases, sweeps, runs=runs or 3, indicators=["hv"], reference=None)


def triple(marks):
    return "/".join(str(marks[each]) for each in ("better", "undecided", "worse")) if marks else ""


def print_marks(study, comparison):
    """Each algorithm's means, and on how many instances the first is better, undecided, worse."""
    values, marks = defaultdict(list), defaultdict(Counter)
    for row in comparison.rows:
        values[row["algorithm"], row["instance"]].append(row[study.indicator_names[0]])
    for test in common.rows_of(comparison.report.parent / "tests.csv"):
        marks[test["rival"], test["indicator"]][test[study.test.replace("-", "_")]] += 1
    instances, rows = [case.label for case in study.cases], []
    for spec in study.labels:
        means = [mean(values[spec, instance]) for instance in instances]
        triples = [triple(marks[spec, name]) for name in study.indicator_names]
        rows.append([spec, *(f"{value:.3f}" for value in (*means, mean(means))), *triples])
    headings = [*instances, f"Mean {study.indicator_names[0]}", *study.indicator_names]
    common.print_table(["Algorithm", *headings], rows)
    print(*comparison.verdict, *comparison.cautions, sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*PARTS, MDCRO_TUNING])
    parser.add_argument("out", type=Path, help="a folder, from which a later call resumes")
    parser.add_argument("--first", help="the spec to test the others against")
    parser.add_argument("--runs", type=int)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    if args.part == MDCRO_TUNING:
        study = mdcro_tuning(args.runs)
    else:
        study = study_of(PARTS[args.part], args.runs, args.first)
    print_marks(study, compare(study, out=args.out, jobs=args.jobs))
