"""Compiled functions, which import numba only when one of them is first called."""

import contextlib
import functools
import graphlib
import hashlib
import inspect
import logging
import re
import types
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from dlb_plugins._util import numba_adapter
from dlb_plugins.errors import DLBError

if TYPE_CHECKING:
    from dlb_plugins._util.snapshots import Snapshot

Function = TypeVar("Function", bound=Callable[..., Any])


class NotCompilableError(DLBError):
    """numba cannot compile a function. The message is its reason, on one line."""


def kernel(function: Function) -> Function:
    """Compile a function with numba when it is first called, and cache it on disk.

    Parameters
    ----------
    function
        Code that numba can compile. It checks no array bounds. The globals that it reads keep the
        values that they have at its first call.

    Returns
    -------
    Callable
        A function for Python and for other kernels to call. Its `py_func` is the original.
    """
    _kernels.add(made := _Kernel(function))
    return cast(Function, made)


def subkernel(function: Function) -> Function:
    """Compile a helper of kernels, which may neither make nor return an array.

    It is inlined, and compiled without numba's reference counting, which for a tuple of arrays
    costs more than most helpers' own work. From Python it runs as plain Python, which checks
    bounds.

    Parameters
    ----------
    function
        As for `kernel`.

    Returns
    -------
    Callable
        As for `kernel`.
    """
    return cast(Function, _Subkernel(function, _nrt=False, forceinline=True))


def compiled_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile an author's function now, with the plain Python functions that it calls.

    It checks array bounds, and its exceptions pass through the kernel that calls it.

    Parameters
    ----------
    function
        It may read globals and closures, which keep the values that they have now. Parameters
        beyond the signature take their defaults.
    signature
        A numba signature, or its text, such as `"float64(float64[::1])"`.

    Returns
    -------
    Callable
        Kernels take it as an argument of the type `numba.types.FunctionType(signature)`, so one
        compiled kernel serves all such functions. Python can call it too.

    Raises
    ------
    NotCompilableError
        With numba's reason.
    """
    numba = numba_adapter.load_numba()
    if numba.config.DISABLE_JIT:
        return function
    try:
        typed = eval(signature, {**vars(numba.types)}) if isinstance(signature, str) else signature
        entry = _AuthorsFunction(_taking(len(typed.args), function), {})
        key = (entry.digest, typed)
        if key not in _compiled_functions or not entry.may_cache:
            dispatcher = entry.dispatcher(no_cfunc_wrapper=False)
            dispatcher.compile(typed)
            dispatcher.disable_compile()
            recipe = (compiled_function, (function, signature))
            numba_adapter.make_first_class(dispatcher, typed, recipe)
            _compiled_functions[key] = dispatcher
    except Exception as error:  # not all of numba's refusals are a NumbaError
        raise NotCompilableError(_reason(error)) from error
    return _compiled_functions[key]


@contextlib.contextmanager
def uncompiled(when: bool = True) -> Iterator[None]:
    """Run every kernel as plain Python inside a `with` block, for work too small to compile for.

    Plain Python is some hundred times slower, and may round or break ties in another way. So
    decide by the size of the input, never by the clock or the cache: a seed then still gives one
    result.

    Parameters
    ----------
    when
        If false, the block runs as it would without this.
    """
    import numpy as np

    when = when and not _is_compiling_ahead.get()
    token = _is_uncompiled.set(when or _is_uncompiled.get())
    try:
        with np.errstate(all="ignore" if when else None):  # as silent as compiled code
            yield
    finally:
        _is_uncompiled.reset(token)


def is_uncompiled() -> bool:
    """Whether kernels now run as plain Python."""
    return _is_uncompiled.get()


@contextlib.contextmanager
def compiling_ahead() -> Iterator[None]:
    """Inside this, even tiny work is compiled, and without an announcement."""
    token = _is_compiling_ahead.set(True)
    try:
        yield
    finally:
        _is_compiling_ahead.reset(token)


@contextlib.contextmanager
def watching_compilation(watcher: Callable[[], None]) -> Iterator[None]:
    """Call `watcher` before each kernel is compiled, but not when one is loaded from the cache."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def kernels_left() -> int:
    """How many of the kernels that have been imported this process has not yet called."""
    return sum("_for_python" not in vars(each) for each in _kernels)


_kernels: weakref.WeakSet["_Kernel"] = weakref.WeakSet()
_watchers: list[Callable[[], None]] = []
_is_uncompiled = ContextVar("is_uncompiled", default=False)
_is_compiling_ahead = ContextVar("is_compiling_ahead", default=False)
_compiled_functions: dict[tuple[str, Any], Any] = {}


