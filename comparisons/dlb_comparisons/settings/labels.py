"""An algorithm under the name that a paper gives it, as in `NSGA-II=nsga2:pop_size=50`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dlb_plugins import InputError, plugins
from dlb_plugins.toolkit import spec_of


class Labelled(NamedTuple):
    """A spec or an object, with the text that stands for it in a report."""

    algorithm: Any
    label: str

    @property
    def spec(self) -> str:
        given = self.algorithm
        return given if isinstance(given, str) else spec_of("algorithms", given)

    @property
    def text(self) -> str:
        """As `--algorithm` takes it."""
        return self.spec if self.label == self.spec else f"{self.label}={self.spec}"

    @property
    def entry(self) -> Any:
        """What `Study.algorithms` holds: the algorithm alone, unless it has a label of its own."""
        return self.algorithm if self.label == self.spec else self._asdict()


def labelled(entry: Any) -> Labelled:
    """Read an entry of `algorithms`. Its spec is its label, unless it states one."""
    if isinstance(entry, Mapping):
        if "algorithm" not in entry or entry.keys() - {"algorithm", "label"}:
            raise InputError(
                f'an entry of algorithms is a spec, or {{ algorithm = "...", label = "..." }}, '
                f"not {entry!r}"
            )
        algorithm, label = entry["algorithm"], entry.get("label")
    else:
        algorithm, label = _split(entry) if isinstance(entry, str) else (entry, None)
    if isinstance(algorithm, Mapping | list | int | float):
        raise InputError('algorithms must be a list of specs, such as "pimbo:crossover=ppx|tsco"')
    if label is not None and not (isinstance(label, str) and label.strip()):
        raise InputError(f"the label of {algorithm!r} must be some text, not {label!r}")
    return Labelled(algorithm, label or Labelled(algorithm, "").spec)


def _split(text: str) -> tuple[str, str | None]:
    """A label may itself hold `=` and `:`, so the spec begins where an algorithm is named."""
    known = {each.name for each in plugins("algorithms")}
    starts = [0, *(k + 1 for k, sign in enumerate(text) if sign == "=")]
    names = {k: text[k:].partition(":")[0] for k in starts}
    possible = [k for k in starts if "=" not in names[k]]
    named = (k for k in possible if names[k].split("|")[0].partition("@")[0].strip() in known)
    start = next(named, possible[0])
    return (text[start:].strip(), text[: start - 1].strip()) if start else (text, None)
