"""The blocking client."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal

from ._calls import Calls, Exchange, OnErrors, OnMissing, T
from ._columns.frames import Table, read_operands, read_table, read_variables
from ._columns.reading import Values
from ._connection import DEFAULT_MESSAGE_BYTES, DEFAULT_TIMEOUT, Connection, FilePath
from ._errors import FixdecError
from ._operands import Operand, operation_number, text_of
from ._results import BatchResult, Result
from ._sheet_result import SheetResult


class ClientSettings:
    """What both clients are made from, and pickle as."""

    _is_async = False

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
        self._calls = Calls(scale, rounding, max_message_bytes, in_process=target is None)
        files = (ca_file, cert_file, key_file, token_file)
        self._connection = (
            None if target is None else Connection(target, timeout, tls, *files, max_message_bytes)
        )
        self._transport = self._open()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_transport"}

    def __setstate__(self, settings: dict[str, Any]) -> None:
        vars(self).update(settings)
        self._transport = self._open()

    def _open(self) -> Any:
        """Returns a transport. Each is imported only here, so that none pays for another."""
        if self._connection is None:
            from ._transport.local import AsyncLocalTransport, LocalTransport

            return AsyncLocalTransport() if self._is_async else LocalTransport()
        from ._transport.remote import AsyncRemoteTransport, RemoteTransport

        return (AsyncRemoteTransport if self._is_async else RemoteTransport)(self._connection)


class Client(ClientSettings):
    """Calls the server at `target`, or computes in this process if there is none.

    Threads may share a client, and it pickles as its settings.

    >>> with Client(scale=2) as client:
    ...     client.div("10", 3)
    Result('3.33', inexact=True)

    Args:
        target: The server, as "host:port".
        scale, rounding: The default precision, for calls that give no scale. `rounding` is a mode's
            name, such as "half_up"; with none, ties go to the even digit.
        timeout: Each request's deadline in seconds, retries included, or None for no deadline.
        tls: Use TLS, and trust the system's authorities.
        ca_file: Use TLS, and trust this authority.
        cert_file, key_file: This client's certificate and key, for mutual TLS.
        token_file: A file that holds the bearer token.
        max_message_bytes: The largest message to send or receive.

    Besides the errors that it lists, any method may raise TypeError for a float, which is not
    exact, InvalidRequestError for an unknown mode, RoundingNecessaryError if the mode is
    "unnecessary" and the result does not fit, and LimitExceededError. With a server it may also
    raise UnavailableError, DeadlineExceededError and UnauthenticatedError.
    """

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection, if there is one."""
        self._transport.close()

    def check_health(self) -> None:
        """Checks that the server is reachable and says that it is serving.

        Raises:
            UnavailableError: It is not.
        """
        return self._run(self._calls.check_health())

    def add(
        self,
        a: Operand,
        b: Operand,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """Returns a + b. With no scale, it is exact.

        Args:
            a, b: Each is a str, an integer, a Decimal or a Result.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
        """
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
        """Returns a - b. With no scale, it is exact.

        Args:
            a, b: Each is a str, an integer, a Decimal or a Result.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
        """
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
        """Returns a * b. With no scale, it is exact.

        Args:
            a, b: Each is a str, an integer, a Decimal or a Result.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
        """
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
        """Returns a / b. With no scale, it is exact or an error.

        Args:
            a, b: Each is a str, an integer, a Decimal or a Result.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
            DivisionByZeroError: b is zero.
            RoundingNecessaryError: The quotient does not fit, and nothing says how to round it.
        """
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
        """Returns the quotient of a / b and the exact remainder.

        Args:
            a, b: Each is a str, an integer, a Decimal or a Result.
            scale, rounding: The quotient's. By default it is whole and rounded toward zero,
                whatever the client's own settings.
            trim: Whether to drop trailing zeros.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
            DivisionByZeroError: b is zero.
        """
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
        """Returns a rounded to the scale, which is the client's or else 0.

        Args:
            a: A str, an integer, a Decimal or a Result.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
        """
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.answer("Round", {"a": text_of(a), "precision": precision}))

    def compare(self, a: Operand, b: Operand) -> int:
        """Returns -1 if a < b, 0 if their values are equal, and 1 if a > b.

        Args:
            a, b: Each is a str, an integer, a Decimal or a Result.

        Raises:
            InvalidNumberError: An operand is not a decimal number.
        """
        return self._run(self._calls.compare(a, b))

    def sum(
        self,
        values: Values,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        missing: Literal["error", "zero"] = "error",
    ) -> Result:
        """Returns the exact sum of the values, rounded once.

        Args:
            values: A column: a list or other iterable, a numpy or Arrow array, or a pandas or
                Polars series.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.
            missing: With "error" a missing value fails the call, and with "zero" it is 0.

        Raises:
            InvalidNumberError: A value is missing or is no number. `index` is its row.
        """
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.sum(values, precision, missing))

    def allocate(
        self, amount: Operand, weights: Values, *, scale: int | None = None
    ) -> list[Result]:
        """Splits an amount into shares that add up to it exactly.

        Args:
            amount: A str, an integer, a Decimal or a Result.
            weights: A column, to which the shares are in proportion: a list or other iterable, a
                numpy or Arrow array, or a pandas or Polars series.
            scale: The shares' digits after the point: by default the client's, or the amount's.

        Raises:
            InvalidNumberError: The amount or a weight is not a decimal number.
            InvalidRequestError: A weight is negative, or none is positive.
            RoundingNecessaryError: The amount does not fit the scale.
        """
        return self._run(self._calls.allocate(amount, weights, scale))

    def batch(
        self,
        operation: str,
        a: Operand | Values,
        b: Operand | Values | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        errors: OnErrors = "raise",
        missing: OnMissing = "error",
    ) -> BatchResult:
        """Applies one operation to each row.

        Args:
            operation: "add", "sub", "mul", "div", "divmod" or "round", which takes no b.
            a, b: Each is one operand that serves every row, or a column: a list or other iterable,
                a numpy or Arrow array, or a pandas or Polars series.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.
            errors: "raise" raises the first bad row's error. "collect" keeps all in the result.
            missing: With "error" a missing value makes a bad row, with "empty" a bad row that is
                always collected, and with "zero" it is 0.

        Raises:
            InvalidRequestError: The operation is unknown, or the columns differ in length.
            FixdecError: A row fails as the single call would. `index` is that row.
        """
        precision = self._calls.precision(scale, rounding, trim, use_default=operation != "divmod")
        fields = {"operation": operation_number(operation), "precision": precision}
        frame = read_operands({"a": a} if b is None else {"a": a, "b": b}, missing == "zero")
        return self._run(self._calls.rows("Batch", frame, fields, errors, missing))

    def evaluate(
        self,
        expression: str,
        variables: Mapping[str, Operand | date] | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
    ) -> Result:
        """Returns a formula's value, worked exactly and rounded once.

        Args:
            expression: The formula, such as "price * (1 + vat)".
            variables: An operand for each name in the formula.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.

        Raises:
            InvalidExpressionError: The formula has bad syntax or an unknown name.
            InvalidNumberError: A variable is not a decimal number.
            DivisionByZeroError, OutOfDomainError: A step has no value, as in 1/0 or sqrt(-1).
            RoundingNecessaryError: The value does not fit, and nothing says how to round it.
            UndecidableError: An irrational value is too close to a rounding boundary.
        """
        precision = self._calls.precision(scale, rounding, trim)
        fields = {"expression": expression, "variables": read_variables(variables, expression)}
        return self._run(self._calls.answer("Evaluate", {**fields, "precision": precision}))

    def evaluate_batch(
        self,
        expression: str,
        columns: Table,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        errors: OnErrors = "raise",
        missing: OnMissing = "error",
    ) -> BatchResult:
        """Works out a formula for each row.

        Args:
            expression: The formula, such as "price * (1 + vat)".
            columns: A pyarrow, pandas or Polars table, or a mapping from each name to a column or
                to one operand that serves every row. Only those that the formula names are read.
            scale, rounding, trim: Places, rounding mode, and whether to drop trailing zeros.
            errors: "raise" raises the first bad row's error. "collect" keeps all in the result.
            missing: With "error" a missing value makes a bad row, with "empty" a bad row that is
                always collected, and with "zero" it is 0.

        Raises:
            InvalidExpressionError: The formula has bad syntax or an unknown name.
            InvalidRequestError: The columns differ in length.
            FixdecError: A row fails as `evaluate` would. `index` is that row.
        """
        precision = self._calls.precision(scale, rounding, trim)
        fields = {"expression": expression, "precision": precision}
        frame = read_table(columns, expression, missing == "zero")
        return self._run(self._calls.rows("EvaluateBatch", frame, fields, errors, missing))

    def evaluate_sheet(
        self,
        sheet: str,
        variables: Mapping[str, Operand | date] | None = None,
        columns: Table | None = None,
        *,
        scale: int | None = None,
        rounding: str | None = None,
        trim: bool = False,
        missing: Literal["error", "zero"] = "error",
    ) -> SheetResult:
        """Works out a whole calculation, such as an invoice or a loan, in one call.

        Args:
            sheet: Steps of the form NAME = FORMULA, one a line. Each stays exact for the next.
            variables: The inputs that have a single value.
            columns: A table, as for `evaluate_batch`. Only columns that the sheet names are read.
            scale, rounding, trim: The digits after the point of what is returned, the mode that
                rounds to them and in the sheet's own `round`, and whether to drop trailing zeros.
            missing: With "error" a missing number fails the call, and with "zero" it is 0.

        Raises:
            FixdecError: A step fails as `evaluate` would. `position` counts through the whole
                sheet, and `index` is the row if there is one.
            LimitExceededError: The table does not fit one call. A sheet is never split.
        """
        precision = self._calls.precision(scale, rounding, trim)
        return self._run(self._calls.evaluate_sheet(sheet, variables, columns, precision, missing))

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
