"""Tuning several algorithms with equal effort, and checking each winner on fresh seeds."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from dlb_comparisons.report.rows import as_csv
from dlb_comparisons.running.dispatch import workers_for
from dlb_comparisons.running.plugin_files import (
    advising_to_load,
    keeping_copies,
    not_loaded,
    plugin_sources,
)
from dlb_comparisons.running.store import Store
from dlb_comparisons.settings.study import Study
from dlb_comparisons.tuning.figure import importance_figure
from dlb_comparisons.tuning.scoring import Scorer
from dlb_comparisons.tuning.space import Space, spaces_of
from dlb_comparisons.tuning.trials import COMPLETE, INVALID, Trial, importances, run_trials
from dlb_comparisons.tuning.tuned_instances import FORMAT_VERSION, TUNING_FILE, products_digest
from dlb_plugins import InputError
from dlb_plugins.plots import figure_bytes
from dlb_plugins.toolkit import OutputFolder, to_json

BASELINE = "random-search"
"""It joins the pilot runs, so that poor settings are on the scale too."""
LEAST_FRESH_SEEDS = 5
TRIALS_FILE = "trials.csv"
FIGURES = {"importance.pdf": "pdf", "importance.svg": "svg"}


def tune(
    study: Study,
    algorithms: Sequence[str],
    n_trials: int,
    out: Path,
    *,
    jobs: int | None,
    scheduler: str | None,
    replace: bool,
    on_trial: Callable[[int, int], None],
) -> dict[str, Any]:
    """Tune on a study's cases and seeds, write the folder, and give what `tuning.json` holds."""
    with advising_to_load(not_loaded(study)):
        spaces = [space for text in algorithms for space in spaces_of(text)]
        problems = [case.build() for case in study.cases]
    labels = [space.label for space in spaces]
    if repeated := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"{repeated[0]} is given twice. Tell them apart with LABEL=SPEC")
    sources = plugin_sources([f"{space.fixed} {space.open}" for space in spaces], study.cases)
    folder, store = OutputFolder(out, "tune", replace=replace), Store(out)
    folder.check([TUNING_FILE, TRIALS_FILE, *FIGURES])
    workers = workers_for(jobs, scheduler)
    fresh = range(study.seeds.stop, study.seeds.stop + max(study.runs, LEAST_FRESH_SEEDS))
    done = iter(range(1, len(spaces) * n_trials + 1))

    def count_trial() -> None:
        on_trial(next(done), len(spaces) * n_trials)

    with store.locked(), keeping_copies(sources, out, replace), workers as run_all:
        scorer = Scorer(study.cases, problems, store, run_all)
        scorer.fix_scales([BASELINE, *(space.default for space in spaces)], study.seeds)
        trials = [run_trials(each, scorer, n_trials, study.seeds, count_trial) for each in spaces]
        outcomes = [_outcome(*each, scorer, fresh) for each in zip(spaces, trials, strict=True)]
        document = _document(study, scorer, outcomes, fresh)
        rows = [row for each in zip(spaces, trials, strict=True) for row in _rows(*each)]
        figure = importance_figure({each["label"]: each["importance"] for each in outcomes})
        folder.write(
            {TUNING_FILE: to_json(document) + "\n", TRIALS_FILE: as_csv(rows)}
            | {name: figure_bytes(figure, kind) for name, kind in FIGURES.items()}
        )
    return document | {"computed": scorer.n_computed}


def _outcome(space: Space, trials: Sequence[Trial], scorer: Scorer, fresh: range) -> dict[str, Any]:
    """The best trial's score is biased, as it was selected for it. So it runs on new seeds."""
    best = max((each for each in trials if each.state == COMPLETE), key=lambda each: each.score)
    tuned, default = scorer.scores([best.spec, space.default], scorer.blocks(fresh))
    return {
        "label": space.label,
        "best": best.spec,
        "score": fmean(tuned),
        "default": space.default,
        "default_score": fmean(default),
        "trials": len(trials),
        "ended_early": sum(each.state not in (COMPLETE, INVALID) for each in trials),
        "invalid": sum(each.state == INVALID for each in trials),
        "importance": importances(trials),
    }


def _document(
    study: Study, scorer: Scorer, outcomes: Sequence[dict[str, Any]], fresh: range
) -> dict[str, Any]:
    winner = max(outcomes, key=lambda each: each["score"])
    instances = [
        {
            "label": case.label,
            "products": products_digest(case.instance),
            "evaluations": case.evaluations,
            "seconds": case.seconds,
            "ideal": scale.yardstick.ideal.tolist(),
            "span": scale.yardstick.span.tolist(),
        }
        for case, scale in zip(study.cases, scorer.scales, strict=True)
    ]
    return {
        "version": FORMAT_VERSION,
        **{key: winner[key] for key in ("best", "score", "default", "default_score")},
        "algorithms": list(outcomes),
        "instances": instances,
        "seeds": list(study.seeds),
        "fresh_seeds": list(fresh),
        "failures": sorted(scorer.failures.values()),
    }


def _rows(space: Space, trials: Sequence[Trial]) -> list[dict[str, Any]]:
    return [
        {
            "algorithm": space.label,
            "trial": number,
            "spec": trial.spec,
            "state": trial.state,
            "runs": len(trial.scores),
            "score": trial.score,
            "first_score": trial.first_score,
            "error": trial.error,
        }
        for number, trial in enumerate(trials, start=1)
    ]
