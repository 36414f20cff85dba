"""A plugin in one file, as `--plugin FILE.py` loads it."""

import contextlib
import linecache
import re
import sys
import traceback
import types
from pathlib import Path
from typing import NamedTuple

from dlb_plugins.errors import InputError, PluginError, notice
from dlb_plugins.registry.discovery import file_being_loaded, plugins


class PluginFile(NamedTuple):
    """A Python file that calls `register`.

    Parameters
    ----------
    path
        Where it was read.
    source
        Its content then. Workers get this, so a later edit does not affect a running study.
    """

    path: Path
    source: bytes

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        """Read a file, without running it.

        Parameters
        ----------
        path
            The file.
        """
        if path.suffix.lower() != ".py":
            raise InputError(f"{path}: a plugin file must be a Python file, whose name ends in .py")
        try:
            return cls(path.absolute(), path.read_bytes())
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    @staticmethod
    def loaded() -> "list[PluginFile]":
        """The files that `load` has run and whose plugins are registered, in that order."""
        registering = {each.file for each in plugins()}
        return [file for path, file in _loaded.items() if str(path) in registering]

    @staticmethod
    def stop_loading() -> None:
        """Skip the rest of the file that is being loaded, if one is.

        A study calls this, so that a script which ends in a study can serve as a plugin file.
        """
        if file_being_loaded.get():
            raise _EndOfPlugins

    def load(self) -> None:
        """Run it as a module, once. Its prints go to standard error, away from `--json`."""
        if self in self.loaded():
            return
        module = types.ModuleType("dlb_plugin_file_" + re.sub(r"\W", "_", self.path.stem))
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module
        linecache.checkcache(module.__file__)  # a run's identity holds the source of its classes
        token = file_being_loaded.set(module.__file__)
        try:
            with contextlib.suppress(_EndOfPlugins), contextlib.redirect_stdout(sys.stderr):
                exec(compile(self.source, self.path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise PluginError(self._why_not_loaded(error)) from error
        finally:
            file_being_loaded.reset(token)
        _loaded[self.path] = self
        if self not in self.loaded():
            notice(f"{self.path}: registers no plugin. Call dlb.register at its top level")

    def _why_not_loaded(self, error: BaseException) -> str:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [each.lineno for each in frames if each.filename == str(self.path)]
        place = f"line {lines[-1]}: " if lines else ""
        return f"{self.path}: cannot be loaded: {place}{type(error).__name__}: {error}"


class _EndOfPlugins(BaseException):
    """Not an `Exception`, so that the script's own handlers let it through."""


_loaded: dict[Path, PluginFile] = {}
