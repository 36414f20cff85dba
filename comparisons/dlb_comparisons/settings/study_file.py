"""A study from its settings: those of a TOML file, of a study folder, or of flags."""

import itertools
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dlb_comparisons.settings.instance_sets import instances_of
from dlb_comparisons.settings.labels import Labelled, labelled
from dlb_comparisons.settings.study import Case, Study
from dlb_plugins import InputError, Instance, plugins
from dlb_plugins.toolkit import (
    PluginFile,
    check_version,
    find_plugin,
    read_json,
    read_toml,
    suggest,
)

FORMAT_VERSION = 1
STUDY_FILE = "study.json"
MOST_BYTES = 2**30

Kinds = dict[str, tuple[type, ...]]
_NUMBER, _LIST = (int, float), (list, tuple)
_OF_THE_LINE: Kinds = {
    "cycle_time": (*_NUMBER, *_LIST, str),
    "confidence": (*_NUMBER, *_LIST),
    "stations": (int, *_LIST),
}
_OF_READING: Kinds = {"ignore": (*_LIST, str), "columns": (dict,)}
_OF_A_CASE: Kinds = {
    **dict.fromkeys(("objectives", "constraints", "features"), (*_LIST, str)),
    **dict.fromkeys(("problem", "group"), (str,)),
    "lexicographic": (bool,),
    "evaluations": (int,),
    "seconds": _NUMBER,
    "hv_reference": _LIST,
    "known": (str, os.PathLike, *_LIST),
    "target": (*_NUMBER, *_LIST),
}
_SHARED = _OF_THE_LINE | _OF_READING | _OF_A_CASE
_OF_AN_ENTRY: Kinds = {
    "instance": (str, os.PathLike, Instance, dict),
    "label": (str,),
    "swept": (dict,),
}
_OF_A_STUDY: Kinds = {
    **dict.fromkeys(("algorithms", "indicators", "sweeps", "plugins"), _LIST),
    **dict.fromkeys(("runs", "seed"), (int,)),
    **dict.fromkeys(("name", "description", "test", "reference", "design", "group_by"), (str,)),
    **dict.fromkeys(("outside", "page"), (dict,)),
}
_OF_THE_FILE: Kinds = {
    "version": (int,),
    "instances": (*_LIST, str),
    **dict.fromkeys(("revisions", "identities", "goals"), (dict,)),
}


def as_study(source: Any, settings: Mapping[str, Any]) -> Study:
    """The study that `compare` is given, in any of its forms."""
    PluginFile.stop_loading()
    if isinstance(source, Study):
        if any(value is not None for value in settings.values()):
            raise InputError("a Study brings its own settings")
        return source
    sources = _as_list(source)
    if len(sources) == 1 and _names_a_study(sources[0]):
        return read_study(sources[0], **settings)
    return _study_of({"instances": sources}, settings, Path())


