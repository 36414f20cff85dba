"""Telling our objectives and constraints from others of the same name."""

from dlb_plugins import Constraint, Objective, plugins


def is_built_in(measure: Objective | Constraint) -> bool:
    """Whether an objective or constraint is ours, under its own name. No solver of ours asks this.

    Parameters
    ----------
    measure
        One of a problem's `objectives` or `constraints`.

    Returns
    -------
    bool
        False for a plugin's, and for one that a model's `measure` decides.
    """
    kind = "constraints" if isinstance(measure, Constraint) else "objectives"
    ours = (
        p.load() for p in plugins(kind) if (p.name, p.distribution) == (measure.name, "dlb-plugins")
    )
    direction = getattr(measure, "maximise", None)
    return any(
        each.function == measure.function and getattr(each, "maximise", None) == direction
        for each in ours
    )
