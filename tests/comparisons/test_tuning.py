import json

import numpy as np
import pytest
from support import EXAMPLES, csv_rows, example

import dlb_plugins as dlb
from dlb_comparisons import Case, Study
from dlb_comparisons.running.store import Run
from dlb_comparisons.tuning.scale import Scale
from dlb_comparisons.tuning.space import Range, spaces_of
from dlb_operators import PPX

pytest.importorskip("optuna")

SPEC = "nsga2:pop_size=4..20,mutation.prob=0.05..0.9"
INSTANCE = EXAMPLES / "straight.json"


@pytest.fixture
def tuned(dlb_command, in_process, tmp_path):
    """Tunes in this process, and gives the JSON document."""

    def tune(*flags, out="tuned"):
        budget = ["--evaluations", 30, "--runs", 2, "--json", "--out", tmp_path / out]
        ran = dlb_command("tune", INSTANCE, *budget, *flags)
        assert ran.status == 0, ran.err
        return json.loads(ran.out)

    return tune


def test_a_seed_repeats_a_tuning_and_more_trials_resume_it(tuned, tmp_path):
    tuned("--algorithm", SPEC, "--trials", 8)
    resumed = tuned("--algorithm", SPEC, "--trials", 12)
    whole = tuned("--algorithm", SPEC, "--trials", 12, out="whole")
    assert resumed.pop("computed") < whole.pop("computed")
    assert resumed == whole
    rows = csv_rows(tmp_path / "whole/trials.csv")
    assert {(row["state"], row["runs"]) for row in rows} == {
        ("complete", "2"),
        ("ended early", "1"),
    }
    complete = [row for row in rows if row["state"] == "complete"]
    assert whole["best"] == max(complete, key=lambda row: float(row["score"]))["spec"]
    assert not set(whole["seeds"]) & set(whole["fresh_seeds"])


def test_each_algorithm_gets_the_same_trials_and_a_study_warns_of_reuse(tuned, study):
    found = tuned("--algorithm", "nsga2|spea2:pop_size=4..20", "--trials", 2)
    assert [(each["label"], each["trials"]) for each in found["algorithms"]] == [
        ("nsga2", 2),
        ("spea2", 2),
    ]
    for instance, warns in ((INSTANCE, True), ("pen-lamp", False)):
        cautions = study([instance], [f"Ours={found['best']}"]).cautions
        assert any(each.startswith("Ours was tuned on") for each in cautions) == warns


def test_a_star_takes_in_a_strangers_operator_in_tuning_and_in_sweeps():
    dlb.register("crossovers", "theirs", PPX)
    (space,) = spaces_of("nsga2:crossover=*")
    assert {"theirs", "ppx", "tsco"} <= set(space.open["crossover"])
    swept = Study([Case("a", example("straight"))], ["nsga2:crossover=*"]).labels
    assert swept == [f"nsga2:crossover={each}" for each in space.open["crossover"]]


def test_a_range_is_of_whole_numbers_only_if_its_setting_is():
    (space,) = spaces_of("nsga2:pop_size=4..9,mutation.prob=0..1")
    assert [type(each.low) for each in space.open.values()] == [int, float]
    assert space.open["pop_size"] == Range(4, 9)


def test_a_setting_goes_only_to_the_operators_that_have_it():
    (space,) = spaces_of("nsga2:mutation=pbm|insert,mutation.redraw_rate=0.5")
    assert space.spec_with({"mutation": "pbm"}) == "nsga2:mutation=pbm"
    assert "redraw_rate=0.5" in space.spec_with({"mutation": "insert"})


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("nsga2", "nothing to tune"),
        ("nsga2:pop_size=9..4", "from low to high"),
        ("nsga2:pop_size=*", "is for a slot"),
        ("nsga2:size=4..9", "no parameter 'size'"),
        ("nsga2:crossover=ppx|nope", "nope"),
        ("nsga2:mutation.prob=0.5..2", "prob"),
        ("nsga2:mutation=pbm|insert,mutation.nope=1..2", "no parameter 'nope'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(spec, message):
    with pytest.raises(dlb.DLBError, match=message):
        spaces_of(spec)


def test_no_gain_in_a_later_priority_makes_up_for_a_loss_in_an_earlier_one():
    case = Case("a", example("straight"), objectives=("stations", "balance"), lexicographic=True)
    runs = [Run(np.array([row], float)) for row in ([4, 9e9], [5, 0], [5, 10], [5, 9e9], [6, 0])]
    scale = Scale(case, case.build(), [runs[2], runs[4]])
    scores = [*map(scale.score, runs), scale.score(Run(np.empty((0, 0))))]
    assert scores == sorted(set(scores), reverse=True)
