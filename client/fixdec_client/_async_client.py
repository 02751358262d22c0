"""The client for asyncio."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from ._calls import Calls, Exchange, Fields, OnErrors, T
from ._connection import DEFAULT_MESSAGE_BYTES, DEFAULT_TIMEOUT, Connection, FilePath
from ._errors import FixdecError
from ._operands import Operand
from ._results import BatchResult, Result


class _Transport(Protocol):
    async def call(self, method: str, fields: Fields) -> Any: ...

    async def close(self) -> None: ...


class AsyncClient:
    """Client's arguments and methods, for asyncio. Cancelling a call stops its work."""

    def __init__(
        self,
        target: str | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        tls: bool = False,
        ca_file: FilePath | None = None,
        cert_file: FilePath | None = None,
        key_file: FilePath | None = None,
        token_file: FilePath | None = None,
        max_message_bytes: int = DEFAULT_MESSAGE_BYTES,
    ) -> None:
        self._calls = Calls(scale, rounding, max_message_bytes)
        self._transport: _Transport
        # Imported here, so that neither way pays for the other's modules.
        if target is None:
            from ._local import AsyncLocalTransport

            self._transport = AsyncLocalTransport()
        else:
            from ._remote import AsyncRemoteTransport

            files = (ca_file, cert_file, key_file, token_file)
            connection = Connection(target, timeout, tls, *files, max_message_bytes)
            self._transport = AsyncRemoteTransport(connection)

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Closes the connection, if there is one."""
        await self._transport.close()

    async def check_health(self) -> None:
        """As Client.check_health."""
        await self._run(self._calls.check_health())

    async def add(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.add."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.pair("Add", a, b, precision))

    async def sub(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.sub."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.pair("Sub", a, b, precision))

    async def mul(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.mul."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.pair("Mul", a, b, precision))

    async def div(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.div."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.pair("Div", a, b, precision))

    async def divmod(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> tuple[Result, Result]:
        """As Client.divmod."""
        precision = self._calls.precision(scale, rounding, trim, use_default=False)
        return await self._run(self._calls.divmod(a, b, precision))

    async def round(
        self,
        a: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.round."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.round(a, precision))

    async def compare(self, a: Operand, b: Operand) -> int:
        """As Client.compare."""
        return await self._run(self._calls.compare(a, b))

    async def sum(
        self,
        values: Iterable[Operand],
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.sum."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.sum(values, precision))

    async def allocate(
        self, amount: Operand, weights: Iterable[Operand], *, scale: int | None = None
    ) -> list[Result]:
        """As Client.allocate."""
        return await self._run(self._calls.allocate(amount, weights, scale))

    async def batch(
        self,
        operation: str,
        a: Operand | Iterable[Operand],
        b: Operand | Iterable[Operand] | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        errors: OnErrors = "raise",
    ) -> BatchResult:
        """As Client.batch."""
        precision = self._calls.precision(scale, rounding, trim, use_default=operation != "divmod")
        return await self._run(self._calls.batch(operation, a, b, precision, errors))

    async def evaluate(
        self,
        expression: str,
        variables: Mapping[str, Operand] | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """As Client.evaluate."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.evaluate(expression, variables, precision))

    async def evaluate_batch(
        self,
        expression: str,
        columns: Mapping[str, Operand | Iterable[Operand]],
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        errors: OnErrors = "raise",
    ) -> BatchResult:
        """As Client.evaluate_batch."""
        precision = self._calls.precision(scale, rounding, trim)
        return await self._run(self._calls.evaluate_batch(expression, columns, precision, errors))

    async def _run(self, exchange: Exchange[T]) -> T:
        try:
            request = next(exchange)
            while True:
                try:
                    response = await self._transport.call(*request)
                except FixdecError as error:
                    request = exchange.throw(error)
                else:
                    request = exchange.send(response)
        except StopIteration as finished:
            result: T = finished.value
            return result
