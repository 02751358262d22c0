"""The memory that heavy calls may hold between them."""

import threading

from ..errors import CallError, Reason
from .failures import overloaded

MIB = 1 << 20


class Budget:
    """Keeps a share for each call, which grows as its needs show. Threads may use it at once."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.reserved = 0
        # This counts all that was ever reserved.
        self.turnover = 0
        self._shares: dict[object, int] = {}
        self._lock = threading.Lock()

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
                raise overloaded("other calls hold its memory (--max-memory)")
            self._shares[holder] = size
            self.reserved += growth
            self.turnover += max(0, growth)

    def release(self, holder: object) -> None:
        with self._lock:
            self.reserved -= self._shares.pop(holder, 0)
