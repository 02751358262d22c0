"""What each client method sends and returns, written once for Client and AsyncClient.

A method is an Exchange: a generator that yields each request and is sent its response, or has the
call's error thrown into it. The two clients differ only in how they wait.
"""

from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any, Literal, TypeVar

from fixdec_core.engine.interface import Precision

from ._columns.frames import Frame, Table, read_sheet_inputs
from ._columns.parts import BatchResponses, Parts
from ._columns.reading import Values, in_wire_form, read_column
from ._errors import FixdecError, InvalidNumberError, count_rows_from, error_for, warn
from ._operands import Operand, checked_scale, rounding_number, text_of
from ._results import BatchResult, Result, batch_result
from ._sheet_result import SheetResult, sheet_result
from ._splitting import Columns, Splitter

T = TypeVar("T")
Fields = dict[str, Any]
Exchange = Generator[tuple[str, Fields], Any, T]
OnErrors = Literal["raise", "collect"]
OnMissing = Literal["error", "empty", "zero"]

# Stands for gRPC's standard health check among the service's method names.
HEALTH = "Health"

_UNNECESSARY = rounding_number("unnecessary")
_EXACT = Precision(rounding=_UNNECESSARY)
_MISSING_AS_ZERO = 'pass missing="zero" to count it as 0'
_MODE_DROPPED = (
    "this call gives its own scale, so it rounds half_even and not by the client's rounding;"
    " pass rounding= with the scale"
)


