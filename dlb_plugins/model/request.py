"""What a user asks of a problem besides its objectives."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import NamedTuple

from dlb_plugins.model.line.combining import Features, as_features
from dlb_plugins.model.scoring.catalogue import Constraints, as_list
from dlb_plugins.model.start import Start


class Request(NamedTuple):
    constraints: Constraints = None
    lexicographic: bool = False
    start: Start = None
    features: Features = None


_current: ContextVar[Request | None] = ContextVar("request", default=None)


@contextlib.contextmanager
def requesting(request: Request) -> Iterator[None]:
    """Pass a request to `LineProblem.__init__`, even if a model's constructor does not."""
    token = _current.set(request)
    try:
        yield
    finally:
        _current.reset(token)


def completed(given: Request) -> Request:
    """Merge the request of a model's constructor with the user's request."""
    asked = _current.get() or Request()
    both = [*as_list(given.constraints), *as_list(asked.constraints)]
    start = asked.start if given.start is None else given.start
    features = [*as_features(given.features), *as_features(asked.features)]
    is_stated = given.features is not None or asked.features is not None
    return Request(
        both, given.lexicographic or asked.lexicographic, start, features if is_stated else None
    )
