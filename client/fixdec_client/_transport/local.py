"""Computes in this process, with the calls that a server makes."""

from typing import Any

from fixdec_core.calls import CALLS
from fixdec_core.context import Context, Settings
from fixdec_core.engine import load_engine
from fixdec_core.engine.interface import Meter
from fixdec_core.errors import CallError

from .._calls import HEALTH
from .._errors import error_for


class LocalTransport:
    def __init__(self, meter: Meter | None = None) -> None:
        self._context = Context(Settings(load_engine()), meter)

    def call(self, method: str, fields: dict[str, Any]) -> Any:
        if method == HEALTH:
            return None
        try:
            return CALLS[method](self._context, **fields)
        except CallError as error:
            raise error_for(error.reason.value, error.cause, error.field, error.details) from None

    def close(self) -> None:
        pass


class _Cancellation(Meter):
    """Stops the work on another thread once `error` is set."""

    error: type[BaseException] | None = None

    def check_cancelled(self) -> None:
        if self.error:
            raise self.error


class AsyncLocalTransport:
    """Computes on a thread, so that the event loop runs on and cancelling stops the work."""

    def __init__(self) -> None:
        load_engine()

    async def call(self, method: str, fields: dict[str, Any]) -> Any:
        import asyncio  # Slow to import, and the command line never needs it.

        meter = _Cancellation()
        try:
            return await asyncio.to_thread(LocalTransport(meter).call, method, fields)
        except asyncio.CancelledError:
            meter.error = asyncio.CancelledError
            raise

    async def close(self) -> None:
        pass
