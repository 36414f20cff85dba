"""Ctrl-C ends a run at its next evaluation, so that nothing is left half done."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from dlb_plugins.ledger.ledger import Ledger

_on_interrupt: ContextVar[Callable[[], object]] = ContextVar("on_interrupt", default=lambda: None)


@contextlib.contextmanager
def interruptible(ledger: Ledger) -> Iterator[None]:
    """The first Ctrl-C ends the search at its next evaluation, and the second ends it at once.

    SIGTERM counts as Ctrl-C if the program has made it raise `KeyboardInterrupt`, as `dlb` does.
    """

    def interrupt(*_: object) -> None:
        if ledger.interrupted:
            raise KeyboardInterrupt
        ledger.interrupted = True
        _on_interrupt.get()()

    taken = [
        each
        for each in (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(each) is signal.default_int_handler
    ]
    for each in taken:
        signal.signal(each, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        ledger.interrupted = True
    finally:
        for each in taken:
            signal.signal(each, signal.default_int_handler)


@contextlib.contextmanager
def watching_interrupts(watcher: Callable[[], object]) -> Iterator[None]:
    """Call `watcher` at the first Ctrl-C of a run, from the signal handler."""
    token = _on_interrupt.set(watcher)
    try:
        yield
    finally:
        _on_interrupt.reset(token)
