"""Noticing a run that hangs. The study watches from outside, as a hung worker cannot."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

SEARCHING, COMPILING, COMPILED = "searching", "compiling", "compiled"
"""The status messages, or signs, that a worker sends during a run."""
SECONDS_BEFORE_A_NOTICE = 30.0
LONGEST_TICK = 1.0
"""In seconds. A longer gap between two looks means that the whole machine was suspended."""


class RunFailedError(Exception):
    """A run raised an error, or its process ended. The message is the cause."""


class TimeLimits(NamedTuple):
    """The seconds that a run may take in all, and without progress. Compilation is not counted."""

    in_all: float = math.inf
    without_progress: float = math.inf


class Watchdog:
    """Times one run. `on_stall` gets a sentence, once, if the run makes no progress."""

    def __init__(self, limits: TimeLimits, on_stall: Callable[[str], None]) -> None:
        self._limits, self._on_stall = limits, on_stall
        self._looked = time.monotonic()
        self._spent = self._silent = 0.0
        self._has_begun = self._is_compiling = self._has_stalled = False

    def look(self, sign: str | None) -> str | None:
        """Take in the worker's latest sign, if any. Returns why the run must be ended, if so."""
        now = time.monotonic()
        passed = 0.0 if self._is_compiling else min(now - self._looked, LONGEST_TICK)
        self._looked = now
        self._spent += passed if self._has_begun else 0.0
        self._silent = 0.0 if sign == SEARCHING else self._silent + passed
        self._has_begun |= sign == SEARCHING
        if sign in (COMPILING, COMPILED):
            self._is_compiling = sign == COMPILING
        if self._spent > self._limits.in_all:
            return f"was ended after {self._spent:.0f} s, far past its budget of seconds"
        if self._silent > self._limits.without_progress:
            return f"was ended after {self._silent:.0f} s without progress"
        if self._silent > SECONDS_BEFORE_A_NOTICE and not self._has_stalled:
            self._has_stalled = True
            self._on_stall(
                f"has made no progress for {self._silent:.0f} s, and may hang. Ctrl-C stops the "
                "study, and keeps the finished runs"
            )
        return None