class Calls:
    """Pickled clients name this class and its attributes, so those stay as they are."""

    def __init__(
        self, scale: int | None, rounding: str | None, max_message_bytes: int, *, in_process: bool
    ) -> None:
        if rounding is not None and scale is None:
            raise ValueError("a client's rounding applies with its scale; set the scale too")
        self._scale = None if scale is None else checked_scale(scale)
        self._rounding = rounding_number(rounding)
        self._splitter = Splitter(max_message_bytes)
        self._in_process = in_process

    def precision(
        self, scale: int | None, rounding: str | None, trim: bool, *, use_default: bool = True
    ) -> Precision:
        """Fills in the client's defaults."""
        mode = rounding_number(rounding)
        if scale is not None:
            scale = checked_scale(scale)
            if self._rounding and use_default and not mode:
                warn(_MODE_DROPPED)
        elif use_default and mode != _UNNECESSARY:
            scale, mode = self._scale, mode or self._rounding
        return Precision(scale, mode, bool(trim))

    def check_health(self) -> Exchange[None]:
        yield HEALTH, {}

    def answer(self, method: str, fields: Fields) -> Exchange[Result]:
        response = yield method, fields
        return Result(response.result, response.inexact)

    def pair(self, method: str, a: Operand, b: Operand, precision: Precision) -> Exchange[Result]:
        return self.answer(method, {"a": text_of(a), "b": text_of(b), "precision": precision})

    def divmod(
        self, a: Operand, b: Operand, precision: Precision
    ) -> Exchange[tuple[Result, Result]]:
        response = yield "DivMod", {"a": text_of(a), "b": text_of(b), "precision": precision}
        remainder = response.remainder
        return Result(response.quotient, bool(remainder.lstrip("0."))), Result(remainder)

    def compare(self, a: Operand, b: Operand) -> Exchange[int]:
        response = yield "Compare", {"a": text_of(a), "b": text_of(b)}
        return int(response.order)

    def sum(self, values: Values, precision: Precision, missing: OnMissing) -> Exchange[Result]:
        _check_choice("missing", missing, "error", "zero")
        texts, marks = read_column(values, missing == "zero")
        # Subtotals are exact, so that the total is still rounded once.
        rounded, exact = {"precision": precision}, {"precision": _EXACT}
        with _explaining_missing({"values": marks}, _MISSING_AS_ZERO):
            parts = yield from self._in_parts("Sum", {"values": texts}, rounded, exact)
            while 1 < len(parts) < len(texts):
                texts = [response.result for _, response in parts]
                parts = yield from self._in_parts("Sum", {"values": texts}, rounded, exact)
            response = parts[0][1]
            if len(parts) > 1:
                # Values this long gain nothing from splitting; let the server take them or refuse.
                response = yield "Sum", {"values": texts, **rounded}
        return Result(response.result, response.inexact)

    def allocate(
        self, amount: Operand, weights: Values, scale: int | None
    ) -> Exchange[list[Result]]:
        scale = self._scale if scale is None else checked_scale(scale)
        text, column = text_of(amount), read_column(weights)
        with _explaining_missing({"weights": column.missing}, "give 0 for no share"):
            response = yield "Allocate", {"amount": text, "weights": column.texts, "scale": scale}
        return list(map(Result, response.shares))

    def evaluate_sheet(
        self,
        text: str,
        variables: Mapping[str, Operand | date] | None,
        columns: Table | None,
        precision: Precision,
        missing: OnMissing,
    ) -> Exchange[SheetResult]:
        _check_choice("missing", missing, "error", "zero")
        texts, frame, sheet = read_sheet_inputs(text, variables, columns, missing == "zero")
        fields = {"sheet": text, "variables": texts, "columns": frame.columns}
        with _explaining_missing(frame.missing, _MISSING_AS_ZERO):
            response = yield "EvaluateSheet", {**fields, "precision": precision}
        return sheet_result(response, sheet, precision.scale)

    def rows(
        self, method: str, frame: Frame, fields: Fields, errors: OnErrors, missing: OnMissing
    ) -> Exchange[BatchResult]:
        _check_choice("errors", errors, "raise", "collect")
        _check_choice("missing", missing, "error", "empty", "zero")
        parts = yield from self._in_parts(method, frame.columns, fields, fields)
        rows = BatchResponses(parts, frame.missing)
        if errors == "raise" and (error := rows.first_error(skip_missing=missing == "empty")):
            raise error
        return batch_result(rows, fields["precision"].scale)

    def _in_parts(
        self, method: str, columns: Columns, whole: Fields, partial: Fields
    ) -> Exchange[Parts]:
        """Sends the columns in parts that fit. A lone part gets `whole`, and others `partial`."""
        rows = max(map(len, columns.values()), default=0)
        parts: Parts = []
        start = 0
        # In this process there is no message, so nothing is measured unless a limit is passed.
        measure = not self._in_process
        if measure:
            columns = {name: in_wire_form(values) for name, values in columns.items()}
        while start < rows or not parts:
            part, end = self._splitter.part(columns, start, rows, measure)
            fields = {"columns": part} if method == "EvaluateBatch" else part
            try:
                response = yield method, {**fields, **(whole if end - start == rows else partial)}
            except FixdecError as error:
                if not measure and error.limit == "max_total_digits":
                    # The rows may pass in the parts that a server would get.
                    measure = True
                    if self._splitter.part(columns, start, rows, measure)[1] < end:
                        continue
                if self._splitter.adapt(error, end - start):
                    continue
                count_rows_from(error, start)
                raise
            parts.append((start, response))
            start = end
        return parts


def _check_choice(name: str, value: str, *choices: str) -> None:
    if value not in choices:
        listed = " or ".join(f'"{choice}"' for choice in choices)
        raise ValueError(f"{name} is {listed}, not {value!r}")


@contextmanager
def _explaining_missing(missing: Mapping[str, bytes], hint: str) -> Iterator[None]:
    """Tells a missing value from a bad number, which is all that the service sees in it."""
    try:
        yield
    except InvalidNumberError as error:
        marks = missing.get(str(error.field).rpartition("[")[0])
        if error.index is None or not marks or not marks[error.index % len(marks)]:
            raise
        cause = f"the value is missing; {hint}"
        raise error_for(error.reason, cause, error.field, {"row": error.index}) from None
