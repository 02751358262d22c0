"""Bounds the time and the memory that requests take while they arrive, at either door.

gRPC tells a message's size only once it holds all of it, so nothing can be reserved ahead. Every
message is read as it comes, and the process's real memory is compared with the budget's account.
"""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from itertools import takewhile
from time import monotonic

from grpc import StatusCode

from ..failures import Failure, Interruptible, overloaded
from . import allocator, machine
from .budget import MIB, Budget

# Each sweep takes the GIL from small calls.
_SWEEP_SECONDS = 0.01
# gRPC's connections and calls may take this much, however small the budget is.
_ALLOWANCE_BYTES = 32 * MIB
# With this much more, a burst of 10,000 small calls is not taken for large messages.
_BURST_BYTES = 128 * MIB
# Once the server is full, it refuses new calls for this long.
_FULL_SECONDS = 0.1
_FULL = overloaded("more calls are arriving than it can hold (--max-memory)")
_CROWDED = overloaded("too many large messages are arriving (--max-memory)")

# An upload is known by the function that refuses it, which also frees what has arrived.
Refuse = Callable[[Failure], None]


class Uploads:
    """Watches the messages that are arriving. When memory is short, the oldest keep their place.

    Any thread may begin and end an upload. The watch, and so each refusal, runs on the event loop.
    """

    def __init__(self, budget: Budget, max_seconds: float) -> None:
        self._budget = budget
        self._max_seconds = max_seconds
        cause = f"the request did not arrive within the limit of {max_seconds:g} s"
        self._overdue = Failure(StatusCode.DEADLINE_EXCEEDED, f"{cause} (--max-receive-seconds)")
        # This is how far the memory may pass what calls have reserved.
        self._margin = min(budget.limit // 2, max(_BURST_BYTES, budget.limit // 8))
        self._idle_memory = machine.resident_memory()
        self._last_used = 0
        self._last_began = self._full_until = 0.0
        # Each upload has the time at which it began. The oldest comes first.
        self._arriving: dict[Refuse, float] = {}
        self._lock = threading.Lock()
        self._loop = asyncio.get_running_loop()
        self._watcher: object = None

    def refusal(self) -> Failure | None:
        """Returns a failure for new calls while those that wait inside gRPC take too much."""
        return _FULL if monotonic() < self._full_until else None

    def begin(self, upload: Refuse) -> None:
        with self._lock:
            self._arriving[upload] = self._last_began = monotonic()
            if not self._watcher:
                self._watcher = asyncio.run_coroutine_threadsafe(self._watch(), self._loop)

    def end(self, upload: Refuse) -> bool:
        """Returns False if it had ended already, so that only one thread ever answers a call."""
        with self._lock:
            return self._arriving.pop(upload, None) is not None

    async def watched(self, read: Awaitable[bytes | None]) -> bytes | None:
        """Awaits a message as an upload. Raises Stopped if it is refused."""
        with Interruptible() as block:
            self.begin(block.interrupt)
            try:
                return await read
            finally:
                self.end(block.interrupt)

    async def _watch(self) -> None:
        while True:
            last_sweep = monotonic()
            await asyncio.sleep(_SWEEP_SECONDS)
            self._refuse(self._begun_before(monotonic() - self._max_seconds), self._overdue)
            before, self._last_used = self._last_used, self._used_memory()
            # Refusing calls helps only while the memory is growing.
            if self._last_used > before and self._is_short(self._last_used):
                # Memory that is merely kept for reuse is no reason to refuse anyone.
                await allocator.trim()
                # Slowness is counted in sweeps, so that a pause of ours is held against nobody.
                self._make_room(last_sweep)
            with self._lock:
                if not (self._arriving or self._last_began > last_sweep or self.refusal()):
                    self._watcher = None
                    return

    def _used_memory(self) -> int:
        return machine.resident_memory() - self._idle_memory - _ALLOWANCE_BYTES

    def _is_short(self, used: int) -> bool:
        return used > self._budget.reserved + self._margin

    def _make_room(self, slow_if_before: float) -> None:
        if not self._is_short(used := self._used_memory()):
            return
        slow = self._begun_before(slow_if_before)
        # Two always stay, since memory looks short while another thread copies one large message.
        self._refuse(slow[max(2, len(slow) // 4) :], _CROWDED)
        if used > self._budget.limit // 2:
            self._full_until = monotonic() + _FULL_SECONDS

    def _begun_before(self, moment: float) -> list[Refuse]:
        with self._lock:
            return list(takewhile(lambda it: self._arriving[it] < moment, self._arriving))

    def _refuse(self, uploads: list[Refuse], failure: Failure) -> None:
        for refuse in uploads:
            if self.end(refuse):
                refuse(failure)
