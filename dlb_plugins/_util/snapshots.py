"""A copy of a function with all that it reads, and a description that changes when any of it does.

numba builds the values of globals into machine code, but its cache watches only the function's own
file. So we compile the copy, and make the description part of the cache's key.
"""

import dis
import enum
import functools
import sys
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

LIBRARIES = frozenset(
    ("builtins", "cmath", "heapq", "math", "numba", "numpy", "operator", "_operator", "random")
)
"""numba has its own code for their functions, so a name describes them."""


class Snapshot:
    """A function as it is now, which later changes to its globals do not reach.

    Parameters
    ----------
    function
        A plain Python function.
    as_callee
        Gives what stands in for a function that it calls, or `None` if nothing does.

    Attributes
    ----------
    function
        The copy.
    facts
        Its code and each value that it reads, without what its callees read.
    callees
        The results of `as_callee`.
    is_complete
        False if it reads something that `facts` cannot describe. It must then not be cached.
    """

    def __init__(self, function: Any, as_callee: Callable[[Any], Any]) -> None:
        code, known = function.__code__, function.__globals__
        self.facts: list[object] = [_instructions(code)]
        self.callees: list[Any] = []
        self.is_complete = True
        self._as_callee = as_callee
        self._attributes = _names(code, "LOAD_ATTR", "LOAD_METHOD")
        self._modules: dict[types.ModuleType, types.ModuleType] = {}

        read = self._copy_all({n: known[n] for n in _names(code, "LOAD_GLOBAL") if n in known})
        # numba imports the function's module, which code from `exec` may not have.
        read["__name__"] = function.__module__ if function.__module__ in sys.modules else __name__
        cells = [types.CellType(self._copy(c.cell_contents)) for c in function.__closure__ or ()]
        defaults = self._copy(function.__defaults__)
        self.function = types.FunctionType(code, read, None, defaults, tuple(cells))
        self.function.__kwdefaults__ = self._copy_all(function.__kwdefaults__ or {})

    def _copy_all(self, values: dict[str, Any]) -> dict[str, Any]:
        self.facts.append(list(values))
        return {name: self._copy(value) for name, value in values.items()}

    def _copy(self, value: Any) -> Any:
        self.facts.append(type(value).__qualname__)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            value = value.copy(order="K")
            self.facts.append((value.dtype.descr, value.shape, value.strides, value.tobytes()))
        elif isinstance(value, int | float | complex | str | bytes | enum.Enum | np.dtype | None):
            self.facts.append(value)
        elif isinstance(value, tuple):
            self.facts.append(getattr(value, "_fields", len(value)))
            return tuple.__new__(type(value), map(self._copy, value))
        elif _is_from_a_library(value):
            self.facts.append(getattr(value, "__name__", None) or str(value))
            self.facts.append(getattr(value, "__module__", None))
        elif isinstance(value, types.ModuleType):
            return self._copy_module(value)
        elif isinstance(value, type) and issubclass(value, BaseException):
            self.facts.append((value.__module__, value.__qualname__))
        elif isinstance(value, enum.EnumMeta):
            self.facts.append(dict(value.__members__))
        elif isinstance(value, type) and hasattr(value, "_fields"):  # a named tuple
            self.facts.append((value.__module__, value.__qualname__, value._fields))
            self._copy_all(getattr(value, "_field_defaults", {}))
        elif (callee := self._as_callee(value)) is not None:
            self.callees.append(callee)
            return callee
        else:
            self.is_complete = False
        return value

    def _copy_module(self, module: types.ModuleType) -> types.ModuleType:
        self.facts.append(module.__name__)
        if module not in self._modules:
            copy = self._modules[module] = types.ModuleType(module.__name__)
            read = {n: getattr(module, n) for n in self._attributes if hasattr(module, n)}
            vars(copy).update(self._copy_all(read))
        return self._modules[module]


def _is_from_a_library(value: Any) -> bool:
    if isinstance(value, types.ModuleType):
        return value.__name__.partition(".")[0] in LIBRARIES
    if isinstance(value, np.ufunc | types.BuiltinFunctionType):
        return True
    return callable(value) and str(getattr(value, "__module__", "")).partition(".")[0] in LIBRARIES


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """The code, and that of its comprehensions, lambdas and inner functions."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


@functools.lru_cache(maxsize=2048)  # each new problem asks again for the same terms
def _names(code: types.CodeType, *operations: str) -> list[str]:
    steps = (step for each in _nested(code) for step in dis.get_instructions(each))
    return sorted({step.argval for step in steps if step.opname in operations})


def _instructions(code: types.CodeType) -> list[object]:
    """What runs, whatever the source file says by now. A set has no order to depend on."""
    constants = [
        _instructions(each)
        if isinstance(each, types.CodeType)
        else sorted(map(repr, each))
        if isinstance(each, frozenset)
        else each
        for each in code.co_consts
    ]
    arguments = (code.co_varnames, code.co_argcount, code.co_kwonlyargcount, code.co_flags)
    return [code.co_code, code.co_exceptiontable, code.co_names, arguments, constants]