class _Kernel:
    def __init__(self, function: Any, **options: Any) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self._options = {"error_model": "numpy", "no_cfunc_wrapper": True} | options

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if _is_uncompiled.get():
            return self.py_func(*args, **kwargs)
        for each in args:
            numba_adapter.remember_types(cast(Any, type(each)))
        return self._for_python(*args, **kwargs)

    def __getstate__(self) -> dict[str, Any]:
        made = ("snapshot", "_for_python", "_for_kernels")
        return {name: value for name, value in vars(self).items() if name not in made}

    @property
    def _numba_type_(self) -> Any:
        """Lets a plain `numba.njit` function call this, even before `_register_kernels` has run."""
        return numba_adapter.load_numba().typeof(self._for_kernels)

    @functools.cached_property
    def snapshot(self) -> "Snapshot":
        from dlb_plugins._util.snapshots import Snapshot

        return Snapshot(self.py_func, self._as_callee)

    @property
    def digest(self) -> str:
        """Changes with the code and the values of this kernel and of all that it calls."""
        reached = self._reached()
        facts = [
            (each.snapshot.facts, each._options, [reached.index(c) for c in each.snapshot.callees])
            for each in reached
        ]
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    @property
    def may_cache(self) -> bool:
        calls = {each: each.snapshot.callees for each in self._reached()}
        try:
            graphlib.TopologicalSorter(calls).prepare()
        except graphlib.CycleError:  # loading recursive code from the cache can abort the process
            return False
        return all(each.snapshot.is_complete for each in calls)

    def dispatcher(self, **options: Any) -> Any:
        _register_kernels()
        options = numba_adapter.supported(self._options | options)
        # The name is the one part of the key of numba's cache that we can set.
        key = repr((self.digest, options, numba_adapter.load_numba().config.BOUNDSCHECK))
        name = f"{self.py_func.__name__}_{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        function = _for_numba(self.snapshot.function, name)
        return numba_adapter.make_dispatcher(function, options, self.may_cache, _before_compiling)

    @functools.cached_property
    def _for_python(self) -> Any:
        return self.dispatcher()

    @functools.cached_property
    def _for_kernels(self) -> Any:
        """Without the code that unpacks Python's arguments, which is slow to compile."""
        return self.dispatcher(no_cpython_wrapper=True)

    def _reached(self) -> list["_Kernel"]:
        reached = [self]
        for each in reached:
            reached += [c for c in dict.fromkeys(each.snapshot.callees) if c not in reached]
        return reached

    def _as_callee(self, value: Any) -> "_Kernel | None":
        return value if isinstance(value, _Kernel) else None


class _Subkernel(_Kernel):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)


class _AuthorsFunction(_Kernel):
    """A function that was not written for numba. `helpers` is shared by all that it reaches."""

    def __init__(self, function: Any, helpers: dict[Any, _Kernel]) -> None:
        super().__init__(function, boundscheck=True)
        self._helpers = helpers

    def _as_callee(self, value: Any) -> _Kernel | None:
        if numba_adapter.load_numba().extending.is_jitted(value):
            value = value.py_func  # its own machine code may hold older values
        if not inspect.isfunction(value):
            return super()._as_callee(value)
        return self._helpers.setdefault(value, _AuthorsFunction(value, self._helpers))


@functools.cache
def _register_kernels() -> None:
    numba = numba_adapter.load_numba()
    numba.extending.typeof_impl.register(_Kernel, lambda each, _: numba.typeof(each._for_kernels))


def _for_numba(function: Any, name: str) -> Any:
    """A copy under another name. numba caches only code that has a file, so it may borrow ours."""
    code = function.__code__
    if not Path(code.co_filename).is_file():
        code = code.replace(co_filename=__file__)
    copy = types.FunctionType(
        code, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__, copy.__kwdefaults__ = name, function.__kwdefaults__
    return copy


def _taking(count: int, function: Any) -> Any:
    """The function, or a caller of it, as a plain function of exactly `count` parameters."""
    if inspect.isfunction(function) and (
        function.__code__.co_argcount == len(inspect.signature(function).parameters) == count
    ):
        return function
    arguments = ", ".join(f"argument_{k}" for k in range(count))
    return eval(f"lambda {arguments}: function({arguments})", {"function": function})


def _reason(error: Exception) -> str:
    """The first lines of numba's message that say what is wrong, and not where it was found."""
    lines = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).splitlines()
    lines = [line.strip() for line in lines if line.strip() and not line.startswith("Failed in")]
    end = next((k for k, line in enumerate(lines) if line.startswith(_WHERE)), len(lines))
    return " ".join(lines[:end]) or type(error).__name__


_WHERE = ("File ", "During: ", "There are ")


def _before_compiling(is_cache_lost: bool) -> None:
    if not _is_compiling_ahead.get():
        _announce(is_cached=not is_cache_lost)
    for watcher in _watchers:
        watcher()


@functools.cache
def _announce(is_cached: bool) -> None:
    """Once in a process. As a warning it would stop programs that turn warnings into errors."""
    outlook = (
        "It happens once for each kind of line, and may take a minute. "
        "`dlb compile` does it all ahead."
        if is_cached
        else "To make it happen only once, set NUMBA_CACHE_DIR to a folder that can be written."
    )
    logging.getLogger("dlb_plugins").warning("Compiling to machine code. %s", outlook)
