"""One call over HTTP: its headers, its body and its deadlines."""

import asyncio
import re

from aiohttp import HttpVersion11, web
from aiohttp.http import HttpProcessingError
from grpc import StatusCode

from fixdec_core.errors import CallError, Reason, quote

from ..capacity.budget import Budget
from ..failures import Failure, Interruptible, Outcome, Stopped
from ..service import Service
from ..wire.methods import Method
from .bodies import PIECE_BYTES, Body, SizeLimit

# A body must bring another piece, or its end, within this time.
_PIECE_SECONDS = 10
_TOO_SLOW = (
    f"the body is too slow to arrive; send at least {PIECE_BYTES // 1024} KiB of it, or its end,"
    f" every {_PIECE_SECONDS} s"
)
_MILLISECONDS = re.compile(r"[0-9]{1,10}")
_DEADLINE_PASSED = "the call's deadline has passed (Connect-Timeout-Ms)"


class HttpCall:
    """An HTTP request, as the service sees it. Make it in the request's own task."""

    def __init__(self, request: web.BaseRequest, limit: SizeLimit, budget: Budget) -> None:
        self._request = request
        self._limit = limit
        self._budget = budget
        self._loop = asyncio.get_running_loop()
        self._deadline: float | None = None
        self._deadline_timer: asyncio.Handle | None = None
        self._block = Interruptible()

    async def answer(self, service: Service, method: Method) -> Outcome:
        """Returns what the service answers, unless time runs out first."""
        try:
            with self._block:
                return await service.answer(
                    method, self, has_arrived=self._request.content.is_eof()
                )
        except Stopped as stopped:
            return stopped.failure
        finally:
            if self._deadline_timer:
                self._deadline_timer.cancel()

    def authorization(self) -> str | None:
        return self._request.headers.get("Authorization")

    def time_remaining(self) -> float | None:
        if self._block.failure:
            return 0
        return None if self._deadline is None else self._deadline - self._loop.time()

    async def receive(self) -> bytes:
        request = self._request
        self._check_envelope()
        body = Body(request.headers.get("Content-Encoding", "identity"), self._limit, self._budget)
        try:
            await self._fill(body)
            return body.whole()
        except (web.RequestPayloadError, HttpProcessingError):
            cause = "the body's chunks are malformed; send it with a Content-Length"
            raise CallError(Reason.INVALID_REQUEST, cause) from None
        finally:
            body.close()

    def _check_envelope(self) -> None:
        """Refuses what the headers alone show to be wrong, and starts the deadline."""
        request = self._request
        if request.rel_url.raw_query_string:
            # To ignore ?scale=2 would be to give an unrounded answer.
            cause = "the URL has a query, which no call reads; put every field in the body"
            raise CallError(Reason.INVALID_REQUEST, cause)
        if (version := request.headers.get("Connect-Protocol-Version", "1")) != "1":
            cause = f"the Connect-Protocol-Version is {quote(version)}; send 1, or leave it out"
            raise CallError(Reason.INVALID_REQUEST, cause)
        self._limit.check(request.content_length or 0)
        if (timeout := request.headers.get("Connect-Timeout-Ms")) is not None:
            if not _MILLISECONDS.fullmatch(timeout):
                cause = f"the Connect-Timeout-Ms is {quote(timeout)}; send 1 to 10 digits"
                raise CallError(Reason.INVALID_REQUEST, cause)
            seconds = int(timeout) / 1000
            self._deadline = self._loop.time() + seconds
            self._deadline_timer = self._expire_after(seconds, _DEADLINE_PASSED)

    async def _fill(self, body: Body) -> None:
        request, content = self._request, self._request.content
        if content.is_eof():
            # A small body comes with its headers, and needs no timer.
            await body.add(content.read_nowait())
            return
        if request.headers.get("Expect", "").lower() == "100-continue" and (
            request.version == HttpVersion11
        ):
            await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        while not content.at_eof():
            piece_end = body.received + PIECE_BYTES
            timer = self._expire_after(_PIECE_SECONDS, _TOO_SLOW)
            try:
                while body.received < piece_end and not content.at_eof():
                    await body.add(await content.readany())
            finally:
                timer.cancel()

    def _expire_after(self, seconds: float, cause: str) -> asyncio.Handle:
        failure = Failure(StatusCode.DEADLINE_EXCEEDED, cause)
        return self._loop.call_later(seconds, self._block.interrupt, failure)
