"""Heavy calls wait in a bounded queue for one of a few worker threads."""

import asyncio
import contextlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from ..failures import CANCELLED, Outcome, Stopped, current_task, overloaded
from ..options import Options
from .budget import MIB, Budget, Stage
from .runners import HeavyCall

# Waiting messages may fill this much of the budget; more would starve the calls that run.
_QUEUE_SHARE = 0.25
_QUEUE_IS_LARGE = overloaded("waiting calls fill their share of its memory (--max-memory)")
_QUEUE_IS_FULL = overloaded("its queue is full (--max-queue)")
_WORKER_NICENESS = 10
# A parser holds the GIL while it works. On a busy machine, a thread of low priority would hold it
# for seconds, so a call whose message takes more memory than this runs at the usual priority.
_LONG_PARSE_BYTES = 8 * MIB


def _yield_to_light_calls() -> None:
    # Only on Linux does a priority belong to a thread and not to the whole process.
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(_WORKER_NICENESS)


class Admission:
    def __init__(self, options: Options) -> None:
        self.budget = Budget(options.max_memory)
        self.running = 0
        self.queued = 0
        self._options = options
        self._slots = asyncio.Semaphore(options.workers)
        self._low_priority = ThreadPoolExecutor(options.workers, "worker", _yield_to_light_calls)
        self._usual_priority = ThreadPoolExecutor(options.workers, "worker")

    async def run(self, call: HeavyCall) -> Outcome:
        """Runs a call in its turn, or raises Stopped. Cancelling it stops the work."""
        # The call keeps its share until this task has sent the response.
        current_task().add_done_callback(lambda _: call.release())
        await self._take_slot(call)
        long_parse = call.waiting_memory > _LONG_PARSE_BYTES
        threads = self._usual_priority if long_parse else self._low_priority
        self.running += 1
        try:
            call.leave_queue()
            work = asyncio.get_running_loop().run_in_executor(
                threads, call.run, self._options.settings, self._options.max_seconds
            )
            try:
                return await asyncio.shield(work)
            except asyncio.CancelledError:
                # The slot and the memory stay taken until the thread has let go of them.
                call.stop(CANCELLED)
                while not work.done():
                    with contextlib.suppress(asyncio.CancelledError):
                        await asyncio.shield(work)
                raise
        finally:
            self.running -= 1
            self._slots.release()

    async def _take_slot(self, call: HeavyCall) -> None:
        if self._slots.locked():
            if self.queued + self.running >= self._options.max_queue + self._options.workers:
                raise Stopped(_QUEUE_IS_FULL)
            if self.budget.held[Stage.QUEUED] > _QUEUE_SHARE * self.budget.limit:
                raise Stopped(_QUEUE_IS_LARGE)
        call.admit()
        self.queued += 1
        try:
            await self._slots.acquire()
        finally:
            self.queued -= 1
