"""gRPC straight on the completion queue.

The queue's thread answers a light call where it stands. Heavy calls, health and reflection go on
to the event loop, where they run as they do on the fallback.
"""

import asyncio
from collections.abc import Mapping
from functools import partial

import grpc

from ..capacity.runners import HeavyCall
from ..capacity.uploads import Refuse
from ..failures import Failure, Outcome
from ..service import NO_MESSAGE, Service, broken_off
from ..wire.methods import PATHS
from .completion_queue import QueueCall, QueueServer
from .stream import Arguments, Handler

_NOT_FOUND = Failure(grpc.StatusCode.UNIMPLEMENTED, "Method not found!")


class QueueTransport:
    """Is bound, started and stopped as a `grpc.aio.Server` is."""

    def __init__(self, arguments: Arguments, handlers: Mapping[str, Handler], service: Service):
        self._handlers = handlers
        self._service = service
        self._loop = asyncio.get_running_loop()
        self._server = QueueServer(arguments, self._accept)
        self.add_secure_port = self.add_insecure_port = self._server.bind

    async def start(self) -> None:
        self._server.start()

    async def stop(self, seconds: float) -> None:
        await asyncio.to_thread(self._server.stop().wait, seconds)

    def _accept(self, call: QueueCall) -> None:
        if handler := self._handlers.get(call.path):
            self._hand_over(call, handler)
        elif call.path not in PATHS:
            call.finish(_NOT_FOUND)
        elif refusal := self._service.begin(call):
            self._answer(call, refusal)
        else:
            refuse = partial(self._answer, call)
            call.read(partial(self._received, call, refuse))
            self._service.uploads.begin(refuse)

    def _received(self, call: QueueCall, refuse: Refuse, message: bytes | None) -> None:
        if not self._service.uploads.end(refuse):
            return
        method = PATHS[call.path]
        if message is None:
            # Only the call's end shows whether it had no message, or was broken off.
            conclude = partial(self._service.conclude, method, call)
            call.finish(NO_MESSAGE, lambda cut: conclude(broken_off(call) if cut else NO_MESSAGE))
        elif isinstance(outcome := self._service.run_if_light(method, message), HeavyCall):
            self._hand_over(call, lambda _: self._service.answer(method, call, outcome))
        else:
            self._answer(call, outcome)

    def _answer(self, call: QueueCall, outcome: Outcome) -> None:
        call.finish(self._service.conclude(PATHS[call.path], call, outcome))

    def _hand_over(self, call: QueueCall, handler: Handler) -> None:
        self._loop.call_soon_threadsafe(self._loop.create_task, call.serve(handler))
