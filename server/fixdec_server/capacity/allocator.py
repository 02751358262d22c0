"""Has glibc keep some freed memory for the next call, and give back the rest."""

import asyncio
import ctypes
import platform
from time import monotonic

from . import machine
from .budget import MIB, Budget

# These are numbered as in malloc.h.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
# This is the largest block that glibc will take from a heap.
_HEAP_BLOCK_BYTES = 32 * MIB
_MOST_KEPT_BYTES = 256 * MIB
_SPARE_SHARE = 0.25
_TRIM_SECONDS = 0.1
_IDLE_SECONDS = 5

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


async def trim() -> None:
    """Gives all freed memory back to the system."""
    if _GLIBC:
        await asyncio.to_thread(_GLIBC.malloc_trim, ctypes.c_size_t(0))


async def tend(budget: Budget, workers: int) -> None:
    """Trims the heaps until it is cancelled. With another C library it does nothing."""
    if not _GLIBC:
        return
    spare = int(_SPARE_SHARE * budget.limit)
    # Faulting in fresh pages for each call took a third of a million-digit division's time.
    kept_by_a_thread = min(_MOST_KEPT_BYTES, spare // (workers + 1))
    _GLIBC.mallopt(_M_TRIM_THRESHOLD, kept_by_a_thread)
    _GLIBC.mallopt(_M_MMAP_THRESHOLD, min(_HEAP_BLOCK_BYTES, kept_by_a_thread // 2))

    # Gaps in each thread's heap are kept too, so resident memory would be the sum of their peaks.
    trimmed_at, seen, last_busy = 0, 0, monotonic()
    while True:
        await asyncio.sleep(_TRIM_SECONDS)
        if budget.turnover != seen:
            seen, last_busy = budget.turnover, monotonic()
        idle = monotonic() - last_busy > _IDLE_SECONDS
        allowed = 0 if idle else spare
        # What is given back has to be faulted in again, and small calls wait behind that.
        if seen - trimmed_at > allowed and machine.resident_memory() > allowed:
            trimmed_at = seen
            await trim()
