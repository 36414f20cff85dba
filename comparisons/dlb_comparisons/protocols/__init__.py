"""The papers' protocols, on our synthetic instances. A study plugin returns a study's settings."""

import tomllib
from importlib import resources
from typing import Any


class _Protocol:
    def __init__(self, paper: str, summary: str, quick: bool = False) -> None:
        self._paper, self._quick = paper, quick
        self.__doc__ = summary

    def __call__(self) -> dict[str, Any]:
        settings = tomllib.loads(
            resources.files(__name__).joinpath(f"{self._paper}.toml").read_text("utf-8")
        )
        quick: dict[str, Any] = settings.pop("quick")
        if not self._quick:
            return settings
        settings.pop("seconds", None)
        return settings | quick | {"name": f"{settings['name']}, in brief"}


pimbo = _Protocol(
    "pimbo", "The PIMBO paper's protocol: ten robotic instances, 20 runs of 2,000 evaluations."
)
insgaii = _Protocol(
    "insgaii", "The INSGAII paper's protocol: two U-lines, 30 runs of 600 s (210 core-hours)."
)
ibo = _Protocol(
    "ibo", "The IBO paper's protocol: five cases, 20 runs, and the gap to an exact solver."
)
mdcro = _Protocol(
    "mdcro", "The MDCRO paper's protocol: three pairs of products, and three population sizes."
)
pimbo_quick = _Protocol("pimbo", "The pimbo study in under a minute.", quick=True)
insgaii_quick = _Protocol("insgaii", "The insgaii study in under a minute.", quick=True)
ibo_quick = _Protocol("ibo", "The ibo study in under a minute.", quick=True)
mdcro_quick = _Protocol("mdcro", "The mdcro study in under a minute.", quick=True)
