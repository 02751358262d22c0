"""Takes in a request's body, and inflates it, in bounded memory."""

import asyncio
import io
import zlib
from typing import NamedTuple

from grpc import StatusCode

from fixdec_core.errors import CallError, Reason, quote

from ..capacity import costs
from ..capacity.budget import Budget, Stage
from ..capacity.runners import LIGHT_MESSAGE_BYTES
from ..failures import Failure, Stopped

PIECE_BYTES = 64 * 1024


class SizeLimit(NamedTuple):
    """The most bytes of a body, and what to tell a caller who sends more."""

    most: int
    hint: str

    def check(self, size: int, what: str = "the body") -> None:
        if size > self.most:
            cause = f"{what} is past the limit of {self.most:,} bytes {self.hint}"
            raise Stopped(Failure(StatusCode.RESOURCE_EXHAUSTED, cause))


class Body:
    """One request's body. What has arrived of it counts against the budget until it is closed."""

    def __init__(self, encoding: str, limit: SizeLimit, budget: Budget) -> None:
        if encoding.lower() not in ("identity", "gzip"):
            cause = f"the Content-Encoding {quote(encoding)} is not supported; use gzip or identity"
            raise Stopped(Failure(StatusCode.UNIMPLEMENTED, cause))
        self._gzip = zlib.decompressobj(16 + zlib.MAX_WBITS) if encoding.lower() == "gzip" else None
        self._limit = limit
        self._budget = budget
        self._content = io.BytesIO()
        self.received = 0

    async def add(self, data: bytes) -> None:
        """Takes in more of the body. Other calls get a turn after each piece that it inflates."""
        self.received += len(data)
        self._limit.check(self.received)
        if not self._gzip:
            self._keep(data)
            return
        try:
            while piece := self._gzip.decompress(data, PIECE_BYTES):
                self._limit.check(self._content.tell() + len(piece), "the body, once inflated,")
                self._keep(piece)
                data = self._gzip.unconsumed_tail
                await asyncio.sleep(0)
        except zlib.error:
            raise _not_gzip() from None
        if self._gzip.unused_data:
            raise _not_gzip()

    def whole(self) -> bytes:
        """Returns the content, once all of it has been added."""
        if self._gzip and self.received and not self._gzip.eof:
            raise _not_gzip()
        return self._content.getvalue()

    def close(self) -> None:
        self._content.close()
        self._budget.release(self)

    def _keep(self, piece: bytes) -> None:
        size = self._content.tell() + len(piece)
        if size > LIGHT_MESSAGE_BYTES:
            self._budget.reserve(self, Stage.ARRIVING, costs.PER_WIRE_BYTE * size)
        self._content.write(piece)


def _not_gzip() -> CallError:
    cause = "the body is not one whole gzip stream; compress it, or drop the Content-Encoding"
    return CallError(Reason.INVALID_REQUEST, cause)