def _names_a_study(source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    built_in = str(source).partition("@")[0] in {each.name for each in plugins("studies")}
    return built_in or path.suffix.lower() == ".toml" or (path / STUDY_FILE).is_file()


def read_study(source: str | os.PathLike[str], **overrides: Any) -> Study:
    """Read a TOML file, a built-in study or a study's folder.

    Parameters
    ----------
    source
        The file, the name or the folder.
    **overrides
        Keys of a study file, which replace its settings. `None` replaces nothing.

    Returns
    -------
    Study
        With its instances read and its sweeps expanded.
    """
    path, folder = Path(source), Path()
    if path.suffix.lower() == ".toml":
        settings, folder = {"name": path.stem, **read_toml(path)}, path.parent
    elif path.is_dir() and str(source) not in {each.name for each in plugins("studies")}:
        settings, folder = read_json(path / STUDY_FILE, MOST_BYTES), path
    else:
        settings = {"name": str(source), **find_plugin("studies", str(source)).load()()}
    check_version(settings, FORMAT_VERSION, str(source))
    try:
        return _study_of(settings, overrides, folder)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__


def _study_of(settings: Mapping[str, Any], overrides: Mapping[str, Any], folder: Path) -> Study:
    given = {key: value for key, value in overrides.items() if value is not None}
    _check({**settings, **given}, _OF_THE_FILE | _OF_A_STUDY | _SHARED)
    settings = _from_folder(settings, folder) | given
    cases: list[tuple[Case, str]] = []
    for entry in _as_list(settings.get("instances", ())):
        own = dict(entry) if isinstance(entry, Mapping) else {"instance": entry}
        _check(own, _SHARED | _OF_AN_ENTRY)
        cases += _cases(_layered(settings, _from_folder(own, folder), given), folder)
    counts = Counter(case.label for case, _ in cases)
    return Study(
        [case if counts[case.label] == 1 else replace(case, label=full) for case, full in cases],
        **_options(settings),
    )


def _options(settings: Mapping[str, Any]) -> dict[str, Any]:
    options = {"algorithms": ()} | {key: settings[key] for key in _OF_A_STUDY if key in settings}
    for key, example in (("indicators", "hv"), ("plugins", "mine.py")):
        if any(isinstance(each, Mapping | list | int | float) for each in options.get(key, ())):
            raise InputError(f'{key} must be a list of names, such as "{example}"')
    for name, source in settings.get("outside", {}).items():
        _check({f"outside.{name}": source}, {f"outside.{name}": _OF_A_CASE["known"]})
    if not all(isinstance(each, _LIST) for each in options.get("sweeps", ())):
        raise InputError("sweeps must hold lists of specs. To sweep, write a|b in algorithms")
    return options | ({"reference": None} if settings.get("reference") == "none" else {})


def _from_folder(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A path in a study file is relative to that file, and one in a flag to the working folder."""

    def located(source: Any) -> Any:
        return folder / source if isinstance(source, str | os.PathLike) else source

    found = dict(settings)
    if "known" in found:
        found["known"] = located(found["known"])
    if "plugins" in found:
        found["plugins"] = [str(folder / n) if isinstance(n, str) else n for n in found["plugins"]]
    if isinstance(found.get("outside"), dict):
        found["outside"] = {name: located(each) for name, each in found["outside"].items()}
    return found


def _layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    for layer in layers:
        if "evaluations" in layer or "seconds" in layer:  # a new budget replaces both old limits
            chosen |= {"evaluations": None, "seconds": None}
        chosen |= {key: layer[key] for key in _SHARED | _OF_AN_ENTRY if key in layer}
    return chosen


def _check(settings: Mapping[str, Any], kinds: Kinds) -> None:
    for key, value in settings.items():
        if key not in kinds:
            raise InputError(f"unknown setting {key!r}. {suggest(key, kinds)}")
        if not isinstance(value, kinds[key]) or isinstance(value, bool) != (bool in kinds[key]):
            wanted = {
                str: "text",
                list: "a list",
                dict: 'a table, as in { name = "text" }',
                bool: "true or false",
                int: "a number" if float in kinds[key] else "a whole number",
            }
            raise InputError(f"{key} must be {wanted[kinds[key][0]]}, not {value!r}")
        if key not in ("name", "description", "label", "group", *_OF_READING):
            _refuse_invisible_spaces(key, value)


def _refuse_invisible_spaces(key: str, value: Any) -> None:
    """Such a space is easily pasted from a web page, and would give a confusing error later."""
    for text in _as_list(value):
        if key == "algorithms":  # a label is any text
            text = labelled(text).algorithm
        if isinstance(text, str) and re.search("\\w[\u00a0\u202f\u2007]\\w|\u200b", text):
            if key not in ("instances", "instance", "known"):  # a file's name may have one
                raise InputError(f"{key}: {text!r} holds a no-break or invisible space. Delete it")


def _cases(settings: dict[str, Any], folder: Path) -> Iterator[tuple[Case, str]]:
    """Each case of an entry, with a longer label for when another has the same."""
    options = {key: settings[key] for key in _OF_A_CASE if key in settings}
    for key in ("objectives", "constraints"):
        if key in options:
            given = options[key].split(",") if isinstance(options[key], str) else options[key]
            options[key] = tuple(each.strip() if isinstance(each, str) else each for each in given)
    stated = {key: settings[key] for key in _OF_THE_LINE if key in settings}
    instances = _instances(settings, folder)
    for instance, values in itertools.product(
        instances, itertools.product(*map(_as_list, stated.values()))
    ):
        line = dict(zip(stated, values, strict=True))
        swept = {key: line[key] for key in line if isinstance(stated[key], _LIST)}
        names = [instance.name or instance.origin]
        if settings.get("label"):
            names = [settings["label"], *names[: len(instances) > 1]]
        case = Case(
            ", ".join([*names, *_worded(swept)]),
            instance.with_line(**line),
            swept=settings.get("swept", {}) | swept,
            **options,
        )
        details = [
            *filter(None, [settings.get("problem")]),
            *_worded(line),
            *names_of([*(case.objectives or ()), *case.constraints]),
            *case.feature_specs * (case.features is not None),
            *["lexicographic"] * case.lexicographic,
        ]
        yield case, ", ".join([instance.origin, *details])


def _instances(settings: Mapping[str, Any], folder: Path) -> list[Instance]:
    source = settings.get("instance")
    if source is None:
        raise InputError("an entry of instances has no instance")
    if isinstance(source, dict):
        return [Instance.from_dict(source, settings.get("label", "instance"))]
    if isinstance(source, Instance):
        return [source]
    reading = {key: settings[key] for key in _OF_READING if key in settings}
    return instances_of(source, folder, **reading)


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, _LIST) else [value]


def _worded(line: Mapping[str, Any]) -> list[str]:
    return [f"{key} {value}" for key, value in line.items()]


def names_of(parts: Any) -> list[str]:
    """The names of objectives or constraints, which may be given as names or as objects."""
    return [str(getattr(each, "name", each)) for each in parts]


def settings_of(study: Study) -> dict[str, Any]:
    """What a study's folder stores, which is enough to run it again anywhere."""
    options = {key: getattr(study, key) for key in _OF_A_STUDY}
    algorithms = [Labelled(spec, label).entry for label, spec in study.specs.items()]
    options |= {"reference": study.reference or "none", "algorithms": algorithms}
    options["plugins"] = [Path(path).name for path in study.plugins]
    cases = list(map(_settings_of_case, study.cases))
    return {"version": FORMAT_VERSION, **_stated(options), "instances": cases}


def _settings_of_case(case: Case) -> dict[str, Any]:
    settings = _stated(
        {key: getattr(case, key) for key in ("label", *_OF_A_CASE, "swept")}
        | {key: names_of(getattr(case, key) or ()) for key in ("objectives", "constraints")}
        | {"instance": case.instance.to_dict()}
    )
    # An empty list is stored too, as it clears the instance's own features.
    return settings if case.features is None else settings | {"features": case.feature_specs}


def _stated(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value or type(value) is int}
