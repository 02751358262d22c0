"""Runs a call under a meter: at once while it stays light, or on a worker thread if it is heavy.

The engine announces each step's digits before it takes memory for them, so a call's cost is known
ahead of the work however short its request. Calls have no side effects, so one that proves heavy
is simply begun again.
"""

from time import monotonic, thread_time

from grpc import StatusCode

from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import Meter

from ..failures import CANCELLED, Failure, Stopped, failure_of
from ..wire.methods import Method
from . import costs
from .budget import Budget, memory_is_taken

LIGHT_MESSAGE_BYTES = 32 * 1024
LIGHT_DIGITS = 50_000
LIGHT_SECONDS = 0.003

Outcome = bytes | Failure


class _TooHeavy(Exception):
    pass


class LightRunner(Meter):
    """Runs light calls on the event loop. No other thread may use it."""

    def __init__(self, settings: Settings) -> None:
        self._context = Context(settings, self)
        self._until: float | None = None

    def run(self, method: Method, message: bytes) -> Outcome | None:
        """Returns the call's outcome, or None if the call is heavy."""
        if len(message) > LIGHT_MESSAGE_BYTES:
            return None
        self._until = None
        try:
            return method.answer(self._context, method.decode(self._context, message))
        except _TooHeavy:
            return None
        except Exception as error:
            return failure_of(error)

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
        self.waiting_memory = costs.PER_WIRE_BYTE * len(message)

    def admit(self) -> None:
        self._budget.enqueue(self, self.waiting_memory, self._evict)

    def cancel(self) -> None:
        self._stop = CANCELLED

    def _evict(self) -> None:
        """Frees the message now. The caller is refused when its turn comes."""
        self._stop = failure_of(memory_is_taken())
        self._message = b""

    def release(self) -> None:
        self._message = b""
        self._budget.release(self)

    def run(self, settings: Settings, max_seconds: float) -> Outcome:
        self._max_seconds, self._until = max_seconds, monotonic() + max_seconds
        self._budget.dequeue(self)
        if self._stop:
            return self._stop
        try:
            response = self._answer(settings)
            # A slow reader keeps the response alive, so it stays on the budget until it is sent.
            self._claim(costs.PER_WIRE_BYTE * len(response))
        except Exception as error:
            self._message = b""
            return failure_of(error)
        return response

    def _answer(self, settings: Settings) -> bytes:
        context = Context(settings, self)
        fields = self._method.decode(context, self._message, self._reserve_for_request)
        self._message = b""
        self.check_cancelled()
        return self._method.answer(context, fields)

    def _reserve_for_request(self, memory: int) -> None:
        self._request_memory = memory
        self._claim(memory)

    def _claim(self, memory: int) -> None:
        if not self._budget.claim(self, memory):
            # A batch would take a CallError for the fault of one row, and go on.
            raise Stopped(failure_of(memory_is_taken()))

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
            self._claim(self._request_memory + costs.PER_DIGIT * digits)
            self._most_digits = digits
