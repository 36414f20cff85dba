"""The search for one algorithm's settings: Optuna's TPE sampler, with its median pruner."""

import itertools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import optuna

from dlb_comparisons.tuning.scoring import Block, Scorer
from dlb_comparisons.tuning.space import Space
from dlb_plugins import DLBError, InputError, create

TRIALS_AT_ONCE = 4
"""More would keep more workers busy, and learn less often. It must not follow `--jobs`, or a seed
would not repeat a tuning on another machine."""
N_STAGES = 3
"""A trial's runs are made in this many parts, and it may be ended after each."""
COMPLETE, PRUNED, INVALID = "complete", "ended early", "invalid"


@dataclass
class Trial:
    """A spec, and the `scores` of the runs that it got. An invalid one has an `error`."""

    asked: Any
    spec: str
    state: str = COMPLETE
    scores: list[float] = field(default_factory=list)
    first_score: float = 0.0
    """The score after the first stage. It is the only one that every valid trial has."""
    error: str = ""

    @property
    def score(self) -> float:
        return fmean(self.scores or [0.0])


def run_trials(
    space: Space, scorer: Scorer, n_trials: int, seeds: range, on_trial: Callable[[], None]
) -> list[Trial]:
    """Tune one algorithm. At least one of the trials that are returned is complete."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(
        direction="maximize",
        sampler=optuna.samplers.TPESampler(seed=seeds.start % 2**32),
        pruner=optuna.pruners.MedianPruner(n_startup_trials=TRIALS_AT_ONCE),
    )
    trials: list[Trial] = []
    while len(trials) < n_trials:
        batch = [_ask(study, space) for _ in range(min(TRIALS_AT_ONCE, n_trials - len(trials)))]
        _race(batch, scorer, scorer.blocks(seeds))
        for trial in batch:
            if trial.state == COMPLETE:
                study.tell(trial.asked, trial.score)
            else:
                study.tell(trial.asked, state=optuna.trial.TrialState.PRUNED)
            on_trial()
        trials += batch
    if all(trial.state == INVALID for trial in trials):
        raise InputError(f"{space.label}: no trial has valid settings. {trials[0].error}")
    return trials


def _ask(study: optuna.Study, space: Space) -> Trial:
    asked = study.ask()
    spec = space.suggest(asked)
    try:
        create("algorithms", spec)
    except DLBError as error:  # settings that are valid alone may contradict each other
        return Trial(asked, spec, INVALID, error=str(error))
    return Trial(asked, spec)


def _race(batch: Sequence[Trial], scorer: Scorer, blocks: Sequence[Block]) -> None:
    """Make each stage's runs for the trials that are not below the median of the complete ones."""
    ends = sorted({-(-len(blocks) * k // N_STAGES) for k in range(N_STAGES + 1)})
    for start, end in itertools.pairwise(ends):
        going = [trial for trial in batch if trial.state == COMPLETE]
        rows = scorer.scores([trial.spec for trial in going], blocks[start:end])
        for trial, scores in zip(going, rows, strict=True):
            trial.scores += scores
            trial.first_score = trial.score if start == 0 else trial.first_score
            trial.asked.report(trial.score, end)
            if end < len(blocks) and trial.asked.should_prune():
                trial.state = PRUNED


def importances(trials: Sequence[Trial]) -> dict[str, float]:
    """Each setting's share in what sets the best trials apart, by PED-ANOVA (Watanabe, 2023).

    It is empty if the trials all scored alike. A setting that only some operators have is left out.
    """
    valid = [trial for trial in trials if trial.state != INVALID]
    if len({trial.first_score for trial in valid}) < 2:
        return {}
    study = optuna.create_study(direction="maximize")
    for trial in valid:
        drawn = {"params": trial.asked.params, "distributions": trial.asked.distributions}
        study.add_trial(optuna.trial.create_trial(value=trial.first_score, **drawn))
    shared = [key for key in valid[0].asked.params if all(key in t.asked.params for t in valid)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the evaluator is new
        # Against the whole space: against the trials, a value that all later ones share would
        # seem not to matter.
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(evaluate_on_local=False)
        shares = optuna.importance.get_param_importances(study, evaluator=evaluator, params=shared)
    return dict(shares)
