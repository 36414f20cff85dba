"""The properties of a line that no exact method supports, worded for an error message."""

from collections.abc import Iterator

from dlb_plugins.toolkit import LineDescription, listed, spec_of


def unknown_rules(line: LineDescription) -> Iterator[str]:
    if line.unknown_rules:
        name = spec_of("problems", type(line.problem))
        yield f"the model {name}, which overrides {listed(line.unknown_rules)}"
    elif not line.crews.is_complete:
        yield "this many combinations of choices for a station"


def unknown_measures(line: LineDescription) -> Iterator[str]:
    yield from (aim.obstacle for aim in line.aims if aim.obstacle)
    yield from line.unknown_constraints
    sums = {f"the objective {a.objective.name}": [a.sum, a.divisor] for a in line.aims}
    sums["a constraint"] = [s for each in line.limits for s in (each.sum, each.variance)]
    for name, parts in sums.items():
        if any(each and each.may_gain_further_on for each in parts):
            yield f"{name} without --stations, since ever later stations may keep improving it"
