"""The papers' protocols, on our synthetic instances. A study plugin returns a study's settings."""

import tomllib
from importlib import resources
from typing import Any

from dlb_plugins.toolkit import built_in_spec


class _Protocol:
    """A study plugin that reads `PAPER.toml`. The file's table `quick` makes the small form."""

    def __init__(self, paper: str, summary: str, quick: bool = False) -> None:
        self._paper, self._quick = paper, quick
        self.__doc__ = summary

    def __call__(self) -> dict[str, Any]:
        settings = tomllib.loads(
            resources.files(__name__).joinpath(f"{self._paper}.toml").read_text("utf-8")
        )
        quick: dict[str, Any] = settings.pop("quick")
        if self._quick:
            settings |= quick | {"name": f"{settings['name']}, in brief"}
        return _pinned(settings)


def _pinned(settings: dict[str, Any]) -> dict[str, Any]:
    """Name the built-in plugins unambiguously, in case another package uses one of their names."""
    pinned = dict(settings)
    for key, kind in {"instance": "instances", "problem": "problems"}.items():
        if key in settings:
            pinned[key] = built_in_spec(kind, settings[key])
    for kind in ("instances", "algorithms", "indicators"):
        if kind in settings:
            pinned[kind] = [
                built_in_spec(kind, each) if isinstance(each, str) else _pinned(each)
                for each in settings[kind]
            ]
    if settings.get("reference", "none") != "none":
        pinned["reference"] = built_in_spec("algorithms", settings["reference"])
    return pinned


pimbo = _Protocol(
    "pimbo", "The PIMBO paper's protocol: ten robotic instances, 20 runs of 2,000 evaluations."
)
insgaii = _Protocol(
    "insgaii", "The INSGAII paper's protocol: two U-lines, 30 runs of 195,000 evaluations."
)
ibo = _Protocol(
    "ibo", "The IBO paper's protocol: seven cases, 20 runs, and the gap to an exact solver."
)
mdcro = _Protocol(
    "mdcro", "The MDCRO paper's protocol: five pairs of products, and three population sizes."
)
pimbo_quick = _Protocol("pimbo", "The pimbo study in under a minute.", quick=True)
insgaii_quick = _Protocol("insgaii", "The insgaii study in under a minute.", quick=True)
ibo_quick = _Protocol("ibo", "The ibo study in under a minute.", quick=True)
mdcro_quick = _Protocol("mdcro", "The mdcro study in under a minute.", quick=True)
