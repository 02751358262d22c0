"""The memory that heavy calls may hold between them."""

import threading
from collections.abc import Callable

from fixdec_core.errors import CallError, Reason

from ..failures import overloaded

MIB = 1 << 20


def memory_is_taken() -> CallError:
    return overloaded("other calls hold its memory (--max-memory)")


class Budget:
    """Keeps a share for each call, which grows as its needs show. Threads may use it at once."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.reserved = 0
        # This counts all that was ever reserved.
        self.turnover = 0
        self._shares: dict[object, int] = {}
        # Each call in the queue has a function that evicts it. The oldest comes first.
        self._queued: dict[object, Callable[[], None]] = {}
        self._lock = threading.RLock()

    def reserve(self, holder: object, size: int) -> None:
        """Sets the holder's share, or raises CallError.

        It never waits: two calls that each waited to grow would hold each other up for good.
        """
        if size > self.limit:
            cause = (
                f"the call needs about {-(-size // MIB):,} MiB of memory, past the limit of"
                f" {self.limit // MIB:,} MiB (--max-memory); ask for less in one call"
            )
            raise CallError(Reason.LIMIT_EXCEEDED, cause)
        with self._lock:
            growth = size - self._shares.get(holder, 0)
            if self.reserved + growth > self.limit:
                raise memory_is_taken()
            self._shares[holder] = size
            self.reserved += growth
            self.turnover += max(0, growth)

    def enqueue(self, holder: object, size: int, evict: Callable[[], None]) -> None:
        """Reserves a share that a running call may take, by calling `evict`, until `dequeue`."""
        with self._lock:
            self.reserve(holder, size)
            self._queued[holder] = evict

    def dequeue(self, holder: object) -> None:
        with self._lock:
            self._queued.pop(holder, None)

    def claim(self, holder: object, size: int) -> bool:
        """Sets a running call's share, and evicts the newest in the queue if that makes room.

        Returns False if the call must stop. Its share is then gone at once, so that two calls
        cannot refuse each other. Raises CallError if the size is past the whole budget.
        """
        with self._lock:
            shortfall = self.reserved + size - self._shares.get(holder, 0) - self.limit
            if shortfall > 0 and size <= self.limit:
                if shortfall > sum(self._shares[queued] for queued in self._queued):
                    self.release(holder)
                    return False
                while shortfall > 0:
                    newest, evict = self._queued.popitem()
                    shortfall -= self._shares[newest]
                    evict()
                    self.release(newest)
            self.reserve(holder, size)
            return True

    def release(self, holder: object) -> None:
        with self._lock:
            self.dequeue(holder)
            self.reserved -= self._shares.pop(holder, 0)
