"""The one account of the memory that calls hold, from their arrival until they are answered."""

import threading
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from fixdec_core.errors import CallError, Reason

from ..failures import Stopped, failure_of, overloaded

MIB = 1 << 20
MEMORY_IS_TAKEN = overloaded("other calls hold its memory (--max-memory)")
# Messages that are still arriving may fill this much of the budget; more would starve the calls.
_ARRIVING_SHARE = 0.5

Stage = Enum("Stage", ["ARRIVING", "QUEUED", "RUNNING"])


class _Share(NamedTuple):
    stage: Stage
    size: int
    evict: Callable[[], None] | None


class Budget:
    """Keeps a share for each call, which grows as its needs show. Threads may use it at once."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.held = dict.fromkeys(Stage, 0)
        # This counts all that was ever reserved.
        self.turnover = 0
        # The share that was set last comes last.
        self._shares: dict[object, _Share] = {}
        self._lock = threading.RLock()

    @property
    def reserved(self) -> int:
        with self._lock:
            return sum(self.held.values())

    def reserve(
        self, holder: object, stage: Stage, size: int, evict: Callable[[], None] | None = None
    ) -> None:
        """Sets the holder's share, or raises Stopped. A running call may take it, by `evict`.

        It never waits: two calls that each waited to grow would hold each other up for good. A
        refused call loses its share at once, so that two calls cannot refuse each other.
        """
        if size > self.limit:
            cause = (
                f"the call needs about {-(-size // MIB):,} MiB of memory, past the limit of"
                f" {self.limit // MIB:,} MiB (--max-memory); ask for less in one call"
            )
            raise Stopped(failure_of(CallError(Reason.LIMIT_EXCEEDED, cause)))
        with self._lock:
            before, others = self.release(holder), self.held[stage]
            if stage is Stage.ARRIVING and others and others + size > _ARRIVING_SHARE * self.limit:
                raise Stopped(overloaded("too many large bodies are arriving (--max-memory)"))
            if stage is Stage.RUNNING and 0 < self._shortfall(size) <= self.held[Stage.QUEUED]:
                self._evict_the_newest(size)
            if self._shortfall(size) > 0:
                raise Stopped(MEMORY_IS_TAKEN)
            self._shares[holder] = _Share(stage, size, evict)
            self.held[stage] += size
            self.turnover += max(0, size - before)

    def release(self, holder: object) -> int:
        """Ends the holder's share, if it has one, and returns its size."""
        with self._lock:
            if not (share := self._shares.pop(holder, None)):
                return 0
            self.held[share.stage] -= share.size
            return share.size

    def _shortfall(self, size: int) -> int:
        return self.reserved + size - self.limit

    def _evict_the_newest(self, size: int) -> None:
        for holder, share in reversed(list(self._shares.items())):
            if share.evict and self._shortfall(size) > 0:
                share.evict()
                self.release(holder)
