"""Plugins that are registered in a file and not installed: a study's folder keeps their files."""

import contextlib
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from dlb_comparisons.settings.study import Case, Study
from dlb_plugins import DLBError, InputError, Plugin, plugins
from dlb_plugins.toolkit import OutputFolder, PluginFile, listed, notice


def registered_for(specs: Sequence[str], cases: Sequence[Case]) -> list[Plugin]:
    """The registered plugins that these specs and cases may use."""
    models = (f"{case.problem} {' '.join(case.feature_specs)}" for case in cases)
    names = " ".join([*specs, *models])
    return [
        each
        for each in plugins()
        if each.value is not None
        # A field can switch a constraint on, so it need not be named.
        and (each.name in names or each.kind in ("objectives", "constraints"))
    ]


def plugin_sources(specs: Sequence[str], cases: Sequence[Case]) -> dict[str, bytes]:
    """The files of `--plugin`, and the scripts that registered what is used, by their names."""
    files = {file.path: file for file in PluginFile.loaded()}
    for path in (Path(each.file).absolute() for each in registered_for(specs, cases)):
        if path not in files and path.suffix == ".py" and path.is_file():  # not in a notebook
            files[path] = PluginFile.read(path)
    sources: dict[str, bytes] = {}
    for path, file in files.items():
        if sources.setdefault(path.name, file.source) != file.source:
            raise InputError(
                f"{path}: another plugin file has this name, and the folder keeps a copy of each. "
                "Rename one"
            )
    return sources


@contextlib.contextmanager
def keeping_copies(sources: Mapping[str, bytes], out: Path, replace: bool) -> Iterator[None]:
    """Refuse at once if a copy would replace someone's file, and write the copies after the work.

    Each copy has its own manifest, so that no later command removes it: the original may be lost.
    """
    folders = {
        name: OutputFolder(out, f"plugin-{name}", replace=replace)
        for name, source in sources.items()
        if not ((out / name).is_file() and (out / name).read_bytes() == source)
    }
    for name, folder in folders.items():
        folder.check([name])
    yield
    for name, folder in folders.items():
        folder.write({name: sources[name]})


def not_loaded(study: Study) -> list[str]:
    """The study's plugin files from which nothing has been registered."""
    loaded = {Path(each.file).name for each in plugins()}
    return [path for path in study.plugins if Path(path).name not in loaded]


@contextlib.contextmanager
def advising_to_load(paths: Sequence[str]) -> Iterator[None]:
    """If an error occurs, add the `--plugin` flags that would load these files."""
    flags = " ".join(f"--plugin {shlex.quote(path)}" for path in paths)
    advice = (
        f"The study uses {listed([Path(path).name for path in paths])}, and opening a study never "
        f"runs its code. If you trust that code, add: {flags}"
        if paths
        else ""
    )
    try:
        yield
    except DLBError as error:
        if not advice:
            raise
        raise type(error)(f"{error}\n{advice}") from error.__cause__
    if advice:
        notice(advice)
