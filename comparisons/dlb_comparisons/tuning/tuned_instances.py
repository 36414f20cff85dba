"""Noticing that a study reports on the instances that one of its specs was tuned on."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from dlb_comparisons.running.fingerprints import digest
from dlb_comparisons.settings.study import Study
from dlb_comparisons.wording import some
from dlb_plugins import InputError, Instance
from dlb_plugins.toolkit import Spec, read_json

FORMAT_VERSION = 1
TUNING_FILE = "tuning.json"


def products_digest(instance: Instance) -> str:
    """The same under any name or cycle time: those do not make an instance new to a tuned spec."""
    return digest([product["tasks"] for product in instance.to_dict()["products"]])


def tuning_cautions(study: Study, out: Path) -> list[str]:
    """From the tunings in the study's folder, beside it, and in the working directory."""
    tuned = list(_tunings(out))
    digests = {case.label: products_digest(case.instance) for case in study.cases if tuned}
    sentences = []
    for label, spec in study.specs.items():
        seen = {each for best, products in tuned if best == Spec.parse(spec) for each in products}
        if both := [name for name, products in digests.items() if products in seen]:
            sentences.append(
                f"{label} was tuned on {some(both, 'and', 'instance')}, so its results there "
                "are likely to be too good. Report on other instances."
            )
    return sentences


def _tunings(out: Path) -> Iterator[tuple[Spec, list[str]]]:
    """Each tuned spec, with the digests of its instances."""
    places = {out.resolve().parent, Path.cwd()}
    for path in {p for place in places for n in ("", "*/") for p in place.glob(n + TUNING_FILE)}:
        with contextlib.suppress(InputError, AttributeError, KeyError, TypeError):  # not ours
            document = read_json(path)
            products = [each["products"] for each in document["instances"]]
            yield from [(Spec.parse(each["best"]), products) for each in document["algorithms"]]
