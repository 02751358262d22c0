"""A semaphore that lets the odd call past a burst of like ones."""

import asyncio
from collections import Counter
from itertools import islice

# Only the newest waiters are compared, which bounds the cost of choosing.
_CANDIDATES = 128


class Lanes:
    """No message's size is known while it waits. But large ones that come in a burst tend to share
    a connection or a method, so the waiter with the fewest others like it goes first.
    """

    def __init__(self, count: int) -> None:
        self._free = count
        self._waiting: dict[asyncio.Future[None], tuple[str, ...]] = {}

    def take_if_free(self) -> bool:
        if not self._free:
            return False
        self._free -= 1
        return True

    async def wait_for_one(self, *traits: str) -> None:
        turn = asyncio.get_running_loop().create_future()
        self._waiting[turn] = traits
        try:
            await turn
        except asyncio.CancelledError:
            self._waiting.pop(turn, None)
            if not turn.cancelled():
                self.release()
            raise

    def release(self) -> None:
        if not self._waiting:  # The usual case, kept cheap.
            self._free += 1
            return
        waiting = (entry for entry in reversed(self._waiting.items()) if not entry[0].cancelled())
        newest = dict(islice(waiting, _CANDIDATES))
        if not newest:
            self._free += 1
            return
        counts = Counter(trait for traits in newest.values() for trait in traits)
        turn = min(newest, key=lambda turn: sum(counts[trait] for trait in newest[turn]))
        del self._waiting[turn]
        turn.set_result(None)
