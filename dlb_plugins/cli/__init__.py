"""For a plugin that adds a `dlb` command. This imports nothing slow."""

from dlb_plugins.cli.options import (
    budget_options,
    feature_option,
    force_option,
    model_options,
    problem_options,
    reading_options,
)
from dlb_plugins.cli.progress import progress_bar

__all__ = [
    "budget_options",
    "feature_option",
    "force_option",
    "model_options",
    "problem_options",
    "progress_bar",
    "reading_options",
]
