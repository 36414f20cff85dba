"""A study from its settings: those of a TOML file, of a study folder, or of flags."""

import itertools
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dlb_comparisons.study import Case, Study
from dlb_plugins import InputError, Instance, plugins, read
from dlb_plugins.toolkit import check_version, find_plugin, read_json, read_toml, suggest

FORMAT_VERSION = 1
STUDY_FILE = "study.json"
_NUMBER = (int, float)
_OF_A_CASE: dict[str, tuple[type, ...]] = {
    "problem": (str,),
    "objectives": (list, tuple, str),
    "cycle_time": (*_NUMBER, list, tuple),
    "confidence": (*_NUMBER, list, tuple),
    "evaluations": (int,),
    "seconds": _NUMBER,
}
_OF_A_STUDY: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("instances", "algorithms", "indicators"), (list, tuple)),
    **dict.fromkeys(("version", "runs", "seed"), (int,)),
    **dict.fromkeys(("name", "description", "test", "reference"), (str,)),
}


def names_a_study(source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    built_in = str(source).partition("@")[0] in {each.name for each in plugins("studies")}
    return built_in or path.suffix.lower() == ".toml" or (path / STUDY_FILE).is_file()


def read_study(source: str | os.PathLike[str], **overrides: Any) -> Study:
    """Read a TOML file, a built-in study or a study's folder. `overrides` replace its settings."""
    path, folder = Path(source), Path()
    if path.suffix.lower() == ".toml":
        settings, folder = {"name": path.stem, **read_toml(path)}, path.parent
    elif path.is_dir() and str(source) not in {each.name for each in plugins("studies")}:
        settings = read_json(path / STUDY_FILE, 2**30)
    else:
        settings = {"name": str(source), **find_plugin("studies", str(source)).load()()}
    check_version(settings, FORMAT_VERSION, str(source))
    try:
        return study_of(settings, overrides, folder)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__


def study_of(
    settings: Mapping[str, Any], overrides: Mapping[str, Any], folder: Path = Path()
) -> Study:
    given = {key: value for key, value in overrides.items() if value is not None}
    settings = {**settings, **given}
    _check(settings, _OF_A_STUDY | _OF_A_CASE)
    shared = {key: value for key, value in settings.items() if key in _OF_A_CASE}
    cases: list[tuple[Case, str]] = []
    for entry in settings.get("instances", ()):
        own = dict(entry) if isinstance(entry, Mapping) else {"instance": entry}
        _check(own, _OF_A_CASE | {"instance": (str, os.PathLike, Instance, dict), "label": (str,)})
        chosen: dict[str, Any] = {}
        for layer in (shared, own, given):
            if "evaluations" in layer or "seconds" in layer:  # a budget replaces a budget whole
                chosen |= {"evaluations": None, "seconds": None}
            chosen |= {
                key: value
                for key, value in layer.items()
                if key in (*_OF_A_CASE, "instance", "label")
            }
        cases += _cases(chosen, folder)
    for key in ("algorithms", "indicators"):
        if any(isinstance(each, Mapping | list | int | float) for each in settings.get(key, ())):
            raise InputError(f'{key} must be a list of specs, such as "pimbo:crossover=ppx|tsco"')
    options = {
        key: value
        for key, value in settings.items()
        if key in _OF_A_STUDY and key not in ("version", "instances")
    }
    if options.get("reference") == "none":
        options["reference"] = None
    counts = Counter(case.label for case, _ in cases)
    return Study(
        [case if counts[case.label] == 1 else replace(case, label=full) for case, full in cases],
        **{"algorithms": (), **options},
    )


def _check(settings: Mapping[str, Any], kinds: Mapping[str, tuple[type, ...]]) -> None:
    for key, value in settings.items():
        if key not in kinds:
            raise InputError(f"unknown setting {key!r}. {suggest(key, kinds)}")
        if not isinstance(value, kinds[key]) or isinstance(value, bool):
            wanted = {
                str: "text",
                list: "a list",
                int: "a number" if float in kinds[key] else "a whole number",
            }
            raise InputError(f"{key} must be {wanted[kinds[key][0]]}, not {value!r}")


def _cases(settings: dict[str, Any], folder: Path) -> Iterator[tuple[Case, str]]:
    """Each case, with a longer label for when another has the same."""
    source = settings.get("instance")
    if source is None:
        raise InputError("an entry of instances has no instance")
    if isinstance(source, dict):
        instance = Instance.from_dict(source, settings.get("label", "instance"))
    elif isinstance(source, Instance):
        instance = source
    else:
        instance = read(
            folder / source if Path(source).suffix or (folder / source).is_file() else source
        )
    objectives = settings.get("objectives")
    objectives = objectives.split(",") if isinstance(objectives, str) else objectives
    swept = {key: settings.get(key) for key in ("cycle_time", "confidence")}
    for values in itertools.product(
        *(v if isinstance(v, list | tuple) else [v] for v in swept.values())
    ):
        line = dict(zip(swept, values, strict=True))
        varied = [
            f"{key} {line[key]}" for key, value in swept.items() if isinstance(value, list | tuple)
        ]
        case = Case(
            ", ".join([settings.get("label") or instance.name or instance.origin, *varied]),
            instance.with_line(**line),
            settings.get("problem"),
            None if objectives is None else tuple(str(each).strip() for each in objectives),
            settings.get("evaluations"),
            settings.get("seconds"),
        )
        stated = [f"{key} {value}" for key, value in line.items() if value is not None]
        yield (
            case,
            ", ".join(
                [
                    instance.origin,
                    *filter(None, [settings.get("problem"), *stated, *(case.objectives or ())]),
                ]
            ),
        )


def settings_of(study: Study) -> dict[str, Any]:
    """What a study's folder stores, which is enough to run it again anywhere."""
    cases = [
        {"label": case.label, "problem": case.problem, "objectives": case.objectives}
        | {
            "evaluations": case.evaluations,
            "seconds": case.seconds,
            "instance": case.instance.to_dict(),
        }
        for case in study.cases
    ]
    return {
        "version": FORMAT_VERSION,
        **{
            key: getattr(study, key)
            for key in ("name", "description", "runs", "seed", "test", "indicators")
        },
        "reference": study.reference or "none",
        "algorithms": study.labels,
        "instances": [
            {key: value for key, value in case.items() if value is not None} for case in cases
        ],
    }
