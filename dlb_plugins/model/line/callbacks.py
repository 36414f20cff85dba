"""Wrappers that let compiled code call a plugin author's function.

Compiled code puts the arguments in the rows of one array, and calls `function(values, count,
token)`. All such functions have one numba type, so a kernel is compiled once for them all.
A function that numba cannot compile is reached through `_call_python`, which finds it by its token.
"""

import functools
import itertools
import weakref
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dlb_plugins._util import numba_adapter
from dlb_plugins._util.arrays import Floats
from dlb_plugins._util.compiling import NotCompilableError, compiled_function, is_uncompiled
from dlb_plugins.errors import DLBError, PluginError, explain, notice

SIGNATURE = "float64(float64[:, ::1], int64, int64)"


class Callback:
    """A wrapper whose `source` defines `call(values, count, token)`, which calls `functions`.

    `name` appears in messages. A callback without a name is never compiled.
    """

    def __init__(
        self, functions: Mapping[str, Callable[..., Any]], source: str, name: str = ""
    ) -> None:
        namespace = {
            **functions,
            "np": np,
            "PluginError": PluginError,
            "__name__": __name__,
        }
        exec(source, namespace)  # numba needs a function with exactly the author's arguments
        self._call: Any = namespace["call"]
        self.name, self.token = name, next(_tokens)
        _by_token[self.token] = self

    @property
    def function(self) -> Any:
        """The function to pass to kernels: compiled, unless they now run as plain Python."""
        return self.in_python if is_uncompiled() else self._compiled

    def __call__(self, values: Floats, count: int) -> float:
        try:
            return float(self.function(values, count, self.token))
        except DLBError:
            raise
        except Exception as error:
            raise self.failure(error) from error

    def in_python(self, values: Floats, count: int, token: int) -> float:
        try:
            return float(self._call(values, count, token))
        except DLBError:
            raise
        except Exception as error:
            if not self.name:
                raise
            raise self.failure(error) from error

    def failure(self, error: Exception) -> PluginError:
        return PluginError(f"{self.name} failed: {explain(error)}")

    @functools.cached_property
    def _compiled(self) -> Any:
        try:
            if self.name:
                return compiled_function(self._call, SIGNATURE)
        except NotCompilableError as error:
            notice(f"{self.name} runs as plain Python, which is slow. numba says: {error}")
        return _trampoline()


_tokens = itertools.count()
_by_token: weakref.WeakValueDictionary[int, Callback] = weakref.WeakValueDictionary()


def _call_python(values: Floats, count: int, token: int) -> float:
    return _by_token[token].in_python(values, count, token)


@functools.cache
def _trampoline() -> Any:
    numba = numba_adapter.load_numba()
    if numba.config.DISABLE_JIT:
        return _call_python

    def call(values: Floats, count: int, token: int) -> float:
        with numba.objmode(result="float64"):
            result = _call_python(values, count, token)
        return result

    signature = eval(SIGNATURE, {**vars(numba.types)})
    dispatcher = numba.njit(signature)(call)
    numba_adapter.make_first_class(dispatcher, signature, (_trampoline, ()))
    return dispatcher
