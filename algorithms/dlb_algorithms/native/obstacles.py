"""What no method of proof can know of a line, each by a name for a refusal."""

from collections.abc import Iterator

from dlb_plugins.toolkit import LineDescription, listed, spec_of


def unknown_rules(line: LineDescription) -> Iterator[str]:
    if line.unknown_rules:
        name = spec_of("problems", type(line.problem))
        yield f"the model {name}, which overrides {listed(line.unknown_rules)}"
    elif not line.crews.is_complete:
        yield "so many ways to staff one station"


def unknown_measures(line: LineDescription) -> Iterator[str]:
    yield from (aim.obstacle for aim in line.aims if aim.obstacle)
    yield from line.unknown_constraints
    sums = {
        f"the objective {a.objective.name}": s
        for a in line.aims
        for s in (a.sum, a.divisor)
        if s and s.may_gain_further_on
    }
    if any(s and s.may_gain_further_on for each in line.limits for s in (each.sum, each.variance)):
        sums["a constraint"] = line.limits[0].sum
    for name in sums:
        yield f"{name} without --stations, since it may gain at ever later stations"
