"""Sending decorated functions to other processes."""

import types
from typing import Any


def findable(function: Any) -> Any:
    """Let pickle find a function by name, whether or not a decorator's result takes that name.

    That result must hold it as its attribute `function`, or as the `function` of that.
    """
    if isinstance(function, types.FunctionType) and not hasattr(function, "function"):
        function.function = function  # type: ignore[attr-defined]
        function.__qualname__ += ".function.function"
    return function
