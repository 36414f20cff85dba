"""Indicators, yardsticks and verdicts, on runs that are made up."""

import math

import moocore
import numpy as np
import pytest
from hypothesis import given
from oracle import seeds
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from support import example

import dlb_plugins as dlb
from dlb_comparisons import Case, Study
from dlb_comparisons.analysis.cautions import cautions
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns, measure
from dlb_comparisons.analysis.targets import successes
from dlb_comparisons.analysis.verdict import verdict
from dlb_comparisons.running.store import Run

INDICATORS = {
    name: dlb.create("indicators", name)
    for name in ("gap", "hv", "igd", "igd-plus", "epsilon", "coverage")
}
INSTANCE = example("straight")
LABELS = ["nsga2", "pimbo", "random-search"]


def run(*front, **fields):
    return Run(np.array(front, dtype=float), **fields)


def measured(objectives, runs, reference=None, lexicographic=False, label="case", **settings):
    objectives = tuple(dlb.Objective(name, name == "profit") for name in objectives)
    case = Case(label, INSTANCE, **settings)
    unmeasured = CaseRuns(case, objectives, lexicographic, runs, len(runs), reference)
    return measure(unmeasured, LABELS[: len(runs)], INDICATORS)


def findings_of(*cases, history=None):
    runs = cases[0].runs
    study = Study([each.case for each in cases], LABELS[: len(runs)], len(runs[0]), reference=None)
    return Findings(study, cases, history, None)


def profits(*instances):
    """Findings from each instance's profits, by algorithm and run."""
    return findings_of(
        *(
            measured(["profit"], [[run([p]) for p in row] for row in rows], label=f"case {k}")
            for k, rows in enumerate(instances, start=1)
        )
    )


def test_indicators_as_worked_out_by_hand():
    """Normalised, the first front is (0, 1), (1, 0), and the second (0.5, 0.5), (1, 0)."""
    values = measured(["profit", "time"], [[run([30, 8], [10, 4])], [run([20, 6], [10, 4])]]).values
    assert {name: np.ravel(each).tolist() for name, each in values.items()} == {
        "hv": pytest.approx([0.21, 0.36 + 0.05]),
        "igd": pytest.approx([math.sqrt(0.5) / 3] * 2),
        "igd-plus": pytest.approx([0.5 / 3] * 2),
        "epsilon": [0.5, 0.5],
        "coverage": [0.5, 0.5],
    }


@given(seeds)
def test_indicators_agree_with_pymoos(seed):
    front, reference = np.random.default_rng(seed).random((2, 12, 3))
    yardstick = dlb.Yardstick(reference, np.zeros(3), np.ones(3))
    for name, theirs in (
        ("hv", HV(np.full(3, 1.1))),
        ("igd", IGD(reference)),
        ("igd-plus", IGDPlus(reference)),
    ):
        assert INDICATORS[name].measure(front, yardstick) == pytest.approx(theirs(front))


@pytest.mark.parametrize("rival", [[20, 6], [-500, 9], [20, 900]])
def test_hypervolume_with_a_reference_point_is_in_own_units_whatever_the_rivals(rival):
    runs = [[run([30, 8], [10, 4]), run()], [run(rival), run(rival)]]
    case = measured(["profit", "time"], runs, hv_reference=[0, 10])
    assert case.values["hv"][0].tolist() == [30 * 2 + 10 * 4, 0]


