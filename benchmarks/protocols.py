"""The papers' protocols, scaled down as in docs/protocols.md."""

import argparse
import dataclasses
import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean

import common

from dlb_comparisons import compare, read_study

# For each part: its protocol, runs if fewer, and patterns of the instances and algorithms left out.
SCALING = {
    "pimbo": ("pimbo", None, "^$", "^$"),
    "insgaii": ("insgaii", 10, r"0\.95|0\.97", "nsga3|moead"),
    "insgaii-short": ("insgaii", 10, r"0\.95|0\.97", "nsga[23]|moead|hype|insgaii:"),
    "ibo": ("ibo", None, "^$", "nsga|moead|ibo:"),
    "ibo-ablations": ("ibo", None, "hazard-[1-4]", "^(?!ibo)"),
    "mdcro": ("mdcro", None, "profit", "=[23]00"),
    "mdcro-br": ("mdcro", None, "^(?!parallel-br$)", "=[23]00"),
    "mdcro-hard": ("mdcro", 10, "^(?!parallel-100$)", "=[23]00|moead|nsga3|duplicates"),
    "mdcro-200": ("mdcro", None, "profit", "^(?!.*=200|random)"),
    "mdcro-300": ("mdcro", None, "profit", "^(?!.*=300|random)"),
}
SHORT_BUDGETS = {"insgaii-short": 10_000}


def scaled(part, runs):
    paper, usual_runs, spared_cases, spared_algorithms = SCALING[part]
    study = read_study(paper, runs=runs or usual_runs, evaluations=SHORT_BUDGETS.get(part))
    cases = [case for case in study.cases if not re.search(spared_cases, case.label)]
    algorithms = [spec for spec in study.algorithms if not re.search(spared_algorithms, spec)]
    reference = study.reference if paper == "ibo" else None
    return dataclasses.replace(study, algorithms=algorithms, cases=cases, reference=reference)


def triple(marks):
    return "/".join(str(marks[each]) for each in ("better", "undecided", "worse")) if marks else ""


def print_marks(study, comparison):
    """Each algorithm's mean, and on how many instances the first is better, undecided and worse."""
    values, marks = defaultdict(list), defaultdict(Counter)
    for row in comparison.rows:
        values[row["algorithm"]].append(row[study.indicator_names[0]])
    for test in common.rows_of(comparison.report.parent / "tests.csv"):
        marks[test["rival"], test["indicator"]][test[study.test.replace("-", "_")]] += 1
    common.print_table(
        ["Algorithm", f"Mean {study.indicator_names[0]}", *study.indicator_names],
        [
            [spec, f"{mean(values[spec]):.3f}"]
            + [triple(marks[spec, name]) for name in study.indicator_names]
            for spec in study.labels
        ],
    )
    print(*comparison.verdict, *comparison.cautions, sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=SCALING)
    parser.add_argument("out", type=Path, help="a folder, from which a later call resumes")
    parser.add_argument("--first", help="the spec to test the others against")
    parser.add_argument("--runs", type=int)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    study = scaled(args.part, args.runs)
    if args.first:
        reordered = sorted(study.algorithms, key=lambda spec: spec != args.first)
        study = dataclasses.replace(study, algorithms=reordered)
    print_marks(study, compare(study, out=args.out, jobs=args.jobs))
