"""What the gRPC services ask of a transport, and how a failure goes on the wire."""

from collections.abc import Awaitable, Callable
from typing import Protocol

from google.rpc import status_pb2

from fixdec_core.errors import Reason

from ..failures import RETRY_MILLISECONDS, Failure, Outcome, failure_of
from ..service import Call

Arguments = list[tuple[str, int]]


class Stream(Call, Protocol):
    """A call of any kind. On the wire, a unary request or response is a stream of one message."""

    async def send(self, message: bytes) -> None: ...


# A handler returns its response, a failure, or None if it has sent a stream of responses. Its task,
# on the event loop, is cancelled if the caller hangs up or the deadline passes.
Handler = Callable[[Stream], Awaitable[Outcome | None]]


async def outcome_of(handler: Handler, stream: Stream) -> Outcome | None:
    try:
        return await handler(stream)
    except Exception as error:
        return failure_of(error)


def trailers_of(failure: Failure) -> tuple[tuple[str, str | bytes], ...]:
    if not failure.details:
        return ()
    status = status_pb2.Status(code=failure.code.value[0], message=failure.message)
    for detail in failure.details:
        status.details.add().Pack(detail)
    details = ("grpc-status-details-bin", status.SerializeToString())
    if failure.reason is Reason.OVERLOADED:
        # gRPC's built-in retry policy reads this trailer, and not RetryInfo.
        return ("grpc-retry-pushback-ms", str(RETRY_MILLISECONDS)), details
    return (details,)
