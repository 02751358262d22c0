"""Bounds the memory of messages that are still arriving.

gRPC tells a message's size only once it holds all of it. So a message that is slow to arrive is
taken to be as large as any may be, and its call is refused if the budget has no room for that.
"""

import asyncio
from collections.abc import Awaitable

import grpc

from ..errors import CallError
from .budget import Budget
from .failures import Failure, failure_of, overloaded

Call = grpc.aio.ServicerContext[bytes, bytes]

# Slowness is counted in sweeps, not seconds, so that a pause of ours is not held against a caller.
_SWEEP_SECONDS = 0.01
_SLOW_SWEEPS = 5
_BUDGET_SHARE = 0.5


class Cut(Exception):
    """The call has been refused. Its handler must end by awaiting `aborting`."""

    def __init__(self, failure: Failure, aborting: Awaitable[object]) -> None:
        self.failure = failure
        self.aborting = aborting


class Uploads:
    def __init__(self, budget: Budget, max_message_bytes: int) -> None:
        room = int(budget.limit * _BUDGET_SHARE)
        self._budget = budget
        self._size = min(max_message_bytes, room)
        self._max_slow = room // self._size
        self._sweeps_seen: dict[Call, int] = {}
        self._slow: set[Call] = set()
        self._cut: dict[Call, Cut] = {}
        self._sweep_due = False

    async def receive(self, call: Call) -> bytes | None:
        """None if the call ended without a message. Raises Cut."""
        self._sweeps_seen[call] = 0
        self._plan_sweep()
        try:
            message = await call.read()
        finally:
            del self._sweeps_seen[call]
            if call in self._slow:
                self._slow.remove(call)
                self._budget.release(call)
            cut = self._cut.pop(call, None)
        if cut:
            del message  # The traceback would keep it alive.
            raise cut
        return message if isinstance(message, bytes) else None

    def _plan_sweep(self) -> None:
        if not self._sweep_due:
            self._sweep_due = True
            asyncio.get_running_loop().call_later(_SWEEP_SECONDS, self._sweep)

    def _sweep(self) -> None:
        self._sweep_due = False
        for call, sweeps in self._sweeps_seen.items():
            if sweeps < _SLOW_SWEEPS:
                self._sweeps_seen[call] += 1
                self._plan_sweep()
            elif call not in self._slow and call not in self._cut:
                self._admit_slow(call)

    def _admit_slow(self, call: Call) -> None:
        try:
            if len(self._slow) >= self._max_slow:
                raise overloaded("too many large messages are arriving (--max-memory)")
            self._budget.reserve(call, self._size)
            self._slow.add(call)
        except CallError as error:
            failure = failure_of(error)
            # Sending the status ends the read, and frees what has arrived.
            abort = call.abort(failure.code, failure.message, failure.trailers)
            aborting = asyncio.ensure_future(abort)
            # It always raises, and a handler that is cancelled first never collects that.
            aborting.add_done_callback(lambda task: task.exception())
            self._cut[call] = Cut(failure, aborting)
