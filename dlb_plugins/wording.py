"""Numbers and results in words, the same in the terminal, on pages and in figures."""

from dlb_plugins.result import Result


def number(value: float) -> str:
    """A number with as many digits as a reader needs."""
    if abs(value) >= 1000:
        return f"{value:,.0f}" if abs(value) >= 1e5 or value == round(value) else f"{value:,.1f}"
    return f"{value + 0.0:.5g}"


def counted(count: int, noun: str) -> str:
    """For example, `1 plan` or `2,000 plans`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def objective_label(name: str, maximise: bool) -> str:
    return f"{name} ({'max' if maximise else 'min'})"


def run_summary(result: Result) -> str:
    work = "".join(f", {amount:,} {name}" for name, amount in result.work.items())
    return (
        f"{result.algorithm} on {result.problem}, seed {result.seed}: "
        f"{counted(result.evaluations, 'evaluation')}{work} in {result.seconds:.2f} s"
        f"{', interrupted' if result.interrupted else ''}."
    )


def bound_summary(result: Result) -> str:
    """What is proven about a result that has plans, or nothing."""
    sentences = []
    if result.status == "optimal":
        sentences.append("This plan is proven optimal.")
    elif result.status and result.bound is not None:
        sentences.append(
            f"Not proven optimal: the bound on {result.objectives[0]} is {number(result.bound)}."
        )
    if result.stations_bound is not None:
        proven = result.bound if result.objectives == ("stations",) else None
        bound, fewest = (
            max(result.stations_bound, int(proven or 0)),
            min(len(p.stations) for p in result.plans),
        )
        met = "which is met" if fewest == bound else f"against {fewest} found"
        sentences.append(f"Lower bound on stations: {bound}, {met}.")
    return " ".join(sentences)
