"""Write a new distribution with one working plugin."""

import keyword
import re
import sys
from importlib import resources, util
from pathlib import Path
from string import Template

from dlb_plugins.errors import InputError, notice
from dlb_plugins.io.output import write_atomically
from dlb_plugins.registry.discovery import BUILT_IN, claims
from dlb_plugins.registry.entry_points import canonical
from dlb_plugins.registry.kinds import MEASURE_KINDS, kind_named

_TRY_WITH = {
    "mutation": "pen-lamp --algorithm nsga2 --algorithm nsga2:mutation=$name",
    "crossover": "pen-lamp --algorithm nsga2 --algorithm nsga2:crossover=$name",
    "sampler": "pen-lamp --algorithm nsga2 --algorithm nsga2:sampler=$name",
    "selection": "pen-lamp --algorithm nsga2 --algorithm nsga2:selection=$name",
    "survival": "pen-lamp --algorithm nsga2 --algorithm nsga2:survival=$name",
    "algorithm": "pen-lamp --algorithm nsga2 --algorithm $name",
    "problem": "u-appliances --problem $name --algorithm nsga2 --algorithm pimbo",
    "feature": "pen-lamp --problem straight --feature $name --algorithm nsga2 --algorithm pimbo",
    "objective": "pen-lamp --objectives profit,$name --algorithm nsga2 --algorithm pimbo",
    "constraint": "pen-lamp --constraint $name --algorithm nsga2 --algorithm pimbo",
    "indicator": "pen-lamp --indicator $name --algorithm nsga2 --algorithm pimbo",
}
SCAFFOLD_KINDS = tuple(_TRY_WITH)


def scaffold(folder: Path, kind: str) -> str:
    """Write the files. Returns the name of the distribution, which is also that of its plugin."""
    name = canonical(re.sub(r"\s+", "-", folder.resolve().name))
    if not re.fullmatch(r"[a-z0-9]([a-z0-9-]*[a-z0-9])?", name):
        raise InputError(
            f"{folder}: a distribution's name has only ASCII letters, digits and hyphens"
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: exists, and is not an empty folder")
    _check_name_is_free(folder, kind, name)
    package = name.replace("-", "_")
    if (
        not package.isidentifier()
        or keyword.iskeyword(package)
        or package in sys.stdlib_module_names
        or util.find_spec(package)
    ):
        package = f"plugin_{package}"
    attribute = f"my_{kind}" if kind_named(kind) in MEASURE_KINDS else f"My{kind.title()}"
    values = {"name": name, "package": package, "kind": kind, "attribute": attribute}
    values["arguments"] = Template(_TRY_WITH[kind]).substitute(values)
    for target, template in {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "tests/test_plugin.py": "test.py",
        f"src/{package}/__init__.py": f"{kind}.py",
    }.items():
        text = resources.files(__package__).joinpath(f"templates/{template}.in").read_text("utf-8")
        write_atomically(folder / target, Template(text).substitute(values))
    return name


def _check_name_is_free(folder: Path, kind: str, name: str) -> None:
    holders = [BUILT_IN] if name == BUILT_IN else []
    for plugin in claims([kind_named(kind)], name):
        if plugin.gives_way:
            notice(f"once yours is installed, the built-in {kind} is {plugin.qualified_name}")
        elif plugin.distribution != name:
            holders.append(plugin.distribution)
    if holders:
        raise InputError(f"{folder}: {holders[0]} already has the name {name!r}. Choose another")
