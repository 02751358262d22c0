"""The blocking client."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from ._calls import Calls, Exchange, Fields, OnErrors, T
from ._connection import DEFAULT_MESSAGE_BYTES, DEFAULT_TIMEOUT, Connection, FilePath
from ._errors import FixdecError
from ._operands import Operand
from ._results import BatchResult, Result


class _Transport(Protocol):
    def call(self, method: str, fields: Fields) -> Any: ...

    def close(self) -> None: ...


class Client:
    """Calls the server at `target` ("host:port"), or computes in this process if there is none.

    `scale`, and with it `rounding`, fill in for calls that give no scale, except in divmod.
    The other arguments are for a server. `timeout` is each call's deadline in seconds, retries
    included. `tls` trusts the system's authorities, and `ca_file` one of your own. `cert_file`
    and `key_file` identify this client, and `token_file` holds its bearer token.

    Every method raises a FixdecError for a failed call. Threads may share a client.
    """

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
            from ._local import LocalTransport

            self._transport = LocalTransport()
        else:
            from ._remote import RemoteTransport

            files = (ca_file, cert_file, key_file, token_file)
            connection = Connection(target, timeout, tls, *files, max_message_bytes)
            self._transport = RemoteTransport(connection)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection, if there is one."""
        self._transport.close()

    def check_health(self) -> None:
        """Raises UnavailableError unless the server is reachable and says that it is serving."""
        self._run(self._calls.check_health())

    def add(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """a + b. With no scale, it is exact."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.pair("Add", a, b, precision))

    def sub(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """a - b. With no scale, it is exact."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.pair("Sub", a, b, precision))

    def mul(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """a * b. With no scale, it is exact."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.pair("Mul", a, b, precision))

    def div(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """a / b. With no scale, it is exact or raises RoundingNecessaryError."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.pair("Div", a, b, precision))

    def divmod(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> tuple[Result, Result]:
        """The quotient (by default whole, rounded toward zero) and the exact remainder."""
        precision = self._calls.precision(scale, rounding, trim, use_default=False)
        return self._run(self._calls.divmod(a, b, precision))

    def round(
        self,
        a: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """a at the scale, which is 0 by default."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.round(a, precision))

    def compare(self, a: Operand, b: Operand) -> int:
        """-1 if a < b, 0 if their values are equal, 1 if a > b."""
        return self._run(self._calls.compare(a, b))

    def sum(
        self,
        values: Iterable[Operand],
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """The sum of the values, rounded once."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.sum(values, precision))

    def allocate(
        self, amount: Operand, weights: Iterable[Operand], *, scale: int | None = None
    ) -> list[Result]:
        """Shares in proportion to the weights, which add up to the amount exactly."""
        return self._run(self._calls.allocate(amount, weights, scale))

    def batch(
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
        """One of add, sub, mul, div, divmod or round on each row. A lone value serves every row.

        The first bad row raises its error, unless `errors` is "collect".
        """
        precision = self._calls.precision(scale, rounding, trim, use_default=operation != "divmod")
        return self._run(self._calls.batch(operation, a, b, precision, errors))

    def evaluate(
        self,
        expression: str,
        variables: Mapping[str, Operand] | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """A formula's value, worked exactly and rounded once."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.evaluate(expression, variables, precision))

    def evaluate_batch(
        self,
        expression: str,
        columns: Mapping[str, Operand | Iterable[Operand]],
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        errors: OnErrors = "raise",
    ) -> BatchResult:
        """A formula's value for each row of the columns. Bad rows are as in `batch`."""
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.evaluate_batch(expression, columns, precision, errors))

    def _run(self, exchange: Exchange[T]) -> T:
        try:
            request = next(exchange)
            while True:
                try:
                    response = self._transport.call(*request)
                except FixdecError as error:
                    request = exchange.throw(error)
                else:
                    request = exchange.send(response)
        except StopIteration as finished:
            result: T = finished.value
            return result