def test_a_large_front_of_many_objectives_is_approximated_and_the_report_says_so():
    points = np.abs(np.random.default_rng(1).normal(size=(45, 8)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    case = measured("abcdefgh", [[run(*points)]], hv_reference=[1.1] * 8)
    exact = moocore.hypervolume(points, ref=1.1)
    assert case.values["hv"][0][0] == pytest.approx(exact, rel=0.01)
    assert case.values["hv"][0][0] != pytest.approx(exact, rel=1e-9)
    assert "approximated" in cautions(findings_of(case))[0]


@pytest.mark.parametrize("rival", [[10, 4], [0, 80]])
def test_distances_are_from_a_proven_front_and_do_not_move(rival):
    truth = run([30, 8], [20, 6], [10, 4], status="optimal")
    case = measured(["profit", "time"], [[run([30, 8], [10, 4])], [run(rival)]], truth)
    assert case.best.basis == "proven"
    assert case.values["igd"][0][0] == pytest.approx(math.sqrt(0.5) / 3)
    assert case.values["epsilon"][0][0] == 0.5


@pytest.mark.parametrize("fields", [{"status": "feasible"}, {"status": "optimal", "thinned": True}])
def test_a_front_that_is_not_proven_whole_is_only_the_best_known(fields):
    case = measured(["profit", "time"], [[run([10, 4])]], run([30, 8], [10, 4], **fields))
    assert case.best.basis == "best known"


def test_a_known_optimum_that_a_run_beats_is_not_believed():
    case = measured(["profit"], [[run([90])]], known=[{"profit": 80, "optimal": 1}])
    assert case.best.basis == "best known"
    assert "nsga2 is better than the known optimum" in cautions(findings_of(case))[0]


def test_the_gap_is_from_the_proven_optimum_or_else_the_best_known():
    runs = [[run([90]), run([80])]]
    assert measured(["profit"], runs).values["gap"][0].tolist() == [0, pytest.approx(1 / 9)]
    proven = measured(["profit"], runs, run([100], status="optimal"))
    assert proven.values["gap"][0].tolist() == [0.1, 0.2]
    assert measured(["profit"], [[run([-10]), run([-12])]]).values["gap"][0][1] == 0.2


@pytest.mark.parametrize("zero", [0, 3e-15, -3e-15])
def test_the_gap_from_zero_or_from_noise_is_the_shortfall(zero):
    case = measured(["balance"], [[run([zero]), run([1e-14]), run([2])]])
    assert case.values["gap"][0].tolist() == [0, 0, 2]


def test_noise_around_zero_is_a_tie():
    assert "tie" in verdict(profits([[0.0] * 6, [1e-14] * 6]))[0]


def test_lexicographic_runs_are_ranked_in_the_order_of_priority():
    runs = [[run([5, 1]), run([4, 900]), run()], [run([4, 900 + 1e-11]), run([4, 30]), run([6, 0])]]
    case = measured(["stations", "balance"], runs, lexicographic=True)
    assert [each.tolist() for each in case.values["rank"]] == [[3, 2, 5], [2, 1, 4]]


@pytest.mark.parametrize("objectives", [["profit"], ["stations"], ["profit", "constant"]])
@pytest.mark.parametrize("other", [5, 7])
def test_a_run_with_no_plan_is_the_worst_and_nothing_is_nan(objectives, other):
    padding = [0] * (len(objectives) - 1)
    case = measured(
        objectives, [[run([5, *padding]), run()], [run([other, *padding]), run([5, *padding])]]
    )
    for name in case.values:
        merit = np.array(case.merit(name))
        assert np.isfinite(merit).all()
        assert merit[0, 1] == merit.min() < merit.max(), name


def test_a_target_is_timed_at_the_first_moment_that_reaches_it():
    case = measured(["profit"], [[run([9]), run([6])]], target=7)
    moments = [(10, 0.1, []), (20, 0.2, [[5]]), (30, 0.3, [[7]]), (40, 0.4, [[9]])]
    found = successes(findings_of(case, history=lambda _: moments), case)
    assert found.times == [[(30, 0.3), None]]


LOW, HIGH = list(range(1, 9)), list(range(11, 19))


@pytest.mark.parametrize(
    ("instances", "said"),
    [
        (
            [[LOW, HIGH]],
            ["pimbo wins", "100% of the time", "19.44% against 75.00%", "nothing of"],
        ),
        (
            [[[1, 3, 5, 7, 9], [2, 4, 6, 8, 10]]],
            ["No clear winner", "not show that they are equal"],
        ),
        ([[[1], [2]]], ["No clear winner", "too few runs"]),
        ([[[1, 1, 1], [4, 4, 4]]], ["No clear winner", "too few runs"]),
        ([[[4, 4, 4], [4, 4, 4]]], ["all runs of all algorithms tie"]),
        ([[[1], [2]]] * 6, ["pimbo wins", "over the 6 instances", "p = 0.031"]),
        ([[LOW, HIGH]] * 2 + [[HIGH, LOW]], ["depends on the instance", "better on case 3."]),
        ([[LOW, HIGH]] * 11 + [[HIGH, LOW]], ["pimbo wins", "a rival does better on case 12"]),
        ([[HIGH, HIGH, LOW]], ["No clear winner", "significantly better than random-search"]),
    ],
)
def test_the_verdict_says_who_won_and_what_that_does_not_show(instances, said):
    text = " ".join(verdict(profits(*instances)))
    assert [each for each in said if each not in text] == [], text


def test_the_first_in_rank_is_not_named_when_its_runs_are_the_worse():
    """It has the better median on three instances by a hair, and loses two outright."""
    narrow = [[1, 2, 3, 10, 11, 12, 13], [4, 5, 6, 9, 14, 15, 16]]
    findings = profits(*[narrow] * 3, *[[LOW[:7], HIGH[:7]]] * 2)
    assert list(findings.mean_ranks) == [0, 1]
    text = " ".join(verdict(findings))
    assert text.startswith("No clear winner")
    assert "first" not in text


def test_a_few_lucky_seeds_do_not_win_by_being_lucky_on_many_like_instances():
    assert verdict(profits(*[[[1, 3, 5, 7, 9], [2, 4, 6, 8, 10]]] * 40))[0].startswith("No clear")


def test_equal_algorithms_seldom_get_a_winner_however_many_instances():
    rng = np.random.default_rng(3)
    studies = (profits(*rng.normal(100, size=(15, 2, 4)).tolist()) for _ in range(30))
    assert sum(" wins" in verdict(each)[0] for each in studies) <= 3


@pytest.mark.parametrize(
    ("best", "random", "is_flagged"),
    [
        (HIGH, LOW, False),
        (HIGH, HIGH, True),
        (HIGH, [10, *HIGH[1:]], True),
        ([9, 9], [8, 8], False),
    ],
)
def test_an_instance_is_flagged_where_random_search_is_as_good(best, random, is_flagged):
    said = cautions(profits([best, [0] * len(best), random]))
    assert any("Random search is as good" in each for each in said) == is_flagged
