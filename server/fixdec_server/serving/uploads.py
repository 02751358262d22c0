"""Bounds the memory of messages that are still arriving.

gRPC tells a message's size only once it holds all of it. So messages arrive in a few lanes. One
that is slow to arrive leaves its lane, and is taken to be as large as any may be: its call is
refused if the budget has no room for that.
"""

import asyncio
from collections.abc import Awaitable

import grpc

from ..errors import CallError
from .budget import Budget
from .failures import Failure, failure_of, overloaded
from .lanes import Lanes

Call = grpc.aio.ServicerContext[bytes, bytes]

# Slowness is counted in sweeps, not seconds, so that a pause of ours is not held against a caller.
_SWEEP_SECONDS = 0.005
_SLOW_SWEEPS = 4
_BUDGET_SHARE = 0.5
# Few, because the event loop copies each message, and small calls must get turns in between.
_LANES = 2
_LARGE_BYTES = 512 * 1024
_REST_SECONDS = 0.25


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
        self._max_slow = max(1, room // self._size - _LANES)
        self._lanes = Lanes(_LANES)
        # Of each call that has a lane.
        self._sweeps_seen: dict[Call, int] = {}
        self._slow: set[Call] = set()
        self._cut: dict[Call, Cut] = {}
        self._sweep_due = self._resting = False

    async def receive(self, call: Call, method: str) -> bytes | None:
        """None if the call ended without a message. Raises Cut."""
        if not self._lanes.take_if_free():
            await self._lanes.wait_for_one(call.peer(), method)
        self._sweeps_seen[call] = 0
        self._plan_sweep()
        message: object = None
        try:
            message = await call.read()
        except grpc.aio.AbortError:
            pass
        finally:
            if self._sweeps_seen.pop(call, None) is not None:
                self._leave_lane(message)
            if call in self._slow:
                self._slow.remove(call)
                self._budget.release(call)
            cut = self._cut.pop(call, None)
        if cut:
            del message  # The traceback would keep it alive.
            raise cut
        return message if isinstance(message, bytes) else None

    def _leave_lane(self, message: object) -> None:
        """While large messages come, one lane rests, so that their copying leaves gaps."""
        if self._resting or not isinstance(message, bytes) or len(message) < _LARGE_BYTES:
            self._lanes.release()
        else:
            self._resting = True
            asyncio.get_running_loop().call_later(_REST_SECONDS, self._end_rest)

    def _end_rest(self) -> None:
        self._resting = False
        self._lanes.release()

    def _plan_sweep(self) -> None:
        if not self._sweep_due:
            self._sweep_due = True
            asyncio.get_running_loop().call_later(_SWEEP_SECONDS, self._sweep)

    def _sweep(self) -> None:
        self._sweep_due = False
        for call, sweeps in list(self._sweeps_seen.items()):
            if sweeps < _SLOW_SWEEPS:
                self._sweeps_seen[call] += 1
                self._plan_sweep()
            else:
                del self._sweeps_seen[call]
                self._lanes.release()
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
            from .grpc_door import trailers_of

            abort = call.abort(failure.code, failure.message, trailers_of(failure))
            aborting = asyncio.ensure_future(abort)
            # It always raises, and a handler that is cancelled first never collects that.
            aborting.add_done_callback(lambda task: task.cancelled() or task.exception())
            self._cut[call] = Cut(failure, aborting)
