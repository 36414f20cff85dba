"""All that we ask of numba, which is imported on the first request.

Some of it is private to numba. Each such part is tried first, and left out if it fails, so that a
new version of numba can make us slower but does not break us.
"""

import contextlib
import functools
import gc
import time
from collections.abc import Callable
from typing import Any

PRIVATE_OPTIONS = ("_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper")
"""They only save time, in compiling or in running."""
OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""While numba compiles. More spend less time on collecting garbage, and take more memory."""

_import_seconds = 0.0
_lock_timer: Any = None


def compile_seconds() -> float:
    """The time that this process has spent on importing numba, compiling and loading kernels."""
    is_timed = _lock_timer is not None and _lock_timer.done
    return _import_seconds + (_lock_timer.duration if is_timed else 0.0)


@functools.cache
def load_numba() -> Any:
    """Import numba, and time its compiler lock, which it holds to compile or load any code."""
    global _import_seconds, _lock_timer
    started = time.perf_counter()
    import numba
    import numba.extending
    from numba.core import event

    events: Any = event
    _lock_timer = events.TimingListener()
    events.register("numba:compiler_lock", _lock_timer)
    numba.njit(lambda: None)  # sets up numba's contexts, which is not done under the lock
    _import_seconds = time.perf_counter() - started
    return numba


def supported(options: dict[str, Any]) -> dict[str, Any]:
    """The options of `numba.njit`, without the private ones that this numba does not accept."""
    return {k: v for k, v in options.items() if k not in PRIVATE_OPTIONS or _accepts(k)}


@functools.cache
def _accepts(option: str) -> bool:
    try:
        dispatcher = load_numba().njit(**{option: True})(lambda: None)
        from numba.core.compiler import Flags

        flags: Any = Flags
        dispatcher.targetdescr.options.parse_as_flags(flags(), {option: True})
    except Exception:
        return False
    return True


def make_dispatcher(
    function: Any, options: dict[str, Any], may_cache: bool, on_compile: Callable[[bool], None]
) -> Any:
    """`numba.njit`. `on_compile` is called before it compiles, with whether the cache is lost."""
    njit, is_cache_lost = load_numba().njit, False
    if options.get("no_cpython_wrapper") and options.get("forceinline"):
        options = options | _compiled_in_callers()
    try:
        dispatcher = njit(cache=may_cache, **options)(function)
    except RuntimeError:  # no folder for the cache can be written
        dispatcher, is_cache_lost = njit(**options)(function), True
    with contextlib.suppress(AttributeError):
        dispatcher._cache = _MendingCache(dispatcher._cache)
    _listen_to_compilation()
    dispatcher.dlb_on_compile = functools.partial(on_compile, is_cache_lost)
    return dispatcher


@functools.cache
def _compiled_in_callers() -> dict[str, Any]:
    """The options with which an inlined function gets no machine code of its own, if they work.

    numba would optimise it and make machine code of it, and do so again in each caller up to the
    kernel. Where helpers call helpers, that takes half of the time.
    """
    njit = load_numba().njit
    try:
        options = {"pipeline_class": _pipeline_without_machine_code()}
        helper = njit(forceinline=True, no_cpython_wrapper=True, **options)(lambda x: x + 1)
        return options if njit(lambda x: helper(x))(1) == 2 else {}
    except Exception:
        return {}


def _pipeline_without_machine_code() -> type:
    from numba.core import codegen, compiler

    library: Any = codegen.JITCodeLibrary
    pipeline: Any = compiler.Compiler

    class Library(library):
        def _optimize_final_module(self) -> None:
            self._shared_module = self._final_module.clone()  # what callers link in
            for function in self._shared_module.functions:
                if not function.is_declaration and function.linkage.name == "external":
                    function.linkage = "linkonce_odr"
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"  # for which LLVM makes no code

    class Pipeline(pipeline):
        def compile_extra(self, func: Any) -> Any:
            self.state.library = Library(self.state.targetctx.codegen(), func.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(func)

    return Pipeline


@functools.cache
def _listen_to_compilation() -> None:
    from numba.core import event

    events: Any = event
    thresholds = []

    class Listener(events.Listener):
        def on_start(self, event: Any) -> None:
            thresholds.append(gc.get_threshold())
            if on_compile := getattr(event.data["dispatcher"], "dlb_on_compile", None):
                gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
                on_compile()

        def on_end(self, event: Any) -> None:
            gc.set_threshold(*thresholds.pop())

    events.register("numba:compile", Listener())


def make_first_class(dispatcher: Any, signature: Any, recipe: tuple[Any, ...]) -> None:
    """Give a dispatcher the type `FunctionType(signature)`, and have it pickled as `recipe`.

    Otherwise each dispatcher has a type of its own, for which a kernel is compiled anew. A
    `numba.cfunc` has the right type, but its exceptions are printed and then ignored.
    """
    numba = load_numba()
    function_type = numba.types.FunctionType(signature)
    members = {"__reduce__": lambda _: recipe, "_numba_type_": function_type}
    dispatcher.__class__ = type("CompiledFunction", (type(dispatcher),), members)
    numba.extending.typeof_impl.register(type(dispatcher), lambda *_: function_type)
    with contextlib.suppress(AttributeError):  # numba would look its address up in each call
        result = dispatcher.get_compile_result(signature)
        library = result.library
        library.get_pointer_to_function = functools.cache(library.get_pointer_to_function)
        dispatcher.get_compile_result = lambda _: result


@functools.cache
def remember_types(cls: type) -> None:
    """Have numba look up the type of a named tuple, which it would work out anew in every call.

    It does so for each tuple that holds a function, and takes a millisecond for a large one.
    """
    if not (issubclass(cls, tuple) and hasattr(cls, "_fields")):
        return
    typeof = load_numba().extending.typeof_impl
    work_out, known = typeof.dispatch(cls), dict[Any, Any]()

    def look_up(value: Any, context: Any) -> Any:
        if (key := _kinds(value)) is None:
            return work_out(value, context)
        return known.get(key) or known.setdefault(key, work_out(value, context))

    typeof.register(cls, look_up)


def _kinds(values: tuple[Any, ...]) -> tuple[Any, ...] | None:
    """What decides a tuple's type, or None if it holds something of which that is not known."""
    import numpy as np

    kinds: list[Any] = [type(values)]
    for each in values:
        if type(each) is np.ndarray:
            kinds.append((each.dtype, each.ndim, each.flags.num))
        elif isinstance(each, tuple):
            kinds.append(_kinds(each))
        else:
            is_plain = each is None or isinstance(each, int | float | np.number | np.bool_)
            kinds.append(type(each) if is_plain else getattr(type(each), "_numba_type_", None))
    return None if any(each is None for each in kinds) else tuple(kinds)


class _MendingCache:
    """Wraps numba's cache, so that a damaged file or a full disk costs only time."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return self._cache.load_overload(*args, **kwargs)
        except Exception:  # unpickling a damaged file may raise anything
            with contextlib.suppress(Exception):
                self._cache.flush()
            return None

    def save_overload(self, *args: Any, **kwargs: Any) -> None:
        with contextlib.suppress(Exception):
            self._cache.save_overload(*args, **kwargs)
