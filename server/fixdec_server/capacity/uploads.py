"""Bounds the time and the memory that gRPC calls take while they arrive.

gRPC tells a message's size only once it holds all of it, so nothing can be booked ahead. Every
message is read as it comes, and the process's real memory is watched instead.
"""

import asyncio
from time import monotonic
from typing import Protocol

from grpc import StatusCode

from ..failures import Failure, failure_of, overloaded
from . import allocator, machine
from .budget import MIB, Budget

_SWEEP_SECONDS = 0.005
# Slowness is counted in sweeps, not seconds, so that a pause of ours is not held against a caller.
_SLOW_SWEEPS = 2
# gRPC's connections and calls may take this much, however small the budget is.
_ALLOWANCE_BYTES = 32 * MIB
# With this much more, a burst of 10,000 small calls is not taken for large messages.
_BURST_BYTES = 128 * MIB
# Once the server is full, it refuses new calls for this long.
_FULL_SECONDS = 0.1


class Upload(Protocol):
    def interrupt(self, failure: Failure) -> None:
        """Refuses the call, which ends its read and frees what has arrived."""


class Uploads:
    """Watches the messages that are arriving. When memory is short, the oldest keep their place."""

    def __init__(self, budget: Budget, max_seconds: float) -> None:
        self._budget = budget
        self._max_seconds = max_seconds
        # This is how far the memory may pass what heavy calls have reserved.
        self._margin = min(budget.limit // 2, max(_BURST_BYTES, budget.limit // 8))
        self._idle_memory = machine.resident_memory()
        self._last_used = self._sweeps = 0
        self._full_until = 0.0
        # Each upload has the time and the sweep at which it began. The oldest comes first.
        self._arriving: dict[Upload, tuple[float, int]] = {}
        self._watcher: asyncio.Task[None] | None = None

    def check_room(self) -> None:
        """Raises CallError while calls that wait inside gRPC take too much memory."""
        self._watcher = self._watcher or asyncio.create_task(self._watch())
        if monotonic() < self._full_until:
            raise overloaded("more calls are arriving than it can hold (--max-memory)")

    def begin(self, upload: Upload) -> None:
        self._watcher = self._watcher or asyncio.create_task(self._watch())
        self._arriving[upload] = monotonic(), self._sweeps

    def end(self, upload: Upload) -> None:
        self._arriving.pop(upload, None)

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            self._sweeps += 1
            self._refuse_overdue()
            before, self._last_used = self._last_used, self._used_memory()
            # Refusing calls helps only while the memory is growing.
            if self._last_used > before and self._is_short(self._last_used):
                # Memory that is merely kept for reuse is no reason to refuse anyone.
                await allocator.trim()
                self._make_room()
            if not self._arriving:
                self._watcher = None
                return

    def _used_memory(self) -> int:
        return machine.resident_memory() - self._idle_memory - _ALLOWANCE_BYTES

    def _is_short(self, used: int) -> bool:
        return used > self._budget.reserved + self._margin

    def _make_room(self) -> None:
        if not self._is_short(used := self._used_memory()):
            return
        latest = self._sweeps - _SLOW_SWEEPS
        slow = [upload for upload, (_, sweep) in self._arriving.items() if sweep <= latest]
        failure = failure_of(overloaded("too many large messages are arriving (--max-memory)"))
        for upload in slow[max(1, len(slow) // 4) :]:
            self._refuse(upload, failure)
        if used > self._budget.limit // 2:
            self._full_until = monotonic() + _FULL_SECONDS

    def _refuse_overdue(self) -> None:
        while self._arriving:
            upload, (began, _) = next(iter(self._arriving.items()))
            if monotonic() - began < self._max_seconds:
                return
            cause = (
                f"the request did not arrive within the limit of {self._max_seconds:g} s"
                " (--max-receive-seconds)"
            )
            self._refuse(upload, Failure(StatusCode.DEADLINE_EXCEEDED, cause))

    def _refuse(self, upload: Upload, failure: Failure) -> None:
        del self._arriving[upload]
        upload.interrupt(failure)
