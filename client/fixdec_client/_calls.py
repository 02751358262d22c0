"""What each client method sends and returns, written once for Client and AsyncClient.

A method is an Exchange: a generator that yields each request and is sent its response, or has the
call's error thrown into it. The two clients differ only in how they wait.
"""

from collections.abc import Generator, Iterable, Mapping
from typing import Any, Literal, TypeVar

from ._errors import FixdecError, count_rows_from
from ._operands import (
    Operand,
    Precision,
    checked_scale,
    column_of,
    operation_number,
    rounding_number,
    text_of,
    texts_of,
)
from ._results import BatchResult, Result
from ._row_errors import row_error
from ._splitting import Columns, Splitter

T = TypeVar("T")
Fields = dict[str, Any]
Exchange = Generator[tuple[str, Fields], Any, T]
OnErrors = Literal["raise", "collect"]

# Stands for gRPC's standard health check among the service's method names.
HEALTH = "Health"

_UNNECESSARY = rounding_number("unnecessary")
_EXACT = Precision(rounding=_UNNECESSARY)


class Calls:
    def __init__(self, scale: int | None, rounding: str | None, max_message_bytes: int) -> None:
        if rounding is not None and scale is None:
            raise ValueError("a client's rounding applies with its scale; set the scale too")
        self._scale = None if scale is None else checked_scale(scale)
        self._rounding = rounding_number(rounding)
        self._splitter = Splitter(max_message_bytes)

    def precision(
        self, scale: int | None, rounding: str | None, trim: bool, *, use_default: bool = True
    ) -> Precision:
        mode = rounding_number(rounding)
        if scale is not None:
            scale = checked_scale(scale)
        elif use_default and mode != _UNNECESSARY:
            scale, mode = self._scale, mode or self._rounding
        return Precision(scale, mode, bool(trim))

    def check_health(self) -> Exchange[None]:
        yield HEALTH, {}

    def pair(self, method: str, a: Operand, b: Operand, precision: Precision) -> Exchange[Result]:
        response = yield method, {"a": text_of(a), "b": text_of(b), "precision": precision}
        return Result(response.result, response.inexact)

    def divmod(
        self, a: Operand, b: Operand, precision: Precision
    ) -> Exchange[tuple[Result, Result]]:
        response = yield "DivMod", {"a": text_of(a), "b": text_of(b), "precision": precision}
        remainder = response.remainder
        return Result(response.quotient, bool(remainder.lstrip("0."))), Result(remainder)

    def round(self, a: Operand, precision: Precision) -> Exchange[Result]:
        response = yield "Round", {"a": text_of(a), "precision": precision}
        return Result(response.result, response.inexact)

    def compare(self, a: Operand, b: Operand) -> Exchange[int]:
        response = yield "Compare", {"a": text_of(a), "b": text_of(b)}
        return int(response.order)

    def sum(self, values: Iterable[Operand], precision: Precision) -> Exchange[Result]:
        texts = texts_of(values)
        while True:
            # Subtotals are exact, so that the total is still rounded once.
            parts = yield from self._in_parts(
                "Sum", {"values": texts}, {"precision": precision}, {"precision": _EXACT}
            )
            if len(parts) == 1:
                return Result(parts[0][1].result, parts[0][1].inexact)
            if len(parts) == len(texts):
                break
            texts = [response.result for _, response in parts]
        # Values this long gain nothing from splitting; let the server take them or refuse.
        response = yield "Sum", {"values": texts, "precision": precision}
        return Result(response.result, response.inexact)

    def allocate(
        self, amount: Operand, weights: Iterable[Operand], scale: int | None
    ) -> Exchange[list[Result]]:
        scale = self.precision(scale, None, False).scale
        fields = {"amount": text_of(amount), "weights": texts_of(weights), "scale": scale}
        response = yield "Allocate", fields
        return list(map(Result, response.shares))

    def batch(
        self,
        operation: str,
        a: Operand | Iterable[Operand],
        b: Operand | Iterable[Operand] | None,
        precision: Precision,
        errors: OnErrors,
    ) -> Exchange[BatchResult]:
        fields = {"operation": operation_number(operation), "precision": precision}
        columns = {"a": column_of(a)} if b is None else {"a": column_of(a), "b": column_of(b)}
        return self._rows("Batch", columns, fields, errors)

    def evaluate(
        self, expression: str, variables: Mapping[str, Operand] | None, precision: Precision
    ) -> Exchange[Result]:
        texts = {name: text_of(value) for name, value in (variables or {}).items()}
        response = yield (
            "Evaluate",
            {"expression": expression, "variables": texts, "precision": precision},
        )
        return Result(response.result, response.inexact)

    def evaluate_batch(
        self,
        expression: str,
        columns: Mapping[str, Operand | Iterable[Operand]],
        precision: Precision,
        errors: OnErrors,
    ) -> Exchange[BatchResult]:
        texts = {name: column_of(values) for name, values in columns.items()}
        return self._rows(
            "EvaluateBatch", texts, {"expression": expression, "precision": precision}, errors
        )

    def _rows(
        self, method: str, columns: Columns, fields: Fields, errors: OnErrors
    ) -> Exchange[BatchResult]:
        if errors not in ("raise", "collect"):
            raise ValueError(f'errors is "raise" or "collect", not {errors!r}')
        rows = BatchResult([], [], [], {})
        for start, response in (yield from self._in_parts(method, columns, fields, fields)):
            rows.texts.extend(response.results[:])
            rows.inexact.extend(response.inexact[:])
            if method == "Batch":
                rows.remainders.extend(response.remainders[:])
            for bad in response.errors:
                index = start + bad.index
                error = row_error(index, bad.reason, bad.message)
                if errors == "raise":
                    raise error
                rows.errors[index] = error
        return rows

    def _in_parts(
        self, method: str, columns: Columns, whole: Fields, partial: Fields
    ) -> Exchange[list[tuple[int, Any]]]:
        """Each part's first row and response. A lone part gets `whole`, others `partial`."""
        rows = max(map(len, columns.values()), default=0)
        parts: list[tuple[int, Any]] = []
        start = 0
        while start < rows or not parts:
            part, end = self._splitter.part(columns, start, rows)
            fields = {"columns": part} if method == "EvaluateBatch" else part
            try:
                response = yield method, {**fields, **(whole if end - start == rows else partial)}
            except FixdecError as error:
                if self._splitter.adapt(error, end - start):
                    continue
                count_rows_from(error, start)
                raise
            parts.append((start, response))
            start = end
        return parts
