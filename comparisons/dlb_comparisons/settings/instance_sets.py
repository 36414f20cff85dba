"""A folder, a pattern or a public set names many instances."""

import glob
import os
import re
from pathlib import Path
from typing import Any

from dlb_plugins import InputError, Instance, plugins, read
from dlb_plugins.toolkit import NoInstanceError, is_public, listed, notice, public_instances

_ABOUT_INSTANCES = re.compile(rb'(?i)\W*(?:file|instance)"?\s*[,;\t]')
"""The start of a table of optima or results. Such a file is often in a folder of instances."""


def instances_of(source: str | os.PathLike[str], folder: Path, **reading: Any) -> list[Instance]:
    """What an entry of `instances` means, from a study's folder. `reading` is for `read`."""
    path, name = folder / source, os.fspath(source)
    if os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        return [read(path, **reading)]
    if is_public(name):
        return [read(each, **reading) for each in public_instances(name)]
    if name.partition("@")[0] in {each.name for each in plugins("instances")}:
        return [read(name, **reading)]
    if os.path.isdir(path):  # noqa: PTH112
        found = list(path.iterdir())
        endings = {"", *(f".{each.name}" for each in plugins("readers"))}
    elif glob.has_magic(name):
        found = [folder / each for each in glob.glob(name, root_dir=folder, recursive=True)]  # noqa: PTH207
        endings = {each.suffix.lower() for each in found}
    else:
        return [read(path if Path(name).suffix else name, **reading)]
    files = sorted(filter(_is_visible_file, found), key=_in_natural_order)
    return _read_among(path, files, endings, reading)


def _read_among(
    place: Path, files: list[Path], endings: set[str], reading: dict[str, Any]
) -> list[Instance]:
    """An instance with a mistake stops the study. Any other file is skipped."""
    instances, others, causes = [], [], []
    for file in files:
        if file.suffix.lower() not in endings or _is_about_instances(file):
            others.append(file.name)
            continue
        try:
            instances.append(read(file, **reading))
        except NoInstanceError as error:
            causes.append(str(error))
    if not instances:
        raise InputError(". ".join([f"{place}: there is no instance file there", *causes[:1]]))
    for cause in causes:
        notice(f"a file is skipped, as it holds no instance: {cause}")
    if others:
        notice(f"{place}: these files are not instances, and are skipped: {listed(others)}")
    return instances


def _is_visible_file(path: Path) -> bool:
    return path.is_file() and not path.name.startswith((".", "~$"))


def _is_about_instances(path: Path) -> bool:
    if re.match(r"(?i)readme|licen[cs]e", path.name):
        return True
    with path.open("rb") as file:
        return bool(_ABOUT_INSTANCES.match(file.read(64).replace(b"\0", b"")))


def _in_natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(path))
