"""Runs a call under a meter: at once while it stays light, or on a worker thread if it is heavy.

The engine announces each step's digits before it takes memory for them, so a call's cost is known
ahead of the work however short its request. Calls have no side effects, so one that proves heavy
is simply begun again.
"""

import threading
from functools import partial
from time import monotonic, thread_time
from typing import Any, Protocol

from grpc import StatusCode

from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import Meter

from ..failures import Failure, Outcome, Stopped, failure_of
from . import costs
from .budget import MEMORY_IS_TAKEN, Budget, Stage

LIGHT_MESSAGE_BYTES = 32 * 1024
LIGHT_DIGITS = 50_000
LIGHT_SECONDS = 0.003


class Method(Protocol):
    """One of the service's calls, in some encoding."""

    def decode(self, context: Context, message: bytes, reserve: Any = None, /) -> Any: ...

    def answer(self, context: Context, fields: Any, /) -> bytes: ...


class _TooHeavy(Exception):
    pass


class LightRunner(Meter, threading.local):
    """Runs light calls on the thread that received them. Each such thread has its own state."""

    def __init__(self, settings: Settings, budget: Budget) -> None:
        self._context = Context(settings, self)
        self._budget = budget
        self._until: float | None = None

    def run(self, method: Method, message: bytes) -> "Outcome | HeavyCall":
        self._until = None
        try:
            if len(message) <= LIGHT_MESSAGE_BYTES:
                return method.answer(self._context, method.decode(self._context, message))
        except _TooHeavy:
            pass
        except Exception as error:
            return failure_of(error)
        return HeavyCall(method, message, self._budget)

    def announce(self, digits: int) -> None:
        if digits > LIGHT_DIGITS:
            raise _TooHeavy
        self.check_cancelled()

    def check_cancelled(self) -> None:
        # This is processor time, since a busy machine must not make a small call look heavy.
        now = thread_time()
        if self._until is None:
            self._until = now + LIGHT_SECONDS
        if now > self._until:
            raise _TooHeavy


class HeavyCall(Meter):
    """A call that runs on a worker. It holds a share of the budget from `admit` until `release`."""

    def __init__(self, method: Method, message: bytes, budget: Budget) -> None:
        self._method = method
        self._message = message
        self._budget = budget
        self._stop: Failure | None = None
        self._max_seconds = self._until = 0.0
        self._request_memory = self._most_digits = 0

    @property
    def waiting_memory(self) -> int:
        return costs.PER_WIRE_BYTE * len(self._message)

    def admit(self) -> None:
        evict = partial(self.stop, MEMORY_IS_TAKEN)
        self._budget.reserve(self, Stage.QUEUED, self.waiting_memory, evict)

    def leave_queue(self) -> None:
        self._reserve(self.waiting_memory)

    def stop(self, failure: Failure) -> None:
        """Frees the message now. The call fails at its next step, or when its turn comes."""
        self._stop = failure
        self._message = b""

    def release(self) -> None:
        self._message = b""
        self._budget.release(self)

    def run(self, settings: Settings, max_seconds: float) -> Outcome:
        self._max_seconds, self._until = max_seconds, monotonic() + max_seconds
        try:
            response = self._answer(Context(settings, self))
            # A slow reader keeps the response alive, so it stays on the budget until it is sent.
            self._reserve(costs.PER_WIRE_BYTE * len(response))
        except Exception as error:
            return failure_of(error)
        return response

    def _answer(self, context: Context) -> bytes:
        message, self._message = self._message, b""
        self.check_cancelled()
        fields = self._method.decode(context, message, self._reserve_for_request)
        del message
        self.check_cancelled()
        return self._method.answer(context, fields)

    def _reserve_for_request(self, memory: int) -> None:
        self._request_memory = memory
        self._reserve(memory)

    def _reserve(self, memory: int) -> None:
        self._budget.reserve(self, Stage.RUNNING, memory)

    def check_cancelled(self) -> None:
        if self._stop:
            raise Stopped(self._stop)
        if monotonic() > self._until:
            cause = (
                f"the call is past the limit of {self._max_seconds:g} s of computing"
                " (--max-seconds); ask for less in one call"
            )
            raise Stopped(Failure(StatusCode.DEADLINE_EXCEEDED, cause))

    def announce(self, digits: int) -> None:
        self.check_cancelled()
        if digits > self._most_digits:
            self._reserve(self._request_memory + costs.PER_DIGIT * digits)
            self._most_digits = digits
