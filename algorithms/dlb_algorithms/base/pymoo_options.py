"""The options that pymoo's algorithms take in their constructors, for ours to take as well."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

PYMOO_OPTIONS = (
    *("sampling", "termination", "callback", "archive", "save_history", "seed", "output"),
    *("display", "verbose", "return_least_infeasible"),
)


def taking_pymoo_options(constructor: Callable[..., None]) -> Callable[..., None]:
    """Let a constructor take the options too. A spec cannot set them, so none is listed."""
    own = inspect.signature(constructor).parameters

    @functools.wraps(constructor)
    def construct(self: Any, *args: Any, **kwargs: Any) -> None:
        names = [name for name in PYMOO_OPTIONS if name in kwargs and name not in own]
        options = {name: kwargs.pop(name) for name in names}
        constructor(self, *args, **kwargs)
        vars(self).update({name: value for name, value in options.items() if value is not None})

    return construct
