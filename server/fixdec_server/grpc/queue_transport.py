"""gRPC straight on the completion queue.

The queue's thread answers a light call where it stands. Heavy calls, health and reflection go on
to the event loop, where they run as they do on the fallback.
"""

import asyncio
import contextlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import grpc

from ..capacity.runners import HeavyCall
from ..failures import Failure, Outcome
from ..service import NO_MESSAGE, Service, broken_off
from ..wire.methods import PATHS, Method
from .completion_queue import QueueCall, QueueServer
from .stream import Handler, outcome_of

_NOT_FOUND = Failure(grpc.StatusCode.UNIMPLEMENTED, "Method not found!")


class QueueTransport:
    """Is bound, started and stopped as a `grpc.aio.Server` is."""

    def __init__(
        self, arguments: list[tuple[str, int]], handlers: Mapping[str, Handler], service: Service
    ) -> None:
        self._handlers = handlers
        self._service = service
        self._loop = asyncio.get_running_loop()
        self._server = QueueServer(arguments, self._accept)
        self.add_secure_port = self.add_insecure_port = self._server.bind

    async def start(self) -> None:
        self._server.start()

    async def stop(self, seconds: float) -> None:
        await asyncio.wait([asyncio.wrap_future(self._server.stop())], timeout=seconds)

    def _accept(self, call: QueueCall) -> None:
        if method := PATHS.get(call.path):
            _Arrival(call, method, self._service, self._loop).begin()
        elif handler := self._handlers.get(call.path):
            _Stream(call, self._loop).hand_over(handler)
        else:
            call.finish(_NOT_FOUND, lambda _: None)


class _Arrival:
    """Takes a call through the service's steps on the queue's thread, unless it proves heavy."""

    def __init__(
        self, call: QueueCall, method: Method, service: Service, loop: asyncio.AbstractEventLoop
    ) -> None:
        self._call = call
        self._method = method
        self._service = service
        self._loop = loop

    def begin(self) -> None:
        if refusal := self._service.begin(self._call):
            self._answer(refusal)
        else:
            self._service.uploads.begin(self._answer)
            self._call.receive(self._received)

    def _received(self, message: bytes | None) -> None:
        if not self._service.uploads.end(self._answer):
            return
        if message is None:
            self._call.finish(NO_MESSAGE, self._ended_with_no_message)
        elif isinstance(outcome := self._service.run_if_light(self._method, message), HeavyCall):
            answer = partial(self._service.answer_heavy, self._method, self._call, outcome)
            _Stream(self._call, self._loop).hand_over(lambda _: answer())
        else:
            self._answer(outcome)

    def _answer(self, outcome: Outcome) -> None:
        outcome = self._service.conclude(self._method, self._call, outcome)
        self._call.finish(outcome, self._sent)

    def _sent(self, _: bool) -> None:
        self._service.end(self._call)

    def _ended_with_no_message(self, was_broken_off: bool) -> None:
        failure = broken_off(self._call) if was_broken_off else NO_MESSAGE
        self._service.conclude(self._method, self._call, failure)
        self._service.end(self._call)


class _Stream:
    """A call on the event loop, which awaits what the queue's thread reports."""

    def __init__(self, call: QueueCall, loop: asyncio.AbstractEventLoop) -> None:
        self._call = call
        self._loop = loop
        self.authorization = call.authorization
        self.time_remaining = call.time_remaining

    def hand_over(self, handler: Handler) -> None:
        self._loop.call_soon_threadsafe(self._loop.create_task, self._serve(handler))

    async def receive(self) -> bytes | None:
        message: bytes | None = await self._result_of(self._call.receive)
        return message

    async def send(self, message: bytes) -> None:
        await self._result_of(partial(self._call.send, message))

    async def _serve(self, handler: Handler) -> None:
        task = asyncio.current_task()
        assert task
        # Until the call ends, the queue holds this function, and so keeps the task alive.
        self._call.watch(partial(self._loop.call_soon_threadsafe, task.cancel))
        # A task that ended as cancelled would keep the call, and gRPC's shutdown would wait for it.
        with contextlib.suppress(asyncio.CancelledError):
            await self._result_of(partial(self._call.finish, await outcome_of(handler, self)))

    def _result_of(self, begin: Callable[[Callable[[Any], object]], None]) -> "asyncio.Future[Any]":
        future = self._loop.create_future()

        def resolve(result: object) -> None:
            if not future.cancelled():
                future.set_result(result)

        begin(lambda result: self._loop.call_soon_threadsafe(resolve, result))
        return future
